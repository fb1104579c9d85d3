"""From a case to its ever finer shell systems, by a higher degree and by smaller facets."""

from functools import cached_property
from math import isinf

import numpy as np

from fem.shell.cutting import Rows
from fem.shell.mesh.folding import fold
from fem.shell.mesh.member import MemberMeshes
from fem.shell.mesh.plate import plate_meshes
from fem.shell.mesh.surface import FlatMesh, SurfaceMesh
from fem.shell.scope import crossing_remarks, require_supported
from fem.shell.system import ShellSystem
from fem.shell.truncation import plastic_errors
from platemodel.case.schema import Case
from platemodel.discretisation import Adapted, Evidence, LocalErrors, RefinementHint
from platemodel.errors import TooLarge
from platemodel.notices import notices
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.system import Partition, System

_FIRST_DEGREE, _HIGHEST_DEGREE, _HIGHEST_PLASTIC_DEGREE, _FIXED_DEGREE = 3, 6, 5, 4
# A mode may be this much too stiff at degree 4, in cells as large as its half-waves. It could then hide behind another
# whose error is small, so a finer tolerance starts one degree higher.
_HIDDEN = 3e-3
# The fraction of the tolerance that the cuts aim at.
_AIM = 0.5
# A higher degree pays where two more would leave less than this fraction of the error.
_SMOOTH = 0.25
# The error of an ultimate load is taken as this fraction of the work that its strains lack, in choosing rows to cut.
_OF_WORK = 0.25
# No more than this fraction of the rows is cut at once, so that no level costs much more than the one before.
_MOST = 0.3
# The ratio of one level's error to that of the level before, and the most that a level of few cuts is taken to have.
_CONTRACTION, _SLOWEST = 0.5, 0.7
_TOO_NARROW = "the facets are already no wider than a few thicknesses"


def _for_eigenvalues(rows: Rows, degree: int, evidence: Evidence, tolerance: float) -> tuple[bool, LocalErrors | None]:
    """Return whether the smooth parts of the error need a higher degree, and the errors that are left for the cuts.

    Those are None if all must be refined, since the estimate has not yet been shown to explain the answer's change.
    """
    errors, everywhere = evidence.truncation, evidence.unexplained > tolerance
    assert errors is not None
    # The first degree has too few orders to show how they fall.
    smooth = (errors.decays < _SMOOTH) | (degree == _FIRST_DEGREE) | ~rows.can_be_cut[rows.of_facets]
    if degree < _HIGHEST_DEGREE and (everywhere or errors.parts[smooth].sum() > _AIM * tolerance):
        return True, errors._replace(parts=errors.parts * ~smooth)
    return False, None if everywhere else errors


