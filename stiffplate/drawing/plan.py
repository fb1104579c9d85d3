"""A plate in plan, with its dimensions, supports, stiffeners and loads."""

from collections.abc import Mapping

import numpy as np

from platemodel.arrays import Array, left_of
from platemodel.case.structure_tables import Edge, Stiffener
from platemodel.problem.plate import Problem
from platemodel.results.fields import Fields
from platemodel.structure.beams import placed
from platemodel.structure.bounds import SIDES
from stiffplate.drawing.plan_loads import draw_loads
from stiffplate.drawing.svg import MOST_LABELS, Drawing, Svg, around, number, own_steel, rectangle, short
from stiffplate.drawing.symbols import cross, hole_outline, support_name
from stiffplate.io.shown_units import Units

# In pixels: the room for the plate, and the least length of a side.
_ROOM, _LEAST = np.array([270.0, 210.0]), 40.0


def plan(problem: Problem, fields: Fields | None, in_plane: Mapping[str, str], units: Units, zoom: float) -> Drawing:
    """Draw the plate. A mesh needs the `fields` of a result, since only they have its outline."""
    case, size = problem.case, np.array([problem.a, problem.b])
    scale = np.maximum((_ROOM * (zoom, zoom**0.3) / size).min(), _LEAST / size)
    svg = Svg()
    if case.panel.mesh is None:
        _rectangle(svg, problem, scale)
    else:
        assert fields is not None
        _meshed(svg, problem, fields, scale)
    lines = stiffener_lines(problem, fields)
    for given, line in zip(case.stiffeners, lines, strict=False):
        if len(welds := weld_lines(given, line)) == 2:
            svg.area(
                np.vstack([welds[0], welds[1][::-1]]).clip(problem.origin, problem.origin + size) * scale, "trough"
            )
        else:
            svg.line(line * scale, "stiffener")
    _supports(svg, problem, scale)
    notes = draw_loads(svg, problem, scale, units)
    _labels(svg, problem, lines, scale)
    for axis in (0, 1):
        ends = problem.origin[axis], problem.origin[axis] + size[axis]
        svg.chain_outside(axis, -1, ends, scale[axis], "" if case.panel.mesh else f"{'ab'[axis]} = ")
        places = [(each.x, each.y)[axis] for each in case.stiffeners]
        places += [(each.x, each.y)[axis] for each in case.supports]
        if inner := {place for place in places if place is not None} - set(ends):
            svg.chain_outside(axis, 1, [*ends, *inner], scale[axis])
    svg.axes("xy")
    notes = _edge_notes(problem, in_plane) + notes + ["The short side is drawn stretched."] * int(scale[0] != scale[1])
    return Drawing("plan", svg.markup("The plate in plan"), " ".join(notes))


def stiffener_lines(problem: Problem, fields: Fields | None) -> list[Array]:
    """Return the points along each stiffener. One on a line of a mesh is left out if there are no `fields`."""
    lines = []
    for index, given in enumerate(problem.case.stiffeners):
        if given.line is None:
            lines.append(np.array(placed(problem.bounds, given), dtype=float))
        elif fields is not None:
            lines.append(fields.stiffener_points[fields.stiffener_index == index])
    return lines


def weld_lines(given: Stiffener, line: Array) -> list[Array]:
    """Return a stiffener's line, or the two beside it on which a trapezoid stands."""
    base = None if given.section is None else given.section.base_width
    if not base or given.line is not None:
        return [line]
    run = line[1] - line[0]
    return [line + side * base / 2 * left_of(run) / np.linalg.norm(run) for side in (-1, 1)]


