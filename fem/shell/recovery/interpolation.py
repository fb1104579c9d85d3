"""A folded plate's solutions at any point.

Displacements, slopes, strains and curvatures are all polynomials that a facet's nodes can hold. So a solution is first
turned into their values at each facet's nodes, and then interpolated.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from fem.geometry.triangle import inverse
from fem.mesh.locate import Locator
from fem.shell.numbering import FacetGroup, Numbering
from fem.shell.recovery.points import FacetPoints, WallLocator, lattice
from platemodel.arrays import Array, Indices
from platemodel.kinematics import InitialShape, Interpolator, Kinematics, Surface
from platemodel.problem.plate import Problem
from platemodel.recovery.interpolation import Sampling, SectionTwist

# The columns of a table of values at points, all in the facet's own axes. The deflection has its five derivatives.
DEFLECTION, STRAINS, SPIN, IN_PLANE = slice(6), slice(6, 9), 9, slice(10, 12)
SLOPES, HESSIAN = slice(1, 3), slice(3, 6)
# The small triangles that a picture of the plate has, about.
_SAMPLED_CELLS = 8000

Nodal: TypeAlias = dict[FacetGroup, Array]
"""For each group, a (facets, nodes, columns) table."""


@dataclass(frozen=True, eq=False)
class Initial:
    """An initial shape as the facets hold it."""

    nodal: Nodal

    @cached_property
    def rotations(self) -> Nodal:
        """The two slopes and the spin."""
        return {group: table[..., [1, 2, SPIN]] for group, table in self.nodal.items()}


class ShellInterpolation:
    def __init__(self, problem: Problem, numbering: Numbering, expansion: csr_array) -> None:
        self.problem, self.numbering, self.mesh, self._expansion = problem, numbering, numbering.mesh, expansion
        self.size: int = expansion.shape[1]
        self._last: tuple[Array, Nodal] | None = None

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

    def _table(self, group: FacetGroup, in_plane: Array, bending: Array) -> Array:
        deflection, reference_gradients, rule = self._evaluators[group]
        gradients = rule @ (reference_gradients @ in_plane).reshape(*in_plane.shape[:2], 2, 2)
        (u_x, v_x), (u_y, v_y) = gradients.transpose(2, 3, 0, 1)
        strains = np.stack([u_x, v_y, u_y + v_x, (v_x - u_y) / 2], axis=-1)
        return np.concatenate([deflection(bending[..., None])[..., 0], strains, in_plane], axis=-1)

    def dof_values(self, displacement: Array) -> Array:
        """Of all the elements' DOFs."""
        return self._expansion @ displacement

    def in_plane_at(self, points: Array) -> Callable[[Array], Array]:
        """What gives the movement along x and y at (n, 2) points of the plate, at less cost than `nodal`."""
        found = self.on_plate(points)

        def movement(displacement: Array) -> Array:
            values = self.dof_values(displacement)
            moved = sum(rows @ values[group.in_plane_dofs].reshape(-1, 2) for group, rows in found.weights.items())
            return np.where(found.facets[:, None] < 0, np.nan, moved)

        return movement

    def nodal(self, displacement: Array) -> Nodal:
        """The last one is kept, since several sets of points ask for it in turn."""
        if self._last is None or not np.array_equal(self._last[0], displacement):
            values = self.dof_values(displacement)
            tables = {
                group: self._table(
                    group, values[group.in_plane_dofs].reshape(*group.nodes.shape, 2), values[group.bending_dofs]
                )
                for group in self.numbering.groups
            }
            self._last = displacement.copy(), tables
        return self._last[1]

    def initial(self, shape: InitialShape) -> Initial:
        """Only its displacements, slopes and spin count. A wall's spin is that of its fibres along the rib."""
        mesh, nodal = self.mesh, {}
        for group in self.numbering.groups:
            points, ribs = self.numbering.positions[group.nodes], mesh.rib_of[group.facets]
            moved = np.zeros(points.shape)
            for number in np.unique(ribs).tolist():
                chosen = ribs == number
                flat = points[chosen].reshape(-1, 3)
                if number >= 0:
                    values = shape.of_rib(number, flat)
                else:
                    values = np.column_stack([shape.in_plane(flat[:, :2]), shape(flat[:, :2]).w])
                moved[chosen] = values.reshape(-1, *points.shape[1:])
            local = moved @ mesh.axes[group.facets].swapaxes(1, 2)
            hinges = group.element.bending_size - points.shape[1]
            table = self._table(group, local[..., :2], np.pad(local[..., 2], ((0, 0), (0, hinges))))
            table[..., SPIN] += table[..., STRAINS][..., 2] / 2 * (ribs >= 0)[:, None]
            nodal[group] = table
        return Initial(nodal)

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
        """At `normal_nodes`."""
        return self._normal_rows @ displacement

    @cached_property
    def _locate(self) -> Locator:
        return Locator(self.mesh.plan.mesh, self.problem.strakes)

    @cached_property
    def _locate_wall(self) -> WallLocator:
        return WallLocator(self.numbering)

    def on_plate(self, points: Array) -> FacetPoints:
        """At (n, 2) points: the mean over the facets that hold each, or NaN."""
        point, triangle, _ = self._locate(points)
        cells = len(self.mesh.plan.cells)
        keys = point.astype(np.int64) * cells + self.mesh.plan.cell_of_triangle[triangle]
        point, facets = np.divmod(np.unique(keys), cells)
        return FacetPoints.at(self.numbering, np.pad(points, ((0, 0), (0, 1))), point, facets)

    def on_walls(self, points: Array) -> FacetPoints:
        """At (n, 3) points, each in the nearest facet of a wall."""
        return FacetPoints.at(self.numbering, points, np.arange(len(points)), self._locate_wall(points))

    @cached_property
    def plate_samples(self) -> tuple[FacetPoints, Indices]:
        """With the triangles between them."""
        return lattice(self.numbering, self.mesh.rib_of < 0, _SAMPLED_CELLS)

    @cached_property
    def wall_samples(self) -> tuple[FacetPoints, Indices]:
        return lattice(self.numbering, self.mesh.rib_of >= 0, _SAMPLED_CELLS)


