"""All the verifications of one case."""

from collections.abc import Callable, Collection, Iterator
from typing import TYPE_CHECKING

from platemodel.case.schema import Case
from platemodel.case.tables import PLASTIC, Imperfection
from platemodel.notices import Notice
from platemodel.problem.overall_mode import require_real_stress
from platemodel.problem.plate import has_transverse
from platemodel.review.impossible import require_possible
from stiffplate.driver.comparison import cross_check
from stiffplate.eurocode import plastic, service, whole_member
from stiffplate.eurocode.beam import SECTION, beam_section
from stiffplate.eurocode.buckling import buckling_routes
from stiffplate.eurocode.comparisons import comparisons
from stiffplate.eurocode.cyclic import cyclic_routes, fatigue_checks
from stiffplate.eurocode.deciding import deciding_checks
from stiffplate.eurocode.end_post import with_end_post
from stiffplate.eurocode.formulas.checks import by_formula
from stiffplate.eurocode.gmnia import read_known_cases
from stiffplate.eurocode.judge import Route, decide
from stiffplate.eurocode.records import Check, LimitState, Verification
from stiffplate.eurocode.runs import Runs, Solver, elastic_type
from stiffplate.eurocode.slips import require_no_slips
from stiffplate.result import Result
from stiffplate.standards.loads import as_edge_stresses, at_factor, compresses, is_loaded

if TYPE_CHECKING:
    from stiffplate.driver.progress import Progress

Decision = tuple[LimitState, list[Check]]


def check(case: Case, *, progress: "Callable[[Progress], None] | None" = None) -> Verification:
    """Verify a case to ENV 1993-1-7, by the analysis that it names and any other that a clause needs.

    Args:
        case: The structure, with `[load]` plus `[dead_load]` as the design actions, and the settings in `[check]`.
        progress: Passed to `solve` for each analysis.
    """
    from stiffplate.driver.solve import solve

    return verify(case, lambda one: solve(one, progress=progress))


def verify(case: Case, solver: Solver, meant: Collection[str] = ()) -> Verification:
    """Do the work of `check`. The keys of `[load]` that are `meant` are not refused for being too small."""
    as_given, case = case, case.without_shear_force()
    require_real_stress(case, "a check")
    require_possible(case)
    whole_member.require_member_keys(case)
    read_known_cases(case)
    runs = Runs(solver)
    # The checks of size are no part of the verdict, and leave no record.
    require_no_slips(Runs(solver), as_given, meant)
    result = cross_check(own := runs.solve(_anchored(case), "the case"))
    result = result.model_copy(update={"case": result.case.with_shear_force_of(as_given)})
    runs.warnings += [str(each) for each in result.notices if not _covered_by_checks(each)]
    case = _in_range(case, result)
    decisions = list(_decisions(runs, case))
    design = as_edge_stresses(at_factor(case, 1.0))
    tabulated = comparisons(runs, design) if case.plate and is_loaded(design.load) else []
    checks = tuple(check for _, made in decisions for check in made)
    remarks = [f"{check.clause}: {warning}" for check in checks if check.governs for warning in check.warnings]
    undecided = {state.name for state, _ in decisions if state.passed is None}
    remarks += [f"{each.clause}: {each.reason}." for each in checks if each.singular and each.limit_state in undecided]
    # Each result holds its whole discretisation, so only those that the report shows are kept.
    deciding = deciding_checks(checks, [state for state, _ in decisions])
    kept = {id(check): result if check.result is own else check.result for check in deciding}
    checks = tuple(check.model_copy(update={"result": kept.get(id(check))}) for check in checks)
    formulas, sections = by_formula(case, _design_factors(case))
    return Verification(
        result=result,
        checks=(*checks, *formulas),
        effective_sections=tuple(sections),
        limit_states=tuple(state for state, _ in decisions),
        comparisons=tuple(tabulated),
        analyses=tuple(runs.records),
        warnings=tuple(dict.fromkeys([*runs.warnings, *remarks])),
    )


