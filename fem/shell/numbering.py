"""The DOFs of a folded mesh at one degree, and those that its elements see.

The structure's DOFs are the three displacements of each node, the rotations about each edge at its Gauss points, and
the plate's two slopes at each vertex of a beam. Each element has its own copy of what it needs, in its own axes.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from fem.dofs.classes import Reflection
from fem.elements.facet import Facet, facet
from fem.geometry.mirror import Mirror
from fem.shell.mesh.folded import FoldedMesh
from platemodel.arrays import Array, Indices, left_of
from platemodel.problem.plate import Problem


@dataclass(frozen=True, eq=False)
class FacetGroup:
    """The facets that have one number of sides."""

    element: Facet
    facets: Indices
    nodes: Indices
    corners: Array
    """(facets, sides, 2), in each one's own plane."""
    midside_offsets: Array
    in_plane_dofs: Indices
    bending_dofs: Indices


@dataclass(frozen=True, eq=False)
class BeamLine:
    """A stiffener that stays a beam, by edges.

    Its in-plane DOFs are the movement along it at each node, then that across it. Its bending DOFs are w at each node,
    the twist at each Gauss point, the slope at both ends, and the twist at both ends.
    """

    beam: int
    pairs: Indices
    tangents: Array
    lengths: Array
    in_plane_dofs: Indices
    bending_dofs: Indices


