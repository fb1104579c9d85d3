"""Flat shell facets of any degree: triangles and parallelograms.

The three displacements are continuous polynomials, and each side has a rotation about itself as further DOFs. So any
number of walls can meet at any angle. The slope is not continuous. Instead each side's kink, which is its rotation less
the facet's own slope there, is spread over the facet as a curvature that does the same work on every polynomial moment.
That is the hybridised element of Hellan, Herrmann and Johnson with its moments eliminated. It needs no penalty, and the
error of an eigenvalue falls as h^(2 degree).
"""

from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre

from fem.geometry.quadrature import line_rule, triangle_rule
from fem.geometry.triangle import VERTICES, chain_rule, curved_points, determinant, inverse
from platemodel.arrays import Array, Indices, left_of
from platemodel.kinematics import ORDERS

_SQUARE = np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])


@cache
def lobatto_points(degree: int) -> Array:
    """Return the Gauss-Lobatto points from 0 to 1, which are the nodes along a side."""
    inner = legendre.Legendre.basis(degree).deriv().roots().real
    return np.concatenate([[0.0], (1 + (inner - inner[::-1]) / 2) / 2, [1.0]])


@cache
def lobatto_weights(degree: int) -> Array:
    return 1 / (degree * (degree + 1) * legendre_table(degree, lobatto_points(degree))[0, :, -1] ** 2)


@cache
def _derivatives(degree: int) -> list[Array]:
    return [legendre.legder(np.eye(degree + 1), order, 2).astype(float) for order in range(3)]


def legendre_table(degree: int, places: Array) -> Array:
    """Return Legendre's polynomials on [0, 1] and their first two derivatives, as (3, ..., degree + 1)."""
    values = legendre.legvander(2 * places - 1, degree)
    return np.array([values[..., : len(coefficients)] @ coefficients for coefficients in _derivatives(degree)])


def line_basis(nodes: Array, places: Array) -> Array:
    """Return Lagrange's polynomials for nodes on [0, 1] and their first two derivatives, as (3, ..., nodes)."""
    degree = len(nodes) - 1
    return legendre_table(degree, places) @ np.linalg.inv(legendre_table(degree, nodes)[0])


def _products(exponents: Indices, points: Array, derivatives: int) -> Array:
    """Return products of Legendre's polynomials in the two coordinates, as (..., derivatives, functions)."""
    x, y = (legendre_table(int(exponents.max()), points[..., axis])[..., exponents[:, axis]] for axis in (0, 1))
    return np.stack([x[i] * y[j] for i, j in ORDERS[:derivatives]], axis=-2)


