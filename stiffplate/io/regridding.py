"""Measured points as a rectangular grid, whether they lie on one, near one, or anywhere."""

from typing import TypeAlias

import numpy as np

from platemodel.arrays import Array, Indices
from platemodel.errors import CaseError

Grid: TypeAlias = tuple[Array, Array, Array]
"""Ascending x and y, and w with the shape (len(x), len(y))."""

# A station may miss its grid line by this fraction of the least spacing.
OFF_LINE = 0.1
# Points that fill more than this fraction of a grid were meant to fill it all.
NEARLY_FULL = 0.75
# Scattered points are averaged within about this many square bins, which bounds the size of the spline's system.
BINS = 2500
# Points closer than this fraction of the mean spacing are smoothed, so that their noise does not become a slope.
CLOSE = 0.4
# No place may be further from a point than this fraction of the sides, or this many times the median distance.
WIDEST_GAP, GAP_RATIO = 0.25, 7.0
# The spline may miss a point, or leave the range of the measurements, by these fractions of that range.
MISFIT, OVERSHOOT = 0.1, 0.25
# Scattered points stop short of the plate's edges; the grid goes beyond them by at most this fraction of its sides.
MARGIN = 0.02


def _near_lines(values: Array) -> tuple[Array, Indices] | None:
    """Return the lines that these coordinates cluster round, and the line of each. The outer two enclose all."""
    ordered = np.sort(values)
    gaps = np.diff(ordered)
    line = np.searchsorted(ordered[1:][gaps > 2.5 * OFF_LINE * gaps.max()], values, side="right")
    lines = np.bincount(line, values) / np.bincount(line)
    scatter = abs(values - lines[line]).max()
    if scatter > OFF_LINE * np.diff(lines).min():
        return None
    lines[[0, -1]] += (-scatter, scatter)
    return lines, line


def _filled(points: Array, across: tuple[Array, Indices], up: tuple[Array, Indices], key: str) -> Grid | None:
    """Return the grid with a point at each crossing of these lines, or None if the points are far from filling it."""
    (x, column), (y, row) = across, up
    crossings = np.unique(column * len(y) + row)
    if len(crossings) < len(points) or len(points) <= NEARLY_FULL * len(x) * len(y):
        return None
    if len(crossings) < len(x) * len(y):
        i, j = divmod(int(np.count_nonzero(crossings == np.arange(len(crossings)))), len(y))
        raise CaseError(key, f"the points do not fill a rectangular grid: none is at x = {x[i]:g}, y = {y[j]:g}")
    w = np.empty((len(x), len(y)))
    w[column, row] = points[:, 2]
    return x, y, w


def _from_stations(points: Array, key: str) -> Grid | None:
    """Return the grid whose bicubic spline passes through stations that lie near its crossings, if they do."""
    from scipy.interpolate import RectBivariateSpline

    across, up = _near_lines(points[:, 0]), _near_lines(points[:, 1])
    if across is None or up is None or (grid := _filled(points, across, up, key)) is None:
        return None
    x, y, w = grid
    for _ in range(50):
        spline = RectBivariateSpline(x, y, w, kx=min(3, len(x) - 1), ky=min(3, len(y) - 1))
        residual = points[:, 2] - spline.ev(points[:, 0], points[:, 1])
        if abs(residual).max() <= 1e-9 * abs(points[:, 2]).max():
            return x, y, w
        w[across[1], up[1]] += residual
    return None


def _axis(values: Array, count: int) -> Array:
    """Grid lines over these coordinates. An end on which several points lie is taken for the plate's edge."""
    margin = min(MARGIN, 6 / len(values)) * np.ptp(values)
    low, high = values.min(), values.max()
    return np.linspace(
        low if np.count_nonzero(values == low) > 1 else low - margin,
        high if np.count_nonzero(values == high) > 1 else high + margin,
        count,
    )


def _check_cover(points: Array, nodes: Array, key: str) -> None:
    from scipy.spatial import KDTree

    sides = np.ptp(nodes, axis=0)
    gaps = KDTree(points[:, :2] / sides).query(nodes / sides)[0]
    # The nodes of the grid may coincide with points, so their distances can understate the spacing.
    typical = max(np.median(gaps), 0.4 / np.sqrt(min(len(points), BINS)))
    if gaps.max() > min(WIDEST_GAP, GAP_RATIO * typical):
        x, y = nodes[gaps.argmax()]
        raise CaseError(key, f"the points are on no grid and do not cover the plate: none is near x = {x:g}, y = {y:g}")


def _from_scattered(points: Array, key: str) -> Grid:
    """Return a spline of cubic radial basis functions through the points, sampled on a fine grid."""
    from scipy.interpolate import RBFInterpolator, RectBivariateSpline

    low, sides = points[:, :2].min(axis=0), np.ptp(points[:, :2], axis=0)
    bins = np.clip(np.rint(sides / np.sqrt(sides.prod() / BINS)), 10, BINS // 10).astype(int)
    x, y = (_axis(points[:, axis], 2 * bins[axis] + 1) for axis in (0, 1))
    nodes = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2)
    _check_cover(points, nodes, key)

    column, row = np.rint((points[:, :2] - low) / sides * bins).T
    member = np.unique(column * (bins[1] + 1) + row, return_inverse=True)[1]
    means = np.column_stack([np.bincount(member, values) for values in points.T]) / np.bincount(member)[:, None]
    spacing = np.sqrt(sides.prod() / len(means))
    spline = RBFInterpolator((means[:, :2] - low) / spacing, means[:, 2], kernel="cubic", smoothing=CLOSE**3)
    w = spline((nodes - low) / spacing).reshape(len(x), len(y))

    measured = points[:, 2]
    span = max(np.ptp(measured), 1e-9 * abs(measured).max())
    misfit = abs(RectBivariateSpline(x, y, w).ev(points[:, 0], points[:, 1]) - measured)
    beyond = np.maximum(w - measured.max(), measured.min() - w).ravel()
    if misfit.max() > MISFIT * span or beyond.max() > OVERSHOOT * span:
        at = points[misfit.argmax()] if misfit.max() > MISFIT * span else nodes[beyond.argmax()]
        cause = f"no smooth surface follows the points near x = {at[0]:g}, y = {at[1]:g}"
        raise CaseError(key, f"{cause}; remove outliers, add points where there are few, or give a rectangular grid")
    return x, y, w


def to_grid(points: Array, key: str) -> Grid:
    """`points` has a row (x, y, w) for each distinct place. `key` names their file in an error."""
    across, up = (np.unique(points[:, axis], return_inverse=True) for axis in (0, 1))
    return _filled(points, across, up, key) or _from_stations(points, key) or _from_scattered(points, key)
