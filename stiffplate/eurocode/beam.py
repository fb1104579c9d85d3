"""A long unstiffened plate as a beam of unit width, ENV 1993-1-7 3.2.3.4(4) to (7) and 5.2.3.1."""

from dataclasses import dataclass
from itertools import product
from math import pi, sqrt

import numpy as np

from platemodel.arrays import von_mises
from platemodel.case.schema import Case
from platemodel.problem.plate import Problem
from platemodel.structure.bounds import SIDES
from stiffplate.eurocode.judge import NotMade, Rule, yield_stress
from stiffplate.eurocode.panels import plain_rectangle
from stiffplate.eurocode.records import Check
from stiffplate.standards.curves import CURVE_C, chi_column, k_yy
from stiffplate.standards.loads import compression, largest_pressure

SECTION = Rule("ENV 1993-1-7 5.2.3.1", "Equivalent beam, section", "sigma_eq(n / t + m / W) <= fy / gamma_M0", "stress")
MEMBER = Rule(
    "ENV 1993-1-7 3.2.3.4(7)",
    "Equivalent beam, member",
    "n / (chi t fy / gamma_M1) + k_yy m / (W fy / gamma_M1) <= 1  EN 1993-1-1 (6.61)",
)
# The largest moment over p L^2, and the buckling length over L.
_SPANS = {
    ("simple", "simple"): (1 / 8, 1.0),
    ("clamped", "simple"): (1 / 8, 0.7),
    ("clamped", "clamped"): (1 / 12, 0.5),
}


@dataclass(frozen=True)
class Strip:
    axis: int
    """The direction in which it spans."""
    span: float
    moment: float
    buckling_length: float


def equivalent_beam(case: Case) -> Strip:
    """The strip across the shorter side, if the conditions of 3.2.3.4(3) and (4) hold."""
    problem, load = plain_rectangle(case), case.load
    if case.stiffeners:
        raise NotMade("the equivalent beam is for an unstiffened plate")
    axis, span = (0, problem.a) if problem.a < problem.b else (1, problem.b)
    if (aspect := max(problem.a, problem.b) / span) <= 2:
        raise NotMade(f"the equivalent beam needs an aspect ratio above 2, not {aspect:.3g}")
    if load.patches or load.edge_patches:
        raise NotMade("the equivalent beam is for distributed load, not patches")
    if min(max(compression(load, 0)), max(compression(load, 1))) > 0:
        raise NotMade("the equivalent beam is for compression in one direction")
    first, last = sorted(problem.edge(side).support for side in SIDES[2 * axis : 2 * axis + 2])
    if (first, last) not in _SPANS:
        raise NotMade("the equivalent beam needs both long edges supported")
    moment, length = _SPANS[first, last]
    return Strip(axis, span, moment * largest_pressure(load) * span**2, length * span)


def beam_section(case: Case) -> Check:
    """The strip's bending stress with the whole membrane stress; with the plastic modulus this is (3.2)."""
    strip, fy, gamma = equivalent_beam(case), yield_stress(case), case.check.gamma_M0
    problem = Problem.rectangle(case)
    modulus = problem.t**2 / (4 if case.check.beam_resistance == "plastic" else 6)
    membrane = problem.stress(case.load, np.array(list(product((0, problem.a), (0, problem.b))), float))
    bending = np.eye(3)[strip.axis] * strip.moment / modulus
    demand = float(von_mises(np.array([membrane + bending, membrane - bending])).max())
    inputs = {"span": strip.span, "m": strip.moment, "W": modulus, "fy": fy, "gamma_M0": gamma}
    return SECTION.judge(demand, fy / gamma, inputs=inputs)


def beam_member(case: Case) -> list[Check]:
    """The interaction of 3.2.3.4(7). There is none to check if the compression runs across the strip, by (6)."""
    strip, fy, gamma, t = equivalent_beam(case), yield_stress(case), case.check.gamma_M1, case.panel.t
    stress = max(compression(case.load, strip.axis))
    if max(compression(case.load, 1 - strip.axis)) <= 0 and stress <= 0:
        raise NotMade("the equivalent beam says nothing of bending with shear alone")
    if stress <= 0:
        return []
    slenderness = sqrt(fy / (pi**2 * case.material.E * t**2 / (12 * strip.buckling_length**2)))
    chi = chi_column(slenderness, CURVE_C)
    axial, bending = stress * gamma / (chi * fy), strip.moment * gamma / (t**2 / 6 * fy)
    factor = k_yy(slenderness, axial)
    inputs = {
        "n": stress * t,
        "m": strip.moment,
        "W": t**2 / 6,
        "buckling length": strip.buckling_length,
        "lambda": slenderness,
        "chi": chi,
        "k_yy": factor,
        "fy": fy,
        "gamma_M1": gamma,
    }
    return [MEMBER.judge(axial + factor * bending, 1.0, inputs=inputs)]
