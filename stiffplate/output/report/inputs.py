"""The case as rows of the report's tables."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from platemodel.case.schema import Case
from platemodel.case.tables import PLASTIC, Edge, Imperfection, Load, Stiffener, pair
from platemodel.problem.plate import Problem
from platemodel.structure.bounds import SIDES
from stiffplate.io.tables import shown


def described(value: Any) -> str:
    """A value of the case in words and numbers, leaving out the keys that have their default."""
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_defaults=True)
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {described(item)}" for key, item in value.items())
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(described, value))}]"
    return f"{value:.8g}" if isinstance(value, float) else shown(value)


def _edge(edge: Edge) -> str:
    in_plane = "" if (edge.support, edge.in_plane) == ("symmetry", "free") else f", {edge.in_plane} in the plane"
    turns = "" if edge.turns is None else f", turns = {str(edge.turns).lower()}"
    spring = f", rotational spring {edge.rotational_spring:g}" if edge.rotational_spring else ""
    return f"{edge.support}{in_plane}{turns}{spring}"


def _stiffener(stiffener: Stiffener) -> str:
    text = described(stiffener.model_copy(update={"side": "+z"}))
    if stiffener.section is None:
        return text
    text += f", on side {stiffener.side}"
    if not (base := stiffener.section.base_width):
        return text
    for name, centre in (("y", stiffener.y), ("x", stiffener.x)):
        if centre is not None:
            return f"{text}; welded at {name} = {centre - base / 2:g} and {centre + base / 2:g}"
    return f"{text}; welded {base / 2:g} to each side of its line"


def _load(load: Load, length: float | None) -> str:
    text, (left, right) = described(load.model_copy(update={"patches": (), "edge_patches": ()})), pair(load.moment)
    if left == right or length is None:
        return text
    return f"{text}; the moment's gradient is a shear force of {described(abs(right - left) / length)}"


def _imperfection(part: Imperfection) -> str:
    shapes = {
        "mode": f"mode {part.mode}",
        "sine": f"sine with waves {described(part.waves)}",
        "grid": str(part.file),
        "twist": f"twist with {part.waves[0]} half-wave{'s' * (part.waves[0] > 1)} in each span",
    }
    shape = shapes.get(part.shape, part.shape)
    if part.amplitude is not None:
        return f"{shape}, amplitude {described(part.amplitude)}"
    return shape + {"grid": ", as measured", "twist": ", amplitude h/50"}.get(part.shape, "")


def input_rows(case: Case, checked: bool) -> list[tuple[str, str]]:
    """Each table of the case on a line, and each entry of a list on its own."""
    material, analysis = case.material, case.analysis
    plastic = analysis.type in PLASTIC
    keys = {"E", "nu", "fy"} | ({"hardening", "curve"} if plastic else set())
    keys |= {"density"} if analysis.type == "frequency" or case.check.min_frequency else set()
    rows = [
        ("plate", described(case.panel.model_dump(exclude_none=True, exclude={"holes", "strakes"}))),
        *((f"plate.strakes.{index}", described(strake)) for index, strake in enumerate(case.panel.strakes)),
        *((f"plate.holes.{index}", described(hole)) for index, hole in enumerate(case.panel.holes)),
        *((f"flanges.{side}", described(flange)) for side, flange in case.flanges if flange is not None),
        ("material", described(material.model_dump(include=keys, exclude_none=True))),
    ]
    edges = case.edges if case.panel.mesh else {side: Problem.rectangle(case).edge(side) for side in SIDES}
    rows += [(f"edges.{name}", _edge(edge)) for name, edge in edges.items()]
    rows += [(f"stiffeners.{index}", _stiffener(stiffener)) for index, stiffener in enumerate(case.stiffeners)]
    for name, load in (("load", case.load), ("dead_load", case.dead_load)):
        rows.append((name, _load(load, case.panel.a)))
        for kind in ("patches", "edge_patches"):
            rows += [(f"{name}.{kind}.{index}", described(patch)) for index, patch in enumerate(getattr(load, kind))]
    rows += [(f"imperfection.{index}", _imperfection(part)) for index, part in enumerate(case.imperfection)]
    if case.residual_stress:
        rows.append(("residual_stress", described(case.residual_stress)))
    rows.append(("analysis", described({"type": analysis.type} | analysis.model_dump(exclude_defaults=True))))
    if checked:
        factors = case.check.model_dump(include={"gamma_M0", "gamma_M1"})
        rows.append(("check", described(factors | case.check.model_dump(exclude_defaults=True))))
    return [(key, text) for key, text in rows if text]
