"""Halving chosen edges of a mesh."""

import numpy as np

from fem.geometry.triangle import NEXT
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices, dot, left_of

PREVIOUS = NEXT[NEXT]


def _remoteness(mesh: Mesh) -> Array:
    """Return each vertex's distance from the mesh's middle. The axes count unequally, so only mirror images tie."""
    return np.abs(mesh.points - (mesh.points.min(axis=0) + mesh.points.max(axis=0)) / 2) @ np.array([1, np.pi])


def split_triangles(mesh: Mesh, points: Array, middle: Indices) -> Indices:
    """Return the triangles after splitting edges. `middle` is the new vertex on each edge, or -1 for none.

    A triangle with one, two or three new vertices becomes two, three or four triangles.
    """
    cut = middle[mesh.element_edges] >= 0
    # Turn each triangle so that its cut edges come first.
    order = (np.argmax(cut & ~cut[:, PREVIOUS], axis=1)[:, None] + np.arange(3)) % 3
    a, b, c = np.take_along_axis(mesh.triangles, order, axis=1).T
    ab, bc, ca = np.take_along_axis(middle[mesh.element_edges], order, axis=1).T
    count = cut.sum(axis=1)
    one, other = np.linalg.norm([points[a] - points[bc], points[c] - points[ab]], axis=2)
    # Between equal diagonals the distance from the middle decides, so that mirror images are split alike.
    remoteness = _remoteness(mesh)
    from_a = np.where(np.isclose(one, other, 1e-6, 0), remoteness[a] < remoteness[c], one < other)
    patterns = [
        (count == 0, [(a, b, c)]),
        (count == 1, [(a, ab, c), (ab, b, c)]),
        ((count == 2) & from_a, [(ab, b, bc), (a, ab, bc), (a, bc, c)]),
        ((count == 2) & ~from_a, [(ab, b, bc), (a, ab, c), (ab, bc, c)]),
        (count == 3, [(a, ab, ca), (ab, b, bc), (ca, bc, c), (ab, bc, ca)]),
    ]
    return np.vstack([np.column_stack(child)[which] for which, children in patterns for child in children])


def _third_sides(mesh: Mesh, sides: np.ndarray) -> np.ndarray:
    """Mark (elements, 3): the other side of each triangle that has two of `sides` and may be its own mirror image."""
    remoteness = _remoteness(mesh)[mesh.triangles]
    return sides[:, NEXT] & sides[:, PREVIOUS] & np.isclose(remoteness, remoteness[:, NEXT], 1e-9, 0)


def with_longest_edges(mesh: Mesh, marked: np.ndarray) -> np.ndarray:
    """Also mark the longest edge of every triangle that has a marked edge. This keeps the triangles from thinning."""
    lengths = mesh.lengths[mesh.element_edges]
    longest = lengths >= lengths.max(axis=1, keepdims=True) * (1 - 1e-9)
    # A triangle that is its own mirror image, with two longest edges, can only be split alike on all three.
    longest |= _third_sides(mesh, longest)
    marked = marked.copy()
    while True:
        split = marked[mesh.element_edges]
        wanting = longest & ~split & split.any(axis=1, keepdims=True)
        if not wanting.any():
            return marked
        marked[mesh.element_edges[wanting]] = True


def with_mirror_images_alike(mesh: Mesh, marked: np.ndarray) -> np.ndarray:
    """Also mark the third edge of every triangle that has two marked edges and may be its own mirror image."""
    third = _third_sides(mesh, marked[mesh.element_edges])
    return marked | (np.bincount(mesh.element_edges[third], minlength=len(marked)) > 0)


def subdivided(mesh: Mesh, marked: np.ndarray, places: Array | float = 0.5) -> Mesh:
    """Split the marked edges: a straight one at its fraction `places`, a curved one at the middle of its arc."""
    middle = np.where(marked, len(mesh.points) + np.cumsum(marked) - 1, -1)
    first, last = mesh.points[mesh.edges.T]
    places = np.where(mesh.midside_offsets.any(axis=1), 0.5, places)[:, None]
    points = np.vstack([mesh.points, ((1 - places) * first + places * last + mesh.midside_offsets)[marked]])

    def halves(pairs: Indices) -> tuple[Indices, np.ndarray]:
        """Return the pairs in order, each cut one as its two halves, and a (pairs, 2) mask of the halves that exist."""
        centre = middle[mesh.find_edges(pairs)]
        both = np.column_stack([pairs[:, 0], np.where(centre < 0, pairs[:, 1], centre), centre, pairs[:, 1]])
        exists = np.column_stack([np.ones(len(pairs), dtype=bool), centre >= 0])
        return both.reshape(-1, 2, 2)[exists], exists

    curved, exists = halves(mesh.curved)
    parent = np.nonzero(exists)[0]
    chord, old_chord = np.diff(points[curved], axis=1)[:, 0], np.diff(mesh.points[mesh.curved], axis=1)[parent, 0]
    midside_offsets = mesh.midside_offsets[mesh.find_edges(mesh.curved)][parent]
    quarter_turn = np.arctan(2 * dot(midside_offsets, left_of(old_chord)) / dot(old_chord, old_chord))
    on_arc = points[curved].mean(axis=1) + left_of(chord) * np.tan(quarter_turn / 2)[:, None] / 2
    return Mesh(
        points,
        split_triangles(mesh, points, middle),
        {name: halves(pairs)[0] for name, pairs in mesh.lines.items()},
        tuple(halves(pairs)[0] for pairs in mesh.stiffeners),
        curved,
        np.where(exists[parent, 1:], on_arc, mesh.midpoints[parent]),
        halves(mesh.hinges)[0],
    )
