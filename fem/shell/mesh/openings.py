"""Triangles in place of a grid's cells round holes and sloping stiffeners.

Only whole blocks of cells are replaced, and their borders keep the grid's vertices. So the flat still fits the walls
that are welded to it, and the rest of it keeps its rectangles, which are the more accurate.
"""

from itertools import combinations, pairwise
from math import ceil, pi, sqrt

import numpy as np

from fem.mesh.outline.curves import crossing_edges
from fem.mesh.outline.gmsh_mesher import triangulate
from fem.mesh.rectangle import grid_cells, grid_mesh
from fem.mesh.triangulation import Mesh
from fem.shell.mesh.surface import NO_CORNER, FlatMesh, GridLines, RibDivision
from platemodel.arrays import Array, Indices, Mask
from platemodel.case.layout import Outline
from platemodel.errors import Unsupported
from platemodel.problem.plate import Flat

# A block reaches at least this fraction of a hole's smaller size beyond it, where the flat does.
_MARGIN = 0.3
# The fewest chords in a quarter of a circle; and how far one may rise, as a fraction of the ligament beside it.
_QUARTER, _RISE = 3, 0.08
# The chords next to a sharp corner, where the stress is unbounded, are these fractions of the others.
_TOWARDS_CORNER = np.array([0.08, 0.35])
_GROWTH = 0.7


def _distances(hole: Outline, points: Array) -> Array:
    """Return how far (..., 2) points lie outside a hole."""
    beyond = np.abs(points - hole.centre) - np.divide(hole.core, 2)
    return np.linalg.norm(beyond.clip(0), axis=-1) + beyond.max(axis=-1).clip(None, 0) - hole.radius


def _rim(hole: Outline, size: float, ligament: float) -> tuple[Array, Array]:
    """Return the vertices round a hole, and the middle of the curve from each to the next; NaN where it is straight."""
    vertices, middles, radius = [], [], hole.radius
    arcs = max(_QUARTER, ceil(pi / 2 * radius / min(size, sqrt(8 * radius * _RISE * ligament)))) if radius else 0
    corners = hole.centre + np.divide(hole.core, 2) * np.array([[1, 1], [-1, 1], [-1, -1], [1, -1], [1, 1]])
    for quarter, (corner, following) in enumerate(pairwise(corners)):
        angles = pi / 2 * (quarter + np.linspace(0, 1, 2 * arcs + 1))
        arc = corner + radius * np.column_stack([np.cos(angles), np.sin(angles)])
        vertices.append(arc[:-1:2])
        middles.append(arc[1::2])
        if length := float(np.linalg.norm(following - corner)):
            count = max(ceil(length / size), 1 if radius else 2)
            graded = np.empty(0) if radius else _TOWARDS_CORNER / count
            fractions = np.sort(np.concatenate([np.arange(count) / count, graded, 1 - graded]))
            vertices.append(arc[-1] + np.outer(fractions, following - corner))
            middles.append(np.full((len(fractions), 2), np.nan))
    return np.vstack(vertices), np.vstack(middles)


def _blocks(lines: GridLines, boxes: list[Array]) -> list[Indices]:
    """Return (2 axes, 2 ends) numbers of lines that enclose the boxes, with the blocks that overlap made one."""
    blocks = [
        np.array(
            [
                (max(np.searchsorted(at, low, "right") - 1, 0), min(np.searchsorted(at, high), len(at) - 1))
                for at, (low, high) in zip((lines.x, lines.y), box, strict=True)
            ]
        )
        for box in boxes
    ]
    while True:
        for i, j in combinations(range(len(blocks)), 2):
            low, high = np.array([blocks[i], blocks[j]]).T
            if np.all(low.max(axis=1) < high.min(axis=1)):
                blocks[i] = np.column_stack([low.min(axis=1), high.max(axis=1)])
                del blocks[j]
                break
        else:
            return blocks


def _chain(vertices: Indices) -> Indices:
    return np.column_stack([vertices[:-1], vertices[1:]])


