"""Stiffeners and girder flanges as folded plates: the centre surfaces of their walls.

A rib is a prism along a straight line of the plate. Its section lies in the plane (n, z), with n to the left of the
line and z from the plate's mid-plane.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import dist, pi
from typing import Literal

import numpy as np

from platemodel.arrays import Array, left_of
from platemodel.case.schema import Case
from platemodel.case.structure_tables import Material, Section
from platemodel.sections.beam import SLOPE_AND_TWIST
from platemodel.structure.beams import Beam
from platemodel.structure.bounds import Bounds, Point
from platemodel.structure.strakes import Strakes


@dataclass(frozen=True)
class Strip:
    """A flat part of a section, from one fold or tip to the next. A web starts on the plate."""

    start: Point
    end: Point
    thickness: float
    wall: int
    """The wall's number, which the strips of one flat wall share, such as the two halves of a tee's flange."""
    outstand: bool
    """Whether its end is a free tip."""

    @property
    def width(self) -> float:
        return dist(self.start, self.end)

    def critical_stress(self, material: Material) -> float:
        """Return the strip's buckling stress in compression, if it is long and hinged along its folds."""
        k = 6 * (1 - material.nu) if self.outstand else 4 * pi**2
        return k * material.E / (12 * (1 - material.nu**2)) * (self.thickness / self.width) ** 2

    def is_slender(self, material: Material, fy: float | None) -> bool:
        """Return whether the strip loses strength in compression, by the limits of EN 1993-1-5 4.4.

        Without a yield stress, every strip counts as slender.
        """
        yield_stress = fy or material.fy or np.inf
        return yield_stress > (0.748 if self.outstand else 0.673) ** 2 * self.critical_stress(material)

    @property
    def half_wave(self) -> float:
        """The half-wavelength of the strip's local buckles. An outstand is taken as clamped at its root."""
        return self.width * (1.65 if self.outstand else 1.0)

    @property
    def is_web(self) -> bool:
        return self.start[1] != self.end[1]


@dataclass(frozen=True, eq=False)
class Rib:
    """A stiffener or a girder's flange, as a prism of flat strips along a straight line of the plate."""

    key: str
    shape: Literal["flat", "tee", "angle", "trapezoid", "tube", "flange"]
    start: Point
    end: Point
    strips: tuple[Strip, ...]
    fy: float | None
    beam: int | None
    """Its index among the problem's beams, or None for a girder's flange."""

    @cached_property
    def length(self) -> float:
        return dist(self.start, self.end)

    @cached_property
    def along(self) -> Array:
        return np.subtract(self.end, self.start) / self.length

    @cached_property
    def across(self) -> Array:
        return left_of(self.along)

    @cached_property
    def axis(self) -> int | None:
        """0 or 1 if it is parallel to x or y."""
        return next((axis for axis in (0, 1) if abs(self.along[1 - axis]) < 1e-9), None)

    @property
    def area(self) -> float:
        return sum(strip.width * strip.thickness for strip in self.strips)

    @property
    def height(self) -> float:
        """How far its section reaches from the plate's mid-plane."""
        return max(abs(strip.end[1]) for strip in self.strips)

    @property
    def roots(self) -> list[float]:
        """The offsets n of its welds to the plate, in ascending order."""
        return sorted({strip.start[0] for strip in self.strips if strip.start[1] == 0})

    def coordinates(self, points: Array) -> tuple[Array, Array]:
        """Return each point's distance along the rib and its offset n to the left. Only x and y are read."""
        relative = points[..., :2] - self.start
        return relative @ self.along, relative @ self.across


def ribs_of(case: Case, bounds: Bounds, beams: Sequence[Beam], strakes: Strakes) -> tuple[Rib, ...]:
    """Return a rib for each stiffener that has flat walls and is placed by coordinates, then one for each flange."""
    ribs = []
    for number, beam in enumerate(beams):
        section = beam.given.section
        if section is None or section.shape == "tube" or beam.start is None or beam.end is None:
            continue
        face = float(strakes.thickness(np.mean([beam.start, beam.end], axis=0))) / 2
        # An angle's flange points to the left of the direction that the case gives, which the beam may have reversed.
        hand = -1.0 if section.form == "angle" and beam.section.moments[SLOPE_AND_TWIST] < 0 else 1.0
        signs = {"+z": (1,), "-z": (-1,), "both": (1, -1)}[beam.given.side]
        strips = tuple(_placed(strip, hand, sign) for sign in signs for strip in _strips(section, face))
        ribs.append(Rib(beam.key, section.form, beam.start, beam.end, strips, beam.given.fy, number))
    for side, flange in case.flanges:
        if flange is not None:
            strips = tuple(Strip((0, 0), (0, sign * flange.width / 2), flange.t, 0, True) for sign in (1, -1))
            ribs.append(Rib(f"flanges.{side}", "flange", *bounds.side_ends(side), strips, flange.fy, None))
    return tuple(_cut_by_mirrors(rib, bounds) for rib in ribs)


def _strips(section: Section, face: float) -> Iterator[Strip]:
    t, flange, width = section.t, section.flange_thickness or section.t, section.flange_width or 0.0
    level = face + section.h - flange / 2
    if section.shape == "flat":
        yield Strip((0, 0), (0, face + section.h), t, 0, True)
    elif section.shape == "trapezoid":
        base = section.base_width or 0.0
        yield Strip((-base / 2, 0), (-width / 2, level), t, 0, False)
        yield Strip((base / 2, 0), (width / 2, level), t, 1, False)
        yield Strip((-width / 2, level), (width / 2, level), flange, 2, False)
    else:
        yield Strip((0, 0), (0, level), t, 0, False)
        for tip in (width / 2, -width / 2) if section.shape == "tee" else (width - t / 2,):
            yield Strip((0, level), (tip, level), flange, 1, True)


def _placed(strip: Strip, hand: float, sign: int) -> Strip:
    start, end = ((hand * n, sign * z) for n, z in (strip.start, strip.end))
    return replace(strip, start=start, end=end, wall=strip.wall if sign > 0 else -1 - strip.wall)


def _cut_by_mirrors(rib: Rib, bounds: Bounds) -> Rib:
    """Cut a rib on a line of symmetry: keep the strips on the plate's side, and halve one that lies on the line."""
    for side in bounds.mirrors:
        if not (bounds.on_side(side, rib.start) and bounds.on_side(side, rib.end)):
            continue
        inwards = np.sign(rib.coordinates(np.add(bounds.origin, np.divide(bounds.extents, 2)))[1])
        kept = []
        for strip in rib.strips:
            first, last = inwards * strip.start[0], inwards * strip.end[0]
            if first == last == 0:
                kept.append(replace(strip, thickness=strip.thickness / 2))
            elif max(first, last) > 0:
                start, end = ((n if inwards * n > 0 else 0.0, z) for n, z in (strip.start, strip.end))
                kept.append(replace(strip, start=start, end=end))
        rib = replace(rib, strips=tuple(kept))
    return rib
