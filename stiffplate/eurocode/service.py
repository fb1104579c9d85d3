"""Deflection and vibration, ENV 1993-1-7 4.2. The limits are the user's."""

import numpy as np

from platemodel.case.schema import Case
from platemodel.case.tables import PLASTIC, AnalysisType
from platemodel.problem.plate import has_in_plane, has_transverse
from stiffplate.eurocode.judge import NotMade, Rule
from stiffplate.eurocode.records import Check
from stiffplate.eurocode.runs import BY_ELEMENTS, Runs, elastic_type, variant
from stiffplate.result import Result
from stiffplate.standards.loads import at_factor, compresses, is_loaded

DEFLECTION = Rule("ENV 1993-1-7 4.2.1", "Deflection", "largest movement <= check.max_deflection", "length")
VIBRATION = Rule("ENV 1993-1-7 4.2.2", "Natural frequency", "check.min_frequency <= f_1", "frequency")


def deflection(runs: Runs, case: Case) -> Check:
    """Check the largest movement in any direction, under the service load and under the dead load alone."""
    limit = case.check.max_deflection
    if limit is None:
        raise NotMade("check.max_deflection is not given")
    checks = []
    for factor in (case.check.service_factor, *[0.0] * is_loaded(case.dead_load)):
        loaded = at_factor(case, factor)
        for kind in _kinds(loaded) if is_loaded(loaded.load) else ():
            settings: dict[str, object] = {"until": 1.0} if kind in PLASTIC else {}
            if has_in_plane(loaded.load) or case.member:  # Only the elements give the movement in the plane.
                settings["prestress"] = "solved"
                if case.analysis.method == "ritz":
                    settings |= BY_ELEMENTS
            result = runs.finished(variant(loaded, kind, settings), "deflection in service")
            inputs = {"service_factor": factor, "analysis": kind, "w_max": result.w_max}
            checks.append(DEFLECTION.judge(_largest_movement(result), limit, [result], inputs=inputs))
    return _worst(checks)


def _kinds(case: Case) -> list[AnalysisType]:
    """A linear analysis misses that compression amplifies a deflection, and GNA counts on membrane action."""
    kind = case.analysis.type if case.analysis.type in PLASTIC else elastic_type(case)
    bent = has_transverse(case.load) or case.member is not None
    amplified = kind in ("LA", "MNA") and bent and compresses(case.load)
    return [kind, "GNA"] if amplified else [kind]


def _largest_movement(result: Result) -> float:
    fields = result.fields
    assert fields is not None and result.w_max is not None
    movements = [np.array([[result.w_max]])]
    if fields.in_plane is not None and fields.w is not None:
        movements.append(np.column_stack([fields.in_plane, fields.w]))
    movements += [] if fields.wall_displacement is None else [fields.wall_displacement]
    return max(float(np.linalg.norm(each, axis=1).max(initial=0)) for each in movements)


def vibration(runs: Runs, case: Case) -> Check:
    """Check the lowest frequency under the service load, and under the dead load alone."""
    limit = case.check.min_frequency
    if limit is None:
        raise NotMade("check.min_frequency is not given")
    checks = []
    stresses = is_loaded if case.member else has_in_plane
    for factor in (case.check.service_factor, *[0.0] * (stresses(case.dead_load) and stresses(case.load))):
        result = runs.finished(variant(at_factor(case, factor), "frequency"), "natural frequency")
        inputs = {"service_factor": factor, "density": case.material.density}
        checks.append(VIBRATION.judge(limit, result.frequencies[0], [result], inputs=inputs))
    return _worst(checks)


def _worst(checks: list[Check]) -> Check:
    """A check that fails comes first, and then one that was not made."""
    if not checks:
        raise NotMade("the loads add up to nothing")
    return max(checks, key=lambda check: (check.passed is False, check.passed is None, check.utilisation or 0.0))
