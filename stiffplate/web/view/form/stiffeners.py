"""The fields of the stiffeners, on a plate or on a member's walls."""

from functools import partial

from stiffplate.web import stiffeners
from stiffplate.web.view.fields import Fields, hint, words

_GAMMA, _THETA, _DELTA = "\N{GREEK SMALL LETTER GAMMA}", "\N{GREEK SMALL LETTER THETA}", "\N{GREEK SMALL LETTER DELTA}"
_LABELS = {
    "h": "Height h",
    "t": "t",
    "base_width": "Base",
    "flange_width": "Flange",
    "flange_thickness": "Flange t",
    "gamma": f"{_GAMMA} = EI / bD",
    "theta": f"{_THETA} = GJ / bD",
    "delta": f"{_DELTA} = A / bt",
    "inertia": "Inertia I",
    "torsion_constant": "Torsion J",
    "area": "Area A",
}
_KINDS = words(*stiffeners.KINDS) | {"relative": f"{_GAMMA}, {_THETA}, {_DELTA}", "absolute": "I, J, A"}


def stiffener_list(fields: Fields) -> None:
    draft, count = fields.draft, len(fields.entries(("stiffeners",)))
    for index in range(count):
        with fields.entry():
            _stiffener(fields, index)
    with fields.row():
        fields.button("Add stiffener", lambda: stiffeners.add(draft))
        if count:
            fields.button("Space evenly", lambda: stiffeners.space_evenly(draft))
    if count and draft.is_member:
        hint("y runs along the wall's line from its first point, and the face +z is to the left of that line.")


def _stiffener(fields: Fields, index: int) -> None:
    key, draft = ("stiffeners", index), fields.draft
    given = draft.get(key)
    axis, kind = stiffeners.axis_of(given), stiffeners.kind_of(given)
    with fields.row(key):
        directions = {"y": "along x", "x": "along y"} | ({} if axis else {None: "as in the file"})
        fields.switch((*key, "runs"), f"No. {index}", directions, axis, partial(stiffeners.change_axis, draft, index))
        if draft.is_member:
            fields.wall_choice((*key, "wall"), partial(stiffeners.change_wall, draft, index))
        if axis:
            fields.number((*key, axis), f"At {axis}")
        if "section" in given:
            fields.choice((*key, "side"), "Face", words("+z", "-z", "both"), "+z")
        fields.remover(key, f"stiffener {index}")
    with fields.row((*key, "section")):
        fields.switch(
            (*key, "section", "shape"), "Section", _KINDS, kind, partial(stiffeners.change_kind, draft, index)
        )
        for name in stiffeners.KINDS[kind]:
            if "section" in given:
                label = "Diameter" if (kind, name) == ("tube", "h") else _LABELS[name]
                fields.number((*key, "section", name), label, "t" if name == "flange_thickness" else None)
            else:
                fields.number((*key, name), _LABELS[name], "0")
        fields.number((*key, "fy"), "fy", "same")
    if kind == "relative":
        hint("These are relative to the plate, so the stiffener changes with its t and b.")
