"""The plate's meshes for the shell model: rectangles on a grid where all lines run along x or y, else triangles."""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil, sqrt
from typing import Protocol

import numpy as np

from fem.mesh.grid import Feature, Grid, Resolution
from fem.mesh.rectangle import grid_cells, grid_mesh
from fem.mesh.triangulation import Mesh
from fem.mesh.waves import buckling_zones, panel_lines, shortest_half_wave
from fem.shell.mesh.folded import NO_CORNER, Plan
from platemodel.arrays import Array
from platemodel.case.schema import Case
from platemodel.errors import Unsupported
from platemodel.problem.plate import Problem, has_transverse
from platemodel.structure.bounds import SIDES
from platemodel.structure.ribs import Rib, Strip

# The cells to a half-wave: the first of these that gives the plate enough of them.
_DENSITIES, _FEWEST_CELLS, _FEWEST_NONLINEAR_CELLS = (1.0, 1.4, 2.0, 2.8), 8, 20
# A wall may buckle if it would, hinged along its folds, within this many times the stress that it reaches.
_NEAR_CRITICAL = 1.5
# The most that clamping raises the critical stress of a wall between two folds, and of an outstand.
_CLAMPED = {False: 1.75, True: 3.0}
# A web yields and folds within a few thicknesses of a patch, so the grid has lines at these many.
_CRIPPLING = (2.5, 9.0)


class PlanFamily(Protocol):
    @property
    def problem(self) -> Problem: ...

    @property
    def warnings(self) -> tuple[str, ...]: ...

    def cells(self, level: int) -> float:
        """About how many the plate has, found without making them."""

    def plan(self, level: int) -> Plan: ...


def plan_family(case: Case) -> PlanFamily:
    if case.panel.mesh is None and not case.panel.holes:
        problem = Problem.rectangle(case)
        chords = (np.subtract(beam.end or 0, beam.start or 0) for beam in problem.beams)
        if all(np.abs(chord).min() <= problem.bounds.slack for chord in chords):
            return GridPlans(problem)
    return OutlinePlans(case)


