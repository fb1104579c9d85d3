"""Linear equations between the DOFs of a shell, which join its parts or keep a section's shape and take no reaction."""

import numpy as np
from scipy.sparse import csr_array, eye_array, kron, vstack

from fem.dofs.constraints import null_space
from fem.shell.numbering import Numbering
from fem.shell.places import Places
from platemodel.arrays import Array, Indices, left_of

# An edge this near a flat, as a fraction of its thickness, lies on it.
_ON_FLAT = 0.02


class Ties:
    """Gathers equations on the structure's DOFs and on further unknowns that many of those share."""

    def __init__(self, numbering: Numbering) -> None:
        self.numbering, self.size = numbering, numbering.size
        self.equations: list[tuple[Indices, Indices, Array]] = []
        """Batches, each of the group that every equation is in, its (equations, terms) columns, and their factors."""
        self._welds: list[csr_array] = []

    def shared(self, count: int) -> Indices:
        """Return the columns of so many new unknowns."""
        self.size += count
        return np.arange(self.size - count, self.size)

    def add(self, columns: Indices, values: Array, shared: Indices | None = None, amounts: Array | None = None) -> None:
        """Make each row's sum of `values` times DOFs zero, or equal to (rows, shared) `amounts` of shared unknowns."""
        values = np.broadcast_to(values, columns.shape)
        groups = columns[:, 0]
        if shared is not None and amounts is not None:
            columns = np.hstack([columns, np.broadcast_to(shared, amounts.shape)])
            values = np.hstack([values, -amounts])
        self.equations.append((groups, columns, values))

    def move(
        self, nodes: Indices, direction: Array, shared: Indices | None = None, amounts: Array | None = None
    ) -> None:
        """Tie the displacement of some nodes along a direction, as `add` does."""
        self.add(self.numbering.displacements_at(nodes), direction, shared, amounts)

    def turn(self, pairs: Indices, shared: Indices | None = None, axes: Array | None = None) -> None:
        """Tie the rotation about some edges to none, or to their part of shared turns about (shared, 3) `axes`."""
        dofs, signs = self.numbering.rotations_along(pairs)
        amounts = None
        if axes is not None:
            chords = np.diff(self.numbering.mesh.points[pairs], axis=1)[:, 0]
            amounts = np.repeat(chords @ axes.T / np.linalg.norm(chords, axis=1)[:, None], dofs.shape[1], axis=0)
        self.add(dofs.reshape(-1, 1), signs.reshape(-1, 1), shared, amounts)

    def hold_slopes(self, vertices: Indices, directions: Array) -> None:
        """Hold the slopes along (vertices, 2) directions of any beams at these vertices of the first flat."""
        chosen = np.isin(vertices, self.numbering.beam_vertices)
        self.add(self.numbering.slopes_at(vertices[chosen]), directions[chosen])

    def hold_idle_dofs(self) -> None:
        """Hold what nothing acts on: the rotations of a hole's curved edge, and the slopes that no beam resists."""
        numbering, mesh = self.numbering, self.numbering.mesh
        for flat, vertices in zip(mesh.flats, mesh.vertices, strict=True):
            self.turn(vertices[flat.mesh.curved])
        first = numbering.size - 2 * len(numbering.beam_vertices)
        resisted = np.zeros((len(numbering.beam_vertices), 2, 2))
        for line in numbering.beams:
            rigidities = line.section.products[1, 1], line.section.torsion_constant
            for rigidity, direction in zip(rigidities, (line.tangents, left_of(line.tangents)), strict=True):
                squares = (direction[:, :, None] * direction[:, None])[:, None] * (rigidity > 0)
                np.add.at(resisted, (numbering.slopes_at(line.pairs, line.flat)[..., 0] - first) // 2, squares)
        for groups, _, values in self.equations:
            if len(groups) and groups.min() >= first:
                np.add.at(resisted, (groups - first) // 2, values[:, :2, None] * values[:, None, :2])
        sizes, directions = np.linalg.eigh(resisted)
        vertex, which = np.nonzero(sizes < 1e-6)
        self.add(first + 2 * vertex[:, None] + np.arange(2), directions[vertex, :, which])

    def weld_ribs_to_other_flats(self, places: Places) -> None:
        """Make each edge of a rib that lies on another flat follow it, where the two meshes share no node.

        A node that only happens to be near a flat, as a rib runs through that, stays loose.
        """
        numbering, mesh = self.numbering, self.numbering.mesh

        def nodes_of(facets: np.ndarray) -> Indices:
            return np.unique(np.concatenate([each.nodes[facets[each.facets]].ravel() for each in numbering.groups]))

        loose = np.setdiff1d(nodes_of(mesh.rib_of >= 0), nodes_of(mesh.rib_of < 0))
        for number, own in enumerate(mesh.flats):
            on_plane = np.abs(own.flat.in_own_axes(mesh.points)[:, 2]) <= _ON_FLAT * own.flat.problem.t
            along = numbering.nodes_along(mesh.edges_among(on_plane, mesh.rib_of >= 0)[0])
            if (near := np.flatnonzero(np.isin(loose, along))).size:
                found = places.on_flat(number, own.flat.in_own_axes(numbering.positions[loose[near]])[:, :2])
                held = np.flatnonzero(found.facets >= 0)
                rows = csr_array(eye_array(numbering.node_count))[loose[near[held]]] - places.node_weights(found)[held]
                self._welds.append(csr_array(kron(rows, eye_array(3))))
                loose = np.delete(loose, near[held])

    def expansion(self) -> csr_array:
        """Return the map that gives the structure's DOFs from the unknowns that the equations leave."""
        rows = [csr_array((each.data, each.indices, each.indptr), (each.shape[0], self.size)) for each in self._welds]
        for _, columns, values in self.equations:
            starts = np.arange(0, columns.size + 1, columns.shape[1])
            rows.append(csr_array((values.flatten(), columns.flatten(), starts), (len(columns), self.size)))
        return null_space(csr_array(vstack(rows, format="csr")))[0][: self.numbering.size]
