"""What `run` and `check` do with a case that has load cases."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from stiffplate.cli import console
from stiffplate.cli.launch import terminate_as_interrupt

if TYPE_CHECKING:
    from platemodel.case.schema import Case
    from stiffplate.load_cases.table import LoadCases

_MOST_WARNINGS = 20


def run_all_loads(case: "Case", checked: bool, out: Path | None, jobs: int | None, *inputs: Path | None) -> "LoadCases":
    """Solve or verify each load case with a progress bar, and print the warnings and what was written."""
    from stiffplate.load_cases.run import TABLE, run_load_cases

    try:
        with terminate_as_interrupt(), console.progress_bar() as show:
            table = run_load_cases(
                case,
                checked,
                out=out,
                jobs=jobs,
                progress=lambda done, of: show(f"{done} of {of} load cases", done / of),
                inputs=tuple(filter(None, inputs)),
            )
    except KeyboardInterrupt:
        if out is not None:
            console.note(f"the finished rows are in {out / TABLE}; the same command resumes")
        raise
    console.warn(*(warnings := table.warnings)[:_MOST_WARNINGS])
    if len(warnings) > _MOST_WARNINGS:
        console.warn(f"{len(warnings) - _MOST_WARNINGS} more are in the column `warnings` of --out and --json")
    if out is not None and table.folder is not None:
        resumed = f", resuming after {table.resumed} load cases" * bool(table.resumed)
        console.note(f"wrote {out / TABLE} and {table.folder / 'report.html'}{resumed}")
    if unfinished := sum(row["status"] != "completed" for row in table.rows):
        console.error(f"{unfinished} of {len(table.rows)} load cases did not complete")
    return table


def print_table(table: "LoadCases", as_json: bool, print_worst: Callable[[], None]) -> None:
    """Print the JSON document, or else the worst load case in full and then the table."""
    if as_json:
        console.document(table.to_dict())
        return
    console.text(f"Load case {table.worst}, the worst of {len(table.rows)}\n")
    print_worst()
    console.text(f"\n{table}")
    if table.verification is not None:
        console.text(f"\nAll {len(table.rows)} load cases: {table.verification.conclusion}")
