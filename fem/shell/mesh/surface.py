"""A mesh of flat facets in space."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices, Mask
from platemodel.problem.plate import Flat
from platemodel.structure.residual import ResidualField
from platemodel.structure.ribs import Strip

NO_CORNER = -1
"""The fourth corner of a triangle."""
# A point on a facet's side is moved this fraction inwards, so that it finds the residual stress of its own facet.
_INSET = 1e-7


class GridLines(NamedTuple):
    """The lines of a grid on one flat."""

    x: Array
    y: Array
    unbroken: tuple[Array, Array]
    """Those of `x` and of `y` that must also run through the triangles round a hole."""


class Cut(NamedTuple):
    """A line along one wall of a rib."""

    rib: int
    strip: int
    fraction: float
    """How far across that wall it lies."""


class RibDivision(NamedTuple):
    """How finely the walls of ribs are divided across."""

    widest: float
    """The widest that a facet may be."""
    fewest: int
    """The fewest facets across a wall."""
    cuts: tuple[Cut, ...] = ()
    """The lines that refinement has added to those."""
    narrowest: float = 0.0
    """The width, in thicknesses of its wall, below which the first two figures divide no facet."""


@dataclass(frozen=True, eq=False)
class FlatMesh:
    """The mesh of one flat in its own plane. Its triangles locate lines and points, whatever its facets are."""

    flat: Flat
    mesh: Mesh
    cells: Indices
    """(facets, 4)"""
    cell_of_triangle: Indices
    lines: GridLines | None
    """None if it was not made from a grid."""
    division: RibDivision

    @cached_property
    def grid(self) -> tuple[Array, Array] | None:
        """The x and the y of its lines, if all its cells are those of a grid."""
        return None if self.lines is None or np.any(self.cells == NO_CORNER) else (self.lines.x, self.lines.y)


@dataclass(frozen=True, eq=False)
class Plane:
    """A flat, or one strip of one of its ribs."""

    flat: int
    origin: Array
    axes: Array
    """(3, 3): as rows, the direction of the flat's x or of the rib, that across it, and the normal."""
    fy: float | None
    """Its own yield stress, if it has one."""
    residual: ResidualField | None
    """At points in its own axes."""
    rib: int | None = None
    """Its place among the ribs of its flat."""
    strip: Strip | None = None


@dataclass(frozen=True, eq=False)
class RibEnd:
    rib: int
    outward: Array
    """(3,)"""
    roots: Indices
    """The flat's vertices that it stands on."""
    pairs: Indices
    """(k, 2): the edges of its section."""
    planes: Indices
    """(k,)"""


