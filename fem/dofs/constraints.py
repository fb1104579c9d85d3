"""Exact elimination of linear constraints, as a sparse map from the free DOFs to all of them."""

from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import qr
from scipy.sparse import csr_array, eye_array

from platemodel.arrays import Array, Indices

# Rows and DOFs are scaled to order one, so anything smaller is the remainder of a repeated constraint.
_REDUNDANT = 1e-7


@dataclass
class Constraints:
    """Homogeneous equations on `size` DOFs. Equations of different groups may share only the `shared` DOFs."""

    size: int
    shared: int = 0
    """How many of the last DOFs any group may use."""
    _groups: list[Indices] = field(default_factory=list)
    _columns: list[Indices] = field(default_factory=list)
    _values: list[Array] = field(default_factory=list)

    def add(self, groups: Indices, columns: Indices, values: Array | float = 1.0) -> None:
        """Add one equation for each row of the (equations, terms) DOFs `columns`, with the coefficients `values`."""
        if len(groups):
            self._groups.append(groups)
            self._columns.append(columns)
            self._values.append(np.broadcast_to(values, columns.shape))

    def residual(self, vectors: Array) -> Array:
        """Return the (equations, k) residuals of (size, k) vectors."""
        parts = [np.einsum("et,etk->ek", v, vectors[c]) for c, v in zip(self._columns, self._values, strict=True)]
        return np.vstack([np.zeros((0, vectors.shape[1])), *parts])

    def shared_columns(self) -> csr_array:
        """Return the (equations, shared) coefficients of the shared DOFs."""
        starts = np.cumsum(np.concatenate([[0], *(np.full(len(each), each.shape[1]) for each in self._columns)]))
        columns, values = (np.concatenate([each.ravel() for each in part]) for part in (self._columns, self._values))
        return csr_array((values, columns, starts), (len(starts) - 1, self.size))[:, self.size - self.shared :]

    def eliminate(self) -> tuple[csr_array, Indices]:
        """Return the (size, free) map from the free DOFs to all of them, and the DOF that each free one equals."""
        if not self._groups:
            return _substitution(self.size, np.empty(0, np.intp), np.empty((0, 0), np.intp), np.empty((0, 0)))
        blocks, columns = self._dense_blocks()
        first_shared = self.size - self.shared
        pivots = _row_reduce(blocks, columns < first_shared)
        group, row = np.nonzero(pivots >= 0)
        expansion, free = _substitution(
            self.size, columns[group, pivots[group, row]], columns[group], blocks[group, row]
        )

        group, row = np.nonzero((pivots < 0) & (np.abs(blocks).max(axis=2) > _REDUNDANT))
        if not len(group):
            return expansion, free
        # What remains ties shared DOFs to each other, as where two constrained edges meet.
        rest = Constraints(len(free))
        is_shared = columns[group] >= first_shared
        places = np.where(is_shared, columns[group] - self.size + len(free), len(free) - 1)
        rest.add(np.zeros_like(group), places, blocks[group, row] * is_shared)
        second, kept = rest.eliminate()
        return expansion @ second, free[kept]

    def _dense_blocks(self) -> tuple[Array, Indices]:
        """Return the equations as (groups, rows, columns) blocks padded with zeros, and the DOF in each column."""
        _, row_group = np.unique(np.concatenate(self._groups), return_inverse=True)
        terms = np.concatenate([np.full(len(c), c.shape[1]) for c in self._columns])
        row = np.repeat(np.arange(len(row_group)), terms)
        dof = np.concatenate([c.ravel() for c in self._columns])
        keys, term_key = np.unique(row_group[row] * self.size + dof, return_inverse=True)
        key_group, key_unknown = np.divmod(keys, self.size)
        local_row, local_column = _rank_within(row_group), _rank_within(key_group)
        blocks = np.zeros((row_group.max() + 1, local_row.max() + 1, local_column.max() + 1))
        values = np.concatenate([v.ravel() for v in self._values])
        np.add.at(blocks, (row_group[row], local_row[row], local_column[term_key]), values)
        columns = np.zeros((len(blocks), blocks.shape[2]), dtype=np.intp)
        columns[key_group, local_column] = key_unknown
        return blocks, columns


def allowed_movements(misfit: Array, rigid: Array) -> Array:
    """Return the combinations of (DOFs, k) `rigid` movements that meet equations with these residuals, `misfit`."""
    squares, movements = np.linalg.eigh(misfit.T @ misfit / max(len(misfit), 1))
    return rigid @ movements[:, squares < 1e-9]


def pins_against(movements: Array) -> Indices:
    """Choose one DOF to fix for each rigid movement. Balanced loads leave these pins unloaded."""
    if not movements.size:
        return np.empty(0, dtype=np.intp)
    return qr(movements.T, mode="r", pivoting=True)[1][: movements.shape[1]]


