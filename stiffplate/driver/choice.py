"""Whether stiffeners may be beams, or must be shells.

Some sections are never beams, and none with walls is by default in a plastic analysis, since a beam cannot yield in
shear. For the others no formula tells well enough, since the two models differ in several ways
that partly cancel. So both solve the case's linear problems on a coarse mesh, and the answers are compared.
"""

import logging
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from platemodel.case.check_settings import CheckSettings
from platemodel.case.load_tables import Load
from platemodel.case.schema import Case
from platemodel.case.tables import Analysis, AnalysisType
from platemodel.errors import CaseError, TooLarge
from platemodel.notices import Notice, notice
from platemodel.problem.column import IN_ITS_PLANE, may_fail_in_plane
from platemodel.problem.plate import Problem, has_in_plane, has_transverse
from platemodel.problem.scales import scales_of, settings_of
from platemodel.system import Partition
from stiffplate.analyses.eigenvalues import buckling_analysis, frequency_analysis
from stiffplate.analyses.linear import linear_analysis
from stiffplate.analyses.model import Model
from stiffplate.driver.discretise import discretise_plate
from stiffplate.linalg.serial import SerialBackend
from stiffplate.linalg.threads import one_thread

_log = logging.getLogger(__name__)

# The beam model is kept if the trials agree within this. Their own errors make up the rest of 3%.
_AGREE = 0.023
# The levels of the trials, which have errors of a few tenths of a per cent; their tolerance; their largest size.
_LEVELS: dict[Literal["beam", "shell"], int] = {"beam": 0, "shell": 1}
_TOLERANCE, _MOST_UNKNOWNS = 0.005, 300_000
_TOO_LARGE = 'the case is too large for a trial; analysis.model = "shell" needs none'
_QUANTITIES = {"LBA": "buckling factor", "frequency": "frequency", "LA": "deflection"}


@dataclass(frozen=True)
class Choice:
    model: Literal["beam", "shell"]
    reason: str
    notices: tuple[Notice, ...] = ()
    confirmed: bool = False
    """Whether a trial showed that beams are right for this case."""
    provisional: bool = False
    """Whether beams are to give way to shells if the plate turns too far for their strains."""


@dataclass(frozen=True)
class _Finding:
    beams_hold: bool | None
    """None if the shell model cannot tell."""
    text: str


def choose(case: Case) -> Choice:
    """Return the model that the case names, or else the one that its structure needs."""
    choice, analysis = _for_structure(case), case.analysis
    free = analysis.model == "auto" and analysis.method == "argyris" and analysis.compression_x_on != "stiffeners"
    return replace(choice, provisional=free and choice.model == "beam")


def _for_structure(case: Case) -> Choice:
    analysis = case.analysis
    if analysis.model == "shell":
        return Choice("shell", "the case asks for it")
    if case.member is not None:
        return Choice("shell", "a member's walls are shells")
    named = analysis.model == "beam" or analysis.method != "argyris"
    asked = "the case asks for it" if analysis.model == "beam" else f"the method {analysis.method} has no other"
    if case.flanges or case.supports:
        reason = "a girder's flanges are shells" if case.flanges else "only shells take [[supports]]"
        return Choice("beam", asked) if named else Choice("shell", reason)
    if not any(given.section is not None and given.section.shape != "tube" for given in case.stiffeners):
        return Choice("beam", "no stiffener has flat walls" if case.stiffeners else "there are no stiffeners")
    if analysis.compression_x_on == "stiffeners":
        return Choice("beam", "only beams can carry the stress alone", _unchecked(case, "analysis.compression_x_on"))
    bare = _bare(case)
    finding = _examined(bare, named) if case.panel.mesh is not None else _remembered(bare.model_dump_json(), named)
    if finding.beams_hold:
        return Choice("beam", asked if named else finding.text, confirmed=True)
    if finding.beams_hold is None:
        reason = _TOO_LARGE if finding.text == _TOO_LARGE else "the shell model cannot take this case"
        return Choice("beam", asked if named else reason, _unchecked(case, finding.text, chosen=named))
    if not named:
        return Choice("shell", finding.text)
    key = "analysis.model" if analysis.model == "beam" else "analysis.method"
    text = f"the beam model is out of its range: {finding.text}; leave this key out"
    return Choice("beam", asked, (notice("beams_chosen", key, text),))


def _unchecked(case: Case, obstacle: str, chosen: bool = True) -> tuple[Notice]:
    """Return the notice for beams that the shell model cannot check. No default may make a trapezoid a beam."""
    if not chosen and any(given.section and given.section.shape == "trapezoid" for given in case.stiffeners):
        text = f"a trapezoid as a beam may be far off, and the shell model cannot take this one ({obstacle})"
        return (notice("beam_section", "stiffeners", text),)
    return (notice("beams_only", "stiffeners", f"they are beams, and the shell model cannot check ({obstacle})"),)


def with_model(case: Case, model: Literal["beam", "shell"]) -> Case:
    return case.model_copy(update={"analysis": case.analysis.model_copy(update={"model": model})})


