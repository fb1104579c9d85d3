"""A triangulation that remembers which curve each of its edges follows, and can therefore be refined."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fem.geometry.triangle import NEXT
from fem.mesh.outline.curves import Points, StraightLine, coordinates, cross, distance
from fem.mesh.outline.outline import Outline
from fem.mesh.subdivision import PREVIOUS, split_triangles
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices

# A curved side may take up this much of a triangle's angle before the triangle counts as too tight.
TIGHT_FRACTION = 0.7


@dataclass(frozen=True, eq=False)
class Chords:
    """Vertices, and the edges between them that follow the segments of an outline."""

    outline: Outline
    points: Points
    pairs: Indices
    """(k, 2): the two vertices of each edge, in the direction of its segment."""
    segment: Indices
    spans: Array
    """(k, 2): the curve's parameters at the two ends."""

    @cached_property
    def curved(self) -> NDArray[np.bool_]:
        return np.array([not isinstance(segment.curve, StraightLine) for segment in self.outline.segments])[
            self.segment
        ]

    @cached_property
    def middles(self) -> Points:
        """The point of the curve halfway along each edge."""
        middles = self.points[self.pairs].mean(axis=1)
        for index in np.unique(self.segment[self.curved]):
            on_segment = self.segment == index
            middles[on_segment] = self.outline.segments[index].curve.at(self.spans[on_segment].mean(axis=1))
        return middles

    @property
    def lengths(self) -> Array:
        return np.abs(np.diff(self.points[self.pairs]))[:, 0]

    @property
    def turns(self) -> Array:
        """The angle through which the curve turns along each edge, positive to the left."""
        start, end = self.points[self.pairs].T
        return np.where(self.curved, 2 * np.angle((end - self.middles) / (self.middles - start)), 0.0)

    def halved(self, marked: NDArray[np.bool_]) -> "Chords":
        """Split the marked edges on their curves. The new vertices come last, in the order of those edges."""
        new = len(self.points) + np.arange(np.count_nonzero(marked))

        def halves(ends: np.ndarray, middle: np.ndarray) -> np.ndarray:
            first, last = ends[marked].T
            return np.vstack([ends[~marked], np.column_stack([first, middle]), np.column_stack([middle, last])])

        return Chords(
            self.outline,
            np.concatenate([self.points, self.middles[marked]]),
            halves(self.pairs, new),
            np.concatenate([self.segment[~marked], np.tile(self.segment[marked], 2)]),
            halves(self.spans, self.spans[marked].mean(axis=1)),
        )


