"""Polynomials on the reference triangle, with their first and second derivatives."""

from functools import cache
from math import perm

import numpy as np

from platemodel.arrays import Array, Indices
from platemodel.kinematics import ORDERS


@cache
def _derivative_table(degree: int) -> tuple[Indices, Array]:
    """Return the exponents of the monomials, and their derivatives as combinations of the same monomials."""
    powers = [(i, total - i) for total in range(degree + 1) for i in range(total + 1)]
    table = np.zeros((len(powers), len(ORDERS), len(powers)))
    for column, (i, j) in enumerate(powers):
        for row, (di, dj) in enumerate(ORDERS):
            if i >= di and j >= dj:
                table[powers.index((i - di, j - dj)), row, column] = perm(i, di) * perm(j, dj)
    return np.array(powers), table


class Polynomials:
    """A basis of the polynomials of one degree, by default the monomials about the centroid."""

    def __init__(self, degree: int, coefficients: Array | None = None) -> None:
        self.degree = degree
        self._powers, table = _derivative_table(degree)
        self._table = table if coefficients is None else table @ coefficients

    def __call__(self, points: Array, derivatives: int = 6) -> Array:
        """Evaluate the basis at (..., 2) reference points, as (..., derivatives, functions)."""
        ladder = np.ones((self.degree + 1, *points.shape))
        for power in range(self.degree):
            ladder[power + 1] = ladder[power] * (points - 1 / 3)
        monomials = ladder[self._powers[:, 0], ..., 0] * ladder[self._powers[:, 1], ..., 1]
        table = self._table[:, :derivatives]
        values = monomials.reshape(len(table), -1).T @ table.reshape(len(table), -1)
        return values.reshape(*points.shape[:-1], *table.shape[1:])

    def dual(self, functionals: Array) -> "Polynomials":
        """Return the basis dual to the functionals, which are given as rows of their values on the monomials."""
        return Polynomials(self.degree, np.linalg.inv(functionals).astype(float))
