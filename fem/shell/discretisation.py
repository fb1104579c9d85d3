"""From a case to its ever finer shell systems: first the degree rises on one mesh, and then the mesh is refined."""

from math import isinf

from fem.shell.adaptation import adapted, roughness
from fem.shell.mesh.folded import FoldedMesh
from fem.shell.mesh.folding import fold
from fem.shell.mesh.plans import plan_family
from fem.shell.scope import crossing_remarks, require_supported
from fem.shell.system import ShellSystem
from platemodel.case.schema import Case
from platemodel.errors import TooLarge
from platemodel.notices import notices
from platemodel.problem.plate import Problem
from platemodel.system import Adapted, Partition, RefinementHint, System

_FIRST_DEGREE, _HIGHEST_DEGREE, _HIGHEST_ADAPTED_DEGREE, _FIXED_DEGREE = 3, 6, 5, 4


class ShellDiscretisation:
    def __init__(self, case: Case, partition: Partition | None = None) -> None:
        self._plans, self._partition = plan_family(case), partition
        self.problem = self._plans.problem
        require_supported(self.problem)
        self._meshes: dict[int, FoldedMesh] = {}

    def contraction(self, level: int) -> float:
        """Slower than on a smooth solution, since the ends of walls and their crossings are singular."""
        return 0.5

    def system(self, level: int) -> ShellSystem:
        return self._even(self.problem, level)

    def _even(self, problem: Problem, level: int) -> ShellSystem:
        degree = _FIXED_DEGREE if self.problem.case.analysis.mesh_size else min(_FIRST_DEGREE + level, _HIGHEST_DEGREE)
        refinement = max(_FIRST_DEGREE + level - _HIGHEST_DEGREE, 0)
        self._require_room(self._plans.cells(refinement), degree)
        return self._system(problem, self._mesh(refinement), degree)

    def adapted(self, level: int, coarse: System, hint: RefinementHint, halvings: int) -> Adapted:
        """Where the plan is rough it is refined, once at the first degree and again at the highest that pays.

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
        plan = adapted(self.problem, coarse.mesh, rough)
        if plan is None and level == 1 and hint.at_strain_limit is not None and rough.any():
            # The limit is reached in one place, however little of all the work is done there.
            plan = adapted(self.problem, coarse.mesh, rough / rough.sum())
        if plan is None and degree < _HIGHEST_DEGREE:
            return Adapted(self._system(problem, coarse.mesh, degree + 1))
        # Perhaps nothing stands out, and yet the answer has not settled.
        if (plan := plan or adapted(self.problem, coarse.mesh, rough + 1)) is None:
            raise TooLarge("analysis.tolerance", "the facets are already no wider than a few thicknesses")
        return Adapted(self._system(problem, fold(self.problem, plan), degree))

    def _system(self, problem: Problem, mesh: FoldedMesh, degree: int) -> ShellSystem:
        self._require_room(float((mesh.sides - 2).sum()) / 2, degree)
        doubts = notices("mesh", (("plate.mesh", text) for text in self._plans.warnings))
        crossings = notices("meaning", crossing_remarks(self.problem, mesh.plan.grid is not None))
        return ShellSystem(problem, mesh, degree, self._partition, doubts + crossings)

    def _mesh(self, refinement: int) -> FoldedMesh:
        if refinement not in self._meshes:
            self._meshes[refinement] = fold(self.problem, self._plans.plan(refinement))
        return self._meshes[refinement]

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
