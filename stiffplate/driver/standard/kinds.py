"""The kinds of imperfection in EN 1993-1-5 table C.2, each as the movements that make it up and the size that it has.

They form a ladder. Each kind is found with the movements of all kinds before it held: first the whole member's bows,
then the distortion of its section, the stiffeners' bows, their twist, and last the walls' own buckles.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from platemodel.arrays import Array, Indices, Mask
from platemodel.imperfections.spans import OUTSTAND, FlatRegion, half_wave
from platemodel.imperfections.walls import WALL, Walls

LOCAL, BOW, TWIST = 1 / 200, 1 / 400, 1 / 50
"""Over a subpanel's shorter span, and over a stiffener's span; and an angle."""
# A stiffener ends the span of those that it crosses if it moves by less than this fraction of them.
_STILL = 0.1


class Size(NamedTuple):
    """How far a displacement moves one region, and how far the code's imperfection does."""

    found: float
    wanted: float
    rule: str


@dataclass(frozen=True, eq=False)
class Kind:
    name: str
    group: str
    """A combination has one shape of each group."""
    rows: csr_array
    """Its movements, from the free DOFs."""
    sizes: Callable[[Array], list[Size]]
    """Measures a displacement, region by region."""
    region_of_row: Indices | None = None
    """Regions buckle by themselves, and each gets its own size. None if the structure is one region."""
    region_of_cell: Indices | None = None
    """-1 for a cell whose stress does not drive this kind."""
    local: bool = False
    """Whether the walls buckle between their lines. Otherwise they only follow the movement of those."""
    plateau: float = 0.2
    """The slenderness below which the code sees no loss of strength by this kind."""
    bending: Callable[[Array], Array] | None = None
    """Of a member's bow: how much a displacement bends or twists each station along it."""


def _largest_rows(values: Array, regions: Indices, count: int) -> Indices:
    """Return the row of the largest value in each region."""
    order = np.lexsort((np.abs(values), regions))
    return order[np.searchsorted(regions[order], np.arange(count), side="right") - 1]


def panel_kinds(walls: Walls, supports: Mask) -> list[Kind]:
    """Return the buckles of the panels that lie between lines and supports: subpanels, and outstands."""
    borders = walls.lines | supports
    panel = walls.regions(borders, np.ones(len(walls.axes), dtype=bool))
    measured = [FlatRegion(walls, panel == number, borders).shorter_span() for number in range(panel.max() + 1)]
    spans, widths = np.array(measured).T
    outstands = widths > 0

    def kind(name: str, chosen: Mask) -> Kind:
        region = np.where(chosen[panel], np.cumsum(chosen)[panel] - 1, -1)
        nodes = np.flatnonzero(region[walls.cell_of_node] >= 0)
        rules = [
            f"{width:.4g} x twist 1 / 50" if np.isclose(span, OUTSTAND * width, 0.01) else f"span {span:.4g} / 200"
            for span, width in zip(spans[chosen], widths[chosen], strict=True)
        ]

        def sizes(displacement: Array) -> list[Size]:
            peaks = np.zeros(len(spans))
            np.maximum.at(peaks, panel, walls.peaks(walls.normal @ displacement))
            return list(map(Size, peaks[chosen], LOCAL * spans[chosen], rules))

        return Kind(name, name, walls.normal[nodes], sizes, region[walls.cell_of_node[nodes]], region, local=True)

    return [kind(name, chosen) for name, chosen in (("subpanel", ~outstands), ("outstand", outstands)) if chosen.any()]


def _weld_rows(walls: Walls, nodes: Indices, stiffeners: Indices) -> csr_array:
    """Return the deflection of each node of a weld. For a closed stiffener it is the mean of its two welds."""
    partners = nodes.copy()
    for number in np.unique(walls.stiffener[walls.closed]):
        own, (direction, _, _) = np.flatnonzero(stiffeners == number), walls.axes[(walls.stiffener == number).argmax()]
        if len(own):
            across = np.cross(direction, walls.axes[walls.cell_of_node[nodes[own[0]]], 2])
            points = walls.points[nodes[own]]
            offsets = points @ across - (np.max(points @ across) + np.min(points @ across)) / 2
            partners[own] = nodes[own][KDTree(points).query(points - 2 * np.outer(offsets, across))[1]]
    return csr_array((walls.normal[nodes] + walls.normal[partners]) / 2)


