"""The cells of a mesh file as one flat surface of triangles, or the reason why they are not one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fem.geometry.triangle import NEXT
from fem.mesh.outline.curves import Points, coordinates, cross, crossing_edges
from fem.mesh.readers.cells import KEY, NO_NODE, Cells, last_digit
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices
from platemodel.errors import CaseError


@dataclass(frozen=True, eq=False)
class Surface:
    """A mesh file's cells as a flat triangulation, with the links back to the file's nodes."""

    cells: Cells
    points: Points
    """The corner nodes, in an order that does not depend on the file's numbering."""
    mesh: Mesh
    vertex: Indices
    """For each node of the file, its index in `points`, or -1."""
    nodes: Points
    """Every node of the file, projected onto the plate's plane."""
    middle_rows: Indices
    """For each edge of `mesh`, the index in `nodes` of its mid-side node, or NO_NODE."""
    is_cell_side: NDArray[np.bool_]
    """False for the edges of `mesh` that are diagonals of the file's quadrilaterals."""
    noise: float
    """How far rounding may have moved a node."""

    def middles(self, edges: Indices) -> Points:
        """Return the mid-side node of each of these edges, or NaN where there is none."""
        rows = self.middle_rows[edges]
        return np.where(rows == NO_NODE, np.nan, self.nodes[rows])


def point_text(point: complex) -> str:
    x, y = (0 if abs(value) < 1e-9 * abs(point) else value for value in (point.real, point.imag))
    return f"({x:g}, {y:g})"


def point_list(points: Points, most: int = 6) -> str:
    more = f" and {len(points) - most} more places" if len(points) > most else ""
    return ", ".join(map(point_text, points[:most].tolist())) + more


def _rounding_error(xyz: Array, local_rounding: float) -> float:
    size = float(np.linalg.norm(np.ptp(xyz, axis=0)))
    step = max(last_digit(xyz), local_rounding)
    return max(min(step, 1e-4 * size), 1e-8 * size, 1e-15 * float(abs(xyz).max()))


def _flattened(xyz: Array, used: Indices, noise: float) -> Points:
    """Return coordinates in the nearest coordinate plane, onto which a tilted surface is turned by least rotation."""
    centre = xyz[used].mean(axis=0)
    local = xyz[used] - centre
    normal = np.linalg.eigh(local.T @ local)[1][:, 0]
    warp, size = float(np.ptp(local @ normal)), float(np.linalg.norm(np.ptp(local, axis=0)))
    if warp > max(1e-5 * size, 3 * noise):
        raise CaseError(
            KEY,
            f"it is not flat: its nodes spread over {warp:.3g} across the best plane. Mesh the plate alone, and give"
            " stiffeners under [[stiffeners]] and an initial deflection under [imperfection]",
        )
    axis = 2 - int(np.argmax(np.round(abs(normal[::-1]), 6)))
    if np.ptp(local[:, axis]) > 3 * noise:
        normal = normal * np.sign(normal[axis])
        xyz = xyz - np.outer(xyz[:, axis] - centre[axis], normal) / (1 + normal[axis])
    first, second = np.delete(xyz, axis, axis=1).T
    return first + 1j * second


def _split_quadrilaterals(quads: Indices, points: Points) -> Indices:
    """Split each quadrilateral into two triangles, by the diagonal that makes the smaller one larger."""
    a, b, c, d = points[quads].T
    sign = np.sign(cross(c - a, d - b))
    first = np.minimum(sign * cross(b - a, c - a), sign * cross(c - a, d - a))
    second = np.minimum(sign * cross(c - b, d - b), sign * cross(d - b, a - b))
    if np.any(twisted := np.maximum(first, second) <= 0):
        raise CaseError(KEY, f"the cell at {point_text(a[twisted][0])} is degenerate: it is twisted or has no area")
    # In a parallelogram both are equal: take the shorter diagonal, and in a rectangle the one from the first vertex.
    tie, longer = abs(first - second) <= 1e-6 * abs(first), abs(c - a) / abs(d - b) - 1
    other = np.where(tie, np.where(abs(longer) < 1e-6, quads.argmin(axis=1) % 2 == 1, longer > 0), second > first)
    quads = np.where(other[:, None], np.roll(quads, -1, axis=1), quads)
    return np.vstack([quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]])


def triangles_of(blocks: list[Indices], points: Points) -> Indices:
    """Return the cells as anticlockwise triangles. A quadrilateral is split alike whatever cells come with it."""
    parts = []
    for corners in blocks:
        if corners.shape[1] == 4:
            # Some programs write a triangle as a quadrilateral with one node twice.
            new = corners != np.roll(corners, 1, axis=1)
            collapsed = new.sum(axis=1) == 3
            parts += [
                corners[collapsed][new[collapsed]].reshape(-1, 3),
                _split_quadrilaterals(corners[~collapsed], points),
            ]
        else:
            parts.append(corners)
    # gmsh 2.2 repeats a cell for each group that holds it.
    triangles = np.unique(np.sort(np.vstack(parts), axis=1), axis=0)
    a, b, c = points[triangles].T
    area = cross(b - a, c - a)
    if np.any(flat := abs(area) <= 1e-7 * np.max(abs(np.array([b - a, c - b, a - c])), axis=0) ** 2):
        raise CaseError(KEY, f"the cell at {point_text(a[flat][0])} is degenerate: it has no area")
    return np.where(area[:, None] > 0, triangles, triangles[:, ::-1])


