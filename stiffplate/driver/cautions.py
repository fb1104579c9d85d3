"""Warnings that only the answer can give: the structure has failed in a way that the user may not have meant."""

from math import dist

import numpy as np

from platemodel.arrays import Array
from platemodel.case.tables import Load, pair
from platemodel.model.bounds import SIDES, ends_of
from platemodel.model.column import column_warnings
from platemodel.model.problem import Problem, has_in_plane
from stiffplate.analyses.outcome import Findings, Outcome
from stiffplate.standards.loads import compression

# The stress on an edge is at yield above this fraction of fy, and uneven if it varies by this fraction of its peak.
_AT_YIELD, _UNEVEN = 0.97, 0.1


def answer_warnings(problem: Problem, outcome: Outcome, findings: Findings) -> list[str]:
    kinds = _missed_modes, _weak_ends, _yielded_edges, _column_warnings
    passed = _passed_bifurcation(problem, outcome.near_bifurcation, findings)
    return passed + [warning for kind in kinds for warning in kind(problem, findings)]


def _passed_bifurcation(problem: Problem, near: float | None, findings: Findings) -> list[str]:
    """A yielded plate leaves its branch gradually, so a path can pass a bifurcation on stable states alone."""
    ultimate = findings.ultimate
    if near is None or not findings.path or (ultimate and ultimate.criterion == "bifurcation"):
        return []
    reached = abs(ultimate.load_factor) if ultimate else max(abs(point.load_factor) for point in findings.path)
    if abs(near) >= (1 - problem.tolerance) * reached:
        return []
    return [
        f"near load factor {near:.3g} the yielded plate can branch into another shape, and the path goes"
        f" {reached / abs(near) - 1:.1%} higher. That part depends on slight unevenness, which the error estimate does"
        " not cover; by ENV 1993-1-7 5.4.2(4) the lower load would be the ultimate one"
    ]


def _missed_modes(problem: Problem, findings: Findings) -> list[str]:
    """A path bifurcates only into a shape of which the imperfection has nothing."""
    if not problem.imperfect or not findings.bifurcations or findings.ultimate is None:
        return []
    if problem.case.imperfection[0].shape == "standard":
        return []
    first = findings.bifurcations[0].load_factor
    if abs(first) > (1 + problem.tolerance) * abs(findings.ultimate.load_factor):
        return []
    return [
        f"imperfection: at load factor {first:.4g} the plate buckles into a shape that the imperfection lacks, so the"
        ' ultimate load may be far from a real plate\'s; use shape = "mode", or a sine with the half-waves of the mode'
    ]


def _weak_ends(problem: Problem, findings: Findings) -> list[str]:
    """The load enters every wall as the same stress, whatever its steel."""
    fy, yielding = problem.case.material.fy, findings.ultimate and findings.ultimate.yielding
    if not (problem.shell and fy and yielding and any(map(has_in_plane, problem.loads))):
        return []
    places, warnings = {each.part: each.place[:2] for each in yielding}, []
    for member in problem.members:
        if member.fy and member.fy < fy and member.key in places:
            from_end = min(dist(places[member.key], end) for end in (member.start, member.end))
            if from_end < max(strip.width for strip in member.strips):
                warnings.append(
                    f"{member.key}: it yields most at its end, where the load enters it at the plate's stress despite"
                    " its lower fy; an end plate would share the load, and the ultimate load may then be much higher"
                )
    return warnings


def _yielded_edges(problem: Problem, findings: Findings) -> list[str]:
    """On a free edge the applied stress stays linear, so in bending it cannot carry much more than first yield."""
    case, fy = problem.case, problem.case.material.fy
    if not (problem.plastic and fy and findings.ultimate):
        return []
    warnings = []
    for side in SIDES:
        in_plane = problem.in_plane[side].kind if case.plate.mesh is None else problem.edge(side).in_plane
        if in_plane != "free" or problem.edge(side).support == "symmetry":
            continue
        live, dead = (_edge_stresses(problem, load, side) for load in (case.load, case.dead_load))
        stresses = findings.ultimate.load_factor * live + dead
        peak = np.abs(stresses).max()
        if peak > _AT_YIELD * fy and np.ptp(stresses) > _UNEVEN * peak:
            warnings.append(
                f"edges.{side}.in_plane: the stress on this free edge stays linear and reaches fy, so the edge itself"
                ' may limit the load; with "straight" the section can go on towards its plastic moment'
            )
    return warnings[:1]


def _edge_stresses(problem: Problem, load: Load, side: str) -> Array:
    """The direct stress at the two ends of a side."""
    axis = int(side in ends_of(1))
    if axis == 0 and (load.axial_force or any(pair(load.moment))):
        load = problem.girder.as_stresses(load.model_copy(update={"moment": pair(load.moment)[side == "right"]}))
    return np.array(compression(load, axis))


def _column_warnings(problem: Problem, findings: Findings) -> list[str]:
    if problem.geometric and (factor := findings.ultimate.load_factor if findings.ultimate else findings.load_factor):
        return column_warnings(problem, factor)
    return column_warnings(problem, findings.load_factors[0]) if findings.load_factors else []
