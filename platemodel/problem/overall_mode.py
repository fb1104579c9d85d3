"""`analysis.compression_x_on = "stiffeners"`: without longitudinal stress in the plate, only the stiffeners buckle.

No real plate is stressed so. It is a device to find the overall mode beneath many local ones, as EBPlate's Eta = -1 is.
"""

from collections.abc import Iterator
from math import pi

import numpy as np

from platemodel.case.key_types import pair
from platemodel.case.schema import Case
from platemodel.errors import CaseError
from platemodel.problem.plate import Problem
from platemodel.sections.beam import BENDING, WARPING
from platemodel.structure.beams import Beam

KEY = "analysis.compression_x_on"
# The part of a panel's width that bends with a stiffener, if the panel is clamped along both its sides.
_BENDS_ALONG = 13 / 35


def require_real_stress(case: Case, purpose: str) -> None:
    """For whatever would take a buckling factor for the plate's own."""
    if case.analysis.compression_x_on == "stiffeners":
        raise CaseError(
            KEY, f'{purpose} needs the plate\'s own buckling factor, which "stiffeners" does not give; set it to "all"'
        )


def require_meaning(case: Case) -> None:
    """Refuses a structure whose longitudinal stress cannot be left on the stiffeners alone."""
    if case.analysis.compression_x_on != "stiffeners":
        return
    if case.analysis.model == "shell" or case.flanges:
        raise CaseError(KEY, f"it needs the beam model{', which has no flanges' if case.flanges else ''}")
    if case.residual_stress is not None:
        raise CaseError(KEY, "residual_stress would still stress the plate along x; leave one of the two out")
    if case.panel.mesh is not None or (problem := Problem.rectangle(case)).solved_prestress:
        raise CaseError(
            KEY,
            "it needs a prescribed prestress, and this one is solved. That follows from a mesh, holes, strakes, edge"
            " patches, a moment that varies, a short or sloping stiffener, edges that resist the stress in the plane,"
            " or analysis.prestress",
        )
    if not any(any(pair(load.compression_x)) for load in problem.loads):
        raise CaseError(KEY, "there is no longitudinal stress to put on the stiffeners")
    if not _longitudinal(problem):
        raise CaseError(KEY, "no longitudinal stiffener has an area to carry the stress; give delta, area or a section")


def _longitudinal(problem: Problem) -> list[Beam]:
    return [beam for beam in problem.beams if beam.axis == 0 and beam.section.area > 0]


def column_waves(problem: Problem) -> Iterator[tuple[float, float]]:
    """The y of each stiffener that carries the stress alone, and about the shortest half-wave in which it may buckle.

    It is a bar on an elastic bed, which is at its stiffest if the plate is clamped at the neighbouring lines.
    """
    if not problem.stiffeners_alone:
        return
    material, (along, across) = problem.case.material, np.diag(problem.rigidities)[:2]
    lines = [
        np.unique([0, extent, *(beam.position for beam in problem.beams if beam.axis == 1 - axis)])
        for axis, extent in enumerate(problem.bounds.extents)
    ]
    for beam in _longitudinal(problem):
        if all(problem.stress(load, np.array(beam.start))[0] >= 0 for load in problem.loads):
            continue
        section, offsets = beam.section, lines[1] - beam.position
        sides = (side[side > 1e-3 * problem.b] for side in (offsets, -offsets))
        widths = np.array([side.min() for side in sides if len(side)])
        bar = material.E * section.products[BENDING, BENDING] + _BENDS_ALONG * along * widths.sum()
        number = max((12 * across * np.sum(widths**-3.0) / bar) ** 0.25, pi / np.diff(lines[0]).max())
        if section.warps:
            # An open section may trip first. The plate resists that more as the waves get shorter.
            tripping = 0.0
            for _ in range(3):
                bed = across * np.sum(4 / widths + 2 * tripping)
                bed = 1 / (1 / bed + 1 / problem.web_spring(beam)) if section.web_spring else bed
                tripping = (bed / (material.E * section.products[WARPING, WARPING])) ** 0.25
            number = max(number, tripping)
        # Each further mode may have one half-wave more.
        yield beam.position, float(1 / (number / pi + (problem.case.analysis.modes - 1) / problem.a))
