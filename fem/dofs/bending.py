"""Numbering of the out-of-plane DOFs, and their supports.

Argyris's second derivatives belong to sectors: the wedges of elements round a vertex between two cut edges. Across a
cut only the derivatives along it are shared, which is all that C1 needs. Cuts follow stiffeners, inner supports and
the borders of strakes, where the curvature jumps, and every edge at a corner, crossing or stiffener's end, where the
twist jumps too.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from fem.dofs.constraints import Constraints
from fem.elements.element import Element
from fem.geometry.triangle import NEXT
from fem.mesh.lines import STRAIGHT_KINK, Line, strake_borders, trace
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices, dot, left_of, second_derivative
from platemodel.case.structure_tables import Edge
from platemodel.errors import CaseError
from platemodel.problem.plate import Problem

_THREE = np.arange(3)


@dataclass(frozen=True, eq=False)
class TwistRate:
    """A warping stiffener's rate of twist at both ends of each of its edges: (edges, 2) DOFs and their signs."""

    dofs: Indices
    signs: Array


@dataclass(frozen=True, eq=False)
class BendingDofs:
    """The out-of-plane DOFs of a mesh: those of each element and stiffener, and the map from the free ones."""

    of_elements: Indices
    twist_rates: dict[int, TwistRate]
    """The twist rates of the warping stiffeners, keyed by the beam's index."""
    section_twists: dict[int, Indices]
    """Keyed by beam, (edges, 4) DOFs: a flanged section's own twist and its rate, at the start and end of each edge."""
    expansion: csr_array
    """The map from the free DOFs, which are all scaled to lengths, to all the DOFs."""


def _corners_at_ends(mesh: Mesh, edges: Indices, side: int = 0) -> Indices:
    """Return (edges, 2): 3 * element + local vertex at the ends of directed edges, in the element on `side` 0 or 1."""
    slots = mesh.edge_slots[edges, side]
    corners = np.column_stack([slots, slots - slots % 3 + NEXT[slots % 3]])
    return corners[:, ::-1] if side else corners


def _cuts(mesh: Mesh, lines: list[Line]) -> tuple[Indices, np.ndarray, Array]:
    """Return the inner edges, whether each is a cut at each of its two ends, and its tangents there."""
    every = np.arange(len(mesh.edges))
    ends = mesh.directed(every)
    chord = mesh.points[ends[:, 1]] - mesh.points[ends[:, 0]]
    tangents = np.repeat((chord / np.linalg.norm(chord, axis=1, keepdims=True))[:, None], 2, axis=1)
    marked, corner = np.zeros(len(every), dtype=bool), np.zeros(len(mesh.points), dtype=bool)
    for line in lines:
        marked[line.edges] = True
        tangents[line.edges] = line.tangents
        corner[line.ends[~line.smooth]] = True
    corner |= np.bincount(ends[marked].ravel(), minlength=len(corner)) > 2
    inner = np.flatnonzero(mesh.edge_slots[:, 0] != mesh.edge_slots[:, 1])
    return inner, (marked[:, None] | corner[ends])[inner], tangents[inner]


