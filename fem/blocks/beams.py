"""Stiffeners as beam elements on the edges of the plate's triangles."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from fem.assembly.block import ElementBlock
from fem.blocks.line_rows import line_rows
from fem.blocks.springs import spring_block
from fem.dofs.space import Space
from fem.geometry.quadrature import line_rule
from fem.materials.section_law import SectionLaw
from platemodel.arrays import Array, Indices, Mask, dot, left_of, second_derivative
from platemodel.kinematics import InitialShape
from platemodel.problem.plate import Problem
from platemodel.sections.beam import AXIAL, SLOPE_AND_TWIST, WAGNER, BeamSection

# The distance, in sizes of the plate, by which each beam's gauge points are moved away, so that its plastic strain is
# never averaged with that of another part.
_APART = 100.0


def axial_stress(stress: Array, tangents: Array) -> Array:
    """Return the normal stress along unit `tangents`, from (..., 3) plane stresses."""
    return np.sum(stress * second_derivative(tangents, tangents), axis=-1)


@dataclass(frozen=True, eq=False, kw_only=True)
class BeamBlock(ElementBlock):
    """Beam elements of one section.

    The strains are those of `platemodel.sections.beam`. The slopes are w' and the rate of twist.
    """

    quadratic = (AXIAL, WAGNER, SLOPE_AND_TWIST)
    by_element = (*ElementBlock.by_element, "beams", "tangents")

    problem: Problem
    section: BeamSection
    beams: Indices
    """The index of the beam that each element belongs to."""
    tangents: Array

    @property
    def couples_bending(self) -> bool:
        return self.section.eccentric

    @property
    def join_key(self) -> Hashable:
        arrays = self.section.weights, self.section.areas, self.elasticity
        return *(array.tobytes() for array in arrays), self.twist_stiffness, self.section.fy, self.slopes.shape[1:]

    def inertia(self) -> Array:
        """Return the 2 x 2 inertia on w and the angle of twist, from the area, static moment and polar moment."""
        places = [[AXIAL, SLOPE_AND_TWIST], [SLOPE_AND_TWIST, WAGNER]]
        return self.problem.case.material.density * self.section.moments[places]

    def stress_resultants(self, stress: Array, residual: bool) -> Array:
        return axial_stress(stress, self.tangents[:, None])[..., None] * self.section.moments[list(self.quadratic)]

    def extreme_stresses(self, forces: Array) -> Array:
        axial = forces[..., 0]
        return np.array([axial.min(), axial.max()]) / self.section.area if self.section.area else np.empty(0)

    def initial_slopes(self, imperfection: InitialShape) -> Array:
        points, beams = self.points.reshape(-1, 2), np.repeat(self.beams, self.weights.shape[1])
        plate = imperfection(points)
        along = np.repeat(self.tangents, self.weights.shape[1], axis=0)
        twist_rate = dot(second_derivative(along, left_of(along)), plate.hessian)
        for number in np.unique(self.beams).tolist():
            twist_rate[beams == number] += imperfection.twist_rate(number, points[beams == number])
        return np.column_stack([dot(along, plate.slopes), twist_rate])

    def section_law(self) -> SectionLaw | None:
        return SectionLaw.beam(self.problem, self.section) if self.section.area else None

    @property
    def gauge_radius(self) -> float:
        """The radius over which strain is averaged, chosen so that the weight integrates to the section's depth."""
        return 15 / 16 * max(self.problem.t, float(np.ptp(self.section.heights)))

    def gauge_positions(self) -> Array:
        apart = _APART * max(self.problem.a, self.problem.b) * (1 + self.beams[:, None, None])
        return np.dstack([self.points, np.broadcast_to(apart, (*self.points.shape[:2], 1))])


@cache
def _differentiation(count: int) -> Array:
    """Return the matrix that differentiates the polynomial through values at `count` Gauss points, at those points."""
    places, powers = line_rule(count)[0][:, None], np.arange(count)
    return powers * places ** np.maximum(powers - 1, 0) @ np.linalg.inv(places**powers)


def beam_blocks(space: Space, number: int, owned: Mask) -> Iterator[ElementBlock]:
    """Yield the block of one stiffener's edges beside `owned` elements, then its web's spring if it has one."""
    problem, count = space.problem, space.element.line_points
    beam = problem.beams[number]
    places, weights = line_rule(count)
    rows = line_rows(space, space.mesh.stiffeners[number], places, number)
    keep = owned[rows.elements]
    warping = _differentiation(count) @ rows.twist_rate / rows.lengths[:, None, None]
    measure = rows.lengths[keep, None] * weights
    yield BeamBlock(
        shape=np.arange(np.count_nonzero(keep)),
        points=rows.points[keep],
        weights=measure,
        motion=np.stack([rows.w, rows.twist], axis=2)[keep],
        slopes=np.stack([rows.slope, rows.twist_rate], axis=2)[keep],
        curvatures=np.stack([-rows.curvature, warping], axis=2)[keep],
        stretches=rows.stretch[keep, :, None],
        bending_dofs=rows.bending_dofs[keep],
        in_plane_dofs=space.in_plane_dofs[rows.elements[keep]],
        elasticity=problem.case.material.E * beam.section.products,
        twist_stiffness=problem.shear_modulus * beam.section.torsion_constant,
        problem=problem,
        section=beam.section,
        beams=np.full(np.count_nonzero(keep), number),
        tangents=rows.tangents[keep],
    )
    if stiffness := problem.web_spring(beam):
        yield spring_block(rows.points[keep], measure, rows.distortion[keep], rows.bending_dofs[keep], stiffness)
