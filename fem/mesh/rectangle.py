"""Triangulations of a rectangle on its grid."""

from math import inf

import numpy as np

from fem.elements.registry import ELEMENTS
from fem.mesh.grid import Grid, Resolution
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices
from platemodel.problem.plate import Problem, has_in_plane
from platemodel.structure.beams import Beam
from platemodel.structure.bounds import SIDES, Point


def grid_cells(x: Array, y: Array) -> tuple[Array, Indices]:
    """Return a grid's vertices, and the four corners of each cell, anticlockwise from the lowest."""
    number = np.arange(len(x) * len(y)).reshape(len(x), len(y))
    points = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2)
    cells = np.stack([number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:]], axis=-1).reshape(-1, 4)
    return points, cells


def grid_mesh(problem: Problem, x: Array, y: Array, points: Array, triangles: Indices) -> Mesh:
    """Return a mesh with the sides and the stiffeners on their grid lines. `points` starts as in `grid_cells`."""

    def line(start: Point, end: Point) -> Indices:
        first, last = (np.array([np.abs(x - at[0]).argmin(), np.abs(y - at[1]).argmin()]) for at in (start, end))
        places = first + np.arange(np.abs(last - first).max() + 1)[:, None] * np.sign(last - first)
        vertices = places @ [len(y), 1]
        return np.column_stack([vertices[:-1], vertices[1:]])

    def welds(beam: Beam) -> Indices:
        # One root of a trapezoid on a line of symmetry lies beyond that line.
        inside = (ends for ends in beam.root_lines() if all(map(problem.bounds.holds, ends)))
        return np.vstack([line(*ends) for ends in inside])

    sides = {side: line(*problem.bounds.side_ends(side)) for side in SIDES}
    return Mesh(points, triangles, sides, tuple(map(welds, problem.beams)))


def _collapses_in_bending(problem: Problem) -> bool:
    """Return whether the ultimate load is sought under transverse load alone, so that hinges decide it."""
    to_collapse = problem.targets == (inf,) and problem.case.analysis.mesh_size is None
    return to_collapse and not has_in_plane(problem.case.load)


class RectangleFamily:
    """The `MeshFamily` of a plain rectangle, whose triangles split the cells of a graded grid."""

    ratio = Grid.ratio
    warnings = ()

    def __init__(self, problem: Problem) -> None:
        self.problem, element = problem, ELEMENTS[problem.case.analysis.method]
        resolution = Resolution(element.cells_per_half_wave, element.needs_even_divisions, element.in_plane_degree / 2)
        self._grid = Grid(problem, resolution, hinged=_collapses_in_bending(problem))

    def elements(self, level: int) -> float:
        return 2 * float(self._grid.counts(0, level).sum() * self._grid.counts(1, level).sum())

    def _axis(self, axis: int, level: int) -> tuple[Array, Array]:
        """Return the grid lines, and each cell's half of its sub-panel: +1 first, -1 second, 0 in between."""
        lines = self._grid.coordinates(axis, level)
        borders = np.abs(lines - self._grid.panels[axis][:, None]).argmin(axis=1)
        return lines, np.concatenate([np.sign(n - 1 - 2 * np.arange(n)) for n in np.diff(borders)])

    def mesh(self, level: int) -> Mesh:
        (x, half_x), (y, half_y) = self._axis(0, level), self._axis(1, level)
        points, cells = grid_cells(x, y)
        # Diagonals run into the corners of each sub-panel, where the twist must be able to jump. Cells on a centre
        # line get both, so that the mesh keeps the plate's symmetry.
        slant = np.outer(half_x, half_y).ravel()
        crossed = np.column_stack([cells[slant == 0], len(points) + np.arange(np.count_nonzero(slant == 0))])
        triangles = [
            cells[slant > 0][:, [[0, 1, 2], [0, 2, 3]]],
            cells[slant < 0][:, [[0, 1, 3], [1, 2, 3]]],
            crossed[:, [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]]],
        ]
        points = np.vstack([points, points[crossed[:, :4]].mean(axis=1)])
        return grid_mesh(self.problem, x, y, points, np.vstack([part.reshape(-1, 3) for part in triangles]))
