"""Regions of a plate that have any shape, such as a group of cells in a mesh file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from platemodel.arrays import Array, Mask, dot
from platemodel.structure.bounds import Point

_PAIRS_AT_ONCE = 10**6


@dataclass(frozen=True, eq=False)
class Region:
    """A polygonal part of the plate. Its sides are (k, 2 ends, 2) arrays of segments short enough to follow curves."""

    border: Array
    """The segments that separate the region from the rest of the plate."""
    rim: Array
    """The boundary segments of the whole plate, holes included."""
    own: Mask
    """Which segments of `rim` belong to the region."""
    outer: Mask
    """Which segments of `rim` are on the outer boundary, and not on a hole."""
    tolerance: float
    """The distance within which two points count as the same."""

    @cached_property
    def _sides(self) -> Array:
        return np.concatenate([self.border, self.rim[self.own]])

    @property
    def box(self) -> Array:
        """The region's bounding box, as (2 axes, 2 ends)."""
        return np.column_stack([self._sides.min(axis=(0, 1)), self._sides.max(axis=(0, 1))])

    def holds(self, points: Array) -> Mask:
        """Return whether each of (..., 2) points lies in the region.

        A point on the border counts as lying above it or to its right. A point off the plate belongs to the region if
        the nearest boundary segment does.
        """
        flat = points.reshape(-1, 2) + 1e-4 * self.tolerance * np.array([0.7, 1.0])
        inside, astray = _enclosed(self._sides, flat), np.flatnonzero(~_enclosed(self.rim, flat))
        start, chord = self.rim[:, 0], self.rim[:, 1] - self.rim[:, 0]
        for part in np.array_split(astray, 1 + len(astray) * len(start) // _PAIRS_AT_ONCE):
            offsets = flat[part, None] - start
            offsets -= (dot(offsets, chord) / dot(chord, chord)).clip(0, 1)[..., None] * chord
            inside[part] = self.own[dot(offsets, offsets).argmin(axis=1)]
        return inside.reshape(points.shape[:-1])

    def holds_ends(self, axis: int, levels: Array) -> Mask:
        """Return whether each line along an axis, at these `levels`, meets the outer boundary only in the region."""
        low, high = np.sort(self.rim[self.outer, :, 1 - axis], axis=1).T
        levels = levels.clip(low.min() + self.tolerance, high.max() - self.tolerance)
        others = ~self.own[self.outer] & (high - low > 1e-4 * self.tolerance)
        begun, ended = (np.searchsorted(np.sort(ends[others]), levels, side="right") for ends in (low, high))
        return begun == ended

    def _strips(self, axis: int) -> tuple[Array, Mask]:
        """Return the coordinates across an axis that divide the plate into strips, and `holds_ends` for each strip."""
        levels = np.unique(self.rim[self.outer, :, 1 - axis])
        levels = levels[np.append(True, np.diff(levels) > self.tolerance)]
        return levels, self.holds_ends(axis, (levels[:-1] + levels[1:]) / 2)

    def steps(self, axis: int) -> Array:
        """Return the coordinates across an axis at which `holds_ends` changes."""
        levels, held = self._strips(axis)
        return levels[1:-1][held[:-1] != held[1:]]

    def is_band(self, axis: int) -> bool:
        """Return whether each line along an axis lies wholly inside the region or wholly outside it."""
        if np.any(np.ptp(self.border[..., 1 - axis], axis=1) > self.tolerance):
            return False
        own = self.rim[self.own, :, 1 - axis]
        return bool(self.holds_ends(axis, own[np.ptp(own, axis=1) > self.tolerance].mean(axis=1)).all())

    def straight_borders(self, axis: int) -> Array:
        """Return the coordinates along an axis of the border's segments that are perpendicular to it."""
        ends = self.border[..., axis]
        return ends[np.ptp(ends, axis=1) <= 1e-4 * self.tolerance, 0]


def _enclosed(sides: Array, points: Array) -> Mask:
    """Return whether a ray along x from each of (n, 2) points crosses an odd number of the sides."""
    order = np.argsort(points[:, 1])
    first, last = np.searchsorted(points[order, 1], np.sort(sides[..., 1], axis=1).T)
    side = np.repeat(np.arange(len(sides)), last - first)
    point = order[np.arange(len(side)) + (last - np.cumsum(last - first))[side]]
    (x0, y0), (x1, y1), (x, y) = sides[side, 0].T, sides[side, 1].T, points[point].T
    return np.bincount(point[x < x0 + (y - y0) / (y1 - y0) * (x1 - x0)], minlength=len(points)) % 2 == 1


@dataclass(frozen=True, eq=False)
class GroupPlaces:
    """The positions of the strakes and stiffeners that a case places by naming a mesh file's groups."""

    strakes: Mapping[int, Region] = field(default_factory=dict)
    """The region of each strake, by its number. Consecutive groups of one thickness all go into the first's region."""
    line_middles: Mapping[str, Point] = field(default_factory=dict)
    """A point about halfway along each stiffener's `line`."""
