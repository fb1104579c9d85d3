"""The tangents of co-rotated facets, as compiled loops. They are those of `Corotation.matrices`.

The local tangent K is first rotated node by node. What remains is of low rank: K + V^T Z + Z^T V. The rows of V give
the frame's turn about each axis, and then two numbers for each side, by which its chord's change twists the structure's
angles and the frame's. So the cost grows with the square of an element's DOFs.
"""

import numpy as np

from fem.assembly.compiled.frames import (
    ACROSS,
    ALONG,
    FIRST,
    FIXED,
    FIXED_RATE,
    LENGTH,
    MOVING,
    MOVING_RATE,
    NORMAL,
    PER_SIDE,
    SECOND,
    SIDES,
    TANGENT,
    FrameArrays,
    Vector,
    add_at_node,
    balance,
    cross,
    dot,
    plus,
    times,
    vector,
)
from fem.assembly.compiled.matrices import Local, Sizes, element_matrix, scatter_matrix, workspace
from fem.assembly.compiled.scatter import Scatter
from platemodel.arrays import Array, Integers
from platemodel.kernels.compiling import compiled, compiled_in_place
from platemodel.kernels.tiles import ADDS, SETS, UPPER, WHOLE, product

_AXES = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


@compiled_in_place
def _rotate(matrix: Array, linear: Array, state: Array, nodes: int) -> None:
    """Add the `linear` stiffness to an upper triangle, fill the lower one, and turn each node's rows and columns."""
    size = np.uint64(len(linear))
    first_u, one, two = size - np.uint64(2 * nodes), np.uint64(1), np.uint64(2)
    for i in range(size):
        for j in range(i, size):
            matrix[j, i] = matrix[i, j] = matrix[i, j] + linear[i, j]
    x, y, z = vector(state, 0), vector(state, 1), vector(state, 2)
    for i in range(np.uint64(nodes)):
        u, v, w = matrix[first_u + two * i], matrix[first_u + two * i + one], matrix[i]
        for j in range(size):
            u[j], v[j], w[j] = plus(plus(times(u[j], x), v[j], y), w[j], z)
    for i in range(size):
        w, uv = matrix[i], matrix[i, first_u:]
        for j in range(np.uint64(nodes)):
            uv[two * j], uv[two * j + one], w[j] = plus(plus(times(uv[two * j], x), uv[two * j + one], y), w[j], z)


@compiled_in_place
def _add_on_chord(row: Array, state: Array, side: int, sides: int, first_u: int, factor: float, value: Vector) -> None:
    """Add the row that gives a multiple of a vector times a chord's change, per length."""
    factor /= state[SIDES + PER_SIDE * side + LENGTH, 0]
    add_at_node(row, side, first_u, -factor, value)
    add_at_node(row, (side + 1) % sides, first_u, factor, value)


@compiled_in_place
def _add_on_turn(row: Array, changes: Array, factor: float, value: Vector) -> None:
    """Add the row that gives a multiple of a vector times the frame's turn."""
    for j in range(len(row)):
        row[j] += factor * dot(value, (changes[0, j], changes[1, j], changes[2, j]))


@compiled_in_place
def _first_order(state: Array, gradients: Array, sides: int, size: int, changes: Array, levers: Array) -> None:
    """Write V as `changes`. `levers` gets what a unit of each of its rows adds to the local DOFs."""
    nodes, normal = gradients.shape[1], vector(state, NORMAL)
    first_u, first_node = size - 2 * nodes, SIDES + PER_SIDE * sides
    angles = (first_u - nodes) // sides
    for i in range(nodes):
        x, y = gradients[0, i], gradients[1, i]
        tilt = plus(times(y, vector(state, FIRST)), -x, vector(state, SECOND))
        spin = plus(times(x, vector(state, ACROSS)), -y, vector(state, ALONG))
        for k in range(3):
            add_at_node(changes[k], i, first_u, 1.0, plus(times(tilt[k], normal), normal[k], spin))
            add_at_node(levers[k], i, first_u, 1.0, cross(vector(state, first_node + i), _AXES[k]))
    for side in range(sides):
        row = SIDES + PER_SIDE * side
        tangent, moving = vector(state, row + TANGENT), vector(state, row + MOVING)
        _add_on_chord(changes[3 + side], state, side, sides, first_u, 1.0, vector(state, row + FIXED))
        _add_on_chord(changes[3 + sides + side], state, side, sides, first_u, 1.0, moving)
        _add_on_turn(changes[3 + sides + side], changes, -1.0, cross(tangent, moving))
        for j in range(nodes + angles * side, nodes + angles * (side + 1)):
            levers[0, j], levers[1, j], levers[2, j] = tangent
            levers[3 + side, j], levers[3 + sides + side, j] = 1.0, -1.0


