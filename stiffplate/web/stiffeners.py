"""Changes to a draft's stiffeners that touch several keys at once."""

from copy import deepcopy
from typing import Any

from stiffplate.web import walls
from stiffplate.web.draft import Draft, widest_gap

KINDS: dict[str, dict[str, float]] = {
    "flat": {"h": 150, "t": 15},
    "tee": {"h": 150, "t": 10, "flange_width": 100, "flange_thickness": 12},
    "angle": {"h": 150, "t": 10, "flange_width": 90, "flange_thickness": 10},
    "bulb": {"h": 200, "t": 10},
    "trapezoid": {"h": 200, "t": 6, "base_width": 300, "flange_width": 150, "flange_thickness": 6},
    "tube": {"h": 100, "t": 6},
    "relative": {"gamma": 20, "theta": 0, "delta": 0.05},
    "absolute": {"inertia": 1e7, "torsion_constant": 0, "area": 2000},
}
"""The ways to give a stiffener's properties: the keys of each, and values to start from."""

_PLACES = ("x", "y", "start", "end", "line")


def kind_of(stiffener: dict[str, Any]) -> str:
    if "section" in stiffener:
        return stiffener["section"]["shape"]
    return "absolute" if stiffener.keys() & KINDS["absolute"].keys() else "relative"


def axis_of(stiffener: dict[str, Any]) -> str | None:
    """Return the key that gives its position, or None if it is placed by its ends or by a mesh."""
    return next((axis for axis in "yx" if axis in stiffener), None)


def change_kind(draft: Draft, index: int, kind: str) -> None:
    """Give a stiffener other properties. A shape keeps the old face and, unless it is a bulb, the old h and t."""
    old = draft.data["stiffeners"][index]
    new = {name: old[name] for name in (*_PLACES, "wall", "fy") if name in old}
    if kind in ("relative", "absolute"):
        new |= KINDS[kind]
    else:
        kept = {name: value for name, value in old.get("section", {}).items() if name in ("h", "t") and kind != "bulb"}
        new |= {"section": {"shape": kind, **KINDS[kind], **kept}, "side": old.get("side")}
    draft.data["stiffeners"][index] = new


def change_axis(draft: Draft, index: int, axis: str) -> None:
    """Put a stiffener in the middle of the widest subpanel across an axis."""
    stiffener = draft.data["stiffeners"][index]
    for name in _PLACES:
        stiffener.pop(name, None)
    wall = stiffener.get("wall")
    stiffener[axis] = widest_gap(_span(draft, wall, axis), (each[axis] for each in _parallel(draft, wall, axis)))


def change_wall(draft: Draft, index: int, wall: str) -> None:
    stiffener = draft.data["stiffeners"][index]
    stiffener["wall"] = wall
    if axis_of(stiffener) == "y":
        change_axis(draft, index, "y")


def add(draft: Draft) -> None:
    """Add a copy of the last stiffener, or else a flat, in the middle of the widest subpanel."""
    first = {"section": {"shape": "flat", **KINDS["flat"]}} | (
        {"wall": walls.names(draft)[0]} if draft.is_member else {}
    )
    last = draft.get(("stiffeners", -1), first)
    draft.append(("stiffeners",), deepcopy(last))
    change_axis(draft, -1, axis_of(last) or "y")


def space_evenly(draft: Draft) -> None:
    """Make the subpanels of each wall equal in each direction, and keep the stiffeners in their order."""
    for wall, axis in {(each.get("wall"), axis_of(each) or "y") for each in draft.get(("stiffeners",), [])}:
        if isinstance(span := _span(draft, wall, axis), float):
            row = _parallel(draft, wall, axis)
            row.sort(key=lambda each: each[axis] if isinstance(each[axis], float) else span)
            for number, stiffener in enumerate(row, 1):
                stiffener[axis] = float(f"{span * number / (len(row) + 1):.7g}")


def _parallel(draft: Draft, wall: str | None, axis: str) -> list[dict[str, Any]]:
    return [each for each in draft.data["stiffeners"] if axis in each and each.get("wall") == wall]


def _span(draft: Draft, wall: str | None, axis: str) -> Any:
    if wall is None:
        return draft.get(("plate", "b" if axis == "y" else "a"))
    return walls.width(draft, wall) if axis == "y" else draft.get(("member", "length"))
