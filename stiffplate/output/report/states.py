"""The states of a result that get pictures."""

from collections.abc import Sequence
from dataclasses import dataclass

from platemodel.case.units import FREQUENCY
from platemodel.results.fields import Fields
from platemodel.results.records import Limit, ResultData, Yielding
from stiffplate.io.shown_units import Units
from stiffplate.output.member import mode_name
from stiffplate.output.ultimate import ultimate_fields, ultimate_point


@dataclass(frozen=True, eq=False)
class State:
    name: str
    """Of its plot."""
    title: str
    load_factor: float | None
    fields: Fields
    yielding: Sequence[Yielding] = ()
    limit: Limit | None = None

    def caption(self, what: str) -> str:
        return f"{self.title}{what}" + (
            "." if self.load_factor is None else f", at load factor {self.load_factor:.5g}."
        )


def states(result: ResultData, fields: Fields) -> list[State]:
    """Return the state at the ultimate load, if it is known and is not the last, and the final state."""
    ultimate, point = result.ultimate, ultimate_point(result)
    both = ultimate is not None and point == len(result.path) - 1
    title, limit = ("The ultimate and final state", ultimate.limit) if ultimate and both else ("The final state", None)
    final = State("fields", title, result.load_factor, fields, result.yielding or (), limit)
    if ultimate is None or point is None or (earlier := ultimate_fields(result, fields)) is None:
        return [final]
    factor = result.path[point].load_factor
    return [State("ultimate", "The ultimate state", factor, earlier, ultimate.yielding or (), ultimate.limit), final]


def mode_title(result: ResultData, number: int, named: bool = True) -> str:
    """Return the title of the picture of a mode, which counts from 1."""
    name = f", {mode_name(result.modes[number - 1])}" if named else ""
    if result.load_factors:
        return f"Mode {number}{name}: load factor {result.load_factors[number - 1]:.5g}"
    return f"Mode {number}{name}: frequency {Units.of(result.case).figure(result.frequencies[number - 1], FREQUENCY)}"
