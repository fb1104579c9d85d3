"""An analysis or a verification as one row of a table, and the worst of several such rows."""

import re
from typing import TYPE_CHECKING

from platemodel.case.unit_rules import dimension_of
from platemodel.case.units import FREQUENCY, LENGTH, MASS
from platemodel.errors import CaseError
from platemodel.results.records import ANSWERED
from stiffplate.sweeps.rows import Row

if TYPE_CHECKING:
    from stiffplate.eurocode.records import Verification
    from stiffplate.result import Result

CHIEF = ("load_factors.0", "frequencies.0", "ultimate.load_factor", "w_max")
"""The quantities that answer an analysis. Of all but the last, the lowest is the worst."""
_VERDICTS = (None, "passed", "incomplete", "failed")
_NAMES = {
    "load_factors.0": ("critical load factor", None),
    "ultimate.load_factor": ("ultimate load factor", None),
    "frequencies.0": ("lowest frequency", FREQUENCY),
    "w_max": ("largest deflection", LENGTH),
    "mass": ("mass", MASS),
}


def heading_and_size(name: str, units: bool) -> tuple[str, float]:
    """Return the words for a key or a quantity, with its unit if the case has `units`, and the size of that unit."""
    words, dimension = _NAMES.get(name) or (name, dimension_of(name))
    return (f"{words} [{dimension.unit}]", dimension.size) if units and dimension else (words, 1.0)


def result_row(result: "Result") -> Row:
    """Return a result's quantities by their dotted names, and how it was solved."""
    # Imported here, so that a process which only hands out points starts its workers without waiting for SciPy.
    from stiffplate.driver.comparison import quantities

    if result.status == "interrupted":
        raise KeyboardInterrupt
    row: Row = dict(quantities(result))
    if result.critical is not None:
        row |= {f"critical.{name}": value for name, value in result.critical if value}
    if result.modes:
        first = result.modes[0]
        row |= {f"modes.0.half_waves.{axis}": waves for axis, waves in enumerate(first.half_waves)}
        row["modes.0.kind"] = first.kind
        row["modes.0.name"] = first.name
    if result.ultimate is not None:
        row["ultimate.criterion"] = result.ultimate.criterion
    if result.path:
        row["load_factor"] = result.load_factor
    row |= {
        name: getattr(result, name) for name in ("status", "error_estimate", "model", "method", "unknowns", "message")
    }
    return row | {"warnings": " | ".join(result.warnings)}


def verdict_row(verification: "Verification") -> Row:
    """Return the verdict and what governs it, and then the row of the case's own analysis."""
    state = verification.governing
    row: Row = {"verdict": verification.verdict, "utilisation": state and state.utilisation}
    row |= {"limit_state": state and state.name, "clause": state and state.clause}
    row |= {"conclusion": verification.conclusion, **result_row(verification.result)}
    return row | {"warnings": " | ".join(verification.warnings)}


def error_row(error: Exception, checked: bool) -> Row:
    """Return the row of a case that gave no result."""
    row = {"verdict": "incomplete", "utilisation": None} if checked else {}
    return row | {"status": "failed", "message": str(error) if isinstance(error, CaseError) else repr(error)}


def in_words(row: Row) -> str:
    """Return a row's verdict without the utilisation, and why its analysis did not complete if it did not."""
    status = "no result" if row["status"] == "failed" else row["status"].replace("_", " ")
    verdict = re.sub(r" governs, at [\d.]+", "", row.get("conclusion", ""))
    return " ".join(filter(None, (verdict, f"{status}: {row['message']}" * (status != "completed")))) or status


def severity(row: Row) -> tuple[float, ...]:
    """Return a key by which the worst of the rows of one structure under several loads is the largest."""
    if "verdict" in row:
        return _VERDICTS.index(row["verdict"]), row["utilisation"] or 0.0
    limit = next(((1, -abs(row[name])) for name in CHIEF[:-1] if name in row), (0, row.get("w_max", 0.0)))
    return row["status"] not in ANSWERED, *limit


def worst_of(rows: dict[str, Row]) -> Row:
    """Return the worst of the rows by load case. It has all their warnings, and is completed only if they all are."""
    name = max(rows, key=lambda name: severity(rows[name]))
    warnings = dict.fromkeys(text for row in rows.values() for text in row.get("warnings", "").split(" | ") if text)
    worst = {"load_case": name, **rows[name], "warnings": " | ".join(warnings)}
    for other in (name, *rows):
        if (status := rows[other]["status"]) != "completed":
            return worst | {"status": status, "message": f"{other}: {rows[other]['message']}"}
    return worst
