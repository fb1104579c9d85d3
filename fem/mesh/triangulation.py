"""A triangulation with its named lines, stiffener lines and curved edges."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fem.geometry.triangle import NEXT
from platemodel.arrays import Array, Indices


@dataclass(frozen=True, eq=False)
class Mesh:
    """A plane mesh of triangles, with the lines that supports, stiffeners, curves and hinges follow."""

    points: Array
    """(vertices, 2): the coordinates. Every vertex belongs to a triangle."""
    triangles: Indices
    """(elements, 3): the vertices of each triangle, anticlockwise."""
    lines: Mapping[str, Indices] = field(default_factory=dict)
    """Vertex pairs (k, 2) by the name that `[edges]` may use, on the boundary or inside."""
    stiffeners: tuple[Indices, ...] = ()
    """Vertex pairs (k, 2) for each of the problem's beams, each pair and their order following its direction."""
    curved: Indices = field(default_factory=lambda: np.empty((0, 2), dtype=np.intp))
    """Vertex pairs (k, 2) of the edges that are chords of a curve, which is smooth where two meet without a kink."""
    midpoints: Array = field(default_factory=lambda: np.empty((0, 2)))
    """(k, 2): the point of the curve halfway along each of those edges."""
    hinges: Indices = field(default_factory=lambda: np.empty((0, 2), dtype=np.intp))
    """Vertex pairs (k, 2) of the edges on which a coarser solution has shown a plastic hinge."""

    def _keys(self, pairs: Indices) -> Indices:
        return pairs.min(axis=-1).astype(np.int64) * len(self.points) + pairs.max(axis=-1)

    @cached_property
    def _numbering(self) -> tuple[Indices, Indices]:
        keys = self._keys(np.stack([self.triangles, self.triangles[:, NEXT]], axis=-1))
        unique, inverse = np.unique(keys.ravel(), return_inverse=True)
        return unique, inverse.reshape(-1, 3)

    @cached_property
    def edges(self) -> Indices:
        """(edges, 2): the two vertices of each edge, the lower number first."""
        return np.column_stack(np.divmod(self._numbering[0], len(self.points)))

    @cached_property
    def lengths(self) -> Array:
        return np.linalg.norm(np.diff(self.points[self.edges], axis=1)[:, 0], axis=1)

    @property
    def element_edges(self) -> Indices:
        """(elements, 3): the edge from each vertex of a triangle to the next."""
        return self._numbering[1]

    def find_edges(self, pairs: Indices) -> Indices:
        """Return the numbers of the edges with these ends, in either order. Raise `ValueError` if one is no edge."""
        keys, known = self._keys(pairs), self._numbering[0]
        found = np.minimum(np.searchsorted(known, keys), len(known) - 1)
        if np.any(known[found] != keys):
            raise ValueError("a line does not follow the edges of the mesh")
        return found

    @cached_property
    def edge_slots(self) -> Indices:
        """(edges, 2): 3 * element + local edge for each side of an edge; the same twice on the boundary."""
        flat = self.element_edges.ravel()
        order = np.argsort(flat, kind="stable")
        counts = np.bincount(flat)
        last = np.cumsum(counts) - 1
        return np.column_stack([order[last - counts + 1], order[last]])

    @cached_property
    def boundary(self) -> Indices:
        """The edges that have one element."""
        return np.flatnonzero(self.edge_slots[:, 0] == self.edge_slots[:, 1])

    def directed(self, edges: Indices) -> Indices:
        """Return the (k, 2) ends of edges, ordered so that each edge's first element lies on its left."""
        element, local = np.divmod(self.edge_slots[edges, 0], 3)
        return np.column_stack([self.triangles[element, local], self.triangles[element, NEXT[local]]])

    @cached_property
    def outer_boundary(self) -> Indices:
        """The boundary edges that are not those of a hole."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        start, end = self.directed(self.boundary).T
        if len(self.points) - len(self.edges) + len(self.triangles) == 1:  # Euler's formula: no holes
            return self.boundary
        graph = coo_array((np.ones(len(start)), (start, end)), shape=(len(self.points),) * 2)
        loop = connected_components(graph, directed=False)[1][start]
        return self.boundary[loop == loop[np.argmin(self.points[start, 0])]]

    @cached_property
    def midside_offsets(self) -> Array:
        """(edges, 2): the vector from the middle of each edge to the middle of its curve; zero on straight edges."""
        midside_offsets = np.zeros((len(self.edges), 2))
        midside_offsets[self.find_edges(self.curved)] = self.midpoints - self.points[self.curved].mean(axis=1)
        return midside_offsets
