"""The supported lines of a mesh, split at their corners into the sides that in-plane conditions apply to."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fem.mesh.lines import Line, named_line, trace
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices, Mask, dot, left_of
from platemodel.case.structure_tables import Edge
from platemodel.errors import CaseError
from platemodel.problem.plate import Problem
from platemodel.structure.bounds import SIDES, ends_of
from platemodel.structure.edges import InPlane, Side

# A side is straight if no normal on it differs more from their mean.
_STRAIGHT = 0.02
# The holding score of a side that is held along itself. It takes a force in that direction, unless a side across that
# direction is there to do so.
_ALONG_SIDE = 0.1


@dataclass(frozen=True, eq=False)
class MeshSide:
    """A `Side` with its in-plane nodes and normals on a mesh."""

    side: Side
    nodes: Indices
    """(edges, degree + 1): the in-plane nodes along each of its edges."""
    normals: Array
    """(edges, degree + 1, 2): the curve's outward normal at each node."""


def nodes_along(mesh: Mesh, degree: int, edges: Indices) -> Indices:
    """Return the (edges, degree + 1) in-plane nodes along edges, ordered with each edge's first element on the left."""
    ends, steps = mesh.directed(edges), np.arange(degree - 1)
    forward = ends[:, :1] < ends[:, 1:]
    between = len(mesh.points) + (degree - 1) * edges[:, None] + np.where(forward, steps, steps[::-1])
    return np.hstack([ends[:, :1], between, ends[:, 1:]])


def mesh_sides(problem: Problem, mesh: Mesh, degree: int, supports: dict[Edge, Line]) -> list[MeshSide]:
    """Split the supported lines into sides.

    Neighbours in line with equal in-plane conditions make one side. Free holes and free inner lines make none.
    """
    groups: dict[tuple[object, ...], tuple[Edge, list[Indices]]] = {}
    for edge, line in supports.items():
        decides = edge.support == "symmetry" or (edge.support == "clamped" and edge.in_plane == "free")
        key = edge.in_plane, edge.turns, edge.support if decides else None
        edges = line.edges if decides or edge.in_plane != "free" else np.intersect1d(line.edges, mesh.outer_boundary)
        if len(edges):
            groups.setdefault(key, (edge, []))[1].append(edges)
    ends = _eccentric_ends(problem, mesh)
    sides = []
    for edge, members in groups.values():
        line = trace(mesh, np.concatenate(members))
        label = _runs(mesh, line)
        sides += [_side(problem, mesh, degree, edge, line, label == number, ends) for number in np.unique(label)]
    order = {name: number for number, name in enumerate(SIDES)}
    return sorted(sides, key=lambda each: order.get(each.side.facing or "", len(order)))


def _runs(mesh: Mesh, line: Line) -> Indices:
    """Return for each edge of a line the number of the run, from corner to corner, that it is in."""
    edge, end = np.nonzero(line.smooth)
    size = len(line.edges) + len(mesh.points)
    graph = coo_array((np.ones(len(edge)), (edge, len(line.edges) + line.ends[edge, end])), shape=(size, size))
    return connected_components(graph, directed=False)[1][: len(line.edges)]


def _eccentric_ends(problem: Problem, mesh: Mesh) -> tuple[Indices, Array]:
    """Return the vertices at which eccentric stiffeners end, and the stiffeners' directions there."""
    vertices, directions = [np.empty(0, np.intp)], [np.empty((0, 2))]
    for beam, pairs in zip(problem.beams, mesh.stiffeners, strict=True):
        if beam.section.eccentric:
            edge, end = np.nonzero(np.bincount(pairs.ravel())[pairs] == 1)
            chords = mesh.points[pairs[edge, 1]] - mesh.points[pairs[edge, 0]]
            vertices.append(pairs[edge, end])
            directions.append(chords / np.linalg.norm(chords, axis=1, keepdims=True))
    return np.concatenate(vertices), np.concatenate(directions)


def _side(
    problem: Problem, mesh: Mesh, degree: int, edge: Edge, line: Line, chosen: Mask, stiffeners: tuple[Indices, Array]
) -> MeshSide:
    edges, ends, tangents = line.edges[chosen], line.ends[chosen], line.tangents[chosen]
    fractions = np.linspace(0, 1, degree + 1)[:, None]
    tangents = (1 - fractions) * tangents[:, :1] + fractions * tangents[:, 1:]
    normals = -left_of(tangents) / np.linalg.norm(tangents, axis=-1, keepdims=True)
    # An inner line has no outside, so its edges' normals may point either way.
    aligned = normals.reshape(-1, 2) * np.where(normals.reshape(-1, 2) @ normals[0, 0] < 0, -1, 1)[:, None]
    mean = aligned.mean(axis=0)
    straight = np.abs(aligned - mean).max() <= _STRAIGHT
    if not straight and edge.in_plane == "straight" and edge.support != "symmetry":
        raise CaseError("edges", 'in_plane = "straight" is given for a curved edge; use "free", "held" or "fixed"')
    corners = ends[~line.smooth[chosen]]
    first, last = mesh.points[corners[[0, -1]] if len(corners) else ends[0]].tolist()
    vertices, directions = stiffeners
    on_side = np.isin(vertices, ends)
    crossing = np.abs(dot(directions[on_side], mean)) > 1e-3 if straight else on_side
    normal = (float(mean[0]), float(mean[1])) if straight else None
    side = Side("all", edge, normal, ((first[0], first[1]), (last[0], last[1])), bool(crossing.any()))
    return MeshSide(replace(side, name=_name(problem, mesh, side, edges)), nodes_along(mesh, degree, edges), normals)


def _name(problem: Problem, mesh: Mesh, side: Side, edges: Indices) -> str:
    for name in problem.case.edges:
        if name != "all" and np.isin(edges, mesh.find_edges(named_line(mesh, name, f"edges.{name}"))).any():
            return name
    return side.facing or "all"


def holding_scores(side: MeshSide, condition: InPlane, level: Collection[int]) -> Array:
    """Return (edges, nodes, 2) scores of how nearly a side's support holds each component of force, or zero if not.

    At a corner a force goes to the side that scores highest. `level` are the axes along which supports are kept level.
    """
    scores = np.abs(side.normals) * (condition.kind != "free")
    along = [condition.kind == "fixed" or (axis in level and side.side.facing in ends_of(1 - axis)) for axis in (0, 1)]
    return np.maximum(scores, _ALONG_SIDE * np.array(along))
