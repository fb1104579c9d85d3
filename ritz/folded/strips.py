"""Polynomials across each strip, and the section's matrices.

One term of the series moves a strip by u = U(s) f'(x) along x, v = V(s) f(x) across the strip and w = W(s) f(x) along
its normal. U and V are continuous polynomials in s, and W has a continuous slope too. So every energy is a sum of
products of an integral along x and a matrix of the section, which `Product` holds.
"""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy.sparse import csr_array

from platemodel.arrays import Array, Indices
from ritz.folded.section import ALONG_X, ALONG_Y, ALONG_Z, ROTATION, CrossSection, Restraint


class Shapes(NamedTuple):
    """U, V, W and their derivatives across the strip, each as (strips, points, the strip's DOFs)."""

    u: Array
    u_s: Array
    v: Array
    v_s: Array
    w: Array
    w_s: Array
    w_ss: Array


class Product(NamedTuple):
    """A part of an energy: the integral of f's two derivatives and a profile along x, times a matrix of the section."""

    left: int
    right: int
    """The orders of the two derivatives."""
    profiles: Indices
    """The numbers of the profiles. That of number 0 is 1 everywhere."""
    entries: Array
    """(profiles, entries): the matrix for each profile, at `Strips.rows` and `Strips.columns`."""


@cache
def _lobatto(count: int) -> tuple[Array, Array]:
    """Return Lobatto's points and weights on [0, 1]. They include the ends, where the stress is often largest."""
    last = legendre.Legendre.basis(count - 1)
    points = np.concatenate([[-1], np.sort(last.deriv().roots().real), [1]])
    return (points + 1) / 2, 1 / (count * (count - 1) * last(points) ** 2)


@cache
def _polynomials(degree: int, smooth: bool, fractions: tuple[float, ...]) -> Array:
    """Return (3, fractions, functions) values and derivatives on [0, 1]: of the ends' functions, then the inner ones.

    The ends have straight lines, or Hermite's cubics if `smooth`. The rest are integrals of Legendre's polynomials.
    """
    order = 1 + smooth
    powers = [[1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1]] if smooth else [[1, -1], [0, 1]]
    ends = [np.polynomial.Polynomial(each) for each in powers]
    inner = [legendre.Legendre.basis(k, (0, 1)).integ(order, lbnd=0) for k in range(order, degree + 1 - order)]
    return np.array([[each.deriv(k)(np.array(fractions)) for each in (*ends, *inner)] for k in range(3)]).swapaxes(1, 2)


