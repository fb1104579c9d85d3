"""The lines of a grid along one axis, graded towards the places where the answer varies fastest."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from platemodel.arrays import Array

RATIO = 1.5
"""The factor by which each level has more cells along an axis."""
# How fast the half-wave to be resolved may grow with the distance from a feature.
_GROWTH = 1.2


@dataclass(frozen=True)
class Feature:
    """An interval of one axis with the half-wave that the mesh must resolve in it."""

    low: float
    high: float
    half_wave: float
    singular: bool = False
    """Whether the answer is not smooth there, so that the cells must shrink faster than elsewhere."""


def merged_lines(kept: Iterable[float], added: Iterable[float], gap: float) -> Array:
    """Return the `kept` lines in order, with each added one that lies between them and over `gap` from all others."""
    lines = sorted(set(kept))
    low, high = lines[0], lines[-1]
    for place in added:
        if low < place < high and np.abs(np.subtract(lines, place)).min() > gap:
            lines.append(place)
    return np.sort(lines)


@dataclass(frozen=True, eq=False)
class Grading:
    """Divides the spans between some `lines` into cells that resolve the `features`, on any level of refinement."""

    lines: Array
    features: Sequence[Feature]
    cells_per_half_wave: float = 1.0
    even: bool = False
    """Whether a line must run through the middle of each span that is divided at all."""
    fixed: float | None = None
    """A size of cell that takes the place of the features."""

    def _density(self, level: int) -> tuple[Array, Array]:
        """Return (spans, samples) places between neighbouring lines, and the number of cells wanted up to each."""
        places = self.lines[:-1, None] + np.diff(self.lines)[:, None] * (1 - np.cos(np.linspace(0, np.pi, 129))) / 2
        middles = (places[:, 1:] + places[:, :-1]) / 2
        half_wave = np.full(middles.shape, np.inf)
        for feature in self.features:
            distance = np.maximum(feature.low - middles, middles - feature.high).clip(0)
            least = feature.half_wave / RATIO ** (2 * level) if feature.singular else feature.half_wave
            half_wave = np.minimum(half_wave, least + _GROWTH * distance)
        cells = np.diff(places) / half_wave * self.cells_per_half_wave * RATIO**level
        return places, np.hstack([np.zeros((len(cells), 1)), np.cumsum(cells, axis=1)])

    def counts(self, level: int) -> Array:
        """Return the number of cells in each span."""
        if self.fixed:
            return np.ceil(np.diff(self.lines) / self.fixed - 1e-9).clip(1)
        wanted = self._density(level)[1][:, -1]
        counts = np.ceil(wanted - 0.2).clip(1)
        if level:
            # A span that kept its cells would hide its error from the estimate. Slivers have none to hide.
            counts = np.maximum(counts, np.ceil(self.counts(level - 1) * np.where(wanted > 0.7, 1.35, 1)))
        return np.where(counts > 1, counts + counts % 2, counts) if self.even else counts

    def coordinates(self, level: int) -> Array:
        """Return all the lines, ascending."""
        counts = self.counts(level).astype(int)
        if self.fixed:
            spans = [np.linspace(*ends, count + 1) for ends, count in zip(pairwise(self.lines), counts, strict=True)]
        else:
            spans = [
                np.interp(np.linspace(0, cells[-1], count + 1), cells, places)
                for places, cells, count in zip(*self._density(level), counts, strict=True)
            ]
        return np.concatenate([*(span[:-1] for span in spans), self.lines[-1:]])
