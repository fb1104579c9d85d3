"""The elements' tangents as compiled loops, less their linear stiffness, which is summed only once.

So a facet in which nothing yields adds only the terms of its rotations, at a third of the cost. The arrays are named as
in `elements`. An element's matrix has its bending DOFs first, and only its upper triangle is worked out.
"""

from typing import Any, NamedTuple

import numpy as np

from fem.assembly.compiled.scatter import Scatter
from platemodel.arrays import Array, Integers
from platemodel.kernels.compiling import compiled, compiled_in_place
from platemodel.kernels.tiles import ADDS, SETS, SPARE, UPPER, WHOLE, product


class Sizes(NamedTuple):
    points: int
    spins: int
    split: int
    """The number of values that come from the in-plane DOFs: any spin, and the stretches."""
    values: int
    in_plane: int
    across: int
    """The number of bending DOFs."""
    in_plane_room: int
    across_room: int
    """The two numbers of DOFs, padded to whole vectors."""


class Local(NamedTuple):
    """A block's state at its points, and the arrays from which that gives its elements' matrices."""

    values: Array
    initial: Array
    resultants: Array
    softening: Array
    """The upper triangle of the sections' tangent less their `elasticity`."""
    twist_stiffness: float
    elasticity: Array
    is_facet: bool
    by_row: Array
    """Each shape's stretching and bending as (rows, points, padded DOFs), end to end."""
    shape: Integers
    weights: Array
    products: Integers


@compiled_in_place
def _add_product(target: Array, at: int, one: Array, first: int, other: Array, second: int, points: int) -> None:
    into, left, right = np.uint64(at), np.uint64(first), np.uint64(second)
    for q in range(np.uint64(points)):
        target[into + q] += one[left + q] * other[right + q]


@compiled_in_place
def _point_moduli(
    moduli: Array,
    work: Array,
    rotations: Array,
    here: int,
    softening: Array,
    resultants: Array,
    elasticity: Array,
    products: Integers,
    sizes: Sizes,
    whole: bool,
) -> None:
    """The derivative of the forces by the values, less the linear one, at the points from `here`.

    `moduli` is (values, values, points), and `rotations`, which include the initial ones, (values, points). Unless the
    `whole` is wanted, only the rows of the rotations are set, and nothing in them acts on a curvature.
    """
    points, spins, size = sizes.points, sizes.spins, sizes.values
    start, count, linear = np.uint64(here), np.uint64(points), size - spins - 2
    for k in range(len(moduli)):
        moduli[k] = 0.0
    for i in range(linear if whole else 0):
        for j in range(linear):
            at, low, high = np.uint64(((spins + i) * size + spins + j) * points), min(i, j), max(i, j)
            for q in range(count):
                moduli[at + q] = softening[low, high, start + q]
    for strain, a, b in products:
        at, turn = np.uint64((a * size + b) * points), np.uint64(b * points)
        for q in range(count):
            moduli[at + q] += resultants[strain, start + q]
        # The change of each resultant with the rotation a.
        for i in range(len(elasticity) if whole else sizes.split - spins):
            at, low, high = np.uint64(i * points), min(i, strain), max(i, strain)
            modulus = elasticity[low, high]
            for q in range(count):
                work[at + q] = (modulus + softening[low, high, start + q]) * rotations[turn + q]
        at = np.uint64((a * size + spins) * points)
        for k in range(np.uint64((linear if whole else sizes.split - spins) * points)):
            moduli[at + k] += work[k]
        for i in range(linear if whole else 0):
            at, row = np.uint64(((spins + i) * size + a) * points), np.uint64(i * points)
            for q in range(count):
                moduli[at + q] += work[row + q]
        for other, c, d in products:
            _add_product(moduli, (a * size + c) * points, work, other * points, rotations, d * points, points)


@compiled_in_place
def _whole_matrix(matrix: Array, forces: Array, moduli: Array, weights: Array, shape_rows: int, sizes: Sizes) -> None:
    """`shape_rows` is the address of the shape's part of `by_row`."""
    points, _, split, size, in_plane, across, wide, broad = sizes
    stretching, bending = shape_rows, shape_rows + 8 * split * points * wide
    # The forces at the points from each bending DOF, and those that go with the in-plane values from each in-plane DOF.
    from_bending: Any = np.int64(forces.ctypes.data)
    from_plane = from_bending + 8 * size * points * broad
    for q in range(points):
        at = np.int64(moduli.ctypes.data) + 8 * q
        left, right = (at + 8 * split * points, points, size * points), (bending + 8 * q * broad, points * broad)
        target = from_bending + 8 * q * broad, points * broad
        product(weights[q], left, right, target, (size, broad, size - split), SETS, WHOLE)
        right, target = (stretching + 8 * q * wide, points * wide), (from_plane + 8 * q * wide, points * wide)
        product(weights[q], (at, points, size * points), right, target, (split, wide, split), SETS, WHOLE)
    # Each product's padding runs into what the next one sets.
    result, stride, depth = np.int64(matrix.ctypes.data), matrix.shape[1], split * points
    right, shape = (from_bending + 8 * depth * broad, broad), (across, broad, size * points - depth)
    product(1.0, (bending, broad, 1), right, (result, stride), shape, SETS, UPPER)
    target = result + 8 * across, stride
    product(1.0, (from_bending, broad, 1), (stretching, wide), target, (across, wide, depth), SETS, WHOLE)
    target = result + 8 * across * (stride + 1), stride
    product(1.0, (stretching, wide, 1), (from_plane, wide), target, (in_plane, wide, depth), SETS, UPPER)


