"""Cutting the facets that hold most of an error.

A grid stays a grid, so it is cut by whole rows: across x through all flats, along x through one flat, or along one wall
of a rib. A row whose error lies at one side gets a thin row there, and any other is halved.
"""

import numpy as np

from fem.adaptation.indicator import edges_of
from fem.mesh.subdivision import subdivided
from fem.shell.mesh.grids import is_crossed, mesh_on_grid
from fem.shell.mesh.plate import triangle_mesh
from fem.shell.mesh.surface import Cut, FlatMesh, SurfaceMesh
from platemodel.arrays import Array, Indices, Mask
from platemodel.discretisation import LocalErrors

# Plate theory says nothing about lengths below the thickness. No row narrower than this many is cut.
_FINEST = 3.0
# A row whose error leans to one side by more than the first figure is cut at the second fraction from that side.
_LEANING, _THIN = 0.4, 0.2
# The kinds of row.
_ACROSS_X, _ALONG_X, _ALONG_RIB, _TRIANGLE = range(4)


def _leading(errors: Array, spared: float, most: float) -> Mask:
    """Choose the largest errors, down to where the rest add up to no more than `spared`."""
    ranked = np.sort(errors)[::-1]
    count = min(int(np.count_nonzero(np.cumsum(ranked[::-1]) > spared)), int(np.ceil(most * len(errors))))
    # The margin keeps mirror images together, and so the mesh symmetric.
    return errors >= ranked[count - 1] * (1 - 1e-2) if count else np.zeros(len(errors), dtype=bool)