def _for_collapse(coarse: ShellSystem, rows: Rows, level: int, hint: RefinementHint) -> tuple[bool, LocalErrors | None]:
    """Return the same for a plastic path. Rows are cut once at the first degree, and again at the highest that pays.

    The first mesh is only a guess at where the folds will be, so a higher degree on it would be wasted.
    """
    degree = coarse.numbering.degree
    if level > 1 and degree < _HIGHEST_PLASTIC_DEGREE:
        return True, None
    errors = plastic_errors(coarse.interpolation, hint)
    parts = _OF_WORK * errors.parts * rows.can_be_cut[rows.of_facets]
    # Rows are also cut where little work is lacking: if no degree is left, or if the strain in one place decides.
    anyway = degree == _HIGHEST_DEGREE or (level == 1 and hint.at_strain_limit is not None)
    if anyway and parts.sum() <= _AIM * coarse.problem.tolerance:
        parts = parts / parts.sum() if parts.any() else parts + (degree == _HIGHEST_DEGREE)
    return False, errors._replace(parts=parts)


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

    @property
    def cells(self) -> float:
        """The number of cells on the flats of the first mesh."""
        return self._family.cells(0)

    def contraction(self, level: int) -> float:
        """Return a slower rate than on a smooth solution, since the ends of walls and their crossings are singular."""
        return _CONTRACTION

    def system(self, level: int) -> ShellSystem:
        return self._even(level) if level or not self.problem.nonlinear else self._first

    @cached_property
    def _first(self) -> ShellSystem:
        """The first system of a nonlinear analysis, on which a search traces many paths."""
        return self._even(0)

    def _even(self, level: int) -> ShellSystem:
        """Raise the degree with the level, and refine the mesh once that is at its highest."""
        wanted = self._first_degree + level
        degree = _FIXED_DEGREE if self.problem.case.analysis.mesh_size else min(wanted, _HIGHEST_DEGREE)
        return self._system(self.problem, self._of_family(max(wanted - _HIGHEST_DEGREE, 0), degree), degree)

    def adapted(self, level: int, coarse: System, evidence: Evidence) -> Adapted:
        """Raise the degree, or cut the rows that hold most of the error, or both."""
        assert isinstance(coarse, ShellSystem)
        problem, degree = coarse.problem.with_layers(evidence.halvings), coarse.numbering.degree
        rows = Rows(coarse.mesh)
        if evidence.truncation is not None:
            raises, errors = _for_eigenvalues(rows, degree, evidence, problem.tolerance)
        elif evidence.plastic is not None and not evidence.plastic.evenly:
            raises, errors = _for_collapse(coarse, rows, level, evidence.plastic)
        else:
            raises, errors = degree < _HIGHEST_DEGREE, None
        turning = None if evidence.rotations is None else LocalErrors.of_size(evidence.rotations)
        flats = None
        # Cuts for the rotations alone would leave the rest untested, so they go with a step that refines all of it.
        if known := [each for each in (errors, turning) if each is not None and (raises or errors is not None)]:
            flats = rows.cut(LocalErrors.sum_of(known), _AIM * problem.tolerance, 1.0 if errors is None else _MOST)
        if flats is not None:
            system = self._system(problem, self._folded(flats), degree + raises)
            # The change that a few cuts make says little about the rest, and the fewer they are the less.
            rate = float(np.clip((coarse.size / system.size) ** 2, _CONTRACTION, _SLOWEST))
            return Adapted(system, contraction=None if raises else rate)
        if degree < _HIGHEST_DEGREE:
            return Adapted(self._system(problem, coarse.mesh, degree + 1))
        return Adapted(self._system(problem, self._evenly_finer(coarse.mesh, rows, degree), degree))

    def _system(self, problem: Problem | MemberProblem, mesh: SurfaceMesh, degree: int) -> ShellSystem:
        self._require_room(float((mesh.sides - 2).sum()) / 2, degree)
        doubts = notices("mesh", (("plate.mesh", text) for text in self._family.warnings))
        crossings = notices(
            "meaning", (each for own in mesh.flats for each in crossing_remarks(own.flat.problem, own.grid is not None))
        )
        return ShellSystem(problem, mesh, degree, self._partition, doubts + crossings)

    def _folded(self, flats: list[FlatMesh]) -> SurfaceMesh:
        return fold(flats, self.problem.size)

    def _of_family(self, refinement: int, degree: int) -> SurfaceMesh:
        self._require_room(self._family.cells(refinement), degree)
        if refinement not in self._meshes:
            self._meshes[refinement] = self._folded(self._family.flats(refinement))
        return self._meshes[refinement]

    def _evenly_finer(self, mesh: SurfaceMesh, rows: Rows, degree: int) -> SurfaceMesh:
        """Return the family's next mesh, which is graded towards singular points, or else halve all rows."""
        for refinement, own in self._meshes.items():
            if own is mesh:
                return self._of_family(refinement + 1, degree)
        if (flats := rows.cut(LocalErrors.of_size(np.ones(rows.of_facets.shape)), 0.0)) is None:
            raise TooLarge("analysis.tolerance", _TOO_NARROW)
        return self._folded(flats)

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
