"""The colour scales of the maps and the views. Each reaches its field's peak."""

from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap, Normalize, PowerNorm

from platemodel.arrays import Array, Indices

ELASTIC = "#dfe3e8"
"""Of what has not yielded."""
# Below this fraction of the peak, plastic strain is only that of interpolation.
_TRACE = 1e-6


@dataclass(frozen=True)
class Scale:
    """The colour scale of a field that is nowhere negative."""

    top: float
    sharp: bool
    """Whether an even scale would leave all but the peak in one colour, so that it goes by the square root."""
    plastic: bool

    @classmethod
    def of(cls, values: Array, points: Array, triangles: Indices, plastic: bool) -> "Scale":
        """Return a field's scale, which is sharp if all but 0.5% of the area lies below half of the peak."""
        first, second, third = points[triangles.T]
        areas, highest = np.linalg.norm(np.cross(second - first, third - first), axis=1), values[triangles].max(axis=1)
        top = float(values.max()) or 1.0
        return cls(top, bool(areas[highest > top / 2].sum() < 0.005 * areas.sum()), plastic)

    @property
    def norm(self) -> Normalize:
        low = _TRACE * self.top * self.plastic
        return PowerNorm(0.5, low, self.top) if self.sharp else Normalize(low, self.top)

    @property
    def colours(self) -> Colormap:
        if not self.plastic:
            return colormaps["viridis"]
        warm = LinearSegmentedColormap.from_list("plastic", colormaps["YlOrRd"](np.linspace(0.15, 1, 16)))
        return warm.with_extremes(under=ELASTIC)

    def levels(self, bands: int) -> Array:
        """Return the borders of the colour bands, with a margin that keeps a uniform field inside the last."""
        levels = self.top * (1 + 1e-6) * np.linspace(0, 1, bands + 1) ** (2 if self.sharp else 1)
        return levels.clip(_TRACE * self.top * self.plastic)

    def ticks(self, count: int) -> tuple[Array, list[str]]:
        """Return the places and labels of ticks that are evenly spaced on the bar, the last at the peak."""
        places = self.levels(count - 1).clip(None, self.top)
        return places, ["0", *(f"{place:.3g}" if place < 1e3 else f"{place:.0f}" for place in places[1:])]


def mark_peak(axes: Axes, x: float, y: float) -> None:
    for colour, width in (("white", 2.6), ("black", 1.0)):
        axes.plot(
            x,
            y,
            "o",
            color=colour,
            fillstyle="none",
            markersize=9,
            markeredgewidth=width,
            clip_on=False,
            scalex=False,
            scaley=False,
        )


def legend(scales: list[Scale]) -> str:
    """Return the sentences with which a caption explains these scales."""
    notes = " A ring marks the peak of each stress or strain." * bool(scales)
    if any(scale.plastic for scale in scales):
        notes += " Grey has not yielded. The strain at a point may exceed that over a gauge length, which counts."
    if any(scale.sharp for scale in scales):
        notes += " A sharp peak, whose height may depend on the mesh, has a scale that goes by the square root."
    return notes
