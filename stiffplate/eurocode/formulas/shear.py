"""Shear buckling of a web, EN 1993-1-5 section 5, and its interaction with direct stress, 7.1."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from platemodel.arrays import Indices
from stiffplate.eurocode.formulas.direct import DirectStress, Lines
from stiffplate.eurocode.formulas.forces import Forces
from stiffplate.eurocode.formulas.properties import gross_pieces, plastic_state
from stiffplate.eurocode.formulas.section import CrossSection, Panel, Part
from stiffplate.eurocode.judge import NotMade, Rule
from stiffplate.eurocode.records import Check, Inputs
from stiffplate.standards import curves
from stiffplate.standards.webs import (
    FlangePlate,
    Steps,
    Web,
    bending_with_shear,
    flange_shear,
    k_tau_stiffened,
    shear_slenderness,
)

SHEAR = Rule(
    "EN 1993-1-5 5.5",
    "Shear buckling",
    "V_Ed <= V_bw,Rd + V_bf,Rd <= eta f_yw h_w t / (sqrt(3) gamma_M1)  (5.1), (5.10)",
    "force",
)
WITH_BENDING = Rule(
    "EN 1993-1-5 7.1",
    "Shear with direct stress",
    "eta_1 + (1 - M_f,Rd / M_pl,Rd) (2 eta_3 - 1)^2 <= 1  (7.1)",
)


def web_of(section: CrossSection, part: Part, a: float) -> Web:
    """Return a part's clear width as a web of this length."""
    return Web(section.case.material, part.fy, a, part.width, part.t)


def slenderness(section: CrossSection, panel: Panel, a: float) -> Steps:
    """Return the steps to lambda_w, which is at least that of the widest subpanel, by 5.3(5)."""
    widest = web_of(section, max(panel.parts, key=lambda part: part.width), a)
    local = shear_slenderness(widest, curves.k_tau(a / widest.hw))
    if not panel.stiffeners:
        return local
    web, inertia = web_of(section, panel.whole, a), sum(panel.in_shear(each).inertia for each in panel.stiffeners)
    whole = shear_slenderness(web, k_tau_stiffened(web, inertia, len(panel.stiffeners)))
    steps = {f"whole panel: {name}": value for name, value in ({"I_sl": inertia} | whole).items()}
    steps |= {f"widest subpanel: {name}": value for name, value in ({"h_w": widest.hw} | local).items()}
    return steps | {"lambda_w": max(whole["lambda_w"], local["lambda_w"])}


def shear_checks(direct: DirectStress, lines: Lines) -> Iterator[Check]:
    """Yield both checks for each bay of each web that carries shear. 7.1 comes only where it is needed."""
    forces, section, needed = direct.forces, direct.section, False
    sheared = [panel for panel in section.webs if forces.shear_force(panel.parts).any()]
    if not sheared:
        yield SHEAR.not_made("no panel that is held on both sides carries the shear force")
    for panel in (each for whole in sheared for each in _with_subpanels(forces, whole)):
        whole = next(each for each in sheared if panel.parts[0] in each.parts)
        for low, high in pairwise(lines[whole]):
            bay = _Bay(direct, panel, panel is whole, low, high, forces.within(low, high))
            if forces.free_ends.intersection((low, high)):
                yield SHEAR.not_made("the formulas need a stiffener or a diaphragm at the free end")
                continue
            yield (shear := bay.shear())
            try:
                found = list(bay.interaction(float(shear.inputs["V_bw,Rd"])))
            except NotMade as reason:
                found = [WITH_BENDING.not_made(str(reason))]
            needed = needed or bool(found)
            yield from found
    if sheared and not needed and not forces.free_ends and (forces.axial or forces.moments.any()):
        yield WITH_BENDING.not_made("it is not needed where V_Ed is below half of V_bw,Rd, or M_Ed is below M_f,Rd")


def _with_subpanels(forces: Forces, panel: Panel) -> list[Panel]:
    """Return the panel, and if it is a stiffened flange also each subpanel under its own shear force, by 7.1(5)."""
    along = np.abs(forces.shears @ panel.whole.direction).max()
    is_flange = along < 0.5 * np.linalg.norm(forces.shears, axis=1).max()
    return [panel, *(Panel(part.name, (part,)) for part in panel.parts if is_flange and panel.stiffeners)]


