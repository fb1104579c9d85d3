"""The outline of a mesh: its boundary and named lines, with corners told from curves."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import compress, pairwise

import numpy as np

from fem.mesh.outline.case_geometry import RELATIVE_TOLERANCE
from fem.mesh.outline.corners import Breaks, Mask, find_breaks
from fem.mesh.outline.curves import Curve, Points, Spline, StraightLine, cross, fit_line_or_arc
from fem.mesh.outline.outline import Outline, Place, Segment
from fem.mesh.outline.surface import Surface, point_list, point_text
from platemodel.arrays import Indices

# A hole with no more edges than this has the shape of one cell.
CELL_SIDES = 4


def _curves(points: Points, breaks: Breaks, noise: float) -> Iterator[tuple[Curve, Points]]:
    """Yield the smooth curves of a polygon, each with its points. A closed polygon repeats its first point."""
    closed = bool(points[0] == points[-1])
    cuts = np.flatnonzero(breaks.cuts)
    if closed and len(cuts):
        points = np.concatenate([points[cuts[0] : -1], points[: cuts[0] + 1]])
        cuts = np.append(cuts - cuts[0], len(points) - 1)
    for first, last in pairwise(cuts.tolist() or [0, len(points) - 1]):
        run = points[first : last + 1]
        yield fit_line_or_arc(run, 3 * noise) or Spline.through(run, periodic=not len(cuts)), run


def _chains(pairs: Indices) -> Iterator[list[int]]:
    """Join edges end to end until they branch, and yield each chain's vertices. Loops keep their direction."""
    around: dict[int, list[int]] = defaultdict(list)
    for start, end in pairs.tolist():
        around[start].insert(0, end)
        around[end].append(start)
    stops = {vertex for vertex, others in around.items() if len(others) != 2}
    for first in [*sorted(stops), *sorted(around)]:
        while around[first]:
            chain = [first]
            while len(chain) == 1 or (chain[-1] != first and chain[-1] not in stops):
                chain.append(around[chain[-1]].pop(0))
                around[chain[-1]].remove(chain[-2])
            yield chain


def _polygon(surface: Surface, chain: Indices) -> tuple[Points, Mask]:
    """Return a chain's points and which of them are mid-side nodes. Those are left out if all lie on their chords."""
    points = surface.points[chain]
    middles = surface.middles(surface.mesh.find_edges(np.column_stack([chain[:-1], chain[1:]])))
    chords = np.diff(points)
    if not np.any(abs(cross(chords, middles - points[:-1])) > 3 * surface.noise * abs(chords)):
        return points, np.zeros(len(points), dtype=bool)
    middles = np.where(np.isnan(middles), points[:-1] + chords / 2, middles)
    return np.insert(points, np.arange(1, len(points)), middles), np.arange(2 * len(points) - 1) % 2 == 1


def _unbroken(curve: Curve) -> bool:
    """Return whether a closed curve passes its start without a corner."""
    leaving, arriving = curve.velocity([0.0, 1.0])
    return bool(abs(np.angle(leaving / arriving)) < 1e-9)


def _doubts(weak_corners: Points, weak_curves: Points) -> list[str]:
    warnings = []
    if len(weak_corners):
        warnings.append(
            f"a corner was assumed on weak evidence at {point_list(weak_corners)}. If the edge is a curve there, the"
            " plate comes out too stiff: mesh the curve more finely, or with second-order cells"
        )
    if len(weak_curves):
        warnings.append(
            f"a curve was assumed on weak evidence at {point_list(weak_curves)}. If the edge has a corner there,"
            " mesh the sides next to it more finely"
        )
    return warnings


def trace_outline(surface: Surface, lines: dict[str, Indices], strakes: dict[int, Indices]) -> Outline:
    """Trace a surface's boundary and inner lines as smooth curves.

    `lines` holds the edges of the mesh that belong to each name, and `strakes` those round each group of cells.
    """
    mesh, groups = surface.mesh, [*lines.values(), *strakes.values()]
    tolerance = max(RELATIVE_TOLERANCE * float(np.hypot(*np.ptp(mesh.points, axis=0))), 3 * surface.noise)
    member = np.zeros((len(mesh.edges), len(groups)), dtype=bool)
    for column, edges in enumerate(groups):
        member[edges, column] = True
    inner = np.setdiff1d(np.flatnonzero(member.any(axis=1)), mesh.boundary)
    junctions = (
        np.bincount(mesh.edges[np.concatenate([inner, mesh.boundary])].ravel(), minlength=len(surface.points)) > 2
    )
    number = {point: index for index, point in enumerate(surface.points.tolist())}

    # Inner lines are traced group by group, so that a curve stays one curve where another crosses it.
    label = np.unique(member[inner], axis=0, return_inverse=True)[1].ravel() if len(inner) else inner
    parts: list[tuple[Place, Indices]] = [("outer", mesh.directed(mesh.outer_boundary))]
    parts += [("hole", mesh.directed(np.setdiff1d(mesh.boundary, mesh.outer_boundary)))]
    parts += [("inside", mesh.edges[inner[label == value]]) for value in np.unique(label)]
    segments, weak_corners, weak_curves, warnings = [], [], [], []
    for where, chain in ((where, chain) for where, pairs in parts for chain in _chains(pairs)):
        points, middle = _polygon(surface, np.array(chain))
        middles = set(points[middle].tolist())
        count = len(points) - 1 if chain[0] == chain[-1] else len(points)
        breaks = find_breaks(points[:count], middle[:count], surface.noise, closed=chain[0] == chain[-1])
        weak_corners.append(points[:count][breaks.weak_corners])
        weak_curves.append(points[:count][breaks.weak_curves])
        if where == "hole" and len(chain) - 1 <= CELL_SIDES:
            warnings.append(
                f"the hole at {point_text(points[:count].mean())} may be a cell that is missing from the file"
            )
        for curve, run in _curves(points, breaks, surface.noise):
            vertices = np.array([number[point] for point in run.tolist() if point not in middles])
            names = member[mesh.find_edges(np.column_stack([vertices[:-1], vertices[1:]]))]
            cuts = 1 + np.flatnonzero(junctions[vertices[1:-1]] | (names[1:] != names[:-1]).any(axis=1))
            cuts = np.concatenate([[0], cuts, [len(vertices) - 1]])
            ends = surface.points[vertices[cuts]]
            t = np.concatenate([[0], curve.locate(ends[1:-1]), [1]])
            for k, (start, end) in enumerate(pairwise(ends.tolist())):
                row = names[cuts[k]]
                named, bounded = frozenset(compress(lines, row)), frozenset(compress(strakes, row[len(lines) :]))
                part = StraightLine(start, end) if isinstance(curve, StraightLine) else curve.part(t[k], t[k + 1])
                movable_start = start == end and not junctions[vertices[0]] and _unbroken(part)
                segments.append(Segment(part, start, end, where, named, strakes=bounded, movable_start=movable_start))
    warnings += _doubts(np.concatenate(weak_corners), np.concatenate(weak_curves))
    return Outline(tuple(segments), tolerance, tuple(warnings))
