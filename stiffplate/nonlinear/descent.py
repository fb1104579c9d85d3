"""Energy descent to a stable state at a fixed load, as a heavily damped plate would snap."""

import numpy as np

from platemodel.arrays import Array, Matrix
from platemodel.response import History
from stiffplate.linalg.backend import Factor
from stiffplate.nonlinear.equilibrium import Equilibrium, Iterate, State
from stiffplate.nonlinear.newton import Newton

_MOST_ITERATIONS, _MOST_HALVINGS = 300, 12
# The damping is the multiple of the linear stiffness that makes the tangent definite (Levenberg and Marquardt).
_FIRST_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 1e-4, 1e-5, 1e6
_DAMPING_RISE, _DAMPING_FALL = 3, 4
# The final residual, over Newton's tolerance; and the relative residual below which an unstable point is a saddle.
_CONVERGED, _SADDLE = 1e-2, 1e-4
# A step is halved if the energy at its end rises at more than this fraction of the rate at which it first fell.
_OVERSHOOT = 0.8
_COLLAPSED_STRAIN = 0.5


@np.errstate(all="ignore")
def descend(newton: Newton, start: Array, history: History, scale: float, longest: float) -> State | None:
    """The stable state below `start`, in steps of at most `longest`. None if there is none, as beyond collapse."""
    equilibrium, backend = newton.equilibrium, newton.equilibrium.backend
    newton.forget_tangent()
    level, damping = equilibrium.load_level(start, scale), 0.0
    here = equilibrium.evaluate(start, history)
    for _ in range(_MOST_ITERATIONS):
        tangent = here.response.tangent()
        factor, damping = _damped(equilibrium, tangent, damping / _DAMPING_FALL if damping > _LEAST_DAMPING else 0.0)
        if factor is None:
            return None
        if here.norm < _CONVERGED * newton.accuracy.tolerance * level and not damping:
            return newton.adopt(here, tangent, factor, here.norm / level)
        step = np.append(factor.solve(here.residual), 0.0)
        if here.norm < _SADDLE * level and not backend.factorise(tangent, definite=True):
            # At a saddle the force gives no direction, but the buckling mode does.
            if (mode := equilibrium.critical_mode(equilibrium.stiffness, tangent)) is None:
                return None
            step = np.append(mode.shape, 0.0)
            step *= np.copysign(0.1 * longest / equilibrium.length(step), equilibrium.dot(step[:-1], here.residual))
            here = equilibrium.evaluate(here.point + step, history)
            continue
        step *= min(1.0, longest / max(equilibrium.length(step), 1e-300))
        here = _line_search(equilibrium, here, step, history)
        if not np.isfinite(here.norm) or here.response.plastic_strain(backend.allgather) > _COLLAPSED_STRAIN:
            return None
    return None


def _damped(equilibrium: Equilibrium, tangent: Matrix, damping: float) -> tuple[Factor | None, float]:
    """The factor of the tangent with the least damping, from this one on, that makes it definite."""
    while damping <= _MOST_DAMPING:
        matrix = tangent + damping * equilibrium.stiffness if damping else tangent
        if (factor := equilibrium.backend.factorise(matrix, definite=True)) is not None:
            return factor, damping
        damping = max(_DAMPING_RISE * damping, _FIRST_DAMPING)
    return None, damping


def _line_search(equilibrium: Equilibrium, here: Iterate, step: Array, history: History) -> Iterate:
    slope = equilibrium.dot(step[:-1], here.residual)
    for _ in range(_MOST_HALVINGS):
        there = equilibrium.evaluate(here.point + step, history)
        if equilibrium.dot(step[:-1], there.residual) > -_OVERSHOOT * abs(slope):
            break
        step, slope = step / 2, slope / 2
    return there
