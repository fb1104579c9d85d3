"""`stiffplate design`."""

from typing import Annotated

from typer import Option

from stiffplate.cli import console
from stiffplate.cli.exits import Exit, exit_for
from stiffplate.cli.options import CaseFile, Json, Out, Settings, Verbose, read_case, save_or_rescue


def command(
    path: CaseFile,
    count: Annotated[int | None, Option(metavar="N", help="How many stiffeners to place.")] = None,
    target: Annotated[float | None, Option(metavar="FACTOR", help="The buckling factor to reach.")] = None,
    delta: Annotated[float | None, Option(metavar="RATIO", help="Each stiffener's area / (b t).")] = None,
    theta_ratio: Annotated[float | None, Option(metavar="RATIO", help="theta / gamma; about 0.8 for a tube.")] = None,
    shape: Annotated[str | None, Option(metavar="NAME", help="Size a flat, tee, angle, trapezoid or tube.")] = None,
    keep_positions: Annotated[bool, Option("--keep-positions", help="Leave the stiffeners where they are.")] = False,
    settings: Settings = None,
    as_json: Json = False,
    out: Out = None,
    verbose: Verbose = 0,
) -> Exit:
    """Find the stiffeners' optimum position and least rigidity.

    The options default to the case's own longitudinal stiffeners, or to one with no area and no torsional rigidity. The
    default target is the factor that rigid stiffeners give. --out writes design.json, and the case as design.toml.
    """
    from stiffplate.io.case_file import input_files
    from stiffplate.io.file_set import ensure_replaceable

    case = read_case(path, settings)
    if out is not None:
        ensure_replaceable(out, ["design.toml", "design.json"], input_files(case, path))
    from stiffplate.design.stiffeners import design_stiffeners

    with console.progress_bar() as show:
        design = design_stiffeners(
            case,
            count=count,
            target=target,
            delta=delta,
            theta_ratio=theta_ratio,
            shape=shape,
            keep_positions=keep_positions,
            progress=lambda trials: show(f"trial {trials}", None),
        )
    console.warn(*design.warnings)
    try:
        console.answer(design, as_json)
    finally:
        if out is not None:
            save_or_rescue(design.save, out)
            console.note(f"wrote {out}")
    return exit_for(design.status)
