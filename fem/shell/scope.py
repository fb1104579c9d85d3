"""What the shell model cannot represent, and where it has to assume how ribs are joined."""

from itertools import combinations, permutations

import numpy as np

from platemodel.errors import Unsupported
from platemodel.notices import Remarks
from platemodel.problem.plate import Problem
from platemodel.structure.ribs import Rib


def require_supported(problem: Problem) -> None:
    """Raise `Unsupported` for a stiffener of one flat that the shell model cannot raise on it."""
    for beam in problem.beams:
        if beam.line is not None and beam.given.section is not None and beam.given.section.shape != "tube":
            raise Unsupported(f"{beam.key}.line", "the shell model places a section by y, x, or start and end")
    for trough, other in permutations(problem.ribs, 2):
        if trough.shape == "trapezoid" and _same_face(trough, other) and abs(trough.along @ other.across) < 1e-9:
            along, across = trough.coordinates(np.array([other.start, other.end]))
            roots = across[0] + np.array(other.roots) * (trough.across @ other.across)
            beside = along.max() > problem.t and along.min() < trough.length - problem.t
            if beside and np.any(
                (roots > trough.roots[0] + problem.t / 2) & (roots < trough.roots[-1] - problem.t / 2)
            ):
                raise Unsupported(other.key, f"it stands within the trapezoid {trough.key}")


def _same_face(first: Rib, second: Rib) -> bool:
    return any(one.end[1] * two.end[1] > 0 for one in first.strips for two in second.strips)


def _meet(first: Rib, second: Rib, slack: float) -> bool:
    """Return whether the lines of two ribs cross or touch at an angle."""
    for one, other in ((first, second), (second, first)):
        across = one.coordinates(np.array([other.start, other.end]))[1]
        if np.ptp(across) < slack or across.min() > slack or across.max() < -slack:
            return False
    return _same_face(first, second)


def crossing_remarks(problem: Problem, on_grid: bool) -> Remarks:
    """Say how the model joins the stiffeners of one flat that meet, where a real joint may be otherwise."""
    pairs = [pair for pair in combinations(problem.ribs, 2) if _meet(*pair, problem.t / 2)]
    closed = dict.fromkeys(each.key for pair in pairs for each in pair if each.shape == "trapezoid")
    flanged = dict.fromkeys(each.key for pair in pairs for each in pair if each.shape in ("tee", "angle"))
    if closed and on_grid:
        text = "a crossing wall is taken to go on inside the trapezoid, and to be welded all round"
        yield ", ".join(closed), f"{text}. One that is cut out there is less stiff"
    elif closed or (flanged and not on_grid):
        text = "with holes, a mesh or a sloping stiffener, stiffeners that meet are joined only by the plate"
        yield ", ".join(closed | flanged), f"{text} and by their upright webs. Welding the rest would stiffen them"
