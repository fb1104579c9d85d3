"""The measure of plastic strain that `analysis.strain_limit` bounds.

A hinge, a fold or a corner is as narrow as the mesh lets it be, so its strain at a point need not converge. Its
integral does, and no real one is narrower than the section is deep. So a beam's strain is spread over its depth. A
plate's, in its most strained layer, is averaged over a disc, as in nonlocal plasticity.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from fem.assembly.block import ElementBlock
from fem.assembly.discs import COLUMNS, Discs, whole_areas
from fem.materials.section_law import ACCUMULATED
from platemodel.arrays import Array
from platemodel.system import History

# The discs that each rank puts forward. Its own part of a disc shows well enough whether that may be the largest.
_CANDIDATES = 32

Strains = Mapping[int, Array]
"""By the number of a block that has yielded: its (fibres, elements, points) equivalent plastic strain."""


def beam_strains(block: ElementBlock, strains: Array) -> Array:
    """(elements,), from (fibres, elements, points) strains."""
    weights = block.weights[block.shape]
    means = np.einsum("eq,feq->fe", weights, strains).max(axis=0) / weights.sum(axis=1)
    # Strain that fills a whole element is no hinge, however short the element.
    spread = np.maximum(means * block.hinge_lengths()[block.shape], strains.min(axis=2).max(axis=0))
    return np.minimum(strains.max(axis=0).max(axis=1), spread)


class StrainGauge:
    def __init__(self, blocks: Sequence[ElementBlock]) -> None:
        self._blocks = blocks
        self._plates = {number: block for number, block in enumerate(blocks) if block.layered_thickness}

    @cached_property
    def _discs(self) -> Discs:
        return Discs(list(self._plates.values()))

    def _at_points(self, strains: Strains) -> Array:
        return np.concatenate(
            [
                strains[number].max(axis=0).ravel() if number in strains else np.zeros(block.points[..., 0].size)
                for number, block in self._plates.items()
            ]
        )

    def by_element(self, strains: Strains) -> dict[int, Array]:
        """Each element's largest measure, for the blocks that have yielded."""
        found = {n: beam_strains(self._blocks[n], each) for n, each in strains.items() if n not in self._plates}
        if len(found) < len(strains):
            ends = np.cumsum([len(block.points) for block in self._plates.values()])
            largest = np.zeros(ends[-1])
            np.maximum.at(largest, self._discs.elements, self._discs.means(self._at_points(strains)))
            found |= {n: part for n, part in zip(self._plates, np.split(largest, ends[:-1]), strict=True) if n in strains}
        return found

    def largest(self, history: History, allgather: Callable[[Array], Array]) -> float:
        """Over all ranks, between which a disc may be divided. `allgather` stacks every rank's array."""
        strains = {
            int(key): plastic[ACCUMULATED].reshape(-1, *self._blocks[int(key)].points.shape[:2])
            for key, plastic in history.items()
        }
        beams = [beam_strains(self._blocks[n], each).max() for n, each in strains.items() if n not in self._plates]
        at_points = self._at_points(strains) if len(beams) < len(strains) else None
        means = np.zeros(1) if at_points is None else self._discs.means(at_points)
        peaks = allgather(np.array([max(beams, default=0.0), means.max()]))
        if len(peaks) == 1 or not peaks[:, 1].any():
            return float(peaks.max())

        discs, sums = np.zeros((_CANDIDATES, COLUMNS)), np.zeros((2, len(peaks) * _CANDIDATES))
        if at_points is not None:
            best = np.argsort(-means)[:_CANDIDATES]
            discs[:] = self._discs.described[np.resize(best, _CANDIDATES)]
        discs = allgather(discs).reshape(-1, COLUMNS)
        if self._plates:
            sums[:] = self._discs.sums(discs, self._at_points(strains) if at_points is None else at_points)
        strain, area = allgather(sums).sum(axis=0)
        return float(max(peaks[:, 0].max(), (strain / whole_areas(discs, area)).max()))
