"""What a plastic path tells the discretisation about the next level's mesh."""

from typing import SupportsFloat

import numpy as np

from platemodel.arrays import Array
from platemodel.discretisation import RefinementHint
from platemodel.system import Increment, Recovery
from stiffplate.analyses.model import Model
from stiffplate.analyses.path.local import LocalSystem
from stiffplate.analyses.path.record import Path

# The mechanism is the movement since the plastic strain was this fraction of that at the ultimate load. Its work counts
# as at least the second fraction of all the work, since a path may snap back.
_BEFORE_MECHANISM, _LEAST_WORK = 0.75, 1e-3
# From this fraction of the strain limit on, a finer mesh may find that the limit decides.
_NEAR_STRAIN_LIMIT = 0.6
# The most by which a small answer, as a difference of large ones, counts as more sensitive.
_MOST_GAIN = 20.0


def hint_of(model: Model, recovery: Recovery, local: LocalSystem, path: Path, arrived: bool) -> RefinementHint:
    """At the ultimate load, or else where the load has moved furthest. A path has `arrived` at its last target."""
    # The mode of a bifurcation, like a probe, may lie where the path so far is smooth.
    evenly = arrived and model.settings.has_probes
    if path.ultimate is None:
        return _at_furthest(model, local, path, evenly)
    whole, load = local.distribution.whole, model.force("load")
    *points, peak = path.points[: path.ultimate_index + 1]
    displacement = whole(peak.displacement)
    if evenly or path.ultimate.criterion == "bifurcation":
        return RefinementHint(displacement, evenly=True)

    increments = path.increments[: len(path.preloading) + path.ultimate_index + 1]

    def most_strained() -> Array:
        return recovery.most_strained([Increment(whole(each.displacement), each.carry) for each in increments])

    earlier = [point for point in points if point.plastic_strain < _BEFORE_MECHANISM * peak.plastic_strain]
    mechanism, change = None, displacement
    if earlier:
        change, work = displacement - whole(earlier[-1].displacement), abs(load @ displacement)
        mechanism = change * work / max(abs(load @ change), _LEAST_WORK * work)
    # The load factor covers only what the dead load leaves of the plate's strength.
    live = peak.load_factor * load @ change
    sensitivity = _gain(live + model.force("dead_load") @ change, live)
    near_limit = peak.plastic_strain >= _NEAR_STRAIN_LIMIT * model.settings.strain_limit
    return RefinementHint(displacement, mechanism, most_strained if near_limit else None, sensitivity=sensitivity)


def _at_furthest(model: Model, local: LocalSystem, path: Path, evenly: bool) -> RefinementHint:
    """A change of strength moves this state as one of all its load would. The targets after it keep that movement."""
    distribution, load = local.distribution, model.force("load")
    local_load = distribution.local(load)
    travels = np.abs([distribution.dot(local_load, point.displacement) for point in path.points])
    # A path that stays elastic singles out no place, so its hint is the start.
    index = int(travels.argmax()) if any(point.plastic_strain for point in path.points) else 0
    before, point = path.points[max(index - 1, 0)], path.points[index]
    displacement, acting = distribution.whole(point.displacement), model.force("dead_load") + point.load_factor * load
    movement = acting @ (displacement - distribution.whole(before.displacement))
    least = travels[[index, *(each for each in path.targets if each > index)]].min()
    sensitivity = _gain(movement, (point.load_factor - before.load_factor) * least)
    return RefinementHint(displacement, evenly=evenly, sensitivity=sensitivity)


def _gain(numerator: SupportsFloat, denominator: SupportsFloat) -> float:
    return min(max(abs(float(numerator) / float(denominator)), 1.0), _MOST_GAIN) if denominator else 1.0
