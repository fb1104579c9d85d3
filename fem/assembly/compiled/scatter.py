"""The tangent's sparsity pattern, with the place in it of every entry of every element matrix.

Elements are summed into a triangle: the entries on and above the diagonal, by rows, with the diagonal halved.
"""

import weakref
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from platemodel.arrays import Array, Integers, Packed
from platemodel.kernels.compiling import compiled


class Scatter(NamedTuple):
    """For one block. A term gives one of an element's DOFs a multiple of a free one. `*_starts` are by element."""

    term_starts: Integers
    term_dofs: Integers
    """Numbered within the element."""
    term_weights: Array
    pair_starts: Integers
    places: Integers
    """In the triangle, for each of an element's terms with itself and with each later one."""

    @classmethod
    def apart(cls, count: int, chosen: Integers, size: int) -> "Scatter":
        """Return the scatter that gives each of the `chosen` among `count` elements of `size` DOFs its own triangle."""
        pairs, pair_starts = size * (size + 1) // 2, np.zeros(count, np.int64)
        pair_starts[chosen] = pairs * np.arange(len(chosen))
        dofs, places = np.tile(np.arange(size, dtype=np.uint32), count), np.arange(len(chosen) * pairs, dtype=np.uint32)
        return cls(size * np.arange(count + 1), dofs, np.ones(count * size), pair_starts, places)


Adder = Callable[[Integers, Array, Scatter], None]
"""Adds the matrices of some elements of a block to a triangle."""