class Facet:
    """The reference facet, with 3 or 4 sides.

    Its nodes are the corners, then those along each side in its direction, then those inside.

    Its bending DOFs are w at the nodes, then the outward slope at each side's Gauss points.

    A parallelogram is integrated exactly, by Gauss's rule, unless it is `hinged`. It then has Lobatto's points, some of
    which lie on its sides, so that a plastic hinge can form exactly along a fold.
    """

    def __init__(self, sides: int, degree: int, hinged: bool) -> None:
        self.sides, self.degree = sides, degree
        self.vertices: Array = VERTICES if sides == 3 else _SQUARE
        chords, along = np.roll(self.vertices, -1, axis=0) - self.vertices, lobatto_points(degree)
        i, j = (index.ravel() for index in np.indices((degree + 1, degree + 1)))
        if sides == 3:
            # The inner nodes of Blyth and Pozrikidis (2006) keep the basis well conditioned.
            inner = (i > 0) & (j > 0) & (i + j < degree)
            x, y, z = along[i[inner]], along[j[inner]], along[degree - i[inner] - j[inner]]
            inside = np.column_stack([1 + 2 * x - y - z, 1 + 2 * y - x - z]) / 3
            self._exponents, moments = (np.column_stack([i, j])[i + j <= most] for most in (degree, degree - 1))
            self.points, self.weights = triangle_rule(2 * degree)
        else:
            inner = (np.minimum(i, j) > 0) & (np.maximum(i, j) < degree)
            inside = np.column_stack([along[i[inner]], along[j[inner]]])
            self._exponents = moments = np.column_stack([i, j])
            places, weights = (along, lobatto_weights(degree)) if hinged else line_rule(degree + 1)
            self.points, self.weights = np.column_stack([places[i], places[j]]), weights[i] * weights[j]
        on_sides = self.vertices[:, None] + along[1:-1, None] * chords[:, None]
        self.nodes: Array = np.vstack([self.vertices, *on_sides, inside])
        self._to_nodal = np.linalg.inv(_products(self._exponents, self.nodes, 1)[:, 0])

        weighted = np.sqrt(self.weights)[:, None] * _products(moments, self.points, 1)[:, 0]
        self._moments, self._to_orthonormal = moments, np.linalg.inv(np.linalg.qr(weighted, mode="r"))
        places, weights = line_rule(degree)
        hinges = self.vertices[:, None] + places[:, None] * chords[:, None]
        self._hinge_gradients = self.values(hinges, 3)[:, :, 1:]
        self._hinge_work = (self.moments(hinges) * weights[:, None]).swapaxes(1, 2)
        self.bending_size = len(self.nodes) + sides * degree

    def values(self, points: Array, derivatives: int = 6) -> Array:
        """Return the shape functions and their derivatives at reference points, as (..., derivatives, nodes)."""
        return _products(self._exponents, points, derivatives) @ self._to_nodal

    def moments(self, points: Array) -> Array:
        """Return an orthonormal basis of the moments' polynomials at reference points, as (..., functions)."""
        return _products(self._moments, points, 1)[..., 0, :] @ self._to_orthonormal

    @cached_property
    def spectrum(self) -> tuple[Array, Indices]:
        """The map from nodal values to their coefficients in an orthonormal basis, and each function's two orders.

        A triangle has no directions, so both are its total degree.
        """
        exponents = self._exponents[np.argsort(self._exponents.sum(axis=1), kind="stable")]
        exact = facet(self.sides, self.degree, hinged=False)
        roots = np.sqrt(exact.weights)[:, None]
        basis, scales = np.linalg.qr(roots * _products(exponents, exact.points, 1)[:, 0])
        coefficients = (basis * np.sign(scales.diagonal())).T @ (roots * self.values(exact.points, 1)[:, 0])
        return coefficients, exponents if self.sides == 4 else np.tile(exponents.sum(axis=1, keepdims=True), 2)

    def jacobians(self, corners: Array) -> Array:
        """Return the (elements, 2, 2) Jacobians of elements with (elements, sides, 2) corners."""
        return (corners[:, [1, -1]] - corners[:, :1]).swapaxes(1, 2)

    def region(self, corners: Array, midside_offsets: Array, points: Array) -> tuple[Array, Array]:
        """Return reference points moved to fill the elements' curved outlines, and the factor on their areas."""
        return (
            curved_points(corners, midside_offsets, points) if self.sides == 3 else (points, np.ones((1, len(points))))
        )

    def gradients(self, corners: Array, points: Array) -> Array:
        """Return the shape functions' gradients at reference points, as (elements, points, 2, nodes)."""
        return inverse(self.jacobians(corners)).swapaxes(1, 2)[:, None] @ self.values(points, 3)[..., 1:, :]

    def deflection(self, corners: Array, midside_offsets: Array, points: Array) -> Callable[[Array], Array]:
        """Return a function that evaluates w, its slopes, and its Hessian including the kinks, at reference points.

        The function maps (elements, bending DOFs, k) to (elements, points, 6, k). A side with a nonzero mid-side offset
        is a hole's curved free edge, which has no rotation of its own.
        """
        count, nodes, jacobian = len(corners), len(self.nodes), self.jacobians(corners)
        chords = np.roll(corners, -1, axis=1) - corners
        lengths = np.linalg.norm(chords, axis=2, keepdims=True)
        normals = -left_of(chords) / lengths
        to_reference = inverse(jacobian)
        rule = chain_rule(to_reference)[:, None]
        slopes = np.einsum("eji,esi,sgjn->esgn", to_reference, normals, self._hinge_gradients, optimize=True)
        directions = normals[..., [0, 1, 0]] * normals[..., [0, 1, 1]] * lengths / determinant(jacobian)[:, None, None]
        values, spread = self.values(points), self.moments(points)
        if midside_offsets.any():
            directions = directions * ~midside_offsets.any(axis=2, keepdims=True)
            moved, stretch = self.region(corners, midside_offsets, self.points)
            basis = self.moments(moved)
            spread = spread @ np.linalg.inv(basis.swapaxes(1, 2) @ (basis * (stretch * self.weights)[..., None]))
        values = values.reshape(*points.shape[:-2], -1, nodes)
        spread = spread[..., None, :, :] @ self._hinge_work

        def evaluate(dofs: Array) -> Array:
            w, columns = dofs[:, :nodes], dofs.shape[2]
            kinks = dofs[:, nodes:].reshape(count, self.sides, self.degree, columns) - slopes @ w[:, None]
            table = rule @ (values @ w).reshape(count, -1, len(ORDERS), columns)
            table[:, :, 3:] += directions.swapaxes(1, 2)[:, None] @ (spread @ kinks).swapaxes(1, 2)
            return table

        return evaluate


@cache
def facet(sides: int, degree: int, hinged: bool = True) -> Facet:
    """Return the shared reference facet with this number of sides and this degree."""
    return Facet(sides, degree, hinged)


def spread_kinks(degree: int) -> Array:
    """Spread a unit jump at the start or the end of a line into a rate that does the same work.

    The result is (degree + 1, 2): the rate at the line's Gauss points, for each of the two ends.
    """
    places, weights = line_rule(degree + 1)
    return line_basis(places, np.array([0.0, 1.0]))[0].T / weights[:, None] * [-1, 1]
