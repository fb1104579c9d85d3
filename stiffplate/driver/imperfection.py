"""The initial deflection of a case as one surface, which every level of refinement then shares."""

import logging
from collections.abc import Callable

from platemodel.case.load_tables import Load
from platemodel.case.schema import Case
from platemodel.case.tables import Imperfection
from platemodel.errors import CaseError
from platemodel.imperfections.shapes import ShapeSum, Twist, shape_of, sine
from platemodel.kinematics import InitialShape, Surface
from platemodel.notices import Notice, notice
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem, has_in_plane
from stiffplate.analyses.outcome import Outcome
from stiffplate.driver.survey import surveyed

_log = logging.getLogger(__name__)

_CODE_TWIST = "h/50"
# A sway below this fraction of the height was probably meant as an angle.
_SLIGHT_TWIST = 1e-3


def buckling_case(case: Case, modes: int, tolerance: float | None = None) -> Case:
    """The case whose modes give the shapes: that of the plate without residual stress."""
    analysis = case.analysis.model_copy(
        update={"type": "LBA", "modes": modes, "tolerance": tolerance, "refinement_limit": 60_000}
    )
    changes: dict[str, object] = {"analysis": analysis, "residual_stress": None, "probes": {}}
    if case.member is not None:
        walls = tuple(wall.model_copy(update={"residual_stress": ()}) for wall in case.member.walls)
        changes["member"] = case.member.model_copy(update={"walls": walls})
    elif not has_in_plane(case.load):
        changes |= {"load": case.dead_load, "dead_load": Load()}
    return case.without_imperfection().model_copy(update=changes)


def _mode(outcome: Outcome, number: int, key: str) -> tuple[Surface, float]:
    if outcome.mode_shapes is None or outcome.mode_shapes.shape[1] < number:
        # Where refinement stopped is beside the point, and the limit that stopped it is not the case's.
        reason = outcome.message * (outcome.status != "tolerance_not_met") or "the buckling analysis has too few modes"
        raise CaseError(f"{key}.shape", f'there is no buckling mode {number}: {reason}. Use shape = "sine"')
    return outcome.system.recovery().mode_surface(outcome.mode_shapes[:, number - 1])


def _amplitude(problem: Problem, part: Imperfection, warnings: list[Notice]) -> float | None:
    if not isinstance(part.amplitude, str):
        return part.amplitude
    formula = part.amplitude.removeprefix("-")
    sign = 1 if formula == part.amplitude else -1
    if formula == "ec3":
        from stiffplate.standards.imperfection import equivalent_amplitude

        amplitude, warning = equivalent_amplitude(problem)
        warnings += [notice("imperfection", "", warning)] if warning else []
        if problem.plastic and not warning and amplitude < (usual := min(problem.a, problem.b) / 200):
            text = (
                f"formula 3.4's {amplitude:.3g} belongs to a first-yield check. In a GMNIA the usual {usual:.3g} gives"
                ' a lower ultimate load; use shape = "standard"'
            )
            warnings.append(notice("imperfection", "imperfection.amplitude", text))
        return sign * amplitude
    length, divisor = formula.split("/")
    return sign * getattr(problem, length) / float(divisor)


def initial_deflection(
    whole: Problem | MemberProblem, buckle: Callable[[Case], Outcome]
) -> tuple[ShapeSum, list[Notice]]:
    """The sum of the case's imperfections, and warnings about them. `buckle` makes a refined buckling analysis."""
    # A member has only modes, and its first flat is as long as it is.
    parts, problem = whole.case.imperfection, whole.flats[0].problem
    modes = max((part.mode for part in parts if part.shape == "mode"), default=0)
    if modes:
        _log.info("finding the buckling modes that shape the imperfection")
    buckling = buckle(buckling_case(whole.case, modes)) if modes else None
    terms = []
    warnings: list[Notice] = []
    for number, part in enumerate(parts):
        key = "imperfection" if len(parts) == 1 else f"imperfection.{number}"
        if part.shape == "twist":
            terms.append(_twist(problem, part, key, warnings))
            continue
        if part.shape == "mode" and buckling is not None:
            shape, peak = _mode(buckling, part.mode, key)
        elif part.file is not None:
            shape, peak = surveyed(problem, part.file, key, warnings)
        else:
            shape, peak = sine(problem, part.waves), 1.0
        amplitude = _amplitude(problem, part, warnings)
        terms.append((1.0 if amplitude is None else amplitude / peak, shape_of(problem, shape)))
    return ShapeSum(tuple(terms)), warnings


def _twist(problem: Problem, part: Imperfection, key: str, warnings: list[Notice]) -> tuple[float, InitialShape]:
    """A fraction of h is an angle. Any other amplitude is the sway of each section's tip."""
    formula = _CODE_TWIST if part.amplitude is None else str(part.amplitude)
    twist = Twist(problem, part.waves[0], by_sway="h/" not in formula)
    if not twist.ribs:
        raise CaseError(f"{key}.shape", "a twist needs a flat, a tee, an angle or a flange that is free to turn")
    if not twist.by_sway:
        return (-1 if formula.startswith("-") else 1) / float(formula.split("/")[1]), twist
    sway = _amplitude(problem, part, warnings) or 0.0
    if abs(sway) < _SLIGHT_TWIST * min(problem.ribs[number].height for number in twist.ribs):
        text = 'it is the sway of the tip, a length; for an angle of 1/50 give "h/50"'
        warnings.append(notice("imperfection", f"{key}.amplitude", text))
    return sway, twist
