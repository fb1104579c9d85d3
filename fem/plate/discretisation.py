"""From a case to its ever finer finite-element systems."""

from math import isinf

from fem.adaptation.hinges import Hinges
from fem.adaptation.indicator import adapted, graded
from fem.adaptation.localisation import crushed_vertices
from fem.elements.registry import ELEMENTS
from fem.mesh.family import MeshFamily
from fem.mesh.rectangle import RectangleFamily
from fem.mesh.triangulation import Mesh
from fem.plate.system import PlateSystem
from platemodel.case.schema import Case
from platemodel.discretisation import Adapted, Evidence
from platemodel.errors import TooLarge
from platemodel.notices import notice
from platemodel.problem.plate import Problem
from platemodel.system import Partition, System


def _family(case: Case) -> MeshFamily:
    if case.panel.mesh is None and not case.panel.holes:
        problem = Problem.rectangle(case)
        if all(beam.axis is not None for beam in problem.beams):
            return RectangleFamily(problem)
    from fem.mesh.outline import family

    return family(case)


class PlateDiscretisation:
    """The `Discretisation` of a flat plate with beam stiffeners by triangles, refined evenly or adaptively."""

    def __init__(self, case: Case, partition: Partition | None = None) -> None:
        self._family, self._partition = _family(case), partition
        self.problem = self._family.problem
        self._fixed = case.analysis.mesh_size is not None
        self._curved_stiffener = False

    def contraction(self, level: int) -> float:
        """Return the error's ratio between levels, for convergence at second order.

        That is DKT's own rate, and the rate of Argyris at crossing stiffeners and in plastic zones.
        """
        if self._curved_stiffener:  # its straight pieces converge at first order
            return 1 / self._family.ratio
        by_count = self._family.elements(level - 1) / self._family.elements(level)
        return min(max(by_count, self._family.ratio**-2), 0.7)

    def system(self, level: int) -> PlateSystem:
        return self._system(self.problem, self._even(level))

    def _system(self, problem: Problem, mesh: Mesh) -> PlateSystem:
        self._require_room(len(mesh.triangles))
        return PlateSystem(
            problem, mesh, self._partition, [notice("mesh", "plate.mesh", text) for text in self._family.warnings]
        )

    def _even(self, level: int) -> Mesh:
        self._require_room(self._family.elements(level))
        mesh = self._family.mesh(level)
        self._curved_stiffener = any(mesh.midside_offsets[mesh.find_edges(pairs)].any() for pairs in mesh.stiffeners)
        return mesh

    def adapted(self, level: int, coarse: System, evidence: Evidence) -> Adapted:
        assert isinstance(coarse, PlateSystem)
        if (hint := evidence.plastic) is None:
            return Adapted(self.system(level))
        problem = coarse.problem.with_layers(evidence.halvings)
        if mesh := graded(coarse.space, crushed_vertices(coarse.space, hint.mechanism)):
            return Adapted(self._system(problem, mesh), anew=True)
        if hint.evenly:
            mesh, floor, rate = self._even(level), 0.0, None
        else:
            mesh, fraction, floor = adapted(coarse.space, hint)
            rate = min(max(1 - 0.75 * fraction, 0.4), 0.7)
        mesh, in_hinges = Hinges(coarse.space, hint).held_by(mesh)
        return Adapted(self._system(problem, mesh), floor=max(floor, in_hinges), contraction=rate)

    def _require_room(self, elements: float) -> None:
        if isinf(elements):
            raise TooLarge("analysis.tolerance", "rounding forbids a finer grading towards a singular point")
        analysis = self.problem.case.analysis
        bending, in_plane = ELEMENTS[analysis.method].dofs_per_triangle
        unknowns = elements * (bending + in_plane * self.problem.needs_in_plane)
        if unknowns > analysis.max_unknowns:
            raise TooLarge(
                "analysis.mesh_size" if self._fixed else "analysis.max_unknowns",
                f"the mesh would have about {unknowns:.3g} unknowns, and the limit is {analysis.max_unknowns:,};"
                " raise it with analysis.max_unknowns if the machine has the memory",
            )
