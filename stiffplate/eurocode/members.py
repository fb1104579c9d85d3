"""Stiffeners as members, ENV 1993-1-7 3.2.3.4(9) to (12), 5.2.3.2 and 5.4.3, and their walls."""

from dataclasses import dataclass
from math import pi, sqrt

from platemodel.case.schema import Case
from platemodel.problem.plate import Problem
from platemodel.sections.beam import named_section
from stiffplate.eurocode.judge import NotMade, Rule, yield_stress
from stiffplate.eurocode.panels import (
    Column,
    Flange,
    column_behaviour,
    ends,
    extent,
    flanges,
    imperfection_factor,
    plain_rectangle,
    stress_at,
    stress_ratio,
    wall_reduction,
)
from stiffplate.eurocode.records import Check
from stiffplate.eurocode.reduced_stress import critical
from stiffplate.eurocode.runs import Runs
from stiffplate.standards import curves
from stiffplate.standards.loads import compression, direct_only, largest_pressure

STIFFENER = Rule(
    "ENV 1993-1-7 5.2.3.2",
    "Stiffener as a member",
    "N / (chi A_i fy / gamma_M1) + k_yy (M + N e) / (W_i fy / gamma_M1) <= 1  (3.5), EN 1993-1-1 (6.61)",
)
WALL = Rule("EN 1993-1-5 4.4", "Local buckling of a stiffener's wall", "sigma <= rho fy / gamma_M1", "stress")


@dataclass(frozen=True)
class _Member:
    index: int
    flanges: list[Flange]
    rho_panels: list[float]
    gross: Column
    effective: Column
    """After local buckling of the subpanels and of the stiffener's own walls."""
    stiffener_area: float


def stiffener_member(runs: Runs, case: Case) -> Check:
    """The worst stiffener, as a pinned beam-column on its effective area (3.5)."""
    yield_stress(case)
    problem = plain_rectangle(case)
    axis = _member_axis(problem)
    members = [_member(problem, axis, index) for index in range(len(problem.beams))]
    rho_c, results = 1.0, []
    stresses = compression(case.load, axis)
    found = critical(runs, case, direct_only(case.load, axis), overall=True) if max(stresses) > 0 else None
    if found and found.bound:
        found = critical(runs, case, direct_only(case.load, axis), 10, overall=True)
    if found:
        # EN 1993-1-5 4.5.2 to 4.5.4.
        effective_fraction = sum(member.effective.area for member in members) / sum(
            member.gross.area for member in members
        )
        column_stress, alpha = column_behaviour(problem, axis)
        plate_stress = max(found.factor * max(stresses), column_stress if found.bound else 0.0)
        squash = effective_fraction * yield_stress(case)
        rho = curves.rho_internal(sqrt(squash / plate_stress), stress_ratio(stresses))
        chi = curves.chi_column(sqrt(squash / min(column_stress, plate_stress)), alpha)
        rho_c = curves.rho_interpolated(rho, chi, curves.plate_weight(plate_stress, column_stress))
        results.append(found.result)
    demand, inputs = max((_interaction(problem, axis, member, rho_c) for member in members), key=lambda pair: pair[0])
    return STIFFENER.judge(demand, 1.0, results, inputs=inputs)


def _member_axis(problem: Problem) -> int:
    case, axes = problem.case, {beam.axis for beam in problem.beams}
    if len(axes) > 1:
        raise NotMade("the member model here is for stiffeners in one direction, not a grid")
    axis = axes.pop()
    assert axis is not None
    if any(given.section is None for given in case.stiffeners):
        raise NotMade("the member model needs each stiffener's section")
    if case.load.patches or case.load.edge_patches:
        raise NotMade("the member model is for distributed load, not patches")
    if max(compression(case.load, 1 - axis)) > 0:
        raise NotMade("the member model is for compression along the stiffeners only")
    if any(edge.support not in ("simple", "clamped") for side in (0, 1) for edge in ends(problem, side)):
        raise NotMade("the member model needs all four edges supported")
    return axis


