"""A member from the side, with its ends, diaphragms, supports and loads."""

import numpy as np

from platemodel.arrays import Array
from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.case.structure_tables import End, Support
from platemodel.case.units import FORCE, MOMENT
from platemodel.problem.member import MemberProblem
from platemodel.structure.beams import placed
from stiffplate.drawing.svg import MOST_LABELS, Drawing, Svg, arc, around, rectangle
from stiffplate.drawing.symbols import ARROW, bearing, holds, hole_outline, load_block, support_name
from stiffplate.io.shown_units import Units
from stiffplate.standards.loads import is_loaded, total_load

# In pixels: the room for the member, and the least length of a side.
_ROOM, _LEAST = np.array([300.0, 150.0]), 44.0


def elevation(problem: MemberProblem, units: Units, zoom: float) -> Drawing:
    """Draw the view along +y, with x to the right and z up. Walls that lie behind others show through."""
    case, member, load = problem.case, problem.member, total_load(problem.case)
    levels = np.unique([end[1] for each in problem.lines.segments for end in (each.start, each.end)])
    size = np.array([problem.a, max(np.ptp(levels), problem.t)])
    scale = np.maximum((_ROOM * (zoom, 1) / size).min(), np.array([_LEAST, _LEAST if np.ptp(levels) else 6]) / size)
    svg, box = Svg(), scale * np.array([[0, 0], [1, 1]]) * size + scale * (0, levels[[0, -1]].mean() - size[1] / 2)
    svg.area(rectangle(*box), "plate")
    _walls(svg, problem, scale)
    for level in levels:
        svg.line(scale * [[0, level], [problem.a, level]], "fold")
    for x in member.diaphragms:
        svg.line(np.column_stack([[scale[0] * x] * 2, box[:, 1]]), "diaphragm")
    for x, end in zip(box[:, 0], problem.ends, strict=True):
        svg.line(np.column_stack([[x, x], box[:, 1]]), f"edge-{end.support}")
        if end.support == "simple":
            bearing(svg, np.array([x, box[0, 1]]), np.array([0.0, -1.0]))
    middle = scale[1] * problem.section.centroid[1]
    points = [_support(svg, each, box, middle, scale) for each in case.supports]
    _line_loads(svg, problem, load, scale, units)
    _end_forces(svg, problem, load, box, middle, units)
    for index, point in enumerate(points if len(points) <= MOST_LABELS else ()):
        away = (1, 1 if point[1] > middle else -1)
        svg.label(around(point, 5, away), support_name(index, case.supports[index]), "support")
    spans = [x for line in load.line_loads for x in line.x or ()]
    places = [each.x for group in (case.supports, case.stiffeners) for each in group if each.x is not None]
    if inner := {*member.diaphragms, *places, *spans} - {0, problem.a}:
        svg.chain_outside(0, -1, [0, problem.a, *inner], scale[0])
    svg.chain_outside(0, -1, [0, problem.a], scale[0], "length = ")
    svg.axes("xz")
    notes = _notes(problem, load, units) + ["The short side is drawn stretched."] * int(scale[0] != scale[1])
    return Drawing("plan", svg.markup("The member in elevation"), " ".join(notes))


def _walls(svg: Svg, problem: MemberProblem, scale: Array) -> None:
    """Draw the strakes, holes, stiffeners and patches of each wall, as they are seen from the side."""
    for flat in problem.flats:
        own, plate = flat.problem, flat.problem.case.panel
        spans = [np.transpose([each.x or (0, own.a), each.y or (0, own.b)]) for each in plate.strakes]
        shapes = [(rectangle(*span.clip(0, (own.a, own.b))), "strake") for span in spans]
        shapes += [(hole_outline(hole), "hole") for hole in plate.holes]
        for patch in total_load(own.case).patches:
            shapes.append((patch.centre + rectangle((-0.5, -0.5), (0.5, 0.5)) * patch.size, "stress"))
        shapes += [(np.array(placed(own.bounds, given), dtype=float), "stiffener") for given in own.case.stiffeners]
        for points, style in shapes:
            svg.area(flat.in_space(points)[:, ::2] * scale, style)


