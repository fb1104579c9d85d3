"""The fronts of a multifrontal factorisation (Duff and Reid, 1983), which depend on the pattern alone.

A front eliminates some consecutive unknowns, its pivots. Its rows are those and the later unknowns that they touch.
What it leaves on the latter is its update matrix, which is added to its parent's front.
"""

from typing import NamedTuple

import numpy as np

from platemodel.arrays import Integers
from platemodel.kernels.compiling import compiled
from stiffplate.linalg.multifrontal.ordering import ordered_groups

# Three costs, in units of the time to pass on one entry of an update matrix: that of a front however small it is, that
# of a stored zero in the solves, and that of a stored zero in the elimination for each row of its front.
_FRONT_COST, _ZERO_COST, _ZERO_COST_PER_ROW = 500, 6, 0.08
# A child with more pivots than this is kept apart from a parent that has other children, so that cores can share them.
_WIDE = 48


class Fronts(NamedTuple):
    """The structure of all fronts, in an order in which each subtree is consecutive and ends with its root.

    Each `*_starts` array has the offset of every front, and then the total.
    """

    order: Integers
    """The unknowns in the order of elimination. `rows` holds positions in this order."""
    parents: Integers
    """The parent of each front. For a root it is the number of fronts."""
    pivot_starts: Integers
    row_starts: Integers
    rows: Integers
    in_parent: Integers
    """For each of the `rows` that is not a pivot, its position among the parent's rows."""
    panel_starts: Integers
    """Where each front's columns start in the factor."""
    entry_starts: Integers
    sources: Integers
    """The entries of the matrix that each front takes."""
    places: Integers
    """Where each of the `sources` goes in its front's panel."""


def analyse(starts: Integers, columns: Integers) -> Fronts:
    """Find the fronts for the CSR pattern of a symmetric matrix, with both triangles stored."""
    group, graph = ordered_groups(starts, columns)
    graph_starts, neighbours = graph.indptr.astype(np.int32), graph.indices.astype(np.int32)
    front_of_group, parents, heights = _amalgamated(graph_starts, neighbours, np.bincount(group))
    front = front_of_group[group]
    order = np.lexsort((group, front))
    place = np.argsort(order).astype(np.int32)
    widths = np.bincount(front)
    pivot_starts, row_starts, panel_starts = (
        np.append(0, np.cumsum(sizes)) for sizes in (widths, heights, widths * heights)
    )
    # A group's unknowns are consecutive in the order, so its first place and its size give them all.
    firsts = np.unique(group[order], return_index=True)[1]
    spans = np.argsort(firsts), firsts, firsts + np.bincount(group)
    rows = _ascending_rows(graph_starts, neighbours, front_of_group, *spans, parents, row_starts)
    maps = _maps(starts, columns, order, place, parents, pivot_starts, row_starts, rows)
    in_parent, entry_starts, sources, places = maps
    return Fronts(
        order, parents, pivot_starts, row_starts, rows, in_parent, panel_starts, entry_starts, sources, places
    )


@compiled
def _amalgamated(starts: Integers, neighbours: Integers, weights: Integers) -> tuple[Integers, Integers, Integers]:
    """Merge the groups into fronts. Return each group's front, and each front's parent and number of rows."""
    count = len(weights)
    parent, visited, below = np.empty(count + 1, np.int64), np.empty(count, np.int64), np.zeros(count, np.int64)
    children = np.zeros(count + 1, np.int64)
    # The factor's row of a group is the part of the elimination tree between its neighbours and itself (Liu, 1990).
    for row in range(count):
        parent[row], visited[row] = count, row
        for node in neighbours[starts[row] : starts[row + 1]]:
            while node < row and visited[node] != row:
                if parent[node] == count:
                    parent[node] = row
                    children[row] += 1
                visited[node] = row
                below[node] += weights[row]
                node = parent[node]

    # A child joins its parent's front if the zeros that this stores cost less than a front of its own.
    width, merged, subtree = weights.copy(), np.zeros(count, np.bool_), np.zeros(count + 1, np.int64)
    for node in range(count):
        above = parent[node]
        if above < count and (width[node] <= _WIDE or children[above] == 1):
            height = width[above] + below[above]
            cost = width[node] * (height - below[node]) * (_ZERO_COST + _ZERO_COST_PER_ROW * height)
            merged[node] = cost < _FRONT_COST + below[node] ** 2 / 2
        if merged[node]:
            width[above] += width[node]
        else:
            subtree[node] += 1
        subtree[above] += subtree[node]

    # From the roots down, each subtree takes the last numbers that its parent's has left.
    total = subtree[count]
    front, unused = np.empty(count + 1, np.int64), np.empty(total + 1, np.int64)
    parents, heights = np.empty(total, np.int64), np.empty(total, np.int64)
    front[count] = unused[total] = total
    for node in range(count - 1, -1, -1):
        above = front[parent[node]]
        if merged[node]:
            front[node] = above
        else:
            number = front[node] = unused[above] - 1
            unused[above] -= subtree[node]
            unused[number], parents[number], heights[number] = number, above, width[node] + below[node]
    return front[:count], parents, heights


@compiled
def _ascending_rows(
    starts: Integers,
    neighbours: Integers,
    front: Integers,
    groups: Integers,
    firsts: Integers,
    ends: Integers,
    parents: Integers,
    row_starts: Integers,
) -> Integers:
    """Return each front's rows in ascending order.

    Each of the `groups` in turn adds its places, from `firsts` to `ends`, to the fronts that have them as rows.
    """
    rows, filled, visited = np.empty(row_starts[-1], np.int32), row_starts.copy(), np.empty(len(parents), np.int64)
    visited[:] = -1
    for group in groups:
        for entry in range(starts[group] - 1, starts[group + 1]):
            node = front[group if entry < starts[group] else neighbours[entry]]
            while node <= front[group] and visited[node] != group:
                visited[node] = group
                for place in range(firsts[group], ends[group]):
                    rows[filled[node]] = place
                    filled[node] += 1
                node = parents[node]
    return rows


@compiled
def _maps(
    starts: Integers,
    columns: Integers,
    order: Integers,
    place: Integers,
    parents: Integers,
    pivot_starts: Integers,
    row_starts: Integers,
    rows: Integers,
) -> tuple[Integers, Integers, Integers, Integers]:
    """Return the arrays `in_parent`, `entry_starts`, `sources` and `places` of `Fronts`."""
    count = len(parents)
    in_parent, local = np.zeros(len(rows), np.int32), np.empty(len(order), np.int32)
    entry_starts = np.zeros(count + 1, np.int64)
    sources, places = np.empty(len(columns) + 1, np.int32), np.empty(len(columns) + 1, np.int32)
    taken = 0
    for front in range(count):
        first, height = row_starts[front], row_starts[front + 1] - row_starts[front]
        width = pivot_starts[front + 1] - pivot_starts[front]
        for row in range(height):
            local[rows[first + row]] = row
        for column in range(width):
            pivot = pivot_starts[front] + column
            for entry in range(starts[order[pivot]], starts[order[pivot] + 1]):
                row = place[columns[entry]]
                sources[taken], places[taken] = entry, column * height + local[row]
                taken += row >= pivot
        entry_starts[front + 1] = taken
        theirs = 0
        for row in range(first + width, first + height):
            while rows[row_starts[parents[front]] + theirs] != rows[row]:
                theirs += 1
            in_parent[row] = theirs
    return in_parent, entry_starts, sources[:taken], places[:taken]
