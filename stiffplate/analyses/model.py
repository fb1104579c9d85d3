"""What every analysis starts from: one system, with its settings, scales and linear elastic response."""

from functools import cached_property

import numpy as np

from platemodel.arrays import Array, Matrix
from platemodel.errors import CaseError
from platemodel.loads.crushing import Crushing
from platemodel.notices import Notice
from platemodel.results.records import Statics
from platemodel.settings import LoadName, Scales, Settings
from platemodel.system import Couple, Crushable, HasCouples, HasSlivers, Prestress, System
from stiffplate.linalg.backend import Backend, Factor
from stiffplate.linalg.distribution import Distribution

# Where the supports take all of a load, what is left is rounding, which must not be scaled up to buckling.
_ROUNDING = 1e-11
# Rounding is corrected from the first fraction of the energy on, until a correction is below the second.
_FELT, _MENDED, _MOST_CORRECTIONS = 1e-8, 1e-4, 12


def singular_stiffness() -> CaseError:
    """Return the error for an elastic stiffness that is not positive definite."""
    return CaseError(
        "edges",
        "the stiffness is singular to rounding: the plate lacks a support, or its stiffeners, springs and"
        " dimensions differ by too many orders of magnitude",
    )


def factorise_elastic(backend: Backend, stiffness: Matrix) -> Factor:
    if not backend.distribution.whole_size(stiffness.shape[0]):
        raise CaseError("analysis.mesh_size", "the mesh is so coarse that the supports leave no unknown free")
    if (factor := backend.factorise(stiffness, definite=True)) is None:
        raise singular_stiffness()
    return factor


class Model:
    def __init__(self, system: System, settings: Settings, scales: Scales, backend: Backend) -> None:
        self.system, self.settings, self.scales, self.backend = system, settings, scales, backend
        self._forces: dict[LoadName, Array] = {}

    @cached_property
    def stiffness(self) -> Matrix:
        return self.system.stiffness()

    @cached_property
    def _diagonal(self) -> Array:
        return self.stiffness.diagonal()

    def _restricted(self, matrix: Matrix, dofs: slice) -> Matrix:
        return matrix if dofs == slice(0, self.system.size) else matrix[dofs, dofs]

    def modal_part(self, matrix: Matrix) -> Matrix:
        """Without the DOFs that take no part in a mode."""
        return self._restricted(matrix, self.system.uncoupled_ranges()[0])

    def solve(self, forces: Array) -> Array:
        """For forces as columns. Uncoupled ranges of DOFs are solved apart, and only if they are loaded."""
        displacements = np.zeros_like(forces)
        for dofs in self.system.uncoupled_ranges():
            if forces[dofs].any() or not self.system.size:
                factor = factorise_elastic(self.backend, self._restricted(self.stiffness, dofs))
                displacements[dofs] = factor.solve(forces[dofs])
                for force, displacement in zip(forces.T, displacements.T, strict=True):
                    self._mend(factor, force, displacement)
        return displacements

    def is_blurred(self, displacement: Array) -> bool:
        """Return whether rounding in the stiffness may be felt in a displacement's energy."""
        if not isinstance(self.system, HasSlivers) or not displacement.any():
            return False
        terms = [self._diagonal @ displacement**2, displacement @ (self.stiffness @ displacement)]
        in_terms, energy = self.backend.allreduce_sum(np.array(terms))
        return bool(np.finfo(float).eps * in_terms > _FELT * energy)

    def elastic_force(self, displacement: Array) -> Array:
        """Return the force of a displacement that `is_blurred`, without that rounding."""
        assert isinstance(self.system, HasSlivers)
        return self.backend.allreduce_sum(self.system.elastic_force(displacement))

    def _mend(self, factor: Factor, force: Array, displacement: Array) -> None:
        """Correct a blurred solution in place, by iterative refinement."""
        if not self.is_blurred(displacement):
            return
        for _ in range(_MOST_CORRECTIONS):
            displacement += (correction := factor.solve(force - self.elastic_force(displacement)))
            if self.backend.allreduce_max(float(abs(force @ correction / (force @ displacement)))) < _MENDED:
                return
        raise singular_stiffness()

    def in_plane_force(self, name: LoadName) -> Array:
        if self.settings.solved_prestress and name in self.settings.in_plane_loads:
            force = self.backend.allreduce_sum(self.system.in_plane_force(name))
            if np.abs(force).max(initial=0) > _ROUNDING * self.scales.in_plane_force[name]:
                return force
        return np.zeros(self.system.size)

    def force(self, name: LoadName) -> Array:
        if name not in self._forces:
            transverse = self.backend.allreduce_sum(self.system.transverse_force(name))
            self._forces[name] = self.in_plane_force(name) + transverse
        return self._forces[name]

    def couples(self, distribution: Distribution) -> dict[LoadName, list[Couple]]:
        """Return the moments of each load that turn with the structure, with local vectors."""
        system, local = self.system, distribution.local
        if not (self.settings.geometric and isinstance(system, HasCouples)):
            return {}
        return {
            name: [Couple(moment, local(turn), local(stretch)) for moment, turn, stretch in system.couples(name)]
            for name in sorted(self.settings.in_plane_loads)
        }

    @cached_property
    def crushing(self) -> Crushing | None:
        return self.system.crushing() if self.settings.plastic and isinstance(self.system, Crushable) else None

    def relaxing_force(self) -> Array:
        """With which a linear analysis brings the residual stress into balance."""
        if self.settings.solved_prestress and self.settings.has_residual_stress:
            return self.backend.allreduce_sum(self.system.relaxing_force())
        return np.zeros(self.system.size)

    def statics(self, displacement: Array, load_factor: float) -> tuple[Statics | None, list[Notice]]:
        """Of a linear state. A prescribed stress has none, since it is that of the load by definition."""
        if not self.settings.solved_prestress:
            return None, []
        edge_forces = self.backend.allreduce_sum(self.system.edge_forces(displacement))
        return self.system.statics(displacement, edge_forces, load_factor)

    def prestress_statics(
        self, scaled: Prestress, constant: Prestress, factor: float
    ) -> tuple[Statics | None, list[Notice]]:
        if scaled.displacement is None or constant.displacement is None:
            return None, []
        return self.statics(factor * scaled.displacement + constant.displacement, factor)

    def prestresses(self) -> tuple[Prestress, Prestress]:
        """Of the load, and of the dead load with the residual stress."""
        if not self.settings.solved_prestress:
            return Prestress(("load",)), Prestress(("dead_load",), residual=True)
        forces = np.column_stack(
            [self.in_plane_force("load"), self.in_plane_force("dead_load") + self.relaxing_force()]
        )
        scaled, constant = self.solve(forces).T
        return (
            Prestress(displacement=scaled, pressed_by="load"),
            Prestress(displacement=constant, residual=True, pressed_by="dead_load"),
        )
