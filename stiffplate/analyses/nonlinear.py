"""GNA, GNIA, MNA, GMNA and GMNIA: one code path, with geometry, material and imperfection as switches."""

import logging
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from platemodel.arrays import Array
from platemodel.kinematics import Surface
from platemodel.notices import Notice, notice
from platemodel.response import Plastic
from platemodel.results.records import PathPoint, Probe
from platemodel.settings import Settings
from platemodel.system import Recovery, System
from stiffplate.analyses.checkpoints.store import Checkpoints
from stiffplate.analyses.estimates.accuracy import (
    accuracy_at_targets,
    accuracy_of_ultimate,
    errors_along,
    expected_accuracy,
)
from stiffplate.analyses.estimates.refinement_hint import hint_of
from stiffplate.analyses.estimates.rotations import is_far_beyond, outgrows_flat_strains, rotation_errors
from stiffplate.analyses.level import trace_level
from stiffplate.analyses.model import Model
from stiffplate.analyses.outcome import Findings, Outcome, relative_change
from stiffplate.analyses.path.forecast import Forecast
from stiffplate.analyses.path.local import LocalSystem
from stiffplate.analyses.path.record import Path, Point
from stiffplate.analyses.path.tracer import PathGoal, Tracer, actions_at, newton_tolerance
from stiffplate.analyses.path.ultimate import claim_crushed_edge, claim_passed_bifurcation
from stiffplate.nonlinear.leg import PEAK_ACCURACY

_log = logging.getLogger(__name__)


def nonlinear_analysis(
    model: Model,
    imperfection: Surface | None,
    level: int,
    previous: Outcome | None,
    notify: Callable[[Path, float | None], None] | None,
    checkpoints: Checkpoints | None,
    outgrown: Callable[[], None] | None = None,
) -> Outcome:
    """Trace the path of one level. Any `outgrown` is called, and may raise, where it needs finite rotations."""
    system, settings = model.system, model.settings
    recovery = system.recovery(imperfection)
    recovery.require_probes()
    before = None if previous is None else previous.accuracy
    expected = expected_accuracy(settings, before)
    plan = PathGoal(expected.step_scale if settings.plastic else 1.0, None if previous is None else previous.forecast)
    mirrors = None if previous is None else previous.mirrors

    def watch(local: LocalSystem, path: Path) -> None:
        if outgrown is not None and is_far_beyond(settings, model.scales.thickness, local, path):
            outgrown()

    structure, local, path, mirrors = trace_level(
        model, system.structure(imperfection), recovery, plan, mirrors, notify, watch, checkpoints
    )
    if not path.points:
        return Outcome.empty(system, path.status, path.message)
    forecast = Forecast.of(path, model, local) if settings.plastic else None

    def retrace(finer_layers: bool) -> float:
        assert isinstance(structure, Plastic)
        again = PathGoal(plan.plastic_step_scale / (1 if finer_layers else 2), forecast, shown=False)
        finer = Tracer(model, structure.with_finer_layers() if finer_layers else structure, local, again).run()
        if finer.status == "interrupted":
            raise KeyboardInterrupt
        others = _Answers(settings, recovery, local, finer).monitored()[0]
        if finer.status != path.status or others.shape != quantities.shape:
            return 1.0
        return relative_change(quantities, others, scales)

    answers = _Answers(settings, recovery, local, path)
    turning = None
    if settings.geometric and path.status != "interrupted":
        turning = rotation_errors(recovery, local, path, answers.arrived)
        if outgrown is not None and outgrows_flat_strains(settings, recovery, local, path, turning):
            outgrown()
    quantities, scales = answers.monitored()
    floors, accuracy = [newton_tolerance(settings), PEAK_ACCURACY if path.ultimate else 0.0], None
    if settings.plastic and isinstance(structure, Plastic):
        # What has been learnt, and the layers that the system has, outlast a level on which nothing is measured.
        accuracy = replace(expected, steps=0.0, layers=0.0)
        measures = not settings.fixed_discretisation and path.status in ("completed", "collapsed")
        if measures and answers.arrived and any(point.plastic_strain for point in path.points):
            accuracy = accuracy_at_targets(expected, before, retrace)
        elif measures and path.ultimate:
            errors = errors_along(structure, local, model.force("load"), path)
            accuracy = accuracy_of_ultimate(settings, expected, path.ultimate, errors, retrace)
        _log.info("the steps leave an error of %.2g, and the layers %.2g", accuracy.steps, accuracy.layers)
        floors.append(accuracy.error)
    local.release()
    hint = hint_of(model, recovery, local, path, answers.arrived) if settings.plastic else None
    # The errors and the next mesh are those of the peak, which is sharp where the bifurcation is not.
    share = claim_passed_bifurcation(path, settings.tolerance, None if previous is None else previous.bifurcation_share)
    if share is not None:
        quantities, scales = answers.monitored()
    reserve, may_sink, crushing = 0.0, True, model.crushing
    crushed = crushing and claim_crushed_edge(path, crushing, partial(actions_at, model, local), settings.tolerance)
    if crushed and path.ultimate:
        reached, may_sink = crushed[0], not crushed[1]
        answers = _Answers(settings, recovery, local, path)
        quantities, scales, reserve = np.array([reached]), np.abs([reached]), 1 - path.ultimate.load_factor / reached
    return Outcome(
        system,
        quantities,
        scales,
        lambda: _findings(system, recovery, local, path, answers.probes, settings.tolerance),
        path.status,
        path.message,
        erratic=settings.plastic or settings.has_probes or not system.conforming,
        floor=max(floors),
        reserve=reserve,
        may_sink=may_sink,
        rotation_errors=turning if settings.slope_limit is None else None,
        hint=hint,
        accuracy=accuracy,
        forecast=forecast,
        mirrors=mirrors,
        bifurcation_share=share,
    )


