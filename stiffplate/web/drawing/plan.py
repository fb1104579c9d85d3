"""The plate in plan, with its dimensions, supports, stiffeners and loads."""

from collections.abc import Callable

import numpy as np

from platemodel.arrays import Array, left_of
from platemodel.case.tables import Edge, Hole, Load, pair
from platemodel.problem.plate import Problem
from platemodel.structure.beams import placed
from platemodel.structure.bounds import OUTWARD, SIDES
from stiffplate.standards.loads import is_loaded
from stiffplate.web.drawing.svg import Svg, arc, number, rectangle

# In pixels: the room for the plate, the least length of a side, and the arrow of the largest stress.
_ROOM, _LEAST, _ARROW = np.array([270.0, 210.0]), 40.0, 24.0
_MOST_LABELS = 12


def plan(problem: Problem) -> tuple[str, str]:
    """The SVG of a rectangular plate, and a caption with what it does not draw."""
    size = np.array([problem.a, problem.b])
    scale = np.maximum((_ROOM / size).min(), _LEAST / size)
    svg = Svg()
    _plate(svg, problem, scale)
    _stiffeners(svg, problem, scale)
    _inner_loads(svg, problem.case.load, size * scale, scale)
    reach = _edge_loads(svg, problem, scale)
    svg.chain(0, -reach["bottom"], [0, problem.a], scale[0], -1, "a = ")
    svg.chain(1, -reach["left"], [0, problem.b], scale[1], -1, "b = ")
    for axis, side in enumerate(("top", "right")):
        places = {place for each in problem.case.stiffeners if (place := (each.x, each.y)[axis]) is not None}
        if len(stops := sorted({0.0, size[axis], *places})) > 2:
            svg.chain(axis, (size * scale)[1 - axis] + reach[side], stops, scale[axis], 1)
    corner = -np.array([reach["left"], reach["bottom"]]) - 10
    for name, direction in zip("xy", np.eye(2), strict=True):
        svg.arrow(corner, corner + 16 * direction, "dimension")
        svg.text(corner + 12 * direction - 2 * direction[::-1], name, "soft", -direction[::-1])
    notes = _notes(problem) + ["The short side is drawn stretched."] * int(scale[0] != scale[1])
    return svg.markup("The plate in plan"), " ".join(notes)


def _plate(svg: Svg, problem: Problem, scale: Array) -> None:
    size, plate = np.array([problem.a, problem.b]), problem.case.panel
    svg.area(rectangle((0, 0), size * scale), "plate")
    for strake in plate.strakes:
        low, high = np.transpose([strake.x or (0, problem.a), strake.y or (0, problem.b)]) * scale
        svg.area(rectangle(low, high), "strake")
        if len(plate.strakes) <= _MOST_LABELS:
            svg.text((high[0] - 14, (low[1] + high[1]) / 2), f"t = {number(strake.t)}", "soft", (-1, 0))
    for hole in plate.holes:
        svg.area(_outline(hole) * scale, "hole")
    for side, flange in problem.case.flanges:
        if flange is not None:
            svg.line(problem.bounds.side_ends(side) * scale, "flange")
    for side in SIDES:
        edge = problem.edge(side)
        spring = edge.rotational_spring and edge.support == "simple"
        svg.line(problem.bounds.side_ends(side) * scale, "edge-spring" if spring else f"edge-{edge.support}")


def _outline(hole: Hole) -> Array:
    radius = hole.corner_radius if hole.diameter is None else hole.diameter / 2
    core = np.zeros(2) if hole.size is None else np.divide(hole.size, 2) - radius
    corners = enumerate(((1, 1), (-1, 1), (-1, -1), (1, -1)))
    return hole.centre + np.vstack([core * signs + radius * arc(90 * k, 90 * k + 90) for k, signs in corners])


def _stiffeners(svg: Svg, problem: Problem, scale: Array) -> None:
    stiffeners = problem.case.stiffeners
    for index, given in enumerate(stiffeners):
        ends = np.array(placed(problem.bounds, given), dtype=float)
        if given.section is not None and given.section.base_width:
            run = ends[1] - ends[0]
            half = given.section.base_width / 2 * left_of(run) / np.hypot(*run)
            svg.area(np.vstack([ends + half, ends[::-1] - half]).clip(0, (problem.a, problem.b)) * scale, "trough")
        else:
            svg.line(ends * scale, "stiffener")
        if len(stiffeners) <= _MOST_LABELS:
            svg.text((0.87, 0.13) @ ends * scale, str(index), "member", (1, 1))


def _inner_loads(svg: Svg, load: Load, size: Array, scale: Array) -> None:
    """Shear, drawn just inside the edges, and the patches."""
    left, right = pair(load.moment)
    # A moment that grows to the right is balanced by a negative shear stress.
    shears = {"\N{GREEK SMALL LETTER TAU}": load.shear, "V": (left - right) * scale[0] / size[0]}
    for row, (name, value) in enumerate((name, value) for name, value in shears.items() if value):
        for side in SIDES:
            outward = np.array(OUTWARD[side])
            middle = size / 2 + (size / 2 - 8 - 7 * row) * outward
            half = np.sign(value) * outward[::-1] * np.minimum(0.2 * size, 26)
            svg.arrow(middle - half, middle + half)
        svg.text((size[0] / 2, size[1] - 18 - 14 * row), f"{name} = {number(value)}", "load inside", (0, -1))
    for patch in load.patches:
        centre, half = patch.centre * scale, patch.size * scale / 2
        svg.area(rectangle(centre - half, centre + half), "stress")
        svg.text(centre, number(patch.force), "load")


