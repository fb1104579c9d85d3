"""A measured imperfection: a CSV file with the columns x, y and w (or z), on a grid or scattered."""

import csv
import re
from pathlib import Path

import numpy as np

from platemodel.errors import CaseError
from stiffplate.io.atomic import FilePath
from stiffplate.io.regridding import Grid, to_grid
from stiffplate.io.text import read_text

_DELIMITERS = (";", "\t", ",", "|", " ")
_HEADING = re.compile(r"([xyzw])(?:\s*[(\[](.*)[)\]]|[ _/]+(mm|cm|m|in))?")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")

Row = tuple[int, list[str]]
"""A line's number, and its cells for x, y and w."""


def read_grid(path: FilePath) -> Grid:
    """Return ascending x and y, and w with the shape (len(x), len(y)), from the CSV file at `path`.

    Rows and columns may come in any order. Points that do not lie on a grid are interpolated onto one.
    """
    path = Path(path)
    rows, is_height = _rows(path, read_text(path, 64).split("\n"))
    points = np.array([[float(cell.replace(",", ".")) for cell in cells] for _, cells in rows]).reshape(-1, 3)
    huge = np.flatnonzero(np.abs(points).max(axis=1, initial=0) > 1e30)
    if len(huge):
        raise CaseError(f"{path}, line {rows[huge[0]][0]}", "a number is beyond the limit of 1e30")
    if min(len(np.unique(points[:, axis])) for axis in (0, 1)) < 2:
        raise CaseError(str(path), "a grid needs at least two values of x and two of y")
    _, first, place = np.unique(points[:, 0] + 1j * points[:, 1], return_index=True, return_inverse=True)
    clash = np.flatnonzero(points[:, 2] != points[first[place], 2])
    if len(clash):
        earlier = rows[first[place[clash[0]]]][0]
        raise CaseError(f"{path}, line {rows[clash[0]][0]}", f"line {earlier} gives another w at the same point")
    low, high = points[:, 2].min(), points[:, 2].max()
    if is_height and max(low, -high) > high - low:
        cause = f"z runs from {low:g} to {high:g}, like a height above a datum; give the deflection, in a column w"
        raise CaseError(str(path), cause)
    return to_grid(points[first], str(path))


def _split(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [cell.strip().replace("\u2212", "-") for cell in cells]


def _header(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    """Return the header's line number, its delimiter, and the name in each column. Titles may stand above it."""
    for number, line in enumerate(lines[:1000], 1):
        for delimiter in _DELIMITERS:
            found = [_HEADING.fullmatch(cell.lower()) for cell in _split(line.lstrip("#"), delimiter)]
            names = [heading[1] if heading else "" for heading in found]
            if "w" in names:  # z is then the plate's nominal position, or the like
                names = ["" if name == "z" else name for name in names]
            if len(set(names) - {""}) < 3:
                continue
            if len([name for name in names if name]) > 3:
                raise CaseError(f"{path}, line {number}", "one of the columns x, y and w is there twice")
            units = [heading[2] or heading[3] for heading in found if heading and heading[1] in names]
            _check_units(f"{path}, line {number}", units)
            return number, delimiter, names
    raise CaseError(str(path), "found no header row that names the columns x, y and w, or x, y and z")


def _rows(path: Path, lines: list[str]) -> tuple[list[Row], bool]:
    """Return the rows, and whether their third column is named z."""
    start, delimiter, names = _header(path, lines)
    columns = [names.index(name) for name in ("xyw" if "w" in names else "xyz")]
    rows = []
    for number, line in enumerate(lines[start:], start + 1):
        cells = _split(line, delimiter)
        if not any(cells) or cells[0].startswith("#") or line == lines[start - 1]:
            continue
        if len(cells) <= max(columns) or any(cells[len(names) :]):
            hint = "; with decimal commas, separate the columns by semicolons" if len(cells) > len(names) else ""
            raise CaseError(f"{path}, line {number}", f"has {len(cells)} cells, and the header {len(names)}{hint}")
        rows.append((number, [cells[column] for column in columns]))
    if rows and not any(re.search(r"\d", cell) for cell in rows[0][1]):
        number, units = rows.pop(0)
        _check_units(f"{path}, line {number}", [unit.strip("[]()-").lower() for unit in units])
    _check_numbers(path, rows, delimiter)
    return rows, "z" in names


def _check_units(place: str, units: list[str | None]) -> None:
    if len(set(filter(None, units))) > 1:
        raise CaseError(place, "x, y and w must all be in the case's unit of length")


def _check_numbers(path: Path, rows: list[Row], delimiter: str) -> None:
    """Refuse what is no number, and a comma or point that could as well mark thousands."""
    marked: dict[str, list[tuple[int, str]]] = {",": [], ".": []}
    for number, cells in rows:
        for name, cell in zip("xyw", cells, strict=True):
            if not _NUMBER.fullmatch(cell):
                cause = f'{name} = "{cell[:40]}" is not a plain number, with no unit or thousands mark'
                raise CaseError(f"{path}, line {number}", cause)
            for mark, found in marked.items():
                if mark in cell:
                    found.append((number, cell))
    commas, points = marked.values()
    # Semicolons come from regions where a point may mark thousands.
    suspects = commas + points if commas or delimiter == ";" else []
    doubtful = [(number, cell) for number, cell in suspects if _THOUSANDS.fullmatch(cell)]
    if (commas and points) or (suspects and doubtful == suspects):
        number, cell = (doubtful or commas)[0]
        cause = f"{cell} is ambiguous; save the file with decimal points, commas between cells and no thousands mark"
        raise CaseError(f"{path}, line {number}", cause)
