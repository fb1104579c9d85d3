"""A part of a plate of any shape, as a group of a mesh file's cells is."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from platemodel.arrays import Array, Mask, dot
from platemodel.structure.bounds import Point

_PAIRS_AT_ONCE = 10**6


@dataclass(frozen=True, eq=False)
class Region:
    """Sides are (k, 2 ends, 2), and short enough to stand for any curve."""

    border: Array
    """The sides that part it from the rest of the plate."""
    rim: Array
    """The sides of the whole plate, holes included."""
    own: Mask
    """Those of `rim` that are the region's."""
    outer: Mask
    """Those of `rim` that are not a hole's."""
    tolerance: float
    """Points closer than this are one."""

    @cached_property
    def _sides(self) -> Array:
        return np.concatenate([self.border, self.rim[self.own]])

    @property
    def box(self) -> Array:
        """(2 axes, 2 ends)"""
        return np.column_stack([self._sides.min(axis=(0, 1)), self._sides.max(axis=(0, 1))])

    def holds(self, points: Array) -> Mask:
        """At (..., 2) points. One on the border counts as above it, or to its right; one off the plate, as nearest."""
        flat = points.reshape(-1, 2) + 1e-4 * self.tolerance * np.array([0.7, 1.0])
        inside, astray = _enclosed(self._sides, flat), np.flatnonzero(~_enclosed(self.rim, flat))
        start, chord = self.rim[:, 0], self.rim[:, 1] - self.rim[:, 0]
        for part in np.array_split(astray, 1 + len(astray) * len(start) // _PAIRS_AT_ONCE):
            offsets = flat[part, None] - start
            offsets -= (dot(offsets, chord) / dot(chord, chord)).clip(0, 1)[..., None] * chord
            inside[part] = self.own[dot(offsets, offsets).argmin(axis=1)]
        return inside.reshape(points.shape[:-1])

    def holds_ends(self, axis: int, levels: Array) -> Mask:
        """Whether the lines along an axis, at these coordinates across it, meet the outer boundary only within it."""
        low, high = np.sort(self.rim[self.outer, :, 1 - axis], axis=1).T
        levels = levels.clip(low.min() + self.tolerance, high.max() - self.tolerance)
        others = ~self.own[self.outer] & (high - low > 1e-4 * self.tolerance)
        begun, ended = (np.searchsorted(np.sort(ends[others]), levels, side="right") for ends in (low, high))
        return begun == ended

    def _strips(self, axis: int) -> tuple[Array, Mask]:
        """The coordinates across an axis that part the plate into strips, and `holds_ends` for each strip."""
        levels = np.unique(self.rim[self.outer, :, 1 - axis])
        levels = levels[np.append(True, np.diff(levels) > self.tolerance)]
        return levels, self.holds_ends(axis, (levels[:-1] + levels[1:]) / 2)

    def steps(self, axis: int) -> Array:
        """The coordinates across an axis at which `holds_ends` changes."""
        levels, held = self._strips(axis)
        return levels[1:-1][held[:-1] != held[1:]]

    def is_band(self, axis: int) -> bool:
        """Whether each line along an axis lies all within it, or all outside."""
        if np.any(np.ptp(self.border[..., 1 - axis], axis=1) > self.tolerance):
            return False
        own = self.rim[self.own, :, 1 - axis]
        return bool(self.holds_ends(axis, own[np.ptp(own, axis=1) > self.tolerance].mean(axis=1)).all())

    def straight_borders(self, axis: int) -> Array:
        """The coordinates along an axis of the border's sides that lie square across it."""
        ends = self.border[..., axis]
        return ends[np.ptp(ends, axis=1) <= 1e-4 * self.tolerance, 0]


def _enclosed(sides: Array, points: Array) -> Mask:
    """Whether a ray along x from each of (n, 2) points crosses an odd number of the sides."""
    order = np.argsort(points[:, 1])
    first, last = np.searchsorted(points[order, 1], np.sort(sides[..., 1], axis=1).T)
    side = np.repeat(np.arange(len(sides)), last - first)
    point = order[np.arange(len(side)) + (last - np.cumsum(last - first))[side]]
    (x0, y0), (x1, y1), (x, y) = sides[side, 0].T, sides[side, 1].T, points[point].T
    return np.bincount(point[x < x0 + (y - y0) / (y1 - y0) * (x1 - x0)], minlength=len(points)) % 2 == 1


@dataclass(frozen=True, eq=False)
class GroupPlaces:
    """Where the things lie that a case places by a mesh file's groups."""

    strakes: Mapping[int, Region] = field(default_factory=dict)
    """By a strake's number. Groups of one thickness that follow each other in the case are the first one's region."""
    line_middles: Mapping[str, Point] = field(default_factory=dict)
    """A point about halfway along each stiffener's `line`."""
