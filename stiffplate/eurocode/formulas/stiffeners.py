"""The stiffness and the strength that EN 1993-1-5 section 9 asks of stiffeners."""

from collections.abc import Iterator
from dataclasses import replace
from math import pi, sqrt

import numpy as np

from platemodel.arrays import Array
from platemodel.sections.beam import WAGNER, WARPING
from platemodel.structure.beams import Beam
from stiffplate.eurocode.formulas.direct import Lines
from stiffplate.eurocode.formulas.forces import Forces
from stiffplate.eurocode.formulas.patch import bearings
from stiffplate.eurocode.formulas.section import Panel, x_of
from stiffplate.eurocode.formulas.shear import slenderness, web_of
from stiffplate.eurocode.judge import Rule
from stiffplate.eurocode.panels import Column
from stiffplate.eurocode.records import Check, Inputs
from stiffplate.standards import curves
from stiffplate.standards.stiffeners import (
    column_over_plate,
    inertia_in_compression,
    inertia_in_shear,
    tension_field_force,
)

IN_COMPRESSION = Rule(
    "EN 1993-1-5 9.2.1",
    "Transverse stiffener, rigid under direct stress",
    "I_st >= (sigma_m / E) (b / pi)^4 (1 + 300 u w_0 / b)  (9.1)",
    "inertia",
)
TRIPPING = Rule(
    "EN 1993-1-5 9.2.1(8)",
    "Torsional buckling of a stiffener",
    "I_T / I_p >= 5.3 fy / E, or sigma_cr >= 6 fy  (9.3), (9.4)",
)
IN_SHEAR = Rule(
    "EN 1993-1-5 9.3.3",
    "Transverse stiffener, rigid in shear",
    "I_st >= 1.5 h_w^3 t^3 / a^2, or 0.75 h_w t^3 from a / h_w = sqrt(2)  (9.6)",
    "inertia",
)
STRUT = Rule(
    "EN 1993-1-5 9.4",
    "Transverse stiffener as a strut",
    "(N_st + Delta_N_st) / N_b,Rd + k_yy N_st e / (W_st fy / gamma_M1) <= 1",
)
_IF_SOFT = ("The other checks leave out a stiffener that is not rigid.",)


def transverse_checks(forces: Forces) -> tuple[list[Check], Lines]:
    """Check the intermediate stiffeners, and return with that the lines that are rigid. Only those divide a panel."""
    checks, rigid = [], {}
    for panel in forces.section.panels:
        fixed = {0.0, forces.section.length, *forces.frames}
        lines = sorted({*fixed, *map(x_of, panel.transverse)})
        for beam in () if panel.whole.outstand else panel.transverse:
            if x_of(beam) not in fixed:
                place = lines.index(x_of(beam))
                found = list(_transverse(forces, panel, beam, *lines[place - 1 : place + 2]))
                if all(each.passed for each in found if each.clause in (IN_SHEAR.clause, IN_COMPRESSION.clause)):
                    fixed.add(x_of(beam))
                checks += found
        rigid[panel] = sorted(fixed)
    return checks, rigid


def longitudinal_checks(forces: Forces, lines: Lines) -> Iterator[Check]:
    """Yield the check against tripping of each open stiffener along x that is compressed somewhere."""
    for panel in forces.section.panels:
        for each in panel.stiffeners:
            if max(forces.gross.stress(each.point, forces.axial, moments) for moments in _extremes(forces)) > 0:
                yield from _tripping(forces, each.beam, panel.whole.t, float(np.diff(lines[panel]).max()))


def _extremes(forces: Forces) -> list[Array]:
    """Return the moments at the stations where either is at its largest or its least."""
    return list(forces.moments[np.union1d(forces.moments.argmax(axis=0), forces.moments.argmin(axis=0))])


