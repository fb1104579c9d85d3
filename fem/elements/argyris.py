"""The Argyris triangle: a C1 quintic with 21 DOFs.

The DOFs are w and its five derivatives at each vertex, then the normal slope at each mid-side. The basis is that of
the reference triangle under an explicit change of DOFs, so nothing is inverted for each element and no digit
depends on where the element lies or how thin it is.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from fem.geometry.polynomials import Polynomials
from fem.geometry.triangle import NEXT, VERTICES, chain_rule, inverse, jacobians
from platemodel.arrays import Array, Indices, dot, left_of, second_derivative

_MIDDLES = (VERTICES + VERTICES[NEXT]) / 2
_MEDIANS = VERTICES[NEXT[NEXT]] - _MIDDLES


@cache
def _reference() -> Polynomials:
    monomials = Polynomials(5)
    across = np.einsum("kd,kdf->kf", _MEDIANS, monomials(_MIDDLES)[:, 1:3])
    return monomials.dual(np.vstack([*monomials(VERTICES), across]))


def _to_reference(corners: Array, signs: Array) -> Array:
    """Return the (elements, 21, 21) maps from each element's DOFs to those of the reference triangle.

    The reference triangle's mid-side slopes are taken along the medians.
    """
    jacobian = jacobians(corners)
    change = np.zeros((len(corners), 21, 21))
    rule = chain_rule(jacobian)
    for k in range(3):
        start, end = 6 * k, 6 * NEXT[k]
        change[:, start : start + 6, start : start + 6] = rule
        chord = corners[:, NEXT[k]] - corners[:, k]
        median = jacobian @ _MEDIANS[k]
        square = dot(chord, chord)
        change[:, 18 + k, 18 + k] = signs[:, k] * dot(median, left_of(chord)) / np.sqrt(square)
        # The slope along the side, at its middle, of the quintic that the two vertices define.
        along = (dot(median, chord) / square)[:, None]
        for first, sign in ((start, -1), (end, 1)):
            change[:, 18 + k, first : first + 1] = sign * 15 / 8 * along
            change[:, 18 + k, first + 1 : first + 3] = -7 / 16 * along * chord
            change[:, 18 + k, first + 3 : first + 6] = sign / 32 * along * second_derivative(chord, chord)
    return change


class Argyris:
    """The Argyris triangle. `Element` explains its attributes."""

    vertex_hessians = True
    side_slopes = True
    conforming = True
    needs_patch_recovery = False
    needs_even_divisions = False
    in_plane_degree = 4
    # Exact for stiffness and for uniform prestress. It under-integrates the quartic membrane terms, against locking.
    quadrature_degree = 8
    line_points = 5
    cells_per_half_wave = 1.5
    hinge_peak, hinge_offset = 3.0, 0.2
    sampling_divisions = 8
    dofs_per_triangle = (4.5, 16.0)

    @staticmethod
    def basis(corners: Array, signs: Array, points: Array) -> Array:
        """Return w and its derivatives for each DOF, as (elements, points, 6, 21)."""
        values = _reference()(points)
        physical = chain_rule(inverse(jacobians(corners)))[:, None] @ values
        return (physical.reshape(len(corners), -1, 21) @ _to_reference(corners, signs)).reshape(physical.shape)

    @staticmethod
    def interpolation(
        corners: Array, signs: Array, points: Array, rows: Indices | slice = slice(None)
    ) -> Callable[[Array], Array]:
        values = _reference()(points).reshape(*points.shape[:-2], -1, 21)
        change, rule = _to_reference(corners, signs), chain_rule(inverse(jacobians(corners))).swapaxes(1, 2)[rows]
        return lambda dofs: (values @ (change @ dofs[..., None])[rows]).reshape(len(rule), -1, 6) @ rule
