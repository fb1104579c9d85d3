"""What a case adds to an outline: the rectangle, holes, the names of the sides, stiffeners and loaded patches."""

from dataclasses import replace
from itertools import pairwise, product
from math import dist

import numpy as np

from fem.mesh.outline.curves import Arc, StraightLine, distance
from fem.mesh.outline.outline import Outline, Segment, straight, winding
from platemodel.case.key_types import pair
from platemodel.case.load_tables import EdgePatch
from platemodel.case.structure_tables import Hole
from platemodel.errors import CaseError
from platemodel.problem.plate import Problem

# Points closer than this fraction of the plate's diagonal count as the same.
RELATIVE_TOLERANCE = 1e-5


def rectangle(a: float, b: float) -> Outline:
    corners = [0j, complex(a, 0), complex(a, b), complex(0, b), 0j]
    return Outline(
        tuple(straight(*ends, "outer") for ends in pairwise(corners)), RELATIVE_TOLERANCE * float(np.hypot(a, b))
    )


def with_sides(outline: Outline, taken: set[str]) -> Outline:
    """Name the straight edges on the sides of the bounding box, except where a name is taken by a group."""
    low, high = outline.box

    def named(segment: Segment) -> Segment:
        if segment.place != "outer" or not isinstance(segment.curve, StraightLine):
            return segment
        x, y = segment.polyline.real, segment.polyline.imag
        gaps = {"left": x - low.real, "right": high.real - x, "bottom": y - low.imag, "top": high.imag - y}
        sides = {side for side, gap in gaps.items() if gap.max() <= outline.tolerance}
        return replace(segment, names=segment.names | (sides - taken))

    return replace(outline, segments=tuple(map(named, outline.segments)))


def _hole_edge(hole: Hole, tolerance: float) -> list[Segment]:
    """Return the segments of a hole's edge, clockwise."""
    centre = complex(*hole.centre)
    width, height = hole.size or (hole.diameter or 0.0,) * 2
    radius = min(hole.corner_radius if hole.size else np.inf, width / 2, height / 2)
    radius = radius if radius > tolerance else 0.0
    x, y = (half - radius if half - radius > tolerance else 0.0 for half in (width / 2, height / 2))
    if x == y == 0:
        circle = Arc(centre, complex(radius), -2 * np.pi)
        return [Segment(circle, centre + radius, centre + radius, "hole", movable_start=True)]
    pivots = [centre + offset for offset in (complex(x, y), complex(x, -y), complex(-x, -y), complex(-x, y))]
    spokes = [radius * turn for turn in (1j, 1 + 0j, -1j, -1 + 0j, 1j)]
    segments = []
    for k, pivot in enumerate(pivots):
        start, end, onward = pivot + spokes[k], pivot + spokes[k + 1], pivots[(k + 1) % 4] + spokes[k + 1]
        if radius:
            segments.append(Segment(Arc(pivot, spokes[k], -np.pi / 2), start, end, "hole"))
        if onward != end:
            segments.append(straight(end, onward, "hole"))
    return segments


def with_holes(outline: Outline, holes: tuple[Hole, ...]) -> Outline:
    """Add holes to an outline. They may cut the straight borders of strakes, which are therefore drawn again."""
    borders = [each for each in outline.segments if holes and each.is_bare and isinstance(each.curve, StraightLine)]
    outline = replace(outline, segments=tuple(each for each in outline.segments if each not in borders))
    for index, hole in enumerate(holes):
        key, centre = f"plate.holes.{index}", complex(*hole.centre)
        sides = hole.size or (hole.diameter or 0.0,)
        if min(sides) < 10 * outline.tolerance:
            raise CaseError(
                key, f"the hole is too small to mesh on this plate: the least is {10 * outline.tolerance:.2g}"
            )
        rim = _hole_edge(hole, outline.tolerance)
        points = np.concatenate([segment.curve.at(np.linspace(0, 1, 361)) for segment in rim])
        near = [segment for segment in outline.segments if distance(segment.curve, centre) <= max(sides)]
        nearest = [segment.curve.at(segment.curve.locate(points)) for segment in near]
        if winding(outline.boundary, np.array([centre]))[0] != 1 or any(
            abs(feet - points).min() <= 3 * outline.tolerance or winding(rim, feet).any() for feet in nearest
        ):
            clear = "clear of its edges, other holes and named lines"
            if any(each.strakes and each.place == "inside" for each in near):
                clear += ", and of the curved borders of strakes"
            raise CaseError(key, f"a hole must lie inside the plate, {clear}")
        outline = replace(outline, segments=(*outline.segments, *rim))
    for border in borders:
        outline = outline.with_line(border.start, border.end)
    return outline


