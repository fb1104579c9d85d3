"""The load at which a free corner of a plate is crushed.

Where two sides that are free in the plane meet, their loads alone fix the stress, and nothing can relieve it. Without
hardening the corner fails when that stress reaches yield, in a zone that shrinks with the elements. A mesh approaches
this load so slowly from above that two levels may agree while both are some per cent too high.
"""

from itertools import product
from math import inf, sqrt

import numpy as np

from platemodel.arrays import Array, von_mises
from platemodel.case.load_tables import Load
from platemodel.case.steel import NOMINAL_HARDENING, hardening_curve, hardening_slope
from platemodel.problem.plate import Problem, has_moment_gradient
from platemodel.settings import Crushing


def _is_free(problem: Problem, side: str) -> bool:
    edge = problem.edge(side)
    held_plane = edge.support == "symmetry" or (edge.support == "clamped" and bool(problem.case.stiffeners))
    return edge.in_plane == "free" and not held_plane


def _free_corners(problem: Problem) -> Array:
    """Return the (corners, 2) places where two free sides meet, with no stiffener within a thickness."""
    pairs = product((("left", 0.0), ("right", problem.a)), (("bottom", 0.0), ("top", problem.b)))
    corners = [(x, y) for (end, x), (side, y) in pairs if _is_free(problem, end) and _is_free(problem, side)]
    places = np.reshape(corners, (-1, 2)) + problem.origin
    for beam in problem.beams:
        if beam.axis is None:
            return places[:0]
        places = places[np.abs(places[:, 1 - beam.axis] - beam.position) > problem.t]
    return places


def _factor(live: Array, dead: Array, strength: float) -> float:
    """Return the least positive factor on the first of two plane stresses at which their sum has this strength."""
    of_live, of_dead, of_sum = von_mises(np.array([live, dead, live + dead])) ** 2
    if not of_live or of_dead >= strength**2:
        return inf
    mixed = (of_sum - of_live - of_dead) / 2
    return float((sqrt(mixed**2 + of_live * (strength**2 - of_dead)) - mixed) / of_live)


def crushing(problem: Problem) -> Crushing | None:
    """Return the load factors of the weakest free corner of a rectangle that does not harden, if it has one."""
    case, material = problem.case, problem.case.material
    hardens = hardening_curve(material) or hardening_slope(material) > material.E / NOMINAL_HARDENING
    if not problem.plastic or material.fy is None or hardens or problem.stiffeners_alone:
        return None
    # A patch or a moment's gradient is balanced by shear that the linear field lacks.
    balanced = any(load.edge_patches or has_moment_gradient(load) for load in problem.loads)
    if balanced or case.flanges or case.supports or case.panel.mesh is not None:
        return None
    corners = _free_corners(problem)

    def stresses(load: Load) -> Array:
        return problem.membrane_forces(load, corners) / problem.strakes.thickness(corners)[:, None]

    strengths = material.fy, material.fy + hardening_slope(material) * case.analysis.strain_limit
    found = [
        Crushing(*(_factor(live, dead, strength) for strength in strengths))
        for live, dead in zip(*map(stresses, problem.loads), strict=True)
        # Equal signs of stress along and across leave no line on which the corner could slide off.
        if all(along[0] * across[1] <= 0 for along, across in product((live, dead), repeat=2))
    ]
    return min(found, default=None)
