"""The outcome of a sweep."""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import computed_field

from platemodel.results.records import Record
from stiffplate.io.sheet import Sheet, Summarised, percent
from stiffplate.io.tables import shown
from stiffplate.sweeps.outcome import CHIEF, heading_and_size, in_words
from stiffplate.sweeps.rows import Row, cell, columns_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BAR = 24


class Sweep(Summarised, Record):
    format: Literal[1] = 1
    title: str
    keys: list[str]
    """The varied keys. The last one changes fastest."""
    rows: list[Row]
    """Each point's keys and quantities by dotted name, and its `status`, which is "failed" if it has no result."""
    resumed: int = 0
    """How many rows were taken over from an earlier run."""
    units: Literal["N-mm"] | None = None
    """Those of the case."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def lightest(self) -> Row | None:
        """The row of the lightest point that passes its check; of equal ones, that with the lowest utilisation."""
        passed = [row for row in self.rows if row.get("verdict") == "passed" and row["status"] == "completed"]
        return min(passed, key=lambda row: (float(f"{row['mass']:.10g}"), row["utilisation"]), default=None)

    @property
    def quantity(self) -> str:
        """The name of the chief quantity."""
        return next((name for name in ("utilisation", *CHIEF) if any(name in row for row in self.rows)), CHIEF[0])

    def column(self, name: str) -> list[Any]:
        """Return one value for each row, None where a row has none.

        Args:
            name: A varied key or a quantity, such as "load_factors.0". Any other raises `KeyError`.
        """
        if name not in columns_of(self.keys, self.rows):
            raise KeyError(f"{name} is not among the columns {', '.join(columns_of(self.keys, self.rows))}")
        return [row.get(name) for row in self.rows]

    def plot(self, quantity: str | None = None) -> "Figure":
        """Draw one column against a varied key as a matplotlib figure, with a line for each set of the other keys.

        Args:
            quantity: The column's name; by default the utilisation, the first factor or frequency, the ultimate
                load, or else `w_max`.
        """
        from stiffplate.sweeps.chart import chart

        return chart(self.title, self.keys, self.rows, quantity or self.quantity, bool(self.units), self.lightest)

    def _sheet(self) -> Sheet:
        chief = self.quantity
        if chief == "utilisation":
            return self._sizing_sheet()
        names = [name for name in ("critical.k_x", "critical.k_y", "critical.k_shear") if self._has(name)]
        names = [chief, *names, *(name for name in (*CHIEF, "load_case") if name != chief and self._has(name))]
        largest = max((row.get(chief) or 0 for row in self.rows), default=0) or 1
        rows = [
            [
                *(cell(row.get(name)) for name in (*self.keys, *names, "method")),
                None if row.get("error_estimate") is None else percent(row["error_estimate"]),
                "#" * round(_BAR * row.get(chief, 0) / largest)
                if row["status"] == "completed"
                else f"{row['status']}: {row['message']}",
            ]
            for row in self.rows
        ]
        return Sheet(self.title, tables=[([*self.keys, *names, "method", "error", ""], rows)])

    def _sizing_sheet(self) -> Sheet:
        heading, size = heading_and_size("mass", bool(self.units))
        names, lightest = [*self.keys, *["load_case"] * self._has("load_case")], self.lightest
        rows = [
            [
                *(cell(row.get(name)) for name in names),
                row.get("mass") and row["mass"] / size,
                row["utilisation"] and round(row["utilisation"], 3),
                in_words(row),
            ]
            for row in self.rows
        ]
        answer = "none"
        if lightest is not None:
            values = ", ".join(f"{key} = {shown(cell(lightest[key]))}" for key in self.keys)
            mass = shown(lightest["mass"] / size) + " kg" * bool(self.units)
            answer = f"{values}: mass {mass}, utilisation {lightest['utilisation']:.3f}"
        return Sheet(
            self.title, [("Lightest that passes", answer)], [([*names, heading, "utilisation", "verdict"], rows)]
        )

    def _has(self, name: str) -> bool:
        return any(row.get(name) for row in self.rows)