class Numbering:
    """`gather` gives the elements' DOFs from the structure's. Rotations and slopes count in units of 1 / `length`."""

    def __init__(self, problem: Problem, mesh: FoldedMesh, degree: int) -> None:
        self.mesh, self.degree, self.length = mesh, degree, max(problem.a, problem.b)
        nodes = self._number_nodes()
        self.node_count: int = max(each.max() for each in nodes.values()) + 1
        self.first_rotation = 3 * self.node_count
        self._first_slope = self.first_rotation + degree * len(mesh.edges)
        walled = {rib.beam for rib in problem.ribs}
        lines = {number: pairs for number, pairs in enumerate(mesh.plan.mesh.stiffeners) if number not in walled}
        self.beam_vertices = np.unique(np.concatenate([np.empty((0, 2), np.intp), *lines.values()]))
        self.size = self._first_slope + 2 * len(self.beam_vertices)

        self._rows: list[csr_array] = []
        self.groups = [self._group(sides, each) for sides, each in nodes.items()]
        self.beams = [self._beam(number, pairs) for number, pairs in lines.items()]
        self.gather = csr_array(vstack(self._rows, format="csr"))
        self._rows.clear()

    def nodes_along(self, pairs: Indices) -> Indices:
        """(..., degree + 1), from the first vertex of each pair to the second."""
        steps, edges = np.arange(self.degree - 1), self.mesh.find_edges(pairs)[..., None]
        inner = len(steps) * edges + np.where(pairs[..., :1] < pairs[..., 1:], steps, steps[::-1])
        return np.concatenate([pairs[..., :1], len(self.mesh.points) + inner, pairs[..., 1:]], axis=-1)

    def rotations_along(self, pairs: Indices) -> tuple[Indices, Array]:
        """(..., degree): the DOFs in that order, and the sign that makes each a rotation about that direction."""
        steps, forward = np.arange(self.degree), pairs[..., :1] < pairs[..., 1:]
        dofs = self.degree * self.mesh.find_edges(pairs)[..., None] + np.where(forward, steps, steps[::-1])
        return self.first_rotation + dofs, np.broadcast_to(np.where(forward, 1.0, -1.0), dofs.shape)

    def slopes_at(self, vertices: Indices) -> Indices:
        """(..., 2): the DOFs w_x and w_y at some of `beam_vertices`."""
        return self._first_slope + 2 * np.searchsorted(self.beam_vertices, vertices)[..., None] + np.arange(2)

    @staticmethod
    def displacements_at(nodes: Indices) -> Indices:
        """(..., 3)"""
        return 3 * nodes[..., None] + np.arange(3)

    @cached_property
    def positions(self) -> Array:
        """(nodes, 3)"""
        positions = np.empty((self.node_count, 3))
        for group in self.groups:
            positions[group.nodes] = self.positions_in(group, group.element.nodes)
        positions[: len(self.mesh.points)] = self.mesh.points
        return positions

    def positions_in(self, group: FacetGroup, reference: Array, rows: Indices | slice = slice(None)) -> Array:
        """(facets, points, 3), of reference points."""
        corners = self.mesh.points[self.mesh.corners[group.facets[rows], : group.element.sides]]
        return corners[:, :1] + reference @ (corners[:, [1, -1]] - corners[:, :1])

    def reflection(self, mirror: Mirror) -> Reflection | None:
        """None unless the mesh and its beams are their own images."""
        if (nodes := mirror.images(self.positions)) is None:
            return None
        if not np.array_equal(np.sort(nodes[self.beam_vertices]), self.beam_vertices):
            return None
        found, signs = Reflection(np.arange(self.size), np.zeros(self.size)), np.array(mirror.signs)
        found.add(self.displacements_at(np.arange(len(nodes))), self.displacements_at(nodes), signs)
        rotations, senses = self.rotations_along(nodes[self.mesh.edges])
        found.add(self.rotations_along(self.mesh.edges)[0], rotations, mirror.handedness * senses)
        found.add(self.slopes_at(self.beam_vertices), self.slopes_at(nodes[self.beam_vertices]), signs[:2] * signs[2])
        return found

    def _sides_of(self, facets: Indices, sides: int) -> Indices:
        corners = self.mesh.corners[facets, :sides]
        return np.stack([corners, np.roll(corners, -1, axis=1)], axis=-1)

    def _number_nodes(self) -> dict[int, Indices]:
        mesh, nodes = self.mesh, {}
        count = len(mesh.points) + (self.degree - 1) * len(mesh.edges)
        for sides in np.unique(mesh.sides).tolist():
            facets = np.flatnonzero(mesh.sides == sides)
            along = self.nodes_along(self._sides_of(facets, sides))
            inner = len(facet(sides, self.degree).nodes) - sides * self.degree
            inside = count + np.arange(len(facets) * inner).reshape(len(facets), inner)
            nodes[sides] = np.hstack([along[..., 0], along[..., 1:-1].reshape(len(facets), -1), inside])
            count += inside.size
        return nodes

    def _copy(self, dofs: Indices, weights: Array) -> Indices:
        """New DOFs of elements, each the weighted sum of the structure's along the last axis. By element."""
        dofs, weights = np.broadcast_arrays(dofs, weights)
        terms, first = dofs.shape[-1], sum(rows.shape[0] for rows in self._rows)
        starts = np.arange(0, dofs.size + 1, terms)
        rows = csr_array((weights.flatten(), dofs.flatten(), starts), shape=(len(starts) - 1, self.size))
        rows.eliminate_zeros()
        self._rows.append(rows)
        return first + np.arange(rows.shape[0]).reshape(len(dofs), -1)

    def _group(self, sides: int, nodes: Indices) -> FacetGroup:
        mesh = self.mesh
        facets = np.flatnonzero(mesh.sides == sides)
        axes, dofs = mesh.axes[facets], self.displacements_at(nodes)
        in_plane = self._copy(dofs[:, :, None], axes[:, None, :2])
        w = self._copy(dofs, axes[:, None, 2])
        # A rotation about a side, taken anticlockwise round the facet, lowers the slope outwards.
        rotations, signs = self.rotations_along(self._sides_of(facets, sides))
        bending = np.hstack([w, self._copy(rotations[..., None], -signs[..., None] / self.length)])
        corners, midside_offsets = mesh.local_corners(facets, sides), mesh.midside_offsets(facets, sides)
        return FacetGroup(facet(sides, self.degree), facets, nodes, corners, midside_offsets, in_plane, bending)

    def _beam(self, number: int, pairs: Indices) -> BeamLine:
        chords = np.diff(self.mesh.points[pairs, :2], axis=1)
        lengths = np.linalg.norm(chords, axis=2)
        directions = chords / lengths[..., None], left_of(chords) / lengths[..., None]
        dofs, (rotations, signs) = self.displacements_at(self.nodes_along(pairs)), self.rotations_along(pairs)
        in_plane = [self._copy(dofs[..., :2], direction) for direction in directions]
        bending = [
            self._copy(dofs[..., 2:], np.ones(1)),
            self._copy(rotations[..., None], signs[..., None] / self.length),
            *(self._copy(self.slopes_at(pairs), direction / self.length) for direction in directions),
        ]
        return BeamLine(number, pairs, directions[0][:, 0], lengths[:, 0], np.hstack(in_plane), np.hstack(bending))
