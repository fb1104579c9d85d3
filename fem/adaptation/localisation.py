"""Crushing at a point, which a coarse mesh shows but cannot hold.

Halving the elements there once for each level would take many levels, each of which also refines all the rest.
"""

import numpy as np

from fem.dofs.space import Space
from fem.geometry.triangle import NEXT, VERTICES, determinant, jacobians
from fem.recovery.interpolation import ElementInterpolator
from platemodel.arrays import Array, Indices

# The corners of an element, and then the middles of its sides.
_PLACES = np.vstack([VERTICES, (VERTICES + VERTICES[NEXT]) / 2])
# A place takes part in the mechanism if it has this fraction of the largest strain.
_LEADING = 0.6
# A vertex is crushed if its membrane strain is _PEAKED times the mean strain of the plate, and has faded to _FADED of
# that peak at the middles of the sides around it.
_PEAKED, _FADED = 5.0, 0.6


def crushed_vertices(space: Space, mechanism: Array | None) -> Indices:
    """Return the boundary vertices that a mechanism crushes, as where a free edge yields at a corner."""
    if mechanism is None:
        return np.empty(0, dtype=np.intp)
    mesh, values = space.mesh, ElementInterpolator(space, np.arange(len(space.corners)), _PLACES)(mechanism)
    stretching = np.linalg.norm(values.strains, axis=2)
    bending = space.thickness[:, None] / 2 * np.linalg.norm(values.hessian, axis=2)
    at_sides = (stretching + bending)[:, 3:]
    mean = np.average(at_sides.mean(axis=1), weights=determinant(jacobians(space.corners)))
    least = max(_LEADING * max(stretching.max(), bending.max()), _PEAKED * mean)
    at_vertices, around = np.zeros((2, len(mesh.points)))
    np.maximum.at(at_vertices, mesh.triangles, stretching[:, :3])
    np.maximum.at(around, mesh.triangles, at_sides.max(axis=1, keepdims=True))
    crushed = at_vertices > np.maximum(around / _FADED, least)
    return np.intersect1d(np.flatnonzero(crushed), mesh.edges[mesh.boundary])
