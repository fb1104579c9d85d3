"""A member's cross-section, with its named walls, stiffeners, supports and loads."""

import numpy as np

from platemodel.arrays import Array
from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.case.units import FORCE, STRESS
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Flat
from stiffplate.drawing.section import bands, draw_steel, extremes
from stiffplate.drawing.svg import MOST_LABELS, Drawing, Svg, around, number, own_steel, short
from stiffplate.drawing.symbols import ARROW, cross, holds, load_block, support_name
from stiffplate.io.shown_units import Units
from stiffplate.standards.loads import total_load

_ROOM = np.array([300.0, 190.0])  # In pixels.
_MOST_STOPS = 8


def member_section(problem: MemberProblem, units: Units, zoom: float) -> Drawing:
    """Draw the cut at mid-length, seen from the right end, with the supports and loads of the whole length."""
    size = np.ptp(np.vstack([extremes(flat) for flat in problem.flats]), axis=0).clip(problem.t)
    scale, svg = float((_ROOM * (zoom, zoom**0.5) / size).min()), Svg()
    for flat in problem.flats:
        draw_steel(svg, flat, scale * np.eye(2))
    centroid, load = scale * problem.section.centroid, total_load(problem.case)
    cross(svg, centroid, "dimension")
    supports = [(k, each, scale * np.array(each.at)) for k, each in enumerate(problem.case.supports) if each.at]
    for _, each, point in supports:
        holds(svg, each, point, "yz", point - centroid - 1e-6)
    labels = _loads(svg, problem, load, scale, units)
    _name_walls(svg, problem, scale)
    # Supports at several x share one point of the section.
    shared = {each.at: sum(other.at == each.at for _, other, _ in supports) for _, each, _ in supports}
    for at in shared if len(shared) <= MOST_LABELS else ():
        numbers = [k for k, each, _ in supports if each.at == at]
        listed = ", ".join(f"S{k}" for k in numbers[:3]) + ", \N{HORIZONTAL ELLIPSIS}" * (len(numbers) > 3)
        text = listed if len(numbers) > 1 else support_name(numbers[0], problem.case.supports[numbers[0]])
        svg.label(around(scale * np.array(at), 7), text, "support")
    for places, text in labels if len(labels) <= MOST_LABELS else ():
        svg.label(places, text, "load")
    _number_stiffeners(svg, problem, scale)
    corners = np.array([end for each in problem.lines.segments for end in (each.start, each.end)])
    for axis, stops in enumerate(map(np.unique, corners.T)):
        if 2 < len(stops) <= _MOST_STOPS:
            svg.chain_outside(axis, -1, stops, scale)
        svg.chain_outside(axis, -1, stops[[0, -1]], scale)
    svg.axes("yz")
    caption = "The section to scale, seen from the right end. Dimensions are to centre lines; + is the centroid."
    return Drawing("section", svg.markup("The cross-section"), caption)


def _beside(flat: Flat, span: tuple[float, float], centroid: Array, scale: float) -> list[tuple[Array, Array]]:
    """Return places for a label along part of a wall: first close by on its outer face, and then further off."""
    normal = flat.axes[2, 1:]
    outward = normal if normal @ (flat.origin[1:] - centroid) > 0 else -normal
    along = np.interp((0.5, 0.3, 0.7, 0.15, 0.85, 0, 1), (0, 1), span)
    points = scale * flat.in_section(np.column_stack([along, 0 * along]))
    gaps = scale * flat.problem.t / 2 + np.array([3, ARROW + 6, ARROW + 22])
    return [(point + gap * away, away) for gap in gaps for away in (outward, -outward) for point in points]


def _widest(problem: MemberProblem, wall: int) -> Flat:
    return max((flat for flat in problem.flats if flat.wall == wall), key=lambda flat: flat.problem.b)


def _name_walls(svg: Svg, problem: MemberProblem, scale: float) -> None:
    walls, centroid = problem.member.walls, problem.section.centroid
    for index, wall in enumerate(walls if len(walls) <= MOST_LABELS else ()):
        flat = _widest(problem, index)
        own = [band for each in problem.flats if each.wall == index for band in bands(each.problem)]
        thicknesses = " / ".join(list(dict.fromkeys(number(t) for *_, t in own))[:4])
        text = f"{short(wall.name)}, t = {thicknesses}{own_steel(wall.fy)}"
        svg.label(_beside(flat, (0, flat.problem.b), centroid, scale), text)


def _number_stiffeners(svg: Svg, problem: MemberProblem, scale: float) -> None:
    for flat in problem.flats if len(problem.case.stiffeners) <= MOST_LABELS else ():
        for index, given in zip(flat.problem.stiffener_numbers or (), flat.problem.case.stiffeners, strict=True):
            if given.y is not None:
                side, height = -1 if given.side == "-z" else 1, 0.0 if given.section is None else given.section.h
                tip = scale * flat.in_section(np.array([given.y, side * (height + flat.problem.t / 2)]))
                svg.label(around(tip, 2, side * flat.axes[2, 1:]), f"{index}{own_steel(given.fy)}", "member")


def _loads(
    svg: Svg, problem: MemberProblem, load: Load, scale: float, units: Units
) -> list[tuple[list[tuple[Array, Array]], str]]:
    """Draw the pressures, patches and line loads. Return the places and the text of their labels."""
    labels, centroid = [], problem.section.centroid
    numbers = {wall.name: index for index, wall in enumerate(problem.member.walls)}

    def press(flat: Flat, span: tuple[float, float], value: float) -> None:
        """The arrows stand on the outer face, and point along the wall's +z if the value is positive."""
        point, outward = _beside(flat, span, centroid, scale)[0]
        ends = point + scale * np.ptp(span) * np.outer((-0.5, 0.5), flat.axes[1, 1:])
        load_block(svg, ends, outward, np.full(2, -0.6 * ARROW * np.sign(value) * (outward @ flat.axes[2, 1:])))

    for each in load.wall_pressures:
        for flat in (flat for flat in problem.flats if flat.wall == numbers[each.wall]):
            press(flat, (0, flat.problem.b), max(pair(each.pressure), key=abs))
        flat = _widest(problem, numbers[each.wall])
        text = f"p = {units.span(pair(each.pressure), STRESS)}"
        labels.append((_beside(flat, (0, flat.problem.b), centroid, scale), text))
    for flat in problem.flats:
        for patch in total_load(flat.problem.case).patches:
            span = patch.centre[1] - patch.size[1] / 2, patch.centre[1] + patch.size[1] / 2
            press(flat, span, patch.force)
            labels.append((_beside(flat, span, centroid, scale), f"F = {units.figure(patch.force, FORCE)}"))
    for line in (each for each in load.line_loads if any(each.force)):
        point, size = scale * np.array(line.at), float(np.hypot(*line.force))
        direction = np.divide(line.force, size)
        # It hangs from its point where pushing would run it through the section.
        away = direction if direction @ (line.at - centroid) > 1e-6 * problem.depth else -direction
        ends = [point + 2 * away, point + (ARROW + 8) * away]
        svg.arrow(*(ends if away @ direction > 0 else ends[::-1]))
        labels.append((around(ends[1], 1, away), f"F = {units.figure(size, FORCE)}"))
    return labels
