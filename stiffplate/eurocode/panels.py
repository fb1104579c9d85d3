"""A stiffened rectangle as EN 1993-1-5 divides it: subpanels, and stiffeners with the plate that acts with them."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import pi, sqrt

import numpy as np

from platemodel.case.key_types import pair
from platemodel.case.schema import Case
from platemodel.case.structure_tables import Edge, Plate
from platemodel.problem.plate import Problem
from platemodel.review.notices import THINNEST_SPAN
from platemodel.sections.beam import BeamSection, Wall
from platemodel.structure.bounds import SIDES
from stiffplate.driver.choice import with_model
from stiffplate.eurocode.judge import NotMade
from stiffplate.standards import curves
from stiffplate.standards.loads import compression
from stiffplate.standards.subpanels import subpanels


def plain_rectangle(case: Case) -> Problem:
    """The problem, if the standard's formulas know its shape."""
    if case.panel.mesh is not None or case.panel.holes:
        raise NotMade("the standard's formulas are for a rectangle without holes")
    if case.supports:
        raise NotMade("the standard's formulas are for a single panel, and this plate runs on over supports")
    if case.panel.rigidities:
        raise NotMade("the standard's formulas need the real section, which plate.rigidities does not give")
    if case.flanges or case.panel.strakes or any(given.fy not in (None, case.material.fy) for given in case.stiffeners):
        raise NotMade("the standard's formulas here are for a panel of one thickness and one steel, without flanges")
    if any(pair(case.load.moment)):
        raise NotMade("the standard's formulas here are for a stress that does not vary along the panel")
    problem = Problem.rectangle(with_model(case, "beam"))
    if any(beam.axis is None for beam in problem.beams):
        raise NotMade("the standard's formulas are for stiffeners that run from edge to edge, along x or y")
    return problem


def extent(problem: Problem, axis: int) -> float:
    return (problem.a, problem.b)[axis]


def ends(problem: Problem, axis: int) -> list[Edge]:
    """The two edges that a stress along this axis acts on."""
    return [problem.edge(side) for side in SIDES[2 * axis : 2 * axis + 2]]


def lines(problem: Problem, axis: int) -> list[float]:
    """The ascending positions of the edges and stiffeners that run along an axis."""
    return sorted({0.0, extent(problem, 1 - axis), *(beam.position for beam in problem.beams if beam.axis == axis)})


def stress_at(problem: Problem, axis: int, position: float) -> float:
    """The compression along an axis, at a position across it."""
    first, last = compression(problem.case.load, axis)
    return first + (last - first) * position / extent(problem, 1 - axis)


def stress_ratio(stresses: tuple[float, float]) -> float:
    """psi, of two edge stresses of which the larger is a compression."""
    return min(stresses) / max(stresses)


def subpanel_cases(problem: Problem) -> Iterator[tuple[str, Case]]:
    """Each unstiffened part, named by its place, hinged at the stiffeners' walls and under its part of the stresses."""
    case = problem.case
    # One that is too narrow for thin-plate theory yields long before it buckles.
    for panel in (each for each in subpanels(problem, case.load) if min(each.size) >= THINNEST_SPAN * each.t):
        edges = {
            side: Edge(in_plane="straight") if edge is None else _unheld(edge)
            for side, edge in zip(SIDES, panel.edges, strict=True)
        }
        plate = Plate(a=panel.size[0], b=panel.size[1], t=panel.t)
        # A fixed discretisation that suits the whole plate need not suit a narrow part of it.
        analysis = case.analysis.model_copy(update={"mesh_size": None, "terms": None, "modes": 1})
        changes = {
            "plate": plate,
            "edges": edges,
            "load": panel.load,
            "stiffeners": (),
            "probes": {},
            "analysis": analysis,
        }
        yield panel.place, case.model_copy(update=changes)


def _unheld(edge: Edge) -> Edge:
    """An edge that lets a subpanel keep the edge stresses given to it."""
    return edge if edge.in_plane == "free" else edge.model_copy(update={"in_plane": "straight", "turns": None})


def wall_reduction(case: Case, wall: Wall) -> tuple[float, float]:
    """The slenderness and rho of a stiffener's wall in uniform compression, EN 1993-1-5 4.4."""
    k_sigma = curves.k_sigma_outstand(1.0, True) if wall.outstand else curves.k_sigma_internal(1.0)
    slenderness = curves.plate_slenderness(case.material, wall.width, wall.thickness, k_sigma)
    return slenderness, curves.rho_outstand(slenderness) if wall.outstand else curves.rho_internal(slenderness)


@dataclass(frozen=True)
class Flange:
    """The part of one subpanel that acts with a stiffener, EN 1993-1-5 table 4.1 and figure A.1."""

    panel_width: float
    width: float
    psi: float
    mean_stress: float
    loaded_width: float
    """The width whose pressure the stiffener carries."""


