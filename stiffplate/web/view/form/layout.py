"""The groups of the form, and the fields that plates and members share."""

import json
from copy import deepcopy
from typing import Any, get_args

from nicegui import ui

from platemodel.case.tables import AnalysisType
from stiffplate.web.draft import Draft, dotted
from stiffplate.web.entry import EMPTY, typed
from stiffplate.web.view.fields import Fields, hint, words
from stiffplate.web.view.form import loads, member, plate
from stiffplate.web.view.form.stiffeners import stiffener_list

_GAMMA = "\N{GREEK SMALL LETTER GAMMA}"
_IMPERFECTIONS: dict[str | None, dict[str, Any] | None] = {
    None: None,
    "standard": {"shape": "standard"},
    "mode": {"shape": "mode", "amplitude": "b/200"},
    "sine": {"shape": "sine", "waves": [1, 1], "amplitude": "b/200"},
}


def first_opened(draft: Draft) -> dict[str, bool]:
    """Return whether each group is unfolded when a case is opened, by its title.

    No value that acts on an answer starts out of sight. The edges stay folded, since the drawing's caption has them.
    """
    used = {
        "Flanges": any(draft.get(("flanges",), {}).values()),
        "Frames": bool(draft.get(("supports",))),
        "Dead load": any(draft.get(("dead_load",), {}).values()),
        "Analysis": any(draft.get(("analysis", name)) for name in ("model", "modes", "tolerance", "type")),
        "Imperfection": bool(draft.get(("imperfection",))),
        "Eurocode": bool(draft.get(("check",))),
    }
    always = ("Plate", "Member", "Walls", "Loads", "Stiffeners", "Supports", "Also in this case")
    return dict.fromkeys(always, True) | used


def build_form(fields: Fields, opened: dict[str, bool]) -> None:
    """Add all fields, in groups that are unfolded if `opened` says so of their title."""
    draft = fields.draft
    meshed = draft.get(("plate", "mesh")) is not None
    with fields.row():
        fields.text(("title",), "Title")
    if not draft.has_units:
        ui.label("This case is not in N and mm. Type all values in its own consistent units.").classes("notice warning")
    others = ui.element()
    if draft.is_member:
        with fields.group("Member", opened, ("member",), ("material",)):
            member.length(fields)
            _material(fields)
        with fields.group("Walls", opened, ("member", "walls")):
            member.wall_table(fields)
    else:
        with fields.group("Plate", opened, ("plate",), ("material",)):
            plate.sizes(fields, meshed)
            _material(fields)
            plate.strakes(fields)
    with fields.group("Loads", opened, ("load",), ("load_cases",)):
        loads.live_load(fields)
    with fields.group("Stiffeners", opened, ("stiffeners",)):
        stiffener_list(fields)
    if draft.is_member:
        with fields.group("Supports", opened):
            member.supports(fields)
    elif not meshed:
        with fields.group("Flanges", opened, ("flanges",)):
            plate.flanges(fields)
        with fields.group("Edges", opened, ("edges",)):
            plate.edges(fields)
        with fields.group("Frames", opened, ("supports",)):
            plate.frames(fields)
    with fields.group("Dead load", opened, ("dead_load",)):
        hint("It stays as it is while the load factor grows.")
        loads.load(fields, ("dead_load",))
    with fields.group("Analysis", opened, ("analysis",)):
        _analysis(fields)
    with fields.group("Imperfection", opened, ("imperfection",)):
        _imperfection(fields)
    with fields.group("Eurocode", opened, ("check",)):
        _check(fields)
    with others:
        _other_keys(fields, opened)


def _material(fields: Fields) -> None:
    with fields.row():
        fields.number(("material", "fy"), "Yield fy", "none")
        fields.number(("material", "fu"), "Strength fu", "none")
        fields.number(("material", "E"), "Modulus E", "210000")
        fields.number(("material", "nu"), "Poisson", "0.3")


def _analysis(fields: Fields) -> None:
    with fields.row():
        if not fields.draft.is_member:
            fields.choice(("analysis", "model"), "Model", words("auto", "beam", "shell"), "auto")
        fields.number(("analysis", "modes"), "Modes", "1")
        fields.number(("analysis", "tolerance"), "Tolerance", "auto")
        fields.choice(("analysis", "type"), "Type", words(*get_args(AnalysisType)), "LBA")
    hint("The type is for the check, the deck and the saved file. Buckling is always an LBA, and collapse a GMNIA.")


def _imperfection(fields: Fields) -> None:
    key, draft = ("imperfection",), fields.draft
    given = draft.get(key) or None
    shape = given.get("shape", "mode") if isinstance(given, dict) else given and "several"
    if shape not in _IMPERFECTIONS:
        hint("The case's own imperfections are listed at the top of the form.")
        return

    def choose(new: str | None) -> None:
        draft.set(key, deepcopy(_IMPERFECTIONS[new]))
        if new == "mode" and draft.is_member:  # No one size suits both a wall's buckle and the member's bow.
            draft.set((*key, "amplitude"), EMPTY)

    with fields.row():
        names = {None: "none given", "standard": "standard", "mode": "buckling mode"}
        fields.switch((*key, "shape"), "Shape", names | ({} if draft.is_member else words("sine")), shape, choose)
        if shape in ("mode", "sine"):
            fields.formula((*key, "amplitude"), "Amplitude")
        if shape == "mode":
            fields.number((*key, "mode"), "Mode", "1")
        if shape == "sine":
            fields.pair((*key, "waves"), ("Waves x", "Waves y"), ("1", "1"))
    hint("With none given, collapse, GNIA and GMNIA take the worst of the code's combinations. One shape is quicker.")


def _check(fields: Fields) -> None:
    with fields.row():
        fields.number(("check", "gamma_M0"), f"{_GAMMA}M0", "1.0")
        fields.number(("check", "gamma_M1"), f"{_GAMMA}M1", "1.1")
        fields.choice(("check", "end_post"), "End post", {None: "not given", **words("non-rigid", "rigid")}, None)
    hint("The loads and the dead load together are the design actions.")


def _other_keys(fields: Fields, opened: dict[str, bool]) -> None:
    """List the keys that have no field. They act on the answer, so they must be in sight."""
    if not (keys := fields.draft.other_keys(fields.shown)):
        return
    with fields.group("Also in this case", opened):
        units = " Their numbers are in N and mm." if fields.draft.has_units else ""
        hint(f"The form has no fields for these keys. They stay part of the case, and are saved with it.{units}")
        for key in keys:
            with fields.row(key):
                text = f"{dotted(key)} = {json.dumps(fields.draft.get(key), ensure_ascii=False, default=typed)}"
                ui.label(text if len(text) < 200 else f"{text[:200]} ...").classes("other-key")
                fields.remover(key, dotted(key))
