"""The least bending rigidity of longitudinal stiffeners, for given delta and theta / gamma."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from scipy.optimize import brentq

from platemodel.case.schema import Case
from platemodel.case.structure_tables import Section, Stiffener
from platemodel.errors import CaseError
from platemodel.sections.beam import BeamSection
from stiffplate.design.trials import Trials

NEARLY_RIGID = 0.99
"""The fraction of a rigid stiffener's factor to design for where no finite rigidity gives all of it."""


@dataclass(frozen=True)
class TrialStiffener:
    """A longitudinal stiffener whose gamma is still open."""

    y: float
    delta: float = 0.0
    theta_ratio: float = 0.0


def stiffeners(lines: Sequence[TrialStiffener], gamma: float) -> list[Stiffener]:
    return [Stiffener(y=line.y, gamma=gamma, theta=line.theta_ratio * gamma, delta=line.delta) for line in lines]


def check_option(name: str, value: float | None, *, positive: bool = False) -> None:
    if value is not None and not (0 <= value < 1e12 and (value or not positive)):
        raise CaseError(name, f"must be a finite number {'above 0' if positive else 'from 0 up'}, not {value:g}")


def torsion_ratio(trials: Trials, beam: BeamSection, section: Section | None) -> float:
    """Return a section's theta / gamma. It is zero for an open one, which however large would not clamp the plate."""
    if not beam.torsion_constant or (section is not None and section.shape not in ("trapezoid", "tube")):
        return 0.0
    if not beam.products[1, 1]:
        raise CaseError("stiffeners", "theta without gamma has no ratio theta / gamma; give gamma or the ratio itself")
    return trials.problem.shear_modulus * beam.torsion_constant / (trials.case.material.E * float(beam.products[1, 1]))


def given_lines(trials: Trials, delta: float | None, theta_ratio: float | None) -> list[TrialStiffener]:
    """Return the case's longitudinal stiffeners from the bottom up, with their own ratios unless others are given."""
    check_option("delta", delta)
    check_option("theta_ratio", theta_ratio)
    lines = []
    for beam in trials.beams:
        line = TrialStiffener(
            beam.position, beam.section.area / (trials.problem.b * trials.problem.t), theta_ratio or 0.0
        )
        if theta_ratio is None:
            line = replace(line, theta_ratio=torsion_ratio(trials, beam.section, beam.given.section))
        lines.append(line if delta is None else replace(line, delta=delta))
    return sorted(lines, key=lambda line: line.y)


def rigidity_for(trials: Trials, lines: Sequence[TrialStiffener], target: float) -> float:
    """Return the least gamma that gives the target factor, or infinity. The factor never falls as gamma grows."""

    def excess(gamma: float) -> float:
        return min(trials.factor(stiffeners(lines, gamma)) / target, 10.0) - 1

    if excess(trials.rigid) < 0:
        return math.inf
    if excess(0.0) >= 0:
        return 0.0
    low, high = 0.0, 4.0
    while excess(high) < 0:
        low, high = high, min(4 * high, trials.rigid)
    return float(brentq(excess, low, high, xtol=1e-9, rtol=1e-5))


def strict_rigidity(trials: Trials, lines: Sequence[TrialStiffener], rigid_factor: float) -> float | None:
    """Return gamma*, from which on the stiffeners stay straight, or None if the factor only tends to the rigid one.

    A finite gamma* is a corner, where the mode that bends the stiffeners overtakes one that does not. Beyond it the
    factor is level, which no root finder can use. So the rising branch is extended to the rigid factor, and the answer
    stands if it gives that factor. On an asymptote the same step falls short by a third of the first gap.
    """
    gap = 1 - NEARLY_RIGID
    far, near = (rigidity_for(trials, lines, (1 - fraction * gap) * rigid_factor) for fraction in (1, 0.5))
    corner = 2 * near - far
    return corner if trials.factor(stiffeners(lines, corner)) >= (1 - gap / 10) * rigid_factor else None


def least_rigidity(case: Case, target: float, *, delta: float | None = None, theta_ratio: float | None = None) -> float:
    """Return the least gamma at which the case's longitudinal stiffeners, where they stand, give a buckling factor.

    All get the same gamma. Returns `math.inf` if rigid ones fall short.

    Args:
        case: The plate. Its method and truncation are used, so that Massonnet's table VI can be reproduced.
        target: The buckling factor to reach.
        delta: Each stiffener's area / (b t); by default as in the case.
        theta_ratio: Each stiffener's theta / gamma; by default as in the case.
    """
    check_option("target", target, positive=True)
    trials = Trials(case)
    lines = given_lines(trials, delta, theta_ratio)
    if not lines:
        raise CaseError("stiffeners", "the case has no longitudinal stiffener, given by its y")
    return rigidity_for(trials, lines, target)
