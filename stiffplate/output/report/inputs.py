"""The case as rows of the report's tables."""

from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import BaseModel

from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.case.schema import Case
from platemodel.case.structure_tables import Edge, Plate, Stiffener, Wall
from platemodel.case.tables import PLASTIC, Imperfection
from platemodel.case.unit_rules import dimension_of
from platemodel.case.units import FORCE, LENGTH
from platemodel.structure.bounds import SIDES
from stiffplate.drawing.elevation import end_words
from stiffplate.io.shown_units import Units
from stiffplate.io.tables import shown

Rows = list[tuple[str, str]]
# The keys of a load whose entries get a row each.
_LISTED = ("patches", "edge_patches", "wall_pressures", "line_loads")


def described(value: Any, key: str, case: Case) -> str:
    """Return the value at a key of the case in words and numbers, without the keys below it that have their default."""
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_defaults=True)
    if isinstance(value, Mapping):
        return ", ".join(f"{name} {described(item, f'{key}.{name}', case)}" for name, item in value.items())
    units = Units.of(case)
    if isinstance(value, tuple | list):
        entries = [described(item, f"{key}.{place}", case) for place, item in enumerate(value)]
        unit = units.name(dimension_of(key, case)) if units.known else ""
        return f"[{', '.join(entry.removesuffix(f' {unit}') if unit else entry for entry in entries)}] {unit}".rstrip()
    if not isinstance(value, float):
        return shown(value)
    dimension = dimension_of(key, case) if units.known else None
    return units.after(f"{value / units.size(dimension):.8g}", dimension)


def _edge(edge: Edge, case: Case) -> str:
    in_plane = "" if (edge.support, edge.in_plane) == ("symmetry", "free") else f", {edge.in_plane} in the plane"
    turns = "" if edge.turns is None else f", turns = {str(edge.turns).lower()}"
    spring = f", rotational spring {described(edge.rotational_spring, 'edges.all.rotational_spring', case)}"
    return f"{edge.support}{in_plane}{turns}{spring * bool(edge.rotational_spring)}"


def _stiffener(stiffener: Stiffener, case: Case) -> str:
    text = described(stiffener.model_copy(update={"side": "+z"}), "stiffeners.0", case)
    if stiffener.section is None:
        return text
    text += f", on side {stiffener.side}"
    if not (base := stiffener.section.base_width):
        return text
    for name, centre in (("y", stiffener.y), ("x", stiffener.x)):
        if centre is not None:
            return Units.of(case).after(
                f"{text}; welded at {name} = {centre - base / 2:g} and {centre + base / 2:g}", LENGTH
            )
    return f"{text}; welded {Units.of(case).figure(base / 2, LENGTH)} to each side of its line"


def _load(load: Load, case: Case) -> str:
    text, (left, right) = described(load.model_copy(update=dict.fromkeys(_LISTED, ())), "load", case), pair(load.moment)
    if left == right or (length := case.panel.a) is None:
        return text
    return (
        f"{text}; the moment's gradient is a shear force of {Units.of(case).figure(abs(right - left) / length, FORCE)}"
    )


def _imperfection(part: Imperfection, case: Case) -> str:
    shapes = {
        "mode": f"mode {part.mode}",
        "sine": f"sine with waves {list(part.waves)}",
        "grid": str(part.file),
        "twist": f"twist with {part.waves[0]} half-wave{'s' * (part.waves[0] > 1)} in each span",
    }
    shape = shapes.get(part.shape, part.shape)
    if part.amplitude is not None:
        return f"{shape}, amplitude {described(part.amplitude, 'imperfection.0.amplitude', case)}"
    return shape + {"grid": ", as measured", "twist": ", amplitude h/50"}.get(part.shape, "")


def _entries(key: str, entries: Iterable[Any], case: Case) -> Rows:
    return [(f"{key}.{index}", described(each, f"{key}.{index}", case)) for index, each in enumerate(entries)]


def _sheet_rows(key: str, sheet: Plate | Wall, case: Case) -> Rows:
    """Return the rows of a plate or a wall, with its strakes and its holes."""
    own = described(sheet.model_dump(exclude_defaults=True, exclude={"holes", "strakes"}), key, case)
    return [(key, own), *_entries(f"{key}.strakes", sheet.strakes, case), *_entries(f"{key}.holes", sheet.holes, case)]


def _structure_rows(case: Case) -> Rows:
    if (member := case.member) is not None:
        rows = [
            (
                "member",
                described(member.model_dump(include={"length", "diaphragms"}, exclude_defaults=True), "member", case),
            )
        ]
        for index, wall in enumerate(member.walls):
            rows += _sheet_rows(f"member.walls.{index}", wall, case)
        ends = {"left": member.left, "right": member.right}
        return rows + [(f"member.{side}", end_words(end)) for side, end in ends.items()]
    rows = _sheet_rows("plate", case.panel, case)
    rows += [(f"flanges.{side}", described(each, f"flanges.{side}", case)) for side, each in case.flanges if each]
    edges = case.edges if case.panel.mesh else {side: case.edge(side) for side in SIDES}
    return rows + [(f"edges.{name}", _edge(edge, case)) for name, edge in edges.items()]


def input_rows(case: Case, checked: bool) -> Rows:
    """Return each table of the case on a line, and each entry of a list on its own."""
    material, analysis = case.material, case.analysis
    keys = {"E", "nu", "fy"} | ({"hardening", "curve", "fu"} if checked or analysis.type in PLASTIC else set())
    keys |= {"density"} if analysis.type == "frequency" or case.check.min_frequency else set()
    rows = _structure_rows(case)
    rows += [(f"stiffeners.{index}", _stiffener(stiffener, case)) for index, stiffener in enumerate(case.stiffeners)]
    rows += _entries("supports", case.supports, case)
    rows.append(("material", described(material.model_dump(include=keys, exclude_none=True), "material", case)))
    for name, load in (("load", case.load), ("dead_load", case.dead_load)):
        rows.append((name, _load(load, case)))
        rows += [row for kind in _LISTED for row in _entries(f"{name}.{kind}", getattr(load, kind), case)]
    rows += [(f"imperfection.{index}", _imperfection(part, case)) for index, part in enumerate(case.imperfection)]
    if case.residual_stress:
        rows.append(("residual_stress", described(case.residual_stress, "residual_stress", case)))
    settings = {"type": analysis.type} | analysis.model_dump(exclude_defaults=True)
    rows.append(("analysis", described(settings, "analysis", case)))
    if checked:
        factors = case.check.model_dump(include={"gamma_M0", "gamma_M1"})
        rows.append(("check", described(factors | case.check.model_dump(exclude_defaults=True), "check", case)))
    return [(key, text) for key, text in rows if text]
