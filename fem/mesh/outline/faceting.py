"""Curved borders of strakes as polygons, for the shell model, whose facets join only along straight sides."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from fem.mesh.outline.curves import StraightLine
from fem.mesh.outline.outline import Outline, Segment
from fem.mesh.outline.seeding import parameters

# Twenty-four sides to a circle.
_TURN = np.pi / 12


def _polygon(segment: Segment, size: float) -> list[Segment]:
    """Replace a curved segment by a polygon whose corners lie just beyond it, so that the strake keeps its area."""
    t = parameters(segment, size, _TURN)
    t = t if len(t) > 2 else np.linspace(0, 1, 3)
    points = segment.curve.at(t)
    midside_offsets = segment.curve.at((t[:-1] + t[1:]) / 2) - (points[:-1] + points[1:]) / 2
    # A chord cuts off two thirds of its rise times its length. The ends stay, so the other corners make up for them.
    corners = points[1:-1] + (midside_offsets[:-1] + midside_offsets[1:]) / 3 * len(midside_offsets) / (
        len(midside_offsets) - 1
    )
    return [
        replace(segment, curve=StraightLine(start, end), start=start, end=end, movable_start=False)
        for start, end in pairwise([segment.start, *corners.tolist(), segment.end])
    ]


def with_straight_borders(outline: Outline) -> Outline:
    pieces = (
        _polygon(each, outline.size / 8) if each.is_bare and not isinstance(each.curve, StraightLine) else [each]
        for each in outline.segments
    )
    return replace(outline, segments=tuple(piece for group in pieces for piece in group))
