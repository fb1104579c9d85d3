"""Warnings that only the answer can give: the structure has failed in a way that the user may not have meant."""

from itertools import islice
from math import dist

import numpy as np

from platemodel.arrays import Array
from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.notices import Notice, Remarks, notices
from platemodel.problem.base import BaseProblem
from platemodel.problem.column import column_notices
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem, has_in_plane
from platemodel.structure.bounds import SIDES, ends_of
from stiffplate.analyses.outcome import Findings
from stiffplate.standards.loads import compression

# The stress on an edge is at yield above this fraction of fy, and uneven if it varies by this fraction of its peak.
_AT_YIELD, _UNEVEN = 0.97, 0.1


def answer_notices(problem: Problem | MemberProblem, findings: Findings) -> list[Notice]:
    """Return what the way in which the structure failed says about its case."""
    if isinstance(problem, MemberProblem):
        ends = notices("supports", islice(_yielded_ends(problem, findings), 1))
        return [*_imperfection_notices(problem, findings), *ends]
    return [
        *_imperfection_notices(problem, findings),
        *notices("supports", (*_weak_ends(problem, findings), *islice(_yielded_edges(problem, findings), 1))),
        *_column_notices(problem, findings),
    ]


def _imperfection_notices(problem: BaseProblem, findings: Findings) -> list[Notice]:
    """Say so if a path has bifurcated, which it does only into a shape of which the imperfection has nothing."""
    if not problem.imperfect or not findings.bifurcations or findings.ultimate is None:
        return []
    first = findings.bifurcations[0].load_factor
    early = abs(first) <= (1 + problem.tolerance) * abs(findings.ultimate.load_factor)
    if early and problem.case.imperfection[0].shape != "standard":
        text = f"at load factor {first:.4g} the plate buckles into a shape that the imperfection lacks"
        cure = 'use shape = "mode", or a sine with the half-waves of the mode'
        if problem.case.member is not None:
            text, cure = text.replace("the plate", "the member"), 'add that mode, or use shape = "standard"'
        return notices("imperfection", [("imperfection", f"{text}, so a real one may be weaker; {cure}")])
    return []


def _weak_ends(problem: Problem, findings: Findings) -> Remarks:
    """The load enters every wall as the same stress, whatever its steel."""
    fy, yielding = problem.case.material.fy, findings.ultimate and findings.ultimate.yielding
    if not (problem.shell and fy and yielding and any(map(has_in_plane, problem.loads))):
        return
    places = {each.part: each.place[:2] for each in yielding}
    for rib in problem.ribs:
        if rib.fy and rib.fy < fy and rib.key in places:
            from_end = min(dist(places[rib.key], end) for end in (rib.start, rib.end))
            if from_end < max(strip.width for strip in rib.strips):
                text = "it yields most at its end, where the load enters it at the plate's stress despite its lower fy"
                yield rib.key, f"{text}; an end plate would share the load, and may raise the ultimate load much"


def _yields_unevenly(stresses: Array, fy: Array | float) -> bool:
    """Return whether the stresses on an edge or an end reach yield somewhere, and stay short of it elsewhere."""
    ratios = stresses / fy
    return bool(np.abs(ratios).max() > _AT_YIELD and np.ptp(ratios) > _UNEVEN * np.abs(ratios).max())


def _yielded_edges(problem: Problem, findings: Findings) -> Remarks:
    """On a free edge the applied stress stays linear, so in bending it cannot carry much more than first yield."""
    case, fy = problem.case, problem.case.material.fy
    if not (problem.plastic and fy and findings.ultimate):
        return
    for side in SIDES:
        in_plane = problem.in_plane[side].kind if case.panel.mesh is None else problem.edge(side).in_plane
        if in_plane != "free" or problem.edge(side).support == "symmetry":
            continue
        live, dead = (_edge_stresses(problem, load, side) for load in (case.load, case.dead_load))
        if _yields_unevenly(findings.ultimate.load_factor * live + dead, fy):
            text = "the stress on this free edge stays linear and reaches fy, so the edge itself may limit the load"
            yield f"edges.{side}.in_plane", f'{text}; with "straight" the section can go on towards its plastic moment'


def _yielded_ends(problem: MemberProblem, findings: Findings) -> Remarks:
    """The same holds for an end of a member that warps freely."""
    if not (problem.plastic and findings.ultimate):
        return
    places = np.vstack([flat.in_section(np.array([[0.0, 0.0], [flat.problem.b, 0.0]])) for flat in problem.flats])
    strengths = np.repeat([flat.fy or problem.case.material.fy or np.inf for flat in problem.flats], 2)
    for number, (side, end) in enumerate(zip(("left", "right"), problem.ends, strict=True)):
        if end.in_plane == "free" and end.support in ("simple", "free"):
            live, dead = (
                problem.section.stress(
                    places, each.axial_force, pair(each.moment_y)[number], pair(each.moment_z)[number]
                )
                for each in problem.loads
            )
            if _yields_unevenly(findings.ultimate.load_factor * live + dead, strengths):
                text = "the stress on this end stays linear and reaches fy, so the end itself may limit the load"
                yield (
                    f"member.{side}.in_plane",
                    f'{text}; with "rigid" the section can go on towards its plastic resistance',
                )


def _edge_stresses(problem: Problem, load: Load, side: str) -> Array:
    """The direct stress at the two ends of a side."""
    axis = int(side in ends_of(1))
    if axis == 0 and (load.axial_force or any(pair(load.moment))):
        load = problem.girder.as_stresses(load.model_copy(update={"moment": pair(load.moment)[side == "right"]}))
    return np.array(compression(load, axis))


def _column_notices(problem: Problem, findings: Findings) -> list[Notice]:
    if problem.geometric and (factor := findings.ultimate.load_factor if findings.ultimate else findings.load_factor):
        return column_notices(problem, factor)
    return column_notices(problem, findings.load_factors[0]) if findings.load_factors else []
