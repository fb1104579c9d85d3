"""Arc-length continuation, as a generator of converged states.

Each step is predicted along the path's tangent and corrected in the plane normal to it. A `StepController` then accepts
or resizes it.

Plastic flow is integrated by the two-step backward differentiation formula (BDF2), which is of second order. That is a
backward Euler step from a state to which a fraction of the last step's flow has been added again, so the return to the
yield surface and its symmetric tangent stay as they are (Eckert, Baaser, Gross and Scherf, Comput. Mech. 34, 2004).
"""

import logging
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from platemodel.arrays import Array
from stiffplate.nonlinear.branching import snap, switch_branch
from stiffplate.nonlinear.equilibrium import State
from stiffplate.nonlinear.leg import Controls, Leg, Step, Stuck
from stiffplate.nonlinear.newton import Newton
from stiffplate.nonlinear.step_control import Abandon, Bifurcate, Retry, StepController

_log = logging.getLogger(__name__)

_MOST_STEPS, _MOST_UNSTABLE_STEPS, _MOST_ATTEMPTS = 1500, 120, 60
# The predictor is quadratic only while that term is less than this fraction of the linear one.
_MOST_BEND = 0.5
# Stretching a step by this much to land on the target saves a sliver of a step after it.
_STRETCH = 1.1


class Continuation:
    """From a stable state to a target load factor, which may be infinite. Set `position` to go on from elsewhere."""

    def __init__(self, newton: Newton, controls: Controls, start: State, target: float) -> None:
        self.leg = Leg(newton, controls, target, 1.0 if target > start.load_factor else -1.0)
        span = min(controls.scale, abs(target - start.load_factor))
        self.position = self.leg.position_at(start, controls.longest_step * controls.pace(start) * span)
        if controls.first_step:
            self.position.size = controls.first_step / abs(self.position.heading[-1])

    def __iter__(self) -> Iterator[Step]:
        equilibrium = self.leg.equilibrium
        for number in range(1, _MOST_STEPS + 1):
            if self.position.state.load_factor == self.leg.target:
                return
            evaluations = equilibrium.evaluations
            step = self._step()
            self.position = step.position
            _log.info(
                "step %d: load factor %.6g, %d iterations, plastic strain %.2g, %s",
                number,
                step.state.load_factor,
                equilibrium.evaluations - evaluations,
                step.state.plastic_strain,
                "stable" if step.state.stable else "unstable",
            )
            yield step
        raise Stuck(f"the path did not reach its end in {_MOST_STEPS} steps")

    def _propose(self, controller: StepController) -> State | None:
        leg, here, size, bend = self.leg, self.position, controller.size, controller.bend
        origin, scale = here.state.point, max(leg.least_scale, size)
        change = size * here.heading
        if bend is not None and size * leg.equilibrium.length(bend) < _MOST_BEND:
            change = change + size**2 * bend
        if not (here.state.stable and leg.reaches_target(origin[-1] + _STRETCH * change[-1])):
            trial = self._correct(origin + change, controller.carry(size), leg.equilibrium.dual(here.heading), scale)
            if trial is None or not leg.reaches_target(trial.load_factor):
                return trial
            change = trial.point - origin
        fraction = (leg.target - origin[-1]) / change[-1]
        start = origin + fraction * change
        start[-1] = leg.target
        return self._correct(start, controller.carry(fraction * size), None, scale)

    def _correct(self, start: Array, carry: float, normal: Array | None, scale: float) -> State | None:
        """The end of a step: in the plane with the `normal`, or else at the load factor of `start`."""
        here, newton = self.position, self.leg.newton
        history = here.state.history
        if carry and here.earlier is not None:
            history = newton.equilibrium.carried(history, here.earlier, carry)
        if normal is None:
            state = newton.load_control(start, history, scale)
        else:
            state = newton.correct(start, history, normal, scale)
        return state and replace(state, carry=carry)

    def _step(self) -> Step:
        leg, here = self.leg, self.position
        if here.unstable_steps > _MOST_UNSTABLE_STEPS:
            return self._snap("the unstable branch does not lead back to a stable one")
        # Past an elastic peak the unstable branch may yield where the plate, which snaps across, would not.
        just_peaked = here.unstable_steps == 1 and here.last_stable is not None
        if leg.controls.yield_strain and just_peaked and not leg.controls.has_yielded(here.last_stable or here.state):
            with suppress(Stuck):
                return self._snap("the load has peaked before anything has yielded")
        leg.newton.start_from(here.state)
        controller = StepController(leg, here)
        for _ in range(_MOST_ATTEMPTS):
            size = controller.size
            match controller.judge(self._propose(controller)):
                case Step() as step:
                    return step
                case Retry(reason):
                    _log.info("step cut from %.3g to %.3g: %s", size, controller.size, reason)
                case Abandon(reason):
                    return self._snap(reason)
                case Bifurcate(load_factor, mode):
                    _log.info("bifurcation at load factor %.6g: switching branch", load_factor)
                    return switch_branch(leg, here, load_factor, mode)
        return self._snap(controller.stalled().reason)

    def _snap(self, reason: str) -> Step:
        _log.info("looking for a stable state to snap to: %s", reason)
        return snap(self.leg, self.position, reason)