@compiled_in_place
def _rotation_matrix(
    matrix: Array, forces: Array, moduli: Array, weights: Array, shape_rows: int, sizes: Sizes
) -> None:
    """As `_whole_matrix`, from the rotations' rows. Without a spin it leaves out the rows of the in-plane DOFs."""
    points, spins, split, size, in_plane, across, wide, broad = sizes
    stretching = shape_rows
    slopes = shape_rows + 8 * points * (split * wide + (size - split - 2) * broad)
    on_slopes = np.int64(forces.ctypes.data)
    from_plane = on_slopes + 8 * 2 * points * broad
    on_spin = from_plane + 8 * 2 * points * wide
    for q in range(points):
        first = np.int64(moduli.ctypes.data) + 8 * q
        at, right = first + 8 * (size - 2) * size * points, (stretching + 8 * q * wide, points * wide)
        target = from_plane + 8 * q * wide, points * wide
        product(weights[q], (at, points, size * points), right, target, (2, wide, split), SETS, WHOLE)
        if spins:
            moduli[q] /= 2  # The spin's row counts again as its column.
            target = on_spin + 8 * q * wide, wide
            product(weights[q], (first, points, size * points), right, target, (spins, wide, split), SETS, WHOLE)
        left, right = (at + 8 * (size - 2) * points, points, size * points), (slopes + 8 * q * broad, points * broad)
        product(weights[q], left, right, (on_slopes + 8 * q * broad, points * broad), (2, broad, 2), SETS, WHOLE)
    result, stride, depth = np.int64(matrix.ctypes.data), matrix.shape[1], 2 * points
    product(1.0, (slopes, broad, 1), (on_slopes, broad), (result, stride), (across, broad, depth), SETS, UPPER)
    target = result + 8 * across, stride
    product(1.0, (slopes, broad, 1), (from_plane, wide), target, (across, wide, depth), SETS, WHOLE)
    if spins:
        target, shape = (result + 8 * across * (stride + 1), stride), (in_plane, wide, points)
        product(1.0, (stretching, wide, 1), (on_spin, wide), target, shape, SETS, UPPER)
        product(1.0, (on_spin, wide, 1), (stretching, wide), target, shape, ADDS, UPPER)


@compiled_in_place
def scatter_matrix(matrix: Array, rows: int, element: int, scatter: Scatter, triangle: Array) -> None:
    """Add the first `rows` of one element's matrix to the `triangle` of a `ScatterPattern`."""
    terms = slice(scatter.term_starts[element], scatter.term_starts[element + 1])
    dofs, factors = scatter.term_dofs[terms], scatter.term_weights[terms]
    places, count, place = scatter.places[scatter.pair_starts[element] :], np.uint64(len(dofs)), np.uint64(0)
    for i in range(count):
        if dofs[i] >= rows:
            return
        row, factor = matrix[dofs[i]], factors[i]
        triangle[places[place]] -= factor * factor * row[dofs[i]] / 2
        for j in range(i, count):
            triangle[places[place]] += factor * factors[j] * row[dofs[j]]
            place += np.uint64(1)


@compiled
def scatter_matrices(matrices: Array, elements: Integers, triangle: Array, scatter: Scatter) -> None:
    """Add some of the (elements, DOFs, DOFs) matrices to the `triangle`."""
    for element in elements:
        scatter_matrix(matrices[element], matrices.shape[1], element, scatter, triangle)


@compiled
def workspace(local: Local, sizes: Sizes) -> tuple[Array, ...]:
    """Return room for one element's matrix, and then for the steps towards it."""
    points, _, split, size, in_plane, across, wide, broad = sizes
    moduli, rotations = np.empty(size * size * points), np.empty(size * points)
    work, forces = np.empty(len(local.elasticity) * points), np.zeros(points * (size * broad + split * wide) + SPARE)
    return np.zeros((in_plane + across + 1, wide + broad)), moduli, rotations, work, forces


@compiled_in_place
def element_matrix(element: int, local: Local, sizes: Sizes, room: tuple[Array, ...]) -> int:
    """Write one element's tangent, less its linear stiffness, into a `workspace`. Return how many rows are not zero."""
    points, spins, split, size, in_plane, across, wide, broad = sizes
    (matrix, moduli, rotations, work, forces), softening, products = room, local.softening, local.products
    here, softened = np.uint64(element * points), 0
    for i in range(len(local.elasticity)):
        for q in range(np.uint64(points)):
            softened += softening[i, i, here + q] != 0
    whole = softened > 0 or local.twist_stiffness != 0 or (len(products) > 0 and not local.is_facet)
    if not (whole or len(products)):
        return 0
    for row in range(size):
        if row < spins or row >= size - 2:
            at = np.uint64(row * points)
            for q in range(np.uint64(points)):
                rotations[at + q] = local.values[row, here + q] + local.initial[row, here + q]
    arguments = element * points, softening, local.resultants, local.elasticity, products, sizes, whole
    _point_moduli(moduli, work, rotations, *arguments)
    shape, per_shape = local.shape[element], points * (split * wide + (size - split) * broad)
    shape_rows = np.int64(local.by_row.ctypes.data) + 8 * per_shape * np.int64(shape)
    if whole:
        for k in range(len(moduli) - points, len(moduli)):
            moduli[k] += local.twist_stiffness
        _whole_matrix(matrix, forces, moduli, local.weights[shape], shape_rows, sizes)
    else:
        _rotation_matrix(matrix, forces, moduli, local.weights[shape], shape_rows, sizes)
    return in_plane + across if whole or spins else across


@compiled
def add_matrices(local: Local, sizes: Sizes, elements: Integers, triangle: Array, scatter: Scatter) -> None:
    """Add the tangents of some elements, less their linear stiffness, to the `triangle` of a `ScatterPattern`."""
    room = workspace(local, sizes)
    for element in elements:
        scatter_matrix(room[0], element_matrix(element, local, sizes, room), element, scatter, triangle)
