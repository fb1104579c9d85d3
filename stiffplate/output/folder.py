"""The folder that `--out` writes: the stored result, and the files made from it."""

import re
from collections.abc import Collection
from pathlib import Path

from platemodel.case.schema import Case
from platemodel.results.fields import Fields
from platemodel.results.records import ResultData
from stiffplate.io.atomic import FilePath
from stiffplate.io.case_file import input_files
from stiffplate.io.file_set import ensure_replaceable, remove_set, replacing_set
from stiffplate.io.result_file import holds_completed, write_result
from stiffplate.io.sheet import Sheet
from stiffplate.io.tables import write_csv
from stiffplate.output.verification import VerificationData
from stiffplate.output.vtu import write_vtu

_UNFINISHED = "unfinished"
_STEP = re.compile(r"path(_walls)?_\d{4,}\.vtu")


def ensure_room(case: Case, folder: Path, inputs: Collection[FilePath] = ()) -> None:
    """Raise `CaseError` before the solve if `write_folder` might be refused after it."""
    inputs = input_files(case, *inputs)
    for place in (folder, folder / _UNFINISHED) if holds_completed(folder) else (folder,):
        ensure_replaceable(place, _possible_names(case, place), inputs)


def _possible_names(case: Case, folder: Path) -> list[str]:
    """Return the files that a result may write. Of steps and deciding plots, only those in the folder are named."""
    kind = case.analysis.type
    has_path = kind not in ("LBA", "frequency", "LA")
    states = ["ultimate", "fields"] if has_path else ["fields"] if kind == "LA" else ["modes"]
    names = ["result.json", "fields.npz", "report.html", "plan.svg", "section.svg", "convergence.png"]
    names += [f"{state}.png" for state in states]
    if case.member is None:
        names += ["plate.vtu", *["stiffeners.vtu"] * bool(case.stiffeners)]
    if case.member or case.flanges or any(each.section for each in case.stiffeners):
        names += ["walls.vtu", *(f"{state}_3d.png" for state in states)]
        names += ["path_walls.pvd"] * has_path
    if has_path:
        names += ["path.csv", "path.png", "path.pvd"]
        names += sorted(path.name for path in folder.glob("path_*.vtu") if _STEP.fullmatch(path.name))
    return names + sorted(path.name for path in folder.glob("deciding_[12]_*.png"))


def write_folder(
    result: ResultData,
    fields: Fields | None,
    folder: FilePath,
    verification: VerificationData | None = None,
    *,
    report: bool = True,
    inputs: Collection[FilePath] = (),
    lead: Sheet | None = None,
) -> Path:
    """Replace the result in a folder as a whole, and return the folder written to. See `Result.save`.

    `inputs` are files to be kept beside those that the case names, such as the case's own. `lead` has tables
    that the report starts with.
    """
    folder, inputs = Path(folder), input_files(result.case, *inputs)
    if result.status != "completed" and holds_completed(folder):
        folder = folder / _UNFINISHED
    defect = None
    with replacing_set(folder, inputs) as new:
        write_result(result, fields, new)
        try:
            if report:
                _write_views(result, fields, new, verification, lead)
        except OSError:
            raise
        except Exception as error:  # Hours of solving must outlast a plot that cannot be drawn.
            defect = error
    remove_set(folder / _UNFINISHED, inputs)
    if defect is not None:
        defect.add_note(f"The result itself was saved in {folder}.")
        raise defect
    return folder


def _write_views(
    result: ResultData, fields: Fields | None, folder: Path, verification: VerificationData | None, lead: Sheet | None
) -> None:
    from stiffplate.output.report.page import write_page  # Matplotlib is slow to import.

    if result.path:
        columns, probes = ["load_factor", "w_max", "stable", "plastic_strain", "event"], result.path[-1].probes
        rows = (
            [
                *(getattr(point, name) for name in columns),
                *(point.probes[name].w for name in probes),
                *(point.shortening or (None, None)),
            ]
            for point in result.path
        )
        write_csv(
            folder / "path.csv",
            [*columns, *(f"probes.{name}.w" for name in probes), "shortening_x", "shortening_y"],
            rows,
        )
    if fields is not None:
        write_vtu(result, fields, folder)
    write_page(result, fields, folder, verification, lead)
