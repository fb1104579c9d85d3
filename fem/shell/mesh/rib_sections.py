"""Where each strip of a section is divided, so that walls which cross or meet have their vertices in common.

Such webs are all cut at the same heights. On a grid, the lines that cross a trapezoid lean with its webs, so that the
crossing wall follows them, and a flange is cut where those lines reach its level.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from math import ceil

import numpy as np

from fem.mesh.grading import merged_lines
from fem.mesh.grid import MERGED
from fem.shell.mesh.grids import is_crossed
from fem.shell.mesh.surface import FlatMesh
from platemodel.arrays import Array
from platemodel.errors import Unsupported
from platemodel.structure.ribs import Rib, Strip

# Heights that differ by less than this fraction are one.
_SAME_LEVEL = 2e-3
# A change of the residual stress gets no level of its own within this many thicknesses of another level.
_NARROWEST = 0.2
# A first mesh has no more facets than this across a wall, however short the plate's waves are.
_MOST_ACROSS = 3


class RibSections:
    """`ribs` are those of one flat, moved by the little that puts them on its mesh's lines and on common heights."""

    def __init__(self, flat: FlatMesh) -> None:
        problem = flat.flat.problem
        self._problem, self._grid, self._division = problem, flat.grid, flat.division
        ribs = problem.ribs
        whole = all(rib.beam is None or problem.beams[rib.beam].axis is not None for rib in ribs)
        self._interlocked = not whole or len({rib.axis for rib in ribs}) > 1
        self._heights = self._distinct_heights()
        self.ribs: Sequence[Rib] = [self._snapped(rib) for rib in ribs]

    def _distinct_heights(self) -> Array:
        heights = np.unique([0.0, *(strip.end[1] for rib in self._problem.ribs for strip in rib.strips)])
        return heights[np.append(True, np.diff(heights) > _SAME_LEVEL * np.abs(heights[1:]))]

    def _snapped(self, rib: Rib) -> Rib:
        grid, across = self._grid, 1 - (rib.axis or 0)

        def moved(n: float, z: float) -> tuple[float, float]:
            if grid is not None:
                offsets = (grid[across] - rib.start[across]) * rib.across[across]
                nearest = offsets[np.abs(offsets - n).argmin()]
                n = nearest if abs(nearest - n) <= 1.001 * MERGED * np.ptp(offsets) else n
            return float(n), float(self._heights[np.abs(self._heights - z).argmin()]) if self._interlocked else z

        strips = (replace(strip, start=moved(*strip.start), end=moved(*strip.end)) for strip in rib.strips)
        return replace(rib, strips=tuple(strips))

    def _count(self, width: float, fraction: float = 1.0) -> int:
        """Return the number of facets across a width that is this fraction of its wall."""
        count = ceil(width / self._division.widest - 1e-9)
        if self._problem.case.analysis.mesh_size is None:
            count = min(count, _MOST_ACROSS * self._division.fewest)
        return max(count, ceil(self._division.fewest * fraction - 0.3), 1)

    @cached_property
    def _levels(self) -> Array:
        """The heights at which interlocked webs are cut."""
        webs = (
            (strip, pattern)
            for rib in self.ribs
            for strip, pattern in zip(rib.strips, self._problem.rib_residuals(rib), strict=True)
            if strip.is_web and pattern is not None
        )
        jumps = [place / strip.width * strip.end[1] for strip, pattern in webs for place in pattern.jumps(1)]
        layers = (
            np.linspace(low, high, self._count(high - low, (high - low) / max(-low, high)) + 1)
            for low, high in pairwise(merged_lines(self._heights, jumps, _NARROWEST * self._problem.t))
        )
        levels = np.concatenate([*(layer[:-1] for layer in layers), self._heights[-1:]])
        cuts = ((self.ribs[cut.rib].strips[cut.strip], cut.fraction) for cut in self._division.cuts)
        added = (fraction * strip.end[1] for strip, fraction in cuts if strip.is_web)
        return merged_lines(levels, added, _NARROWEST * self._problem.t)

    def points(self, number: int, strip: Strip) -> Array:
        """Return the (k, 2) n and z of the vertices across a strip of one of `ribs`, from its start to its end."""
        rib, (start, end) = self.ribs[number], np.array([strip.start, strip.end])
        count, narrowest = self._count(strip.width), self._division.narrowest * strip.thickness
        if count * narrowest > strip.width:
            count = max(int(strip.width / narrowest), 1)
        fractions = np.linspace(0, 1, count + 1)
        if (pattern := self._problem.rib_residuals(rib)[rib.strips.index(strip)]) is not None:
            jumps = merged_lines([0, 1], pattern.jumps(1) / strip.width, 1e-3)
            fractions = merged_lines(jumps, fractions, 0.3 * fractions[1])
        cuts = (cut.fraction for cut in self._division.cuts if cut[:2] == (number, rib.strips.index(strip)))
        fractions = merged_lines(fractions, cuts, 0.0)
        if self._interlocked and strip.is_web:
            fractions = _between(self._levels / end[1])
        elif self._grid is not None and not strip.is_web and is_crossed(self._problem, rib, strip):
            across = 1 - (rib.axis or 0)
            lines = self.leaning(across, self._grid[across], start[1])
            fractions = _between(((lines - rib.start[across]) * rib.across[across] - start[0]) / (end - start)[0])
        return start + fractions[:, None] * (end - start)

    def leaning(self, axis: int, places: Array, z: float) -> Array:
        """Return where the grid lines at these coordinates along an axis reach a height."""
        troughs = [each for each in self.ribs if each.shape == "trapezoid" and each.axis == 1 - axis]
        if self._grid is None or not troughs or not z:
            return places
        lines = self._grid[axis]

        def line_at(place: float) -> int:
            return int(np.abs(lines - place).argmin())

        shifts = dict.fromkeys((0, len(lines) - 1), 0.0)
        for rib in self.ribs:
            upright = [rib.start[axis], rib.end[axis]] if rib.axis == axis else []
            if rib.axis != axis and rib.shape != "trapezoid":
                crossed = (each for each in rib.strips if each.is_web or is_crossed(self._problem, rib, each))
                upright = [rib.start[axis] + strip.end[0] * rib.across[axis] for strip in crossed]
            if any(strip.end[1] * z > 0 for strip in rib.strips):
                shifts |= dict.fromkeys(map(line_at, upright), 0.0)
        leaning: dict[int, float] = {}
        for rib in troughs:
            for web in (strip for strip in rib.strips if strip.is_web and strip.end[1] * z > 0):
                line = line_at(rib.start[axis] + web.start[0] * rib.across[axis])
                shift = (web.end[0] - web.start[0]) * rib.across[axis] * min(z / web.end[1], 1)
                if abs(leaning.setdefault(line, shift) - shift) > self._problem.bounds.slack:
                    raise Unsupported(rib.key, "it shares a weld with another trapezoid, and a stiffener crosses both")
        numbers, amounts = np.array(sorted((shifts | leaning).items())).T
        anchors = lines[numbers.astype(int)]
        if np.any(np.diff(anchors + amounts) <= 0):
            raise Unsupported(troughs[0].key, "the walls of a trapezoid run into another stiffener, or past its end")
        return places + np.interp(places, anchors, amounts)


def _between(fractions: Array) -> Array:
    """Return the fractions that lie inside (0, 1), ascending, with 0 and 1 added."""
    return np.concatenate([[0.0], np.sort(fractions[(fractions > 1e-7) & (fractions < 1 - 1e-7)]), [1.0]])
