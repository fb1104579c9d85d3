"""A folded plate's solutions at any point.

Displacements, slopes, strains and curvatures are all polynomials that a facet's nodes can hold. So a solution is first
turned into their values at each facet's nodes, and then interpolated.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from fem.geometry.triangle import inverse
from fem.kinematics.facets import FacetFrames
from fem.kinematics.strains import membrane_strains
from fem.shell.blocks import Initial as Initial
from fem.shell.cross_sections import CrossSection
from fem.shell.numbering import FacetGroup, Numbering
from fem.shell.places import Places
from fem.shell.points import FacetPoints, lattice
from platemodel.arrays import Array, Indices, Mask
from platemodel.imperfections.shapes import shape_of
from platemodel.kinematics import InitialShape, Interpolator, Kinematics, Surface
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.recovery.interpolation import Sampling, SectionTwist

# The columns of a table of values at points, all in the facet's own axes. The deflection has its five derivatives.
DEFLECTION, STRAINS, SPIN, IN_PLANE = slice(6), slice(6, 9), 9, slice(10, 12)
SLOPES, HESSIAN, ROTATIONS = slice(1, 3), slice(3, 6), [1, 2, SPIN]
# The small triangles that a picture of the plate has, about.
_SAMPLED_CELLS = 8000

Nodal: TypeAlias = dict[FacetGroup, Array]
"""For each group, a (facets, nodes, columns) table."""


class ShellInterpolation:
    """Evaluates displacements of the free DOFs, from which `expansion` gives those of the elements."""

    def __init__(
        self, problem: Problem | MemberProblem, numbering: Numbering, places: Places, expansion: csr_array
    ) -> None:
        self.places = places
        self.problem, self.numbering, self.mesh, self._expansion = problem, numbering, numbering.mesh, expansion
        self.size: int = expansion.shape[1]
        self._last: tuple[Array, Nodal] | None = None
        self._last_initial: tuple[Surface, Initial] | None = None

    @cached_property
    def _evaluators(self) -> dict[FacetGroup, tuple[Callable[[Array], Array], Array, Array]]:
        return {
            group: (
                group.element.deflection(group.corners, group.midside_offsets, group.element.nodes),
                group.element.values(group.element.nodes, 3)[:, 1:].reshape(-1, len(group.element.nodes)),
                inverse(group.element.jacobians(group.corners)).swapaxes(1, 2)[:, None],
            )
            for group in self.numbering.groups
        }

    def table(self, group: FacetGroup, in_plane: Array, bending: Array) -> Array:
        """Return a group's table, with linear strains, from its (facets, nodes, 2) and its bending DOFs."""
        deflection, reference_gradients, rule = self._evaluators[group]
        gradients = rule @ (reference_gradients @ in_plane).reshape(*in_plane.shape[:2], 2, 2)
        (u_x, v_x), (u_y, v_y) = gradients.transpose(2, 3, 0, 1)
        strains = np.stack([u_x, v_y, u_y + v_x, (v_x - u_y) / 2], axis=-1)
        return np.concatenate([deflection(bending[..., None])[..., 0], strains, in_plane], axis=-1)

    def dof_values(self, displacement: Array) -> Array:
        """Return the values of all the elements' DOFs."""
        return self._expansion @ displacement

    def in_plane_at(self, points: Array) -> Callable[[Array], Array]:
        """Return what gives the movement along x and y at (n, 2) points of the plate, at less cost than `nodal`."""
        found = self.places.on_flat(0, points)

        def movement(displacement: Array) -> Array:
            values = self.dof_values(displacement)
            moved = sum(rows @ values[group.in_plane_dofs].reshape(-1, 2) for group, rows in found.weights.items())
            return np.where(found.facets[:, None] < 0, np.nan, moved)

        return movement

    def nodal(self, displacement: Array) -> Nodal:
        """Return a displacement's tables. The last are kept, since several sets of points ask for them in turn."""
        if self._last is None or not np.array_equal(self._last[0], displacement):
            values = self.dof_values(displacement)
            tables = {
                group: self.table(
                    group, values[group.in_plane_dofs].reshape(*group.nodes.shape, 2), values[group.bending_dofs]
                )
                for group in self.numbering.groups
            }
            self._last = displacement.copy(), tables
        return self._last[1]

    def _moved(self, shape: InitialShape, positions: Array, rib: int) -> Array:
        """Return a shape's displacement at (n, 3) points of a rib, or with -1 of a flat."""
        if rib >= 0 or isinstance(self.problem, MemberProblem):
            return shape.of_rib(rib, positions)
        return np.column_stack([shape.in_plane(positions[:, :2]), shape(positions[:, :2]).w])

    def initial(self, imperfection: Surface) -> Initial:
        """Return an imperfection as the facets hold it. The last is kept, since a path and its recovery both ask."""
        if self._last_initial is None or self._last_initial[0] is not imperfection:
            self._last_initial = imperfection, self._held(shape_of(self.problem.flats[0].problem, imperfection))
        return self._last_initial[1]

    def _held(self, shape: InitialShape) -> Initial:
        """Only displacements, slopes and spin count. Any wall but a plate has the spin of its fibres along it."""
        mesh, nodal = self.mesh, {}
        positions, at_nodes = self.numbering.positions, np.zeros((self.numbering.node_count, 3))
        for group in self.numbering.groups:
            ribs, moved = mesh.rib_of[group.facets], np.zeros((*group.nodes.shape, 3))
            ribs = ribs if isinstance(self.problem, Problem) else np.full_like(ribs, -1)
            for number in np.unique(ribs).tolist():
                nodes, which = np.unique(group.nodes[ribs == number], return_inverse=True)
                at_nodes[nodes] = self._moved(shape, positions[nodes], number)
                moved[ribs == number] = at_nodes[nodes][which].reshape(-1, *moved.shape[1:])
            local = moved @ mesh.axes[group.facets].swapaxes(1, 2)
            hinges = group.element.bending_size - group.nodes.shape[1]
            table = self.table(group, local[..., :2], np.pad(local[..., 2], ((0, 0), (0, hinges))))
            table[..., SPIN] += table[..., STRAINS][..., 2] / 2 * ~mesh.on_plate[group.facets, None]
            nodal[group] = table
        rotations = {group: table[..., ROTATIONS] for group, table in nodal.items()}
        values = self.numbering.gather @ np.pad(at_nodes.ravel(), (0, self.numbering.size - at_nodes.size))
        return Initial(nodal, rotations, values, isinstance(self.problem, MemberProblem))

    def in_space(self, points: FacetPoints, table: Array) -> Array:
        """Return the (points, 3) displacement along x, y and z, from a table of values in the facets' axes."""
        return np.einsum(
            "pk,pki->pi", np.column_stack([table[:, IN_PLANE], table[:, 0]]), self.mesh.axes[points.facets]
        )

    def ordering_places(self, positions: Array) -> Array:
        """Return two coordinates of (n, 3) points, by which the first of several equal peaks is chosen."""
        if isinstance(self.problem, Problem):
            return positions[:, :2]
        return np.column_stack([positions[:, 0], positions[:, 1:] @ (1.0, 0.6)])

    @cached_property
    def _end_means(self) -> Array:
        """The row on the elements' DOFs for the mean movement along x of the left end, less that of the right."""
        row = np.zeros(self.numbering.size)
        for x, sign in ((0.0, 1), (self.problem.a, -1)):
            section = CrossSection.at(self.numbering, x)
            row[3 * section.nodes] = sign * section.shares
        # Each element's movement along x is a copy of its node's, so any one copy will do.
        copies = self.numbering.gather.tocsc()[:, np.flatnonzero(row)]
        on_elements = np.zeros(self._expansion.shape[0])
        best = np.asarray(abs(copies).argmax(axis=0)).ravel()
        on_elements[best] = row[row != 0] / np.asarray(copies[best, np.arange(len(best))]).ravel()
        return on_elements

    def axial_shortening(self, displacement: Array) -> float:
        """Return how far the centroids of a member's two ends have moved towards each other."""
        return float(self._end_means @ self.dof_values(displacement))

    @cached_property
    def normal_nodes(self) -> tuple[Indices, Indices, Indices]:
        """Each node once for each plane that it is on: its number, that plane, and the DOF of its deflection there."""
        groups, plane_of = self.numbering.groups, self.mesh.plane_of
        nodes = np.concatenate([group.nodes.ravel() for group in groups])
        planes = np.concatenate([np.repeat(plane_of[group.facets], group.nodes.shape[1]) for group in groups])
        dofs = np.concatenate([group.bending_dofs[:, : group.nodes.shape[1]].ravel() for group in groups])
        first = np.unique(planes.astype(np.int64) * self.numbering.node_count + nodes, return_index=True)[1]
        return nodes[first], planes[first], dofs[first]

    @cached_property
    def _normal_rows(self) -> csr_array:
        return self._expansion[self.normal_nodes[2]]

    def normal_displacements(self, displacement: Array) -> Array:
        """Return the movement normal to its plane of each of the `normal_nodes`."""
        return self._normal_rows @ displacement

    @property
    def measured_facets(self) -> Mask:
        """The facets over which `w_max` is taken: those of a plate itself, or all of a member."""
        return self.mesh.on_plate | isinstance(self.problem, MemberProblem)

    def samples(self, chosen: Mask) -> tuple[FacetPoints, Indices]:
        """Return points that cover the chosen facets finely enough for a picture, and the triangles between them."""
        return lattice(self.numbering, chosen, _SAMPLED_CELLS)

    @cached_property
    def plate_samples(self) -> tuple[FacetPoints, Indices]:
        """The `samples` of a `[plate]` itself. A member has none."""
        return self.samples(self.mesh.on_plate)

    @cached_property
    def wall_samples(self) -> tuple[FacetPoints, Indices]:
        """The `samples` of all other walls."""
        return self.samples(~self.mesh.on_plate)


