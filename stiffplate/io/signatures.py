"""Knowing stiffplate's files by their content, where no digest of them is on record.

Versions up to 0.2.0 kept no digests, and a folder may have been copied without its hidden files.
"""

import base64
import json
import re
import tomllib
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from platemodel.case.schema import Case
from platemodel.problem.defaults import filled
from platemodel.results.records import ResultData

_GRID = (
    rb'<\?xml version="1.0"\?>\n<VTKFile type="UnstructuredGrid" [^>]*>\n<UnstructuredGrid>\n(<FieldData>.*\n)?'
    rb'<Piece [^>]*>\n<Points>\n<DataArray type="Float64" Name="Points" NumberOfComponents="3" format="binary">AQAAA'
)
_COLLECTION = (
    rb'<\?xml version="1.0"\?>\n<VTKFile type="Collection" version="0.1">\n<Collection>\n'
    rb'<DataSet timestep="0" file="path(_walls)?_0000.vtu"/>\n'
)
_REPORT = rb'(?s).*<p class="soft">[^<]*, by stiffplate [^<]*\. Units are those of the case\.</p>'


def bears_signature(path: Path, listed: bool) -> bool:
    """Return whether stiffplate writes such a file under this name. `listed` says if it is in a result's set."""
    try:
        if path.suffix.lower() == ".png":
            return _is_picture(path, listed)
        test = _TESTS.get(path.name) or _TESTS.get(path.suffix)
        return test is not None and test(path)
    except Exception:  # Someone else's file can make a parser fail in any way at all.
        return False


def _starts(pattern: bytes) -> Callable[[Path], bool]:
    def test(path: Path) -> bool:
        with path.open("rb") as file:
            return re.match(pattern, file.read(2**16)) is not None

    return test


def _document(path: Path) -> dict[str, Any]:
    return dict(json.loads(path.read_bytes()))


def _is_result(path: Path) -> bool:
    return {"format", "version", "case", "status"} <= _document(path).keys() <= ResultData.model_fields.keys()


def _is_fields(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        return {"stamp.npy", "points.npy", "triangles.npy"} <= set(archive.namelist())


def _is_designed_case(path: Path) -> bool:
    """Return whether the file is the case of the design beside it, with no comment added."""
    import tomli_w

    data = tomllib.loads(text := path.read_text("utf-8"))
    designed = Case(**_document(path.with_name("design.json"))["case"])
    # Versions up to 0.2.0 wrote a default into the design for the end post.
    ours, theirs = (filled(case).model_dump(exclude={"check": {"end_post"}}) for case in (Case(**data), designed))
    return tomli_w.dumps(data) == text and ours == theirs


def _is_picture(path: Path, listed: bool) -> bool:
    report = path.with_name("report.html")
    if report.is_file() and _TESTS[report.name](report):
        embedded = b'"data:image/png;base64,' + base64.b64encode(path.read_bytes()) + b'"'
        if embedded in report.read_bytes():
            return True
    from PIL import Image  # It comes with Matplotlib.

    with Image.open(path) as picture:
        notes, dpi = picture.info.keys(), round(picture.info.get("dpi", (0,))[0])
        if listed:  # A report's plot, whose report has since been written again.
            return notes == {"dpi"} and dpi == 150
        if notes == {"Software", "dpi"} and dpi == 130 and picture.size == (1040, 650):  # A sweep's chart.
            return path.with_name(f".{path.stem}.jsonl").is_file() or path.with_suffix(".csv").is_file()
        # A view has no notes, and a white ground with a black caption at the top left and the axes below.
        corners = (0, 0, 200, 40), (0, 720, 280, 900)
        return (
            not notes
            and (picture.size, picture.mode, picture.getpixel((0, 899))) == ((1400, 900), "RGB", (255, 255, 255))
            and all(picture.crop(corner).convert("L").getextrema() == (0, 255) for corner in corners)
        )


_TESTS: dict[str, Callable[[Path], bool]] = {
    "result.json": _is_result,
    "fields.npz": _is_fields,
    "report.html": _starts(_REPORT),
    "path.csv": _starts(rb"load_factor,w_max,stable,plastic_strain,event(,probes\..*|,shortening_x,shortening_y)?\r\n"),
    ".vtu": _starts(_GRID),
    ".pvd": _starts(_COLLECTION),
    "design.json": lambda path: {"format", "rigid_load_factor", "gamma_star", "case"} <= _document(path).keys(),
    "design.toml": _is_designed_case,
    "validation.json": lambda path: _document(path).keys() == {"format", "version", "cells", "passed", "tables"},
    "validation.csv": _starts(rb"source,table,cell,printed,truncated,computed,argyris,verdict,passed,note\r\n"),
    "validation.html": _starts(rb"(?s).*<title>stiffplate: the published tables, recomputed</title>"),
}
