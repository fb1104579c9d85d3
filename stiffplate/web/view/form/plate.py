"""The fields of a plate: its size, its strakes, a girder's flanges, its edges and its frames."""

from platemodel.case.units import LINE_STIFFNESS
from platemodel.structure.bounds import SIDES
from stiffplate.web.draft import widest_gap
from stiffplate.web.view.fields import Fields, hint, words

SUPPORTS = words("simple", "clamped", "free", "symmetry")
_IN_PLANE = {
    ("free", None): "free",
    ("straight", None): "straight",
    ("straight", True): "straight, turns",
    ("straight", False): "straight, cannot turn",
    ("held", None): "held",
    ("fixed", None): "fixed",
    ("rigid", None): "rigid",
}


def sizes(fields: Fields, meshed: bool) -> None:
    with fields.row():
        if not meshed:
            fields.number(("plate", "a"), "Length a")
            fields.number(("plate", "b"), "Width b")
        fields.number(("plate", "t"), "Thickness t")


def strakes(fields: Fields) -> None:
    draft, table = fields.draft, ("plate", "strakes")
    for key in fields.entries(table):
        with fields.entry():
            with fields.row(key):
                fields.number((*key, "t"), "Strake t")
                fields.pair((*key, "y"), ("y from", "y to"), ("all", "all"))
                fields.remover(key, f"strake {key[-1]}")
            with fields.row():
                fields.pair((*key, "x"), ("x from", "x to"), ("all", "all"))

    def add() -> None:
        draft.append(table, {"t": draft.get(("plate", "t")), "y": [0.0, widest_gap(draft.get(("plate", "b")))]})

    with fields.row():
        fields.button("Add strake", add)


def flanges(fields: Fields) -> None:
    for side in ("top", "bottom"):
        _flange(fields, side)
    hint("Flanges make the plate a girder's web. b is the distance between their centres.")


def _flange(fields: Fields, side: str) -> None:
    key = ("flanges", side)
    with fields.row(key):
        if fields.draft.get(key) is None:
            fields.button(f"Add {side} flange", lambda: fields.draft.set(key, {"width": 400.0, "t": 20.0}))
        else:
            fields.number((*key, "width"), f"{side.capitalize()} width")
            fields.number((*key, "t"), "Thickness")
            fields.number((*key, "fy"), "fy", "same")
            fields.remover(key, f"{side} flange")


def edges(fields: Fields) -> None:
    for side in SIDES:
        _edge(fields, side)
    fields.shown.add(("edges", "all"))
    hint("A spring is a moment per length per radian. The hold in the plane matters most for collapse.")


def _edge(fields: Fields, side: str) -> None:
    key, draft = ("edges", side), fields.draft

    def hold(choice: tuple[str, bool | None]) -> None:
        draft.set((*key, "in_plane"), choice[0])
        draft.set((*key, "turns"), choice[1])

    held = draft.get((*key, "in_plane"), "free")
    turns = draft.get((*key, "turns")) if held == "straight" else None
    with fields.row(key):
        default = "free" if draft.get(("flanges", side)) else "simple"
        fields.choice((*key, "support"), side.capitalize(), SUPPORTS, default)
        fields.switch((*key, "in_plane"), "In the plane", _IN_PLANE, (held, turns), hold)
        fields.number((*key, "rotational_spring"), "Spring", "0")
    if held == "straight":
        fields.shown.add((*key, "turns"))


def frames(fields: Fields) -> None:
    draft, table = fields.draft, ("supports",)
    for key in fields.entries(table):
        with fields.row(key):
            fields.number((*key, "x"), "Frame at x", "none")
            fields.number((*key, "y"), "or at y", "none")
            fields.number((*key, "spring"), "Spring", "rigid", LINE_STIFFNESS)
            fields.remover(key, f"support {key[-1]}")

    def add() -> None:
        draft.append(
            table, {"x": widest_gap(draft.get(("plate", "a")), (each.get("x") for each in draft.get(table, [])))}
        )

    with fields.row():
        hint("A frame holds a line of the plate against deflection.")
        fields.button("Add frame", add)
