"""The centre lines of a member's walls in the plane (y, z): their straight parts, and where these are welded."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np

from platemodel.arrays import Array, left_of
from platemodel.case.structure_tables import MOST_FLATS, Wall
from platemodel.errors import CaseError

# A point this near a centre line, as a fraction of the thinner wall's thickness, is on it. So rounded sizes still meet.
_MEETS = 0.1
# Two parts are in line if the sine of the angle between them is below this.
_IN_LINE = 1e-6


@dataclass(frozen=True, eq=False)
class Segment:
    """One straight part of a wall's centre line."""

    wall: int
    start: Array
    end: Array
    offset: float
    """The wall's own y at `start`, which is the length of its line up to there."""
    thickness: float

    @cached_property
    def width(self) -> float:
        return float(np.linalg.norm(self.end - self.start))

    @cached_property
    def direction(self) -> Array:
        return (self.end - self.start) / self.width

    def nearest(self, point: Array) -> tuple[float, float]:
        """Return how far along this part its nearest point to another lies, and the distance between the two."""
        along = min(max(float((point - self.start) @ self.direction), 0.0), self.width)
        return along, float(np.linalg.norm(self.start + along * self.direction - point))


class CentreLines:
    """The walls' lines, with each point that all but meets another wall moved onto it.

    Raises:
        CaseError: If a wall has no width, lies on another, nearly meets one, or is not joined to the rest.
    """

    def __init__(self, walls: Sequence[Wall]) -> None:
        self._walls = walls
        if (count := sum(len(wall.points) - 1 for wall in walls)) > MOST_FLATS:
            raise CaseError("member.walls", f"the walls have {count} flat parts, and the limit is {MOST_FLATS}")
        self.segments = self._straight_parts(self._snapped())
        self.welds: list[list[float]] = [[] for _ in self.segments]
        """For each of the `segments`, the distances along it at which it is joined to another."""
        joined = list(self._join())
        self._require_clear_tips()
        self._require_one_piece(joined)

    def name(self, wall: int) -> str:
        """Return the words by which a message names a wall."""
        return f'the wall "{self._walls[wall].name}"'

    def width(self, wall: int) -> float:
        """Return the length of a wall's whole line."""
        return sum(segment.width for segment in self.segments if segment.wall == wall)

    def in_line_with(self, segment: Segment, point: Array) -> Segment | None:
        """Return the segment that goes straight on from one end of another, if nothing else meets them there."""
        others = [each for each in self.segments if each is not segment and each.nearest(point)[1] <= 1e-9 * each.width]
        straight = len(others) == 1 and abs(others[0].direction @ left_of(segment.direction)) <= _IN_LINE
        return others[0] if straight else None

    def overrun(self, segment: Segment, point: Array) -> tuple[float, bool]:
        """Return how far the steel goes straight on past an end of a segment, and whether it then ends in a weld."""
        if (other := self.in_line_with(segment, point)) is None:
            along = segment.nearest(point)[0]
            return 0.0, any(np.isclose(along, each) for each in self.welds[self.segments.index(segment)])
        along = other.nearest(point)[0]
        if inner := [abs(each - along) for each in self.welds[self.segments.index(other)] if 0 < each < other.width]:
            return min(inner), True
        further, welded = self.overrun(other, other.start if along > other.width / 2 else other.end)
        return other.width + further, welded

    def locate(self, key: str, point: tuple[float, float]) -> tuple[int, float]:
        """Return the thinnest segment that holds a point of the section, and the distance along it."""
        found = [segment.nearest(np.array(point)) for segment in self.segments]
        ranks = [
            (max(gap - _MEETS * each.thickness, 0), each.thickness, gap)
            for each, (_, gap) in zip(self.segments, found, strict=True)
        ]
        number = ranks.index(min(ranks))
        segment, (along, gap) = self.segments[number], found[number]
        if gap > _MEETS * segment.thickness:
            y, z = segment.start + along * segment.direction
            nearest = f"the nearest is [{y:.6g}, {z:.6g}], on {self.name(segment.wall)}"
            raise CaseError(key, f"[{point[0]:g}, {point[1]:g}] is on no wall's centre line; {nearest}")
        corners = [0.0, segment.width, *self.welds[number]]
        return number, next((each for each in corners if abs(each - along) <= _MEETS * segment.thickness), along)

    def _snapped(self) -> list[Array]:
        lines = [np.array(wall.points, dtype=float) for wall in self._walls]
        for number, (wall, line) in enumerate(zip(self._walls, lines, strict=True)):
            widths = np.linalg.norm(np.diff(line, axis=0), axis=1)
            if widths.min() <= 2 * _MEETS * wall.t:
                k = int(widths.argmin())
                cause = f"has no width between its points {k} and {k + 1}: {widths[k]:g}, beside t = {wall.t:g}"
                raise CaseError(f"member.walls.{number}.points", f"{self.name(number)} {cause}")
        points = np.vstack(lines)
        owner = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
        reach = _MEETS * np.array([wall.t for wall in self._walls])[owner]
        first = np.flatnonzero(owner[:-1] == owner[1:])
        near = np.linalg.norm(points[:, None] - points, axis=2) <= np.minimum(reach[:, None], reach)
        twin = near.argmax(axis=1)
        points = points[twin]
        for number in np.unique(twin):
            chords = points[first + 1] - points[first]
            along = np.sum((points[number] - points[first]) * chords, axis=1) / np.sum(chords**2, axis=1)
            feet = points[first] + along[:, None] * chords
            gaps = np.linalg.norm(feet - points[number], axis=1)
            beside = (twin[first] != number) & (twin[first + 1] != number) & (along > 0) & (along < 1)
            if (hits := np.flatnonzero(beside & (gaps <= np.minimum(reach[number], reach[first])))).size:
                points[twin == number] = feet[hits[gaps[hits].argmin()]]
        return [points[owner == number] for number in range(len(lines))]

    def _straight_parts(self, lines: list[Array]) -> list[Segment]:
        """Points in the middle of a straight run are no folds, and are left out."""
        segments = []
        for number, line in enumerate(lines):
            directions = np.diff(line, axis=0)
            directions /= np.linalg.norm(directions, axis=1, keepdims=True)
            folds = np.linalg.norm(np.diff(directions, axis=0), axis=1) > _IN_LINE
            offset = 0.0
            for start, end in pairwise(line[np.concatenate([[True], folds, [True]])]):
                segments.append(Segment(number, start, end, offset, self._walls[number].t))
                offset += segments[-1].width
        return segments

    def _join(self) -> Iterator[tuple[int, int]]:
        """Yield each pair of segments that meet or cross, and note the place on both."""
        slack = 1e-9 * max(np.abs([segment.start, segment.end]).max() for segment in self.segments)
        for (i, one), (j, other) in combinations(enumerate(self.segments), 2):
            normal = left_of(one.direction)
            first, last = float((other.start - one.start) @ normal), float((other.end - one.start) @ normal)
            if max(abs(first), abs(last)) <= _MEETS * min(one.thickness, other.thickness):
                low, high = sorted(float((end - one.start) @ one.direction) for end in (other.start, other.end))
                if min(high, one.width) - max(low, 0) > slack:
                    cause = f"{self.name(other.wall)} lies on {self.name(one.wall)}; give one wall, with strakes"
                    raise CaseError(f"member.walls.{other.wall}.points", cause)
                candidates = [other.start, other.end]
            else:
                fraction = min(max(first / (first - last), 0.0), 1.0) if first != last else 0.0
                candidates = [other.start + fraction * (other.end - other.start)]
            for point in candidates:
                along, gap = one.nearest(point)
                if gap <= slack:
                    self.welds[i].append(along)
                    self.welds[j].append(other.nearest(point)[0])
                    yield i, j
        for segment, welds in zip(self.segments, self.welds, strict=True):
            places = np.sort(welds)
            places[places <= slack], places[places >= segment.width - slack] = 0.0, segment.width
            welds[:] = places[np.diff(places, prepend=-np.inf) > slack].tolist()

    def _require_clear_tips(self) -> None:
        """A tip that touches another wall's steel, but not its centre line, was probably meant to be welded."""
        for segment, welds in zip(self.segments, self.welds, strict=True):
            for along, tip in ((0.0, segment.start), (segment.width, segment.end)):
                for other in () if along in welds else self.segments:
                    place, gap = other.nearest(tip)
                    reach = (segment.thickness + other.thickness) / 2
                    round_a_corner = abs(other.offset + place - segment.offset - along) < 4 * reach
                    if gap <= reach and not (other.wall == segment.wall and round_a_corner):
                        raise CaseError(
                            f"member.walls.{segment.wall}.points",
                            f"{self.name(segment.wall)} ends {gap:.4g} from the centre line of {self.name(other.wall)}."
                            f" Walls are centre lines: end it on that line to weld them, or over {reach:g} from it",
                        )

    def _require_one_piece(self, joined: list[tuple[int, int]]) -> None:
        reached = {0}
        while more := {k for pair in joined if reached.intersection(pair) for k in pair} - reached:
            reached |= more
        for number, segment in enumerate(self.segments):
            if number not in reached:
                cause = f"{self.name(segment.wall)} does not hang together with {self.name(0)}: their centre lines"
                raise CaseError(f"member.walls.{segment.wall}", f"{cause} meet nowhere, not even through other walls")
