"""The routes by which a `[member]` is verified: plastic analyses decide, with EN 1993-1-1's curves beside them."""

from math import sqrt

from platemodel.case.schema import Case
from platemodel.case.tables import PLASTIC, Imperfection
from platemodel.errors import CaseError
from platemodel.problem.member import MemberProblem
from stiffplate.driver.choice import with_model
from stiffplate.driver.standard.member_bows import LATERAL_TORSIONAL, MAJOR
from stiffplate.driver.standard.shapes import FirstMesh, critical_bows
from stiffplate.eurocode import plastic
from stiffplate.eurocode.buckling import MEMBER_MODE, REMOTE, below_member_mode, far_below_critical
from stiffplate.eurocode.gmnia import gmnia_checks
from stiffplate.eurocode.judge import NotMade, Route, Rule, yield_stress
from stiffplate.eurocode.records import Check
from stiffplate.eurocode.runs import Runs, variant
from stiffplate.standards import bows
from stiffplate.standards.curves import chi_column
from stiffplate.standards.loads import is_loaded

_FORMULA = "1 <= chi alpha_ult / gamma_M1, with lambda = sqrt(alpha_ult / alpha_cr)"
FLEXURAL = Rule("EN 1993-1-1 6.3.1", "Column curve", _FORMULA)
LATERAL = Rule("EN 1993-1-1 6.3.2", "Lateral-torsional curve", _FORMULA)
GENERAL = Rule("EN 1993-1-1 6.3.4", "Member curve, general method", _FORMULA)
_GROSS = "It takes the gross section as plastic, so it leaves out the local buckling that the GMNIA includes."


def require_member_keys(case: Case) -> None:
    """Raise `CaseError` for a key of `[check]` that has no meaning for a member."""
    if case.member is not None and case.check.end_post is not None:
        raise CaseError("check.end_post", "belongs to a [plate]; on a member, give the post's own stiffeners")


def plastic_routes(runs: Runs, case: Case) -> list[Route]:
    """Return the case's own plastic analysis, or else the one that its elastic analysis becomes with yielding."""
    make = plastic.amplification if case.analysis.type in PLASTIC else plastic.plastic_fallback
    return [Route([plastic.AMPLIFICATION.attempt(lambda: make(runs, case))], decisive=True)]


def buckling_routes(runs: Runs, case: Case) -> tuple[list[Route], list[Check]]:
    """Return the routes, and the curve's check for comparison. Only a very high critical load spares the GMNIA."""
    if case.analysis.type != "GMNIA":
        remote = Route([REMOTE.attempt(lambda: far_below_critical(runs, case))])
        if remote.passed:
            return [remote], []
    axial = not is_loaded(case.load.model_copy(update={"axial_force": 0.0}))
    rule = FLEXURAL if axial else GENERAL if case.load.axial_force else LATERAL
    collapses, curve = gmnia_checks(runs, case), [rule.attempt(lambda: _by_curve(runs, case, rule))]
    # The equivalent bows stand for the curves. Geometric ones can give far more, which only a calibration can justify.
    calibrated = case.check.calibration is not None or case.check.known_cases
    capped = any(each.sizes == "geometric" for each in case.imperfection) and not calibrated
    routes = [Route([*collapses, *curve] if capped else collapses, decisive=True)]
    # Only the standard imperfections end a path at the critical load by themselves.
    if routes[0].passed is None or (routes[0].passed and case.check.imperfections == "given"):
        elastic = Route([MEMBER_MODE.attempt(lambda: below_member_mode(runs, case))], bound="upper")
        if routes[0].passed and elastic.passed is False:
            return [elastic], [*collapses, *curve]
        routes.append(elastic)
    return routes, curve


def _by_curve(runs: Runs, case: Case, rule: Rule) -> Check:
    """Reduce the plastic limit load by the curve of the bow that gives the least, at its computed critical load."""
    yield_stress(case)
    problem, gamma = MemberProblem(case), case.check.gamma_M1
    if len(problem.flats) == 1 and not case.stiffeners:
        raise NotMade("a single flat wall buckles as a plate, which has no bow of its own to give a slenderness")
    material = case.material.model_copy(update={"hardening": None, "curve": None, "fu": None})
    settings = plastic.suitable_model(case) | {"tolerance": plastic.TOLERANCE}
    limit = plastic.collapse(runs, variant(case, "MNA", settings, material=material, residual_stress=None), "alpha_ult")
    shapes = (Imperfection(shape="standard"),)
    try:
        critical = critical_bows(FirstMesh(with_model(variant(case, "GMNIA", settings, imperfection=shapes), "shell")))
    except CaseError as error:
        raise NotMade(f"its critical load could not be found ({error})") from None
    found: list[tuple[float, dict[str, float | str]]] = []
    for name, factor in critical.items():
        twists = name == LATERAL_TORSIONAL
        curve = bows.lateral_torsional_curve(problem) if twists else bows.flexural_curve(problem, name == MAJOR)
        slenderness = sqrt(limit.factor / factor)
        chi = chi_column(slenderness, bows.ALPHA[curve])
        found.append((chi, {"mode": name, "alpha_cr": factor, "lambda": slenderness, "curve": curve}))
    chi, inputs = min(found, key=lambda each: round(each[0], 3), default=(1.0, {"mode": "none above lambda = 0.2"}))
    inputs = {"alpha_ult": limit.factor, **inputs, "chi": chi, "gamma_M1": gamma}
    return rule.judge(1.0, chi * limit.factor / gamma, [limit.result], [_GROSS], inputs=inputs)
