"""Summing the compiled blocks' matrices into one pattern, on several cores."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np
from scipy.sparse import csr_array

from fem.assembly.compiled.block import CompiledBlock
from fem.assembly.compiled.scatter import Scatter, ScatterPattern
from platemodel.arrays import Array, Integers, Packed
from platemodel.kernels.cores import concurrently

Adder = Callable[[Integers, Array, Scatter], None]
"""Adds the matrices of some elements of a block to a triangle."""


class Summation:
    """`expansion` may hold several copies of all DOFs, one below the other. Every element then adds to each."""

    def __init__(self, expansion: csr_array, blocks: Sequence[CompiledBlock], cores: int, copies: int = 1) -> None:
        self._blocks, self._cores, self._copies = list(blocks) * copies, cores, copies
        batches = [np.hstack([each.kernel.block.bending_dofs, each.kernel.block.in_plane_dofs]) for each in blocks]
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

    def _summed(self, adders: Sequence[Adder], start: Array | None) -> Array:
        """A new triangle: that to `start` from, and the matrices that each block's adder gives its elements."""
        triangle, cores = self._pattern.room(), self._cores

        def begin(core: int) -> None:
            span = slice(len(triangle) * core // cores, len(triangle) * (core + 1) // cores)
            triangle[span] = 0 if start is None else start[span]

        def add(share: list[Integers]) -> None:
            for adder, chosen, scatter in zip(adders, share, self._pattern.scatters, strict=bool(adders)):
                if len(chosen):
                    adder(chosen, triangle, scatter)

        concurrently([partial(begin, core) for core in range(cores)])
        concurrently([partial(add, share) for share in self.shares[:-1]])
        add(self.shares[-1])
        return triangle

    @cached_property
    def _linear_triangle(self) -> Array:
        return self._summed([block.add_linear_matrices for block in self._blocks], None)

    def stiffness(self) -> csr_array:
        return self._pattern.without_zeros(self._linear_triangle.copy())

    def tangent(self, adders: Sequence[Adder] = ()) -> Packed:
        """The linear stiffness, and any changes to it that one adder for each block gives."""
        return self._pattern.matrix(self._summed(list(adders) * self._copies, self._linear_triangle))
