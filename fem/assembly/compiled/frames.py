"""The facets' `Corotation` as compiled loops. `fem.kinematics.corotation` defines it, and names the terms.

An element's DOFs are w at each node, the angles of each side, and u and v at each node. A vector is a tuple of three
numbers. `state` holds the vectors of each element that its force and its tangent need, in the rows named below.
"""

from typing import Any, NamedTuple

import numpy as np

from platemodel.arrays import Array, Integers
from platemodel.kernels.compiling import compiled, compiled_in_place

# The frame's rotation, by columns. The frame turns by (d2 . normal) first - (d1 . normal) second + (d1 . across - d2 .
# along) normal, where d1 and d2 are the changes of the mean gradient.
ROTATION, FIRST, SECOND, NORMAL, ALONG, ACROSS, SIDES = 0, 3, 4, 5, 6, 7, 8
# The rows of each side. The nodes' positions come after the last side's.
TANGENT, LENGTH, FIXED, FIXED_RATE, MOVING, MOVING_RATE, PER_SIDE = range(7)

Vector = Any


class FrameArrays(NamedTuple):
    """The arrays of a `FacetFrames`."""

    reference: Array
    gradients: Array
    axes: Array
    tangents: Array
    normals: Array


@compiled_in_place
def vector(rows: Array, row: int) -> Vector:
    return rows[row, 0], rows[row, 1], rows[row, 2]


@compiled_in_place
def _store(rows: Array, row: int, value: Vector) -> None:
    rows[row, 0], rows[row, 1], rows[row, 2] = value


@compiled_in_place
def dot(a: Vector, b: Vector) -> Any:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled_in_place
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@compiled_in_place
def times(factor: float, a: Vector) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


@compiled_in_place
def plus(a: Vector, factor: float, b: Vector) -> Vector:
    """Return a + factor b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@compiled_in_place
def _rotated(state: Array, a: Vector) -> Vector:
    return plus(plus(times(a[0], vector(state, 0)), a[1], vector(state, 1)), a[2], vector(state, 2))


@compiled_in_place
def _carry(state: Array, row: int, normal: Vector, start: Vector, end: Vector) -> Vector:
    """Return `normal` after the smallest rotation from `start` to `end`, and store that rotation's A and B."""
    between = plus(start, 1.0, end)
    inverse = 1 / dot(between, between)
    _store(state, row, times(2 * inverse, cross(start, end)))
    _store(state, row + 1, plus(end, inverse, plus(start, -dot(start, end), end)))
    return plus(normal, -2 * inverse * dot(normal, between), between)


@compiled
def turn(
    low: int, high: int, dof_values: Array, dofs: Integers, frames: FrameArrays, states: Array, local: Array
) -> None:
    """Write the `states` and the (elements, DOFs) `local` values of the elements from `low` to `high`."""
    nodes, sides = frames.reference.shape[1], frames.tangents.shape[1]
    first_u, first_node = dofs.shape[1] - 2 * nodes, SIDES + PER_SIDE * sides
    angles = (first_u - nodes) // sides
    for element in range(low, high):
        state, own, values, reference = states[element], dofs[element], local[element], frames.reference[element]
        mean = first = second = (0.0, 0.0, 0.0)
        for i in range(nodes):
            moved = dof_values[own[first_u + 2 * i]], dof_values[own[first_u + 2 * i + 1]], dof_values[own[i]]
            _store(state, first_node + i, moved)
            mean = plus(mean, 1 / nodes, moved)
        for i in range(nodes):
            position = plus(vector(reference, i), 1.0, plus(vector(state, first_node + i), -1.0, mean))
            _store(state, first_node + i, position)
            first = plus(first, frames.gradients[element, 0, i], position)
            second = plus(second, frames.gradients[element, 1, i], position)
        normal = cross(first, second)
        area = np.sqrt(dot(normal, normal))
        normal = times(1 / area, normal)
        along = plus(first, 1.0, cross(second, normal))
        stretch = np.sqrt(dot(along, along))
        along = times(1 / stretch, along)
        across, axes = cross(normal, along), frames.axes[element]
        for k in range(3):
            _store(state, k, plus(plus(times(axes[0, k], along), axes[1, k], across), axes[2, k], normal))
        _store(state, FIRST, times(1 / area, first))
        _store(state, SECOND, times(1 / area, second))
        _store(state, NORMAL, normal)
        _store(state, ALONG, times(1 / stretch, along))
        _store(state, ACROSS, times(1 / stretch, across))
        for i in range(nodes):
            position = vector(state, first_node + i)
            values[first_u + 2 * i] = dot(position, vector(state, 0)) - reference[i, 0]
            values[first_u + 2 * i + 1] = dot(position, vector(state, 1)) - reference[i, 1]
            values[i] = dot(position, vector(state, 2)) - reference[i, 2]

        for side in range(sides):
            row, at = SIDES + PER_SIDE * side, nodes + angles * side
            chord = plus(vector(state, first_node + (side + 1) % sides), -1.0, vector(state, first_node + side))
            length = state[row + LENGTH, 0] = np.sqrt(dot(chord, chord))
            tangent = times(1 / length, chord)
            _store(state, row + TANGENT, tangent)
            start, outward = vector(frames.tangents[element], side), vector(frames.normals[element], side)
            fixed = _carry(state, row + FIXED, outward, start, tangent)
            moving = _carry(state, row + MOVING, _rotated(state, outward), _rotated(state, start), tangent)
            shift, total = np.arctan2(dot(cross(moving, fixed), tangent), dot(moving, fixed)), 0.0
            for k in range(at, at + angles):
                total += dof_values[own[k]] - shift
            shift += 2 * np.pi * np.rint(total / (2 * np.pi * angles))
            for k in range(at, at + angles):
                values[k] = dof_values[own[k]] - shift


