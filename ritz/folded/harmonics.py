"""The functions along x, and the whole structure's matrices from those of its section."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev, legendre
from scipy.linalg import null_space
from scipy.sparse import csr_array

from platemodel.arrays import Array
from ritz.folded.strips import Product, Strips

# So many Gauss points to each half-wave integrate the product of three harmonics to rounding.
_GAUSS = legendre.leggauss(14)
# An integral below this fraction of the largest that its functions could give is zero.
_ZERO = 1e-11
# Beyond this condition number, combinations of neighbouring harmonics would lose too many digits.
_WELL_CONDITIONED = 300


@dataclass(frozen=True, eq=False)
class Harmonics:
    """The terms f(x): sines of 1 to `count` half-waves, and last x / length if the right end is free to twist."""

    length: float
    count: int
    twists: bool = False

    def __len__(self) -> int:
        return self.count + self.twists

    @cached_property
    def wavenumbers(self) -> Array:
        return np.pi / self.length * np.arange(1, self.count + 1, dtype=np.float64)

    def at(self, x: Array, order: int = 0) -> Array:
        """Return the (terms, x) values of a derivative."""
        k = self.wavenumbers[:, None]
        sines = k**order * np.sin(k * x + order * np.pi / 2)
        return np.vstack([sines, (x, np.ones_like(x), 0 * x)[order] / self.length]) if self.twists else sines

    def means(self, low: float, high: float) -> Array:
        """Return the mean of each term over a length."""
        spread = np.append(np.sinc(self.wavenumbers * (high - low) / (2 * np.pi)), [1.0] * self.twists)
        return spread * self.at(np.array([(low + high) / 2]))[:, 0]

    def profiles(self, x: Array, count: int) -> Array:
        """Return the first (count, x) shapes of stress along x: 1, a line through zero, the terms, and their slopes."""
        linear = np.array([np.ones_like(x), x / self.length - 0.5])
        return (linear if count <= 2 else np.vstack([linear, self.at(x), self.at(x, 1)]))[:count]

    def vanishing_at(self, stations: Array) -> csr_array:
        """Return, as columns, the combinations of the sines that are zero at all these x.

        They are each sine times one polynomial in cos(pi x / length), which has its roots there. That joins only
        neighbouring harmonics, and so keeps the matrices sparse.
        """
        factor = chebyshev.chebfromroots(np.cos(np.pi * stations / self.length))
        factor[np.abs(factor) < 1e-14 * np.abs(factor).max()] = 0
        sines = np.arange(1, self.count - len(stations) + 1)
        columns = np.zeros((self.count + 1, len(sines)))
        for shift, amount in enumerate(factor / np.abs(factor).max()):
            for harmonic in (sines + shift, sines - shift):
                columns[np.abs(harmonic), sines - 1] += amount * np.sign(harmonic)
        if len(stations) > 20 or np.linalg.cond(columns) > _WELL_CONDITIONED:
            return csr_array(null_space(np.sin(np.outer(stations, self.wavenumbers))))
        return csr_array(columns[1:])

    def assembled(self, strips: Strips, products: Sequence[Product]) -> csr_array:
        """Return the matrix of an energy. The DOFs are those of the section, for one term after another."""
        size = len(self) * strips.size
        if not products:
            return csr_array((size, size))
        entries = np.vstack([each.entries for each in products])
        if self.twists or couples_harmonics(products):
            integrals = np.vstack([self._integrals(each) for each in products])
            first, second = np.nonzero(integrals.any(axis=0))
            amounts = integrals[:, first, second]
        else:
            first = second = np.arange(self.count)
            signs = np.array([(-1) ** (abs(each.left - each.right) // 2) for each in products])[:, None]
            powers = np.array([each.left + each.right for each in products])[:, None]
            amounts = self.length / 2 * signs * self.wavenumbers**powers
        used = entries.any(axis=0)
        rows = np.add.outer((first * strips.size).astype(np.int32), strips.rows[used].astype(np.int32))
        columns = np.add.outer((second * strips.size).astype(np.int32), strips.columns[used].astype(np.int32))
        matrix = csr_array(((amounts.T @ entries[:, used]).ravel(), (rows.ravel(), columns.ravel())), (size, size))
        matrix.eliminate_zeros()
        return matrix

    def _integrals(self, product: Product) -> Array:
        """Return the (profiles, terms, terms) integrals along x."""
        step = self.length / self.count
        x = step * np.add.outer(np.arange(self.count), (_GAUSS[0] + 1) / 2).ravel()
        profiles = self.profiles(x, product.profiles.max() + 1)[product.profiles]
        left, right = self.at(x, product.left), self.at(x, product.right)
        weighted = left * np.tile(_GAUSS[1] * step / 2, self.count)
        integrals = np.array([weighted * profile @ right.T for profile in profiles])
        largest = np.einsum("p,m,n->pmn", *(np.abs(each).max(axis=1) for each in (profiles, left, right)))
        return np.where(np.abs(integrals) > _ZERO * self.length * largest, integrals, 0.0)


def couples_harmonics(products: Sequence[Product]) -> bool:
    """Whether an energy has shear, or stress that varies along x."""
    return any(each.profiles.any() or (each.left + each.right) % 2 for each in products)
