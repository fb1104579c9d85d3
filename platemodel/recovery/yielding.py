"""Where the structure has yielded, from the plastic state of its elements."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from platemodel.arrays import Array
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.results.records import Yielding

PLATE = "plate"
# An integration point stands for about this fraction of its element's points' extent, to each side.
_REACH = 0.15


@dataclass(frozen=True, eq=False)
class PlasticElements:
    """The plastic strains in some elements of one part of the structure, in one state."""

    part: str
    """`PLATE`, or the key of a stiffener or a flange."""
    points: Array
    """(elements, points, 3): the integration points. On a beam, z is that of the most strained fibre."""
    strains: Array
    """(elements, points): the largest equivalent plastic strain through the section."""
    gauge_strains: Array
    """(elements,): the measure that `analysis.strain_limit` bounds."""


def most_strained(found: Sequence[PlasticElements]) -> Yielding:
    """Return the yielding of the element with the largest strain over a gauge length, at its most strained point."""
    worst = max(found, key=lambda each: each.gauge_strains.max())
    element = worst.gauge_strains.argmax()
    place = worst.points[element, worst.strains[element].argmax()]
    return Yielding(part=worst.part, plastic_strain=worst.gauge_strains[element], place=place.tolist())


def yielded_parts(problem: Problem | MemberProblem, found: Sequence[PlasticElements]) -> list[Yielding]:
    """Return where each of the problem's `parts` has yielded. Those that have not are left out."""
    records = []
    for key, (start, end) in problem.parts.items():
        if own := [each for each in found if each.part == key and each.strains.any()]:
            zones = _chords(own) if start is None or end is None else _lengths(own, np.array(start), np.array(end))
            records.append(most_strained(own).model_copy(update={"zones": [tuple(map(tuple, z)) for z in zones]}))
    return records


def _lengths(found: Sequence[PlasticElements], start: Array, end: Array) -> list[list[list[float]]]:
    """Return the two ends of each length of a straight rib in which some point has yielded."""
    low, high = np.hstack([*_intervals(found, start, end)]).clip(0, 1)
    order = np.argsort(low)
    low, high = low[order], np.maximum.accumulate(high[order])
    gaps = low[1:] > high[:-1]
    fractions = np.column_stack([low[np.append(True, gaps)], high[np.append(gaps, True)]])
    return list((start + fractions[..., None] * (end - start)).tolist())


def _intervals(found: Sequence[PlasticElements], start: Array, end: Array) -> Iterator[Array]:
    """Yield the (2, elements) start and end of each element's yielded part, as fractions of the rib's length."""
    for each in found:
        yielded = each.strains.any(axis=1)
        along = (each.points[yielded, :, :2] - start) @ (end - start) / np.sum((end - start) ** 2)
        reach, plastic = _REACH * np.ptp(along, axis=1), np.where(each.strains[yielded] > 0, along, np.nan)
        yield np.array([np.nanmin(plastic, axis=1) - reach, np.nanmax(plastic, axis=1) + reach])


def _chords(found: Sequence[PlasticElements]) -> list[list[list[float]]]:
    """Return the two ends of each yielded element, for a beam on a line of a mesh, which may bend or branch."""
    return list(np.vstack([each.points[each.strains.any(axis=1)][:, [0, -1], :2] for each in found]).tolist())
