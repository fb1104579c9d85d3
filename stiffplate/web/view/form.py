"""Which keys of a case the form has, and how they are labelled."""

import json
from copy import deepcopy
from typing import Any, get_args

from nicegui import ui

from platemodel.case.tables import AnalysisType
from platemodel.structure.bounds import SIDES
from stiffplate.web import stiffeners
from stiffplate.web.draft import Draft, Key, dotted
from stiffplate.web.view.fields import Fields

_SIGMA, _TAU, _GAMMA = "\N{GREEK SMALL LETTER SIGMA}", "\N{GREEK SMALL LETTER TAU}", "\N{GREEK SMALL LETTER GAMMA}"
_LABELS = {
    "h": "Height h",
    "t": "t",
    "base_width": "Base",
    "flange_width": "Flange",
    "flange_thickness": "Flange t",
    "gamma": f"{_GAMMA} = EI / bD",
    "theta": "\N{GREEK SMALL LETTER THETA} = GJ / bD",
    "delta": "\N{GREEK SMALL LETTER DELTA} = A / bt",
    "inertia": "Inertia I",
    "torsion_constant": "Torsion J",
    "area": "Area A",
}
_KINDS = {kind: kind for kind in stiffeners.KINDS} | {
    "relative": f"{_GAMMA}, \N{GREEK SMALL LETTER THETA}, \N{GREEK SMALL LETTER DELTA}",
    "absolute": "I, J, A",
}
_LOAD_HINTS = {
    "load": "Compression is positive; a positive M compresses the top. In N and mm, 1 kN is 1e3 and 1 kNm is 1e6.",
    "dead_load": "It stays as it is while the load factor grows.",
}
_IN_PLANE = {
    ("free", None): "free",
    ("straight", None): "straight",
    ("straight", True): "straight, turns",
    ("straight", False): "straight, cannot turn",
    ("held", None): "held",
    ("fixed", None): "fixed",
}
_IMPERFECTIONS: dict[str | None, dict[str, Any] | None] = {
    None: None,
    "standard": {"shape": "standard"},
    "mode": {"shape": "mode", "amplitude": "b/200"},
    "sine": {"shape": "sine", "waves": [1, 1], "amplitude": "b/200"},
}


def first_opened(draft: Draft) -> dict[str, bool]:
    """The groups that are unfolded when a case is opened, by title.

    No value that acts on an answer starts out of sight. The edges stay folded, since the drawing's caption has them.
    """
    used = {
        "Flanges": any(draft.get(("flanges",), {}).values()),
        "Dead load": any(draft.get(("dead_load",), {}).values()),
        "Analysis": any(draft.get(("analysis", name)) for name in ("model", "modes", "tolerance", "type")),
        "Imperfection": bool(draft.get(("imperfection",))),
        "Eurocode": bool(draft.get(("check",))),
    }
    return dict.fromkeys(("Plate", "Loads", "Stiffeners", "Also in this case"), True) | used


def build_form(fields: Fields, opened: dict[str, bool]) -> None:
    """All fields, in groups that are unfolded if `opened` says so of their title."""
    meshed = fields.draft.get(("plate", "mesh")) is not None
    with fields.row():
        fields.text(("title",), "Title")
    others = ui.element()
    with fields.group("Plate", opened, ("plate",), ("material",)):
        _plate(fields, meshed)
    with fields.group("Loads", opened, ("load",)):
        _load(fields, "load")
    with fields.group("Stiffeners", opened, ("stiffeners",)):
        _stiffeners(fields)
    if not meshed:
        with fields.group("Flanges", opened, ("flanges",)):
            _flanges(fields)
        with fields.group("Edges", opened, ("edges",)):
            _edges(fields)
    with fields.group("Dead load", opened, ("dead_load",)):
        _load(fields, "dead_load")
    with fields.group("Analysis", opened, ("analysis",)):
        _analysis(fields)
    with fields.group("Imperfection", opened, ("imperfection",)):
        _imperfection(fields)
    with fields.group("Eurocode", opened, ("check",)):
        _check(fields)
    with others:
        _other_keys(fields, opened)


def _hint(text: str) -> None:
    ui.label(text).classes("hint")


def _words(*words: str) -> dict[str, str]:
    return {word: word for word in words}


