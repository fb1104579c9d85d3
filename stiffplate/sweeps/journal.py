"""A sweep on disk: the CSV file that grows row by row, and beside it the exact record from which it resumes."""

import csv
import hashlib
import io
import json
import re
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from platemodel.case.schema import Case
from platemodel.errors import CaseError
from platemodel.version import __version__
from stiffplate.io.atomic import FilePath, write_text
from stiffplate.io.case_file import input_files, named_files
from stiffplate.io.file_set import ensure_replaceable, replacing_files
from stiffplate.io.ownership import FOREIGN, is_placeholder, refuse_input
from stiffplate.io.tables import csv_text, write_csv
from stiffplate.sweeps.rows import Row, cell, columns_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# How the table and the record of any version's sweep begin. They grow, so no digest of them is kept.
_TABLE = re.compile(rb".*,status,error_estimate,(model,)?method,unknowns,message,warnings\r?\n")
_RECORD = re.compile(rb'"[0-9a-f]{64}"\n')


def table_path(out: Path) -> Path:
    return out if out.suffix.lower() == ".csv" else out / "sweep.csv"


class Journal:
    """Takes over the rows of an earlier run of the same case, and adds each new one to the table and the record."""

    def __init__(
        self, out: Path, case: Case, points: Sequence[Row], checked: bool, inputs: Sequence[FilePath] = ()
    ) -> None:
        self._table = table_path(out)
        self._chart = self._table.with_suffix(".png")
        self._record = self._table.with_name(f".{self._table.stem}.jsonl")
        ensure_replaceable(self._chart.parent, [self._chart.name], inputs := input_files(case, *inputs))
        for path, start in ((self._table, _TABLE), (self._record, _RECORD)):
            refuse_input(path, inputs)
            if path.exists() and not is_placeholder(path) and not start.match(_first_line(path)):
                raise CaseError(str(path), FOREIGN)
        self._keys = list(points[0])
        places = {self._name(point): index for index, point in enumerate(points)}
        signature = _signature(case, [*self._keys, *["verdict"] * checked])
        earlier = self._read(signature)
        if earlier is None or any(self._name(row) not in places for row in earlier) or self._edited(earlier):
            self._set_aside()
        # A failure may have been the machine's, so it is tried again.
        self.rows = {
            places[name]: row
            for row in earlier or ()
            if (name := self._name(row)) in places and row["status"] != "failed"
        }
        """The finished rows, by the number of their point."""
        write_text(self._record, "".join(f"{json.dumps(line)}\n" for line in (signature, *self.rows.values())))
        self._rewrite()

    def add(self, index: int, row: Row) -> None:
        self.rows[index] = row
        _append(self._record, json.dumps(row, allow_nan=False) + "\n")
        if row.keys() <= set(self._columns):
            _append(self._table, csv_text([self._cells(row)]))
        else:
            self._rewrite()

    def finish(self, chart: "Figure | None" = None) -> None:
        """Put the rows in order, and save any chart beside them."""
        self._rewrite()
        if chart is not None:
            with replacing_files(self._chart.parent) as new:
                chart.savefig(new / self._chart.name, dpi=130)

    def _name(self, row: Row) -> str:
        values = [row[key] for key in self._keys]
        return json.dumps([float(value) if type(value) is int else value for value in values], sort_keys=True)

    def _cells(self, row: Row) -> list[Any]:
        return [cell(row.get(name)) for name in self._columns]

    def _rewrite(self) -> None:
        rows = [self.rows[index] for index in sorted(self.rows)]
        self._columns = columns_of(self._keys, rows)
        write_csv(self._table, self._columns, map(self._cells, rows))

    def _read(self, signature: str) -> list[Row] | None:
        """Return the rows on record, or None if they are of another case."""
        lines = self._record.read_text("ascii", "replace").splitlines() if self._record.is_file() else []
        if lines[:1] != [json.dumps(signature)]:
            return None
        rows = []
        for line in lines[1:]:
            try:
                rows.append(json.loads(line))
            except ValueError:  # Cut off by a kill or a full disk.
                continue
        return [row for row in rows if isinstance(row, dict) and row.keys() >= {"status", *self._keys}]

    def _edited(self, recorded: list[Row]) -> bool:
        """Return whether the table holds anything that the record does not."""
        if not self._table.is_file() or is_placeholder(self._table):
            return False
        try:
            header, *rows = _parsed(self._table.read_bytes().decode(errors="replace"))
            known = _parsed(csv_text([cell(row.get(name)) for name in header] for row in recorded))
        except csv.Error:
            return True
        return not set(rows) <= set(known)

    def _set_aside(self) -> None:
        """Keep the table and chart of another sweep, or of this one if they were edited, as sweep.1.csv and so on."""
        files = [path for path in (self._table, self._chart) if path.is_file() and not is_placeholder(path)]
        for number in count(1):
            names = {path: path.with_stem(f"{path.stem}.{number}") for path in files}
            if not any(name.exists() or name.is_symlink() for name in names.values()):
                break
        for path, name in names.items():
            path.rename(name)


def _first_line(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.readline(2**20)


def _parsed(text: str) -> list[tuple[str, ...]]:
    return [tuple(row) for row in csv.reader(io.StringIO(text, newline=""))]


def _append(path: Path, text: str) -> None:
    """Add a whole line or, on a full disk, nothing."""
    data = text.encode(errors="backslashreplace")
    with path.open("ab", buffering=0) as file:
        size = file.tell()
        try:
            while data:
                data = data[file.write(data) :]
        except OSError as error:
            file.truncate(size)
            raise OSError(error.errno, error.strerror, str(path)) from error


def _signature(case: Case, keys: Sequence[str]) -> str:
    """Return a digest of everything that could change a row."""
    digest = hashlib.sha256(json.dumps([__version__, keys, case.model_dump(exclude_unset=True)]).encode())
    for path in map(Path, named_files(case).values()):
        if path.is_file():
            digest.update(path.read_bytes())
    return digest.hexdigest()