def _snapped_end(tip: complex, tail: complex, outline: Outline, reach: float) -> complex:
    """Move a stiffener's end `tip` along the stiffener onto an edge or line that it misses by at most `reach`."""
    direction = (tip - tail) / abs(tip - tail)
    curves = [segment.curve for segment in outline.segments if distance(segment.curve, tip) <= reach]
    places = [
        complex(curve.at(t)) for curve in curves for t in (0, 1, *curve.crossings(tip, direction, outline.tolerance))
    ]
    ahead = [(place - tip) / direction for place in places]
    steps = [step.real for step in ahead if abs(step.imag) <= outline.tolerance and abs(step.real) <= reach]
    return tip + direction * min(steps, key=abs, default=0.0)


def with_stiffeners(outline: Outline, problem: Problem) -> Outline:
    """Add the stiffeners that are placed by coordinates. They stop at holes and at the plate's edge."""
    # Stiffeners on a mesh's groups carry their numbers in the case. Turn those into beam indices, which differ once
    # pieces have been joined.
    index_of = {beam.numbers[0]: index for index, beam in enumerate(problem.beams)}
    renumbered = (replace(each, beams=frozenset(index_of[k] for k in each.beams)) for each in outline.segments)
    outline = replace(outline, segments=tuple(renumbered))
    outer = [segment for segment in outline.segments if segment.place == "outer"]
    for index, beam in enumerate(problem.beams):
        key = f"stiffeners.{beam.numbers[0]}"
        if beam.start is None or beam.end is None:
            continue
        for number, name in product(beam.numbers, ("start", "end")):
            tip = getattr(problem.case.stiffeners[number], name)
            point = np.array([complex(*tip or beam.start)])
            if tip and not winding(outer, point)[0]:
                gap = min(distance(segment.curve, point)[0] for segment in outer)
                if gap > 1e-3 * outline.size:
                    raise CaseError(f"stiffeners.{number}.{name}", f"the point lies {gap:g} outside the plate")
        start, end = complex(*beam.start), complex(*beam.end)
        if abs(end - start) < 10 * outline.tolerance:
            raise CaseError(key, "its start and end are the same point, or nearly")
        reach = min(problem.t / 2, 1e-3 * outline.size, abs(end - start) / 4)
        start, end = _snapped_end(start, end, outline, reach), _snapped_end(end, start, outline, reach)
        for offset in beam.roots:
            shift = 1j * offset * (end - start) / abs(end - start)
            outline = outline.with_line(start + shift, end + shift, frozenset({index}))
        if not any(index in segment.beams for segment in outline.segments):
            raise CaseError(key, "no part of it lies on the plate: it is outside, or within a hole")
    return outline


def with_strakes(outline: Outline, problem: Problem) -> Outline:
    """Add the borders of the strakes to an outline."""
    for start, end in problem.strakes.borders():
        if dist(start, end) > 10 * outline.tolerance:
            outline = outline.with_line(complex(*start), complex(*end))
    # Where the thickness that carries an edge stress changes, the traction jumps, at both ends of the plate.
    for region, axis in product(filter(None, problem.strakes.regions), (0, 1)):
        if any(any(pair(load.compression_y if axis else load.compression_x)) for load in problem.loads):
            for level in region.steps(axis).tolist():
                outline = _with_vertices_on(outline, *((complex(level), 1j) if axis else (level * 1j, 1 + 0j)))
    return outline


def _with_vertices_on(outline: Outline, origin: complex, direction: complex) -> Outline:
    """Add a vertex wherever an unbounded line crosses the outer boundary."""
    pieces = (
        each.split(each.curve.crossings(origin, direction, outline.tolerance), outline.tolerance)
        if each.place == "outer"
        else [each]
        for each in outline.segments
    )
    return replace(outline, segments=tuple(piece for group in pieces for piece in group))


def _ends(patch: EdgePatch, outline: Outline) -> list[complex]:
    low, high = outline.box
    along = (patch.centre - patch.length / 2, patch.centre + patch.length / 2)
    corner = low if patch.edge in ("left", "bottom") else high
    return [complex(corner.real, s) if patch.edge in ("left", "right") else complex(s, corner.imag) for s in along]


def patch_ends(outline: Outline, problem: Problem) -> list[complex]:
    """Return the points of the boundary at which an edge patch starts or stops."""
    return [end for load in problem.loads for patch in load.edge_patches for end in _ends(patch, outline)]


def with_patches(outline: Outline, problem: Problem) -> Outline:
    """Add vertices and lines where a load jumps, so that it is smooth over each element."""
    for end in patch_ends(outline, problem):
        outline = outline.with_vertex(end)
    for patch in (patch for load in problem.loads for patch in load.patches):
        centre, half = complex(*patch.centre), complex(*patch.size) / 2
        if min(patch.size) < 100 * outline.tolerance:
            continue
        corners = [centre - half, centre + half.conjugate(), centre + half, centre - half.conjugate(), centre - half]
        for start, end in pairwise(corners):
            outline = outline.with_line(start, end)
    return outline
