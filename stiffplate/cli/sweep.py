"""`stiffplate sweep`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

from typer import Option

from stiffplate.cli import console
from stiffplate.cli.exits import Exit, exit_for
from stiffplate.cli.options import CaseFile, Jobs, Json, Loads, Settings, Verbose, read_case

_MOST_WARNINGS = 5


def command(
    path: CaseFile,
    vary: Annotated[
        list[str],
        Option(metavar="KEY=VALUES", help="FIRST:LAST:COUNT, FIRST:LAST:COUNT:log or A,B,C. Repeat for a grid."),
    ],
    settings: Settings = None,
    loads: Loads = None,
    check: Annotated[bool, Option("--check", help="Verify each point, and name the lightest that passes.")] = False,
    as_json: Json = False,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write sweep.csv and sweep.png here, and resume.")] = None,
    jobs: Jobs = None,
    verbose: Verbose = 0,
) -> Exit:
    """Tabulate and chart a case over ranges or lists of any keys.

    For example: stiffplate sweep web.toml --vary plate.a=500:3000:26 --vary plate.t=10,12 --out study
    """
    from stiffplate.sweeps.journal import table_path
    from stiffplate.sweeps.run import sweep
    from stiffplate.sweeps.values import parse_variations

    case, variations = read_case(path, settings, loads), parse_variations(vary)
    try:
        with console.progress_bar() as show:
            table = sweep(
                case,
                variations,
                out=out,
                jobs=jobs,
                check=check,
                progress=lambda done, of: show(f"{done} of {of}", done / of),
            )
    except KeyboardInterrupt:
        if out is not None:
            console.note(f"the finished rows are in {table_path(out)}; the same command resumes")
        raise
    warnings = Counter(warning for row in table.rows for warning in row.get("warnings", "").split(" | ") if warning)
    total = len(table.rows)
    console.warn(*(f"{text} ({count} of {total} points)" for text, count in warnings.most_common(_MOST_WARNINGS)))
    if len(warnings) > _MOST_WARNINGS:
        console.warn(f"{len(warnings) - _MOST_WARNINGS} more are in the column `warnings` of --out and --json")
    console.answer(table, as_json)
    if out is not None:
        console.note(f"wrote {table_path(out)}" + (f", resuming after {table.resumed} rows" if table.resumed else ""))
    statuses = table.column("status")
    if unfinished := total - statuses.count("completed"):
        console.error(f"{unfinished} of {total} points did not complete")
    if not check:
        return exit_for(*statuses)
    if all(row["verdict"] == "failed" for row in table.rows):
        return Exit.FAILED_VERIFICATION
    # A point that is undecided might have been the lightest.
    standing = [row for row in table.rows if row["verdict"] != "failed"]
    decided = all(row["verdict"] == "passed" and row["status"] == "completed" for row in standing)
    return Exit.DONE if decided else Exit.UNFINISHED