@dataclass(frozen=True, eq=False)
class _Bay:
    """A web from one rigid transverse stiffener to the next."""

    direct: DirectStress
    panel: Panel
    is_whole: bool
    """False for a subpanel that is checked by itself."""
    low: float
    high: float
    stations: Indices

    def shear(self) -> Check:
        section, forces = self.direct.section, self.direct.forces
        settings, web = section.case.check, web_of(section, self.panel.whole, self.high - self.low)
        force = forces.shear_force(self.panel.parts)[self.stations].max()
        steps, rigid = slenderness(section, self.panel, web.a), settings.end_post == "rigid"
        chi = curves.chi_shear(steps["lambda_w"], rigid, web.eta)
        by_web, most = (factor * web.plastic_shear / settings.gamma_M1 for factor in (chi, web.eta))
        inputs: Inputs = {"panel": self.panel.name, "x": self.low, "a": web.a, "h_w": web.hw, "t": web.t}
        inputs |= {"f_yw": web.fy, "E": web.material.E, **steps, "end post": "rigid" if rigid else "non-rigid"}
        inputs |= {"eta": web.eta, "chi_w": chi, "gamma_M1": settings.gamma_M1, "V_bw,Rd": by_web}
        try:
            flanges, notes = self._flanges(web), []
        except NotMade as reason:
            flanges, notes = {"V_bf,Rd": 0.0}, [f"The flanges' share is left out, because {reason}."]
        inputs |= flanges | {"V_max,Rd": most, "V_Ed": force}
        return SHEAR.judge(force, min(by_web + flanges["V_bf,Rd"], most), notes=notes, inputs=inputs)

    def interaction(self, by_web: float) -> Iterator[Check]:
        """Yield 7.1 at each station that needs it."""
        forces = self.direct.forces
        shear = forces.shear_force(self.panel.parts)
        for number in self.stations.tolist():
            eta_3 = shear[number] / by_web
            if eta_3 <= 0.5 or not (forces.axial or forces.moments[number].any()):
                continue
            inputs: Inputs = {"panel": self.panel.name, "x": forces.x[number], "V_Ed": shear[number]}
            inputs |= {"V_bw,Rd": by_web, "eta_3": eta_3}
            moments, notes = self._plastic_moments(number), []
            if moments is None:
                eta_1, share = self.direct.at(number).eta_1, 0.0
                notes = ["By 7.1(5), M_f,Rd counts as zero here, and eta_1 is that of 4.6."]
            elif moments["M_Ed"] < moments["M_f,Rd"]:
                continue
            else:
                eta_1, share = moments["M_Ed"] / moments["M_pl,Rd"], moments["M_f,Rd"] / moments["M_pl,Rd"]
            inputs |= {**(moments or {}), "eta_1": eta_1}
            yield WITH_BENDING.judge(bending_with_shear(eta_1, eta_3, share), 1.0, notes=notes, inputs=inputs)

    def _flanges(self, web: Web) -> Steps:
        """Return the steps to V_bf,Rd, with the largest moment in the bay."""
        section = self.direct.section
        sides = [section.holding(self.panel, end) for end in (0, 1)] if self.is_whole else [[]]
        if not all(sides) or not all(each.whole.outstand for side in sides for each in side):
            raise NotMade("5.4 is for a web between two flanges with free tips")
        moments = self.direct.forces.moments[self.stations]
        found = []
        for number in self.stations[np.union1d(moments.argmax(axis=0), moments.argmin(axis=0))].tolist():
            if (resisting := self._plastic_moments(number)) is None:
                raise NotMade("they are needed for the axial force, or the section bends about both axes")
            found.append(resisting)
        resisting = max(found, key=lambda each: each["M_Ed"] / each["M_f,Rd"])
        weaker = min(sides, key=lambda side: sum(each.whole.length * each.whole.t * each.whole.fy for each in side))
        flange = acting_flange(section, weaker, web.t)
        steps = {"b_f": flange.width, "t_f": flange.t, "f_yf": flange.fy}
        steps |= {name: resisting[name] for name in ("N_Ed", "M_Ed", "M_f,Rd")}
        return steps | flange_shear(web, flange, steps["M_Ed"] / steps["M_f,Rd"], section.case.check.gamma_M1)

    def _plastic_moments(self, number: int) -> Steps | None:
        """Return the moments of 7.1(1) to (4) at a station, or None where 7.1(5) applies instead.

        That is so in a flange, in a web without two flanges, under bending about both axes, and where the axial force
        takes up the whole web or both flanges.
        """
        section, forces, whole = self.direct.section, self.direct.forces, self.panel.whole
        bent = np.flatnonzero(np.abs(forces.moments).max(axis=0))
        axis = int(bent[0] if bent.size else np.abs(whole.direction).argmax())
        moment, axial, centroid = forces.moments[number, axis], forces.axial, forces.gross.elastic.centroid
        if (
            bent.size > 1
            or not self.is_whole
            or not (section.holding(self.panel, 0) and section.holding(self.panel, 1))
        ):
            return None
        direction = np.eye(2)[axis] * (np.sign(moment) or 1.0)
        effective = self.direct.in_bending(number, axis, direction[axis])
        pieces = [piece for panel in effective.flanges for piece in effective.panels[panel].pieces if piece.share]
        squash = np.array([piece.area * piece.part.fy for piece in pieces])
        levels = np.array([(piece.ends.mean(axis=0) - centroid) @ direction for piece in pieces])
        middle = ((whole.start + whole.end) / 2 - centroid) @ direction
        sides = [levels > middle, levels < middle]
        if self.panel in effective.flanges or not all(side.any() for side in sides):
            return None
        upper, lower = (np.average(levels[side], weights=squash[side]) for side in sides)
        gamma = section.case.check.gamma_M0
        by_flanges = min(squash[side].sum() for side in sides) * (upper - lower) / gamma
        by_flanges *= 1 - abs(axial) * gamma / squash.sum()
        pieces += gross_pieces(
            part for panel in section.panels if panel not in effective.flanges for part in panel.parts
        )
        neutral, plastic = plastic_state(pieces, direction, axial * gamma, centroid)
        if min(by_flanges, plastic) <= 0 or (axial > 0 and neutral <= ((whole.edges - centroid) @ direction).min()):
            return None
        plastic /= gamma
        return {"N_Ed": axial, "M_Ed": abs(moment), "M_f,Rd": min(by_flanges, plastic), "M_pl,Rd": plastic}


def acting_flange(section: CrossSection, halves: Sequence[Panel], web_thickness: float) -> FlangePlate:
    """Return the flange that these panels make at one edge of a web, with at most 15 epsilon t_f on each side."""
    t, fy = min(each.whole.t for each in halves), min(each.whole.fy for each in halves)
    reach = 15 * curves.epsilon(section.case.material, fy) * t + web_thickness / 2
    return FlangePlate(sum(min(reach, each.whole.length / (1 if each.whole.outstand else 2)) for each in halves), t, fy)
