"""The strains and forces of a `BlockState`, as compiled loops over elements.

`stretching` and `bending` are (shapes, DOFs, rows x points). Their rows give the values at the points: any spin, the
stretches, the curvatures and the two slopes. `values` holds those as (rows, points of all elements), and `initial` the
imperfection's. Each row of `products` is (strain, a, b): that strain takes half the product of the values a and b.
"""

import numpy as np

from platemodel.arrays import Array, Integers
from platemodel.kernels.columns import add_columns, dot_columns
from platemodel.kernels.compiling import compiled, compiled_in_place
from platemodel.kernels.tiles import SPARE


@compiled
def strains_at_points(
    low: int,
    high: int,
    dof_values: Array,
    values: Array,
    strains: Array,
    stretching: Array,
    bending: Array,
    shape: Integers,
    dofs: Integers,
    weights: Array,
    spins: int,
    products: Integers,
    initial: Array,
) -> None:
    """Writes the `values` and `strains` of the elements from `low` to `high`."""
    points, split = np.uint64(weights.shape[1]), stretching.shape[2]
    flat = np.empty(split + bending.shape[2] + SPARE)
    local = flat[:-SPARE].reshape(len(values), weights.shape[1])
    for element in range(low, high):
        for k in range(len(flat)):
            flat[k] = 0.0
        _combine(stretching[shape[element]], dofs[element], dof_values, flat[:split])
        _combine(bending[shape[element]], dofs[element, stretching.shape[1] :], dof_values, flat[split:])
        here = np.uint64(element) * points
        for row in range(len(values)):
            for q in range(points):
                values[row, here + q] = local[row, q]

    first, last = np.uint64(low) * points, np.uint64(high) * points
    for row in range(len(strains)):
        for p in range(first, last):
            strains[row, p] = values[spins + row, p] if spins + row < len(values) - 2 else 0.0
    for strain, a, b in products:
        for p in range(first, last):
            strains[strain, p] += (values[a, p] / 2 + initial[a, p]) * values[b, p]


@compiled_in_place
def _combine(rows: Array, dofs: Integers, dof_values: Array, total: Array) -> None:
    length = rows.shape[1]
    for dof in range(0, len(rows) - 2, 3):
        weights = dof_values[dofs[dof]], dof_values[dofs[dof + 1]], dof_values[dofs[dof + 2]]
        add_columns(total, rows, dof * length, length, length, weights)
    for dof in range(len(rows) - len(rows) % 3, len(rows)):
        add_columns(total, rows, dof * length, length, length, (dof_values[dofs[dof]],))


@compiled_in_place
def _project(rows: Array, dofs: Integers, forces: Array, internal: Array) -> None:
    length = rows.shape[1]
    for dof in range(0, len(rows) - 2, 3):
        for k, force in enumerate(dot_columns(forces, rows, dof * length, length, length, (0.0, 0.0, 0.0))):
            internal[dofs[dof + k]] += force
    for dof in range(len(rows) - len(rows) % 3, len(rows)):
        internal[dofs[dof]] += dot_columns(forces, rows, dof * length, length, length, (0.0,))[0]


@compiled
def add_forces(
    low: int,
    high: int,
    values: Array,
    resultants: Array,
    twist_stiffness: float,
    internal: Array,
    stretching: Array,
    bending: Array,
    shape: Integers,
    dofs: Integers,
    weights: Array,
    spins: int,
    products: Integers,
    initial: Array,
) -> None:
    """Adds the forces of the elements from `low` to `high` to the `internal` force on all DOFs."""
    points, split, last = np.uint64(weights.shape[1]), stretching.shape[2], len(values) - 1
    flat = np.empty(split + bending.shape[2])
    forces = flat.reshape(len(values), weights.shape[1])
    for element in range(low, high):
        here, weight = np.uint64(element) * points, weights[shape[element]]
        for q in range(points):
            forces[0, q] = forces[last - 1, q] = 0.0
            forces[last, q] = weight[q] * twist_stiffness * values[last, here + q]
        for row in range(spins, last - 1):
            for q in range(points):
                forces[row, q] = weight[q] * resultants[row - spins, here + q]
        for strain, a, b in products:
            for q in range(points):
                forces[a, q] += weight[q] * resultants[strain, here + q] * (values[b, here + q] + initial[b, here + q])
        _project(stretching[shape[element]], dofs[element], flat[:split], internal)
        _project(bending[shape[element]], dofs[element, stretching.shape[1] :], flat[split:], internal)
