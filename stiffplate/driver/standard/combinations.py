"""The combinations of EN 1993-1-5 C.5: each imperfection leads in turn with the others at 70%, in both signs."""

from dataclasses import dataclass
from math import inf

import numpy as np

from platemodel.case.tables import Load
from platemodel.imperfections.shapes import PlateShape, ShapeSum, Twist, shape_of, sine
from platemodel.kinematics import InitialShape
from platemodel.notices import Notice, notice
from platemodel.problem.plate import Problem, has_in_plane
from platemodel.results.records import Mode
from platemodel.structure.bounds import SIDES
from platemodel.structure.residual import stiffener_welds
from stiffplate.driver.imperfection import buckling_case
from stiffplate.driver.standard.shapes import (
    BOW,
    LOCAL,
    TWIST,
    Buckle,
    WallWaves,
    bow_shape,
    camber_shape,
    shorter_span,
    subpanel_shape,
)
from stiffplate.driver.standard.stiffeners_mode import stiffeners_mode
from stiffplate.standards.loads import as_edge_stresses, total_load
from stiffplate.standards.subpanels import subpanels

_ACCOMPANYING = 0.7
# Where stiffeners make no grid of subpanels, so many buckling modes stand in for their shapes.
_MODES_WITHOUT_GRID = 4
# A mode within this factor of the first may be the worse imperfection. A plain plate is searched for so many.
_CLOSE, _CLOSE_MODES = 1.1, 3


@dataclass(frozen=True, eq=False)
class Combination:
    name: str
    shape: ShapeSum


def combinations(problem: Problem, buckle: Buckle) -> tuple[list[Combination], list[Notice]]:
    """With warnings about them. `buckle` makes a refined buckling analysis."""
    case, warnings = problem.case, []
    parts: dict[str, InitialShape] = {}
    rectangle = case.panel.mesh is None
    in_grid = [
        beam
        for axis in (0, 1)
        for each in stiffener_welds(problem.bounds, problem.beams, axis).values()
        for beam in each
    ]
    off_grid = [beam.key for beam in problem.beams if not rectangle or beam not in in_grid]
    if off_grid:
        text = (
            "it does not span a rectangle along x or y, so the standard imperfections give it and its subpanels only"
            f" the shapes of the first {_MODES_WITHOUT_GRID} buckling modes"
        )
        warnings.append(notice("imperfection", ", ".join(off_grid), text))
    if off_grid:
        modes = _modes(problem, buckle, _MODES_WITHOUT_GRID)
    else:
        modes = _modes(problem, buckle, 1 if problem.beams or problem.ribs else _CLOSE_MODES, _CLOSE)

    local, first, other_bow = None, 1, None
    if rectangle and problem.beams:
        load = total_load(as_edge_stresses(case))
        local = subpanel_shape(problem, load, buckle)
        if (bow := bow_shape(problem, load)) is not None:
            parts["bow"] = bow
            if not any(mode.name == "overall" for _, mode in modes):
                other_bow = stiffeners_mode(problem, load, buckle, bow)
    elif modes and modes[0][1].name == "plate":  # The plate is its own subpanel.
        local, first = modes.pop(0)[0], 2
    elif rectangle:
        local = subpanel_shape(problem, total_load(as_edge_stresses(case)), buckle)
    if rectangle and not problem.beams and (bow := bow_shape(problem, case.load)) is not None:
        parts["bow"] = bow
    walls = WallWaves(problem)
    terms = [*([] if local is None else [local]), *([walls] if walls.exists else [])]
    if terms:
        parts["local"] = ShapeSum(tuple((1.0, each) for each in terms))
    if (twist := Twist(problem, 1)).ribs:
        parts["twist"] = ShapeSum(((TWIST, twist),))
    if not parts and not modes:  # Nothing is compressed, so any small shape will do.
        parts["local"] = ShapeSum(((LOCAL * min(problem.a, problem.b), PlateShape(problem, sine(problem, (1, 1)))),))

    found = []
    # An angle's twist goes with its bow in one sense, and against it in the other.
    senses = (1, -1) if "bow" in parts and any(rib.shape == "angle" for rib in problem.ribs) else (1,)
    for leading in parts:
        for sign in (1, -1):
            for sense in senses:
                sizes = {name: sign * (1 if name == leading else _ACCOMPANYING) for name in parts}
                sizes |= {"twist": sense * sizes["twist"]} if "twist" in sizes else {}
                found.append(_combined(sizes, parts))
    if (camber := camber_shape(problem)) is not None:
        # A column bows one way at a time, by EN 1993-1-1 5.3.2(8). Its own mode in the plane would only repeat this.
        modes = [(shape, mode) for shape, mode in modes if not _is_in_plane(shape, mode)]
        for sign in (1, -1):
            sizes = {"camber": sign, **{other: sign * _ACCOMPANYING for other in parts if other != "bow"}}
            found.append(_combined(sizes, parts | {"camber": camber}))
    rivals = [
        (f"mode {number} ({mode.name})", shape, "bow" if mode.name in ("overall", "lateral-torsional") else "local")
        for number, (shape, mode) in enumerate(modes, first)
    ]
    rivals += [] if other_bow is None else [("stiffeners' mode", other_bow, "bow")]
    for name, shape, kind in rivals:
        # A mode takes the place of the shapes of its own kind.
        for sign in (1, -1):
            sizes = {name: sign, **{other: sign * _ACCOMPANYING for other in parts if other != kind}}
            found.append(_combined(sizes, parts | {name: shape}))
    return found, warnings


