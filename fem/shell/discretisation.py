"""From a case to its ever finer shell systems, by a higher degree and by smaller facets."""

from copy import copy
from functools import cached_property
from math import isinf

import numpy as np

from fem.shell.cutting import Rows
from fem.shell.mesh.folding import fold
from fem.shell.mesh.member import MemberMeshes
from fem.shell.mesh.plate import plate_meshes
from fem.shell.mesh.surface import FlatMesh, SurfaceMesh
from fem.shell.roughness import roughness
from fem.shell.scope import crossing_remarks, require_supported
from fem.shell.system import ShellSystem
from platemodel.arrays import Array
from platemodel.case.schema import Case
from platemodel.discretisation import Adapted, LocalErrors, RefinementHint
from platemodel.errors import TooLarge
from platemodel.notices import notices
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.system import Partition, System

_FIRST_DEGREE, _HIGHEST_DEGREE, _HIGHEST_PLASTIC_DEGREE, _FIXED_DEGREE = 3, 6, 5, 4
# A mode may be this much too stiff at degree 4, in cells as large as its half-waves. It could then hide behind another
# whose error is small, so a finer tolerance starts one degree higher.
_HIDDEN = 3e-3
# The fraction of the tolerance that the next level of an eigenvalue aims at.
_AIM = 0.5
# A higher degree pays where two more would leave less than this fraction of the error.
_SMOOTH = 0.25
# The rough part of a plastic strain that is left alone does this many times the tolerance of all the work.
_SPARED = 5.0
# No more than this fraction of the rows is cut at once, so that no level costs much more than the one before.
_MOST = 0.3
_TOO_NARROW = "the facets are already no wider than a few thicknesses"


