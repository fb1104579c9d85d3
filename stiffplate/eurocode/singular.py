"""Points at which elastic stress has no finite value, so that refinement cannot settle it."""

import numpy as np

from platemodel.arrays import Array
from platemodel.case.schema import Case
from platemodel.problem.plate import Problem, has_in_plane, has_transverse
from platemodel.results.fields import Fields
from platemodel.structure.bounds import SIDES

# A boundary that turns by less than this at a sample point is taken for a curve drawn in straight pieces.
_SMOOTH = np.radians(32)


def boundary_angles(fields: Fields) -> tuple[Array, Array]:
    """The distinct points on the boundary, and the plate's interior angle at each."""
    scale = np.ptp(fields.points, axis=0).max()
    rounded = np.round((fields.points - fields.points.min(axis=0)) / scale, 8) + 0.0
    _, first, merged = np.unique(rounded, axis=0, return_index=True, return_inverse=True)
    corners = fields.points[fields.triangles]
    ahead, behind = np.roll(corners, -1, axis=1) - corners, np.roll(corners, 1, axis=1) - corners
    sines = np.abs(ahead[..., 0] * behind[..., 1] - ahead[..., 1] * behind[..., 0])
    angles = np.arctan2(sines, np.sum(ahead * behind, axis=-1))
    total = np.bincount(merged.ravel()[fields.triangles].ravel(), angles.ravel(), len(first))
    outer = (total > 0) & (total < 2 * np.pi - 1e-3)
    return fields.points[first[outer]], total[outer].astype(float)


def singular_points(case: Case, fields: Fields) -> Array:
    """(n, 2): sharp re-entrant corners, stiffeners that end inside the plate, and corners of a fixed edge."""
    points, angles = boundary_angles(fields)
    found = [points[angles > np.pi + _SMOOTH] if case.panel.mesh else _hole_corners(case)]
    if case.panel.mesh is None:
        found.append(_fixed_corners(Problem.rectangle(case)))
    elif has_transverse(case.load) and all(edge.support == "simple" for edge in case.edges.values()):
        # Moments are unbounded where two simple supports meet at an obtuse angle.
        found.append(points[(angles > np.pi / 2 + 1e-3) & (angles < np.pi - _SMOOTH)])
    found.append(_loose_ends(fields, points))
    return np.vstack(found)


def is_corner(case: Case, fields: Fields, point: tuple[float, float]) -> bool:
    """Whether the boundary turns at a point. A mesh's supports may also change along a straight edge."""
    points, angles = boundary_angles(fields)
    if case.panel.mesh is None:
        points = points[np.abs(angles - np.pi) > _SMOOTH]
    return bool(np.hypot(*(points - point).T).min() <= 1e-6 * np.ptp(fields.points, axis=0).max())


def _hole_corners(case: Case) -> Array:
    signs = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2
    sharp = [hole.centre + signs * hole.size for hole in case.panel.holes if hole.size and not hole.corner_radius]
    return np.array(sharp).reshape(-1, 2)


def _fixed_corners(problem: Problem) -> Array:
    """A stretched plate's stress is unbounded where an edge fixed in the plane meets one that is free in it."""
    stretched = has_in_plane(problem.case.load) or problem.geometric or problem.eccentric
    corners = [
        (x, y)
        for upright, x in zip(SIDES[:2], (0.0, problem.a), strict=True)
        for level, y in zip(SIDES[2:], (0.0, problem.b), strict=True)
        if stretched and {problem.edge(upright).in_plane, problem.edge(level).in_plane} == {"fixed", "free"}
    ]
    return np.array(corners).reshape(-1, 2)


def _loose_ends(fields: Fields, boundary: Array) -> Array:
    """Ends that hand a stiffener's force to the plate at a point, since they meet no edge and no other stiffener."""
    slack = 1e-3 * np.ptp(fields.points, axis=0).max()
    ends = []
    for index in np.unique(fields.stiffener_index):
        on_stiffener = fields.stiffener_index == index
        holds = np.vstack([boundary, fields.stiffener_points[~on_stiffener]])
        first, last = fields.stiffener_points[on_stiffener][[0, -1]]
        if np.hypot(*(last - first)) > slack:
            ends += [end for end in (first, last) if np.hypot(*(holds - end).T).min() > slack]
    return np.array(ends).reshape(-1, 2)