class _Filler:
    """Gathers the new points and triangles of one flat. The grid's vertices come first among the `points`."""

    def __init__(self, flat: Flat, lines: GridLines) -> None:
        self._flat, self._lines, problem = flat, lines, flat.problem
        self.points, self.cells = grid_cells(lines.x, lines.y)
        self._number = np.arange(len(self.points)).reshape(len(lines.x), len(lines.y))
        self.grid = grid_mesh(problem, lines.x, lines.y, self.points, np.empty((0, 3), np.intp))
        self.holes = [Outline.of(hole) for hole in problem.case.panel.holes]
        self.stiffeners = list(self.grid.stiffeners)
        self.curved, self.midpoints = [np.empty((0, 2), np.intp)], [np.empty((0, 2))]
        self.boxes = [np.array([hole.span(0), hole.span(1)]) for hole in self.holes]
        self.boxes = [box + _MARGIN * np.ptp(box, axis=1).min() * np.array([-1, 1]) for box in self.boxes]
        for number, beam in enumerate(problem.beams):
            if beam.slopes:
                self.stiffeners[number] = np.vstack([self._sloping(np.array(ends)) for ends in beam.root_lines()])
            if self._near_a_hole(self.stiffeners[number], 0.0).any():
                raise Unsupported(beam.key, "it runs through a hole; give it in pieces that end beside the hole")

    def _add(self, points: Array) -> Indices:
        self.points = np.vstack([self.points, points])
        return np.arange(len(self.points) - len(points), len(self.points))

    def _sloping(self, ends: Array) -> Indices:
        """Return the edges of a sloping weld, as many as the cells that it passes, and ask for a block round it."""
        places = np.array(
            [[np.abs(at - end[axis]).argmin() for axis, at in enumerate(self._lines[:2])] for end in ends]
        )
        first, last = self._number[tuple(places.T)]
        ends = self.points[[first, last]]
        self.boxes.append(np.sort(ends, axis=0).T)
        inner = self._add(np.linspace(ends[0], ends[1], max(np.ptp(places, axis=0).max(), 2) + 1)[1:-1])
        return _chain(np.array([first, *inner, last]))

    def _near_a_hole(self, pairs: Indices, clearance: float) -> Mask:
        """Return whether each edge comes nearer to a hole than this fraction of its own length."""
        start, end = self.points[pairs.T]
        along, reach = np.linspace(start, end, 17), clearance * np.linalg.norm(end - start, axis=1)
        return np.any(
            [np.zeros(len(pairs), bool), *(_distances(hole, along).min(axis=0) <= reach for hole in self.holes)], axis=0
        )

    def triangles(self, block: Indices) -> Indices:
        """Return the triangles that fill a block."""
        number = self._number[block[0, 0] : block[0, 1] + 1, block[1, 0] : block[1, 1] + 1]
        low, high = self.points[number[[0, -1], [0, -1]]]
        border = _chain(np.concatenate([number[:-1, 0], number[-1, :-1], number[:0:-1, -1], number[0, ::-1]]))
        rows = [
            _chain(row)
            for axis, table in enumerate((number, number.T))
            for row in table[1:-1]
            if np.isin(self.points[row[0], axis], self._lines.unbroken[axis])
        ]
        optional = np.vstack([np.empty((0, 2), np.intp), *rows])
        welds = np.vstack([np.empty((0, 2), np.intp), *self.stiffeners])
        middles = self.points[welds].mean(axis=1)
        welds = welds[np.all((middles > low) & (middles < high), axis=1)]
        on_joint = np.abs(self.points[optional, 1, None] - self._flat.welds) <= 1e-9 * high[1]
        joints = on_joint.all(axis=1).any(axis=1)
        inner = np.vstack([welds, optional[joints | ~self._near_a_hole(optional, 0.05)]])
        inner = np.unique(np.sort(inner, axis=1), axis=0)
        lengths = np.linalg.norm(np.diff(self.points[border], axis=1), axis=2)
        starts, ends = self.points[np.vstack([border, inner]).T]
        fixed = np.linspace(starts, ends, 9)
        loops = [border]
        for hole in (hole for hole in self.holes if np.all((low < hole.centre) & (hole.centre < high))):
            gaps = [_distances(hole, fixed).min(), *(hole.gap(other) for other in self.holes if other is not hole)]
            cells = [np.diff(at)[np.searchsorted(at, hole.centre[axis]) - 1] for axis, at in enumerate(self._lines[:2])]
            vertices, curves = _rim(hole, min(cells), min(gaps))
            added = self._add(vertices)
            loops.append(_chain(np.append(added, added[0])))
            self.curved.append(loops[-1][np.isfinite(curves[:, 0])])
            self.midpoints.append(curves[np.isfinite(curves[:, 0])])
        used, pairs = np.unique(np.vstack([*loops, inner]), return_inverse=True)
        pairs, places = pairs.reshape(-1, 2), self.points[used] @ [1, 1j]
        if crossing_edges(places, pairs).any():
            cause = "a sloping one crosses another stiffener, a weld, a diaphragm, a support or the border of a strake"
            raise Unsupported("stiffeners", f"{cause}; give it in pieces that end there")
        edges = [list(range(*ends)) for ends in pairwise(np.cumsum([0, *map(len, loops)]))]
        frame = complex(*low), float((high - low).max())
        if (found := triangulate(places, pairs, edges, frame, float(lengths.max()), _GROWTH)) is None:
            raise Unsupported(self._flat.key, "it could not be meshed: look for holes or stiffeners that almost touch")
        new = found[0][len(used) :]
        return np.append(used, self._add(np.column_stack([new.real, new.imag])))[found[1]]


def with_openings(flat: Flat, lines: GridLines, division: RibDivision) -> FlatMesh:
    """Return the mesh of a flat that has holes or sloping stiffeners."""
    filler, kept = _Filler(flat, lines), np.ones((len(lines.x) - 1, len(lines.y) - 1), dtype=bool)
    blocks = _blocks(lines, filler.boxes)
    for block in blocks:
        kept[slice(*block[0]), slice(*block[1])] = False
    quads, triangles = filler.cells[kept.ravel()], np.vstack([filler.triangles(block) for block in blocks])
    every = np.vstack([quads[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3), triangles])
    used = np.unique(every)
    mesh = Mesh(
        filler.points[used],
        np.searchsorted(used, every),
        {side: np.searchsorted(used, pairs) for side, pairs in filler.grid.lines.items()},
        tuple(np.searchsorted(used, pairs) for pairs in filler.stiffeners),
        np.searchsorted(used, np.vstack(filler.curved)),
        np.vstack(filler.midpoints),
    )
    padded = np.pad(np.searchsorted(used, triangles), ((0, 0), (0, 1)), constant_values=NO_CORNER)
    owners = np.append(np.arange(2 * len(quads)) // 2, len(quads) + np.arange(len(triangles)))
    return FlatMesh(flat, mesh, np.vstack([np.searchsorted(used, quads), padded]), owners, lines, division)
