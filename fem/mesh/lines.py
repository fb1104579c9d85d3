"""The supported lines and stiffener lines of a mesh, with their true tangents and their corners."""

from dataclasses import dataclass

import numpy as np

from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices, Mask, dot, left_of
from platemodel.case.structure_tables import Edge
from platemodel.errors import CaseError
from platemodel.problem.plate import Problem
from platemodel.structure.bounds import SIDES
from platemodel.structure.edges import resists_turning

# Kinks below these angles are the rounding of a mesh file, or the misfit of two arcs. Taking them for corners would
# clamp a simple support (Babuska's paradox).
STRAIGHT_KINK, CURVED_KINK = 0.02, 0.15


@dataclass(frozen=True, eq=False)
class Line:
    """Mesh edges that have one role, such as a support or a stiffener. Arrays over their ends are (edges, 2, ...)."""

    edges: Indices
    ends: Indices
    """Each edge's two vertices, in the order that has its first element on the left."""
    tangents: Array
    """Unit tangents of the curve, pointing from the first end to the second."""
    curvatures: Array
    """The tangent's derivative along the curve."""
    smooth: np.ndarray
    """Whether the line passes through the end without stopping, branching or turning a corner."""


def trace(mesh: Mesh, edges: Indices) -> Line:
    """Return the `Line` of these edges, with the tangents, curvatures and corners of the curve that they follow."""
    ends = mesh.directed(edges)
    chord = mesh.points[ends[:, 1]] - mesh.points[ends[:, 0]]
    length = np.linalg.norm(chord, axis=1, keepdims=True)
    along = chord / length
    half_angle = 2 * np.arctan(2 * dot(mesh.midside_offsets[edges], left_of(along))[:, None] / length)
    sign = np.array([1.0, -1.0])[:, None]
    tangents = (np.cos(half_angle) * along)[:, None] + sign * (np.sin(half_angle) * left_of(along))[:, None]
    curvatures = (-2 * np.sin(half_angle) / length)[:, None] * left_of(tangents)

    # Pair the two ends that meet at a vertex, and give both their mean direction and curvature.
    flat = ends.ravel()
    order = np.argsort(flat, kind="stable")
    first = np.flatnonzero((flat[order][1:] == flat[order][:-1]) & (np.bincount(flat)[flat[order][1:]] == 2))
    one, other = order[first], order[first + 1]
    outgoing, bend = (sign * tangents).reshape(-1, 2), curvatures.reshape(-1, 2)
    curved = np.repeat(half_angle[:, 0] != 0, 2)
    allowed = np.where(curved[one] | curved[other], CURVED_KINK, STRAIGHT_KINK)
    through = np.linalg.norm(outgoing[one] + outgoing[other], axis=1) < allowed
    one, other = one[through], other[through]
    mean = outgoing[one] - outgoing[other]
    outgoing[one] = mean / np.linalg.norm(mean, axis=1, keepdims=True)
    outgoing[other] = -outgoing[one]
    bend[one] = bend[other] = (bend[one] + bend[other]) / 2
    smooth = np.zeros(len(flat), dtype=bool)
    smooth[one] = smooth[other] = True
    return Line(edges, ends, sign * outgoing.reshape(-1, 2, 2), bend.reshape(-1, 2, 2), smooth.reshape(-1, 2))


def supported_lines(problem: Problem, mesh: Mesh) -> dict[Edge, Line]:
    """Group the mesh's edges by their support conditions. Holes are free unless the case names them."""
    case = problem.case
    conditions = {Edge(support="free"): 0}
    role = np.full(len(mesh.edges), -1)
    role[mesh.boundary] = 0
    role[mesh.outer_boundary] = conditions.setdefault(case.edge("all"), len(conditions))
    named = np.zeros(len(role), dtype=bool)
    for name, edge in case.named_edges.items():
        edges = mesh.find_edges(named_line(mesh, name, f"edges.{name}"))
        number = conditions.setdefault(edge, len(conditions))
        if np.any(named[edges] & (role[edges] != number)):
            raise CaseError(f"edges.{name}", "overlaps another named edge that has different conditions")
        role[edges], named[edges] = number, True
    members = {edge: np.flatnonzero(role == number) for edge, number in conditions.items()}
    return {edge: trace(mesh, edges) for edge, edges in members.items() if len(edges)}


def strake_borders(problem: Problem, mesh: Mesh) -> Indices:
    """Return the edges between elements of different thickness."""
    if not problem.strakes:
        return np.empty(0, dtype=np.intp)
    first, second = problem.strakes.thickness(mesh.points[mesh.triangles].mean(axis=1))[mesh.edge_slots.T // 3]
    return np.flatnonzero(first != second)


def hinge_lines(problem: Problem, mesh: Mesh, supports: dict[Edge, Line]) -> Mask:
    """Mark the edges on which a hinge can form: stiffeners, borders of strakes, and supports that take a moment."""
    on_line, inner = np.zeros(len(mesh.edges), dtype=bool), mesh.edge_slots[:, 0] != mesh.edge_slots[:, 1]
    for edge, line in supports.items():
        on_line[line.edges] = resists_turning(edge) | inner[line.edges]
    for edges in (*map(mesh.find_edges, mesh.stiffeners), strake_borders(problem, mesh)):
        on_line[edges] = True
    return on_line


def named_line(mesh: Mesh, name: str, key: str) -> Indices:
    """Return a named line's vertex pairs. Letter case matters only where the mesh has names that differ in it."""
    matches = [name] if name in mesh.lines else [known for known in mesh.lines if known.casefold() == name.casefold()]
    if len(matches) == 1 and len(mesh.lines[matches[0]]):
        return mesh.lines[matches[0]]
    present = ", ".join(["all", *(known for known, pairs in mesh.lines.items() if len(pairs))])
    cause = "the plate has no straight side there" if name in SIDES else f"the mesh has no line named {name!r}"
    raise CaseError(key, f"{cause}; it has {present}")
