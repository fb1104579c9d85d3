"""The series summed at given points."""

from collections.abc import Callable, Sequence

import numpy as np

from platemodel.arrays import Array
from platemodel.kinematics import ORDERS, Interpolator, Kinematics, Surface
from platemodel.problem.plate import Problem
from platemodel.recovery.interpolation import Sampling, SectionTwist
from ritz.axis import Axis, Factor
from ritz.kronecker import Numbering, U, V, W
from ritz.members import Derivative, along

# Each quantity is a sum of derivatives.
_DEFLECTION = tuple((Derivative(W, x, y),) for x, y in ORDERS)
_STRAINS = (Derivative(U, 1, 0),), (Derivative(V, 0, 1),), (Derivative(U, 0, 1), Derivative(V, 1, 0))


class SeriesInterpolation:
    """The `Interpolation` of a double series."""

    def __init__(self, problem: Problem, axes: tuple[Axis, Axis], numbering: Numbering) -> None:
        self._problem, self._axes, self._numbering = problem, axes, numbering
        self._lengths = problem.a, problem.b
        self.size = numbering.size

    def coefficients(self, displacement: Array) -> Array:
        """Return the coefficients of w, as (functions along x, functions along y)."""
        return self._numbering.expand(displacement)[W]

    def _interpolator(
        self, blank: Array, along_x: Callable[[Factor], Array], along_y: Callable[[Factor, Array], Array]
    ) -> Interpolator:
        """Return an interpolator that sums the series along x, and then along y.

        `along_x` gives a factor's (points, functions) table, and `along_y` completes the sums made with it. `blank` is
        zero at each point, or NaN outside the plate.
        """
        a, b = self._lengths

        def interpolate(displacement: Array) -> Kinematics:
            series = self._numbering.expand(displacement)
            half_sums: dict[tuple[int, int], Array] = {}

            def summed(quantities: Sequence[Sequence[Derivative]]) -> Array:
                rows = np.repeat(blank[None], len(quantities), axis=0)
                for row, terms in zip(rows, quantities, strict=True):
                    for term in terms:
                        if term.field < len(series):
                            if (key := (term.field, term.x)) not in half_sums:
                                half_sums[key] = along_x(term.factor(0)) @ series[term.field]
                            row += along_y(term.factor(1), half_sums[key]) / (a**term.x * b**term.y)
                return rows.T

            return Kinematics.of(summed(_DEFLECTION), summed(_STRAINS))

        return interpolate

    def at(self, points: Array) -> Interpolator:
        places = np.reshape(points, (-1, 2)) / self._lengths
        within = np.abs(places - 0.5) <= 0.5 + 1e-9
        places = np.where(within, places, 0.0).clip(0, 1)
        spaces = (False, True) if len(self._numbering.shapes) > 1 else (False,)
        x, y = ([axis.mean_values(space, places[:, i]) for space in spaces] for i, axis in enumerate(self._axes))

        def along_y(factor: Factor, sums: Array) -> Array:
            return np.einsum("ij,ij->i", sums, y[factor[0]][factor[1]])

        blank = np.where(within[:, 0] & within[:, 1], 0.0, np.nan)
        return self._interpolator(blank, lambda factor: x[factor[0]][factor[1]], along_y)

    def at_probes(self, points: Array, imperfection: Surface | None) -> Interpolator:
        return self.at(points)

    def sample_points(self) -> Array:
        """Return the (points, 2) grid of the axes' samples, row by row along x."""
        x, y = (axis.samples[0].points for axis in self._axes)
        points = np.empty((len(x), len(y), 2))
        points[..., 0], points[..., 1] = self._lengths[0] * x[:, None], self._lengths[1] * y
        return points.reshape(-1, 2)

    def sampling(self) -> Sampling:
        (x, x_cells), (y, y_cells) = (axis.samples for axis in self._axes)
        rows, columns = len(x.points), len(y.points)
        corners = np.add.outer(x_cells * columns, y_cells).reshape(-1, 1)
        triangles = (corners + np.array([0, columns, columns + 1, 0, columns + 1, 1])).reshape(-1, 3)

        def along_y(factor: Factor, sums: Array) -> Array:
            return (sums @ y.table(factor).T).ravel()

        return Sampling(self.sample_points(), triangles, self._interpolator(np.zeros(rows * columns), x.table, along_y))

    def section_twist(self, number: int, fractions: Array, displacement: Array) -> SectionTwist:
        beam = self._problem.beams[number]
        axis = int(beam.axis == 1)
        from_last = sum(other.axis == axis and other.section.web_spring > 0 for other in self._problem.beams[number:])
        series = self.coefficients(displacement).take(-from_last, axis=1 - axis)
        starts, stops = self.stiffener_segments()[number][..., axis].T / self._lengths[axis]
        places = starts[:, None] + np.outer(stops - starts, fractions)
        twist, rate = self._axes[axis].values(False, places.ravel())[:2] @ series
        scale = along(axis, 0, twist=True).sign / self._lengths[1 - axis]
        return SectionTwist(
            scale * twist.reshape(places.shape), scale * (rate / self._lengths[axis]).reshape(places.shape)
        )

    def stiffener_segments(self) -> Sequence[Array]:
        segments = []
        for beam in self._problem.beams:
            assert beam.axis is not None
            axis = self._axes[beam.axis]
            # Segments of about a half-wave, so that a few points on each follow the fields.
            pieces = zip(axis.breaks, axis.breaks[1:], axis.resolution, strict=False)
            stations = np.concatenate([*(np.linspace(lo, hi, degree // 2, False) for lo, hi, degree in pieces), [1.0]])
            points = np.full((len(stations), 2), float(beam.position))
            points[:, beam.axis] = stations * self._lengths[beam.axis]
            segments.append(np.stack([points[:-1], points[1:]], axis=1))
        return segments
