"""The symbols that several views share: holes, supports and distributed loads."""

import numpy as np

from platemodel.arrays import Array, left_of
from platemodel.case.structure_tables import Hole, Support
from stiffplate.drawing.svg import Svg, arc, rectangle

ARROW = 24.0
"""The length in pixels of the arrow of the largest load."""


def hole_outline(hole: Hole) -> Array:
    """Return the (n, 2) points of a hole's edge, in the axes of its plate."""
    radius = hole.corner_radius if hole.diameter is None else hole.diameter / 2
    core = np.zeros(2) if hole.size is None else np.divide(hole.size, 2) - radius
    corners = enumerate(((1, 1), (-1, 1), (-1, -1), (1, -1)))
    return hole.centre + np.vstack([core * signs + radius * arc(90 * k, 90 * k + 90) for k, signs in corners])


def bearing(svg: Svg, point: Array, away: Array, spring: bool = False) -> None:
    """Draw a triangle whose tip holds a point along the unit vector `away`. A spring's is hollow."""
    base, half = point + 11 * away, 5.5 * left_of(away)
    svg.area([point, base + half, base - half], "spring" if spring else "support")


def holds(svg: Svg, support: Support, point: Array, axes: str, away: Array) -> None:
    """Draw a triangle for each of the paper's two `axes` that a support holds, and a square for the third.

    The signs of `away` say on which side of the point the triangles stand.
    """
    for name, direction in zip(axes, np.diag(np.where(away > 0, 1.0, -1.0)), strict=True):
        if name in support.hold:
            bearing(svg, point, direction, support.spring is not None)
    if set(support.hold) - set(axes):
        svg.area(rectangle(point - 3.5, point + 3.5), "support" if support.spring is None else "spring")


def support_name(index: int, support: Support) -> str:
    """Return a support's label, such as "S0 (y, z)"."""
    return f"S{index} ({', '.join(support.hold or 'z')}{', spring' * (support.spring is not None)})"


def load_block(svg: Svg, ends: Array, outward: Array, lengths: Array) -> None:
    """Draw a load on a line, with arrows of these `lengths` at its ends. Positive ones point at the line."""
    zero = [lengths[0] / (lengths[0] - lengths[1])] if lengths[0] * lengths[1] < 0 else []

    def feet_and_tops(fractions: Array) -> tuple[Array, Array, Array]:
        weights = np.column_stack([1 - fractions, fractions])
        return weights @ ends, weights @ ends + np.outer(np.abs(weights @ lengths), outward), weights @ lengths

    svg.area(np.vstack([ends[::-1], feet_and_tops(np.array([0, *zero, 1]))[1]]), "stress")
    count = 2 + int(np.hypot(*(ends[1] - ends[0])) / 22)
    for foot, top, length in zip(*feet_and_tops(np.linspace(0, 1, count)), strict=True):
        svg.arrow(*((top, foot) if length > 0 else (foot, top)))


def cross(svg: Svg, point: Array, style: str) -> None:
    """Mark a point."""
    for arm in 5 * np.eye(2):
        svg.line([point - arm, point + arm], style)
