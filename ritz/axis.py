"""The functions along one side of the plate, scaled to unit length, and their one-dimensional integrals."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from math import ceil, pi
from typing import NamedTuple

import numpy as np

from platemodel.arrays import Array, Indices
from ritz.columns import Columns
from ritz.polynomials import HELD, Piecewise

Factor = tuple[bool, int]
"""One direction's factor of a term: whether it belongs to the in-plane series, and the order of its derivative."""

BESIDE = 1e-9
"""The offset from a break at which a point counts as on one side of it; far less than the narrowest piece."""


class Subdivision(NamedTuple):
    """The definition of an `Axis`: its end supports, the breaks between its pieces, and each piece's degree."""

    ends: tuple[str, str]
    breaks: tuple[float, ...]
    degrees: tuple[int, ...]
    columns: int = 0
    """If not zero, the number of bar-buckling shapes that w has instead of the polynomials."""
    keep: int = 0
    """If not zero, the number of the smoothest combinations of the polynomials to which w is cut down."""
    mirrored: bool = False
    """Whether the problem is symmetric along the axis, so that each function of w is to be even or odd."""
    hinges: tuple[int, ...] = ()
    """The ends, 0 or 1, at which the polynomials are combined to have no curvature."""
    twists: int = 0
    """The number of tees and angles across this axis. Each adds a last function, zero in the plate, for its twist."""
    in_plane: tuple[int, ...] = ()
    """The degree of u and v in each piece, if they are needed."""
    varying: bool = False
    """Whether coefficients other than linear ones are integrated."""

    @property
    def size(self) -> int:
        held = len(HELD[self.ends[0]]) + len(HELD[self.ends[1]]) + len(self.hinges)
        return self.twists + (self.columns or self.keep or sum(self.degrees) - len(self.degrees) + 2 - held)

    @property
    def in_plane_size(self) -> int:
        return sum(self.in_plane) + 1 if self.in_plane else 0


@lru_cache(maxsize=256)
def _gauss(count: int) -> tuple[Array, Array]:
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def gauss(breaks: Array, counts: Sequence[int]) -> tuple[Array, Array]:
    """Return Gauss points and weights over the pieces between `breaks`, with a count of points for each piece."""
    pieces = [(low, high - low, *_gauss(count)) for low, high, count in zip(breaks, breaks[1:], counts, strict=False)]
    return (
        np.concatenate([low + width * points for low, width, points, _ in pieces]),
        np.concatenate([width * weights for _, width, _, weights in pieces]),
    )


class Rule:
    """An integration rule: points with weights, and an axis's functions at those points."""

    def __init__(self, values: Callable[[bool, Array], Array], points: Array, weights: Array) -> None:
        self.points = points
        self.weights = weights
        self._values = values
        self._tables: dict[bool, Array] = {}
        self._norms: dict[Factor, Array] = {}

    def table(self, factor: Factor) -> Array:
        """Return the (points, functions) values of a factor."""
        in_plane, derivative = factor
        if in_plane not in self._tables:
            self._tables[in_plane] = self._values(in_plane, self.points)
        return self._tables[in_plane][derivative]

    def norms(self, factor: Factor) -> Array:
        if factor not in self._norms:
            self._norms[factor] = np.sqrt(self.weights @ self.table(factor) ** 2)
        return self._norms[factor]

    def sum(self, left: Factor, right: Factor, coefficients: Array | float = 1.0) -> Array:
        """Return the matrix of the products of two factors, times `coefficients`, summed over the weighted points."""
        return (self.table(left).T * (self.weights * coefficients)) @ self.table(right)


