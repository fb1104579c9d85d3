"""The rule by which a printed number is judged."""

import math
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Literal

from platemodel.results.records import Record

Source = Literal["massonnet", "skaloud", "ec3"]
Verdict = Literal["agrees", "explained by truncation", "follows from a misprinted constant", "misprint", "unexplained"]

TOLERANCES = {
    "roots": 0.0,
    "I": 0.005,
    **dict.fromkeys(("II", "III", "IV"), 0.015),
    "V": 0.02,
    "VI": 0.005,
    **dict.fromkeys(("1", "2"), 0.001),
    "3": 0.01,
    "constants": 0.003,
    **{f"B.{number}": 0.015 for number in range(1, 7)},
    "B.7": 0.05,
    **{f"C.{number}": 0.05 for number in range(1, 9)},
}
"""How far a printed number may lie from a computed value, relatively, beyond its own rounding."""

METHOD_TOLERANCES = {table: 0.01 if table.startswith("C") else 0.002 for table in TOLERANCES}
"""How far the Argyris value may lie from the Ritz value. Annex C is refined to 1% only, to keep the run short."""


@dataclass(frozen=True)
class Entry:
    """A printed number beside its recomputations. NaN marks one that was attempted and failed."""

    table: str
    label: str
    printed: float
    rounding: float
    computed: float
    argyris: float | None = None
    truncated: float | None = None
    reconstructed: float | None = None
    """What the authors' own steps give with the fault that the errata name."""
    scale: float = 0.0
    """The value that differences are measured against, if it is larger than the number itself."""


@dataclass(frozen=True)
class Job:
    """The work for some cells of one table, done in one process."""

    source: Source
    table: str
    run: Callable[[], list[Entry]]


class Cell(Record):
    source: Source
    table: str
    cell: str
    """The cell's row and column."""
    printed: float
    truncated: float | None
    """The value at the authors' truncation of the series, where there is one."""
    computed: float | None
    """The converged Ritz value, or a constant's exact one. None only if the analysis failed."""
    argyris: float | None
    verdict: Verdict
    passed: bool
    note: str
    """The evidence for a listed disagreement, or the reason for a failure."""


@cache
def errata() -> dict[tuple[str, str], tuple[Verdict, str]]:
    """Return the verdict and the evidence of each listed erratum, keyed by table and cell."""
    listed = tomllib.loads((files(__package__) / "data" / "errata.toml").read_text(encoding="utf-8"))["erratum"]
    return {
        (erratum["table"], cell): (erratum["verdict"], " ".join(erratum["evidence"].split()))
        for erratum in listed
        for cell in erratum["cells"]
    }


def judge(source: Source, entry: Entry) -> Cell:
    """Judge a printed number. It passes if the methods agree, and it is reproduced or is listed in the errata."""

    def reproduces(value: float | None) -> bool:
        if value is None or not math.isfinite(value):
            return False
        return abs(entry.printed - value) <= TOLERANCES[entry.table] * max(abs(value), entry.scale) + entry.rounding

    verdict: Verdict = "unexplained"
    note, fault = "", ""
    if reproduces(entry.computed):
        verdict = "agrees"
    elif reproduces(entry.truncated):
        verdict = "explained by truncation"
    elif (listed := errata().get((entry.table, entry.label))) is None:
        fault = "the print is not reproduced, and the errata do not list it"
    elif entry.reconstructed is not None and not reproduces(entry.reconstructed):
        fault = f"the cause in the errata gives {entry.reconstructed:.5g}, which is not the print"
    else:
        verdict, note = listed

    values = entry.truncated, entry.computed, entry.argyris
    if not all(math.isfinite(value) for value in values if value is not None):
        fault = "an analysis did not reach its end or its tolerance"
    elif entry.argyris is not None:
        allowed = METHOD_TOLERANCES[entry.table] * max(abs(entry.computed), entry.scale)
        if abs(entry.argyris - entry.computed) > allowed:
            fault = f"Ritz and Argyris differ by more than {METHOD_TOLERANCES[entry.table]:.1%}"
    truncated, computed, argyris = (value if value is not None and math.isfinite(value) else None for value in values)
    return Cell(
        source=source,
        table=entry.table,
        cell=entry.label,
        printed=entry.printed,
        truncated=truncated,
        computed=computed,
        argyris=argyris,
        verdict=verdict,
        passed=not fault,
        note=fault or note,
    )
