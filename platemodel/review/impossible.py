"""Refuses valid cases that describe nothing that could be built or was meant, before they are solved.

A case's own rules do not refuse them, so that a result which an earlier version stored with one still opens.
"""

from itertools import combinations, pairwise, product

import numpy as np

from platemodel.arrays import Array, left_of
from platemodel.case.key_types import pair
from platemodel.case.rules import require_supports
from platemodel.case.schema import Case
from platemodel.errors import CaseError, Unbuildable
from platemodel.problem.plate import Problem
from platemodel.structure.bounds import OUTWARD, SIDES
from platemodel.structure.ribs import Rib, Strip

_TUBE_SIDES = 16


def require_possible(case: Case) -> None:
    """Raise `CaseError` for supports or loads that contradict each other."""
    case.require_one_load()
    if case.flanges:
        try:
            require_supports({side: case.edge(side) for side in SIDES}, case)
        except CaseError as error:
            raise CaseError(error.key, f"{error.cause}. Beside a flange, an edge is free by default") from None
    loads = {"load": case.load, "dead_load": case.dead_load}
    for (name, load), (other_name, other) in product(loads.items(), repeat=2):
        left, right = pair(other.moment)
        if load.shear * (right - left) > 0:
            raise CaseError(
                f"{name}.shear",
                f"it acts against the shear force that the gradient of {other_name}.moment brings, so the two would"
                " cancel. The moments at the ends already give the whole shear force; leave shear out",
            )


def require_buildable(problem: Problem) -> None:
    """Raise `Unbuildable` for a section that stands off the plate, or runs through another that is parallel to it."""
    if not problem.case.flanges and not any(given.section for given in problem.case.stiffeners):
        return
    ribs, slack = [*problem.ribs, *_tubes(problem)], 0.01 * problem.t
    for rib in ribs:
        ends = np.array([rib.start, rib.end])
        welds = (ends[:, None] + np.outer(rib.roots, rib.across)).reshape(-1, 2)
        if rib.shape == "trapezoid" and not all(problem.bounds.holds((x, y)) for x, y in welds.tolist()):
            raise Unbuildable(rib.key, "a weld of the trapezoid lies off the plate")
        tips = ends[:, None] + np.outer([strip.end[0] for strip in rib.strips], rib.across)
        for side in problem.bounds.mirrors:
            beyond = (tips - problem.bounds.side_ends(side)[0]) @ OUTWARD[side]
            if rib.shape != "tube" and abs(rib.along @ OUTWARD[side]) < 1e-6 and beyond.max() > slack:
                raise Unbuildable(rib.key, f"it reaches across the {side} line of symmetry, into its own image")
    outlines = {rib: _outlines(rib) for rib in ribs}
    reach = {rib: float(np.abs(corners[..., 0]).max()) for rib, corners in outlines.items()}
    for first, second in combinations(ribs, 2):
        along, across = first.coordinates(np.array([second.start, second.end]))
        if abs(across[0]) > reach[first] + reach[second] or np.ptp(across) > problem.t / 2:
            continue
        if min(along.max(), first.length) - max(along.min(), 0) <= problem.t:
            continue
        placed = outlines[second] * [first.across @ second.across, 1] + [across.mean(), 0]
        if any(_overlap(one, other) > slack for one in outlines[first] for other in placed):
            stiffener, other = (first, second) if second.beam is None else (second, first)
            raise Unbuildable(stiffener.key, f"its section runs through that of {other.key}, which cannot be built")


def _tubes(problem: Problem) -> list[Rib]:
    """Return the tubes as polygons, for their outline alone."""
    tubes = []
    for number, beam in enumerate(problem.beams):
        section = beam.given.section
        if section is not None and section.shape == "tube" and beam.start is not None and beam.end is not None:
            angles, radius = np.linspace(0, 2 * np.pi, _TUBE_SIDES + 1), (section.h - section.t) / 2
            ring = np.column_stack([radius * np.sin(angles), (problem.t + section.h) / 2 + radius * np.cos(angles)])
            rings = (ring * [1, sign] for sign in {"+z": (1,), "-z": (-1,), "both": (1, -1)}[beam.given.side])
            strips = [
                Strip(start, end, section.t, 0, False) for each in rings for start, end in pairwise(each.tolist())
            ]
            tubes.append(Rib(beam.key, "tube", beam.start, beam.end, tuple(strips), None, number))
    return tubes


def _outlines(rib: Rib) -> Array:
    """Return the (strips, 4, 2) corners of each strip. A trapezoid's webs get no thickness, as two may share a weld."""
    corners = []
    for strip in rib.strips:
        ends = np.array([strip.start, strip.end], dtype=float)
        thickness = 1e-6 * strip.thickness if rib.shape == "trapezoid" and strip.is_web else strip.thickness
        half = left_of(ends[1] - ends[0]) / strip.width * thickness / 2
        corners.append([ends[0] - half, ends[1] - half, ends[1] + half, ends[0] + half])
    return np.array(corners)


def _overlap(first: Array, second: Array) -> float:
    """Return how far one of two rectangles must move to clear the other. It is negative if they are apart."""
    axes = np.vstack([np.diff(corners[:3], axis=0) for corners in (first, second)])
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    one, other = first @ axes.T, second @ axes.T
    return float(np.minimum(one.max(axis=0) - other.min(axis=0), other.max(axis=0) - one.min(axis=0)).min())
