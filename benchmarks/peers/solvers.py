"""Other libraries' sparse factorisations, behind the interface of `MultifrontalPattern`.

Each gets what makes it fastest here: one triangle of the matrix, one analysis for each pattern, no iterative
refinement, and a diagonal near one where it pivots.
"""

import weakref
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array

from platemodel.arrays import Array, Packed
from stiffplate.linalg.factorisation import Factorised

Solve = Callable[[Array], Array]


class _Peer:
    """A library's handle holds an analysis and one factor, and serves again once that factor is no longer in use."""

    def __init__(self, matrix: csr_array | Packed) -> None:
        self._pattern, self.size = (type(matrix), matrix.indptr, matrix.indices), matrix.shape[0]
        rows = np.repeat(np.arange(self.size, dtype=np.int32), np.diff(matrix.indptr))
        upper = np.flatnonzero(matrix.indices >= rows)
        if not csr_array((rows, matrix.indices, matrix.indptr)).has_sorted_indices:
            upper = upper[np.lexsort((matrix.indices[upper], rows[upper]))]
        self.rows, self.columns = rows[upper], matrix.indices[upper].astype(np.int32)
        self._sources = matrix.places[upper] if isinstance(matrix, Packed) else upper
        self._idle: dict[object, list[Any]] = {}

    def fits(self, matrix: csr_array | Packed) -> bool:
        kind, starts, indices = self._pattern
        return type(matrix) is kind and all(
            one is other or np.array_equal(one, other)
            for one, other in ((matrix.indptr, starts), (matrix.indices, indices))
        )

    def factorise(self, matrix: csr_array | Packed, definite: bool, rough: bool = False) -> Factorised | None:
        factor = self._factorise(matrix.data[self._sources], definite)
        return None if factor is None or (definite and factor.negative_inertia) else factor

    def _factorise(self, values: Array, definite: bool) -> Factorised | None:
        raise NotImplementedError

    def _borrow(self, make: Callable[[], Any], kind: object = None) -> Callable[[], Any]:
        """A function that gives a handle, which is taken for as long as the function lives."""
        idle = self._idle.setdefault(kind, [])
        handle = idle.pop() if idle else make()

        def borrowed() -> Any:
            return handle

        weakref.finalize(borrowed, idle.append, handle)
        return borrowed

    def _scaled(self, values: Array) -> tuple[Array, Callable[[Solve], Solve]]:
        """The values for a unit diagonal, and what turns a solve with those into one with the matrix."""
        scale = np.abs(values[self.rows == self.columns]) ** -0.5
        return (
            values * scale[self.rows] * scale[self.columns],
            lambda solve: lambda vectors: (solve((vectors.T * scale).T).T * scale).T,
        )


class Cholmod(_Peer):
    """From cvxopt's wheel. The fast, supernodal form takes only definite matrices, so the others are simplicial."""

    _matrix = None

    def _factorise(self, values: Array, definite: bool) -> Factorised | None:
        from cvxopt import cholmod, matrix, spmatrix

        if self._matrix is None:
            places = (matrix(part.astype(np.int64)) for part in (self.columns, self.rows))
            self._matrix = spmatrix(1.0, *places, (self.size, self.size))
        self._matrix.V = matrix(values)
        for supernodal in (2,) if definite else (2, 0):
            cholmod.options["supernodal"] = supernodal
            handle = self._borrow(lambda: cholmod.symbolic(self._matrix), supernodal)
            try:
                cholmod.numeric(self._matrix, handle())
                break
            except ArithmeticError:
                continue
        else:
            return None

        def solver(*systems: int) -> Solve:
            def solve(vectors: Array) -> Array:
                columns = matrix(np.asfortranarray(vectors))
                for system in systems:
                    cholmod.solve(handle(), columns, sys=system)
                return np.asarray(columns).reshape(vectors.shape)

            return solve

        # The systems are numbered: 0 is the matrix, 4 and 5 are L and its transpose, 6 is D, 7 and 8 permute.
        if supernodal:
            return Factorised(0, solver(0), (solver(7, 4), solver(5, 8)))
        return Factorised(int(np.count_nonzero(solver(6)(np.ones(self.size)) < 0)), solver(0))


@cache
def _pardiso() -> Any:
    """Making one searches the disk for MKL, so it is made once and copied."""
    import pypardiso

    return pypardiso.ps


class Pardiso(_Peer):
    """Intel's MKL through pypardiso, whose public calls would analyse the pattern again for each matrix."""

    def _handle(self, upper: csr_array) -> Any:
        from copy import copy

        solver = copy(_pardiso())
        solver.pt, solver.iparm, solver.mtype = np.zeros_like(solver.pt), np.zeros_like(solver.iparm), -2
        # Use these settings; order by METIS; perturb only pivots below 1e-16; allow 2 x 2 pivots.
        solver.iparm[[0, 1, 9, 20]] = 1, 2, 16, 1
        solver.set_phase(11)
        solver._call_pardiso(upper, np.zeros(self.size))
        weakref.finalize(solver, copy(solver).free_memory, everything=True)
        return solver

    def _factorise(self, values: Array, definite: bool) -> Factorised | None:
        values, unscaled = self._scaled(values)
        upper = csr_array((values, self.columns, np.searchsorted(self.rows, np.arange(self.size + 1))))
        handle = self._borrow(lambda: self._handle(upper))

        def run(phase: int, vectors: Array) -> Array:
            handle().set_phase(phase)
            return handle()._call_pardiso(upper, np.asfortranarray(vectors))

        run(22, np.zeros(self.size))
        return Factorised(int(handle().iparm[22]), unscaled(lambda vectors: run(33, vectors)))


class Mumps(_Peer):
    """The sequential MUMPS, through python-mumps."""

    def _factorise(self, values: Array, definite: bool) -> Factorised | None:
        import mumps

        values, unscaled = self._scaled(values)
        handle = self._borrow(mumps.Context)
        if handle().analyzed:
            handle().data[:] = values
        else:
            handle().set_matrix(coo_array((values, (self.rows, self.columns))), symmetric=True)
            for control, value in ((6, 0), (8, 0), (12, 1)):  # no matching and no scaling of its own
                handle().mumps_instance.icntl[control] = value
            handle().analyze(ordering="amd" if self.size < 50_000 else "metis")
        try:
            handle().factor(reuse_analysis=True, pivot_tol=0.0)
        except mumps.MUMPSError:
            return None
        return Factorised(int(handle().mumps_instance.infog[12]), unscaled(lambda vectors: handle().solve(vectors)))
