"""Raising the walls on the lines of a plan, and welding all that meets."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fem.shell.mesh.folded import NO_CORNER, FoldedMesh, Plan, Plane, RibEnd
from fem.shell.mesh.sections import Sections
from platemodel.arrays import Array, Indices
from platemodel.errors import Unsupported
from platemodel.problem.plate import Problem
from platemodel.structure.ribs import Rib, Strip

# Vertices closer than this fraction of the plate's size are one.
_WELDED = 1e-8


def fold(problem: Problem, plan: Plan) -> FoldedMesh:
    builder = _Builder(problem, plan)
    for number in range(len(problem.ribs)):
        builder.add_rib(number)
    return builder.welded()


def _runs(plan: Plan, rib: Rib) -> Iterator[list[Indices]]:
    """Each unbroken length of a rib: for each of its roots, the plate's vertices in order along it."""
    mesh = plan.mesh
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


class _Builder:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem, self._plan, self._sections = problem, plan, Sections(problem, plan)
        self._points = [np.pad(plan.mesh.points, ((0, 0), (0, 1)))]
        self._count = len(plan.mesh.points)
        self._corners, self._plane_of = [plan.cells], [np.zeros(len(plan.cells), dtype=np.intp)]
        self._planes = [Plane(np.eye(3))]
        self._ends: list[RibEnd] = []
        self._tolerance = _WELDED * max(problem.bounds.extents)

    def _add_points(self, points: Array) -> Indices:
        self._points.append(points)
        self._count += len(points)
        return np.arange(self._count - len(points), self._count)

    def _add_facets(self, corners: Indices, plane: int) -> None:
        self._corners.append(np.pad(corners, ((0, 0), (0, 4 - corners.shape[1])), constant_values=NO_CORNER))
        self._plane_of.append(np.full(len(corners), plane))

    def add_rib(self, number: int) -> None:
        rib = self._sections.ribs[number]
        along, first_plane = np.append(rib.along, 0), len(self._planes)
        for strip in rib.strips:
            n, z = np.subtract(strip.end, strip.start) / strip.width
            across = np.append(n * rib.across, z)
            self._planes.append(Plane(np.array([along, across, np.cross(along, across)]), number, strip))
        for chains in _runs(self._plan, rib):
            borders = [
                self._add_strip(number, strip, chains, plane) for plane, strip in enumerate(rib.strips, first_plane)
            ]
            planes = np.repeat(first_plane + np.arange(len(borders)), [border.shape[1] - 1 for border in borders])
            for end, sign in ((0, -1), (-1, 1)):
                pairs = np.vstack([np.column_stack([border[end, :-1], border[end, 1:]]) for border in borders])
                roots = np.array([chain[end] for chain in chains])
                self._ends.append(RibEnd(number, sign * along, roots, pairs, planes))

    def _row(self, rib: Rib, chain: Indices, n: float, z: float) -> tuple[Indices, Array]:
        """The vertices along one line of a wall, and their places."""
        if z == 0:
            return chain, self._points[0][chain]
        plan = self._plan.mesh.points[chain]
        if rib.axis is not None:
            plan[:, rib.axis] = self._sections.leaning(rib.axis, plan[:, rib.axis], z)
        plan = rib.start + np.outer(rib.coordinates(plan)[0], rib.along) + n * rib.across
        points = np.column_stack([plan, np.full(len(plan), z)])
        return self._add_points(points), points

    def _add_strip(self, number: int, strip: Strip, chains: list[Indices], plane: int) -> Indices:
        """Returns (2, k): the vertices across its first end, and across its last."""
        rib, section = self._sections.ribs[number], self._sections.points(number, strip)
        # A trapezoid's webs each follow their own root, and its crown joins the two.
        first, last = (chains[0] if n < 0 else chains[-1] for n in (strip.start[0], strip.end[0]))
        if strip.is_web:
            last = first
        stations = [rib.coordinates(self._plan.mesh.points[chain])[0] for chain in (first, last)]
        if len(first) != len(last) or np.abs(stations[0] - stations[1]).max() > self._tolerance:
            rows = [self._row(rib, chain, *section[end])[0] for chain, end in ((first, 0), (last, -1))]
            self._add_facets(_zipped(rows[0], rows[1], *stations), plane)
            return np.array([row[[0, -1]] for row in rows]).T

        vertices, points = map(np.array, zip(*(self._row(rib, first, n, z) for n, z in section), strict=True))
        quads, corners = (
            np.stack([each[:-1, :-1], each[:-1, 1:], each[1:, 1:], each[1:, :-1]], axis=2).reshape(
                -1, 4, *each.shape[2:]
            )
            for each in (vertices, points)
        )
        # Only parallelograms are facets. Any other cell is cut along both diagonals, which keeps its symmetry.
        skew = np.abs(np.einsum("k,eki->ei", [1, -1, 1, -1], corners) @ self._planes[plane].axes[0]) > self._tolerance
        self._add_facets(quads[~skew], plane)
        fans = np.column_stack([quads[skew], self._add_points(corners[skew].mean(axis=1))])
        self._add_facets(fans[:, [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]]].reshape(-1, 3), plane)
        return vertices[:, [0, -1]].T

    def welded(self) -> FoldedMesh:
        from scipy.spatial import KDTree

        points = np.vstack(self._points)
        first, second = KDTree(points).query_pairs(self._tolerance, output_type="ndarray").T
        twins = coo_array((np.ones(len(first)), (first, second)), shape=(len(points),) * 2)
        # Components are numbered in the order of their first vertices, so the plan's keep their numbers.
        number = np.append(connected_components(twins, directed=False)[1], NO_CORNER).astype(np.intp)
        points = points[np.unique(number[:-1], return_index=True)[1]]
        corners, plane_of = number[np.vstack(self._corners)], np.concatenate(self._plane_of)

        plan, planes = self._plan, self._planes
        thickness = np.array([plane.strip.thickness if plane.strip else 0.0 for plane in planes])[plane_of]
        centres = plan.mesh.points[plan.mesh.triangles].mean(axis=1)
        thickness[plan.cell_of_triangle] = self._problem.strakes.thickness(centres)
        ends = [replace(end, pairs=number[end.pairs]) for end in self._ends]
        kept = _without_overlaps(corners, thickness, np.array([plane.axes[0] for plane in planes])[plane_of])
        return FoldedMesh(plan, points, corners[kept], plane_of[kept], thickness[kept], planes, ends)


def _zipped(low: Indices, high: Indices, low_stations: Array, high_stations: Array) -> Indices:
    """The triangles between two rows of vertices: each advances along the row whose next vertex comes first."""
    on_low = np.argsort(np.concatenate([low_stations[1:], high_stations[1:]]), kind="stable") < len(low) - 1
    i, j = np.cumsum(on_low), np.cumsum(~on_low)
    return np.column_stack([low[i - on_low], np.where(on_low, low[i], high[j]), high[j - ~on_low]])


def _without_overlaps(corners: Indices, thickness: Array, directions: Array) -> Indices:
    """The facets to keep. Where two flanges cross at one level there is one plate, the thicker."""
    order = np.argsort(-thickness, kind="stable")
    _, first, same = np.unique(np.sort(corners[order], axis=1), axis=0, return_index=True, return_inverse=True)
    # Two stiffeners on one line add up.
    parallel = np.abs(np.sum(directions[order] * directions[order][first[same.ravel()]], axis=1)) > 0.5
    return np.sort(order[parallel])
