"""LDL^T of a distributed matrix with its inertia: by MUMPS, or on the first rank where PETSc was built without it."""

from abc import ABC, abstractmethod
from contextlib import nullcontext
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from platemodel.arrays import Array
from platemodel.errors import CaseError
from stiffplate.linalg.backend import Factor
from stiffplate.linalg.petsc.layout import Layout
from stiffplate.linalg.petsc.library import LINEAR, load, overriding
from stiffplate.linalg.serial import SerialBackend

MUMPS_OPTIONS: dict[str, object] = {
    # ScaLAPACK would factorise the root of the tree by LU, whose negative pivots are not counted.
    f"{LINEAR}mat_mumps_icntl_13": 1,
    # The matrix comes scaled. Without these, MUMPS would gather its values to match and scale them on one rank.
    f"{LINEAR}mat_mumps_icntl_6": 0,
    f"{LINEAR}mat_mumps_icntl_8": 0,
    f"{LINEAR}mat_mumps_icntl_12": 1,
}

# MUMPS's error codes, in INFOG(1).
_SINGULAR, _NO_MEMORY, _SHORT_WORKSPACE = (-6, -10), (-5, -7, -13, -19), (-8, -9, -14, -15, -17, -20)
_RETRIES = 8


class LinearSolver(ABC):
    """A PETSc matrix with its KSP, which is analysed once and factorised for one set of values after another.

    It holds S A S, where the diagonal S brings A's diagonal near one. Deflections and curvatures differ by so many
    orders that pivoting would otherwise put off most of the unknowns to the root of the tree.
    """

    def __init__(self, layout: Layout, terms: csr_array) -> None:
        self.layout, self.matrix = layout, layout.matrix(terms)
        self.scale, self._force, self._answer = (self.matrix.createVecLeft() for _ in range(3))
        self._start()

    def _start(self) -> None:
        self.ksp = load()[1].KSP().create(self.layout.comm)
        self.ksp.setOptionsPrefix(LINEAR)
        self.ksp.setType("preonly")
        self._configure()

    @abstractmethod
    def _configure(self) -> None:
        """Set up the preconditioner of a new KSP."""

    @abstractmethod
    def _decompose(self, terms: csr_array, definite: bool) -> int | None:
        """Factorise the scaled matrix, and count its negative pivots."""

    def factorise(self, terms: csr_array, definite: bool) -> int | None:
        """Factorise the terms that `matrix` was just filled with. Return the number of negative pivots, or None."""
        self.matrix.getDiagonal(self.scale)
        # Powers of two change no digit.
        self.scale.array[:] = np.ldexp(1.0, -(np.frexp(self.scale.array_r)[1] // 2))
        self.matrix.diagonalScale(self.scale, self.scale)
        negative_inertia = self._decompose(terms, definite)
        return None if definite and negative_inertia else negative_inertia

    def solve(self, vectors: Array) -> Array:
        if vectors.ndim == 2:
            return np.array([self.solve(column) for column in vectors.T]).reshape(vectors.shape[::-1]).T
        self.layout.scatter(vectors, self._force)
        self._force.array[:] *= self.scale.array_r
        self.ksp.solve(self._force, self._answer)
        if self.ksp.getConvergedReason() < 0 and all(self.layout.comm.allgather(np.isfinite(vectors).all())):
            raise CaseError(
                "PETSc", f"the linear solver failed with KSPConvergedReason {self.ksp.getConvergedReason()}"
            )
        self._answer.array[:] *= self.scale.array_r
        return self.layout.gather(self._answer)

    def destroy(self) -> None:
        for part in (self.ksp, self.matrix, self.scale, self._force, self._answer):
            part.destroy()


class MumpsSolver(LinearSolver):
    """A `LinearSolver` that factorises in parallel by MUMPS."""

    _margin: int | None = None
    """ICNTL(14), the spare workspace in per cent, once that of the options has proved too small."""

    def _configure(self) -> None:
        preconditioner = self.ksp.getPC()
        preconditioner.setType("cholesky")
        preconditioner.setFactorSolverType("mumps")
        self.ksp.setFromOptions()
        if preconditioner.getType() != "cholesky":
            raise CaseError("-pc_type", "only cholesky counts negative pivots, on which every proof of stability rests")

    def _decompose(self, terms: csr_array, definite: bool) -> int | None:
        for _ in range(_RETRIES):
            self.ksp.setOperators(self.matrix)
            with nullcontext() if self._margin is None else overriding(f"{LINEAR}mat_mumps_icntl_14", self._margin):
                self.ksp.setUp()
            factors = self.ksp.getPC().getFactorMatrix()
            try:
                if self.ksp.getPC().getFactorSolverType() != "mumps":
                    negative_inertia, zeros, _ = factors.getInertia()
                    return None if zeros else int(negative_inertia)
                if (status := factors.getMumpsInfog(1)) < 0:
                    # Once MUMPS has failed, PETSc skips every later factorisation on the same object.
                    self.ksp.destroy()
                    self._start()
                if status not in _SHORT_WORKSPACE:
                    return self._inertia(factors, status)
                # Pivoting made more fill than the analysis foresaw.
                self._margin = 2 * max(factors.getMumpsIcntl(14), 20)
            finally:
                factors.destroy()
        raise MemoryError("MUMPS is short of workspace")

    def _inertia(self, factors: Any, status: int) -> int | None:
        if status in _NO_MEMORY:
            raise MemoryError(f"MUMPS cannot allocate its memory (INFOG(1) = {status})")
        if status < 0 and status not in _SINGULAR:
            raise CaseError("PETSc", f"MUMPS failed with INFOG(1) = {status}, INFOG(2) = {factors.getMumpsInfog(2)}")
        if self.layout.comm.size > 1 and factors.getMumpsIcntl(13) < 1:
            raise CaseError("-mat_mumps_icntl_13", "must be positive, or MUMPS does not count all negative pivots")
        # MatGetInertia gives the same INFOG(12), but insists on null pivots being detected and replaced, which
        # would falsify the solution close to a limit point.
        return None if status < 0 or factors.getMumpsInfog(28) else int(factors.getMumpsInfog(12))


class GatheredSolver(LinearSolver):
    """A `LinearSolver` whose first rank gathers the matrix and factorises it as the serial backend does."""

    def _configure(self) -> None:
        self._serial, self._inverse = SerialBackend(), _FirstRankInverse(self.layout, self.scale)
        self.ksp.getPC().setType("python")
        self.ksp.getPC().setPythonContext(self._inverse)

    def _decompose(self, terms: csr_array, definite: bool) -> int | None:
        self.ksp.setOperators(self.matrix)
        comm, self._inverse.factor = self.layout.comm, None
        whole = terms if comm.size == 1 else comm.reduce(self.layout.renumbered(terms))
        factor = self._inverse.factor = None if comm.rank else self._serial.factorise(whole, definite)
        return comm.bcast(None if factor is None else factor.negative_inertia)


class _FirstRankInverse:
    """The context of a PETSc preconditioner of type `python`."""

    def __init__(self, layout: Layout, scale: Any) -> None:
        self._layout, self._scale = layout, scale
        self.factor: Factor | None = None

    def apply(self, _: Any, force: Any, answer: Any) -> None:
        answer.pointwiseDivide(force, self._scale)
        parts = self._layout.comm.gather(np.array(answer.array_r))
        if self.factor is not None:
            parts = np.split(self.factor.solve(np.concatenate(parts)), np.cumsum([len(part) for part in parts[:-1]]))
        answer.array[:] = self._layout.comm.scatter(parts)
        answer.pointwiseDivide(answer, self._scale)
