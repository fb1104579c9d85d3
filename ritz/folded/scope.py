"""What the series for folded plates cannot represent."""

from collections.abc import Iterator, Sequence

import numpy as np

from platemodel.case.key_types import pair
from platemodel.errors import Unsupported
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from ritz.folded.section import CrossSection, Prismatic, Restraint

_LOADS = "load", "dead_load"
# A support takes no load if the movement along it is below this fraction of the whole movement.
_IDLE = 1e-4

Refusals = Iterator[tuple[str, str]]
"""The key of each thing that cannot be represented, and its name."""


def refuse(refusals: Refusals, cure: str) -> None:
    """Raise `Unsupported` for the first of the refusals, if there is one."""
    for key, what in refusals:
        raise Unsupported(key, f"the series for folded plates cannot represent {what}; {cure}")


def of_the_section(problem: Prismatic) -> Refusals:
    """Yield what keeps the structure from being a prism of flat walls, and the loads that have no place in a series."""
    case = problem.case
    for flat in problem.flats:
        plate = flat.problem
        if plate.case.panel.holes:
            yield f"{flat.key}.holes", "holes"
        if plate.case.panel.rigidities is not None:
            yield f"{flat.key}.rigidities", "an orthotropic plate"
        if plate.strakes.changes_along(0):
            yield f"{flat.key}.strakes", "a strake that stops short of an end"
        for number, beam in enumerate(plate.beams):
            if beam.axis != 0:
                yield beam.key, "a stiffener that runs across, slopes or stops short of an end"
            if all(rib.beam != number for rib in plate.ribs):
                yield beam.key, "a tube, or a stiffener that is given by numbers"
    if case.residual_stress is not None:
        yield "residual_stress", "residual stress"
    for number, support in enumerate(case.supports):
        if "x" in support.hold:
            yield f"supports.{number}.hold", "a support along x"
    yield from _of_a_member(problem) if isinstance(problem, MemberProblem) else _of_a_plate(problem)


def _of_a_member(problem: MemberProblem) -> Refusals:
    for number, wall in enumerate(problem.member.walls):
        if wall.residual_stress:
            yield f"member.walls.{number}.residual_stress", "residual stress"
    for name, load in zip(_LOADS, problem.loads, strict=True):
        yield from ((f"{name}.{key}", "pressure") for key in ("wall_pressures", "patches") if getattr(load, key))


def _of_a_plate(problem: Problem) -> Refusals:
    for side in ("bottom", "top"):
        edge = problem.edge(side)
        if edge.support == "symmetry":
            yield f"edges.{side}", "a line of symmetry"
        if edge.in_plane != "free":
            yield f"edges.{side}.in_plane", f"an edge that is {edge.in_plane} in the plane"
    for name, load in zip(_LOADS, problem.loads, strict=True):
        if any(pair(load.compression_y)):
            yield f"{name}.compression_y", "stress across the plate"
        if load.edge_patches:
            yield f"{name}.edge_patches", "edge patches"


def of_the_length(problem: Prismatic) -> Refusals:
    """Yield the analyses, ends and supports across the section that sines along x cannot give."""
    case, analysis = problem.case, problem.case.analysis
    if analysis.type != "LBA":
        yield "analysis.type", f"{analysis.type}, but only LBA"
    if analysis.terms is not None or analysis.basis != "polynomial":
        yield f"analysis.{'basis' if analysis.terms is None else 'terms'}", "a truncation or a basis of a flat plate"
    member = isinstance(problem, MemberProblem)
    for side in ("left", "right"):
        key, end = (f"member.{side}", getattr(case.member, side)) if member else (f"edges.{side}", case.edge(side))
        if end.support != "simple":
            yield key, f"a {end.support} end"
        if end.in_plane != "free":
            yield f"{key}.in_plane", f"an end that is {end.in_plane} in the plane"
        if not member and end.rotational_spring:
            yield f"{key}.rotational_spring", "a spring on an end"
    for number, support in enumerate(case.supports):
        if support.x is not None and support.at is None and (member or support.spring):
            yield (
                f"supports.{number}",
                "a support of a member's whole section" if member else "a frame that is a spring",
            )


def of_the_supports(problem: Prismatic, section: CrossSection, restraints: Sequence[Restraint]) -> Refusals:
    """Yield the supports that would take a part of the loads on a member's ends, and so change their stress."""
    if not isinstance(problem, MemberProblem):
        return
    for name, load in zip(_LOADS, problem.loads, strict=True):
        if load.torque and len(section.ends) < len(section.nodes):
            yield f"{name}.torque", "a torque on an open section"
        moments = zip(pair(load.moment_y), pair(load.moment_z), strict=True)
        curvatures = np.array([problem.section.stress_gradient(*end) for end in moments])
        for each in restraints:
            axis = each.dof - 1
            if load.torque:
                yield each.key, "a support on a member under torque"
            if each.span is not None and not 0 < each.span[0] <= each.span[1] < problem.a:
                yield each.key, "a support at a point of an end"
            if each.span is not None and not np.ptp(each.span) and load.line_loads and problem.can_rock(each.span[0]):
                yield each.key, "a bearing on which a diaphragm can rock"
            if np.abs(curvatures[:, axis]).max() > _IDLE * np.abs(curvatures).max():
                yield each.key, "a support that resists the bending under the moments on the ends"
            swells = problem.case.material.nu and (load.axial_force or curvatures.any())
            arm = (section.nodes[each.node] - problem.section.centroid)[axis]
            if each.span is None and swells and abs(arm) > _IDLE * section.depth:
                yield each.key, "a support along a line that resists Poisson's strain"


def of_the_stress(problem: Prismatic) -> Refusals:
    """Yield the loads whose stress varies along x, which an endless wave cannot have."""
    for name, load in zip(_LOADS, (problem.case.load, problem.case.dead_load), strict=True):
        if load.line_loads:
            yield f"{name}.line_loads", "line loads in waves of one length"
        for key in ("moment", "moment_y", "moment_z"):
            if np.ptp(pair(getattr(load, key))):
                yield f"{name}.{key}", "a moment that varies in waves of one length"
