"""Which vertices of a polygon are corners, and which lie on a curve that the polygon stands for."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fem.mesh.outline.curves import Points
from platemodel.arrays import Array

Mask = NDArray[np.bool_]

# A polygon that turns by more than this has a corner: an octagon is an octagon, and nine sides make a circle.
CORNER = np.radians(41)
# At the tip of a curve, towards which the turns grow from both sides, this limit replaces CORNER.
TIP = np.radians(70)
# Turns count as growing if they rise by at least this factor from one vertex to the next.
GROWING = 1.15
# A vertex that turns this many times more than its neighbours suggest is a corner.
ABRUPT = 2.5
# A corner is beyond doubt if it turns by more than this angle, or this many times more than both its neighbours.
CLEAR_ANGLE, CLEAR_RATIO = np.radians(80), 5.0


class Breaks(NamedTuple):
    """Where a polygon breaks into smooth curves, and where that is in doubt, as masks over its vertices."""

    cuts: Mask
    """Corners, and the points at which a straight part meets a curved one."""
    weak_corners: Mask
    """Corners that may as well lie on a coarsely meshed curve."""
    weak_curves: Mask
    """Points that turn sharply, but were taken to lie on a curve."""


def _rises_to(turn: Array, side: int) -> Mask:
    """Mark the vertices whose two neighbours before (side 1) or after (side -1) turn the same way, the nearer more."""
    near, far = (np.roll(turn, side * steps) * np.sign(turn) for steps in (1, 2))
    return (near > 0) & (near <= CORNER) & (near > GROWING * abs(far))


def _tips(turn: Array) -> Mask:
    """Mark the vertices, alone or in pairs, towards which the signed turns grow from both sides."""
    before, after = _rises_to(turn, 1), _rises_to(turn, -1)
    first_of_pair = before & np.roll(after, -1) & (turn * np.roll(turn, -1) > 0)
    return (before & after) | first_of_pair | np.roll(first_of_pair, 1)


def _weak_corners(turn: Array, corner: Mask) -> Mask:
    """Mark the corners that might lie on a curve. `turn` is signed, and zero where the polygon is straight or ends."""
    size = abs(turn)
    weak = _tips(turn)
    for side in (1, -1):
        neighbour = np.roll(turn, side) * np.sign(turn)
        weak |= (size < CLEAR_ANGLE) & (neighbour > size / CLEAR_RATIO) & (neighbour < np.radians(91))
    # A curve whose chords were subdivided afterwards leaves three or more gentle corners in a row.
    turning = np.flatnonzero(size > 0)
    gentle = np.sign(turn[turning]) * (corner & (size <= CORNER))[turning]
    centre = (gentle != 0) & (gentle == np.roll(gentle, 1)) & (gentle == np.roll(gentle, -1)) & (len(turning) >= 3)
    weak[turning] |= centre | np.roll(centre, 1) | np.roll(centre, -1)
    return weak & corner & (size > 0)


def find_breaks(points: Points, middle: Mask, noise: float, closed: bool) -> Breaks:
    """Find where to cut a polygon into smooth curves.

    A `closed` polygon does not repeat its first point. `middle` marks the mid-side nodes of second-order cells, and
    `noise` is how far rounding may have moved a point.
    """
    before, after = points - np.roll(points, 1), np.roll(points, -1) - points
    before[before == 0], after[after == 0] = noise, noise
    signed = np.angle(after / before)
    turn, lengths = abs(signed), abs(after)
    doubt = 2 * noise * (1 / abs(before) + 1 / lengths)
    flat = turn <= doubt
    end = np.zeros(len(points), dtype=bool)
    end[[0, -1]] = not closed
    signed[flat | end] = 0

    second_order = np.roll(middle, 1) & np.roll(middle, -1)
    limit = np.select([second_order, _tips(signed)], [np.pi / 2, TIP], CORNER)
    corner = ((turn > limit) & ~middle) | end
    while True:
        curvature = np.where(corner | flat, 0.0, 2 * turn / (abs(before) + lengths))
        expected = (np.roll(curvature, 1) * abs(before) + np.roll(curvature, -1) * lengths) / 2
        # Two turns in a row are a chamfer. A curve has at least three, or mid-side nodes.
        turning = curvature > 0
        third = np.roll(turning, 1) & turning & np.roll(turning, -1) | middle
        in_curve = third | np.roll(third, 1) | np.roll(third, -1)
        sharp = turning & ~middle & ((turn > ABRUPT * expected + doubt) | ~in_curve)
        if not sharp.any():
            break
        corner |= sharp

    # An edge far longer than both its neighbours is a straight side that the mesher left whole.
    flat &= ~corner
    long_at_start = corner | (lengths > 3 * np.roll(lengths, 1))
    long_at_end = np.roll(corner, -1) | (lengths > 3 * np.roll(lengths, -1))
    straight = flat | np.roll(flat, -1) | (long_at_start & long_at_end & ~middle & ~np.roll(middle, -1))
    cuts = ~middle & (corner | (straight != np.roll(straight, 1)) | (straight & ~flat))
    first_order = ~middle & ~second_order
    weak_corners = _weak_corners(signed, corner | (straight & np.roll(straight, 1) & ~flat))
    return Breaks(cuts, weak_corners & first_order, ~cuts & (turn > CORNER) & first_order)
