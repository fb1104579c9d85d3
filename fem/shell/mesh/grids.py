"""The mesh of a rectangular flat on given grid lines, and the lines that its own stiffeners and holes need."""

from collections.abc import Iterator

import numpy as np

from fem.mesh.grading import Feature
from fem.mesh.rectangle import grid_cells, grid_mesh
from fem.shell.mesh.surface import FlatMesh, GridLines, RibDivision
from platemodel.case.layout import Outline
from platemodel.problem.plate import Flat, Problem
from platemodel.structure.ribs import Rib, Strip


def mesh_on_grid(flat: Flat, lines: GridLines, division: RibDivision) -> FlatMesh:
    """Return a mesh of rectangles, in which triangles replace those round each hole and each sloping stiffener."""
    problem, (points, cells) = flat.problem, grid_cells(lines.x, lines.y)
    if problem.case.panel.holes or any(beam.slopes for beam in problem.beams):
        from fem.shell.mesh.openings import with_openings

        return with_openings(flat, lines, division)
    mesh = grid_mesh(problem, lines.x, lines.y, points, cells[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3))
    return FlatMesh(flat, mesh, cells, np.arange(2 * len(cells)) // 2, lines, division)


def is_crossed(problem: Problem, rib: Rib, strip: Strip) -> bool:
    """Return whether the web of a rib in the other direction reaches a strip that is parallel to the flat."""
    level = strip.start[1]
    others = (other for other in problem.ribs if other.axis != rib.axis)
    return any(each.end[1] / level > 0.997 for other in others for each in other.strips)


def rib_span(rib: Rib) -> tuple[float, float]:
    """Return the least and the greatest coordinate of a rib along its own axis."""
    ends = rib.start[rib.axis or 0], rib.end[rib.axis or 0]
    return min(ends), max(ends)


def stiffener_lines(problem: Problem) -> list[list[float]]:
    """Return the x and the y of the lines through the ends of stiffeners, and where a flange meets a crossing web."""
    ends = [end for beam in problem.beams for line in beam.root_lines() for end in line]
    lines = [[end[axis] for end in ends] for axis in (0, 1)]
    for rib in problem.ribs:
        across = 1 - (rib.axis or 0)
        for strip, pattern in zip(rib.strips, problem.rib_residuals(rib), strict=True):
            if strip.outstand and not strip.is_web and is_crossed(problem, rib, strip):
                inner = [] if pattern is None else [each for each in pattern.jumps(1) if 0 < each < strip.width]
                offsets = np.interp([*inner, strip.width], (0, strip.width), (strip.start[0], strip.end[0]))
                lines[across] += list(rib.start[across] + offsets * rib.across[across])
    return lines


def local_features(problem: Problem, axis: int) -> Iterator[Feature]:
    """Yield the places along an axis where the ends of ribs and the holes need small cells."""
    for rib in problem.ribs:
        size = max(strip.width for strip in rib.strips)
        for end in rib_span(rib) if (rib.axis or 0) == axis else ():
            # What holds a section at its end fades within about its own size. A free end is a notch.
            inside = 1e-3 < end / problem.bounds.extents[axis] < 0.999
            yield Feature(end, end, size / 4, singular=True) if inside else Feature(end, end, 2 * size)
    for hole in map(Outline.of, problem.case.panel.holes):
        (low, high), (first, last) = hole.span(axis), hole.span(1 - axis)
        ligament = min(first, problem.bounds.extents[1 - axis] - last)
        yield Feature(low, high, min((high - low) / 2, max(4 * ligament, (high - low) / 6)))
