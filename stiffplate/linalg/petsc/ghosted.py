"""Vectors of which each rank holds its own entries and their ghosts, and exchanges only those with its neighbours."""

from functools import cached_property
from math import prod
from typing import Any

import numpy as np

from platemodel.arrays import Array, Indices, Mask, Matrix
from platemodel.errors import CaseError
from stiffplate.linalg.petsc.library import load

_TAG = 4


class Ghosted:
    """The `Distribution` in which this rank holds the ascending `dofs`, of `size` in all.

    A DOF belongs to the last rank that touches it, which by default is the last that holds it.
    """

    def __init__(self, comm: Any, size: int, dofs: Indices, touched: Mask | None = None) -> None:
        self.comm, self.size, self._dofs, self._mpi = comm, size, dofs, load()[0]
        if len(sizes := set(comm.allgather(size))) > 1:
            raise CaseError("plate", f"the ranks made different meshes, of {min(sizes)} to {max(sizes)} unknowns")
        owners = np.zeros(size, np.int32)
        owners[dofs if touched is None else dofs[touched]] = comm.rank
        comm.Allreduce(self._mpi.IN_PLACE, owners, self._mpi.MAX)
        owners = owners[dofs]
        self.owned, self._ghosts = np.flatnonzero(owners == comm.rank), np.flatnonzero(owners != comm.rank)
        self.counts = np.array(comm.allgather(len(self.owned)))
        by_owner = np.split(np.argsort(owners, kind="stable"), np.bincount(owners, minlength=comm.size).cumsum()[:-1])
        by_owner[comm.rank] = self.owned[:0]
        wanted = comm.alltoall([dofs[places] for places in by_owner])
        # For each neighbouring rank: the ghosts here that it owns, and the entries here of which it has ghosts.
        self._borrowed = {rank: places for rank, places in enumerate(by_owner) if len(places)}
        self._lent = {rank: np.searchsorted(dofs, numbers) for rank, numbers in enumerate(wanted) if len(numbers)}

    def _exchange(self, vector: Array, sent: dict[int, Indices], due: dict[int, Indices]) -> dict[int, Array]:
        outgoing = {rank: np.ascontiguousarray(vector[places]) for rank, places in sent.items()}
        incoming = {rank: np.empty((len(places), *vector.shape[1:])) for rank, places in due.items()}
        requests = [self.comm.Irecv(values, rank, _TAG) for rank, values in incoming.items()]
        requests += [self.comm.Isend(values, rank, _TAG) for rank, values in outgoing.items()]
        self._mpi.Request.Waitall(requests)
        return incoming

    def _update_ghosts(self, vector: Array) -> Array:
        for rank, values in self._exchange(vector, self._lent, self._borrowed).items():
            vector[self._borrowed[rank]] = values
        return vector

    def from_owned(self, values: Array) -> Array:
        """Return the local vector, ghosts included, from the entries that each rank owns."""
        vector = np.empty(len(self._dofs))
        vector[self.owned] = values
        return self._update_ghosts(vector)

    def whole_size(self, local_size: int) -> int:
        return self.size

    def assemble(self, terms: Array) -> Array:
        total = np.array(terms, dtype=float)
        for rank, values in self._exchange(total, self._borrowed, self._lent).items():
            total[self._lent[rank]] += values
        return self._update_ghosts(total)

    def dot(self, first: Array, second: Array) -> Any:
        once = second.copy()
        once[self._ghosts] = 0
        if self.comm.rank:
            once[len(self._dofs) :] = 0
        total = np.array(first @ once, order="C")
        self.comm.Allreduce(self._mpi.IN_PLACE, total.reshape(-1))
        return total[()]

    def synchronised(self, vector: Array) -> Array:
        self.comm.Bcast(vector[len(self._dofs) :])
        return self._update_ghosts(vector)

    def local(self, whole: Array) -> Array:
        return np.concatenate([whole[self._dofs], whole[self.size :]])

    def whole(self, local: Array) -> Array:
        whole = self.on_first_rank(local)
        if self.comm.rank:
            whole = np.empty((self.size + len(local) - len(self._dofs), *local.shape[1:]))
        self.comm.Bcast(whole)
        return whole

    def on_first_rank(self, local: Array) -> Array:
        order, values = self._order, self._gathered(local[self.owned])
        if self.comm.rank:
            return values
        whole = np.concatenate([np.zeros((self.size, *local.shape[1:])), local[len(self._dofs) :]])
        whole[order] = values
        return np.ascontiguousarray(whole)

    @cached_property
    def _order(self) -> Indices:
        return self._gathered(self._dofs[self.owned])

    def _gathered(self, rows: np.ndarray) -> np.ndarray:
        """Gather on the first rank every rank's rows for its own entries, one rank after the other."""
        every = np.empty((0 if self.comm.rank else self.counts.sum(), *rows.shape[1:]), rows.dtype)
        counts = self.counts * prod(rows.shape[1:])
        self.comm.Gatherv(np.ascontiguousarray(rows), None if self.comm.rank else (every, counts))
        return every

    def dense(self, terms: Matrix) -> Array:
        whole = np.zeros((self.size, self.size))
        whole[np.ix_(self._dofs, self._dofs)] = terms.toarray()
        self.comm.Allreduce(self._mpi.IN_PLACE, whole)
        return whole
