"""Triangulation of the area between given edges, by gmsh."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from fem.mesh.outline.curves import Points, cross, crossing_edges
from fem.mesh.outline.geometric_mesh import Chords, GeometricMesh
from fem.mesh.outline.process_state import settings_kept, stack_limit_kept
from platemodel.arrays import Array, Indices
from platemodel.errors import CaseError, MissingDependency

# gmsh has one state for the whole process.
_LOCK = threading.Lock()
_MAX_ATTEMPTS, _MAX_CHORDS = 8, 20_000
_MODEL = "stiffplate outline"
# Every option that shapes a surface mesh is set, since a caller with gmsh open may have changed any of them.
_OPTIONS = {
    "General.Terminal": 0,
    "General.AbortOnError": 0,
    "General.NumThreads": 1,
    "Geometry.AutoCoherence": 0,
    "Geometry.Tolerance": 1e-8,
    "Mesh.Algorithm": 6,
    "Mesh.ElementOrder": 1,
    "Mesh.MaxNumThreads1D": 1,
    "Mesh.MaxNumThreads2D": 1,
    "Mesh.MeshOnlyVisible": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromCurvature": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeMin": 0,
    "Mesh.FlexibleTransfinite": 0,
    "Mesh.RandomFactor": 1e-9,
    "Mesh.RandomSeed": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.Smoothing": 3,
    "Mesh.SubdivisionAlgorithm": 0,
}


def load_gmsh() -> Any:
    need = "holes, and stiffeners that need new mesh lines, are meshed by gmsh"
    try:
        import gmsh
    except ImportError as error:
        raise MissingDependency("plate", f"{need}: pip install gmsh (stiffplate's extra `mesh`)") from error
    except OSError as error:
        libraries = "apt install libglu1-mesa libxcursor1 libxft2 libxinerama1"
        raise MissingDependency("plate", f"{need}, which lacks a library ({error}); on Debian: {libraries}") from error
    return gmsh


@contextmanager
def _model(options: dict[str, float]) -> Iterator[Any]:
    """Yield an empty gmsh model with these options, and afterwards leave gmsh as it was found."""
    gmsh = load_gmsh()
    with _LOCK, stack_limit_kept():
        borrowed = gmsh.isInitialized()
        if not borrowed:
            with settings_kept():
                gmsh.initialize(readConfigFiles=False, interruptible=False)
        current, saved = gmsh.model.getCurrent(), {name: gmsh.option.getNumber(name) for name in options}
        try:
            for name, value in options.items():
                gmsh.option.setNumber(name, value)
            gmsh.model.add(_MODEL)
            yield gmsh.model
        finally:
            if borrowed:
                gmsh.model.remove()
                gmsh.model.setCurrent(current)
                for name, value in reversed(saved.items()):
                    gmsh.option.setNumber(name, value)
            else:
                with settings_kept():
                    gmsh.finalize()


def _loops(chords: Chords, place: str) -> list[list[int]]:
    """Return the edges of each closed loop of the boundary, in order."""
    edges = np.flatnonzero(np.array([segment.place == place for segment in chords.outline.segments])[chords.segment])
    leaving, loops = dict(zip(chords.pairs[edges, 0].tolist(), edges.tolist(), strict=True)), []
    while leaving:
        vertex, loop = next(iter(leaving)), []
        while vertex in leaving:
            loop.append(leaving.pop(vertex))
            vertex = chords.pairs[loop[-1], 1]
        loops.append(loop)
    return loops


def _grade(fields: Any, lengths: Array, size: float, growth: float) -> None:
    """Let sizes grow away from each class of short edges. gmsh's own rule keeps them small between holes."""
    classes = np.rint(3 * np.log2(size / lengths))
    limits = []
    for value in np.unique(classes[classes > 0]):
        least, near = float(lengths[classes == value].mean()), fields.add("Distance")
        fields.setNumbers(near, "CurvesList", np.flatnonzero(classes == value) + 1)
        fields.setNumber(near, "Sampling", 3)
        limits.append(fields.add("Threshold"))
        ramp = {"InField": near, "DistMin": 0, "SizeMin": least, "DistMax": (size - least) / growth, "SizeMax": size}
        for name, number in ramp.items():
            fields.setNumber(limits[-1], name, number)
    if limits:
        smallest = fields.add("Min")
        fields.setNumbers(smallest, "FieldsList", limits)
        fields.setAsBackgroundMesh(smallest)


