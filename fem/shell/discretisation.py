"""From a case to its ever finer shell systems: first the degree rises on one mesh, and then the mesh is refined."""

from copy import copy
from math import isinf

import numpy as np

from fem.shell.adaptation import adapted, roughness, split
from fem.shell.mesh.folding import fold
from fem.shell.mesh.member import MemberMeshes
from fem.shell.mesh.plate import plate_meshes
from fem.shell.mesh.surface import FlatMesh, SurfaceMesh
from fem.shell.scope import crossing_remarks, require_supported
from fem.shell.system import ShellSystem
from platemodel.arrays import Array
from platemodel.case.schema import Case
from platemodel.errors import TooLarge
from platemodel.notices import notices
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.system import Adapted, Partition, RefinementHint, System

_FIRST_DEGREE, _HIGHEST_DEGREE, _HIGHEST_ADAPTED_DEGREE, _FIXED_DEGREE = 3, 6, 5, 4
_TOO_NARROW = "the facets are already no wider than a few thicknesses"


def _refinement(level: int) -> int:
    """Return how often the mesh of a level is refined, which begins once the degree is at its highest."""
    return max(_FIRST_DEGREE + level - _HIGHEST_DEGREE, 0)


class ShellDiscretisation:
    """The `Discretisation` of a plate or a member by facets."""

    def __init__(self, case: Case, partition: Partition | None = None) -> None:
        self._family = plate_meshes(case) if case.member is None else MemberMeshes(MemberProblem(case))
        self.problem, self._partition = self._family.problem, partition
        for flat in self.problem.flats:
            require_supported(flat.problem)
        self._meshes: dict[int, SurfaceMesh] = {}
        self._is_split = False
        """Whether its meshes come from one that `split` made, and no longer from the family."""

    def contraction(self, level: int) -> float:
        """Return a slower rate than on a smooth solution, since the ends of walls and their crossings are singular."""
        return 0.5

    def system(self, level: int) -> ShellSystem:
        return self._even(self.problem, level)

    def _even(self, problem: Problem | MemberProblem, level: int) -> ShellSystem:
        degree = _FIXED_DEGREE if self.problem.case.analysis.mesh_size else min(_FIRST_DEGREE + level, _HIGHEST_DEGREE)
        refinement = _refinement(level)
        self._require_room(self._family.cells(refinement), degree)
        return self._system(problem, self._mesh(refinement), degree)

    def adapted(self, level: int, coarse: System, hint: RefinementHint, halvings: int) -> Adapted:
        """Refine the mesh where it is rough, once at the first degree and again at the highest that pays.

        The first mesh is only a guess at where the folds will be, so a higher degree on it would be wasted.
        """
        assert isinstance(coarse, ShellSystem)
        problem = coarse.problem.with_layers(halvings)
        if hint.evenly:
            return Adapted(self._even(problem, level))
        degree = coarse.numbering.degree
        if level > 1 and degree < _HIGHEST_ADAPTED_DEGREE:
            return Adapted(self._system(problem, coarse.mesh, degree + 1))
        rough = roughness(coarse, hint)
        flats = adapted(coarse.mesh, rough, problem.tolerance)
        if flats is None and level == 1 and hint.at_strain_limit is not None and rough.any():
            # The limit is reached in one place, however little of all the work is done there.
            flats = adapted(coarse.mesh, rough / rough.sum(), problem.tolerance)
        if flats is None and degree < _HIGHEST_DEGREE:
            return Adapted(self._system(problem, coarse.mesh, degree + 1))
        # Perhaps nothing stands out, and yet the answer has not settled.
        if (flats := flats or adapted(coarse.mesh, rough + 1, problem.tolerance)) is None:
            raise TooLarge("analysis.tolerance", _TOO_NARROW)
        return Adapted(self._system(problem, fold(flats, problem.size), degree))

    def split(self, level: int, coarse: System, errors: Array) -> "tuple[ShellDiscretisation, ShellSystem] | None":
        """Halve the facets within which the walls turn most. That leaves a quarter of their errors."""
        assert isinstance(coarse, ShellSystem)
        if (flats := split(coarse.mesh, errors, self.problem.tolerance / 2)) is None:
            return None
        finer, mesh = copy(self), fold(flats, self.problem.size)
        finer._meshes, finer._is_split = {_refinement(level): mesh}, True
        return finer, self._system(coarse.problem, mesh, coarse.numbering.degree)

    def _system(self, problem: Problem | MemberProblem, mesh: SurfaceMesh, degree: int) -> ShellSystem:
        self._require_room(float((mesh.sides - 2).sum()) / 2, degree)
        doubts = notices("mesh", (("plate.mesh", text) for text in self._family.warnings))
        crossings = notices(
            "meaning", (each for own in mesh.flats for each in crossing_remarks(own.flat.problem, own.grid is not None))
        )
        return ShellSystem(problem, mesh, degree, self._partition, doubts + crossings)

    def _mesh(self, refinement: int) -> SurfaceMesh:
        if refinement not in self._meshes:
            flats = self._halved(self._mesh(refinement - 1)) if self._is_split else self._family.flats(refinement)
            self._meshes[refinement] = fold(flats, self.problem.size)
        return self._meshes[refinement]

    @staticmethod
    def _halved(mesh: SurfaceMesh) -> list[FlatMesh]:
        if (flats := split(mesh, np.ones((len(mesh.corners), 2)), 0.0)) is None:
            raise TooLarge("analysis.tolerance", _TOO_NARROW)
        return flats

    def _require_room(self, cells: float, degree: int) -> None:
        if isinf(cells):
            raise TooLarge("analysis.tolerance", "rounding forbids a finer grading towards a singular point")
        analysis, unknowns = self.problem.case.analysis, cells * (3 * degree + 2) * degree
        if unknowns > analysis.max_unknowns:
            raise TooLarge(
                "analysis.mesh_size" if analysis.mesh_size else "analysis.max_unknowns",
                f"the shell model would have at least {unknowns:.3g} unknowns, and the limit is"
                f" {analysis.max_unknowns:,}; raise it with analysis.max_unknowns if the machine has the memory",
            )
