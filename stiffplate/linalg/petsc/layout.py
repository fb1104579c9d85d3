"""From each rank's terms and vectors to PETSc's distributed matrices and vectors, and back."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from platemodel.arrays import Array
from stiffplate.linalg.petsc.ghosted import Ghosted
from stiffplate.linalg.petsc.library import load


class Layout:
    """The rows of the matrices of one sparsity pattern, dealt out to the ranks that assemble them.

    PETSc gives each rank a run of consecutive rows, so the unknowns are renumbered by owner. Only the upper triangle is
    stored, and a row that several ranks touch goes to the last of them. The only entries that then travel are those
    that couple two unknowns on a border between ranks.

    The rows of the terms are those of the local vectors of `distribution`, or without one those of whole vectors.
    """

    def __init__(self, comm: Any, terms: csr_array, distribution: Ghosted | None) -> None:
        self._indices, self._starts, rows = terms.indices, terms.indptr, terms.shape[0]
        self._vectors = distribution or Ghosted(comm, rows, np.arange(rows), touched=np.diff(terms.indptr) > 0)
        self._counts, self._owned = self._vectors.counts, self._vectors.owned
        self.comm, self.size = comm, int(self._counts.sum())
        numbers = self._counts[: comm.rank].sum() + np.arange(len(self._owned))
        self._places = self._vectors.from_owned(numbers).astype(load()[1].IntType)

    def fits(self, terms: csr_array) -> bool:
        """Return whether this rank's terms have the sparsity pattern of this layout."""
        return np.array_equal(terms.indptr, self._starts) and np.array_equal(terms.indices, self._indices)

    def matrix(self, terms: csr_array) -> Any:
        """Return a new PETSc matrix that holds the sum of the ranks' terms."""
        petsc = load()[1]
        sizes = len(self._owned), self.size
        matrix = petsc.Mat().createSBAIJ((sizes, sizes), 1, nnz=self._row_lengths(terms), comm=self.comm)
        numbering = petsc.LGMap().create(self._places, comm=self.comm)
        matrix.setLGMap(numbering, numbering)
        numbering.destroy()
        matrix.setOption(petsc.Mat.Option.IGNORE_LOWER_TRIANGULAR, True)
        # Preallocating sets this only on ranks that have rows, and assembly hangs if the ranks differ in it.
        matrix.setOption(petsc.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, True)
        self.fill(matrix, terms)
        return matrix

    def _row_lengths(self, terms: csr_array) -> tuple[np.ndarray, np.ndarray]:
        """Return the length of each own row of the upper triangle, in this rank's columns and in later ranks'."""
        rows, lengths = _filled_rows(terms)
        columns, places, ends = self._places[terms.indices], self._places[rows], np.cumsum(self._counts)
        limits = places, ends[np.searchsorted(ends, places, side="right")].astype(places.dtype)
        counts = np.zeros((2, terms.shape[0]))
        for count, limit in zip(counts, limits, strict=True):
            if len(rows):
                count[rows] = np.add.reduceat(columns >= np.repeat(limit, lengths), terms.indptr[rows], dtype=np.int32)
        upper, later = self._vectors.assemble(counts.T)[self._owned].T.astype(load()[1].IntType, order="C")
        return (upper - later).clip(max=len(self._owned)), later.clip(max=self.size - len(self._owned))

    def fill(self, matrix: Any, terms: csr_array) -> None:
        """Replace the values of a matrix that was made for the same pattern."""
        petsc, rows = load()[1], _filled_rows(terms)[0]
        if matrix.assembled:
            matrix.zeroEntries()
        if len(rows):
            starts, columns, rows = (
                part.astype(petsc.IntType, copy=False)
                for part in (np.append(terms.indptr[rows], terms.nnz), terms.indices[: terms.nnz], rows)
            )
            matrix.setValuesLocalIJV(starts, columns, terms.data[: terms.nnz], petsc.InsertMode.ADD_VALUES, rows)
        matrix.assemble()

    def renumbered(self, terms: csr_array) -> csr_array:
        """Return the terms renumbered to the rows and columns of PETSc's matrix."""
        entries = terms.tocoo()
        places = self._places[entries.row], self._places[entries.col]
        return csr_array((entries.data, places), shape=(self.size, self.size))

    def scatter(self, local: Array, vector: Any) -> None:
        vector.array[:] = local[self._owned]

    def gather(self, vector: Any) -> Array:
        return self._vectors.from_owned(vector.array_r)


def _filled_rows(terms: csr_array) -> tuple[np.ndarray, np.ndarray]:
    lengths = np.diff(terms.indptr)
    return np.flatnonzero(lengths), lengths[lengths > 0]
