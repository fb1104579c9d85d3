"""Direct stress on the effective section, EN 1993-1-5 4.6."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from platemodel.arrays import Array
from platemodel.problem.plate import Problem
from stiffplate.eurocode.formulas.effective import Effective, Span, classes, effective_section
from stiffplate.eurocode.formulas.forces import Forces
from stiffplate.eurocode.formulas.section import Panel
from stiffplate.eurocode.judge import NotMade, Rule
from stiffplate.eurocode.records import Check, EffectiveSection, Inputs, SectionPart, SectionStrip

DIRECT = Rule(
    "EN 1993-1-5 4.6",
    "Direct stress on the effective section",
    "eta_1 = N_Ed / (fy A_eff / gamma_M0) + (M_Ed + N_Ed e_N) / (fy W_eff / gamma_M0) <= 1  (4.14), (4.15)",
)
Lines = Mapping[Panel, Sequence[float]]
"""For each panel, the ascending x of its ends and of its rigid transverse stiffeners."""


@dataclass(frozen=True, eq=False)
class Station:
    """The most stressed fibre at one place along the member."""

    eta_1: float
    sections: dict[str, Effective]
    """By the action for which each was found."""
    inputs: Inputs


class DirectStress:
    """The effective sections along a member.

    A girder or a member has one for its axial force and one for each moment, by 4.3(3) and (4). A plate without flanges
    has a single one, for its real stress.
    """

    def __init__(self, forces: Forces, lines: Lines) -> None:
        self.forces, self.section, self.gross, self._lines = forces, forces.section, forces.gross, lines
        self._found: dict[object, Effective] = {}
        self._stations: dict[int, Station] = {}

    def check(self) -> tuple[Check, list[EffectiveSection]]:
        """Return the check at the worst station, and the sections that it rests on."""
        forces, case = self.forces, self.section.case
        number = max(range(len(forces.x)), key=lambda each: round(self.at(each).eta_1, 12))
        station = self.at(number)
        section_class = max(classes(self.gross, forces.axial, forces.moments[number]).values())
        records = [self._record(name, each) for name, each in station.sections.items()]
        steps: Inputs = {}
        for name, effective in station.sections.items():
            for panel, reduced in effective.panels.items():
                prefix = f"{panel.name}, {name}" if len(records) > 1 else panel.name
                steps |= {f"{prefix}: {symbol}": value for symbol, value in reduced.steps.items()}
        section_class = 4 if any(map(_buckles_whole, station.sections.values())) else section_class
        inputs = {"x": forces.x[number], "class": str(section_class), "E": case.material.E, **station.inputs, **steps}
        notes = ["It verifies the cross-section. Buckling of the member as a whole is not part of it."]
        along = [max(classes(self.gross, forces.axial, moments).values()) for moments in forces.moments]
        if (highest := max(along)) > section_class:
            notes.append(f"At x = {forces.x[along.index(highest)]:g} the section is of class {highest}.")
        elif section_class < 3:
            notes.append("A section of class 1 or 2 may count its plastic resistance instead.")
        return DIRECT.judge(station.eta_1, 1.0, notes=notes, inputs=inputs), records

    def at(self, number: int) -> Station:
        """Return the state at one of the forces' stations."""
        if number not in self._stations:
            self._stations[number] = self._station(number)
        return self._stations[number]

    def in_bending(self, number: int, axis: int, sign: float) -> Effective:
        """Return the section at a station under a moment alone. A positive `sign` compresses larger y or z."""
        return self._effective(number, 0.0, np.eye(2)[axis] * sign, self._span(axis, sign))

    def _station(self, number: int) -> Station:
        axial, moments, lone = self.forces.axial, self.forces.moments[number], self.section.axis == 0
        if self.forces.x[number] in self.forces.free_ends:
            stresses = [self.gross.edge_stresses(part, axial, moments) for part in self.section.parts]
            if np.max(stresses) > 1e-9 * self.section.fy:
                raise NotMade("the buckling coefficients are for panels whose compressed ends are supported")
        sections, area, shift = {}, self.gross.elastic.area, np.zeros(2)
        if lone or axial:
            name = "under its stress" if lone else "in compression" if axial > 0 else "in tension"
            each = sections[name] = self._effective(number, axial, moments if lone else np.zeros(2), None)
            area = each.properties.elastic.area
            shift = (self.gross.elastic.centroid - each.properties.elastic.centroid) * self._turns
            shift[np.abs(shift) < 1e-9 * self.section.size] = 0.0
        total, bent = moments + axial * shift, {}
        for axis in np.flatnonzero(total).tolist():
            name = "under its stress" if lone else "in bending" + self._named(" about {}", axis)
            bent[axis] = sections[name] = each if lone else self.in_bending(number, axis, np.sign(total[axis]))
        reaching = [each.properties for each in bent.values() or sections.values()] or [self.gross]
        pieces = [piece for each in reaching for piece in each.pieces if piece.share]
        points = np.array([piece.ends for piece in pieces]).reshape(-1, 2)
        strengths = np.repeat([piece.part.fy for piece in pieces], 2)
        terms = {axis: each.properties.stress(points, 0, np.eye(2)[axis] * total) for axis, each in bent.items()}
        stress = axial / area + sum(terms.values(), np.zeros(len(points)))
        fibre, gamma = int(np.argmax(np.abs(stress) / strengths)), self.section.case.check.gamma_M0
        inputs: Inputs = {"N_Ed": axial, "A": self.gross.elastic.area, "A_eff": area} if sections and axial else {}
        for axis, term in terms.items():
            inputs[self._named("M_{},Ed", axis) or "M_Ed"] = moments[axis]
            inputs |= {self._named("e_N{}", axis) or "e_N": shift[axis]} if axial else {}
            inputs[self._named("I_{},eff", axis) or "I_eff"] = bent[axis].properties.elastic.inertia[axis, axis]
            if abs(term[fibre]) > 1e-9 * abs(stress[fibre]):
                inputs[self._named("W_{},eff", axis) or "W_eff"] = abs(total[axis] / term[fibre])
        inputs |= {"fibre in": pieces[fibre // 2].part.name, "y": points[fibre, 0], "z": points[fibre, 1]}
        inputs |= {"sigma_Ed": stress[fibre], "fy": strengths[fibre], "gamma_M0": gamma}
        return Station(float(abs(stress[fibre]) * gamma / strengths[fibre]), sections, inputs)

    def _named(self, pattern: str, axis: int) -> str:
        """Return the pattern with the axis about which a member bends, or nothing for a plate, which has only one."""
        return pattern.format("zy"[axis]) if self.section.axis is None else ""

    @cached_property
    def _turns(self) -> Array:
        """1 for each direction in which a shift of the centroid bends the section, and else 0."""
        if (axis := self.section.axis) is None:
            return np.ones(2)
        # Ends that cannot turn take that moment themselves, as the rest of a box does for its flange.
        ends = [Problem.rectangle(self.section.case).in_plane[side] for side in ("left", "right")]
        return np.eye(2)[axis] * (axis == 1 or any(end.kind == "free" or end.turns_alone for end in ends))

    def _effective(self, number: int, axial: float, moments: Array, span: Span | None) -> Effective:
        bays = {}
        for panel, lines in self._lines.items():
            after = int(np.searchsorted(lines, self.forces.bay_middles[number]))
            ends = lines[after - 1], lines[after]
            # A bay with a free end is a cantilever, which buckles as a column of twice its length.
            bays[panel] = (ends[1] - ends[0]) * (2 if self.forces.free_ends.intersection(ends) else 1)
        key = axial, *moments.tolist(), *(round(bay / self.section.length, 9) for bay in bays.values())
        if key not in self._found:
            self._found[key] = effective_section(self.gross, axial, moments, bays, span)
        return self._found[key]

    def _span(self, axis: int, sign: float) -> Span | None:
        """Return the case's L_e, or else that about the largest moment of one sign. A uniform moment has none."""
        x, moments, given = self.forces.x, sign * self.forces.moments[:, axis], self.section.case.check.effective_length
        if moments.max() <= 0:
            return None
        peak = int(np.argmax(moments))
        shear, at_end = abs(self.forces.shears[peak, axis]), x[peak] in (0.0, self.section.length)
        # Where the moment falls to zero on each side of its peak, or else the member's end.
        reach = []
        for side in (slice(peak, None, -1), slice(peak, None)):
            below = np.flatnonzero(moments[side] <= 1e-9 * moments[peak])
            run = slice(below[0], below[0] - 2 if below[0] > 1 else None, -1) if below.size else None
            reach.append(abs((np.interp(0, moments[side][run], x[side][run]) if run else x[side][-1]) - x[peak]))
        if not at_end:
            return Span(given or float(sum(reach)), False)
        # A peak at an end is that over a support, and the girder is taken to go on as its mirror image.
        length = 2 * max(*reach, moments[peak] / shear if shear else inf)
        return Span(given or float(length), True) if given or shear else None

    def _record(self, name: str, effective: Effective) -> EffectiveSection:
        widths = {part: width for each in effective.panels.values() for part, width in each.widths.items()}
        rows = {}
        for part, number in classes(self.gross, effective.axial, effective.moments).items():
            found = {"b_eff": part.width}
            if width := widths.get(part):
                found = {"psi": width.psi, "k_sigma": width.k_sigma, "lambda_p": width.slenderness, "rho": width.rho}
                found["b_eff"] = part.width - (width.lost[1] - width.lost[0])
            row = SectionPart(
                name=part.name, outstand=part.outstand, b=part.width, t=part.t, section_class=number, **found
            )
            # The two halves of a stiffener's flange, and its two webs, are often alike.
            rows[part.name, round(row.b_eff / part.t, 2), number] = row
        strips = []
        for piece in effective.properties.pieces:
            start, end = piece.ends.tolist()
            strips.append(
                SectionStrip(start=start, end=end, t=piece.part.t, effective=piece.share > 0, share=piece.share)
            )
        return EffectiveSection(
            name=name,
            section_class=4 if _buckles_whole(effective) else max(row.section_class for row in rows.values()),
            strips=tuple(strips),
            parts=tuple(rows.values()),
            area=self.gross.elastic.area,
            effective_area=effective.properties.elastic.area,
            centroid=self.gross.elastic.centroid.tolist(),
            effective_centroid=effective.properties.elastic.centroid.tolist(),
        )


def _buckles_whole(effective: Effective) -> bool:
    """Return whether a stiffened panel loses strength as a whole, which puts the section in class 4."""
    return any(float(each.steps.get("rho_c", 1.0)) < 1 for each in effective.panels.values())
