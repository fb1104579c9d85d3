"""Element blocks as the nonlinear `Structure` that the solvers see."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from fem.assembly.assembler import Assembler, NodalForces
from fem.assembly.gauge import StrainGauge
from fem.assembly.integration_error import missing_work
from fem.assembly.kernel import BlockKernel, BlockState, carried
from fem.assembly.response import BlockResponse
from platemodel.arrays import Array, Indices, Matrix
from platemodel.response import History


class _Response(BlockResponse):
    def __init__(self, structure: "ElementStructure", displacement: Array, history: History) -> None:
        assembler, kernels, values = (
            structure.assembler,
            structure.kernels,
            structure.assembler.expansion @ displacement,
        )
        super().__init__(assembler, kernels, structure.edge_dofs, values)
        self._pattern, self._gauge = structure.pattern, structure.gauge
        self._states = [BlockState(kernel, values, history.get(str(number))) for number, kernel in enumerate(kernels)]
        self._take(assembler.unreduced(NodalForces(state.kernel.dofs, state.forces) for state in self._states))

    def tangent(self) -> Matrix:
        for number, (state, matrices) in enumerate(zip(self._states, self._pattern.blocks, strict=True)):
            pressed = self._pressed.get(number)
            state.write_matrices(matrices, None if pressed is None else pressed.stiffness(self._factors))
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
        self.assembler, self.kernels, self.edge_dofs = assembler, kernels, edge_dofs
        batches = [(kernel.block.in_plane_dofs, kernel.block.bending_dofs) for kernel in kernels]
        self.pattern = assembler.pattern(batches)
        self.gauge = StrainGauge([kernel.block for kernel in kernels])

    def respond(self, displacement: Array, history: History) -> _Response:
        return _Response(self, displacement, history)

    def carried(self, history: History, earlier: History, carry: float) -> History:
        return carried(self.kernels, history, earlier, carry)

    def missing_work(self, displacements: Sequence[Array]) -> Array:
        path = [self.assembler.expansion @ displacement for displacement in displacements]
        return sum((missing_work(kernel, kernel, path) for kernel in self.kernels), np.zeros(2))

    def with_finer_layers(self) -> "ElementStructure":
        return ElementStructure(self.assembler, [each.with_finer_layers() for each in self.kernels], self.edge_dofs)
