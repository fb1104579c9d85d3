"""The end post of EN 1993-1-5 9.3.1 in place of a `straight` end, which anchors a tension field better than any."""

from math import sqrt
from typing import Any

import numpy as np

from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.case.schema import Case
from platemodel.case.structure_tables import Section, Stiffener
from platemodel.problem.plate import Problem
from platemodel.structure.bounds import Point, ends_of
from stiffplate.standards.loads import total_load

# Over the web's depth: the least distance between the two stiffeners of a rigid post, and the furthest from the end at
# which a pair of the case's own is taken for one.
_SPACING, _OWN_POST = 0.1, 0.5


def with_end_post(case: Case) -> Case:
    """Return the case with `check.end_post` at the end that has the lesser moment, if that end is `straight`.

    A non-rigid post leaves the end free in the plane. A rigid one also lengthens the girder by two pairs of stiffeners.
    """
    if case.check.end_post is None:
        return case
    for side in [side for side in _girder_ends(case) if case.edge(side).in_plane == "straight"]:
        if (edge := case.edge(side)).support == "symmetry":
            continue
        edges = case.edges | {side: edge.model_copy(update={"in_plane": "free", "turns": None})}
        case = case.model_copy(update={"edges": edges})
        if case.check.end_post == "rigid" and case.panel.mesh is None:
            case = _with_rigid_post(case, side)
    return case


def _girder_ends(case: Case) -> list[str]:
    """Return the end with the lesser moment, or both if they are alike."""
    if case.panel.mesh is not None:
        return list(ends_of(0))
    problem, load = Problem.rectangle(case), total_load(case)
    bottom, top = pair(load.compression_x)
    moments = np.abs(np.add(pair(load.moment), (top - bottom) * problem.girder.inertia / problem.b))
    return [side for side, moment in zip(ends_of(0), moments, strict=True) if moment <= (1 + 1e-9) * moments.min()]


def _with_rigid_post(case: Case, side: str) -> Case:
    """Add a strip of web and a stiffener on each side of it, each with the area 4 hw t^2 / e that 9.3.1(3) asks for."""
    problem = Problem.rectangle(case)
    end, spacing = problem.bounds.position(side), _SPACING * problem.b
    distances = [abs(beam.position - end) for beam in problem.beams if beam.axis == 1]
    if sum(distance <= _OWN_POST * problem.b for distance in distances) > 1 and min(distances) <= problem.t:
        return case
    area = 4 * problem.b * problem.t**2 / spacing
    # Each flat is stocky enough not to trip (9.2.1), and stays within the flanges.
    ratio = sqrt(case.material.E / (5.3 * (case.material.fy or case.material.E / 500)))
    height = min([sqrt(ratio * area / 2), *((each.width - problem.t) / 2 for _, each in case.flanges if each)])
    section = Section(shape="flat", h=height, t=min(area / 2 / height, spacing / 2))
    shift = spacing if side == "left" else 0.0
    places = [end + shift + (-spacing if side == "left" else spacing)]
    places += [end + shift] * all(distance > problem.t for distance in distances)
    longer = _lengthened(case, shift, spacing - shift)
    posts = (Stiffener(x=place, section=section, side="both") for place in places)
    return longer.model_copy(update={"stiffeners": (*longer.stiffeners, *posts)})


def _lengthened(case: Case, before: float, after: float) -> Case:
    """Return the same girder with more length at its two ends, to which its moment and its stresses run on."""
    assert case.panel.a is not None
    length = case.panel.a

    def moved(point: Point | None) -> Point | None:
        return None if point is None else (point[0] + before, point[1])

    def stretched(x: float) -> float:
        """What reaches an end goes on to the new one."""
        return 0.0 if x <= 0 else length + before + after if x >= length else x + before

    def run_on(values: float | tuple[float, float]) -> tuple[float, float]:
        left, right = pair(values)
        return left - (right - left) * before / length, right + (right - left) * after / length

    def stiffener(given: Stiffener) -> Stiffener:
        changes: dict[str, Any] = {"x": None if given.x is None else given.x + before}
        if given.start is not None and given.end is not None:
            level = given.start[1] == given.end[1]
            ends = {"start": given.start, "end": given.end}
            changes |= {key: (stretched(end[0]), end[1]) if level else moved(end) for key, end in ends.items()}
        return given.model_copy(update=changes)

    def load(given: Load) -> Load:
        changes = {
            "moment": run_on(given.moment),
            "compression_y": run_on(given.compression_y),
            "patches": tuple(each.model_copy(update={"centre": moved(each.centre)}) for each in given.patches),
            "edge_patches": tuple(
                each.model_copy(update={"centre": each.centre + before * (each.edge in ends_of(1))})
                for each in given.edge_patches
            ),
        }
        return given.model_copy(update=changes)

    plate = {
        "a": length + before + after,
        "holes": tuple(each.model_copy(update={"centre": moved(each.centre)}) for each in case.panel.holes),
        "strakes": tuple(
            each.model_copy(update={"x": each.x and tuple(map(stretched, each.x))}) for each in case.panel.strakes
        ),
    }
    tables = {
        "plate": case.panel.model_copy(update=plate),
        "stiffeners": tuple(map(stiffener, case.stiffeners)),
        "supports": tuple(
            each if each.x is None else each.model_copy(update={"x": each.x + before}) for each in case.supports
        ),
        "load": load(case.load),
        "dead_load": load(case.dead_load),
        "probes": {name: moved(point) for name, point in case.plate_probes.items()},
    }
    return case.model_copy(update=tables)
