"""Sharing the fronts between cores, and finding room for their update matrices."""

from itertools import zip_longest

import numpy as np

from platemodel.arrays import Integers
from platemodel.kernels.compiling import compiled
from stiffplate.linalg.multifrontal.symbolic import Fronts

Run = tuple[int, int]
"""A range of consecutive fronts, from the first up to but not including the second."""

# An entry of a front takes as long to add up and to solve with as this many operations of the elimination take.
_ENTRY_COST = 30


def waves(fronts: Fronts, cores: int) -> list[list[Run]]:
    """Schedule the fronts as waves of runs. A wave's runs are independent, and need only those of earlier waves."""
    widths, heights = np.diff(fronts.pivot_starts), np.diff(fronts.row_starts).astype(float)
    work = np.append(0, np.cumsum(widths * (heights - widths / 2) ** 2 + _ENTRY_COST * heights**2))

    def shared(first: int, last: int, cores: int) -> list[list[Run]]:
        """Return the waves for a range of fronts that is made of whole subtrees."""
        if cores < 2 or last - first < 3:
            return [[(first, last)]]
        # The fronts after a cut are independent of those before it, up to the parent of the last of them.
        cuts, left = np.arange(first + 1, last), cores // 2
        joins = fronts.parents[cuts - 1].clip(max=last)
        halves = np.maximum((work[cuts] - work[first]) / left, (work[joins] - work[cuts]) / (cores - left))
        best = np.argmin(halves + work[last] - work[joins])
        cut, join = int(cuts[best]), int(joins[best])
        sides = zip_longest(shared(first, cut, left), shared(cut, join, cores - left))
        return [*([*(one or ()), *(other or ())] for one, other in sides), [(join, last)]]

    found = ([run for run in wave if run[0] < run[1]] for wave in shared(0, len(widths), cores))
    return [wave for wave in found if wave]


def stack_layout(fronts: Fronts, runs: list[Run]) -> tuple[Integers, int]:
    """Return where each front's update matrix starts, and the room for all. Each run has a part to itself."""
    sizes = (np.diff(fronts.row_starts) - np.diff(fronts.pivot_starts)) ** 2
    starts, total = np.empty(len(sizes), dtype=np.int64), 0
    for first, last in runs:
        total = _stacked(first, last, fronts.parents, sizes, starts, total)
    return starts, total


@compiled
def _stacked(first: int, last: int, parents: Integers, sizes: Integers, starts: Integers, base: int) -> int:
    """Lay out one run's update matrices from `base` into `starts`, and return where they end.

    Fronts at even and at odd depths have a stack each, so that a parent's update never overlaps its children's.
    """
    side, held = np.zeros(len(parents) + 1, np.int64), np.zeros(len(parents) + 1, np.int64)
    for front in range(last - 1, first - 1, -1):
        side[front] = 1 - side[parents[front]]
    top, highest = np.zeros(2, np.int64), np.zeros(2, np.int64)
    for front in range(first, last):
        mine = side[front]
        starts[front] = top[mine]
        top[mine] += sizes[front]
        highest[mine] = max(highest[mine], top[mine])
        top[1 - mine] -= held[front]
        held[parents[front]] += sizes[front]
    for front in range(first, last):
        starts[front] += base + side[front] * highest[0]
    return base + highest[0] + highest[1]