def _rectangle(svg: Svg, problem: Problem, scale: Array) -> None:
    size, plate = np.array([problem.a, problem.b]), problem.case.panel
    svg.area(rectangle((0, 0), size * scale), "plate")
    for strake in plate.strakes:
        low, high = np.transpose([strake.x or (0, problem.a), strake.y or (0, problem.b)]).clip(0, size) * scale
        svg.area(rectangle(low, high), "strake")
        if len(plate.strakes) <= MOST_LABELS:
            svg.text((high[0] - 14, (low[1] + high[1]) / 2), f"t = {number(strake.t)}", "soft", (-1, 0))
    for hole in plate.holes:
        svg.area(hole_outline(hole) * scale, "hole")
    for side, flange in problem.case.flanges:
        if flange is not None:
            svg.line(problem.bounds.side_ends(side) * scale, "flange")
    for side in SIDES:
        edge = problem.edge(side)
        spring = edge.rotational_spring and edge.support == "simple"
        svg.line(problem.bounds.side_ends(side) * scale, "edge-spring" if spring else f"edge-{edge.support}")


def _meshed(svg: Svg, problem: Problem, fields: Fields, scale: Array) -> None:
    """Fill the sampled triangles, and outline the sides that belong to only one of them."""
    corners = fields.points[fields.triangles]
    plain = problem.strakes.thickness(corners.mean(axis=1)) == problem.t
    for chosen, style in ((plain, "cells"), (~plain, "strake-cells")):
        svg.pieces(corners[chosen] * scale, style)
    sides = np.stack([corners, np.roll(corners, 1, axis=1)], axis=2).reshape(-1, 2, 2)
    middles = np.round((sides.mean(axis=1) - problem.origin) / (problem.a, problem.b), 7) + 0.0
    _, first, counts = np.unique(middles, axis=0, return_index=True, return_counts=True)
    svg.pieces(sides[first[counts == 1]] * scale, "fold")


def _supports(svg: Svg, problem: Problem, scale: Array) -> None:
    supports = problem.case.supports
    for index, each in enumerate(supports):
        ends = np.array(placed(problem.bounds, Stiffener(x=each.x, y=each.y)), dtype=float) * scale
        svg.line(ends, "support-line")
        if len(supports) <= MOST_LABELS:
            svg.label(around((0.25, 0.75) @ ends, 2), support_name(index, each), "support")


def _labels(svg: Svg, problem: Problem, lines: list[Array], scale: Array) -> None:
    """Number the stiffeners, and mark the probes."""
    for index, line in enumerate(lines if len(lines) <= MOST_LABELS else ()):
        point = line[len(line) // 3] if len(line) > 2 else (0.87, 0.13) @ line
        svg.label(around(point * scale, 1), f"{index}{own_steel(problem.case.stiffeners[index].fy)}", "member")
    probes = problem.case.plate_probes
    for name, place in probes.items():
        cross(svg, place * scale, "probe")
        if len(probes) <= MOST_LABELS:
            svg.label(around(place * scale, 3), short(name), "support")


def _hold(edge: Edge) -> str:
    if edge.support == "symmetry" and edge.in_plane != "fixed":
        return "held by symmetry"
    if edge.in_plane != "straight" or edge.turns is None:
        return edge.in_plane
    return "straight, turns" if edge.turns else "straight, cannot turn"


def _grouped(words: Mapping[str, str]) -> str:
    """Return the condition of each edge, with those that are alike together."""
    groups: dict[str, list[str]] = {}
    for name, condition in words.items():
        groups.setdefault(condition, []).append(name)
    return "; ".join(f"{'all' if tuple(names) == SIDES else ', '.join(names)} {each}" for each, names in groups.items())


def _edge_notes(problem: Problem, in_plane: Mapping[str, str]) -> list[str]:
    case = problem.case
    edges = {name: case.edge(name) for name in ((case.edges or ["all"]) if case.panel.mesh else SIDES)}
    supports = {name: edge.support + " with a spring" * bool(edge.rotational_spring) for name, edge in edges.items()}
    holds = in_plane or {name: _hold(edge) for name, edge in edges.items()}
    notes = [f"Edges: {_grouped(supports)}.", f"In the plane: {_grouped(holds)}."]
    notes += ["Edge stresses are drawn on the bounding box, and act on the outline."] * bool(case.panel.mesh)
    return notes + ["Green lines are supports against deflection."] * bool(case.supports)