class ScatterPattern:
    """`batches` hold each block's (elements, DOFs) numbers."""

    def __init__(self, expansion: csr_array, batches: Sequence[Integers]) -> None:
        size = self._size = expansion.shape[1]
        terms = [expansion[dofs.ravel()] for dofs in batches]
        self._incidence = [
            csr_array((np.ones(rows.nnz, dtype=bool), rows.indices, rows.indptr[:: dofs.shape[1]]), (len(dofs), size))
            for rows, dofs in zip(terms, batches, strict=True)
        ]
        incidence = vstack([csr_array((0, size), dtype=bool), *self._incidence], format="csr")
        term_starts, free = incidence.indptr.astype(np.int64), incidence.indices.astype(np.int64)
        counts = np.diff(term_starts)
        pair_starts = np.append(0, np.cumsum(counts * (counts + 1) // 2))
        by_dof = np.argsort(free, kind="stable")
        owners = np.repeat(np.arange(incidence.shape[0]), np.diff(term_starts))
        self._starts, self._indices, places = _pattern(size, by_dof, owners, free, term_starts, pair_starts)
        self._in_triangle, self._diagonal = _triangle(self._starts, self._indices, places)
        self._triangle_size = (len(self._indices) + len(self._diagonal)) // 2
        self._spare: list[Array] = []
        firsts = np.cumsum([0, *map(len, batches)])
        self.scatters = [
            Scatter(
                rows.indptr[:: dofs.shape[1]].astype(np.int64),
                np.repeat(np.arange(dofs.size) % dofs.shape[1], np.diff(rows.indptr)).astype(np.uint32),
                rows.data.astype(float),
                pair_starts[first : first + len(dofs)],
                places,
            )
            for rows, dofs, first in zip(terms, batches, firsts, strict=False)
        ]

    def room(self) -> Array:
        """For a triangle, in the memory of one that is no longer in use: fresh pages cost as much as the sums."""
        memory = self._spare.pop() if self._spare else np.empty(self._triangle_size)
        data = np.frombuffer(memory.data)  # Every view of this keeps it alive, and not `memory` alone.
        weakref.finalize(data, self._spare.append, memory)
        return data

    def matrix(self, triangle: Array) -> Packed:
        """It takes the `triangle` over."""
        triangle[self._diagonal] *= 2
        return Packed(triangle, self._in_triangle, self._indices, self._starts)

    def without_zeros(self, triangle: Array) -> csr_array:
        """As `matrix`, but whole."""
        arrays = _nonzero(self.matrix(triangle).data, self._in_triangle, self._indices, self._starts)
        return csr_array(arrays, shape=(self._size, self._size))

    def shares(self, parts: Sequence[Integers], count: int) -> list[list[Integers]]:
        """For each of `count` cores, and then for none, the elements of each block that it adds to the matrix.

        `parts` give the core that each element would go to. It goes to none if it has a row in common with an element
        of a lower one.
        """
        lowest = np.full(self._size, count)
        for core in reversed(range(count)):
            for incidence, part in zip(self._incidence, parts, strict=True):
                lowest[incidence[np.flatnonzero(part == core)].indices] = core
        chosen = []
        for incidence, part in zip(self._incidence, parts, strict=True):
            element = np.repeat(np.arange(len(part)), np.diff(incidence.indptr))
            chosen.append(part.copy())
            chosen[-1][element[lowest[incidence.indices] != part[element]]] = count
        return [[np.flatnonzero(part == core) for part in chosen] for core in range(count + 1)]


@compiled
def _pattern(
    size: int, by_dof: Integers, owners: Integers, free: Integers, term_starts: Integers, pair_starts: Integers
) -> tuple[Integers, Integers, Integers]:
    """The rows' starts, their ascending columns, and the pairs' entries. `by_dof` orders the terms by free DOF."""
    starts, latest = np.zeros(size + 1, np.int32), np.empty(size, np.int32)
    latest[:] = -1
    for term in by_dof:
        column, element = free[term], owners[term]
        for row in free[term_starts[element] : term_starts[element + 1]]:
            starts[row + 1] += latest[row] != column
            latest[row] = column
    for row in range(size):
        starts[row + 1] += starts[row]
    # Each column in turn is appended to its rows, which sorts them.
    columns, places, ends = np.empty(starts[size], np.int32), np.empty(pair_starts[-1], np.uint32), starts - 1
    latest[:] = -1
    for term in by_dof:
        column, element = free[term], owners[term]
        rows = free[term_starts[element] : term_starts[element + 1]]
        later, place = term - term_starts[element], pair_starts[element] + term - term_starts[element]
        for k in range(len(rows)):
            row = np.uint64(rows[k])
            ends[row] += latest[row] != column
            latest[row] = columns[np.uint32(ends[row])] = column
            if k <= later:
                places[np.uint64(place)] = ends[row]
                place += len(rows) - k - 1
    return starts, columns, places


@compiled
def _triangle(starts: Integers, columns: Integers, places: Integers) -> tuple[Integers, Integers]:
    """Each entry's place in the triangle, and those of the diagonal. It takes `places` to the triangle too."""
    in_triangle, diagonal, below = np.empty(len(columns), np.uint32), np.empty(len(starts), np.int64), starts.copy()
    count = filled = 0
    for row in range(len(starts) - 1):
        # The rows above have filled this one up to its diagonal.
        if below[row] < starts[row + 1]:
            diagonal[filled] = count
            filled += 1
        for entry in range(np.uint64(below[row]), np.uint64(starts[row + 1])):
            column = np.uint32(columns[entry])
            in_triangle[entry] = in_triangle[np.uint32(below[column])] = count
            below[column] += 1
            count += 1
    for pair in range(len(places)):
        places[pair] = in_triangle[places[pair]]
    return in_triangle, diagonal[:filled]


@compiled
def _nonzero(
    triangle: Array, places: Integers, columns: Integers, starts: Integers
) -> tuple[Array, Integers, Integers]:
    """The data, columns and starts of the rows."""
    room = 1
    for value in triangle:
        room += 2 * (value != 0)
    data, kept, ends, count = np.empty(room), np.empty(room, np.int32), np.zeros(len(starts), np.int32), np.uint64(0)
    for row in range(len(starts) - 1):
        for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            data[count], kept[count] = triangle[places[entry]], columns[entry]
            count += np.uint64(data[count] != 0)
        ends[row + 1] = count
    return data[:count], kept[:count], ends
