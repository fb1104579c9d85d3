"""One truncation of the series, as the part of a `System` that linear buckling uses."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import spsolve

from platemodel.arrays import Array, Indices
from platemodel.case.load_tables import Load
from platemodel.notices import Notice
from platemodel.results.records import InPlaneEdge
from platemodel.settings import LoadName
from platemodel.system import Prestress
from ritz.folded.constraints import expansion, mean_movement
from ritz.folded.harmonics import Harmonics
from ritz.folded.recovery import FoldedRecovery
from ritz.folded.screening import lowest_harmonics
from ritz.folded.section import ALONG_Y, ALONG_Z, Prismatic
from ritz.folded.stress import end_load_forces, principal_stresses
from ritz.folded.strips import Strips


class FoldedSystem:
    """It finds its own stress, so a `Prestress` only names the loads."""

    conforming = True
    subdomain = None

    def __init__(self, problem: Prismatic, strips: Strips, count: int, idle: bool = False) -> None:
        """The series has `count` sines. An `idle` one is that of an MPI rank which leaves assembly to the first."""
        self.problem, self.strips, self._idle = problem, strips, idle
        self.harmonics = Harmonics(problem.a, count, any(load.torque for load in problem.loads))
        self._expansion = expansion(problem, strips, self.harmonics)
        self.size = len(self.harmonics) * strips.size if self._expansion is None else self._expansion.shape[1]
        self._forces: dict[LoadName, Array] = {}

    def uncoupled_ranges(self) -> Sequence[slice]:
        return [slice(0, self.size)]

    def symmetry_classes(self) -> Sequence[Indices]:
        """If nothing couples the harmonics, return the DOFs of each that may hold one of the modes asked for."""
        strips, forces = self.strips, (self.membrane_forces("load"), self.membrane_forces("dead_load"))
        springs = any(each.span is not None for each in strips.restraints)
        if self._expansion is not None or springs or any(each[1:].any() or each[0, 2].any() for each in forces):
            return []
        live, dead = (list(strips.geometric(each)) for each in forces)
        # The eigenvalue driver takes a single class for the whole.
        count = max(self.problem.case.analysis.modes, 2)
        lowest = lowest_harmonics(strips, strips.stiffness + dead, live, self.harmonics.wavenumbers, count)
        return list(np.arange(self.size).reshape(-1, strips.size)[lowest])

    def stiffness(self) -> csr_array:
        return csr_array((self.size, self.size)) if self._idle else self._stiffness

    @cached_property
    def _stiffness(self) -> csr_array:
        matrix = self.harmonics.assembled(self.strips, self.strips.stiffness)
        for each in self.strips.restraints:
            if each.spring is not None and each.span is not None:
                row = csr_array(mean_movement(self.strips, self.harmonics, each)[None])
                matrix = matrix + each.spring * row.T @ row
        return self._reduced(matrix)

    def geometric(self, prestress: Prestress) -> csr_array:
        (name,) = prestress.loads
        products = [] if self._idle else list(self.strips.geometric(self.membrane_forces(name)))
        return self._reduced(self.harmonics.assembled(self.strips, products))

    def _reduced(self, matrix: csr_array) -> csr_array:
        if self._expansion is not None:
            matrix = csr_array(self._expansion.T) @ (matrix @ self._expansion)
            matrix.sort_indices()
        return matrix

    def compression(self, prestress: Prestress) -> tuple[float, float]:
        (name,) = prestress.loads
        compression, tension = principal_stresses(self.strips, self.sampled_forces(name))
        return float(compression.max()), float(max(compression.max(), tension.max()))

    def sampled_forces(self, name: LoadName) -> Array:
        """Return the (x, 3, strips, points) membrane forces at the ends, and between them if there are line loads."""
        forces, between = self.membrane_forces(name), any(load.line_loads for load in self.problem.loads)
        x = np.linspace(0, self.problem.a, 2 * self.harmonics.count + 1 if between else 2)
        return np.tensordot(self.harmonics.profiles(x, len(forces)).T, forces, 1)

    def membrane_forces(self, name: LoadName) -> Array:
        """Return the (profiles, 3, strips, points) amounts of `Harmonics.profiles` in a load's membrane forces."""
        if name not in self._forces:
            load = self.problem.load(name)
            parts = [end_load_forces(self.problem, self.strips, load)]
            self._forces[name] = np.vstack(parts + ([self._line_load_forces(load)] if load.line_loads else []))
        return self._forces[name]

    def _line_load_forces(self, load: Load) -> Array:
        """Solve for the line loads. Direct stress varies as each term does, and shear as its slope."""
        strips, harmonics = self.strips, self.harmonics
        nodal = np.zeros((len(harmonics), *strips.node_dofs.shape))
        for line in load.line_loads:
            shares = harmonics.means(*(line.x or (0.0, harmonics.length)))
            nodal[:, strips.section.node_at(line.at), [ALONG_Y, ALONG_Z]] += np.outer(shares, line.force)
        force = strips.from_nodes(nodal).ravel()
        force = force if self._expansion is None else force @ self._expansion
        movement = self.coefficients(spsolve(self._stiffness, force, "MMD_AT_PLUS_A"))
        along, across, shear = (strips.values(shape, movement) for shape, _ in strips.strains)
        along *= -np.append(harmonics.wavenumbers**2, [0.0] * harmonics.twists)[:, None, None]
        strains = np.zeros((2, len(harmonics), 3, *along.shape[1:]))
        strains[0, :, 0], strains[0, :, 1], strains[1, :, 2] = along, across, shear
        return np.einsum("ij,pjeq,e->pieq", strips.elasticity, np.vstack(list(strains)), strips.section.thickness)

    def coefficients(self, vector: Array) -> Array:
        """Return a displacement's (terms, the section's DOFs) amounts."""
        return (vector if self._expansion is None else self._expansion @ vector).reshape(-1, self.strips.size)

    def edge_conditions(self) -> list[InPlaneEdge]:
        return []

    def notices(self) -> list[Notice]:
        return []

    def recovery(self) -> FoldedRecovery:
        return FoldedRecovery(self.problem, self.strips, self.harmonics, self.coefficients)
