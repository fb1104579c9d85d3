"""The effective cross-section of EN 1993-1-5: local buckling (4.4), stiffened panels (4.5) and shear lag (3.3)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import pi, sqrt
from typing import NamedTuple

import numpy as np

from platemodel.arrays import Array
from stiffplate.eurocode.formulas.properties import Piece, Properties, gross_pieces, plastic_state
from stiffplate.eurocode.formulas.section import Longitudinal, Panel, Part
from stiffplate.eurocode.judge import NotMade
from stiffplate.eurocode.panels import Column, imperfection_factor
from stiffplate.eurocode.records import Inputs
from stiffplate.standards import curves
from stiffplate.standards.direct_stress import (
    EffectiveWidth,
    column_on_plate,
    effective_width,
    k_sigma_orthotropic,
    part_class,
)

# A panel is a flange if it lies within 30 degrees of the neutral axis.
_FLANGE = 0.5
# Stiffeners count as evenly spaced if the widest space exceeds the narrowest by no more than this factor.
_EVEN = 1.1


class Span(NamedTuple):
    """The length L_e between the points of zero moment, and whether the moment peaks at a support."""

    length: float
    hogging: bool


@dataclass(frozen=True, eq=False)
class ReducedPanel:
    """What is left of one panel with its stiffeners."""

    pieces: list[Piece]
    widths: dict[Part, EffectiveWidth]
    """Of the parts that are compressed."""
    steps: Inputs = field(default_factory=dict)
    """Those of its buckling as a whole and of its shear lag."""


@dataclass(frozen=True, eq=False)
class Effective:
    """The effective section under one distribution of stress."""

    axial: float
    moments: Array
    panels: dict[Panel, ReducedPanel]
    flanges: list[Panel]
    properties: Properties


def effective_section(
    gross: Properties, axial: float, moments: Array, bays: Mapping[Panel, float], span: Span | None
) -> Effective:
    """Reduce the flanges under the gross section's stress, and then the webs under the stress that results, by 4.4(3).

    Args:
        gross: The gross section.
        axial: The axial force. Only its ratio to the moments matters.
        moments: The pair of moments.
        bays: Each panel's length between rigid transverse stiffeners.
        span: For shear lag, or None if there is none.
    """
    section, gradient = gross.section, gross.gradient(moments)
    steepest = float(np.linalg.norm(gradient))
    flanges = [panel for panel in section.panels if abs(panel.whole.direction @ gradient) < _FLANGE * steepest]
    webs = [panel for panel in section.panels if panel not in flanges]
    reduced = {panel: _reduced(panel, gross, axial, moments, bays[panel]) for panel in flanges}
    if span is not None:
        reduced = {panel: _with_shear_lag(panel, each, span) for panel, each in reduced.items()}
    whole_webs = gross_pieces(part for panel in webs for part in panel.all_parts)
    first = Properties(section, [*(piece for each in reduced.values() for piece in each.pieces), *whole_webs])
    reduced |= {panel: _reduced(panel, first, axial, moments, bays[panel]) for panel in webs}
    panels = {panel: reduced[panel] for panel in section.panels}
    pieces = [piece for each in panels.values() for piece in each.pieces]
    return Effective(axial, moments, panels, flanges, Properties(section, pieces))


def classes(gross: Properties, axial: float, moments: Array) -> dict[Part, int]:
    """Return the class of each part. The plastic neutral axis is that which a growing moment reaches at this force."""
    gradient, centroid, found = gross.gradient(moments), gross.elastic.centroid, {}
    direction = gradient / (np.linalg.norm(gradient) or 1.0)
    axis = plastic_state(gross.pieces, direction, axial, centroid)[0] if gradient.any() else 0.0
    for part in gross.section.parts:
        low, high = sorted((part.edges - centroid) @ direction)
        alpha = float(np.clip((high - axis) / (high - low), 0, 1)) if high > low else 1.0
        ratio = part.width / (part.t * curves.epsilon(gross.section.case.material, part.fy))
        found[part] = part_class(ratio, gross.edge_stresses(part, axial, moments), round(alpha, 9), part.outstand)
    return found


def _reduced(panel: Panel, basis: Properties, axial: float, moments: Array, a: float) -> ReducedPanel:
    material, widths = basis.section.case.material, {}
    for part in panel.all_parts:
        if max(stresses := basis.edge_stresses(part, axial, moments)) > 0:
            widths[part] = effective_width(material, part.fy, part.width, part.t, stresses, part.outstand, a)
    edges = basis.edge_stresses(panel.whole, axial, moments)
    stresses_at = {each: float(basis.stress(each.point, axial, moments)) for each in panel.stiffeners}
    compressed = {each: stress for each, stress in stresses_at.items() if max(edges) > 0 and stress > 1e-6 * max(edges)}
    if panel.stiffeners and panel.whole.outstand and widths:
        raise NotMade(f'the formulas do not cover "{panel.name}", a compressed outstand with stiffeners')
    if not compressed:
        return ReducedPanel([piece for part in panel.all_parts for piece in _pieces(part, widths.get(part))], widths)
    columns = [_StiffenerColumn.of(panel, each, widths, stress / max(edges)) for each, stress in compressed.items()]
    rho_c, steps = _overall(panel, columns, min(edges) / max(edges), a)
    held = {(panel.parts[each.before], 1) for each in compressed} | {
        (panel.parts[each.after], 0) for each in compressed
    }
    whole = {part for each in compressed for part in (*each.parts, *panel.parts[each.before + 1 : each.after])}
    pieces = []
    for part in panel.all_parts:
        beside = [rho_c if (part, end) in held else 1.0 for end in (0, 1)]
        pieces += _pieces(part, widths.get(part), beside, rho_c if part in whole else 1.0)
    return ReducedPanel(pieces, widths, steps)


def _pieces(
    part: Part, width: EffectiveWidth | None, beside: Sequence[float] = (1, 1), all_over: float = 1
) -> list[Piece]:
    """Cut a part into the pieces that count, of which those `beside` its two ends may count only in part."""
    low, high = part.cuts[0], part.length - part.cuts[1]
    if width is None:
        return [Piece(part, low, high, all_over)]
    first = part.margins[0] + width.rho * width.acting[0]
    last = part.length - part.margins[1] - width.rho * width.acting[1]
    lost = np.add(width.lost, part.margins[0]).tolist()
    pieces: list[Piece] = []
    for start, end in pairwise(sorted([low, first, *lost, last, high])):
        if end - start > 1e-9 * part.length:
            middle = (start + end) / 2
            share = beside[0] if middle < first else beside[1] if middle > last else 1.0
            share = 0.0 if lost[0] < middle < lost[1] else share * all_over
            start = pieces.pop().low if pieces and pieces[-1].share == share else start
            pieces.append(Piece(part, start, end, share))
    return pieces


@dataclass(frozen=True)
class _StiffenerColumn:
    """A compressed stiffener with the plate that acts with it, as in figure A.1."""

    stiffener: Longitudinal
    gross: Column
    effective_area: float
    place: float
    level: float
    """Its stress over that at the panel's more compressed edge."""

    @classmethod
    def of(
        cls, panel: Panel, stiffener: Longitudinal, widths: Mapping[Part, EffectiveWidth], level: float
    ) -> "_StiffenerColumn":
        if not stiffener.parts:
            raise NotMade(f"the effective area of {stiffener.beam.key} needs a section of flat walls")
        before, *inner, after = panel.parts[stiffener.before : stiffener.after + 1]
        width, lost = sum(part.length for part in inner), 0.0
        for part, end in ((before, 1), (after, 0)):
            acting, rho = (widths[part].acting[end], widths[part].rho) if part in widths else (0.0, 1.0)
            width, lost = width + part.margins[end] + acting, lost + (1 - rho) * acting * part.t
        lost += sum(np.ptp(widths[part].lost) * part.t for part in (*inner, *stiffener.parts) if part in widths)
        gross = Column.of(stiffener.beam.section, width, panel.whole.t)
        return cls(stiffener, gross, float(gross.area - lost), panel.place(stiffener.point), level)


