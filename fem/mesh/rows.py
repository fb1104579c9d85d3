"""A row of thin triangles on each side of a mesh's `hinges`, which refines it across those lines only."""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array

from fem.mesh.subdivision import subdivided, with_longest_edges, with_mirror_images_alike
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices, dot, left_of

# An edge that reaches no more than this many times the row's depth from the hinge is left whole.
_NEAR_ENOUGH = 1.3
# How far from an edge's middle another edge is sought, along its line and to the side, in lengths of the edge.
_BEYOND, _ASIDE = 1.25, 0.02


def edges_along(mesh: Mesh, candidates: Indices, other: Mesh, edges: Indices) -> Indices:
    """Return the candidates that lie on these `edges` of another mesh, or continue them by about their length."""
    from scipy.spatial import KDTree  # slow to import

    ours, theirs = mesh.points[mesh.edges[candidates]].mean(axis=1), other.points[other.edges[edges]]
    lengths, middles = other.lengths[edges], theirs.mean(axis=1)
    near = KDTree(ours).query_ball_point(middles, _BEYOND * lengths)
    candidate, edge = np.concatenate(near).astype(np.intp), np.repeat(np.arange(len(edges)), list(map(len, near)))
    aside = dot(ours[candidate] - middles[edge], left_of(theirs[edge, 1] - theirs[edge, 0])) / lengths[edge]
    allowed = _ASIDE * lengths + (2 * _BEYOND) ** 2 * np.linalg.norm(other.midside_offsets[edges], axis=1)
    return candidates[np.unique(candidate[np.abs(aside) < allowed[edge]])]


def straightened(mesh: Mesh, largest_offset: float) -> Mesh:
    """Replace the curved hinges by chords that lie within the distance `largest_offset` of them.

    A thin element cannot follow a curve.
    """
    while (
        wanting := np.linalg.norm(mesh.midside_offsets[edges := mesh.find_edges(mesh.hinges)], axis=1) > largest_offset
    ).any():
        mesh = subdivided(mesh, with_longest_edges(mesh, np.isin(np.arange(len(mesh.edges)), edges[wanting])))
    kept = ~np.isin(mesh.find_edges(mesh.curved), edges)
    return replace(mesh, curved=mesh.curved[kept], midpoints=mesh.midpoints[kept])


def with_row(mesh: Mesh, depth: float) -> Mesh:
    """Add a row along the hinges: cut each edge that leaves one at `depth`, or at its middle if that is nearer."""
    spanning = np.isin(mesh.edges, mesh.hinges).sum(axis=1) == 2
    spanning[mesh.find_edges(mesh.hinges)] = False
    mesh = subdivided(mesh, spanning)
    on_hinge = np.isin(mesh.edges, mesh.hinges)
    leaving = np.flatnonzero(on_hinge.sum(axis=1) == 1)
    outwards = on_hinge[leaving, 0]
    excess = _reach(mesh, np.where(outwards[:, None], mesh.edges[leaving], mesh.edges[leaving, ::-1])) / depth
    marked, places = np.zeros(len(mesh.edges), dtype=bool), np.full(len(mesh.edges), 0.5)
    fractions = 1 / excess.clip(2)
    marked[leaving], places[leaving] = excess > _NEAR_ENOUGH, np.where(outwards, fractions, 1 - fractions)
    return subdivided(mesh, with_mirror_images_alike(mesh, marked), places)


def _reach(mesh: Mesh, leaving: Indices) -> Array:
    """Return how far each edge that leaves a hinge reaches from it.

    The first vertex of each pair lies on the hinge. The distance is the second's, from the rays along the hinge that
    start at the first.
    """
    rays = np.vstack([mesh.hinges, mesh.hinges[:, ::-1]])

    def starts(pairs: Indices) -> coo_array:
        return coo_array((np.ones(len(pairs)), (np.arange(len(pairs)), pairs[:, 0])), (len(pairs), len(mesh.points)))

    edge, ray = (starts(leaving) @ starts(rays).T).nonzero()
    chords, along = (np.diff(mesh.points[pairs], axis=1)[:, 0] for pairs in (leaving[edge], rays[ray]))
    offsets = chords - along * (dot(chords, along).clip(0) / dot(along, along))[:, None]
    reach = np.full(len(leaving), np.inf)
    np.minimum.at(reach, edge, np.linalg.norm(offsets, axis=1))
    return reach
