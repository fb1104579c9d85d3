"""Cyclic plasticity and the fatigue screen, ENV 1993-1-7 5.3 and 5.5."""

import numpy as np

from platemodel.arrays import von_mises
from platemodel.case.load_tables import Load
from platemodel.case.schema import Case
from platemodel.case.tables import PLASTIC
from stiffplate.eurocode.judge import NotMade, Route, Rule, yield_stress
from stiffplate.eurocode.plastic import with_design_strength
from stiffplate.eurocode.records import Check
from stiffplate.eurocode.runs import Runs, elastic_type, variant
from stiffplate.eurocode.stress import Measure, Peak, find_peak, largest_principal, stress_checks
from stiffplate.result import Result
from stiffplate.standards.loads import at_factor

STRESS_RANGE = Rule("ENV 1993-1-7 5.3.1", "Stress range", "delta_sigma_eq <= 2 fy / gamma_M0  (5.4) to (5.6)", "stress")
STRAIN_RANGE = Rule("ENV 1993-1-7 5.3.2", "Plastic strain range", "delta_epsilon <= 2 fy / (E gamma_M0)  (5.7)")
SCREEN = Rule("ENV 1993-1-7 5.5.1", "Fatigue screen", "cycles <= 10000")
DETAIL = Rule("ENV 1993-1-7 5.5.1", "Principal stress range", "delta_sigma <= check.fatigue_strength", "stress")
_FEW_CYCLES = 10_000
# A beam's fibres stop short of its tips. If its strain range passes this fraction of the limit, shells measure it.
_BEAMS_YIELD = 0.3


def cyclic_routes(runs: Runs, case: Case) -> list[Route]:
    try:
        fy, gamma = yield_stress(case), case.check.gamma_M0
        inputs: dict[str, float | str] = {"cycle": "{:g} to {:g}".format(*_cycle(case)), "fy": fy, "gamma_M0": gamma}
        elastic = stress_checks(STRESS_RANGE, _range(runs, case, von_mises), von_mises, 2 * fy / gamma, inputs)
    except NotMade as reason:
        elastic = [STRESS_RANGE.not_made(str(reason))]
    if case.analysis.type not in PLASTIC:
        return [Route(elastic)]
    return [Route([STRAIN_RANGE.attempt(lambda: _strain_range(runs, case))], decisive=True), Route(elastic)]


def fatigue_checks(runs: Runs, case: Case) -> list[Check]:
    """Up to 10,000 cycles need no assessment. More need the detail's strength, which is the user's to give."""
    cycles, strength = case.check.cycles, case.check.fatigue_strength
    if strength is None and cycles is None:
        return [SCREEN.not_made("check.cycles is not given")]
    if strength is None and cycles is not None and cycles <= _FEW_CYCLES:
        return [SCREEN.judge(cycles, _FEW_CYCLES, screen=True)]
    try:
        peak = _range(runs, case, largest_principal)
    except NotMade as reason:
        return [DETAIL.not_made(f"a fatigue assessment is needed, but {reason}")]
    inputs: dict[str, float | str] = {} if cycles is None else {"cycles": cycles}
    if strength is not None:
        return stress_checks(DETAIL, peak, largest_principal, strength, inputs)
    inputs["stress range"] = largest = max(peak.faces(largest_principal))
    if peak.stiffener:
        inputs["stress range in the stiffeners"] = peak.stiffener[1].stress
    missing = (
        f"{cycles:,.0f} cycles need a fatigue assessment: the plate's stress range is {largest:.4g}, and"
        " check.fatigue_strength is not given"
    )
    return [DETAIL.not_made(missing, inputs=inputs, location=peak.location)]


def _cycle(case: Case) -> tuple[float, float]:
    if case.check.cycle is None:
        raise NotMade("check.cycle is not given")
    return min(case.check.cycle), max(case.check.cycle)


def _range(runs: Runs, case: Case, measure: Measure) -> Peak:
    low, high = _cycle(case)
    if elastic_type(case) != "LA":
        return find_peak(runs, [at_factor(case, high), at_factor(case, low)], measure, "stress range")
    # In a linear analysis the change of stress is that of the change of load, and the dead load drops out.
    change = at_factor(case.model_copy(update={"dead_load": Load()}), high - low)
    return find_peak(runs, [change], measure, "stress range")


def _strain_range(runs: Runs, case: Case) -> Check:
    low, high = _cycle(case)
    fy, gamma = yield_stress(case), case.check.gamma_M0
    if case.member is not None:
        raise NotMade("the range of plastic strain is measured only for a [plate]")
    first, second = (high, low) if abs(high) >= abs(low) else (low, high)
    design = with_design_strength(case)
    # Isotropic hardening widens the elastic range with each cycle, and would hide yielding in reverse.
    given = case.material.hardening
    slight = None if given is None else min(given, case.material.E / 10_000)
    material = design.material.model_copy(update={"hardening": slight, "curve": None, "fu": None})
    cycled = variant(design, case.analysis.type, {"history": (first, second, first)}, material=material)
    result = runs.finished(cycled, "plastic strain range")
    limit = 2 * fy / (case.material.E * gamma)
    beams = result.model == "beam" and any(given.section for given in case.stiffeners)
    if beams and _member_strain_range(result) > _BEAMS_YIELD * limit:
        shells = cycled.replace({"analysis.model": "shell", "analysis.method": "argyris"})
        result = runs.finished(shells, "plastic strain range in the stiffeners")
    assert result.fields is not None and result.fields.plastic_strain_range is not None
    top = np.argmax(result.fields.plastic_strain_range)
    demand = float(result.fields.plastic_strain_range[top])
    inputs = {"history": f"{first:g}, {second:g}, {first:g}", "fy": fy, "E": case.material.E, "gamma_M0": gamma}
    notes = ["The error estimate is that of the deflection; strain at a point converges more slowly."]
    place = tuple(result.fields.points[top].tolist()) if demand else None
    if (in_members := _member_strain_range(result)) > demand:
        demand, place = in_members, None
        notes.append("The range is that in a stiffener or a flange.")
    return STRAIN_RANGE.judge(demand, limit, [result], notes, inputs=inputs, location=place)


def _member_strain_range(result: Result) -> float:
    """The most that the equivalent plastic strain grows in a half cycle. In steady flow that is its range."""
    assert result.fields is not None
    if not (result.case.stiffeners or result.case.flanges):
        return 0.0
    ends = [number for number, point in enumerate(result.path) if point.event == "target"]
    # The path's strain is the largest anywhere, and is the only one that covers beams.
    strains = np.array([[point.plastic_strain] for point in result.path])
    if result.fields.path_wall_plastic_strain is not None:
        strains = np.hstack([strains, result.fields.path_wall_plastic_strain])
    return float(np.diff(strains[ends], axis=0).max(initial=0))
