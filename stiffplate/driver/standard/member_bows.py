"""The bows of a whole member, girder or long plate, in which its section moves as a rigid body."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from platemodel.arrays import Array, Indices, Mask, dot
from platemodel.imperfections.spans import half_wave
from platemodel.imperfections.walls import WALL, Walls
from platemodel.problem.column import in_plane_column
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from stiffplate.driver.standard.kinds import Kind, Size, line_through
from stiffplate.standards import bows

MEMBER, LATERAL_TORSIONAL, MINOR, MAJOR = "member bow", "lateral-torsional bow", "minor-axis bow", "major-axis bow"
GEOMETRIC_BOW = 1000.0
"""A member's length over its bow, if its residual stress is modelled."""
# Folds that move by less than this fraction of the tips are the axis of a twist, which is an outstand's kind.
_TWISTS = 0.1


def member_kinds(problem: Problem | MemberProblem, walls: Walls, geometric: bool) -> list[Kind]:
    """Return the flexural bows about the two principal axes, and last the kind in which the section may also twist.

    A flat plate bows out of its plane as a subpanel, or between supported sides with its stiffeners. It then has only
    the bow in its plane. Without such sides, a plate and its stiffeners are a member like any other.
    """
    along = np.eye(3)[axis := bows.length_axis(problem)]
    folds = walls.folds & walls.parallel_to(along)
    if not folds.any() and (isinstance(problem, MemberProblem) or bows.has_free_sides(problem, axis)):
        folds = (walls.welded != WALL) & walls.parallel_to(along)
    ends = walls.points[walls.sides[folds, 0]]
    # A single fold cannot show how the section twists, so then the free edges count too.
    with_tips = not len(ends) or np.ptp(np.cross(ends, along), axis=0).max() < problem.t
    sides = folds | (walls.on_wall & walls.rim & walls.parallel_to(along) & with_tips)
    if not (sides if problem.shell else folds).any():
        return []
    nodes = walls.sides[sides].ravel()
    measured = walls.sides[folds].ravel() if folds.any() else nodes
    lengths = np.linalg.norm(walls.chords[sides], axis=1)
    weights = np.repeat(lengths * _narrowest_wall(walls, sides, along) ** 3, walls.sides.shape[1])
    arms = np.cross(along, walls.points[nodes] - np.average(walls.points[nodes], axis=0, weights=weights))
    depth = 2 * np.linalg.norm(arms, axis=1).max()
    places = walls.points[nodes] @ along
    # Forces on free edges could make the outstands buckle between stations that are too close.
    spacing = max(lengths.max() / 2, depth * (2.0 if with_tips else 0.5))
    means = _station_means(places, weights, spacing)
    filled = means.sum(axis=1) > 0.5
    stations = (means @ places)[filled]

    def kind(name: str, directions: list[Array], curve: bows.Curve) -> Kind:
        divisor = GEOMETRIC_BOW if geometric else bows.BOW[curve]

        def sizes(displacement: Array) -> list[Size]:
            moved = (walls.movement @ displacement).reshape(-1, 3) * (1 - along)
            reach = np.linalg.norm(moved, axis=1)
            node = measured[reach[measured].argmax()]
            line = measured[line_through(walls, measured, node, along)]
            span = half_wave(walls.points[line] @ along, moved[line] @ moved[node])
            rule = f"span {span:.4g} / {divisor:g}" + f", curve {curve}" * (not geometric)
            # Round a single fold the tips count, since a twist may move them many times as far.
            furthest = walls.crests(reach[nodes if with_tips else measured]).max()
            found = furthest if reach[node] > _TWISTS * reach[nodes].max() else 0.0
            return [Size(found, span / divisor, rule)]

        rows = csr_array(vstack([means @ walls.along(nodes, each) for each in directions]))

        def bending(displacement: Array) -> Array:
            # A station stands at the mean place of its nodes. Every other one is enough, and smooths their scatter.
            step = 2 if len(stations) > 8 else 1
            x, moved = stations[::step], (rows @ displacement).reshape(len(directions), -1)[:, filled][:, ::step]
            return np.linalg.norm(np.diff(np.diff(moved) / np.diff(x)) / (x[2:] - x[:-2]), axis=0)

        return Kind(name, MEMBER, rows, sizes, bending=bending)

    minor, major = bows.principal_directions(problem)
    about_major = kind(MAJOR, [major], bows.flexural_curve(problem, major=True))
    if not folds.any():
        return _in_own_plane(problem, about_major)
    curve = bows.flexural_curve(problem, major=False)
    about_minor, name = kind(MINOR, [minor], curve), "flexural-torsional bow"
    if not problem.shell:  # The beam model cannot buckle in its plane.
        return [about_minor]
    if isinstance(problem, Problem) or problem.is_bent:
        name, curve = LATERAL_TORSIONAL, curve if bows.is_closed(problem) else bows.lateral_torsional_curve(problem)
    return [about_minor, about_major, kind(name, [minor, major, arms / depth], curve)]


def _in_own_plane(problem: Problem | MemberProblem, bow: Kind) -> list[Kind]:
    """A panel between supports has neighbours, which are taken to hold it in its plane unless it is very long."""
    if isinstance(problem, MemberProblem):
        return [bow]
    if problem.case.panel.mesh is not None:
        alone = any(edge.support == "free" for edge in problem.case.edges.values())
    elif (column := in_plane_column(problem)) is None:
        return []
    else:
        alone = column.stands_alone
    return [bow if alone else replace(bow, plateau=0.7)]


def _narrowest_wall(walls: Walls, sides: Mask, along: Array) -> Array:
    """Return the width of the narrowest wall on each of some sides.

    A fold moves with the section only as far as its walls are stiff in their planes. That of a lip moves by itself.
    """
    wall = walls.regions(walls.folds, walls.stiffener == WALL)
    across = dot(walls.points, np.cross(along, walls.axes[walls.cell_of_node, 2]))
    widths = np.array([np.ptp(across[wall[walls.cell_of_node] == number]) for number in range(wall.max() + 1)])
    narrowest = np.full(len(walls.beam_on_edge), np.inf)
    np.minimum.at(narrowest, walls.edge_of_side[sides], widths[wall[walls.cell_of_side[sides]]])
    return narrowest[walls.edge_of_side[sides]]


def _station_means(places: Array, weights: Array, spacing: float) -> csr_array:
    """Return (stations, nodes) weights that average the nodes round each of some evenly spaced stations."""
    count = max(int(np.ptp(places) / spacing), 4)
    position = (places - places.min()) / np.ptp(places) * count
    before: Indices = np.minimum(position.astype(np.intp), count - 1)
    stations, nodes = np.append(before, before + 1), np.tile(np.arange(len(places)), 2)
    shares = np.append(1 + before - position, position - before) * weights[nodes]
    totals = np.maximum(np.bincount(stations, shares), 1e-300)
    return csr_array((shares / totals[stations], (stations, nodes)), shape=(count + 1, len(places)))
