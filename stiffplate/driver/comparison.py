"""The same case by methods that share no assembly code."""

from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias, get_args

from platemodel.case.schema import Case
from platemodel.case.tables import Method
from platemodel.errors import CaseError, MissingDependency, TooLarge, Unsupported
from platemodel.notices import notice
from platemodel.problem.base import BaseProblem
from platemodel.results.records import ANSWERED, CrossCheck, Record, ResultMethod
from stiffplate.driver.choice import Choice, choose
from stiffplate.driver.methods import by_method
from stiffplate.driver.solve import solve, solve_as
from stiffplate.io.sheet import Sheet, Summarised, percent
from stiffplate.output.summary import plate_line
from stiffplate.parallel.ranks import serial_section
from stiffplate.result import Result

# `max_unknowns` for a cross-check, without and with a path. For Ritz it is the bound on matrix entries that binds.
_BUDGET = {"ritz": (50_000, 200_000), "argyris": (20_000, 6_000), "facets": (20_000, 0)}
# The series for folded plates mostly falls apart into small classes, one for each harmonic.
_FOLDED_BUDGET = 200_000

# Two refined answers that differ by more than this leave it in doubt which of them is right.
_CONTRADICTION = 0.01

# The ends of the series for folded plates keep their shape exactly, and its stress has no disturbance beside them. So
# it solves a slightly different structure than the facets do, whose buckling factor may differ by this much.
_ENDS = 0.03

Column: TypeAlias = Literal[Method, "shell", "series"]


def quantities(result: Result) -> dict[str, float]:
    """The numbers that answer a case, by their dotted names, the chief one first."""
    found = {f"load_factors.{index}": value for index, value in enumerate(result.load_factors)}
    found |= {f"frequencies.{index}": value for index, value in enumerate(result.frequencies)}
    if result.ultimate is not None:
        found["ultimate.load_factor"] = result.ultimate.load_factor
    if result.w_max is not None:
        found["w_max"] = result.w_max
    for name, probe in result.probes.items():
        found[f"probes.{name}.w"] = probe.w
        for kind, stress in (("membrane", probe.membrane), ("bending", probe.bending)):
            found |= {f"probes.{name}.{kind}.{index}": value for index, value in enumerate(stress)}
    return found


def _comparable(result: Result) -> dict[str, float]:
    """Without the final state of a path that ended at no set load, since each method stops somewhere else."""
    found = quantities(result)
    if result.path and result.path[-1].event != "target":
        return {name: value for name, value in found.items() if name == "ultimate.load_factor"}
    return found


def _disagreement(first: Result, second: Result) -> str | None:
    """A warning if the chief quantities differ by more than the error estimates allow."""
    if first.status not in ANSWERED or second.status not in ANSWERED:
        return None
    ours, theirs = _comparable(first), _comparable(second)
    name = next(iter(ours | theirs), None)
    if name is None:
        return None
    start = f"{first.method} and {second.method} disagree on {name}"
    if name not in ours or name not in theirs:
        return f"{start}: only {(first if name in ours else second).method} finds one"
    # An estimate may be half the true error. Where there is none, the tolerance stands in for it.
    tolerances = [BaseProblem(result.case).tolerance for result in (first, second)]
    estimates = [first.error_estimate or tolerances[0], second.error_estimate or tolerances[1]]
    allowed = max(2 * sum(estimates), *tolerances) + _ENDS * (first.model == "shell")
    if abs(theirs[name] - ours[name]) <= allowed * _scale(first, name):
        return None
    values = f"{ours[name]:.5g} against {theirs[name]:.5g}"
    if first.error_estimate is None or second.error_estimate is None:
        return f"{start}: {values}; the fixed mesh or truncation may be too coarse"
    if first.model == "shell":
        return f"{start}: {values}, which is more than their different ends account for; trust the lower"
    return f"{start}: {values}, which is more than their error estimates allow; lower analysis.tolerance"


def _scale(result: Result, name: str) -> float:
    """What a difference is measured against, so that a value near zero does not inflate it."""
    if name == "w_max" or name.endswith(".w"):
        return max(result.w_max or 0.0, 1e-9 * result.case.panel.t)
    if name.startswith("probes."):
        stresses = (abs(value) for probe in result.probes.values() for value in (*probe.membrane, *probe.bending))
        return max(*stresses, 1e-15 * result.case.material.E)
    return abs(quantities(result)[name]) or 1.0


def _significant(result: Result, name: str, values: Sequence[float | None]) -> bool:
    """Whether a probe's component is more than rounding noise by some method."""
    return not result.probes or max(abs(value or 0.0) for value in values) > 1e-6 * _scale(result, name)


