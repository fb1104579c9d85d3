"""A mesh of flat facets in space."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices
from platemodel.structure.ribs import Strip

NO_CORNER = -1
"""The fourth corner of a triangle."""


@dataclass(frozen=True, eq=False)
class Plan:
    """The plate's mesh. Its triangles tell where its lines and points are, even if its facets are rectangles."""

    mesh: Mesh
    cells: Indices
    """(facets, 4)"""
    cell_of_triangle: Indices
    grid: tuple[Array, Array] | None
    """The x and the y of its lines, if it is a grid."""
    wall_cell: float
    """The widest that a facet may be across a wall."""
    wall_divisions: int
    """The fewest facets across a wall."""


@dataclass(frozen=True, eq=False)
class Plane:
    """The plate, or one strip of a rib."""

    axes: Array
    """(3, 3): as rows, the rib's direction or x, the direction across the strip, and the normal."""
    rib: int | None = None
    strip: Strip | None = None


@dataclass(frozen=True, eq=False)
class RibEnd:
    rib: int
    outward: Array
    """(3,)"""
    roots: Indices
    """The plate's vertices that it stands on."""
    pairs: Indices
    """(k, 2): the edges of its section."""
    planes: Indices
    """(k,)"""


@dataclass(frozen=True, eq=False)
class FoldedMesh:
    """The plan's vertices and cells come first, with the numbers that they have there."""

    plan: Plan
    points: Array
    """(vertices, 3)"""
    corners: Indices
    """(facets, 4), anticlockwise about the normal."""
    plane_of: Indices
    thickness: Array
    planes: Sequence[Plane]
    ends: Sequence[RibEnd]

    @cached_property
    def sides(self) -> Indices:
        """How many each facet has."""
        return np.count_nonzero(self.corners != NO_CORNER, axis=1)

    @cached_property
    def axes(self) -> Array:
        """(facets, 3, 3)"""
        return np.array([plane.axes for plane in self.planes])[self.plane_of]

    @cached_property
    def rib_of(self) -> Indices:
        """By facet, with -1 for the plate."""
        return np.array([-1 if plane.rib is None else plane.rib for plane in self.planes])[self.plane_of]

    def _keys(self, pairs: Indices) -> Indices:
        return pairs.min(axis=-1).astype(np.int64) * len(self.points) + pairs.max(axis=-1)

    @cached_property
    def _edge_keys(self) -> Indices:
        closed = np.where(self.corners == NO_CORNER, self.corners[:, :1], self.corners)
        pairs = np.stack([closed, np.roll(closed, -1, axis=1)], axis=-1)
        return np.unique(self._keys(pairs[pairs[..., 0] != pairs[..., 1]]))

    @cached_property
    def edges(self) -> Indices:
        """(edges, 2), the lower vertex first."""
        return np.column_stack(np.divmod(self._edge_keys, len(self.points)))

    def find_edges(self, pairs: Indices) -> Indices:
        """The numbers of the edges with these (..., 2) ends, in either order."""
        return np.searchsorted(self._edge_keys, self._keys(pairs))

    def local_corners(self, facets: Indices, sides: int) -> Array:
        """(facets, sides, 2): in each one's own plane, from its first corner."""
        corners = self.points[self.corners[facets, :sides]]
        return (corners - corners[:, :1]) @ self.axes[facets, :2].swapaxes(1, 2)

    def midside_offsets(self, facets: Indices, sides: int) -> Array:
        """(facets, sides, 2): from the middle of each side to its curve. Only the plate's triangles have any."""
        midside_offsets, mesh = np.zeros((len(facets), sides, 2)), self.plan.mesh
        if len(mesh.curved) and sides == 3:
            on_plate = facets < len(self.plan.cells)
            midside_offsets[on_plate] = mesh.midside_offsets[mesh.element_edges[facets[on_plate]]]
        return midside_offsets
