"""A panel, a girder or a member as EN 1993-1-5 divides its cross-section: into panels, stiffeners and flat parts.

Points are [y, z] of the section. A girder stands upright, and a plate without flanges lies along y.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np
from scipy.spatial import KDTree

from platemodel.arrays import Array, left_of
from platemodel.case.schema import Case
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Flat, Problem
from platemodel.structure.beams import Beam
from stiffplate.driver.choice import with_model
from stiffplate.eurocode.judge import NotMade, yield_stress
from stiffplate.eurocode.panels import Column
from stiffplate.standards import curves

# A wall holds another's edge if the sine of the angle between them is at least this.
_HOLDS = 0.5
# Two walls are in line if that sine is below this.
_IN_LINE = 1e-3
# Of the section's size: ends that lie closer are one point.
_SAME = 1e-7
# Where a wall holds another in mid-width, it must reach through this much of the section. Else it is a stiffener.
_DEEP = 0.5


@dataclass(eq=False)
class Part:
    """A flat strip of steel from one weld, fold or tip to the next. An outstand starts at its root."""

    name: str
    start: Array
    end: Array
    t: float
    fy: float
    outstand: bool
    margins: list[float] = field(default_factory=lambda: [0.0, 0.0])
    """At each end, from the joint to the face of the wall that it meets. The clear width lies between them."""
    cuts: list[float] = field(default_factory=lambda: [0.0, 0.0])
    """The margin where that is the other wall's steel, as at a web's ends, and else zero."""

    @cached_property
    def length(self) -> float:
        return float(np.linalg.norm(self.end - self.start))

    @cached_property
    def direction(self) -> Array:
        return (self.end - self.start) / self.length

    @property
    def width(self) -> float:
        """The clear width."""
        return self.length - sum(self.margins)

    @cached_property
    def edges(self) -> Array:
        """(2, 2): the ends of the clear width. Ask for them only once the joints are known."""
        return self.at([self.margins[0], self.length - self.margins[1]])

    def at(self, places: Sequence[float]) -> Array:
        """Return the points at these distances from its start."""
        return self.start + np.array(places)[:, None] * self.direction


@dataclass(frozen=True, eq=False)
class Longitudinal:
    """A stiffener along x."""

    problem: Problem
    index: int
    """Its place among that problem's beams."""
    point: Array
    """The middle of its foot, on the plate's mid-plane."""
    parts: tuple[Part, ...]
    """Its walls. A tube, and a stiffener given by numbers, have none."""
    before: int
    after: int
    """The subpanels on its two sides. One lies between them if it is a trapezoid."""

    @property
    def beam(self) -> Beam:
        return self.problem.beams[self.index]


@dataclass(frozen=True, eq=False)
class Panel:
    """A plate between two walls that hold its edges, or an outstand."""

    name: str
    parts: tuple[Part, ...]
    """Its subpanels, in order."""
    stiffeners: tuple[Longitudinal, ...] = ()
    transverse: tuple[Beam, ...] = ()
    """The stiffeners that cross all of it, between the member's ends."""

    @cached_property
    def whole(self) -> Part:
        """The panel as one part, as if it had no stiffeners. Ask for it only once the joints are known."""
        first, last = self.parts[0], self.parts[-1]
        margins = [first.margins[0], last.margins[1]]
        return Part(self.name, first.start, last.end, first.t, first.fy, last.outstand, margins)

    @property
    def all_parts(self) -> list[Part]:
        return [*self.parts, *(part for each in self.stiffeners for part in each.parts)]

    def place(self, point: Array) -> float:
        """Return how far a point lies across the panel, from the start of its clear width."""
        return float((point - self.whole.edges[0]) @ self.whole.direction)

    def in_shear(self, stiffener: Longitudinal) -> Column:
        """Return a stiffener with up to 15 epsilon t of plate on each side of each weld, as in figure 5.3."""
        reach = 15 * curves.epsilon(stiffener.problem.case.material, self.whole.fy) * self.whole.t
        before, *inner, after = self.parts[stiffener.before : stiffener.after + 1]
        width = before.margins[1] + after.margins[0] + sum(min(reach, each.width / 2) for each in (before, after))
        width += sum(sum(each.margins) + min(2 * reach, each.width) for each in inner)
        return Column.of(stiffener.beam.section, width, self.whole.t)