def flanges(problem: Problem, axis: int, position: float) -> list[Flange]:
    """Return the plate on each side of a stiffener, and that between the webs of a trapezoid."""
    grid = lines(problem, axis)
    place, parts = grid.index(position), []

    def half_base(line: float) -> float:
        sections = (beam.given.section for beam in problem.beams if beam.axis == axis and beam.position == line)
        return max((section.base_width or 0.0 for section in sections if section), default=0.0) / 2

    for other in (*grid[max(place - 1, 0) : place], *grid[place + 1 : place + 2]):
        sense = np.sign(other - position)
        start, end = position + sense * half_base(position), other - sense * half_base(other)
        width, near, far = abs(end - start), stress_at(problem, axis, start), stress_at(problem, axis, end)
        psi = stress_ratio((near, far)) if near > 0 else 1.0
        if near <= 0:
            fraction = 0.5
        elif psi < 0:
            fraction = 0.4 / (1 - psi)
        else:
            fraction = 2 / (5 - psi) if near >= far else (3 - psi) / (5 - psi)
        parts.append(Flange(width, fraction * width, psi, near + (far - near) * fraction / 2, width / 2))
    if base := 2 * half_base(position):
        stresses = stress_at(problem, axis, position - base / 2), stress_at(problem, axis, position + base / 2)
        parts.append(Flange(base, base, stress_ratio(stresses) if max(stresses) > 0 else 1.0, sum(stresses) / 2, base))
    return parts


@dataclass(frozen=True)
class Column:
    """A stiffener with a width of plate. Heights are from the plate's mid-plane."""

    area: float
    centroid: float
    inertia: float
    reach: float
    """From the centroid to the farthest fibre."""

    @classmethod
    def of(cls, section: BeamSection, width: float, t: float, stiffener_fraction: float = 1.0) -> "Column":
        area = stiffener_fraction * section.area + width * t
        centroid = stiffener_fraction * float(section.moments[1]) / area
        inertia = stiffener_fraction * float(section.products[1, 1]) + width * t**3 / 12 - area * centroid**2
        heights = np.append(section.corners[:, 1], [-t / 2, t / 2])
        return cls(area, centroid, inertia, float(np.abs(heights - centroid).max()))


def imperfection_factor(problem: Problem, index: int, column: Column) -> float:
    """alpha_e of EN 1993-1-5 (4.12)."""
    given, section = problem.beams[index].given.section, problem.beams[index].section
    closed = given is not None and given.shape in ("trapezoid", "tube")
    radius = sqrt(column.inertia / column.area)
    if given is None:
        # The offset is unknown. That of a one-sided flat with the same area and inertia is below this bound.
        offset = sqrt(column.inertia / section.area) if section.area else radius
    else:
        # Of a stiffener on each face, the offset is that of either one.
        stiffener_centroid = float(section.areas @ np.abs(section.weights[:, 1])) / section.area
        offset = max(stiffener_centroid - abs(column.centroid), abs(column.centroid))
    return (curves.CURVE_B if closed else curves.CURVE_C) + 0.09 * offset / radius


def column_behaviour(problem: Problem, axis: int) -> tuple[float, float]:
    """sigma_cr,c at the most compressed edge, and its curve's imperfection factor, EN 1993-1-5 4.5.3.

    A low sigma_cr,c makes the panel count as a plate, which is the favourable case. So the column is taken short: over
    the shortest bay, and with any restraint at its ends counted as clamping.
    """
    bays = np.diff(lines(problem, 1 - axis))
    clamped = sum(edge.support == "clamped" or edge.rotational_spring > 0 for edge in ends(problem, axis))
    length = float(bays.min()) * (1.0, 0.7, 0.5)[clamped if len(bays) == 1 else min(clamped, 1)]
    stresses = {
        index: stress_at(problem, axis, beam.position)
        for index, beam in enumerate(problem.beams)
        if beam.axis == axis and beam.section.products[1, 1] > 0
    }
    if not stresses or max(stresses.values()) <= 0:
        return pi**2 * problem.rigidity / (problem.t * length**2), curves.CURVE_A
    columns = {}
    for index, stress in stresses.items():
        if stress > 0:
            beam = problem.beams[index]
            width = sum(flange.width for flange in flanges(problem, axis, beam.position))
            column = Column.of(beam.section, width, problem.t)
            critical = pi**2 * problem.case.material.E * column.inertia / (column.area * length**2)
            at_edge = critical * max(compression(problem.case.load, axis)) / stress
            columns[index] = at_edge, imperfection_factor(problem, index, column)
    # The standard takes the stiffener nearest the most compressed edge; of equally stressed ones, the stiffest.
    return columns[max(columns, key=lambda index: (stresses[index], columns[index][0]))]
