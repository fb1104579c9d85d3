"""Integration rules on a line and on the reference triangle."""

from functools import cache

import numpy as np

from platemodel.arrays import Array


@cache
def line_rule(count: int) -> tuple[Array, Array]:
    """Return `count` Gauss points and their weights on [0, 1]."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


@cache
def triangle_rule(degree: int) -> tuple[Array, Array]:
    """Return symmetric points and weights on the reference triangle that are exact to this degree."""
    from skfem.quadrature import get_quadrature_tri

    points, weights = get_quadrature_tri(degree)
    return points.T, weights
