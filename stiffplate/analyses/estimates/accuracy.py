"""The errors that no finer mesh reduces: those of a plastic path's steps, and of the points through the thickness.

For an ultimate load the structure measures both along the path's own displacements, at little cost. At a peak that is
all of the layers' error. But an error in one step also moves the displacements of all later ones, which can make it ten
times as large. This feedback is measured on a coarse path with its steps halved, and again whenever refinement has
changed the answer much. A deflection or a permanent set can be far more sensitive than the load, so its path is traced
again.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from platemodel.arrays import Array
from platemodel.response import Plastic
from platemodel.results.records import Ultimate
from platemodel.settings import Settings
from stiffplate.analyses.path.local import LocalSystem
from stiffplate.analyses.path.record import Path

SHARE = 0.5
"""A part of the error is reduced while it is above this fraction of the tolerance.

The estimate is the root of the sum of their squares, so four such parts meet the tolerance together.
"""
# The largest error that the usual steps leave in most collapse loads.
_TYPICAL_STEP_ERROR = 3e-3
# The steps' error is of second order, but falls more slowly while they are long and the plate changes its shape.
_ORDER = 1.5
# Once the ultimate load has changed by this fraction, the feedback may have grown by this factor.
_MOVED, _GROWTH = 0.05, 3.5
# The range of the feedback. Until it has been measured it is taken at its largest.
_LEAST_FEEDBACK, _MOST_FEEDBACK = 0.5, 12.0
# At a deformation limit the layers also move a hinge's neutral axis, and with it the strain at its faces. That adds up
# to so many times their error in the forces: with the first layers, and once they have been halved. The axis moves by
# less than a layer, which limits what is added to the last figure, and a quarter of it for each halving.
_AT_LIMIT, _AT_LIMIT_HALVED, _MOST_AT_LIMIT = 29.0, 5.0, 4e-3
_SHORTEST_STEPS, _MOST_HALVINGS = 0.1, 3
# A path that reaches its target is traced again on so many levels on which it yields.
_RETRACED_LEVELS = 2

Retrace = Callable[[bool], float]
"""The largest relative change of the answers, with half the layers' thickness if true, and else with half the steps."""


@dataclass(frozen=True)
class PathAccuracy:
    """Errors are relative, as the tolerance is."""

    step_scale: float
    """That of the plastic steps, as a fraction of `analysis.step_scale`."""
    steps: float = 0.0
    layers: float = 0.0
    halvings: int = 0
    """Of the layers, so far."""
    feedback: float | None = None
    measured_at: float = 0.0
    """The ultimate load of the level on which the feedback was measured."""
    in_hinge: float | None = None
    """The layers' error at a deformation limit, if a path has been traced again with these layers halved."""
    retraced: int = 0
    """The levels so far on which a path to a target was traced again."""

    @property
    def error(self) -> float:
        return float(np.hypot(self.steps, self.layers))

    def more_halvings(self, tolerance: float) -> int:
        """For the next level. Each divides the layers' error by four. Only a retraced path is trusted with several."""
        excess = max(self.layers / (SHARE * tolerance), 1.0)
        wanted = int(np.ceil(np.log2(excess) / 2))
        return min(wanted if self.retraced else min(wanted, 1), _MOST_HALVINGS - self.halvings)

    def can_improve(self, tolerance: float) -> bool:
        """Whether a part of the error is above its share, and another level would reduce it."""
        needs_steps = self.steps > SHARE * tolerance and self.step_scale > _SHORTEST_STEPS
        return needs_steps or self.more_halvings(tolerance) > 0


def expected_accuracy(settings: Settings, before: PathAccuracy | None) -> PathAccuracy:
    """The steps and layers that a level is to have, and their errors as those of the level `before` foretell them."""
    tolerance = settings.tolerance
    scale = float(np.clip((tolerance / _TYPICAL_STEP_ERROR) ** (1 / _ORDER), _SHORTEST_STEPS, 1))
    if before is None:
        return PathAccuracy(scale)
    if before.steps:
        allowed = before.step_scale * (SHARE * tolerance / before.steps) ** (1 / _ORDER)
        scale = min(scale, max(allowed, _SHORTEST_STEPS))
    more = before.more_halvings(tolerance)
    steps, layers = before.steps * (scale / before.step_scale) ** _ORDER, before.layers / 4**more
    before = replace(before, halvings=before.halvings + more, in_hinge=None) if more else before
    return replace(before, step_scale=scale, steps=steps, layers=layers)


def errors_along(structure: Plastic, local: LocalSystem, load: Array, path: Path) -> Array:
    """In the ultimate load: of the steps, without feedback, and of the layers. `load` is a whole vector."""
    points, last = path.points, path.ultimate_index
    if not last or not points[last].plastic_strain:
        return np.zeros(2)
    displacements = [each.displacement for each in path.increments[: len(path.preloading) + last + 1]]
    if not points[0].plastic_strain:  # Elastic steps leave no trace.
        first_yield = next(index for index, point in enumerate(points) if point.plastic_strain)
        displacements = displacements[len(path.preloading) + first_yield - 1 :]
    step, distribution = displacements[-1] - displacements[-2], local.distribution
    work = abs(points[last].load_factor * distribution.dot(distribution.local(load), step))
    missing = np.abs(local.backend.allreduce_sum(structure.missing_work(displacements)))
    return missing / work if work else np.zeros(2)


def accuracy_of_ultimate(
    settings: Settings, expected: PathAccuracy, ultimate: Ultimate, errors: Array, retrace: Retrace
) -> PathAccuracy:
    """From `errors_along` the path. That of the steps is of first order, so it gets the rest of theirs here."""
    steps, layers = errors.tolist()
    steps *= expected.step_scale ** (_ORDER - 1)
    if ultimate.criterion == "deformation":
        added = layers * (_AT_LIMIT_HALVED if expected.halvings else _AT_LIMIT)
        layers += min(added, most := _MOST_AT_LIMIT / 4**expected.halvings)
        # A loose tolerance might keep the first layers on the strength of that limit alone.
        rests_on_limit = added > most and layers <= SHARE * settings.tolerance
        # A hinge under a large membrane force can exceed those bounds, since its axis lies within a layer of the face.
        if (expected.halvings or rests_on_limit) and expected.in_hinge is None:
            expected = replace(expected, in_hinge=4 / 3 * retrace(True))
        layers = max(layers, expected.in_hinge or 0.0)
    feedback, load = expected.feedback or _MOST_FEEDBACK, ultimate.load_factor
    if expected.feedback is None or abs(load - expected.measured_at) > _MOVED * abs(load):
        feedback = min(_GROWTH * feedback, _MOST_FEEDBACK)
        if feedback * steps > SHARE * settings.tolerance:
            feedback = float(np.clip(retrace(False) / (1 - 2**-_ORDER) / steps, _LEAST_FEEDBACK, _MOST_FEEDBACK))
            expected = replace(expected, feedback=feedback, measured_at=load)
    return replace(expected, steps=steps * feedback, layers=layers)


def accuracy_at_targets(expected: PathAccuracy, before: PathAccuracy | None, retrace: Retrace) -> PathAccuracy:
    """For a path that has yielded. New layers are measured anew, since their error does not fall steadily."""
    if expected.retraced < _RETRACED_LEVELS:
        steps, layers = 2 * retrace(False), 4 / 3 * retrace(True)
        return replace(expected, steps=steps, layers=layers, retraced=expected.retraced + 1)
    if before is not None and expected.halvings > before.halvings:
        return replace(expected, layers=4 / 3 * retrace(True))
    return expected