def bow_kind(walls: Walls, supports: Mask) -> Kind:
    """Return the stiffeners' bows. A region is a stiffened field of a wall, between its folds and supports."""
    borders, on_wall = walls.folds | supports, walls.stiffener == WALL
    field = walls.regions(borders, on_wall)
    side_of_row = np.repeat(np.flatnonzero(walls.welded != WALL), walls.sides.shape[1])
    nodes, stiffeners = walls.sides[walls.welded != WALL].ravel(), walls.welded[side_of_row]
    rows = _weld_rows(walls, nodes, stiffeners)
    fields, region_of_row = np.unique(field[walls.cell_of_node[nodes]], return_inverse=True)
    nearest = field[on_wall][KDTree(walls.centres[on_wall]).query(walls.centres)[1]]
    region_of_cell = np.where(np.isin(nearest, fields), np.searchsorted(fields, nearest), -1)

    def sizes(displacement: Array) -> list[Size]:
        values, found = walls.crests(rows @ displacement), []
        for region, row in enumerate(_largest_rows(values, region_of_row, len(fields))):
            cells, along = field == fields[region], walls.chords[side_of_row[row]]
            moving = stiffeners[(region_of_row == region) & (values >= _STILL * values[row])]
            frames = (walls.welded != WALL) & ~np.isin(walls.welded, moving)
            across = np.cross(along, walls.axes[cells.argmax(), 2])
            span = min(
                FlatRegion(walls, cells, borders | frames).span_through(nodes[row], along, free=2.0),
                FlatRegion(walls, cells, borders).span_through(nodes[row], across, free=np.inf),
                2 * np.ptp(walls.points, axis=0).max(),
            )
            found.append(Size(values[row], BOW * span, f"span {span:.4g} / {1 / BOW:g}"))
        return found

    return Kind("stiffener bow", "stiffener bow", rows, sizes, region_of_row, region_of_cell)


def twist_kind(walls: Walls, sides: Mask) -> Kind:
    """Return the twist of tees and angles, which moves the given folds sideways. Each stiffener is a region."""
    nodes = walls.sides[sides].ravel()
    numbers, region_of_row = np.unique(walls.stiffener[walls.cell_of_node[nodes]], return_inverse=True)
    rows, heights = walls.normal[nodes], []
    for region, number in enumerate(numbers):
        weld = KDTree(walls.points[walls.sides[walls.welded == number].ravel()])
        heights.append(float(weld.query(walls.points[nodes[region_of_row == region]])[0].min()))

    def sizes(displacement: Array) -> list[Size]:
        values = walls.crests(rows @ displacement)
        peaks = values[_largest_rows(values, region_of_row, len(numbers))]
        return [Size(peak, TWIST * h, f"{h:.4g} x twist 1 / 50") for peak, h in zip(peaks, heights, strict=True)]

    region_of_cell = np.where(np.isin(walls.stiffener, numbers), np.searchsorted(numbers, walls.stiffener), -1)
    return Kind("stiffener twist", "stiffener twist", rows, sizes, region_of_row, region_of_cell)


def line_through(walls: Walls, nodes: Indices, node: int, direction: Array) -> Mask:
    """Return those of some nodes that lie on the straight line through one of them along a unit direction."""
    offsets = np.cross(walls.points[nodes] - walls.points[node], direction)
    return np.linalg.norm(offsets, axis=1) <= 1e-6 * np.ptp(walls.points, axis=0).max()


def distortion_kind(walls: Walls, sides: Mask, name: str) -> Kind:
    """Return the movement of the given folds that changes the section's shape.

    The code has no size for it. It is a panel's, with the half-wave as the span, unless that would twist the wall that
    moves most by more than 1 / 50. The plateau is that of distortional buckling in EN 1993-1-3 5.5.3.1.
    """
    nodes = walls.sides[sides].ravel()
    panel = walls.regions(walls.lines, np.ones(len(walls.axes), dtype=bool))

    @cache
    def width(number: int) -> float:
        cells = panel == number
        return float(np.ptp(walls.points[cells[walls.cell_of_node]] @ walls.axes[cells.argmax(), 1]))

    def sizes(displacement: Array) -> list[Size]:
        values = walls.crests(walls.normal[nodes] @ displacement)
        row = int(values.argmax())
        cell = walls.cell_of_node[nodes[row]]
        line = nodes[line_through(walls, nodes, nodes[row], walls.axes[cell, 0])]
        wave = half_wave(
            walls.points[line] @ walls.axes[cell, 0], walls.along(line, walls.axes[cell, 2]) @ displacement
        )
        wanted, rule = min(
            (LOCAL * wave, f"half-wave {wave:.4g} / {1 / LOCAL:g}"),
            (TWIST * width(panel[cell]), f"{width(panel[cell]):.4g} x twist 1 / 50"),
        )
        return [Size(values[row], wanted, rule)]

    return Kind(name, name, walls.normal[nodes], sizes, plateau=0.65)
