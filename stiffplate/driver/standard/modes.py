"""Buckling modes of one kind, however far up the spectrum they lie: eigenproblems with some movements held."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, eigsh

from platemodel.arrays import Array
from platemodel.errors import CaseError
from stiffplate.analyses.model import factorise_elastic
from stiffplate.linalg.backend import Factor
from stiffplate.linalg.eigen import Eigenpairs, Unproven, lowest_eigenpairs
from stiffplate.linalg.serial import SerialBackend

CLOSE = 1.12
"""A mode within 10% of the lowest of its kind may be the worse imperfection. The first mesh's error adds to that."""
_COUNTS_OF_LINES = (1, 3, 8)


@dataclass(frozen=True, eq=False)
class Held:
    """An elastic structure in which stiff springs hold some movements."""

    stiffness: csr_array
    spring: float
    backend: SerialBackend
    rows: csr_array | None = None
    """The movements that were held last."""

    @cached_property
    def factor(self) -> Factor:
        return factorise_elastic(self.backend, self.stiffness)

    def holding(self, rows: csr_array) -> "Held":
        """Return the same structure with these movements held too."""
        stiffness = csr_array(self.stiffness + self.spring * (rows.T @ rows))
        stiffness.sort_indices()
        return Held(stiffness, self.spring, self.backend, rows)

    def moved(self, values: Array) -> Array:
        """Return the displacement of least strain energy in which the `rows` have these values."""
        assert self.rows is not None
        return self.factor.solve(self.spring * (self.rows.T @ values))

    def modes(self, geometric: csr_array, limit: float, most: int) -> Eigenpairs:
        """Return the lowest mode, if its factor is below `limit`, and those close to it, up to `most` in all."""
        if self._count_below(geometric, limit) == 0:
            return self._none()
        try:
            first = lowest_eigenpairs(self.backend, self.stiffness, geometric, 1)
        except Unproven:
            raise CaseError("imperfection.shape", "the lowest buckling mode could not be found; give a shape") from None
        if not len(first.values) or most == 1:
            return first
        for count in _halved(min(self._count_below(geometric, CLOSE * first.values[0]), most)):
            with suppress(Unproven):  # Crowded modes may defeat the iteration, which then has fewer to find.
                return lowest_eigenpairs(self.backend, self.stiffness, geometric, count, first.values[0])
        return first

    def modes_of_lines(
        self, lines: "Held", geometric: csr_array, limit: float, most: int, reach: float = CLOSE
    ) -> Eigenpairs:
        """Return the same among the displacements that forces on the `rows` of `lines` cause.

        No wall can buckle by itself in those. That is Guyan's reduction, applied as a projection. A mode counts as
        close within the factor `reach` of the lowest, and beyond `CLOSE` only below the `limit`.
        """
        rows, size = lines.rows, self.stiffness.shape[0]
        assert rows is not None

        def work(vector: Array) -> Array:
            force = geometric @ lines.moved(rows @ vector)
            # The shift keeps the eigenvalues of remote modes from zero, where no relative tolerance could be met.
            return self.spring * (rows.T @ (rows @ lines.factor.solve(force))) + self.stiffness @ vector / limit

        operator, inverse = (LinearOperator((size, size), each, dtype=float) for each in (work, self.factor.solve))
        start = self.factor.solve(np.random.default_rng(0).standard_normal(size))
        rough = eigsh(operator, 1, self.stiffness, which="LA", v0=start, ncv=min(size, 12), tol=0.02, Minv=inverse)[0]
        if rough[0] < 2 / limit:
            return self._none()
        for count in (min(each, most, size - 1) for each in _COUNTS_OF_LINES[most > 1 :]):
            values, vectors = eigsh(operator, count, self.stiffness, which="LA", v0=start, tol=1e-5, Minv=inverse)
            values, vectors = values[::-1] - 1 / limit, vectors[:, ::-1]
            close = values >= min(values[0] / CLOSE, max(values[0] / reach, 1 / limit))
            if not close.all() or count == most:
                break
        return Eigenpairs(1 / values[close], lines.moved(rows @ vectors[:, close]))

    def _none(self) -> Eigenpairs:
        return Eigenpairs(np.empty(0), np.empty((self.stiffness.shape[0], 0)))

    def _count_below(self, geometric: csr_array, limit: float) -> int:
        """Count the modes below a factor by Sylvester's law. A singular matrix shows that there is one."""
        factor = self.backend.factorise(csr_array(self.stiffness - limit * geometric), rough=True)
        return 1 if factor is None else factor.negative_inertia


def _halved(count: int) -> Iterator[int]:
    while count > 1:
        yield count
        count //= 2