def _member(problem: Problem, axis: int, index: int) -> _Member:
    case, beam, t = problem.case, problem.beams[index], problem.t
    parts = flanges(problem, axis, beam.position)
    rho_panels = [1.0] * len(parts)
    if stress_at(problem, axis, beam.position) > 0:
        for side, part in enumerate(parts):
            k_sigma = curves.k_sigma_internal(max(part.psi, -3.0))
            slenderness = curves.plate_slenderness(case.material, part.panel_width, t, k_sigma)
            rho_panels[side] = curves.rho_internal(slenderness, part.psi)
    # Bending can compress a wall whatever the axial force. The whole section takes its weakest wall's factor.
    rho_walls = min((wall_reduction(case, wall)[1] for wall in beam.section.walls), default=1.0)
    gross = Column.of(beam.section, sum(part.width for part in parts), t)
    width = sum(rho * part.width for rho, part in zip(rho_panels, parts, strict=True))
    effective = Column.of(beam.section, width, t, rho_walls)
    return _Member(index, parts, rho_panels, gross, effective, rho_walls * beam.section.area)


def _interaction(problem: Problem, axis: int, member: _Member, rho_c: float) -> tuple[float, dict[str, float | str]]:
    case, beam, span = problem.case, problem.beams[member.index], extent(problem, axis)
    fy, gamma = yield_stress(case), case.check.gamma_M1
    kappa = max(part.panel_width for part in member.flanges) / 2 / span
    beta = curves.shear_lag(kappa)
    force = stress_at(problem, axis, beam.position) * beam.section.area
    force += problem.t * sum(part.mean_stress * part.width for part in member.flanges)
    reduction = (rho_c if force > 0 else 1.0) * max(beta**kappa, beta)
    area = reduction * member.effective.area
    modulus = reduction * member.effective.inertia / member.effective.reach
    moment = largest_pressure(case.load) * sum(part.loaded_width for part in member.flanges) * span**2 / 8
    shift = abs(member.effective.centroid - member.gross.centroid)

    slenderness = sqrt(area * fy * span**2 / (pi**2 * case.material.E * member.gross.inertia))
    alpha = imperfection_factor(problem, member.index, member.gross)
    chi = curves.chi_column(slenderness, alpha) if force > 0 else 1.0
    axial = abs(force) * gamma / (chi * area * fy)
    factor = curves.k_yy(slenderness, axial) if force > 0 else 1.0
    inputs: dict[str, float | str] = {
        "stiffener": beam.key,
        "A_L_eff": member.stiffener_area,
        "b_pan": " + ".join(f"{part.width:.4g}" for part in member.flanges),
        "rho_pan": ", ".join(f"{rho:.4g}" for rho in member.rho_panels),
        "rho_c": rho_c,
        "kappa": kappa,
        "beta": beta,
        "A_i": area,
        "W_i": modulus,
        "N": force,
        "M": moment,
        "e": shift,
        "lambda": slenderness,
        "alpha_e": alpha,
        "chi": chi,
        "k_yy": factor,
        "fy": fy,
        "gamma_M1": gamma,
    }
    return axial + factor * (moment + abs(force) * shift) * gamma / (modulus * fy), inputs


def slender_walls(case: Case) -> list[Check]:
    """Check the worst wall that can buckle before it yields, under the edge stress of its stiffener."""
    if case.material.fy is None:
        return []
    checks = []
    for index, given in enumerate(case.stiffeners):
        walls = named_section(given.section, given.side, case.panel.t).walls if given.section else ()
        for wall in walls:
            slenderness, rho = wall_reduction(case, wall)
            if rho == 1:
                continue
            inputs = {"stiffener": f"stiffeners.{index}", "wall": wall.name, "lambda_p": slenderness, "rho": rho}
            problem = Problem.rectangle(case)
            beam = next(beam for beam in problem.beams if index in beam.numbers)
            assert beam.axis is not None
            stress = max(stress_at(problem, beam.axis, beam.position), 0.0)
            checks.append(WALL.judge(stress, rho * case.material.fy / case.check.gamma_M1, inputs=inputs))
    return sorted(checks, key=lambda check: check.utilisation or 0.0)[-1:]