def _support(svg: Svg, support: Support, box: Array, middle: float, scale: Array) -> Array:
    """Draw a support, and return the point for its label."""
    (left, bottom), (right, top) = box
    level = bottom if support.at is None else scale[1] * support.at[1]
    point = np.array([0.75 * right if support.x is None else scale[0] * support.x, level])
    if support.x is None:
        svg.line([(left, level), (right, level)], "support-line")
    elif support.at is None:
        svg.line([(point[0], bottom), (point[0], top)], "support-line")
    holds(svg, support, point, "xz", np.array([-1, level - middle - 1e-6]))
    return point


def _line_loads(svg: Svg, problem: MemberProblem, load: Load, scale: Array, units: Units) -> None:
    for line in (each for each in load.line_loads if any(each.force)):
        ends = scale * np.column_stack([line.x or (0, problem.a), [line.at[1]] * 2])
        outward = np.array([0, -1.0 if line.at[1] < problem.section.centroid[1] - 1e-6 * problem.depth else 1.0])
        svg.line(ends, "load", 2)
        if line.force[1]:
            load_block(svg, ends, outward, np.full(2, -ARROW * np.sign(line.force[1]) * outward[1]))
        if len(load.line_loads) <= MOST_LABELS:
            parts = [f"F{axis} = {units.figure(f, FORCE)}" for axis, f in zip("yz", line.force, strict=True) if f]
            reaches = ARROW * bool(line.force[1]) + 1 + 16 * np.arange(4)
            svg.label([(ends.mean(axis=0) + reach * outward, outward) for reach in reaches], ", ".join(parts), "load")


def _end_forces(svg: Svg, problem: MemberProblem, load: Load, box: Array, middle: float, units: Units) -> None:
    """Draw the axial force and the moment about y on each end that is not a plane of symmetry."""
    for x, sign, end, moment in zip(box[:, 0], (-1, 1), problem.ends, pair(load.moment_y), strict=True):
        point, outward = np.array([x, middle]), np.array([sign, 0.0])
        if end.support == "symmetry":
            continue
        if moment:
            # The arc ends by pushing on the side that it compresses.
            bow = point + 4 * outward + arc(-70, 70)[:: int(np.sign(moment))] * (16 * sign, 18)
            svg.line(bow, "load")
            svg.arrow(bow[-3], bow[-1])
            point = point + 20 * outward
            svg.text(point, f"My = {units.figure(moment, MOMENT)}", "load", outward, turned=True)
            point = point + 14 * outward
        if load.axial_force:
            ends = [point + (ARROW + 4) * outward, point + 4 * outward]
            svg.arrow(*(ends if load.axial_force > 0 else ends[::-1]))
            svg.text(ends[0], f"N = {units.figure(load.axial_force, FORCE)}", "load", outward, turned=True)


def end_words(end: End) -> str:
    """Return how an end is held."""
    along = {"free": "", "straight": ", with each wall's end straight", "rigid": ", with a section that stays plane"}
    return end.support + along[end.in_plane]


def _notes(problem: MemberProblem, load: Load, units: Units) -> list[str]:
    ends = [end_words(end) for end in problem.ends]
    notes = [f"Ends: both {ends[0]}." if ends[0] == ends[1] else f"Ends: left {ends[0]}; right {ends[1]}."]
    notes += ["Grey bars are diaphragms."] * bool(problem.member.diaphragms)
    notes += ["Each support has its number and the directions that it holds."] * bool(problem.case.supports)
    unseen = {"Mz": pair(load.moment_z), "torque": (load.torque,)}
    figures = [f"{name} = {units.span(values, MOMENT)}" for name, values in unseen.items() if any(values)]
    if all(end.support == "symmetry" for end in problem.ends):
        figures += [f"My = {units.span(pair(load.moment_y), MOMENT)}"] * any(pair(load.moment_y))
        figures += [f"N = {units.figure(load.axial_force, FORCE)}"] * bool(load.axial_force)
    notes += [f"Not drawn: {', '.join(figures)}."] * bool(figures)
    notes += ["A line load's figure is its whole force."] * bool(load.line_loads)
    return notes + ["The dead load is included."] * is_loaded(problem.case.dead_load)
