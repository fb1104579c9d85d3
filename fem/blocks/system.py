"""The part of a `System` that follows from its element blocks alone, for the beam model and the shell model."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain

import numpy as np
from scipy.sparse import csr_array

from fem.assembly.assembler import Assembler, NodalForces
from fem.assembly.block import ElementBlock
from fem.assembly.choice import structure_of, symmetric_part_of
from fem.assembly.kernel import BlockKernel
from fem.assembly.local import LocalNumbering
from fem.blocks.triangles import PlateBlock
from fem.dofs.classes import MirroredDofs, Reflection
from fem.geometry.mirror import Mirror
from platemodel.arrays import Array, Indices, Mask
from platemodel.kinematics import InitialShape
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.response import Structure, SymmetricPart
from platemodel.system import Partition, Prestress, Signs

_KEPT_BYTES = 200e6
# A displacement is symmetric if a mirror changes less than this fraction of it. A buckling mode is not exactly so.
_ASYMMETRY = 1e-5


def _reflections(dofs: MirroredDofs, mirrors: Sequence[Signs]) -> dict[Mirror, Reflection]:
    """Return the action on the DOFs of each of the mirrors that maps the mesh onto itself."""
    every = (Mirror.of(signs, dofs.vertices) for signs in mirrors)
    return {mirror: found for mirror in every if (found := dofs.reflection(mirror)) is not None}


class BlockSystem:
    """A base for systems that assemble their matrices and forces from element blocks."""

    def __init__(self, problem: Problem | MemberProblem, assembler: Assembler, partition: Partition | None) -> None:
        self.problem, self.assembler, self.partition = problem, assembler, partition or Partition()
        self.size: int = assembler.expansion.shape[1]
        self._blocks: list[ElementBlock] | None = None

    def _make_blocks(self) -> Iterator[ElementBlock]:
        """Yield the element blocks that this MPI rank owns."""
        raise NotImplementedError

    @property
    def _edge_dofs(self) -> Indices:
        """The elements' DOFs whose internal forces `statics` needs."""
        raise NotImplementedError

    def _mirrored_dofs(self) -> MirroredDofs:
        raise NotImplementedError

    def blocks(self) -> Iterator[ElementBlock]:
        """Yield this rank's blocks. They are cached unless large, as on a fine mesh whose elements all differ."""
        if self._blocks is not None:
            yield from self._blocks
            return
        kept: list[ElementBlock] = []
        size = 0
        for block in self._make_blocks():
            size += 2 * block.curvatures.nbytes + block.stretches.nbytes
            kept = [*kept, block] if size < _KEPT_BYTES else []
            yield block
        self._blocks = kept if size < _KEPT_BYTES else None

    @cached_property
    def _local(self) -> LocalNumbering | None:
        if self.partition.ranks == 1:
            return None
        touched = [dofs.ravel() for block in self.blocks() for dofs in (block.in_plane_dofs, block.bending_dofs)]
        return LocalNumbering(
            self.assembler.expansion, np.concatenate([np.empty(0, np.intp), *touched]), self._edge_dofs
        )

    def _structure(self, blocks: Iterable[ElementBlock], shape: InitialShape | None) -> Structure:
        assembler, edge_dofs = self.assembler, self._edge_dofs
        if (local := self._local) is not None:
            assembler, edge_dofs, blocks = local.assembler, local.numbers(edge_dofs), map(local.renumbered, blocks)
        kernels = [BlockKernel(block, self.problem.geometric, self.problem.plastic, shape) for block in blocks]
        return structure_of(assembler, kernels, edge_dofs)

    def mirrors(self, displacements: Sequence[Array]) -> Sequence[Signs]:
        dofs = self._mirrored_dofs()
        reflections = _reflections(dofs, [(x, y, z) for x, y in ((-1, 1), (1, -1), (-1, -1)) for z in (1, -1)])
        kept = [
            mirror.signs
            for mirror, reflection in reflections.items()
            if all(dofs.asymmetry(reflection, each) < _ASYMMETRY for each in displacements)
        ]
        # A plate that is the same on both faces stays flat until it buckles, and then has lost that symmetry.
        return kept if len({signs[:2] for signs in kept}) == len(kept) else ()

    def symmetric_part(self, structure: Structure, mirrors: Sequence[Signs]) -> SymmetricPart | None:
        dofs = self._mirrored_dofs()
        reflections = _reflections(dofs, mirrors)
        return symmetric_part_of(structure, dofs, reflections) if len(reflections) in (1, 3) else None

    def symmetry_classes(self) -> Sequence[Indices]:
        return ()

    def stiffness(self) -> csr_array:
        return self.assembler.matrix(batch for block in self.blocks() for batch in block.stiffness_matrices())

    def mass(self) -> csr_array:
        return self.assembler.matrix(batch for block in self.blocks() for batch in block.mass_matrices())

    def _prescribed_stress(self, prestress: Prestress, points: Array) -> Array:
        plate = self.problem.flats[0].problem  # Only a plate has a prescribed field.
        return sum((plate.stress(plate.load(name), points) for name in prestress.loads), np.zeros(3))

    def _resultants(self, prestress: Prestress) -> Iterator[tuple[ElementBlock, Array]]:
        """Yield each block that has strains, with the (elements, points, 3) forces on its `quadratic` strains."""
        values = None if prestress.displacement is None else self.assembler.expansion @ prestress.displacement
        for block in self.blocks():
            if block.elasticity.size:
                forces = block.stress_resultants(self._prescribed_stress(prestress, block.points), prestress.residual)
                if values is not None:
                    forces = forces + block.elastic_resultants(values)[..., list(block.quadratic)]
                yield block, np.broadcast_to(forces, (*block.points.shape[:2], 3))

    def geometric(self, prestress: Prestress) -> csr_array:
        resultants = self._resultants(prestress)
        return self.assembler.matrix(batch for block, forces in resultants for batch in block.stress_matrices(forces))

    def geometric_within(self, prestress: Prestress, within: Callable[[Array], Mask], beams: bool) -> csr_array:
        return self.assembler.matrix(
            batch
            for block, forces in self._resultants(prestress)
            if beams or isinstance(block, PlateBlock)
            for batch in block.stress_matrices(forces * within(block.positions().mean(axis=1))[:, None, None])
        )

    def compression(self, prestress: Prestress) -> tuple[float, float]:
        stresses = [np.zeros(1), *(block.extreme_stresses(forces) for block, forces in self._resultants(prestress))]
        every = np.concatenate(stresses)
        return float(-every.min()), float(np.abs(every).max())

    def _plate_blocks(self) -> Iterator[PlateBlock]:
        return (block for block in self.blocks() if isinstance(block, PlateBlock))

    def _residual_forces(self) -> Iterator[NodalForces]:
        for block in self._plate_blocks() if self.problem.has_residual_stress else ():
            yield block.in_plane_forces(block.stress_resultants(np.zeros(3), residual=True))

    def relaxing_force(self) -> Array:
        return -self.assembler.vector(self._residual_forces())

    def edge_forces(self, displacement: Array) -> Array:
        values = self.assembler.expansion @ displacement
        states = ((block, block.elastic_resultants(values)) for block in self.blocks())
        elastic = (
            each for block, state in states for each in (block.in_plane_forces(state), block.bending_forces(state))
        )
        return self.assembler.unreduced(chain(elastic, self._residual_forces()))[self._edge_dofs]
