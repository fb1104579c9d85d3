"""The backend of a single process: LAPACK or CHOLMOD, and ARPACK."""

from typing import Literal

import numpy as np
from scipy.sparse.linalg import ArpackError, ArpackNoConvergence, LinearOperator, eigsh

from platemodel.system import Array, Matrix, Share
from stiffplate.solvers.backend import Factor
from stiffplate.solvers.cholmod import CholmodPattern, load_cholmod
from stiffplate.solvers.factorisation import factorise_dense, factorise_superlu

_DENSE_UP_TO = 260


class SerialBackend:
    name: Literal["scipy", "slepc"] = "scipy"
    share = Share()

    def __init__(self) -> None:
        self._pattern: CholmodPattern | None = None

    def total(self, terms: Array) -> Array:
        return terms

    def largest(self, value: float) -> float:
        return value

    def factorise(self, matrix: Matrix, definite: bool = False, soft: Array | None = None) -> Factor | None:
        if isinstance(matrix, np.ndarray):
            return factorise_dense(matrix, definite)
        if matrix.shape[0] <= _DENSE_UP_TO:
            return factorise_dense(matrix.toarray(), definite)
        if load_cholmod() is None:
            return factorise_superlu(matrix, definite)
        if self._pattern is None or not self._pattern.fits(matrix):
            self._pattern = CholmodPattern(matrix)
        return self._pattern.factorise(matrix, definite, soft)

    def dominant(
        self, pull: Matrix, shifted: Matrix, factor: Factor, start: Array, count: int, tolerance: float
    ) -> Array:
        inverse = LinearOperator(shifted.shape, factor.solve, dtype=float)
        basis = min(2 * count + 12, len(start))
        try:
            return eigsh(
                pull, count, shifted, which="LA", v0=start, ncv=basis, maxiter=15, tol=tolerance, Minv=inverse
            )[1]
        except ArpackNoConvergence as stopped:
            return stopped.eigenvectors
        except ArpackError:
            return np.empty((len(start), 0))
