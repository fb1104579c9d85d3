"""Mechanisms that a coarse mesh shows but cannot hold: crushing at a point, and a hinge along a stiffener.

Halving the elements there once for each level would take many levels, each of which also refines all the rest.
"""

import numpy as np

from fem.dofs.space import Space
from fem.evaluation.interpolation import ElementInterpolator
from fem.geometry.triangle import NEXT, VERTICES, determinant, jacobians
from platemodel.arrays import Array, Indices, dot, left_of, second_derivative

# The corners of an element, and then the middles of its sides.
_PLACES = np.vstack([VERTICES, (VERTICES + VERTICES[NEXT]) / 2])
# A place takes part in the mechanism if it has this fraction of the largest strain.
_LEADING = 0.6
# A vertex is crushed if its membrane strain is so many times the mean strain of the plate, and has faded to this
# fraction at the middles of the sides around it.
_PEAKED, _FADED = 5.0, 0.6


class Localisation:
    def __init__(self, space: Space, mechanism: Array) -> None:
        self._mesh, elements = space.mesh, np.arange(len(space.corners))
        values = ElementInterpolator(space, elements, _PLACES)(mechanism)
        self._stretching = np.linalg.norm(values.strains, axis=2)
        self._bending = space.thickness[:, None, None] / 2 * values.hessian
        self._strains = self._stretching + np.linalg.norm(self._bending, axis=2)
        self._mean = np.average(self._strains[:, 3:].mean(axis=1), weights=determinant(jacobians(space.corners)))
        self._least = _LEADING * max(self._stretching.max(), np.linalg.norm(self._bending, axis=2).max())

    def crushed_vertices(self) -> Indices:
        """On the boundary, as where the stress on a free edge reaches yield at a corner."""
        mesh = self._mesh
        at_vertices, around = np.zeros((2, len(mesh.points)))
        np.maximum.at(at_vertices, mesh.triangles, self._stretching[:, :3])
        np.maximum.at(around, mesh.triangles, self._strains[:, 3:].max(axis=1, keepdims=True))
        crushed = at_vertices > np.maximum(around / _FADED, max(self._least, _PEAKED * self._mean))
        return np.intersect1d(np.flatnonzero(crushed), mesh.edges[mesh.boundary])

    def hinged_stiffeners(self) -> list[int]:
        """Those across whose line the plate folds."""
        mesh, hinged = self._mesh, []
        for number, pairs in enumerate(mesh.stiffeners):
            edges = mesh.find_edges(pairs)
            normals = left_of(np.diff(mesh.points[pairs], axis=1)) / mesh.lengths[edges, None, None]
            elements, sides = np.divmod(mesh.edge_slots[edges], 3)
            across = dot(self._bending[elements, 3 + sides], second_derivative(normals, normals))
            if np.abs(across).max() > self._least:
                hinged.append(number)
        return hinged
