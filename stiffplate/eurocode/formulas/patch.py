"""Loads that bear on a web through a flange: EN 1993-1-5 section 6, and the interaction with direct stress, 7.2."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from platemodel.arrays import left_of
from stiffplate.eurocode.formulas.direct import DirectStress, Lines
from stiffplate.eurocode.formulas.forces import Forces
from stiffplate.eurocode.formulas.section import Panel
from stiffplate.eurocode.formulas.shear import acting_flange, web_of
from stiffplate.eurocode.judge import NotMade, Rule
from stiffplate.eurocode.records import Check, Inputs
from stiffplate.standards.webs import k_f_stiffened, patch_resistance

PATCH = Rule("EN 1993-1-5 6.6", "Patch load", "F_Ed <= F_Rd = f_yw chi_F l_y t_w / gamma_M1  (6.1), (6.14)", "force")
WITH_BENDING = Rule("EN 1993-1-5 7.2", "Patch load with direct stress", "eta_2 + 0.8 eta_1 <= 1.4  (7.2)")


@dataclass(frozen=True, eq=False)
class Bearing:
    """A force that pushes into a web at its start (0) or its end (1), from one x to another."""

    panel: Panel
    end: int
    force: float
    low: float
    high: float

    @property
    def centre(self) -> float:
        return (self.low + self.high) / 2


def bearings(forces: Forces) -> Iterator[Bearing]:
    """Yield the part of each load that lies in a web's plane and pushes into it. The flange there takes the rest."""
    section = forces.section
    for load in forces.loads:
        for panel in section.webs:
            for end, point in enumerate((panel.whole.start, panel.whole.end)):
                if np.linalg.norm(point - load.point) <= 1e-6 * section.size:
                    inwards, holding = panel.whole.direction * (1 - 2 * end), section.holding(panel, end)
                    normal = left_of(holding[0].whole.direction) if holding else inwards
                    force = float(load.force @ normal / (inwards @ normal))
                    # A sloping web also pulls or pushes on the flange, which is no patch load on that flange.
                    if force > 0 and abs(inwards @ load.force) >= 0.5 * np.linalg.norm(load.force):
                        yield Bearing(panel, end, force, load.low, load.high)


def patch_checks(direct: DirectStress, lines: Lines) -> Iterator[Check]:
    """Yield both checks for each load, and for each run of loads that lie close together, by 6.3(2)."""
    found = list(bearings(direct.forces))
    if direct.forces.loads and not direct.section.webs:
        yield PATCH.not_made("the formulas are for a web that is held on both sides")
    for panel in dict.fromkeys(each.panel for each in found):
        own = sorted((each for each in found if each.panel is panel), key=lambda each: each.centre)
        held = [x for x in lines[panel] if x not in direct.forces.free_ends]
        clear = [each for each in own if not any(each.low < x < each.high for x in held)]
        if len(clear) < len(own):
            yield PATCH.not_made(
                "a load lies on a transverse stiffener or a diaphragm, and the formulas need it between"
            )
        for low, high in pairwise(lines[panel]):
            for end in (0, 1):
                inside = [each for each in clear if each.end == end and low < each.centre < high]
                opposite = [each for each in own if each.end != end]
                for load in _runs(inside, panel.whole.width):
                    try:
                        yield (check := _resistance(direct.forces, load, opposite, low, high))
                    except NotMade as reason:
                        yield PATCH.not_made(str(reason))
                    else:
                        yield from _interaction(direct, load, check.utilisation or 0.0)


def _runs(loads: Sequence[Bearing], depth: float) -> Iterator[Bearing]:
    """Yield each load, and the sum of each run within the web's depth, borne between its outer centres.

    Of a load that is longer than that depth, a run of several takes only the part within it.
    """
    for number, first in enumerate(loads):
        force, least = 0.0, first.high - first.low
        for last in (each for each in loads[number:] if each.centre - first.centre <= depth):
            length = last.high - last.low
            force, least = force + last.force * (depth / length if length > depth else 1.0), min(least, length)
            centre, half = (first.centre + last.centre) / 2, max(last.centre - first.centre, least) / 2
            yield first if last is first else replace(first, force=force, low=centre - half, high=centre + half)


def _resistance(forces: Forces, load: Bearing, opposite: Sequence[Bearing], low: float, high: float) -> Check:
    section, panel = forces.section, load.panel
    web, gamma = web_of(section, panel.whole, high - low), section.case.check.gamma_M1
    if not (halves := section.holding(panel, load.end)):
        raise NotMade("the formulas need a flange, through which the load reaches the web")
    if load.high - load.low > max(web.hw, web.a / 2):
        raise NotMade("a load that is longer than the web's depth and half the panel is no patch")
    flange, gaps = acting_flange(section, halves, web.t), [abs(x - load.centre) for x in forces.free_ends & {low, high}]
    opposed = any(each.low < load.high and load.low < each.high for each in opposite)
    kinds: list[Literal["a", "b", "c"]] = ["b" if opposed else "a"]
    stiffener = {}
    if gaps:
        kinds.append("c")
    elif panel.stiffeners and not opposed:
        nearest = panel.stiffeners[-load.end]
        stiffener = k_f_stiffened(web, panel.parts[-load.end].width, panel.in_shear(nearest).inertia)
    c = max(0.0, min(gaps, default=0.0) - (load.high - load.low) / 2)
    tried = {
        kind: patch_resistance(web, flange, load.high - load.low, kind, gamma, c, stiffener.get("k_F,sl", 0.0))
        for kind in kinds
    }
    kind = min(tried, key=lambda each: tried[each]["F_Rd"])
    inputs: Inputs = {"panel": panel.name, "x": load.centre, "type": kind, "a": web.a, "h_w": web.hw, "t_w": web.t}
    inputs |= {"f_yw": web.fy, "b_f": flange.width, "t_f": flange.t, "f_yf": flange.fy, "E": web.material.E}
    inputs |= {**stiffener, **tried[kind], "gamma_M1": gamma, "F_Ed": load.force}
    notes = ["It takes the loaded flange as held sideways. Buckling of the member as a whole is not part of it."]
    if panel.stiffeners and not stiffener:
        notes.append("The longitudinal stiffeners are left out, because (6.6) does not cover them here.")
    return PATCH.judge(load.force, tried[kind]["F_Rd"], notes=notes, inputs=inputs)


def _interaction(direct: DirectStress, load: Bearing, eta_2: float) -> Iterator[Check]:
    forces, whole = direct.forces, load.panel.whole
    under = np.flatnonzero((load.low <= forces.x) & (forces.x <= load.high))
    under = np.append(under, np.abs(forces.x - load.centre).argmin())
    stresses = [forces.gross.edge_stresses(whole, forces.axial, forces.moments[each])[load.end] for each in under]
    if not any(stresses):
        return
    if max(stresses) <= 0:
        yield WITH_BENDING.not_made("it is for a load on a flange in compression")
        return
    try:
        eta_1, number = max((direct.at(each).eta_1, each) for each in under.tolist())
    except NotMade as reason:
        yield WITH_BENDING.not_made(str(reason))
        return
    inputs: Inputs = {"panel": load.panel.name, "x": forces.x[number], "F_Ed": load.force, "eta_2": eta_2}
    inputs |= {name: value for name, value in direct.at(number).inputs.items() if name.endswith(("Ed", "eff"))}
    yield WITH_BENDING.judge(eta_2 + 0.8 * eta_1, 1.4, inputs=inputs | {"eta_1": eta_1})
