"""The meshes of a member. Its section is divided once and extruded, so all its flats share their lines across x."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, pairwise
from math import ceil

import numpy as np

from fem.mesh.grading import RATIO, Feature, Grading, merged_lines
from fem.shell.mesh.grids import local_features, mesh_on_grid, rib_span, stiffener_lines
from fem.shell.mesh.surface import FlatMesh, GridLines, RibDivision
from platemodel.arrays import Array
from platemodel.case.key_types import pair
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Flat
from platemodel.structure.ribs import Strip
from platemodel.structure.strakes import Strakes

# A part may buckle first if its rough factor is within this many times the least. The second figure holds under loads
# whose stress is not known before the solve, when all parts are taken as equally compressed.
_NEAR_CRITICAL, _NEAR_CRITICAL_BY_SLENDERNESS = 3.0, 8.0
# The half-wave of a part in bending, in widths of its compressed zone; and the cells that shear needs, in its widths.
_BENDING_WAVE, _SHEAR_WAVE = 1.1, 0.6
# A part whose yield stress is below this fraction of its critical stress keeps its shape up to collapse.
_STOCKY = 0.25
# The fewest cells in each span, in a linear and in a nonlinear analysis.
_CELLS_IN_SPAN = {False: 2, True: 4}
# Lines closer than this many thicknesses are one, and so are those of a load within the second figure.
_SAME_LINE, _SAME_LOAD_LINE = 0.02, 0.3


@dataclass(frozen=True, eq=False)
class _Part:
    """A strip that can buckle by itself: a flat from one weld to the next or to a free edge, or a wall of a rib."""

    flat: int
    strip: Strip
    """In the y and z of its flat."""
    span: tuple[float, float]
    fy: float | None
    on_flat: bool
    spread: float = 1.0
    """How many times its buckling factor may be that of its strip, since it is thicker in places, or short."""


def _thin_strakes(whole: _Part, strakes: Strakes, thickest: float) -> Iterator[_Part]:
    """Yield the strakes within a part that may buckle by themselves, in waves as short as they are narrow."""
    extent = np.array([whole.span, (whole.strip.start[0], whole.strip.end[0])])
    for spans, t in zip(strakes.spans, strakes.thicknesses.tolist(), strict=True):
        (first, last), (low, high) = spans.clip(extent[:, :1], extent[:, 1:]).tolist()
        if t < thickest and first < last and low < high:
            strip = Strip((low, 0.0), (high, 0.0), t, 0, whole.strip.outstand and high - low == whole.strip.width)
            shortness = max(strip.half_wave / (last - first), 1.0)
            yield replace(whole, strip=strip, span=(first, last), spread=((shortness + 1 / shortness) / 2) ** 2)


class MemberMeshes:
    """Ever finer meshes, of which the first holds the half-waves of every wall that may buckle.

    No buckle is expected below the half-wave `shortest`.
    """

    warnings = ()

    def __init__(self, problem: MemberProblem, shortest: float = 0.0) -> None:
        self.problem, self._fixed, self._shortest = problem, problem.case.analysis.mesh_size, shortest
        self._along = Grading(self._x_lines(), list(self._x_features()), fixed=self._fixed)
        self._across = [
            Grading(self._y_lines(number, flat), list(self._y_features(number, flat)), fixed=self._fixed)
            for number, flat in enumerate(problem.flats)
        ]

    def cells(self, level: int) -> float:
        return float(self._along.counts(level).sum() * sum(each.counts(level).sum() for each in self._across))

    def flats(self, level: int) -> list[FlatMesh]:
        x, shortest = self._along.coordinates(level), min(self._waves.values(), default=self._widest)
        division = RibDivision(self._fixed or 1.25 * shortest / RATIO**level, ceil(RATIO**level - 0.01))
        meshes = []
        for flat, across in zip(self.problem.flats, self._across, strict=True):
            unbroken = _nearest(x, [*self._stations, *flat.problem.strakes.jumps(0)]), self._unbroken(flat, across)
            meshes.append(mesh_on_grid(flat, GridLines(x, across.coordinates(level), unbroken), division))
        return meshes

    def _unbroken(self, flat: Flat, across: Grading) -> Array:
        held = [y for number, y in self._held_lines if self.problem.flats[number] is flat]
        jumps = flat.residual.jumps(1) if flat.residual else ()
        return _nearest(across.lines, [*flat.welds, *flat.problem.strakes.jumps(1), *held, *jumps])

    @cached_property
    def _parts(self) -> list[_Part]:
        parts = []
        for number, flat in enumerate(self.problem.flats):
            plate = flat.problem
            roots = [start[1] for beam in plate.beams if beam.axis == 0 for start, _ in beam.root_lines()]
            # Two flats in line do not hold each other, so a part goes on across their joint.
            segment = self.problem.lines.segments[number]
            (before, first), (after, last) = (
                self.problem.lines.overrun(segment, at) for at in (segment.start, segment.end)
            )
            ends = [-before, plate.b + after]
            held = np.array([*(y for y in flat.welds if 0 < y < plate.b), *roots, *compress(ends, (first, last))])
            thinnest, thickest = (float(pick([plate.t, *plate.strakes.thicknesses])) for pick in (min, max))
            for low, high in pairwise(merged_lines(ends, held, _SAME_LINE * plate.t)):
                outstand = not all(np.any(np.abs(held - end) <= _SAME_LINE * plate.t) for end in (low, high))
                strip = Strip((low, 0.0), (high, 0.0), thinnest, 0, outstand)
                parts.append(_Part(number, strip, (0.0, plate.a), flat.fy, True, (thickest / thinnest) ** 2))
                parts += _thin_strakes(parts[-1], plate.strakes, thickest)
            for rib in (rib for rib in plate.ribs if rib.axis == 0):
                for each in rib.strips:
                    start, end = ((rib.start[1] + n * rib.across[1], z) for n, z in (each.start, each.end))
                    strip = Strip(start, end, each.thickness, each.wall, each.outstand)
                    parts.append(_Part(number, strip, rib_span(rib), rib.fy, False))
        return parts

    @cached_property
    def _widest(self) -> float:
        """The width of the widest part, over which what disturbs a section dies away."""
        return max(part.strip.width * (1 + part.strip.outstand) for part in self._parts if part.on_flat)

    @cached_property
    def _waves(self) -> dict[_Part, float]:
        """The half-wave of each part that may buckle or vibrate by itself."""
        problem, material = self.problem, self.problem.case.material
        if problem.case.analysis.type in ("LA", "MNA"):
            return {}
        unknown = problem.is_loaded_across or problem.case.analysis.type == "frequency"
        rough = {part: self._rough_buckling(part, unknown) for part in self._parts}
        least = min(factor * part.spread for part, (factor, _) in rough.items())
        margin = _NEAR_CRITICAL_BY_SLENDERNESS if unknown else _NEAR_CRITICAL
        waves = {}
        for part, (factor, wave) in rough.items():
            fy = part.fy or material.fy
            if problem.plastic and fy:
                buckles = np.isfinite(factor) and fy > _STOCKY * part.strip.critical_stress(material)
            else:
                buckles = np.isfinite(factor) and factor <= margin * least
            if buckles:
                waves[part] = wave
        return waves

    def _rough_buckling(self, part: _Part, stress_unknown: bool) -> tuple[float, float]:
        """Return a part's buckling factor if it is hinged along its sides, and its half-wave."""
        problem, strip = self.problem, part.strip
        ends = problem.flats[part.flat].in_section(np.array([strip.start, strip.end]))
        stresses = [
            -problem.section.stress(ends, load.axial_force, *moments)
            for load in problem.loads
            for moments in zip(pair(load.moment_y), pair(load.moment_z), strict=True)
        ]
        low, high = np.sort(max(stresses, key=np.max))
        critical, wave = strip.critical_stress(problem.case.material), strip.half_wave
        if stress_unknown:  # Shear has the shortest waves.
            return critical, wave * (_SHEAR_WAVE if any(load.torque for load in problem.loads) else 1.0)
        if high <= 0:
            return np.inf, wave
        narrowed = min(_BENDING_WAVE * high / (high - min(low, 0)), 1.0)
        return critical / narrowed**2 / high, max(narrowed, 0.3) * wave

    @cached_property
    def _stations(self) -> list[float]:
        """The x at which the whole section, or a point of it, is held."""
        held = [each.x for each in self.problem.case.supports if each.x is not None and self.problem.seat(each) is None]
        return sorted({0.0, self.problem.a, *self.problem.member.diaphragms, *held})

    @cached_property
    def _held_lines(self) -> list[tuple[int, float]]:
        """The flat and the y of each point of the section at which a support or a line load acts."""
        points = [each.at for each in self.problem.case.supports if each.at]
        points += [each.at for load in self.problem.loads for each in load.line_loads]
        return [self.problem.lines.locate("", at) for at in points]

    @cached_property
    def _spots(self) -> list[tuple[int, tuple[float, float], tuple[float, float]]]:
        """The flat and the ranges of x and y of each force that enters over a small length or area."""
        problem, spots = self.problem, []
        for support in problem.case.supports:
            if support.at is not None and (window := problem.bearing(support)) is not None:
                number, y = problem.lines.locate("", support.at)
                spots.append((number, window, (y, y)))
        for line in (line for load in problem.loads for line in load.line_loads if line.x):
            number, y = problem.lines.locate("", line.at)
            spots.append((number, line.x or (0.0, 0.0), (y, y)))
        for number, flat in enumerate(problem.flats):
            for patch in (patch for load in flat.problem.loads for patch in load.patches):
                (x0, y0), (x1, y1) = np.array(patch.centre) + np.outer([-0.5, 0.5], patch.size)
                spots.append((number, (x0, x1), (y0, y1)))
        return spots

    def _x_lines(self) -> Array:
        problem = self.problem
        needed = [x for flat in problem.flats for x in stiffener_lines(flat.problem)[0]]
        needed += [x for flat in problem.flats for x in flat.problem.strakes.jumps(0)]
        lines = merged_lines([0.0, problem.a], [*self._stations, *needed], _SAME_LINE * problem.t)
        return merged_lines(lines, [x for _, span, _ in self._spots for x in span], _SAME_LOAD_LINE * problem.t)

    def _x_features(self) -> Iterator[Feature]:
        problem, analysis = self.problem, self.problem.case.analysis
        cells = _CELLS_IN_SPAN[problem.nonlinear] * analysis.modes**0.5
        yield from (Feature(low, high, (high - low) / cells) for low, high in pairwise(self._stations))
        yield from {Feature(*part.span, max(wave, self._shortest)) for part, wave in self._waves.items()}
        pressed = any(load.wall_pressures for load in problem.loads)
        yield from (Feature(x, x, self._widest / (1 + pressed)) for x in self._stations)
        for _, (low, high), _ in self._spots:
            yield from (Feature(x, x, min(1.5 * (high - low), self._widest)) for x in (low, high))
        for flat in problem.flats:
            yield from local_features(flat.problem, 0)
            for beam in (beam for beam in flat.problem.beams if beam.axis != 0):
                low, high = sorted(end[0] for end in beam.root_lines()[0])
                yield Feature(low, high, min(self._widest, flat.problem.b) / (1 + beam.slopes))

    def _y_lines(self, number: int, flat: Flat) -> Array:
        plate = flat.problem
        held = [y for each, y in self._held_lines if each == number]
        needed = [*flat.welds, *stiffener_lines(plate)[1], *plate.strakes.jumps(1), *held]
        wanted = [y for each, _, span in self._spots if each == number for y in span]
        wanted += [*(flat.residual.jumps(1) if flat.residual else ()), *self._tips_on(flat)]
        lines = merged_lines([0.0, plate.b], needed, _SAME_LINE * plate.t)
        return merged_lines(lines, wanted, _SAME_LOAD_LINE * plate.t)

    def _tips_on(self, flat: Flat) -> Iterator[float]:
        """Yield the y up to which the transverse ribs of other flats end on this one."""
        for other in self.problem.flats:
            for rib in (rib for rib in other.problem.ribs if rib.axis == 1):
                tips = [(*end, strip.end[1]) for end in (rib.start, rib.end) for strip in rib.strips]
                places = flat.in_own_axes(other.in_space(np.array(tips)))
                yield from places[np.abs(places[:, 2]) <= _SAME_LINE * flat.problem.t, 1]

    def _y_features(self, number: int, flat: Flat) -> Iterator[Feature]:
        problem, plate = self.problem, flat.problem
        name, shortest = problem.member.walls[flat.wall].name, min(self._waves.values(), default=np.inf)
        pressed = any(each.wall == name for load in problem.loads for each in load.wall_pressures)
        for part in (part for part in self._parts if part.flat == number and part.on_flat):
            width = part.strip.width
            wave = min(self._waves.get(part, width), width, max(2 * shortest, width / 3))
            # One cell holds the half sine of even compression, but not a lopsided buckle, nor one that yields.
            lopsided = problem.is_loaded_across or self._waves.get(part, width) < 0.99 * width
            doubled = pressed or (part in self._waves and not part.strip.outstand and (problem.nonlinear or lopsided))
            yield Feature(part.strip.start[0], part.strip.end[0], min(wave, width / 2) if doubled else wave)
        for each, (first, last), (low, high) in self._spots:
            for place in {low, high} if each == number else ():
                yield Feature(place, place, max(high - low, min(2 * (last - first), plate.b)))
        yield from local_features(plate, 1)


def _nearest(lines: Array, places: list[float]) -> Array:
    return lines[np.abs(lines - np.reshape(places, (-1, 1))).argmin(axis=1)]