def _edge_stresses(problem: Problem) -> dict[str, Array]:
    """The compression at the two ends of each side, with that of the axial force and the moment."""
    load, stresses = problem.load("load"), {}
    for side in SIDES:
        stresses[side] = np.array(pair(load.compression_x if side in SIDES[:2] else load.compression_y))
        if side in SIDES[:2] and any(pair(load.moment)):
            ends = np.array(sorted(problem.bounds.side_ends(side)))
            stresses[side] = stresses[side] - problem.girder.gradient_stress(load, ends)
    return stresses


def _edge_loads(svg: Svg, problem: Problem, scale: Array) -> dict[str, float]:
    """Returns how far from each side its dimension line must lie."""
    stresses, reach = _edge_stresses(problem), dict.fromkeys(SIDES, 14.0)
    largest = np.abs(list(stresses.values())).max()
    for side, values in stresses.items():
        outward = np.array(OUTWARD[side], dtype=float)
        ends = np.array(sorted(problem.bounds.side_ends(side))) * scale + 4 * outward
        along = np.abs(outward[::-1])
        if np.abs(values).max() > 1e-9 * largest:
            lengths = _ARROW * values / largest
            _stress_block(svg, ends, outward, lengths)
            labels = zip(ends, values, (along, -along), strict=True) if values[0] != values[1] else None
            for point, value, inward in labels or [(ends.mean(axis=0), values[0], 0 * along)]:
                text = number(float(f"{value:.4g}")) if abs(value) > 1e-9 * largest else "0"
                svg.text(point + np.abs(lengths).max() * outward, text, "load", outward + inward, side in SIDES[:2])
            reach[side] += np.abs(lengths).max() + 14
        patches = [patch for patch in problem.case.load.edge_patches if patch.edge == side]
        for patch in patches:
            span = ends[0] + np.outer(patch.centre + np.array([-0.5, 0.5]) * patch.length, along * scale)
            _stress_block(svg, span, outward, np.full(2, _ARROW * np.sign(patch.force)))
            svg.text(
                span.mean(axis=0) + _ARROW * outward, f"F = {number(patch.force)}", "load", outward, side in SIDES[:2]
            )
            reach[side] = _ARROW + 28
    return reach


def _stress_block(svg: Svg, ends: Array, outward: Array, lengths: Array) -> None:
    """Arrows towards the plate in compression, and away from it in tension."""
    zero = [lengths[0] / (lengths[0] - lengths[1])] if lengths[0] * lengths[1] < 0 else []

    def feet_and_tops(fractions: Array) -> tuple[Array, Array, Array]:
        weights = np.column_stack([1 - fractions, fractions])
        return weights @ ends, weights @ ends + np.outer(np.abs(weights @ lengths), outward), weights @ lengths

    svg.area(np.vstack([ends[::-1], feet_and_tops(np.array([0, *zero, 1]))[1]]), "stress")
    count = 2 + int(np.hypot(*(ends[1] - ends[0])) / 22)
    for foot, top, length in zip(*feet_and_tops(np.linspace(0, 1, count)), strict=True):
        svg.arrow(*((top, foot) if length > 0 else (foot, top)))


def _support(edge: Edge) -> str:
    return edge.support + " with a spring" * bool(edge.rotational_spring)


def _hold(edge: Edge) -> str:
    if edge.support == "symmetry" and edge.in_plane != "fixed":
        return "held by symmetry"
    if edge.in_plane != "straight" or edge.turns is None:
        return edge.in_plane
    return "straight, turns" if edge.turns else "straight, cannot turn"


def _by_side(problem: Problem, words: Callable[[Edge], str]) -> str:
    groups: dict[str, list[str]] = {}
    for side in SIDES:
        groups.setdefault(words(problem.edge(side)), []).append(side)
    return "; ".join(f"{', '.join(sides) if len(sides) < 4 else 'all'} {name}" for name, sides in groups.items())


def _notes(problem: Problem) -> list[str]:
    case = problem.case
    notes = [f"Edges: {_by_side(problem, _support)}.", f"In the plane: {_by_side(problem, _hold)}."]
    left, right = pair(case.load.moment)
    if case.load.axial_force or left or right:
        notes.append("The stresses include those of N and M.")
    if left != right:
        notes.append("V is the shear force from M's gradient.")
    if any(pressures := pair(case.load.pressure)):
        notes.append(f"Pressure along +z: {' to '.join(map(number, dict.fromkeys(pressures)))}.")
    if is_loaded(case.dead_load):
        notes.append("The dead load acts too, and is not drawn.")
    return notes
