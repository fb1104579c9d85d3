"""The largest deflection, and where it is."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from platemodel.arrays import Array, Indices, dot
from platemodel.kinematics import Interpolator, Kinematics
from platemodel.recovery.interpolation import Sampling

# Samples above the first fraction of the largest may lie beside the true peak. Those above the second count as equal
# peaks.
_CANDIDATE, _TWIN = 0.97, 0.98
# Equal peaks are ordered along this direction. It is skew so that no two mirror images tie.
_FROM_ORIGIN = np.array([1.0, 0.7])
# A peak may lie on an edge of any direction. So the trials are no step, a free one, and one towards a neighbour.
_TRIALS = 3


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
        is_near = sizes >= _CANDIDATE * allgather(np.array(sizes.max(initial=0))).max()
        if not is_near.any():
            return np.full((_TRIALS, 3), -np.inf)
        points, (near, neighbours) = self._sampling.points, self._pairs[:, is_near[self._pairs[0]]]
        derivatives = np.column_stack([values.w[near], values.slopes[near], values.hessian[near]])
        derivatives *= np.sign(derivatives[:, :1])
        sides = points[neighbours] - points[near]
        steps = newton_steps(derivatives, sides[None])
        steps *= (dot(steps, steps) <= dot(sides, sides))[..., None]
        # Beyond the sample the side's line may leave the plate.
        steps[-1] *= (dot(steps[-1], sides) > 0)[:, None]
        heights = derivatives[:, 0] + dot(steps, derivatives[:, 1:3]) / 2
        trials, best = np.arange(_TRIALS), heights.argmax(axis=1)
        return np.column_stack([heights[trials, best], points[near[best]] + steps[trials, best]])

    @cached_property
    def _pairs(self) -> Indices:
        """(2, k): each sample with each of its neighbours."""
        return self._sampling.triangles.T[[[0, 0, 1, 1, 2, 2], [1, 2, 2, 0, 0, 1]]].reshape(2, -1)


def newton_steps(derivatives: Array, directions: Array) -> Array:
    """Return (2 + k, samples, 2) steps towards a peak: none, Newton's free one, and those along k directions.

    Args:
        derivatives: (samples, 6): w, its slopes and its second derivatives.
        directions: (k, samples or 1, 2)
    """
    _, x, y, xx, yy, xy = derivatives.T
    dx, dy = np.moveaxis(directions, -1, 0)
    with np.errstate(all="ignore"):
        free = np.column_stack([xy * y - yy * x, xy * x - xx * y]) / (xx * yy - xy * xy)[:, None]
        along = -(x * dx + y * dy) / (xx * dx**2 + yy * dy**2 + 2 * xy * dx * dy)
        steps = np.concatenate([[np.zeros_like(free), free], along[..., None] * directions])
    return np.where(np.isfinite(steps), steps, 0.0)
