"""What a plastic path on one level tells the next, whose steps then need fewer attempts.

It holds only numbers that mean the same on every mesh. They size steps, and each step is still judged by itself.
"""

from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from stiffplate.analyses.model import Model
from stiffplate.analyses.path.local import LocalSystem
from stiffplate.analyses.path.record import Path

# A path is straight while its secant stiffness changes by less than the first fraction, and a chart of its deflection
# leaves the chord by less than the second fraction of the deflection at the ultimate load.
_SOFTENING, _UNSEEN = 0.04, 0.02
# A plastic strain below this many yield strains, as in a corner, counts as none.
_TRACE = 0.1


@dataclass(frozen=True)
class Forecast:
    ultimate: float
    """The load factor."""
    straight: float
    """The load factor up to which the path is elastic and straight, so that one step can reach it."""
    single_peak: bool
    """Whether the ultimate load is a peak after which the load only falls."""

    @classmethod
    def of(cls, path: Path, model: Model, local: LocalSystem) -> "Forecast | None":
        """None if the path has no ultimate load on its first leg."""
        if path.ultimate is None or any(index < path.ultimate_index for index in path.targets):
            return None
        return cls(path.ultimate.load_factor, _straight_part(path, model, local), _has_single_peak(path))


def _has_single_peak(path: Path) -> bool:
    if path.ultimate is None or path.ultimate.criterion != "limit_load" or path.bifurcations:
        return False
    return not any(point.stable for point in path.points[path.ultimate_index + 1 :])


def _straight_part(path: Path, model: Model, local: LocalSystem) -> float:
    origin, *later = path.points[: path.ultimate_index + 1]
    most = origin.plastic_strain + _TRACE * (model.scales.yield_strain or 0.0)
    elastic = list(takewhile(lambda point: point.stable and not point.event and point.plastic_strain <= most, later))
    if origin.event or not elastic:
        return 0.0
    load, factors = local.distribution.local(model.force("load")), np.array([point.load_factor for point in elastic])
    movements = [point.displacement - origin.displacement for point in elastic]
    compliances = np.array([local.distribution.dot(load, movement) for movement in movements]) / factors
    slopes = np.array([local.deflection_norm(movement) for movement in movements]) / factors
    unseen = _UNSEEN * local.deflection_norm(later[-1].displacement)
    for last in reversed(range(1, len(elastic))):
        stiff = np.all(np.abs(compliances[: last + 1] / compliances[0] - 1) < _SOFTENING)
        if stiff and np.all(np.abs((slopes - slopes[last]) * factors)[:last] <= unseen):
            return float(factors[last])
    return float(factors[0])
