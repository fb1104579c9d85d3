"""Newton's method under a linear constraint, which keeps each tangent for as long as that pays (modified Newton)."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from math import sqrt

import numpy as np

from platemodel.arrays import Array, Matrix, Packed
from platemodel.response import History
from stiffplate.linalg.backend import Factor
from stiffplate.nonlinear.anderson import Anderson
from stiffplate.nonlinear.equilibrium import Equilibrium, Iterate, State

_log = logging.getLogger(__name__)

_MOST_TANGENTS = 14
# A relative residual beyond this has diverged.
_DIVERGED = 1e3
# Where something yields, an iteration seldom recovers once its residual is so many times the first one. A first
# residual below the second figure counts as that figure.
_ASTRAY, _SMALL_RESIDUAL = 10, 1e-3
# The correction that a converged state may still lack, over the residual that it may have: in all, and in deflection.
_CORRECTION, _DEFLECTION_CORRECTION = 20, 30
# A residual this much below the tolerance is enough whatever the correction, as at a singular tangent.
_CONCLUSIVE = 1e-5
# A new tangent costs five to ten residuals, so an old one is kept while its steps shrink at least at this rate.
_CONTRACTION = 0.8
# Anderson's acceleration recovers from a step that is this much longer than the one before.
_SETBACK = 1.5
_LINE_SEARCH = (1.0, 0.5, 0.2)
# So many first steps may raise the residual, as stretching catches up with deflection.
_FREE_STEPS = 2


@dataclass(frozen=True)
class Accuracy:
    tolerance: float
    """On the relative residual."""
    deflection_norm: Callable[[Array], float]
    """The deflection must converge by itself, since it holds little of the energy while it is small."""
    least_deflection: float


@dataclass(frozen=True, eq=False)
class _Linearisation:
    tangent: Matrix | Packed
    factor: Factor
    rate: Array
    dot: Callable[[Array, Array], float]

    def correction(self, residual: Array, normal: Array) -> Array:
        """The step that removes a residual, in the plane with this normal."""
        update = np.concatenate([self.factor.solve(residual), [0.0]])
        return update - self.dot(normal, update) / self.dot(normal, self.rate) * self.rate


class Newton:
    def __init__(self, equilibrium: Equilibrium, accuracy: Accuracy) -> None:
        self.equilibrium, self.accuracy = equilibrium, accuracy
        self._latest: _Linearisation | None = None
        self._has_yielded = False
        """Before the step under way, on any rank: a rank's own history is empty until its elements yield."""

    def forget_tangent(self) -> None:
        """Its memory then serves the next factorisation."""
        self._latest = None

    def _linearise(self, tangent: Matrix | Packed, load: Array, point: Array) -> None:
        self.forget_tangent()
        if (factor := self.equilibrium.backend.factorise(tangent, rough=True)) is not None:
            self._use(tangent, load, self.equilibrium.whole_factor(factor, point))

    def _use(self, tangent: Matrix | Packed, load: Array, factor: Factor) -> None:
        self._latest = _Linearisation(tangent, factor, np.append(factor.solve(load), 1.0), self.equilibrium.dot)

    def start_from(self, state: State) -> None:
        """Let the next iterations begin with this state's tangent, whatever was tried since it was found."""
        if self._latest is None or self._latest.tangent is not state.tangent:
            self._linearise(state.tangent, self.equilibrium.load, state.point)

    def take_over(self, other: "Newton") -> None:
        """Go on with the factorised tangent of one that had another load."""
        if (theirs := other._latest) is not None:
            other.forget_tangent()
            self._use(theirs.tangent, self.equilibrium.load, theirs.factor)

    def adopt(self, iterate: Iterate, tangent: Matrix, factor: Factor, residual: float) -> State:
        """The state at an iterate that another method has converged to."""
        self._use(tangent, self.equilibrium.load_at(iterate), factor)
        return self._state(iterate, [residual])

    def _state(self, iterate: Iterate, residuals: list[float]) -> State:
        assert self._latest is not None
        latest, response = self._latest, iterate.response
        return State(
            point=iterate.point,
            history=response.history,
            plastic_strain=response.plastic_strain(self.equilibrium.backend.allgather),
            edge_forces=self.equilibrium.backend.allreduce_sum(response.edge_forces),
            # Without geometric terms nothing can be unstable: a negative pivot is the rounding of a plastic hinge.
            negative_inertia=0 if self.equilibrium.convex else latest.factor.negative_inertia,
            tangent=latest.tangent,
            rate=latest.rate,
            residuals=tuple(residuals),
        )

    def _is_converged(self, here: Iterate, correction: Array, level: float) -> bool:
        """A small residual alone leaves the state undecided where the tangent is soft, and a small deflection too."""
        accuracy, allowed = self.accuracy, self.accuracy.tolerance * level
        if not _CONCLUSIVE * allowed <= here.norm < allowed:
            return here.norm < allowed
        deflection = _DEFLECTION_CORRECTION * accuracy.tolerance * accuracy.deflection_norm(here.point[:-1])
        return (
            # An overloaded corner holds so little energy that only the load factor's correction shows it.
            abs(correction[-1]) < allowed
            and accuracy.deflection_norm(correction[:-1]) < deflection + accuracy.least_deflection
            and self.equilibrium.length(correction) < _CORRECTION * allowed
        )

    def _uses_tangent_norm(self) -> bool:
        """Whether corrections are measured by the tangent, whose product with them is known. It must be stable."""
        return self._has_yielded and self._latest is not None and not self._latest.factor.negative_inertia

    def _dual(self, here: Iterate, correction: Array) -> Array:
        equilibrium = self.equilibrium
        if not self._uses_tangent_norm():
            return equilibrium.dual(correction)
        return np.append((here.residual + correction[-1] * equilibrium.load) / equilibrium.compliance, correction[-1])

    def _modified_newton(
        self, here: Iterate, history: History, normal: Array, level: float, anderson: Anderson
    ) -> Iterate:
        """Iterate with the tangent at hand, until that has converged or a new one would pay."""
        before, last, last_but_one = here, np.inf, np.inf
        while self._latest is not None:
            correction = self._latest.correction(here.residual, normal)
            dual = self._dual(here, correction)
            length = sqrt(abs(self.equilibrium.dot(correction, dual)))
            _log.debug("modified Newton: correction %.2g", length / level)
            if not length < _SETBACK * last:
                return before
            if length >= _CONTRACTION**2 * last_but_one:
                break
            # This saves a solve. The tangent's norm is at most the geometric mean of the two that decide.
            bound = sqrt(_CORRECTION / 2) if self._uses_tangent_norm() else _CORRECTION / 2
            near = length < bound * self.accuracy.tolerance * level
            # The margin of two is for the state's new tangent, which has the last word.
            if near and self._is_converged(here, 2 * correction, level):
                break
            last, last_but_one = length, last
            anderson.add(here.point, correction, dual)
            before, here = here, self.equilibrium.evaluate(anderson.next_point(here.point), history)
        return here

    @np.errstate(all="ignore")  # a diverging iteration is recognised by its size
    def correct(self, start: Array, history: History, normal: Array, scale: float) -> State | None:
        """Equilibrium in the plane through `start` with this `normal`. `scale` is the least load factor of interest.

        It begins with the last call's tangent. A converged state always gets the tangent at that state.
        """
        equilibrium = self.equilibrium
        self._has_yielded = bool(equilibrium.backend.allreduce_max(bool(history)))
        level = equilibrium.load_level(start, scale)
        anderson = Anderson(len(start), equilibrium.distribution)
        here = self._modified_newton(equilibrium.evaluate(start, history), history, normal, level, anderson)
        residuals = []
        for iteration in range(_MOST_TANGENTS):
            residuals.append(here.norm / level)
            _log.debug("new tangent at load factor %.6g: residual %.2g", here.point[-1], residuals[-1])
            stagnates = iteration > 4 and residuals[-1] > max(residuals[-5:-2])
            astray = self._has_yielded and residuals[-1] > _ASTRAY * max(residuals[0], _SMALL_RESIDUAL)
            if stagnates or astray or not residuals[-1] < _DIVERGED:
                return None
            self._linearise(here.response.packed_tangent(), equilibrium.load_at(here), here.point)
            if self._latest is None:
                return None
            correction = self._latest.correction(here.residual, normal)
            if self._is_converged(here, correction, level):
                return self._state(here, residuals)
            # Later on, a rising residual means that points flip between yield and unloading, which shorter steps cure.
            for fraction in _LINE_SEARCH:
                there = equilibrium.evaluate(here.point + fraction * correction, history)
                if there.norm < here.norm or (iteration < _FREE_STEPS and not equilibrium.convex):
                    break
            if there.norm < here.norm:
                anderson = Anderson(len(start), equilibrium.distribution)
                anderson.add(here.point, correction, self._dual(here, correction))
                there = self._modified_newton(there, history, normal, level, anderson)
            here = there
        return None

    def load_control(self, start: Array, history: History, scale: float) -> State | None:
        """Equilibrium at the load factor of `start`."""
        normal = np.zeros_like(start)
        normal[-1] = 1
        return self.correct(start, history, normal, scale)
