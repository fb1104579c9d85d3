"""The cuts along which the loads on a plate's outline can crush it."""

from collections.abc import Iterator, Sequence
from typing import get_args

import numpy as np
from scipy.spatial import KDTree

from fem.blocks.line_rows import edge_points
from fem.dofs.sides import MeshSide
from fem.loads.balance import Balance
from fem.mesh.lines import named_line
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices, left_of
from platemodel.loads.crushing import Cuts, across_corner
from platemodel.problem.plate import Problem
from platemodel.recovery.statics import patch_load
from platemodel.settings import LoadName
from platemodel.structure.bounds import ends_of
from platemodel.structure.edges import InPlane

# Loads and thicknesses are read this fraction of an edge from its ends, since they may jump there.
_INSIDE = 1e-9
# The outline has a corner where it turns by more than this angle.
_KINK = 0.05


def outline_cuts(
    problem: Problem, mesh: Mesh, sides: Sequence[MeshSide], conditions: Sequence[InPlane], balance: Balance
) -> Iterator[Cuts]:
    """Yield the cuts beside each bare edge that is free in the plane, and across each corner between two of them."""
    stiffened = _stiffened(problem, mesh)
    free = [
        mesh.find_edges(each.nodes[:, [0, -1]])
        for each, condition in zip(sides, conditions, strict=True)
        if warps(each, condition)
    ]
    edges = np.intersect1d(np.concatenate([np.empty(0, np.intp), *free]), mesh.outer_boundary)
    edges = np.setdiff1d(edges, mesh.find_edges(stiffened))
    elements, points, velocity = edge_points(mesh, edges, np.array([_INSIDE, 1 - _INSIDE]))
    tangents = velocity / np.linalg.norm(velocity, axis=2, keepdims=True)
    thickness = problem.strakes.thickness(mesh.points[mesh.triangles[elements]].mean(axis=1))
    forces = np.stack(
        [_forces(problem, mesh, balance, name, edges, points, tangents) for name in get_args(LoadName)], 2
    )
    ends = mesh.directed(edges)
    places = np.pad(mesh.points, ((0, 0), (0, 1)))
    stresses = forces @ np.stack([left_of(tangents), tangents], axis=3) / thickness[:, None, None, None]
    yield Cuts(stresses.reshape(-1, 2, 2), places[ends.ravel()])

    vertices, before, after = np.intersect1d(ends[:, 1], ends[:, 0], return_indices=True)
    turns = np.sum(left_of(tangents[before, 1]) * tangents[after, 0], axis=1)
    bare = KDTree(mesh.points[np.unique(stiffened)]).query(mesh.points[vertices])[0] > problem.t
    for vertex, first, second in np.column_stack([vertices, before, after])[bare & (turns > _KINK)]:
        tractions = np.array([forces[first, 1], forces[second, 0]]) / thickness[[first, second]].max()
        yield across_corner(np.array([-tangents[first, 1], tangents[second, 0]]), tractions, places[vertex])


def warps(side: MeshSide, condition: InPlane) -> bool:
    """Return whether each point of a side is free to move in the plane."""
    return condition.kind == "free" and side.side.edge.in_plane != "rigid"


def _stiffened(problem: Problem, mesh: Mesh) -> Indices:
    """Return the (k, 2) edges along which a flange or a stiffener's area can take load from the plate."""
    beams = [pairs for beam, pairs in zip(problem.beams, mesh.stiffeners, strict=True) if beam.section.area]
    flanges = [mesh.lines[side] for side, flange in problem.case.flanges if flange]
    return np.vstack([np.empty((0, 2), np.intp), *beams, *flanges])


def _forces(
    problem: Problem, mesh: Mesh, balance: Balance, name: LoadName, edges: Indices, points: Array, tangents: Array
) -> Array:
    """Return a load's (edges, 2 ends, 2) forces per length, with its patches and the supports that balance those."""
    load = problem.load(name)
    # A strake's border may lie on the outline, so the load is read from just inside that.
    forces = problem.tractions(load, points + _INSIDE * problem.size * left_of(tangents), -left_of(tangents))
    for patch in load.edge_patches:
        on_side = np.isin(edges, mesh.find_edges(named_line(mesh, patch.edge, f"{name}.edge_patches")))
        under = np.abs(points[..., int(patch.edge in ends_of(0))] - patch.centre) < patch.length / 2
        forces[on_side[:, None] & under] += patch_load(problem, patch).forces[0, 0] / patch.length
    carried = np.zeros((len(mesh.edges), 2, 2))
    carried[balance.edges] = balance.reactions(name).carried.forces / mesh.lengths[balance.edges, None, None]
    return forces + carried[edges]
