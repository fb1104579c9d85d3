"""The cells of a CSV or xlsx table from its header on, as spreadsheets save them."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import islice, takewhile
from pathlib import Path
from typing import Any, NamedTuple

from platemodel.errors import CaseError
from stiffplate.io.text import read_text

Cell = str | float
"""Text without its outer spaces, which is empty for an empty cell; or a number that a workbook holds as such."""
Score = Callable[[Sequence[Cell]], int]
"""Says how much a row looks like the header. 0 is not at all."""

_MEGABYTES = 16
_MOST_TITLE_ROWS = 200
_DELIMITERS = (";", "\t", ",", "|")


class Line(NamedTuple):
    number: int
    cells: list[Cell]


@dataclass(frozen=True)
class Spreadsheet:
    header: Line
    rows: list[Line]
    """Those below the header that are not empty."""
    above: list[Cell]
    """The cells of the row just above the header."""
    delimiter: str = ""
    """Empty for a workbook."""


def read_spreadsheet(path: Path, score: Score, most_rows: int) -> Spreadsheet | None:
    """Return the table whose header has the best score, or None if no row has any. Titles may stand above it."""
    if path.suffix.lower() in (".xls", ".ods", ".xlsb", ".numbers"):
        raise CaseError(str(path), "this kind of workbook cannot be read; save it as .xlsx or as CSV")
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        return _read_workbook(path, score, most_rows)
    text = read_text(path, _MEGABYTES)

    def lines(delimiter: str, strict: bool) -> Iterator[Line]:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
        try:
            yield from (Line(reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
        except csv.Error as error:
            raise CaseError(f"{path}, row {reader.line_num}", f"not valid CSV ({error}); check the quotes") from None

    delimiter = max(_DELIMITERS, key=lambda each: _best(lines(each, strict=False), score)[0])
    header = _best(lines(delimiter, strict=False), score)[1]
    if header is None:
        return None
    # Strictly, since a quote that is never closed would swallow all the rows after it.
    return Spreadsheet(header, *_around(path, header, lines(delimiter, strict=True), most_rows), delimiter)


def _best(lines: Iterable[Line], score: Score) -> tuple[int, Line | None]:
    scored = ((score(line.cells), line) for line in islice(lines, _MOST_TITLE_ROWS))
    return max((each for each in scored if each[0]), key=lambda each: each[0], default=(0, None))


def _around(path: Path, header: Line, lines: Iterator[Line], most_rows: int) -> tuple[list[Line], list[Cell]]:
    """Return the filled rows below the header, and the cells of the row above it."""
    above = [[], *(line.cells for line in takewhile(lambda line: line.number < header.number, lines))][-1]
    filled = (line for line in lines if any(cell != "" for cell in line.cells))
    rows = list(islice(filled, most_rows + 1))
    if len(rows) > most_rows:
        raise CaseError(str(path), f"the table is limited to {most_rows:,} rows; split it")
    return rows, above


def _fill_merged(rows: Sequence[Line], sheet: Any) -> None:
    """Give every cell of a merged range its value, as the sheet shows it. Words across columns stay one heading."""
    cells = {line.number: line.cells for line in rows}
    for merged in sheet.merged_cells.ranges:
        left, top, right, bottom = merged.bounds
        value = next(iter(cells.get(top, [])[left - 1 : left]), "")
        if left == right or re.match(r"[-+(\u2212]?[\d.,]+\s*[a-zA-Z]{0,4}$", str(value)):
            for row in (row for number, row in cells.items() if top <= number <= bottom):
                row += [""] * (right - len(row))
                row[left - 1 : right] = [value] * (right - left + 1)


def _read_workbook(path: Path, score: Score, most_rows: int) -> Spreadsheet | None:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > 4 * _MEGABYTES * 2**20:
                raise CaseError(str(path), f"unpacked, the workbook is larger than the limit of {4 * _MEGABYTES} MB")
        with (
            warnings.catch_warnings(action="ignore"),  # They are about styles and extensions.
            closing(load_workbook(path, read_only=True, data_only=True)) as values,
            closing(load_workbook(path, read_only=True)) as formulas,
        ):
            headers = {
                sheet.title: header
                for sheet in values.worksheets
                if (header := _best(_sheet_lines(sheet, formulas[sheet.title]), score)[1])
            }
            best = max((min(score(header.cells), 2) for header in headers.values()), default=0)
            names = [name for name, header in headers.items() if score(header.cells) >= best]
            if len(names) > 1:
                raise CaseError(str(path), f"the sheets {' and '.join(names[:2])} both hold such a table; keep one")
            for name in names:
                rows, above = _around(path, headers[name], _sheet_lines(values[name], formulas[name]), most_rows)
                _fill_merged(rows, load_workbook(path)[name])  # Only a workbook that is read whole knows its merges.
                return Spreadsheet(headers[name], rows, above)
            return None
    except CaseError:
        raise
    except Exception as error:  # A damaged workbook can make its parsers fail in any way at all.
        raise CaseError(str(path), f"cannot read the workbook: {getattr(error, 'strerror', None) or error}") from None


def _sheet_lines(values: Any, formulas: Any) -> Iterator[Line]:
    """Yield a sheet's rows. A formula whose value was never saved stays as its text, so that it is not taken for 0."""
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # Some programs record too small a size.
    for number, rows in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        cells = [
            formula.value if cell.value is None and cell.data_type != "str" else cell.value
            for cell, formula in zip(*rows, strict=True)
        ]
        yield Line(number, [_cell(value) for value in cells])


def _cell(value: object) -> Cell:
    return float(value) if type(value) is int or type(value) is float else "" if value is None else str(value).strip()


def readings(text: str) -> dict[str, float]:
    """Return what a number's text means with each decimal mark, "." or ",", that it could have been written with."""
    text = re.sub("[\u2212\u2013]", "-", text)
    text = re.sub(r"^\((.*)\)$|^(.*\d)-$", r"-\1\2", text)  # The two ways of accountants
    found = {}
    for mark, other in (".,", ",."):
        groups = rf"[{other}\s'\u2019]"
        whole = rf"(?:\d*|[1-9]\d{{0,2}}(?:{groups}\d{{3}})+)"
        if re.fullmatch(rf"[+-]?(?=[{mark}]?\d){whole}(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?", text):
            found[mark] = float(re.sub(groups, "", text).replace(mark, "."))
    return found
