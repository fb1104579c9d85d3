"""The mass of a structure as it is modelled: each wall has the width of its centre line, and welds do not count."""

from math import dist, pi, prod

import numpy as np

from platemodel.case.layout import Outline
from platemodel.case.schema import Case
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.results.fields import Fields
from stiffplate.result import Result


def mass(case: Case, result: Result) -> float:
    """Return the mass of a plate, a girder or a member with its stiffeners. Only a mesh needs the case's result."""
    if case.plate is not None and case.plate.mesh is not None:
        from fem.mesh.outline import family

        assert result.fields is not None
        return case.material.density * _meshed_volume(family(case).problem, result.fields)
    parts = [flat.problem for flat in MemberProblem(case).flats] if case.member else [Problem.rectangle(case)]
    return case.material.density * sum(_sheet_volume(part) + _stiffeners_volume(part) for part in parts)


def _meshed_volume(problem: Problem, fields: Fields) -> float:
    """Return that of a plate from a mesh file, summed over the triangles on which its result was sampled."""
    corners = fields.points[fields.triangles]
    areas = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 2
    volume = float(areas @ problem.strakes.thickness(corners.mean(axis=1))) + _stiffeners_volume(problem)
    for beam in problem.beams:
        if beam.line is not None:
            points = fields.stiffener_points[np.isin(fields.stiffener_index, beam.numbers)]
            volume += beam.section.area * float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())
    return volume


def _sheet_volume(problem: Problem) -> float:
    """Return that of a rectangle, less its holes. A hole takes the thickness at its centre."""
    x, y = (np.unique([0.0, *problem.strakes.jumps(axis), size]) for axis, size in enumerate((problem.a, problem.b)))
    middles = np.stack(np.meshgrid((x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2, indexing="ij"), axis=-1)
    volume = np.diff(x) @ problem.strakes.thickness(middles) @ np.diff(y)
    for hole in map(Outline.of, problem.case.panel.holes):
        area = prod(hole.core) + 2 * hole.radius * sum(hole.core) + pi * hole.radius**2
        volume -= area * problem.strakes.thickness(np.array(hole.centre))
    return float(volume)


def _stiffeners_volume(problem: Problem) -> float:
    """Return that of the flanges, and of the stiffeners that are placed by coordinates."""
    flanges = sum(rib.area * rib.length for rib in problem.ribs if rib.beam is None)
    return flanges + sum(
        beam.section.area * dist(beam.start, beam.end) for beam in problem.beams if beam.start and beam.end
    )
