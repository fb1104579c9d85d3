"""How far the opposite edges of a rectangle have moved towards each other."""

from collections.abc import Callable

import numpy as np

from platemodel.arrays import Array
from platemodel.recovery.interpolation import Interpolation
from platemodel.structure.bounds import SIDES, Bounds

Shortening = Callable[[Array], Array]
"""A function from a displacement to the mean shortening along x and along y."""


def _rule(cells: int) -> tuple[Array, Array]:
    """Return the places and weights of four Gauss points in each of `cells` equal cells from 0 to 1.

    The cells need not be those of the discretisation.
    """
    places, weights = np.polynomial.legendre.leggauss(4)
    return ((np.arange(cells)[:, None] + (1 + places) / 2) / cells).ravel(), np.tile(weights / 2 / cells, cells)


def from_edges(bounds: Bounds, in_plane_at: Callable[[Array], Callable[[Array], Array]]) -> Shortening:
    """Return a function that finds the shortening from the mean movement of each edge.

    `in_plane_at` takes (n, 2) points, and returns a function from a displacement to their (n, 2) movement.
    """
    places, weights = _rule(24)
    ends = np.array([bounds.side_ends(side) for side in SIDES])
    movement = in_plane_at((ends[:, :1] + places[:, None] * (ends[:, 1:] - ends[:, :1])).reshape(-1, 2))

    def shortening(displacement: Array) -> Array:
        left, right, bottom, top = weights @ movement(displacement).reshape(len(SIDES), -1, 2)
        return np.array([left[0] - right[0], bottom[1] - top[1]])

    return shortening


def from_strains(bounds: Bounds, interpolation: Interpolation) -> Shortening:
    """Return a function that finds the shortening by integrating the strain over the plate.

    The plate must have no holes, and its strain must be smooth, as in a series solution.
    """
    places, weights = _rule(12)
    grid = np.stack(np.meshgrid(places, places), axis=-1).reshape(-1, 2)
    interpolate, areas = interpolation.at(bounds.origin + grid * bounds.extents), np.outer(weights, weights).ravel()
    return lambda displacement: -(areas @ interpolate(displacement).strains[:, :2]) * bounds.extents
