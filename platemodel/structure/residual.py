"""Residual membrane stress in a rectangle, positive in tension. A symmetric part takes its share of the whole field."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Protocol

import numpy as np

from platemodel.arrays import Array
from platemodel.case.schema import Case
from platemodel.case.tables import ResidualStress
from platemodel.errors import CaseError
from platemodel.structure.beams import Beam
from platemodel.structure.bounds import Bounds, ends_of
from platemodel.structure.ribs import Rib

# The widest block of tension beside a weld, as a fraction of its wall's width. EN 1993-1-14 has the same for a welded
# I.
_WIDEST_BLOCK = 0.1


class ResidualField(Protocol):
    def __call__(self, points: Array) -> Array:
        """Return the (..., 3) stresses sigma_x, sigma_y and tau_xy at (..., 2) points."""

    def jumps(self, axis: int) -> Array:
        """Return the coordinates along an axis at which the stress is discontinuous."""


def _separable(f: Array, g: Array, a: float, b: float) -> Array:
    """Return the stress of the Airy function b^2 f(x/a) g(y/b). `f` and `g` each hold a value and two derivatives."""
    return np.stack([f[0] * g[2], (b / a) ** 2 * f[2] * g[0], -(b / a) * f[1] * g[1]], axis=-1)


@dataclass(frozen=True)
class Parabolic:
    """The parabolic residual stress of Skaloud and Donea, (II.1) and (II.2).

    On an oblong plate sigma_x keeps its size, and equilibrium fixes the other stresses.
    """

    a: float
    b: float
    sigma0: float
    origin: tuple[float, float] = (0.0, 0.0)

    def __call__(self, points: Array) -> Array:
        def bump(s: Array) -> Array:
            return np.array([(1 - 4 * s**2) ** 2, 64 * s**3 - 16 * s, 192 * s**2 - 16])

        points = points - self.origin
        f, g = bump(points[..., 0] / self.a - 0.5), bump(points[..., 1] / self.b - 0.5)
        return self.sigma0 / 32 * _separable(f, g, self.a, self.b)

    def jumps(self, axis: int) -> Array:
        return np.empty(0)


def _across(s: Array) -> Array:
    """Return the function g of (II.53) and two derivatives, for unit width and a distance s from the centre line."""
    pi, cos = np.pi, np.cos(np.pi * s)
    return np.array([(0.25 - s**2) / pi - cos / pi**2, (np.sin(pi * s) - 2 * s) / pi, cos - 2 / pi])


@cache
def thermal_root() -> complex:
    """Return k1 + i k2 of (II.57) for unit width: a root of A2 k^4 - 2 A4 k^2 + A1 = 0, from (II.46) and (II.49)."""
    nodes, weights = np.polynomial.legendre.leggauss(20)
    a2, a4, a1 = _across(nodes / 2) ** 2 @ weights
    return complex(np.sqrt((a4 + 1j * np.sqrt(a1 * a2 - a4**2)) / a2))


@dataclass(frozen=True)
class Thermal:
    """The thermal residual stress of Skaloud and Donea (II.61), in which sigma0 is alpha E T1.

    Its constants are computed for the plate's own length.
    """

    a: float
    b: float
    sigma0: float
    origin: tuple[float, float] = (0.0, 0.0)

    def __call__(self, points: Array) -> Array:
        points = points - self.origin
        k = thermal_root() * self.a / self.b
        s = points[..., 0] / self.a - 0.5
        # cosh(ks) and sinh(ks) over exp(k/2), which cannot overflow on a long plate.
        right, left = np.exp(k * (s - 0.5)), np.exp(-k * (s + 0.5))
        value, slope = 1 + np.exp(-k), k * (1 - np.exp(-k))
        # The complex constant for which f and f' vanish at the ends, (II.48).
        constant = -np.conj(slope) * 1j / (np.conj(slope) * 1j * value).real
        f = (constant * np.array([right + left, k * (right - left), k**2 * (right + left)])).real
        f[0] += 1
        return self.sigma0 * _separable(f, _across(points[..., 1] / self.b - 0.5), self.a, self.b)

    def jumps(self, axis: int) -> Array:
        return np.empty(0)


@dataclass(frozen=True)
class Welds:
    """A block of tension beside each weld, balanced by uniform compression in each strip between two welds."""

    lines: tuple[tuple[float, ...], tuple[float, ...]]
    """The ascending x of the welds that run along y, and the y of those that run along x."""
    tension: float
    width: float

    def __call__(self, points: Array) -> Array:
        stress = np.zeros((*points.shape[:-1], 3))
        for axis in (0, 1):
            lines, place = np.array(self.lines[axis]), points[..., axis]
            if len(lines):
                strip = np.clip(np.searchsorted(lines, place) - 1, 0, len(lines) - 2)
                low, high = lines[strip], lines[strip + 1]
                beside = np.minimum(place - low, high - place) < self.width
                balance = -2 * self.width / (high - low - 2 * self.width)
                stress[..., 1 - axis] = self.tension * np.where(beside, 1.0, balance)
        return stress

    def jumps(self, axis: int) -> Array:
        lines = np.array(self.lines[axis])
        return np.sort(np.concatenate([lines[:-1] + self.width, lines[1:] - self.width]))


@dataclass(frozen=True, eq=False)
class Pattern:
    """A stress along x that is linear between given places across a wall. A place given twice is a jump."""

    places: Array
    stresses: Array

    def __call__(self, points: Array) -> Array:
        stress = np.zeros((*points.shape[:-1], 3))
        stress[..., 0] = np.interp(points[..., 1], self.places, self.stresses)
        return stress

    def jumps(self, axis: int) -> Array:
        return np.unique(self.places[1:-1]) if axis else np.empty(0)

    def on_lines(self, lines: Array) -> "Pattern":
        """Return the pattern with its corners moved to the nearest of a mesh's ascending lines, and its force kept.

        A quadrature rule would misjudge a jump inside a cell, and so leave the wall out of balance.
        """
        inside = (self.places > lines[0]) & (self.places < lines[-1])
        places = np.where(inside, lines[np.abs(self.places[:, None] - lines).argmin(axis=1)], self.places)

        def force(places: Array, stresses: Array) -> float:
            cuts = np.unique(np.append(places, lines).clip(lines[0], lines[-1]))
            return float(np.diff(cuts) @ np.interp((cuts[1:] + cuts[:-1]) / 2, places, stresses))

        # The peak tension stays as it is, since that is often the yield stress.
        lower = (self.stresses < self.stresses.max()).astype(float)
        missing = force(self.places, self.stresses) - force(places, self.stresses)
        return Pattern(places, self.stresses + lower * missing / (force(places, lower) or np.inf))


def weld_pattern(
    given: ResidualStress, width: float, welds: Sequence[float], thickness: float, fy: float | None
) -> Pattern | None:
    """Return the stress across a wall with welds at these places: tension beside each, and no force or moment in all.

    Each strip between two welds, or between one and a free edge, has the uniform compression that balances its own
    tension. A stress that is linear over all the compressed parts then takes out the moment, as a flat bar that is
    welded along one edge needs.
    """
    if not welds:
        return None
    tension = fy if given.sigma0 is None else given.sigma0
    assert tension is not None
    lines = np.unique(np.clip([0.0, *welds, width], 0, width))
    places, stresses = [], []
    for low, high in pairwise(lines):
        block = min(given.width or 3 * thickness, _WIDEST_BLOCK * width, (high - low) / 6)
        before, after = (block * np.isclose(welds, end, 0, 1e-9 * width).any() for end in (low, high))
        compression = -tension * (before + after) / (high - low - before - after)
        places += [(low, low + before), (low + before, high - after), (high - after, high)]
        stresses += [tension, compression, tension]
    spans, values = np.array(places), np.array(stresses)
    widths, middles, compressed = np.diff(spans)[:, 0], spans.mean(axis=1), np.arange(len(values)) % 3 == 1
    arms = middles - np.average(middles, weights=widths * compressed)
    slope = -(widths * values) @ arms / (compressed @ (widths * arms**2 + widths**3 / 12))
    ends = values[:, None] + slope * compressed[:, None] * (spans + (arms - middles)[:, None])
    return Pattern(spans[widths > 0].ravel(), ends[widths > 0].ravel())


def rib_patterns(given: ResidualStress | None, rib: Rib, fy: float | None) -> list[Pattern | None]:
    """Return the welding stress in each strip of a rib, such that each of its walls is in balance by itself.

    A web is welded at its root. A tee's is also welded to the middle of its flange, and so is a girder's. The other
    folds of an angle and a trapezoid are rolled or bent.
    """
    if given is None or given.kind != "weld" or rib.axis is None or given.along not in ("xy"[rib.axis], "both"):
        return [None] * len(rib.strips)
    patterns = []
    for strip in rib.strips:
        width = strip.width
        if rib.shape == "flange" or (rib.shape == "tee" and not strip.is_web):
            whole = weld_pattern(given, 2 * width, [width], strip.thickness, fy)
            patterns.append(whole and Pattern(whole.places - width, whole.stresses))
        else:
            welds = [0.0, width][: (strip.start[1] == 0) + (rib.shape == "tee")]
            patterns.append(weld_pattern(given, width, welds, strip.thickness, fy))
    return patterns


def residual_field(case: Case, bounds: Bounds, beams: Sequence[Beam]) -> ResidualField | None:
    """Return the residual stress field that the case gives its plate, or None if it gives none."""
    given = case.residual_stress
    if given is None:
        return None
    if given.kind != "weld":
        assert given.sigma0 is not None
        (left, a), (bottom, b) = bounds.whole(0), bounds.whole(1)
        return (Parabolic if given.kind == "parabolic" else Thermal)(a, b, given.sigma0, (left, bottom))
    tension = case.material.fy if given.sigma0 is None else given.sigma0
    assert tension is not None
    width = given.width or 3 * case.panel.t
    along_y, along_x = (
        weld_lines(case, bounds, beams, axis) if given.along in ("xy"[axis], "both") else () for axis in (1, 0)
    )
    narrowest = min((high - low for lines in (along_y, along_x) for low, high in pairwise(lines)), default=np.inf)
    if narrowest < 4 * width:
        raise CaseError(
            "residual_stress.width",
            f"two welds are {narrowest:g} apart, so blocks {width:g} wide would need more compression between them"
            f" than their own tension; give at most {narrowest / 4:g}",
        )
    return Welds((along_y, along_x), tension, width)


def stiffener_welds(bounds: Bounds, beams: Sequence[Beam], axis: int) -> dict[float, list[Beam]]:
    """Find the lines along an axis that stiffeners cover from end to end, and map each position to its beams."""
    spans: dict[float, list[tuple[float, float, Beam]]] = {}
    for beam in beams:
        for start, end in beam.root_lines():
            if bounds.holds(start) and abs(start[1 - axis] - end[1 - axis]) <= bounds.slack:
                low, high = sorted((start[axis], end[axis]))
                spans.setdefault(start[1 - axis], []).append((low, high, beam))
    lines, gap = {}, 1e-3 * bounds.extents[axis]
    for place, pieces in spans.items():
        reached = bounds.origin[axis]
        for low, high, _ in sorted(pieces, key=lambda piece: piece[:2]):
            reached = max(reached, high) if low <= reached + gap else reached
        if reached >= bounds.origin[axis] + bounds.extents[axis] - gap:
            lines[place] = [beam for _, _, beam in pieces]
    return lines


def weld_lines(case: Case, bounds: Bounds, beams: Sequence[Beam], axis: int) -> tuple[float, ...]:
    """Return the ascending positions of the welds that run along an axis.

    A line of symmetry has no weld, and nor has a free edge without a flange. Beyond either lies the image of the weld
    nearest to it, so that the strip up to the edge is in balance.
    """
    sides, flanges = ends_of(1 - axis), dict(case.flanges)
    bare = {side for side in sides if case.edge(side).support == "free" and not flanges.get(side)}
    unwelded = bare | bounds.mirrors.intersection(sides)
    lines = {bounds.position(side) for side in sides if side not in unwelded}
    lines.update(stiffener_welds(bounds, beams, axis))
    for side in unwelded if lines else ():
        edge = bounds.position(side)
        nearest = min(lines, key=lambda place: abs(place - edge))
        if not bounds.on_side(side, (nearest, nearest)):
            lines.add(2 * edge - nearest)
    return tuple(sorted(lines))
