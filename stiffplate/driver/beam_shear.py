"""The shear force in stiffeners that are solved as beams, which cannot yield in shear."""

from collections.abc import Callable
from math import dist, inf, pi, sqrt

import numpy as np

from platemodel.case.schema import Case
from platemodel.case.structure_tables import Section
from platemodel.case.tables import PLASTIC, Analysis
from platemodel.notices import Notice, notice
from platemodel.problem.plate import has_transverse
from platemodel.results.fields import Fields
from platemodel.results.records import ANSWERED
from platemodel.sections.beam import AXIAL, BENDING, WARPING, named_section
from stiffplate.analyses.outcome import Outcome
from stiffplate.result import Result
from stiffplate.standards.loads import at_factor

HARMLESS = 0.5
"""Up to this fraction of its plastic shear force a section keeps its resistance in bending, EN 1993-1-1 6.2.8(2)."""
_TOLERANCE, _MOST_UNKNOWNS = 0.02, 30_000


def _shear_area(section: Section) -> float:
    """Of one face's section, by EN 1993-1-1 6.2.6(3)."""
    if section.shape == "tube":
        return 2 / pi * (pi * (section.h - section.t) * section.t)
    return section.h * section.t * (2 if section.shape == "trapezoid" else 1)


def _beam_sections(case: Case, shell: bool) -> dict[int, Section]:
    sections = {number: given.section for number, given in enumerate(case.stiffeners) if given.section}
    return {number: section for number, section in sections.items() if section.shape == "tube" or not shell}


def largest_shear(case: Case, shell: bool, fields: Fields) -> tuple[float, str] | None:
    """Return the largest ratio of a beam's shear force to its plastic one in an elastic state, and that beam's key.

    The shear force is the change of the moment about the plate's mid-plane, over a length of the section's depth.
    That is shortened where a patch stands nearer to an end, so that the whole reaction is seen.
    """
    found = []
    for number, given in _beam_sections(case, shell).items():
        chosen, stiffener = fields.stiffener_index == number, case.stiffeners[number]
        fy = stiffener.fy or case.material.fy
        if fy is None or fields.stiffener_stress is None or chosen.sum() < 2:
            continue
        section, kept = named_section(given, stiffener.side, case.panel.t), [AXIAL, BENDING, WARPING]
        corners = fields.stiffener_stress[chosen, : len(section.corners)]
        moments = section.products[BENDING, kept] @ np.linalg.lstsq(section.corners[:, kept], corners.T, rcond=None)[0]
        places = np.append(0, np.cumsum(np.linalg.norm(np.diff(fields.stiffener_points[chosen], axis=0), axis=1)))
        ends = fields.stiffener_points[chosen][[0, -1]]
        nearest = min((dist(patch.centre, end) for patch in case.load.patches for end in ends), default=inf)
        gauge = min(given.h, places[-1] / 2, max(nearest / 2, case.panel.t))
        starts = places.clip(None, places[-1] - gauge)
        force = np.abs(np.interp(starts + gauge, places, moments) - np.interp(starts, places, moments)).max() / gauge
        plastic = (2 if stiffener.side == "both" else 1) * _shear_area(given) * fy / sqrt(3)
        found.append((float(force / plastic), f"stiffeners.{number}"))
    return max(found, default=None)


def beam_shear_notices(result: Result, analyse: Callable[[Case], Outcome]) -> list[Notice]:
    """Say whether shear would weaken a beam on a plastic path, by a linear analysis that `analyse` makes."""
    case, shell = result.case, result.model == "shell"
    bent = has_transverse(case.load) or has_transverse(case.dead_load)
    if result.analysis not in PLASTIC or result.status not in (*ANSWERED, "collapsed"):
        return []
    if case.member is not None or not bent or not _beam_sections(case, shell):
        return []
    factor = result.ultimate.load_factor if result.ultimate else max((p.load_factor for p in result.path), key=abs)
    analysis = Analysis(type="LA", model=result.model, tolerance=_TOLERANCE, refinement_limit=_MOST_UNKNOWNS)
    changes: dict[str, object] = {"analysis": analysis, "residual_stress": None, "probes": {}}
    loaded = at_factor(case, factor).without_imperfection().model_copy(update=changes)
    sample = analyse(loaded).findings().fields
    largest = None if sample is None else largest_shear(loaded, shell, sample())
    if largest is None or largest[0] <= HARMLESS:
        return []
    ratio, key = largest
    text = f"its shear force reaches about {ratio:.0%} of the plastic one, and a beam cannot yield in shear"
    return [notice("beam_shear", key, text, None if has_transverse(case.dead_load) else factor * HARMLESS / ratio)]
