"""Reflections and half turns about the middle of a structure."""

from dataclasses import dataclass

import numpy as np

from platemodel.arrays import Array, Indices
from platemodel.system import Signs

# Places closer than this fraction of the structure's size are the same.
_SAME = 1e-9


@dataclass(frozen=True, eq=False)
class Mirror:
    """A reflection or half turn, which multiplies x, y and z, measured from `centre`, by `signs`."""

    signs: Signs
    centre: Array
    resolution: float

    @classmethod
    def of(cls, signs: Signs, vertices: Array) -> "Mirror":
        """Return the mirror about the middle of (n, 3) vertices, or in the mid-plane of a plate with (n, 2) ones."""
        low, high = vertices.min(axis=0), vertices.max(axis=0)
        return cls(signs, np.append((low + high) / 2, 0.0)[:3], _SAME * float((high - low).max()))

    @property
    def handedness(self) -> int:
        """The determinant, by which a rotation's sign differs from a displacement's."""
        return self.signs[0] * self.signs[1] * self.signs[2]

    def __call__(self, points: Array) -> Array:
        """Return the images of points that have two or three coordinates."""
        centre = self.centre[: points.shape[-1]]
        return centre + (points - centre) * self.signs[: len(centre)]

    def images(self, points: Array) -> Indices | None:
        """Return the index of each point's image among the points, or None if any image is not one of them."""
        return self.found(self(points), points)

    def found(self, sought: Array, points: Array) -> Indices | None:
        """Return the index in `points` of each point `sought`, or None if any is not among them."""
        from scipy.spatial import KDTree  # slow to import, and a linear analysis does not need it

        tree = KDTree(points, balanced_tree=False, compact_nodes=False)
        numbers = tree.query(sought, distance_upper_bound=self.resolution)[1]
        return None if np.any(numbers == len(points)) else numbers
