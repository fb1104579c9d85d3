"""The spans that size an imperfection, measured between the real supports of a flat region or of a line."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from platemodel.arrays import Array, Indices, Mask, left_of
from platemodel.imperfections.walls import Walls

OUTSTAND = 4.0
"""An outstand counts as a span of so many widths, which turns a panel's 1 / 200 into a twist of 1 / 50."""
_ANGLES = np.radians(np.arange(0, 180, 5))
_CANDIDATES = 12
_FREE, _MIRROR, _SUPPORT = 0, 1, 2
# A line counts as held where its movement has a minimum below this fraction of the peak.
_STILL = 0.1


@dataclass(frozen=True, eq=False)
class FlatRegion:
    """Some cells in one plane, and the sides that hold them against deflection."""

    walls: Walls
    cells: Mask
    supports: Mask

    @cached_property
    def _axes(self) -> Array:
        return self.walls.axes[self.cells.argmax(), :2]

    def _inside(self, nodes: Indices) -> Array:
        """Return the places in the plane of some nodes, each moved a little into its own cell."""
        points, centres = self.walls.points[nodes], self.walls.centres[self.walls.cell_of_node[nodes]]
        return (points + 1e-3 * (centres - points)) @ self._axes.T

    def _chords(self, points: Array, directions: Array) -> tuple[Array, Array]:
        """Return the (points, directions) lengths of the chords through points, and the kinds of both their ends.

        A chord ends at the first support, or else where it last leaves the region. So it runs across holes.
        """
        walls = self.walls
        sides = np.flatnonzero(self.cells[walls.cell_of_side] & (self.supports | walls.rim))
        kinds = np.where(self.supports[sides], _SUPPORT, np.where(walls.mirrored[sides], _MIRROR, _FREE))
        offsets = walls.points[walls.sides[sides, 0]] @ self._axes.T - points[:, None]
        chords = walls.chords[sides] @ self._axes.T
        with np.errstate(divide="ignore", invalid="ignore"):
            across = left_of(directions) @ chords.T
            fractions = -np.einsum("dk,psk->pds", left_of(directions), offsets) / across
            reach = np.einsum("dk,psk->pds", directions, offsets) + fractions * (directions @ chords.T)
        hits = np.abs(fractions - 0.5) <= 0.5 + 1e-9
        lengths, ends = np.zeros(hits.shape[:2]), []
        for ahead in (np.where(hits & (reach > 0), reach, 0.0), np.where(hits & (reach < 0), -reach, 0.0)):
            support = np.where((ahead > 0) & (kinds == _SUPPORT), ahead, np.inf).min(axis=2)
            lengths += np.where(np.isfinite(support), support, ahead.max(axis=2))
            last = np.where(ahead.any(axis=2), np.minimum(kinds[ahead.argmax(axis=2)], _MIRROR), _FREE)
            ends.append(np.where(np.isfinite(support), _SUPPORT, last))
        return lengths, np.sort(ends, axis=0)

    @staticmethod
    def _spans(lengths: Array, ends: Array, free: float) -> Array:
        """A chord from a support counts twice if it ends on a mirror, and `free` times if it ends on a free edge."""
        counts = np.where(ends[1] == _SUPPORT, np.array([free, 2.0, 1.0])[ends[0]], np.inf)
        return counts * np.where(lengths > 0, lengths, np.inf)

    def shorter_span(self) -> tuple[float, float]:
        """Return the shortest span through the region's middle, and its width if it is an outstand, or else zero.

        A region that no line supports has twice its greatest extent as its span.
        """
        walls = self.walls
        nodes = np.flatnonzero(self.cells[walls.cell_of_node])
        points = np.vstack([self._inside(nodes), walls.centres[self.cells] @ self._axes.T])
        held = walls.points[walls.sides[self.cells[walls.cell_of_side] & self.supports].ravel()] @ self._axes.T
        unsupported = 2 * float(np.ptp(points, axis=0).max())
        if not len(held):
            return unsupported, 0.0
        middle = points[np.argsort(-KDTree(held).query(points)[0], kind="stable")[:_CANDIDATES]]
        lengths, ends = self._chords(middle, np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]))
        spans = self._spans(lengths, ends, OUTSTAND).min(axis=1)
        if not np.isfinite(spans).any():
            return unsupported, 0.0
        best = int(np.where(np.isfinite(spans), spans, 0.0).argmax())
        # It is an outstand if the shortest chord of all runs from a support to a free edge.
        across = np.where(lengths[best] > 0, lengths[best], np.inf)
        outstand = (ends[0, best] == _FREE) & (ends[1, best] == _SUPPORT) & (across <= 1.001 * across.min())
        return float(spans[best]), float(across.min()) if outstand.any() else 0.0

    def span_through(self, node: int, direction: Array, free: float) -> float:
        """Return the span through a node along a direction in space, which is infinite if nothing supports it."""
        in_plane = self._axes @ direction
        chords = self._chords(self._inside(np.array([node])), in_plane[None] / np.linalg.norm(in_plane))
        return float(self._spans(*chords, free)[0, 0])


def half_wave(places: Array, movement: Array) -> float:
    """Return the length of the largest buckle of a line, from its movement at some places along it.

    The buckle ends where the line stays still. One that has its crest at a free or mirrored end counts twice.
    """
    places, first = np.unique(places.round(6), return_index=True)
    movement = movement[first]
    crest = int(np.abs(movement).argmax())
    movement, length, count = movement / (movement[crest] or 1.0), 0.0, 1
    for part in (slice(crest, None), slice(crest, None, -1)):
        x, w = places[part], movement[part]
        stops = np.flatnonzero((w[1:] <= 0) | ((w[:-1] < _STILL) & (w[1:] > w[:-1])))
        if not len(stops):
            end, count = x[-1], 2 if w[-1] > 3 * _STILL else count
        else:
            last = stops[0]
            end = np.interp(0, w[[last + 1, last]], x[[last + 1, last]]) if w[last + 1] <= 0 else x[last]
        length += abs(end - x[0])
    return float(count * length)
