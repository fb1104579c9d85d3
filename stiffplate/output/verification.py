"""What the report and the summary read from a verification, so that they need not import the checks."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from platemodel.case import units as dimensions
from platemodel.case.units import Dimension
from platemodel.results.records import Record
from stiffplate.io.shown_units import Units

# What the words in a check's `dimensions` stand for.
_DIMENSIONS = {
    "length": dimensions.LENGTH,
    "area": dimensions.AREA,
    "modulus": dimensions.SECTION_MODULUS,
    "inertia": dimensions.INERTIA,
    "stress": dimensions.STRESS,
    "force": dimensions.FORCE,
    "moment": dimensions.MOMENT,
    "frequency": dimensions.FREQUENCY,
    "density": dimensions.DENSITY,
    "force per width": dimensions.STIFFNESS,
    "moment per width": Dimension("a moment per width", "kNm/m", 1e3),
    "modulus per width": Dimension("a section modulus per width", "mm³/mm"),
}


class LimitStateData(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def required(self) -> bool: ...

    @property
    def passed(self) -> bool | None: ...

    @property
    def reason(self) -> str | None: ...


class CheckData(Protocol):
    @property
    def clause(self) -> str: ...

    @property
    def label(self) -> str: ...

    @property
    def limit_state(self) -> str: ...

    @property
    def passed(self) -> bool | None: ...

    @property
    def demand(self) -> float | None: ...

    @property
    def resistance(self) -> float | None: ...

    @property
    def utilisation(self) -> float | None: ...

    @property
    def reason(self) -> str | None: ...

    @property
    def needs(self) -> Sequence[str]: ...

    @property
    def dimensions(self) -> Mapping[str, str]: ...

    @property
    def result(self) -> Any: ...


class VerificationData(Protocol):
    """`stiffplate.Verification` is one, and documents these members."""

    @property
    def verdict(self) -> str: ...

    @property
    def conclusion(self) -> str: ...

    @property
    def warnings(self) -> Sequence[str]: ...

    @property
    def limit_states(self) -> Sequence[LimitStateData]: ...

    @property
    def checks(self) -> Sequence[Record]: ...

    @property
    def comparisons(self) -> Sequence[Record]: ...

    @property
    def analyses(self) -> Sequence[Record]: ...

    @property
    def effective_sections(self) -> Sequence[Record]: ...

    @property
    def deciding(self) -> Sequence[CheckData]: ...


def check_figure(check: CheckData, name: str, value: float | str, units: Units) -> str:
    """Return one of a check's inputs with its unit. The name "demand" stands for both sides of its inequality."""
    dimension = _DIMENSIONS.get(check.dimensions.get(name, ""))
    return units.after(value, dimension) if isinstance(value, str) else units.figure(value, dimension)


def check_sides(check: CheckData, units: Units) -> list[float | str | None]:
    """Return the demand and the resistance for a table, as text if they have a unit."""
    sides = (check.demand, check.resistance)
    return [check_figure(check, "demand", each, units) if units.known and each is not None else each for each in sides]


def not_asked_for(verification: VerificationData) -> dict[str, str]:
    """Return the limit states that the case does not call for and that have no outcome, each with its missing key."""
    states = (state for state in verification.limit_states if not state.required and state.passed is None)
    return {state.name: "".join(re.findall(r"check\.\w+", state.reason or "")[:1]) for state in states}


def not_asked_line(verification: VerificationData) -> str:
    """Return a sentence that names the limit states not asked for, or nothing if there are none."""
    names = [f"{name} ({key})" if key else name for name, key in not_asked_for(verification).items()]
    return f"Not asked for: {', '.join(names)}." if names else ""


def premises(needs: Sequence[str], utilisation: float) -> str:
    """Return words on what would make a check apply, and on what it would then give."""
    listed = f"{'; '.join(needs[:-1])}; and {needs[-1]}" if len(needs) > 2 else " and ".join(needs)
    return f"cannot verify this plate. Its formula applies only with {listed}: {utilisation:.2f}"


def omissions(verification: VerificationData, checks: Sequence[CheckData]) -> list[str]:
    """Return a line for each check that was not made or does not apply, and one for those not asked for."""
    unasked, lines = not_asked_for(verification), []
    for check in checks:
        if check.passed is None and check.limit_state not in unasked:
            lines.append(f"not made: {check.clause}, {check.label}: {check.reason}")
        elif check.needs:
            lines.append(f"{check.clause}, {check.label}, {premises(check.needs, check.utilisation or 0.0)}")
    return lines + [not_asked_line(verification)] * bool(unasked)
