"""The largest deflection, and where it is."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from platemodel.arrays import Array
from platemodel.kinematics import Interpolator, Kinematics
from platemodel.recovery.interpolation import Sampling

# Samples above the first fraction of the largest may lie beside the true peak. Those above the second count as equal
# peaks.
_CANDIDATE, _TWIN = 0.97, 0.98
# Equal peaks are ordered along this direction. It is skew so that no two mirror images tie.
_FROM_ORIGIN = np.array([1.0, 0.7])
_TRIALS = 4


def peak_sample(points: Array, w: Array) -> int:
    """Return the index of the largest |w|.

    Of equal peaks, as in an antisymmetric mode, the one nearest the origin's corner is taken.
    """
    sizes = np.abs(w)
    near = np.flatnonzero(sizes >= _TWIN * sizes.max())
    near = near[(points[near] @ _FROM_ORIGIN).argsort(kind="stable")]
    heights = w[near] * np.sign(w[near[0]])
    # Rounding must not choose between the twin peaks of a symmetric mode.
    return int(near[(heights >= (1 - 1e-9) * heights.max()).argmax()])


class PeakSearch:
    """Finds the peak between the samples, by one Newton step from the best of them.

    Under MPI each rank may hold a part of the plate, and its interpolation has values only in that part.
    """

    def __init__(self, at: Callable[[Array], Interpolator], sampling: Sampling) -> None:
        self._at, self._sampling = at, sampling

    @classmethod
    def of_nothing(cls) -> "PeakSearch":
        """Return the search for a rank that holds no part of the plate, but must still join the collective calls."""

        def at(points: Array) -> Interpolator:
            unknown = np.full((len(points), 9), np.nan)
            return lambda _: Kinematics.of(unknown[:, :6], unknown[:, 6:])

        points = np.empty((0, 2))
        return cls(at, Sampling(points, np.empty((0, 3), np.intp), at(points)))

    def __call__(
        self, displacements: Sequence[Array], allgather: Callable[[Array], Array] = lambda values: values[None]
    ) -> Array:
        """Return each displacement's signed deflection of largest size. `allgather` stacks every rank's array."""
        offers = allgather(np.array([self._offers(displacement, allgather) for displacement in displacements]))
        places = np.take_along_axis(offers[..., 1:], offers[..., :1].argmax(axis=0)[None], axis=0)
        interpolate = self._at(places.reshape(-1, 2))
        found = np.nan_to_num([interpolate(vector).w.reshape(-1, _TRIALS)[k] for k, vector in enumerate(displacements)])
        found = np.hstack(list(allgather(found)))
        return found[np.arange(len(found)), np.abs(found).argmax(axis=1)]

    def _offers(self, displacement: Array, allgather: Callable[[Array], Array]) -> Array:
        """Return (trials, 3): for each kind of step from this rank's samples, the best height and its x and y."""
        values = self._sampling.interpolate(displacement)
        sizes = np.abs(values.w)
        near = np.flatnonzero(sizes >= _CANDIDATE * allgather(np.array(sizes.max(initial=0))).max())
        if not len(near):
            return np.full((_TRIALS, 3), -np.inf)
        derivatives = np.column_stack([values.w[near], values.slopes[near], values.hessian[near]])
        steps, heights = newton_steps(derivatives * np.sign(derivatives[:, :1]), self._spacing[near])
        trials, best = np.arange(_TRIALS), heights.argmax(axis=1)
        return np.column_stack([heights[trials, best], self._sampling.points[near[best]] + steps[trials, :, best]])

    @cached_property
    def _spacing(self) -> Array:
        points, triangles = self._sampling.points, self._sampling.triangles
        spacing = np.zeros(len(points))
        first, second, third = points[triangles.T]
        sizes = np.maximum(np.abs(second - first), np.abs(third - first))
        spacing[triangles.T] = np.maximum(sizes[:, 0], sizes[:, 1])
        return spacing


def newton_steps(derivatives: Array, longest: Array) -> tuple[Array, Array]:
    """Return the (trials, 2, samples) Newton steps towards a peak, and the heights that they predict.

    A peak may lie on an edge, so the trials are no step, a free one, one along x and one along y.
    """
    w, x, y, xx, yy, xy = derivatives.T
    with np.errstate(all="ignore"):
        free = np.array([xy * y - yy * x, xy * x - xx * y]) / (xx * yy - xy * xy)
        steps = np.array([0 * free, free, [-x / xx, 0 * x], [0 * y, -y / yy]])
    steps[~np.isfinite(steps)] = 0
    steps *= np.abs(steps).max(axis=1, keepdims=True) <= longest
    return steps, w + (steps[:, 0] * x + steps[:, 1] * y) / 2