def with_spin(table: Array, initial: Array | None) -> Array:
    """The strains of a table of values, plus half the squared spin. `initial` is the initial shape's table."""
    spin = table[:, SPIN]
    return table[:, STRAINS] + np.outer(spin * (spin / 2 + (0.0 if initial is None else initial[:, SPIN])), [1, 1, 0])


class PlateView:
    """The main plate of a shell, as the `Interpolation` that the flat plate's recovery needs."""

    def __init__(self, shell: ShellInterpolation) -> None:
        self._shell, self.size = shell, shell.size

    def _interpolator(self, points: FacetPoints) -> Interpolator:
        def interpolate(displacement: Array) -> Kinematics:
            table = points(self._shell.nodal(displacement))
            strains = with_spin(table, None) if self._shell.problem.geometric else table[:, STRAINS]
            return Kinematics.of(table[:, DEFLECTION], strains)

        return interpolate

    def at(self, points: Array) -> Interpolator:
        return self._interpolator(self._shell.on_plate(points))

    def at_probes(self, points: Array, imperfection: Surface | None) -> Interpolator:
        return self.at(points)

    def sampling(self) -> Sampling:
        points, triangles = self._shell.plate_samples
        thickness = self._shell.mesh.thickness[points.facets]
        return Sampling(points.positions[:, :2], triangles, self._interpolator(points), thickness)

    def stiffener_segments(self) -> Sequence[Array]:
        """A trapezoid's are those of one root, moved to its centre line."""
        mesh, segments = self._shell.mesh.plan.mesh, []
        for number, pairs in enumerate(mesh.stiffeners):
            ends = mesh.points[pairs]
            for rib in self._shell.problem.ribs:
                if rib.beam == number and rib.shape == "trapezoid":
                    along, across = rib.coordinates(ends)
                    along = along[np.sign(across[:, 0]) == np.sign(across[0, 0])]
                    ends = rib.start + along[..., None] * rib.along
            segments.append(ends)
        return segments

    def section_twist(self, number: int, fractions: Array, displacement: Array) -> SectionTwist:
        """None of its own, since only a beam with a flange has one, and a shell has no such beam."""
        still = np.zeros((len(self.stiffener_segments()[number]), len(fractions)))
        return SectionTwist(still, still)
