"""`stiffplate validate`."""

from typing import Annotated

import typer

from stiffplate.cli import console
from stiffplate.cli.exits import Exit
from stiffplate.cli.options import Jobs, Json, Out, Verbose, save_or_rescue

Name = Annotated[
    str | None,
    typer.Argument(metavar="[NAME]", help="massonnet, skaloud or ec3, or one table such as IV or B.1; all by default."),
]


def command(name: Name = None, as_json: Json = False, out: Out = None, jobs: Jobs = None, verbose: Verbose = 0) -> Exit:
    """Recompute the published tables by two methods, and judge each printed number.

    --out also writes validation.json, validation.csv and validation.html.
    """
    from stiffplate.io.file_set import ensure_replaceable
    from stiffplate.validation.run import validate

    if out is not None:
        ensure_replaceable(out, ["validation.json", "validation.csv", "validation.html"])
    with console.progress_bar() as show:
        validation = validate(name, jobs=jobs, progress=lambda fraction: show("recomputing the tables", fraction))
    try:
        console.answer(validation, as_json)
    finally:
        if out is not None:
            save_or_rescue(validation.save, out)
            console.note(f"wrote {out}")
    return Exit.DONE if validation.passed else Exit.FAILED_VERIFICATION