@dataclass(frozen=True, eq=False)
class GeometricMesh:
    """A mesh with its geometry: the triangles, and the chords that tie their edges to the outline's curves."""

    chords: Chords
    triangles: Indices

    @property
    def points(self) -> Points:
        return self.chords.points

    @cached_property
    def topology(self) -> Mesh:
        return Mesh(coordinates(self.points), self.triangles)

    @cached_property
    def angles(self) -> Array:
        """(elements, 3): the angle between the chords at each vertex, negative if the triangle is turned over."""
        corners = self.points[self.triangles]
        return np.angle((corners[:, PREVIOUS] - corners) / (corners[:, NEXT] - corners))

    @cached_property
    def _chord_edges(self) -> Indices:
        """The edge of `topology` for each chord."""
        return self.topology.find_edges(self.chords.pairs)

    @cached_property
    def _bulges(self) -> Array:
        """(elements, 3): the angle between each side and its curve, positive into the triangle."""
        turns = np.zeros(len(self.topology.edges))
        turns[self._chord_edges] = self.chords.turns * np.sign(np.diff(self.chords.pairs)[:, 0])
        return -turns[self.topology.element_edges] * np.sign(self.triangles[:, NEXT] - self.triangles) / 2

    def tight_angles(self, fraction: float = TIGHT_FRACTION) -> NDArray[np.bool_]:
        """Mark the (elements, 3) angles of which bulging curves use up more than this fraction."""
        on_outline = np.isin(self.topology.element_edges, self._chord_edges)
        # An angle between two segments, such as the cusp where a stiffener touches a hole, is fixed by the outline.
        allowed = np.where(on_outline & on_outline[:, PREVIOUS], self.angles + 0.01, fraction * self.angles)
        return self._bulges + self._bulges[:, PREVIOUS] > allowed

    def tight_chords(self) -> NDArray[np.bool_]:
        """Mark the chords whose curves make an angle tight."""
        tight = self.tight_angles()
        return np.isin(self._chord_edges, self.topology.element_edges[(tight | tight[:, NEXT]) & (self._bulges > 0)])

    def with_swapped_diagonals(self) -> "GeometricMesh":
        """Swap the diagonals that make an angle tight. In a cusp this helps where shorter edges do not."""
        result, mesh = self, self.topology
        tight = self.tight_angles()
        for ends in mesh.edges[np.setdiff1d(mesh.element_edges[tight | tight[:, NEXT]], self._chord_edges)]:
            first, second = result.topology.edge_slots[result.topology.find_edges(ends)]
            (a, b, c), (_, _, d) = (np.roll(result.triangles[slot // 3], -(slot % 3)) for slot in (first, second))
            triangles = result.triangles.copy()
            triangles[[first // 3, second // 3]] = (a, d, c), (d, b, c)
            trial = GeometricMesh(self.chords, triangles)
            if trial.is_valid and trial.tight_angles().sum() < result.tight_angles().sum():
                result = trial
        return result

    def split(self, marked: NDArray[np.bool_]) -> "GeometricMesh":
        """Halve the marked edges of `topology`. A triangle with one, two or three of them makes two, three or four."""
        mesh, drawn = self.topology, self._chord_edges
        chords = self.chords.halved(marked[drawn])
        plain = np.setdiff1d(np.flatnonzero(marked), drawn)
        points = np.concatenate([chords.points, self.points[mesh.edges[plain]].mean(axis=1)])
        middle = np.full(len(marked), -1)
        middle[np.concatenate([drawn[marked[drawn]], plain])] = np.arange(len(self.points), len(points))
        return GeometricMesh(replace(chords, points=points), split_triangles(mesh, coordinates(points), middle))

    @property
    def is_valid(self) -> bool:
        a, b, c = self.points[self.triangles].T
        return bool(np.all(cross(b - a, c - a) > 0))


def snap_to_outline(outline: Outline, points: Points, triangles: Indices) -> GeometricMesh | None:
    """Move a mesh's vertices exactly onto the outline. Return None if its edges do not follow the outline."""
    mesh, points = Mesh(coordinates(points), triangles), points.copy()
    pairs, spans = [], []
    for segment in outline.segments:
        near = np.flatnonzero(abs(points - segment.start) <= segment.length + 3 * outline.tolerance)
        near = near[distance(segment.curve, points[near]) <= 2 * outline.tolerance]
        if len(near) < 2:
            return None
        first, last = (near[np.argmin(abs(points[near] - tip))] for tip in (segment.start, segment.end))
        if max(abs(points[first] - segment.start), abs(points[last] - segment.end)) > 3 * outline.tolerance:
            return None
        near = np.setdiff1d(near, [first, last])
        t = segment.curve.locate(points[near])
        chain, t = np.concatenate([[first], near[np.argsort(t)], [last]]), np.concatenate([[0], np.sort(t), [1]])
        points[chain] = np.concatenate([[segment.start], segment.curve.at(t[1:-1]), [segment.end]])
        pairs.append(np.column_stack([chain[:-1], chain[1:]]))
        spans.append(np.column_stack([t[:-1], t[1:]]))
    try:
        mesh.find_edges(np.vstack(pairs))
    except ValueError:
        return None
    segment_of_edge = np.repeat(np.arange(len(pairs)), [len(chain) for chain in pairs])
    result = GeometricMesh(Chords(outline, points, np.vstack(pairs), segment_of_edge, np.vstack(spans)), triangles)
    return result if result.is_valid else None
