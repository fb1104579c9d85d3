"""Matrices of a double series, summed from one-dimensional matrices.

The terms give only half of a quadratic form: its matrix is the sum of the terms plus that sum's transpose.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from platemodel.arrays import Array, Indices, Matrix

W, U, V = range(3)


class Term(NamedTuple):
    """The Kronecker product of `x` and `y`, between two of the fields W, U and V."""

    fields: tuple[int, int]
    x: Array
    y: Array


class Block(NamedTuple):
    """Entries between two fields, for each pair of functions along x and each pair along y."""

    fields: tuple[int, int]
    x_pairs: tuple[Indices, ...]
    y_pairs: tuple[Indices, ...]
    entries: Array


@dataclass(frozen=True, eq=False)
class Numbering:
    """The order of the coefficients: w, u and v in turn, each row by row along x. It also maps the unknowns to them."""

    shapes: tuple[tuple[int, int], ...]
    expansion: Matrix | None
    """The sparse map from the unknowns to all coefficients, or None if they are the same."""
    dense: bool

    def start(self, field: int) -> int:
        return sum(rows * columns for rows, columns in self.shapes[:field])

    @property
    def coefficients(self) -> int:
        return self.start(len(self.shapes))

    @property
    def size(self) -> int:
        return self.coefficients if self.expansion is None else int(self.expansion.shape[1])

    def split(self, coefficients: Array) -> list[Array]:
        """Split a vector of all coefficients into views, one table for each field."""
        return [
            coefficients[self.start(field) : self.start(field + 1)].reshape(shape)
            for field, shape in enumerate(self.shapes)
        ]

    def expand(self, unknowns: Array) -> list[Array]:
        return self.split(unknowns if self.expansion is None else self.expansion @ unknowns)

    def reduce(self, force: Array) -> Array:
        return force if self.expansion is None else force @ self.expansion

    def places(self, blocks: Sequence[Block]) -> tuple[Indices, Indices]:
        """Return the row and the column of each entry of the blocks, among all coefficients."""
        rows, columns = (
            np.concatenate(
                [
                    np.add.outer(
                        self.start(block.fields[side]) + block.x_pairs[side] * self.shapes[block.fields[side]][1],
                        block.y_pairs[side],
                    ).ravel()
                    for block in blocks
                ]
            )
            for side in (0, 1)
        )
        return rows, columns

    def matrix(self, terms: Iterable[Term], blocks: Sequence[Block] = ()) -> Matrix:
        """Assemble the symmetric matrix on the unknowns from the half that the terms and blocks give."""
        stacks = _stacks(terms)
        if self.dense and self.expansion is None:
            return self._dense(stacks, blocks)
        blocks = [*blocks, *(_block(fields, x, y) for fields, (x, y) in stacks.items())]
        half = sparse.csr_array((self.coefficients, self.coefficients))
        if blocks:
            half = sparse.csr_array((entries(blocks), self.places(blocks)), shape=half.shape)
        if self.expansion is not None:
            half = self.expansion.T.tocsr() @ half @ self.expansion
        whole = sparse.csr_array(half + half.T)
        whole.sort_indices()
        return whole.toarray() if self.dense else whole

    def _dense(self, stacks: dict[tuple[int, int], tuple[Array, Array]], blocks: Sequence[Block]) -> Array:
        m, n = self.shapes[W]
        if stacks:
            x, y = stacks[W, W]
            x, y = np.concatenate([x, x.transpose(0, 2, 1)]), np.concatenate([y, y.transpose(0, 2, 1)])
            # Stacked products land in their final order, which saves a copy of the whole matrix.
            whole = (x.transpose(1, 2, 0).copy()[:, None] @ y.transpose(1, 0, 2).copy()).reshape(m * n, m * n)
        else:
            whole = np.zeros((m * n, m * n))
        for block in blocks:
            rows, columns = self.places([block])
            whole[rows, columns] += block.entries.ravel()
            whole[columns, rows] += block.entries.ravel()
        return whole


def entries(blocks: Sequence[Block]) -> Array:
    return np.concatenate([block.entries.ravel() for block in blocks])


def _stacks(terms: Iterable[Term]) -> dict[tuple[int, int], tuple[Array, Array]]:
    groups = defaultdict(list)
    for term in terms:
        groups[term.fields].append(term)
    return {
        fields: (np.array([term.x for term in group]), np.array([term.y for term in group]))
        for fields, group in groups.items()
    }


def _block(fields: tuple[int, int], x: Array, y: Array) -> Block:
    x_pairs, y_pairs = np.nonzero(x.any(axis=0)), np.nonzero(y.any(axis=0))
    return Block(fields, x_pairs, y_pairs, x[:, x_pairs[0], x_pairs[1]].T @ y[:, y_pairs[0], y_pairs[1]])


class Scatter:
    """Adds blocks of one pattern to a constant matrix, again and again, keeping one sparsity pattern."""

    def __init__(self, numbering: Numbering, constant: Matrix, blocks: Sequence[Block]) -> None:
        assert numbering.expansion is not None
        size = numbering.size
        rows, columns = numbering.places(blocks)
        left = numbering.expansion[rows].tocoo()
        right = numbering.expansion[columns[left.row]].tocoo()
        row, column = left.col[right.row].astype(np.intp), right.col.astype(np.intp)
        self._source, self._weight = left.row[right.row], left.data[right.row] * right.data
        self._constant = constant
        self._target = row * size + column
        if numbering.dense:
            return
        half = sparse.csr_array((np.ones(len(row)), (row, column)), shape=(size, size))
        self._pattern = pattern = sparse.csr_array(half + half.T + abs(constant))
        pattern.sort_indices()
        where, known = pattern.tocoo(), constant.tocoo()
        keys = where.row.astype(np.intp) * size + where.col
        self._target = np.searchsorted(keys, self._target)
        self._transposed = np.argsort(where.col, kind="stable")
        self._base = np.zeros(len(keys))
        self._base[np.searchsorted(keys, known.row.astype(np.intp) * size + known.col)] = known.data

    def __call__(self, blocks: Sequence[Block]) -> Matrix:
        added = entries(blocks)[self._source] * self._weight
        if isinstance(self._constant, np.ndarray):
            half = np.bincount(self._target, added, self._constant.size).reshape(self._constant.shape)
            return half + half.T + self._constant
        half = np.bincount(self._target, added, len(self._base))
        pattern = self._pattern
        data = half + half[self._transposed] + self._base
        return sparse.csr_array((data, pattern.indices, pattern.indptr), shape=pattern.shape)
