"""The `Recovery` of the shell model, for a plate and a member alike."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from fem.shell.cutting import Rows
from fem.shell.recovery import member_modes, plate_modes
from fem.shell.recovery.fields import ShellFields
from fem.shell.recovery.interpolation import ShellInterpolation, ShellStrains
from fem.shell.recovery.mode_shape import ModeShape
from fem.shell.recovery.peaks import largest_deflection, mode_peak
from fem.shell.recovery.rotations import ERROR_PER_SQUARE, squared_rotations
from fem.shell.recovery.stress import SurfacePoints
from fem.shell.recovery.yielding import plastic_elements
from platemodel.arrays import Array
from platemodel.errors import CaseError
from platemodel.imperfections.shapes import shape_of
from platemodel.kinematics import Surface
from platemodel.notices import Notice, notice
from platemodel.problem.plate import Problem
from platemodel.recovery.base import BaseRecovery, probe_records
from platemodel.recovery.notices import beam_section_notices, deflection_notices
from platemodel.recovery.peaks import peak_sample
from platemodel.recovery.shortening import from_edges
from platemodel.recovery.yielding import PlasticElements
from platemodel.results.fields import Fields
from platemodel.results.records import Mode, Probe
from platemodel.system import Increment, Prestress


class ShellRecovery(BaseRecovery):
    """Recovers what an engineer reads from the displacements of a shell that has one imperfection."""

    def __init__(self, shell: ShellInterpolation, imperfection: Surface | None) -> None:
        self._shell, self._problem = shell, shell.problem
        self._shape = None if imperfection is None else shape_of(shell.problem.flats[0].problem, imperfection)
        self._initial = None if imperfection is None else shell.initial(imperfection)
        self._strains = ShellStrains(shell, self._initial)
        self._fields = ShellFields(self._strains)

    @property
    def _measured(self) -> SurfacePoints:
        """The samples over which `w_max` is taken: those of a plate itself, or all of a member."""
        return self._fields.plate if isinstance(self._problem, Problem) else self._fields.walls

    def sampled_peak(self, displacement: Array) -> float:
        """Return the largest movement of a node normal to any wall, with its sign."""
        w, positions = self._shell.normal_displacements(displacement), self._shell.numbering.positions
        return float(w[peak_sample(self._shell.ordering_places(positions[self._shell.normal_nodes[0]]), w)])

    def largest_deflections(self, displacements: Sequence[Array]) -> Array:
        return np.array([largest_deflection(self._shell, self._measured.points, each)[0] for each in displacements])

    def _peak_place(self, displacement: Array) -> tuple[str, Array]:
        _, place, facet = largest_deflection(self._shell, self._measured.points, displacement)
        return self._shell.mesh.part(self._shell.mesh.plane_of[facet]), place

    def steepest_slope(self, displacement: Array) -> float:
        return float(np.sqrt(squared_rotations(self._strains, displacement).sum())) if self._problem.geometric else 0.0

    def rotation_errors(self, displacement: Array, of_load: bool) -> Array:
        """Rows that are too narrow to be cut do not count, since plate theory itself ends there."""
        rows = Rows(self._shell.mesh)
        return ERROR_PER_SQUARE * squared_rotations(self._strains, displacement) * rows.can_be_cut[rows.of_facets]

    @cached_property
    def _probes(self) -> list[tuple[list[str], SurfacePoints]]:
        """The names and the points of the probes on each flat that has any."""
        by_flat: dict[int, dict[str, tuple[float, float]]] = {}
        for name, (flat, point) in self._problem.probe_places.items():
            by_flat.setdefault(flat, {})[name] = point
        found = []
        for flat, points in by_flat.items():
            located = self._shell.places.on_flat(flat, np.array(list(points.values())))
            for name in np.array(list(points))[located.facets < 0]:
                raise CaseError(f"probes.{name}", "the point is in a hole or outside the plate")
            found.append((list(points), SurfacePoints(self._strains, located)))
        return found

    def probes(self, increments: Iterable[Increment]) -> list[dict[str, Probe]]:
        increments = list(increments)
        found: list[dict[str, Probe]] = [{} for _ in increments]
        for names, points in self._probes:
            for records, state in zip(found, points.along_path(increments), strict=True):
                records |= probe_records(names, state.w, state.membrane, state.bending)
        return [{name: records[name] for name in self._problem.case.probes} for records in found]

    def _stresses(self, displacement: Array) -> tuple[Array, Array]:
        state = self._measured.state(displacement)
        return state.membrane, state.bending

    def state_notices(self, displacement: Array, w_max: float) -> list[Notice]:
        problem = self._problem
        # A member's deflection as a beam stretches none of its walls.
        bends_walls = isinstance(problem, Problem) or any(load.wall_pressures or load.patches for load in problem.loads)
        found = deflection_notices(problem, w_max if bends_walls else 0.0, self.steepest_slope(displacement))
        if isinstance(problem, Problem) and any(
            each.section and each.section.shape == "tube" for each in problem.case.stiffeners
        ):
            found += beam_section_notices(
                problem, self._fields.stiffeners.index, self._fields.stiffeners.stress(displacement)
            )
        return found if problem.geometric else found + list(self._wall_notices(displacement))

    def _wall_notices(self, displacement: Array) -> Iterator[Notice]:
        """Name the ribs whose walls may buckle, which an analysis with linear strains cannot show."""
        problem, mesh, walls = self._problem, self._shell.mesh, self._fields.walls
        compression, material = np.zeros(len(mesh.planes)), problem.case.material
        stress = walls.state(displacement, elastic=True).membrane[:, 0]
        np.maximum.at(compression, mesh.plane_of[walls.points.facets], -stress)
        keys = []
        for number, (plane, reached) in enumerate(zip(mesh.planes, compression, strict=True)):
            most = (plane.fy or material.fy or np.inf) if problem.plastic else np.inf
            if plane.strip is not None and min(reached, most) > plane.strip.critical_stress(material):
                keys.append(mesh.part(number))
        if keys:
            text = f"a wall is compressed so far that it may buckle, which {problem.case.analysis.type} leaves out"
            cure = "GMNIA" if problem.plastic else "GNIA"
            yield notice("linear_theory", ", ".join(dict.fromkeys(keys)), f"{text}; use {cure}")

    def buckling_notices(self, scaled: Prestress, constant: Prestress, factor: float) -> list[Notice]:
        return []

    def shortenings(self, displacements: Sequence[Array]) -> list[tuple[float, float] | None]:
        if isinstance(self._problem, Problem):
            return self._plate_shortenings(displacements, lambda bounds: from_edges(bounds, self._shell.in_plane_at))
        return [(self._shell.axial_shortening(each), 0.0) for each in displacements]

    def _plastic_elements(
        self, increments: Sequence[Increment], states: Sequence[int], with_plate: bool
    ) -> Iterator[tuple[int, PlasticElements]]:
        return plastic_elements(self._shell, self._shape, self._initial, increments, states, with_plate)

    def state_fields(self, displacement: Array) -> Fields:
        return self._fields.of_state(displacement)

    def path_fields(
        self, increments: Sequence[Increment], first: int, targets: Sequence[int], point: int | None = None
    ) -> Fields:
        return self._fields.of_path(increments, first, targets, point)

    def modes(self, vectors: Array) -> list[Mode]:
        if isinstance(self._problem, Problem):
            return plate_modes.describe(self._shell, self._problem, self._fields.stiffeners, vectors)
        return [member_modes.describe(self._shell, self._problem, vector) for vector in vectors.T]

    def mode_fields(self, vectors: Array) -> Fields:
        return self._fields.of_modes(vectors)

    def mode_surface(self, vector: Array) -> tuple[Surface, float]:
        return ModeShape(self._shell, vector), mode_peak(self._shell, vector).height

    def _landmarks(self) -> tuple[Array, Array]:
        samples, axes = self._measured, 2 if isinstance(self._problem, Problem) else 3
        w = np.zeros(len(samples.points.facets)) if samples.initial is None else samples.initial[:, 0]
        return samples.points.positions[:, :axes], w
