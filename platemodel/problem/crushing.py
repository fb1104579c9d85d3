"""The load at which a free corner of a plate is crushed.

Where two sides that are free in the plane meet, their loads alone fix the stress, and nothing can relieve it. The
corner fails when that stress reaches yield, or with hardening the strain limit, in a zone that shrinks with the
elements. A mesh approaches this load so slowly from above that two levels may agree while both are well above it.
"""

from functools import partial
from itertools import product
from math import inf, sqrt

import numpy as np

from platemodel.arrays import Array, von_mises
from platemodel.case.steel import NOMINAL_HARDENING, hardening_curve, hardening_slope
from platemodel.case.structure_tables import Material
from platemodel.problem.plate import Problem, has_moment_gradient
from platemodel.settings import Crushing


def _is_free(problem: Problem, side: str) -> bool:
    edge = problem.edge(side)
    held_plane = edge.support == "symmetry" or (edge.support == "clamped" and bool(problem.case.stiffeners))
    return edge.in_plane == "free" and not held_plane


def _free_corners(problem: Problem) -> Array:
    """Return the (corners, 2) places where two free sides meet, with no stiffener's area within a thickness."""
    pairs = product((("left", 0.0), ("right", problem.a)), (("bottom", 0.0), ("top", problem.b)))
    corners = [(x, y) for (end, x), (side, y) in pairs if _is_free(problem, end) and _is_free(problem, side)]
    places = np.reshape(corners, (-1, 2)) + problem.origin
    for beam in (each for each in problem.beams if each.section.area):
        if beam.axis is None:
            return places[:0]
        places = places[np.abs(places[:, 1 - beam.axis] - beam.position) > problem.t]
    return places


def _factor(live: Array, dead: Array, strength: float) -> float:
    """Return the least positive factor on the first of two plane stresses at which their sum crushes a corner."""
    of_live, of_dead, of_sum = von_mises(np.array([live, dead, live + dead])) ** 2
    if not of_live:
        return inf
    mixed = (of_sum - of_live - of_dead) / 2
    factor = max((sqrt(max(mixed**2 + of_live * (strength**2 - of_dead), 0.0)) - mixed) / of_live, 0.0)
    along, across, _ = factor * live + dead
    # Equal signs of stress along and across leave no line on which the corner could slide off.
    return float(factor) if along * across <= 0 else inf


def _strength_at(material: Material, strain: float) -> float:
    """Return the yield stress at a plastic strain."""
    if curve := hardening_curve(material):
        return float(np.interp(strain, *np.transpose(curve)))
    return (material.fy or 0.0) + hardening_slope(material) * strain


def crushing(problem: Problem) -> Crushing | None:
    """Return the load factors of the weakest free corners of a rectangle, if it has any."""
    case, material = problem.case, problem.case.material
    if not problem.plastic or material.fy is None or problem.stiffeners_alone:
        return None
    # A patch or a moment's gradient is balanced by shear that the linear field lacks.
    balanced = any(load.edge_patches or has_moment_gradient(load) for load in problem.loads)
    if balanced or case.flanges or case.supports or case.panel.mesh is not None:
        return None
    if not len(corners := _free_corners(problem)):
        return None
    thickness = problem.strakes.thickness(corners)[:, None]
    lives, deads = (problem.membrane_forces(load, corners) / thickness for load in problem.loads)

    def factors(strength: float) -> tuple[float, float]:
        down, up = (min(map(partial(_factor, strength=strength), sign * lives, deads)) for sign in (-1, 1))
        return -down, up

    strongest = _strength_at(material, case.analysis.strain_limit)
    of_dead_load = min(_factor(each, 0 * each, strongest) for each in deads)
    if hardening_curve(material) or hardening_slope(material) > material.E / NOMINAL_HARDENING:
        return Crushing("deformation", factors(strongest), factors(strongest), of_dead_load)
    return Crushing("limit_load", factors(material.fy), factors(strongest), of_dead_load)
