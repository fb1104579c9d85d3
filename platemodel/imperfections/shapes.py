"""Shapes of imperfections, on the plate and on the walls of its stiffeners and flanges."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from platemodel.arrays import Array
from platemodel.kinematics import ORDERS, Deflection, InitialShape, Surface
from platemodel.problem.plate import Problem
from platemodel.structure.ribs import Rib


def shape_of(problem: Problem, surface: Surface) -> InitialShape:
    return surface if isinstance(surface, InitialShape) else PlateShape(problem, surface)


def flat(points: Array) -> Deflection:
    return Deflection.from_derivatives(np.zeros((len(points), len(ORDERS))))


def sine(problem: Problem, waves: tuple[int, int]) -> Surface:
    """Over the whole plate. It has its crests at the ends of a periodic direction, and no waves make it uniform."""
    bounds = problem.bounds
    origin, lengths = np.array([bounds.whole(axis) for axis in (0, 1)]).T
    rates = np.pi * np.array(waves) / lengths
    phases = np.array([np.pi / 2 if bounds.periodic(axis) or not waves[axis] else 0.0 for axis in (0, 1)])

    def surface(points: Array) -> Deflection:
        angles = (points - origin) * rates + phases
        ladder = np.sin(angles), rates * np.cos(angles), -(rates**2) * np.sin(angles)
        return Deflection.from_derivatives(np.column_stack([ladder[i][:, 0] * ladder[j][:, 1] for i, j in ORDERS]))

    return surface


def _rigid(rib: Rib, points: Array, lift: Array | float, angle: Array) -> Array:
    """The movement of a section that rises and turns about the rib's line.

    That along the rib is left out, since it changes no slope.
    """
    offset = rib.coordinates(points)[1]
    return np.column_stack([-np.outer(angle * points[:, 2], rib.across), lift + angle * offset])


@dataclass(frozen=True, eq=False)
class PlateShape:
    """Each section follows the plate as a rigid body, and a trapezoid follows the chord between its roots."""

    problem: Problem
    surface: Surface

    def __call__(self, points: Array) -> Deflection:
        return self.surface(points)

    def in_plane(self, points: Array) -> Array:
        return np.zeros_like(points)

    def of_rib(self, number: int, points: Array) -> Array:
        rib = self.problem.ribs[number]
        line = rib.start + np.outer(rib.coordinates(points)[0], rib.along)
        roots = rib.roots
        plate = [self.surface(line + offset * rib.across) for offset in roots]
        if len(roots) == 2:
            return _rigid(rib, points, (plate[0].w + plate[1].w) / 2, (plate[1].w - plate[0].w) / np.ptp(roots))
        # Half of a trapezoid, on a line of symmetry, does not turn.
        return _rigid(rib, points, plate[0].w, plate[0].slopes @ rib.across * (rib.shape != "trapezoid"))

    def twist_rate(self, beam: int, points: Array) -> Array:
        return np.zeros(len(points))


def spans_of(problem: Problem, rib: Rib) -> Array:
    """The distances along a rib at which it is held: its ends, and where others meet it.

    An end on a line of symmetry is the middle of a span, which so reaches beyond the rib.
    """
    lines = [(beam.start, beam.end) for beam in problem.beams if beam.start and beam.end]
    stations, slack = [0.0, rib.length], problem.t / 2
    for along, across in (rib.coordinates(np.array(line)) for line in lines):
        if np.ptp(across) > slack and across.min() <= slack and across.max() >= -slack:
            stations.append(along[0] + np.diff(along)[0] * across[0] / (across[0] - across[1]))
    inner = sorted(station for station in stations[2:] if slack < station < rib.length - slack)
    held = np.array([0.0, *inner, rib.length])
    held = held[np.append(True, np.diff(held) > slack)]
    mirrored = [
        not any(abs(station - place) <= slack for station in stations[2:])
        and any(problem.bounds.on_side(side, end) for side in problem.bounds.mirrors)
        for place, end in ((0.0, rib.start), (rib.length, rib.end))
    ]
    if all(mirrored) and len(held) == 2:  # from one crest to the next
        return rib.length * np.array([-0.5, 0.5, 1.5])
    first, last = 2 * held[0] - held[1], 2 * held[-1] - held[-2]
    return np.array([first if mirrored[0] else held[0], *held[1:-1], last if mirrored[1] else held[-1]])


def alternating(spans: Array, waves: Array | int, places: Array) -> Array:
    """(3, n): a sine with so many half-waves in each span that runs on from one to the next, and two derivatives."""
    waves = np.broadcast_to(waves, len(spans) - 1)
    span = (np.searchsorted(spans, places) - 1).clip(0, len(spans) - 2)
    rate = (np.pi * waves / np.diff(spans))[span]
    angle = rate * (places - spans[span]) + np.pi * (np.cumsum(waves) - waves)[span]
    return np.array([np.sin(angle), rate * np.cos(angle), -(rate**2) * np.sin(angle)])


@dataclass(frozen=True, eq=False)
class Twist:
    """Open stiffeners and flanges turn about their welds, by a sine in each span. The plate stays flat.

    The largest angle is one. With `by_sway`, the largest movement of each section is one instead.
    """

    problem: Problem
    waves: int
    by_sway: bool = False

    @cached_property
    def ribs(self) -> dict[int, Array]:
        """The spans of each rib that turns. One on a line of symmetry cannot."""
        problem = self.problem
        return {
            number: spans_of(problem, rib)
            for number, rib in enumerate(problem.ribs)
            if rib.shape != "trapezoid" and not (rib.beam is not None and problem.beams[rib.beam].on_mirror)
        }

    def _angle(self, number: int, points: Array) -> Array:
        rib = self.problem.ribs[number]
        if number not in self.ribs:
            return np.zeros((3, len(points)))
        angle = alternating(self.ribs[number], self.waves, rib.coordinates(points)[0])
        return angle / rib.height if self.by_sway else angle

    def __call__(self, points: Array) -> Deflection:
        return flat(points)

    def in_plane(self, points: Array) -> Array:
        return np.zeros_like(points)

    def of_rib(self, number: int, points: Array) -> Array:
        return _rigid(self.problem.ribs[number], points, 0.0, self._angle(number, points)[0])

    def twist_rate(self, beam: int, points: Array) -> Array:
        numbers = [number for number, rib in enumerate(self.problem.ribs) if rib.beam == beam]
        return self._angle(numbers[0], points)[1] if numbers else np.zeros(len(points))


@dataclass(frozen=True, eq=False)
class ShapeSum:
    terms: tuple[tuple[float, InitialShape], ...]

    def __call__(self, points: Array) -> Deflection:
        terms = [(size, shape(points)) for size, shape in self.terms]
        return Deflection(
            sum((size * term.w for size, term in terms), np.zeros(len(points))),
            sum((size * term.slopes for size, term in terms), np.zeros((len(points), 2))),
            sum((size * term.hessian for size, term in terms), np.zeros((len(points), 3))),
        )

    def in_plane(self, points: Array) -> Array:
        return sum((size * shape.in_plane(points) for size, shape in self.terms), np.zeros_like(points))

    def of_rib(self, number: int, points: Array) -> Array:
        return sum((size * shape.of_rib(number, points) for size, shape in self.terms), np.zeros((len(points), 3)))

    def twist_rate(self, beam: int, points: Array) -> Array:
        return sum((size * shape.twist_rate(beam, points) for size, shape in self.terms), np.zeros(len(points)))

    def __neg__(self) -> "ShapeSum":
        return ShapeSum(tuple((-size, shape) for size, shape in self.terms))
