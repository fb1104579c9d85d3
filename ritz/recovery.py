"""Recovery from a series, whose samples form a grid."""

from collections.abc import Iterator

from platemodel.arrays import Array
from platemodel.kinematics import Surface
from platemodel.problem.plate import Problem
from platemodel.recovery.modes import Profile, line_steps
from platemodel.recovery.peaks import peak_sample
from platemodel.recovery.plate import PlateRecovery
from ritz.axis import Axis
from ritz.interpolation import SeriesInterpolation

_VALUES = False, 0


class SeriesRecovery(PlateRecovery):
    def __init__(
        self, problem: Problem, axes: tuple[Axis, Axis], series: SeriesInterpolation, imperfection: Surface | None
    ) -> None:
        super().__init__(problem, series, imperfection)
        self._axes, self._series = axes, series

    def _profiles(self, vectors: Array) -> Iterator[Profile]:
        """Yield each mode's profile from the axes' own tables: the lines through a sample are a row and a column."""
        points, steps = self._series.sample_points(), line_steps(self._series.size)
        x, y = (axis.samples[0].table(_VALUES) for axis in self._axes)
        x_line, y_line = (axis.midpoints(steps).table(_VALUES) for axis in self._axes)
        for vector in vectors.T:
            series = self._series.coefficients(vector)
            half_sums = x @ series
            w = (half_sums @ y.T).ravel()
            peak = peak_sample(points, w)
            row, column = divmod(peak, len(y))
            yield Profile(points[peak], w[peak] or 1.0, x_line @ (series @ y[column]), y_line @ half_sums[row])