class Axis:
    """The functions of w, and of u and v, along one side of the plate, with their integrals."""

    def __init__(self, plan: Subdivision) -> None:
        self.plan = plan
        self.breaks = np.array(plan.breaks)
        self.bending: Columns | Piecewise = (
            Columns(plan.ends, plan.columns) if plan.columns else Piecewise(2, plan.breaks, plan.degrees, plan.ends)
        )
        self.stretching = Piecewise(1, plan.breaks, plan.in_plane) if plan.in_plane else None
        self.parity: Indices | None = None
        """0 for each even function of w and 1 for each odd one, or None if they have no parity."""
        self._combinations: Array | None = None
        self._integrals: dict[tuple[Factor, Factor, bool], Array] = {}
        self._midpoints: Rule | None = None
        if isinstance(self.bending, Columns):
            self.parity = np.arange(plan.columns) % 2 if plan.mirrored else None
        elif plan.keep:
            self._combinations = self._smoothest()
        elif plan.hinges:
            self._combinations = self._without_end_curvature()
        elif plan.mirrored:
            self._combinations, self.parity = self.bending.mirror() or (None, None)

    def values(self, in_plane: bool, x: Array, nudge: Array | float = 0.0) -> Array:
        """Return (3, points, functions): the values and two derivatives, in the piece that holds x + nudge."""
        if in_plane:
            assert self.stretching is not None
            return self.stretching.values(x, nudge)
        table = self.bending.values(x, nudge)
        if self._combinations is not None:
            table = table @ self._combinations
        return np.pad(table, ((0, 0), (0, 0), (0, self.plan.twists))) if self.plan.twists else table

    def mean_values(self, in_plane: bool, x: Array) -> Array:
        """Return the same table as `values`, but with the mean of both sides at a break."""
        x, copies = np.unique(x, return_inverse=True)
        inner = self.breaks[1:-1]
        (on_break,) = (inner.searchsorted(x - BESIDE) != inner.searchsorted(x + BESIDE)).nonzero()
        if not len(on_break):
            return self.values(in_plane, x).take(copies, axis=1)
        nudges = np.repeat([BESIDE, -BESIDE], [len(x), len(on_break)])
        table = self.values(in_plane, np.concatenate([x, x[on_break]]), nudges)
        table[:, on_break] = (table[:, on_break] + table[:, len(x) :]) / 2
        return table.take(copies, axis=1)

    @cached_property
    def resolution(self) -> list[int]:
        """For each piece, the degree of a polynomial that follows any of the functions to rounding error."""
        plan = self.plan
        degrees = list(plan.degrees)
        if plan.columns:
            turns = pi / 2 * (plan.columns + 1) * np.diff(self.breaks)
            degrees = [ceil(turn + 3 * turn ** (1 / 3)) + 5 for turn in turns]
        return [max(pair) for pair in zip(degrees, plan.in_plane or degrees, strict=True)]

    @cached_property
    def rule(self) -> Rule:
        """A Gauss rule that is exact for two functions times a line, or for three functions if coefficients vary."""
        counts = [(3 * degree // 2 + 2 if self.plan.varying else degree + 1) for degree in self.resolution]
        return Rule(self.values, *gauss(self.breaks, counts))

    def lines(self, places: Array) -> Rule:
        """Return the rule that adds up what acts on lines across this axis, at these places."""
        return Rule(self.values, places, np.ones(len(places)))

    def stiffener_lines(self, places: Array, flanged: Indices, relative: bool = False) -> Rule:
        """Return the rule for stiffeners' lines, on which the slope at each `flanged` one is the section's own twist.

        If `relative`, it is that twist less the plate's slope.
        """

        def values(in_plane: bool, x: Array) -> Array:
            table = self.values(in_plane, x)
            if not in_plane:
                table[1, flanged] *= -1.0 if relative else 0.0
                table[1, flanged, self.plan.size - len(flanged) + np.arange(len(flanged))] = 1
            return table

        return Rule(values, places, np.ones(len(places)))

    def integral(self, left: Factor, right: Factor, tilted: bool = False) -> Array:
        """Return the matrix of the integrals of the products of two factors, times 1 - 2x if `tilted`."""
        key = left, right, tilted
        if key not in self._integrals:
            self._integrals[key] = self._integrate(*key)
        return self._integrals[key]

    def mean(self, low: float, high: float) -> Array:
        """Return the mean of each function of w over an interval."""
        points, weights = gauss(np.clip(self.breaks, low, high), [degree // 2 + 2 for degree in self.resolution])
        return weights @ self.values(False, points)[0] / (high - low)

    @cached_property
    def samples(self) -> tuple[Rule, Indices]:
        """Evenly spaced points in each piece, one on each side of every break, and the first point of each cell."""
        counts = np.array([2 * ceil(1.25 * degree) for degree in self.resolution])
        lows, highs = self.breaks[:-1].copy(), self.breaks[1:].copy()
        lows[1:] += BESIDE
        highs[:-1] -= BESIDE
        points = np.concatenate([np.linspace(*piece) for piece in zip(lows, highs, counts + 1, strict=True)])
        return self.lines(points), np.delete(np.arange(len(points)), np.cumsum(counts + 1) - 1)

    def midpoints(self, steps: int) -> Rule:
        """Return a rule with a point in the middle of each of `steps` equal steps."""
        rule = self._midpoints  # Read once, since a solve in another thread may replace it.
        if rule is None or len(rule.points) != steps:
            rule = self._midpoints = self.lines((np.arange(steps) + 0.5) / steps)
        return rule

    def _integrate(self, left: Factor, right: Factor, tilted: bool) -> Array:
        if isinstance(self.bending, Columns) and not (left[0] or right[0]):
            closed = self.bending.integral(left[1], right[1], tilted)
            if closed is not None:
                return np.pad(closed, (0, self.plan.twists)) if self.plan.twists else closed
        rule = self.rule
        matrix = rule.sum(left, right, 1 - 2 * rule.points if tilted else 1.0)
        # Clear the rounding error from integrals that vanish, to keep the matrices sparse.
        matrix[np.abs(matrix) < 1e-12 * np.outer(rule.norms(left), rule.norms(right))] = 0
        return matrix

    def _without_end_curvature(self) -> Array:
        """Return combinations of the functions that have no curvature at the hinged ends.

        Each is a function less a multiple of a later one of the same piece, which keeps the matrices banded.
        """
        combinations = np.eye(self.bending.size)
        for curvatures in self.bending.values(np.array(self.plan.hinges, dtype=float))[2]:
            curvatures = curvatures @ combinations
            curved = np.flatnonzero(np.abs(curvatures) > 1e-14 * np.abs(curvatures).max())
            # Nodal functions, of which there may be many, pair with the first polynomial inside the piece.
            first_inside = np.searchsorted(curved, 2 * len(self.breaks) - sum(len(HELD[end]) for end in self.plan.ends))
            partners = curved[np.maximum(np.arange(1, len(curved)), first_inside)]
            combinations[:, curved[:-1]] -= combinations[:, partners] * (curvatures[curved[:-1]] / curvatures[partners])
            combinations = np.delete(combinations, curved[-1], axis=1)
        return combinations

    def _smoothest(self) -> Array:
        """Return the combinations of the polynomials that are the lowest vibration modes of a beam."""
        from scipy.linalg import eigh

        points, weights = gauss(self.breaks, [degree + 1 for degree in self.plan.degrees])
        table = self.bending.values(points) * np.sqrt(weights)[:, None]
        mass, bending = table[0].T @ table[0], table[2].T @ table[2]
        values, modes = eigh(mass, mass + bending)
        return (modes / np.sqrt(np.abs(values)))[:, ::-1][:, : self.plan.keep]


_kept_axis = lru_cache(maxsize=64)(Axis)


def axis_for(plan: Subdivision) -> Axis:
    """Return a subdivision's axis. Small ones are cached: they recur, and cost as much to build as to solve with."""
    return _kept_axis(plan) if plan.size <= 80 else Axis(plan)
