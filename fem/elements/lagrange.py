"""Lagrange triangles of any degree, for the in-plane displacements."""

from collections.abc import Callable
from functools import cache

import numpy as np

from fem.geometry.polynomials import Polynomials
from fem.geometry.triangle import NEXT, VERTICES, inverse, jacobians
from platemodel.arrays import Array


@cache
def reference_nodes(degree: int) -> Array:
    """Return the reference nodes: the vertices, then those along each side in its direction, then those inside."""
    steps = np.arange(1, degree)[:, None] / degree
    sides = [VERTICES[k] + steps * (VERTICES[NEXT[k]] - VERTICES[k]) for k in range(3)]
    inside = np.array([(i, j) for i in range(1, degree) for j in range(1, degree - i)]).reshape(-1, 2)
    return np.vstack([VERTICES, *sides, inside / degree])


@cache
def _reference(degree: int) -> Polynomials:
    monomials = Polynomials(degree)
    return monomials.dual(monomials(reference_nodes(degree), 1)[:, 0])


def lagrange_basis(degree: int, corners: Array, points: Array) -> Array:
    """Return the shape functions and their x and y derivatives at reference points, as (elements, points, 3, nodes)."""
    rule = np.zeros((len(corners), 1, 3, 3))
    rule[..., 0, 0] = 1
    rule[:, 0, 1:, 1:] = inverse(jacobians(corners)).transpose(0, 2, 1)
    return rule @ _reference(degree)(points, 3)


def strain_rows(basis: Array) -> Array:
    """Return the (..., 3, 2 * nodes) rows that give u_x, v_y and u_y + v_x from u and v of each node in turn."""
    rows = np.zeros((*basis.shape[:-2], 3, 2 * basis.shape[-1]))
    rows[..., 0, 0::2] = rows[..., 2, 1::2] = basis[..., 1, :]
    rows[..., 1, 1::2] = rows[..., 2, 0::2] = basis[..., 2, :]
    return rows


def strain_interpolation(degree: int, corners: Array, points: Array) -> Callable[[Array], Array]:
    """Return a function from the elements' DOFs to the (elements, points, 3) strains that `strain_rows` would give."""
    gradients = _reference(degree)(points, 3)[..., 1:, :]
    gradients = gradients.reshape(*points.shape[:-2], -1, gradients.shape[-1])
    # The two reference directions take the place of nodes.
    rule = strain_rows(np.pad(inverse(jacobians(corners)).swapaxes(1, 2), ((0, 0), (1, 0), (0, 0)))).swapaxes(1, 2)
    return lambda dofs: (gradients @ dofs.reshape(len(corners), -1, 2)).reshape(len(corners), -1, 4) @ rule