@compiled_in_place
def _add_second_order(state: Array, balanced: Array, sides: int, size: int, changes: Array, rows: Array) -> None:
    """Add to Z the work of the forces on the second-order change of the local DOFs."""
    nodes = len(balanced) - sides
    first_u, first_node = size - 2 * nodes, SIDES + PER_SIDE * sides
    for side in range(sides):
        row, moment = SIDES + PER_SIDE * side, balanced[nodes + side, 0]
        tangent, rate = vector(state, row + TANGENT), vector(state, row + MOVING_RATE)
        _add_on_chord(rows[3 + side], state, side, sides, first_u, -moment, vector(state, row + FIXED_RATE))
        _add_on_chord(rows[3 + sides + side], state, side, sides, first_u, moment, rate)
        _add_on_turn(rows[3 + sides + side], changes, -moment, cross(tangent, rate))
        for k in range(3):
            _add_on_chord(rows[k], state, side, sides, first_u, moment / 2, plus(_AXES[k], -tangent[k], tangent))
            pull = moment * state[row + MOVING, k] / state[row + LENGTH, 0]
            balanced[side, k] += pull
            balanced[(side + 1) % sides, k] -= pull
    for k in range(3):
        virial = (0.0, 0.0, 0.0)
        for i in range(nodes):
            force, position = vector(balanced, i), vector(state, first_node + i)
            add_at_node(rows[k], i, first_u, 1.0, cross(_AXES[k], force))
            virial = plus(plus(virial, force[k], position), -dot(force, position), _AXES[k])
        _add_on_turn(rows[k], changes, 0.5, virial)


@compiled_in_place
def _add_pressure(matrix: Array, axes: Array, first_u: int) -> None:
    """As `PressedFacets.stiffness`, in the upper triangle."""
    for i in range(axes.shape[1]):
        for j in range(axes.shape[1]):
            u, v = first_u + 2 * j, first_u + 2 * j + 1
            matrix[i, u] -= axes[1, i, j]
            matrix[i, v] += axes[0, i, j]
            matrix[first_u + 2 * i, v] -= axes[2, i, j]
            matrix[first_u + 2 * i + 1, u] += axes[2, i, j]


@compiled
def add_turned_matrices(
    local: Local,
    sizes: Sizes,
    linear: Array,
    frames: FrameArrays,
    states: Array,
    forces: Array,
    pressure: Array,
    elements: Integers,
    triangle: Array,
    scatter: Scatter,
) -> None:
    """Add the whole tangents of some elements to the `triangle` of a `ScatterPattern`.

    `linear` is each shape's linear stiffness, `forces` are those on the local DOFs, and `pressure` holds the elements'
    `stiffness_axes`, or is empty.
    """
    room, nodes, sides = workspace(local, sizes), frames.reference.shape[1], frames.tangents.shape[1]
    matrix, size, rank = room[0], sizes.in_plane + sizes.across, 3 + 2 * sides
    stride, balanced = matrix.shape[1], np.empty((nodes + sides, 3))
    # V, Z and V again, so that one product gives both terms; then the levers U and their transpose; then U K U^T.
    rows, turned_levers, inner = np.empty((4 * rank + 1, stride)), np.zeros((size + 2, 16)), np.empty((rank, 16))
    changes, others, levers, flat = rows[:rank], rows[rank : 2 * rank], rows[3 * rank :], rows.reshape(-1)
    at, whole = np.int64(rows.ctypes.data), np.int64(matrix.ctypes.data)
    at_others, at_inner, step = at + 8 * rank * stride, np.int64(inner.ctypes.data), (stride, 1)
    for element in elements:
        state, gradients = states[element], frames.gradients[element]
        element_matrix(element, local, sizes, room)
        _rotate(matrix, linear[local.shape[element]], state, nodes)
        for k in range(len(flat)):
            flat[k] = 0.0
        _first_order(state, gradients, sides, size, changes, levers)
        for k in range(rank):
            for j in range(size):
                turned_levers[j, k], rows[2 * rank + k, j] = levers[k, j], changes[k, j]
        transposed = np.int64(turned_levers.ctypes.data)
        product(1.0, (transposed, 16, 1), (whole, stride), (at_others, stride), (rank, size, size), SETS, WHOLE)
        product(1.0, (at_others, 1, stride), (transposed, 16), (at_inner, 16), (rank, 12, size), SETS, WHOLE)
        product(0.5, (at_inner, 16, 1), (at, stride), (at_others, stride), (rank, size, rank), ADDS, WHOLE)
        balance(state, gradients, forces[element], sides, balanced)
        _add_second_order(state, balanced, sides, size, changes, others)
        product(1.0, (at, *step), (at_others, stride), (whole, stride), (size, size, 2 * rank), ADDS, UPPER)
        if len(pressure):
            _add_pressure(matrix, pressure[element], size - 2 * nodes)
        scatter_matrix(matrix, size, element, scatter, triangle)
