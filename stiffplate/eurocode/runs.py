"""The analyses behind the checks: variants of the case, each solved once."""

from collections.abc import Callable
from typing import Any

from platemodel.case.schema import Case
from platemodel.case.tables import PLASTIC, Analysis, AnalysisType
from platemodel.errors import CaseError
from platemodel.problem.member import MemberProblem
from platemodel.results.records import ANSWERED
from platemodel.review.member import member_notices
from platemodel.review.notices import case_notices
from stiffplate.eurocode.judge import NotMade
from stiffplate.eurocode.records import AnalysisRecord
from stiffplate.result import Result

Solver = Callable[[Case], Result]
# The settings that put finite elements in the place of any other method.
BY_ELEMENTS = {"method": "argyris", "basis": "polynomial", "terms": None}
_ELASTIC: dict[str, AnalysisType] = {"GNA": "GNA", "GMNA": "GNA", "GNIA": "GNIA", "GMNIA": "GNIA"}
_INHERITED = (
    "model",
    "method",
    "solver",
    "mesh_size",
    "basis",
    "terms",
    "prestress",
    "tolerance",
    "max_unknowns",
    "refinement_limit",
)


def elastic_type(case: Case) -> AnalysisType:
    """The case's kind of static analysis with yielding switched off."""
    return _ELASTIC.get(case.analysis.type, "LA")


def variant(case: Case, kind: AnalysisType, settings: dict[str, Any] | None = None, **tables: Any) -> Case:
    """The case under another analysis, with some of the analysis's `settings` and of its `tables` replaced."""
    requested = case.analysis
    if kind == requested.type:
        analysis = dict(requested) | {"until": None, "history": None}
    else:
        analysis = {key: getattr(requested, key) for key in _INHERITED} | {"type": kind}
        tables = {"probes": {}} | tables
    if kind not in ("GNIA", "GMNIA"):
        case = case.without_imperfection()
    if tables.get("residual_stress", ...) is None:
        case = _without_residual_stress(case)
    try:
        return Case(**dict(case) | {"analysis": Analysis(**analysis | (settings or {}))} | tables)
    except CaseError as error:
        raise NotMade(f"the {kind} that it needs is refused ({error})") from None


def _without_residual_stress(case: Case) -> Case:
    """Return the case without that of a member's walls, and without the geometric sizes that count on any."""
    changes: dict[str, object] = {
        "imperfection": tuple(each.model_copy(update={"sizes": None}) for each in case.imperfection)
    }
    if case.member is not None:
        walls = tuple(wall.model_copy(update={"residual_stress": ()}) for wall in case.member.walls)
        changes["member"] = case.member.model_copy(update={"walls": walls})
    return case.model_copy(update=changes)


class Runs:
    """Solves each distinct case once, and keeps the record and the warnings."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._results: dict[str, Result] = {}
        self.records: list[AnalysisRecord] = []
        self.warnings: list[str] = []

    def solve(self, case: Case, purpose: str) -> Result:
        """The result, whatever its status."""
        key = case.model_dump_json()
        if key not in self._results:
            result = self._results[key] = self._solver(case)
            if result.status == "interrupted":
                raise KeyboardInterrupt
            fields = {name: getattr(result, name) for name in AnalysisRecord.model_fields if name != "purpose"}
            self.records.append(AnalysisRecord(purpose=purpose, **fields))
        return self._results[key]

    def finished(self, case: Case, purpose: str, in_part: bool = False) -> Result:
        """Return the result if it can decide a check, with or without its tolerance, or else raise `NotMade`.

        Args:
            case: What to solve.
            purpose: What the record says it is for.
            in_part: Whether a path will do that is within the model's range only up to some load.
        """
        kind = case.analysis.type
        try:
            result = self.solve(case, purpose)
        except CaseError as error:
            raise NotMade(f"the {kind} that it needs is refused ({error})") from None
        if result.status not in ANSWERED:
            raise NotMade(f"the {kind} ended as {result.status} ({result.message.rstrip('.')})")
        for each in result.notices:
            if each.code == "load_lost":
                raise NotMade(f"the {kind} does not test the plate ({each})")
            if each.out_of_range and not (in_part and each.holds_until):
                raise NotMade(f"the {kind} may miss a way to fail ({each})")
        # Advice on keys that the user did not write would mislead.
        advice = case_notices(case) if case.plate else member_notices(MemberProblem(case))
        # So would remarks on how a path ran, and on the large deflections of every mechanism.
        silent = ("path", "linear_theory") if kind in PLASTIC else ("path",)
        remarks = (each for each in result.notices if not each.out_of_range and each.code not in silent)
        self.warnings += [str(each) for each in remarks if each not in advice]
        return result
