"""Numbering of the in-plane DOFs, their edge conditions, and the removal of rigid movement."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.sparse import csr_array

from fem.dofs.constraints import Constraints, allowed_movements, pins_against, satisfying
from fem.dofs.rests import Rest, level_rests
from fem.dofs.sides import MeshSide, mesh_sides, nodes_along
from fem.elements.lagrange import reference_nodes
from fem.geometry.triangle import NEXT, jacobians
from fem.mesh.lines import Line
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices, dot, left_of
from platemodel.case.structure_tables import Edge
from platemodel.problem.plate import Problem
from platemodel.structure.edges import InPlane, bending_shapes, in_plane_conditions, independent_columns


@dataclass(frozen=True, eq=False)
class InPlaneDofs:
    """The in-plane DOFs of a mesh: u and v of each node, then the movements of the straight sides."""

    of_elements: Indices
    unpinned: csr_array
    """The map to all in-plane DOFs from those that the edge conditions leave free."""
    pins: Indices
    """The columns of `unpinned` that are fixed, to stop the `rigid` movements."""
    rigid: Array
    positions: Array
    """(nodes, 2): the coordinates of the nodes."""
    sides: Sequence[MeshSide]
    conditions: Sequence[InPlane]
    level: tuple[int, ...]
    """The axes along which two supports are kept level."""

    @cached_property
    def expansion(self) -> csr_array:
        return self.unpinned[:, np.delete(np.arange(self.unpinned.shape[1]), self.pins)]


@dataclass(frozen=True, eq=False)
class StraightSides:
    """The constraints of the straight sides: each of `nodes` moves along its normal by a sum of `movements`."""

    nodes: Indices
    normals: Array
    movements: Array
    """(nodes, movements): shifts, turns and bending shapes."""
    rigid: Array
    """(movements, 3): the amount of each movement in the two translations and the rotation of the whole plate."""
    turns: dict[str, int]
    """The column of `movements` for each named rotation."""


def _number_nodes(degree: int, mesh: Mesh) -> Indices:
    """Return (elements, nodes) numbers. Vertices keep theirs, and an edge's nodes ascend from its lower vertex."""
    vertices, edges, elements = len(mesh.points), len(mesh.edges), len(mesh.triangles)
    steps = np.arange(degree - 1)
    forward = (mesh.triangles < mesh.triangles[:, NEXT])[..., None]
    sides = vertices + (degree - 1) * mesh.element_edges[..., None] + np.where(forward, steps, steps[::-1])
    inside = vertices + (degree - 1) * edges + np.arange(elements * (degree - 1) * (degree - 2) // 2)
    return np.hstack([mesh.triangles, sides.reshape(elements, -1), inside.reshape(elements, len(inside) // elements)])


def in_plane_dofs(problem: Problem, mesh: Mesh, degree: int, supports: dict[Edge, Line]) -> InPlaneDofs:
    """Number the in-plane DOFs of a mesh, apply the edge conditions, and pin any rigid movement that is left."""
    nodes = _number_nodes(degree, mesh)
    centre, size = mesh.points.mean(axis=0), max(problem.a, problem.b)
    corners = (mesh.points[mesh.triangles] - centre) / size
    places = np.empty((nodes.max() + 1, 2))
    places[nodes] = corners[:, :1] + reference_nodes(degree) @ jacobians(corners).transpose(0, 2, 1)
    positions = centre + size * places

    sides = mesh_sides(problem, mesh, degree, supports)
    conditions = in_plane_conditions([each.side for each in sides], problem.loads)
    straight = straight_sides(problem, sides, conditions, places, positions)
    shared = straight.movements.shape[1]
    constraints = Constraints(places.size + shared, shared)
    for side, condition in zip(sides, conditions, strict=True):
        normals = side.normals.reshape(-1, 2)
        directions = {"held": [normals], "fixed": [normals, left_of(normals)]}.get(condition.kind, [])
        for direction in directions:
            constraints.add(side.nodes.ravel(), 2 * side.nodes.reshape(-1, 1) + np.arange(2), direction)
    movements = np.broadcast_to(places.size + np.arange(shared), straight.movements.shape)
    columns = np.hstack([2 * straight.nodes[:, None] + np.arange(2), movements])
    constraints.add(straight.nodes, columns, np.hstack([straight.normals, -straight.movements]))

    rigid = np.zeros((constraints.size, 3))
    rigid[0 : places.size : 2, 0] = rigid[1 : places.size : 2, 1] = 1
    rigid[: places.size, 2], rigid[places.size :] = left_of(places).ravel(), straight.rigid
    expansion, free = constraints.eliminate()
    allowed = allowed_movements(constraints.residual(rigid), rigid[free])
    as_row = partial(rest_as_row, mesh, degree, constraints.size)
    level = level_rests(problem, mesh, supports, expansion @ allowed, as_row)
    if level:
        substitution, kept = satisfying(np.array([*level.values()]) @ expansion)
        expansion, allowed = csr_array(expansion @ substitution), allowed[kept]
    of_elements = (2 * nodes[..., None] + np.arange(2)).reshape(len(nodes), -1)
    return InPlaneDofs(
        of_elements, expansion, pins_against(allowed), allowed, positions, sides, conditions, tuple(level)
    )


def rest_as_row(mesh: Mesh, degree: int, size: int, rest: Rest) -> Array:
    """Return a rest as a row on `size` in-plane DOFs."""
    row, places = np.zeros(size), np.linspace(0, 1, degree + 1)
    # The Newton-Cotes rule.
    weights = np.linalg.solve(np.vander(places, increasing=True).T, 1 / np.arange(1, degree + 2))
    values = (np.column_stack([1 - places, places]) * weights[:, None]) @ rest.weights
    np.add.at(row, 2 * nodes_along(mesh, degree, mesh.find_edges(rest.pairs))[..., None] + np.arange(2), values)
    return row


def straight_sides(
    problem: Problem, sides: Sequence[MeshSide], conditions: Sequence[InPlane], places: Array, positions: Array
) -> StraightSides:
    """Return the movements left to the straight sides. `places` are `positions`, centred and scaled to order one."""
    chosen = [(side, each) for side, each in zip(sides, conditions, strict=True) if each.kind == "straight"]
    by_side = [np.unique(side.nodes) for side, _ in chosen]
    nodes = np.concatenate([np.empty(0, np.intp), *by_side])
    number = np.repeat(np.arange(len(chosen)), [len(each) for each in by_side])
    normals = np.array([side.side.normal for side, _ in chosen]).reshape(-1, 2)
    centres = np.array([places[each].mean(axis=0) for each in by_side]).reshape(-1, 2)

    columns = [(number == side).astype(float) for side in range(len(chosen))]
    rigid = [(*normal, left_of(centre) @ normal) for normal, centre in zip(normals, centres, strict=True)]
    lever = dot(left_of(places[nodes] - centres[number]), normals[number])
    turns = {}
    for name in sorted({each.rotation for _, each in chosen if each.rotation}):
        turns[name] = len(columns)
        columns.append(lever * np.array([each.rotation == name for _, each in chosen])[number])
        rigid.append((0.0, 0.0, 1.0))
    movements = np.array(columns).reshape(len(columns), len(nodes)).T
    for axis in sorted({each.bends_along for _, each in chosen if each.bends_along is not None}):
        sense = (normals[:, 1 - axis] * [each.bends_along == axis for _, each in chosen])[number]
        shapes = sense[:, None] * bending_shapes(problem.bounds, axis, positions[nodes, axis])
        shapes[np.array([each.uniformly for _, each in chosen])[number], 1:] = 0
        movements = np.hstack([movements, shapes[:, independent_columns(movements, shapes)]])
    amounts = np.zeros((movements.shape[1], 3))
    amounts[: len(rigid)] = np.reshape(rigid, (-1, 3))
    return StraightSides(nodes, normals[number], movements, amounts, turns)
