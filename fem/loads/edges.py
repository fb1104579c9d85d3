"""The loads in the plane on the plate's edges: the tractions of the stress field, and edge patches."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fem.assembly.assembler import NodalForces
from fem.blocks.line_rows import edge_points
from fem.dofs.space import Space
from fem.geometry.quadrature import line_rule
from fem.loads.balance import Balance
from fem.loads.stiffener_ends import StiffenerEnds, end_forces
from fem.mesh.lines import named_line
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices, left_of
from platemodel.case.load_tables import EdgePatch
from platemodel.errors import CaseError
from platemodel.problem.plate import Problem
from platemodel.settings import LoadName
from platemodel.structure.bounds import OUTWARD


class EdgeForces(NamedTuple):
    """Forces at integration points of some edges of a mesh."""

    edges: Indices
    places: Array
    """(edges, points): the points' positions between 0 and 1 along each directed edge."""
    forces: Array
    """(edges, points, 2): the force along x and y at each point."""


def edge_forces(problem: Problem, mesh: Mesh, balance: Balance, name: LoadName, count: int) -> Iterator[EdgeForces]:
    """Yield a load's forces at `count` Gauss points on each edge, with those of the supports that balance it."""
    load, edges, (places, weights) = problem.load(name), mesh.outer_boundary, line_rule(count)
    _, points, velocity = edge_points(mesh, edges, places)
    tractions = problem.tractions(load, points, -left_of(velocity) * weights[:, None])
    yield EdgeForces(edges, np.broadcast_to(places, tractions.shape[:2]), tractions)
    for number, patch in enumerate(load.edge_patches):
        yield _patch_forces(mesh, patch, f"{name}.edge_patches.{number}", count)
    if load.edge_patches:
        forces = (np.column_stack([1 - places, places]) * weights[:, None]) @ balance.reactions(name).carried.forces
        yield EdgeForces(balance.edges, np.broadcast_to(places, forces.shape[:2]), forces)


def balance_of(space: Space) -> Balance:
    """Return the `Balance` of the beam model's in-plane supports."""
    assert space.in_plane is not None
    return Balance(space.problem, space.mesh, space.in_plane.sides, space.in_plane.conditions, space.supports)


def in_plane_forces(space: Space, ends: StiffenerEnds, name: LoadName) -> Iterator[NodalForces]:
    """Yield a load's in-plane nodal forces on the edges, including the end forces of the stiffeners."""
    problem = space.problem
    for edges, places, forces in edge_forces(problem, space.mesh, balance_of(space), name, space.element.line_points):
        elements, points, _ = edge_points(space.mesh, edges, places)
        values = space.in_plane_basis(elements, space.reference(elements, points))[:, :, 0]
        yield NodalForces(space.in_plane_dofs[elements], values.transpose(0, 2, 1) @ forces)
    yield from end_forces(space, ends, problem.load(name))


def _patch_forces(mesh: Mesh, patch: EdgePatch, key: str, count: int) -> EdgeForces:
    along, edges = int(patch.edge in ("left", "right")), mesh.find_edges(named_line(mesh, patch.edge, key))
    limits = patch.centre + np.array([[-0.5], [0.5]]) * patch.length
    start, end = mesh.points[mesh.directed(edges).T, along]
    low, high = np.sort(np.clip((limits - start) / (end - start), 0, 1), axis=0)
    places, weights = line_rule(count)
    lengths = ((high - low) * np.abs(end - start))[:, None] * weights
    if lengths.sum() < 0.999 * patch.length:
        raise CaseError(key, f"the patch runs past the {patch.edge} edge")
    forces = -patch.force / lengths.sum() * lengths[..., None] * OUTWARD[patch.edge]
    return EdgeForces(edges, low[:, None] + (high - low)[:, None] * places, forces)
