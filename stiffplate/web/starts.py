"""Cases to start from, in N and mm, with the supports that suit each structure."""

from typing import Any

from platemodel.case.schema import Case
from platemodel.case.structure_tables import Material
from platemodel.sections.shapes import box_walls, channel_walls, i_walls, zed_walls
from stiffplate.web.draft import Draft

_TURNING_ENDS = {side: {"in_plane": "straight", "turns": True} for side in ("left", "right")}
_PARALLEL_ENDS = {side: {"in_plane": "straight", "turns": False} for side in ("left", "right")}
_TROUGH = {"shape": "trapezoid", "h": 250, "t": 6, "flange_width": 150, "base_width": 300}

STARTS: dict[str, dict[str, Any]] = {
    "Web": {
        "title": "Web in bending and shear",
        "plate": {"a": 3000, "b": 2000, "t": 16},
        "edges": _TURNING_ENDS,
        "load": {"compression_x": [-150, 150], "shear": 40},
    },
    "Flange": {
        "title": "Box girder flange with two flats",
        "plate": {"a": 3000, "b": 1800, "t": 16},
        "edges": _PARALLEL_ENDS,
        "stiffeners": [{"y": y, "section": {"shape": "flat", "h": 160, "t": 16}} for y in (600, 1200)],
        "load": {"compression_x": 200},
    },
    "Deck": {
        "title": "Deck panel with two troughs",
        "plate": {"a": 2400, "b": 1200, "t": 12},
        "edges": _PARALLEL_ENDS | {side: {"in_plane": "straight"} for side in ("bottom", "top")},
        "stiffeners": [{"y": y, "section": _TROUGH, "side": "-z"} for y in (300, 900)],
        "load": {"compression_x": 200},
        "analysis": {"tolerance": 0.005},
    },
    "Girder": {
        "title": "End panel of a plate girder",
        "plate": {"a": 2000, "b": 1500, "t": 12},
        "flanges": {"top": {"width": 400, "t": 20}, "bottom": {"width": 400, "t": 25}},
        "edges": _TURNING_ENDS | {"top": "simple", "bottom": "simple"},
        "load": {"moment": [0, 2e9]},
    },
    "Box": {
        "title": "Box girder in bending",
        "member": {"length": 3000, "walls": box_walls(800, 1000, 10, top_t=16, bottom_t=16)},
        "load": {"moment_y": 2.5e9},
    },
    "I-beam": {
        "title": "Welded I-beam on forks",
        "member": {"length": 8000, "walls": i_walls(300, 800, 10, 20)},
        "load": {"moment_y": 5e8},
    },
    "Channel": {
        "title": "Lipped channel in bending",
        "member": {"length": 2000, "walls": channel_walls(70, 200, 2, lip=20)},
        "load": {"moment_y": 8e6},
    },
    "Zed": {
        "title": "Lipped zed in compression",
        "member": {"length": 2000, "walls": zed_walls(70, 200, 2, lip=20)},
        "load": {"axial_force": 5e4},
    },
}


def start(name: str) -> Draft:
    return Draft.of(Case(units="N-mm", material=Material(fy=355), **STARTS[name]), name.lower())
