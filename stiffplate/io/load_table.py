"""Load cases from a CSV or xlsx table, with a row for each."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any
from unicodedata import normalize

from platemodel.case.load_tables import MOST_LOAD_CASES, SECTION_FORCES, LoadCase
from platemodel.case.messages import quoted
from platemodel.case.overrides import flattened, overridden
from platemodel.case.unit_rules import dimension_of
from platemodel.case.units import FORCE, MOMENT
from platemodel.errors import CaseError
from stiffplate.io.load_columns import REMARK, Column, column_of, split_heading
from stiffplate.io.settings import parse_value
from stiffplate.io.spreadsheet import Cell, Line, Spreadsheet, read_spreadsheet, readings

_NOTHING = ("", "-", "\u2013", "\u2014")
_NUMBER_AND_UNIT = re.compile(r"(.*?[\d.,)-])\s*((?![eE][+-]?\d)[A-Za-z].*)?")
_UNIT = re.compile(r"[\[(]?([A-Za-z][^\[\]]*|-)?[\])]?")
_SUM = re.compile(r"(grand )?(totals?|sum):?", re.IGNORECASE)
# In a row of one cell, this is the sign of a row that has another delimiter than the header.
_UNSPLIT = re.compile(r"[,;\t|]\s*[+-]?[\d.]+\s*([,;\t|]|$)")
_SPLIT_THOUSANDS = re.compile(r",([+-]?[1-9]\d{0,2},\d{3}(\.\d*)?),")


@dataclass(frozen=True)
class LoadTable:
    path: Path
    load_cases: list[dict[str, Any]]
    """As `[[load_cases]]` has them."""

    def require_units(self) -> None:
        """Raise `CaseError` for a force or moment with no unit. It would be read in N and mm, and is likely in kN."""
        for load_case in self.load_cases:
            for key, value in flattened(load_case).items():
                dimension = dimension_of(f"load.{key}") if value and not isinstance(value, str) else None
                if dimension is not None and dimension in (FORCE, MOMENT):
                    cause = f"has no unit, and the case uses units; put one in its heading, such as [{dimension.unit}]"
                    raise CaseError(f"{self.path}, column {key.split('.')[0]}", cause)

    def require_all_of(self, case: dict[str, Any]) -> None:
        """Raise `CaseError` if the table would drop more from a case's `[load]` than its section forces."""
        found = (
            re.match(r"load(?:_cases\.\d+)?\.(\w+)", key.lower()) for key, value in flattened(case).items() if value
        )
        given = {each[1] for each in found if each} - {*SECTION_FORCES, "name", "compression_x", "shear"}
        for key in sorted(given.difference(*self.load_cases)):
            cure = "Give the table columns for it, move it to [dead_load], or remove it first"
            raise CaseError(f"load.{key}", f"the load table takes the place of [load], and has none. {cure}")


def read_load_table(path: Path) -> LoadTable:
    """Read a table with the column `name`, and columns for keys of `[load]`. Bad input raises `CaseError`."""
    sheet = read_spreadsheet(path, _header_score, MOST_LOAD_CASES)
    if sheet is None:
        raise CaseError(str(path), "found no header row with the column name and keys of [load], such as moment [kNm]")
    columns, rows = _columns(path, sheet)
    named = [(line.number, cells) for line in rows if (cells := _filled_cells(path, line, columns))]
    for line in (line for line in rows if sheet.delimiter == "," and len(line.cells) > len(sheet.header.cells)):
        if found := _SPLIT_THOUSANDS.search(",".join(map(str, line.cells))):
            cause = f"it has more cells than the header, so {found[1]} may be one number; put that in quotes"
            raise CaseError(f"{path}, row {line.number}", cause)
    if not named:
        raise CaseError(str(path), "there is no load case below the header")
    numbers = [cell for _, cells in named for column, cell in cells.items() if column.key != "name"]
    reader, load_cases = _Numbers(numbers, sheet.delimiter), []
    for number, cells in named:
        values = {}
        for column, cell in sorted(cells.items()):
            with _at(f"{path}, row {number}, column {column.key}"):
                values[column.key] = _name(cell) if column.key == "name" else reader.value(column, cell)
        with _at(f"{path}, row {number}"):
            for whole, part in pairwise(values):
                if part.startswith(f"{whole}."):
                    raise CaseError(whole, "is given both as a whole and by its parts")
            load_cases.append(overridden({}, values))
            LoadCase(**load_cases[-1])
    if len(load_cases) > 2 and _SUM.fullmatch(name := load_cases[-1]["name"]):
        cause = f"{quoted(name)} may be the sum of the rows above; remove it, or give the load case another name"
        raise CaseError(f"{path}, row {named[-1][0]}", cause)
    return LoadTable(path, load_cases)


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except CaseError as error:
        raise CaseError(place, str(error).removeprefix("load_cases.")) from None


def _header_score(cells: Sequence[Cell]) -> int:
    """Return 2 for a row with `name` and a key of the load, and 1 for one that may be a faulty header."""
    texts = [cell for cell in cells[:1000] if isinstance(cell, str) and cell]
    keys = {split_heading(text)[0] for text in texts} - {None, REMARK}
    return 0 if len(texts) < 2 or not keys else 2 if "name" in keys and len(keys) > 1 else 1


