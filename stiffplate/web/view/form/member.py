"""The fields of a member: its length and ends, the table of its walls, its diaphragms and its supports."""

from itertools import combinations

from nicegui import ui

from platemodel.case.units import LINE_STIFFNESS, STIFFNESS
from stiffplate.web import walls
from stiffplate.web.draft import Key, widest_gap
from stiffplate.web.entry import EMPTY
from stiffplate.web.view.fields import Fields, hint
from stiffplate.web.view.form.plate import SUPPORTS

_LENGTH = ("member", "length")
_END_SECTION = {"free": "warps, unless clamped", "straight": "walls stay straight", "rigid": "stays plane"}
_PLACES = {"point": "at a point", "section": "whole section", "line": "along a line"}
_HOLDS = {axes: ", ".join(axes) for count in (1, 2, 3) for axes in combinations("xyz", count)}


def length(fields: Fields) -> None:
    with fields.row():
        fields.number(_LENGTH, "Length")


def wall_table(fields: Fields) -> None:
    """Add a line for each point of each wall. A wall's first line also has its name and its steel."""
    keys = fields.entries(walls.WALLS)
    with ui.element().classes("wall-table"):
        with ui.element().classes("boxes hint"):
            for title, name in (("Wall", "name"), ("t", "t"), ("fy", "fy"), ("y", "points"), ("z", "points")):
                unit = fields.unit_of((*walls.WALLS, 0, name))
                ui.label(f"{title} [{unit.unit}]" if unit else title)
        for key in keys:
            _wall(fields, key, removable=len(keys) > 1)
    with fields.row():
        hint("The points are on each wall's centre line, with z up. Walls are welded where they meet.")
        fields.button("Add wall", lambda: walls.add_wall(fields.draft))


def _wall(fields: Fields, key: Key, removable: bool) -> None:
    line = (*key, "points")
    points = fields.entries(line)
    with ui.element().classes("wall"):
        for point in points:
            with fields.row(*([key, line] if point == points[-1] else [])):
                if point == points[0]:
                    fields.wall_name(int(key[-1]))
                    fields.number((*key, "t"), "t")
                    fields.number((*key, "fy"), "fy", "same")
                else:
                    with ui.element().classes("wall-actions"):
                        if point == points[-1]:
                            fields.button("Add point", lambda: fields.draft.append(line, [EMPTY, EMPTY]))
                            if removable:
                                fields.remover(key, f"wall {key[-1]}", "Remove wall")
                fields.number((*point, 0), "y")
                fields.number((*point, 1), "z")
                if len(points) > 2:
                    fields.remover(point, f"point {point[-1]} of wall {key[-1]}")


def supports(fields: Fields) -> None:
    draft = fields.draft
    for side in ("left", "right"):
        with fields.row(("member", side)):
            fields.choice(("member", side, "support"), f"{side.capitalize()} end", SUPPORTS, "simple")
            fields.choice(("member", side, "in_plane"), "Its section", _END_SECTION, "free")
    diaphragms = ("member", "diaphragms")
    with fields.row(diaphragms):
        for key in fields.entries(diaphragms):
            with ui.element().classes("boxes diaphragm"):
                fields.number(key, "Diaphragm at x")
                fields.remover(key, f"diaphragm {key[-1]}")
    for key in fields.entries(("supports",)):
        with fields.entry():
            _support(fields, key)

    def add_diaphragm() -> None:
        draft.append(diaphragms, widest_gap(draft.get(_LENGTH), draft.get(diaphragms, [])))

    def add_support() -> None:
        x = widest_gap(draft.get(_LENGTH), (each.get("x") for each in draft.get(("supports",), [])))
        draft.append(("supports",), {"x": x, "at": walls.top_point(draft), "hold": ["y"]})

    with fields.row(("supports",)):
        fields.button("Add diaphragm", add_diaphragm)
        fields.button("Add support", add_support)
    hint("A simple end is a fork. A diaphragm keeps the section's shape, and a support holds it in space.")


def _support(fields: Fields, key: Key) -> None:
    draft, index = fields.draft, int(key[-1])
    kind, hold = walls.support_kind(draft.get(key)), (*key, "hold")
    with fields.row(key):
        fields.switch(
            (*key, "place"), f"Support {index}", _PLACES, kind, lambda new: walls.change_support(draft, index, new)
        )
        fields.switch(
            hold, "Holds", _HOLDS, tuple(sorted(set(draft.get(hold)))), lambda new: draft.set(hold, list(new))
        )
        fields.number((*key, "spring"), "Spring", "rigid", LINE_STIFFNESS if kind == "line" else STIFFNESS)
        fields.remover(key, f"support {index}")
    with fields.row((*key, "at")):
        if kind != "line":
            fields.number((*key, "x"), "At x")
        if kind != "section":
            fields.number((*key, "at", 0), "At y")
            fields.number((*key, "at", 1), "At z")
