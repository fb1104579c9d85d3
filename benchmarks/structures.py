"""Seeded random structures, from panels to slender beams, boxes, channels and cantilevers. All are small."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

import stiffplate

Tables = dict[str, Any]


def _between(random: Generator, low: float, high: float) -> float:
    return float(f"{random.uniform(low, high):.3g}")


def _pick(random: Generator, *choices: Any) -> Any:
    return choices[random.integers(len(choices))]


def _plate_load(random: Generator) -> Tables:
    bending = {"compression_x": [100, _between(random, -100, 100)]}
    return _pick(random, {"compression_x": 100}, bending, {"shear": 100}, bending | {"shear": 40})


def _section(random: Generator, b: float, t: float) -> Tables:
    h, web = _between(random, 0.06 * b, 0.12 * b), _between(random, 0.7 * t, t)
    flanged = {"h": h, "t": web, "flange_width": _between(random, 0.5 * h, 0.9 * h)}
    trough = {"shape": "trapezoid", "h": h, "t": round(0.7 * web, 1), "flange_width": b / 10, "base_width": b / 5}
    return _pick(
        random, {"shape": "flat", "h": h, "t": web}, {"shape": "tee"} | flanged, {"shape": "angle"} | flanged, trough
    )


def plate(random: Generator) -> Tables:
    """A plain plate with any supports, and sometimes a hole."""
    a, sides = _between(random, 800, 2000), ("left", "right", "bottom")
    edges = {side: _pick(random, "simple", "simple", "clamped") for side in sides}
    edges["top"] = _pick(random, "simple", "clamped", "free")
    holes = _pick(random, [], [], [{"centre": [a / 2, 500], "diameter": _between(random, 150, 400)}])
    sizes = {"a": a, "b": 1000, "t": _between(random, 7, 14), "holes": holes}
    return {"plate": sizes, "edges": edges, "load": _plate_load(random)}


def panel(random: Generator) -> Tables:
    """A plate with one or two stiffeners along it, and sometimes one across."""
    a, t, count = _between(random, 1000, 2200), _between(random, 7, 11), _pick(random, 1, 2)
    section, side = _section(random, 1200, t), _pick(random, "+z", "-z")
    stiffeners = [{"y": 1200 * (k + 1) / (count + 1), "section": section, "side": side} for k in range(count)]
    stiffeners += _pick(random, [], [], [], [{"x": a / 2, "section": {"shape": "flat", "h": 80, "t": 10}}])
    return {"plate": {"a": a, "b": 1200, "t": t}, "stiffeners": stiffeners, "load": _plate_load(random)}


def girder(random: Generator) -> Tables:
    """A web between flanges, in bending and shear or under a wheel."""
    a = _between(random, 900, 2000)
    flanges = {side: {"width": _between(random, 180, 300), "t": _between(random, 10, 18)} for side in ("top", "bottom")}
    wheel = {"edge_patches": [{"edge": "top", "centre": a / 2, "length": 250, "force": 4e5}]}
    load = _pick(random, {"moment": 8e8}, {"moment": [0, 8e8]}, {"shear": 100}, wheel)
    sizes = {"a": a, "b": 800, "t": _between(random, 5, 8)}
    return {"plate": sizes, "flanges": flanges, "edges": {"top": _pick(random, "simple", "free")}, "load": load}


def _i_section(random: Generator) -> tuple[float, list[Tables]]:
    h, flange = _between(random, 300, 500), _between(random, 10, 16)
    walls = [{"name": "web", "points": [[0, 0], [0, h]], "t": _between(random, 7, 10)}]
    for name, z in (("bottom", 0), ("top", h)):
        half = _between(random, 60, 100)
        walls.append({"name": name, "points": [[-half, z], [half, z]], "t": flange})
    return h, walls


def beam(random: Generator) -> Tables:
    """A slender I-beam with unequal flanges, sometimes braced."""
    (h, walls), length = _i_section(random), _between(random, 4000, 8000)
    spread = {"line_loads": [{"at": [0, _pick(random, 0, h)], "force": [0, -1e5]}]}
    load = _pick(
        random, {"moment_y": 1e8}, {"moment_y": [_between(random, -1e8, 1e8), 1e8]}, spread, {"axial_force": 5e5}
    )
    supports = _pick(random, [], [], [{"x": 0.4 * length, "at": [0, h], "hold": ["y"]}])
    return {"member": {"length": length, "walls": walls}, "supports": supports, "load": load}


def box(random: Generator) -> Tables:
    """A box with upright or sloping webs, sometimes with a diaphragm."""
    top, h, length = _between(random, 200, 300), _between(random, 300, 500), _between(random, 800, 1500)
    bottom, t = top * _pick(random, 1, 0.7), _between(random, 5, 8)
    walls = [
        {"name": "trough", "points": [[-top, h], [-bottom, 0], [bottom, 0], [top, h]], "t": t},
        {"name": "deck", "points": [[top, h], [-top, h]], "t": _between(random, t, 1.4 * t)},
    ]
    loads = {"axial_force": 2e6}, {"moment_y": 4e8}, {"moment_y": [0, 4e8], "axial_force": 5e5}, {"torque": 3e8}
    member = {"length": length, "walls": walls, "diaphragms": _pick(random, [], [], [0.4 * length])}
    return {"member": member, "load": _pick(random, *loads)}


def channel(random: Generator) -> Tables:
    """A cold-formed channel or zed with lips, or a plain channel."""
    h, b, lip = _between(random, 120, 200), _between(random, 50, 75), _between(random, 12, 20)
    hand = _pick(random, 1, 1, -1)
    points = [[hand * b, lip], [hand * b, 0], [0, 0], [0, h], [b, h], [b, h - lip]]
    wall = {"name": "section", "points": _pick(random, points, points, points[1:-1]), "t": _between(random, 2, 3.5)}
    ends = _pick(random, {}, {}, {"left": "clamped", "right": "clamped"})
    load = _pick(random, {"axial_force": 1e5}, {"moment_y": 1e7}, {"axial_force": 5e4, "moment_z": 5e5})
    return {"member": {"length": _between(random, 500, 1500), "walls": [wall]} | ends, "load": load}


def cantilever(random: Generator) -> Tables:
    """An I-section or a tee that is clamped at the left."""
    (h, walls), length = _i_section(random), _between(random, 2000, 4000)
    at_the_tip = {"line_loads": [{"at": [0, h], "force": [0, -5e4], "x": [length - 200, length]}]}
    load = _pick(random, {"axial_force": 3e5}, {"line_loads": [{"at": [0, h], "force": [0, -1e5]}]}, at_the_tip)
    member = {"length": length, "walls": _pick(random, walls, walls, walls[::2]), "left": "clamped", "right": "free"}
    return {"member": member, "load": load}


KINDS: tuple[Callable[[Generator], Tables], ...] = (panel, beam, box, channel, cantilever, girder, plate)


def structure(seed: int, collapse: bool = False) -> stiffplate.Case:
    """Return the case of a seed, for linear buckling or for collapse with its first mode as the imperfection."""
    kind = KINDS[seed % len(KINDS)]
    tables = kind(np.random.default_rng(seed)) | {"title": kind.__name__}
    if collapse:
        amplitude = tables["member"]["length"] / 1000 if kind in (beam, cantilever) else 1 if kind is channel else 3
        tables |= {"material": {"fy": 355, "hardening": 2100}, "analysis": {"type": "GMNIA"}}
        tables["imperfection"] = {"shape": "mode", "amplitude": amplitude}
    return stiffplate.Case(**tables)