def _columns(path: Path, sheet: Spreadsheet) -> tuple[dict[int, Column], list[Line]]:
    """Return the columns by their place, and the rows below the header and any row of units."""
    columns: dict[int, Column] = {}
    rows = [line for line in sheet.rows if line.cells != sheet.header.cells]
    headings = {place: str(cell) for place, cell in enumerate(sheet.header.cells) if cell != ""}
    for place, heading in headings.items():
        with _at(f"{path}, column {quoted(heading)}"):
            column = column_of(heading)
            if column.key != REMARK and column.key in (other.key for other in columns.values()):
                raise CaseError("", f"{column.key} has two columns")
        columns[place] = column
    if "name" not in (column.key for column in columns.values()):
        raise CaseError(f"{path}, row {sheet.header.number}", "the header needs the column name")
    loads = [place for place, column in columns.items() if column.key not in ("name", REMARK)]

    def take_units(line: Line, units: dict[int, str]) -> None:
        for place, unit in units.items():
            with _at(f"{path}, row {line.number}, column {columns[place].key}"):
                given, columns[place] = columns[place].unit, columns[place].with_unit(unit)
                if given not in ("", columns[place].unit):
                    raise CaseError("", f"has the two units {given} and {columns[place].unit}")

    # Above the header may also stand titles, so only a cell that is a unit of its column counts as one.
    above = {place: str(cell) for place, cell in enumerate(sheet.above) if place in loads}
    take_units(sheet.header, {place: cell for place, cell in above.items() if columns[place].takes(cell)})
    first = dict(enumerate(rows[0].cells)) if rows else {}
    units = {place: str(first.get(place, "")) for place in loads}
    if any(re.search("[A-Za-z]", each) for each in units.values()) and all(map(_UNIT.fullmatch, units.values())):
        take_units(rows.pop(0), units)
    return columns, rows


def _filled_cells(path: Path, line: Line, columns: dict[int, Column]) -> dict[Column, Cell]:
    """Return the cells of a row that hold something, or none if the row is only a heading or a note."""
    remarks = [place for place, column in columns.items() if column.key == REMARK]
    filled = {place: cell for place, cell in enumerate(line.cells) if cell not in _NOTHING and place not in remarks}
    if len(filled) == 1:
        ((place, cell),) = filled.items()
        is_note = isinstance(cell, str) and not re.match(r"[-+(\[\u2212]?[\d.,]", cell) and place <= min(columns)
        if is_note or (place in columns and columns[place].key == "name"):
            if _UNSPLIT.search(str(cell)):
                raise CaseError(f"{path}, row {line.number}", "its cells are not separated as those of the header are")
            return {}
    for place in filled.keys() - columns.keys():
        hint = "; with decimal commas, separate the columns by semicolons" * (place > max(columns))
        raise CaseError(f"{path}, row {line.number}", f"{quoted(filled[place])} stands under no heading{hint}")
    return {columns[place]: cell for place, cell in filled.items()}


def _name(cell: Cell) -> str:
    return normalize("NFC", " ".join(cell.split())) if isinstance(cell, str) else f"{cell:.15g}"


class _Numbers:
    """Reads the cells of one table. Those that show its decimal mark decide for those that do not, such as 1,250."""

    def __init__(self, cells: Sequence[Cell], delimiter: str) -> None:
        found = [self._split(cell)[0] for cell in cells if isinstance(cell, str)]
        self._marks = {mark for each in found if len(each) == 1 for mark in each}
        self._delimiter = delimiter

    @staticmethod
    def _split(cell: str) -> tuple[dict[str, float], str]:
        found = _NUMBER_AND_UNIT.fullmatch(cell) if len(cell) <= 100 else None
        return (readings(found[1]), found[2] or "") if found else ({}, "")

    def value(self, column: Column, cell: Cell) -> Any:
        """Return a cell as a case file would have it, with the column's unit unless it has its own."""
        if not isinstance(cell, str):
            return _with_unit(cell, column.unit)
        if column.key.endswith((".wall", ".edge")):
            return cell
        if cell.startswith("[") and isinstance(entries := parse_value(column.key, cell), list):
            return [_with_unit(entry, column.unit) for entry in entries]
        found, unit = self._split(cell)
        if not found:
            hint = "; open and save the workbook, so that it holds the formula's value" * cell.startswith("=")
            raise CaseError("", f"{quoted(cell)} is not a number{hint}")
        if len(set(found.values())) > 1:
            marks = self._marks if len(self._marks) == 1 else {"."} if self._delimiter == "," and "." in cell else ()
            if not marks:
                cause = f"{cell} may mean {found['.']:g} or {found[',']:g}"
                raise CaseError("", f"{cause}; save the table with no thousands marks and not 3 decimals, or as .xlsx")
            found = {mark: found[mark] for mark in marks}
        return _with_unit(found.popitem()[1], unit or column.unit)


def _with_unit(value: Any, unit: str) -> Any:
    return f"{value!r} {unit}" if unit and type(value) in (int, float) else value
