"""Ever finer meshes from a first one: every edge halved, and those at singular points several times more."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from fem.mesh.outline.curves import coordinates
from fem.mesh.outline.geometric_mesh import Chords, GeometricMesh
from fem.mesh.outline.singularities import Singularity
from fem.mesh.outline.surface import point_text
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices
from platemodel.errors import CaseError
from platemodel.problem.plate import Problem

# The error that a singular point leaves falls by 4^ORDER from level to level, provided that this takes no more than
# DEEPEST halvings.
ORDER = 1.5
DEEPEST = 8
# The shortest edge, in thicknesses, that grading makes on the first level of a plastic analysis.
YIELD_ZONE = 4
# Above this many triangles, the first mesh is not made merely to count them.
COUNTED_UP_TO = 20_000


def _stiffener_edges(chords: Chords, index: int, problem: Problem) -> Indices:
    """Return a stiffener's vertex pairs in order along it, each pointing in its direction."""
    segments, beam = chords.outline.segments, problem.beams[index]
    edges = np.flatnonzero(np.array([index in segment.beams for segment in segments])[chords.segment])
    pairs = chords.pairs[edges]
    if beam.start is not None and beam.end is not None:
        along = (chords.points[pairs] / (complex(*beam.end) - complex(*beam.start))).real
        return np.where(along[:, :1] < along[:, 1:], pairs, pairs[:, ::-1])[np.argsort(along.sum(axis=1))]
    return pairs[np.lexsort((chords.spans[edges, 0], chords.segment[edges]))]


def solver_mesh(mesh: GeometricMesh, problem: Problem) -> Mesh:
    """Convert a geometric mesh to the `Mesh` that the solver uses, with its named lines, stiffeners and curves."""
    chords, segments = mesh.chords, mesh.chords.outline.segments
    names = sorted({name for segment in segments for name in segment.names})
    return Mesh(
        coordinates(mesh.points),
        mesh.triangles,
        {name: chords.pairs[np.array([name in s.names for s in segments])[chords.segment]] for name in names},
        tuple(_stiffener_edges(chords, index, problem) for index in range(len(problem.beams))),
        chords.pairs[chords.curved],
        coordinates(chords.middles[chords.curved]),
    )


class MeshHierarchy:
    """A `MeshFamily` of nested meshes. `first` makes the coarsest, which has about `guess` triangles.

    `warnings` come from reading and tracing a mesh file.
    """

    ratio = 2.0

    def __init__(
        self,
        problem: Problem,
        first: Callable[[], GeometricMesh],
        guess: float,
        singular: list[Singularity],
        warnings: tuple[str, ...],
    ) -> None:
        self.problem, self.warnings = problem, warnings
        self._first, self._guess, self._singular = first, guess, singular
        self._meshes: list[GeometricMesh] = []
        self._severe = np.array([point.exponent < 0.5 for point in singular], dtype=bool)
        self._depths = np.array([min(np.ceil(ORDER / point.exponent - 0.1), DEEPEST) for point in singular])

    @cached_property
    def _base(self) -> GeometricMesh:
        return self._first()

    @cached_property
    def _vertices(self) -> Indices:
        """The vertex of each singular point, whose number refinement does not change."""
        return np.array([np.argmin(abs(self._base.points - point.point)) for point in self._singular], dtype=np.intp)

    @cached_property
    def _shortest(self) -> Array:
        """The shortest edge of the first mesh at each singular point."""
        shortest = np.full(len(self._base.points), np.inf)
        np.minimum.at(shortest, self._base.topology.edges, self._base.topology.lengths[:, None])
        return shortest[self._vertices]

    @cached_property
    def _max_halvings(self) -> Array:
        """How often the edges at each singular point can be halved before rounding error shows.

        Where the plate can move, the stiffness of a tiny element drowns that of the rest. Where it cannot, only the
        coordinates limit its size.
        """
        supported = np.array([point.supported for point in self._singular], dtype=bool)
        floor = np.where(supported, 1e-12 * abs(self._base.points).max(), 1e-5 * self._base.chords.outline.size)
        return np.floor(np.log2(self._shortest / floor))

    def _extra_halvings(self, level: int) -> Array:
        """Return how often a level halves the edges at each singular point, besides halving every edge."""
        if self.problem.plastic:
            # Yielding bounds the stress, while strain still grows without limit: grading deeper would only trip the
            # strain limit in a zone smaller than the plate is thick.
            useful = np.floor(np.log2(self._shortest / (YIELD_ZONE * self.problem.t)))
            return np.clip(useful, 0, self._depths - 1) if level == 0 else np.zeros(len(useful))
        if level:
            # At the floor, a point with an exponent of a half or more leaves too little error to matter.
            left = self._max_halvings - level - sum(map(self._extra_halvings, range(level)))
            return np.where(self._severe, self._depths - 1, np.clip(left, 0, self._depths - 1))
        # Going twice as deep at strong points saves a linear analysis its last and most costly level.
        ahead = np.array([point.strong and not self.problem.nonlinear for point in self._singular], dtype=bool)
        rings = self._depths - 1 + ahead * np.clip(self._max_halvings + 1 - 3 * self._depths, 0, self._depths)
        return np.clip(rings, 0, np.maximum(self._max_halvings - self._depths, 0))

    def elements(self, level: int) -> float:
        """Estimate the number of triangles in a level.

        It is infinite for a level that cannot be made, since to stop grading would only hide the error that remains.
        """
        if self._guess > COUNTED_UP_TO:
            return self._guess * 4.0**level
        if level > 1 and np.any(
            self._severe & (level + sum(map(self._extra_halvings, range(level + 1))) > self._max_halvings)
        ):
            return np.inf
        fans = np.bincount(self._base.triangles.ravel())[self._vertices]
        added = sum(2 * float(fans @ self._extra_halvings(k)) * 4.0 ** (level - k) for k in range(level + 1))
        return len(self._base.triangles) * 4.0**level + added

    def mesh(self, level: int) -> Mesh:
        while len(self._meshes) <= level:
            mesh, rings = self._base, self._extra_halvings(len(self._meshes))
            if self._meshes:
                mesh = self._meshes[-1].split(np.ones(len(self._meshes[-1].topology.edges), dtype=bool))
            for ring in range(int(rings.max(initial=0))):
                first, last = np.isin(mesh.topology.edges, self._vertices[rings > ring]).T
                mesh = mesh.split(first | last)
            if not mesh.is_valid:
                where = point_text(mesh.points[mesh.triangles[mesh.angles.min(axis=1).argmin()]].mean())
                raise CaseError("plate", f"the outline bends too sharply near {where} for the mesh to follow it")
            self._meshes.append(mesh)
        return solver_mesh(self._meshes[level], self.problem)