@dataclass(frozen=True, eq=False)
class _Answers:
    """What a path gives that the tolerance covers."""

    settings: Settings
    recovery: Recovery
    local: LocalSystem
    path: Path

    @property
    def arrived(self) -> bool:
        return self.path.status == "completed" and self.path.points[-1].event == "target"

    @cached_property
    def probes(self) -> list[dict[str, Probe]]:
        if not self.settings.has_probes:
            return [{} for _ in self.path.points]
        return self.local.probes(self.path.increments)[len(self.path.preloading) :]

    def monitored(self) -> tuple[Array, Array]:
        """The quantities, and what the error of each is relative to."""
        path, found = self.path, [(np.empty(0), np.empty(0))]
        if path.ultimate:
            ultimate = np.array([path.ultimate.load_factor])
            found.append((ultimate, np.abs(ultimate)))
        for index in reversed(path.targets) if self.arrived else ():
            displacement = self.local.distribution.whole(path.points[index].displacement)
            found.append(self.recovery.monitored(displacement, self.probes[index]))
        quantities, scales = (np.concatenate(column) for column in zip(*found, strict=True))
        return quantities, scales


def _findings(
    system: System, recovery: Recovery, local: LocalSystem, path: Path, probes: list[dict[str, Probe]], tolerance: float
) -> Findings:
    deflections = local.largest_deflections([point.displacement for point in path.points])
    states, first, described = local.for_result(path.increments), len(path.preloading), None
    if states is not None and local.backend.partition.rank == 0:
        failure = recovery.failure(states, first, path.ultimate, path.ultimate_index)
        described = recovery.shortenings([state.displacement for state in states[first:]]), *failure
    shortenings, ultimate, yielding = local.backend.broadcast(described)
    points = [
        PathPoint(
            load_factor=point.load_factor,
            w_max=w_max,
            stable=point.stable,
            probes=at_probes,
            plastic_strain=point.plastic_strain,
            event=point.event,
            shortening=shortening,
        )
        for point, w_max, at_probes, shortening in zip(
            path.points, deflections.tolist(), probes, shortenings, strict=True
        )
    ]
    # What happens after the ultimate load does not bear on it.
    last = path.ultimate_index if path.ultimate and points[-1].event != "target" else len(points) - 1
    highest = max(path.points[: last + 1], key=lambda point: abs(point.load_factor))
    whole = local.distribution.whole
    statics, found = system.statics(whole(highest.displacement), highest.edge_forces, highest.load_factor)
    found += _path_notices(recovery, local, path.points[: last + 1], deflections, tolerance)
    peak = ultimate.point if ultimate else None
    return Findings(
        statics=statics,
        path=points,
        bifurcations=path.bifurcations,
        ultimate=ultimate,
        yielding=yielding,
        load_factor=points[-1].load_factor,
        w_max=points[-1].w_max,
        probes=points[-1].probes,
        notices=[*(notice("path", "", text) for text in path.warnings), *found],
        fields=None if states is None else partial(recovery.path_fields, states, first, path.targets, peak),
    )


def _path_notices(
    recovery: Recovery, local: LocalSystem, points: list[Point], deflections: Array, tolerance: float
) -> list[Notice]:
    """Return the notices of the most deflected state, with the load up to which the model was within its range."""

    def at(index: int) -> list[Notice]:
        return recovery.state_notices(local.distribution.whole(points[index].displacement), deflections[index])

    worst = int(deflections[: len(points)].argmax())
    # A wall may turn further while the plate's deflection falls.
    worst = len(points) - 1 if any(each.out_of_range for each in at(len(points) - 1)) else worst
    found = at(worst)
    if not any(each.out_of_range for each in found):
        return found
    beyond = bisect_left(range(worst), True, key=lambda index: any(each.out_of_range for each in at(index)))
    carried = max((point.load_factor for point in points[:beyond]), key=abs, default=0.0)
    # On a plateau the ultimate load is known before the range is left.
    if points[-1].event != "target" and abs(carried) >= (1 - tolerance) * abs(points[-1].load_factor):
        return [each for each in found if not each.out_of_range]
    return [each.model_copy(update={"holds_until": carried}) if each.out_of_range else each for each in found]
