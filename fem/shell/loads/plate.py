"""The loads on the edges of a `[plate]` of shells, and the boundary on which its statics is checked."""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from typing import get_args

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from fem.assembly.assembler import NodalForces
from fem.dofs.sides import holding_scores
from fem.elements.facet import line_basis, lobatto_points
from fem.geometry.quadrature import line_rule
from fem.loads.balance import Balance
from fem.loads.crushing import outline_cuts, warps
from fem.loads.edges import edge_forces
from fem.loads.stiffener_ends import StiffenerEnds
from fem.shell.loads.crushing import end_cuts, loose_ends
from fem.shell.mesh.surface import RibEnd
from fem.shell.numbering import Numbering
from fem.shell.supports.plate_edges import PlateEdges
from platemodel.arrays import Array, Indices, left_of
from platemodel.case.load_tables import Load
from platemodel.loads.crushing import Cuts
from platemodel.notices import Remarks
from platemodel.problem.plate import Problem, has_in_plane, has_moment_gradient
from platemodel.recovery.edges import edge_remarks
from platemodel.recovery.statics import Boundary, LineLoads
from platemodel.sections.beam import AXIAL, BENDING
from platemodel.settings import LoadName


class EdgeLoads:
    """Puts the edge stresses and edge patches on the plate and on the ends of its ribs and beams."""

    def __init__(self, problem: Problem, numbering: Numbering, supports: PlateEdges) -> None:
        self._problem, self._numbering, self.edges, self._mesh = problem, numbering, supports, numbering.mesh
        self.ends = StiffenerEnds(problem, self._mesh.flats[0].mesh)
        self._balance = Balance(problem, self._mesh.flats[0].mesh, supports.sides, supports.conditions, supports.lines)

    def remarks(self) -> Remarks:
        """Say where an edge or the end of a stiffener is not held or loaded as the case says."""
        yield from edge_remarks(self._problem, [each.side for each in self.edges.sides], self.edges.conditions)
        yield from self.ends.remarks()

    def cuts(self) -> Iterator[Cuts]:
        """Yield the cuts along which the loads can crush the plate's outline and the ends of its ribs."""
        problem, edges, mesh = self._problem, self.edges, self._mesh
        yield from outline_cuts(problem, mesh.flats[0].mesh, edges.sides, edges.conditions, self._balance)
        held = [end for edge, line in edges.lines.items() if edge.support != "free" for end in edges.ends_on(line.ends)]
        for each, condition in zip(edges.sides, edges.conditions, strict=True):
            for end in edges.open_ends(each.nodes) if warps(each, condition) else ():
                stresses = np.broadcast_to([self._tension(end, load) for load in problem.loads], (*end.pairs.shape, 2))
                tips = [] if end in held else np.setdiff1d(loose_ends(end.pairs), end.roots).tolist()
                yield from end_cuts(mesh, end.pairs, end.planes, stresses, dict.fromkeys(tips, np.zeros((2, 2))))

    def _summed(self, forces: Iterator[NodalForces]) -> Array:
        total = np.zeros(self._numbering.size)
        for dofs, values in forces:
            np.add.at(total, dofs, values)
        return total

    def in_plane(self, name: LoadName) -> Array:
        """Return a load's forces on the structure's DOFs."""
        return self._summed(self._on_edges(name)) + self._on_ends[name]

    @cached_property
    def _on_ends(self) -> dict[LoadName, Array]:
        """Each load's forces on the ends of the ribs and beams."""
        loads = zip(get_args(LoadName), self._problem.loads, strict=True)
        return {
            name: self._summed(chain(self._on_walls(load), self._on_beams(load)) if has_in_plane(load) else iter(()))
            for name, load in loads
        }

    def _along(self, pairs: Indices, places: Array, forces: Array) -> NodalForces:
        """Return the nodal forces of (edges, points, components) forces at places along edges."""
        numbering = self._numbering
        values = line_basis(lobatto_points(numbering.degree), places)[0].swapaxes(-1, -2) @ forces
        return NodalForces(numbering.displacements_at(numbering.nodes_along(pairs))[..., : forces.shape[2]], values)

    def _on_edges(self, name: LoadName) -> Iterator[NodalForces]:
        plate = self._mesh.flats[0].mesh
        for edges, places, forces in edge_forces(self._problem, plate, self._balance, name, self._numbering.degree + 1):
            yield self._along(plate.directed(edges), places, forces)

    def _tension(self, end: RibEnd, load: Load) -> float:
        """Return the edge stress of the line that the rib stands on."""
        problem, rib = self._problem, self._problem.ribs[end.rib]
        if rib.beam is not None and problem.beams[rib.beam].axis is None:
            chosen = (self.ends.beam == rib.beam) & np.isin(self.ends.vertices, end.roots)
            return float(self.ends.tensions(load)[chosen].mean())
        plate = self._mesh.flats[0].mesh
        if not np.isin(end.roots, plate.edges[plate.outer_boundary]).all():  # at a hole
            return 0.0
        place = np.array(rib.end if end.outward[:2] @ rib.along > 0 else rib.start)
        tension = problem.stress(load, place)[rib.axis or 0]
        if has_moment_gradient(load) and rib.axis == 0:
            tension += problem.girder.gradient_stress(load, place)
        return float(tension)

    def _on_walls(self, load: Load) -> Iterator[NodalForces]:
        mesh, (places, weights) = self._mesh, line_rule(self._numbering.degree)
        thickness = np.array([plane.strip.thickness if plane.strip else 0.0 for plane in mesh.planes])
        for end in mesh.ends:
            areas = thickness[end.planes] * np.linalg.norm(np.diff(mesh.points[end.pairs], axis=1)[:, 0], axis=1)
            yield self._along(
                end.pairs, places, self._tension(end, load) * np.outer(areas, weights)[..., None] * end.outward
            )

    def _on_beams(self, load: Load) -> Iterator[NodalForces]:
        numbering, ends = self._numbering, self.ends
        for line in numbering.beams:
            chosen = ends.beam == line.beam
            area, moment = self._problem.beams[line.beam].section.moments[[AXIAL, BENDING]]
            tractions = (ends.tensions(load) * (2 * ends.end - 1))[chosen, None] * line.tangents[ends.edge[chosen]]
            yield NodalForces(numbering.displacements_at(ends.vertices[chosen])[:, :2], area * tractions)
            yield NodalForces(numbering.slopes_at(ends.vertices[chosen]), -moment / numbering.length * tractions)

    @cached_property
    def _side_nodes(self) -> list[Indices]:
        """The nodes of each side, with those of the walls that end on it or lie in its plane."""
        supports, along = self.edges, self._numbering.nodes_along
        return [
            np.unique(along(np.vstack([side.nodes, walls, *(end.pairs for end in supports.ends_on(side.nodes))])))
            for side, walls in zip(supports.sides, supports.wall_edges, strict=True)
        ]

    @cached_property
    def boundary_dofs(self) -> Indices:
        """(nodes, 2): the DOFs along x and y of the nodes on all sides."""
        return self._numbering.displacements_at(np.unique(np.concatenate(self._side_nodes)))[:, :2]

    @cached_property
    def to_boundary(self) -> csr_array:
        """The map from forces on the structure's DOFs to those on `boundary_dofs`.

        A clamp also takes the moments with which the walls bend about z. They count as a couple on its two corners.
        """
        numbering, points, dofs = self._numbering, self._mesh.points, self.boundary_dofs
        rows, columns, values = [np.arange(dofs.size)], [dofs.ravel()], [np.ones(dofs.size)]
        for each, walls in zip(self.edges.sides, self.edges.wall_edges, strict=True):
            rotations, signs = numbering.rotations_along(walls)
            chords = np.diff(points[walls], axis=1)[:, 0]
            moments = (numbering.length * signs * chords[:, 2:] / np.linalg.norm(chords, axis=1)[:, None]).ravel()
            vertices = np.unique(each.nodes)
            order = vertices[np.argsort(points[vertices, :2] @ left_of(each.normals[0, 0]))[[0, -1]]]
            arm = np.diff(points[order, :2], axis=0)[0]
            for vertex, sense in zip(order, (-1, 1), strict=True):
                for axis, share in enumerate(sense * left_of(arm) / (arm @ arm)):
                    rows.append(np.full(len(moments), 2 * np.searchsorted(dofs[:, 0], 3 * vertex) + axis))
                    columns.append(rotations.ravel())
                    values.append(share * moments)
        places = np.concatenate(rows), np.concatenate(columns)
        return csr_array((np.concatenate(values), places), (dofs.size, numbering.size))

    @cached_property
    def boundary(self) -> Boundary:
        supports, plate, dofs = self.edges, self._mesh.flats[0].mesh, self.boundary_dofs
        nodes, positions = dofs[:, 0] // 3, self._numbering.positions[:, :2]
        scores = np.zeros((len(supports.sides), *dofs.shape))
        for score, side, condition, held in zip(
            scores, supports.sides, supports.conditions, self._side_nodes, strict=True
        ):
            score[np.searchsorted(nodes, held)] = holding_scores(side, condition, supports.level)[0, 0]
        holder = np.where(scores.max(axis=0) > 1e-9, scores.argmax(axis=0), -1)
        for sides in holder.T:
            # An end section that keeps its shape passes its forces on to the nearest support.
            if (held := np.flatnonzero(sides >= 0)).size:
                nearest = held[KDTree(positions[nodes[held]]).query(positions[nodes])[1]]
                sides[sides < 0] = sides[nearest[sides < 0]]
        on_ends = {}
        for name in get_args(LoadName):
            forces = self._on_ends[name][: 3 * len(positions)]
            loaded = forces.reshape(-1, 3).any(axis=1)
            on_ends[name] = LineLoads.at_points(positions[loaded], forces.reshape(-1, 3)[loaded, :2])
        return Boundary(
            sides=[each.side for each in supports.sides],
            conditions=supports.conditions,
            points=positions[nodes],
            holder=holder,
            segments=plate.points[plate.directed(plate.outer_boundary)],
            applied={name: self.in_plane(name)[dofs] for name in get_args(LoadName)},
            stiffener_forces=on_ends,
            patch_reactions={name: self._balance.reactions(name) for name in get_args(LoadName)},
        )
