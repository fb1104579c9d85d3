"""Solving or verifying all the load cases of a case, on all cores or ranks."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

from platemodel.case.key_types import pair
from platemodel.case.load_tables import SECTION_FORCES, Load
from platemodel.case.overrides import flattened
from platemodel.case.schema import Case
from platemodel.case.tables import CaseTables
from platemodel.case.unit_rules import dimension_of
from platemodel.errors import CaseError
from stiffplate.driver.batch import run_batch
from stiffplate.eurocode.records import Verification
from stiffplate.io.atomic import FilePath
from stiffplate.io.load_columns import heading_of
from stiffplate.load_cases.table import LoadCases
from stiffplate.output.folder import ensure_room
from stiffplate.parallel.worker_ranks import on_root_rank
from stiffplate.result import Result
from stiffplate.sweeps.journal import Journal
from stiffplate.sweeps.outcome import error_row, result_row, severity, verdict_row
from stiffplate.sweeps.rows import Row

TABLE = "load_cases.csv"
Answer = Result | Verification
Progress = Callable[[int, int], None]


def solve_load_cases(
    case: Case, *, out: FilePath | None = None, jobs: int | None = None, progress: Progress | None = None
) -> LoadCases:
    """Solve each of a case's `load_cases`. One that gives no result is recorded as such, and the rest go on.

    Args:
        case: The structure, its load cases and the analysis.
        out: A folder for the table, which grows as they finish, and for the report. The same call resumes.
        jobs: The number of processes; all cores by default.
        progress: Called with the number of load cases done and their total.
    """
    return run_load_cases(case, False, out=out, jobs=jobs, progress=progress)


def check_load_cases(
    case: Case, *, out: FilePath | None = None, jobs: int | None = None, progress: Progress | None = None
) -> LoadCases:
    """Verify a case to Eurocode 3 under each of its `load_cases`. The verdict is the worst of theirs.

    Args:
        case: The structure, with each load case plus `[dead_load]` as one set of design actions.
        out: A folder for the table, which grows as they finish, and for the report. The same call resumes.
        jobs: The number of processes; all cores by default.
        progress: Called with the number of load cases done and their total.
    """
    return run_load_cases(case, True, out=out, jobs=jobs, progress=progress)


@on_root_rank
def run_load_cases(
    case: Case,
    checked: bool,
    *,
    out: FilePath | None,
    jobs: int | None,
    progress: Progress | None,
    inputs: tuple[FilePath, ...] = (),
) -> LoadCases:
    """Do the work of both functions above. `inputs` are files that the output must not replace."""
    cases = list(case.each_load().values())
    if not cases:
        raise CaseError("load_cases", "the case has none; use solve or check for a single load")
    points, journal = _points(case), None
    if out is not None:
        ensure_room(cases[0], Path(out), inputs)
        # The record is keyed without these, so that after an edit to them the rows that are the same are taken over.
        structure = case.model_copy(update={"load_cases": (), "title": "", "report": CaseTables().report})
        journal = Journal(Path(out, TABLE), structure, points, checked, inputs)
    rows = {} if journal is None else dict(journal.rows)
    resumed, answers, errors = len(rows), dict[int, Answer](), []

    # With units, a column has the same one in every row. So only its largest value can show a slip.
    largest = {key: max(_size(each, key) for each in cases) for key in SECTION_FORCES if case.units}

    def work(waiting: list[int]) -> None:
        with closing(
            run_batch(partial(_answer, checked, largest), [cases[index] for index in waiting], jobs)
        ) as outcomes:
            for position, outcome in outcomes:
                index = waiting[position]
                if isinstance(outcome, Exception):
                    errors.append(outcome)
                    rows[index] = points[index] | error_row(outcome, checked)
                else:
                    rows[index], answers[index] = points[index] | outcome[0], outcome[1]
                if len(answers) > 1:  # Only the worst is kept in full.
                    del answers[min(answers, key=rank)]
                if journal is not None:
                    journal.add(index, rows[index])
                if progress is not None:
                    progress(len(rows), len(points))

    def rank(index: int) -> tuple[float, ...]:
        return *severity(rows[index]), -index

    def worst() -> int:
        if answered := [index for index, row in rows.items() if row["status"] != "failed"]:
            return max(answered, key=rank)
        raise errors[0]

    work([index for index in range(len(cases)) if index not in rows])
    if worst() not in answers:  # It was taken over from an earlier run, which kept only its row.
        answers.clear()
        work([worst()])
    if not answers:
        raise errors[-1]
    ((index, answer),) = answers.items()
    table = LoadCases._of(case, [rows[index] for index in sorted(rows)], list(points[0]), index, answer, resumed)
    if journal is None or out is None:
        return table
    journal.finish()
    return table._saved(Path(out), inputs)


def _points(case: Case) -> list[Row]:
    """Return each load case's name and loads, under the headings that a load table would have."""
    loads = [flattened(each.model_dump(exclude_defaults=True, exclude={"name"})) for each in case.load_cases]
    points: list[Row] = [{"name": each.name} for each in case.load_cases]
    keys = dict.fromkeys(key for load in loads for key in load)
    for key in sorted(keys, key=lambda key: list(Load.model_fields).index(key.split(".")[0])):
        dimension = dimension_of(f"load.{key}") if case.units else None
        heading = heading_of(key) + (f" [{dimension.unit}]" if dimension else "")
        for point, load in zip(points, loads, strict=True):
            point[heading] = load[key] / dimension.size if dimension and key in load else load.get(key)
    return points


def _size(case: Case, key: str) -> float:
    return max(map(abs, pair(getattr(case.load, key) or 0.0)))


def _answer(checked: bool, largest: dict[str, float], case: Case) -> tuple[Row, Answer]:
    from stiffplate.driver.comparison import cross_check
    from stiffplate.driver.solve import solve
    from stiffplate.eurocode.verify import verify

    if checked:
        verification = verify(case, solve, [key for key, most in largest.items() if _size(case, key) < most])
        return verdict_row(verification), verification
    result = solve(case)
    result = result if result.path else cross_check(result)
    return result_row(result), result
