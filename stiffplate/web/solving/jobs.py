"""The page's analyses, each a call of the public functions."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import stiffplate
from platemodel.case.schema import Case
from stiffplate.eurocode.records import Verification
from stiffplate.io.sheet import Sheet, percent
from stiffplate.output.verification import omissions
from stiffplate.result import Result
from stiffplate.web.confinement import confined
from stiffplate.web.solving.answers import Answer, Kind, Listener, Outcome
from stiffplate.web.solving.surface import surface

_TARGETS = ("analysis.until", "analysis.history")
_NONLINEAR = ("analysis.deflection_limit", "analysis.strain_limit", "analysis.step_scale", "analysis.both_signs")


def answer(kind: Kind, case: Case, folder: Path, progress: Listener) -> Outcome:
    """Analyse a case whose names of files are relative to `folder`, and must lie in it."""
    case = confined(case, folder)
    if kind == "signature":
        return stiffplate.signature(_for_buckling(case))
    if kind == "deck":
        return stiffplate.export_deck(case)
    if kind != "check":
        case = _for_buckling(case) if kind == "buckling" else _for_collapse(case)
    with TemporaryDirectory() as scratch:
        if case.load_cases:
            return _of_load_cases(kind, case, Path(scratch), progress)
        if kind == "check":
            verification = stiffplate.check(case, progress=progress)
            report = stiffplate.write_report(verification.result, scratch, verification)[0]
            return _verified(verification, report.read_text("utf-8"))
    result = stiffplate.solve(case, progress=progress)
    return _solved(stiffplate.cross_check(result) if kind == "buckling" else result)


def _of_load_cases(kind: Kind, case: Case, scratch: Path, progress: Listener) -> Answer:
    def count(done: int, total: int) -> None:
        progress(f"{done} of {total} load cases")

    count(0, len(case.load_cases))
    if kind == "check":
        table = stiffplate.check_load_cases(case, out=scratch, jobs=1, progress=count)
        assert table.verification is not None and table.folder is not None
        full = _verified(table.verification, (table.folder / "report.html").read_text("utf-8"))
    else:
        table = stiffplate.solve_load_cases(case, jobs=1, progress=count)
        full = _solved(table.result)
    unfinished = "" if table.status == "completed" else table.to_dict()["message"]
    return replace(
        full, warnings=tuple(table.warnings), load_cases=table._sheet(), worst=table.worst, unfinished=unfinished
    )


def _solved(result: Result) -> Answer:
    return Answer(_without_fields(result), result.warnings, surface(result))


def _for_buckling(case: Case) -> Case:
    """Return an LBA, without the keys that are there for another analysis and would only bring warnings."""
    unused = dict.fromkeys((*_TARGETS, *_NONLINEAR, "imperfection", "probes"))
    return case.replace(unused | {"analysis.type": "LBA"})


def _for_collapse(case: Case) -> Case:
    """Return a GMNIA past the peak, with the case's imperfections or else the standard ones."""
    standard = {} if case.imperfection else {"imperfection": {"shape": "standard"}}
    return case.replace(dict.fromkeys((*_TARGETS, "analysis.modes")) | standard | {"analysis.type": "GMNIA"})


def _verified(verification: Verification, report: str) -> Answer:
    outcomes = {True: "passed", False: "FAILED", None: "not verified"}
    states = [
        [
            state.name,
            state.clause or state.reason,
            None if state.utilisation is None else f"{state.utilisation:.3f}",
            outcomes[state.passed],
        ]
        for state in verification.limit_states
        if state.required
    ]
    others = [
        [check.label, check.clause, f"{check.utilisation or 0.0:.3f}", check.outcome]
        for check in verification.checks
        if check.passed is not None and not check.governs
    ]
    analyses = [
        [
            f"{each.analysis}: {each.purpose}",
            each.model,
            each.status.replace("_", " "),
            None if each.error_estimate is None else percent(each.error_estimate),
        ]
        for each in verification.analyses
    ]
    checks = Sheet(verification.conclusion)
    checks.tables.append((["limit state", "clause", "utilisation", "result"], states))
    checks.tables.append((["other check", "clause", "utilisation", "result"], others))
    checks.tables.append((["analysis", "model", "status", "error estimate"], analyses))
    result, left_out = _without_fields(verification.result), tuple(omissions(verification, verification.checks))
    return Answer(result, verification.warnings, None, verification.verdict, checks, report, left_out)


def _without_fields(result: Result) -> Result:
    return Result.model_construct(**dict(result))
