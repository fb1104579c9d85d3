"""A web in shear and under a patch load: EN 1993-1-5 sections 5 to 7, and annex A.3.

A function that returns a dictionary gives each step of the calculation under the standard's symbol.
"""

from dataclasses import dataclass
from math import sqrt
from typing import Literal

from platemodel.case.structure_tables import Material
from stiffplate.standards import curves

Steps = dict[str, float]


@dataclass(frozen=True)
class Web:
    """One panel between transverse stiffeners."""

    material: Material
    fy: float
    a: float
    hw: float
    t: float

    @property
    def eta(self) -> float:
        """The gain from strain hardening that 5.1(2) recommends, for steels up to S460."""
        return 1.2 if self.fy / self.material.E <= 460 / 210000 * (1 + 1e-9) else 1.0

    @property
    def plastic_shear(self) -> float:
        """The shear force at which the whole web yields."""
        return self.fy * self.hw * self.t / sqrt(3)


@dataclass(frozen=True)
class FlangePlate:
    """The width of a flange that acts with a web, with its thickness and its yield stress."""

    width: float
    t: float
    fy: float


def k_tau_stiffened(web: Web, inertia: float, count: int) -> float:
    """Return k_tau of (A.5) or (A.6), for `count` longitudinal stiffeners whose second moments sum to `inertia`."""
    aspect, ratio = web.a / web.hw, inertia / (web.t**3 * web.hw)
    if count in (1, 2) and aspect < 3:
        return 4.1 + (6.3 + 0.18 * ratio) / aspect**2 + 2.2 * ratio ** (1 / 3)
    return curves.k_tau(aspect) + max(9 / aspect**2 * ratio**0.75, 2.1 * ratio ** (1 / 3))


def shear_slenderness(web: Web, k_tau: float) -> Steps:
    """Return the steps to lambda_w of (5.3)."""
    critical = k_tau * curves.euler_stress(web.material, web.hw, web.t)
    return {"k_tau": k_tau, "tau_cr": critical, "lambda_w": 0.76 * sqrt(web.fy / critical)}


def flange_shear(web: Web, flange: FlangePlate, moment_ratio: float, gamma: float) -> Steps:
    """Return the steps to V_bf,Rd of (5.8), where `moment_ratio` is M_Ed / M_f,Rd."""
    hinge = flange.width * flange.t**2 * flange.fy
    c = web.a * (0.25 + 1.6 * hinge / (web.t * web.hw**2 * web.fy))
    return {"c": c, "V_bf,Rd": hinge / (c * gamma) * max(0.0, 1 - moment_ratio**2)}


def k_f_stiffened(web: Web, b1: float, inertia: float) -> Steps:
    """Return what a stiffener at the clear distance `b1` from the loaded flange adds to k_F, by (6.6) and (6.7).

    The steps are empty outside the range of those formulas.
    """
    if not 0.05 <= b1 / web.a <= 0.3 or b1 / web.hw > 0.3:
        return {}
    gamma = min(10.9 * inertia / (web.hw * web.t**3), 13 * (web.a / web.hw) ** 3 + 210 * (0.3 - b1 / web.a))
    return {"b_1": b1, "I_sl,1": inertia, "gamma_s": gamma, "k_F,sl": (5.44 * b1 / web.a - 0.21) * sqrt(gamma)}


def patch_resistance(
    web: Web, flange: FlangePlate, ss: float, kind: Literal["a", "b", "c"], gamma: float, c: float = 0, k_sl: float = 0
) -> Steps:
    """Return the steps to F_Rd of (6.1).

    Args:
        web: The loaded panel.
        flange: The loaded flange.
        ss: The length of stiff bearing, of which at most the web's depth counts.
        kind: The type of figure 6.1: through one flange, through both, or beside an end with no stiffener.
        gamma: gamma_M1.
        c: For type c, the distance from that end to the bearing.
        k_sl: For type a, what a longitudinal stiffener adds to k_F.
    """
    young, hw, t, tf, ss = web.material.E, web.hw, web.t, flange.t, min(ss, web.hw)
    short = 2 * (hw / web.a) ** 2
    k_f = {"a": 6 + short + k_sl, "b": 3.5 + short, "c": min(6.0, 2 + 6 * (ss + c) / hw)}[kind]
    critical, m1 = 0.9 * k_f * young * t**3 / hw, flange.fy * flange.width / (web.fy * t)
    le = min(ss + c, k_f * young * t**2 / (2 * web.fy * hw))
    # m2 counts only in a slender web. Where both choices agree with their own slenderness, the lower one is taken.
    for m2 in (0.0, 0.02 * (hw / tf) ** 2):
        if kind == "c":
            ly = le + tf * sqrt(m2 + min(m1, m1 / 2 + (le / tf) ** 2))
        else:
            ly = min(web.a, ss + 2 * tf * (1 + sqrt(m1 + m2)))
        if (slenderness := sqrt(ly * t * web.fy / critical)) <= 0.5:
            break
    chi = min(1.0, 0.5 / slenderness)
    steps = {"s_s": ss, "k_F": k_f, "F_cr": critical, "m_1": m1, "m_2": m2}
    steps |= {"c": c, "l_e": le} if kind == "c" else {}
    return steps | {"l_y": ly, "lambda_F": slenderness, "chi_F": chi, "F_Rd": web.fy * chi * ly * t / gamma}


def bending_with_shear(eta_1: float, eta_3: float, flange_share: float) -> float:
    """Return the left side of (7.1), where `flange_share` is M_f,Rd / M_pl,Rd."""
    return eta_1 + (1 - flange_share) * (2 * eta_3 - 1) ** 2
