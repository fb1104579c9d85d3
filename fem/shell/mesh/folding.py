"""Raising the ribs on the mesh of each flat, placing the flats in space, and welding all that meets."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fem.mesh.triangulation import Mesh
from fem.shell.mesh.rib_sections import RibSections
from fem.shell.mesh.surface import NO_CORNER, FlatMesh, Plane, RibEnd, SurfaceMesh
from platemodel.arrays import Array, Indices
from platemodel.errors import Unsupported
from platemodel.structure.residual import Pattern, ResidualField
from platemodel.structure.ribs import Rib, Strip

# Vertices closer than this fraction of the structure's size are one.
_WELDED = 1e-8


def _fitted_residual(own: FlatMesh) -> ResidualField | None:
    residual = own.flat.residual
    return residual.on_lines(own.lines.y) if isinstance(residual, Pattern) and own.lines is not None else residual


class _Parts:
    """The vertices, facets and planes of a structure before they are welded. Those of the flats come first."""

    def __init__(self, flats: Sequence[FlatMesh]) -> None:
        self.points: list[Array] = []
        self.corners: list[Indices] = []
        self.plane_of: list[Indices] = []
        self.ends: list[RibEnd] = []
        self.planes = [
            Plane(k, own.flat.origin, own.flat.axes, own.flat.fy, _fitted_residual(own)) for k, own in enumerate(flats)
        ]
        self._count = 0
        self.vertices = [self.add_points(own.flat.in_space(own.mesh.points)) for own in flats]
        for number, (own, vertices) in enumerate(zip(flats, self.vertices, strict=True)):
            self.add_facets(np.append(vertices, NO_CORNER)[own.cells], number)

    def add_points(self, points: Array) -> Indices:
        self.points.append(points)
        self._count += len(points)
        return np.arange(self._count - len(points), self._count)

    def add_facets(self, corners: Indices, plane: int) -> None:
        self.corners.append(np.pad(corners, ((0, 0), (0, 4 - corners.shape[1])), constant_values=NO_CORNER))
        self.plane_of.append(np.full(len(corners), plane))


def fold(flats: Sequence[FlatMesh], size: float) -> SurfaceMesh:
    """Return the mesh of a whole structure, whose largest dimension is `size`, from those of its flats."""
    from scipy.spatial import KDTree

    parts = _Parts(flats)
    for number, own in enumerate(flats):
        raiser = _RibRaiser(parts, number, own, _WELDED * size)
        for rib in range(len(own.flat.problem.ribs)):
            raiser.add_rib(rib)
    points, planes = np.vstack(parts.points), parts.planes
    first, second = KDTree(points).query_pairs(_WELDED * size, output_type="ndarray").T
    twins = coo_array((np.ones(len(first)), (first, second)), shape=(len(points),) * 2)
    # Components are numbered in the order of their first vertices, so those of the first flat keep their numbers.
    welded = np.append(connected_components(twins, directed=False)[1], NO_CORNER).astype(np.intp)
    points = points[np.unique(welded[:-1], return_index=True)[1]]
    corners, plane_of = welded[np.vstack(parts.corners)], np.concatenate(parts.plane_of)

    thickness = np.array([plane.strip.thickness if plane.strip else 0.0 for plane in planes])[plane_of]
    for number, own in enumerate(flats):
        centres = own.mesh.points[own.mesh.triangles].mean(axis=1)
        thickness[np.flatnonzero(plane_of == number)[own.cell_of_triangle]] = own.flat.problem.strakes.thickness(
            centres
        )
    ends = [replace(end, roots=welded[end.roots], pairs=welded[end.pairs]) for end in parts.ends]
    kept = _without_overlaps(corners, thickness, np.array([plane.axes[0] for plane in planes])[plane_of])
    vertices = [welded[each] for each in parts.vertices]
    return SurfaceMesh(flats, vertices, points, corners[kept], plane_of[kept], thickness[kept], planes, ends)


def _runs(mesh: Mesh, rib: Rib) -> Iterator[list[Indices]]:
    """Yield each unbroken length of a rib: for each of its roots, the flat's vertices in order along it."""
    pairs = mesh.lines[rib.key.removeprefix("flanges.")] if rib.beam is None else mesh.stiffeners[rib.beam]
    along, across = rib.coordinates(mesh.points[pairs])
    root = np.abs(across[:, :1] - rib.roots).argmin(axis=1)
    pairs = np.where(along[:, :1] < along[:, 1:], pairs, pairs[:, ::-1])
    chains = []
    for number in range(len(rib.roots)):
        ordered = pairs[root == number][np.argsort(along[root == number].sum(axis=1))]
        pieces = np.split(ordered, np.flatnonzero(ordered[1:, 0] != ordered[:-1, 1]) + 1)
        chains.append([np.append(piece[:, 0], piece[-1:, 1]) for piece in pieces if len(piece)])
    if rib.shape == "trapezoid":
        if any(len(each) != 1 for each in chains):
            raise Unsupported(rib.key, "a weld of the trapezoid runs through a hole, or lies off the plate")
        first, last = (rib.coordinates(mesh.points[each[0][[0, -1]]])[0] for each in (chains[0], chains[-1]))
        if np.abs(first - last).max() > 1e-4 * rib.length:
            raise Unsupported(rib.key, "the shell model cannot end a trapezoid on an edge that is skew to it")
    yield from map(list, zip(*chains, strict=True))


