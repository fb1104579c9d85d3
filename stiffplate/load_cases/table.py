"""The outcome of a case's load cases."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from platemodel.case.schema import Case
from stiffplate.eurocode.records import LimitState, Verdict, Verification
from stiffplate.io.atomic import FilePath
from stiffplate.io.sheet import Sheet, Summarised
from stiffplate.output.folder import write_folder
from stiffplate.result import Result
from stiffplate.sweeps.outcome import CHIEF, heading_and_size, in_words, worst_of
from stiffplate.sweeps.rows import Row

# A page has room for so many columns of loads. More get a table of their own.
_MOST_LOADS = 6


@dataclass(frozen=True, repr=False)
class LoadCases(Summarised):
    """A row for each load case, and the worst one in full."""

    case: Case
    rows: list[Row]
    """Each one's `name`, loads and quantities, as a sweep has them. A check adds `verdict` and `utilisation`."""
    keys: list[str]
    """The columns that hold the name and the loads."""
    worst: str
    """The name of the worst of those that gave a result."""
    result: Result
    """The analysis of that load case."""
    verification: Verification | None
    """Its checks, if they were asked for. A load case that gave no result is a limit state that is not verified."""
    resumed: int = 0
    """How many rows were taken over from an earlier run."""
    folder: Path | None = None
    """Where the report was written."""

    @classmethod
    def _of(
        cls, case: Case, rows: list[Row], keys: list[str], worst: int, answer: Result | Verification, resumed: int
    ) -> Self:
        """Gather the rows, given the number of the worst and its answer."""
        if isinstance(answer, Result):
            return cls(case, rows, keys, rows[worst]["name"], answer, None, resumed)
        missing = (
            LimitState(
                name=f"load case {row['name']}",
                required=True,
                passed=None,
                clause=None,
                utilisation=None,
                reason=row["message"],
            )
            for row in rows
            if row["status"] == "failed"
        )
        answer = replace(answer, limit_states=(*answer.limit_states, *missing))
        return cls(case, rows, keys, rows[worst]["name"], answer.result, answer, resumed)

    @property
    def verdict(self) -> Verdict | None:
        """The worst verdict, or None if the load cases were only solved."""
        return None if self.verification is None else self.verification.verdict

    @property
    def status(self) -> str:
        """`completed` only if every load case is."""
        return str(self._overall["status"])

    @property
    def warnings(self) -> list[str]:
        """The warnings of all load cases, each with the names of those that gave it."""
        names: dict[str, list[str]] = {}
        for row in self.rows:
            for text in filter(None, row.get("warnings", "").split(" | ")):
                names.setdefault(text, []).append(row["name"])
        return [f"{text} ({_listed(given, len(self.rows))})" for text, given in names.items()]

    @property
    def _overall(self) -> Row:
        return worst_of({row["name"]: row for row in self.rows})

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document: that of the worst load case, with `worst_load_case` and all the `load_cases`."""
        document = self.verification.to_dict() if self.verification else self.result.model_dump(mode="json")
        document |= {"status": self.status, "message": self._overall["message"], "warnings": self.warnings}
        entries = [
            {"name": given.name, "load": given.model_dump(mode="json", exclude_defaults=True, exclude={"name"})}
            | {name: value for name, value in row.items() if name not in self.keys}
            for given, row in zip(self.case.load_cases, self.rows, strict=True)
        ]
        return document | {"worst_load_case": self.worst, "load_cases": entries}

    def _saved(self, folder: Path, inputs: Collection[FilePath]) -> Self:
        """Write the worst load case's result, and its report with the table of all."""
        sheet = self._sheet()
        written = write_folder(self.result, self.result.fields, folder, self.verification, inputs=inputs, lead=sheet)
        return replace(self, folder=written)

    def _sheet(self) -> Sheet:
        loads = self.keys[1:] if len(self.keys) <= _MOST_LOADS + 1 else []
        names = ["utilisation"] if self.verification else [n for n in CHIEF if any(n in row for row in self.rows)]
        scales = {name: heading_and_size(name, bool(self.case.units)) for name in names}
        body = [
            [
                row["name"],
                *(row[key] for key in loads),
                *(_figure(name, row.get(name), size) for name, (_, size) in scales.items()),
                in_words(row),
            ]
            for row in self.rows
        ]
        header = [
            "load case",
            *(key.replace("_", " ") for key in loads),
            *(heading for heading, _ in scales.values()),
            "result",
        ]
        sheet = Sheet("Load cases", [("Worst, and shown in full", self.worst)], [(header, body)], self.warnings)
        if not loads:
            given = [[row["name"], key, row[key]] for row in self.rows for key in self.keys[1:] if row[key] is not None]
            sheet.tables.append((["load case", "key", "value"], given))
        return sheet

    def __repr__(self) -> str:
        return f"<LoadCases {self.verdict or self.status}; {len(self.rows)} rows; worst {self.worst!r}>"


def _listed(names: list[str], total: int) -> str:
    if len(names) == total > 1:
        return "all load cases"
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")


def _figure(name: str, value: float | None, size: float) -> float | None:
    return None if value is None else round(value, 3) if name == "utilisation" else value / size
