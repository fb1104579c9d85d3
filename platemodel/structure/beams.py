"""The case's stiffeners as beams: where each lies, which pieces form one, and which are cut by a line of symmetry."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import dist

import numpy as np

from platemodel.arrays import Array, Indices, left_of
from platemodel.case.schema import Case
from platemodel.case.structure_tables import Stiffener
from platemodel.sections.beam import BeamSection
from platemodel.structure.bounds import Bounds, Point

# Two pieces are in line if neither's end lies further off the other's line than this fraction of the thickness, and
# they meet if the gap between them is no longer.
_MEETS = 0.5


@dataclass(frozen=True, eq=False)
class Beam:
    """A stiffener: straight from `start` to `end`, or along the mesh's group `line`."""

    section: BeamSection
    given: Stiffener
    """The stiffener as the case gives it, or its first piece if several were joined."""
    numbers: tuple[int, ...]
    """The numbers that its pieces have in the case, in order along the beam."""
    start: Point | None = None
    end: Point | None = None
    line: str | None = None
    axis: int | None = None
    """0 or 1 if it runs along x or y over the whole plate, in that axis's positive direction."""
    joints: tuple[Point, ...] = ()
    """The points at which its pieces meet."""
    on_mirror: bool = False
    """Whether it lies on a line of symmetry."""
    roots: tuple[float, ...] = (0.0,)
    """The offset to the beam's left of each weld to the plate. A trapezoid in the shell model has two."""

    @property
    def key(self) -> str:
        return f"stiffeners.{', '.join(map(str, sorted(self.numbers)))}"

    @property
    def position(self) -> float:
        """The y of a beam along x, or the x of a beam along y."""
        assert self.axis is not None and self.start is not None
        return self.start[1 - self.axis]

    @property
    def slopes(self) -> bool:
        """Whether it runs along neither axis."""
        chord = np.abs(np.subtract(self.end or 0, self.start or 0))
        return bool(chord.min() > 1e-9 * chord.max())

    def root_lines(self) -> list[tuple[Point, Point]]:
        """Return the start and the end of each weld line, or nothing if a mesh places the beam."""
        if self.start is None or self.end is None:
            return []
        left = left_of(np.subtract(self.end, self.start)) / dist(self.start, self.end)
        lines = (np.array([self.start, self.end]) + offset * left for offset in self.roots)
        return [((x0, y0), (x1, y1)) for (x0, y0), (x1, y1) in (line.tolist() for line in lines)]

    def ends_across(self, normal: Point) -> tuple[Point, ...]:
        """Return the beam's ends, or none if it is parallel to a side with this normal or is placed by a mesh."""
        if self.start is None or self.end is None:
            return ()
        reach = abs(np.subtract(self.end, self.start) @ normal)
        return (self.start, self.end) if reach > 1e-3 * dist(self.start, self.end) else ()

    def numbers_at(self, points: Array) -> Indices:
        """Return the case's number of the piece that each of (n, 2) points on the beam belongs to."""
        if not self.joints or self.start is None:
            return np.full(len(points), self.numbers[0])
        stations = [dist(self.start, joint) for joint in self.joints]
        return np.array(self.numbers)[np.searchsorted(stations, np.linalg.norm(points - self.start, axis=1))]

    def reversed(self) -> "Beam":
        return replace(
            self,
            section=self.section.reversed(),
            numbers=self.numbers[::-1],
            start=self.end,
            end=self.start,
            joints=self.joints[::-1],
        )


def beams_of(
    case: Case, bounds: Bounds, sections: Sequence[BeamSection], numbers: Sequence[int] | None
) -> tuple[Beam, ...]:
    """Return the beams of a case's stiffeners, which count from 0 unless they are given other `numbers`."""
    pieces = [
        Beam(section, given, (number,), *placed(bounds, given), given.line, roots=_roots(case, given))
        for number, given, section in zip(numbers or range(len(sections)), case.stiffeners, sections, strict=True)
    ]
    beams = _joined(pieces, _MEETS * case.panel.t)
    return tuple(_cut_by_mirror(case, bounds, _aligned(bounds, beam)) for beam in beams)


def _roots(case: Case, given: Stiffener) -> tuple[float, ...]:
    base = None if given.section is None else given.section.base_width
    return (-base / 2, base / 2) if base and case.analysis.model == "shell" else (0.0,)


def placed(bounds: Bounds, given: Stiffener) -> tuple[Point | None, Point | None]:
    """Return a stiffener's start and end, which are None if a mesh places it."""
    start, end = given.start, given.end
    if given.y is not None:
        start, end = (bounds.position("left"), given.y), (bounds.position("right"), given.y)
    if given.x is not None:
        start, end = (given.x, bounds.position("bottom")), (given.x, bounds.position("top"))
    return start, end


def _joined(beams: list[Beam], reach: float) -> list[Beam]:
    """Join each run of equal pieces in line into one beam, which takes the place of its first piece in the list."""
    pieces = [beam for beam in beams if beam.given.start is not None]
    done = [beam for beam in beams if beam.given.start is None]
    while pieces:
        beam, index = pieces.pop(0), 0
        while index < len(pieces):
            if (longer := _continued(beam, pieces[index], reach)) is None:
                index += 1
            else:
                del pieces[index]
                beam, index = longer, 0
        done.append(beam)
    return sorted(done, key=lambda beam: min(beam.numbers))


def _continued(beam: Beam, piece: Beam, reach: float) -> Beam | None:
    """Return the beam extended by this piece at either end, or None unless it continues it with the same section."""
    assert beam.start and beam.end and piece.start and piece.end
    if min(dist(one, other) for one in (beam.start, beam.end) for other in (piece.start, piece.end)) > reach:
        return None
    if np.subtract(beam.end, beam.start) @ np.subtract(piece.end, piece.start) < 0:
        piece = piece.reversed()
    if not beam.section.equals(piece.section):
        return None
    for first, second in ((beam, piece), (piece, beam)):
        assert first.start and first.end and second.start and second.end
        joints = (*first.joints, first.end, *second.joints)
        (x, y), length = np.subtract(second.end, first.start), dist(first.start, second.end)
        offsets = np.abs(np.subtract(joints, first.start) @ (-y, x))
        if dist(first.end, second.start) <= reach and offsets.max() <= reach * length:
            numbers = first.numbers + second.numbers
            return replace(beam, numbers=numbers, start=first.start, end=second.end, joints=joints)
    return None


def _aligned(bounds: Bounds, beam: Beam) -> Beam:
    """Set the `axis` of a beam that spans the plate along x or y, and point the beam in the positive direction."""
    start, end = beam.start, beam.end
    if start is None or end is None:
        return beam
    for axis, extent in enumerate(bounds.extents):
        parallel = abs(start[1 - axis] - end[1 - axis]) <= bounds.slack
        if parallel and abs(start[axis] - end[axis]) >= extent - bounds.slack:
            return replace(beam if start[axis] < end[axis] else beam.reversed(), axis=axis)
    return beam


def _cut_by_mirror(case: Case, bounds: Bounds, beam: Beam) -> Beam:
    """Mark a beam that lies on a line of symmetry, and halve a named section, which is given for the whole plate."""
    if beam.start is None or beam.end is None:
        named = (name.casefold() for name, edge in case.edges.items() if edge.support == "symmetry")
        on_mirror = (beam.line or "").casefold() in named
    else:
        on_mirror = any(bounds.on_side(side, beam.start) and bounds.on_side(side, beam.end) for side in bounds.mirrors)
    if not on_mirror:
        return beam
    return replace(beam, section=beam.section if beam.given.section is None else beam.section.halved(), on_mirror=True)
