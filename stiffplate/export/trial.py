"""A rough solution by the shell model, from which a deck takes its imperfection and the size of its step."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from fem.shell.system import ShellSystem
from platemodel.arrays import Array
from platemodel.case.schema import Case
from platemodel.errors import CaseError, Unsupported
from platemodel.kinematics import Surface
from platemodel.problem.base import BaseProblem
from platemodel.problem.scales import scales_of, settings_of
from platemodel.settings import LoadName
from stiffplate.analyses.model import Model
from stiffplate.analyses.refinement import Refined
from stiffplate.driver.progress import ignore
from stiffplate.driver.run import Run
from stiffplate.driver.solve import solve_run
from stiffplate.linalg.serial import SerialBackend
from stiffplate.linalg.threads import one_thread

_TOLERANCE = 0.02
# CalculiX finds the buckling factors nearest to 1, so the load is scaled down if the first is below this.
_LOWEST_FACTOR = 0.8
# Its first factor may be this fraction of ours.
_SOFTER = 0.96
# The jack goes on past our own peak by this fraction of its travel.
_PAST_THE_PEAK = 0.2
# CalculiX seldom recovers from an increment that fails, as one does that goes from elastic far into the plastic range.
# So the elastic part of a collapse gets so many increments, within the limits for the whole step.
_ELASTIC_INCREMENTS, _FEWEST_INCREMENTS, _MOST_INCREMENTS = 10, 20, 100
# On an end that has turned by this angle, forces that keep their direction have lost 2% of their moment.
_LARGEST_TURN = 0.2
_FOLLOWS = "a deck cannot hold pressure that turns with the wall"


@dataclass(frozen=True, eq=False)
class Trial:
    imperfection: Surface | None = None
    scale: float = 1.0
    """What a buckling step multiplies the load by."""
    modes: int = 1
    """How many modes CalculiX must be asked for, so that the lowest are among them."""
    travel: float | None = None
    """In a collapse, the work of the load at factor 1 on the displacement at which the step ends."""
    compliance: float = 0.0
    """In a collapse, that work on the load's own linear displacement."""
    increments: int = _FEWEST_INCREMENTS


class _RecordingRun(Run):
    """Keeps each imperfection that it refines, with the outcome."""

    def __init__(self, case: Case) -> None:
        super().__init__(case, SerialBackend(compiled=BaseProblem(case).nonlinear), ignore)
        self.tried: list[tuple[Surface | None, Refined]] = []

    def refined(self, imperfection: Surface | None) -> Refined:
        self.tried.append((imperfection, super().refined(imperfection)))
        return self.tried[-1][1]


def trial(case: Case) -> Trial:
    """Solve a case roughly, if its deck depends on the answer. It must name the shell model."""
    if case.analysis.type in ("LBA", "frequency"):
        for name in (name for name in get_args(LoadName) if getattr(case, name).wall_pressures):
            raise Unsupported(f"{name}.wall_pressures", f"{_FOLLOWS} in a mode; give a weight as line_loads")
    if case.analysis.type in ("LA", "frequency"):
        return Trial(modes=case.analysis.modes)
    with one_thread():
        run = _RecordingRun(case.replace({"analysis.tolerance": _TOLERANCE, "analysis.mesh_size": None}))
        result = solve_run(run)
        if result.status == "interrupted":
            raise KeyboardInterrupt
        imperfection, refined = next((each for each in run.tried if each[1].record == result.convergence), run.tried[0])
        model = Model(refined.outcome.system, settings_of(run.problem), scales_of(run.problem), run.backend)
        if not run.problem.nonlinear:
            return _buckling(model, result.load_factors) if result.load_factors else Trial(modes=case.analysis.modes)
        if result.status in ("not_converged", "unstable_preload"):
            raise CaseError("analysis", f"the deck's step cannot be sized, since a trial failed: {result.message}")
        if result.bifurcations and not run.problem.imperfect:
            factor = result.bifurcations[0].load_factor
            cause = f"a deck cannot hold the branch that the perfect structure takes at load factor {factor:.3g}"
            raise Unsupported("analysis.type", f"{cause}; give an imperfection")
        hint = refined.outcome.hint
        if run.problem.geometric:
            factor = max((point.load_factor for point in result.path), key=abs)
            linear = model.solve((factor * model.force("load") + model.force("dead_load"))[:, None])[:, 0]
            _require_small_turns(model, linear if hint is None else hint.displacement)
        if result.ultimate is None or hint is None or result.path[-1].event == "target":
            return Trial(imperfection)
        if run.problem.geometric:
            _require_no_following(model, hint.displacement)
        force = model.force("load") * np.sign(result.ultimate.load_factor)
        work, compliance = float(force @ hint.displacement), float(force @ model.solve(force[:, None])[:, 0])
    elastic = abs(result.ultimate.load_factor) * compliance
    if result.ultimate.criterion != "deformation":
        work += _PAST_THE_PEAK * max(abs(work), elastic)
    increments = int(np.clip(_ELASTIC_INCREMENTS * abs(work) / elastic, _FEWEST_INCREMENTS, _MOST_INCREMENTS))
    travel = work * np.sign(result.ultimate.load_factor)
    return Trial(imperfection, travel=travel, compliance=compliance, increments=increments)


def _require_small_turns(model: Model, displacement: Array) -> None:
    """The moments on the ends turn with their sections, and a deck's nodal forces do not."""
    assert isinstance(model.system, ShellSystem)
    for name in get_args(LoadName):
        if any(abs(couple.turn @ displacement) > _LARGEST_TURN for couple in model.system.couples(name)):
            raise Unsupported(name, f"a deck cannot hold a moment on an end that turns by more than {_LARGEST_TURN}")


def _require_no_following(model: Model, displacement: Array) -> None:
    """A jack's forces keep their direction. That changes how a member buckles, and a plate only once it is steep."""
    system = model.system
    assert isinstance(system, ShellSystem)
    if system.problem.case.load.wall_pressures:
        raise Unsupported("load.wall_pressures", f"{_FOLLOWS} up to a collapse; give analysis.until, or line_loads")
    numbering = system.numbering
    turns = (system.supports.expansion @ displacement)[numbering.rotations_along(numbering.mesh.edges)[0]]
    if np.any(system.problem.case.load.pressure) and np.sqrt(np.mean(turns**2)) > _LARGEST_TURN * numbering.length:
        raise Unsupported("load.pressure", f"{_FOLLOWS} up to a collapse at such slopes; give analysis.until")


def _buckling(model: Model, factors: list[float]) -> Trial:
    """CalculiX takes the factors f with the largest f / |f - 1|, so below 1 it must also be asked for some above."""
    if factors[0] < _LOWEST_FACTOR:
        return Trial(scale=10 ** np.floor(np.log10(_LOWEST_FACTOR * factors[0])), modes=len(factors))
    if (lowest := _SOFTER * factors[0]) >= 1:
        return Trial(modes=len(factors))
    scaled, constant = model.prestresses()
    geometric = model.system.geometric(constant) + lowest / (2 * lowest - 1) * model.system.geometric(scaled)
    factor = model.backend.factorise(model.stiffness + geometric)
    return Trial(modes=len(factors) + (factor.negative_inertia if factor else 0))
