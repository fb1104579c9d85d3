"""The buckling curve of a whole member, by EN 1993-1-1 tables 6.2 and 6.4, and its bow by table 5.1.

Every section counts as welded, since a case does not say how its member was made.
"""

from typing import Literal, TypeAlias

import numpy as np

from platemodel.arrays import Array
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.structure.bounds import ends_of

Curve: TypeAlias = Literal["b", "c", "d"]

ALPHA: dict[Curve, float] = {"b": 0.34, "c": 0.49, "d": 0.76}
"""The imperfection factors of table 6.1."""
BOW: dict[Curve, float] = {"b": 250.0, "c": 200.0, "d": 150.0}
"""A member's length over its bow, from the column of table 5.1 for elastic analysis."""
_THICK = 40.0


def principal_directions(problem: Problem | MemberProblem) -> Array:
    """Return as rows the directions in space in which it bends about its minor axis, and about its major one."""
    if isinstance(problem, Problem):
        return np.eye(3)[[2, 1 - length_axis(problem)]]
    inertia = problem.section.inertia
    if abs(inertia[0, 1]) <= 1e-6 * inertia.trace():  # Equal second moments would leave the axes to rounding.
        return np.eye(3)[1 + np.argsort(inertia.diagonal().round(3), kind="stable")]
    return np.pad(np.linalg.eigh(inertia)[1].T, ((0, 0), (1, 0)))


def length_axis(problem: Problem | MemberProblem) -> int:
    """Return the axis along which it is a member: x, but a plate without flanges may be one along y."""
    if isinstance(problem, MemberProblem) or problem.case.flanges:
        return 0
    longer = int(problem.b > problem.a)
    return next((axis for axis in (longer, 1 - longer) if has_free_sides(problem, axis)), longer)


def has_free_sides(problem: Problem, axis: int) -> bool:
    """Return whether nothing holds a plate along an axis, so that it spans that way as a column does."""
    sides = {problem.edge(side).support for side in ends_of(1 - axis)}
    framed = any((each.y, each.x)[axis] is not None for each in problem.case.supports)
    return "free" in sides and sides <= {"free", "symmetry"} and not framed


def is_closed(problem: Problem | MemberProblem) -> bool:
    """Return whether the walls form a cell, which takes as many parts between welds as there are ends of parts."""
    if isinstance(problem, Problem):
        return False
    places = [(flat, np.unique([0.0, flat.problem.b, *flat.welds])) for flat in problem.flats]
    ends = np.vstack([flat.in_section(np.outer(along, (1, 0))) for flat, along in places])
    same = np.linalg.norm(ends[:, None] - ends, axis=2) <= 1e-6 * problem.depth
    return len(ends) - len(places) >= len(np.unique(same.argmax(axis=1)))


def _is_an_i(problem: Problem | MemberProblem) -> bool:
    """Return whether it is an open section with a web between the middles of two flanges."""
    if isinstance(problem, Problem):
        return all(flange for _, flange in problem.case.flanges)
    flanges = [flat for flat in problem.flats if any(abs(each / flat.problem.b - 0.5) < 0.1 for each in flat.welds)]
    return len(problem.flats) == 3 and len(flanges) == 2


def flexural_curve(problem: Problem | MemberProblem, major: bool) -> Curve:
    """Return b for a box and for an I-section's major axis, and else c. Over 40 thick, an I takes the next curve."""
    if is_closed(problem):
        return "b"
    if not _is_an_i(problem):
        return "c"
    flanges = [flange.t for _, flange in problem.case.flanges if flange]
    curves: tuple[Curve, Curve] = ("b", "c") if major else ("c", "d")
    return curves[max(flanges or [flat.problem.t for flat in problem.flats]) > _THICK]


def lateral_torsional_curve(problem: Problem | MemberProblem) -> Curve:
    """Return c for an I-section that is at most twice as deep as its narrower flange is wide, and else d."""
    if not _is_an_i(problem):
        return "d"
    if isinstance(problem, Problem):
        depth, width = problem.b, min(flange.width for _, flange in problem.case.flanges if flange)
    else:
        web, *flanges = sorted(problem.flats, key=lambda flat: -len(flat.welds))
        depth = web.problem.b + sum(each.problem.t for each in flanges) / 2
        width = min(each.problem.b for each in flanges)
    return "c" if depth <= 2 * width else "d"
