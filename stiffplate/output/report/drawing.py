"""The plate in plan, with its strakes, supports, stiffeners, flanges and loads."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyBboxPatch, Rectangle

from platemodel.arrays import Array
from platemodel.imperfections.shapes import alternating
from platemodel.problem.plate import Problem
from platemodel.results.fields import Fields
from platemodel.results.records import InPlaneEdge
from platemodel.structure.bounds import SIDES
from stiffplate.output.report import canvas
from stiffplate.output.report.canvas import AMBER, BLUE, GREEN, GREY, INK, Plot
from stiffplate.output.report.dimensions import dimension
from stiffplate.output.report.load_arrows import draw_loads
from stiffplate.output.report.sheet import Sheet
from stiffplate.output.summary import in_plane_words
from stiffplate.standards.loads import is_loaded, total_load

_FILL, _FLANGE = "#e4e9ef", "#8fb4de"
_STRAKE_FILLS = ("#e9dcc0", "#cfe3d2", "#dfd3e8", "#f0d3cc", "#c5ccd6")
_MOST_LABELS = 12
_SUPPORTS: dict[str, dict[str, Any]] = {
    "simple": {"linewidth": 1.6, "color": INK},
    "clamped": {"linewidth": 4.5, "color": INK},
    "spring": {"linewidth": 3.0, "color": GREY},
    "free": {"linewidth": 1.0, "color": GREY, "linestyle": ":"},
    "symmetry": {"linewidth": 1.2, "color": INK, "linestyle": "-."},
}
# A line's markers, and their places along its side.
_IN_PLANE: dict[str, tuple[dict[str, Any], Array]] = {
    "turning": ({"marker": "o", "markersize": 7, "markerfacecolor": "white"}, np.array([0.5])),
    "straight": ({"marker": "s", "markersize": 5}, np.array([0.2, 0.8])),
    "held": ({"marker": "o", "markersize": 3.5}, np.linspace(0.1, 0.9, 7)),
    "fixed": ({"marker": "x", "markersize": 6}, np.linspace(0.1, 0.9, 7)),
}


def plate_drawing(problem: Problem, fields: Fields | None, edges: Sequence[InPlaneEdge]) -> Plot:
    case = problem.case
    loads = "[load] plus [dead_load]" if is_loaded(case.dead_load) else "[load]"
    size = f"{problem.a:g} along x by {problem.b:g} along y{' overall' if case.panel.mesh else ''}, {problem.t:g} thick"
    size += " outside its strakes" if case.panel.strakes else ""
    caption = f"The plate, {size}, under {loads}. x is to the right; edge stresses are positive in compression."
    caption += _in_plane_note(problem, edges) if edges else ""
    return canvas.rendered("plate", caption + canvas.scale_note(problem), plan_figure(problem, fields, edges))


def plan_figure(problem: Problem, fields: Fields | None, edges: Sequence[InPlaneEdge]) -> Figure:
    figure = Figure((canvas.WIDTH, min(3.5, 1.1 + 3.4 * canvas.drawn_ratio(problem))), layout="constrained")
    axes = figure.add_subplot()
    axes.set_axis_off()
    canvas.keep_shape(axes, problem)
    sheet = Sheet(axes, problem)
    if problem.case.panel.mesh is None:
        _rectangle(sheet)
        _supports(sheet)
        _in_plane_edges(sheet, edges)
    else:
        assert fields is not None
        _meshed(sheet, fields)
    _flanges(sheet)
    _stiffeners(sheet, fields)
    _twist(sheet)
    _probes(sheet)
    draw_loads(sheet, total_load(problem.case))
    _dimensions(sheet)
    sheet.crop()
    handles, labels = axes.get_legend_handles_labels()
    if keys := dict(zip(labels, handles, strict=True)):
        figure.legend(keys.values(), keys, loc="outside right center")
    return figure


def _fills(problem: Problem) -> dict[float, str]:
    """A colour for each thickness."""
    others = sorted(set(problem.strakes.thicknesses.tolist()) - {problem.t})
    return {problem.t: _FILL} | {t: _STRAKE_FILLS[k % len(_STRAKE_FILLS)] for k, t in enumerate(others)}


def _meshed(sheet: Sheet, fields: Fields) -> None:
    corners, problem = fields.points[fields.triangles], sheet.problem
    thickness = problem.strakes.thickness(corners.mean(axis=1))
    for t, fill in _fills(problem).items():
        label = f"t = {t:g}" if 0 < len(problem.strakes) <= _MOST_LABELS else ""
        sheet.axes.add_collection(PolyCollection(list(corners[thickness == t]), color=fill, linewidth=0.3, label=label))
    sheet.axes.add_collection(LineCollection(list(_boundary(fields)), color=INK, linewidth=1.2))


def _rectangle(sheet: Sheet) -> None:
    axes, strakes, fills = sheet.axes, sheet.problem.strakes, _fills(sheet.problem)
    axes.add_patch(Rectangle((0, 0), *sheet.size, color=_FILL))
    for span, t in zip(strakes.spans.clip(0, sheet.size[:, None]), strakes.thicknesses.tolist(), strict=True):
        label = f"strake, t = {t:g}" if len(fills) <= 1 + len(_STRAKE_FILLS) else "strake"
        style: dict[str, Any] = {"facecolor": fills[t], "edgecolor": GREY, "linewidth": 0.5, "label": label}
        axes.add_patch(Rectangle(tuple(span[:, 0]), *np.ptp(span, axis=1), **style))
    for hole in sheet.problem.case.panel.holes:
        if hole.diameter is not None:
            axes.add_patch(Circle(hole.centre, hole.diameter / 2, facecolor="white", edgecolor=GREY))
        else:
            width, height = np.subtract(hole.size or (0, 0), 2 * hole.corner_radius)
            corner = hole.centre[0] - width / 2, hole.centre[1] - height / 2
            rounded = f"round,pad={hole.corner_radius}"
            axes.add_patch(FancyBboxPatch(corner, width, height, rounded, facecolor="white", edgecolor=GREY))


def _supports(sheet: Sheet) -> None:
    for side in SIDES:
        edge = sheet.problem.edge(side)
        label = f"{edge.support} edge" + " with spring" * bool(edge.rotational_spring)
        style = _SUPPORTS["spring" if edge.rotational_spring and edge.support == "simple" else edge.support]
        sheet.axes.plot(*sheet.along(side, np.array([0, 1])).T, label=label, **style)


def _in_plane_edges(sheet: Sheet, edges: Sequence[InPlaneEdge]) -> None:
    """A line just inside each side that is held in the plane. That a line of symmetry is held goes without saying."""
    for edge in edges:
        if edge.in_plane != "free" and edge.name in SIDES and edge.name not in sheet.problem.bounds.mirrors:
            style, places = _IN_PLANE["turning" if edge.turns else edge.in_plane]
            points = sheet.along(edge.name, np.array([0.05, *places, 0.95]), -0.25)
            label = "in the plane: " + in_plane_words(edge).replace(", bends", ",\nbends").replace(
                " with the o", "\nwith the o"
            )
            sheet.axes.plot(
                *points.T, color=GREEN, linewidth=1.6, markevery=slice(1, -1), label=label, zorder=2.2, **style
            )
            if edge.turns:
                parallel = edge.turns_with is not None and edge.name in ("right", "top")
                turned = sheet.along(
                    edge.name, np.array([0.95, 0.05] if parallel else [0.05, 0.95]), np.array([-0.47, -0.03])
                )
                sheet.axes.plot(*turned.T, "--", color=GREEN, linewidth=0.8)


def _in_plane_note(problem: Problem, edges: Sequence[InPlaneEdge]) -> str:
    names: dict[str, list[str]] = {}
    for edge in edges:
        names.setdefault(
            "held by symmetry" if edge.name in problem.bounds.mirrors else in_plane_words(edge), []
        ).append(edge.name)
    return " In the plane: " + "; ".join(f"{words} ({', '.join(each)})" for words, each in names.items()) + "."


def _dimensions(sheet: Sheet) -> None:
    """Outside the loads."""
    for axis, side in enumerate(("bottom", "right")):
        away = max(sheet.margins[side] + 0.1, 0.6) if sheet.margins[side] > 1 else 0.7
        ends = sheet.along(side, np.array([0, 1]), away)
        name = "" if sheet.problem.case.panel.mesh else f"{'ab'[axis]} = "
        dimension(sheet.axes, axis, ends[:, axis].tolist(), ends[0, 1 - axis], 1 if axis else -1, name)
        sheet.leave_room(side, away + 0.6)


def _flanges(sheet: Sheet) -> None:
    for side, flange in sheet.problem.case.flanges:
        if flange is not None:
            label = f"{side} flange {flange.width:g} x {flange.t:g}{canvas.own_steel(flange.fy)}"
            ends = sheet.along(side, np.array([0, 1]))
            sheet.axes.plot(*ends.T, color=_FLANGE, linewidth=6.5, solid_capstyle="butt", zorder=1.5, label=label)


def _stiffeners(sheet: Sheet, fields: Fields | None) -> None:
    axes, given = sheet.axes, sheet.problem.case.stiffeners
    for number, centre in enumerate(canvas.stiffener_lines(sheet.problem, fields)):
        width, line, welds = 2.4 if len(given) < 20 else 1, centre, canvas.weld_lines(given[number], centre)
        if len(welds) == 2:
            band = np.vstack([welds[0], welds[1][::-1]]).clip(sheet.low, sheet.low + sheet.size)
            axes.fill(*band.T, color=BLUE, alpha=0.16, linewidth=0)
            line = (band[:2] + band[:1:-1]) / 2
        for weld in canvas.on_plate(sheet.problem, welds):
            label = "stiffener" if len(welds) == 1 else "weld of a trapezoid"
            axes.plot(*weld.T, color=BLUE, linewidth=width / len(welds), label=label)
        if len(given) <= _MOST_LABELS:
            place = line[len(line) // 3] if len(line) > 2 else 0.85 * line[0] + 0.15 * line[1]
            text = f"{number}{canvas.own_steel(given[number].fy)}"
            axes.annotate(text, place, (3, 3 if len(welds) == 1 else -3), textcoords="offset points", color=BLUE)


def _twist(sheet: Sheet) -> None:
    """The sway of each rib's tip, as a wave about its line."""
    for twist in canvas.twists(sheet.problem):
        for number, spans in twist.ribs.items():
            rib = sheet.problem.ribs[number]
            along = np.linspace(0, rib.length, 400)
            sway = np.outer(alternating(spans, twist.waves, along)[0], 0.25 * sheet.unit * rib.across)
            wave = rib.start + np.outer(along, rib.along) - sway
            sheet.axes.plot(*wave.T, "--", color=AMBER, linewidth=0.9, label="twist, not to scale")


def _probes(sheet: Sheet) -> None:
    probes = sheet.problem.case.probes
    for name, point in probes.items():
        sheet.axes.plot(*point, "+", color=GREEN, markersize=8, label="probe")
        if len(probes) <= _MOST_LABELS:
            sheet.axes.annotate(canvas.short(name), point, (4, -10), textcoords="offset points", color=GREEN)


def _boundary(fields: Fields) -> Array:
    """(edges, 2, 2): the sides that belong to one triangle only."""
    sides = fields.points[np.stack([fields.triangles, np.roll(fields.triangles, 1, axis=1)], axis=-1)].reshape(-1, 2, 2)
    middles = np.round((sides.mean(axis=1) - fields.points.min(axis=0)) / np.ptp(fields.points, axis=0), 7) + 0.0
    _, first, counts = np.unique(middles, axis=0, return_index=True, return_counts=True)
    return sides[first[counts == 1]]
