"""Pressure and patches on the faces of the flats, for a plate and a member alike."""

import numpy as np

from fem.geometry.triangle import determinant
from fem.loads.patches import clipped_rule
from fem.shell.numbering import Numbering
from fem.shell.places import Places
from fem.shell.points import FacetPoints
from platemodel.arrays import Array, Indices
from platemodel.case.key_types import pair
from platemodel.errors import CaseError
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.settings import LoadName

_BATCH = 64


def pressure_at(problem: Problem | MemberProblem, name: LoadName, planes: Indices, positions: Array) -> Array:
    """Return the pressure along their normals at (facets, points, 3) places of facets that lie in these planes."""
    load = problem.load(name)
    if isinstance(problem, Problem):
        return problem.pressure(load, positions[..., :2]) * (planes == 0)[:, None]
    at_ends = np.zeros((max(int(planes.max(initial=0)) + 1, len(problem.flats)), 2))
    for number, flat in enumerate(problem.flats):
        for each in (each for each in load.wall_pressures if each.wall == problem.member.walls[flat.wall].name):
            at_ends[number] += pair(each.pressure)
    left, right = at_ends[planes].T[..., None]
    return left + (right - left) * positions[..., 0] / problem.a


def pressure_forces(problem: Problem | MemberProblem, numbering: Numbering, name: LoadName) -> Array:
    """Return the (nodes, 3) forces of a load's pressure."""
    load, mesh, forces = problem.load(name), numbering.mesh, np.zeros((numbering.node_count, 3))
    for group in numbering.groups if load.wall_pressures or any(pair(load.pressure)) else ():
        element = group.element
        points, stretch = element.region(group.corners, group.midside_offsets, element.points)
        pressure = pressure_at(problem, name, mesh.plane_of[group.facets], numbering.positions_in(group, points))
        weighted = pressure * determinant(element.jacobians(group.corners))[:, None] * stretch * element.weights
        nodal = (weighted[:, None] @ element.values(points, 1)[..., 0, :])[:, 0]
        np.add.at(forces, group.nodes, nodal[..., None] * mesh.axes[group.facets, None, 2])
    return forces


def patch_forces(numbering: Numbering, places: Places, name: LoadName) -> Array:
    """Return the (nodes, 3) forces of a load's patches, which keep their direction."""
    mesh, forces = numbering.mesh, np.zeros((numbering.node_count, 3))
    for own, first_cell in zip(mesh.flats, mesh.first_cells, strict=False):
        for number, patch in enumerate(own.flat.problem.load(name).patches):
            corners, half = own.mesh.points[own.mesh.triangles] - patch.centre, np.array(patch.size) / 2
            touched = np.flatnonzero(np.all((corners.min(axis=1) < half) & (corners.max(axis=1) > -half), axis=1))
            shares = np.zeros(numbering.node_count)
            for batch in np.array_split(touched, 1 + len(touched) // _BATCH) if len(touched) else ():
                points, areas = clipped_rule(corners[batch], half, numbering.degree + 1)
                facets = np.repeat(first_cell + own.cell_of_triangle[batch], areas.shape[1])
                positions = own.flat.in_space(points.reshape(-1, 2) + patch.centre)
                located = FacetPoints.at(numbering, positions, np.arange(len(facets)), facets)
                shares += areas.ravel() @ places.node_weights(located)
            if shares.sum() < 0.99 * np.prod(patch.size):
                raise CaseError(f"{name}.patches.{number}", "part of the patch is over a hole or outside the plate")
            forces += np.outer(patch.force / shares.sum() * shares, own.flat.axes[2])
    return forces
