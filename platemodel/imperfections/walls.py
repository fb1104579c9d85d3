"""A meshed structure as the standard imperfections see it: flat cells in space, and the lines where walls meet."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from platemodel.arrays import Array, Indices, Mask, dot

WALL = -1
"""In place of a stiffener's number, for the plate, a girder's flange or a member's wall."""
_PARALLEL = 1 - 1e-6


class CellGroup(NamedTuple):
    """Cells with one arrangement of nodes."""

    nodes: Indices
    """(cells, nodes): their rows in `Walls.points`."""
    to_lattice: Array
    """(points, nodes): interpolates onto a lattice that is fine enough to show a peak."""


@dataclass(frozen=True, eq=False)
class Walls:
    """Each cell has its own nodes and sides. The sides of neighbouring cells that lie together share an edge."""

    points: Array
    """(nodes, 3)"""
    cell_of_node: Indices
    groups: Sequence[CellGroup]
    movement: csr_array
    """(3 nodes, free DOFs): each node's movement along x, y and z."""
    axes: Array
    """(cells, 3, 3): as rows, the direction of the wall or stiffener, that across it, and the normal."""
    stiffener: Indices
    """For each cell, the number of its stiffener, or `WALL`."""
    closed: Mask
    """Whether each cell belongs to a closed stiffener."""
    sides: Indices
    """(sides, nodes along each)"""
    edge_of_side: Indices
    beam_on_edge: Indices
    """For each edge, the number of a stiffener that lies on it as a beam, or `WALL`."""
    mirrors: Array
    """(planes, 2, 3): a point and the normal of each plane of symmetry."""

    @cached_property
    def cell_of_side(self) -> Indices:
        return self.cell_of_node[self.sides[:, 0]]

    @cached_property
    def centres(self) -> Array:
        """(cells, 3)"""
        sums = np.column_stack([np.bincount(self.cell_of_node, each) for each in self.points.T])
        return sums / np.bincount(self.cell_of_node)[:, None]

    @cached_property
    def chords(self) -> Array:
        """(sides, 3): from the first node of each side to its last."""
        return self.points[self.sides[:, -1]] - self.points[self.sides[:, 0]]

    def along(self, nodes: Indices, directions: Array) -> csr_array:
        """Return the rows that give the movement of these nodes, each along its direction."""
        columns = (3 * nodes[:, None] + np.arange(3)).ravel()
        weights = np.broadcast_to(directions, (len(nodes), 3)).flatten()
        picks = csr_array((weights, columns, 3 * np.arange(len(nodes) + 1)), (len(nodes), self.movement.shape[0]))
        return csr_array(picks @ self.movement)

    @cached_property
    def normal(self) -> csr_array:
        """(nodes, free DOFs): each node's movement normal to its cell."""
        return self.along(np.arange(len(self.points)), self.axes[self.cell_of_node, 2])

    def peaks(self, values: Array) -> Array:
        """Return the largest size in each cell of a field that has these values at the nodes."""
        peaks = np.zeros(len(self.axes))
        for nodes, to_lattice in self.groups:
            peaks[self.cell_of_node[nodes[:, 0]]] = np.abs(values[nodes] @ to_lattice.T).max(axis=1)
        return peaks

    def crests(self, values: Array) -> Array:
        """Return the sizes of values at the nodes of some whole sides, scaled up to each side's peak between them."""
        nodes = np.linalg.norm(self.points[self.sides[0]] - self.points[self.sides[0, 0]], axis=1)
        values = values.reshape(-1, len(nodes))
        to_lattice = np.vander(np.linspace(0, nodes[-1], 33) / nodes[-1], len(nodes))
        between = values @ np.linalg.solve(np.vander(nodes / nodes[-1]).T, to_lattice.T)
        gains = np.abs(between).max(axis=1) / np.maximum(np.abs(values).max(axis=1), 1e-300)
        return (np.abs(values) * gains[:, None]).ravel()

    def on_same_edge(self, chosen: Mask) -> Mask:
        """Return for each side whether any of the chosen sides lies on its edge."""
        return np.isin(self.edge_of_side, self.edge_of_side[chosen])

    def _largest_on_edge(self, numbers: Indices) -> Indices:
        largest = np.full(len(self.beam_on_edge), WALL)
        np.maximum.at(largest, self.edge_of_side, numbers)
        return largest[self.edge_of_side]

    def _kinked(self, among: Mask) -> Mask:
        """Return those of some sides on whose edge another of them lies in a different plane."""
        normals = self.axes[self.cell_of_side, 2]
        other = self._largest_on_edge(np.where(among, np.arange(len(among)), WALL))
        return among & self.on_same_edge(among & (np.abs(dot(normals, normals[other])) < _PARALLEL))

    def parallel_to(self, directions: Array) -> Mask:
        """Return for each side whether it runs along a direction, of which each side may have its own."""
        return np.abs(np.sum(self.chords * directions, axis=1)) > _PARALLEL * np.linalg.norm(self.chords, axis=1)

    @cached_property
    def on_wall(self) -> Mask:
        """Whether each side belongs to a wall, and not to a stiffener."""
        return self.stiffener[self.cell_of_side] == WALL

    @cached_property
    def folds(self) -> Mask:
        """The sides at which two walls meet at an angle."""
        return self._kinked(self.on_wall)

    @cached_property
    def _lengthwise(self) -> Mask:
        return ~self.on_wall & self.parallel_to(self.axes[self.cell_of_side, 0])

    @cached_property
    def welded(self) -> Indices:
        """For each side of a wall, the stiffener that stands on it. It is `WALL` for any other side."""
        rib = self._largest_on_edge(np.where(self._lengthwise, self.stiffener[self.cell_of_side], WALL))
        return np.where(self.on_wall, np.maximum(rib, self.beam_on_edge[self.edge_of_side]), WALL)

    @cached_property
    def stiffener_folds(self) -> Mask:
        """The sides at which two strips of a stiffener meet, away from any wall."""
        return self._kinked(self._lengthwise) & ~self.on_same_edge(self.on_wall)

    @cached_property
    def lines(self) -> Mask:
        """The sides on any fold, weld or beam."""
        return self._kinked(np.ones(len(self.sides), dtype=bool)) | (self.welded != WALL)

    @cached_property
    def rim(self) -> Mask:
        """The sides that have no neighbour."""
        return np.bincount(self.edge_of_side)[self.edge_of_side] == 1

    @cached_property
    def mirrored(self) -> Mask:
        """The sides that lie in a plane of symmetry."""
        ends, slack = self.points[self.sides[:, [0, -1]]], 2e-4 * np.ptp(self.points, axis=0).max()
        found = np.zeros(len(self.sides), dtype=bool)
        for point, normal in self.mirrors:
            found |= (np.abs((ends - point) @ normal) <= slack).all(axis=1)
        return found

    def supported(self, deflections: Array) -> Mask:
        """Return the sides that stay still in all of some (nodes, loads) deflections under arbitrary loads.

        That finds every kind of support and diaphragm. Between its ends, the chord of a curved support moves a little.
        """
        size = np.linalg.norm(deflections, axis=1)
        shares = size[self.sides] / np.maximum(self.peaks(size)[self.cell_of_side, None], 1e-300)
        moves = (shares[:, [0, -1]].max(axis=1) > 0.01) | (shares.max(axis=1) > 0.3)
        return self.on_wall & ~self.on_same_edge(moves & self.on_wall) | ~self.on_same_edge(moves)

    def regions(self, borders: Mask, cells: Mask) -> Indices:
        """Return the number of the region into which some sides part the chosen cells, and -1 for the other cells."""
        count, joins = len(cells), ~borders & cells[self.cell_of_side]
        pairs = self.cell_of_side[joins], count + self.edge_of_side[joins]
        graph = coo_array((np.ones(len(pairs[0])), pairs), shape=(count + len(self.beam_on_edge),) * 2)
        regions, pieces = np.full(count, -1), connected_components(graph, directed=False)[1][:count]
        regions[cells] = np.unique(pieces[cells], return_inverse=True)[1]
        return regions
