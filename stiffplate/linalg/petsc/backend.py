"""The backend of a cluster: PETSc's distributed matrices, MUMPS, and SLEPc's Krylov-Schur method."""

import weakref
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.sparse import csr_array

from platemodel.arrays import Array, Indices, Matrix, Packed, unpacked
from platemodel.system import Partition
from stiffplate.linalg.backend import Factor
from stiffplate.linalg.distribution import Distribution, Replicated
from stiffplate.linalg.petsc.factor import MUMPS_OPTIONS, GatheredSolver, LinearSolver, MumpsSolver
from stiffplate.linalg.petsc.ghosted import Ghosted
from stiffplate.linalg.petsc.layout import Layout
from stiffplate.linalg.petsc.library import EIGEN, has_mumps, load, set_defaults, start

_RESTARTS = 40


@dataclass(frozen=True, eq=False)
class _Factor:
    negative_inertia: int
    solver: LinearSolver

    def solve(self, vectors: Array) -> Array:
        return self.solver.solve(vectors)


class PetscBackend:
    """The `Backend` on the ranks of `comm`, or on this rank alone if that is None.

    Once `stopping` is true on any rank, the next factorisation raises KeyboardInterrupt on all of them. Unless
    `all_report`, only the first rank's result will be used.
    """

    name: Literal["scipy", "slepc"] = "slepc"

    def __init__(self, comm: Any = None, stopping: Callable[[], bool] = bool, all_report: bool = True) -> None:
        start(comm)
        self._mpi, self._petsc, self._slepc = load()
        self._comm, self._stopping = self._mpi.COMM_SELF if comm is None else comm, stopping
        self.partition = Partition(self._comm.rank, self._comm.size)
        self.has_mumps, self.all_report = has_mumps(), all_report
        self.distribution: Distribution = Replicated(self.allreduce_sum)
        self._layout: Layout | None = None
        # Destroying a solver is collective, so it cannot be left to each rank's garbage collector.
        self._solvers: list[LinearSolver] = []
        self._factors: weakref.WeakSet[_Factor] = weakref.WeakSet()
        set_defaults(MUMPS_OPTIONS if self.has_mumps else {})

    def allreduce_sum(self, terms: Array) -> Array:
        total = np.array(terms, dtype=float, order="C")
        self._comm.Allreduce(self._mpi.IN_PLACE, total)
        return total

    def allreduce_max(self, value: float) -> float:
        # MPI's own maximum would give ranks different answers if one value were NaN.
        return float(self.allgather(np.array(value, dtype=float)).max())

    def allgather(self, values: Array) -> Array:
        every = np.empty((self._comm.size, *np.shape(values)))
        self._comm.Allgather(np.ascontiguousarray(values, dtype=float), every)
        return every

    def broadcast(self, value: Any) -> Any:
        return self._comm.bcast(value)

    def restricted(self, dofs: Indices, size: int) -> "PetscBackend":
        view = copy(self)  # It shares the solvers, so closing either frees them all.
        view.distribution, view._layout = Ghosted(self._comm, size, dofs), None
        return view

    def factorise(self, matrix: Matrix | Packed, definite: bool = False, rough: bool = False) -> Factor | None:
        matrix = unpacked(matrix)
        terms = matrix if isinstance(matrix, csr_array) else csr_array(matrix)
        held = {factor.solver for factor in self._factors}
        flags = [self._stopping(), not np.isfinite(terms.data).all(), not (self._layout and self._layout.fits(terms))]
        stop, overflowed, changed, *busy = (
            self.allreduce_sum(np.array(flags + [each in held for each in self._solvers])) > 0
        )
        if stop:
            raise KeyboardInterrupt
        if overflowed:
            return None
        if changed or self._layout is None:
            ghosted = self.distribution if isinstance(self.distribution, Ghosted) else None
            self._layout = Layout(self._comm, terms, ghosted)
        solver = self._solver(self._layout, terms, busy)
        if (negative_inertia := solver.factorise(terms, definite)) is None:
            return None
        self._factors.add(factor := _Factor(negative_inertia, solver))
        return factor

    def _solver(self, layout: Layout, terms: csr_array, busy: list[bool]) -> LinearSolver:
        """Return a solver filled with the terms: if possible an idle one that has already analysed their pattern."""
        idle = [solver for solver, in_use in zip(self._solvers, busy, strict=True) if not in_use]
        for solver in idle:
            if solver.layout is layout:
                layout.fill(solver.matrix, terms)
                return solver
        self._destroy(idle)
        self._solvers.append((MumpsSolver if self.has_mumps else GatheredSolver)(layout, terms))
        return self._solvers[-1]

    def _destroy(self, solvers: list[LinearSolver]) -> None:
        self._solvers[:] = [solver for solver in self._solvers if solver not in solvers]
        for solver in solvers:
            solver.destroy()

    def close(self) -> None:
        """Free all matrices and factors. Collective."""
        self._destroy(list(self._solvers))
        self._layout = None

    def largest_eigenvectors(
        self,
        geometric: Matrix,
        shifted: Callable[[], Matrix],
        factor: Factor,
        start: Array,
        count: int,
        tolerance: float,
    ) -> Array:
        """Find the eigenvectors by Krylov-Schur on (K - shift G)^-1 G, in the inner product of K - shift G.

        That is shift-and-invert, with the shift applied by the caller. SLEPc's own STSINVERT would take G as the inner
        product, which bending and shear make indefinite, and would factorise again what `factor` already holds.
        """
        assert isinstance(factor, _Factor)
        solver, slepc = factor.solver, self._slepc
        layout, scale = solver.layout, solver.scale
        # G comes in the pattern of K, most of which is zeros for it.
        terms = csr_array(geometric, copy=True)
        terms.eliminate_zeros()
        operator, vector = layout.matrix(terms), scale.duplicate()
        del terms
        operator.diagonalScale(scale, scale)
        layout.scatter(start, vector)
        vector.pointwiseDivide(vector, scale)

        eps = slepc.EPS().create(self._comm)
        eps.setOptionsPrefix(EIGEN)
        eps.setOperators(operator, solver.matrix)
        eps.setProblemType(slepc.EPS.ProblemType.GHEP)
        eps.setType(slepc.EPS.Type.KRYLOVSCHUR)
        eps.setWhichEigenpairs(slepc.EPS.Which.LARGEST_REAL)
        eps.setDimensions(count, min(2 * count + 10, layout.size))
        eps.setTolerances(tolerance, _RESTARTS)
        eps.setPurify(False)
        eps.setInitialSpace(vector)
        eps.setFromOptions()
        transform = eps.getST()
        default_ksp = transform.getKSP()
        transform.setKSP(solver.ksp)
        eps.solve()
        # SLEPc has told the KSP to raise its failures, but a short workspace must come back as a status.
        solver.ksp.setErrorIfNotConverged(False)

        vectors = np.empty((min(eps.getConverged(), count), len(start)))
        for number, local in enumerate(vectors):
            eps.getEigenvector(number, vector)
            vector.pointwiseMult(vector, scale)
            local[:] = layout.gather(vector)
        transform.setKSP(default_ksp)  # SLEPc resets the KSP that it holds when it is destroyed
        for part in (default_ksp, transform, eps, operator, vector):
            part.destroy()
        return vectors.T
