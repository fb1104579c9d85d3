"""Piecewise polynomials on the unit interval: nodal functions, and integrated Legendre polynomials between."""

from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from platemodel.arrays import Array, Indices

NARROW = 1 / 128
"""Nodal cubics on a piece of width h lose digits as h^-3, so narrower pieces than this are nested in wider ones."""

HELD = {"simple": (0,), "clamped": (0, 1), "symmetry": (1,), "free": ()}
"""The derivatives that each support holds at zero."""

_LINE = [[1, -1, 0, 0], [-1, 0, 0, 0], [0, 0, 0, 0]]
_CUBIC_VALUE = [[1, 0, -3, 2], [0, -6, 6, 0], [-6, 12, 0, 0]]
_CUBIC_SLOPE = [[0, 1, -2, 1], [1, -4, 3, 0], [-4, 6, 0, 0]]
_NODAL = {1: np.array([_LINE], dtype=float), 2: np.array([_CUBIC_VALUE, _CUBIC_SLOPE], dtype=float)}
"""The nodal functions of each order, as (kinds, derivatives, powers of s).

s runs from 0 at the node to 1 at the end of the function's reach.
"""

_DERIVATIVES = np.arange(3)[:, None, None]


@lru_cache(maxsize=128)
def _bubbles(order: int, degree: int) -> Array:
    """Return the bubble functions on [-1, 1] and two derivatives, as (3, Chebyshev coefficients, bubbles).

    Each has a unit mean square. Their derivatives of the given order are Legendre polynomials, which makes every matrix
    of constant coefficients banded.
    """
    series = legendre.legint(np.eye(degree + 1 - order)[:, order:], order, lbnd=-1)
    series /= np.sqrt(1 / (2 * np.arange(degree + 1) + 1) @ series**2)
    table = np.zeros((3, *series.shape))
    for derivative in range(3):
        table[derivative, : degree + 1 - derivative] = legendre.legder(series, derivative)
    return _legendre_as_chebyshev(degree) @ table


def _legendre_as_chebyshev(degree: int) -> Array:
    """Return the matrix from Legendre coefficients to Chebyshev coefficients.

    Column n holds P_n(cos t), the sum over k of g_k g_(n-k) cos((n - 2k) t), where g_k = (2k choose k) / 4^k.
    """
    g = np.cumprod(np.append(1.0, 1 - 0.5 / np.arange(1, degree + 1)))
    n, k = np.tril_indices(degree + 1)
    matrix = np.zeros((degree + 1, degree + 1))
    np.add.at(matrix, (np.abs(n - 2 * k), n), g[k] * g[n - k])
    return matrix


def _chebyshev(t: Array, degree: int) -> Array:
    """Return Chebyshev's polynomials at `t`, as (points, degree + 1).

    The recurrence T_(n+k) = 2 T_n T_k - T_(n-k) doubles the degree in a step, which Legendre's cannot.
    """
    table = np.empty((degree + 1, len(t)))
    table[0], table[1] = 1, t
    n = 1
    while n < degree:
        more = min(n, degree - n)
        table[n + 1 : n + more + 1] = 2 * table[n] * table[1 : more + 1] - table[n - more : n][::-1]
        n += more
    return table.T


def _supports(breaks: Array) -> Array:
    """Return the (breaks, 2) ends of the interval that each node's functions reach over.

    A node beside a narrow piece keeps its short reach, and its neighbours reach over it. Its functions are then
    orthogonal to theirs in bending energy, however close the two are.
    """
    supports = np.empty((len(breaks), 2))
    nodes = list(range(len(breaks)))
    while len(nodes) > 2:
        widths = np.diff(breaks[nodes])
        narrowest = int(np.argmin(widths))
        if widths[narrowest] >= NARROW:
            break
        inner = [place for place in (narrowest, narrowest + 1) if 0 < place < len(nodes) - 1]
        place = min(inner, key=lambda place: widths[place - 1] + widths[place])
        supports[nodes[place]] = breaks[nodes[place - 1]], breaks[nodes[place + 1]]
        del nodes[place]
    kept = np.concatenate([[-1.0], breaks[nodes], [2.0]])
    supports[nodes] = np.column_stack([kept[:-2], kept[2:]])
    return supports


