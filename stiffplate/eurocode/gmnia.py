"""Buckling resistance by GMNIA, ENV 1993-1-7 5.4.2."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from platemodel.case.schema import Case
from platemodel.case.tables import Imperfection
from platemodel.errors import CaseError
from platemodel.problem.plate import Problem, has_transverse
from stiffplate.driver.standard.kinds import LOCAL
from stiffplate.eurocode.judge import NotMade, Rule, yield_stress
from stiffplate.eurocode.plastic import Collapse, collapse, judged_collapse, suitable_model
from stiffplate.eurocode.records import Check
from stiffplate.eurocode.runs import Runs, variant
from stiffplate.io.case_file import load
from stiffplate.result import Result
from stiffplate.standards.loads import at_factor

GMNIA = Rule("ENV 1993-1-7 5.4.2", "Buckling by GMNIA", "F_Sd <= k F_Rk / gamma_M1  (5.8), (5.9)")
# The tolerance of a GMNIA that the case did not ask for, and the least to which that of a linear case can lower it.
_TOLERANCE, _FINEST = 1e-2, 3e-3


@dataclass(frozen=True)
class Calibration:
    k: float
    inputs: dict[str, float | str]
    results: list[Result]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def read_known_cases(case: Case) -> dict[int, Case]:
    """The files that `check.known_cases` names, by index. Read early, so that a bad one costs no waiting."""
    cases = {}
    for index, known in enumerate(case.check.known_cases):
        if known.case is not None:
            key = f"check.known_cases.{index}.case"
            try:
                cases[index] = load(known.case)
            except (CaseError, OSError) as error:
                raise CaseError(key, str(error)) from None
            if cases[index].analysis.type != "GMNIA":
                raise CaseError(key, f"{known.case} must be a GMNIA, as the analysis that it calibrates is")
    return cases


def calibration(runs: Runs, case: Case) -> Calibration:
    """k as given, or the least of (5.10) over the known cases."""
    settings = case.check
    if settings.calibration is not None:
        return Calibration(settings.calibration, {}, [])
    if not settings.known_cases:
        note = "k is taken as 1: 5.4.2(5) asks for check.known_cases or check.calibration to support it."
        return Calibration(1.0, {}, [], notes=(note,))
    cases, ratios, results = read_known_cases(case), {}, []
    for index, known in enumerate(settings.known_cases):
        computed = known.computed
        if computed is None:
            found = collapse(runs, at_factor(cases[index], 1.0), f"check.known_cases.{index}")
            if found.left_range is not None:
                raise NotMade(f"check.known_cases.{index} is out of the model's range ({found.left_range})")
            computed = found.factor
            results.append(found.result)
        ratios[f"known_cases.{index}: {known.known:.5g} / {computed:.5g}"] = known.known / computed
    k = min(ratios.values())
    warnings = ("k is above 1, so it raises the computed resistance.",) if k > 1 else ()
    return Calibration(k, dict(ratios), results, warnings=warnings)


def gmnia_checks(runs: Runs, case: Case, further: bool = True) -> list[Check]:
    """With the standard imperfections and with the case's own, or with its own alone if the case says so.

    `further` says whether a path may be traced beyond the theory's slopes to show a failure.
    """
    given = bool(case.imperfection) and case.imperfection[0].shape != "standard"
    checks = [GMNIA.attempt(lambda: _with_given(runs, case, further))] if given else []
    if given and case.check.imperfections == "given":
        return checks
    return [*checks, GMNIA.attempt(lambda: _with_standard(runs, case, further))]


def _automatic(case: Case, settings: dict[str, Any], **tables: Any) -> Case:
    """A GMNIA that the case did not ask for, in the model and on the meshes that suit it."""
    yield_stress(case)
    tolerance = max(case.analysis.tolerance or _TOLERANCE, 0 if case.analysis.type == "GMNIA" else _FINEST)
    return variant(
        case, "GMNIA", suitable_model(case) | {"both_signs": False, "tolerance": tolerance} | settings, **tables
    )


def _with_standard(runs: Runs, case: Case, further: bool) -> Check:
    asked = case.analysis.type == "GMNIA" and case.imperfection[0].shape == "standard"
    shapes = tuple(each for each in case.imperfection if each.shape == "standard") or (Imperfection(shape="standard"),)
    standard = case if asked else _automatic(case, {}, imperfection=shapes, probes={})
    result, check = _judged(runs, standard, "standard", further)
    worst = next(each.name for each in result.imperfections if each.governs)
    tried = {each.name: each.refined or each.screened or "no answer" for each in result.imperfections}
    changes = {
        "name": f"{GMNIA.name}, standard imperfections",
        "inputs": check.inputs | {"imperfection": worst} | tried,
    }
    return check.model_copy(update=changes)


def _with_given(runs: Runs, case: Case, further: bool) -> Check:
    gmnia = case if case.analysis.type == "GMNIA" else _automatic(case, {"both_signs": True})
    result, check = _judged(runs, gmnia, "given", further)
    assert result.fields is not None
    shapes = (result.fields.imperfection, result.fields.wall_imperfection)
    amplitude = max((float(np.abs(shape).max()) for shape in shapes if shape is not None), default=0.0)
    if not amplitude and not any(part.shape == "twist" for part in case.imperfection):
        raise NotMade("the plate has no imperfection, which 3.2.3.3(3) asks for")
    doubts = _doubts(gmnia, amplitude) if case.check.imperfections == "given" else []
    remarks = {"notes": (*check.notes, *doubts), "warnings": (*check.warnings, *doubts)}
    return check.model_copy(update={"inputs": check.inputs | {"e0": amplitude}, **remarks})


def _judged(runs: Runs, case: Case, imperfection: str, further: bool) -> tuple[Result, Check]:
    """(5.8), with the actions as the unit of load."""

    def judge(found: Collapse) -> Check:
        known, gamma = calibration(runs, case), case.check.gamma_M1
        inputs: dict[str, float | str] = {"F_Rk / F_Sd": found.factor, **found.inputs, "k": known.k, "gamma_M1": gamma}
        inputs |= {"model": found.result.model, "imperfection": imperfection} | known.inputs
        results = [found.result, *known.results]
        return GMNIA.judge(1.0, known.k * found.factor / gamma, results, known.notes, known.warnings, inputs=inputs)

    return judged_collapse(runs, case, f"buckling resistance, {imperfection} imperfections", judge, further)


def _doubts(case: Case, amplitude: float) -> list[str]:
    doubts = []
    if case.plate and not (case.plate.mesh or case.residual_stress or case.stiffeners or case.supports):
        usual = LOCAL * min(Problem.rectangle(case).bounds.whole(axis)[1] for axis in (0, 1))
        # The sampled peak of a shape can lie a little below its true one.
        if amplitude < 0.97 * usual:
            doubts.append(f"The imperfection of {amplitude:.3g} is below the {usual:.3g} of EN 1993-1-5 annex C.")
    one_sided = has_transverse(case.load) or case.member is not None
    one_sided = one_sided or any(s.section and s.side != "both" for s in case.stiffeners)
    if one_sided and not case.analysis.both_signs:
        doubts.append("The opposite imperfection may be worse for this plate; set analysis.both_signs = true.")
    return doubts
