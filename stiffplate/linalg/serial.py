"""The backend of a single process: the compiled factorisation or SciPy's, and ARPACK."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from scipy.sparse.linalg import ArpackError, ArpackNoConvergence, LinearOperator, eigsh

from platemodel.arrays import Array, Indices, Matrix, Packed, unpacked
from platemodel.kernels.compiling import can_compile
from platemodel.kernels.slabs import multiplier
from platemodel.system import Partition
from stiffplate.linalg.backend import Factor
from stiffplate.linalg.distribution import Replicated
from stiffplate.linalg.factorisation import Factorised, factorise_dense, factorise_superlu

if TYPE_CHECKING:
    from stiffplate.linalg.multifrontal.pattern import MultifrontalPattern

_DENSE_UP_TO = 260
# From this number of matrix entries on, even the few factorisations of a linear analysis save the time that numba takes
# to load.
_COMPILED_FROM = 400_000


class SerialBackend:
    """The `Backend` of a single process."""

    name: Literal["scipy", "slepc"] = "scipy"
    partition = Partition()
    distribution = Replicated()
    all_report = True

    def __init__(self, compiled: bool = False) -> None:
        """`compiled` says that numba will be loaded anyway, so that even small matrices gain from it."""
        self._compiled = compiled
        self._fronts: MultifrontalPattern | None = None

    def allreduce_sum(self, terms: Array) -> Array:
        return terms

    def allreduce_max(self, value: float) -> float:
        return value

    def allgather(self, values: Array) -> Array:
        return values[None]

    def broadcast(self, value: Any) -> Any:
        return value

    def restricted(self, dofs: Indices, size: int) -> "SerialBackend":
        assert len(dofs) == size
        return self

    def factorise(self, matrix: Matrix | Packed, definite: bool = False, rough: bool = False) -> Factor | None:
        if isinstance(matrix, np.ndarray):
            return factorise_dense(matrix, definite)
        if matrix.shape[0] <= _DENSE_UP_TO:
            return factorise_dense(unpacked(matrix).toarray(), definite)
        if not ((self._compiled or len(matrix.indices) >= _COMPILED_FROM) and can_compile()):
            return factorise_superlu(unpacked(matrix), definite)
        from stiffplate.linalg.multifrontal import pattern

        if self._fronts is None or not self._fronts.fits(matrix):
            self._fronts = None  # its memory serves the next
            self._fronts = pattern.MultifrontalPattern(matrix)
        return self._fronts.factorise(matrix, definite, rough)

    def largest_eigenvectors(
        self,
        geometric: Matrix,
        shifted: Callable[[], Matrix],
        factor: Factor,
        start: Array,
        count: int,
        tolerance: float,
    ) -> Array:
        assert isinstance(factor, Factorised)
        if factor.halves is None:
            inverse = LinearOperator(geometric.shape, factor.solve, dtype=float)
            return _arpack(geometric, count, tolerance, start, M=shifted(), Minv=inverse)
        # In the standard form the inner product is the plain one, which saves two products with the matrix a step.
        forward, backward = factor.halves
        times = multiplier(geometric)
        operator = LinearOperator(geometric.shape, lambda vector: forward(times(backward(vector))), dtype=float)
        vectors = _arpack(operator, count, tolerance, forward(geometric @ start))
        return backward(vectors) if vectors.size else vectors


def _arpack(operator: Any, count: int, tolerance: float, start: Array, **pencil: Any) -> Array:
    basis = min(2 * count + 12, len(start))
    try:
        return eigsh(operator, count, which="LA", v0=start, ncv=basis, maxiter=15, tol=tolerance, **pencil)[1]
    except ArpackNoConvergence as stopped:
        return stopped.eigenvectors
    except ArpackError:
        return np.empty((len(start), 0))
