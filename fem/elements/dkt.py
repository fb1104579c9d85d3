"""The discrete Kirchhoff triangle (Batoz, Bathe and Ho, 1980), with w and its two slopes at each vertex.

The slopes are a quadratic field of their own, tied to w along the sides. That field serves for the curvatures and for
the geometric terms, which makes buckling factors converge at second order. Loads, mass and pictures need a w inside
the element: they take the cubic that matches the sides and reproduces quadratics.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from fem.elements.lagrange import lagrange_basis
from fem.geometry.polynomials import Polynomials
from fem.geometry.triangle import NEXT, VERTICES, chain_rule, jacobians
from platemodel.arrays import Array, Indices, dot


@cache
def _cubic() -> Polynomials:
    monomials = Polynomials(3)
    at_vertices = monomials(VERTICES, 3)
    weights = np.column_stack([np.full(3, 1 / 3), (1 / 3 - VERTICES) / 6])
    centre = monomials(np.full(2, 1 / 3), 1) - np.einsum("kd,kdf->f", weights, at_vertices)
    return monomials.dual(np.vstack([*at_vertices, centre]))


def _nodal_slopes(corners: Array) -> Array:
    """Return the (elements, 6, 2, 9) maps from the DOFs to both slopes at the three vertices and three mid-sides."""
    slopes = np.zeros((len(corners), 6, 2, 9))
    for k in range(3):
        slopes[:, k, :, 3 * k + 1 : 3 * k + 3] = np.eye(2)
        chord = corners[:, NEXT[k]] - corners[:, k]
        scaled = chord / dot(chord, chord)[:, None]
        # Along the side w is cubic; across it the slope is linear.
        blend = np.eye(2) / 2 - 0.75 * chord[:, :, None] * scaled[:, None, :]
        for first, sign in ((3 * k, -1), (3 * NEXT[k], 1)):
            slopes[:, 3 + k, :, first] = sign * 1.5 * scaled
            slopes[:, 3 + k, :, first + 1 : first + 3] = blend
    return slopes


class Dkt:
    """The discrete Kirchhoff triangle. `Element` explains its attributes."""

    vertex_hessians = False
    side_slopes = False
    conforming = False
    needs_patch_recovery = True
    needs_even_divisions = True
    in_plane_degree = 2
    quadrature_degree = 2
    line_points = 3
    cells_per_half_wave = 6.0
    hinge_peak, hinge_offset = 0.0, 1.1  # Its linear curvature cannot tell a hinge from other yielding.
    sampling_divisions = 2
    dofs_per_triangle = (1.5, 4.0)

    @staticmethod
    def basis(corners: Array, signs: Array, points: Array) -> Array:
        """Return w and its derivatives for each DOF, as (elements, points, 6, 9)."""
        count = len(corners)
        quadratic = lagrange_basis(2, corners, points)
        fields = quadratic.reshape(count, -1, 6) @ _nodal_slopes(corners).reshape(count, 6, 18)
        fields = fields.reshape(count, -1, 3, 2, 9)
        values = np.empty((*fields.shape[:2], 6, 9))
        cubic = _cubic()(points, 1)[..., 0, :9]
        cubic = np.broadcast_to(cubic, (*fields.shape[:2], 9)).reshape(count, -1, 3)
        values[:, :, 0] = (cubic @ chain_rule(jacobians(corners))[:, :3, :3]).reshape(count, -1, 9)
        values[:, :, 1:3] = fields[:, :, 0]
        values[:, :, 3], values[:, :, 4] = fields[:, :, 1, 0], fields[:, :, 2, 1]
        values[:, :, 5] = (fields[:, :, 2, 0] + fields[:, :, 1, 1]) / 2
        return values

    @staticmethod
    def interpolation(
        corners: Array, signs: Array, points: Array, rows: Indices | slice = slice(None)
    ) -> Callable[[Array], Array]:
        basis = Dkt.basis(corners[rows], signs[rows], points)
        basis = basis.reshape(len(basis), -1, 9)
        return lambda dofs: (basis @ dofs[rows, :, None]).reshape(len(basis), -1, 6)
