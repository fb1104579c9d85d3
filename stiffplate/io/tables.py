"""Tables as CSV and as aligned text."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from numbers import Real

from stiffplate.io.atomic import FilePath, write_text

Rows = Iterable[Sequence[object]]


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Real):
        return str(value) if math.isfinite(value) else ""
    text = "" if value is None else str(value)
    # A spreadsheet evaluates a cell that starts like a formula, even in quotes. An apostrophe marks it as text.
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text


def csv_text(rows: Rows) -> str:
    """Return CSV lines in which numbers keep all their digits and text cannot become a formula."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows([_cell(value) for value in row] for row in rows)
    return buffer.getvalue()


def write_csv(path: FilePath, header: Sequence[str], rows: Rows) -> None:
    write_text(path, csv_text([header, *rows]))


def shown(value: object) -> str:
    """Return a value for people to read: five significant digits, and a dash for none."""
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e5 <= abs(value) < 1e7 else f"{value + 0.0:.5g}"
    return " ".join(str(value).split())


def aligned(header: Sequence[str], rows: Rows) -> str:
    """Return plain columns, with numbers to the right and text to the left."""
    body = list(rows)
    lines = [[shown(value) for value in row] for row in (header, *body)]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    pads = [str.rjust if any(isinstance(row[i], Real) for row in body) else str.ljust for i in range(len(header))]
    return "\n".join(
        "  ".join(pad(cell, width) for pad, cell, width in zip(pads, line, widths, strict=True)).rstrip()
        for line in lines
    )