class Strips:
    """A section at one level of refinement, with the DOFs that its rigid line supports leave free."""

    def __init__(self, section: CrossSection, restraints: Sequence[Restraint], elasticity: Array, level: int) -> None:
        self.section, self.restraints, self.elasticity = section, restraints, elasticity
        self._degrees = in_plane, bending = 3 + level, 6 + 2 * level
        self._inner = np.repeat([ALONG_X, ALONG_Y, ALONG_Z], [in_plane - 1, in_plane - 1, bending - 3])
        nodal, count = 4 * len(section.nodes), len(section.ends)
        free = np.ones(nodal + count * len(self._inner), dtype=bool)
        free[[4 * each.node + each.dof for each in restraints if each.spring is None and each.span is None]] = False
        self.size = int(free.sum())
        numbers = np.where(free, free.cumsum() - 1, -1)
        self.node_dofs = numbers[:nodal].reshape(-1, 4)
        """(nodes, 4), with -1 for a DOF that is held, as in `dofs`."""
        self.dofs = np.hstack([self.node_dofs[section.ends].reshape(count, 8), numbers[nodal:].reshape(count, -1)])
        self.kinds = np.append(np.tile(np.arange(4), 2), self._inner)
        """What each of a strip's DOFs moves. The inner ones along y and z are those of V and W."""
        self.fractions, self.weights = _lobatto(bending + 4)
        self.shapes = self.shapes_at(self.fractions)

        pairs = self.dofs[:, :, None] * self.size + self.dofs[:, None]
        self._kept = np.flatnonzero((self.dofs[:, :, None] >= 0) & (self.dofs[:, None] >= 0))
        places, targets = np.unique(pairs.ravel()[self._kept], return_inverse=True)
        self.rows, self.columns = np.divmod(places, self.size)
        self._scatter = csr_array((np.ones(len(targets)), (targets, self._kept)), (len(places), pairs.size))

    def shapes_at(self, fractions: Array) -> Shapes:
        """Return the shape functions at these fractions of each strip's width."""
        widths, (cosine, sine) = self.section.widths[:, None, None], self.section.tangents.T[:, :, None]
        linear = _polynomials(self._degrees[0], False, tuple(fractions))
        smooth = _polynomials(self._degrees[1], True, tuple(fractions))
        # Each of these gives the amounts of a strip's polynomials from its DOFs.
        u, v, w = (np.zeros((len(widths), each.shape[2], len(self.kinds))) for each in (linear, linear, smooth))
        u[:, [0, 1], [ALONG_X, 4 + ALONG_X]] = 1
        v[:, [0, 1], [ALONG_Y, 4 + ALONG_Y]], v[:, [0, 1], [ALONG_Z, 4 + ALONG_Z]] = cosine, sine
        w[:, [0, 2], [ALONG_Y, 4 + ALONG_Y]], w[:, [0, 2], [ALONG_Z, 4 + ALONG_Z]] = -sine, cosine
        w[:, [1, 3], [ROTATION, 4 + ROTATION]] = widths[:, 0]
        for amounts, kind, first in ((u, ALONG_X, 2), (v, ALONG_Y, 2), (w, ALONG_Z, 4)):
            inner = 8 + np.flatnonzero(self._inner == kind)
            amounts[:, first + np.arange(len(inner)), inner] = 1
        fields = ((linear, u, 2), (linear, v, 2), (smooth, w, 3))
        return Shapes(*(table[k] @ amounts / widths**k for table, amounts, orders in fields for k in range(orders)))

    def values(self, shape: Array, vectors: Array) -> Array:
        """Return the (..., strips, points) values of one of the `Shapes`, for (..., size) vectors."""
        return np.einsum("epd,...ed->...ep", shape, vectors[..., self.dofs] * (self.dofs >= 0))

    def forces(self, shape: Array, density: Array) -> Array:
        """Return the forces on the DOFs of a (strips, points) load per width that works on one of the `Shapes`."""
        local = np.einsum("epd,ep->ed", shape, density * self.weights * self.section.widths[:, None])
        return np.bincount(self.dofs[self.dofs >= 0], local[self.dofs >= 0], self.size).astype(float)

    def integrals(self, left: Array, density: Array, right: Array) -> Array:
        """Return (profiles, entries) matrices: two of the `Shapes` times (profiles, strips, points) densities."""
        weighted = (density * self.weights * self.section.widths[:, None])[..., None] * right
        return (self._scatter @ (left.swapaxes(1, 2) @ weighted).reshape(len(density), -1).T).T

    def matrix(self, entries: Array) -> csr_array:
        """Return the section's matrix that has these entries."""
        starts = np.searchsorted(self.rows, np.arange(self.size + 1))
        return csr_array((entries, self.columns, starts), (self.size, self.size))

    def rigid_movements(self, centre: Array) -> Array:
        """Return (3, nodes, 4): the section's unit movements along y and z, and its unit twist about a point."""
        movements, (y, z) = np.zeros((3, *self.node_dofs.shape)), (self.section.nodes - centre).T
        movements[0, :, ALONG_Y] = movements[1, :, ALONG_Z] = movements[2, :, ROTATION] = 1
        movements[2, :, ALONG_Y], movements[2, :, ALONG_Z] = -z, y
        return movements

    def from_nodes(self, values: Array) -> Array:
        """Return (..., size) vectors that have these (..., nodes, 4) values, and nothing within the strips."""
        vectors, free = np.zeros((*values.shape[:-2], self.size)), self.node_dofs >= 0
        vectors[..., self.node_dofs[free]] = values[..., free]
        return vectors

    @cached_property
    def strains(self) -> tuple[tuple[Array, int], ...]:
        """The membrane strains along x, across and in shear, each with the order of f's derivative that it has."""
        shapes = self.shapes
        return (shapes.u, 2), (shapes.v_s, 0), (shapes.u_s + shapes.v, 1)

    @cached_property
    def stiffness(self) -> list[Product]:
        """The elastic energy of Kirchhoff's plates, and of the springs along lines."""
        curvatures = (self.shapes.w, 2), (self.shapes.w_ss, 0), (2 * self.shapes.w_s, 1)
        t, products = self.section.thickness[None, :, None], []
        for i, j in zip(*np.nonzero(self.elasticity), strict=True):
            entries = self.integrals(self.strains[i][0], t, self.strains[j][0])
            entries += self.integrals(curvatures[i][0], t**3 / 12, curvatures[j][0])
            orders = curvatures[i][1], curvatures[j][1]
            products.append(Product(*orders, np.zeros(1, np.intp), self.elasticity[i, j] * entries))
        for each in self.restraints:
            if each.spring is not None and each.span is None:
                on_diagonal = (self.rows == self.columns) & (self.rows == self.node_dofs[each.node, each.dof])
                products.append(Product(0, 0, np.zeros(1, np.intp), each.spring * on_diagonal[None]))
        return products

    def geometric(self, forces: Array) -> Iterator[Product]:
        """Yield the work of (profiles, 3, strips, points) membrane forces on the quadratic part of Green's strain."""
        shapes = self.shapes
        along = (shapes.u, 2), (shapes.v, 1), (shapes.w, 1)
        across = (shapes.u_s, 1), (shapes.v_s, 0), (shapes.w_s, 0)
        for component, *gradients in ((0, along, along), (1, across, across), (2, along, across), (2, across, along)):
            if (profiles := np.flatnonzero(forces[:, component].any(axis=(1, 2)))).size:
                for (left, i), (right, j) in zip(*gradients, strict=True):
                    yield Product(i, j, profiles, self.integrals(left, forces[profiles, component], right))

    def in_a_wave(self, products: Sequence[Product], wavenumber: float) -> csr_array:
        """Return the Hermitian matrix of one of `in_waves`."""
        return self.matrix(in_waves(products, np.array([wavenumber]))[0])


def in_waves(products: Sequence[Product], wavenumbers: Array) -> NDArray[np.complex128]:
    """Return the (waves, entries) matrices of endless waves exp(i k x), for products that are uniform along x."""
    amounts = np.array([(-1j * wavenumbers) ** each.left * (1j * wavenumbers) ** each.right for each in products]).T
    entries = np.array([each.entries[0] for each in products])
    return amounts.real @ entries + 1j * (amounts.imag @ entries)
