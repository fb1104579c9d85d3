"""Finding the elements that hold given points."""

from functools import reduce

import numpy as np

from fem.geometry.ragged import runs
from fem.geometry.triangle import NEXT, inverse, jacobians
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices, Mask
from platemodel.structure.strakes import Strakes

_SLACK = 1e-7


class Locator:
    """Finds the elements that hold points, through a grid of bins that is as dense as the vertices are.

    Each bin lists the elements whose bounding boxes reach into it.
    """

    def __init__(self, mesh: Mesh, strakes: Strakes | None = None) -> None:
        """Build the bins. With `strakes`, a point on a border is found only in elements of the point's thickness."""
        corners, midside_offsets = mesh.points[mesh.triangles], mesh.midside_offsets[mesh.element_edges]
        self._strakes, self._centres = strakes, corners.mean(axis=1)
        self._origins = corners[:, 0]
        self._bins = max(1, int(np.sqrt(len(corners) / 2)))
        ranks = np.arange(1, self._bins, dtype=np.int64) * len(mesh.points) // self._bins
        self._borders = np.sort(mesh.points, axis=0)[ranks]
        least, most = reduce(np.minimum, corners.swapaxes(0, 1)), reduce(np.maximum, corners.swapaxes(0, 1))
        margin = 1.2 * reduce(np.maximum, np.abs(midside_offsets).swapaxes(0, 1)) + _SLACK * (most - least)
        low, high = self._bin(least - margin), self._bin(most + margin)
        spans = high - low + 1
        element, place = runs(spans.prod(axis=1))
        bins = self._number(low[element] + np.column_stack(np.divmod(place, spans[element, 1])))
        order = np.argsort(bins, kind="stable")
        self._members, self._starts = element[order], np.searchsorted(bins[order], np.arange(self._bins**2 + 1))
        self._inverse = inverse(jacobians(corners))
        # How far each side's curve bulges out, in the barycentric coordinate of the opposite vertex.
        moved = midside_offsets @ self._inverse.transpose(0, 2, 1)
        self._bulge = np.column_stack([-moved[:, 0, 1], moved[:, 1].sum(axis=1), -moved[:, 2, 0]]).clip(0)

    def _bin(self, points: Array) -> Indices:
        return np.column_stack([np.searchsorted(self._borders[:, axis], points[:, axis]) for axis in (0, 1)])

    def _number(self, bins: Indices) -> Indices:
        return bins[:, 0] * self._bins + bins[:, 1]

    def __call__(self, points: Array) -> tuple[Indices, Indices, Array]:
        """Return the point, element and reference coordinates of each pair of a point and an element that holds it.

        The pairs come in the order of the points.
        """
        bins = self._number(self._bin(points))
        point, place = runs(self._starts[bins + 1] - self._starts[bins])
        element = self._members[self._starts[bins][point] + place]
        reference = np.einsum("pij,pj->pi", self._inverse[element], points[point] - self._origins[element])
        barycentric = np.column_stack([1 - reference.sum(axis=1), reference])
        allowed = _SLACK + 4.4 * self._bulge[element] * (barycentric * barycentric[:, NEXT]).clip(0, 0.3)
        inside = np.all(barycentric[:, NEXT[NEXT]] >= -allowed, axis=1)
        point, element, reference = point[inside], element[inside], reference[inside]
        if not self._strakes:
            return point, element, reference
        alike = self._strakes.thickness(self._centres[element]) == self._strakes.thickness(points)[point]
        kept = alike | ~np.isin(point, point[alike])
        return point[kept], element[kept], reference[kept]


class PartLocator(Locator):
    """A `Locator` that finds only the `chosen` elements."""

    def __init__(self, mesh: Mesh, strakes: Strakes | None, chosen: Mask) -> None:
        super().__init__(mesh, strakes)
        self._chosen = chosen

    def __call__(self, points: Array) -> tuple[Indices, Indices, Array]:
        point, element, reference = super().__call__(points)
        kept = self._chosen[element]
        return point[kept], element[kept], reference[kept]
