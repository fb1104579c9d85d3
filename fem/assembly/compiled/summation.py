"""Summing the compiled blocks' matrices into one pattern, on several cores."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np
from scipy.sparse import csr_array

from fem.assembly.compiled.block import CompiledBlock
from fem.assembly.compiled.scatter import Adder, ScatterPattern
from platemodel.arrays import Array, Integers, Packed
from platemodel.kernels.cores import concurrently


class Summation:
    """`expansion` may hold several copies of all DOFs, one below the other. Every element then adds to each."""

    def __init__(self, expansion: csr_array, blocks: Sequence[CompiledBlock], cores: int, copies: int = 1) -> None:
        self._blocks, self._cores, self._copies = list(blocks) * copies, cores, copies
        batches = [each.kernel.dofs for each in blocks]
        firsts = range(0, expansion.shape[0], expansion.shape[0] // copies) if copies > 1 else [0]
        self._pattern = ScatterPattern(expansion, [first + dofs for first in firsts for dofs in batches])

    @cached_property
    def shares(self) -> list[list[Integers]]:
        """As `ScatterPattern.shares`, for slices across the longer side."""
        if self._cores == 1:
            return [[np.arange(block.count) for block in self._blocks]]
        centres = [block.kernel.block.points.mean(axis=1) for block in self._blocks]
        every = np.vstack(centres)
        axis = np.ptp(every, axis=0).argmax()
        cuts = np.quantile(every[:, axis], np.arange(1, self._cores) / self._cores)
        return self._pattern.shares([np.searchsorted(cuts, each[:, axis]) for each in centres], self._cores)

    def _summed(self, adders: Sequence[Adder | None], start: Array | None) -> Array:
        """A new triangle: that to `start` from, and the matrices that each block's adder gives its elements."""
        triangle, cores = self._pattern.room(), self._cores

        def begin(core: int) -> None:
            span = slice(len(triangle) * core // cores, len(triangle) * (core + 1) // cores)
            triangle[span] = 0 if start is None else start[span]

        def add(share: list[Integers]) -> None:
            for adder, chosen, scatter in zip(adders, share, self._pattern.scatters, strict=True):
                if adder is not None and len(chosen):
                    adder(chosen, triangle, scatter)

        concurrently([partial(begin, core) for core in range(cores)])
        concurrently([partial(add, share) for share in self.shares[:-1]])
        add(self.shares[-1])
        return triangle

    def _linear(self, turning: bool, start: Array | None) -> Array:
        """Add the linear stiffness of the blocks that have frames, or of those that have none."""
        chosen = [(block.kernel.frames is not None) == turning for block in self._blocks]
        pairs = zip(self._blocks, chosen, strict=True)
        return self._summed([block.add_linear_matrices if wanted else None for block, wanted in pairs], start)

    @cached_property
    def _constant_triangle(self) -> Array | None:
        """The part of every tangent that is summed only once: the linear stiffness of what keeps its axes."""
        return self._linear(False, None) if any(block.kernel.frames is None for block in self._blocks) else None

    def stiffness(self) -> csr_array:
        return self._pattern.without_zeros(self._linear(True, self._constant_triangle))

    def packed_stiffness(self) -> Packed:
        return self._pattern.matrix(self._linear(True, self._constant_triangle))

    def tangent(self, adders: Sequence[Adder]) -> Packed:
        """Return the tangent from one adder for each block. A block without frames adds only its change."""
        return self._pattern.matrix(self._summed(list(adders) * self._copies, self._constant_triangle))