def _is_in_plane(shape: InitialShape, mode: Mode) -> bool:
    peak = np.array([mode.peak])
    return mode.name == "overall" and bool(np.abs(shape.in_plane(peak)).max() > 10 * abs(shape(peak).w[0]))


def _combined(sizes: dict[str, float], parts: dict[str, InitialShape]) -> Combination:
    ordered = sorted(sizes.items(), key=lambda each: -abs(each[1]))
    name = ", ".join(f"{size:+g} {part}" for part, size in ordered)
    return Combination(name, ShapeSum(tuple((size, parts[part]) for part, size in ordered)))


def _modes(problem: Problem, buckle: Buckle, count: int, reach: float = inf) -> list[tuple[InitialShape, Mode]]:
    """The whole structure's first modes, each at the amplitude of its kind. They find what no subpanel alone shows.

    Those whose factor is more than `reach` times the first are left out.
    """
    if not any(map(has_in_plane, problem.loads)):
        return []
    outcome = buckle(buckling_case(problem.case, count, tolerance=0.01))
    if outcome.mode_shapes is None:
        return []
    recovery, found = outcome.system.recovery(), []
    vectors = outcome.mode_shapes[:, : np.count_nonzero(outcome.quantities <= reach * outcome.quantities[0])]
    for vector, mode in zip(vectors.T, recovery.modes(vectors), strict=True):
        surface, peak = recovery.mode_surface(vector)
        shape: InitialShape = ShapeSum(((_amplitude(problem, mode) / peak, shape_of(problem, surface)),))
        # The beam model measures a tripping mode by the plate, which hardly moves. Its twist is tried anyway.
        if problem.shell or mode.name != "tripping":
            found.append((shape, mode))
    return found


def _amplitude(problem: Problem, mode: Mode) -> float:
    whole = min(problem.a, problem.b)
    edges = [problem.edge(side) for side in SIDES]
    if problem.case.panel.mesh is not None:
        # The bounding box is a span only between supports. With a free edge the longer side may be the span.
        if any(edge.support == "free" for edge in problem.case.edges.values()):
            whole = max(
                whole, min(shorter_span(problem.bounds.extents, edges), TWIST / LOCAL * max(problem.a, problem.b))
            )
        return (BOW if mode.name == "overall" else LOCAL) * whole
    if mode.name in ("overall", "lateral-torsional"):
        held = [edge if edge.support != "free" else None for edge in edges]
        unbraced = any(edge.support == "free" for edge in edges[2:])
        return BOW * (problem.bounds.whole(0)[1] if unbraced else shorter_span(problem.bounds.extents, held))
    if mode.name != "plate":
        rib = min(problem.ribs, key=lambda each: abs(each.coordinates(np.array(mode.peak))[1]))
        if mode.name == "stiffener wall" and rib.shape != "flat":
            return LOCAL * max(strip.width for strip in rib.strips)
        return TWIST * rib.height
    flanges = dict(problem.case.flanges)
    for panel in subpanels(problem, Load(), problem.shell):
        if all(low <= place <= high for low, place, high in zip(panel.low, mode.peak, panel.high, strict=True)):
            sides = [None if flanges.get(side) else edge for side, edge in zip(SIDES, panel.edges, strict=True)]
            whole = min(shorter_span(panel.size, sides), TWIST / LOCAL * max(problem.a, problem.b))
    return LOCAL * whole
