"""Notices that an answer lies outside what the model describes."""

import numpy as np

from platemodel.arrays import Array, Indices
from platemodel.case.structure_tables import Material, Section
from platemodel.kinematics import STEEPEST
from platemodel.notices import Notice, notice
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.sections.beam import Wall

# EN 1993-1-1 table 5.2: the largest d / t, over epsilon squared, at which a tube reaches its plastic moment, and at
# which it reaches first yield.
_COMPACT_TUBE, _STOCKY_TUBE = 70, 90


def tube_stress_limit(section: Section, material: Material, fy: float) -> float:
    """Return the compression from which a tube's wall may buckle. It is infinite if the tube can yield freely."""
    stress_per_ratio = 235 / 210000 * material.E * section.t / section.h
    return np.inf if fy <= _COMPACT_TUBE * stress_per_ratio else min(fy, _STOCKY_TUBE * stress_per_ratio)


def _wall_stress_limit(problem: Problem, wall: Wall) -> float:
    """Return the critical stress of a wall that is hinged along its welds.

    In a plastic analysis, return the lower stress from which it loses strength by EN 1993-1-5 4.4.
    """
    material = problem.case.material
    k = 6 * (1 - material.nu) / np.pi**2 if wall.outstand else 4.0
    critical = k * np.pi**2 * material.E / (12 * (1 - material.nu**2)) * (wall.thickness / wall.width) ** 2
    return critical * (0.748 if wall.outstand else 0.673) ** 2 if problem.plastic else critical


def beam_section_notices(problem: Problem, index: Indices, stress: Array) -> list[Notice]:
    """Name the beams whose section would buckle under the (points, corners) axial stress, which a beam cannot show.

    `index` is the beam that each point is on.
    """
    material, affected = problem.case.material, dict[tuple[str, float], list[tuple[int, float]]]()
    for number, beam in enumerate(problem.beams):
        fy, section = beam.section.fy or material.fy or np.inf, beam.given.section
        reached = min((-stress[index == number]).max(initial=0), fy if problem.plastic else np.inf)
        limits = {wall.name: _wall_stress_limit(problem, wall) for wall in beam.section.walls if not problem.shell}
        if problem.plastic and section is not None and section.shape == "tube":
            limits["wall"] = tube_stress_limit(section, material, fy)
        for name, limit in limits.items():
            if reached >= limit:
                affected.setdefault((name, limit), []).extend((piece, reached) for piece in beam.numbers)
    found = []
    for (name, limit), pieces in affected.items():
        key = f"stiffeners.{', '.join(str(piece) for piece, _ in sorted(pieces))}"
        text = (
            f"the {name} may buckle by itself from a stress of about {limit:.4g}, and the stress reaches"
            f" {max(reached for _, reached in pieces):.4g}. A beam keeps the shape of its section, and cannot show that"
        )
        # Nothing buckles in LA, whatever the model.
        found.append(notice("linear_theory" if problem.case.analysis.type == "LA" else "beam_section", key, text))
    return found


def deflection_notices(problem: Problem | MemberProblem, w_max: float, steepest: float) -> list[Notice]:
    """Say whether a state has moved further than the strains of its analysis allow for."""
    if not problem.geometric and w_max > problem.t:
        text = (
            f"the deflection, {w_max:.4g}, exceeds the thickness, so membrane action matters and this analysis leaves"
            f" it out (ENV 1993-1-7 3.2.3.1); use {'GMNA' if problem.plastic else 'GNA'}"
        )
        return [notice("linear_theory", "", text)]
    if not problem.geometric or steepest <= STEEPEST:
        return []
    if problem.shell:
        text = f"the walls turn by {steepest:.2g} within single facets, whose strains hold up to about {STEEPEST}"
        return [notice("slopes", "analysis.mesh_size", f"{text}; use smaller ones")]
    return [notice("slopes", "", f"slopes reach {steepest:.2g}; von Karman's theory holds up to about {STEEPEST}")]
