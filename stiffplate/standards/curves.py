"""Buckling coefficients and reduction factors of EN 1993-1-5:2006 with AC:2009, and of EN 1993-1-1:2005."""

from math import pi, sqrt

from platemodel.case.structure_tables import Material

CURVE_A, CURVE_B, CURVE_C = 0.21, 0.34, 0.49
"""Imperfection factors, EN 1993-1-1 table 6.1."""


def k_sigma_internal(psi: float) -> float:
    """EN 1993-1-5 table 4.1: a long plate held on both sides."""
    if not -3 <= psi <= 1:
        raise ValueError(f"table 4.1 covers stress ratios from -3 to 1, not {psi:g}")
    if psi > 0:
        return 8.2 / (1.05 + psi)
    if psi > -1:
        return 7.81 - 6.29 * psi + 9.78 * psi**2
    return 23.9 if psi == -1 else 5.98 * (1 - psi) ** 2


def k_sigma_outstand(psi: float, largest_at_tip: bool) -> float:
    """EN 1993-1-5 table 4.2: a long plate held on one side."""
    lowest = -3 if largest_at_tip else -1
    if not lowest <= psi <= 1:
        raise ValueError(f"table 4.2 covers stress ratios from {lowest} to 1 here, not {psi:g}")
    if largest_at_tip:
        return 0.57 - 0.21 * psi + 0.07 * psi**2
    return 0.578 / (psi + 0.34) if psi > 0 else 1.7 - 5 * psi + 17.1 * psi**2


def k_tau(aspect: float) -> float:
    """EN 1993-1-5 (A.5) without longitudinal stiffeners, for a / b, on the Euler stress of the width b."""
    return 5.34 + 4 / aspect**2 if aspect >= 1 else 4 + 5.34 / aspect**2


def epsilon(material: Material, fy: float) -> float:
    """Return sqrt(235 / fy) for steel in N and mm. It is written with the yield strain, so it holds in any units."""
    return sqrt(235 / 210000 * material.E / fy)


def euler_stress(material: Material, width: float, thickness: float) -> float:
    """Return sigma_E of EN 1993-1-5 A.1, which is 190000 (t / b)^2 for steel in N and mm."""
    return pi**2 * material.E / (12 * (1 - material.nu**2)) * (thickness / width) ** 2


def plate_slenderness(material: Material, width: float, thickness: float, k_sigma: float) -> float:
    """EN 1993-1-5 4.4(2), with the Euler stress written out so that it holds in any units."""
    assert material.fy is not None
    return sqrt(material.fy / (k_sigma * euler_stress(material, width, thickness)))


def rho_internal(slenderness: float, psi: float = 1.0) -> float:
    """EN 1993-1-5 (4.2). At psi = 1 it is Winter's curve."""
    psi = max(psi, -3.0)
    if slenderness <= 0.5 + sqrt(0.085 - 0.055 * psi):
        return 1.0
    return min(1.0, (slenderness - 0.055 * (3 + psi)) / slenderness**2)


def rho_outstand(slenderness: float) -> float:
    """EN 1993-1-5 (4.3)."""
    return 1.0 if slenderness <= 0.748 else min(1.0, (slenderness - 0.188) / slenderness**2)


def chi_column(slenderness: float, alpha: float) -> float:
    """EN 1993-1-1 (6.49)."""
    if slenderness <= 0.2:
        return 1.0
    phi = 0.5 * (1 + alpha * (slenderness - 0.2) + slenderness**2)
    return 1 / (phi + sqrt(phi**2 - slenderness**2))


def plate_weight(plate_stress: float, column_stress: float) -> float:
    """xi of EN 1993-1-5 4.5.4(1) from the two critical stresses: 0 for a column, 1 for a plate."""
    return min(1.0, max(0.0, plate_stress / column_stress - 1))


def rho_interpolated(rho: float, chi: float, xi: float) -> float:
    """EN 1993-1-5 (4.13)."""
    return (rho - chi) * xi * (2 - xi) + chi


def chi_shear(slenderness: float, rigid_end_post: bool, eta: float = 1.0) -> float:
    """EN 1993-1-5 table 5.1. The default of eta leaves out the gain from strain hardening."""
    if rigid_end_post and slenderness >= 1.08:
        return 1.37 / (0.7 + slenderness)
    return 0.83 / max(slenderness, 0.83 / eta)


def shear_lag(kappa: float, hogging: bool = False) -> float:
    """EN 1993-1-5 table 3.1: beta_1 for sagging bending, or beta_2 for hogging."""
    if kappa <= 0.02:
        return 1.0
    if hogging:
        return 1 / (1 + 6 * (kappa - 1 / (2500 * kappa)) + 1.6 * kappa**2) if kappa <= 0.7 else 1 / (8.6 * kappa)
    return 1 / (1 + 6.4 * kappa**2) if kappa <= 0.7 else 1 / (5.9 * kappa)


def k_yy(slenderness: float, axial_utilisation: float) -> float:
    """EN 1993-1-1 table B.1 for classes 3 and 4, with C_my at its largest value, 1."""
    return 1 + 0.6 * min(slenderness, 1.0) * axial_utilisation
