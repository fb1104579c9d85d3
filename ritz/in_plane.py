"""The in-plane edge conditions and the removal of rigid movement, as a map from the unknowns to u and v."""

import numpy as np
from scipy import sparse
from scipy.linalg import null_space, qr

from platemodel.arrays import Array, Matrix
from platemodel.problem.plate import Problem
from platemodel.structure.bounds import SIDES
from platemodel.structure.edges import bending_shapes, independent_columns
from ritz.axis import Axis


def expansion(problem: Problem, axes: tuple[Axis, Axis]) -> Matrix:
    """Return the sparse map from the in-plane unknowns to the coefficients of u and v."""
    lines = [axis.stretching.line() for axis in axes if axis.stretching is not None]
    index = np.arange(2 * lines[0].shape[1] * lines[1].shape[1]).reshape(2, lines[0].shape[1], -1)
    held = np.zeros(index.size, dtype=bool)
    tied = held.copy()
    movements: dict[str, Array] = {}
    bending: dict[int, Array] = {}
    for number, side in enumerate(SIDES):
        normal, far = divmod(number, 2)
        # Only one function is not zero at an end: that of its node.
        edge = np.take(index, far * (len(axes[normal].breaks) - 1), axis=1 + normal)
        condition = problem.in_plane[side]
        if condition.kind in ("held", "fixed"):
            held[edge if condition.kind == "fixed" else edge[normal]] = True
        elif condition.kind == "straight":
            tied[edge[normal]] = True
            for name, shape in zip((f"shift {side}", condition.rotation), lines[1 - normal], strict=True):
                if name is not None:
                    movements.setdefault(name, np.zeros(index.size))[edge[normal]] = shape
            if condition.bends_along is not None:
                shapes = _bending_shapes(problem, axes[1 - normal], 1 - normal)
                if condition.uniformly:
                    shapes[:, 1:] = 0
                bending.setdefault(normal, np.zeros((index.size, shapes.shape[1])))[edge[normal]] = shapes

    straight = np.hstack([np.array(list(movements.values())).reshape(-1, index.size).T, *bending.values()])
    straight = straight[:, straight.any(axis=0)]
    if (tied & held).any():
        # A straight edge that meets a fixed one can at most turn about the corner.
        straight = straight @ null_space(straight[tied & held])
        straight[held] = 0
    free = np.flatnonzero(~(held | tied))
    allowed = sparse.hstack([sparse.identity(index.size, format="csc")[:, free], sparse.csc_array(straight)], "csc")

    rigid = _rigid_movements(lines, problem.a, problem.b)
    amounts = np.vstack([rigid[free], np.linalg.lstsq(straight[tied], rigid[tied], rcond=None)[0]])
    _, misfit, directions = np.linalg.svd(allowed @ amounts - rigid, full_matrices=False)
    loose = amounts @ directions[misfit < 1e-10].T
    # The loads are in balance, so holding one unknown for each rigid movement takes no force.
    pinned = qr(loose.T, mode="r", pivoting=True)[1][: loose.shape[1]] if loose.size else []
    return allowed[:, np.delete(np.arange(len(amounts)), pinned)]


def _bending_shapes(problem: Problem, axis: Axis, number: int) -> Array:
    """Return the (functions, shapes) coefficients of those bending shapes that the series can tell apart.

    Each is exact at the ends, and a least-squares fit in between.
    """
    points = axis.rule.points
    table, weights = axis.rule.table((True, 0)), np.sqrt(axis.rule.weights)[:, None]
    length = problem.bounds.extents[number]
    shapes = bending_shapes(problem.bounds, number, length * points)
    ends = np.array([0, len(axis.breaks) - 1])
    inner = np.delete(np.arange(table.shape[1]), ends)
    at_ends = axis.values(True, np.array([0.0, 1.0]))[0][:, ends]
    coefficients = np.empty((table.shape[1], shapes.shape[1]))
    coefficients[ends] = np.linalg.solve(at_ends, bending_shapes(problem.bounds, number, np.array([0.0, length])))
    rest = shapes - table[:, ends] @ coefficients[ends]
    coefficients[inner] = np.linalg.lstsq(weights * table[:, inner], weights * rest, rcond=None)[0]
    line = np.column_stack([np.ones(len(points)), points])
    return coefficients[:, independent_columns(line, table @ coefficients)]


def _rigid_movements(lines: list[Array], a: float, b: float) -> Array:
    """Return the two translations and the rotation, as (coefficients of u and v, 3)."""
    (one_x, x), (one_y, y) = lines
    one = np.outer(one_x, one_y)
    rotation = np.array([-b * np.outer(one_x, y), a * np.outer(x, one_y)]) / max(a, b)
    return np.array([[one, 0 * one], [0 * one, one], rotation]).reshape(3, -1).T
