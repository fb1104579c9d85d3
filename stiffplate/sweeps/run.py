"""Solving the points of a sweep."""

import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from platemodel.case.schema import Case
from platemodel.errors import CaseError
from stiffplate.driver.batch import run_batch
from stiffplate.io.atomic import FilePath
from stiffplate.parallel.worker_ranks import on_root_rank
from stiffplate.sweeps.journal import Journal
from stiffplate.sweeps.outcome import error_row, result_row, verdict_row, worst_of
from stiffplate.sweeps.rows import Row
from stiffplate.sweeps.table import Sweep
from stiffplate.sweeps.values import check_size


@on_root_rank
def sweep(
    case: Case,
    vary: Mapping[str, Iterable[Any]],
    *,
    out: FilePath | None = None,
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
    check: bool = False,
) -> Sweep:
    """Solve the case for every combination of the given values. A point that fails is recorded as such.

    Args:
        case: What the points have in common. They go by Ritz where that applies, unless it names a method.
            With `load_cases`, a point's row is that of its worst.
        vary: The values of each dotted key, such as `{"plate.t": [10, 12]}`. The last key changes fastest.
        out: A folder or a .csv file. Rows are written as they finish, a chart is drawn, and the same call resumes.
        jobs: The number of processes; all cores by default.
        progress: Called with the number of points done and their total.
        check: Whether to verify each point to Eurocode 3, and add its verdict, utilisation and mass.
    """
    points = _points(vary)
    first = _first_valid(case, points)
    if check and first.material.fy is None:
        raise CaseError("material.fy", "the checks of resistance need the yield stress; give it")
    journal = None if out is None else Journal(Path(out), case, points, check)
    rows = {} if journal is None else dict(journal.rows)
    resumed = len(rows)
    waiting = [index for index in range(len(points)) if index not in rows]
    solve_point = partial(_check_point if check else _solve_point, case)
    with closing(run_batch(solve_point, [points[index] for index in waiting], jobs)) as outcomes:
        for position, outcome in outcomes:
            index = waiting[position]
            # A varied key keeps the value it was given, even if the result has a quantity of the same name.
            rows[index] = points[index] | (error_row(outcome, check) if isinstance(outcome, Exception) else outcome)
            rows[index] |= points[index]
            if journal is not None:
                journal.add(index, rows[index])
            if progress is not None:
                progress(len(rows), len(points))
    table = Sweep(
        title=case.title,
        keys=list(vary),
        rows=[rows[index] for index in sorted(rows)],
        resumed=resumed,
        units=first.units,
    )
    if journal is not None:
        journal.finish(table.plot())
    return table


def _points(vary: Mapping[str, Iterable[Any]]) -> list[Row]:
    if not vary:
        raise CaseError("vary", "name at least one key to vary, such as plate.a=500:3000:26")
    lists = []
    for key, values in vary.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise CaseError(key, "needs a list of values to vary over")
        try:
            texts = dict.fromkeys(json.dumps(value, default=_plain, allow_nan=False) for value in values)
        except (TypeError, ValueError):
            raise CaseError(key, "each value must be a finite number, text, a list or a table") from None
        if not texts:
            raise CaseError(key, "has no values to vary over")
        lists.append([json.loads(text) for text in texts])
    check_size(", ".join(vary), math.prod(map(len, lists)))
    return [dict(zip(vary, values, strict=True)) for values in product(*lists)]


def _plain(value: Any) -> Any:
    """Return NumPy's numbers and the case's tables as plain data."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "model_dump"):
        return value.model_dump(exclude_unset=True)
    raise TypeError


def _first_valid(case: Case, points: Sequence[Row]) -> Case:
    """Return the first point that is a valid case. A misspelt key is bad input, and not a thousand failed points."""
    first = None
    for point in points:
        try:
            return case.replace(point)
        except CaseError as error:
            if error.cause.startswith("unknown key"):
                raise
            first = first or error
    assert first is not None
    raise first


def _solve_point(case: Case, point: Row) -> Row:
    # Imported here, so that a process which only hands out points starts its workers without waiting for SciPy.
    from stiffplate.driver.methods import solve_preferring_ritz

    return _under_all_loads(case.replace(point), lambda one: result_row(solve_preferring_ritz(one)))


def _check_point(case: Case, point: Row) -> Row:
    return _under_all_loads(case.replace(point), _checked)


def _under_all_loads(case: Case, row_of: Callable[[Case], Row]) -> Row:
    rows = {name: row_of(one) for name, one in case.each_load().items()}
    return worst_of(rows) if rows else row_of(case)


def _checked(case: Case) -> Row:
    from stiffplate.eurocode.verify import check
    from stiffplate.sweeps.mass import mass

    verification = check(case)
    return {"mass": mass(case, verification.result)} | verdict_row(verification)
