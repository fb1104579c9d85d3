"""How the ranks hold a vector, and the few operations on it that need more than one rank.

A rank has a *local* vector: the entries that it owns, and copies of its neighbours' that its elements touch (ghosts).
Entries after those of the DOFs, such as a load factor, are the same on all ranks. All else that the drivers do to a
vector is entry by entry, and so the same code for a local vector as for a whole one.
"""

from collections.abc import Callable
from typing import Any, Protocol

from scipy.sparse import issparse

from platemodel.arrays import Array, Matrix


class Distribution(Protocol):
    """The way in which vectors are spread over the ranks.

    Every method but `whole_size` and `local` is collective. Several vectors may be given as columns.
    """

    def whole_size(self, local_size: int) -> int: ...

    def assemble(self, terms: Array) -> Array:
        """Sum all ranks' terms, and return this rank's local vector of the sum."""

    def dot(self, first: Array, second: Array) -> Any:
        """Return `first @ second` of the whole vectors, given their local parts."""

    def synchronised(self, vector: Array) -> Array:
        """Return the vector with each copy of an entry set to its owner's, since BLAS may round them differently."""

    def local(self, whole: Array) -> Array: ...

    def whole(self, local: Array) -> Array:
        """Gather the whole vector on every rank."""

    def on_first_rank(self, local: Array) -> Array:
        """Gather the whole vector on the first rank. What the other ranks get has no meaning."""

    def dense(self, terms: Matrix) -> Array:
        """Sum all ranks' terms of a tiny matrix into a dense array on every rank."""


class Replicated:
    """The `Distribution` in which every rank holds whole vectors, as a single process does."""

    def __init__(self, allreduce_sum: Callable[[Array], Array] = lambda terms: terms) -> None:
        self._allreduce_sum = allreduce_sum

    def assemble(self, terms: Array) -> Array:
        return self._allreduce_sum(terms)

    def whole_size(self, local_size: int) -> int:
        return local_size

    def dot(self, first: Array, second: Array) -> Any:
        return first @ second

    def synchronised(self, vector: Array) -> Array:
        return vector

    def local(self, whole: Array) -> Array:
        return whole

    def whole(self, local: Array) -> Array:
        return local

    def on_first_rank(self, local: Array) -> Array:
        return local

    def dense(self, terms: Matrix) -> Array:
        return self.assemble(terms.toarray() if issparse(terms) else terms)