def _transverse(forces: Forces, panel: Panel, beam: Beam, low: float, x: float, high: float) -> Iterator[Check]:
    section, whole = forces.section, panel.whole
    material, gamma, hw = section.case.material, section.case.check.gamma_M1, whole.width
    fy, bays = min(beam.given.fy or section.fy, whole.fy), (x - low, high - x)
    reach = 15 * curves.epsilon(material, whole.fy) * whole.t
    given = beam.given.section
    foot = 0.0 if given is None else given.t + min(given.base_width or 0.0, 2 * reach)
    column = Column.of(beam.section, foot + sum(min(reach, bay / 2) for bay in bays), whole.t)
    inputs: Inputs = {"stiffener": beam.key, "on": panel.name, "x": x, "a_1": bays[0], "a_2": bays[1], "h_w": hw}
    inputs |= {"t": whole.t, "I_st": column.inertia}
    shear, pull = forces.shear_force(panel.parts), 0.0
    patches = [each for each in bearings(forces) if each.panel is panel and each.high > low and each.low < high]
    if shear[forces.within(low, high)].any() or patches:
        yield IN_SHEAR.judge(inertia_in_shear(min(bays), hw, whole.t), column.inertia, notes=_IF_SOFT, inputs=inputs)
        for ends, a in zip(((low, x), (x, high)), bays, strict=True):
            web, force = web_of(section, whole, a), float(shear[forces.within(*ends)].max())
            pull = max(pull, tension_field_force(web, force, slenderness(section, panel, a)["lambda_w"], gamma))
    # A load that lies on the stiffener counts with the part of it that is within half the web's depth.
    borne = [0.0, 0.0]
    for each in (each for each in patches if each.low < x < each.high):
        borne[each.end] += (
            each.force * (min(each.high, x + hw / 2) - max(each.low, x - hw / 2)) / (each.high - each.low)
        )
    axial, compression = pull + max(borne), _compression(forces, panel, low, high)
    # A longitudinally stiffened panel takes the ratio at its upper limit, which is on the safe side.
    ratio = 1.0 if panel.stiffeners else column_over_plate(min(bays) / hw)
    push = ratio * compression / hw * sum(1 / bay for bay in bays)
    if not (axial or push):
        return
    if given is None:
        yield (IN_COMPRESSION if push else STRUT).not_made(f"the stress in {beam.key} needs its section")
        return
    if push:
        steps = inertia_in_compression(material.E, fy / gamma, hw, min(bays), push, column.reach)
        found = {"N_Ed": compression, "sigma_cr,c / sigma_cr,p": ratio, "sigma_m": push, "e_max": column.reach}
        found |= {"E": material.E, "fy": fy, "gamma_M1": gamma, **steps}
        yield IN_COMPRESSION.judge(steps["I_st,min"], column.inertia, notes=_IF_SOFT, inputs=inputs | found)
    if axial:
        # The force acts in the web's plane, and so off the centroid of a stiffener on one face.
        extra, length, modulus = push * hw**2 / pi**2, 0.75 * hw, column.inertia / column.reach
        strut = length / pi * sqrt(column.area * fy / (material.E * column.inertia))
        chi = curves.chi_column(strut, curves.CURVE_C)
        resistance = chi * column.area * fy / gamma
        factor = curves.k_yy(strut, (axial + extra) / resistance)
        found = {"N_st,ten": pull, "F_Ed": max(borne), "N_st": axial, "Delta_N_st": extra, "A_st": column.area}
        found |= {"L_cr": length, "E": material.E, "fy": fy, "gamma_M1": gamma, "lambda": strut, "chi": chi}
        found |= {"N_b,Rd": resistance, "e": abs(column.centroid), "W_st": modulus, "k_yy": factor}
        bending = factor * axial * abs(column.centroid) * gamma / (modulus * fy)
        yield STRUT.judge((axial + extra) / resistance + bending, 1.0, inputs=inputs | found)
    yield from _tripping(forces, beam, whole.t, hw)


def _compression(forces: Forces, panel: Panel, low: float, high: float) -> float:
    """Return the largest compressive force in a panel and its stiffeners between two x, on the gross section."""
    largest = 0.0
    for moments in forces.moments[forces.within(low, high)]:
        least, most = sorted(forces.gross.edge_stresses(panel.whole, forces.axial, moments))
        if most > 0:
            mean = (most + least) / 2 if least > 0 else most**2 / (most - least) / 2
            force = mean * panel.whole.width * panel.whole.t
            for each in panel.stiffeners:
                force += each.beam.section.area * max(
                    0.0, float(forces.gross.stress(each.point, forces.axial, moments))
                )
            largest = max(largest, force)
    return largest


def _tripping(forces: Forces, beam: Beam, t: float, span: float) -> Iterator[Check]:
    """Yield the check of an open section. It passes by the better of its two criteria."""
    given, fibres, material = beam.given.section, beam.section, forces.section.case.material
    if given is None or given.shape in ("trapezoid", "tube"):
        return
    fy, faces = beam.given.fy or forces.section.fy, 2 if beam.given.side == "both" else 1
    # I_p is about the weld on the plate's face, and I_T is that of thin walls.
    polar = fibres.moments[WAGNER] - t * float(fibres.areas @ np.abs(fibres.weights[:, 1])) + t**2 / 4 * fibres.area
    flange = 0.0 if given.shape == "flat" else given.flange_thickness or given.t
    torsion = faces * ((given.h - flange) * given.t**3 + (given.flange_width or 0.0) * flange**3) / 3
    warping = pi**2 * fibres.products[WARPING, WARPING] / span**2
    critical = material.E * (torsion / (2 + 2 * material.nu) + warping) / polar
    inputs: Inputs = {"stiffener": beam.key, "I_T": torsion / faces, "I_p": polar / faces, "L_cr": span}
    inputs |= {"sigma_cr": critical, "E": material.E, "fy": fy}
    if 6 / critical < 5.3 / material.E * polar / torsion:
        yield replace(TRIPPING, sides="stress").judge(6 * fy, critical, inputs=inputs)
    else:
        yield TRIPPING.judge(5.3 * fy / material.E, torsion / polar, inputs=inputs)
