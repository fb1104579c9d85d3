"""The plate's triangles as element blocks."""

from dataclasses import dataclass

import numpy as np

from fem.assembly.assembler import NodalForces
from fem.assembly.block import ElementBlock, InitialStress
from fem.dofs.space import Space
from fem.elements.lagrange import strain_rows
from fem.geometry.quadrature import triangle_rule
from fem.geometry.triangle import determinant, jacobians
from fem.materials.section_law import SectionLaw
from platemodel.arrays import Array, Indices
from platemodel.case.load_tables import Load
from platemodel.kinematics import CURVATURE_SIGNS, InitialShape
from platemodel.problem.plate import Problem


@dataclass(frozen=True, eq=False, kw_only=True)
class PlateBlock(ElementBlock):
    """Plate triangles of one thickness.

    The stretches are the three membrane strains, the slopes are w_x and w_y, and the motion is w.
    """

    problem: Problem
    thickness: float

    def inertia(self) -> Array:
        return self.problem.case.material.density * np.array([[self.thickness]])

    def stress_resultants(self, stress: Array, residual: bool) -> Array:
        stress = stress * self.problem.plate_share
        if residual and self.problem.residual:
            stress = stress + self.problem.residual(self.points)
        return self.thickness * stress

    def extreme_stresses(self, forces: Array) -> Array:
        return principal_range(forces / self.thickness)

    def initial_slopes(self, imperfection: InitialShape) -> Array:
        return imperfection(self.points.reshape(-1, 2)).slopes

    def residual_stress(self) -> InitialStress | None:
        if self.problem.residual is None:
            return None
        stress = self.problem.residual(self.points.reshape(-1, 2)).T.copy()
        return InitialStress(stress, self.thickness * stress)

    def section_law(self) -> SectionLaw:
        return SectionLaw.plate(self.problem, self.thickness)

    @property
    def layered_thickness(self) -> float:
        return self.thickness

    def pressure_forces(self, load: Load) -> NodalForces:
        weighted = self.weights[self.shape] * self.problem.pressure(load, self.points)
        return NodalForces(self.bending_dofs, np.einsum("eq,eqd->ed", weighted, self.motion[:, :, 0][self.shape]))


def principal_range(stress: Array) -> Array:
    """Return the least and the greatest principal value among (..., 3) plane stresses."""
    x, y, shear = np.moveaxis(stress, -1, 0)
    centre, radius = (x + y) / 2, np.hypot((x - y) / 2, shear)
    return np.array([(centre - radius).min(), (centre + radius).max()])


def _congruence(space: Space, elements: Indices) -> tuple[Indices, Indices]:
    """Return one element of each distinct shape, and each element's shape. Shapes match to about twelve digits."""
    sides = jacobians(space.corners[elements]).reshape(-1, 4)
    midside_offsets = space.mesh.midside_offsets[space.mesh.element_edges[elements]].reshape(-1, 6)
    mantissa, exponent = np.frexp(np.hstack([sides, midside_offsets]))
    # Adding zero turns -0.0 into 0.0, since the rows are compared as bytes.
    keys = np.hstack([np.ldexp(np.round(mantissa * 2.0**40), exponent) + 0.0, space.signs[elements]])
    rows = np.ascontiguousarray(keys).view(np.dtype((np.void, keys.itemsize * keys.shape[1]))).ravel()
    _, first, shape = np.unique(rows, return_index=True, return_inverse=True)
    return elements[first], shape


def plate_block(space: Space, elements: Indices) -> PlateBlock:
    """Build the block of these elements, which must all have the same thickness."""
    problem, t = space.problem, float(space.thickness[elements[0]])
    distinct, shape = _congruence(space, elements)
    points, weights = triangle_rule(space.element.quadrature_degree)
    points, stretch = space.curved_points(distinct, points)
    basis = space.bending_basis(distinct, points)
    elasticity = np.zeros((6, 6))
    elasticity[:3, :3], elasticity[3:, 3:] = t * problem.elasticity, (t / problem.t) ** 3 * problem.rigidities
    corners = space.corners[distinct]
    doubled_area = determinant(jacobians(corners))
    return PlateBlock(
        shape=shape,
        points=space.positions(elements, points if points.ndim == 2 else points[shape]),
        weights=doubled_area[:, None] * stretch * weights,
        motion=basis[:, :, :1],
        slopes=basis[:, :, 1:3],
        curvatures=basis[:, :, 3:] * CURVATURE_SIGNS[:, None],
        stretches=strain_rows(space.in_plane_basis(distinct, points)),
        bending_dofs=space.bending_dofs[elements],
        in_plane_dofs=space.in_plane_dofs[elements],
        elasticity=elasticity,
        corners=space.corners[elements],
        hinged_sides=space.hinge_lines[space.mesh.element_edges[elements]],
        problem=problem,
        thickness=t,
    )
