"""`stiffplate check`."""

from functools import partial
from typing import TYPE_CHECKING

from stiffplate.cli import console
from stiffplate.cli.exits import Exit, exit_for
from stiffplate.cli.load_cases import print_table, run_all_loads
from stiffplate.cli.options import (
    CaseFile,
    Jobs,
    Json,
    Loads,
    Only,
    Out,
    Settings,
    Verbose,
    read_case,
    save_or_rescue,
    solve_with_progress,
)

if TYPE_CHECKING:
    from stiffplate.eurocode.records import Verification


def command(
    path: CaseFile,
    settings: Settings = None,
    loads: Loads = None,
    only: Only = None,
    jobs: Jobs = None,
    as_json: Json = False,
    out: Out = None,
    verbose: Verbose = 0,
) -> Exit:
    """Verify a case to Eurocode 3, clause by clause.

    [load] plus [dead_load] are the design actions. Exits 3 if a limit state fails, and 1 if one could not be verified.
    Load cases run on all cores, and the verdict is the worst of theirs.
    """
    from stiffplate.eurocode.verify import verify
    from stiffplate.output.folder import ensure_room, write_folder

    case = read_case(path, settings, loads, only)
    if case.load_cases:
        table = run_all_loads(case, True, out, jobs, path, loads)
        worst = table.verification
        assert worst is not None
        print_table(table, as_json, partial(_summarise, worst))
        return _exit(worst, table.status)
    if out is not None:
        ensure_room(case, out, [path])
    verification = verify(case, solve_with_progress)
    console.warn(*verification.warnings)
    try:
        if as_json:
            console.document(verification.to_dict())
        else:
            _summarise(verification)
    finally:
        # A closed pipe must not cost the files.
        if out is not None:
            result = verification.result
            save = partial(write_folder, result, result.fields, verification=verification, inputs=[path])
            written = save_or_rescue(save, out)
            console.note(f"wrote {written / 'report.html'}")
    if verification.result.status != "completed":
        console.error(verification.result.message or verification.result.status.replace("_", " "))
    return _exit(verification, verification.result.status)


def _exit(verification: "Verification", status: str) -> Exit:
    from stiffplate.standards.loads import is_loaded

    case = verification.result.case
    if verification.verdict == "failed":
        return Exit.FAILED_VERIFICATION
    if verification.passed:
        return exit_for(status)
    if case.material.fy is None and any(map(is_loaded, (case.load, case.dead_load))):
        console.error("material.fy: the checks of resistance need the yield stress; give it")
        return Exit.BAD_INPUT
    return Exit.UNFINISHED


def _summarise(verification: "Verification") -> None:
    from stiffplate.io.shown_units import Units
    from stiffplate.output.imperfections import tried_by_check
    from stiffplate.output.summary import shear_facts
    from stiffplate.output.verification import check_sides, omissions

    if verification.result.case.title:
        console.text(verification.result.case.title + "\n")
    for label, text in shear_facts(verification.result):
        console.text(f"{label}: {text}\n")
    units = Units.of(verification.result.case)
    made = [check for check in verification.checks if check.passed is not None]
    if made:
        console.table(
            ["clause", "check", "demand", "resistance", "utilisation", "result"],
            [[c.clause, c.label, *check_sides(c, units), round(c.utilisation or 0.0, 3), c.outcome] for c in made],
        )
        console.text()
    for check in made:
        if check.imperfections and "imperfection" in check.inputs:
            console.table(*tried_by_check(check.imperfections, f"standard imperfection, {check.limit_state}"))
            console.text()
    for line in omissions(verification, verification.checks):
        console.text(line)
    if verification.comparisons:
        console.text()
        console.table(
            ["source", "coefficient", "tabulated", "computed"],
            [[row.source, row.quantity, row.tabulated, row.computed] for row in verification.comparisons],
        )
    console.text("\n" + verification.conclusion)
