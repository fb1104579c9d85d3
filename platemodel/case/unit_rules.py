"""The dimension of each key of a case, and the rules for a case that uses units."""

from collections.abc import Mapping
from typing import Any

from platemodel.case.key_types import pair
from platemodel.case.load_tables import SECTION_FORCES
from platemodel.case.overrides import flattened
from platemodel.case.quantities import dimensions_at
from platemodel.case.tables import CaseTables
from platemodel.case.units import LINE_STIFFNESS, STIFFNESS, Dimension
from platemodel.errors import CaseError, MissingUnit


def dimension_of(key: str, case: CaseTables | None = None) -> Dimension | None:
    """Return the dimension of a dotted key, or None if its numbers have none, or not all the same.

    Args:
        key: Such as `plate.t`, `stiffeners.0.section.h` or `load.moment`. The number of a list's entry may be left out.
        case: Needed only for a support's `spring`, which is per length if that support runs along a line.
    """
    parts = key.replace("[", ".").replace("]", "").split(".")
    found = set(dimensions_at(CaseTables, parts))
    if found == {STIFFNESS} and case is not None:
        picked = (each for number, each in enumerate(case.supports) if parts[1] in (str(number), "*", "spring"))
        found = {LINE_STIFFNESS if case.plate or each.x is None else STIFFNESS for each in picked}
    return found.pop() if len(found) == 1 else None


def check_units(case: CaseTables, measured: Mapping[str, Dimension]) -> None:
    """Raise `CaseError` for a spring of the wrong kind, or for bare numbers that are plainly not in N and mm.

    Args:
        case: Its `units` must still be as the user gave them.
        measured: The keys that were written with a unit.
    """
    for key, given in measured.items():
        if key.endswith(".spring") and (wanted := dimension_of(key, case)) not in (given, None):
            assert wanted is not None
            raise CaseError(key, f"must be {wanted.name}, as in {wanted.unit}, for this support")
    if not measured or case.units is not None:
        return
    for number, load in enumerate(case.load_cases):
        for name in SECTION_FORCES:
            key = f"load_cases.{number}.{name}"
            if any(pair(getattr(load, name) or 0.0)) and not any(f"{each}.".startswith(f"{key}.") for each in measured):
                cause = 'has no unit, and the case uses units; give it one, or confirm bare numbers with units = "N-mm"'
                raise MissingUnit(key, cause)
    # One unit, perhaps from --set or a load table, would otherwise change the meaning of a case in metres or inches.
    for key, value in _unusual(case).items():
        if key not in measured:
            cause = f"{min(measured)} has a unit, so bare numbers are in N and mm, and {value:g} does not look so"
            raise CaseError(key, f'{cause}. Give each quantity its unit, or confirm them with units = "N-mm"')


def check_new_values(before: CaseTables, after: CaseTables, values: Mapping[str, Any]) -> None:
    """Raise `CaseError` if bare `values` take a case that has units to a size that is plainly not in N and mm."""
    given = flattened(dict(values))
    if before.units is None or "units" in given:
        return
    for key, value in _unusual(after).items():
        if key not in _unusual(before) and value in given.values():
            raise CaseError(key, f"the case is in N and mm, and {value:g} does not look so; give the value its unit")


def _unusual(case: CaseTables) -> dict[str, float]:
    """Return the values that no structure has in N and mm."""
    usual = {"material.E": (case.material.E, 4e4, 5e5), "material.density": (case.material.density, 0, 1e-6)}
    if case.material.fy is not None:
        usual["material.fy"] = (case.material.fy, 70, 1e4)
    if case.plate is not None:
        usual["plate.t"] = (case.plate.t, 0.3, 1e30)
    for number, wall in enumerate(case.member.walls if case.member else ()):
        usual[f"member.walls.{number}.t"] = (wall.t, 0.3, 1e30)
    return {key: value for key, (value, least, most) in usual.items() if not least <= value <= most}
