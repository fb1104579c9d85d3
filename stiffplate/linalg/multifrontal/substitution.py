"""Solves with L and with its transpose, in place, over a run of fronts.

Each takes four columns of a panel at a time, since its speed is that of the memory. `local` is room for the tallest
front's rows, and `SPARE` more.
"""

import numpy as np
from numpy.typing import NDArray

from platemodel.arrays import Array, Integers
from platemodel.kernels.columns import add_columns, dot_columns
from platemodel.kernels.compiling import compiled_in_place


@compiled_in_place
def forward(
    first: int,
    last: int,
    vector: Array,
    local: Array,
    factor: NDArray[np.floating],
    pivot_starts: Integers,
    row_starts: Integers,
    rows: Integers,
    panel_starts: Integers,
) -> None:
    for front in range(first, last):
        width, places = pivot_starts[front + 1] - pivot_starts[front], rows[row_starts[front] : row_starts[front + 1]]
        height, start = len(places), panel_starts[front]
        for row in range(height):
            local[row] = vector[np.uint32(places[row])]
        for column in range(0, width - 3, 4):
            at = start + column * (height + 1)
            a, b, c, d = factor[at:], factor[at + height :], factor[at + 2 * height :], factor[at + 3 * height :]
            values = local[column:height]
            p = values[0] * a[0]
            q = (values[1] - p * a[1]) * b[1]
            r = (values[2] - p * a[2] - q * b[2]) * c[2]
            s = (values[3] - p * a[3] - q * b[3] - r * c[3]) * d[3]
            values[0], values[1], values[2], values[3] = p, q, r, s
            add_columns(values[4:], a, 4, height, len(values) - 4, (-p, -q, -r, -s))
        for column in range(width - width % 4, width):
            a, values = factor[start + column * (height + 1) :], local[column:height]
            p = values[0] = values[0] * a[0]
            add_columns(values[1:], a, 1, height, len(values) - 1, (-p,))
        for row in range(height):
            vector[np.uint32(places[row])] = local[row]


@compiled_in_place
def backward(
    first: int,
    last: int,
    vector: Array,
    local: Array,
    factor: NDArray[np.floating],
    pivot_starts: Integers,
    row_starts: Integers,
    rows: Integers,
    panel_starts: Integers,
) -> None:
    for front in range(last - 1, first - 1, -1):
        width, places = pivot_starts[front + 1] - pivot_starts[front], rows[row_starts[front] : row_starts[front + 1]]
        height, start = len(places), panel_starts[front]
        for row in range(height):
            local[row] = vector[np.uint32(places[row])]
        for column in range(width - 1, width - width % 4 - 1, -1):
            a, values = factor[start + column * (height + 1) :], local[column:height]
            (p,) = dot_columns(values[1:], a, 1, height, len(values) - 1, (0.0,))
            values[0] = (values[0] - p) * a[0]
        for column in range(width - width % 4 - 4, -1, -4):
            at = start + column * (height + 1)
            a, b, c, d = factor[at:], factor[at + height :], factor[at + 2 * height :], factor[at + 3 * height :]
            values = local[column:height]
            p, q, r, s = dot_columns(values[4:], a, 4, height, len(values) - 4, (0.0, 0.0, 0.0, 0.0))
            s = (values[3] - s) * d[3]
            r = (values[2] - r - s * c[3]) * c[2]
            q = (values[1] - q - s * b[3] - r * b[2]) * b[1]
            p = (values[0] - p - s * a[3] - r * a[2] - q * a[1]) * a[0]
            values[0], values[1], values[2], values[3] = p, q, r, s
        for row in range(width):
            vector[np.uint32(places[row])] = local[row]
