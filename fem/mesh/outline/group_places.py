"""Where the groups of a mesh file lie, from its traced outline: the strakes' regions, and the stiffeners' middles."""

import numpy as np

from fem.mesh.outline.curves import coordinates
from fem.mesh.outline.outline import Outline, Segment
from platemodel.arrays import Array, Indices
from platemodel.case.schema import Case
from platemodel.structure.bounds import Point
from platemodel.structure.regions import GroupPlaces, Region


def _sides(segments: list[Segment]) -> tuple[Array, Indices]:
    """Return (k, 2, 2) chords of the segments that join exactly, and the segment of each chord."""
    lines = [np.concatenate([[each.start], each.polyline[1:-1], [each.end]]) for each in segments]
    sides = np.concatenate([np.column_stack([line[:-1], line[1:]]) for line in lines])
    return coordinates(sides), np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])


def _middle(segments: list[Segment]) -> Point:
    """Return the point of a line that is nearest to its centroid."""
    centres = [complex(segment.curve.at(0.5)) for segment in segments]
    centroid = complex(np.average(centres, weights=[segment.length for segment in segments]))
    feet = (complex(segment.curve.at(segment.curve.locate(centroid))) for segment in segments)
    nearest = min(feet, key=lambda foot: abs(foot - centroid))
    return nearest.real, nearest.imag


def group_places(outline: Outline, case: Case) -> GroupPlaces:
    """Locate the groups that a case uses for strakes and stiffeners. `outline` is the file's, with nothing added."""
    if not case.panel.strakes:
        return GroupPlaces()
    segments = list(outline.segments)
    sides, segment = _sides(segments)
    place = np.array([each.place for each in segments])[segment]
    rim, regions = place != "inside", {}
    for number in {number for each in segments for number in each.strakes}:
        own = np.array([number in each.strakes for each in segments])[segment]
        regions[number] = Region(sides[own & ~rim], sides[rim], own[rim], place[rim] == "outer", outline.tolerance)
    middles = {
        given.line: _middle([each for each in segments if number in each.beams])
        for number, given in enumerate(case.stiffeners)
        if given.line is not None
    }
    return GroupPlaces(regions, middles)
