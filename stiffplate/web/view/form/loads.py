"""The fields of the loads on a plate or on a member, and of the load cases."""

from functools import partial

from nicegui import ui

from platemodel.errors import CaseError
from platemodel.structure.bounds import SIDES
from stiffplate.web import load_cases, walls
from stiffplate.web.draft import Key, widest_gap
from stiffplate.web.entry import EMPTY, typed
from stiffplate.web.view.fields import Fields, hint, words

_SIGMA, _TAU = "\N{GREEK SMALL LETTER SIGMA}", "\N{GREEK SMALL LETTER TAU}"


def live_load(fields: Fields) -> None:
    """Add the fields of the single load or of one load case, and the ways to get more load cases."""
    draft, table, every = fields.draft, fields.draft.load_key, fields.entries(("load_cases",))
    if every:
        fields.shown.update(key for key in every if key != table)
        with fields.row(table):
            names = {number: typed(draft.get((*key, "name"))) for number, key in enumerate(every)}
            label = f"Load case {int(table[-1]) + 1} of {len(every)}"
            choice = fields.switch(("load_case",), label, names, table[-1], partial(setattr, draft, "load_case"))
            fields.text((*table, "name"), "Its name", lambda name: choice.set_options(names | {table[-1]: name}))
            fields.remover(table, "this load case", action=lambda: load_cases.remove(draft))
    load(fields, table)
    with fields.row():
        fields.button("Add load case", lambda: load_cases.add(draft))
        ui.button("Paste load cases", on_click=lambda: _ask_for_table(fields)).props("flat dense no-caps")


def _ask_for_table(fields: Fields) -> None:
    def read() -> None:
        try:
            fields.restructure(lambda: load_cases.read_table(fields.draft, (pasted.value or "").encode()))
        except CaseError as error:
            complaint.text = str(error)

    example = "name\taxial_force [kN]\tmoment{} [kNm]\nULS 1\t500\t1200".format("_y" * fields.draft.is_member)
    with ui.dialog(value=True).props("transition-duration=0") as dialogue, ui.card().classes("paste"):
        ui.label("Copy the cells from a spreadsheet, with their headings. They take the place of the present loads.")
        hint("The headings are name and the keys of [load], each with its unit. Open also takes a CSV or xlsx file.")
        pasted = ui.textarea("Load cases", placeholder=example).props("outlined stack-label autofocus rows=9")
        complaint = ui.label().classes("field-error").props("role=alert")
        with ui.element().classes("controls"):
            ui.button("Use these load cases", on_click=read).props("unelevated dense no-caps")
            ui.button("Close", on_click=dialogue.close).props("flat dense no-caps")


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
        hint("A line load's force is the whole, which is spread evenly along its line. Its height counts.")
    if draft.get(pressures):
        hint("A pressure acts along its wall's +z, which is to the left of the wall's line.")
    with fields.row():
        fields.button("Add line load", lambda: draft.append(lines, {"at": walls.top_point(draft)}))
        fields.button("Add pressure", lambda: draft.append(pressures, {"wall": walls.names(draft)[0]}))
