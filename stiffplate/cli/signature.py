"""`stiffplate signature`."""

from typing import Annotated

from typer import Option

from stiffplate.cli import console
from stiffplate.cli.exits import Exit, exit_for
from stiffplate.cli.options import CaseFile, Json, Out, Settings, read_case, save_or_rescue


def command(
    path: CaseFile,
    half_waves: Annotated[
        list[float] | None, Option("--half-wave", metavar="LENGTH", help="Solve only at this length. Repeatable.")
    ] = None,
    settings: Settings = None,
    as_json: Json = False,
    out: Out = None,
) -> Exit:
    """Give the buckling factor against the half-wave's length.

    The section is taken as endless, under stress that is the same all along. --out writes signature.json,
    signature.csv and the chart signature.png.
    """
    case = read_case(path, settings)
    from stiffplate.driver.signature_curve import FILES, signature
    from stiffplate.io.case_file import input_files
    from stiffplate.io.file_set import ensure_replaceable

    if out is not None:
        ensure_replaceable(out, FILES, input_files(case, path))
    curve = signature(case, half_waves or None)
    try:
        console.answer(curve, as_json)
    finally:
        if out is not None:
            save_or_rescue(curve.save, out)
            console.note(f"wrote {out}")
    return exit_for(curve.status)
