"""Element blocks as the nonlinear `Structure`, on as many cores as their size pays for."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import cached_property, partial

import numpy as np

from fem.assembly.assembler import Assembler
from fem.assembly.compiled.block import CompiledState
from fem.assembly.compiled.scatter import Adder
from fem.assembly.compiled.summation import Summation
from fem.assembly.compiled.turning import compiled_block
from fem.assembly.gauge import StrainGauge
from fem.assembly.integration_error import missing_work
from fem.assembly.kernel import BlockKernel, carried
from fem.assembly.response import BlockResponse
from platemodel.arrays import Array, Indices, Matrix, Packed, unpacked
from platemodel.kernels.cores import concurrently, cores_for
from platemodel.response import History

# With fewer integration points than this for each core, waking the threads costs what they save.
_POINTS_PER_CORE = 2500


class CompiledStructure:
    """`edge_dofs` are those whose internal forces a response gives before the constraints act."""

    def __init__(self, assembler: Assembler, kernels: Sequence[BlockKernel], edge_dofs: Indices) -> None:
        self.assembler, self.edge_dofs = assembler, edge_dofs
        self.blocks = [compiled_block(kernel) for kernel in kernels]
        self.gauge = StrainGauge([kernel.block for kernel in kernels])
        self.cores = cores_for(sum(kernel.weights.size for kernel in kernels), _POINTS_PER_CORE)

    @cached_property
    def summation(self) -> Summation:
        return Summation(self.assembler.expansion, self.blocks, self.cores)

    def stiffness(self) -> Matrix:
        return self.summation.stiffness()

    def respond(self, displacement: Array, history: History) -> "CompiledResponse":
        return CompiledResponse(self, displacement, history)

    def carried(self, history: History, earlier: History, carry: float) -> History:
        return carried([block.kernel for block in self.blocks], history, earlier, carry)

    def with_finer_layers(self) -> "CompiledStructure":
        finer = copy(self)
        finer.blocks = [compiled_block(block.kernel.with_finer_layers()) for block in self.blocks]
        return finer

    def missing_work(self, displacements: Sequence[Array]) -> Array:
        path = [self.assembler.expansion @ displacement for displacement in displacements]
        works = [partial(missing_work, block.kernel, block, path) for block in self.blocks]
        return sum(concurrently(works) if self.cores > 1 else [work() for work in works], np.zeros(2))


class CompiledResponse(BlockResponse):
    def __init__(self, structure: CompiledStructure, displacement: Array, history: History) -> None:
        self._structure, self._cores = structure, range(structure.cores)
        self._states = [block.state(history.get(str(number))) for number, block in enumerate(structure.blocks)]
        self._yields = [False] * len(self._states)
        self._history: History | None = None
        values = structure.assembler.expansion @ displacement
        super().__init__(structure.assembler, [block.kernel for block in structure.blocks], structure.edge_dofs, values)
        internal, *others = concurrently([partial(self._internal_force, core, values) for core in self._cores])
        for other in others:
            internal += other
        self._take(internal)

    def _ranges(self, core: int) -> Iterator[tuple[int, CompiledState, int, int]]:
        """Each block's number and state, and the range of its elements that a core takes."""
        for number, state in enumerate(self._states):
            low, high = state.share(core, len(self._cores))
            if high > low:
                yield number, state, low, high

    def _internal_force(self, core: int, values: Array) -> Array:
        internal = np.zeros(len(values))
        for number, state, low, high in self._ranges(core):
            state.strain(low, high, values)
            if state.add_forces(low, high, internal):
                self._yields[number] = True
        return internal

    def _yield(self, softenings: Sequence[Array | None]) -> History:
        """The new plastic state. The tangent needs the same returns to the yield surface, so they are made together."""
        new = self._history is None
        pairs = zip(self._states, self._yields, strict=True)
        after = [state.room_for_plastic() if new and yields else None for state, yields in pairs]

        def update(core: int) -> None:
            for number, state, low, high in self._ranges(core):
                if self._yields[number]:
                    state.yield_into(low, high, softenings[number], after[number])

        concurrently([partial(update, core) for core in self._cores])
        if self._history is None:
            every = (state.before if each is None else each for state, each in zip(self._states, after, strict=True))
            self._history = {str(number): plastic for number, plastic in enumerate(every) if plastic is not None}
        return self._history

    def tangent(self) -> Matrix:
        return unpacked(self.packed_tangent())

    def packed_tangent(self) -> Packed:
        return self._structure.summation.tangent(self._tangent_adders())

    def _tangent_adders(self) -> list[Adder]:
        pairs = zip(self._states, self._yields, strict=True)
        softenings = [state.room_for_softening() if yields else None for state, yields in pairs]
        self._yield(softenings)
        pressures = {number: each.stiffness_axes(self._factors) for number, each in self._pressed.items()}
        return [state.adder(softenings[number], pressures.get(number)) for number, state in enumerate(self._states)]

    @property
    def history(self) -> History:
        """By the number of the block."""
        return self._yield([None] * len(self._states)) if self._history is None else self._history

    def plastic_strain(self, allgather: Callable[[Array], Array]) -> float:
        return self._structure.gauge.largest(self.history, allgather)
