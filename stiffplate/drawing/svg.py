"""Lines, arrows, text and dimensions in pixels, with y upwards."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from platemodel.arrays import Array, left_of

MOST_LABELS = 16
"""Things of one kind are labelled only up to this many."""

_LETTER = 6.6  # The usual width of a digit.
_INK, _SOFT, _GREY, _STEEL = "#1c2430", "#59626e", "#8a929c", "#e9edf2"
_BLUE, _RED, _GREEN = "#1f5fa8", "#b3261e", "#1b7046"
# The look of each style is written into the picture, so that it needs no style sheet.
_SHAPES = {
    "plate": f'fill="{_STEEL}"',
    "cells": f'fill="{_STEEL}" stroke="{_STEEL}" stroke-width="0.6"',
    "strake": f'fill="#e9dcc0" stroke="{_GREY}" stroke-width="0.5"',
    "strake-cells": 'fill="#e9dcc0" stroke="#e9dcc0" stroke-width="0.6"',
    "hole": f'fill="white" stroke="{_GREY}"',
    "fold": f'stroke="{_INK}"',
    "edge-simple": f'stroke="{_INK}" stroke-width="1.5"',
    "edge-clamped": f'stroke="{_INK}" stroke-width="5" stroke-linecap="square"',
    "edge-spring": f'stroke="{_GREY}" stroke-width="3.5"',
    "edge-free": f'stroke="{_GREY}" stroke-dasharray="2 3"',
    "edge-symmetry": f'stroke="{_INK}" stroke-dasharray="10 3 2 3"',
    "diaphragm": f'stroke="{_SOFT}" stroke-width="3"',
    "flange": 'stroke="#8fb4de" stroke-width="7"',
    "stiffener": f'stroke="{_BLUE}" stroke-width="2"',
    "trough": f'fill="{_BLUE}" fill-opacity="0.16" stroke="{_BLUE}"',
    "rib": f'stroke="{_BLUE}"',
    "wall": f'stroke="{_INK}"',
    "gross": 'stroke="#c5ccd6"',
    "beam": f'fill="{_BLUE}"',
    "dimension": 'stroke="#7c8590" stroke-width="0.8"',
    "axis": f'stroke="{_SOFT}" stroke-width="0.8" stroke-dasharray="10 3 2 3"',
    "stress": f'fill="{_RED}" fill-opacity="0.08" stroke="{_RED}" stroke-width="0.6"',
    "load": f'stroke="{_RED}"',
    "support": f'fill="{_GREEN}" stroke="{_GREEN}"',
    "spring": f'fill="white" stroke="{_GREEN}"',
    "support-line": f'stroke="{_GREEN}" stroke-width="2.5" stroke-dasharray="7 3"',
    "probe": f'stroke="{_GREEN}"',
}
_TEXTS = {"": _INK, "soft": _SOFT, "load": _RED, "member": _BLUE, "support": _GREEN}


@dataclass(frozen=True)
class Drawing:
    """A finished picture."""

    name: str
    """The stem of its file's name."""
    svg: str
    """A whole SVG document, which can also stand inside HTML. All text in it is escaped."""
    caption: str
    """Plain text, with what the picture does not show."""


def number(value: float) -> str:
    """Return a dimension to five significant digits."""
    return f"{value + 0.0:.5g}".replace("e+0", "e").replace("e+", "e")


