"""The finite-element functions on one mesh: their DOFs, and their values at any point of an element."""

from functools import cached_property

import numpy as np
from scipy.sparse import block_diag, csr_array

from fem.dofs.bending import bending_dofs
from fem.dofs.in_plane import InPlaneDofs, in_plane_dofs
from fem.elements.lagrange import lagrange_basis
from fem.elements.registry import ELEMENTS
from fem.geometry.triangle import NEXT, curved_points, inverse, jacobians
from fem.mesh.lines import hinge_lines, supported_lines
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices
from platemodel.problem.plate import Problem


class Space:
    """The shape functions and DOFs of a flat plate on one mesh.

    `expansion` turns a displacement, which holds the free DOFs, into the values of all DOFs, which elements use.
    """

    def __init__(self, problem: Problem, mesh: Mesh) -> None:
        self.problem, self.mesh = problem, mesh
        self.element = ELEMENTS[problem.case.analysis.method]
        self.corners = mesh.points[mesh.triangles]
        self.signs = np.where(mesh.triangles < mesh.triangles[:, NEXT], 1.0, -1.0)
        self.supports = supported_lines(problem, mesh)
        self.thickness = problem.strakes.thickness(self.corners.mean(axis=1))

        bending = bending_dofs(problem, mesh, self.element, self.supports)
        self.twist_rates, self.bending_dofs, self.expansion = (
            bending.twist_rates,
            bending.of_elements,
            bending.expansion,
        )
        self.section_twists = bending.section_twists
        self.bending_size: int = bending.expansion.shape[1]
        self.in_plane_dofs = np.empty((len(mesh.triangles), 0), dtype=np.intp)
        self.first_in_plane_dof: int = bending.expansion.shape[0]
        self.in_plane: InPlaneDofs | None = None
        if problem.needs_in_plane:
            in_plane = self.in_plane = in_plane_dofs(problem, mesh, self.element.in_plane_degree, self.supports)
            self.in_plane_dofs = self.first_in_plane_dof + in_plane.of_elements
            self.expansion = csr_array(block_diag([bending.expansion, in_plane.expansion], format="csr"))

    @cached_property
    def hinge_lines(self) -> Indices:
        """For each edge, its number of elements if it is straight and a plastic hinge can form on it, or else 0."""
        mesh, straight = self.mesh, ~self.mesh.midside_offsets.any(axis=1)
        return (hinge_lines(self.problem, mesh, self.supports) & straight) * np.bincount(mesh.element_edges.ravel())

    def reference(self, elements: Indices, points: Array) -> Array:
        """Return the reference coordinates of (elements, points, 2) points of the plate."""
        corners = self.corners[elements]
        return (points - corners[:, :1]) @ inverse(jacobians(corners)).transpose(0, 2, 1)

    def bending_basis(self, elements: Indices, reference: Array) -> Array:
        """Return w and its derivatives for each bending DOF at reference points, as (elements, points, 6, DOFs)."""
        return self.element.basis(self.corners[elements], self.signs[elements], reference)

    def in_plane_basis(self, elements: Indices, reference: Array) -> Array:
        """Return the in-plane shape functions and their x and y derivatives, as (elements, points, 3, nodes).

        There are no nodes if the problem has no in-plane DOFs.
        """
        if not self.in_plane_dofs.size:
            return np.empty((len(elements), reference.shape[-2], 3, 0))
        return lagrange_basis(self.element.in_plane_degree, self.corners[elements], reference)

    def curved_points(self, elements: Indices, points: Array) -> tuple[Array, Array]:
        return curved_points(
            self.corners[elements], self.mesh.midside_offsets[self.mesh.element_edges[elements]], points
        )

    def positions(self, elements: Indices, reference: Array) -> Array:
        """Return the (elements, points, 2) coordinates in the plate of reference points."""
        corners = self.corners[elements]
        return corners[:, :1] + reference @ jacobians(corners).transpose(0, 2, 1)
