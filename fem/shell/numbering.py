"""The DOFs of a folded mesh at one degree, and those that its elements see.

The structure's DOFs are the three displacements of each node, the rotations about each edge at its Gauss points, and
a flat's two slopes at each vertex of a beam. Each element has its own copy of what it needs, in its own axes.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from fem.dofs.classes import Reflection
from fem.elements.facet import Facet, facet
from fem.geometry.mirror import Mirror
from fem.shell.mesh.surface import SurfaceMesh
from platemodel.arrays import Array, Indices, left_of
from platemodel.sections.beam import BeamSection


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

    flat: int
    beam: int
    """Its place among the beams of that flat."""
    section: BeamSection
    pairs: Indices
    tangents: Array
    """(edges, 2), in the flat's axes."""
    lengths: Array
    in_plane_dofs: Indices
    bending_dofs: Indices


class Numbering:
    """`gather` gives the elements' DOFs from the structure's. Rotations and slopes count in units of 1 / `length`.

    `hinged` is that of `Facet`.
    """

    def __init__(self, mesh: SurfaceMesh, degree: int, length: float, hinged: bool) -> None:
        self.mesh, self.degree, self.length, self._hinged = mesh, degree, length, hinged
        nodes = self._number_nodes()
        self.node_count: int = max(each.max() for each in nodes.values()) + 1
        self.first_rotation = 3 * self.node_count
        self._first_slope = self.first_rotation + degree * len(mesh.edges)
        lines = {
            (flat, number): mesh.vertices[flat][pairs]
            for flat, own in enumerate(mesh.flats)
            for number, pairs in enumerate(own.mesh.stiffeners)
            if all(rib.beam != number for rib in own.flat.problem.ribs)
        }
        keys = (flat * len(mesh.points) + pairs.ravel() for (flat, _), pairs in lines.items())
        self.beam_vertices = np.unique(np.concatenate([np.empty(0, np.intp), *keys]))
        """Each vertex of a beam, plus the number of its flat times that of all vertices."""
        self.size = self._first_slope + 2 * len(self.beam_vertices)

        self._rows: list[csr_array] = []
        self.groups = [self._group(sides, each) for sides, each in nodes.items()]
        self.beams = [self._beam(*key, pairs) for key, pairs in lines.items()]
        self.gather = csr_array(vstack(self._rows, format="csr"))
        self._rows.clear()

    def nodes_along(self, pairs: Indices) -> Indices:
        """Return the (..., degree + 1) nodes from the first vertex of each pair to the second."""
        steps, edges = np.arange(self.degree - 1), self.mesh.find_edges(pairs)[..., None]
        inner = len(steps) * edges + np.where(pairs[..., :1] < pairs[..., 1:], steps, steps[::-1])
        return np.concatenate([pairs[..., :1], len(self.mesh.points) + inner, pairs[..., 1:]], axis=-1)

    def rotations_along(self, pairs: Indices) -> tuple[Indices, Array]:
        """Return the (..., degree) DOFs along each pair, and the sign that makes each a turn about its direction."""
        steps, forward = np.arange(self.degree), pairs[..., :1] < pairs[..., 1:]
        dofs = self.degree * self.mesh.find_edges(pairs)[..., None] + np.where(forward, steps, steps[::-1])
        return self.first_rotation + dofs, np.broadcast_to(np.where(forward, 1.0, -1.0), dofs.shape)

    def slopes_at(self, vertices: Indices, flat: int = 0) -> Indices:
        """Return the (..., 2) DOFs w_x and w_y of a flat at some vertices of its beams."""
        places = np.searchsorted(self.beam_vertices, flat * len(self.mesh.points) + vertices)
        return self._first_slope + 2 * places[..., None] + np.arange(2)

    @cached_property
    def dof_places(self) -> Array:
        """(DOFs, 3): where each of the structure's DOFs lies, with the middle of an edge for all its rotations."""
        points = self.mesh.points
        places = self.positions, points[self.mesh.edges].mean(axis=1), points[self.beam_vertices % len(points)]
        return np.vstack(
            [np.repeat(each, count, axis=0) for each, count in zip(places, (3, self.degree, 2), strict=True)]
        )

    def rigid_movements(self, centre: Array) -> Array:
        """Return the (DOFs, 6) unit shifts along x, y and z, and the unit turns about them through a centre."""
        mesh, rigid = self.mesh, np.zeros((self.size, 6))
        nodal = rigid[: self.first_rotation].reshape(-1, 3, 6)
        nodal[..., :3], nodal[..., 3:] = np.eye(3), np.cross((self.positions - centre)[:, None], np.eye(3))
        chords = np.diff(mesh.points[mesh.edges], axis=1)[:, 0]
        about = chords * self.length / np.linalg.norm(chords, axis=1)[:, None]
        rigid[self.first_rotation : self._first_slope, 3:] = np.repeat(about, self.degree, axis=0)
        axes = np.array([own.flat.axes for own in mesh.flats])[self.beam_vertices // len(mesh.points)]
        rigid[self._first_slope :, 3:] = self.length * np.stack([-axes[:, 1], axes[:, 0]], axis=1).reshape(-1, 3)
        return rigid

    @staticmethod
    def displacements_at(nodes: Indices) -> Indices:
        """Return the (..., 3) DOFs of some nodes."""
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
        """Return the (facets, points, 3) places of reference points in the facets of a group."""
        corners = self.mesh.points[self.mesh.corners[group.facets[rows], : group.element.sides]]
        return corners[:, :1] + reference @ (corners[:, [1, -1]] - corners[:, :1])

    def reflection(self, mirror: Mirror) -> Reflection | None:
        """Return what a mirror does to the DOFs, or None unless the mesh and a plate's beams are their own images."""
        if (nodes := mirror.images(self.positions)) is None:
            return None
        if self.beams and (len(self.mesh.flats) > 1 or not self.mesh.on_plate.any()):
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
            inner = len(facet(sides, self.degree, self._hinged).nodes) - sides * self.degree
            inside = count + np.arange(len(facets) * inner).reshape(len(facets), inner)
            nodes[sides] = np.hstack([along[..., 0], along[..., 1:-1].reshape(len(facets), -1), inside])
            count += inside.size
        return nodes

    def _copy(self, dofs: Indices, weights: Array) -> Indices:
        """Return new DOFs by element, each of which is a weighted sum of the structure's along the last axis."""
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
        element = facet(sides, self.degree, self._hinged)
        return FacetGroup(element, facets, nodes, corners, midside_offsets, in_plane, bending)

    def _beam(self, flat: int, number: int, pairs: Indices) -> BeamLine:
        own = self.mesh.flats[flat].flat
        chords = np.diff(self.mesh.points[pairs], axis=1) @ own.axes[:2].T
        lengths = np.linalg.norm(chords, axis=2)
        directions = chords / lengths[..., None], left_of(chords) / lengths[..., None]
        dofs, (rotations, signs) = self.displacements_at(self.nodes_along(pairs)), self.rotations_along(pairs)
        in_plane = np.hstack([self._copy(dofs, direction @ own.axes[:2]) for direction in directions])
        bending = [
            self._copy(dofs, own.axes[2]),
            self._copy(rotations[..., None], signs[..., None] / self.length),
            *(self._copy(self.slopes_at(pairs, flat), direction / self.length) for direction in directions),
        ]
        section = own.problem.beams[number].section
        return BeamLine(flat, number, section, pairs, directions[0][:, 0], lengths[:, 0], in_plane, np.hstack(bending))
