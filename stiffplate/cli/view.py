"""`stiffplate view`."""

from pathlib import Path
from typing import Annotated

import typer

from stiffplate.cli.exits import Exit


def command(
    path: Annotated[Path, typer.Argument(metavar="RESULT", help="A folder written by `run --out`, or its JSON file.")],
    field: Annotated[
        str | None,
        typer.Option("--field", metavar="NAME", help="Such as mode_2, w or von_mises; the first mode or w by default."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="FILE.png", help="Save a picture instead; needs no screen.")
    ] = None,
    scale: Annotated[float | None, typer.Option("--scale", help="Multiplies the deflection; 0 for none.")] = None,
) -> Exit:
    """Show a stored result in 3D, with all its walls, or save a picture of it."""
    from platemodel.errors import CaseError
    from stiffplate.output.view import has_screen
    from stiffplate.result import load_result

    result = load_result(path)
    if out is None and not has_screen():
        raise CaseError("view", "there is no screen; save a picture with --out FILE.png")
    result.plot(field, out=out, scale=scale).close()
    return Exit.DONE
