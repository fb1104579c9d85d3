"""`stiffplate convert`."""

from pathlib import Path
from typing import Annotated

import typer

from stiffplate.cli import console
from stiffplate.cli.exits import Exit
from stiffplate.cli.options import Settings


def command(
    path: Annotated[Path, typer.Argument(metavar="FILE.EBP", help="An input file of EBPlate 2.01.")],
    out: Annotated[
        Path | None, typer.Option("--out", metavar="FILE.toml", help="Write a new file instead of printing.")
    ] = None,
    settings: Settings = None,
) -> Exit:
    """Turn an EBPlate file into a case file, in N and mm."""
    import tomli_w

    from platemodel.case.schema import Case
    from platemodel.errors import CaseError
    from stiffplate.io.atomic import write_text
    from stiffplate.io.case_file import case_text
    from stiffplate.io.ebplate import read_ebplate
    from stiffplate.io.settings import parse_setting

    data = read_ebplate(path, dict(map(parse_setting, settings or ())))
    case = Case(**data)
    # An override may have removed a key, which only the case knows how to leave out.
    text = "# Converted from EBPlate. Units: N and mm.\n\n" + (case_text(case) if settings else tomli_w.dumps(data))
    if out is None:
        console.text(text.rstrip())
    elif out.exists() or out.is_symlink():
        raise CaseError(str(out), "this exists already; remove it, or name another file")
    else:
        write_text(out, text)
    return Exit.DONE