def _twist_rates(problem: Problem, lines: list[Line], first: int) -> tuple[dict[int, TwistRate], Indices]:
    """Number the twist rates of the warping stiffeners from `first`, and return them with the vertex of each.

    There is one DOF for each vertex and pair of perpendicular directions, so crossing stiffeners share w_xy.
    """
    sections = [beam.section for beam in problem.beams]
    warping = [
        k for k, section in enumerate(sections) if section.warps and not section.web_spring and len(lines[k].edges)
    ]
    if not warping:
        return {}, np.empty(0, dtype=np.intp)
    tangents = np.vstack([lines[k].tangents for k in warping])
    degrees = np.round(np.degrees(np.arctan2(tangents[..., 1], tangents[..., 0]))).astype(np.intp)
    keys, numbers = np.unique(np.vstack([lines[k].ends for k in warping]) * 90 + degrees % 90, return_inverse=True)
    splits = np.cumsum([len(lines[k].edges) for k in warping])[:-1]
    parts = np.split(first + numbers.reshape(-1, 2), splits), np.split(1.0 - 2 * (degrees // 90 % 2), splits)
    return {k: TwistRate(dofs, signs) for k, dofs, signs in zip(warping, *parts, strict=True)}, keys // 90


class _Numbering:
    """Numbers the out-of-plane DOFs, and collects the constraints on them.

    Vertices come first with three DOFs each, then sectors with three, then mid-sides, then the stiffeners' twists.
    """

    def __init__(self, problem: Problem, mesh: Mesh, element: Element, supports: dict[Edge, Line]) -> None:
        self.mesh, self.length = mesh, max(problem.a, problem.b)
        self.beams = [trace(mesh, mesh.find_edges(pairs)) for pairs in mesh.stiffeners]
        self.element = element
        self.of_elements = (3 * mesh.triangles[..., None] + _THREE).reshape(-1, 9)
        # The order of the derivative that each DOF is.
        orders = [np.tile([0, 1, 1], len(mesh.points))]
        if element.vertex_hessians:
            steps = trace(mesh, strake_borders(problem, mesh))
            self.inner, self.cut, self.cut_tangents = _cuts(mesh, [*supports.values(), *self.beams, steps])
            joined = tuple(_corners_at_ends(mesh, self.inner, side)[~self.cut] for side in (0, 1))
            graph = coo_array((np.ones(len(joined[0])), joined), shape=(mesh.triangles.size,) * 2)
            sectors, sector = connected_components(graph, directed=False)
            self.curvatures = 3 * (len(mesh.points) + sector.astype(np.intp)[:, None]) + _THREE
            self.of_elements = np.hstack([self.of_elements.reshape(-1, 3), self.curvatures]).reshape(-1, 18)
            orders.append(np.full(3 * sectors, 2))
        if element.side_slopes:
            self.first_side = sum(len(part) for part in orders)
            self.of_elements = np.hstack([self.of_elements, self.first_side + mesh.element_edges])
            orders.append(np.full(len(mesh.edges), 1))
        self.first_twist = sum(len(part) for part in orders)
        self.twist_rates, self.twist_vertices = _twist_rates(problem, self.beams, self.first_twist)
        orders.append(np.full(len(self.twist_vertices), 2))
        self.section_twists: dict[int, Indices] = {}
        for number, (beam, pairs) in enumerate(zip(problem.beams, mesh.stiffeners, strict=True)):
            if beam.section.web_spring:
                vertices, local = np.unique(pairs, return_inverse=True)
                first = sum(len(part) for part in orders)
                self.section_twists[number] = (first + 2 * local.reshape(-1, 1) + np.arange(2)).reshape(-1, 4)
                orders.append(np.tile([1, 2], len(vertices)))
        self.orders = np.concatenate(orders)
        self.constraints = Constraints(len(self.orders))

    def curvatures_at(self, edges: Indices, side: int = 0) -> Indices:
        return self.curvatures[_corners_at_ends(self.mesh, edges, side)]

    def join_sectors(self) -> None:
        """Tie together the second derivatives that sectors share along a cut, and tie the twist rates to them."""
        vertices = self.mesh.directed(self.inner)[self.cut]
        columns = np.hstack([self.curvatures_at(self.inner, side)[self.cut] for side in (0, 1)])
        tangents = self.cut_tangents[self.cut]
        for direction in (tangents, left_of(tangents)):
            row = second_derivative(tangents, direction)
            self.constraints.add(vertices, columns, np.hstack([row, -row]))
        for number, twist in self.twist_rates.items():
            line = self.beams[number]
            columns = np.dstack([self.curvatures_at(line.edges), twist.dofs]).reshape(-1, 4)
            row = np.dstack([second_derivative(line.tangents, left_of(line.tangents)), -twist.signs])
            self.constraints.add(line.ends.ravel(), columns, row.reshape(-1, 4))

    def join_sections(self) -> None:
        """Give flanged sections that continue each other in line the same twist and rate of twist where they meet."""
        ends = []
        for number, dofs in self.section_twists.items():
            pairs = self.mesh.stiffeners[number]
            for edge, end in np.argwhere(np.bincount(pairs.ravel())[pairs] == 1):
                chord = np.diff(self.mesh.points[pairs[edge]], axis=0)[0]
                ends.append((pairs[edge, end], end, chord / np.linalg.norm(chord), dofs[edge, 2 * end : 2 * end + 2]))
        for (vertex, end, along, dofs), (other, other_end, other_along, other_dofs) in combinations(ends, 2):
            # Seen from the other direction the angle changes its sign, and its rate does not.
            sign = 1.0 if end != other_end else -1.0
            if vertex == other and sign * along @ other_along > 1 - STRAIGHT_KINK**2:
                columns = np.column_stack([dofs, other_dofs])
                self.constraints.add(np.full(2, vertex), columns, np.array([[1, -sign], [1, -1]]))

    def hold_derivative(self, line: Line, across: bool) -> None:
        """Constrain the slope along or across a line to zero, and also that slope's derivative along the line."""
        vertices, tangents = line.ends.ravel(), line.tangents.reshape(-1, 2)
        direction, turning = tangents, self.length * line.curvatures.reshape(-1, 2)
        if across:
            direction, turning = left_of(direction), left_of(turning)
        slopes = 3 * vertices[:, None] + _THREE[1:]
        self.constraints.add(vertices, slopes, direction)
        if self.element.vertex_hessians:
            columns = np.hstack([slopes, self.curvatures_at(line.edges).reshape(-1, 3)])
            self.constraints.add(vertices, columns, np.hstack([turning, second_derivative(tangents, direction)]))

    def hold_rotation(self, line: Line) -> None:
        self.hold_derivative(line, across=True)
        held = np.flatnonzero(np.isin(self.twist_vertices, line.ends))
        self.constraints.add(self.twist_vertices[held], self.first_twist + held[:, None])
        if self.element.side_slopes:
            self.constraints.add(len(self.mesh.points) + line.edges, self.first_side + line.edges[:, None])

    def hold_sections(self, line: Line, rate: bool) -> None:
        """Constrain the twist, or its rate, of flanged sections where they meet a line that they do not run along."""
        for number, dofs in self.section_twists.items():
            pairs = self.mesh.stiffeners[number]
            met = np.isin(pairs, line.ends[~np.isin(line.edges, self.beams[number].edges)])
            self.constraints.add(pairs[met], dofs[:, int(rate) :: 2][met][:, None])

    def mid_side_offsets(self, line: Line) -> csr_array:
        """Return the matrix that corrects the mid-side slopes along a curved line whose rotation is held.

        The slope is zero on the curve, so at the chord's middle it is the curvature times the gap between them.
        """
        low, high = self.mesh.edges[line.edges].T
        normal = left_of(self.mesh.points[high] - self.mesh.points[low])
        normal /= np.linalg.norm(normal, axis=1, keepdims=True)
        row = -dot(self.mesh.midside_offsets[line.edges], normal)[:, None] / 2 * second_derivative(normal, normal)
        places = np.repeat(self.first_side + line.edges, 6), self.curvatures_at(line.edges).ravel()
        return csr_array((np.tile(row, 2).ravel(), places), shape=(len(self.orders),) * 2)


def _require_support(mesh: Mesh, supports: dict[Edge, Line], length: float) -> None:
    """Raise `CaseError` unless a support or a spring resists each rigid movement w = c0 + c1 x + c2 y."""
    rows = [np.zeros((3, 3))]
    for edge, line in supports.items():
        if edge.support in ("simple", "clamped"):
            places = (mesh.points[line.ends.ravel()] - mesh.points[0]) / length
            rows.append(np.column_stack([np.ones(len(places)), places]))
        if edge.support in ("clamped", "symmetry") or edge.rotational_spring:
            rows.append(np.pad(left_of(line.tangents).reshape(-1, 2), ((0, 0), (1, 0))))
    strengths = np.linalg.svd(np.vstack(rows), compute_uv=False)
    if strengths[-1] <= 1e-6 * strengths[0]:
        raise CaseError("edges", "too few supports: the plate can move out of its plane as a rigid body")


def bending_dofs(problem: Problem, mesh: Mesh, element: Element, supports: dict[Edge, Line]) -> BendingDofs:
    """Number the out-of-plane DOFs of a mesh, and eliminate those that the supports constrain."""
    numbering = _Numbering(problem, mesh, element, supports)
    _require_support(mesh, supports, numbering.length)
    if element.vertex_hessians:
        numbering.join_sectors()
    numbering.join_sections()
    curved = []
    for edge, line in supports.items():
        if edge.support in ("simple", "clamped"):
            numbering.constraints.add(line.ends.ravel(), 3 * line.ends.reshape(-1, 1))
            numbering.hold_derivative(line, across=False)
            numbering.hold_sections(line, rate=False)
        if edge.support in ("clamped", "symmetry"):
            numbering.hold_rotation(line)
            numbering.hold_sections(line, rate=True)
            if element.vertex_hessians and element.side_slopes and mesh.midside_offsets[line.edges].any():
                curved.append(line)
    expansion = numbering.constraints.eliminate()[0]
    expansion.data /= np.repeat(numbering.length**numbering.orders, np.diff(expansion.indptr))
    for line in curved:
        expansion = expansion + numbering.mid_side_offsets(line) @ expansion
    return BendingDofs(numbering.of_elements, numbering.twist_rates, numbering.section_twists, expansion)
