"""The stress that the loads on the ends leave in a prism, by Saint-Venant: linear along x, with its shear flow."""

import numpy as np
from scipy.sparse.linalg import spsolve

from platemodel.arrays import Array
from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.problem.member import MemberProblem
from ritz.folded.section import ALONG_X, Prismatic
from ritz.folded.strips import Strips


def end_load_forces(problem: Prismatic, strips: Strips, load: Load) -> Array:
    """Return (2, 3, strips, points) membrane forces: those at mid-length, and their change from end to end.

    The components are along x, across the strip, and shear. Tension is positive.
    """
    section = strips.section
    points, t = section.points(strips.fractions), section.thickness[:, None]
    left, right = (_direct_stress(problem, load, points, end) for end in (0, 1))
    forces = np.zeros((2, 3, *left.shape))
    forces[0, 0], forces[1, 0] = t * (left + right) / 2, t * (right - left)
    # A plate's section counts each stiffener on one line, so that the change may have a slight net force.
    areas = np.outer(section.widths * section.thickness, strips.weights)
    change = t * (right - left - np.average(right - left, weights=areas))
    pull = strips.forces(strips.shapes.u, change / problem.a)
    if not isinstance(problem, MemberProblem):
        for y, sign in ((0.0, -1), (problem.b, 1)):
            pull[strips.node_dofs[section.node_at((y, 0.0)), ALONG_X]] += sign * load.shear * problem.t
    movement = _warping(strips, pull) if pull.any() else np.zeros(strips.size)
    if load.torque:
        twist = uniform_twist(problem, strips)
        rigidity = sum(twist @ strips.matrix(each.entries[0]) @ twist for each in strips.stiffness if each.left == 1)
        movement += load.torque / rigidity * twist
    forces[0, 2] = problem.shear_modulus * t * strips.values(strips.strains[2][0], movement)
    return forces


def uniform_twist(problem: Prismatic, strips: Strips) -> Array:
    """Return the section's DOFs in a unit twist per length, with the warping that goes with it."""
    assert isinstance(problem, MemberProblem)
    turn = strips.from_nodes(strips.rigid_movements(problem.section.shear_centre)[2])
    flow = problem.shear_modulus * strips.section.thickness[:, None] * strips.values(strips.shapes.v, turn)
    return turn + _warping(strips, -strips.forces(strips.shapes.u_s, flow))


def _direct_stress(problem: Prismatic, load: Load, points: Array, end: int) -> Array:
    """Return the stress along x at (..., 2) points of the left or the right end's section."""
    if isinstance(problem, MemberProblem):
        return problem.section.stress(points, load.axial_force, pair(load.moment_y)[end], pair(load.moment_z)[end])
    plan = np.stack([np.full(points.shape[:-1], end * problem.a), points[..., 0]], axis=-1)
    return problem.stress(load, plan)[..., 0] + problem.girder.gradient_stress(load, plan)


def _warping(strips: Strips, pull: Array) -> Array:
    """Return the movement along x whose shear flow balances these forces per length. The first node stays put."""
    shear = strips.elasticity[2, 2] * strips.section.thickness[None, :, None]
    matrix = strips.matrix(strips.integrals(strips.shapes.u_s, shear, strips.shapes.u_s)[0])
    free, movement = np.unique(strips.dofs[:, strips.kinds == ALONG_X])[1:], np.zeros(strips.size)
    movement[free] = spsolve(matrix[free][:, free], pull[free])
    return movement


def principal_stresses(strips: Strips, forces: Array) -> tuple[Array, Array]:
    """Return the largest compression and the largest tension of (..., 3, strips, points) membrane forces."""
    along, across, shear = np.moveaxis(forces / strips.section.thickness[:, None], -3, 0)
    mean, radius = (along + across) / 2, np.hypot((along - across) / 2, shear)
    return (radius - mean).clip(0), (radius + mean).clip(0)
