"""Sparse factorisation by CHOLMOD, with the number of negative eigenvalues.

Its fast, supernodal form takes only definite matrices, and its simplicial LDL^T is some four times slower. But past a
peak a tangent has only a few negative eigenvalues, and a few springs prop it up. The propped matrix is factorised the
fast way. Woodbury's formula then takes the springs out of each solve, and Haynsworth's gives the inertia.
"""

from functools import cache
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from platemodel.system import Array, Indices
from stiffplate.solvers.factorisation import Factorised

_PROPS_PER_SHAPE = 4
_NO_PROPS = np.empty(0, dtype=np.intp)
# CHOLMOD's codes for solving with the transpose of L, with D, and with the transposed permutation.
_BACKWARD, _DIAGONAL, _UNPERMUTE = 5, 6, 8


@cache
def load_cholmod() -> Any:
    """cvxopt, whose wheel holds CHOLMOD, or None where it cannot be imported."""
    try:
        import cvxopt
        import cvxopt.cholmod
    except ImportError:
        return None
    return cvxopt


class _Lease:
    """One of CHOLMOD's factors, which goes back to its pool once nothing can solve with it any more."""

    def __init__(self, factor: Any, pool: list[Any]) -> None:
        self.factor, self._pool = factor, pool

    def solve(self, vectors: Array, system: int = 0) -> Array:
        cvxopt = load_cholmod()
        columns = cvxopt.matrix(np.asfortranarray(vectors))
        cvxopt.cholmod.solve(self.factor, columns, sys=system)
        return np.asarray(columns).reshape(vectors.shape)

    def __del__(self) -> None:
        self._pool.append(self.factor)


class CholmodPattern:
    """Factorises matrices of one sparsity pattern, which it orders and analyses once."""

    def __init__(self, matrix: csr_array) -> None:
        cvxopt = load_cholmod()
        self._indices, self._starts = matrix.indices, matrix.indptr
        size = self._size = matrix.shape[0]
        rows = np.repeat(np.arange(size, dtype=np.int32), np.diff(matrix.indptr))
        # The lower triangle by rows is the upper one by columns, which is the form that CHOLMOD copies least.
        self._half = matrix.indices <= rows
        if not matrix.has_sorted_indices:
            self._half = np.flatnonzero(self._half)[np.lexsort((matrix.indices[self._half], rows[self._half]))]
        places = (cvxopt.matrix(part[self._half].astype(np.int64)) for part in (matrix.indices, rows))
        self._matrix = cvxopt.spmatrix(1.0, *places, (size, size))
        self._diagonal = np.flatnonzero((matrix.indices == rows)[self._half])
        # A prop costs one solve, and a simplicial factorisation as many as a third of the root of the size.
        self._most_shapes = int(np.sqrt(size) / 3 / _PROPS_PER_SHAPE) + 2 if len(self._diagonal) == size else 0
        self._pools: dict[bool, list[Any]] = {True: [], False: []}
        # None where the last matrix had too many negative eigenvalues to be propped.
        self._props: Indices | None = _NO_PROPS

    def fits(self, matrix: csr_array) -> bool:
        pairs = (matrix.indptr, self._starts), (matrix.indices, self._indices)
        return all(given is own or np.array_equal(given, own) for given, own in pairs)

    def _numeric(self, values: Array, supernodal: bool) -> _Lease | None:
        cvxopt, pool = load_cholmod(), self._pools[supernodal]
        cholmod, self._matrix.V = cvxopt.cholmod, cvxopt.matrix(values)
        users_options = dict(cholmod.options)
        cholmod.options["supernodal"] = 2 if supernodal else 0
        try:
            lease = _Lease(pool.pop() if pool else cholmod.symbolic(self._matrix, uplo="U"), pool)
            cholmod.numeric(self._matrix, lease.factor)
        except ArithmeticError:
            return None
        finally:
            cholmod.options.clear()
            cholmod.options.update(users_options)
        return lease

    def factorise(self, matrix: csr_array, definite: bool, soft: Array | None) -> Factorised | None:
        values = matrix.data[self._half]
        props = _NO_PROPS if definite else self._props if soft is None else self._props_under(soft, values)
        if props is not None and (factor := self._propped(values, props)):
            return factor
        if definite or (lease := self._numeric(values, supernodal=False)) is None:
            return None
        # Each negative pivot gives a shape of negative energy, which the next matrix is likely to share.
        negative = np.flatnonzero(lease.solve(np.ones(self._size), _DIAGONAL) < 0)
        self._props = None if len(negative) else _NO_PROPS
        if 0 < len(negative) <= self._most_shapes:
            shapes = lease.solve(lease.solve(self._units(negative), _BACKWARD), _UNPERMUTE)
            self._props = self._props_under(shapes, values)
        return Factorised(len(negative), lease.solve)

    def _units(self, places: Indices) -> Array:
        columns = np.zeros((self._size, len(places)), order="F")
        columns[places, np.arange(len(places))] = 1
        return columns

    def _props_under(self, shapes: Array, values: Array) -> Indices | None:
        """Unknowns spread over the places where the shapes move most, or None if they would be too many to pay."""
        if shapes.shape[1] > self._most_shapes:
            return None
        weights = shapes**2 * np.abs(values[self._diagonal, None])
        shares = np.cumsum((weights / weights.max(axis=0).clip(1e-300)) ** 2, axis=0)
        count = _PROPS_PER_SHAPE * shapes.shape[1]
        steps = (np.arange(count) + 0.5).reshape(_PROPS_PER_SHAPE, -1).T / count
        return np.unique([np.searchsorted(own, own[-1] * step) for own, step in zip(shares.T, steps, strict=True)])

    def _propped(self, values: Array, props: Indices) -> Factorised | None:
        if not len(props):
            lease = self._numeric(values, supernodal=True)
            return None if lease is None else Factorised(0, lease.solve)
        stiffened = values.copy()
        springs = np.abs(values[self._diagonal[props]])
        stiffened[self._diagonal[props]] += springs
        if (lease := self._numeric(stiffened, supernodal=True)) is None:
            return None
        roots = np.sqrt(springs)
        shapes = lease.solve(self._units(props) * roots)
        sizes, axes = np.linalg.eigh(np.eye(len(props)) - roots[:, None] * shapes[props])
        if not sizes.all():
            return None
        release = axes / sizes @ axes.T * roots

        def solve(vectors: Array) -> Array:
            held = lease.solve(vectors)
            return held + shapes @ (release @ held[props])

        return Factorised(int(np.count_nonzero(sizes < 0)), solve)
