"""Von Mises plasticity with isotropic hardening: backward-Euler return and its consistent tangent.

Stress is held in the components that `TO_COMPONENTS` gives: the mean stress and two shears. Their norm is the von Mises
stress, and the elastic moduli on them are diagonal. A fibre of a stiffener has one such component. Arrays have the
components first and the points last, which keeps NumPy's loops long.
"""

from dataclasses import dataclass

import numpy as np

from fem.materials.tolerances import CONSISTENCY, LEAST_TANGENT_SLOPE
from platemodel.arrays import Array
from platemodel.case.steel import Hardening

TO_COMPONENTS = np.array([[1, 1, 0], [1, -1, 0], [0, 0, 2]]) * np.sqrt([[1], [3], [3]]) / 2
"""The matrix that turns a plane stress [x, y, xy] into the mean stress and the two shears."""


@dataclass(frozen=True, eq=False)
class Flow:
    """The result of the return mapping, at the points whose trial stress lies outside the yield surface."""

    moduli: Array
    """(components, 1): the elastic modulus of each component."""
    stress: Array
    """(components, points): the stress after the return."""
    multiplier: Array
    """The step's plastic strain is this times the stress. The norm of that is the equivalent plastic strain."""
    slope: Array
    """The hardening slope at each point."""

    def tangent(self) -> Array:
        """Return the consistent tangent, as (components, components, points)."""
        left = self.moduli / (1 + self.moduli * self.multiplier)
        relaxed = left * self.stress
        slope = np.maximum(self.slope, LEAST_TANGENT_SLOPE * self.moduli[-1, 0])
        resistance = relaxed + slope / (1 - slope * self.multiplier) * self.stress
        tangent = relaxed[:, None] * (relaxed / -np.einsum("cp,cp->p", resistance, self.stress))
        tangent.reshape(-1, len(self.multiplier))[:: len(left) + 1] += left
        return tangent


def return_plane_stress(trial: Array, accumulated: Array, moduli: Array, hardening: Hardening) -> Flow:
    """Return (3, points) trial stresses to the yield surface, by the method of Simo and Taylor (1986).

    Each component shrinks by a factor of its own, which leaves one equation for each point.
    """
    multiplier: Array = np.zeros(len(accumulated))
    low, high = np.zeros(1), np.full(1, np.inf)
    stress, shrink = trial, np.ones(1)
    for _ in range(100):
        squares = stress * stress
        square = squares[0] + squares[1] + squares[2]
        equivalent = np.sqrt(square)
        limit, slope = hardening(accumulated + multiplier * equivalent)
        # Written as a ratio the equation is almost linear, so that Newton's method needs two or three steps.
        ratio = limit / equivalent
        misfit = ratio - 1
        worst = np.abs(misfit).max()
        if not worst > CONSISTENCY:
            break
        decay = moduli[:, 0] @ (squares / shrink) / square
        step = multiplier - misfit / (slope + (ratio - slope * multiplier) * decay)
        if len(hardening.strains) > 1:  # kinks in a hardening curve can make Newton cycle
            low, high = np.where(misfit < 0, multiplier, low), np.where(misfit > 0, multiplier, high)
            astray = ((step <= low) | (step >= high)) & (np.abs(misfit) > CONSISTENCY)
            step = np.where(astray, (low + high) / 2, step)
        multiplier = step
        shrink = 1 + moduli * multiplier
        stress = trial / shrink
        if len(hardening.strains) == 1 and worst**2 < CONSISTENCY:  # the last Newton step has squared the misfit
            break
    return Flow(moduli, stress, multiplier, slope)


def return_uniaxial(trial: Array, accumulated: Array, moduli: Array, hardening: Hardening) -> Flow:
    """Return the (1, points) trial stresses of fibres to the yield stress.

    No iteration is needed, since the yield stress plus E times the plastic strain is piecewise linear too.
    """
    young, size = moduli[0, 0], np.abs(trial[0])
    knots, reach = hardening.stresses + young * hardening.strains, size + young * accumulated
    piece = 0 if len(knots) == 1 else np.searchsorted(knots, reach) - 1
    slope = hardening.slopes[piece]
    step = hardening.strains[piece] + (reach - knots[piece]) / (young + slope) - accumulated
    limit = size - young * step
    return Flow(moduli, np.copysign(limit, trial), step / limit, slope)