def _check_connectivity(mesh: Mesh, points: Points) -> None:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    first, second = (mesh.edge_slots // 3).T
    graph = coo_array((np.ones(len(first)), (first, second)), shape=(len(mesh.triangles),) * 2)
    keys = mesh.triangles.astype(np.int64) * len(points) + mesh.triangles[:, NEXT]
    directed, count = np.unique(keys, return_counts=True)
    if count.max() > 1:
        raise CaseError(
            KEY, f"cells overlap or fold over at {point_text(points[directed[count.argmax()] // len(points)])}"
        )
    pieces, piece = connected_components(graph, directed=False)
    if pieces > 1:
        apart = points[mesh.triangles[np.argmax(piece != piece[0])]].mean()
        raise CaseError(
            KEY,
            f"it is disconnected: its cells form {pieces} pieces, one of them at {point_text(apart)}. If the pieces"
            " touch, merge their coincident nodes",
        )
    start, end = mesh.directed(mesh.boundary).T
    following = np.zeros(len(points), dtype=np.intp)
    following[start] = end
    pinched = np.bincount(start)[start] > 1
    turns = np.angle((points[following[end]] - points[end]) / (points[end] - points[start]))
    if pinched.any() or abs(turns).max() > np.pi - 1e-3:
        where = points[start[pinched][0] if pinched.any() else end[abs(turns).argmax()]]
        raise CaseError(KEY, f"cells are not joined at {point_text(where)}: look for unmerged or hanging nodes")
    if (tangled := crossing_edges(points, np.column_stack([start, end]))).any():
        raise CaseError(
            KEY, f"cells overlap near {point_text(points[start[tangled][0]])}, where its boundary crosses itself"
        )


def _node_rows(cells: Cells, corners: int, labels: Indices) -> Indices:
    """Replace node labels by indices into the file's nodes. A mid-side node that is left out stays NO_NODE."""
    given = labels != NO_NODE
    given[:, :corners] = True
    rows = np.full(labels.shape, NO_NODE)
    rows[given] = cells.rows(labels[given])
    return rows


def flat_surface(cells: Cells) -> Surface:
    """Triangulate a mesh file's cells, or raise `CaseError` if they are not one flat, connected surface."""
    faces = [(corners, nodes[:, : 2 * corners]) for corners, nodes in cells.faces if len(nodes)]
    if not faces or not len(cells.labels):
        hint = "gmsh saves them only if the surface is in a physical group, once any group is defined"
        raise CaseError(KEY, f"it has no triangles or quadrilaterals ({hint})")
    if not np.array_equal(cells.points[cells.rows(cells.labels)], cells.points, equal_nan=True):
        raise CaseError(KEY, "two of its nodes have the same number; export the plate alone, as one part")
    faces = [(corners, _node_rows(cells, corners, nodes)) for corners, nodes in faces]
    used = np.setdiff1d(np.concatenate([nodes.ravel() for _, nodes in faces]), NO_NODE)
    xyz = np.where(abs(cells.points) < 1e30, cells.points, np.nan)
    if np.isnan(xyz[used]).any():
        raise CaseError(KEY, "a node has a coordinate that is not a finite number")
    if np.ptp(xyz[used], axis=0).max() <= max(1e-30, 1e-10 * abs(xyz[used]).max()):
        raise CaseError(KEY, "its cells are degenerate: all their nodes lie at one point")
    noise = _rounding_error(xyz[used], cells.local_rounding)
    flat = _flattened(xyz, used, noise)

    rows = np.unique(np.concatenate([nodes[:, :corners].ravel() for corners, nodes in faces]))
    local = coordinates(flat[rows]) - coordinates(flat[rows]).min(axis=0)
    rows = rows[np.lexsort(np.round(local / local.max(), 6).T[::-1])]
    vertex = np.full(len(flat), -1)
    vertex[rows] = np.arange(len(rows))
    points = flat[rows]
    mesh = Mesh(coordinates(points), triangles_of([vertex[nodes[:, :corners]] for corners, nodes in faces], points))
    _check_connectivity(mesh, points)

    middle_rows, is_cell_side = np.full(len(mesh.edges), NO_NODE), np.zeros(len(mesh.edges), dtype=bool)
    for corners, nodes in faces:
        pairs = vertex[np.stack([nodes[:, :corners], np.roll(nodes[:, :corners], -1, axis=1)], axis=-1)]
        real = pairs[..., 0] != pairs[..., 1]
        sides = mesh.find_edges(pairs[real])
        is_cell_side[sides] = True
        if nodes.shape[1] > corners:
            np.maximum.at(middle_rows, sides, nodes[:, corners:][real])
    surface = Surface(cells, points, mesh, vertex, flat, middle_rows, is_cell_side, noise)
    start, end = points[mesh.edges].T
    if np.any(astray := abs(surface.middles(np.arange(len(start))) - (start + end) / 2) > 0.45 * abs(end - start)):
        where = point_text(start[astray][0])
        raise CaseError(KEY, f"the cell at {where} is degenerate: a mid-side node is far from its side")
    return surface