def _overall(panel: Panel, columns: Sequence[_StiffenerColumn], psi: float, a: float) -> tuple[float, Inputs]:
    """Return rho_c of (4.13) and the steps to it. The column is the weakest, with its stress taken to the edge."""
    young = columns[0].stiffener.problem.case.material.E
    fy = max(part.fy for part in panel.all_parts)

    def as_column(column: _StiffenerColumn) -> dict[str, float]:
        gross, stiffener = column.gross, column.stiffener
        critical = pi**2 * young * gross.inertia / (gross.area * a**2) / column.level
        slenderness = sqrt(column.effective_area / gross.area * fy / critical)
        alpha = imperfection_factor(stiffener.problem, stiffener.index, gross)
        steps = {"A_sl,1": gross.area, "A_sl,1,eff": column.effective_area, "I_sl,1": gross.inertia}
        steps |= {"b_sl,1 / b_c": column.level, "sigma_cr,c": critical, "lambda_c": slenderness, "alpha_e": alpha}
        return steps | {"chi_c": curves.chi_column(slenderness, alpha)}

    weakest = min(columns, key=lambda each: (as_column(each)["chi_c"], -each.level))
    column = as_column(weakest)
    steps: Inputs = {"a": a, "psi": psi, "stiffener": weakest.stiffener.beam.key, **column}
    plate, found = _plate_stress(panel, columns, psi, a)
    if plate is None:
        return column["chi_c"], steps | found | {"rho_c": column["chi_c"]}
    beta = sum(each.effective_area for each in columns) / sum(each.gross.area for each in columns)
    slenderness, xi = sqrt(beta * fy / plate), curves.plate_weight(plate, column["sigma_cr,c"])
    rho = curves.rho_internal(slenderness, psi)
    rho_c = curves.rho_interpolated(rho, column["chi_c"], xi)
    found |= {"sigma_cr,p": plate, "beta_A,c": beta, "lambda_p": slenderness, "rho": rho, "xi": xi, "rho_c": rho_c}
    return rho_c, steps | found