@dataclass(frozen=True, eq=False)
class SurfaceMesh:
    """The cells of the flats come first, in their order, and so do their planes. The first flat keeps its numbers."""

    flats: Sequence[FlatMesh]
    vertices: Sequence[Indices]
    """For each flat, the number here of each vertex of its own mesh."""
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
        """The number of sides of each facet."""
        return np.count_nonzero(self.corners != NO_CORNER, axis=1)

    @cached_property
    def axes(self) -> Array:
        """(facets, 3, 3): the axes of each facet's plane."""
        return np.array([plane.axes for plane in self.planes])[self.plane_of]

    @cached_property
    def centres(self) -> Array:
        """(facets, 3)"""
        return np.sum(self.points[self.corners] * (self.corners != NO_CORNER)[..., None], axis=1) / self.sides[:, None]

    @cached_property
    def flat_of(self) -> Indices:
        """For each facet, the flat that it is on, or that its rib stands on."""
        return np.array([plane.flat for plane in self.planes])[self.plane_of]

    @cached_property
    def rib_of(self) -> Indices:
        """For each facet, its rib's place among those of its flat, or -1 on the flat itself."""
        return np.array([-1 if plane.rib is None else plane.rib for plane in self.planes])[self.plane_of]

    @cached_property
    def on_plate(self) -> Mask:
        """Whether each facet is on a `[plate]` itself, which a result reports apart from all other walls."""
        return (self.rib_of < 0) & (self.flats[0].flat.key == "plate")

    @cached_property
    def yield_stresses(self) -> Array:
        """Each facet's own, or zero where it has the material's."""
        return np.array([plane.fy or 0.0 for plane in self.planes])[self.plane_of]

    @cached_property
    def first_cells(self) -> Indices:
        """The facet with which each flat's cells begin."""
        return np.cumsum([0, *(len(each.cells) for each in self.flats)])

    def part(self, plane: int) -> str:
        """Return the key in the case of the wall, stiffener or flange that a plane belongs to."""
        flat, rib = self.flats[self.planes[plane].flat].flat, self.planes[plane].rib
        return flat.key if rib is None else flat.problem.ribs[rib].key

    def residual_stress(self, facets: Indices, positions: Array) -> Array | None:
        """Return the stress in the facets' axes at (facets, ..., 3) points of them, or None if none has any."""
        stress, planes = np.zeros(positions.shape), self.plane_of[facets]
        stressed = [number for number in np.unique(planes).tolist() if self.planes[number].residual is not None]
        for number in stressed:
            plane, own = self.planes[number], planes == number
            assert plane.residual is not None
            centres = self.centres[facets[own]].reshape(-1, *[1] * (positions.ndim - 2), 3)
            inside = positions[own] + _INSET * (centres - positions[own])
            stress[own] = plane.residual((inside - plane.origin) @ plane.axes[:2].T)
        return stress if stressed else None

    def _keys(self, pairs: Indices) -> Indices:
        return pairs.min(axis=-1).astype(np.int64) * len(self.points) + pairs.max(axis=-1)

    @cached_property
    def facet_sides(self) -> tuple[Indices, Indices]:
        """The facet of every side, and its (sides, 2) vertices in the order that runs round that facet."""
        closed = np.where(self.corners == NO_CORNER, self.corners[:, :1], self.corners)
        pairs = np.stack([closed, np.roll(closed, -1, axis=1)], axis=-1)
        real = pairs[..., 0] != pairs[..., 1]
        return np.nonzero(real)[0], pairs[real]

    @cached_property
    def _edge_keys(self) -> Indices:
        return np.unique(self._keys(self.facet_sides[1]))

    @cached_property
    def edges(self) -> Indices:
        """(edges, 2), the lower vertex first."""
        return np.column_stack(np.divmod(self._edge_keys, len(self.points)))

    def find_edges(self, pairs: Indices) -> Indices:
        """Return the numbers of the edges with these (..., 2) ends, in either order."""
        return np.searchsorted(self._edge_keys, self._keys(pairs))

    def edges_among(self, vertices: Mask, facets: Mask) -> tuple[Indices, Indices]:
        """Return each edge of the chosen facets that has both ends among the chosen vertices, and one facet of it."""
        owners, pairs = self.facet_sides
        chosen = np.flatnonzero(facets[owners] & vertices[pairs].all(axis=1))
        chosen = chosen[np.unique(self._keys(pairs[chosen]), return_index=True)[1]]
        return pairs[chosen], owners[chosen]

    def local_corners(self, facets: Indices, sides: int) -> Array:
        """Return the (facets, sides, 2) corners in each facet's own plane, measured from its first."""
        corners = self.points[self.corners[facets, :sides]]
        return (corners - corners[:, :1]) @ self.axes[facets, :2].swapaxes(1, 2)

    def midside_offsets(self, facets: Indices, sides: int) -> Array:
        """Return the (facets, sides, 2) steps from the middle of each side to its curve, which only a hole has."""
        offsets = np.zeros((len(facets), sides, 2))
        for each, first in zip(self.flats, self.first_cells, strict=False):
            if len(each.mesh.curved) and sides == 3:
                own = (facets >= first) & (facets < first + len(each.cells))
                triangles = np.unique(each.cell_of_triangle, return_index=True)[1][facets[own] - first]
                offsets[own] = each.mesh.midside_offsets[each.mesh.element_edges[triangles]]
        return offsets
