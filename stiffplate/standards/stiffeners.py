"""What EN 1993-1-5 section 9 asks of stiffeners."""

from math import pi, sqrt

from stiffplate.standards.webs import Steps, Web


def inertia_in_shear(a: float, hw: float, t: float) -> float:
    """Return the second moment of (9.6), with which a transverse stiffener is rigid for a web in shear."""
    return 1.5 * hw**3 * t**3 / a**2 if a / hw < sqrt(2) else 0.75 * hw * t**3


def column_over_plate(aspect: float) -> float:
    """Return sigma_cr,c / sigma_cr,p of a plain panel in uniform compression. A gradient of stress lowers it."""
    return aspect**-2 / (4 if aspect > 1 else (aspect + 1 / aspect) ** 2)


def inertia_in_compression(young: float, strength: float, b: float, a: float, push: float, reach: float) -> Steps:
    """Return the steps to the second moment of (9.1), with which a bowed stiffener bears the panels beside it.

    Args:
        young: Young's modulus.
        strength: fy / gamma_M1.
        b: The stiffener's span.
        a: The length of the shorter panel beside it.
        push: sigma_m, the force per length with which the panels push it for each unit of its bow.
        reach: e_max, from its centroid to its farthest fibre.
    """
    u, bow = max(pi**2 * young * reach / (300 * b * strength), 1.0), min(a, b) / 300
    return {"w_0": bow, "u": u, "I_st,min": push / young * (b / pi) ** 4 * (1 + 300 * u * bow / b)}


def tension_field_force(web: Web, shear_force: float, slenderness: float, gamma: float) -> float:
    """Return the force with which a buckled web compresses an intermediate stiffener, by 9.3.3(3)."""
    return max(0.0, shear_force - web.plastic_shear / (slenderness**2 * gamma))
