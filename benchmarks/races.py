"""The jobs on which stiffplate races another program, and the settings that a search may choose from."""

import json
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from contenders import Setting

RECORD = Path(__file__).with_name("recorded.json")
"""For each race and program, the converged value with its setting and the cheapest setting. search.py writes it."""


@dataclass(frozen=True)
class Entrant:
    program: str
    ladders: list[list[Setting]]
    """In each ladder only the mesh or the series changes, from coarse to fine."""
    converged: list[Setting]
    """Two fine settings. The second gives the converged value, and the first shows how far it can be trusted."""


@dataclass(frozen=True)
class Race:
    title: str
    case: str
    accuracy: float
    ours: Entrant
    peer: Entrant
    cautious: Setting | None = None
    """A setting that a user of the peer would choose without knowing the answer, where the cheapest is far from it."""


def _ladders(key: str, rungs: list[Any], **choices: list[Any]) -> list[list[Setting]]:
    others = [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]
    return [[{key: rung} | other for rung in rungs] for other in others]


def _sizes(span: float, counts: list[int]) -> list[int]:
    return [-int(-span // count) for count in counts]


def _series(first: int, **choices: list[Any]) -> list[list[Setting]]:
    """Series with up to three more terms along the plate than across it."""
    terms = [[[n + more, n] for n in range(first, first + 8)] for more in (2, 1, 3, 0)]
    return [ladder for rungs in terms for ladder in _ladders("terms", rungs, **choices)]


_ELEMENTS = ["argyris", "dkt"]
_SQUARE = _sizes(1000, [2, 3, 4, 5, 6, 8, 10, 12])
_PANEL = _sizes(500, [1, 2, 3, 4, 5])
_WEB = _sizes(1000, [2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 24])
_LAYERED = {"layers": 2, "increments": 20}
_CALCULIX_PANEL = Entrant(
    "CalculiX",
    _ladders("size", _PANEL, layers=[1, 2], increments=[7], wall_cells=[1]),
    [{"size": 167, "wall_cells": 2} | _LAYERED, {"size": 125, "wall_cells": 3} | _LAYERED],
)
_FINE_SHELLS: list[Setting] = [{"tolerance": 1e-3}, {"tolerance": 3e-4}]

RACES = {
    "ritz": Race(
        "Ritz, shear buckling of 2000 x 1000 x 10",
        "shear",
        1e-4,
        Entrant("stiffplate", _series(4), [{"terms": [20, 16]}, {"terms": [28, 22]}]),
        Entrant("panels", _series(6, sparse=[False, True]), [{"terms": [n + 4, n], "sparse": True} for n in (16, 22)]),
    ),
    "collapse": Race(
        "GMNIA, square plate 1000 x 12",
        "square",
        5e-3,
        Entrant(
            "stiffplate",
            _ladders("mesh_size", _SQUARE, step_scale=[4, 3, 2, 1.5, 1], method=_ELEMENTS),
            [{"mesh_size": size, "step_scale": 0.5} for size in (125, 84)],
        ),
        Entrant(
            "CalculiX",
            _ladders("size", _SQUARE, layers=[2, 1], increments=[6, 4, 3, 8, 12], travel=[1.5]),
            [{"size": size, "layers": layers, "increments": 20} for size, layers in ((100, 2), (63, 3))],
        ),
        cautious={"size": 167, "layers": 2, "increments": 12, "travel": 1.5},
    ),
    "panel": Race(
        "GMNIA, panel with three flats",
        "three-flats",
        1e-2,
        Entrant(
            "stiffplate",
            _ladders("mesh_size", _PANEL, step_scale=[4, 3, 2, 1], method=_ELEMENTS),
            [{"mesh_size": size} for size in (250, 167)],
        ),
        _CALCULIX_PANEL,
    ),
    "hole": Race(
        "LBA, web with a hole",
        "hole",
        5e-3,
        Entrant("stiffplate", _ladders("mesh_size", _WEB, method=_ELEMENTS), [{"mesh_size": 63}, {"mesh_size": 32}]),
        Entrant("CalculiX", _ladders("size", _WEB, accuracy=[1e-4, 1e-5, 1e-6]), [{"size": 42}, {"size": 28}]),
    ),
    "flat": Race(
        "Shell LBA, slender flat",
        "slender-flat",
        1e-2,
        Entrant("stiffplate", _ladders("mesh_size", _sizes(1200, [2, 3, 4, 6, 8])), _FINE_SHELLS),
        Entrant(
            "CalculiX",
            _ladders("size", _sizes(600, [2, 3, 4, 5, 6, 8, 10, 12]), wall_cells=[2, 3, 4, 6], accuracy=[1e-4]),
            [{"size": 50, "wall_cells": 6}, {"size": 34, "wall_cells": 8}],
        ),
    ),
    "troughs": Race(
        "Shell LBA, troughs in shear",
        "troughs",
        1e-2,
        Entrant("stiffplate", _ladders("mesh_size", _sizes(1200, [2, 3, 4, 6, 8])), _FINE_SHELLS),
        Entrant(
            "CalculiX",
            _ladders("size", _sizes(600, [2, 3, 4, 5, 6, 8, 10, 12]), wall_cells=[1, 2, 3], accuracy=[1e-4]),
            [{"size": 60, "wall_cells": 3}, {"size": 42, "wall_cells": 4}],
        ),
    ),
    "walls": Race(
        "Shell GMNIA, panel with three flats",
        "three-flats",
        1e-2,
        Entrant(
            "stiffplate",
            _ladders("mesh_size", [1000, *_PANEL], model=["shell"]),
            [{"mesh_size": size, "model": "shell"} for size in (250, 167)],
        ),
        _CALCULIX_PANEL,
    ),
    "box": Race(
        "Shell GMNIA, box column",
        "box",
        1e-2,
        Entrant("stiffplate", _ladders("mesh_size", [300, 150, 100]), [{"tolerance": 3e-3}, {"tolerance": 1e-3}]),
        Entrant(
            "CalculiX",
            _ladders("size", _sizes(300, [3, 4, 6]), layers=[2], increments=[12]),
            [{"size": size} | _LAYERED for size in (75, 50)],
        ),
    ),
}


def recorded() -> dict[str, dict[str, Any]]:
    return json.loads(RECORD.read_text()) if RECORD.exists() else {}
