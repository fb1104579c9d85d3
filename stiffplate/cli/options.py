"""Arguments and options that several commands share."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from platemodel.errors import CaseError
from stiffplate.cli import verbosity

if TYPE_CHECKING:
    from platemodel.case.schema import Case
    from stiffplate.result import Result

Value = TypeVar("Value")

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case file: TOML, JSON, or EBPlate's .ebp.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a key of the case, such as plate.t=14. Repeatable."),
]
Loads = Annotated[
    Path | None,
    typer.Option("--loads", metavar="FILE", help="A CSV or xlsx table of load cases, in place of the case's load."),
]
Only = Annotated[str | None, typer.Option("--load-case", metavar="NAME", help="Take only this one of the load cases.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document instead of the summary.")]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Also write the results to this folder.")]
Jobs = Annotated[int | None, typer.Option("--jobs", min=1, metavar="N", help="Processes to use; all cores by default.")]
Verbose = Annotated[
    int,
    typer.Option(
        "--verbose",
        "-v",
        count=True,
        callback=verbosity.increase,
        show_default=False,
        help="Log each level and step on standard error; -vv logs each iteration too.",
    ),
]
"""Its callback does the work, so a command only has to declare it."""


def read_case(path: Path, settings: list[str] | None, loads: Path | None = None, only: str | None = None) -> "Case":
    """Return the case that CASE, `--set`, `--loads` and `--load-case` describe."""
    from platemodel.case.messages import suggestion
    from stiffplate.io.case_file import load
    from stiffplate.io.settings import parse_setting

    case = load(path, dict(map(parse_setting, settings or ())), loads=loads)
    if only is None:
        return case
    if only not in (cases := case.each_load()):
        cause = f'there is no load case "{only}"; {suggestion(only, cases)}' if cases else "the case has no load cases"
        raise CaseError("--load-case", cause)
    return cases[only].model_copy(update={"title": ", ".join(filter(None, (case.title, f"load case {only}")))})


def save_or_rescue(save: Callable[[Path], Value], out: Path) -> Value:
    """Save to `--out`. If a file has come in the way during the solve, save to a new subfolder before refusing."""
    try:
        return save(out)
    except CaseError as refusal:
        save(rescue := out / f"rescued-{os.urandom(4).hex()}")
        raise CaseError(refusal.key, f"{refusal.cause}. The new files are in {rescue}") from None


def solve_with_progress(case: "Case", checkpoint: Path | None = None, resume: bool = False) -> "Result":
    """Solve, with a progress bar on a terminal."""
    from stiffplate.cli.console import progress_bar
    from stiffplate.driver.progress import Progress
    from stiffplate.driver.solve import solve

    with progress_bar() as show:

        def report(state: Progress) -> None:
            if state.screened:
                show("screening the standard imperfections", state.screened[0] / state.screened[1])
                return
            along = f", point {state.points}, load factor {state.load_factor:.4g}" if state.points else ""
            show(f"level {state.level + 1}, {state.unknowns:,} unknowns{along}", None)

        return solve(case, progress=report, checkpoint=checkpoint, resume=resume)
