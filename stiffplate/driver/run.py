"""One case in one model, refined to its tolerance for any imperfection that it is given."""

import logging
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import partial

from platemodel.case.schema import Case
from platemodel.kinematics import Surface
from platemodel.notices import Notice
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.problem.scales import scales_of, settings_of
from platemodel.results.records import SectionProperties
from platemodel.review.member import member_notices
from platemodel.review.notices import case_notices, problem_notices
from platemodel.settings import Settings
from platemodel.system import System
from stiffplate.analyses.checkpoints.store import Checkpoints
from stiffplate.analyses.eigenvalues import buckling_analysis, frequency_analysis
from stiffplate.analyses.linear import linear_analysis
from stiffplate.analyses.model import Model
from stiffplate.analyses.nonlinear import nonlinear_analysis
from stiffplate.analyses.outcome import Outcome
from stiffplate.analyses.path.record import Path
from stiffplate.analyses.refinement import Refined, refine
from stiffplate.driver.discretise import discretise
from stiffplate.driver.first_mesh import in_long_waves
from stiffplate.driver.notices import answer_notices
from stiffplate.driver.progress import Listener, Progress, ignore
from stiffplate.linalg.backend import Backend
from stiffplate.parallel.memory import survives_shortage
from stiffplate.result import Result

_log = logging.getLogger(__name__)


class Run:
    """The case's `analysis.model` must have been settled, and `beams_confirmed` says whether shells agreed with it.

    A refined path calls any `outgrown` when it needs finite rotations.
    """

    def __init__(
        self,
        case: Case,
        backend: Backend,
        listener: Listener,
        checkpoints: Checkpoints | None = None,
        beams_confirmed: bool = False,
        outgrown: Callable[[], None] | None = None,
    ) -> None:
        self._beams_confirmed, self._outgrown = beams_confirmed, outgrown
        self.problem, self._discretisation = discretise(case, backend.partition)
        self.backend, self.listener, self._checkpoints = backend, listener, checkpoints
        self._settings, self._scales = settings_of(self.problem), scales_of(self.problem)

    @property
    def critical_factor(self) -> float | None:
        return self._settings.critical_factor

    def ending_at(self, critical_factor: float | None) -> "Run":
        """Return the same run, on the same meshes, with no path passing this critical load factor."""
        run = copy(self)
        run._settings = replace(self._settings, critical_factor=critical_factor)
        return run

    def other(self, case: Case) -> Outcome:
        """The refined outcome of a linear case that this one needs."""
        outcome = Run(case, self.backend, self.listener).refined(None).outcome
        if outcome.status == "interrupted":
            raise KeyboardInterrupt
        return outcome

    def refined(self, imperfection: Surface | None) -> Refined:
        problem = self.problem
        _log.info("%s by %s", problem.case.analysis.type, "shells" if problem.shell else problem.case.analysis.method)
        analyse = partial(self._analyse, self._settings, imperfection, self._checkpoints, outgrown=self._outgrown)
        if coarser := in_long_waves(problem.case, self._discretisation, self.backend):
            refined = refine(self._settings, coarser[0], analyse)
            factors = refined.outcome.quantities
            if refined.outcome.status == "interrupted" or (factors.size and (factors <= coarser[1]).all()):
                return refined
        return refine(self._settings, self._discretisation, analyse)

    def roughly(self, imperfection: Surface, finer: bool = False) -> Outcome:
        """Return the outcome on the first mesh, or if asked on the one after it, whatever its error."""
        fixed = self._settings.fixed_discretisation or not finer
        settings = replace(self._settings, fixed_discretisation=fixed, refinement_limit=0)
        return refine(settings, self._discretisation, partial(self._analyse, settings, imperfection, None)).outcome

    def _analyse(
        self,
        settings: Settings,
        imperfection: Surface | None,
        checkpoints: Checkpoints | None,
        system: System,
        level: int,
        previous: Outcome | None,
        outgrown: Callable[[], None] | None = None,
    ) -> Outcome:
        model, start = Model(system, settings, self._scales, self.backend), Progress(level, system.size)
        self.listener(start)

        def notify(path: Path, w_max: float | None) -> None:
            self.listener(replace(start, load_factor=path.points[-1].load_factor, points=len(path.points), w_max=w_max))

        match settings.kind:
            case "buckling":
                return buckling_analysis(model, previous)
            case "frequency":
                return frequency_analysis(model, previous)
            case "linear":
                return linear_analysis(model)
            case "nonlinear":
                told = None if self.listener is ignore else notify
                return nonlinear_analysis(model, imperfection, level, previous, told, checkpoints, outgrown)

    def result(self, refined: Refined, notices: list[Notice]) -> Result:
        try:
            return self._result(refined, notices)
        except (MemoryError, RuntimeError) as shortage:
            if refined.spare is None or refined.outcome.status == "interrupted" or not survives_shortage(shortage):
                raise
        return self._result(refined.spare, notices)

    def _result(self, refined: Refined, notices: list[Notice]) -> Result:
        result, found = _result(self.problem, self.backend, refined, notices)
        if self._beams_confirmed and self.problem.case.analysis.type == "LBA":
            # The trial has shown that neither a wall nor the whole column buckles first.
            found = [each for each in found if each.code not in ("beam_section", "in_plane_column")]
        return result.noting(found)


def resistance(result: Result) -> tuple[int, float]:
    """Least for the worse result. One without an answer comes first, since it might have been the worse."""
    if result.status in ("interrupted", "not_converged", "unstable_preload"):
        return 0, 0.0
    return (1, abs(result.ultimate.load_factor)) if result.ultimate else (2, -(result.w_max or 0.0))


def _section(problem: MemberProblem) -> SectionProperties:
    section = problem.section
    (about_z, product), (_, about_y) = section.inertia.tolist()
    return SectionProperties(
        area=section.area,
        centroid=section.centroid.tolist(),
        inertia_y=about_y,
        inertia_z=about_z,
        inertia_yz=product,
        shear_centre=section.shear_centre.tolist(),
    )


def _result(
    problem: Problem | MemberProblem, backend: Backend, refined: Refined, notices: list[Notice]
) -> tuple[Result, list[Notice]]:
    case, outcome = problem.case, refined.outcome
    findings = outcome.findings()
    found, section = [*outcome.system.notices(), *notices, *findings.notices], None
    if isinstance(problem, Problem):
        found = [*case_notices(case), *problem_notices(problem), *found, *answer_notices(problem, findings)]
    else:
        found, section = [*member_notices(problem), *found, *answer_notices(problem, findings)], _section(problem)
    return Result(
        case=case,
        analysis=case.analysis.type,
        model="shell" if problem.shell else "beam",
        method="facets" if problem.shell and not problem.folded_series else case.analysis.method,
        solver=backend.name,
        ranks=backend.partition.ranks,
        unknowns=outcome.system.size,
        prestress="solved" if problem.solved_prestress else "prescribed",
        status=outcome.status,
        message=outcome.message,
        error_estimate=refined.error_estimate,
        convergence=refined.record,
        load_factors=findings.load_factors,
        frequencies=findings.frequencies,
        modes=findings.modes,
        critical=findings.critical,
        shear_force=problem.shear_force,
        load_factor=findings.load_factor,
        w_max=findings.w_max,
        probes=findings.probes,
        path=findings.path,
        bifurcations=findings.bifurcations,
        edges=outcome.system.edge_conditions(),
        statics=findings.statics,
        section=section,
        yielding=findings.yielding,
        ultimate=None if outcome.status == "interrupted" else findings.ultimate,
    )._with_fields(findings.fields), found
