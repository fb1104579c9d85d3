"""The sum of element vectors and matrices, on the free DOFs. Every model and every analysis assembles here."""

from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fem.assembly.pattern import FixedPattern
from platemodel.arrays import Array, Indices
from platemodel.kernels.cores import concurrently, overlapped
from platemodel.kernels.slabs import cuts, slab, stacked

# With fewer DOFs than this, a batch is summed before a thread could wake.
_THREADS_FROM = 20_000


class NodalForces(NamedTuple):
    dofs: Indices
    values: Array
    """One for each of the `dofs`, in their order."""


class Assembler:
    """`expansion` gives all DOFs from the free ones. Elements name the former, and the sums are on the latter."""

    def __init__(self, expansion: csr_array) -> None:
        self.expansion = expansion

    @cached_property
    def _reduction(self) -> csr_array:
        return self.expansion.T.tocsr()

    def unreduced(self, forces: Iterable[NodalForces]) -> Array:
        """The sum on all DOFs, before the constraints take their part."""
        total = np.zeros(self.expansion.shape[0])
        for dofs, values in forces:
            total += np.bincount(dofs.ravel(), values.ravel(), minlength=len(total))
        return total

    def reduce(self, force: Array) -> Array:
        """A force on all DOFs as one on the free DOFs."""
        return self._reduction @ force

    def vector(self, forces: Iterable[NodalForces]) -> Array:
        return self.reduce(self.unreduced(forces))

    def matrix(self, batches: Iterable[tuple[Indices, Array]]) -> csr_array:
        """The sum of batches of (elements, DOFs) numbers and element matrices. Only a few are held at a time."""
        sums = (partial(self._summed_rows, dofs, matrices) for dofs, matrices in batches if dofs.size)
        large = self.expansion.shape[0] >= _THREADS_FROM
        found = overlapped(sums) if large else [call() for call in sums]
        touched = np.concatenate([np.empty(0, dtype=np.intp), *(rows for rows, _ in found)])
        rows_summed = stacked([summed for _, summed in found] or [csr_array((0, self.expansion.shape[1]))])
        found.clear()
        reduction = csr_array(self.expansion[touched].T)

        def reduced(low: int, high: int, terms: csr_array) -> csr_array:
            rows = csr_array(slab(reduction, low, high) @ terms)
            rows.sort_indices()
            return rows

        slabs = concurrently([partial(reduced, *rows, rows_summed) for rows in cuts(reduction, rows_summed.nnz)])
        del rows_summed
        return stacked(slabs)

    def _summed_rows(self, dofs: Indices, matrices: Array) -> tuple[Indices, csr_array]:
        """The DOFs that a batch touches, and its row for each. Sparse products spare the sort that triplets need."""
        width = dofs.shape[1]
        starts = np.arange(0, matrices.size + 1, width, dtype=np.int32)
        columns = np.repeat(dofs.astype(np.int32), width, axis=0).ravel()
        stacked = csr_array((matrices.ravel(), columns, starts), shape=(dofs.size, self.expansion.shape[0]))
        order = np.argsort(dofs.ravel(), kind="stable").astype(np.int32)
        rows = dofs.ravel()[order]
        firsts = np.flatnonzero(np.diff(rows, prepend=-1, append=-1)).astype(np.int32)
        adder = csr_array((np.ones(len(order)), order, firsts), shape=(len(firsts) - 1, len(order)))
        return rows[firsts[:-1]], adder @ stacked @ self.expansion

    def pattern(self, batches: Sequence[tuple[Indices, Indices]]) -> FixedPattern:
        """For a matrix that is summed many times over the same elements, as a tangent is.

        It costs two calls of `matrix` and keeps every element's entries. Each sum then costs a tenth of one.
        """
        return FixedPattern(self.expansion, batches)
