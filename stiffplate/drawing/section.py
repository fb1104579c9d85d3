"""The cross-section of a plate or a girder, the steel of any flat part, and each kind of stiffener by itself."""

import numpy as np

from platemodel.arrays import Array
from platemodel.case.load_tables import Load
from platemodel.case.schema import Case
from platemodel.case.structure_tables import Plate, Section, Stiffener
from platemodel.problem.plate import Flat, Problem
from stiffplate.drawing.svg import MOST_LABELS, Drawing, Svg, number, own_steel
from stiffplate.drawing.symbols import bearing

UPRIGHT = np.array([[0.0, 1.0], [-1.0, 0.0]])
"""Takes a girder's (y, z) to the paper, with its web standing."""
# In pixels: the room along the plate and across it, for a deck that lies and for a girder that stands.
_LYING, _STANDING, _DETAIL = (370.0, 90.0), (200.0, 110.0), (100.0, 70.0)


def draw_steel(svg: Svg, flat: Flat, paper: Array) -> None:
    """Draw a flat plate at mid-length, with each stiffener that runs along x. `paper` takes (y, z) to pixels."""
    problem, scale = flat.problem, float(np.hypot(*paper[0]))
    for *ends, t in _rib_walls(problem):
        svg.line(flat.in_section(np.reshape(ends, (2, 2))) @ paper, "rib", max(scale * t, 1.5))
    for y, z, radius, t in _tubes(problem):
        svg.circle(flat.in_section(np.array([y, z])) @ paper, scale * (radius - t / 2), "rib", max(scale * t, 1.5))
    for start, end, t in bands(problem):
        svg.line(flat.in_section(np.array([[start, 0], [end, 0]])) @ paper, "wall", max(scale * t, 2))
    for given in problem.case.stiffeners:
        if given.section is None and given.y is not None:
            svg.circle(flat.in_section(np.array([given.y, 0])) @ paper, 3.5, "beam")


def extremes(flat: Flat) -> Array:
    """Return (n, 2) points of the section between which all of a flat plate and its stiffeners lie."""
    problem = flat.problem
    tubes = [(y + dy * r, z + dz * r) for y, z, r, _ in _tubes(problem) for dy in (-1, 1) for dz in (-1, 1)]
    ends = [(problem.origin[1], 0), (problem.origin[1] + problem.b, 0), *tubes]
    return flat.in_section(np.vstack([ends, _rib_walls(problem)[:, :4].reshape(-1, 2)]))


def bands(problem: Problem) -> list[tuple[float, float, float]]:
    """Return the start, the end and the thickness of each strip of the plate at mid-length."""
    x, y = problem.origin
    lines = np.array([y, *problem.strakes.jumps(1), y + problem.b])
    middles = np.column_stack([np.full(len(lines) - 1, x + problem.a / 2), (lines[:-1] + lines[1:]) / 2])
    return list(zip(lines[:-1].tolist(), lines[1:].tolist(), problem.strakes.thickness(middles).tolist(), strict=True))


def plate_section(problem: Problem, zoom: float) -> Drawing:
    """Draw the cut at mid-length, seen from the right. A girder stands upright."""
    case, upright, flat = problem.case, bool(problem.case.flanges), Flat(problem)
    levels, room = extremes(flat)[:, 1], _STANDING if upright else _LYING
    scale = (zoom**0.5 if upright else zoom) * min(room[0] / problem.b, room[1] / max(np.ptp(levels), problem.t))
    turn = UPRIGHT if upright else np.eye(2)
    svg, (along, across), paper = Svg(), turn, scale * turn
    draw_steel(svg, flat, paper)
    bare = across * (1 if -levels.min() > levels.max() else -1)  # The face with less on it takes the text.
    supports = [each for each in case.supports if each.y is not None]
    for each in supports:
        bearing(svg, scale * (each.y or 0.0) * along + bare, bare, each.spring is not None)
    for start, end, t in strips if len(strips := bands(problem)) <= MOST_LABELS else ():
        places = np.interp((0.5, 0.35, 0.65, 0.2, 0.8), (0, 1), (start, end))
        svg.label([(scale * (y * along + t / 2 * bare) + 2 * bare, bare) for y in places], f"t = {number(t)}")
    for side, flange in case.flanges:
        if flange is not None:
            sign = 1 if side == "top" else -1
            text = f"{number(flange.width)} \N{MULTIPLICATION SIGN} {number(flange.t)}{own_steel(flange.fy)}"
            svg.text((0, scale * (problem.b * (sign > 0) + sign * flange.t / 2) + 2 * sign), text, "member", (0, sign))
    stops = [*(each.y for each in case.stiffeners if each.y is not None), *(each.y or 0.0 for each in supports)]
    ends = problem.origin[1], problem.origin[1] + problem.b
    svg.chain_outside(int(upright), 1 if upright else -1, [*ends, *stops], scale)
    svg.axes("yz", turn)
    return Drawing("section", svg.markup("The cross-section"), "The cross-section at mid-length, to scale.")


