"""Solving a case by another method than its own."""

from typing import Literal

from platemodel.case.schema import Case
from platemodel.errors import CaseError
from platemodel.results.records import ResultMethod
from stiffplate.driver.choice import Choice, choose
from stiffplate.driver.solve import solve_as
from stiffplate.result import Result


def by_method(case: Case, method: ResultMethod, model: Literal["beam", "shell"] = "beam") -> Case:
    """Return the case for this method in this model, without the keys that only another method reads."""
    foreign = ("mesh_size",) if method == "ritz" else ("terms", "basis")
    keys = {
        "method": "argyris" if method == "facets" else method,
        "model": model if model == "shell" or method == "argyris" else None,
        **dict.fromkeys(foreign),
    }
    return case.replace({f"analysis.{key}": value for key, value in keys.items()})


def solve_preferring_ritz(case: Case, choice: Choice | None = None) -> Result:
    """Solve by Ritz, which is the quickest, unless the case needs shells, names a method or a mesh size.

    If Ritz cannot finish, the elements take over. The series for folded plates is never chosen here: its ends differ a
    little from the shell model's, and its factor may be the higher by more than the tolerance.
    """
    analysis, choice = case.analysis, choice or choose(case)
    free = choice.model == "beam" and "method" not in analysis.model_fields_set
    if free and analysis.mesh_size is None and analysis.solver != "slepc":
        try:
            result = solve_as(by_method(case, "ritz"), choice)
        except CaseError:
            pass  # If the fault is the case's and not the method's, it is raised again below.
        else:
            if result.status not in ("tolerance_not_met", "not_converged"):
                return result
    return solve_as(case, choice)
