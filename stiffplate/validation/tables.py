"""The printed tables that ship with the package. Only the standard library is needed to read them."""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files


def read_rows(name: str) -> list[dict[str, str]]:
    """Return the rows of one data file, skipping the opening `#` lines that give its source."""
    lines = (files(__package__) / "data" / name).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


@dataclass(frozen=True)
class AnnexPlate:
    """The supports of one annex table."""

    long_edges: tuple[str, str]
    """The supports at x = 0 and x = a."""
    short_edges: tuple[str, str]
    """The supports at y = 0 and y = b."""
    in_plane: str = "free"


_SIMPLE, _CLAMPED, _MIXED = ("simple", "simple"), ("clamped", "clamped"), ("clamped", "simple")
ANNEX_PLATES = {
    **dict.fromkeys(("B.1", "B.7", "C.1", "C.5", "C.6", "C.7", "C.8"), AnnexPlate(_SIMPLE, _SIMPLE)),
    **dict.fromkeys(("B.2", "C.3"), AnnexPlate(_CLAMPED, _CLAMPED)),
    "B.3": AnnexPlate(_MIXED, _SIMPLE),
    "B.4": AnnexPlate(_MIXED, _MIXED),
    "B.5": AnnexPlate(_SIMPLE, _CLAMPED),
    "B.6": AnnexPlate(_CLAMPED, _SIMPLE),
    "C.2": AnnexPlate(_SIMPLE, _SIMPLE, "straight"),
    "C.4": AnnexPlate(_CLAMPED, _CLAMPED, "straight"),
}


@dataclass(frozen=True)
class Coefficient:
    """One cell of annex B or C of ENV 1993-1-7."""

    table: str
    b_over_a: float
    patch: tuple[float, float] | None
    """u/a and v/a of a central patch; None under uniform pressure."""
    load: float | None
    """P of annex C: p a^4 / (E t^4), or F a^2 / (E t^4) for a patch."""
    quantity: str
    """w, bx, by, mx or my, then the point: 1 the centre, 2 and 4 mid-edge at x = 0, 3 mid-edge at y = 0.

    bx3 of table B.5 is the stress across that clamped edge, which runs along y.
    """
    printed: float
    corrected: float | None
    """The converged value, if the printed one is a plain misprint."""

    @property
    def value(self) -> float:
        """The number to design with."""
        return self.printed if self.corrected is None else self.corrected


@cache
def annex_coefficients() -> tuple[Coefficient, ...]:
    return tuple(
        Coefficient(
            row["table"],
            float(row["b_over_a"]),
            (float(row["u_over_a"]), float(row["v_over_a"])) if row["u_over_a"] else None,
            float(row["P"]) if row["P"] else None,
            row["quantity"],
            float(row["printed"]),
            float(row["corrected"]) if row["corrected"] else None,
        )
        for row in read_rows("env-1993-1-7.csv")
    )


@dataclass(frozen=True)
class Printed:
    """One number of a paper."""

    table: str
    row: str
    column: str
    text: str

    @property
    def value(self) -> float:
        return float(self.text)

    @property
    def rounding(self) -> float:
        """Half a unit of the last decimal, and never more than a whole number's 0.05."""
        return 0.5 * 10.0 ** -max(len(self.text.partition(".")[2]), 1)


def paper_numbers(name: str) -> list[Printed]:
    return [Printed(row["table"], row["row"], row["column"], row["printed"]) for row in read_rows(name)]
