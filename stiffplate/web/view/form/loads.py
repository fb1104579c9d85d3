"""The fields of one table of loads, on a plate or on a member."""

from functools import partial

from platemodel.structure.bounds import SIDES
from stiffplate.web import walls
from stiffplate.web.draft import Key, widest_gap
from stiffplate.web.entry import EMPTY
from stiffplate.web.view.fields import Fields, hint, words

_SIGMA, _TAU = "\N{GREEK SMALL LETTER SIGMA}", "\N{GREEK SMALL LETTER TAU}"


def load(fields: Fields, table: Key) -> None:
    (_on_member if fields.draft.is_member else _on_plate)(fields, table)


def _on_plate(fields: Fields, table: Key) -> None:
    draft = fields.draft
    with fields.row():
        fields.pair((*table, "compression_x"), (f"{_SIGMA}x at bottom", f"{_SIGMA}x at top"))
        fields.number((*table, "shear"), f"Shear {_TAU}", "0")
    with fields.row():
        fields.pair((*table, "moment"), ("M at left", "M at right"))
        fields.number((*table, "shear_force"), "Shear force V", "0")
    with fields.row():
        fields.pair((*table, "compression_y"), (f"{_SIGMA}y at left", f"{_SIGMA}y at right"))
        fields.number((*table, "axial_force"), "Axial force N", "0")
    with fields.row():
        fields.pair((*table, "pressure"), ("Pressure at bottom", "Pressure at top"))
    patches = (*table, "edge_patches")
    for key in fields.entries(patches):
        with fields.row(key):
            fields.choice((*key, "edge"), "Patch on", words(*SIDES), "top")
            for name in ("centre", "length", "force"):
                fields.number((*key, name), name.capitalize())
            fields.remover(key, f"patch load {key[-1]}")

    def add() -> None:
        centre = widest_gap(draft.get(("plate", "a")))
        draft.append(patches, {"edge": "top", "centre": centre, "length": EMPTY, "force": EMPTY})

    with fields.row():
        hint("Compression is positive, and a positive M compresses the top. M and N add to the stresses.")
        fields.button("Add patch load", add)


def _on_member(fields: Fields, table: Key) -> None:
    draft = fields.draft
    with fields.row():
        fields.pair((*table, "moment_y"), ("My at left", "My at right"))
        fields.number((*table, "axial_force"), "Axial force N", "0")
    with fields.row():
        fields.pair((*table, "moment_z"), ("Mz at left", "Mz at right"))
        fields.number((*table, "torque"), "Torque T", "0")
    hint("Compression is positive. A positive My compresses larger z, and a positive Mz larger y.")
    lines, pressures = (*table, "line_loads"), (*table, "wall_pressures")
    for key in fields.entries(lines):
        with fields.entry():
            with fields.row(key):
                fields.pair((*key, "force"), ("Force along y", "Force along z"), ("0", "0"))
                fields.remover(key, f"line load {key[-1]}")
            with fields.row():
                fields.pair((*key, "at"), ("At y", "At z"), ("", ""))
                fields.pair((*key, "x"), ("x from", "x to"), ("all", "all"))
    for key in fields.entries(pressures):
        with fields.row(key):
            fields.wall_choice((*key, "wall"), partial(draft.set, (*key, "wall")))
            fields.pair((*key, "pressure"), ("Pressure at left", "At right"))
            fields.remover(key, f"pressure {key[-1]}")
    if draft.get(lines):
        hint("A line load's force is the whole, which is spread evenly along its line.")
    if draft.get(pressures):
        hint("A pressure acts along its wall's +z, which is to the left of the wall's line.")
    with fields.row():
        fields.button("Add line load", lambda: draft.append(lines, {"at": walls.first_point(draft)}))
        fields.button("Add pressure", lambda: draft.append(pressures, {"wall": walls.names(draft)[0]}))
