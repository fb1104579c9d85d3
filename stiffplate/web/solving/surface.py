"""A result's modes, or its last state, as the arrays that `view/surface.js` draws."""

import base64
from typing import Any

import numpy as np

from platemodel.arrays import Array, Indices
from stiffplate.output.fields import interpolator
from stiffplate.output.folded import Folded
from stiffplate.result import Result


def surface(result: Result) -> dict[str, Any] | None:
    """Return the triangles, their outline and a deflected shape for each mode, or None if there is nothing to draw."""
    fields = result.fields
    if fields is None:
        return None
    walls = Folded.of(result, fields)
    whole = walls or Folded(result, fields, np.pad(fields.points, ((0, 0), (0, 1))), fields.triangles, np.empty(0, int))
    names = ["w"] if "w" in whole.arrays else [f"mode_{k}" for k in range(1, len(result.load_factors) + 1)]
    shapes = []
    for name in names:
        values = whole.arrays[name]
        if walls is not None:
            movement = walls.movement(name)
        else:
            initial = fields.imperfection if name == "w" and fields.imperfection is not None else 0.0
            movement = np.outer(values + initial, [0, 0, 1])
        moved = whole.points + whole.visible_scale(movement) * movement
        shapes.append(
            {
                "points": _packed(moved),
                "values": _packed(values / (np.abs(values).max() or 1.0)),
                "beams": _packed(_beams(whole, moved)),
            }
        )
    if not shapes:
        return None
    eye, up = whole.camera if walls is not None else (np.array([-0.5, -1.0, 1.0]), np.array([0.0, 0.0, 1.0]))
    return {
        "triangles": _packed(whole.triangles),
        "lines": _packed(whole.outlines[0]),
        "shapes": shapes,
        "eye": eye.tolist(),
        "up": up.tolist(),
    }


def _beams(whole: Folded, moved: Array) -> Array:
    """(lines, 2, 3): the stiffeners that have no walls, on the deflected plate."""
    if not len(whole.beam_cells):
        return np.empty((0, 2, 3))
    return interpolator(whole.fields, whole.fields.stiffener_points)(moved)[whole.beam_cells]


def _packed(array: Array | Indices) -> str:
    """As the bytes of a JavaScript Float32Array or Uint32Array."""
    return base64.b64encode(array.astype("<f4" if array.dtype.kind == "f" else "<u4").tobytes()).decode()
