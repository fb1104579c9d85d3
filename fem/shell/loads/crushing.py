"""The cuts along which the loads on the ends and the bare sides of a shell's walls can crush them."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import get_args

import numpy as np

from fem.shell.cross_sections import CrossSection
from fem.shell.loads.member import end_stresses
from fem.shell.mesh.surface import SurfaceMesh
from fem.shell.numbering import Numbering
from platemodel.arrays import Array, Indices
from platemodel.loads.crushing import Cuts, across_corner
from platemodel.problem.member import MemberProblem
from platemodel.settings import LoadName

# Loads and thicknesses are read this fraction of a wall's size inside it, since they may jump on its outline.
_INSIDE = 1e-9


def end_cuts(
    mesh: SurfaceMesh, pairs: Indices, planes: Indices, tensions: Array, tips: Mapping[int, Array]
) -> Iterator[Cuts]:
    """Yield the cuts behind the end of some walls, which is free to warp.

    Args:
        mesh: That of the shell.
        pairs: (k, 2): the edges of the end.
        planes: (k,): the plane of each.
        tensions: (k, 2 ends, 2 loads): the direct stress on them.
        tips: The vertices at which the end meets a wall's bare side and is free to distort, with each load's tension
            on that side.
    """
    for plane in np.unique(planes):
        own = planes == plane
        yield Cuts(tensions[own].reshape(-1, 2, 1) * (1, 0), mesh.points[pairs[own].ravel()], mesh.planes[plane].fy)
    for edge, end in zip(*np.nonzero(np.isin(pairs, list(tips))), strict=True):
        on_legs = np.array([np.outer(tips[pairs[edge, end]], (0, 1)), np.outer(tensions[edge, end], (1, 0))])
        yield across_corner(-np.eye(2), on_legs, mesh.points[pairs[edge, end]], mesh.planes[planes[edge]].fy)


def loose_ends(pairs: Indices) -> Indices:
    """Return the vertices that only one of these edges has."""
    return np.flatnonzero(np.bincount(pairs.ravel()) == 1)


def member_cuts(problem: MemberProblem, numbering: Numbering) -> Iterator[Cuts]:
    """Yield the cuts at the ends that warp freely, and under line loads on a wall's bare side."""
    mesh = numbering.mesh
    for end, held in enumerate(problem.end_conditions):
        section = CrossSection.at(numbering, end * problem.a)
        near = [each for each in problem.case.supports if each.x is None or abs(each.x - section.x) <= problem.t]
        if held.warping != "free" or any("x" in each.hold for each in near):
            continue
        loads = [end_stresses(problem, section, name, end) for name in get_args(LoadName)]
        tips = {}
        if not (held.keeps_shape or any(abs(x - section.x) <= problem.t for x in problem.member.diaphragms)):
            x = np.clip(end, _INSIDE, 1 - _INSIDE) * problem.a
            for vertex in np.setdiff1d(loose_ends(section.pairs), [vertex for _, vertex in section.beams]).tolist():
                tips[vertex] = _tension_on_side(problem, x, mesh.points[vertex, 1:])
        planes = mesh.plane_of[section.facets]
        yield from end_cuts(mesh, section.pairs, planes, np.stack(loads, axis=2), tips)
    lines = [line for load in problem.loads for line in load.line_loads]
    stations = np.unique([line.x or (0.0, problem.a) for line in lines])
    for at in {line.at for line in lines}:
        fy = problem.flats[problem.lines.locate("", at)[0]].fy
        for x in map(np.mean, pairwise(stations)):
            yield Cuts(np.outer(_tension_on_side(problem, float(x), at), (1, 0))[None], np.array([[x, *at]]), fy)


def _tension_on_side(problem: MemberProblem, x: float, at: Array | tuple[float, float]) -> Array:
    """Return each load's tension from its line loads at a place. It is zero unless that is on a wall's bare side."""
    tensions = np.zeros(2)
    for number, load in enumerate(problem.loads):
        for line in load.line_loads:
            (first, last), place = line.x or (0.0, problem.a), problem.lines.locate("", line.at)
            flat, y = problem.flats[place[0]], place[1]
            plate, inside = flat.problem, np.array([x, min(y, (1 - _INSIDE) * flat.problem.b)])
            is_here = first < x < last and np.linalg.norm(np.subtract(line.at, at)) <= plate.t / 2
            if is_here and _is_bare(problem, place):
                outward = flat.axes[1, 1:] * (1 if y else -1)
                tensions[number] += outward @ line.force / (last - first) / plate.strakes.thickness(inside)
    return tensions


def _is_bare(problem: MemberProblem, place: tuple[int, float]) -> bool:
    """Return whether the y of a flat is that of a side with no weld, stiffener or support to relieve it."""
    flat, y = problem.flats[place[0]], place[1]
    stiffened = any(beam.axis == 0 and abs(beam.position - y) <= flat.problem.t for beam in flat.problem.beams)
    supported = any(each.at is None or problem.lines.locate("", each.at) == place for each in problem.case.supports)
    return not (0 < y < flat.problem.b or y in flat.welds or stiffened or supported)