class ShellDiscretisation:
    """The `Discretisation` of a plate or a member by facets. Its first mesh need hold no half-wave below `shortest`."""

    def __init__(self, case: Case, partition: Partition | None = None, shortest: float = 0.0) -> None:
        member = case.member is not None
        self._family = MemberMeshes(MemberProblem(case), shortest) if member else plate_meshes(case, shortest)
        self.problem, self._partition = self._family.problem, partition
        for flat in self.problem.flats:
            require_supported(flat.problem)
        modal = case.analysis.type in ("LBA", "frequency")
        self._first_degree = _FIRST_DEGREE + (modal and self.problem.tolerance < _HIDDEN)
        self._meshes: dict[int, SurfaceMesh] = {}
        self._is_split = False
        """Whether its meshes come from one that `split` made, and no longer from the family."""

    @property
    def cells(self) -> float:
        """The number of cells on the flats of the first mesh."""
        return self._family.cells(0)

    def contraction(self, level: int) -> float:
        """Return a slower rate than on a smooth solution, since the ends of walls and their crossings are singular."""
        return 0.5

    def system(self, level: int) -> ShellSystem:
        return self._even(self.problem, level) if level or not self.problem.nonlinear else self._first

    @cached_property
    def _first(self) -> ShellSystem:
        """The first system of a nonlinear analysis, on which a search traces many paths."""
        return self._even(self.problem, 0)

    def _refinement(self, level: int) -> int:
        """Return how often the mesh of a level is refined, which begins once the degree is at its highest."""
        return max(self._first_degree + level - _HIGHEST_DEGREE, 0)

    def _even(self, problem: Problem | MemberProblem, level: int) -> ShellSystem:
        degree = min(self._first_degree + level, _HIGHEST_DEGREE)
        degree, refinement = _FIXED_DEGREE if problem.case.analysis.mesh_size else degree, self._refinement(level)
        self._require_room(self._family.cells(refinement), degree)
        return self._system(problem, self._mesh(refinement), degree)

    def improved(self, coarse: System, errors: LocalErrors, everywhere: bool) -> ShellSystem:
        """Raise the degree if the smooth parts of the error need it, and cut the rows that would keep too much."""
        assert isinstance(coarse, ShellSystem)
        degree, aim, rows = coarse.numbering.degree, _AIM * self.problem.tolerance, Rows(coarse.mesh)
        # The first degree has too few orders to show how they fall.
        smooth = (errors.decays < _SMOOTH) | (degree == _FIRST_DEGREE) | ~rows.can_be_cut[rows.of_facets]
        raises = degree < _HIGHEST_DEGREE and (everywhere or errors.parts[smooth].sum() > aim)
        left = errors._replace(parts=errors.parts * ~smooth) if raises else errors
        if everywhere and not raises:
            return self._system(self.problem, self._folded(self._halved(coarse.mesh)), degree)
        flats = rows.cut(left, aim, _MOST)
        if flats is None and not raises:
            raise TooLarge("analysis.tolerance", _TOO_NARROW)
        return self._system(self.problem, coarse.mesh if flats is None else self._folded(flats), degree + raises)

    def adapted(self, level: int, coarse: System, hint: RefinementHint, halvings: int) -> Adapted:
        """Refine the mesh where it is rough, once at the first degree and again at the highest that pays.

        The first mesh is only a guess at where the folds will be, so a higher degree on it would be wasted.
        """
        assert isinstance(coarse, ShellSystem)
        problem = coarse.problem.with_layers(halvings)
        if hint.evenly:
            return Adapted(self._even(problem, level))
        degree = coarse.numbering.degree
        if level > 1 and degree < _HIGHEST_PLASTIC_DEGREE:
            return Adapted(self._system(problem, coarse.mesh, degree + 1))
        rough, rows = roughness(coarse, hint), Rows(coarse.mesh)

        def cut(parts: Array) -> list[FlatMesh] | None:
            return rows.cut(LocalErrors.of_size(parts), _SPARED * problem.tolerance, _MOST)

        flats = cut(rough)
        if flats is None and level == 1 and hint.at_strain_limit is not None and rough.any():
            # The limit is reached in one place, however little of all the work is done there.
            flats = cut(rough / rough.sum())
        if flats is None and degree < _HIGHEST_DEGREE:
            return Adapted(self._system(problem, coarse.mesh, degree + 1))
        # Perhaps nothing stands out, and yet the answer has not settled.
        if (flats := flats or cut(rough + 1)) is None:
            raise TooLarge("analysis.tolerance", _TOO_NARROW)
        return Adapted(self._system(problem, self._folded(flats), degree))

    def split(self, level: int, coarse: System, errors: Array) -> "tuple[ShellDiscretisation, ShellSystem] | None":
        """Halve the facets within which the walls turn most. That leaves a quarter of their errors."""
        assert isinstance(coarse, ShellSystem)
        if (flats := Rows(coarse.mesh).cut(LocalErrors.of_size(errors), _AIM * self.problem.tolerance)) is None:
            return None
        finer, mesh = copy(self), self._folded(flats)
        finer._meshes, finer._is_split = {self._refinement(level): mesh}, True
        return finer, self._system(coarse.problem, mesh, coarse.numbering.degree)

    def _system(self, problem: Problem | MemberProblem, mesh: SurfaceMesh, degree: int) -> ShellSystem:
        self._require_room(float((mesh.sides - 2).sum()) / 2, degree)
        doubts = notices("mesh", (("plate.mesh", text) for text in self._family.warnings))
        crossings = notices(
            "meaning", (each for own in mesh.flats for each in crossing_remarks(own.flat.problem, own.grid is not None))
        )
        return ShellSystem(problem, mesh, degree, self._partition, doubts + crossings)

    def _folded(self, flats: list[FlatMesh]) -> SurfaceMesh:
        return fold(flats, self.problem.size)

    def _mesh(self, refinement: int) -> SurfaceMesh:
        if refinement not in self._meshes:
            flats = self._halved(self._mesh(refinement - 1)) if self._is_split else self._family.flats(refinement)
            self._meshes[refinement] = self._folded(flats)
        return self._meshes[refinement]

    @staticmethod
    def _halved(mesh: SurfaceMesh) -> list[FlatMesh]:
        if (flats := Rows(mesh).cut(LocalErrors.of_size(np.ones((len(mesh.corners), 2))), 0.0)) is None:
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
