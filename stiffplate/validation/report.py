"""The outcome of a validation, for the terminal, as JSON, as CSV and as a page."""

from collections import Counter
from importlib.resources import files
from pathlib import Path
from typing import Literal, get_args

from pydantic import computed_field

from platemodel.results.records import Record
from platemodel.version import __version__
from stiffplate.io.atomic import FilePath, ensure_writable, write_text
from stiffplate.io.file_set import replacing_files
from stiffplate.io.tables import aligned, shown, write_csv
from stiffplate.validation.verdicts import METHOD_TOLERANCES, TOLERANCES, Cell, Source, Verdict

TITLES = {
    "massonnet": "Massonnet, Mazy and Tanghe (1960)",
    "skaloud": "Skaloud and Donea (1963)",
    "ec3": "ENV 1993-1-7",
}
_SUMMARY = (
    "source",
    "table",
    "tolerance",
    "cells",
    "agree",
    "truncation",
    "constant",
    "misprint",
    "unexplained",
    "failed",
)
_COLUMNS = "cell", "printed", "truncated", "converged", "Argyris", "verdict"


class TableSummary(Record):
    source: Source
    table: str
    tolerance: float
    """How far the print may lie from a computed value, beyond its own rounding."""
    method_tolerance: float
    """How far Argyris may lie from Ritz."""
    verdicts: dict[Verdict, int]
    failed: int


class Validation(Record):
    """Published numbers beside their recomputations. Its attributes are the fields of the JSON document."""

    format: Literal[1] = 1
    version: str = __version__
    cells: list[Cell]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def passed(self) -> bool:
        return all(cell.passed for cell in self.cells)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def tables(self) -> list[TableSummary]:
        return [
            TableSummary(
                source=source,
                table=table,
                tolerance=TOLERANCES[table],
                method_tolerance=METHOD_TOLERANCES[table],
                verdicts=dict.fromkeys(get_args(Verdict), 0) | Counter(cell.verdict for cell in cells),
                failed=sum(not cell.passed for cell in cells),
            )
            for (source, table), cells in self._by_table().items()
        ]

    def save(self, folder: FilePath) -> None:
        """Write validation.json, validation.csv and validation.html.

        Args:
            folder: Where to write. It is made if it is missing.
        """
        ensure_writable(folder)
        with replacing_files(Path(folder)) as new:
            write_text(new / "validation.json", self.model_dump_json(indent=2) + "\n")
            rows = (list(dict(cell).values()) for cell in self.cells)
            write_csv(new / "validation.csv", list(Cell.model_fields), rows)
            write_text(new / "validation.html", self._repr_html_())

    def __str__(self) -> str:
        parts = [
            "\n".join([title, aligned(_COLUMNS, rows), *(f"[{number}] {note}" for number, note in enumerate(notes, 1))])
            for title, rows, notes in self._sections()
        ]
        return "\n\n".join([*parts, aligned(_SUMMARY, self._summary()), self._conclusion()])

    def __repr__(self) -> str:
        return f"<Validation: {self._conclusion()}>"

    def _repr_html_(self) -> str:
        from jinja2 import Environment

        page = (files(__package__) / "report.html.jinja").read_text(encoding="utf-8")
        return (
            Environment(autoescape=True, trim_blocks=True)
            .from_string(page)
            .render(
                version=self.version,
                conclusion=self._conclusion(),
                summary=(_SUMMARY, self._summary()),
                columns=_COLUMNS,
                sections=self._sections(),
                shown=shown,
            )
        )

    def _by_table(self) -> dict[tuple[Source, str], list[Cell]]:
        tables: dict[tuple[Source, str], list[Cell]] = {}
        for cell in self.cells:
            tables.setdefault((cell.source, cell.table), []).append(cell)
        return tables

    def _sections(self) -> list[tuple[str, list[list[object]], list[str]]]:
        """Return each table's title, rows and footnotes."""
        sections = []
        for (source, table), cells in self._by_table().items():
            notes = list(dict.fromkeys(cell.note for cell in cells if cell.note))
            rows: list[list[object]] = []
            for cell in cells:
                mark = f" [{notes.index(cell.note) + 1}]" if cell.note else ""
                verdict = f"{'' if cell.passed else 'FAILED: '}{cell.verdict}{mark}"
                rows.append([cell.cell, cell.printed, cell.truncated, cell.computed, cell.argyris, verdict])
            name = table if table in ("roots", "constants") else f"table {table}"
            sections.append((f"{TITLES[source]}, {name}", rows, notes))
        return sections

    def _summary(self) -> list[list[object]]:
        return [
            [
                row.source,
                row.table,
                f"{row.tolerance:.1%}",
                sum(row.verdicts.values()),
                *row.verdicts.values(),
                row.failed,
            ]
            for row in self.tables
        ]

    def _conclusion(self) -> str:
        failed = sum(not cell.passed for cell in self.cells)
        if failed:
            return f"{failed:,} of {len(self.cells):,} cells failed."
        return (
            f"All {len(self.cells):,} cells passed: each is reproduced, or is listed in the errata with its evidence."
        )
