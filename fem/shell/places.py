"""Finding the facets that hold given points, on one flat or anywhere on the walls."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fem.mesh.locate import Locator
from fem.shell.numbering import Numbering
from fem.shell.points import FacetPoints, WallLocator
from platemodel.arrays import Array


class Places:
    """Turns coordinates into `FacetPoints` of one mesh."""

    def __init__(self, numbering: Numbering) -> None:
        self._numbering, self._mesh = numbering, numbering.mesh
        self._locators: dict[int, Locator] = {}

    def on_flat(self, number: int, points: Array) -> FacetPoints:
        """Locate (n, 2) points in the axes of a flat. Each has the mean over the facets that hold it, or else NaN."""
        own = self._mesh.flats[number]
        if number not in self._locators:
            self._locators[number] = Locator(own.mesh, own.flat.problem.strakes)
        point, triangle, _ = self._locators[number](points)
        keys = point.astype(np.int64) * len(own.cells) + own.cell_of_triangle[triangle]
        point, cells = np.divmod(np.unique(keys), len(own.cells))
        return FacetPoints.at(self._numbering, own.flat.in_space(points), point, self._mesh.first_cells[number] + cells)

    @cached_property
    def _locate_wall(self) -> WallLocator:
        return WallLocator(self._numbering)

    def on_walls(self, points: Array) -> FacetPoints:
        """Locate (n, 3) points, each in the nearest facet that is not one of a `[plate]` itself."""
        return FacetPoints.at(self._numbering, points, np.arange(len(points)), self._locate_wall(points))

    def node_weights(self, points: FacetPoints) -> csr_array:
        """Return the (points, nodes) map that interpolates a field of the nodes. A point on no facet has no entries."""
        count = self._numbering.node_count
        total = csr_array((len(points.facets), count))
        for group, rows in points.weights.items():
            total += csr_array((rows.data, group.nodes.ravel()[rows.indices], rows.indptr), (rows.shape[0], count))
        return total

    def along_line(self, number: int, y: float, low: float, high: float) -> tuple[Array, Array, csr_array]:
        """Return the x, the weights and the `node_weights` of an exact rule for a length of a line along a flat."""
        lines = self._mesh.flats[number].lines
        assert lines is not None
        cuts = np.unique(np.append(lines.x.clip(low, high), (low, high)))
        places, weights = np.polynomial.legendre.leggauss(self._numbering.degree + 1)
        x = (cuts[:-1, None] + np.outer(np.diff(cuts), 1 + places) / 2).ravel()
        found = self.on_flat(number, np.column_stack([x, np.full(len(x), y)]))
        return x, np.outer(np.diff(cuts), weights).ravel() / 2, self.node_weights(found)
