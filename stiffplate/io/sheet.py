"""A short summary that shows as text in a terminal and as HTML in a notebook."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

from stiffplate.io.tables import aligned, shown

Table = tuple[Sequence[str], Sequence[Sequence[object]]]
"""A header, and the rows below it."""


def percent(fraction: float) -> str:
    if abs(fraction) < 1e-6:
        return "<0.0001%"
    return f"{100 * fraction:.0f}%" if abs(fraction) >= 0.1 else f"{100 * fraction:.2g}%"


@dataclass
class Sheet:
    title: str
    facts: list[tuple[str, str]] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    warnings: Sequence[str] = ()
    """Shown only in HTML: a command prints them on standard error."""

    def text(self) -> str:
        width = max((len(label) for label, _ in self.facts), default=0)
        facts = "\n".join(f"{label:{width}}  {value}" for label, value in self.facts)
        parts = [shown(self.title), facts, *(aligned(header, rows) for header, rows in self.tables)]
        return "\n\n".join(filter(None, parts))

    def html(self) -> str:
        def row(cells: Sequence[object], tag: str = "td") -> str:
            return f"<tr>{''.join(f'<{tag} style=text-align:left>{escape(shown(c))}</{tag}>' for c in cells)}</tr>"

        facts = [*self.facts, *(("Warning", warning) for warning in self.warnings)]
        tables = ["".join(map(row, facts))]
        tables += [row(header, "th") + "".join(map(row, rows)) for header, rows in self.tables]
        return f"<b>{escape(self.title)}</b>" + "".join(f"<table>{table}</table>" for table in tables)


class Summarised(ABC):
    """Prints as its sheet, and shows as that in a notebook."""

    @abstractmethod
    def _sheet(self) -> Sheet: ...

    def __str__(self) -> str:
        return self._sheet().text()

    def _repr_html_(self) -> str:
        return self._sheet().html()

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))
