"""The cross-section of a shell's mesh at one station along x."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.elements.facet import lobatto_weights
from fem.shell.numbering import BeamLine, Numbering
from platemodel.arrays import Array, Indices


@dataclass(frozen=True, eq=False)
class CrossSection:
    """The edges at one x of all the walls that run along x. Each points along the y of its facet's own axes."""

    numbering: Numbering
    x: float
    pairs: Indices
    """(edges, 2)"""
    facets: Indices

    @classmethod
    def at(cls, numbering: Numbering, x: float) -> "CrossSection":
        """Return the section on the mesh's line that is nearest to `x`."""
        mesh, lines = numbering.mesh, numbering.mesh.flats[0].lines
        x = x if lines is None else float(lines.x[np.abs(lines.x - x).argmin()])
        there = np.abs(mesh.points[:, 0] - x) <= 1e-8 * numbering.length
        pairs, facets = mesh.edges_among(there, np.abs(mesh.axes[:, 0, 0]) > 1 - 1e-9)
        forward = np.sum(np.diff(mesh.points[pairs], axis=1)[:, 0] * mesh.axes[facets, 1], axis=1) > 0
        return cls(numbering, x, np.where(forward[:, None], pairs, pairs[:, ::-1]), facets)

    @cached_property
    def edge_nodes(self) -> Indices:
        """(edges, degree + 1)"""
        return self.numbering.nodes_along(self.pairs)

    @cached_property
    def nodes(self) -> Indices:
        """Each node once, ascending."""
        return np.unique(self.edge_nodes)

    @cached_property
    def strips(self) -> Array:
        """(edges, 2 ends, 2): the y and z of each edge."""
        return self.numbering.mesh.points[self.pairs, 1:]

    @cached_property
    def widths(self) -> Array:
        return np.linalg.norm(self.strips[:, 1] - self.strips[:, 0], axis=1)

    @property
    def thicknesses(self) -> Array:
        return self.numbering.mesh.thickness[self.facets]

    @cached_property
    def shares(self) -> Array:
        """The fraction of the walls' area that each of the `nodes` stands for."""
        areas = np.outer(self.widths * self.thicknesses, lobatto_weights(self.numbering.degree))
        return np.bincount(np.searchsorted(self.nodes, self.edge_nodes.ravel()), areas.ravel()) / areas.sum()

    def mean_of(self, field: Array) -> Array:
        """Return the row for the mean over the section of its displacement times a (3,) or (nodes, 3) field."""
        row = np.zeros(self.numbering.size)
        row[self.numbering.displacements_at(self.nodes)] = self.shares[:, None] * field
        return row

    @cached_property
    def centre(self) -> Array:
        """(3,): the centroid of the walls."""
        return self.shares @ self.numbering.positions[self.nodes]

    @cached_property
    def arms(self) -> Array:
        """(nodes, 2): the y and z of the `nodes` from the `centre`."""
        return (self.numbering.positions[self.nodes] - self.centre)[:, 1:]

    @cached_property
    def beams(self) -> list[tuple[BeamLine, int]]:
        """Each beam along x that reaches the section, with its vertex there."""
        found = []
        for line in self.numbering.beams:
            vertices = np.intersect1d(line.pairs, self.nodes)
            if len(vertices) == 1 and abs(line.tangents[0, 0]) > 1 - 1e-9:
                found.append((line, int(vertices[0])))
        return found
