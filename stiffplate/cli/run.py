"""`stiffplate run`."""

from functools import partial
from typing import Annotated

from typer import Option

from platemodel.errors import CaseError
from stiffplate.cli import console
from stiffplate.cli.exits import Exit, exit_for
from stiffplate.cli.launch import pass_to_petsc, terminate_as_interrupt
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


def command(
    path: CaseFile,
    settings: Settings = None,
    loads: Loads = None,
    only: Only = None,
    jobs: Jobs = None,
    as_json: Json = False,
    out: Out = None,
    resume: Annotated[bool, Option("--resume", help="Continue from the checkpoint in --out, if there is one.")] = False,
    petsc: Annotated[
        list[str] | None, Option(metavar="OPTIONS", help="Options for PETSc and SLEPc, such as '-eps_monitor'.")
    ] = None,
    verbose: Verbose = 0,
) -> Exit:
    """Solve a case and print a short summary.

    --out also writes the result, plots, VTK files and the report, and the checkpoints of a nonlinear analysis.
    Load cases run on all cores, and give one table and the worst in full.
    """
    case = read_case(path, settings, loads, only)
    if resume and out is None:
        raise CaseError("--resume", "name the folder of the earlier run with --out")
    pass_to_petsc(petsc or ())
    if case.load_cases:
        table = run_all_loads(case, False, out, jobs, path, loads)
        print_table(table, as_json, lambda: console.text(str(table.result)))
        return exit_for(table.status)
    if out is not None:
        from stiffplate.io.checkpoint_file import is_checkpoint
        from stiffplate.output.folder import ensure_room, write_folder

        ensure_room(case, out, [path])
    checkpoint = None if out is None else out / "checkpoint.npz"
    if resume and checkpoint is not None:
        console.note(f"resuming from {checkpoint}" if checkpoint.exists() else f"no {checkpoint}; starting afresh")
    with terminate_as_interrupt():
        result = solve_with_progress(case, checkpoint, resume)
    if petsc and result.solver != "slepc":
        console.warn("--petsc had no effect, since SciPy solved the case; add --set analysis.solver=slepc")
    # A second path takes about as long as the first, so it is traced only for a report.
    if out is not None or not result.path:
        from stiffplate.driver.comparison import cross_check

        result = cross_check(result)
    console.warn(*result.warnings)
    try:
        console.answer(result, as_json)
    finally:
        # A closed pipe must not cost the files, and a full disk must not cost the printed answer.
        if out is not None:
            written = save_or_rescue(partial(write_folder, result, result.fields, inputs=[path]), out)
            console.note(f"wrote {written}" + ("" if written == out else f", since {out} holds a completed result"))
    if checkpoint is not None and is_checkpoint(checkpoint):
        if result.status == "interrupted":
            console.note(f"the same command with --resume continues from {checkpoint}")
        elif result.path:
            checkpoint.unlink()
    if result.status != "completed":
        console.error(result.message or result.status.replace("_", " "))
    return exit_for(result.status)
