"""The cuts along which the loads on the ends and the tips of a shell's walls can crush them."""

from collections.abc import Iterator, Sequence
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


def end_cuts(
    mesh: SurfaceMesh, pairs: Indices, planes: Indices, stresses: Array, tips: Indices | Sequence[int]
) -> Iterator[Cuts]:
    """Yield the cuts behind the end of some walls, which is free to warp.

    Args:
        mesh: That of the shell.
        pairs: (k, 2): the edges of the end.
        planes: (k,): the plane of each.
        stresses: (k, 2 ends, 2 loads): the direct stress on them.
        tips: The vertices at which the end meets a wall's free side, and is itself free to distort.
    """
    tractions = stresses[..., None] * (1.0, 0.0)
    for plane in np.unique(planes):
        own = planes == plane
        yield Cuts(tractions[own].reshape(-1, 2, 2), mesh.points[pairs[own].ravel()], mesh.planes[plane].fy)
    for edge, end in zip(*np.nonzero(np.isin(pairs, tips)), strict=True):
        on_legs = np.array([np.zeros((2, 2)), tractions[edge, end]])
        yield across_corner(np.eye(2), on_legs, mesh.points[pairs[edge, end]], mesh.planes[planes[edge]].fy)


def loose_ends(pairs: Indices) -> Indices:
    """Return the vertices that only one of these edges has."""
    return np.flatnonzero(np.bincount(pairs.ravel()) == 1)


def member_cuts(problem: MemberProblem, numbering: Numbering) -> Iterator[Cuts]:
    """Yield the cuts at the ends that warp freely, and under line loads on a wall's bare side."""
    mesh = numbering.mesh
    for end, held in enumerate(problem.end_conditions):
        section = CrossSection.at(numbering, end * problem.a)
        if held.warping == "free" and not _is_supported(problem, section):
            loads = [end_stresses(problem, section, name, end) for name in get_args(LoadName)]
            keeps_shape = held.keeps_shape or any(abs(x - section.x) <= problem.t for x in problem.member.diaphragms)
            tips = np.setdiff1d(loose_ends(section.pairs), [vertex for _, vertex in section.beams])
            planes = mesh.plane_of[section.facets]
            yield from end_cuts(mesh, section.pairs, planes, np.stack(loads, axis=2), () if keeps_shape else tips)
    yield from _under_line_loads(problem)


def _is_supported(problem: MemberProblem, section: CrossSection) -> bool:
    """Return whether `[[supports]]` may take the stress on an end straight from it."""
    return any(
        "x" in each.hold and (each.x is None or abs(each.x - section.x) <= problem.t) for each in problem.case.supports
    )


def _under_line_loads(problem: MemberProblem) -> Iterator[Cuts]:
    lines = [(number, line) for number, load in enumerate(problem.loads) for line in load.line_loads]
    places = [problem.lines.locate("", line.at) for _, line in lines]
    supported = [problem.lines.locate("", each.at) for each in problem.case.supports if each.at is not None]
    for number, y in set(places).difference(supported):
        flat = problem.flats[number]
        plate = flat.problem
        stiffened = any(beam.axis == 0 and abs(beam.position - y) <= plate.t for beam in plate.beams)
        if 0 < y < plate.b or y in flat.welds or stiffened:
            continue
        here = [
            (load, line.force, line.x or (0.0, problem.a))
            for (load, line), place in zip(lines, places, strict=True)
            if place == (number, y)
        ]
        for low, high in pairwise(np.unique([span for *_, span in here])):
            middle, stresses = np.array([(low + high) / 2, min(y, (1 - 1e-9) * plate.b)]), np.zeros((1, 2, 2))
            for load, force, (first, last) in here:
                if first < middle[0] < last:
                    stresses[0, load, 0] += flat.axes[1, 1:] @ force / (last - first) / plate.strakes.thickness(middle)
            yield Cuts(stresses, flat.in_space(middle[None]), flat.fy)
