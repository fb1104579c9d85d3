"""Stresses at fixed points of the plate."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from platemodel.arrays import Array, second_derivative
from platemodel.kinematics import CURVATURE_SIGNS, Interpolator, Surface
from platemodel.problem.plate import Problem


class PlasticState(Protocol):
    """The plastic strains of the layers at some points of the plate."""

    @property
    def strain(self) -> Array:
        """(components, layers, points): the plastic strain, in components whose norm is the von Mises strain."""

    @property
    def accumulated(self) -> Array:
        """(layers, points): the equivalent plastic strain."""


@dataclass(frozen=True, eq=False)
class PlateStress:
    """The (points, 3) stresses at points of the plate. `membrane` plus `bending` is the stress on the +z face."""

    membrane: Array
    bending: Array
    plastic: PlasticState | None = None
    """The plastic strains, or None until a point yields."""
    von_mises: Array | None = None
    """(points,): the larger von Mises stress of the two faces, from a plastic law.

    After yield it cannot be found from `membrane` and `bending`.
    """

    @property
    def plastic_strain(self) -> Array:
        """Each point's largest equivalent plastic strain through the thickness."""
        return np.zeros(len(self.membrane)) if self.plastic is None else self.plastic.accumulated.max(axis=0)


class PlasticLaw(Protocol):
    def __call__(
        self, strains: Array, curvatures: Array, initial: Array, before: PlasticState | None, carry: float
    ) -> PlateStress:
        """Return the stress after one `Increment` from the state `before`. `initial` is the stress at zero strain."""


def prescribed_stress(problem: Problem, points: Array) -> Array:
    """Return the (points, 3) stress of both loads that is prescribed, and so is not part of the displacement."""
    if problem.solved_prestress:
        return np.zeros((len(points), 3))
    return sum((problem.stress(load, points) for load in problem.loads), np.zeros(3))


class StressPoints:
    """Fixed points of the plate. With a plastic `law` each is a material point that follows the path."""

    def __init__(
        self,
        problem: Problem,
        points: Array,
        interpolate: Interpolator,
        imperfection: Surface | None,
        law: PlasticLaw | None,
        thickness: Array | None = None,
    ) -> None:
        """Prepare the points. `thickness`, if given, settles the side of a strake's border on which each lies."""
        self._depth = (problem.strakes.thickness(points) if thickness is None else thickness)[:, None] / problem.t
        self._problem, self._interpolate, self._law = problem, interpolate, law
        self._initial_slopes = np.zeros_like(points) if imperfection is None else imperfection(points).slopes
        self._initial = prescribed_stress(problem, points) + (problem.residual(points) if problem.residual else 0.0)

    def slopes(self, displacement: Array) -> Array:
        """Return the (points, 2) slopes of the deflected plate, imperfection included."""
        return self._interpolate(displacement).slopes + self._initial_slopes

    def __call__(
        self, displacement: Array, before: PlateStress | None = None, carry: float = 0.0
    ) -> tuple[Array, PlateStress]:
        """Return the deflection and the stress at the points. Along a path, `before` is the previous state's stress."""
        problem, values = self._problem, self._interpolate(displacement)
        strains, curvatures = values.strains, values.hessian * CURVATURE_SIGNS
        # A strake's stresses are those of the base plate with the curvature scaled by the ratio of their thicknesses.
        curvatures = curvatures * self._depth
        if problem.geometric:
            strains = strains + second_derivative(values.slopes / 2 + self._initial_slopes, values.slopes)
        if self._law is not None:
            plastic = None if before is None else before.plastic
            return values.w, self._law(strains, curvatures, self._initial, plastic, carry)
        bending = curvatures @ problem.rigidities * (6 / problem.t**2)
        return values.w, PlateStress(self._initial + strains @ problem.elasticity, bending)
