"""The measure of plastic strain that `analysis.strain_limit` bounds.

A hinge, a fold or a corner is as narrow as the mesh lets it be, so its strain at a point need not converge. Its
integral does, and no real one is narrower than the section is deep. So the strain in the most strained layer or fibre
is averaged, as in nonlocal plasticity: over a disc of a plate, and along a beam.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from fem.assembly.block import ElementBlock
from fem.assembly.discs import COLUMNS, Discs, whole_areas
from fem.materials.section_law import ACCUMULATED
from platemodel.arrays import Array, Indices
from platemodel.response import History

# The discs that each rank puts forward. Its own part of a disc shows well enough whether that may be the largest.
_CANDIDATES = 32

Strains = Mapping[int, Array]
"""By the number of a block that has yielded: its equivalent plastic strain, with the fibres first."""


class StrainGauge:
    def __init__(self, blocks: Sequence[ElementBlock]) -> None:
        self._blocks = {number: block for number, block in enumerate(blocks) if block.gauge_radius}

    @cached_property
    def _discs(self) -> Discs:
        return Discs(list(self._blocks.values()))

    def _at_points(self, strains: Strains) -> Array:
        return np.concatenate(
            [
                strains[number].max(axis=0).ravel() if number in strains else np.zeros(block.points[..., 0].size)
                for number, block in self._blocks.items()
            ]
        )

    def _means(self, strains: Strains) -> Array:
        return self._discs.means(self._at_points(strains))

    def by_element(self, strains: Strains) -> dict[int, Array]:
        """Each element's largest measure, for the blocks that have yielded."""
        if not strains:
            return {}
        ends = np.cumsum([len(block.points) for block in self._blocks.values()])
        largest = np.zeros(ends[-1])
        np.maximum.at(largest, self._discs.elements, self._means(strains))
        parts = zip(self._blocks, np.split(largest, ends[:-1]), strict=True)
        return {number: part for number, part in parts if number in strains}

    def largest(self, history: History, allgather: Callable[[Array], Array]) -> float:
        """Over all ranks, between which a disc may be divided. `allgather` stacks every rank's array."""
        strains = {int(key): plastic[ACCUMULATED] for key, plastic in history.items()}
        means = self._means(strains) if strains else np.zeros(1)
        peaks = allgather(np.array([means.max()]))
        if len(peaks) == 1 or not peaks.any():
            return float(peaks.max())

        discs, sums = np.zeros((_CANDIDATES, COLUMNS)), np.zeros((2, len(peaks) * _CANDIDATES))
        if strains:
            discs[:] = self._discs.described[np.resize(np.argsort(-means)[:_CANDIDATES], _CANDIDATES)]
        discs = allgather(discs).reshape(-1, COLUMNS)
        if self._blocks:
            sums[:] = self._discs.sums(discs, self._at_points(strains))
        strain, area = allgather(sums).sum(axis=0)
        return float((strain / whole_areas(discs, area)).max())


class MirroredGauge(StrainGauge):
    """For the blocks of a symmetric part. Each point of the `whole` has the strain of one of theirs: its source."""

    def __init__(self, blocks: Sequence[ElementBlock], whole: StrainGauge, sources: Indices) -> None:
        super().__init__(blocks)
        self._whole, self._sources = whole, sources

    def _means(self, strains: Strains) -> Array:
        return self._whole._discs.means(self._at_points(strains)[self._sources])
