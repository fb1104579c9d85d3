"""What the summary and the report say of a member: its size, its section, its loads and its supports' reactions."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from platemodel.case.key_types import pair
from platemodel.case.schema import Case
from platemodel.case.structure_tables import Member
from platemodel.case.units import AREA, FORCE, INERTIA, LENGTH, MOMENT, STRESS
from platemodel.results.records import Mode, ResultData
from stiffplate.drawing.svg import short
from stiffplate.io.sheet import Table
from stiffplate.io.shown_units import Units
from stiffplate.io.tables import shown
from stiffplate.standards.loads import total_load

_MOST_LOADS = 3
# A reaction below this fraction of the largest force is what the solver's tolerance leaves.
_NOISE = 1e-6


def thinnest(case: Case) -> float:
    """Return the thickness of the plate, or of a member's thinnest wall."""
    return case.panel.t if case.member is None else min(wall.t for wall in case.member.walls)


def part_name(case: Case, key: str) -> str:
    """Return a part's key, or for a member's wall its name."""
    if case.member is not None and key.startswith("member.walls."):
        return f'wall "{shown(case.member.walls[int(key.split(".")[2])].name)}"'
    return key


def mode_name(mode: Mode) -> str:
    """Return a mode's name for a picture's title, with its wall if it is a local mode of a member."""
    return f"local ({short(mode.wall)})" if mode.wall and mode.name == "local" else shown(mode.name)


def _depth(member: Member) -> float:
    return float(np.ptp([point for wall in member.walls for point in wall.points], axis=0).max())


def section_facts(result: ResultData) -> Iterator[tuple[str, str]]:
    """Yield the labelled properties of a member's gross section."""
    if (section := result.section) is None or result.case.member is None:
        return
    units, depth = Units.of(result.case), _depth(result.case.member)

    def point(place: tuple[float, float]) -> str:
        return units.after(f"({', '.join(shown(each * (abs(each) > 1e-7 * depth)) for each in place)})", LENGTH)

    yield "Section", f"area {units.figure(section.area, AREA)}"
    yield "", f"centroid at {point(section.centroid)}, shear centre at {point(section.shear_centre)}"
    inertias = {"Iy": section.inertia_y, "Iz": section.inertia_z}
    if abs(section.inertia_yz) > 1e-7 * max(inertias.values()):
        inertias["Iyz"] = section.inertia_yz
    yield "", ", ".join(f"{name} = {units.figure(value, INERTIA)}" for name, value in inertias.items())


def support_table(result: ResultData) -> Table | None:
    """Return what each end of a member and each of `[[supports]]` puts on the structure, if the result has it."""
    if result.statics is None or not result.reactions:
        return None
    case, units, factor = result.case, Units.of(result.case), result.statics.load_factor
    length = case.member.length if case.member else max(case.panel.a or 0.0, case.panel.b or 0.0)
    values = np.array([(*each.force, *each.moment) for each in result.reactions])
    arms = np.repeat([1, length], 3)
    largest = max(np.abs(values / arms).max(), _largest_load(case, factor, length))
    values *= (np.abs(values / arms) > _NOISE * largest) / np.repeat([units.size(FORCE), units.size(MOMENT)], 3)
    header = [units.heading(f"{name}{axis}", kind) for name, kind in (("F", FORCE), ("M", MOMENT)) for axis in "xyz"]
    rows = [[each.support, *row] for each, row in zip(result.reactions, values.tolist(), strict=True)]
    if values[:, 3:].any():
        header.append(units.heading("about x, y, z", LENGTH))
        for row, each in zip(rows, result.reactions, strict=True):
            row.append(", ".join(shown(value * (abs(value) > 1e-9 * length)) for value in each.about))
    return [f"reactions at load factor {shown(factor)}", *header], rows


def _largest_load(case: Case, factor: float, length: float) -> float:
    """Return about the largest force of any load. Loads that balance each other leave only rounding at the supports."""
    load, width = total_load(case, factor), _depth(case.member) if case.member else length
    moments = [*pair(load.moment), *pair(load.moment_y), *pair(load.moment_z), load.torque]
    pressures = [*pair(load.pressure), *(value for each in load.wall_pressures for value in pair(each.pressure))]
    stresses = [*pair(load.compression_x), *pair(load.compression_y), load.shear]
    forces = [
        load.axial_force,
        *(each.force for each in load.patches),
        *(f for each in load.line_loads for f in each.force),
    ]
    forces += [*np.divide(moments, length), *np.multiply(pressures, length * width)]
    return float(np.abs([*forces, *np.multiply(stresses, width * thinnest(case))]).max())


@dataclass(frozen=True, eq=False)
class MemberActions:
    """What the load and the dead load put on a member at a load factor. `Actions` has the same for a plate."""

    result: ResultData

    def force(self, axis: int, factor: float) -> float:
        """Return the force on the ends along x (0) or y (1), positive in compression."""
        return 0.0 if axis else total_load(self.result.case, factor).axial_force

    def stresses(self, factor: float) -> Iterator[str]:
        """Yield the mean stress of the axial force, and the pressures."""
        case, units = self.result.case, Units.of(self.result.case)
        if (force := self.force(0, factor)) and self.result.section is not None:
            yield f"N / A = {units.figure(force / self.result.section.area, STRESS)}"
        totals: dict[str, np.ndarray] = {}
        for each in total_load(case, factor).wall_pressures:
            totals[each.wall] = np.add(totals.get(each.wall, 0.0), pair(each.pressure))
        lines = [f'pressure on "{shown(wall)}" = {units.span(ends, STRESS)}' for wall, ends in totals.items()]
        yield from _first(lines, "pressures")

    def forces(self, factor: float) -> Iterator[str]:
        """Yield the forces on the ends, and the line loads and patches of `[load]`."""
        case, units = self.result.case, Units.of(self.result.case)
        load = total_load(case, factor)
        if load.axial_force:
            yield f"N = {units.figure(load.axial_force, FORCE)} on the ends"
        for name, ends in (("My", pair(load.moment_y)), ("Mz", pair(load.moment_z))):
            if any(ends):
                yield f"{name} = {units.span(ends, MOMENT)} on the ends"
        if load.torque:
            yield f"torque = {units.figure(load.torque, MOMENT)} on the right end"
        lines = [
            f"F{axis} = {units.figure(factor * force, FORCE)} in all, by load.line_loads.{number}"
            for number, each in enumerate(case.load.line_loads)
            for axis, force in zip("yz", each.force, strict=True)
            if force
        ]
        for number, patch in enumerate(case.load.patches):
            lines.append(f"F = {units.figure(factor * patch.force, FORCE)}, by load.patches.{number}")
        besides = ", besides the dead load's" * bool(case.dead_load.line_loads or case.dead_load.patches)
        yield from _first([line + besides for line in lines if factor], "loads")


def _first(lines: list[str], what: str) -> list[str]:
    return lines if len(lines) <= _MOST_LOADS + 1 else [*lines[:_MOST_LOADS], f"{len(lines) - _MOST_LOADS} more {what}"]
