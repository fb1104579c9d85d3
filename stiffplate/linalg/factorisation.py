"""SciPy's factorisations, with the number of negative eigenvalues: LAPACK if a matrix is dense, and else SuperLU."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import csr_array

from platemodel.arrays import Array


@dataclass(frozen=True, eq=False)
class Factorised:
    negative_inertia: int
    solve: Callable[[Array], Array]
    halves: tuple[Callable[[Array], Array], Callable[[Array], Array]] | None = None
    """The solves with C and with C^T, if the matrix was factorised as C C^T."""


def factorise_dense(matrix: Array, definite: bool) -> Factorised | None:
    """Factorise a dense symmetric matrix. Return None if it is singular, or has to be `definite` and is not."""
    factors, failed = lapack.dpotrf(matrix.T, lower=True, clean=False)
    if not failed:
        return Factorised(
            0,
            lambda vectors: lapack.dpotrs(factors, vectors, lower=True)[0],
            (
                lambda vectors: lapack.dtrtrs(factors, vectors, lower=True)[0],
                lambda vectors: lapack.dtrtrs(factors, vectors, lower=True, trans=1)[0],
            ),
        )
    if definite:
        return None
    work = 64 * len(matrix)
    factors, pivots, failed = lapack.dsytrf(matrix.T, lower=True, lwork=work)
    if failed:
        return None
    # Bunch-Kaufman takes a 2 x 2 pivot only where it has one eigenvalue of each sign.
    negative_inertia = int(np.count_nonzero(np.diag(factors)[pivots > 0] < 0) + np.count_nonzero(pivots < 0) // 2)

    def solve(vectors: Array) -> Array:
        columns = vectors.reshape(len(vectors), -1)
        if hasattr(lapack, "dsytrs"):  # SciPy 1.15 and later
            return lapack.dsytrs(factors, pivots, columns, lower=True)[0].reshape(vectors.shape)
        return lapack.dsysv(matrix.T, columns, lower=True, lwork=work)[2].reshape(vectors.shape)

    return Factorised(negative_inertia, solve)


def factorise_superlu(matrix: csr_array, definite: bool) -> Factorised | None:
    """Factorise a sparse symmetric matrix. Return None if it is singular, or has to be `definite` and is not.

    With pivots on the diagonal, LU is LDL^T and Sylvester's law gives the inertia.
    """
    from scipy.sparse.linalg import splu

    # A symmetric matrix's rows are its columns. SciPy would sort them in place, and other matrices share the pattern.
    columns = matrix.T if matrix.has_canonical_format else matrix.tocsc()
    try:
        factors = splu(columns, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    except RuntimeError as error:
        if "singular" in str(error):
            return None
        raise MemoryError(str(error)) from error  # Its other failures are allocations, which say nothing of the matrix.
    pivots = factors.U.diagonal()
    negative_inertia = int(np.count_nonzero(pivots < 0))
    sound = np.isfinite(pivots).all() and np.array_equal(factors.perm_r, factors.perm_c)
    return Factorised(negative_inertia, factors.solve) if sound and not (definite and negative_inertia) else None
