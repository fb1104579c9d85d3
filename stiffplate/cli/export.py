"""`stiffplate export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from platemodel.errors import CaseError
from stiffplate.cli import console
from stiffplate.cli.exits import Exit
from stiffplate.cli.options import CaseFile, Settings, Verbose, read_case


def command(
    path: CaseFile,
    out: Annotated[Path, Option("--out", metavar="FILE.inp", help="The deck to write.")],
    refinement: Annotated[int, Option(metavar="N", help="So many steps finer than the default mesh.")] = 0,
    settings: Settings = None,
    verbose: Verbose = 0,
) -> Exit:
    """Write a case as an input deck for CalculiX or Abaqus.

    Run it with `ccx FILE`. The deck's heading says how to read the answer, if its load is not simply the case's.
    """
    if out.suffix != ".inp":
        raise CaseError("--out", f"ccx reads only a file whose name ends in .inp, and not {out.name}")
    case = read_case(path, settings)
    from stiffplate.export.deck import export_deck

    for note in export_deck(case, out, refinement=refinement).notes:
        console.text(note)
    console.note(f"wrote {out}")
    return Exit.DONE