class ShellStrains:
    """Gives the tables of `ShellInterpolation.nodal` with the strains of the analysis, for one imperfection.

    If those are nonlinear, the slopes, the spin and the curvatures are the ones seen from each facet's frame. The
    displacements stay as they are.
    """

    def __init__(self, shell: ShellInterpolation, initial: Initial | None) -> None:
        self.shell, self.initial = shell, initial
        self._last: tuple[Array, Nodal] | None = None

    @cached_property
    def _frames(self) -> dict[FacetGroup, FacetFrames]:
        return {
            group: FacetFrames.of(
                group.element, group.corners, None if self.initial is None else self.initial.offsets(group)
            )
            for group in self.shell.numbering.groups
        }

    def __call__(self, displacement: Array) -> Nodal:
        if not self.shell.problem.geometric:
            return self.shell.nodal(displacement)
        if self._last is None or not np.array_equal(self._last[0], displacement):
            values = self.shell.dof_values(displacement)
            self._last = displacement.copy(), {group: self._table(group, values) for group in self._frames}
        return self._last[1]

    def _table(self, group: FacetGroup, dof_values: Array) -> Array:
        frames, values = self._frames[group], dof_values[np.hstack([group.bending_dofs, group.in_plane_dofs])]
        local, nodes = frames.turned(values).local, frames.layout.node_dofs
        table = self.shell.table(group, local[:, nodes[:, :2]], local[:, : group.element.bending_size])
        initial = None if self.initial is None else self.initial.rotations[group]
        table[..., STRAINS] = membrane_strains(table[..., STRAINS], table[..., ROTATIONS], initial)
        table[..., IN_PLANE], table[..., 0] = values[:, nodes[:, :2]], values[:, nodes[:, 2]]
        return table


