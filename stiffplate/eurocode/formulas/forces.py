"""The section forces along a statically determinate span, and the shear force that each panel takes of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from platemodel.arrays import Array, Indices, left_of
from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.problem.plate import Problem, has_transverse
from platemodel.sections.thin_walled import ThinWalledSection
from platemodel.structure.bounds import SIDES
from stiffplate.eurocode.formulas.properties import Properties
from stiffplate.eurocode.formulas.section import CrossSection, Panel, Part, x_of
from stiffplate.eurocode.judge import NotMade

# The stations between two transverse stiffeners, besides those at the loads and at the peaks of the moment.
_STATIONS = 11
# Loads count as passing through the shear centre within this fraction of the section's size.
_CENTRED = 0.005
# Sideways bracing changes the stress of a section whose product of inertia is above this fraction of its mean inertia.
_SKEW = 0.05


@dataclass(frozen=True, eq=False)
class SpanLoad:
    """A force along y and z on one point of the section, spread evenly from one x to another."""

    point: Array
    force: Array
    low: float
    high: float

    def integrals(self, x: Array) -> tuple[Array, Array]:
        """Return the fraction of it that acts to the left of each x, and the lever arm about x times that fraction."""
        reached = x.clip(self.low, self.high)
        share = (reached - self.low) / (self.high - self.low)
        return share, share * (x - (self.low + reached) / 2)


class Forces:
    """The forces at stations along x, with the signs of `properties`. A station between two bays is listed in both.

    Raises:
        NotMade: If statics alone does not give them, or a load is of a kind that the formulas leave out.
    """

    def __init__(self, section: CrossSection, load: Load) -> None:
        self.section, self.gross, self.torque = section, Properties.gross(section), load.torque
        case, length = section.case, section.length
        if has_transverse(load) or any(any(pair(each.pressure)) for each in load.wall_pressures):
            raise NotMade("the formulas leave out pressure and other loads that bend a wall out of its plane")
        self.axial, self._end_moments, self._shear = load.axial_force, np.zeros((2, 2)), np.zeros(2)
        if case.member is None:
            self._ends = [case.edge(side).support for side in SIDES[:2]]
            self.frames = [each.x for each in case.supports if each.x is not None]
            self.loads = list(self._of_plate(load))
        else:
            self._ends = [case.member.left.support, case.member.right.support]
            self.frames = list(case.member.diaphragms)
            self.loads = list(self._of_member(load))
        self.free_ends = {x for x, end in zip((0.0, length), self._ends, strict=True) if end == "free"}
        """The x of the ends at which nothing holds the panels."""
        self.free_ends -= set(self.frames)
        self.x, self.bay_middles = self._stations()
        self.moments, self.shears = self._statics(self.x)
        self._require_statics()

    def within(self, low: float, high: float) -> Indices:
        """Return the numbers of the stations of a bay."""
        return np.flatnonzero((low < self.bay_middles) & (self.bay_middles < high))

    def shear_force(self, parts: Sequence[Part]) -> Array:
        """Return at each station the shear force in a run of subpanels, from their mean shear flow.

        By EN 1993-1-5 7.1(5) that counts as at least half the largest flow, which matters in a box's flange.
        """
        flows = np.array([self._unit_flows[part] for part in parts]) @ self.shears.T
        lengths = np.array([part.length for part in parts])
        mean = np.abs(lengths @ (np.array([1, 4, 1]) @ flows) / 6) / lengths.sum()
        twisting = abs(self.torque) * self._torque_flows.get(parts[0], 0.0) if self.torque else 0.0
        force = np.maximum(mean + twisting, (np.abs(flows).max(axis=(0, 1)) + twisting) / 2) * lengths.sum()
        return np.where(force > 1e-6 * np.abs(self.shears).max(), force, 0.0)

    def _of_plate(self, load: Load) -> Iterator[SpanLoad]:
        section, case, elastic = self.section, self.section.case, self.gross.elastic
        if any(pair(load.compression_y)) or any(p.force and p.edge in SIDES[:2] for p in load.edge_patches):
            raise NotMade("the formulas leave out compression_y, and patches on the left and right edges")
        if any(case.edge(side).in_plane in ("held", "fixed") for side in SIDES):
            raise NotMade("a held or fixed edge takes load from the plate, so statics does not give its forces")
        if any(each.x is None or each.spring for each in case.supports):
            raise NotMade("the formulas know no springs, and no supports along x")
        assert section.axis is not None
        across, b = np.eye(2)[section.axis], Problem.rectangle(case).b
        bottom, top = pair(load.compression_x)
        self.axial += elastic.area * (bottom + (top - bottom) / b * float(elastic.centroid @ across))
        bending = (top - bottom) / b * float(across @ elastic.inertia @ across)
        if abs(self.axial) * b <= 1e-9 * abs(bending):
            self.axial = 0.0
        self._end_moments = np.outer(np.add(pair(load.moment), bending), across)
        self._shear = -load.shear * b * case.panel.t * across
        for patch in (each for each in load.edge_patches if each.force):
            inwards, half = -1 if patch.edge == "top" else 1, patch.length / 2
            point = across * b * (patch.edge == "top")
            yield SpanLoad(point, inwards * patch.force * across, patch.centre - half, patch.centre + half)

    def _of_member(self, load: Load) -> Iterator[SpanLoad]:
        if "symmetry" in self._ends:
            raise NotMade("the formulas need the whole member, and a symmetry end makes this a part of it")
        self._end_moments = np.column_stack([pair(load.moment_z), pair(load.moment_y)]).astype(float)
        panels = self.section.panels
        joints = [(p, end) for p in panels for end in (0, 1) if self.section.meeting(p, end)]
        points = np.array([(p.whole.start, p.whole.end)[end] for p, end in joints])
        for given in (each for each in load.line_loads if any(each.force)):
            gaps = np.linalg.norm(points - given.at, axis=1)
            if gaps.min() > max(panel.whole.t for panel in panels):
                raise NotMade("a line load that is not on a joint bends its wall, which the formulas leave out")
            yield SpanLoad(points[gaps.argmin()], np.array(given.force), *(given.x or (0.0, self.section.length)))

    def _stations(self) -> tuple[Array, Array]:
        """Return the stations, and for each the middle of the shortest bay that it belongs to."""
        lines = [0.0, self.section.length, *self.frames]
        lines += [x_of(beam) for panel in self.section.panels for beam in panel.transverse]
        marks = np.unique([*lines, *(x for each in self.loads for x in (each.low, each.high))])
        peaks = [(each.low + each.high) / 2 for each in self.loads]
        for shear in self._statics(marks)[1].T:
            turns = np.flatnonzero(shear[:-1] * shear[1:] < 0)
            peaks += (marks[turns] + np.diff(marks)[turns] * shear[turns] / -np.diff(shear)[turns]).tolist()
        marks, stations, middles = np.append(marks, peaks), [], []
        for low, high in pairwise(np.unique(lines)):
            stations.append(np.union1d(np.linspace(low, high, _STATIONS), marks[(low < marks) & (marks < high)]))
            middles.append(np.full(len(stations[-1]), (low + high) / 2))
        return np.concatenate(stations), np.concatenate(middles)

    def _statics(self, x: Array) -> tuple[Array, Array]:
        """Return the (stations, 2) moments, and the shear forces as their gradients."""
        length, (left, right) = self.section.length, self._end_moments
        places = np.append(x, length)
        moments, shears = np.zeros((2, len(places), 2))
        for each in self.loads:
            share, lever = each.integrals(places)
            moments, shears = moments + np.outer(lever, each.force), shears + np.outer(share, each.force)
        # So far the left end is free. The supports add a moment that is linear along x.
        if self._ends[1] == "free":
            start, slope = length * shears[-1] - moments[-1], -shears[-1]
        else:
            start, slope = np.zeros(2), -moments[-1] / length * (self._ends[0] != "free")
        slope = slope + (right - left) / length
        return moments[:-1] + start + left + np.outer(x, slope), shears[:-1] + slope + self._shear

    def _require_statics(self) -> None:
        case, inertia = self.section.case, self.gross.elastic.inertia
        bent = np.abs(self.moments).max(axis=0) > 0
        if case.member is None:
            rooted = "clamped" in self._ends and all(case.edge(side).support != "clamped" for side in SIDES[2:])
            known = "free" not in self._ends or rooted or not self.loads
        else:
            known = sorted(self._ends) in (["simple", "simple"], ["clamped", "free"]) or not (bent.any() or self.torque)
            if abs(inertia[0, 1]) > _SKEW * np.sqrt(inertia[0, 0] * inertia[1, 1]):
                bent[:] = bent.any()
            taking = {"x", *(name for name, moved in zip("yz", bent, strict=True) if moved or self.torque)}
            known = known and not any(taking.intersection(each.hold) for each in case.supports)
        if not known:
            raise NotMade("its forces follow from statics only in a simple span or a cantilever with no other support")
        if self.loads:
            arms = [float(left_of(each.point - self._thin.shear_centre) @ each.force) for each in self.loads]
            torques = sum(arm * each.integrals(self.x)[0] for arm, each in zip(arms, self.loads, strict=True))
            total = sum(float(np.linalg.norm(each.force)) for each in self.loads)
            if np.abs(torques).max() > _CENTRED * self.section.size * total:
                raise NotMade("line loads that miss the shear centre twist and distort the section")
        if self.torque and not self._torque_flows:
            raise NotMade("the formulas take a torque only on a box with one cell")

    @cached_property
    def _plates(self) -> list[Part]:
        return [part for panel in self.section.panels for part in panel.parts]

    @cached_property
    def _thin(self) -> ThinWalledSection:
        """The panels' centre lines, with each stiffener's area at its welds, so that the panels carry all the shear."""
        booms = [
            (part.end, each.beam.section.area / (each.after - each.before))
            for panel in self.section.panels
            for each in panel.stiffeners
            for part in panel.parts[each.before : each.after]
        ]
        return ThinWalledSection(
            np.array([[part.start, part.end] for part in self._plates]),
            np.array([part.t for part in self._plates]),
            np.reshape([point for point, _ in booms], (-1, 2)),
            np.array([area for _, area in booms]),
        )

    @cached_property
    def _unit_flows(self) -> dict[Part, Array]:
        """(3, 2) for each subpanel: the flow at its start, middle and end under a unit force along y and along z."""
        flows = np.stack([self._thin.shear_flow(force, np.array([0, 0.5, 1])) for force in np.eye(2)], axis=-1)
        return dict(zip(self._plates, flows, strict=True))

    @cached_property
    def _torque_flows(self) -> dict[Part, float]:
        """Bredt's flow under a unit torque in the subpanels of a single cell. It is empty for any other section."""
        ring, meeting = self.section.webs, self.section.meeting

        def neighbours(panel: Panel, end: int) -> list[Panel]:
            return [each for each in meeting(panel, end) if each in ring]

        while loose := [panel for panel in ring if not (neighbours(panel, 0) and neighbours(panel, 1))]:
            ring = [panel for panel in ring if panel not in loose]
        if not ring or any(len(neighbours(panel, end)) > 1 for panel in ring for end in (0, 1)):
            return {}
        panel, end, twice_area = ring[0], 1, 0.0
        for _ in ring:
            twice_area += (2 * end - 1) * float(left_of(panel.whole.start) @ panel.whole.end)
            (following,) = neighbours(panel, end)
            panel, end = following, int(panel in neighbours(following, 0))
        return {part: 1 / abs(twice_area) for panel in ring for part in panel.parts}