class Rows:
    """The rows of a mesh. Each facet lies in one for each of its two directions, which is cut to halve it that way."""

    def __init__(self, mesh: SurfaceMesh) -> None:
        self._mesh, count = mesh, len(mesh.corners)
        self._keys = np.zeros((count, 2, 3), np.intp)
        """The kind, the flat or the plane, and the number of each facet's rows."""
        self._ends = np.zeros((count, 2, 2))
        """The coordinates of their two sides: in the flat's axes, or as fractions of a rib's wall."""
        self._widths, self._senses = np.zeros((2, count, 2))
        for number, plane in enumerate(mesh.planes):
            facets = np.flatnonzero(mesh.plane_of == number)
            if mesh.flats[plane.flat].lines is None:
                self._among_triangles(facets, plane.rib is not None)
            else:
                for direction in (0, 1):
                    self._on_grid(plane.flat, facets, direction)
            if plane.rib is not None and not self._follows_grid(number):
                self._on_wall(number, facets)
        _, self._first, rows = np.unique(self._keys.reshape(-1, 3), axis=0, return_index=True, return_inverse=True)
        self.of_facets: Indices = rows.reshape(count, 2)
        thinnest = np.full(len(self._first), np.inf)
        np.minimum.at(thinnest, self.of_facets, mesh.thickness[:, None])
        self.can_be_cut: Mask = self._widths.ravel()[self._first] > _FINEST * thinnest

    def _follows_grid(self, number: int) -> bool:
        """Return whether a rib's plane is a flange that takes its lines from the flat, because a web crosses it."""
        plane, own = self._mesh.planes[number], self._mesh.flats[self._mesh.planes[number].flat]
        assert plane.rib is not None and plane.strip is not None
        problem = own.flat.problem
        parallel = own.grid is not None and not plane.strip.is_web
        return parallel and is_crossed(problem, problem.ribs[plane.rib], plane.strip)

    def _on_grid(self, flat: int, facets: Indices, direction: int) -> None:
        mesh, own = self._mesh, self._mesh.flats[flat]
        assert own.lines is not None
        cosines = own.flat.axes[:2] @ mesh.axes[facets[:1], direction].sum(axis=0)
        axis = int(np.abs(cosines).argmax())
        lines = own.lines.y if axis else own.lines.x
        row = (np.searchsorted(lines, own.flat.in_own_axes(mesh.centres[facets])[:, axis]) - 1).clip(0, len(lines) - 2)
        self._keys[facets, direction] = (_ALONG_X, flat, 0) if axis else (_ACROSS_X, 0, 0)
        self._keys[facets, direction, 2] = row
        self._ends[facets, direction] = lines[row[:, None] + (0, 1)]
        self._widths[facets, direction], self._senses[facets, direction] = np.diff(lines)[row], np.sign(cosines[axis])

    def _on_wall(self, number: int, facets: Indices) -> None:
        mesh, plane = self._mesh, self._mesh.planes[number]
        assert plane.strip is not None
        corners = np.where(mesh.corners[facets] < 0, mesh.corners[facets, :1], mesh.corners[facets])
        places = (mesh.points[corners] - plane.origin) @ plane.axes[1] / plane.strip.width
        ends = np.column_stack([places.min(axis=1), places.max(axis=1)])
        self._keys[facets, 1] = _ALONG_RIB, number, 0
        self._keys[facets, 1, 2] = np.unique(ends.round(6), axis=0, return_inverse=True)[1].ravel()
        self._ends[facets, 1], self._senses[facets, 1] = ends, 1
        self._widths[facets, 1] = np.diff(ends)[:, 0] * plane.strip.width

    def _among_triangles(self, facets: Indices, on_rib: bool) -> None:
        """A triangle is a row by itself. A rib is halved along its length with the triangle that it stands on."""
        own, centres = self._mesh.flats[0], self._mesh.centres
        triangles = facets
        if on_rib:
            from scipy.spatial import KDTree

            sides = KDTree(own.mesh.points[own.mesh.edges].mean(axis=1)).query(centres[facets, :2])[1]
            triangles = own.mesh.edge_slots[sides, 0] // 3
        self._keys[facets, :, 0], self._keys[facets, :, 2] = _TRIANGLE, triangles[:, None]
        self._widths[facets] = own.mesh.lengths[own.mesh.element_edges[triangles]].min(axis=1, keepdims=True)

    def _summed(self, parts: Array) -> Array:
        return np.bincount(self.of_facets.ravel(), parts.ravel()).astype(float)

    def cut(self, errors: LocalErrors, spared: float, most: float = 1.0) -> list[FlatMesh] | None:
        """Cut the rows that hold all of the errors but `spared`, and no more than the fraction `most` of all rows.

        Return the new meshes of the flats, or None if no row needs it.
        """
        sums = self._summed(errors.parts)
        if not (chosen := _leading(sums * self.can_be_cut, spared, most)).any():
            return None
        mesh, first = self._mesh, self._first[chosen]
        leans = self._summed(errors.parts * errors.leans * self._senses)[chosen] / sums[chosen]
        fractions = 0.5 + (0.5 - _THIN) * np.sign(leans) * (np.abs(leans) > _LEANING)
        low, high = self._ends.reshape(-1, 2)[first].T
        kinds, owners, numbers = self._keys.reshape(-1, 3)[first].T
        places, meshes = low + fractions * (high - low), []
        for flat, own in enumerate(mesh.flats):
            on_walls = zip(owners[kinds == _ALONG_RIB].tolist(), places[kinds == _ALONG_RIB].tolist(), strict=True)
            cuts = [Cut(*self._wall(plane), place) for plane, place in on_walls if mesh.planes[plane].flat == flat]
            division = own.division._replace(cuts=(*own.division.cuts, *cuts))
            if own.lines is None:
                marked = edges_of(own.mesh, np.isin(np.arange(len(own.cells)), numbers[kinds == _TRIANGLE]))
                meshes.append(triangle_mesh(own.flat, subdivided(own.mesh, marked), division))
            else:
                x = np.union1d(own.lines.x, places[kinds == _ACROSS_X])
                y = np.union1d(own.lines.y, places[(kinds == _ALONG_X) & (owners == flat)])
                meshes.append(mesh_on_grid(own.flat, own.lines._replace(x=x, y=y), division))
        return meshes

    def _wall(self, number: int) -> tuple[int, int]:
        """Return the rib of a plane, and its place among that rib's strips."""
        planes, plane = self._mesh.planes, self._mesh.planes[number]
        assert plane.rib is not None
        return plane.rib, sum((each.flat, each.rib) == (plane.flat, plane.rib) for each in planes[:number])
