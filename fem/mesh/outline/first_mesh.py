"""From a case to its outline, and to the first mesh of that."""

from pathlib import Path

import numpy as np

from fem.elements.registry import ELEMENTS
from fem.mesh.outline import case_geometry
from fem.mesh.outline.file_outline import file_outline
from fem.mesh.outline.file_warnings import unused_data_warnings
from fem.mesh.outline.geometric_mesh import GeometricMesh, snap_to_outline
from fem.mesh.outline.gmsh_mesher import generate_mesh, load_gmsh
from fem.mesh.outline.group_places import group_places
from fem.mesh.outline.hierarchy import MeshHierarchy
from fem.mesh.outline.outline import Outline
from fem.mesh.outline.seeding import GROWTH, TURN, seed_edges, widest_panel
from fem.mesh.outline.singularities import Singularity, singularities
from fem.mesh.outline.surface import Surface, flat_surface
from fem.mesh.readers import read_cells
from fem.mesh.waves import shortest_half_wave
from platemodel.case.schema import Case
from platemodel.errors import MissingDependency
from platemodel.problem.plate import Problem

CELLS_PER_HALF_WAVE = 1.5

# A file's cells serve as the first mesh if they are about this few, and their angles lie within these limits.
FEW_TRIANGLES = 250
MIN_ANGLE, MAX_ANGLE = np.radians(10), np.radians(125)
MAX_SPLITS = 60


def _triangle_count(outline: Outline, size: float) -> float:
    return outline.area / (np.sqrt(3) / 4) / size / size


def _split_to(mesh: GeometricMesh, size: float, turn: float) -> GeometricMesh:
    """Split cells with a side above `size`, and edges along which a curve turns too far."""
    for _ in range(MAX_SPLITS):
        # A square cell of that size has a longer diagonal.
        marked = mesh.topology.lengths > np.sqrt(2) * size * (1 + 1e-6)
        bent = (abs(mesh.chords.turns) > 1.05 * turn) | (mesh.tight_chords() & (abs(mesh.chords.turns) > 0.01))
        marked[mesh.topology.find_edges(mesh.chords.pairs[bent])] = True
        if not marked.any():
            break
        mesh = mesh.split(marked)
    return mesh


def _worth_keeping(mesh: GeometricMesh, problem: Problem, size: float, fineness: float) -> bool:
    """Return whether a file's cells make a good first level: few, well shaped, and with no patch to follow."""
    few = max(0 if problem.nonlinear else FEW_TRIANGLES * fineness**2, 2 * _triangle_count(mesh.chords.outline, size))
    patched = any(load.patches or load.edge_patches for load in problem.loads)
    shaped = mesh.angles.min() > MIN_ANGLE and mesh.angles.max() < MAX_ANGLE
    return len(mesh.triangles) <= few and shaped and not patched and not mesh.tight_chords().any()


def _has_gmsh() -> bool:
    try:
        load_gmsh()
    except MissingDependency:
        return False
    return True


def _singular(outline: Outline, problem: Problem) -> list[Singularity]:
    """Return the outline's singular points, and the ends of edge patches, where stress jumps but stays finite."""
    found = singularities(outline, problem.case)
    return found + [
        Singularity(end, 1.0, supported=False, strong=False) for end in case_geometry.patch_ends(outline, problem)
    ]


def family(case: Case) -> MeshHierarchy:
    """Return the meshes of a plate with holes, with stiffeners that do not span a rectangle, or from a mesh file."""
    surface: Surface | None = None
    if case.panel.mesh is None:
        problem = Problem.rectangle(case)
        outline = case_geometry.with_sides(case_geometry.rectangle(problem.a, problem.b), set())
    else:
        surface = flat_surface(read_cells(Path(case.panel.mesh)))
        outline = file_outline(surface, case)
        low, high = outline.box
        problem = Problem(case, (high - low).real, (high - low).imag, (low.real, low.imag), group_places(outline, case))
    outline = case_geometry.with_stiffeners(case_geometry.with_holes(outline, case.panel.holes), problem)
    outline = case_geometry.with_strakes(outline, problem)

    natural = min(shortest_half_wave(problem), widest_panel(outline)) / CELLS_PER_HALF_WAVE
    fixed = case.analysis.mesh_size
    size = fixed or natural / (ELEMENTS[case.analysis.method].cells_per_half_wave / CELLS_PER_HALF_WAVE)
    fineness = max(1.0, natural / size)
    guess, singular = _triangle_count(outline, size), _singular(outline, problem)

    doubts = [] if surface is None else [*outline.warnings, *unused_data_warnings(surface, outline, problem)]
    warnings = tuple(doubts)

    file_mesh = None
    if surface is not None and not case.panel.holes:
        file_mesh = snap_to_outline(outline, surface.points, surface.mesh.triangles)
    if file_mesh is not None:
        count = max(guess, len(file_mesh.triangles))
        if fixed:
            return MeshHierarchy(problem, lambda: _split_to(file_mesh, size, 1.5 * TURN), count, [], warnings)
        if _worth_keeping(file_mesh, problem, size, fineness) or not _has_gmsh():
            return MeshHierarchy(
                problem, lambda: _split_to(file_mesh, size, TURN / fineness), count, singular, warnings
            )
    outline = case_geometry.with_patches(outline, problem)

    def remeshed() -> GeometricMesh:
        return generate_mesh(seed_edges(outline, size, fineness), size, GROWTH / fineness)

    return MeshHierarchy(problem, remeshed, guess, singular, warnings)