def short(name: str, most: int = 20) -> str:
    """Return a user's name without control characters, and cut to what a picture has room for."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return name if len(name) <= most else name[: most - 1] + "…"


def own_steel(fy: float | None) -> str:
    """Return the words that follow the label of a part with its own yield stress."""
    return "" if fy is None else f", fy {fy:g}"


class Svg:
    """A picture that is cropped to what is drawn in it. A `style` is a key of `_SHAPES`, or for text of `_TEXTS`."""

    def __init__(self) -> None:
        self._parts: list[str] = []
        self._taken: list[Array] = []
        """The (n, 2, 2) ends of all lines, with lines through each text."""

    @property
    def extent(self) -> Array:
        """(2, 2): the lowest and the highest corner of what is drawn so far."""
        points = np.vstack(self._taken).reshape(-1, 2)
        return np.array([points.min(axis=0), points.max(axis=0)])

    def line(self, points: ArrayLike, style: str, width: float | None = None) -> None:
        self._add("polyline", points, style, width)

    def area(self, points: ArrayLike, style: str) -> None:
        self._add("polygon", points, style, None)

    def circle(self, centre: ArrayLike, radius: float, style: str, width: float | None = None) -> None:
        self._add("polygon", np.add(centre, radius * arc(0, 360)), style, width)

    def pieces(self, corners: Array, style: str) -> None:
        """Draw (n, 2, 2) lines or (n, 3, 2) triangles as one element. Text may lie on the triangles."""
        if corners.shape[1] == 2:
            self._taken.append(corners)
        path = "".join(f"M{_listed(piece)}" for piece in corners)
        self._parts.append(f'<path d="{path}" class="{style}" {_SHAPES[style]}/>')

    def arrow(self, tail: ArrayLike, tip: ArrayLike, style: str = "load") -> None:
        """Draw an arrow, unless it would be shorter than its head."""
        run = np.subtract(tip, tail)
        if (length := float(np.hypot(*run))) > 4:
            back, side = -5 * run / length, 2.2 * left_of(run) / length
            self.line(np.array([tail, tip]), style)
            self.line(np.add(tip, [back + side, (0, 0), back - side]), style)

    def text(
        self, point: ArrayLike, text: str, style: str = "", side: ArrayLike = (0, 0), turned: bool = False
    ) -> None:
        """Write centred on a point, or beside it in the direction `side`. Turned text reads upwards."""
        half = _half_size(text)[:: -1 if turned else 1]
        x, y = centre = np.add(point, np.multiply(half, side))
        box = rectangle(centre - half, centre + half)
        self._taken.append(box[[[0, 1], [1, 2], [2, 3], [3, 0], [0, 2], [1, 3]]])
        place = f"translate({x:.1f} {-y:.1f})" + " rotate(-90)" * turned
        self._parts.append(f'<text transform="{place}" dy="0.35em" fill="{_TEXTS[style]}">{escape(text)}</text>')

    def label(self, places: Iterable[tuple[Array, Array]], text: str, style: str = "") -> None:
        """Write at the first of several places that is clear, or else at the one that crosses the fewest lines.

        Each place is a point, and the direction in which the text stands off from it.
        """
        half, ends = _half_size(text), np.vstack(self._taken)
        middles, arms = ends.mean(axis=1), (ends[:, 1] - ends[:, 0]) / 2
        reach, normals = np.abs(arms) + half - 1, left_of(arms)
        choices = [(point, np.clip(2 * away / np.abs(away).max(), -1, 1)) for point, away in places]

        def crossings(choice: tuple[Array, Array]) -> int:
            """A line misses a box if x, y or the line's own normal separates the two."""
            gaps = choice[0] + half * choice[1] - middles
            near = np.abs(np.sum(gaps * normals, axis=1)) <= np.abs(normals) @ (half - 1)
            return int(np.sum(near & (np.abs(gaps) < reach).all(axis=1)))

        point, side = min(choices, key=crossings)
        self.text(point, text, style, side)

    def chain(self, axis: int, level: float, stops: Sequence[float], scale: float, side: int, name: str = "") -> None:
        """Draw a chain of dimensions along x (0) or y (1), at the other coordinate `level`, with text on one `side`.

        The stops are in the case's units, which `scale` turns into pixels. A figure that has no room is left out.
        """
        along, across = np.eye(2)[axis], np.eye(2)[1 - axis]
        ticks = np.outer(stops, scale * along) + level * across
        self.line(ticks[[0, -1]], "dimension")
        for tick in ticks:
            self.line([tick - 4 * across, tick + 4 * across], "dimension")
        for low, high in pairwise(stops):
            text, room = name + number(high - low), scale * (high - low)
            middle = (low + high) / 2 * scale * along + level * across
            if len(stops) == 2 or room > _LETTER * len(text):
                self.text(middle, text, "", side * across, turned=axis == 1)
            elif room > 12:
                self.text(middle + 2 * side * across, text, "", side * across, turned=axis == 0)

    def chain_outside(self, axis: int, side: int, stops: Iterable[float], scale: float, name: str = "") -> None:
        """Draw a chain of dimensions beyond all else on one side, if the stops are not all at one place."""
        places = np.unique(list(stops))
        places = places[np.diff(places, prepend=-np.inf) > 1e-6 * np.ptp(places)]
        if len(places) > 1:
            self.chain(axis, self.extent[int(side > 0), 1 - axis] + 8 * side, places.tolist(), scale, side, name)

    def axes(self, names: str, directions: ArrayLike = ((1, 0), (0, 1))) -> None:
        """Draw two named arrows in the bottom left corner."""
        corner = self.extent[0] - 8
        for name, direction in zip(names, np.array(directions, dtype=float), strict=True):
            self.arrow(corner, corner + 16 * direction, "dimension")
            aside = -np.abs(direction[::-1])
            self.text(corner + 12 * direction + 2 * aside, name, "soft", aside)

    def markup(self, label: str) -> str:
        """Return the document. Its width and height are those at which the text has its usual size."""
        (left, bottom), (right, top) = self.extent + np.array([[-4], [4]])
        width, height = right - left, top - bottom
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left:.0f} {-top:.0f} {width:.0f} {height:.0f}"'
            f' width="{width:.0f}" height="{height:.0f}" role="img" aria-label="{escape(label)}"'
            f' style="max-width: min(100%, {1.25 * width:.0f}px); max-height: {1.25 * height:.0f}px"'
            f' fill="none" font-family="sans-serif" font-size="12" text-anchor="middle">{"".join(self._parts)}</svg>'
        )

    def _add(self, tag: str, points: ArrayLike, style: str, width: float | None) -> None:
        points = np.asarray(points, dtype=float)
        self._taken.append(np.stack([points[:-1], points[1:]], axis=1))
        stroke = "" if width is None else f' stroke-width="{width:.1f}"'
        self._parts.append(f'<{tag} points="{_listed(points)}" class="{style}" {_SHAPES[style]}{stroke}/>')


def _listed(points: Array) -> str:
    return " ".join(f"{x:.1f},{-y:.1f}" for x, y in points.tolist())


def _half_size(text: str) -> Array:
    return np.array([_LETTER * len(text) / 2 + 2, 8])


def arc(start: float, end: float) -> Array:
    """Return points on the unit circle between two angles in degrees."""
    angles = np.radians(np.linspace(start, end, 2 + int(abs(end - start)) // 10))
    return np.column_stack([np.cos(angles), np.sin(angles)])


def rectangle(low: ArrayLike, high: ArrayLike) -> Array:
    """Return the four corners, anticlockwise from `low`."""
    return np.where([[0, 0], [1, 0], [1, 1], [0, 1]], high, low)


def around(point: Array, gap: float, first: ArrayLike = (1, 1)) -> list[tuple[Array, Array]]:
    """Return the places for a point's label, from the direction `first` on."""
    directions = np.array([first, (1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0)], dtype=float)
    return [(point + reach * away, away) for reach in (gap, gap + 12) for away in directions]
