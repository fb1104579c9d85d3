"""Following a load history: residual stress first, then the dead load, then each leg in turn."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from platemodel.arrays import Array
from platemodel.errors import CaseError
from platemodel.response import Structure
from platemodel.settings import LoadName, Settings
from platemodel.system import Increment
from stiffplate.analyses.model import Model
from stiffplate.analyses.path.forecast import Forecast
from stiffplate.analyses.path.local import LocalSystem
from stiffplate.analyses.path.record import Bookmark, Path, Point
from stiffplate.analyses.path.ultimate import FailureCriteria
from stiffplate.nonlinear.continuation import Continuation
from stiffplate.nonlinear.descent import descend
from stiffplate.nonlinear.equilibrium import Equilibrium, State
from stiffplate.nonlinear.leg import Controls, Step, Stuck
from stiffplate.nonlinear.newton import Accuracy, Newton

_log = logging.getLogger(__name__)

# In thicknesses: a correction of the deflection that is too small to matter.
_LEAST_DEFLECTION = 1e-9
_KNOWN_FALL = 0.001
# As a fraction of the dead load. A straight path is longer than its load by the root of two, so this takes it at once.
_LONGEST_PRELOAD = 1.5


def newton_tolerance(settings: Settings) -> float:
    """Far below the analysis's tolerance. A plastic analysis has larger errors from its steps, and can spare some."""
    tolerance = float(np.clip(settings.tolerance / 300, 1e-9, 1e-5))
    return 4 * tolerance if settings.plastic else tolerance


@dataclass(frozen=True)
class PathGoal:
    """What the path on a coarser level has shown."""

    plastic_step_scale: float = 1.0
    """On the steps in which something yields."""
    forecast: Forecast | None = None
    shown: bool = True
    """Whether anybody will see the path, and not only its answers. A symmetric part is checked only then."""

    @property
    def fall(self) -> float | None:
        """The fraction by which the load is to fall after its peak, where it is known not to rise again."""
        if self.forecast is None or not self.forecast.single_peak:
            return None
        return _KNOWN_FALL if self.shown else 0.0


def actions_at(model: Model, local: LocalSystem, point: Point) -> Array:
    """Return the `Crushing.actions` at a point of a path."""
    crushing, statics = model.crushing, None
    assert crushing is not None
    if crushing.bearings:
        statics = model.system.statics(
            local.distribution.whole(point.displacement), point.edge_forces, point.load_factor
        )[0]
    return crushing.actions(
        point.load_factor, {each.support: each.force for each in statics.supports} if statics else {}
    )


