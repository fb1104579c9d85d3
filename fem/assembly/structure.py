"""Element blocks as the nonlinear `Structure` that the solvers see."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from fem.assembly.assembler import Assembler, NodalForces
from fem.assembly.gauge import StrainGauge
from fem.assembly.integration_error import missing_work
from fem.assembly.kernel import BlockKernel, BlockState, carried
from fem.assembly.pattern import FixedPattern
from platemodel.arrays import Array, Indices, Matrix
from platemodel.system import History


class _Response:
    def __init__(
        self, force: Array, edge_forces: Array, states: list[BlockState], pattern: FixedPattern, gauge: StrainGauge
    ) -> None:
        self._gauge = gauge
        self.force, self.edge_forces, self._states, self._pattern = force, edge_forces, states, pattern

    def tangent(self) -> Matrix:
        for state, matrices in zip(self._states, self._pattern.blocks, strict=True):
            state.kernel.write_matrices(state.moduli(), matrices)
        return self._pattern()

    packed_tangent = tangent

    @cached_property
    def history(self) -> History:
        """By the number of the block."""
        every = (None if state.section is None else state.section.plastic for state in self._states)
        return {str(number): plastic for number, plastic in enumerate(every) if plastic is not None}

    def plastic_strain(self, allgather: Callable[[Array], Array]) -> float:
        return self._gauge.largest(self.history, allgather)


class ElementStructure:
    """`edge_dofs` are those whose internal forces a response gives before the constraints act."""

    def __init__(self, assembler: Assembler, kernels: Sequence[BlockKernel], edge_dofs: Indices) -> None:
        self._assembler, self._kernels, self._edge_dofs = assembler, kernels, edge_dofs
        batches = [(kernel.block.in_plane_dofs, kernel.block.bending_dofs) for kernel in kernels]
        self._pattern = assembler.pattern(batches)
        self._gauge = StrainGauge([kernel.block for kernel in kernels])
        self._dofs = np.concatenate([np.empty(0, np.intp), *(dofs.ravel() for batch in batches for dofs in batch)])

    def respond(self, displacement: Array, history: History) -> _Response:
        values = self._assembler.expansion @ displacement
        states = [BlockState(kernel, values, history.get(str(number))) for number, kernel in enumerate(self._kernels)]
        forces = np.concatenate([np.empty(0), *(force.ravel() for state in states for force in state.forces)])
        internal = self._assembler.unreduced([NodalForces(self._dofs, forces)])
        return _Response(
            self._assembler.reduce(internal), internal[self._edge_dofs], states, self._pattern, self._gauge
        )

    def carried(self, history: History, earlier: History, carry: float) -> History:
        return carried(self._kernels, history, earlier, carry)

    def missing_work(self, displacements: Sequence[Array]) -> Array:
        path = [self._assembler.expansion @ displacement for displacement in displacements]
        return sum((missing_work(kernel, kernel, path) for kernel in self._kernels), np.zeros(2))

    def with_finer_layers(self) -> "ElementStructure":
        return ElementStructure(self._assembler, [each.with_finer_layers() for each in self._kernels], self._edge_dofs)