def _bare(case: Case) -> Case:
    """Without what has no bearing on the choice, so that the analyses of one structure share it."""
    kinds: dict[str, AnalysisType] = {"GMNIA": "GMNA", "GNIA": "GNA"}
    kind = kinds.get(case.analysis.type, case.analysis.type)
    modes = case.analysis.modes if kind in ("LBA", "frequency") else 1
    limits = {"max_unknowns": _MOST_UNKNOWNS, "tolerance": _TOLERANCE}
    analysis = Analysis(type=kind, modes=modes, prestress=case.analysis.prestress, **limits)
    changes = {"title": "", "analysis": analysis, "imperfection": (), "probes": {}, "check": CheckSettings()}
    return case.model_copy(update=changes)


@lru_cache(maxsize=64)
def _remembered(document: str, named: bool) -> _Finding:
    return _examined(Case.model_validate_json(document), named)


def _examined(case: Case, named: bool) -> _Finding:
    """`named` says whether the case asks for beams."""
    try:
        problem, shell = discretise_plate(with_model(case, "shell"), Partition())
        cause = _never_beams(problem)
        if not cause and problem.plastic and not named:
            cause = "a stiffener's web can yield in shear, and a beam cannot"
        if cause:
            with suppress(TooLarge):  # The trial's limit is not the case's, which the analysis itself applies.
                shell.system(0)
            return _Finding(False, cause)
        with one_thread():
            differences = [
                (_difference(trial, problem.nonlinear), _QUANTITIES[trial.analysis.type]) for trial in _trials(problem)
            ]
    except TooLarge:
        return _Finding(None, _TOO_LARGE)
    except CaseError as refusal:  # If the fault is the case's, the beam model raises it again.
        return _Finding(None, str(refusal))
    difference, quantity = max(differences, key=lambda each: abs(each[0]), default=(0.0, ""))
    if not np.isfinite(difference):
        return _Finding(False, f"in a trial, only one of the two models gave a {quantity}")
    if abs(difference) <= _AGREE:
        return _Finding(True, f"in a trial, beams came within {abs(difference):.1%} of the shell model")
    return _Finding(
        False, f"in a trial, beams gave a {quantity} {abs(difference):.1%} too {'high' if difference > 0 else 'low'}"
    )


def _never_beams(problem: Problem) -> str | None:
    material = problem.case.material
    for rib in problem.ribs:
        if rib.shape == "trapezoid":
            return f"{rib.key} is a trapezoid, which holds the plate on two lines and can distort"
    for rib in problem.ribs:
        if any(problem.rib_residuals(rib)):
            return f"{rib.key} has welding stress of its own, and a beam has none"
    if problem.geometric and may_fail_in_plane(problem):
        return IN_ITS_PLANE
    for rib in problem.ribs if problem.geometric else ():
        if (rib.fy or material.fy) and any(strip.is_slender(material, rib.fy) for strip in rib.strips):
            return f"a wall of {rib.key} can buckle before it yields"
    return None


def _trials(problem: Problem) -> list[Case]:
    """A nonlinear analysis is judged by its buckling and by its bending, whichever its loads cause."""
    case = problem.case
    if not problem.nonlinear:
        return [case]
    trials: list[tuple[AnalysisType, dict[str, object]]] = []
    if problem.geometric and any(map(has_in_plane, problem.loads)):
        trials.append(("LBA", {"load": case.load if has_in_plane(case.load) else case.dead_load, "dead_load": Load()}))
    if any(map(has_transverse, problem.loads)):
        trials.append(("LA", {}))
    return [
        case.model_copy(
            update={"analysis": case.analysis.model_copy(update={"type": kind}), "residual_stress": None, **tables}
        )
        for kind, tables in trials
    ]


def _difference(case: Case, compiled: bool) -> float:
    """The beam model's answer over the shell model's, less one: the largest for any mode."""
    answers = []
    for name, level in _LEVELS.items():
        problem, discretisation = discretise_plate(with_model(case, name), Partition())
        model = Model(discretisation.system(level), settings_of(problem), scales_of(problem), SerialBackend(compiled))
        if case.analysis.type == "LA":
            # A deflection that is a tiny part of the thickness is of no interest.
            answers.append(
                linear_analysis(model)
                .quantities[:1]
                .clip(0.01 * problem.t * (not any(map(has_transverse, problem.loads))))
            )
        else:
            answers.append(
                (buckling_analysis if case.analysis.type == "LBA" else frequency_analysis)(model, None).quantities
            )
    beam, shell = answers
    _log.info("trial %s: the beam model gives %s, and the shell model %s", case.analysis.type, beam, shell)
    if not beam.size:  # Nothing that the beams have is compressed, or the dead load buckles even them.
        return 0.0
    if beam.shape != shell.shape:
        return np.inf
    with np.errstate(divide="ignore", invalid="ignore"):
        differences = np.nan_to_num(beam / shell - 1)
    return float(differences[np.abs(differences).argmax()])
