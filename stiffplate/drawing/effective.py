"""The effective cross-section of EN 1993-1-5 section 4, drawn over the gross one."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from platemodel.arrays import left_of
from stiffplate.drawing.svg import MOST_LABELS, Drawing, Svg

_ROOM = np.array([420.0, 320.0])  # In pixels.


class StripData(Protocol):
    """A straight piece of the section's centre line, as the checks record it."""

    start: tuple[float, float]
    end: tuple[float, float]
    t: float
    effective: bool
    share: float


def effective_section(
    strips: Sequence[StripData], gross: tuple[float, float], centroid: tuple[float, float]
) -> Drawing:
    """Draw the strips with the thickness that counts, and the level of the `gross` and of the effective `centroid`."""
    ends = np.array([(each.start, each.end) for each in strips])
    low, high = ends.min(axis=(0, 1)), ends.max(axis=(0, 1))
    scale, svg = float((_ROOM / (high - low).clip(max(each.t for each in strips))).min()), Svg()
    for each, line in zip(strips, scale * ends, strict=True):
        svg.line(line, "gross", max(scale * each.t, 3))
    for each, line in zip(strips, scale * ends, strict=True):
        if each.effective:
            svg.line(line, "wall", each.share * max(scale * each.t, 3))
    lost = ends[[not each.effective for each in strips]]
    for start, end in lost if len(lost) <= MOST_LABELS else ():
        normal = left_of(end - start) / (width := float(np.hypot(*(end - start))))
        # Beside a wall, the label stands above the line of the centroid that may cross its middle.
        places = [(scale * (start + end) / 2 + 5 * away + (0, 9 * abs(away[0])), away) for away in (-normal, normal)]
        svg.label(places, f"{width:.4g} lost", "soft")
    left, right = scale * low[0] - 4, svg.extent[1, 0] + 24
    for axis in (0, 1):
        # Only the gaps in walls along an axis can be read from a chain along it.
        runs = np.abs(lost[:, 1] - lost[:, 0])
        stops = lost[runs[:, axis] > runs[:, 1 - axis], :, axis].ravel()
        svg.chain_outside(axis, -1, [low[axis], high[axis], *stops], scale)
    above = 1 if centroid[1] > gross[1] else -1
    for level, name, style, side in (
        (gross[1], "gross", "dimension", -above),
        (centroid[1], "effective", "axis", above),
    ):
        svg.line([(left, scale * level), (right, scale * level)], style)
        svg.text((right, scale * level), f"{name} centroid", "soft", (1, 0.9 * side))
    caption = "The effective section is black, and what buckling or shear lag takes out of it is grey."
    return Drawing("effective", svg.markup("The effective cross-section"), caption)
