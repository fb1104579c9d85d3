"""The meshes of a `[plate]` for the shell model: a grid of rectangles, or the triangles of an outline."""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil, sqrt

import numpy as np

from fem.mesh.grading import RATIO, Feature
from fem.mesh.grid import Grid, Resolution
from fem.mesh.triangulation import Mesh
from fem.mesh.waves import buckling_zones, panel_lines, shortest_half_wave
from fem.shell.mesh.grids import local_features, mesh_on_grid, rib_span, stiffener_lines
from fem.shell.mesh.surface import NO_CORNER, FlatMesh, GridLines, RibDivision
from platemodel.case.schema import Case
from platemodel.errors import Unsupported
from platemodel.problem.plate import Flat, Problem, has_transverse
from platemodel.structure.bounds import SIDES
from platemodel.structure.ribs import Rib

# The cells to a half-wave: the first of these that gives the plate enough of them.
_DENSITIES, _FEWEST_CELLS, _FEWEST_NONLINEAR_CELLS = (1.0, 1.4, 2.0, 2.8), 8, 20
# A wall may buckle if it would, hinged along its folds, within this many times the stress that it reaches.
_NEAR_CRITICAL = 1.5
# The most that clamping raises the critical stress of a wall between two folds, and of an outstand.
_CLAMPED = {False: 1.75, True: 3.0}
# A web yields and folds within a few thicknesses of a patch, so the grid has lines at these many.
_CRIPPLING = (2.5, 9.0)


def plate_meshes(case: Case, shortest: float = 0.0) -> "GridMeshes | OutlineMeshes":
    """Return the meshes of a plate. One that has `[[supports]]` needs the lines of a grid for them."""
    if case.panel.mesh is None:
        problem = Problem.rectangle(case)
        if case.supports or not (case.panel.holes or any(beam.slopes for beam in problem.beams)):
            return GridMeshes(problem, shortest)
    return OutlineMeshes(case)


def triangle_mesh(flat: Flat, mesh: Mesh, division: RibDivision) -> FlatMesh:
    """Return the mesh of a flat whose facets are these triangles."""
    cells = np.pad(mesh.triangles, ((0, 0), (0, 1)), constant_values=NO_CORNER)
    return FlatMesh(flat, mesh, cells, np.arange(len(cells)), None, division)


def _wall_waves(problem: Problem) -> Iterator[tuple[Rib, float]]:
    """Yield each rib that has a wall which may buckle, with that wall's half-wave."""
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


class GridMeshes:
    """Ever finer grids on a rectangle, on which no buckle along x is expected below the half-wave `shortest`."""

    warnings = ()

    def __init__(self, problem: Problem, shortest: float) -> None:
        self.problem, self._shortest = problem, shortest
        lines, features = self._lines(), self._features()
        # A small model costs little, and yields or buckles in ways that its few waves do not tell.
        for density in _DENSITIES:
            resolution = Resolution(density, even=False, hinge_strip=2.0)
            self._grid = Grid(problem, resolution, lines, features, shortest=shortest)
            if self.cells(0) >= (_FEWEST_NONLINEAR_CELLS if problem.nonlinear else _FEWEST_CELLS):
                break

    def _lines(self) -> list[list[float]]:
        """Return the x and the y of the lines that the stiffeners need, and of those beneath patches."""
        problem = self.problem
        lines = stiffener_lines(problem)
        patches = (patch for load in problem.loads for patch in load.edge_patches)
        for patch in patches if problem.plastic and problem.case.analysis.mesh_size is None else ():
            across, far = divmod(SIDES.index(patch.edge), 2)
            depths = [size * problem.t for size in _CRIPPLING if size * problem.t < problem.bounds.extents[across] / 6]
            lines[across] += [problem.bounds.position(patch.edge) + (-depth if far else depth) for depth in depths]
        return lines

    def _features(self) -> list[list[Feature]]:
        problem, features = self.problem, [list(self._patch_features(axis)) for axis in (0, 1)]
        for rib, wave in _wall_waves(problem):
            axis = rib.axis or 0
            features[axis].append(Feature(*rib_span(rib), wave if axis else max(wave, self._shortest)))
        return [[*along, *local_features(problem, axis)] for axis, along in enumerate(features)]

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

    def flats(self, level: int) -> list[FlatMesh]:
        x, y = (self._grid.coordinates(axis, level) for axis in (0, 1))
        fixed, finer = self.problem.case.analysis.mesh_size, RATIO**level
        division = RibDivision(fixed or 1.25 * shortest_half_wave(self.problem) / finer, ceil(finer - 0.01))
        lines = GridLines(x, y, (self._grid.panels[0], self._grid.panels[1]))
        return [mesh_on_grid(self.problem.flats[0], lines, division)]


class OutlineMeshes:
    """Ever finer triangulations of a mesh file, or of a rectangle with holes or sloping stiffeners."""

    def __init__(self, case: Case) -> None:
        from fem.mesh.outline import family

        self._family = family(case)
        self.problem, self.warnings = self._family.problem, self._family.warnings

    def cells(self, level: int) -> float:
        return self._family.elements(level) / 2

    def flats(self, level: int) -> list[FlatMesh]:
        mesh = self._family.mesh(level)
        held = [*mesh.stiffeners, *(pairs for name, pairs in mesh.lines.items() if self._is_held(name))]
        if any(mesh.midside_offsets[edges].any() for edges in (mesh.outer_boundary, *map(mesh.find_edges, held))):
            raise Unsupported("plate.mesh", "the shell model takes curves only as the free edges of holes")
        cell = self.problem.case.analysis.mesh_size or sqrt(2) * shortest_half_wave(self.problem) / 2**level
        return [triangle_mesh(self.problem.flats[0], mesh, RibDivision(cell, 2**level))]

    def _is_held(self, name: str) -> bool:
        return name.casefold() in (given.casefold() for given in self.problem.case.edges)
