"""Factorising the matrices of one sparsity pattern, and solving with their factors."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from platemodel.arrays import Array, Packed
from platemodel.kernels.cores import concurrently, cores_for
from platemodel.kernels.tiles import SPARE
from stiffplate.linalg.factorisation import Factorised
from stiffplate.linalg.multifrontal import substitution
from stiffplate.linalg.multifrontal.numeric import eliminate
from stiffplate.linalg.multifrontal.schedule import Run, stack_layout, waves
from stiffplate.linalg.multifrontal.symbolic import analyse

# With fewer entries of the factor than this for each core, waking the threads for a solve costs what they save.
_ENTRIES_PER_CORE = 500_000
# A factor with more entries than this no longer fits the cache, and a solve takes as long as reading it does.
_SINGLE_FROM = 100_000


class MultifrontalPattern:
    """A sparsity pattern that is ordered and analysed once, and then factorised for any values."""

    def __init__(self, matrix: csr_array | Packed) -> None:
        self._indices, self._starts, self._kind = matrix.indices, matrix.indptr, type(matrix)
        fronts = self.fronts = analyse(*(np.asarray(part, dtype=np.int32) for part in (matrix.indptr, matrix.indices)))
        self.waves = waves(fronts, cores_for(fronts.panel_starts[-1], _ENTRIES_PER_CORE))
        stack_starts, room = stack_layout(fronts, [run for wave in self.waves for run in wave])
        children = np.argsort(fronts.parents, kind="stable")
        child_starts = np.searchsorted(fronts.parents[children], np.arange(len(children) + 1))
        sources = matrix.places[fronts.sources].view(np.int32) if isinstance(matrix, Packed) else fronts.sources
        self._layout = (
            *(np.empty(room), stack_starts, child_starts, children, fronts.pivot_starts, fronts.row_starts),
            *(fronts.in_parent, fronts.panel_starts, fronts.entry_starts, sources, fronts.places),
        )
        panels = np.diff(fronts.panel_starts)
        self._work = {run: np.zeros(panels[slice(*run)].max() + SPARE) for wave in self.waves for run in wave}
        self.room = int(np.diff(fronts.row_starts).max()) + SPARE
        """The length of a work array that holds any one front's part of a vector."""
        self.solve_layout = fronts.pivot_starts, fronts.row_starts, fronts.rows, fronts.panel_starts
        self.spare: list[Array] = []
        """The memory of factors that are no longer in use."""

    def fits(self, matrix: csr_array | Packed) -> bool:
        pairs = (matrix.indptr, self._starts), (matrix.indices, self._indices)
        return type(matrix) is self._kind and all(_is_same_memory(*pair) or np.array_equal(*pair) for pair in pairs)

    def factorise(self, matrix: csr_array | Packed, definite: bool, rough: bool = False) -> Factorised | None:
        """Factorise a matrix that `fits`. Return None if it is singular, or if it has to be `definite` and is not."""
        single = rough and self.fronts.panel_starts[-1] >= _SINGLE_FROM
        factor, negative_inertia = _Factor(self, np.float32 if single else np.float64), 0
        arguments = definite, np.ascontiguousarray(matrix.data, float), factor.panels, factor.signs, *self._layout
        for wave in self.waves:
            found = concurrently([partial(eliminate, *run, self._work[run], *arguments) for run in wave])
            if min(found) < 0:
                return None
            negative_inertia += sum(found)
        solve, forward, backward = (partial(_by_columns, each) for each in (factor.solve, factor.lower, factor.upper))
        return Factorised(negative_inertia, solve, None if negative_inertia else (forward, backward))


def _is_same_memory(one: np.ndarray, other: np.ndarray) -> bool:
    return one is other or one.__array_interface__ == other.__array_interface__


def _by_columns(solve: Callable[[Array], Array], vectors: Array) -> Array:
    if vectors.ndim == 1:
        return solve(vectors)
    return np.array([solve(column) for column in vectors.T]).reshape(vectors.shape[::-1]).T


class _Factor:
    def __init__(self, pattern: MultifrontalPattern, precision: type) -> None:
        self._pattern, self._order = pattern, pattern.fronts.order
        reusable = pattern.spare and pattern.spare[0].dtype == precision
        self.panels = pattern.spare.pop() if reusable else np.empty(pattern.fronts.panel_starts[-1], precision)
        self.signs = np.empty(len(self._order))
        self._layout = self.panels, *pattern.solve_layout

    def __del__(self) -> None:
        if hasattr(self, "panels"):
            self._pattern.spare[:] = [self.panels]

    def _task(self, substitute: Callable[..., None], run: Run, vector: Array) -> Callable[[], None]:
        return partial(substitute, *run, vector, np.zeros(self._pattern.room), *self._layout)

    def solve(self, vector: Array) -> Array:
        return self.upper(self.lower(vector) * self.signs)

    def lower(self, vector: Array) -> Array:
        """Solve with L. The answer is in the order of elimination."""
        vector, pivots = np.asarray(vector, dtype=float)[self._order], self._pattern.fronts.pivot_starts
        for first, *others in self._pattern.waves:
            # Runs have later rows in common, so all but the first subtract from a vector of their own.
            copies = [np.zeros(len(vector)) for _ in others]
            for (low, high), copy in zip(others, copies, strict=True):
                own = slice(pivots[low], pivots[high])
                copy[own], vector[own] = vector[own], 0.0
            runs = zip([first, *others], [vector, *copies], strict=True)
            concurrently([self._task(substitution.forward, run, target) for run, target in runs])
            for (low, _), copy in zip(others, copies, strict=True):
                vector[pivots[low] :] += copy[pivots[low] :]
        return vector

    def upper(self, vector: Array) -> Array:
        """Solve with the transpose of L, for a vector in the order of elimination."""
        vector, answer = np.array(vector, dtype=float), np.empty(len(vector))
        for wave in reversed(self._pattern.waves):
            concurrently([self._task(substitution.backward, run, vector) for run in wave])
        answer[self._order] = vector
        return answer
