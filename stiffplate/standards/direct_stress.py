"""Plates under direct stress: the classes of EN 1993-1-1 table 5.2, and EN 1993-1-5 4.4 and annex A.

Stresses are positive in compression. A part's first edge is the supported one if the part is an outstand.
"""

from dataclasses import dataclass
from math import inf, pi, sqrt

from platemodel.case.structure_tables import Material
from stiffplate.standards import curves


def buckling_coefficient(stresses: tuple[float, float], outstand: bool) -> float:
    """Return k_sigma of tables 4.1 and 4.2. A stress ratio below the table takes its last column, which is safe."""
    psi, at_tip = min(stresses) / max(stresses), stresses[1] >= stresses[0]
    if psi > 1 - 1e-9:
        return 0.43 if outstand else 4.0
    # The tables step a little at 0 and -1, so rounding must not decide the side.
    psi = round(psi, 9)
    if outstand:
        return curves.k_sigma_outstand(max(psi, -3.0 if at_tip else -1.0), at_tip)
    return curves.k_sigma_internal(max(psi, -3.0))


def part_class(ratio: float, stresses: tuple[float, float], alpha: float, outstand: bool) -> int:
    """Return the class of a flat part, by EN 1993-1-1 table 5.2.

    Args:
        ratio: c / (t epsilon).
        stresses: The elastic stresses at its two edges.
        alpha: The fraction of its width that is compressed when the section is fully plastic.
        outstand: Whether its second edge is free.
    """
    if max(stresses) <= 0:
        return 1
    psi = round(min(stresses) / max(stresses), 9)
    alpha = 1.0 if psi >= 0 else max(alpha, 1e-9)
    if outstand:
        scale = alpha if stresses[1] >= stresses[0] else alpha**1.5
        limits = 9 / scale, 10 / scale, max(14.0, 21 * sqrt(buckling_coefficient(stresses, True)))
    else:
        plastic = (396 / (13 * alpha - 1), 456 / (13 * alpha - 1)) if alpha > 0.5 else (36 / alpha, 41.5 / alpha)
        limits = *plastic, 42 / (0.67 + 0.33 * psi) if psi > -1 else 62 * (1 - psi) * sqrt(-psi)
    return 4 if ratio > limits[2] else 1 + sum(ratio > limit for limit in limits[:2])


@dataclass(frozen=True)
class EffectiveWidth:
    """What local buckling leaves of a compressed flat part. Places are measured from its first edge."""

    psi: float
    k_sigma: float
    slenderness: float
    rho: float
    lost: tuple[float, float]
    """Where the width that does not count begins and ends."""
    acting: tuple[float, float]
    """The gross widths that act with a stiffener on its first and on its second edge, by figure A.1."""


def effective_width(
    material: Material, fy: float, b: float, t: float, stresses: tuple[float, float], outstand: bool, a: float = inf
) -> EffectiveWidth:
    """Return the effective width by 4.4. An internal part with a short length `a` tends to a column, by 4.5.4."""
    psi, k_sigma = min(stresses) / max(stresses), buckling_coefficient(stresses, outstand)
    critical = k_sigma * curves.euler_stress(material, b, t)
    slenderness, compressed = sqrt(fy / critical), b / (1 - min(psi, 0.0))
    first_leads = stresses[0] > stresses[1]
    if outstand:
        rho, end = curves.rho_outstand(slenderness), compressed if first_leads else b
        return EffectiveWidth(psi, k_sigma, slenderness, rho, (end - (1 - rho) * compressed, end), (0.0, 0.0))
    rho = curves.rho_internal(slenderness, psi)
    if a < b:
        column = curves.euler_stress(material, a, t)
        chi = curves.chi_column(sqrt(fy / column), curves.CURVE_A)
        rho = curves.rho_interpolated(rho, chi, curves.plate_weight(critical, column))
    leading = compressed * 2 / (5 - max(psi, 0.0))
    lost = rho * leading, rho * leading + (1 - rho) * compressed
    acting = leading, b - leading if psi >= 0 else 0.0
    if not first_leads:
        lost, acting = (b - lost[1], b - lost[0]), (acting[1], acting[0])
    return EffectiveWidth(psi, k_sigma, slenderness, rho, lost, acting)


def k_sigma_orthotropic(aspect: float, gamma: float, delta: float, psi: float) -> float:
    """Return k_sigma,p of (A.2), for at least three equal stiffeners at equal spaces, with psi and a / b from 0.5."""
    if aspect <= gamma**0.25:
        return 2 * ((1 + aspect**2) ** 2 + gamma - 1) / (aspect**2 * (psi + 1) * (1 + delta))
    return 4 * (1 + sqrt(gamma)) / ((psi + 1) * (1 + delta))


def column_on_plate(material: Material, area: float, inertia: float, a: float, b1: float, b2: float, t: float) -> float:
    """Return sigma_cr,sl of (A.4): a stiffener bedded on the plate, which is held at `b1` and `b2` from it."""
    young, b = material.E, b1 + b2
    if a >= 4.33 * (inertia * b1**2 * b2**2 / (t**3 * b)) ** 0.25:
        return 1.05 * young * sqrt(inertia * t**3 * b) / (area * b1 * b2)
    bedding = young * t**3 * b * a**2 / (4 * pi**2 * (1 - material.nu**2) * area * b1**2 * b2**2)
    return pi**2 * young * inertia / (area * a**2) + bedding