class Tracer:
    """`notify` gets the path after each step, and `mark` each place from which it could be resumed."""

    def __init__(
        self,
        model: Model,
        structure: Structure,
        local: LocalSystem,
        plan: PathGoal,
        notify: Callable[[Path], None] = lambda _: None,
        mark: Callable[[Bookmark], None] = lambda _: None,
    ) -> None:
        self._model, self._structure, self._local, self._notify = model, structure, local, notify
        self._settings, self._plan, self._mark = model.settings, plan, mark
        self._stiffness, self._elastic = local.stiffness, local.elastic
        self._path = Path()

    def run(self, bookmark: Bookmark | None = None) -> Path:
        if bookmark is not None:
            self._path = bookmark.path
        path = self._path
        try:
            self._trace(bookmark)
        except KeyboardInterrupt:
            path.status, path.message = "interrupted", "stopped by the user"
        except Stuck as stuck:
            path.status, path.message = "not_converged", str(stuck)
        if path.status not in ("completed", "collapsed"):
            path.ultimate = None
        if self._plan.shown:
            self._local.admit_path(path, newton_tolerance(self._settings))
        return path

    def _newton(self, base: Array, load: Array, scaled: LoadName = "load") -> Newton:
        """For whole force vectors."""
        model, local, convex = self._model, self._local, not self._settings.geometric
        base, load = local.distribution.local(base), local.distribution.local(load)
        relaxing = local.distribution.local(model.relaxing_force()) if self._settings.has_residual_stress else None
        equilibrium = Equilibrium(
            local.backend,
            self._structure,
            self._stiffness,
            self._elastic,
            base,
            load,
            convex,
            relaxing,
            scaled,
            model.couples(local.distribution),
        )
        least = _LEAST_DEFLECTION * model.scales.thickness
        return Newton(equilibrium, Accuracy(newton_tolerance(self._settings), local.deflection_norm, least))

    def _deformation(self, critical: float | None, state: State) -> float:
        used, limit = state.plastic_strain / self._settings.strain_limit, self._settings.deflection_limit
        if critical:
            used = max(used, state.load_factor / critical)
        if limit:
            used = max(used, self._local.largest_deflections([state.displacement])[0] / limit)
        return max(used, self._steepest(state) / steepest) if (steepest := self._settings.slope_limit) else used

    def _steepest(self, state: State) -> float:
        """Return the slope that ends a search for the collapse load. Under a thickness of deflection it is slight."""
        if not (self._settings.geometric and np.isinf(self._settings.targets).any()):
            return 0.0
        if self._local.deflection_norm(state.displacement) < self._model.scales.thickness:
            return 0.0
        return self._local.steepest_slope(state.displacement)

    def _controls(self, newton: Newton, reach: float, critical: float | None = None) -> Controls:
        scales = self._model.scales
        if scales.yield_strain:
            # The factor at which the linear response holds as much energy as the whole plate at yield.
            stiffness = scales.young_modulus * scales.volume
            reach = min(reach, scales.yield_strain * np.sqrt(stiffness / newton.equilibrium.compliance))
        return Controls(
            scale=reach,
            step_scale=self._settings.step_scale,
            plastic_step_scale=self._plan.plastic_step_scale,
            thickness=scales.thickness,
            deflection=self._local.sampled_peak,
            deformation=lru_cache(maxsize=2)(partial(self._deformation, critical)),  # A step asks for both its ends.
            yield_strain=scales.yield_strain,
        )

    def _trace(self, bookmark: Bookmark | None) -> None:
        path, targets = self._path, self._settings.targets
        load, dead = self._model.force("load"), self._model.force("dead_load")
        if not load.any():
            raise CaseError("load", "all of it goes straight into the supports, so there is no path to follow")
        newton = self._newton(dead, load)
        controls = self._controls(newton, max(map(abs, targets)) or 1.0, self._settings.critical_factor)
        first, position = (0, None) if bookmark is None else (bookmark.leg, bookmark.position)
        state = self._preload(newton, controls, dead) if position is None else position.state
        if state is None:
            return
        if position is None:
            path.points.append(Point.of(state))
        controls = replace(controls, initial_plastic_strain=path.initial_plastic_strain)
        for number, target in enumerate(targets[first:], first):
            _log.info("tracing the path to %s", f"load factor {target:g}" if np.isfinite(target) else "collapse")
            yielded = self._local.backend.allreduce_max(bool(state.history))
            if position is None and (number > 0 or dead.any() or yielded):
                # With the history just reached, the tangent is the elastic one with which a new leg sets out.
                newton.start_from(state)
                if (state := newton.load_control(state.point, state.history, controls.scale)) is None:
                    raise Stuck("no equilibrium was found at the start of a leg")
            continuation = Continuation(newton, controls if number else self._foreseeing(controls), state, target)
            if position is not None:
                continuation.position, position = position, None
            if not self._follow(continuation, number):
                return
            state = continuation.position.state
        path.message = f"reached load factor {targets[-1]:g}"

    def _foreseeing(self, controls: Controls) -> Controls:
        """For the first leg. A user who asks for short steps gets them on its elastic part too."""
        if (forecast := self._plan.forecast) is None:
            return controls
        if controls.step_scale >= 1:
            controls = replace(controls, first_step=abs(forecast.straight), elastic_until=abs(forecast.elastic))
        return replace(controls, expected_peak=forecast.ultimate)

    def _preload(self, newton: Newton, controls: Controls, dead: Array) -> State | None:
        """The stable state under residual stress and dead load, at load factor zero."""
        path, under_load = self._path, newton
        if dead.any():
            newton = self._newton(np.zeros_like(dead), dead, "dead_load")
            controls = self._controls(newton, 1.0)
        state = self._unloaded(newton, controls)
        path.initial_plastic_strain = state.plastic_strain
        if not dead.any():
            return state
        # Nobody sees this part of the path, so it needs no more points than its curvature and its yielding ask for.
        controls = replace(controls, initial_plastic_strain=state.plastic_strain, longest_step=_LONGEST_PRELOAD)
        path.preloading.append(Increment(state.displacement, state.carry))
        _log.info("applying the dead load")
        for step in self._admitted(Continuation(newton, controls, state, 1.0)):
            state = step.state
            path.preloading.append(Increment(state.displacement, state.carry))
            fails = step.passed_peak or step.snapped_from is not None or not step.stable_bifurcation
            if step.reached_deformation or (controls.has_yielded(state) and (fails or not state.stable)):
                path.status = "unstable_preload"
                path.message = f"the plate fails under {state.load_factor:.3g} of the dead load alone"
                return None
            if step.bifurcation is not None or fails:
                path.warnings.append("the dead load alone buckles the plate; the path starts from that buckled state")
        under_load.take_over(newton)
        state = replace(state, point=np.append(state.displacement, 0.0), carry=0.0)
        if crushing := self._model.crushing:
            used = crushing.utilisation(actions_at(self._model, self._local, Point.of(state)), crushing.at_failure)
            if used >= 1:
                path.status = "unstable_preload"
                path.message = f"a free edge is crushed under {1 / used:.3g} of the dead load alone"
                return None
        return state

    def _unloaded(self, newton: Newton, controls: Controls) -> State:
        """The stable state under the residual stress alone."""
        equilibrium, origin = newton.equilibrium, np.zeros(self._stiffness.shape[0] + 1)
        state = newton.load_control(origin, {}, controls.scale)
        if self._plan.shown:
            self._local.admit_start(state)
        if state is not None and state.stable:
            return state
        mode = None if state is None else equilibrium.critical_mode(equilibrium.stiffness, state.tangent)
        longest = controls.scale / 20
        if mode is not None:  # a step may deflect the plate by its thickness
            length = equilibrium.length(np.append(mode.shape, 0))
            longest = length * controls.thickness / abs(controls.deflection(mode.shape))
        if (state := descend(newton, origin, {}, controls.scale, longest)) is None:
            raise Stuck("no stable state was found under the residual stress alone")
        self._path.warnings.append(
            "the residual stress alone buckles the plate; the path starts from that buckled state"
        )
        return state

    def _admitted(self, continuation: Continuation) -> Iterator[Step]:
        before = continuation.position.state
        for step in continuation:
            if self._plan.shown:
                self._local.admit_step(before, step)
            before = step.state
            yield step

    def _has_toppled(self) -> bool:
        """Whether a shell has moved by its own length, or turned by a radian, since it lost its stability."""
        path, settings = self._path, self._settings
        if path.ultimate is None or not (settings.plastic and settings.geometric) or settings.slope_limit is not None:
            return False
        moved = path.points[-1].displacement - path.points[path.ultimate_index].displacement
        return self._local.backend.allreduce_max(float(np.abs(moved).max(initial=0))) > self._model.scales.length

    def _follow(self, continuation: Continuation, number: int) -> bool:
        """Whether the leg reached its target."""
        path, target = self._path, continuation.leg.target
        criteria = FailureCriteria(path, self._settings, target, continuation.leg.sign, self._plan.fall)
        try:
            for step in self._admitted(continuation):
                criteria.record(step)
                if self._has_toppled():
                    criteria.topple()
                over = step.state.load_factor != target and criteria.is_over()
                if not over:
                    self._mark(Bookmark(path, number, continuation.position))
                self._notify(path)
                if over:
                    break
            else:
                criteria.arrive()
                return True
        except Stuck as stuck:
            if not criteria.survives(stuck):
                raise
        criteria.conclude()
        return False
