"""All the verifications of one case."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from platemodel.case.schema import Case
from platemodel.model.advice import LIKE_ALL_TRANSVERSE
from platemodel.model.overall_mode import require_real_stress
from platemodel.model.problem import has_transverse
from stiffplate.driver.choice import OUT_OF_RANGE, choose
from stiffplate.driver.comparison import cross_check
from stiffplate.eurocode import plastic, service
from stiffplate.eurocode.beam import MEMBER, SECTION, beam_section
from stiffplate.eurocode.buckling import buckling_routes
from stiffplate.eurocode.comparisons import comparisons
from stiffplate.eurocode.cyclic import cyclic_routes, fatigue_checks
from stiffplate.eurocode.gmnia import read_known_cases
from stiffplate.eurocode.judge import Route, decide
from stiffplate.eurocode.members import STIFFENER
from stiffplate.eurocode.records import Check, LimitState, Verification
from stiffplate.eurocode.runs import PLASTIC, Runs, Solver
from stiffplate.standards.loads import as_edge_stresses, at_factor, is_loaded

if TYPE_CHECKING:
    from stiffplate.driver.progress import Progress

Decision = tuple[LimitState, list[Check]]
_LOWER_BOUNDS = [rule.clause for rule in (plastic.FIRST_YIELD, SECTION, MEMBER, STIFFENER)]


def check(case: Case, *, progress: "Callable[[Progress], None] | None" = None) -> Verification:
    """Verify a case to ENV 1993-1-7, by the analysis that it names and any other that a clause needs.

    Args:
        case: The plate, with `[load]` plus `[dead_load]` as the design actions, and the settings in `[check]`.
        progress: Passed to `solve` for each analysis.
    """
    from stiffplate.driver.solve import solve

    return verify(case, lambda one: solve(one, progress=progress))


def verify(case: Case, solver: Solver) -> Verification:
    require_real_stress(case, "a check")
    read_known_cases(case)
    runs = Runs(solver)
    result = cross_check(runs.solve(case, "the case"))
    # The checks include a load that the case's own analysis leaves out.
    runs.warnings += [warning for warning in result.warnings if LIKE_ALL_TRANSVERSE not in warning]
    case = _in_range(case)
    decisions = list(_decisions(runs, case))
    design = as_edge_stresses(at_factor(case, 1.0))
    tabulated = comparisons(runs, design) if is_loaded(design.load) else []
    checks = tuple(check for _, made in decisions for check in made)
    remarks = [f"{check.clause}: {note}" for check in checks if check.governs for note in check.notes]
    remarks += [f"{check.clause}: {check.reason}." for check in checks if check.singular]
    remarks += [
        f"{state.clause} is a lower bound on the resistance, and no plastic analysis could be made in its place."
        for state, _ in decisions
        if state.passed is False and state.clause in _LOWER_BOUNDS
    ]
    return Verification(
        result=result,
        checks=checks,
        limit_states=tuple(state for state, _ in decisions),
        comparisons=tuple(tabulated),
        analyses=tuple(runs.records),
        warnings=tuple(dict.fromkeys([*runs.warnings, *remarks])),
    )


def _in_range(case: Case) -> Case:
    """The case, but not in a beam model that is out of its range: no verdict may rest on that."""
    if not any(OUT_OF_RANGE in warning for warning in choose(case).warnings):
        return case
    return case.replace(dict.fromkeys(f"analysis.{key}" for key in ("model", "method", "basis", "terms")))


def _decisions(runs: Runs, case: Case) -> Iterator[Decision]:
    settings = case.check
    # An extreme of the cycle is a design load too, unless it is a mere fraction of the one at factor 1.
    extremes = [f for f in settings.cycle or () if f != 1 and (not 0 <= f < 1 or is_loaded(case.dead_load))]
    for factor in (1.0, *extremes):
        design = as_edge_stresses(at_factor(case, factor))
        if is_loaded(design.load):
            suffix = "" if factor == 1 else f" at load factor {factor:g}"
            routes, others = buckling_routes(runs, design)
            by_gmnia = [check for route in routes if route.decisive for check in route.checks]
            yield decide(f"plastic limit{suffix}", _plastic_routes(runs, design, by_gmnia))
            if routes:
                yield decide(f"buckling{suffix}", routes, others)
    yield decide("cyclic plasticity", cyclic_routes(runs, case), required=settings.cycle is not None)
    fatigue = settings.cycles is not None or settings.fatigue_strength is not None
    yield decide("fatigue", [Route(fatigue_checks(runs, case))], required=fatigue)
    deflection = service.DEFLECTION.attempt(lambda: service.deflection(runs, case))
    yield decide("deflection", [Route([deflection])], required=settings.max_deflection is not None)
    vibration = service.VIBRATION.attempt(lambda: service.vibration(runs, case))
    yield decide("vibration", [Route([vibration])], required=settings.min_frequency is not None)


def _plastic_routes(runs: Runs, case: Case, by_gmnia: list[Check]) -> list[Route]:
    routes = []
    if case.analysis.type in PLASTIC:
        routes.append(Route([plastic.AMPLIFICATION.attempt(lambda: plastic.amplification(runs, case))], decisive=True))
    if by_gmnia and all(check.inputs.get("model") == "shell" and check.passed is not None for check in by_gmnia):
        # Elastic stress settles slowly or never at the ends of walls, and could not change the verdict.
        routes.append(Route([plastic.FIRST_YIELD.not_made("the GMNIA of the shell model shows the plastic limit")]))
    elif not routes or routes[0].passed is None:
        routes.append(Route(plastic.first_yield(runs, case)))
    if has_transverse(case.load) and not case.stiffeners:
        routes.append(Route([SECTION.attempt(lambda: beam_section(case))]))
    # The elastic routes are lower bounds, and alone fail no plate that a plastic analysis can decide.
    if case.analysis.type not in PLASTIC and not any(route.passed for route in routes):
        by_plasticity = plastic.AMPLIFICATION.attempt(lambda: plastic.plastic_fallback(runs, case, by_gmnia))
        routes.append(Route([by_plasticity], decisive=True))
    return routes
