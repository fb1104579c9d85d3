"""Displacement and stress at fixed points of the walls."""

from dataclasses import dataclass

import numpy as np

from fem.materials.plate_law import PlateLaw
from fem.shell.blocks import yield_stresses
from fem.shell.recovery.interpolation import HESSIAN, IN_PLANE, SLOPES, STRAINS, Initial, ShellInterpolation, with_spin
from fem.shell.recovery.points import FacetPoints
from platemodel.arrays import Array, second_derivative
from platemodel.kinematics import CURVATURE_SIGNS
from platemodel.recovery.stress import PlateStress


@dataclass(frozen=True, eq=False)
class WallStress:
    """Stresses are (points, 3): along the rib, across the wall, and shear. `bending` is that of one face."""

    membrane: Array
    bending: Array
    plastic_strain: Array
    von_mises: Array
    """As in `PlateStress`. It and the plastic strain are zero in an elastic analysis."""
    by_steel: dict[float, PlateStress]


def in_space(shell: ShellInterpolation, points: FacetPoints, table: Array) -> Array:
    """(points, 3): the displacement along x, y and z, from a table of values in the facets' axes."""
    return np.einsum("pk,pki->pi", np.column_stack([table[:, IN_PLANE], table[:, 0]]), shell.mesh.axes[points.facets])


class WallPoints:
    """In a plastic analysis each is a material point that follows the path."""

    def __init__(self, shell: ShellInterpolation, points: FacetPoints, initial: Initial | None) -> None:
        self._shell, self.points, problem = shell, points, shell.problem
        self._initial = None if initial is None else points(initial.nodal)
        self._depth = shell.mesh.thickness[points.facets, None] / problem.t
        self._steel = yield_stresses(problem, shell.numbering, points.facets)
        steels = np.unique(self._steel).tolist() if problem.plastic else []
        self._laws = {fy: PlateLaw(problem, fy or None) for fy in steels}

    def imperfection(self) -> Array | None:
        return None if self._initial is None else in_space(self._shell, self.points, self._initial)

    def displacement(self, displacement: Array) -> Array:
        return in_space(self._shell, self.points, self.points(self._shell.nodal(displacement)))

    def slopes(self, displacement: Array) -> Array:
        """With those of the imperfection."""
        slopes = self.points(self._shell.nodal(displacement))[:, SLOPES]
        return slopes if self._initial is None else slopes + self._initial[:, SLOPES]

    def stress(
        self, displacement: Array, before: WallStress | None = None, carry: float = 0.0, elastic: bool = False
    ) -> WallStress:
        """`before` is the stress in the state before, along a path."""
        problem, table = self._shell.problem, self.points(self._shell.nodal(displacement))
        strains, slopes = table[:, STRAINS], table[:, SLOPES]
        if problem.geometric:
            mean_slopes = slopes / 2 + (0.0 if self._initial is None else self._initial[:, SLOPES])
            strains = with_spin(table, self._initial) + second_derivative(mean_slopes, slopes)
        # A wall has the stresses of the plate at a curvature that is greater as its thickness is.
        curvatures = table[:, HESSIAN] * CURVATURE_SIGNS * self._depth
        membrane, bending = strains @ problem.elasticity, problem.t / 2 * curvatures @ problem.elasticity
        (plastic_strain, von_mises), by_steel = np.zeros((2, len(table))), {}
        for fy, law in () if elastic else self._laws.items():
            at = self._steel == fy
            state = None if before is None else before.by_steel[fy].plastic
            stress = by_steel[fy] = law(strains[at], curvatures[at], np.zeros_like(strains[at]), state, carry)
            membrane[at], bending[at], plastic_strain[at] = stress.membrane, stress.bending, stress.plastic_strain
            von_mises[at] = stress.von_mises
        return WallStress(membrane, bending, plastic_strain, von_mises, by_steel)
