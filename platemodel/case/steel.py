"""The stress-strain curve of each steel in a case."""

from dataclasses import dataclass

import numpy as np

from platemodel.arrays import Array
from platemodel.case.structure_tables import Material

Curve = tuple[tuple[float, float], ...]
"""Pairs of plastic strain and stress, from the yield stress on. The stress is level after the last."""
NOMINAL_HARDENING = 10000
"""E over the default slope, which only keeps the tangent from being singular."""


def hardening_slope(material: Material) -> float:
    """Return the slope of a material that has no `hardening_curve`."""
    return material.E / NOMINAL_HARDENING if material.hardening is None else material.hardening


def hardening_curve(material: Material, fy: float | None = None) -> Curve | None:
    """Return the material's curve, or None if it hardens with one slope.

    Args:
        material: With a `curve`, or with `fu` for the quad-linear curve, or with neither.
        fy: The yield stress of a part that has its own. A `curve` is scaled to it.
    """
    if material.curve:
        scale = fy / material.curve[0][1] if fy else 1.0
        return tuple((strain, scale * stress) for strain, stress in material.curve)
    if material.fu is None or material.fy is None:
        return None
    fy = fy or material.fy
    # Weaker grades have a higher fu / fy, and stronger ones a higher fu. So both cases err on the safe side.
    fu = material.fu * min(fy / material.fy, 1.0)
    return _quad_linear(material.E, fy, fu) if fu > fy else ((0.0, fy),)


@dataclass(frozen=True, eq=False)
class Hardening:
    """Yield stress as a piecewise linear function of the equivalent plastic strain."""

    strains: Array
    stresses: Array
    slopes: Array
    """The hardening slope from each of the `strains` onwards."""

    @classmethod
    def of(cls, material: Material, fy: float | None = None) -> "Hardening":
        """Return a material's hardening, for a part that may have a yield stress `fy` of its own."""
        if curve := hardening_curve(material, fy):
            strains, stresses = np.array(curve).T.copy()
            return cls(strains, stresses, np.append(np.diff(stresses) / np.diff(strains), 0.0))
        return cls(np.zeros(1), np.array([fy or material.fy], dtype=float), np.array([hardening_slope(material)]))

    def __call__(self, strain: Array) -> tuple[Array, Array]:
        """Return the yield stress and its slope at these equivalent plastic strains."""
        if len(self.strains) == 1:
            return self.stresses[0] + self.slopes[0] * strain, self.slopes[0]
        piece = np.searchsorted(self.strains, strain, side="right") - 1
        return self.stresses[piece] + self.slopes[piece] * (strain - self.strains[piece]), self.slopes[piece]


def _quad_linear(young: float, fy: float, fu: float) -> Curve:
    """Return Yun and Gardner's (2017) curve for hot-rolled steel.

    It stays in engineering stress and strain, since the elements keep their thickness as they stretch.
    """
    hardens = min(max(0.1 * fy / fu - 0.055, 0.015), 0.03)
    ultimate = max(0.06, 0.6 * (1 - fy / fu))
    knee = hardens + 0.25 * (ultimate - hardens)
    slope = (fu - fy) / (0.4 * (ultimate - hardens))
    corners = ((hardens, fy), (knee, fy + slope * (knee - hardens)), (ultimate, fu))
    return ((0.0, fy), *((strain - stress / young, stress) for strain, stress in corners))
