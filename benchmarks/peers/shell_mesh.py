"""A rectangular plate and its stiffeners as eight-node shells."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from platemodel.arrays import Array, Indices
from platemodel.case.quantities import Point
from platemodel.case.schema import Case
from platemodel.case.tables import Hole, Stiffener

# Corners, then mid-sides, on the 3 x 3 grid of one element.
_ALONG, _ACROSS = np.array([[0, 2, 2, 0, 1, 2, 1, 0], [0, 0, 2, 2, 0, 1, 2, 1]])


@dataclass(frozen=True)
class Wall:
    """A wall of a stiffener, between two (y, z) points of its centre line. `start` is the end that holds it."""

    start: Point
    end: Point
    thickness: float
    axis: float
    """The y of the line on the plate about which the section turns."""

    @property
    def is_web(self) -> bool:
        return self.start[1] == 0


@dataclass(frozen=True, eq=False)
class ShellMesh:
    points: Array
    plate: Indices
    """(elements, 8)"""
    walls: list[tuple[Wall, Indices]]


def stiffener_walls(stiffener: Stiffener, plate_thickness: float) -> list[Wall]:
    """Webs reach down to the plate's mid-plane, as is usual in shell models."""
    section, y = stiffener.section, stiffener.y
    if section is None or y is None or section.shape == "tube" or stiffener.side == "both":
        raise ValueError("the shell model takes flats, tees, angles and trapezoids that run along x on one face")
    flange = 0.0 if section.shape == "flat" else section.flange_thickness or section.t
    z = (plate_thickness / 2 + section.h - flange / 2) * (1 if stiffener.side == "+z" else -1)
    width = section.flange_width or 0.0
    if section.shape == "trapezoid":
        base = section.base_width or 0.0
        webs = [Wall((y + side * base / 2, 0), (y + side * width / 2, z), section.t, y) for side in (-1, 1)]
        return [*webs, Wall(webs[0].end, webs[1].end, flange, y)]
    tips = {"flat": [], "tee": [-width / 2, width / 2], "angle": [width - section.t / 2]}[section.shape]
    return [Wall((y, 0), (y, z), section.t, y), *(Wall((y, z), (y + tip, z), flange, y) for tip in tips)]


def _count(length: float, size: float) -> int:
    return max(1, int(np.ceil(length / size - 1e-6)))


def _block(place: Callable[[Array, Array], tuple[Array | float, ...]], along: int, across: int) -> Array:
    """(elements, 8, 3): the unit square, divided and mapped to x, y and z."""
    i, j = (index.reshape(-1, 1) for index in np.indices((along, across)))
    s, t = (i + _ALONG / 2) / along, (j + _ACROSS / 2) / across
    return np.stack(np.broadcast_arrays(*place(s, t), s)[:3], axis=-1)


def _strip(x: Point, start: Point, end: Point, cells: tuple[int, int]) -> Array:
    """Between two values of x, and from one (y, z) to another."""

    def place(s: Array, t: Array) -> tuple[Array, ...]:
        return x[0] + s * (x[1] - x[0]), start[0] + t * (end[0] - start[0]), start[1] + t * (end[1] - start[1])

    return _block(place, *cells)


def _around_hole(a: float, b: float, hole: Hole, size: float) -> Iterator[Array]:
    """Four blocks from the hole to a box as high as the plate, graded with the radius; then the rest."""
    if hole.diameter is None:
        raise ValueError("the shell model takes one round hole")
    centre, radius, cells = complex(*hole.centre), hole.diameter / 2, _count(b, size)
    left, right = max(0.0, centre.real - b / 2), min(a, centre.real + b / 2)
    corners = np.array([left, right, right + 1j * b, left + 1j * b, left]) - centre
    for first, last in pairwise(corners):

        def place(s: Array, t: Array, first: complex = first, last: complex = last) -> tuple[Array | float, ...]:
            inner = radius * np.exp(1j * (np.angle(first) + t * np.angle(last / first)))
            growth = b / 2 / radius
            points = centre + inner + (growth**s - 1) / (growth - 1) * (first + t * (last - first) - inner)
            return points.real, points.imag, 0.0

        yield _block(place, _count(b / 2 - radius, size / 1.5), cells)
    for low, high in ((0.0, left), (right, a)):
        if high > low:
            yield _strip((low, high), (0, 0), (b, 0), (_count(high - low, size), cells))


def shell_mesh(case: Case, size: float, wall_cells: int) -> ShellMesh:
    """Cells are at most `size` long, and `wall_cells` of them span a web. A flange has half as many."""
    a, b, holes = case.plate.a, case.plate.b, case.plate.holes
    if a is None or b is None or len(holes) + bool(case.stiffeners) > 1:
        raise ValueError("the shell model takes a rectangle with either stiffeners or one hole")
    walls = [wall for stiffener in case.stiffeners for wall in stiffener_walls(stiffener, case.plate.t)]
    lines, along = sorted({0.0, b, *(wall.start[0] for wall in walls if wall.is_web)}), _count(a, size)
    strips = [_strip((0, a), (low, 0), (high, 0), (along, _count(high - low, size))) for low, high in pairwise(lines)]
    blocks = [np.vstack(list(_around_hole(a, b, holes[0], size)) if holes else strips)]
    for wall in walls:
        across = wall_cells if wall.is_web else _count(wall_cells, 2)
        blocks.append(_strip((0, a), wall.start, wall.end, (along, across)))

    places = np.vstack(blocks).reshape(-1, 3)
    # The shift keeps round coordinates away from the values at which rounding tips over.
    _, first, nodes = np.unique(np.round(places / b + 1e-7 / np.pi, 7), axis=0, return_index=True, return_inverse=True)
    plate, *others = np.split(nodes.reshape(-1, 8), np.cumsum([len(block) for block in blocks])[:-1])
    return ShellMesh(places[first], plate, list(zip(walls, others, strict=True)))