def _covered_by_checks(remark: Notice) -> bool:
    """Whether it is about something that the case's own analysis leaves out, and the checks include."""
    keys = {"unused": ("imperfection", "check.end_post"), "linear_theory": ("analysis.type",)}
    return remark.code == "unused_by_modes" or remark.key in keys.get(remark.code, ())


def _anchored(case: Case) -> Case:
    """Return the case with its end post, if its analysis can form the tension field that the post anchors."""
    return case if elastic_type(case) == "LA" else with_end_post(case)


def _in_range(case: Case, result: Result) -> Case:
    """Return the case, but not in a beam model that is out of its range: no verdict may rest on that."""
    if not any(each.code in ("beams_chosen", "beam_section", "beam_shear") for each in result.notices):
        return case
    if case.analysis.model == "shell":
        return case
    return case.replace(dict.fromkeys(f"analysis.{key}" for key in ("model", "method", "basis", "terms")))


def _design_factors(case: Case) -> list[float]:
    """Return the factors on `[load]` at which the structure must stand.

    They are 1, the extremes of a cycle, and 0, since the dead load acts alone before the load comes. Without a dead
    load, a mere fraction of the load is left out.
    """
    factors = dict.fromkeys((1.0, *(case.check.cycle or ()), 0.0))
    return [factor for factor in factors if not 0 <= factor < 1 or is_loaded(case.dead_load)]


def _design_case(case: Case, factor: float) -> Case:
    """Return the case under all its actions at a load factor. With no buckling mode, it has no imperfection of one."""
    design = as_edge_stresses(at_factor(case, factor))
    if factor != 1 and not compresses(design.load) and any(part.shape == "mode" for part in case.imperfection):
        return design.without_imperfection().model_copy(update={"imperfection": (Imperfection(shape="standard"),)})
    return design


def _decisions(runs: Runs, case: Case) -> Iterator[Decision]:
    settings = case.check
    for factor in _design_factors(case):
        design = _design_case(case, factor)
        if is_loaded(design.load):
            suffix = "" if factor == 1 else f" at load factor {factor:g}"
            plastic_routes = whole_member.plastic_routes if case.member else _plastic_routes
            yield decide(f"plastic limit{suffix}", plastic_routes(runs, _anchored(design)))
            routes, others = (whole_member.buckling_routes if case.member else buckling_routes)(runs, design)
            if routes:
                yield decide(f"buckling{suffix}", routes, others)
    case = _anchored(case)
    yield decide("cyclic plasticity", cyclic_routes(runs, case), required=settings.cycle is not None)
    fatigue = settings.cycles is not None or settings.fatigue_strength is not None
    yield decide("fatigue", [Route(fatigue_checks(runs, case))], required=fatigue)
    deflection = service.DEFLECTION.attempt(lambda: service.deflection(runs, case))
    yield decide("deflection", [Route([deflection])], required=settings.max_deflection is not None)
    vibration = service.VIBRATION.attempt(lambda: service.vibration(runs, case))
    yield decide("vibration", [Route([vibration])], required=settings.min_frequency is not None)


def _plastic_routes(runs: Runs, case: Case) -> list[Route]:
    routes, asked = [], case.analysis.type in PLASTIC
    if asked:
        routes.append(Route([plastic.AMPLIFICATION.attempt(lambda: plastic.amplification(runs, case))], decisive=True))
    if not routes or routes[0].passed is None:
        routes.append(Route(plastic.first_yield(runs, case), bound="lower"))
    if has_transverse(case.load) and not case.stiffeners:
        routes.append(Route([SECTION.attempt(lambda: beam_section(case))], bound="lower"))
    if not asked and not any(route.passed for route in routes):
        routes.append(
            Route([plastic.AMPLIFICATION.attempt(lambda: plastic.plastic_fallback(runs, case))], decisive=True)
        )
    return routes
