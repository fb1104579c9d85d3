"""Moments that turn with the ends that they act on: what they add to the load, and to the tangent.

Each depends on all the nodes of a section, so its stiffness would fill the sparse tangent in. It has rank two, and is
added to the factor instead, by Woodbury's identity.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from scipy.linalg import block_diag

from platemodel.arrays import Array
from platemodel.system import Couple
from stiffplate.linalg.backend import Factor

Dot: TypeAlias = Callable[[Array, Array], float]

# A couple's stiffness ties its lever's turn to its stretch. That tells only on a plastic plateau, beyond this angle.
_LEAST_TURN = 0.01


def _lever(couple: Couple, displacement: Array, dot: Dot) -> tuple[float, float]:
    """Return the lever's components across and along its first direction."""
    return dot(couple.turn, displacement), 1 + dot(couple.stretch, displacement)


def turning_force(couples: Sequence[Couple], displacement: Array, dot: Dot) -> Array | float:
    """Return what the couples' force has gained by a displacement."""
    return sum((couple.gained(*_lever(couple, displacement, dot)) for couple in couples), 0.0)


def with_couples(factor: Factor, couples: Sequence[Couple], displacement: Array, dot: Dot) -> Factor:
    """Return the factor of a tangent with the couples' stiffness added."""
    columns, flexibilities = [], []
    for couple in couples:
        across, along = _lever(couple, displacement, dot)
        if couple.moment and abs(across) > _LEAST_TURN:
            # The matrix is the inverse of the Hessian of the lever's angle.
            mixed, direct = across**2 - along**2, 2 * across * along
            flexibilities.append(-np.array([[-direct, mixed], [mixed, direct]]) / couple.moment)
            columns += [couple.turn, couple.stretch]
    return _Updated(factor, columns, block_diag(*flexibilities), dot) if columns else factor


class _Updated:
    """The factor of K + U C U^T, from that of K, the columns of U and the inverse of C."""

    def __init__(self, factor: Factor, columns: Sequence[Array], inverse: Array, dot: Dot) -> None:
        self._factor, self._columns, self._dot = factor, columns, dot
        self._solved = np.array([factor.solve(column) for column in columns])
        values, vectors = np.linalg.eigh(inverse + [[dot(column, each) for each in self._solved] for column in columns])
        self._capacitance = vectors / values @ vectors.T
        # Haynsworth's sum of inertias. Half of the eigenvalues of C are positive.
        self.negative_inertia: int = max(factor.negative_inertia + int(np.sum(values > 0)) - len(columns) // 2, 0)

    def solve(self, vectors: Array) -> Array:
        plain = self._factor.solve(vectors)
        return plain - self._capacitance @ [self._dot(column, plain) for column in self._columns] @ self._solved
