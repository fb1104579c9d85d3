"""The elastic and the plastic properties of a gross or an effective cross-section.

Stresses and axial forces are positive in compression. A moment is a pair: that which compresses larger y, and that
which compresses larger z.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from platemodel.arrays import Array
from platemodel.sections.thin_walled import ThinWalledSection
from stiffplate.eurocode.formulas.section import CrossSection, Part


class Piece(NamedTuple):
    """A length of one part, of whose area a `share` counts."""

    part: Part
    low: float
    high: float
    share: float

    @property
    def ends(self) -> Array:
        return self.part.at([self.low, self.high])

    @property
    def area(self) -> float:
        return (self.high - self.low) * self.part.t * self.share


def gross_pieces(parts: Iterable[Part]) -> list[Piece]:
    """Return all the steel of these parts."""
    return [Piece(part, part.cuts[0], part.length - part.cuts[1], 1.0) for part in parts]


@dataclass(frozen=True, eq=False)
class Properties:
    """The section that some pieces make, with the stiffeners that have no flat walls as areas at points."""

    section: CrossSection
    pieces: Sequence[Piece]

    @classmethod
    def gross(cls, section: CrossSection) -> "Properties":
        return cls(section, gross_pieces(section.parts))

    @cached_property
    def elastic(self) -> ThinWalledSection:
        booms = [each for panel in self.section.panels for each in panel.stiffeners if not each.parts]
        return ThinWalledSection(
            np.array([piece.ends for piece in self.pieces]),
            np.array([piece.part.t * piece.share for piece in self.pieces]),
            np.reshape([each.point for each in booms], (-1, 2)),
            np.array([each.beam.section.area for each in booms]),
        )

    def gradient(self, moments: Array) -> Array:
        """Return the change of the stress along y and z. A plate's stiffeners take that of their lines."""
        if (axis := self.section.axis) is None:
            return np.linalg.inv(self.elastic.inertia) @ moments
        return np.eye(2)[axis] * moments[axis] / self.elastic.inertia[axis, axis]

    def stress(self, points: Array, axial: float, moments: Array) -> Array:
        """Return the stress at (..., 2) points, with the axial force at the centroid."""
        return axial / self.elastic.area + (points - self.elastic.centroid) @ self.gradient(moments)

    def edge_stresses(self, part: Part, axial: float, moments: Array) -> tuple[float, float]:
        """Return the stresses at the ends of a part's clear width. What is only rounding becomes zero."""
        scale = abs(axial) / self.elastic.area + self.section.size * np.abs(self.gradient(moments)).max()
        first, last = self.stress(part.edges, axial, moments).tolist()
        return first * (abs(first) > 1e-9 * scale), last * (abs(last) > 1e-9 * scale)


def plastic_state(pieces: Sequence[Piece], direction: Array, axial: float, origin: Array) -> tuple[float, float]:
    """Return the neutral axis and the moment of a fully plastic section that is compressed towards `direction`.

    The axis is a distance from `origin` in that direction, and the moment is about `origin`, where the force acts.
    """
    levels = (np.array([piece.ends for piece in pieces]) - origin) @ direction
    depths = np.maximum(np.ptp(levels, axis=1), [min(each.part.t, each.high - each.low) for each in pieces])
    top = levels.mean(axis=1) + depths / 2
    squash = np.array([piece.area * piece.part.fy for piece in pieces])
    axial = float(np.clip(axial, -(1 - 1e-9) * squash.sum(), (1 - 1e-9) * squash.sum()))

    def compressed(axis: float) -> Array:
        return np.clip((top - axis) / depths, 0, 1)

    span = (top - depths).min(), top.max()
    axis = brentq(lambda at: squash @ (2 * compressed(at) - 1) - axial, *span, xtol=1e-12 * (span[1] - span[0]))
    share = compressed(axis)
    levers = share * (top - share * depths / 2) - (1 - share) * (top - (1 + share) * depths / 2)
    return axis, float(squash @ levers)
