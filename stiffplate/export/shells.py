"""The shell model's mesh, supports and loads, carried over to shells with eight or six nodes of six DOFs each.

A facet of degree 2 has the same nodes, and one more in the middle of a rectangle. It has its rotations at two points of
each edge. Both follow from the deck's DOFs by interpolation, and that one map carries all equations and forces over.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from fem.dofs.constraints import null_space
from fem.elements.facet import line_basis, lobatto_points
from fem.geometry.quadrature import line_rule
from fem.mesh.grading import merged_lines
from fem.shell.mesh.folding import fold
from fem.shell.mesh.grids import mesh_on_grid
from fem.shell.mesh.member import MemberMeshes
from fem.shell.mesh.plate import GridMeshes, plate_meshes
from fem.shell.mesh.surface import FlatMesh
from fem.shell.recovery.interpolation import IN_PLANE
from fem.shell.system import ShellSystem
from platemodel.arrays import Array, Indices
from platemodel.case.schema import Case
from platemodel.errors import TooLarge, Unsupported
from platemodel.kinematics import Surface
from platemodel.problem.member import MemberProblem

# The default mesh is the shell model's first, refined so often: a grid by half each time, and triangles by halving.
_GRID_LEVEL, _TRIANGLE_LEVEL = 4, 1
# It is refined further until its flats have so many cells: in a linear analysis, and in a nonlinear one.
_FEWEST_CELLS = 900, 300
# CalculiX spreads a nodal force unevenly through a shell's thickness. At the loaded end of a rib, elements narrower
# than this many thicknesses yield by that alone, and the step fails well below the peak.
_NARROWEST = 2.5
# A grid is graded towards singular corners down to this many thicknesses only, since the deck's shells are solids.
_FINEST = 0.5
_DOFS_TO_A_CELL = 18
_NEGLIGIBLE = 1e-10


def meshed(case: Case, refinement: int, wall_cells: int = 1) -> ShellSystem:
    """Return the shell model at degree 2, on the mesh that a deck is to have."""
    family = plate_meshes(case) if case.member is None else MemberMeshes(MemberProblem(case))
    for flat in family.problem.flats:
        if flat.problem.case.panel.rigidities is not None:
            raise Unsupported("plate.rigidities", "a deck cannot hold a plate that is given by its rigidities")
        for number, beam in enumerate(flat.problem.beams):
            if all(rib.beam != number for rib in flat.problem.ribs):
                cause = "a deck cannot hold a tube, or a stiffener that is given by numbers"
                raise Unsupported(beam.key, f"{cause}; give a section with flat walls")
    level = 0
    if not case.analysis.mesh_size:
        level = _GRID_LEVEL if isinstance(family, GridMeshes | MemberMeshes) else _TRIANGLE_LEVEL
        while family.cells(level) < _FEWEST_CELLS[family.problem.nonlinear]:
            level += 1
    level = max(level + refinement, 0)
    if not (unknowns := _DOFS_TO_A_CELL * family.cells(level)) <= case.analysis.max_unknowns:
        cause = f"the deck would have over {unknowns:.3g} unknowns, and the limit is {case.analysis.max_unknowns:,}"
        raise TooLarge("analysis.max_unknowns", f"{cause}; raise it, or ask for a coarser mesh")
    flats = family.flats(level)
    if not case.analysis.mesh_size:
        gap = _FINEST * min(flat.problem.t for flat in family.problem.flats)
        flats = [_without_slivers(own, first, gap) for own, first in zip(flats, family.flats(0), strict=True)]
    flats = [_for_a_deck(each, wall_cells) for each in flats]
    return ShellSystem(family.problem, fold(flats, family.problem.size), 2)


def _without_slivers(own: FlatMesh, first: FlatMesh, gap: float) -> FlatMesh:
    """Return a grid with no lines closer than `gap`, but for those that the `first` mesh of its family also has."""
    if own.lines is None or first.lines is None or min(np.diff(each).min() for each in own.lines[:2]) > gap:
        return own
    x, y = (
        merged_lines(lines[np.isclose(lines[:, None], needed, 0, 1e-6 * gap).any(axis=1)], lines, gap)
        for lines, needed in zip(own.lines[:2], first.lines[:2], strict=True)
    )
    return mesh_on_grid(own.flat, own.lines._replace(x=x, y=y), own.division)


def _for_a_deck(own: FlatMesh, wall_cells: int) -> FlatMesh:
    """Return a flat's mesh with a line at each jump in its residual stress, which is uniform in a deck's element."""
    division, residual = own.division._replace(fewest=max(own.division.fewest, wall_cells)), own.flat.residual
    if own.flat.problem.plastic and not own.flat.problem.case.analysis.mesh_size:
        division = division._replace(narrowest=_NARROWEST)
    if residual is None:
        return replace(own, division=division)
    if own.lines is None:
        if any(len(residual.jumps(axis)) for axis in (0, 1)):
            raise Unsupported("residual_stress", "a deck cannot hold the stress of welds on a mesh of triangles")
        return replace(own, division=division)
    x, y = (
        merged_lines((own.lines.x, own.lines.y)[axis], residual.jumps(axis), own.flat.problem.t / 10) for axis in (0, 1)
    )
    return mesh_on_grid(own.flat, own.lines._replace(x=x, y=y), division)


class Shells:
    """A deck's DOFs are six for each of its `nodes`, and then one for each movement that several nodes share."""

    def __init__(self, system: ShellSystem) -> None:
        self.system, self.mesh, self._numbering = system, system.mesh, system.numbering
        self.nodes = len(self.mesh.points) + len(self.mesh.edges)
        """The number of vertices and mid-side nodes, which the facets also count first."""

    def elements(self) -> Iterator[tuple[Indices, Indices]]:
        """Yield the triangles and the rectangles: their facets, and their corners followed by their mid-side nodes."""
        return ((group.facets, group.nodes[:, : 2 * group.element.sides]) for group in self._numbering.groups)

    def positions(self, imperfection: Surface | None) -> Array:
        """Return the (nodes, 3) places, on the curves of holes and with the imperfection."""
        positions, moved = self._numbering.positions.copy(), np.zeros((self._numbering.node_count, 3))
        interpolation, initial = self.system.interpolation, None
        if imperfection is not None:
            initial = interpolation.initial(imperfection)
        for group in self._numbering.groups:
            axes, sides = self.mesh.axes[group.facets], group.element.sides
            np.add.at(positions, group.nodes[:, sides : 2 * sides], group.midside_offsets @ axes[:, :2])
            if initial is not None:
                moved[group.nodes] = initial.nodal[group][..., [*range(IN_PLANE.start, IN_PLANE.stop), 0]] @ axes
        return (positions + moved)[: self.nodes]

    def _rotations(self, edges: Indices, weights: Array) -> csr_array:
        """Return rows for (rows, 3) weighted sums of the rotation about each edge, at its start, middle and end."""
        pairs = self.mesh.edges[edges]
        chords = np.diff(self.mesh.points[pairs], axis=1)[:, 0]
        tangents = chords / np.linalg.norm(chords, axis=1, keepdims=True)
        columns = 6 * self._numbering.nodes_along(pairs)[:, None, :, None] + np.arange(3, 6)
        columns, values = np.broadcast_arrays(columns, weights[..., None] * tangents[:, None, None])
        starts = np.arange(0, values.size + 1, 9)
        return csr_array((values.flatten(), columns.flatten(), starts), (len(starts) - 1, 6 * self.nodes))

    @cached_property
    def _transfer(self) -> csr_array:
        """The map from the nodes' DOFs to the shell model's. Like those, its rotations are times a typical length."""
        numbering, nodal = self._numbering, sparse.lil_array(sparse.eye(self._numbering.node_count, self.nodes))
        for group in (group for group in numbering.groups if group.element.sides == 4):
            nodal[group.nodes[:, 8:], group.nodes[:, :8]] = np.repeat([-0.25, 0.5], 4)
        at_gauss_points = line_basis(lobatto_points(2), line_rule(2)[0])[0]
        rotations = self._rotations(np.arange(len(self.mesh.edges)), at_gauss_points)
        return csr_array(sparse.vstack([sparse.kron(nodal, sparse.eye(3, 6)), rotations]))

    def _lengths(self, size: int) -> Array:
        """Return what turns each of a deck's first DOFs into a length."""
        return np.append(np.tile(np.repeat([1, self._numbering.length], 3), self.nodes), np.ones(size - 6 * self.nodes))

    @cached_property
    def springs(self) -> tuple[csr_array, Array]:
        """The stretch of each spring from the nodes' DOFs, with rotations times the length, and its stiffness."""
        supports, length = self.system.supports, self._numbering.length
        rows, stiffnesses = [supports.spring_rows @ self._transfer], [supports.springs]
        for pairs, stiffness in self.system.sprung_edges():
            widths = np.linalg.norm(np.diff(self.mesh.points[pairs], axis=1)[:, 0], axis=1)
            rows.append(self._transfer[self._numbering.rotations_along(pairs)[0].ravel()])
            stiffnesses.append(np.repeat(stiffness * widths / 2 / length**2, 2))
        return csr_array(sparse.vstack(rows)), np.concatenate(stiffnesses)

    @cached_property
    def dependence(self) -> tuple[csr_array, Indices]:
        """All the deck's DOFs in terms of the independent ones, and those. The springs' stretches come last of all."""
        expansion = csr_array(self.system.supports.expansion).copy()
        expansion.data[np.abs(expansion.data) < _NEGLIGIBLE] = 0
        expansion.eliminate_zeros()
        size, free = expansion.shape
        # An unknown of the shell model is one of its DOFs, or else a movement that several share.
        plain = np.flatnonzero(np.diff(expansion.indptr) == 1)
        plain = plain[np.abs(expansion.data[expansion.indptr[plain]] - 1) < _NEGLIGIBLE]
        equals = np.full(free, -1)
        equals[expansion.indices[expansion.indptr[plain]]] = plain
        shared = np.count_nonzero(equals < 0)
        equals[equals < 0] = size + np.arange(shared)
        unknowns = csr_array((np.ones(free), (np.arange(free), equals)), (free, size + shared))
        equations = csr_array(sparse.eye(size, size + shared) - expansion @ unknowns)
        # The shell model holds the rotations of a hole's edge only because nothing acts on them.
        curved = [vertices[own.mesh.curved] for own, vertices in zip(self.mesh.flats, self.mesh.vertices, strict=True)]
        idle = self._numbering.rotations_along(np.vstack(curved))[0]
        equations = equations[np.setdiff1d(np.flatnonzero(abs(equations).sum(axis=1) > _NEGLIGIBLE), idle)]
        # Two equations leave an edge's three nodes one way to turn, which a straight variation along it takes away.
        turned = equations.indices[(equations.indices >= self._numbering.first_rotation) & (equations.indices < size)]
        straight = self._rotations(np.unique((turned - self._numbering.first_rotation) // 2), np.array([[1, -2, 1]]))
        stretches, count = self.springs[0], len(self.springs[1])
        blocks = [
            [equations[:, :size] @ self._transfer, equations[:, size:], csr_array((equations.shape[0], count))],
            [straight, None, None],
            [stretches, None, -csr_array(sparse.identity(count))],
        ]
        basis, kept = null_space(csr_array(sparse.bmat(blocks, "csr")))
        lengths = self._lengths(basis.shape[0])
        basis = csr_array(sparse.diags(1 / lengths) @ basis @ sparse.diags(lengths[kept]))
        return basis, kept

    def forces(self, on_facets: Array) -> Array:
        """Return the forces and moments on the deck's DOFs of forces on the shell model's."""
        forces = on_facets @ self._transfer
        forces[np.abs(forces) < _NEGLIGIBLE * np.abs(forces).max()] = 0
        size = self.dependence[0].shape[0]
        return np.pad(forces, (0, size - len(forces))) * self._lengths(size)

    def knotted_edges(self, forces: Array, if_loaded: bool) -> Indices:
        """Return the edges whose middle node has a rotation in an equation, or a moment among these forces.

        With `if_loaded`, those of the outline that have a force are added.
        """
        (basis, kept), mesh = self.dependence, self.mesh
        dependent = np.setdiff1d(np.arange(basis.shape[0]), kept)
        tied, used = csr_array(abs(basis[dependent]) > _NEGLIGIBLE), forces != 0
        at_middles = slice(6 * len(mesh.points), 6 * self.nodes)
        pushed = used[at_middles].reshape(-1, 6)[:, :3].any(axis=1) & if_loaded
        on_outline = np.bincount(mesh.find_edges(mesh.facet_sides[1])) == 1
        used[dependent[np.diff(tied.indptr) > 0]] = used[kept[tied.indices]] = True
        return np.flatnonzero(used[at_middles].reshape(-1, 6)[:, 3:].any(axis=1) | (pushed & on_outline))
