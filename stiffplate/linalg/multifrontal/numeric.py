"""The elimination of a run of fronts, as L S L^T with S = +1 or -1 and without pivoting.

A front's panel holds its columns of L, one after the other, with the inverse of the diagonal on the diagonal. Its
update matrix lies by columns in a stack. Only lower triangles mean anything.
"""

import numpy as np
from numpy.typing import NDArray

from platemodel.arrays import Array, Integers
from platemodel.kernels.columns import add_columns
from platemodel.kernels.compiling import compiled_in_place
from platemodel.kernels.tiles import ADDS, SETS, UPPER, WHOLE, product

# A panel is eliminated in blocks of _BLOCK columns, and each block in strips of _STRIP columns.
_BLOCK, _STRIP = 64, 4
# A product takes _DEPTH columns and _ROWS rows of a panel at a time, which stay in the cache.
_DEPTH, _ROWS = 128, 256


@compiled_in_place
def _subtract_columns(
    panel: Array, signs: Array, since: int, until: int, first: int, last: int, target: tuple[int, int], adds: int
) -> None:
    """Subtract the update of the panel's columns `since` to `until` from the front's columns `first` to `last`.

    `target` is the address of the diagonal entry of column `first`, and the stride between the target's columns.
    """
    height, address = panel.shape[1], np.int64(panel.ctypes.data)
    for start in range(since, until, _DEPTH):
        keeps = adds if start == since else ADDS
        source, depth = address + 8 * (start * height + first), min(_DEPTH, until - start)
        for row in range(0, height - first, _ROWS):
            rows, at = min(_ROWS, height - first - row), source + 8 * row
            beside, upon = min(row, last - first), min(rows, last - first - row)
            place = target[0] + 8 * row
            product(-1.0, (source, height, 1), (at, height), (place, target[1]), (beside, rows, depth), keeps, WHOLE)
            place += 8 * row * target[1]
            product(-1.0, (at, height, 1), (at, height), (place, target[1]), (upon, rows, depth), keeps, UPPER)
    for column in range(since, until):
        if signs[column] < 0:
            at = address + 8 * (column * height + first)
            product(2.0, (at, height, 1), (at, height), target, (last - first, height - first, 1), ADDS, UPPER)


@compiled_in_place
def _eliminate_panel(panel: Array, signs: Array) -> int:
    """Factorise a panel in place. Return the number of negative pivots, or -1 if one is zero or not finite."""
    (width, height), negatives = panel.shape, 0
    for column in range(width):
        block, strip = column - column % _BLOCK, column - column % _STRIP
        if column == strip and column:
            since, last = (0, block + _BLOCK) if column == block else (block, strip + _STRIP)
            target = np.int64(panel.ctypes.data) + 8 * column * (height + 1), height
            _subtract_columns(panel, signs, since, column, column, min(last, width), target, ADDS)
        values = panel[column, column:]
        for before in range(strip, column):
            earlier = panel[before, column:]
            factor = signs[before] * earlier[0]
            add_columns(values, earlier, 0, 0, len(values), (-factor,))
        pivot = values[0]
        if not 0 < abs(pivot) < np.inf:
            return -1
        signs[column] = 1.0 if pivot > 0 else -1.0
        negatives += pivot < 0
        inverse = 1 / np.sqrt(abs(pivot))
        factor = signs[column] * inverse
        for row in range(len(values)):
            values[row] *= factor
        values[0] = inverse
    return negatives


@compiled_in_place
def _extend_add(update: Array, in_parent: Integers, first: int, last: int, target: Array, shift: int) -> None:
    """Add these columns of a child's update matrix to the part of its parent's front that starts at row `shift`."""
    for column in range(first, last):
        values, rows, into = update[column, column:], in_parent[column:], target[in_parent[column] - shift]
        for row in range(len(values)):
            into[np.uint32(rows[row] - shift)] += values[row]


@compiled_in_place
def eliminate(
    first: int,
    last: int,
    work: Array,
    definite: bool,
    data: Array,
    factor: NDArray[np.floating],
    signs: Array,
    stack: Array,
    stack_starts: Integers,
    child_starts: Integers,
    children: Integers,
    pivot_starts: Integers,
    row_starts: Integers,
    in_parent: Integers,
    panel_starts: Integers,
    entry_starts: Integers,
    sources: Integers,
    places: Integers,
) -> int:
    """Eliminate the fronts from `first` up to `last`, and return their number of negative pivots.

    Return -1 if one is singular, or has to be `definite` and is not. Each panel is computed in `work`, and then rounded
    to the precision of the `factor`. `Fronts` explains the index arrays.
    """
    negatives = 0
    for front in range(first, last):
        width, height = pivot_starts[front + 1] - pivot_starts[front], row_starts[front + 1] - row_starts[front]
        rest, values = height - width, work[: width * height]
        for entry in range(len(values)):
            values[entry] = 0.0
        taken = slice(entry_starts[front], entry_starts[front + 1])
        front_sources, front_places = sources[taken], places[taken]
        for entry in range(len(front_sources)):
            values[np.uint32(front_places[entry])] += data[np.uint32(front_sources[entry])]
        panel = values.reshape(width, height)
        update = stack[stack_starts[front] : stack_starts[front] + rest * rest].reshape(rest, rest)

        # The children's columns of pivots come before the elimination. The others follow it, which saves zeroing.
        for pivots in (True, False):
            for child in children[child_starts[front] : child_starts[front + 1]]:
                rows = in_parent[
                    row_starts[child] + pivot_starts[child + 1] - pivot_starts[child] : row_starts[child + 1]
                ]
                size, split = len(rows), 0
                while split < size and rows[split] < width:
                    split += 1
                theirs = stack[stack_starts[child] : stack_starts[child] + size * size].reshape(size, size)
                if pivots:
                    _extend_add(theirs, rows, np.int64(0), split, panel, np.int64(0))
                else:
                    _extend_add(theirs, rows, split, size, update, width)
            if pivots:
                front_signs = signs[pivot_starts[front] : pivot_starts[front + 1]]
                found = _eliminate_panel(panel, front_signs)
                if found < 0 or (found and definite):
                    return -1
                negatives += found
                stored = factor[panel_starts[front] : panel_starts[front + 1]]
                for entry in range(len(stored)):
                    stored[entry] = values[entry]
                target = np.int64(update.ctypes.data), rest
                _subtract_columns(panel, front_signs, np.int64(0), width, width, height, target, SETS)
    return negatives