def stiffener_details(case: Case, most: int) -> list[Drawing]:
    """Draw each of the first `most` different sections with its dimensions, on a piece of its plate."""
    walls = {} if case.member is None else {wall.name: wall.t for wall in case.member.walls}
    users: dict[tuple[Section, float], list[int]] = {}
    for index, given in enumerate(case.stiffeners):
        if given.section is not None:
            t = case.panel.t if given.wall is None else walls[given.wall]
            users.setdefault((given.section, t), []).append(index)
    return [_detail(section, t, indices) for (section, t), indices in list(users.items())[:most]]


def _detail(section: Section, t: float, indices: list[int]) -> Drawing:
    width = 1.25 * max(section.base_width or 0.0, section.flange_width or 0.0, 0.6 * section.h)
    width *= {"angle": 1.7, "tube": 1.6}.get(section.form, 1)
    stiffener = Stiffener(y=width / 2, section=section)
    alone = Case(plate=Plate(a=width, b=width, t=t), stiffeners=(stiffener,), load=Load(shear=1))
    scale, svg = min(_DETAIL[0] / width, _DETAIL[1] / section.h), Svg()
    draw_steel(svg, Flat(Problem.rectangle(alone), origin=np.array([0, -width / 2, 0])), scale * np.eye(2))
    svg.chain_outside(1, -1, [t / 2, t / 2 + section.h], scale)
    if section.flange_width:
        start = -section.t / 2 if section.form == "angle" else -section.flange_width / 2
        svg.chain(0, scale * (t / 2 + section.h) + 8, [start, start + section.flange_width], scale, 1)
    bottom = -scale * t / 2 - 3
    if section.base_width:
        svg.chain(0, bottom - 5, [-section.base_width / 2, section.base_width / 2], scale, -1)
        bottom -= 20
    flange = f", flange {number(section.flange_thickness)}" if section.flange_thickness else ""
    svg.text((0, bottom), f"wall {number(section.t)}{flange}", "", (0, -1))
    listed = ", ".join(map(str, indices[:3])) + ", \N{HORIZONTAL ELLIPSIS}" * (len(indices) > 3)
    svg.text((0, bottom - 16), f"{section.shape}: no. {listed}", "member", (0, -1))
    caption = "Each stiffener's section has its own scale, and its height is from the plate's face."
    return Drawing(f"stiffener_{indices[0]}", svg.markup(f"The section of stiffener {indices[0]}"), caption)


def _rib_walls(problem: Problem) -> Array:
    """Return (walls, 5): the y and z of both ends of each centre line, and the thickness."""
    rows = [
        (*(value for n, z in (strip.start, strip.end) for value in (y + sign * n, z)), strip.thickness)
        for y, sign, strips in ((m.start[1], m.across[1], m.strips) for m in problem.ribs if m.axis == 0)
        for strip in strips
    ]
    return np.reshape(rows, (-1, 5))


def _tubes(problem: Problem) -> list[tuple[float, float, float, float]]:
    """Return the y and z of each tube's centre, its outer radius, and its thickness."""
    return [
        (beam.start[1], sign * (problem.t + section.h) / 2, section.h / 2, section.t)
        for beam in problem.beams
        if (section := beam.given.section) and section.shape == "tube"
        if beam.start and beam.end and beam.start[1] == beam.end[1]
        for sign in {"+z": (1,), "-z": (-1,), "both": (1, -1)}[beam.given.side]
    ]
