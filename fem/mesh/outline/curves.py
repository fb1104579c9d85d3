"""Plane curves with a parameter from 0 to 1 that is about proportional to length. Points are complex numbers."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from platemodel.arrays import Array, Indices

Points: TypeAlias = NDArray[np.complex128]


def coordinates(points: Points) -> Array:
    return np.stack([points.real, points.imag], axis=-1)


def cross(first: Any, second: Any) -> Any:
    return (np.conj(first) * second).imag


@dataclass(frozen=True)
class StraightLine:
    start: complex
    end: complex

    def at(self, t: ArrayLike) -> Points:
        return self.start + np.asarray(t) * (self.end - self.start)

    def velocity(self, t: ArrayLike) -> Points:
        return np.full(np.shape(t), self.end - self.start)

    def locate(self, points: ArrayLike) -> Array:
        """Return the parameter of the curve's nearest point to each of the points."""
        return np.clip(((np.asarray(points) - self.start) / (self.end - self.start)).real, 0, 1)

    def part(self, first: float, last: float) -> "StraightLine":
        return StraightLine(complex(self.at(first)), complex(self.at(last)))

    def samples(self) -> Array:
        """Return parameters that are close enough for their chords to stand for the curve."""
        return np.array([0.0, 1.0])

    def crossings(self, origin: complex, direction: complex, tolerance: float) -> list[float]:
        """Return the parameters at which an unbounded line with a unit direction crosses or touches the curve."""
        first, last = (((end - origin) / direction).imag for end in (self.start, self.end))
        return [first / (first - last)] if first * last < 0 and min(abs(first), abs(last)) > tolerance else []


@dataclass(frozen=True)
class Arc:
    centre: complex
    spoke: complex
    """The vector from the centre to the start."""
    sweep: float
    """The angle that the arc covers, positive anticlockwise."""

    def at(self, t: ArrayLike) -> Points:
        return self.centre + self.spoke * np.exp(1j * self.sweep * np.asarray(t))

    def velocity(self, t: ArrayLike) -> Points:
        return 1j * self.sweep * (self.at(t) - self.centre)

    def locate(self, points: ArrayLike) -> Array:
        middle = self.spoke * np.exp(0.5j * self.sweep)
        return np.clip(0.5 + np.angle((np.asarray(points) - self.centre) / middle) / self.sweep, 0, 1)

    def part(self, first: float, last: float) -> "Arc":
        return Arc(self.centre, complex(self.at(first)) - self.centre, self.sweep * (last - first))

    def samples(self) -> Array:
        extremes = self.locate(self.centre + 1j ** np.arange(4))
        return np.union1d(np.linspace(0, 1, 9 + int(60 * abs(self.sweep))), extremes)

    def crossings(self, origin: complex, direction: complex, tolerance: float) -> list[float]:
        height, radius = ((self.centre - origin) / direction).imag, abs(self.spoke)
        if abs(height) > radius + tolerance:
            return []
        half = 0.0 if abs(height) > radius - tolerance else np.sqrt(radius**2 - height**2)
        points = self.centre + direction * (np.unique([-half, half]) - 1j * height)
        found = self.locate(points)
        return list(found[abs(self.at(found) - points) <= 2 * tolerance])


@dataclass(frozen=True, eq=False)
class Spline:
    """The part from `first` to `last` of a complex cubic spline over the length of its chords."""

    spline: Any
    first: float
    last: float

    @classmethod
    def through(cls, points: Points, periodic: bool) -> "Spline":
        from scipy.interpolate import CubicSpline

        knots = np.concatenate([[0], np.cumsum(abs(np.diff(points)))])
        spline = CubicSpline(knots, coordinates(points), bc_type="periodic" if periodic else "not-a-knot")
        return cls(spline, 0.0, knots[-1])

    def _derivative(self, t: ArrayLike, order: int) -> Points:
        span = self.last - self.first
        return self.spline(self.first + np.asarray(t) * span, order) @ np.array([1, 1j]) * span**order

    def at(self, t: ArrayLike) -> Points:
        return self._derivative(t, 0)

    def velocity(self, t: ArrayLike) -> Points:
        return self._derivative(t, 1)

    def locate(self, points: ArrayLike) -> Array:
        from scipy.spatial import KDTree

        points, samples = np.asarray(points), self.samples()
        t = samples[KDTree(coordinates(self.at(samples))).query(coordinates(points))[1]]
        for _ in range(4):
            t = np.clip(t + ((points - self.at(t)) / self.velocity(t)).real, 0, 1)
        return t

    def part(self, first: float, last: float) -> "Spline":
        span = self.last - self.first
        return replace(self, first=self.first + first * span, last=self.first + last * span)

    def samples(self) -> Array:
        return np.linspace(0, 1, 257 + 4 * len(self.spline.x))

    def crossings(self, origin: complex, direction: complex, tolerance: float) -> list[float]:
        t = self.samples()
        above = cross(direction, self.at(t) - origin) > 0
        change = np.flatnonzero(above[:-1] != above[1:])
        low, high = t[change], t[change + 1]
        for _ in range(40):
            middle = (low + high) / 2
            same = (cross(direction, self.at(middle) - origin) > 0) == above[change]
            low, high = np.where(same, middle, low), np.where(same, high, middle)
        return list(low)


Curve: TypeAlias = StraightLine | Arc | Spline


def distance(curve: Curve, points: ArrayLike) -> Array:
    return abs(curve.at(curve.locate(points)) - np.asarray(points))


def fit_line_or_arc(points: Points, tolerance: float) -> StraightLine | Arc | None:
    """Fit a straight line, or else a circular arc, through all the points from first to last; None if neither fits."""
    start, end = complex(points[0]), complex(points[-1])
    if start != end and distance(StraightLine(start, end), points).max() <= tolerance:
        return StraightLine(start, end)
    local = points - start
    if start == end:
        normal = np.column_stack([2 * local.real, 2 * local.imag])
        centre = complex(*np.linalg.lstsq(normal, abs(local) ** 2, rcond=None)[0])
    else:
        # The centre lies on the chord's bisector, so that the arc meets its neighbours exactly.
        chord = end - start
        lever = 2 * cross(chord, local)
        if not lever.any():
            return None
        centre = chord / 2 + 1j * chord * (lever @ (abs(local) ** 2 - (np.conj(chord) * local).real)) / (lever @ lever)
    spokes = local - centre
    if abs(abs(spokes) - abs(centre)).max() > tolerance:
        return None
    return Arc(start + centre, -centre, float(np.angle(spokes[1:] / spokes[:-1]).sum()))


def crossing_edges(points: Points, pairs: Indices) -> NDArray[np.bool_]:
    """Mark the straight edges that meet another elsewhere than at a shared vertex."""
    from scipy.spatial import KDTree

    start, end = points[pairs].T
    middles = coordinates((start + end) / 2)
    near = KDTree(middles).query_ball_point(middles, abs(end - start))
    one, other = np.repeat(np.arange(len(pairs)), list(map(len, near))), np.concatenate(near)
    first, last = ((tips[other] - start[one]) / (end - start)[one] for tips in (start, end))
    across = (first.imag * last.imag <= 0) & (first.imag != last.imag)
    place = cross(first, last) / np.where(across, (last - first).imag, 1)
    apart = ~(pairs[one, :, None] == pairs[other, None, :]).any(axis=(1, 2))
    hit = across & apart & (abs(place - 0.5) <= 0.5)
    return np.isin(np.arange(len(pairs)), [one[hit], other[hit]])
