"""A plate's geometry before meshing: its boundary and inner lines, as segments that meet only at their ends."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from fem.mesh.outline.curves import Curve, Points, StraightLine, cross, distance

Place = Literal["outer", "hole", "inside"]


@dataclass(frozen=True, eq=False)
class Segment:
    """A curve of an outline. Segments that meet have exactly equal ends. On the boundary the plate lies to the left."""

    curve: Curve
    start: complex
    end: complex
    place: Place = "inside"
    names: frozenset[str] = frozenset()
    beams: frozenset[int] = frozenset()
    strakes: frozenset[int] = frozenset()
    """The groups of cells that it bounds, by their keys in `GroupPlaces.strakes`."""
    movable_start: bool = False
    """Whether it is a closed curve whose start is no particular point, and may move to wherever it is first cut."""

    @property
    def is_bare(self) -> bool:
        """Whether it is an inner line with no name and no stiffener, as the border of a strake may be."""
        return self.place == "inside" and not self.names and not self.beams

    @cached_property
    def polyline(self) -> Points:
        return self.curve.at(self.curve.samples())

    @cached_property
    def length(self) -> float:
        return float(abs(np.diff(self.polyline)).sum())

    def split(self, parameters: Iterable[float], tolerance: float) -> list["Segment"]:
        """Split the segment at these parameters, into pieces no shorter than `tolerance`."""
        cuts, gap = sorted(parameters), tolerance / self.length
        if not cuts:
            return [self]
        kept = [cuts[0] if self.movable_start else 0.0]
        for cut in cuts:
            if kept[-1] + gap < cut < kept[0] + 1 - gap:
                kept.append(cut)
        points = [complex(point) for point in self.curve.at(kept)]
        points = [*points, points[0]] if self.movable_start else [self.start, *points[1:], self.end]
        return [
            replace(self, curve=self.curve.part(*span), start=start, end=end, movable_start=False)
            for span, (start, end) in zip(pairwise([*kept, kept[0] + 1]), pairwise(points), strict=True)
        ]


def straight(start: complex, end: complex, place: Place) -> Segment:
    return Segment(StraightLine(start, end), start, end, place)


def winding(segments: Iterable[Segment], points: Points) -> np.ndarray:
    """Return how often closed loops of segments run anticlockwise round each point."""
    angle = np.zeros(len(points))
    for segment in segments:
        spokes = segment.polyline - points[:, None]
        angle += np.angle(spokes[:, 1:] * np.conj(spokes[:, :-1])).sum(axis=1)
    return np.rint(angle / (2 * np.pi))


@dataclass(frozen=True, eq=False)
class Outline:
    """A plate's boundary and inner lines."""

    segments: tuple[Segment, ...]
    tolerance: float
    """The distance within which two points count as the same."""
    warnings: tuple[str, ...] = ()
    """Warnings about what was doubtful in the mesh file that the outline was traced from."""

    @property
    def boundary(self) -> list[Segment]:
        return [segment for segment in self.segments if segment.place != "inside"]

    @cached_property
    def box(self) -> tuple[complex, complex]:
        """The lower left and upper right corners of the bounding box."""
        points = np.concatenate([segment.polyline for segment in self.boundary])
        return complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())

    @property
    def size(self) -> float:
        return abs(self.box[1] - self.box[0])

    @cached_property
    def area(self) -> float:
        lines = (segment.polyline - self.box[0] for segment in self.boundary)
        return sum(float(cross(line[:-1], line[1:]).sum()) for line in lines) / 2

    def with_vertex(self, point: complex) -> "Outline":
        """Return the outline with a vertex added at this point, if the point lies on a segment."""
        pieces = (
            segment.split([float(segment.curve.locate(point))], self.tolerance)
            if distance(segment.curve, point) <= self.tolerance
            else [segment]
            for segment in self.segments
        )
        return replace(self, segments=tuple(piece for group in pieces for piece in group))

    def with_line(self, start: complex, end: complex, beams: frozenset[int] = frozenset()) -> "Outline":
        """Return the outline with the parts of a straight line added that lie on the plate.

        The line may run along other segments or across them. `beams` are the stiffeners that lie on it.
        """
        line, tolerance = StraightLine(start, end), self.tolerance
        direction = (end - start) / abs(end - start)
        segments: list[Segment] = []
        for segment in self.with_vertex(start).with_vertex(end).segments:
            cuts = segment.curve.crossings(start, direction, tolerance)
            segments += segment.split(
                [t for t in cuts if distance(line, segment.curve.at(t)) <= 2 * tolerance], tolerance
            )

        vertices = np.unique([(segment.start, segment.end) for segment in segments])
        stops = vertices[distance(line, vertices) <= 2 * tolerance]
        stops = np.append(stops, [tip for tip in (start, end) if not np.any(abs(stops - tip) <= 3 * tolerance)])
        stops = stops[np.argsort((stops / direction).real)]
        on_plate = winding(self.boundary, (stops[:-1] + stops[1:]) / 2) == 1
        known = {frozenset((s.start, s.end)): k for k, s in enumerate(segments) if isinstance(s.curve, StraightLine)}
        for (first, last), inside in zip(pairwise(stops.tolist()), on_plate, strict=True):
            if (k := known.get(frozenset((first, last)))) is not None:
                segments[k] = replace(segments[k], beams=segments[k].beams | beams)
            elif inside:
                segments.append(replace(straight(first, last, "inside"), beams=beams))
        return replace(self, segments=tuple(segments))