def triangulate(
    given_points: Points,
    pairs: Indices,
    loops: list[list[int]],
    frame: tuple[complex, float],
    size: float,
    growth: float,
) -> tuple[Points, Indices] | None:
    """Return the given points with gmsh's own after them, and anticlockwise triangles. None if gmsh fails.

    Args:
        given_points: The vertices of the edges.
        pairs: The edges, which are kept whole.
        loops: The edges in order round the outside, and then round each hole. Any others lie inside.
        frame: An origin and a size that bring the points to order one.
        size: The longest that a new edge may be.
        growth: How fast sizes may grow with the distance from a short edge.
    """
    origin, scale = frame
    # Rounded, so that the same plate in other units or at another place gets the same mesh.
    local = np.round((given_points - origin) / scale * 2**24) / 2**24
    inner = np.setdiff1d(np.arange(len(pairs)), np.concatenate(loops))
    largest = round(size / scale, 7)
    with _model(_OPTIONS | {"Mesh.MeshSizeMax": largest}) as model:
        for tag, point in enumerate(local.tolist(), 1):
            model.geo.addPoint(point.real, point.imag, 0, tag=tag)
        for tag, (start, end) in enumerate((pairs + 1).tolist(), 1):
            model.geo.addLine(start, end, tag)
            model.geo.mesh.setTransfiniteCurve(tag, 2)
        surface = model.geo.addPlaneSurface([model.geo.addCurveLoop([edge + 1 for edge in loop]) for loop in loops])
        model.geo.synchronize()
        if len(inner):
            model.mesh.embed(1, inner + 1, 2, surface)
        _grade(model.mesh.field, np.abs(np.diff(local[pairs]))[:, 0], largest, round(growth, 5))
        model.mesh.generate(2)
        given = np.concatenate([model.mesh.getNodes(0, tag + 1)[0] for tag in range(len(local))])
        added, xyz, _ = model.mesh.getNodes(2, surface)
        nodes = model.mesh.getElementsByType(2)[1]

    tags = np.concatenate([given, added])
    if len(given) != len(local) or not np.array_equal(np.unique(nodes), np.sort(tags)):
        return None
    order = np.argsort(tags)
    triangles = order[np.searchsorted(tags[order], nodes)].reshape(-1, 3)
    points = np.concatenate([given_points, origin + scale * (xyz[0::3] + 1j * xyz[1::3])])
    a, b, c = points[triangles].T
    return points, triangles[:, ::-1] if cross(b - a, c - a).sum() < 0 else triangles


def _triangulated(chords: Chords, size: float, growth: float) -> GeometricMesh | None:
    loops, frame = _loops(chords, "outer") + _loops(chords, "hole"), (chords.outline.box[0], chords.outline.size)
    if (found := triangulate(chords.points, chords.pairs, loops, frame, size, growth)) is None:
        return None
    mesh = GeometricMesh(replace(chords, points=found[0]), found[1])
    try:
        drawn = mesh.topology.find_edges(chords.pairs)
    except ValueError:
        return None
    keeps_boundary = np.array_equal(np.sort(drawn[np.concatenate(loops)]), mesh.topology.boundary)
    return mesh if mesh.is_valid and keeps_boundary else None


def generate_mesh(chords: Chords, size: float, growth: float) -> GeometricMesh:
    """Triangulate within these edges, halving any whose curve leaves a triangle no room.

    `size` is the largest element size, and `growth` how fast sizes may grow with the distance from short edges.
    """
    for _ in range(_MAX_ATTEMPTS):
        # gmsh may never return from edges that cross.
        tangled = crossing_edges(chords.points, chords.pairs)
        mesh = None if tangled.any() else _triangulated(chords, size, growth)
        if mesh is None:
            marked = chords.curved & tangled if tangled.any() else chords.curved
        else:
            mesh = mesh.with_swapped_diagonals()
            marked = mesh.tight_chords()
            if not marked.any():
                return mesh
        if not marked.any() or len(chords.pairs) > _MAX_CHORDS:
            break
        chords = chords.halved(marked)
    raise CaseError("plate", "it could not be meshed: look for holes, stiffeners or edges that cross or almost touch")
