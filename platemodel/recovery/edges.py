"""The records and notices that tell the user how the edges were held in the plane."""

from collections.abc import Sequence

from platemodel.notices import Remarks
from platemodel.problem.plate import Problem
from platemodel.results.records import InPlaneEdge
from platemodel.structure.edges import InPlane, Side, is_patched


def edge_records(sides: Sequence[Side], conditions: Sequence[InPlane]) -> list[InPlaneEdge]:
    """Return the result's record of how each edge is held in the plane, without repeats."""
    records = []
    for side, condition in zip(sides, conditions, strict=True):
        partners = (
            other.name
            for other, held in zip(sides, conditions, strict=True)
            if condition.rotation is not None and held.rotation == condition.rotation and other.name != side.name
        )
        records.append(
            InPlaneEdge(
                name=side.name,
                in_plane=condition.kind,
                turns=condition.rotation is not None,
                turns_with=next(partners, None),
                bends=condition.bends_along is not None,
            )
        )
    return list(dict.fromkeys(records))


def edge_remarks(problem: Problem, sides: Sequence[Side], conditions: Sequence[InPlane]) -> Remarks:
    """Say where an edge is not held as the case says."""
    for side, condition in zip(sides, conditions, strict=True):
        key, given = f"edges.{side.name}", side.edge.in_plane
        if side.is_mirror:
            if given == "fixed":
                yield f"{key}.in_plane", 'a line of symmetry slides along itself, so "fixed" is taken as "held"'
        elif given == "straight" and condition.kind == "free":
            yield key, "it is left free in the plane, since a straight edge would spread the patch over its length"
        elif side.clamps_stiffener and condition.kind == "free":
            why = "under a patch" if is_patched(side, problem.loads) else "curved"
            text = f"being {why}, it cannot be kept straight, so the eccentric stiffeners that end on it are only"
            yield key, f'{text} partly clamped; in_plane = "held" clamps them'