def _entries(fields: Fields, key: Key) -> list[Key]:
    return [(*key, index) for index in range(len(fields.draft.get(key, [])))]


def _half(fields: Fields, name: str) -> float | None:
    length = fields.draft.get(("plate", name))
    return length / 2 if isinstance(length, float) else None


def _plate(fields: Fields, meshed: bool) -> None:
    with fields.row():
        if not meshed:
            fields.number(("plate", "a"), "Length a")
            fields.number(("plate", "b"), "Width b")
        fields.number(("plate", "t"), "Thickness t")
    with fields.row():
        fields.number(("material", "fy"), "Yield stress fy")
        fields.number(("material", "E"), "Modulus E", "210000")
        fields.number(("material", "nu"), "Poisson's ratio", "0.3")
    strakes = ("plate", "strakes")
    for key in _entries(fields, strakes):
        with fields.row(key):
            fields.number((*key, "t"), "Strake t")
            fields.pair((*key, "y"), ("y from", "y to"), ("", ""))
            fields.pair((*key, "x"), ("x from", "x to"), ("", ""))
            fields.remover(key, f"strake {key[-1]}")
    with fields.row():
        _hint("In N and mm, or other consistent units.")
        fields.button("Add strake", lambda: _add_strake(fields))


def _add_strake(fields: Fields) -> None:
    fields.draft.append(("plate", "strakes"), {"t": fields.draft.get(("plate", "t")), "y": [0.0, _half(fields, "b")]})


def _load(fields: Fields, table: str) -> None:
    with fields.row():
        fields.pair((table, "compression_x"), (f"{_SIGMA}x at bottom", f"{_SIGMA}x at top"))
        fields.number((table, "shear"), f"Shear {_TAU}", "0")
    with fields.row():
        fields.pair((table, "compression_y"), (f"{_SIGMA}y at left", f"{_SIGMA}y at right"))
        fields.pair((table, "pressure"), ("Pressure", "at top"))
    with fields.row():
        fields.pair((table, "moment"), ("Moment M at left", "M at right"))
        fields.number((table, "axial_force"), "Axial force N", "0")
    patches = (table, "edge_patches")
    for key in _entries(fields, patches):
        with fields.row(key):
            fields.choice((*key, "edge"), "Patch on", _words(*SIDES), "top")
            for name in ("centre", "length", "force"):
                fields.number((*key, name), name.capitalize())
            fields.remover(key, f"patch load {key[-1]}")
    with fields.row():
        _hint(_LOAD_HINTS[table])
        new = {"edge": "top", "length": None, "force": None}
        fields.button("Add patch load", lambda: fields.draft.append(patches, new | {"centre": _half(fields, "a")}))


def _stiffeners(fields: Fields) -> None:
    keys = _entries(fields, ("stiffeners",))
    for index in range(len(keys)):
        with ui.element().classes("entry"):
            _stiffener(fields, index)
    with fields.row():
        fields.button("Add stiffener", lambda: stiffeners.add(fields.draft))
        if keys:
            fields.button("Space evenly", lambda: stiffeners.space_evenly(fields.draft))


def _stiffener(fields: Fields, index: int) -> None:
    key, draft = ("stiffeners", index), fields.draft
    given = draft.get(key)
    axis, kind = stiffeners.axis_of(given), stiffeners.kind_of(given)
    with fields.row(key):
        directions = {"y": "along x", "x": "along y"} | ({} if axis else {None: "as in the file"})
        fields.switch(
            (*key, "runs"), f"No. {index}", directions, axis, lambda new: stiffeners.change_axis(draft, index, new)
        )
        if axis:
            fields.number((*key, axis), f"At {axis}")
        shape = (*key, "section", "shape")
        fields.switch(shape, "Section", _KINDS, kind, lambda new: stiffeners.change_kind(draft, index, new))
        if "section" in given:
            fields.choice((*key, "side"), "Face", _words("+z", "-z", "both"), "+z")
        fields.remover(key, f"stiffener {index}")
    with fields.row():
        for name in stiffeners.KINDS[kind]:
            if "section" in given:
                label = "Diameter" if (kind, name) == ("tube", "h") else _LABELS[name]
                fields.number((*key, "section", name), label, "t" if name == "flange_thickness" else "")
            else:
                fields.number((*key, name), _LABELS[name], "0")
        fields.number((*key, "fy"), "fy", "plate's")


