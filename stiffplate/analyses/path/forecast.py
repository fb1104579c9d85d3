"""What a plastic path on one level tells the next, whose steps then need fewer attempts.

It holds only numbers that mean the same on every mesh. They size steps, and each step is still judged by itself.
"""

from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from stiffplate.analyses.model import Model
from stiffplate.analyses.path.local import LocalSystem
from stiffplate.analyses.path.record import Path, Point

# A path is straight while its secant stiffness changes by less than the first fraction, and a chart of its deflection
# leaves the chord by less than the second fraction of the deflection at the ultimate load.
_SOFTENING, _UNSEEN = 0.04, 0.02
# A plastic strain below this many yield strains, as in a corner, counts as none.
_TRACE = 0.1


@dataclass(frozen=True)
class Forecast:
    ultimate: float
    """The load factor."""
    elastic: float
    """The load factor up to which the path is elastic and stable."""
    straight: float
    """That up to which it is also straight, so that one step can reach it."""
    single_peak: bool
    """Whether the ultimate load is a peak after which the load only falls."""

    @classmethod
    def of(cls, path: Path, model: Model, local: LocalSystem) -> "Forecast | None":
        """None if the path has no ultimate load on its first leg."""
        if path.ultimate is None or any(index < path.ultimate_index for index in path.targets):
            return None
        if not (elastic := _elastic_points(path, model)):
            return cls(path.ultimate.load_factor, 0.0, 0.0, _has_single_peak(path))
        straight = _straight_part(path, elastic, model, local)
        return cls(path.ultimate.load_factor, elastic[-1].load_factor, straight, _has_single_peak(path))


def _has_single_peak(path: Path) -> bool:
    if path.ultimate is None or path.ultimate.criterion != "limit_load" or path.bifurcations:
        return False
    return not any(point.stable for point in path.points[path.ultimate_index + 1 :])


def _elastic_points(path: Path, model: Model) -> list[Point]:
    """After the first."""
    origin, *later = path.points[: path.ultimate_index + 1]
    most = origin.plastic_strain + _TRACE * (model.scales.yield_strain or 0.0)
    elastic = takewhile(lambda point: point.stable and not point.event and point.plastic_strain <= most, later)
    return [] if origin.event else list(elastic)


def _straight_part(path: Path, elastic: list[Point], model: Model, local: LocalSystem) -> float:
    origin, peak = path.points[0], path.points[path.ultimate_index]
    load, factors = local.distribution.local(model.force("load")), np.array([point.load_factor for point in elastic])
    movements = [point.displacement - origin.displacement for point in elastic]
    compliances = np.array([local.distribution.dot(load, movement) for movement in movements]) / factors
    slopes = np.array([local.deflection_norm(movement) for movement in movements]) / factors
    unseen = _UNSEEN * local.deflection_norm(peak.displacement)
    for last in reversed(range(1, len(elastic))):
        stiff = np.all(np.abs(compliances[: last + 1] / compliances[0] - 1) < _SOFTENING)
        if stiff and np.all(np.abs((slopes - slopes[last]) * factors)[:last] <= unseen):
            return float(factors[last])
    return float(factors[0])
