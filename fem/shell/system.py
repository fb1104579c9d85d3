"""A folded plate on one mesh at one degree, as the `System` that the analyses see."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fem.assembly.assembler import Assembler
from fem.assembly.block import ElementBlock, joined
from fem.blocks.system import BlockSystem
from fem.dofs.classes import MirroredDofs
from fem.shell.blocks import FacetBlock, edge_springs, facet_blocks, line_block
from fem.shell.loads import Loads
from fem.shell.mesh.folded import FoldedMesh
from fem.shell.numbering import Numbering
from fem.shell.recovery.interpolation import ShellInterpolation
from fem.shell.recovery.shell import ShellRecovery
from fem.shell.subdomain import ShellSubdomain
from fem.shell.supports import Supports
from platemodel.arrays import Array, Indices, Mask
from platemodel.case.tables import pair
from platemodel.imperfections.shapes import shape_of
from platemodel.kinematics import Surface
from platemodel.notices import Notice, notices
from platemodel.problem.plate import Problem
from platemodel.recovery.edges import edge_records, edge_remarks
from platemodel.recovery.statics import check_statics
from platemodel.results.records import InPlaneEdge, Statics
from platemodel.settings import LoadName
from platemodel.system import Partition, Structure


class ShellSystem(BlockSystem):
    conforming = False

    def __init__(
        self,
        problem: Problem,
        mesh: FoldedMesh,
        degree: int,
        partition: Partition | None = None,
        mesh_notices: Sequence[Notice] = (),
    ) -> None:
        self.mesh, self._mesh_notices = mesh, mesh_notices
        self.numbering = Numbering(problem, mesh, degree)
        self.supports = Supports(problem, self.numbering)
        super().__init__(problem, Assembler(csr_array(self.numbering.gather @ self.supports.expansion)), partition)
        self.interpolation = ShellInterpolation(problem, self.numbering, self.assembler.expansion)
        self._loads = Loads(problem, self.numbering, self.supports)

    def _owned(self) -> Mask:
        """This rank's facets: a slab across the plate's longer side."""
        places = self.mesh.points[self.mesh.corners[:, :3], int(self.problem.b > self.problem.a)].sum(axis=1)
        owned = np.zeros(len(places), dtype=bool)
        owned[np.array_split(np.argsort(places, kind="stable"), self.partition.ranks)[self.partition.rank]] = True
        return owned

    def _make_blocks(self) -> Iterator[ElementBlock]:
        numbering, (rank, ranks) = self.numbering, (self.partition.rank, self.partition.ranks)
        yield from facet_blocks(self.problem, numbering, self._owned())
        for line in numbering.beams[rank::ranks]:
            yield line_block(self.problem, numbering, line)
        for edge, support in self.supports.lines.items():
            if edge.rotational_spring and rank == 0:
                yield from edge_springs(numbering, support.ends, edge.rotational_spring)

    @cached_property
    def subdomain(self) -> ShellSubdomain | None:
        return None if self._local is None else ShellSubdomain(self.problem, self.numbering, self._owned(), self._local)

    def _mirrored_dofs(self) -> MirroredDofs:
        numbering = self.numbering
        return MirroredDofs(self.mesh.plan.mesh.points, numbering.reflection, numbering.gather, self.supports.expansion)

    def uncoupled_ranges(self) -> Sequence[slice]:
        return [slice(0, self.size)]

    def deflection_norm(self, displacement: Array) -> float:
        return float(np.abs(self.interpolation.normal_displacements(displacement)).max())

    def _on_first_rank(self, force: Array) -> Array:
        """Every rank works such a force out, so that all meet the same errors, and only the first counts it."""
        return force @ self.supports.expansion if self.partition.rank == 0 else np.zeros(self.size)

    def in_plane_force(self, name: LoadName) -> Array:
        return self._on_first_rank(self._loads.in_plane(name))

    def transverse_force(self, name: LoadName) -> Array:
        force, load = self._on_first_rank(self._loads.patches(name)), self.problem.load(name)
        if any(pair(load.pressure)):
            plate = (block for block in self.blocks() if isinstance(block, FacetBlock) and block.on_plate)
            force += self.assembler.vector(block.pressure_forces(load) for block in plate)
        return force

    @cached_property
    def _to_boundary(self) -> csr_array:
        """The forces on the boundary's nodes, from those on the elements' DOFs."""
        return csr_array(self._loads.to_boundary @ self.numbering.gather.T)

    @cached_property
    def _edge_dofs(self) -> Indices:
        return np.unique(self._to_boundary.indices).astype(np.intp)

    def statics(
        self, displacement: Array, edge_forces: Array, load_factor: float
    ) -> tuple[Statics | None, list[Notice]]:
        internal = (self._to_boundary[:, self._edge_dofs] @ edge_forces).reshape(-1, 2)
        movement = (self.supports.expansion @ displacement)[self._loads.boundary_dofs]
        return check_statics(self.problem, self._loads.boundary, internal, movement, load_factor)

    def edge_conditions(self) -> list[InPlaneEdge]:
        return edge_records([each.side for each in self.supports.sides], self.supports.conditions)

    def notices(self) -> list[Notice]:
        held = edge_remarks(self.problem, [each.side for each in self.supports.sides], self.supports.conditions)
        return [*self._mesh_notices, *notices("meaning", (*held, *self._loads.ends.remarks()))]

    def structure(self, imperfection: Surface | None) -> Structure:
        problem, blocks = self.problem, joined(self.blocks())
        shape = None if imperfection is None else shape_of(problem, imperfection)
        if shape is not None:
            rotations = self.interpolation.initial(shape).rotations
            blocks = [
                each.with_initial(rotations[each.group]) if isinstance(each, FacetBlock) else each for each in blocks
            ]
        return self._structure(blocks, shape)

    def recovery(self, imperfection: Surface | None = None) -> ShellRecovery:
        return ShellRecovery(self.problem, self.interpolation, imperfection)