def _flanges(fields: Fields) -> None:
    for side in ("top", "bottom"):
        _flange(fields, side)
    _hint("Flanges make the plate a girder's web. b is the distance between their centres.")


def _flange(fields: Fields, side: str) -> None:
    key = ("flanges", side)
    with fields.row(key):
        if fields.draft.get(key) is None:
            fields.button(f"Add {side} flange", lambda: fields.draft.set(key, {"width": 400.0, "t": 20.0}))
        else:
            fields.number((*key, "width"), f"{side.capitalize()} width")
            fields.number((*key, "t"), "Thickness")
            fields.number((*key, "fy"), "fy", "plate's")
            fields.remover(key, f"{side} flange")


def _edges(fields: Fields) -> None:
    for side in SIDES:
        _edge(fields, side)
    fields.shown.add(("edges", "all"))
    _hint("A spring is a moment per length per radian. The hold in the plane matters most for collapse.")


def _edge(fields: Fields, side: str) -> None:
    key, draft = ("edges", side), fields.draft

    def hold(choice: tuple[str, bool | None]) -> None:
        draft.set((*key, "in_plane"), choice[0])
        draft.set((*key, "turns"), choice[1])

    held = draft.get((*key, "in_plane"), "free")
    turns = draft.get((*key, "turns")) if held == "straight" else None
    with fields.row(key):
        default = "free" if draft.get(("flanges", side)) else "simple"
        fields.choice((*key, "support"), side.capitalize(), _words("simple", "clamped", "free", "symmetry"), default)
        fields.switch((*key, "in_plane"), "In the plane", _IN_PLANE, (held, turns), hold)
        fields.number((*key, "rotational_spring"), "Spring", "0")
    if held == "straight":
        fields.shown.add((*key, "turns"))


def _analysis(fields: Fields) -> None:
    with fields.row():
        fields.choice(("analysis", "model"), "Model", _words("auto", "beam", "shell"), "auto")
        fields.number(("analysis", "modes"), "Modes", "1")
        fields.number(("analysis", "tolerance"), "Tolerance", "auto")
        fields.choice(("analysis", "type"), "Type", _words(*get_args(AnalysisType)), "LBA")
    _hint("The type is for the Eurocode check and the saved file. Buckling is always an LBA, and collapse a GMNIA.")


def _imperfection(fields: Fields) -> None:
    key, draft = ("imperfection",), fields.draft
    given = draft.get(key) or None
    shape = given.get("shape", "mode") if isinstance(given, dict) else given and "several"
    if shape not in _IMPERFECTIONS:
        _hint("The case's own imperfections are listed at the top of the form.")
        return
    with fields.row():
        names = {None: "none", "standard": "standard", "mode": "buckling mode", "sine": "sine"}
        fields.switch((*key, "shape"), "Shape", names, shape, lambda new: draft.set(key, deepcopy(_IMPERFECTIONS[new])))
        if shape in ("mode", "sine"):
            fields.number((*key, "amplitude"), "Amplitude")
        if shape == "mode":
            fields.number((*key, "mode"), "Mode", "1")
        if shape == "sine":
            fields.pair((*key, "waves"), ("Waves x", "Waves y"), ("1", "1"))
    _hint("With none, collapse takes the standard ones: the worst of the code's combinations. One shape is quicker.")


def _check(fields: Fields) -> None:
    with fields.row():
        fields.number(("check", "gamma_M0"), f"{_GAMMA}M0", "1.0")
        fields.number(("check", "gamma_M1"), f"{_GAMMA}M1", "1.1")
        fields.choice(("check", "end_post"), "End post", {None: "not given", **_words("non-rigid", "rigid")}, None)
    _hint("The loads and the dead load together are the design actions.")


def _other_keys(fields: Fields, opened: dict[str, bool]) -> None:
    """They act on the answer, so they must be in sight."""
    if not (keys := fields.draft.other_keys(fields.shown)):
        return
    with fields.group("Also in this case", opened):
        _hint("The form has no fields for these keys. They stay part of the case, and are saved with it.")
        for key in keys:
            with fields.row(key):
                text = f"{dotted(key)} = {json.dumps(fields.draft.get(key), ensure_ascii=False)}"
                ui.label(text if len(text) < 200 else f"{text[:200]} ...").classes("other-key")
                fields.remover(key, dotted(key))
