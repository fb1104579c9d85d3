"""How a plate rests on its supported edges, where no edge stops it from moving in its plane as a rigid body.

A rest is a constraint that holds a mean movement of some edges at zero. A load in balance puts no force on the rests,
but a mode may, and a deflection in the plane is measured from them. A free edge is never a rest.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from fem.mesh.lines import Line
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices, dot, left_of
from platemodel.case.key_types import pair
from platemodel.case.structure_tables import Edge
from platemodel.errors import CaseError
from platemodel.problem.plate import Problem, has_moment_gradient
from platemodel.structure.bounds import ends_of


class Rest(NamedTuple):
    """A constraint on some edges: the sum over them of the mean of `weights` times the movement is zero."""

    pairs: Indices
    weights: Array
    """(edges, 2 ends, 2): the weights on u and v, which vary linearly along each edge."""


def rests(
    problem: Problem, mesh: Mesh, lines: dict[Edge, Line], movements: Array, as_row: Callable[[Rest], Array]
) -> Array:
    """Return one row on the DOFs for each of the (DOFs, k) rigid `movements`, such that the rows stop them all.

    Args:
        problem: The plate.
        mesh: The mesh of its plan.
        lines: The edges under each set of conditions.
        movements: The rigid movements that those conditions allow, each of order one.
        as_row: Writes a rest as a row on the DOFs.
    """
    rows = np.empty((0, len(movements)))
    for rest, real in _candidates(problem, mesh, lines):
        if len(rows) == movements.shape[1]:
            break
        trial = np.vstack([rows, as_row(rest)])
        if np.linalg.matrix_rank(trial @ movements, 1e-6) == len(trial):
            if not real and _is_compressed(problem):
                cause = "the girder can turn in its plane about its ends, so an axial force would topple it"
                raise CaseError("edges", f"{cause}. Support both the left and the right edge, or clamp one")
            rows = trial
    return rows


def level_rests(
    problem: Problem, mesh: Mesh, lines: dict[Edge, Line], movements: Array, as_row: Callable[[Rest], Array]
) -> dict[int, Array]:
    """Return the rows that keep the two supports of a span level, by the axis along which its edge patches push.

    A plate that can turn needs none. One that cannot is a span with a built-in end, whose supports share the load as
    its stiffness decides. The arguments are those of `rests`.
    """
    bounds, rows = problem.bounds, dict[int, Array]()
    sheared = any(load.shear or has_moment_gradient(load) for load in problem.loads)
    # Straight ends that cannot turn belong to a panel, which must stay free to shear under such a load.
    if not movements.size or (sheared and not any(edge.in_plane in ("held", "fixed") for edge in lines)):
        return rows
    pairs = _with_support(lines, "simple", "clamped")
    for axis in (0, 1):
        if not any(
            patch.force and patch.edge in ends_of(axis) for load in problem.loads for patch in load.edge_patches
        ):
            continue
        means = []
        for name in ends_of(1 - axis):
            on_side = pairs[[all(bounds.on_side(name, end) for end in ends) for ends in mesh.points[pairs].tolist()]]
            if len(on_side):
                lengths = mesh.lengths[mesh.find_edges(on_side)]
                weights = np.broadcast_to(
                    np.outer(lengths / lengths.sum(), np.eye(2)[axis])[:, None], (len(lengths), 2, 2)
                )
                means.append(as_row(Rest(on_side, weights)))
        if (
            len(means) == 2
            and np.abs(means[0] @ movements).max() > 1e-6 > np.abs((means[1] - means[0]) @ movements).max()
        ):
            rows[axis] = means[1] - means[0]
    return rows


def _with_support(lines: dict[Edge, Line], *supports: str) -> Indices:
    chosen = (line.ends for edge, line in lines.items() if edge.support in supports)
    return np.vstack([np.empty((0, 2), np.intp), *chosen])


def _is_compressed(problem: Problem) -> bool:
    stresses = [pair(load.compression_x) for load in problem.loads]
    means = [np.interp(problem.girder.centroid, (0, problem.b), each) for each in stresses]
    return bool(max(means) > 1e-9 * np.abs(stresses).max())


def _candidates(problem: Problem, mesh: Mesh, lines: dict[Edge, Line]) -> Iterator[tuple[Rest, bool]]:
    """Yield the possible rests, those of a beam's supports first, each with whether a girder really has it."""
    axis, size = int(problem.b > problem.a and not problem.case.flanges), max(problem.a, problem.b)

    def at_ends(pairs: Indices) -> Indices:
        chords = np.abs(np.diff(mesh.points[pairs], axis=1)[:, 0])
        return pairs[chords[:, axis] < chords[:, 1 - axis]]

    def holds(pairs: Indices, *kinds: str) -> Iterator[Rest]:
        if not len(pairs):
            return
        points = mesh.points[pairs]
        chords = np.diff(points, axis=1)
        lengths = np.linalg.norm(chords, axis=2, keepdims=True)
        shares, tangents = lengths / lengths.sum(), chords / lengths
        turn = left_of(points - np.sum(shares * points, axis=(0, 1)) / 2) / size
        fields = {"x": [1.0, 0.0], "y": [0.0, 1.0], "slide": dot(turn, tangents)[..., None] * tangents, "turn": turn}
        for kind in kinds:
            weights = np.broadcast_to(fields[kind], points.shape)
            if (largest := np.abs(weights).max()) > 1e-6:
                yield Rest(pairs, shares * weights / largest)

    supported, panel = _with_support(lines, "simple", "clamped"), not problem.case.flanges
    # Two ends stop a turn by not sliding along themselves, and one end only if it is clamped.
    for rest in (
        *holds(at_ends(supported), "x", "y", "slide"),
        *holds(at_ends(_with_support(lines, "clamped")), "turn"),
    ):
        yield rest, True
    for rest in () if len(at_ends(supported)) else holds(supported, "x", "y"):
        yield rest, True
    # A panel's supported sides stand for its neighbours. Those of a girder only brace it.
    for rest in holds(supported, "slide", "turn"):
        yield rest, panel
