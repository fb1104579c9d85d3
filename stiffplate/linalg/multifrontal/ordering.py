"""An order of elimination that keeps the fill small, found on groups of unknowns with nearly the same neighbours."""

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array
from scipy.sparse.linalg import spilu

from platemodel.arrays import Integers
from platemodel.kernels.compiling import compiled

# A row joins a group if it has this fraction of its columns. It may lack a few, since sparse sums drop exact zeros.
_ALIKE = 0.75
# With fewer groups than this, minimum degree is as good as nested dissection, and is found sooner.
_DISSECT_FROM = 2500
# The imbalance that METIS may leave between two halves, in thousandths. Each half may go to a core.
_IMBALANCE = 30


@compiled
def _groups(starts: Integers, columns: Integers, longest_first: Integers) -> tuple[Integers, Integers]:
    """Return each row's group, and each group's leading row, which has every column that the others have."""
    size = len(starts) - 1
    group, seen, leaders = np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.int32)
    group[:] = seen[:] = -1
    count = 0
    for leader in longest_first:
        if group[leader] >= 0:
            continue
        neighbours = columns[starts[leader] : starts[leader + 1]]
        for column in neighbours:
            seen[column] = count
        group[leader], leaders[count] = count, leader
        for row in neighbours:
            if group[row] < 0 and starts[row + 1] - starts[row] >= _ALIKE * len(neighbours):
                entry = starts[row]
                while entry < starts[row + 1] and seen[columns[entry]] == count:
                    entry += 1
                if entry == starts[row + 1]:
                    group[row] = count
        count += 1
    return group, leaders[:count]


def ordered_groups(starts: Integers, columns: Integers) -> tuple[Integers, csr_array]:
    """Return each unknown's group, numbered in the order of elimination, and the groups' graph, for a CSR pattern."""
    size = len(starts) - 1
    group, leaders = _groups(starts, columns, np.argsort(-np.diff(starts), kind="stable"))
    count = len(leaders)
    membership = csr_array((np.ones(size, dtype=bool), group, np.arange(size + 1, dtype=np.int32)), (size, count))
    pattern = csr_array((np.ones(len(columns), dtype=bool), columns, starts), (size, size))
    graph = pattern[leaders] @ membership
    graph = csr_array(graph + graph.T)
    graph.data[graph.indices == np.repeat(np.arange(count), np.diff(graph.indptr))] = False
    graph.eliminate_zeros()
    order = _dissection(graph, np.bincount(group)) if count >= _DISSECT_FROM else None
    order = _minimum_degree(graph) if order is None else order
    number = np.argsort(order).astype(np.int32)
    graph = graph[order]
    return number[group], csr_array((graph.data, number[graph.indices], graph.indptr), graph.shape)


def _dissection(graph: csr_array, weights: Integers) -> Integers | None:
    try:
        import pymetis
    except ImportError:  # it has no wheel for Windows, for Linux on ARM, or for the newest Python
        return None
    adjacency = pymetis.CSRAdjacency(graph.indptr.astype(np.int64), graph.indices.astype(np.int64))
    options = pymetis.Options(ufactor=_IMBALANCE, compress=0)
    return np.array(pymetis.nested_dissection(adjacency, vweights=weights, options=options)[0])


def _minimum_degree(graph: csr_array) -> Integers:
    """Return SuperLU's minimum degree ordering of a graph.

    SciPy gives it only with a factor, so this asks for an incomplete one that keeps little.
    """
    dominant = csc_array(graph + diags_array(np.full(graph.shape[0], float(graph.shape[0]))))
    dominant.indices, dominant.indptr = dominant.indices.astype(np.intc), dominant.indptr.astype(np.intc)
    options = {"SymmetricMode": True}
    factor = spilu(dominant, 1.0, 1, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, panel_size=1, options=options)
    return np.argsort(factor.perm_c)
