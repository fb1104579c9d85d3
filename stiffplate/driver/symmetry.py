"""Whether a part model misses the whole plate's first mode, which need not be symmetric."""

import logging
from collections.abc import Callable

from platemodel.case.schema import Case
from platemodel.case.tables import Analysis
from platemodel.errors import CaseError
from platemodel.notices import Notice, notice
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem, has_in_plane
from platemodel.problem.symmetry import whole_plate
from platemodel.problem.whole_member import whole_member
from stiffplate.analyses.outcome import Outcome
from stiffplate.driver.choice import choose, with_model

_log = logging.getLogger(__name__)

# A rough answer will do, and the whole must not cost much more than the part.
_TOLERANCE, _MOST_UNKNOWNS = 5e-3, 100_000
# The whole's value counts as lower if it is below this fraction of the part's.
_LOWER, _LOWER_BY_SHELLS = 0.99, 0.95


def _whole(problem: Problem | MemberProblem, part: Case) -> Case | None:
    """Return the case of the whole structure, or None if it repeats for ever or cannot be written as a case."""
    if isinstance(problem, MemberProblem):
        return whole_member(part, problem.member)
    if any(problem.bounds.periodic(axis) for axis in (0, 1)):
        return None
    return whole_plate(Problem(part, problem.a, problem.b, problem.origin))


def unsymmetric_mode_notices(
    problem: Problem | MemberProblem, outcome: Outcome | None, analyse: Callable[[Case], Outcome]
) -> list[Notice]:
    """`outcome` is that of the case itself if it is linear, and `analyse` solves another."""
    case = problem.case
    names = [f"edges.{name}" for name, edge in case.edges.items() if edge.support == "symmetry"]
    if isinstance(problem, MemberProblem):
        names = [
            f"member.{side}"
            for side, end in zip(("left", "right"), problem.ends, strict=True)
            if end.support == "symmetry"
        ]
    kind = "frequency" if case.analysis.type == "frequency" else "LBA"
    buckles = (case.analysis.type == "LBA" or problem.geometric) and (
        case.member is not None or has_in_plane(case.load)
    )
    if not names or not (buckles or kind == "frequency"):
        return []
    key, noun = ", ".join(names), "plate" if case.member is None else "member"
    text = f"only modes that are symmetric about this line are found; the whole {noun} may have a lower one"
    unknown = [notice("symmetry", key, text)]
    if case.analysis.mesh_size or case.analysis.terms:
        return unknown
    method = "ritz" if case.analysis.method == "ritz" else "argyris"
    kept = {key: getattr(case.analysis, key) for key in ("model", "compression_x_on")}
    rough = Analysis(type=kind, method=method, tolerance=_TOLERANCE, max_unknowns=_MOST_UNKNOWNS, **kept)
    part = case.without_imperfection().model_copy(update={"analysis": rough, "probes": {}})
    try:
        if (whole := _whole(problem, part)) is None:
            return unknown
        _log.info("looking for a mode of the whole plate that is not symmetric")
        # Beams that suit the symmetric modes may miss one in which the stiffeners sway.
        if not problem.shell and method != "ritz":
            whole = with_model(whole, choose(whole.replace({"analysis.model": None})).model)
        outcomes = analyse(whole), outcome or analyse(part)
    except CaseError:
        return unknown
    if not outcomes[1].quantities.size:
        return []
    if not outcomes[0].quantities.size:
        return unknown
    lowest, symmetric = (each.quantities[0] for each in outcomes)
    if lowest < (_LOWER if whole.analysis.model == case.analysis.model else _LOWER_BY_SHELLS) * symmetric:
        what = "first frequency" if kind == "frequency" else "buckling factor"
        text = (
            f"the whole {noun}'s first mode is not symmetric. Its {what} is about {lowest:.3g}, and this part can show"
            f" only the symmetric {symmetric:.3g}; model the whole {noun}"
        )
        # A path with a symmetric imperfection is the whole plate's until that buckles.
        standard = problem.imperfect and case.imperfection[0].shape == "standard"
        below = problem.geometric and not standard and all(0 <= target < lowest for target in problem.targets)
        return [notice("symmetry" if below else "not_symmetric", key, text)]
    if case.analysis.modes > 1 and case.analysis.type == kind:
        text = "only modes that are symmetric about this line are listed; others may lie between them"
        return [notice("symmetry", key, text)]
    return []
