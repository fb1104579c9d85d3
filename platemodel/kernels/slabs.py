"""Operations on large sparse matrices, of which each core takes a slab of rows. SciPy's loops release the GIL."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from platemodel.arrays import Array, Matrix
from platemodel.kernels.cores import concurrently, cores_for

# With fewer entries than this for each core, waking the threads costs what they save.
_ENTRIES_PER_CORE = 400_000


def cuts(matrix: csr_array, entries: int | None = None) -> list[tuple[int, int]]:
    """Split the rows into one slab for each core, with about equal numbers of entries, and return their ranges.

    `entries`, if given, is the amount of work that decides the number of cores, in place of the matrix's own count.
    """
    cores = cores_for(matrix.nnz if entries is None else entries, _ENTRIES_PER_CORE)
    inner = np.searchsorted(matrix.indptr, matrix.nnz * np.arange(1, cores) // cores).tolist()
    return list(pairwise([0, *inner, matrix.shape[0]]))


def slab(matrix: csr_array, low: int, high: int) -> csr_array:
    """Return the rows from `low` up to `high` as a matrix that shares the original's memory."""
    if high - low == matrix.shape[0]:
        return matrix
    rows, entries = csr_array((high - low, matrix.shape[1])), slice(matrix.indptr[low], matrix.indptr[high])
    rows.data, rows.indices = matrix.data[entries], matrix.indices[entries]
    rows.indptr = matrix.indptr[low : high + 1] - matrix.indptr[low]
    return rows


def stacked(parts: Sequence[csr_array]) -> csr_array:
    """Stack CSR matrices one below the other."""
    if len(parts) == 1:
        return parts[0]
    firsts = np.cumsum([0, *(part.nnz for part in parts)]).tolist()
    kind = np.int32 if max(firsts[-1], parts[0].shape[1]) < 2**31 else np.int64
    data, indices = np.empty(firsts[-1]), np.empty(firsts[-1], kind)
    cores = cores_for(firsts[-1], _ENTRIES_PER_CORE)

    def copy(core: int) -> None:
        for part, (low, high) in zip(parts[core::cores], list(pairwise(firsts))[core::cores], strict=True):
            data[low:high], indices[low:high] = part.data[: high - low], part.indices[: high - low]

    concurrently([partial(copy, core) for core in range(cores)])
    ends = (part.indptr[1:].astype(kind) + first for part, first in zip(parts, firsts, strict=False))
    starts = np.concatenate([np.zeros(1, kind), *ends])
    return csr_array((data, indices, starts), (len(starts) - 1, parts[0].shape[1]))


def multiplier(matrix: Matrix) -> Callable[[Array], Array]:
    """Return a function that computes `matrix @ vector`, on several cores if the matrix is large."""
    if not isinstance(matrix, csr_array) or len(rows := cuts(matrix)) == 1:
        return matrix.__matmul__
    slabs = [slab(matrix, *each) for each in rows]
    return lambda vector: np.concatenate(concurrently([partial(each.__matmul__, vector) for each in slabs]))


def less_multiple(matrix: csr_array, factor: float, other: csr_array) -> csr_array:
    """Return `matrix - factor * other`, computed slab by slab."""

    def difference(low: int, high: int) -> csr_array:
        rows = slab(other, low, high)
        return slab(matrix, low, high) - csr_array((factor * rows.data, rows.indices, rows.indptr), rows.shape)

    return stacked(concurrently([partial(difference, *rows) for rows in cuts(matrix)]))