class FlatView:
    """A `[plate]` of shells as the `Interpolation` with which its modes and its beams are described."""

    def __init__(self, strains: ShellStrains) -> None:
        self._strains, self._shell, self.size = strains, strains.shell, strains.shell.size

    def _interpolator(self, points: FacetPoints) -> Interpolator:
        def interpolate(displacement: Array) -> Kinematics:
            table = points(self._strains(displacement))
            if self._shell.problem.geometric:
                table[:, SLOPES] = 0  # The strains already hold what the slopes add.
            return Kinematics.of(table[:, DEFLECTION], table[:, STRAINS])

        return interpolate

    def at(self, points: Array) -> Interpolator:
        return self._interpolator(self._shell.places.on_flat(0, points))

    def at_probes(self, points: Array, imperfection: Surface | None) -> Interpolator:
        return self.at(points)

    def sampling(self) -> Sampling:
        points, triangles = self._shell.plate_samples
        thickness = self._shell.mesh.thickness[points.facets]
        return Sampling(points.positions[:, :2], triangles, self._interpolator(points), thickness)

    def stiffener_segments(self) -> Sequence[Array]:
        """Return each stiffener's edges. A trapezoid has those of one root, moved to its centre line."""
        mesh, segments = self._shell.mesh.flats[0].mesh, []
        for number, pairs in enumerate(mesh.stiffeners):
            ends = mesh.points[pairs]
            for rib in self._shell.problem.flats[0].problem.ribs:
                if rib.beam == number and rib.shape == "trapezoid":
                    along, across = rib.coordinates(ends)
                    along = along[np.sign(across[:, 0]) == np.sign(across[0, 0])]
                    ends = rib.start + along[..., None] * rib.along
            segments.append(ends)
        return segments

    def section_twist(self, number: int, fractions: Array, displacement: Array) -> SectionTwist:
        """Return no twist, since only a beam with a flange has one, and a shell has no such beam."""
        still = np.zeros((len(self.stiffener_segments()[number]), len(fractions)))
        return SectionTwist(still, still)