def cross_check(result: Result) -> Result:
    """Return the result with `cross_check` filled in by a Ritz series, or by finite elements if it is a Ritz result.

    It comes back as it is where the other method does not apply, or has no answer within a small size.

    Args:
        result: What `solve` returned. It is not changed.
    """
    ours = _comparable(result)
    if result.status not in ANSWERED or (method := _second_method(result)) is None:
        return result
    shell = result.model == "shell"
    budget = _FOLDED_BUDGET if shell and method == "ritz" else _BUDGET[method][bool(result.path)]
    budget = min(budget, result.case.analysis.max_unknowns)
    settings = {"analysis.max_unknowns": budget, "analysis.solver": None, "analysis.modes": None, "probes": None}
    settings |= dict.fromkeys(("analysis.tolerance", "analysis.terms", "analysis.basis", "analysis.mesh_size"))
    try:
        with serial_section():  # It is small, and the other ranks would only slow it down.
            case = by_method(result.case, method, result.model).replace(settings)
            other = solve_as(case, Choice(result.model, "as a cross-check"))
    except (CaseError, MemoryError, KeyboardInterrupt):
        return result
    except Exception as error:  # The check is an extra, and must not cost the answer.
        return result.noting([notice("cross_check", "", f"the {method} cross-check failed: {error!r}")])
    if other.status not in ANSWERED or other.error_estimate is None:
        return result
    changes: dict[str, object] = {}
    name, theirs = next(iter(ours), ""), _comparable(other)
    if name in theirs:
        changes["cross_check"] = CrossCheck(
            method=method,
            quantity=name,
            value=theirs[name],
            difference=(theirs[name] - ours[name]) / _scale(result, name),
            error_estimate=other.error_estimate,
        )
    if warning := _disagreement(result, other):
        result = result.noting([notice("cross_check", "", warning)])
        refined = result.status == other.status == "completed" and result.error_estimate is not None
        # Between two slightly different structures, only the higher factor is put in doubt.
        excess = (ours[name] - theirs[name]) / _scale(result, name) if name in theirs else 0.0
        if refined and (excess if shell else abs(excess)) > _CONTRADICTION:
            changes |= {"status": "tolerance_not_met", "message": warning}
    return result.model_copy(update=changes)


def _second_method(result: Result) -> ResultMethod | None:
    """Return the method that may be able to check a result."""
    if result.model == "shell":
        return None if result.analysis != "LBA" else "facets" if result.method == "ritz" else "ritz"
    if result.case.panel.mesh or result.case.panel.holes:
        return None
    return "argyris" if result.method == "ritz" else "ritz"


class Comparison(Summarised, Record):
    """One case by every method of the beam model that applies, and by the shell model's two if it has walls."""

    format: Literal[1] = 1
    results: dict[Column, Result]
    differences: dict[Column, dict[str, float]]
    """Each quantity's relative difference from the first method's."""
    skipped: dict[Column, str]
    """Why a method does not apply."""
    warnings: tuple[str, ...]

    def _sheet(self) -> Sheet:
        results, (name, *others) = list(self.results.values()), self.results
        first, header = results[0], ["", name, *(label for other in others for label in (other, "difference"))]
        rows: list[list[object]] = []

        def add(label: str, cells: Sequence[object]) -> None:
            rows.append([label, cells[0]])
            for other, cell in zip(others, cells[1:], strict=True):
                difference = self.differences[other].get(label)
                rows[-1] += [cell, "" if difference is None else percent(difference)]

        values = [_comparable(result) for result in results]
        for key in dict.fromkeys(key for found in values for key in found):
            cells = [found.get(key) for found in values]
            if not key.startswith("probes.") or _significant(first, key, cells):
                add(key, cells)
        add(
            "error estimate",
            [None if each.error_estimate is None else percent(each.error_estimate) for each in results],
        )
        add("unknowns", [each.unknowns for each in results])
        add("status", [each.status for each in results])
        facts = [("Plate", plate_line(first.case)), ("Analysis", first.analysis)]
        facts += [(f"No {method}", reason) for method, reason in self.skipped.items()]
        return Sheet(first.case.title, facts, [(header, rows)], self.warnings)


def compare(case: Case, *, solver: Callable[[Case], Result] = solve) -> Comparison:
    """Solve by every method and model that applies, and tabulate the differences.

    Args:
        case: What to solve.
        solver: Stands in for `solve`, to show progress for instance.
    """
    methods = get_args(Method) if case.member is None else ()
    cases: dict[Column, Case] = {method: by_method(case, method) for method in methods}
    if not cases or case.flanges or case.analysis.model == "shell" or any(each.section for each in case.stiffeners):
        cases |= {"shell": by_method(case, "facets", "shell"), "series": by_method(case, "ritz", "shell")}
    results: dict[Column, Result] = {}
    refusals: dict[Column, CaseError] = {}
    for column, one in cases.items():
        try:
            results[column] = solver(one)
        except (Unsupported, TooLarge, MissingDependency) as refusal:
            refusals[column] = refusal
            continue
        if results[column].status == "interrupted":
            break
    if not results:
        raise next(iter(refusals.values()))
    first = next(iter(results.values()))
    ours = _comparable(first)
    differences = {
        column: {
            name: (value - ours[name]) / _scale(first, name)
            for name, value in _comparable(other).items()
            if name in ours
        }
        for column, other in list(results.items())[1:]
    }
    # The table itself shows how far the beam model is from the shell model.
    warnings = [str(each) for result in results.values() for each in result.notices if each.code != "beams_chosen"]
    if "shell" not in results:
        warnings += first.warnings
    elif (
        first.model == "beam" and (choice := choose(cases["shell"].replace({"analysis.model": None}))).model == "shell"
    ):
        warnings.append(f"only the shell model holds: {choice.reason}")
    for model in ("beam", "shell"):
        alike = [result for result in results.values() if result.model == model]
        warnings += filter(None, (_disagreement(alike[0], other) for other in alike[1:]))
    skipped = {method: str(refusal) for method, refusal in refusals.items()}
    return Comparison(
        results=results, differences=differences, skipped=skipped, warnings=tuple(dict.fromkeys(warnings))
    )
