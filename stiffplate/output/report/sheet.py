"""The paper that the plate is drawn on in plan."""

import numpy as np
from matplotlib.axes import Axes

from platemodel.arrays import Array
from platemodel.problem.plate import Problem
from platemodel.structure.bounds import OUTWARD, SIDES
from stiffplate.output.report import canvas


class Sheet:
    """Draws in the plate's coordinates. `unit` is one length on paper, along x and along y."""

    def __init__(self, axes: Axes, problem: Problem) -> None:
        self.axes, self.problem = axes, problem
        self.low, self.size = np.array(problem.origin), np.array([problem.a, problem.b])
        ratio = canvas.drawn_ratio(problem)
        self.unit = 0.1 * self.size / (1, ratio) * max(0.7, ratio)
        self.margins = dict.fromkeys(SIDES, 1.0)
        """The units of paper outside each side."""

    def along(self, side: str, fractions: Array, away: Array | float = 0.0) -> Array:
        """Points along a side, `away` units outside it."""
        normal = np.array(OUTWARD[side])
        on_edge = self.low + self.size * (np.maximum(normal, 0) + np.outer(fractions, normal == 0))
        return on_edge + np.reshape(away, (-1, 1)) * normal * self.unit

    def leave_room(self, side: str, away: float) -> None:
        self.margins[side] = max(self.margins[side], away)

    def crop(self) -> None:
        before, after = np.reshape([self.margins[side] for side in SIDES], (2, 2)).T * self.unit
        low, high = self.low - before, self.low + self.size + after
        self.axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