def satisfying(rows: Array) -> tuple[csr_array, Indices]:
    """Eliminate a few independent equations that each span many DOFs. The result is as `Constraints.eliminate`'s."""
    size = rows.shape[1]
    bound = qr(rows, mode="r", pivoting=True)[1][: len(rows)] if len(rows) else np.empty(0, np.intp)
    free = np.delete(np.arange(size), bound)
    weights = -np.linalg.solve(rows[:, bound], rows[:, free])
    equation, term = np.nonzero(np.abs(weights) > 1e-14)
    places = np.concatenate([free, bound[equation]]), np.concatenate([np.arange(len(free)), term])
    return csr_array((np.concatenate([np.ones(len(free)), weights[equation, term]]), places), (size, len(free))), free


def null_space(equations: csr_array) -> tuple[csr_array, Indices]:
    """Eliminate equations of order one that are mostly short, but fall into no small groups.

    The result is as `Constraints.eliminate`'s. Each round solves as many of the shortest equations as it can, each for
    one DOF that the others of that round do not contain.
    """
    size = equations.shape[1]
    basis, kept = csr_array(eye_array(size)), np.arange(size)
    while True:
        equations.data[np.abs(equations.data) < _REDUNDANT] = 0
        equations.eliminate_zeros()
        if not equations.nnz:
            return basis, kept
        counts = np.diff(equations.indptr)
        equations = equations[np.argsort(counts, kind="stable")[np.count_nonzero(counts == 0) :]]
        equations.sort_indices()
        rows = equations[: np.count_nonzero((counts > 0) & (counts <= 4 * counts[counts > 0].min()))]
        row = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
        sizes = np.abs(rows.data)
        large = np.flatnonzero(sizes >= np.maximum.reduceat(sizes, rows.indptr[:-1])[row] / 2)
        pivots = large[np.diff(row[large], prepend=-1) > 0]
        solver = np.full(len(kept), -1)
        solver[rows.indices[pivots[::-1]]] = row[pivots[::-1]]
        chosen, other = solver[rows.indices[pivots]] == row[pivots], solver[rows.indices]
        chosen[np.maximum(row, other)[chosen[row] & (other >= 0) & (other != row)]] = False
        bound, terms = rows.indices[pivots], np.setdiff1d(np.flatnonzero(chosen[row]), pivots, assume_unique=True)
        is_free = np.ones(len(kept), dtype=bool)
        is_free[bound[chosen]] = False
        free, number = np.flatnonzero(is_free), np.cumsum(is_free) - 1
        values = np.concatenate([np.ones(len(free)), -rows.data[terms] / rows.data[pivots[row[terms]]]])
        places = np.concatenate([free, bound[row[terms]]]), number[np.concatenate([free, rows.indices[terms]])]
        substitution = csr_array((values, places), (len(kept), len(free)))
        equations, basis, kept = equations @ substitution, basis @ substitution, kept[free]


def _rank_within(groups: Indices) -> Indices:
    order = np.argsort(groups, kind="stable")
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return rank


def _row_reduce(blocks: Array, eligible: np.ndarray) -> Indices:
    """Reduce all blocks in place by Gauss-Jordan with complete pivoting, and return each row's pivot column, or -1."""
    pivots = np.full(blocks.shape[:2], -1)
    active = np.arange(len(blocks))
    while True:
        sizes = np.abs(blocks[active]) * eligible[active, None, :] * (pivots[active] < 0)[:, :, None]
        sizes = sizes.reshape(len(active), -1)
        going = sizes.max(axis=1) > _REDUNDANT
        active = active[going]
        if not len(active):
            blocks[np.abs(blocks) < 1e-14] = 0
            return pivots
        row, column = np.divmod(sizes[going].argmax(axis=1), blocks.shape[2])
        unit = blocks[active, row] / blocks[active, row, column][:, None]
        blocks[active] -= blocks[active, :, column][:, :, None] * unit[:, None, :]
        blocks[active, row] = unit
        pivots[active, row] = column


def _substitution(size: int, bound: Indices, columns: Indices, rows: Array) -> tuple[csr_array, Indices]:
    """Return the map from the free DOFs, and those DOFs, for reduced equations that each give one `bound` DOF."""
    is_free = np.ones(size, dtype=bool)
    is_free[bound] = False
    free, number = np.flatnonzero(is_free), np.cumsum(is_free) - 1
    equation, term = np.nonzero((rows != 0) & is_free[columns])
    values = np.concatenate([np.ones(len(free)), -rows[equation, term]])
    places = np.concatenate([free, bound[equation]]), number[np.concatenate([free, columns[equation, term]])]
    return csr_array((values, (places[0].astype(np.int32), places[1].astype(np.int32))), (size, len(free))), free
