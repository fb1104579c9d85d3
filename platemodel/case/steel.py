"""The stress-strain curve of each steel in a case."""

import numpy as np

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


def strength_at(material: Material, strain: float, fy: float | None = None) -> float:
    """Return the yield stress at a plastic strain, for a part that may have an `fy` of its own."""
    if curve := hardening_curve(material, fy):
        return float(np.interp(strain, *np.transpose(curve)))
    return (fy or material.fy or np.inf) + hardening_slope(material) * strain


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
