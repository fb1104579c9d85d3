"""What the beam model and the shell model share in describing their cells as `Walls`."""

from collections.abc import Mapping

import numpy as np

from fem.elements.facet import Facet
from fem.mesh.lines import Line
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices, left_of
from platemodel.case.structure_tables import Edge
from platemodel.imperfections.walls import CellGroup

# The peak of a half-wave that fills a cell is then missed by less than 0.5%.
_DIVISIONS = 16


def cell_group(element: Facet, nodes: Indices) -> tuple[CellGroup, Indices]:
    """Return the group of cells that have an element's nodes, and the nodes along each side of each cell."""
    lattice = np.indices((_DIVISIONS + 1,) * 2).reshape(2, -1).T / _DIVISIONS
    lattice = lattice[lattice.sum(axis=1) <= element.sides - 2]
    corners = np.arange(element.sides)
    between = element.sides + np.arange(element.sides * (element.degree - 1)).reshape(element.sides, -1)
    sides = np.column_stack([corners, between, np.roll(corners, -1)])
    return CellGroup(nodes, element.values(lattice, 1)[:, 0]), nodes[:, sides]


def planes_of_symmetry(mesh: Mesh, supports: Mapping[Edge, Line]) -> Array:
    """Return a plate's, as `Walls.mirrors` has them."""
    pairs = [line.ends for edge, line in supports.items() if edge.support == "symmetry"]
    start, end = mesh.points[np.vstack([np.empty((0, 2), np.intp), *pairs]).T]
    normals = left_of(end - start) / np.linalg.norm(end - start, axis=1, keepdims=True)
    return np.pad(np.stack([start, normals], axis=1), ((0, 0), (0, 0), (0, 1)))
