"""The units in which people are shown a case's figures. Stored results keep the case's own numbers."""

from collections.abc import Iterable
from dataclasses import dataclass

from platemodel.case.schema import Case
from platemodel.case.units import Dimension
from stiffplate.io.tables import shown


@dataclass(frozen=True)
class Units:
    """Turns a case's numbers into figures with units. Bare numbers may be in any consistent set, and get none.

    A dimension of None is that of a pure number.
    """

    known: bool = False
    """Whether the case's numbers are in N and mm."""

    @classmethod
    def of(cls, case: Case) -> "Units":
        return cls(case.units is not None)

    def name(self, dimension: Dimension | None) -> str:
        """Return the unit's symbol, or nothing if it is not known."""
        return dimension.unit if self.known and dimension else ""

    def size(self, dimension: Dimension | None) -> float:
        """Return the unit that is shown, in the case's numbers."""
        return dimension.size if self.known and dimension else 1.0

    def figure(self, value: float, dimension: Dimension | None, digits: int | None = None) -> str:
        """Return a number with its unit, such as "4000 kNm", to five significant digits or to fewer `digits`."""
        value = float(value) / self.size(dimension)
        return f"{shown(float(f'{value:.{digits}g}') if digits else value)} {self.name(dimension)}".rstrip()

    def span(self, values: Iterable[float], dimension: Dimension | None) -> str:
        """Return the values at two ends, such as "0 to 4000 kNm", or one figure if they are the same."""
        figures = dict.fromkeys(shown(float(value) / self.size(dimension)) for value in values)
        return self.after(" to ".join(figures), dimension)

    def after(self, numbers: str, dimension: Dimension | None) -> str:
        """Return text that is already in the unit that is shown, followed by that unit."""
        return f"{numbers} {self.name(dimension)}".rstrip()

    def heading(self, text: str, dimension: Dimension | None) -> str:
        """Return the title of a column or an axis, such as "Moment [kNm]"."""
        return f"{text} [{unit}]" if (unit := self.name(dimension)) else text