class _RibRaiser:
    """Adds the ribs of one flat to the `parts`. It works in the axes of that flat."""

    def __init__(self, parts: _Parts, number: int, own: FlatMesh, tolerance: float) -> None:
        self._parts, self._number, self._flat, self._mesh = parts, number, own.flat, own.mesh
        self._sections, self._tolerance = RibSections(own), tolerance

    def _add_points(self, points: Array) -> Indices:
        return self._parts.add_points(self._flat.in_space(points))

    def add_rib(self, number: int) -> None:
        rib, flat, planes = self._sections.ribs[number], self._flat, self._parts.planes
        along, first_plane = np.append(rib.along, 0), len(planes)
        for strip, residual in zip(rib.strips, flat.problem.rib_residuals(rib), strict=True):
            n, z = np.subtract(strip.end, strip.start) / strip.width
            across = np.append(n * rib.across, z)
            origin = flat.in_space(np.append(rib.start + strip.start[0] * rib.across, strip.start[1]))
            axes = np.array([along, across, np.cross(along, across)]) @ flat.axes
            if residual is not None:
                residual = residual.on_lines(np.linalg.norm(self._sections.points(number, strip) - strip.start, axis=1))
            planes.append(Plane(self._number, origin, axes, rib.fy, residual, number, strip))
        for chains in _runs(self._mesh, rib):
            borders = [self._add_strip(number, strip, chains, k) for k, strip in enumerate(rib.strips, first_plane)]
            owners = np.repeat(first_plane + np.arange(len(borders)), [border.shape[1] - 1 for border in borders])
            for end, sign in ((0, -1), (-1, 1)):
                pairs = np.vstack([np.column_stack([border[end, :-1], border[end, 1:]]) for border in borders])
                roots = self._parts.vertices[self._number][[chain[end] for chain in chains]]
                self._parts.ends.append(RibEnd(number, sign * along @ flat.axes, roots, pairs, owners))

    def _row(self, rib: Rib, chain: Indices, n: float, z: float) -> tuple[Indices, Array]:
        """Return the vertices along one line of a wall, and their places."""
        feet = self._mesh.points[chain]
        if z == 0:
            return self._parts.vertices[self._number][chain], np.pad(feet, ((0, 0), (0, 1)))
        if rib.axis is not None:
            feet[:, rib.axis] = self._sections.leaning(rib.axis, feet[:, rib.axis], z)
        feet = rib.start + np.outer(rib.coordinates(feet)[0], rib.along) + n * rib.across
        points = np.column_stack([feet, np.full(len(feet), z)])
        return self._add_points(points), points

    def _add_strip(self, number: int, strip: Strip, chains: list[Indices], plane: int) -> Indices:
        """Add the facets of a strip, and return the (2, k) vertices across its first end, and across its last."""
        rib, section = self._sections.ribs[number], self._sections.points(number, strip)
        # A trapezoid's webs each follow their own root, and its crown joins the two.
        first, last = (chains[0] if n < 0 else chains[-1] for n in (strip.start[0], strip.end[0]))
        if strip.is_web:
            last = first
        stations = [rib.coordinates(self._mesh.points[chain])[0] for chain in (first, last)]
        if len(first) != len(last) or np.abs(stations[0] - stations[1]).max() > self._tolerance:
            rows = [self._row(rib, chain, *section[end])[0] for chain, end in ((first, 0), (last, -1))]
            self._parts.add_facets(_zipped(rows[0], rows[1], *stations), plane)
            return np.array([row[[0, -1]] for row in rows]).T

        vertices, points = map(np.array, zip(*(self._row(rib, first, n, z) for n, z in section), strict=True))
        quads, corners = (
            np.stack([each[:-1, :-1], each[:-1, 1:], each[1:, 1:], each[1:, :-1]], axis=2).reshape(
                -1, 4, *each.shape[2:]
            )
            for each in (vertices, points)
        )
        # Only parallelograms are facets. Any other cell is cut along both diagonals, which keeps its symmetry.
        skew = np.abs(np.einsum("k,eki->ei", [1, -1, 1, -1], corners)[:, :2] @ rib.along) > self._tolerance
        self._parts.add_facets(quads[~skew], plane)
        fans = np.column_stack([quads[skew], self._add_points(corners[skew].mean(axis=1))])
        self._parts.add_facets(fans[:, [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]]].reshape(-1, 3), plane)
        return vertices[:, [0, -1]].T


def _zipped(low: Indices, high: Indices, low_stations: Array, high_stations: Array) -> Indices:
    """Return the triangles between two rows of vertices: each advances along the row whose next vertex comes first."""
    on_low = np.argsort(np.concatenate([low_stations[1:], high_stations[1:]]), kind="stable") < len(low) - 1
    i, j = np.cumsum(on_low), np.cumsum(~on_low)
    return np.column_stack([low[i - on_low], np.where(on_low, low[i], high[j]), high[j - ~on_low]])


def _without_overlaps(corners: Indices, thickness: Array, directions: Array) -> Indices:
    """Return the facets to keep. Where two flanges cross at one level there is one plate, the thicker."""
    order = np.argsort(-thickness, kind="stable")
    _, first, same = np.unique(np.sort(corners[order], axis=1), axis=0, return_index=True, return_inverse=True)
    # Two stiffeners on one line add up.
    parallel = np.abs(np.sum(directions[order] * directions[order][first[same.ravel()]], axis=1)) > 0.5
    return np.sort(order[parallel])