class CrossSection:
    """The panels of a case, joined.

    Raises:
        NotMade: If the standard's formulas do not know the structure.
    """

    def __init__(self, case: Case) -> None:
        self.case, self.fy = case, yield_stress(case)
        self.axis: int | None = None
        """For a `[plate]`, the one direction in which its stress varies. A member may bend in both."""
        if case.member is None:
            self.axis = int(bool(case.flanges))
            self.length, self.panels = self._of_plate()
        else:
            flats = MemberProblem(case).flats
            self.length = case.member.length
            self.panels = [panel for flat in flats for panel in self._of_wall(flat, flats)]
        self.parts = [part for panel in self.panels for part in panel.all_parts]
        self.size = float(np.ptp([end for part in self.parts for end in (part.start, part.end)], axis=0).max())
        self._join()
        ends = np.array([end for panel in self.panels for end in (panel.whole.start, panel.whole.end)])
        self._at_ends: list[list[int]] = KDTree(ends).query_ball_point(ends, _SAME * self.size).tolist()
        if case.member is not None:
            self._require_held_edges()

    @property
    def webs(self) -> list[Panel]:
        """The panels that are held on both edges."""
        return [panel for panel in self.panels if not panel.whole.outstand]

    def meeting(self, panel: Panel, end: int) -> list[Panel]:
        """Return the other panels that are joined to one at its start (0) or its end (1)."""
        own = 2 * self.panels.index(panel) + end
        return [self.panels[other // 2] for other in self._at_ends[own] if other != own]

    def holding(self, panel: Panel, end: int) -> list[Panel]:
        """Return those of the panels at one end of another that stand across it, as flanges do on a web."""
        return [each for each in self.meeting(panel, end) if _sine(panel.whole, each.whole) >= _HOLDS]

    def _of_plate(self) -> tuple[float, list[Panel]]:
        case = self.case
        if case.panel.mesh is not None or case.panel.rigidities:
            raise NotMade("the formulas are for a rectangle with its real section, not a mesh or plate.rigidities")
        problem = Problem.rectangle(with_model(case, "shell"))
        if problem.bounds.mirrors:
            raise NotMade("the formulas need the whole panel, and a symmetry edge makes this a part of it")
        flat = Flat(problem, axes=np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]]) if case.flanges else np.eye(3))
        places = {"bottom": 0.0, "top": problem.b}
        flanges = {side: flange for side, flange in case.flanges if flange}
        held = [side in flanges or case.edge(side).support != "free" for side in places]
        panels = [self._panel("web" if flanges else "plate", flat, 0.0, problem.b, held)]
        for side, flange in flanges.items():
            for sign in (1, -1):
                root, tip = flat.in_section(np.array([[places[side], 0], [places[side], sign * flange.width / 2]]))
                name = f"{side} flange, {'+z' if sign > 0 else '-z'} half"
                panels.append(Panel(name, (Part(name, root, tip, flange.t, flange.fy or self.fy, True),)))
        return problem.a, panels

    def _of_wall(self, flat: Flat, flats: Sequence[Flat]) -> Iterator[Panel]:
        assert self.case.member is not None
        spans = list(pairwise(sorted({0.0, flat.problem.b, *flat.welds})))
        alone = len(spans) == 1 and sum(each.wall == flat.wall for each in flats) == 1
        for low, high in spans:
            name = self.case.member.walls[flat.wall].name
            name += "" if alone else f", y {flat.offset + low:.6g} to {flat.offset + high:.6g}"
            yield self._panel(name, flat, low, high, [low in flat.welds, high in flat.welds])

    def _panel(self, name: str, flat: Flat, low: float, high: float, held: Sequence[bool]) -> Panel:
        """Return the panel between two places across a plate, of which `held` says whether each is supported."""
        problem, fy = flat.problem, flat.fy or self.fy
        if problem.case.panel.holes or problem.case.panel.strakes:
            raise NotMade("the formulas are for panels of one thickness, without holes")
        if not any(held):
            raise NotMade("the formulas are for a panel that is held along at least one side")
        along, across = _stiffeners_between(problem, low, high)
        places = [low, *(beam.position + root for beam in along for root in beam.roots), high]
        if np.diff(places).min() <= problem.t:
            raise NotMade("the formulas do not cover a stiffener on a panel's edge, or two on one line")
        if not held[0]:
            places, along = places[::-1], along[::-1]
        parts = []
        for number, (first, last) in enumerate(pairwise(places)):
            start, end = flat.in_section(np.array([[first, 0.0], [last, 0.0]]))
            label = f"{name}, subpanel {number + 1}" if along else name
            parts.append(Part(label, start, end, problem.t, fy, last == places[-1] and not all(held)))
        stiffeners, before, ribs = [], 0, {rib.beam: rib for rib in problem.ribs}
        for beam in along:
            index, walls = problem.beams.index(beam), []
            for strip in ribs[index].strips if index in ribs else ():
                start, end = flat.in_section(np.add([strip.start, strip.end], (beam.position, 0)))
                label = f"{beam.key}, {'web' if strip.is_web else 'flange'}"
                walls.append(Part(label, start, end, strip.thickness, beam.given.fy or self.fy, strip.outstand))
            point = flat.in_section(np.array([beam.position, 0.0]))
            stiffeners.append(Longitudinal(problem, index, point, tuple(walls), before, before + len(beam.roots)))
            before += len(beam.roots)
        return Panel(name, tuple(parts), tuple(stiffeners), tuple(across))

    def _join(self) -> None:
        """Find each part's margins and cuts, from the other parts at its ends."""
        ends = np.array([end for part in self.parts for end in (part.start, part.end)])
        plates = {part for panel in self.panels for part in panel.parts}
        for own, found in enumerate(KDTree(ends).query_ball_point(ends, _SAME * self.size)):
            part, others = self.parts[own // 2], [self.parts[other // 2] for other in found if other != own]
            across = [other for other in others if _sine(part, other) >= _HOLDS]
            margin = max((other.t / 2 / _sine(part, other) for other in across), default=0.0)
            part.margins[own % 2] = min(margin, 0.45 * part.length)
            goes_on = part in plates and any(_sine(part, other) < _IN_LINE for other in others)
            through = [other for other in across if part not in plates or other in plates]
            if not goes_on and any(_sine(one, other) < _IN_LINE for one, other in combinations(through, 2)):
                part.cuts[own % 2] = part.margins[own % 2]

    def _require_held_edges(self) -> None:
        """Refuse the walls that would bend along with the panel whose edge the formulas take them to hold."""
        corners = np.array([end for panel in self.panels for end in (panel.whole.start, panel.whole.end)])
        for panel in self.panels:
            normal = left_of(panel.whole.direction)
            for end in (0,) if panel.whole.outstand else (0, 1):
                holding, others = self.holding(panel, end), self.meeting(panel, end)
                if not holding:
                    raise NotMade(f'no wall meets "{panel.name}" at 30 degrees or more, so none holds its edge')
                if panel.whole.outstand:
                    continue
                reach = max(abs(each.whole.length * each.whole.direction @ normal) for each in holding)
                if len(others) > len(holding) and reach < _DEEP * np.ptp(corners @ normal):
                    raise NotMade(f'"{holding[0].name}" acts as a stiffener, so the formulas need it in [[stiffeners]]')
                folded = any(not each.whole.outstand for each in self.holding(panel, 1 - end))
                if len(others) == 1 and others[0].whole.outstand and folded:
                    raise NotMade(f'"{others[0].name}" is a lip, whose distortional buckling belongs to EN 1993-1-3')


def _sine(one: Part, other: Part) -> float:
    return abs(float(left_of(one.direction) @ other.direction))


def _stiffeners_between(problem: Problem, low: float, high: float) -> tuple[list[Beam], list[Beam]]:
    """Return the longitudinal and the transverse stiffeners of a panel, each in order.

    A transverse one that stops short is left out, which is on the safe side.
    """
    along, across, slack = [], [], problem.t
    for beam in problem.beams:
        assert beam.start is not None and beam.end is not None
        first, last = sorted((beam.start[1], beam.end[1]))
        if beam.axis == 0:
            along += [beam] * (low <= beam.position <= high)
        elif abs(beam.start[0] - beam.end[0]) > problem.bounds.slack:
            raise NotMade("the formulas are for stiffeners that run the whole length, or straight across")
        elif first <= low + slack and last >= high - slack and slack < beam.start[0] < problem.a - slack:
            across.append(beam)
    return sorted(along, key=lambda beam: beam.position), sorted(across, key=x_of)


def x_of(beam: Beam) -> float:
    """Return the place of a transverse stiffener along the member."""
    assert beam.start is not None
    return beam.start[0]
