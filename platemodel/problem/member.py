"""A case with a `[member]` as the shell model and the series solve it: flat plates, placed in space and welded."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from platemodel.arrays import Array, left_of
from platemodel.case.centre_lines import CentreLines, Segment
from platemodel.case.key_types import pair
from platemodel.case.layout import Outline
from platemodel.case.load_tables import Load, Patch
from platemodel.case.structure_tables import Edge, End, Hole, Member, Plate, Stiffener, Strake, Support, Wall
from platemodel.case.tables import WallProbe
from platemodel.errors import CaseError
from platemodel.problem.base import BaseProblem
from platemodel.problem.plate import Flat, Problem
from platemodel.sections.thin_walled import ThinWalledSection
from platemodel.settings import LoadName
from platemodel.structure.bounds import Point
from platemodel.structure.ends import EndConditions, end_conditions
from platemodel.structure.residual import Pattern, stiffener_welds, weld_pattern

# The length over which a support at a point takes its force, in thicknesses of its wall, unless the case gives one.
_BEARING = 10


@dataclass(frozen=True, eq=False)
class MemberProblem(BaseProblem):
    """Each straight part of a wall is one of its `flats`: a plate with its own stiffeners, holes and patches."""

    shell = True
    shear_force = None

    @property
    def solved_prestress(self) -> bool:
        """Whether the analysis solves for the stress."""
        return not self.folded_series

    @property
    def member(self) -> Member:
        assert self.case.member is not None
        return self.case.member

    @property
    def a(self) -> float:
        """The length."""
        return self.member.length

    @cached_property
    def t(self) -> float:
        """The mean thickness of the walls, as a typical size."""
        segments = self.lines.segments
        return float(np.average([each.thickness for each in segments], weights=[each.width for each in segments]))

    @cached_property
    def depth(self) -> float:
        """The greatest distance between two points of the walls' centre lines."""
        points = np.array([end for each in self.lines.segments for end in (each.start, each.end)])
        return float(np.linalg.norm(points[:, None] - points, axis=2).max())

    @property
    def size(self) -> float:
        """The largest dimension."""
        return max(self.a, self.depth)

    @property
    def ends(self) -> tuple[End, End]:
        return self.member.left, self.member.right

    @property
    def loads(self) -> tuple[Load, Load]:
        """The load and the dead load."""
        return self.case.load, self.case.dead_load

    def load(self, name: LoadName) -> Load:
        return self.loads[name != "load"]

    @cached_property
    def end_conditions(self) -> tuple[EndConditions, EndConditions]:
        return end_conditions(self.member, self.loads)

    @cached_property
    def is_loaded_across(self) -> bool:
        """Whether any load acts but the axial force and the moments, whose stress is known without a solve."""
        return any(load.torque or load.wall_pressures or load.line_loads or load.patches for load in self.loads)

    @cached_property
    def is_bent(self) -> bool:
        """Whether a moment acts, or a load that bends the member as a beam."""
        moments = (moment for load in self.loads for moment in (*pair(load.moment_y), *pair(load.moment_z)))
        return any(moments) or any(load.wall_pressures or load.line_loads or load.patches for load in self.loads)

    @property
    def sigma_e(self) -> float:
        """Euler's reference stress of a plate as thick as the walls and as wide as the section, as a typical size."""
        return float(np.pi**2 * self.elasticity[0, 0] / 12 * (self.t / self.depth) ** 2)

    def seat(self, support: Support) -> float | None:
        """Return the x of the diaphragm, or of the end that keeps its shape, on which a support at one point stands."""
        if support.x is None or support.at is None:
            return None
        ends = [x for x, end in zip((0.0, self.a), self.end_conditions, strict=True) if end.keeps_shape]
        gap, x = min(((abs(x - support.x), x) for x in (*ends, *self.member.diaphragms)), default=(np.inf, 0.0))
        return x if gap <= self.t / 2 else None

    def bearing(self, support: Support) -> tuple[float, float] | None:
        """Return the range of x over which a support at one point spreads its force.

        It is None for any other support, and for one whose `seat` takes all of it, as it does a force in its plane.
        """
        if support.x is None or support.at is None or (self.seat(support) is not None and "x" not in support.hold):
            return None
        thickness = self.lines.segments[self.lines.locate("", support.at)[0]].thickness
        half = (support.length or _BEARING * thickness) / 2
        return max(support.x - half, 0.0), min(support.x + half, self.a)

    def can_rock(self, x: float) -> bool:
        """Return whether the rigid supports of a diaphragm leave it free to twist, in an analysis that would feel it.

        The height at which a reaction acts then bears on stability.
        """
        ends = [end for at, end in zip((0.0, self.a), self.end_conditions, strict=True) if at == x and end.holds_across]
        if self.case.analysis.type in ("LA", "MNA") or any(end.holds_twist for end in ends):
            return False
        held = [(axis, self.section.shear_centre) for _ in ends for axis in "yz"]
        corners = [end for each in self.lines.segments for end in (each.start, each.end)]
        for each in self.case.supports:
            if each.spring is None and (each.x is None or abs(each.x - x) <= self.t / 2):
                held += [(axis, np.array(at)) for axis in each.hold for at in ([each.at] if each.at else corners)]
        levers = [[at[other] for axis, at in held if axis == own] for own, other in (("y", 1), ("z", 0))]
        return all(np.ptp(each) <= self.t for each in levers if each)

    @cached_property
    def parts(self) -> dict[str, tuple[Point | None, Point | None]]:
        """The keys of the walls and then of the stiffeners. A result says between which x each has yielded."""
        keys = [flat.key for flat in self.flats] + [beam.key for flat in self.flats for beam in flat.problem.beams]
        return dict.fromkeys(keys, ((0.0, 0.0), (self.a, 0.0)))

    @cached_property
    def probe_places(self) -> dict[str, tuple[int, Point]]:
        """The flat of each probe, and its place in that flat's axes. One on a fold is on the flat before it."""
        places = {}
        for name, probe in self.case.probes.items():
            assert isinstance(probe, WallProbe)
            own = [k for k, flat in enumerate(self.flats) if self.member.walls[flat.wall].name == probe.wall]
            number = max((k for k in own if self.flats[k].offset < probe.at[1] - 1e-9 * self.depth), default=own[0])
            flat = self.flats[number]
            places[name] = number, (probe.at[0], min(probe.at[1] - flat.offset, flat.problem.b))
        return places

    @cached_property
    def lines(self) -> CentreLines:
        return CentreLines(self.member.walls)

    @cached_property
    def flats(self) -> tuple[Flat, ...]:
        """One for each of the `lines`' segments, in their order."""
        return tuple(map(self._flat, self.lines.segments, self.lines.welds))

    @cached_property
    def section(self) -> ThinWalledSection:
        """The gross section: each place at its least thickness along x, and the stiffeners that run all the way."""
        strips, thicknesses, beams = [], [], []
        for flat in self.flats:
            problem = flat.problem
            ribs = [rib for rib in problem.ribs if rib.beam is not None and problem.beams[rib.beam].axis == 0]
            roots = [rib.start[1] + root for rib in ribs for root in rib.roots]
            for low, high in pairwise(np.unique([0.0, problem.b, *flat.welds, *roots, *problem.strakes.jumps(1)])):
                if high - low > 1e-9 * problem.b:
                    strips.append(flat.in_section(np.array([[low, 0.0], [high, 0.0]])))
                    thicknesses.append(problem.strakes.thinnest((low + high) / 2))
            for rib in ribs:
                strips += [flat.in_section(np.add([each.start, each.end], (rib.start[1], 0))) for each in rib.strips]
                thicknesses += [each.thickness for each in rib.strips]
            for number, beam in enumerate(problem.beams):
                if beam.axis == 0 and all(rib.beam != number for rib in ribs):
                    beams.append((flat.in_section(np.array([beam.position, 0.0])), flat.axes[2, 1:], beam.section))
        return ThinWalledSection.with_beams(np.array(strips), np.array(thicknesses), beams)

    def _plate(self, segment: Segment, welds: list[float]) -> Problem:
        """Return a segment as a plate in its own axes."""
        case, wall = self.case, self.member.walls[segment.wall]
        stiffeners = list(self._stiffeners(segment, wall))
        plate = Plate.model_construct(
            a=self.a, b=segment.width, t=wall.t, holes=self._holes(segment, welds), strakes=_strakes(segment, wall)
        )
        mirrors = [side for side, end in zip(("left", "right"), self.ends, strict=True) if end.support == "symmetry"]
        tables = {
            "plate": plate,
            "member": None,
            "edges": dict.fromkeys(mirrors, Edge(support="symmetry")),
            "stiffeners": tuple(given for _, given in stiffeners),
            "supports": (),
            "load": Load.model_construct(patches=_patches(segment, wall, case.load)),
            "dead_load": Load.model_construct(patches=_patches(segment, wall, case.dead_load)),
            "probes": {},
            "analysis": case.analysis.model_copy(update={"model": "shell"}),
        }
        return Problem(
            case.model_copy(update=tables),
            self.a,
            segment.width,
            stiffener_numbers=tuple(number for number, _ in stiffeners),
            layer_halvings=self.layer_halvings,
        )

    def _flat(self, segment: Segment, welds: list[float]) -> Flat:
        problem, wall, axes = self._plate(segment, welds), self.member.walls[segment.wall], np.eye(3)
        axes[1:, 1:] = segment.direction, left_of(segment.direction)
        return Flat(
            problem,
            key=f"member.walls.{segment.wall}",
            wall=segment.wall,
            offset=segment.offset,
            origin=np.append(0.0, segment.start),
            axes=axes,
            fy=wall.fy,
            welds=tuple(welds),
            residual=self._residual(segment, wall, problem, welds),
        )

    def _holes(self, segment: Segment, welds: list[float]) -> tuple[Hole, ...]:
        holes = []
        for number, hole in enumerate(self.member.walls[segment.wall].holes):
            low, high = np.subtract(Outline.of(hole).span(1), segment.offset)
            if any(low - 0.01 * segment.thickness < weld < high + 0.01 * segment.thickness for weld in welds):
                cause = f"it reaches a fold of {self.lines.name(segment.wall)}, or its weld to another wall"
                raise CaseError(f"member.walls.{segment.wall}.holes.{number}", cause)
            if 0 < low < segment.width:
                holes.append(hole.model_copy(update={"centre": (hole.centre[0], hole.centre[1] - segment.offset)}))
        return tuple(holes)

    def _stiffeners(self, segment: Segment, wall: Wall) -> Iterator[tuple[int, Stiffener]]:
        """Yield the part of each stiffener that stands on a segment, in its axes, with its number in the case."""
        material, width, slack = self.case.material, self.lines.width(segment.wall), 0.01 * wall.t
        unit = width * wall.t**3 / (12 * (1 - material.nu**2))
        for number, given in enumerate(self.case.stiffeners):
            if given.wall != wall.name:
                continue
            changes: dict[str, object] = dict.fromkeys(("wall", "gamma", "theta", "delta"))
            if given.section is None:  # Relative figures belong to the whole wall.
                changes["inertia"] = given.inertia or (given.gamma or 0.0) * unit
                changes["torsion_constant"] = given.torsion_constant or (given.theta or 0.0) * unit * 2 * (
                    1 + material.nu
                )
                changes["area"] = given.area or (given.delta or 0.0) * width * wall.t
            if given.x is None:
                ends = np.array([given.start or (0.0, given.y), given.end or (self.a, given.y)], dtype=float)
                first, last = ends[:, 1] - segment.offset
                if abs(first - last) <= slack:
                    if not -slack <= first <= segment.width + slack:
                        continue
                    if min(first, segment.width - first) <= slack < min(ends[0, 1], width - ends[0, 1]):
                        cause = f"it lies on a fold of {self.lines.name(segment.wall)}, so it has no face to stand on"
                        raise CaseError(f"stiffeners.{number}", cause)
                    fractions = np.array([0.0, 1.0])
                else:
                    fractions = np.sort((np.array([0, segment.width]) - first) / (last - first)).clip(0, 1)
                    if np.ptp(fractions) * abs(last - first) <= slack:
                        continue
                ends = ends[0] + np.outer(fractions, ends[1] - ends[0]) - (0, segment.offset)
                start, end = map(tuple, ends.clip(0, (self.a, segment.width)).tolist())
                changes |= {"start": start, "end": end} if given.y is None else {"y": start[1]}
            yield number, given.model_copy(update=changes)

    def _residual(self, segment: Segment, wall: Wall, problem: Problem, welds: list[float]) -> Pattern | None:
        """A wall's own pattern comes before that of `[residual_stress]`."""
        if wall.residual_stress:
            fractions, stresses = np.array(wall.residual_stress).T
            return Pattern(fractions * self.lines.width(segment.wall) - segment.offset, stresses)
        if (given := self.case.residual_stress) is None:
            return None
        lines = [*welds, *stiffener_welds(problem.bounds, problem.beams, 0)]
        width, before = segment.width, 0.0
        # A closed wall that starts in the middle of a side has no weld there, so that side has one pattern.
        for end, point in enumerate((segment.start, segment.end)):
            if (other := self.lines.in_line_with(segment, point)) is not None and other.wall == segment.wall:
                number = self.lines.segments.index(other)
                plate = self._plate(other, self.lines.welds[number])
                theirs = [*self.lines.welds[number], *stiffener_welds(plate.bounds, plate.beams, 0)]
                first, second, joint = (lines, theirs, width) if end else (theirs, lines, other.width)
                lines = [*(y for y in first if y < joint), *(joint + y for y in second if y > 0)]
                width, before = width + other.width, 0.0 if end else other.width
        pattern = weld_pattern(given, width, lines, wall.t, wall.fy or self.case.material.fy)
        return pattern and Pattern(pattern.places - before, pattern.stresses)


def _strakes(segment: Segment, wall: Wall) -> tuple[Strake, ...]:
    strakes = []
    for strake in wall.strakes:
        low, high = np.subtract(strake.y or (-np.inf, np.inf), segment.offset).clip(0, segment.width).tolist()
        if high - low > 1e-6 * segment.width:
            strakes.append(strake.model_copy(update={"y": (low, high)}))
    return tuple(strakes)


def _patches(segment: Segment, wall: Wall, load: Load) -> tuple[Patch, ...]:
    """Return the part of each patch that lies on a segment, with its share of the force."""
    patches = []
    for patch in load.patches:
        span: Array = patch.centre[1] - segment.offset + np.array([-0.5, 0.5]) * patch.size[1]
        low, high = span.clip(0, segment.width).tolist()
        if patch.wall == wall.name and (share := (high - low) / patch.size[1]) > 1e-9:
            centre, size = (patch.centre[0], (low + high) / 2), (patch.size[0], high - low)
            patches.append(patch.model_copy(update={"centre": centre, "size": size, "force": share * patch.force}))
    return tuple(patches)
