"""The equations of equilibrium, and the norm in which their solutions are measured."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import sqrt
from typing import cast

import numpy as np

from platemodel.arrays import Array, Matrix, Packed, unpacked
from platemodel.kernels.slabs import multiplier
from platemodel.response import History, Plastic, Response, Structure
from platemodel.settings import LoadName
from platemodel.system import Couple
from stiffplate.linalg.backend import Backend, Factor
from stiffplate.linalg.eigen import NotDefinite, Unproven, lowest_eigenpairs
from stiffplate.nonlinear.couples import turning_force, with_couples


@dataclass(frozen=True, eq=False)
class State:
    """A converged state of equilibrium."""

    point: Array
    """The displacement, followed by the load factor."""
    history: History
    plastic_strain: float
    edge_forces: Array
    negative_inertia: int
    """The number of the tangent's negative eigenvalues."""
    tangent: Matrix | Packed = field(repr=False)
    rate: Array
    """The derivative of `point` by the load factor."""
    residuals: tuple[float, ...] = ()
    """Where the tangent was renewed, in the iterations that led here."""
    carry: float = 0.0
    """That of the `Increment` which led here."""

    @property
    def displacement(self) -> Array:
        return self.point[:-1]

    @property
    def load_factor(self) -> float:
        return float(self.point[-1])

    @property
    def stable(self) -> bool:
        return not self.negative_inertia


@dataclass(eq=False)
class Iterate:
    point: Array
    response: Response
    residual: Array
    """The force out of balance."""
    measure: Callable[[Array], float]

    @cached_property
    def norm(self) -> float:
        """Of the residual, as a load factor. It costs a solve, so it waits until it is asked for."""
        return self.measure(self.residual)


@dataclass(frozen=True, eq=False)
class CriticalMode:
    fraction: float
    """Of the way from one tangent to the other, at which they turn singular."""
    shape: Array


def load_factors(scaled: LoadName, load_factor: float) -> dict[LoadName, float]:
    """Return the factor on each load while the `scaled` one is applied. The dead load comes first, and then stays."""
    return {"dead_load": 1.0, scaled: float(load_factor)}


class Equilibrium:
    """Internal force = `base` + load factor * `load`. `elastic` is the factorised linear `stiffness`.

    Lengths are measured in the energy norm of the linear stiffness, in units of the linear response to `load`, so that
    they mean the same for every mesh, method and system of units. `convex` says that no state can be unstable.
    `initial` is what the structure lacks to be in balance at zero displacement, which counts as load in the norms.
    `load` is the force of the `scaled` load on the unloaded structure. The response and the `couples` give what its
    movement adds.
    All vectors are local ones of the backend's distribution, so their products go through `dot`.
    """

    def __init__(
        self,
        backend: Backend,
        structure: Structure,
        stiffness: Matrix,
        elastic: Factor,
        base: Array,
        load: Array,
        convex: bool,
        initial: Array | None = None,
        scaled: LoadName = "load",
        couples: Mapping[LoadName, Sequence[Couple]] | None = None,
    ) -> None:
        self._scaled, self._couples = scaled, couples or {}
        self.backend, self.stiffness, self.load, self.convex = backend, stiffness, load, convex
        self._structure, self._elastic, self._base = structure, elastic, base
        self._stiffness_times = multiplier(stiffness)
        self.distribution, self.dot = backend.distribution, backend.distribution.dot
        self.compliance = float(self.dot(load, elastic.solve(load)))
        self._base_norm = self._force_norm(base) + (0.0 if initial is None else self._force_norm(initial))
        self.evaluations = 0
        """Of the internal force, so far."""

    def dual(self, vector: Array) -> Array:
        """The vector whose dot product with another is their inner product."""
        return np.concatenate(
            [self.distribution.assemble(self._stiffness_times(vector[:-1])) / self.compliance, vector[-1:]]
        )

    def inner(self, first: Array, second: Array) -> float:
        return self.dot(first, self.dual(second))

    def length(self, vector: Array) -> float:
        return sqrt(abs(self.inner(vector, vector)))

    def load_level(self, point: Array, least: float) -> float:
        """What a residual at this point is relative to: all the load that acts, as a load factor."""
        return max(least, abs(point[-1])) + self._base_norm

    def _force_norm(self, force: Array) -> float:
        if self.backend.allreduce_max(not np.isfinite(force).all()):
            return np.inf
        return sqrt(abs(self.dot(force, self._elastic.solve(force))) / self.compliance)

    def evaluate(self, point: Array, history: History) -> Iterate:
        self.evaluations += 1
        return self.iterate(point, self._structure.respond(point[:-1], history))

    def carried(self, history: History, earlier: History, carry: float) -> History:
        """Only a `Plastic` structure has a history."""
        return cast(Plastic, self._structure).carried(history, earlier, carry)

    def iterate(self, point: Array, response: Response) -> Iterate:
        response = response.under(load_factors(self._scaled, point[-1]))
        residual = self._base + point[-1] * self.load - self.distribution.assemble(response.force)
        residual += turning_force(self._acting_couples(point), point[:-1], self.dot)
        return Iterate(point, response, residual, self._force_norm)

    def _acting_couples(self, point: Array) -> list[Couple]:
        factors = load_factors(self._scaled, point[-1])
        return [
            each._replace(moment=factors[name] * each.moment)
            for name in factors
            for each in self._couples.get(name, ())
        ]

    def whole_factor(self, factor: Factor, point: Array) -> Factor:
        """Return the factor of the whole tangent at a point, from that of a response's."""
        return with_couples(factor, self._acting_couples(point), point[:-1], self.dot)

    def load_at(self, iterate: Iterate) -> Array:
        """Return the residual's derivative by the load factor."""
        pressed = self.distribution.assemble(iterate.response.load_change(self._scaled))
        return self.load + pressed + turning_force(self._couples.get(self._scaled, ()), iterate.point[:-1], self.dot)

    def critical_mode(self, stable: Matrix | Packed, unstable: Matrix | Packed) -> CriticalMode | None:
        """The mode in which stability is lost between two tangents, if it can be found."""
        stable, unstable = unpacked(stable), unpacked(unstable)
        try:
            pairs = lowest_eigenpairs(self.backend, stable, stable - unstable, 1)
        except (NotDefinite, Unproven):
            return None
        return CriticalMode(float(pairs.values[0]), pairs.vectors[:, 0]) if len(pairs.values) else None
