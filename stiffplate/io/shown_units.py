"""The units in which people are shown a case's figures. Stored results keep the case's own numbers."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from platemodel.case.schema import Case
from stiffplate.io.tables import shown

Dimension = Literal[
    "", "length", "area", "modulus", "inertia", "stress", "force", "moment", "stiffness", "frequency", "density"
]

# Each unit, and its size in N, mm and s.
_SHOWN: dict[Dimension, tuple[str, float]] = {
    "length": ("mm", 1.0),
    "area": ("mm^2", 1.0),
    "modulus": ("mm^3", 1.0),
    "inertia": ("mm^4", 1.0),
    "stress": ("MPa", 1.0),
    "force": ("kN", 1e3),
    "moment": ("kNm", 1e6),
    "stiffness": ("N/mm", 1.0),
    "frequency": ("Hz", 1.0),
    "density": ("kg/m^3", 1e-12),
}


@dataclass(frozen=True)
class Units:
    """Turns a case's numbers into figures with units. Bare numbers may be in any consistent set, and get none."""

    known: bool = False
    """Whether the case's numbers are in N and mm."""

    @classmethod
    def of(cls, case: Case) -> "Units":
        return cls(case.units is not None)

    def name(self, dimension: Dimension) -> str:
        """Return the unit's symbol, or nothing if it is not known."""
        return _SHOWN[dimension][0] if self.known and dimension else ""

    def scaled(self, value: float, dimension: Dimension) -> float:
        """Return a number of the case in the unit that is shown."""
        return value / _SHOWN[dimension][1] if self.known and dimension else value

    def figure(self, value: float, dimension: Dimension, digits: int | None = None) -> str:
        """Return a number with its unit, such as "4000 kNm", to five significant digits or to fewer `digits`."""
        value = self.scaled(float(value), dimension)
        return f"{shown(float(f'{value:.{digits}g}') if digits else value)} {self.name(dimension)}".rstrip()

    def span(self, values: Iterable[float], dimension: Dimension) -> str:
        """Return the values at two ends, such as "0 to 4000 kNm", or one figure if they are the same."""
        figures = dict.fromkeys(shown(self.scaled(float(value), dimension)) for value in values)
        return f"{' to '.join(figures)} {self.name(dimension)}".rstrip()

    def heading(self, text: str, dimension: Dimension) -> str:
        """Return the title of a column or an axis, such as "Moment [kNm]"."""
        return f"{text} [{unit}]" if (unit := self.name(dimension)) else text