def _plate_stress(
    panel: Panel, columns: Sequence[_StiffenerColumn], psi: float, a: float
) -> tuple[float | None, Inputs]:
    """Return sigma_cr,p by annex A with its steps, or None where the annex has no formula for the panel."""
    material, b, t = columns[0].stiffener.problem.case.material, panel.whole.width, panel.whole.t
    if len(columns) <= 2:
        # Each buckles while the other stands, or both as one at the resultant of their forces.
        lines = [0.0, *(each.place for each in columns), b]
        tried = [([each], low, high) for each, low, high in zip(columns, lines, lines[2:], strict=False)]
        critical = []
        for group, low, high in [*tried, (list(columns), 0.0, b)]:
            area, inertia = sum(each.gross.area for each in group), sum(each.gross.inertia for each in group)
            forces = [each.gross.area * each.level for each in group]
            place, level = np.average([(each.place, each.level) for each in group], axis=0, weights=forces).tolist()
            stress = column_on_plate(material, area, inertia, a, place - low, high - place, t)
            critical.append((stress / level, stress, place - low, high - place, len(group)))
        plate, stress, b1, b2, count = min(critical)
        source = "A.2, one stiffener" if count == 1 else "A.2, two as one"
        return plate, {"annex": source, "b_1": b1, "b_2": b2, "sigma_cr,sl": stress}
    section, spaces = columns[0].stiffener.beam.section, np.diff([0.0, *(each.place for each in columns), b])
    alike = all(each.beam.section.equals(section) for each in panel.stiffeners)
    # The spaces at the edges may be as little as half of the others.
    even = spaces.max() <= _EVEN * min(spaces[1:-1].min(), 2 * spaces.min())
    if not (alike and even) or psi < 0.5 or a < 0.5 * b:
        return None, {"annex": "none: a column"}
    inertia = len(columns) * Column.of(section, b / len(columns), t).inertia
    gamma, delta = inertia * 12 * (1 - material.nu**2) / (b * t**3), len(columns) * section.area / (b * t)
    k_sigma = k_sigma_orthotropic(a / b, gamma, delta, psi)
    steps: Inputs = {"annex": "A.1", "I_sl": inertia, "gamma": gamma, "delta": delta, "k_sigma,p": k_sigma}
    return k_sigma * curves.euler_stress(material, b, t), steps


def _with_shear_lag(panel: Panel, reduced: ReducedPanel, span: Span) -> ReducedPanel:
    """Thin a flange by the factor of (3.5), which allows for yielding."""
    whole = panel.whole
    b0 = whole.length / (1 if whole.outstand else 2)
    if b0 < span.length / 50:
        return reduced
    alpha = sqrt(1 + sum(each.beam.section.area for each in panel.stiffeners) / (whole.length * whole.t))
    kappa = alpha * b0 / span.length
    beta = curves.shear_lag(kappa, span.hogging)
    factor = max(beta**kappa, beta)
    steps: Inputs = {"b_0": b0, "L_e": span.length, "alpha_0": alpha, "kappa": kappa}
    steps |= {"beta_2" if span.hogging else "beta_1": beta, "shear lag factor": factor}
    pieces = [piece._replace(share=factor * piece.share) for piece in reduced.pieces]
    return ReducedPanel(pieces, reduced.widths, reduced.steps | steps)
