"""The cross-section, and each kind of stiffener by itself."""

import numpy as np

from platemodel.arrays import Array
from platemodel.case.schema import Case
from platemodel.case.tables import Load, Plate, Stiffener
from platemodel.problem.plate import Problem
from stiffplate.web.drawing.svg import Svg, number

# In pixels: the room along the plate and across it, for a deck that lies and for a girder that stands.
_LYING, _UPRIGHT, _DETAIL = (370.0, 90.0), (200.0, 110.0), (100.0, 70.0)
_MOST_DETAILS = 3
_MOST_LABELS = 12


def cross_section(problem: Problem) -> str:
    """The SVG of the cut at mid-length, seen from the right, with every rib along x. A girder stands upright."""
    case, upright = problem.case, bool(problem.case.flanges)
    walls, tubes = _walls(problem), _tubes(problem)
    levels = [0.0, *walls[:, :4].reshape(-1, 2)[:, 1], *(tubes[:, 1] - tubes[:, 2]), *(tubes[:, 1] + tubes[:, 2])]
    room = _UPRIGHT if upright else _LYING
    scale = min(room[0] / problem.b, room[1] / max(np.ptp(levels), problem.t))
    low, high = scale * min(levels), scale * max(levels)
    # From (y, z) to the picture.
    turn = np.array([[0.0, 1.0], [-1.0, 0.0]]) if upright else np.eye(2)
    svg = Svg()
    _draw(svg, walls, tubes, scale, turn)
    bands = _bands(problem)
    bare = 1 if -low > high else -1  # The face with less on it takes the text.
    for start, end, t in bands:
        svg.line(np.array([[start, 0], [end, 0]]) * scale @ turn, "wall plate-wall", max(scale * t, 2))
        if len(bands) <= _MOST_LABELS:
            point = np.array([(start + end) / 2 * scale, bare * (scale * t / 2 + 2)]) @ turn
            svg.text(point, f"t = {number(t)}", "", np.array([0, bare]) @ turn)
    places = {index: each.y for index, each in enumerate(case.stiffeners) if each.y is not None}
    for index, y in places.items():
        if case.stiffeners[index].section is None:
            svg.circle(np.array([y * scale, 0]) @ turn, 3.5, "beam")
    for side, flange in case.flanges:
        if flange is not None:
            sign, text = (
                1 if side == "top" else -1,
                f"{number(flange.width)} \N{MULTIPLICATION SIGN} {number(flange.t)}",
            )
            svg.text((0, scale * problem.b * (side == "top") + 4 * sign), text, "member", (0, sign))
    stops = sorted({0.0, problem.b, *places.values()})
    svg.chain(int(upright), max(-low, 52) + 12 if upright else min(low, -16) - 14, stops, scale, 1 if upright else -1)
    origin = np.array([-max(high, 52) - 12, 0]) if upright else np.array([-26.0, 0])
    for name, direction in zip("yz", turn, strict=True):
        svg.arrow(origin, origin + 16 * direction, "dimension")
        svg.text(origin + 16 * direction, name, "soft", (0, -1) if name == "y" and not upright else direction)
    return svg.markup("The cross-section")


def details(case: Case) -> list[str]:
    """An SVG with the dimensions of each of the first few different sections."""
    users: dict[Stiffener, list[int]] = {}
    for index, given in enumerate(case.stiffeners):
        if given.section is not None:
            users.setdefault(Stiffener(y=0.0, section=given.section), []).append(index)
    return [_detail(case, *each) for each in list(users.items())[:_MOST_DETAILS]]


def _detail(case: Case, stiffener: Stiffener, indices: list[int]) -> str:
    section, t = stiffener.section, case.panel.t
    assert section is not None
    width = 1.25 * max(section.base_width or 0.0, section.flange_width or 0.0, 0.6 * section.h)
    width *= {"angle": 1.7, "tube": 1.6}.get(section.shape, 1)
    alone = Case(plate=Plate(a=width, b=width, t=t), stiffeners=(stiffener,), load=Load(shear=1))
    problem = Problem.rectangle(alone)
    scale = min(_DETAIL[0] / width, _DETAIL[1] / section.h)
    walls, svg = _walls(problem), Svg()
    _draw(svg, walls, _tubes(problem), scale, np.eye(2))
    svg.line(np.array([[-0.5, 0], [0.5, 0]]) * width * scale, "wall plate-wall", max(scale * t, 2))
    svg.chain(1, -scale * width / 2 - 8, [t / 2, t / 2 + section.h], scale, -1)
    if section.flange_width:
        start = -section.t / 2 if section.shape == "angle" else -section.flange_width / 2
        svg.chain(0, scale * (t / 2 + section.h) + 8, [start, start + section.flange_width], scale, 1)
    bottom = -scale * t / 2 - 3
    if section.base_width:
        svg.chain(0, bottom - 5, [-section.base_width / 2, section.base_width / 2], scale, -1)
        bottom -= 20
    flange = f", flange {number(section.flange_thickness)}" if section.flange_thickness else ""
    svg.text((0, bottom), f"wall {number(section.t)}{flange}", "", (0, -1))
    listed = ", ".join(map(str, indices[:3])) + ", \N{HORIZONTAL ELLIPSIS}" * (len(indices) > 3)
    svg.text((0, bottom - 16), f"{section.shape}: no. {listed}", "member", (0, -1))
    return svg.markup(f"The section of stiffener {indices[0]}")


def _walls(problem: Problem) -> Array:
    """(walls, 5): the y and z of both ends of each centre line, and the thickness."""
    rows = [
        (*(value for n, z in (strip.start, strip.end) for value in (y + sign * n, z)), strip.thickness)
        for y, sign, strips in ((m.start[1], m.across[1], m.strips) for m in problem.ribs if m.axis == 0)
        for strip in strips
    ]
    return np.reshape(rows, (-1, 5))


def _tubes(problem: Problem) -> Array:
    """(tubes, 4): the y and z of each centre, the outer radius, and the thickness."""
    rows = [
        (beam.start[1], sign * (problem.t + section.h) / 2, section.h / 2, section.t)
        for beam in problem.beams
        if (section := beam.given.section) and section.shape == "tube"
        if beam.start and beam.end and beam.start[1] == beam.end[1]
        for sign in {"+z": (1,), "-z": (-1,), "both": (1, -1)}[beam.given.side]
    ]
    return np.reshape(rows, (-1, 4))


def _draw(svg: Svg, walls: Array, tubes: Array, scale: float, turn: Array) -> None:
    for wall in scale * walls:
        svg.line(wall[:4].reshape(2, 2) @ turn, "wall", max(wall[4], 1.5))
    for tube in scale * tubes:
        svg.circle(tube[:2] @ turn, tube[2] - tube[3] / 2, "wall", max(tube[3], 1.5))


def _bands(problem: Problem) -> list[tuple[float, float, float]]:
    """From, to and thickness, at mid-length."""
    lines = np.array([0, *problem.strakes.jumps(1), problem.b])
    middles = np.column_stack([np.full(len(lines) - 1, problem.a / 2), (lines[:-1] + lines[1:]) / 2])
    return list(zip(lines[:-1].tolist(), lines[1:].tolist(), problem.strakes.thickness(middles).tolist(), strict=True))
