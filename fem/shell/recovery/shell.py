"""The `Recovery` of a folded plate. All that a flat plate has describes the main plate; the walls add their own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from fem.materials.plate_law import PlateLaw
from fem.shell.recovery.interpolation import DEFLECTION, IN_PLANE, PlateView, ShellInterpolation
from fem.shell.recovery.modes import ModeShape, describe, find_peak
from fem.shell.recovery.walls import WallPoints, WallStress
from fem.shell.recovery.yielding import plastic_elements
from platemodel.arrays import Array, Indices
from platemodel.imperfections.shapes import shape_of
from platemodel.kinematics import Deflection, Surface
from platemodel.notices import Notice, notice
from platemodel.problem.plate import Problem
from platemodel.recovery.peaks import peak_sample
from platemodel.recovery.plate import PlateRecovery
from platemodel.recovery.shortening import Shortening, from_edges
from platemodel.recovery.yielding import PlasticElements
from platemodel.results.fields import FLANGE_INDEX, Fields
from platemodel.results.records import Mode
from platemodel.system import Increment

# The stress at a fold or a tip is taken this fraction inside its strip, so that the strip is known.
_INSET = 1e-3


class ShellRecovery(PlateRecovery):
    def __init__(self, problem: Problem, shell: ShellInterpolation, imperfection: Surface | None) -> None:
        self._shell = shell
        self._shape = None if imperfection is None else shape_of(problem, imperfection)
        self._initial = None if self._shape is None else shell.initial(self._shape)
        law = PlateLaw(problem) if problem.plastic else None
        super().__init__(problem, PlateView(shell), None if imperfection is None else self._initial_surface, law)

    def _initial_surface(self, points: Array) -> Deflection:
        """The imperfection as the facets hold it, with which alone their strains are consistent."""
        assert self._initial is not None
        table = np.nan_to_num(self._shell.on_plate(points)(self._initial.nodal))
        return Deflection.from_derivatives(table[:, DEFLECTION] * [1, 1, 1, 0, 0, 0])

    @cached_property
    def _walls(self) -> WallPoints:
        return WallPoints(self._shell, self._shell.wall_samples[0], self._initial)

    def sampled_peak(self, displacement: Array) -> float:
        """Normal to any wall."""
        w, places = self._shell.normal_displacements(displacement), self._shell.numbering.positions
        return float(w[peak_sample(places[self._shell.normal_nodes[0], :2], w)])

    def _slopes(self, displacement: Array) -> tuple[Array, Array]:
        slopes, places = super()._slopes(displacement)
        return np.vstack([slopes, self._walls.slopes(displacement)]), np.vstack([places, self._walls.points.positions])

    def state_notices(self, displacement: Array, w_max: float) -> list[Notice]:
        found = super().state_notices(displacement, w_max)
        return found if self._problem.geometric else found + list(self._wall_notices(displacement))

    def _wall_notices(self, displacement: Array) -> Iterator[Notice]:
        """An analysis with linear strains cannot show that a wall buckles."""
        problem, mesh = self._problem, self._shell.mesh
        compression = np.zeros(len(mesh.planes))
        stress = self._walls.stress(displacement, elastic=True).membrane[:, 0]
        np.maximum.at(compression, mesh.plane_of[self._walls.points.facets], -stress)
        keys = []
        for plane, reached in zip(mesh.planes, compression, strict=True):
            if plane.rib is not None and plane.strip is not None:
                rib, material = problem.ribs[plane.rib], problem.case.material
                most = (rib.fy or material.fy or np.inf) if problem.plastic else np.inf
                keys += [rib.key] * bool(min(reached, most) > plane.strip.critical_stress(material))
        if keys:
            text = f"a wall is compressed so far that it may buckle, which {problem.case.analysis.type} leaves out"
            cure = "GMNIA" if problem.plastic else "GNIA"
            yield notice("linear_theory", ", ".join(dict.fromkeys(keys)), f"{text}; use {cure}")

    def _stiffener_stress(self, displacement: Array) -> Array:
        """Of a rib with walls, the corners are the two faces at both ends of each strip."""
        stiffeners, beams = self._stiffeners, super()._stiffener_stress(displacement)
        ribs = [rib for rib in self._problem.ribs if rib.beam is not None]
        columns = max([beams.shape[1], *(4 * len(rib.strips) for rib in ribs)])
        stress = beams[:, np.arange(columns) % max(beams.shape[1], 1)]
        for rib in ribs:
            chosen = stiffeners.index == rib.beam
            ends = np.array([(strip.start, strip.end) for strip in rib.strips])
            n, z = (ends + _INSET * (ends[:, ::-1] - ends)).reshape(-1, 2).T
            plan = stiffeners.points[chosen, None] + n[:, None] * rib.across
            points = np.dstack([plan, np.broadcast_to(z, plan.shape[:2])]).reshape(-1, 3)
            walls = WallPoints(self._shell, self._shell.on_walls(points), self._initial).stress(
                displacement, elastic=True
            )
            faces = (walls.membrane[:, :1] + walls.bending[:, :1] * [1, -1]).reshape(len(plan), -1)
            stress[chosen] = faces[:, np.arange(columns) % faces.shape[1]]
        return stress

    def _wall_index(self) -> Indices:
        points, problem = self._walls.points, self._problem
        owner, index = self._shell.mesh.rib_of[points.facets], np.zeros(len(points.facets), dtype=np.intp)
        for number, rib in enumerate(problem.ribs):
            if rib.beam is None:
                index[owner == number] = FLANGE_INDEX[rib.key.removeprefix("flanges.")]
            else:
                line = rib.start + np.outer(rib.coordinates(points.positions[owner == number])[0], rib.along)
                index[owner == number] = problem.beams[rib.beam].numbers_at(line)
        return index

    def _geometry(self) -> Fields:
        if not self._problem.ribs:
            return super()._geometry()
        points, triangles = self._shell.wall_samples
        return replace(
            super()._geometry(), wall_points=points.positions, wall_triangles=triangles, wall_index=self._wall_index()
        )

    def _in_plane(self, displacement: Array) -> Array:
        return self._shell.plate_samples[0](self._shell.nodal(displacement))[:, IN_PLANE]

    def _with_state(self, fields: Fields, displacement: Array, stress: WallStress) -> Fields:
        return replace(
            fields,
            wall_displacement=self._walls.displacement(displacement),
            wall_membrane=stress.membrane,
            wall_bending=stress.bending,
        )

    def state_fields(self, displacement: Array) -> Fields:
        fields = super().state_fields(displacement)
        return (
            self._with_state(fields, displacement, self._walls.stress(displacement)) if self._problem.ribs else fields
        )

    def _shortening(self) -> Shortening:
        return from_edges(self._problem.bounds, self._shell.in_plane_at)

    def _plastic_elements(
        self, increments: Sequence[Increment], states: Sequence[int], with_plate: bool
    ) -> Iterator[tuple[int, PlasticElements]]:
        return plastic_elements(self._shell, self._shape, self._initial, increments, states, with_plate)

    def path_fields(
        self, increments: Sequence[Increment], first: int, targets: Sequence[int], point: int | None = None
    ) -> Fields:
        fields = super().path_fields(increments, first, targets, point)
        if not self._problem.ribs:
            return fields
        stress, states = None, []
        for index, (displacement, carry) in enumerate(increments, -first):
            stress = self._walls.stress(displacement, stress, carry)
            if index == point:
                fields = replace(fields, ultimate_wall_membrane=stress.membrane, ultimate_wall_bending=stress.bending)
            state = self._in_plane(displacement), self._walls.displacement(displacement), stress.plastic_strain
            states.append([each.astype(np.float32) for each in state])
        assert stress is not None
        in_plane, walls, strains = (np.array(column) for column in zip(*states[first:], strict=True))
        fields = replace(
            self._with_state(fields, increments[-1].displacement, stress),
            wall_imperfection=self._walls.imperfection(),
            path_in_plane=in_plane,
            path_wall_displacement=walls,
        )
        if not self._problem.plastic:
            return fields
        return replace(
            fields,
            wall_von_mises=stress.von_mises,
            wall_plastic_strain=stress.plastic_strain,
            path_wall_plastic_strain=strains,
        )

    def modes(self, vectors: Array) -> list[Mode]:
        beams = np.isin(self._stiffeners.index, [line.beam for line in self._shell.numbering.beams])
        return [
            describe(
                self._shell, vector, mode, np.nanmax(np.abs(self._stiffeners.interpolate(vector).w[beams]), initial=0)
            )
            for vector, mode in zip(vectors.T, super().modes(vectors), strict=True)
        ]

    def mode_fields(self, vectors: Array) -> Fields:
        scaled = [vector / find_peak(self._shell, vector).height for vector in vectors.T]
        count = len(self._sampling.points)
        modes = np.array([self._sampling.interpolate(vector).w for vector in scaled]).reshape(-1, count)
        if not self._problem.ribs:
            return replace(self._geometry(), modes=modes)
        return replace(
            self._geometry(),
            modes=modes,
            modes_in_plane=np.array([self._in_plane(vector) for vector in scaled]),
            wall_modes=np.array([self._walls.displacement(vector) for vector in scaled]),
        )

    def mode_surface(self, vector: Array) -> tuple[Surface, float]:
        return ModeShape(self._shell, vector), find_peak(self._shell, vector).height