def grid_plan(problem: Problem, x: Array, y: Array, wall_cell: float, wall_divisions: int) -> Plan:
    points, cells = grid_cells(x, y)
    mesh = grid_mesh(problem, x, y, points, cells[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3))
    return Plan(mesh, cells, np.arange(2 * len(cells)) // 2, (x, y), wall_cell, wall_divisions)


def triangle_plan(mesh: Mesh, wall_cell: float, wall_divisions: int) -> Plan:
    cells = np.pad(mesh.triangles, ((0, 0), (0, 1)), constant_values=NO_CORNER)
    return Plan(mesh, cells, np.arange(len(cells)), None, wall_cell, wall_divisions)


def is_crossed(problem: Problem, rib: Rib, strip: Strip) -> bool:
    """Whether the web of a rib in the other direction reaches the level of a strip that is parallel to the plate."""
    level = strip.start[1]
    others = (other for other in problem.ribs if other.axis != rib.axis)
    return any(each.end[1] / level > 0.997 for other in others for each in other.strips)


def _span(rib: Rib) -> tuple[float, float]:
    ends = rib.start[rib.axis or 0], rib.end[rib.axis or 0]
    return min(ends), max(ends)


def _wall_waves(problem: Problem) -> Iterator[tuple[Rib, float]]:
    """The half-waves of the walls that may buckle."""
    material, walls = problem.case.material, []
    for rib in problem.ribs if problem.case.analysis.type not in ("LA", "MNA") else ():
        ends = np.array([rib.start, rib.end])
        live, dead = (
            -problem.membrane_forces(load, ends)[:, rib.axis or 0].min() / problem.t for load in problem.loads
        )
        # Bending compresses a wall where no edge stress does.
        bent = any(map(has_transverse, problem.loads)) or any(load.edge_patches for load in problem.loads)
        for strip in rib.strips if max(live, dead) > 0 or (bent and problem.geometric) else ():
            hinged = strip.critical_stress(material)
            walls.append((rib, strip, hinged, max(live, 0), max(dead, 0)))
    clamped = [_CLAMPED[strip.outstand] * hinged / live for _, strip, hinged, live, _ in walls if live]
    first = min([_CLAMPED[False] * buckling_zones(problem).least_factor, *clamped])
    for rib, strip, hinged, live, dead in walls:
        near_critical = hinged < _NEAR_CRITICAL * (dead + (first * live if live else 0.0))
        if strip.is_slender(material, rib.fy) if problem.geometric else near_critical:
            yield rib, strip.half_wave


class GridPlans:
    warnings = ()

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        lines, features = self._lines(), self._features()
        # A small model costs little, and yields or buckles in ways that its few waves do not tell.
        for density in _DENSITIES:
            self._grid = Grid(problem, Resolution(density, even=False, hinge_strip=2.0), lines, features)
            if self.cells(0) >= (_FEWEST_NONLINEAR_CELLS if problem.nonlinear else _FEWEST_CELLS):
                break

    def _lines(self) -> list[list[float]]:
        """At the ends of stiffeners, beneath patches, and where a flange meets a crossing web."""
        problem = self.problem
        ends = [end for beam in problem.beams for line in beam.root_lines() for end in line]
        lines = [[end[axis] for end in ends] for axis in (0, 1)]
        patches = (patch for load in problem.loads for patch in load.edge_patches)
        for patch in patches if problem.plastic and problem.case.analysis.mesh_size is None else ():
            across, far = divmod(SIDES.index(patch.edge), 2)
            depths = [size * problem.t for size in _CRIPPLING if size * problem.t < problem.bounds.extents[across] / 6]
            lines[across] += [problem.bounds.position(patch.edge) + (-depth if far else depth) for depth in depths]
        for rib in problem.ribs:
            across = 1 - (rib.axis or 0)
            tips = (strip for strip in rib.strips if strip.outstand and not strip.is_web)
            offsets = [strip.end[0] for strip in tips if is_crossed(problem, rib, strip)]
            lines[across] += [rib.start[across] + offset * rib.across[across] for offset in offsets]
        return lines

    def _features(self) -> list[list[Feature]]:
        problem, features = self.problem, [list(self._patch_features(axis)) for axis in (0, 1)]
        for rib, wave in _wall_waves(problem):
            axis = rib.axis or 0
            features[axis].append(Feature(*_span(rib), wave))
        for rib in problem.ribs:
            axis, size = rib.axis or 0, max(strip.width for strip in rib.strips)
            for end in _span(rib):
                # What holds a section at its end fades within about its own size. A free end is a notch.
                inside = 1e-3 < end / problem.bounds.extents[axis] < 0.999
                features[axis].append(
                    Feature(end, end, size / 4, singular=True) if inside else Feature(end, end, 2 * size)
                )
        return features

    def _patch_features(self, axis: int) -> Iterator[Feature]:
        """A patch on an edge buckles and folds the plate close beneath itself."""
        for patch in (patch for load in self.problem.loads for patch in load.edge_patches):
            across = SIDES.index(patch.edge) // 2
            depth = self.problem.bounds.extents[across]
            if axis == across:
                place = self.problem.bounds.position(patch.edge)
                yield Feature(place, place, depth / (10 if self.problem.plastic else 3))
                # Each subpanel gets the force in the same way, concentrated on its nearer side.
                for low, high in pairwise(panel_lines(self.problem, axis)):
                    near = low if place <= low else high
                    yield Feature(near, near, max((high - low) / 3, abs(near - place) / 2))
            else:
                yield Feature(patch.centre - patch.length / 2, patch.centre + patch.length / 2, depth / 3)

    def cells(self, level: int) -> float:
        return float(self._grid.counts(0, level).sum() * self._grid.counts(1, level).sum())

    def plan(self, level: int) -> Plan:
        x, y = (self._grid.coordinates(axis, level) for axis in (0, 1))
        fixed, finer = self.problem.case.analysis.mesh_size, Grid.ratio**level
        cell = fixed or 1.25 * shortest_half_wave(self.problem) / finer
        return grid_plan(self.problem, x, y, cell, ceil(finer - 0.01))


class OutlinePlans:
    def __init__(self, case: Case) -> None:
        from fem.mesh.outline import family

        self._family = family(case)
        self.problem, self.warnings = self._family.problem, self._family.warnings

    def cells(self, level: int) -> float:
        return self._family.elements(level) / 2

    def plan(self, level: int) -> Plan:
        mesh = self._family.mesh(level)
        held = [*mesh.stiffeners, *(pairs for name, pairs in mesh.lines.items() if self._is_held(name))]
        if any(mesh.midside_offsets[edges].any() for edges in (mesh.outer_boundary, *map(mesh.find_edges, held))):
            raise Unsupported("plate.mesh", "the shell model takes curves only as the free edges of holes")
        cell = self.problem.case.analysis.mesh_size or sqrt(2) * shortest_half_wave(self.problem) / 2**level
        return triangle_plan(mesh, cell, 2**level)

    def _is_held(self, name: str) -> bool:
        return name.casefold() in (given.casefold() for given in self.problem.case.edges)
