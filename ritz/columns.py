"""The buckling shapes of a bar, and their integrals in closed form: Massonnet, Mazy and Tanghe (1960), section 5."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from platemodel.arrays import Array


def roots(count: int) -> Array:
    """Return the first `count` positive roots of tan k = k, which the paper numbers k_2, k_4 and so on."""
    pole = (np.arange(1, count + 1) + 0.5) * np.pi
    k = pole
    # Each pass gains more than a digit, since the map's slope is 1 / (1 + k^2) and k > 4.
    for _ in range(14):
        k = pole - np.arctan(1 / k)
    return k


class Integrals(NamedTuple):
    """The five integrals of (3.13), (3.25), (3.19), (3.14) and (3.16). A and B have one index."""

    A: Array
    B: Array
    C: Array
    E: Array
    F: Array


def _quotient(numerator: Array, denominator: Array, where: Array) -> Array:
    return np.where(where, numerator / np.where(where, denominator, 1), 0.0)


class Columns:
    """The first `size` buckling shapes of a bar on the unit interval, for ends that are simple or clamped."""

    def __init__(self, ends: tuple[str, str], size: int) -> None:
        self.ends = ends
        self.size = size
        self.number: Array = np.arange(size, dtype=float) + 1
        if ends == ("simple", "simple"):
            self.wave_numbers: Array = np.pi * self.number
        elif ends == ("clamped", "clamped"):
            self.wave_numbers = np.pi * (self.number + 1.0)
            self.wave_numbers[1::2] = 2 * roots(size // 2)
        else:
            self.wave_numbers = roots(size)

    def values(self, x: Array, nudge: Array | float = 0.0) -> Array:
        """Return the shapes and two derivatives, as (3, points, functions).

        By the ends' supports, the shapes are (5.1), or (5.2) and (5.3), or half of (5.3).
        """
        k, x = self.wave_numbers, x[:, None]
        if self.ends == ("simple", "simple"):
            return np.array([np.sin(k * x), k * np.cos(k * x), -(k**2) * np.sin(k * x)])
        if self.ends == ("clamped", "clamped"):
            table = np.array([1 - np.cos(k * x), k * np.sin(k * x), k**2 * np.cos(k * x)])
            table[..., 1::2] = _propped(k[1::2] / 2, 1 - 2 * x, -2)
            return table
        return _propped(k, 1 - x, -1) if self.ends[0] == "clamped" else _propped(k, x, 1)

    @cached_property
    def integrals(self) -> Integrals:
        m, n = self.number[:, None], self.number
        odd_sum, same = (m + n) % 2 == 1, np.eye(self.size)
        if self.ends == ("simple", "simple"):
            c = _quotient(2.0 * m * n, m**2 - n**2, odd_sum)
            e = same / 2
            f = _quotient(8 / np.pi**2 * m * n, (m**2 - n**2) ** 2, odd_sum)
        elif self.ends == ("clamped", "clamped"):
            square = (self.wave_numbers / 2) ** 2
            first_odd = m % 2 == 1
            odd, even = np.where(first_odd, square[:, None], square), np.where(first_odd, square, square[:, None])
            c = _quotient(np.where(first_odd, 2, -2) * even, odd - even, odd_sum)
            e = np.where(odd_sum, 0, np.where(first_odd, 1, 1 / 3)) + same / 2
            f = _quotient(2 * odd, (odd - even) ** 2, odd_sum) + odd_sum * (1 / 3 - 2 / odd)
        else:
            e = 1 / 3 + same / 2
            c, moment = _propped_integrals(self.wave_numbers)
            sign = -1 if self.ends[0] == "clamped" else 1
            c, f = sign * c, sign * (e - 2 * moment)
        a = (self.wave_numbers / np.pi) ** 2
        return Integrals(a, a**2, c, e, f)

    def integral(self, left: int, right: int, tilted: bool) -> Array | None:
        """Return the integrals of two derivatives' product, times 1 - 2x if `tilted`, if the paper has them."""
        known = self.integrals
        if tilted:
            return known.F if left == right == 0 else None
        if left + right == 0:
            return known.E
        if left + right == 1:
            return known.C if right else known.C.T
        if left + right == 2:
            return np.diag(known.A * np.pi**2 / 2 * (1 if left == right else -1))
        return np.diag(known.B * np.pi**4 / 2) if left == right else None


def _propped(k: Array, s: Array, slope: float) -> Array:
    """Return s - sin(ks) / sin(k) and two derivatives, hinged at s = 0 and clamped at s = 1. `slope` is ds/dx."""
    wave = np.sin(k * s) / np.sin(k)
    return np.array([s - wave, slope * (1 - k * np.cos(k * s) / np.sin(k)), (slope * k) ** 2 * wave])


def _propped_integrals(k: Array) -> tuple[Array, Array]:
    """Return the integrals of f_m df_n/ds and of s f_m f_n, which give the paper's C' and F'.

    They are derived afresh, by parts from g'' = -k^2 g with g = sin(ks) / sin(k) and g(1) = g'(1) = 1.
    """
    start = k / np.sin(k)
    mean = (start - 1) / k**2
    second_moment = (1 - 2 * mean) / k**2
    gap, distinct = k**2 - k[:, None] ** 2, ~np.eye(len(k), dtype=bool)
    crossed = _quotient(1 + k**2 - np.outer(start, start), gap, distinct) + ~distinct / 2
    weighted = _quotient(2 * crossed - 1, gap, distinct) + ~distinct / 4
    return crossed - 0.5 + mean - mean[:, None], weighted + 0.25 - second_moment - second_moment[:, None]