class Piecewise:
    """A continuous basis (`order` 1) or one with continuous slope (`order` 2). Nodal functions come first."""

    def __init__(
        self, order: int, breaks: tuple[float, ...], degrees: tuple[int, ...], ends: tuple[str, str] = ("free", "free")
    ) -> None:
        self.order = order
        self.breaks = np.array(breaks)
        self._widths = np.diff(self.breaks)
        held = {(0, kind) for kind in HELD[ends[0]]} | {(len(degrees), kind) for kind in HELD[ends[1]]}
        nodal = [(node, kind) for node in range(len(breaks)) for kind in range(order) if (node, kind) not in held]
        bubbles = [(piece, rank) for piece, degree in enumerate(degrees) for rank in range(degree + 1 - 2 * order)]
        self._node, self._kind = np.array(nodal, dtype=np.intp).reshape(-1, 2).T
        self._piece, self._rank = np.array(bubbles, dtype=np.intp).reshape(-1, 2).T
        self._degree = max(*degrees, 2 * order)
        self._reach = np.abs(_supports(self.breaks) - self.breaks[:, None])[self._node]
        self.size = len(nodal) + len(bubbles)
        self._powers = np.ascontiguousarray(_NODAL[order][self._kind].T[:, :, None])
        # (pieces, nodal functions): the signed reach towards each piece, and the factor on each derivative there.
        self._towards = np.where(np.arange(len(degrees))[:, None] < self._node, -self._reach[:, 0], self._reach[:, 1])
        reached = ((self.breaks[:-1] + self._widths / 2)[:, None] - self.breaks[self._node]) / self._towards < 1
        heights = np.where(self._kind == 0, 1, 4 * self._towards / self._reach.min(axis=1))
        self._factors = reached * heights / self._towards**_DERIVATIVES

    def values(self, x: Array, nudge: Array | float = 0.0) -> Array:
        """Return (3, points, functions): the values and two derivatives, in the piece that holds x + nudge."""
        piece = self.breaks[1:-1].searchsorted(x + nudge, "right")
        low, width = self.breaks[piece], self._widths[piece]
        local = _chebyshev(2 * (x - low) / width - 1, self._degree) @ _bubbles(self.order, self._degree)
        local *= (2 / width[:, None]) ** _DERIVATIVES
        bubbles = local.take(self._rank, axis=2) * (piece[:, None] == self._piece)
        s = (x[:, None] - self.breaks[self._node]) / self._towards[piece]
        constant, linear, square, cube = self._powers
        nodal = (((cube * s + square) * s + linear) * s + constant) * self._factors.take(piece, axis=1)
        return np.concatenate([nodal, bubbles], axis=2)

    def line(self) -> Array:
        """Return the (2, functions) coefficients of 1 and of x - 1/2, for a continuous basis with free ends."""
        nodes = len(self.breaks)
        coefficients = np.zeros((2, self.size))
        wanted = np.column_stack([np.ones(nodes), self.breaks - 0.5])
        coefficients[:, :nodes] = np.linalg.solve(self.values(self.breaks)[0, :, :nodes], wanted).T
        return coefficients

    def mirror(self) -> tuple[Array, Indices] | None:
        """Return (functions, functions) combinations that are even or odd about the middle, and 0 or 1 for which.

        The breaks, degrees and ends must be symmetric. Return None if the nesting of narrow pieces is not.
        """
        last = len(self.breaks) - 1
        nodal = np.lexsort((self._kind, last - self._node))
        if np.abs(self._reach[nodal] - self._reach[:, ::-1]).max(initial=0) > 1e-12:
            return None
        image = np.concatenate([nodal, len(nodal) + np.lexsort((self._rank, last - self._piece))])
        parity = np.concatenate([self._kind, self._rank % 2])
        index = np.arange(self.size)
        sign = np.sign(image - index)
        combinations = np.eye(self.size)
        combinations[image, index] += sign * (-1.0) ** parity
        return combinations, np.where(sign == 0, parity, sign < 0)
