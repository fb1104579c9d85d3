"""Vertices along an outline: closer on tight curves, beside short segments and across narrow gaps."""

import numpy as np
from numpy.typing import NDArray

from fem.mesh.outline.curves import coordinates
from fem.mesh.outline.geometric_mesh import Chords
from fem.mesh.outline.outline import Outline, Segment, winding
from platemodel.arrays import Array

# The largest angle that a curve may turn along one edge, which gives twelve edges round a circle.
TURN = np.pi / 6
# How fast edges may lengthen with the distance from a short one.
GROWTH = 0.7
# How many times longer than a gap is wide the edges beside it may be.
ASPECT = 4.0


def widest_panel(outline: Outline) -> float:
    """Estimate the width of the widest panel between edges and inner lines, which bounds a local mode's half-wave.

    The bounding box knows nothing of this for a plate that is skew, bent or turned, or for stiffeners that slope.
    """
    from scipy.spatial import KDTree

    outer = [segment for segment in outline.segments if segment.place == "outer"]
    lines = [segment for segment in outline.segments if segment.place != "hole"]
    hydraulic = 4 * outline.area / sum(segment.length for segment in outer)
    if len(lines) == len(outer):
        return hydraulic
    (low, high), step = outline.box, hydraulic / 40
    # Multiples of two unrelated irrationals spread evenly, and cannot fall in step with the stiffeners as a grid can.
    spread = np.arange(2000)[:, None] * [0.7548776662, 0.5698402910] % 1
    trials = np.asarray(low + spread @ [(high - low).real, 1j * (high - low).imag], dtype=np.complex128)
    drawn = np.concatenate([line.curve.at(np.linspace(0, 1, 2 + int(line.length / step))) for line in lines])
    clear = KDTree(coordinates(drawn)).query(coordinates(trials[winding(outer, trials) == 1]))[0]
    return min(hydraulic, 2 * (float(clear.max()) + step)) if len(clear) else hydraulic


def parameters(segment: Segment, size: float, turn: float) -> Array:
    """Return the curve's parameters at the ends of chords that are at most `size` long and turn by at most `turn`."""
    t, velocity = segment.curve.samples(), segment.curve.velocity(segment.curve.samples())
    need = np.maximum(abs(np.diff(segment.polyline)) / size, abs(np.angle(velocity[1:] / velocity[:-1])) / turn)
    total = np.concatenate([[0], np.cumsum(need)])
    return np.interp(np.linspace(0, total[-1], 1 + max(1, int(np.ceil(total[-1] - 0.05)))), total, t)


def _evenly(outline: Outline, size: float, turn: float) -> Chords:
    ends = dict.fromkeys(end for segment in outline.segments for end in (segment.start, segment.end))
    number = {end: index for index, end in enumerate(ends)}
    points, pairs, spans, count = [np.array(list(ends))], [], [], len(ends)
    for segment in outline.segments:
        t = parameters(segment, size, turn)
        chain = np.concatenate([[number[segment.start]], count + np.arange(len(t) - 2), [number[segment.end]]])
        count += len(t) - 2
        points.append(segment.curve.at(t[1:-1]))
        pairs.append(np.column_stack([chain[:-1], chain[1:]]))
        spans.append(np.column_stack([t[:-1], t[1:]]))
    segment_of_edge = np.repeat(np.arange(len(pairs)), [len(chain) for chain in pairs])
    return Chords(outline, np.concatenate(points), np.vstack(pairs), segment_of_edge, np.vstack(spans))


def _too_long(chords: Chords, size: float, growth: float) -> NDArray[np.bool_]:
    from scipy.spatial import KDTree

    lengths, middles = chords.lengths, coordinates(chords.middles)
    apart, near = KDTree(middles).query(middles, k=min(32, len(middles)))
    abrupt = lengths > (1.6 * lengths[near] + growth * apart).min(axis=1)

    start, end = chords.points[chords.pairs].T[:, :, None]
    others = chords.points[chords.pairs[near]].transpose(2, 0, 1)
    local = (others - start) / (end - start)
    beside = ((abs(local.real - 0.5) < 0.45) & (abs(local.imag) < 1 / ASPECT)).any(axis=0)
    # Segments that meet enclose a wedge, which is as narrow at any scale.
    tips = np.array([(segment.start, segment.end) for segment in chords.outline.segments])[chords.segment]
    meeting = (tips[near][..., None] == tips[:, None, None, :]).any(axis=(2, 3))
    # A straight strip may have slender triangles, but a curve must not reach across the gap.
    shortest = np.where(chords.curved, size / 1000, size / 6)
    # The gap at a sniped stiffener's end carries all of its force, however narrow it is.
    free_end = (np.bincount(chords.pairs.ravel()) == 1)[chords.pairs[near]].transpose(2, 0, 1)
    facing = (free_end & (abs(local - local.real.clip(0, 1)) < 1 / ASPECT)).any(axis=0)
    return abrupt | (~meeting & (facing | (beside & (lengths > shortest)[:, None]))).any(axis=1)


def seed_edges(outline: Outline, size: float, fineness: float) -> Chords:
    """Divide an outline into edges no longer than `size`.

    `fineness` divides both the angle that an edge may turn through and the rate at which edges grow.
    """
    chords = _evenly(outline, size, TURN / fineness)
    for _ in range(40):
        marked = _too_long(chords, size, GROWTH / fineness)
        if not marked.any():
            break
        chords = chords.halved(marked)
    return chords
