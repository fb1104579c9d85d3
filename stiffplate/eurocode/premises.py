"""What the reduced stress method takes for granted. Outside these premises it may pass a plate that collapses.

Each is named by what the plate would need. benchmarks/verdicts.py measures the method within them.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import pi, sqrt

import numpy as np

from platemodel.case.load_tables import Load
from platemodel.case.schema import Case
from platemodel.problem.plate import Problem, has_transverse
from platemodel.recovery.notices import tube_stress_limit
from platemodel.results.records import Mode
from platemodel.sections.beam import WAGNER, WARPING
from platemodel.structure.beams import Beam
from platemodel.structure.bounds import SIDES
from stiffplate.eurocode.judge import NotMade, yield_stress
from stiffplate.eurocode.panels import Column, ends, extent, lines, stress_at
from stiffplate.eurocode.runs import Runs, variant
from stiffplate.standards.loads import compression
from stiffplate.standards.stiffeners import column_over_plate, inertia_in_compression, inertia_in_shear
from stiffplate.standards.subpanels import divisions

# Past this fraction of its critical load a plate leans on its edges in the plane.
_NEAR_CRITICAL = 0.8
# Load out of the plane is negligible if it adds less than these fractions of the imperfection and of the yield stress.
_SLIGHT_DEFLECTION, _SLIGHT_STRESS = 0.05, 0.02
# The most that the widest subpanel may exceed the narrowest between stiffeners.
_UNEVEN = 1.5
# Within all its other premises, the method can still give 1.27 times the resistance that the standard imperfections
# leave a short or biaxially compressed plate, and 1.10 times that of a panel with stiff stiffeners. It decides only
# below these.
_TRUSTED_PLAIN, _TRUSTED_STIFFENED = 0.85, 0.92
# A panel that is this slender as a whole bends its stiffeners, whose tips yield early. A plain plate's curve does not
# know that, and can give 1.3 times the resistance.
_SLENDER_PANEL, _TRUSTED_SLENDER_PANEL = 0.7, 0.75
# It needs no such margin below this slenderness, or where the buckles are this long over the width, as in the plates
# that Winter's curve was fitted to. Those of a plate with a side in tension are shorter.
_STOCKY, _LONG_BUCKLES, _LONG_IN_BENDING = 0.5, 0.85, 0.55
MARGIN = "a margin of"


def panel_premises(problem: Problem, resistance: float, critical: float) -> Iterator[str]:
    """For a plate or a subpanel whose characteristic `resistance` and `critical` load are these factors."""
    load = problem.case.load
    if any(problem.edge(side).in_plane in ("held", "fixed") for side in SIDES):
        yield "edges that can move in the plane"
    compressed = [axis for axis in (0, 1) if max(compression(load, axis)) > 0]
    if resistance <= _NEAR_CRITICAL * critical:
        return
    if any(edge.in_plane == "free" for axis in compressed for edge in ends(problem, axis)):
        yield "straight loaded edges"
    elif load.shear and any(edge.in_plane == "free" for edge in ends(problem, int(problem.b > problem.a))):
        yield "straight ends, to anchor the tension field"
    if any(problem.edge(side).support == "free" for side in SIDES):
        yield "an outstand that yields before it buckles"


def trusted_utilisation(problem: Problem, slenderness: float, mode: Mode) -> float:
    """The utilisation up to which the method can pass a plate that buckles in this mode."""
    load = problem.case.load
    if problem.case.stiffeners:
        return _TRUSTED_SLENDER_PANEL if slenderness > _SLENDER_PANEL else _TRUSTED_STIFFENED
    if slenderness <= _STOCKY:
        return 1.0
    loaded = [axis for axis in (0, 1) if any(compression(load, axis))]
    if len(loaded) != 1 or load.shear or any(problem.edge(side).support == "free" for side in SIDES):
        return _TRUSTED_PLAIN
    (axis,) = loaded
    length = extent(problem, axis) / max(mode.half_waves[axis], 1) / extent(problem, 1 - axis)
    return (
        1.0 if length >= (_LONG_BUCKLES if min(compression(load, axis)) > 0 else _LONG_IN_BENDING) else _TRUSTED_PLAIN
    )


def stiffener_premises(problem: Problem) -> Iterator[str]:
    load = problem.case.load
    for axis in (0, 1):
        beams = [beam for beam in problem.beams if beam.axis == axis and beam.section.products[1, 1] > 0]
        if not all(_resists_tripping(problem, beam) for beam in beams):
            yield "stiffeners that do not trip (EN 1993-1-5 9.2.1)"
        if max(compression(load, axis)) > 0 and beams:
            widths = np.diff(lines(problem, axis))[1:-1]
            if not all(beam.section.equals(beams[0].section) for beam in beams):
                yield "equal stiffeners"
            elif len(set(compression(load, axis))) == 1 and len(widths) and widths.max() > _UNEVEN * widths.min():
                yield "evenly spaced stiffeners"
    # The stiffeners across the main stress, or across the longer side in shear, are the transverse ones.
    main = int(max(compression(load, 1)) > max(*compression(load, 0), 0))
    inner = [beam for beam in problem.beams if beam.axis == 1 - main and len(_bays(problem, beam)) == 2]
    if not all(_inertia(problem, beam) >= _needed_in_shear(problem, beam) for beam in inner):
        yield "rigid transverse stiffeners (EN 1993-1-5 9.3.3)"
    if not all(_inertia(problem, beam) >= _needed_in_compression(problem, beam) for beam in inner):
        yield "transverse stiffeners that are rigid under direct stress (EN 1993-1-5 9.2.1)"
    yield from tube_premises(problem.case)


def tube_premises(case: Case) -> Iterator[str]:
    """No analysis here shows that the wall of a tube buckles."""
    for given in case.stiffeners:
        if given.section is not None and given.section.shape == "tube":
            fy = given.fy or yield_stress(case)
            if tube_stress_limit(given.section, case.material, fy) < fy:
                yield "tubes that yield before their walls buckle (EN 1993-1-1 table 5.2)"


def _resists_tripping(problem: Problem, beam: Beam) -> bool:
    """(9.3), or with warping (9.4) for theta = 6. Neither a closed section nor one given by numbers can trip."""
    section, material = beam.section, problem.case.material
    if beam.given.section is None or beam.given.section.shape in ("trapezoid", "tube") or beam.axis is None:
        return True
    fy, face = yield_stress(problem.case), problem.t / 2
    # The polar moment is about the weld, which lies on the plate's face.
    polar = (
        section.moments[WAGNER]
        - 2 * face * float(section.areas @ np.abs(section.weights[:, 1]))
        + face**2 * section.area
    )
    # The clause's I_T is that of thin walls, the sum of b t^3 / 3.
    faces = 2 if beam.given.side == "both" else 1
    given = beam.given.section
    flange = 0.0 if given.shape == "flat" else given.flange_thickness or given.t
    torsion = faces * ((given.h - flange) * given.t**3 + (given.flange_width or 0.0) * flange**3) / 3
    span = float(np.diff(divisions(problem, 1 - beam.axis, False)).max())
    critical = (
        problem.shear_modulus * torsion + pi**2 * material.E * section.products[WARPING, WARPING] / span**2
    ) / polar
    return bool(torsion / polar >= 5.3 * fy / material.E or critical >= 6 * fy)


def _bays(problem: Problem, beam: Beam) -> list[float]:
    """Return the lengths of the panels beside a stiffener. One on an edge has only one."""
    assert beam.axis is not None
    return [high - low for low, high in pairwise(lines(problem, beam.axis)) if beam.position in (low, high)]


def _column(problem: Problem, beam: Beam) -> Column:
    """Return a transverse stiffener with 15 epsilon t of plate on each side."""
    epsilon = sqrt(235 / 210000 * problem.case.material.E / yield_stress(problem.case))
    return Column.of(beam.section, min(30 * epsilon * problem.t, *_bays(problem, beam)), problem.t)


def _inertia(problem: Problem, beam: Beam) -> float:
    return _column(problem, beam).inertia


def _needed_in_shear(problem: Problem, beam: Beam) -> float:
    """Return the second moment of (9.6)."""
    assert beam.axis is not None
    return inertia_in_shear(min(_bays(problem, beam)), extent(problem, beam.axis), problem.t)


def _needed_in_compression(problem: Problem, beam: Beam) -> float:
    """Return the second moment of (9.1), with which a bowed stiffener bears the push of the panels beside it."""
    assert beam.axis is not None
    case, axis, depth, bays = problem.case, 1 - beam.axis, extent(problem, beam.axis), _bays(problem, beam)
    low, high = sorted(compression(case.load, axis))
    if high <= 0:
        return 0.0
    along = [each for each in problem.beams if each.axis == axis]
    force = problem.t * depth * ((high + low) / 2 if low > 0 else high**2 / (high - low) / 2)
    force += sum(each.section.area * max(stress_at(problem, axis, each.position), 0.0) for each in along)
    # sigma_cr,c / sigma_cr,p of the shorter bay in uniform compression. With stiffeners it is taken as 1, its largest.
    column_like = 1.0 if along else column_over_plate(min(bays) / depth)
    push = column_like * force / depth * sum(1 / bay for bay in bays)
    # The stiffener's own axial force bends it as such a push does, 9.2.1(6).
    column = _column(problem, beam)
    push += pi**2 * max(stress_at(problem, beam.axis, beam.position), 0.0) * column.area / depth**2
    # The fibres of one given by numbers are not known. These are those of a flat with its area and second moment.
    area = beam.section.area or column.area
    reach = column.reach if beam.given.section else max(column.reach, sqrt(12 * column.inertia / area))
    young, strength = case.material.E, yield_stress(case) / case.check.gamma_M1
    return float(inertia_in_compression(young, strength, depth, min(bays), push, reach)["I_st,min"])


def load_premises(runs: Runs, case: Case) -> Iterator[str]:
    if has_transverse(case.load) and not bending_is_slight(runs, case):
        yield "no load out of the plane"
    if case.residual_stress is not None:
        yield "no residual stress but what its curves allow for"


def bending_is_slight(runs: Runs, case: Case) -> bool:
    """Whether the load out of the plane is lost in the imperfections and the stresses that the curves allow for."""
    if case.panel.mesh is not None:
        return False
    load, problem = Load(pressure=case.load.pressure, patches=case.load.patches), Problem.rectangle(case)
    settings = {"tolerance": None if case.analysis.mesh_size or case.analysis.terms else 0.05}
    try:
        result = runs.finished(
            variant(case, "LA", settings, load=load, residual_stress=None, probes={}), "bending alone"
        )
    except NotMade:
        return False
    fields = result.fields
    assert fields is not None and fields.bending is not None and result.w_max is not None
    stresses = [fields.bending, fields.membrane, fields.stiffener_stress, fields.wall_membrane]
    stress = max(np.abs(each).max(initial=0) for each in stresses if each is not None)
    span = min(np.diff(divisions(problem, axis, True)).max() for axis in (0, 1))
    return bool(result.w_max <= _SLIGHT_DEFLECTION * span / 200 and stress <= _SLIGHT_STRESS * yield_stress(case))
