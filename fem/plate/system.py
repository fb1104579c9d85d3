"""A plate problem on one mesh, as the `System` that the analyses see."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from fem.assembly.assembler import Assembler, NodalForces
from fem.assembly.block import ElementBlock, joined
from fem.blocks.beams import beam_blocks
from fem.blocks.springs import edge_springs
from fem.blocks.system import BlockSystem
from fem.blocks.triangles import plate_block, principal_range
from fem.dofs.classes import MirroredDofs
from fem.dofs.reflection import mirrored_dofs
from fem.dofs.space import Space
from fem.loads.crushing import outline_cuts
from fem.loads.edges import balance_of, in_plane_forces
from fem.loads.patches import patch_forces
from fem.loads.stiffener_ends import StiffenerEnds
from fem.mesh.triangulation import Mesh
from fem.plate.boundary import EdgeNodes
from fem.plate.interpolation import PlateInterpolation
from fem.plate.recovery import BeamModelRecovery
from fem.plate.subdomain import PlateSubdomain
from fem.plate.walls import plate_walls
from platemodel.arrays import Array, Indices
from platemodel.case.key_types import pair
from platemodel.imperfections.shapes import shape_of
from platemodel.imperfections.walls import Walls
from platemodel.kinematics import Surface
from platemodel.loads.crushing import Crushing
from platemodel.notices import Notice, Remarks, notices
from platemodel.problem.plate import Problem
from platemodel.recovery.edges import edge_records, edge_remarks
from platemodel.recovery.statics import check_statics
from platemodel.response import Structure
from platemodel.results.records import InPlaneEdge, Statics
from platemodel.settings import LoadName
from platemodel.system import Partition, Prestress

# Small blocks stay in the processor's cache, but each also costs in proportion to the whole mesh.
_BLOCKS, _BLOCK_SIZES = 64, (512, 2048)


class PlateSystem(BlockSystem):
    """The `System` of a flat plate with beam stiffeners on one mesh."""

    problem: Problem

    def __init__(
        self, problem: Problem, mesh: Mesh, partition: Partition | None = None, mesh_notices: Sequence[Notice] = ()
    ) -> None:
        self.space, self._mesh_notices = Space(problem, mesh), mesh_notices
        super().__init__(problem, Assembler(self.space.expansion), partition)
        self.interpolation = PlateInterpolation(self.space)
        self.conforming = self.space.element.conforming

    @cached_property
    def elements(self) -> Indices:
        """This rank's elements: a slab across the plate's longer side."""
        if self.partition.ranks == 1:
            return np.arange(len(self.space.corners))
        longer = 1 if self.problem.b > self.problem.a else 0
        order = np.argsort(self.space.corners[..., longer].sum(axis=1), kind="stable")
        return np.sort(np.array_split(order, self.partition.ranks)[self.partition.rank])

    def _make_blocks(self) -> Iterator[ElementBlock]:
        space = self.space
        count = int(np.clip(len(self.elements) // _BLOCKS, *_BLOCK_SIZES))
        for thickness in np.unique(space.thickness[self.elements]):
            alike = self.elements[space.thickness[self.elements] == thickness]
            for first in range(0, len(alike), count):
                yield plate_block(space, alike[first : first + count])
        owned = np.zeros(len(space.corners), dtype=bool)
        owned[self.elements] = True
        beside_owned = owned[space.mesh.edge_slots[:, 0] // 3]
        for number, pairs in enumerate(space.mesh.stiffeners):
            if beside_owned[space.mesh.find_edges(pairs)].any():
                yield from beam_blocks(space, number, owned)
        for edge, line in space.supports.items():
            if edge.rotational_spring and beside_owned[line.edges].any():
                yield edge_springs(space, line.edges[beside_owned[line.edges]], edge.rotational_spring)

    @cached_property
    def subdomain(self) -> PlateSubdomain | None:
        return None if self._local is None else PlateSubdomain(self.space, self.elements, self._local)

    def _mirrored_dofs(self) -> MirroredDofs:
        return mirrored_dofs(self.space)

    def uncoupled_ranges(self) -> Sequence[slice]:
        split = self.space.bending_size
        if self.problem.eccentric or split == self.size:
            return [slice(0, self.size)]
        return [slice(0, split), slice(split, self.size)]

    def deflection_norm(self, displacement: Array) -> float:
        return float(np.abs(displacement[: self.space.bending_size]).max(initial=0))

    def compression(self, prestress: Prestress) -> tuple[float, float]:
        compression, largest = super().compression(prestress)
        if prestress.residual or prestress.displacement is not None:
            return compression, largest
        # A compressed zone may be too narrow to hold an integration point.
        stress = self._prescribed_stress(prestress, self.space.mesh.points)
        low, high = principal_range(stress * self.problem.plate_share)
        return max(compression, -low), max(largest, -low, high)

    def _on_first_rank(self, forces: Iterable[NodalForces]) -> Array:
        """Assemble forces on every rank, so that all raise the same errors, but return zeros except on the first."""
        force = self.assembler.vector(forces)
        return force if self.partition.rank == 0 else np.zeros(self.size)

    def in_plane_force(self, name: LoadName) -> Array:
        if not self.problem.needs_in_plane:
            return np.zeros(self.size)
        return self._on_first_rank(in_plane_forces(self.space, self._stiffener_ends, name))

    def transverse_force(self, name: LoadName) -> Array:
        force, load = self._on_first_rank(patch_forces(self.space, name)), self.problem.load(name)
        if any(pair(load.pressure)):
            force += self.assembler.vector(block.pressure_forces(load) for block in self._plate_blocks())
        return force

    @cached_property
    def _stiffener_ends(self) -> StiffenerEnds:
        return StiffenerEnds(self.problem, self.space.mesh)

    @cached_property
    def _edge_nodes(self) -> EdgeNodes | None:
        in_plane = self.space.in_plane
        return None if in_plane is None else EdgeNodes(self.space, in_plane, self.assembler, self._stiffener_ends)

    @property
    def _edge_dofs(self) -> Indices:
        return np.empty((0, 2), np.intp) if self._edge_nodes is None else self._edge_nodes.dofs

    def statics(
        self, displacement: Array, edge_forces: Array, load_factor: float
    ) -> tuple[Statics | None, list[Notice]]:
        if self._edge_nodes is None:
            return None, []
        movement = (self.space.expansion @ displacement)[self._edge_dofs]
        return check_statics(self.problem, self._edge_nodes.boundary, edge_forces, movement, load_factor)

    def crushing(self) -> Crushing | None:
        space, in_plane = self.space, self.space.in_plane
        if in_plane is None:
            return None
        cuts = outline_cuts(self.problem, space.mesh, in_plane.sides, in_plane.conditions, balance_of(space))
        return Crushing.of(self.problem.case, cuts)

    def edge_conditions(self) -> list[InPlaneEdge]:
        in_plane = self.space.in_plane
        return [] if in_plane is None else edge_records([each.side for each in in_plane.sides], in_plane.conditions)

    def notices(self) -> list[Notice]:
        remarks, in_plane = list[tuple[str, str]](), self.space.in_plane
        if in_plane is not None:
            remarks += edge_remarks(self.problem, [each.side for each in in_plane.sides], in_plane.conditions)
            remarks += self._stiffener_ends.remarks() if self.problem.solved_prestress else []
        return [*self._mesh_notices, *notices("symmetry", self._uncut_sections()), *notices("meaning", remarks)]

    def _uncut_sections(self) -> Remarks:
        """Yield a remark on each stiffener that only the mesh shows to lie on a line of symmetry."""
        mesh = self.space.mesh
        mirrors = [line.edges for edge, line in self.space.supports.items() if edge.support == "symmetry"]
        for beam, pairs in zip(self.problem.beams, mesh.stiffeners, strict=True):
            if not beam.on_mirror and any(np.isin(mesh.find_edges(pairs), edges).any() for edges in mirrors):
                yield beam.key, "it lies on a line of symmetry and is not halved, so the whole plate has two of it"

    def structure(self, imperfection: Surface | None) -> Structure:
        shape = None if imperfection is None else shape_of(self.problem, imperfection)
        return self._structure(joined(self.blocks()), shape)

    def walls(self) -> Walls:
        return plate_walls(self.space)

    def recovery(self, imperfection: Surface | None = None) -> BeamModelRecovery:
        return BeamModelRecovery(self.space, self.interpolation, imperfection)