@compiled_in_place
def lever(state: Array, side: int) -> Vector:
    """Return what a small turn of the frame adds to a side's local angles."""
    tangent = vector(state, SIDES + PER_SIDE * side + TANGENT)
    return plus(tangent, 1.0, cross(tangent, vector(state, SIDES + PER_SIDE * side + MOVING)))


@compiled_in_place
def balance(state: Array, gradients: Array, local: Array, sides: int, balanced: Array) -> None:
    """Write the nodes' forces with the rests' reactions as the first rows of `balanced`, then the sides' moments."""
    nodes = gradients.shape[1]
    first_u, first_node, moment = len(local) - 2 * nodes, SIDES + PER_SIDE * sides, (0.0, 0.0, 0.0)
    angles = (first_u - nodes) // sides
    for i in range(nodes):
        force = _rotated(state, (local[first_u + 2 * i], local[first_u + 2 * i + 1], local[i]))
        _store(balanced, i, force)
        moment = plus(moment, 1.0, cross(vector(state, first_node + i), force))
    for side in range(sides):
        total = 0.0
        for k in range(nodes + angles * side, nodes + angles * (side + 1)):
            total += local[k]
        balanced[nodes + side, 0] = total
        moment = plus(moment, -total, lever(state, side))
    normal = vector(state, NORMAL)
    on_first = plus(times(dot(moment, vector(state, SECOND)), normal), -dot(moment, normal), vector(state, ACROSS))
    on_second = plus(times(-dot(moment, vector(state, FIRST)), normal), dot(moment, normal), vector(state, ALONG))
    for i in range(nodes):
        _store(balanced, i, plus(plus(vector(balanced, i), gradients[0, i], on_first), gradients[1, i], on_second))


@compiled_in_place
def add_at_node(row: Array, node: int, first_u: int, factor: float, value: Vector) -> None:
    """Add a multiple of a vector to a node's three entries in a row over an element's DOFs."""
    row[first_u + 2 * node] += factor * value[0]
    row[first_u + 2 * node + 1] += factor * value[1]
    row[node] += factor * value[2]


@compiled
def add_turned_forces(
    low: int, high: int, local: Array, dofs: Integers, frames: FrameArrays, states: Array, internal: Array
) -> None:
    """Add to the `internal` force on all DOFs, from the (elements, DOFs) forces on the `local` ones."""
    nodes, sides = frames.reference.shape[1], frames.tangents.shape[1]
    first_u, balanced = dofs.shape[1] - 2 * nodes, np.empty((nodes + sides, 3))
    for element in range(low, high):
        state, own = states[element], dofs[element]
        balance(state, frames.gradients[element], local[element], sides, balanced)
        for side in range(sides):
            row, end = SIDES + PER_SIDE * side, (side + 1) % sides
            twist = plus(vector(state, row + FIXED), -1.0, vector(state, row + MOVING))
            factor = balanced[nodes + side, 0] / state[row + LENGTH, 0]
            _store(balanced, side, plus(vector(balanced, side), -factor, twist))
            _store(balanced, end, plus(vector(balanced, end), factor, twist))
        for i in range(nodes):
            internal[own[first_u + 2 * i]] += balanced[i, 0]
            internal[own[first_u + 2 * i + 1]] += balanced[i, 1]
            internal[own[i]] += balanced[i, 2]
        for k in range(nodes, first_u):
            internal[own[k]] += local[element, k]
