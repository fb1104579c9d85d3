"""A low-order element's strains at chosen points, from polynomials fitted over the elements round them.

DKT's strains are of first order at a point. Its nodal slopes are of second order, and so are the derivatives of a
cubic fitted to them (Zhang and Naga, 2005). Membrane strain is a small difference of stretch and slope squared, so
that difference is what is fitted, at the integration points (Zienkiewicz and Zhu, 1992).
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from fem.dofs.space import Space
from fem.geometry.polynomials import Polynomials
from fem.geometry.quadrature import triangle_rule
from fem.mesh.lines import strake_borders
from fem.recovery.interpolation import ElementInterpolator, flattened
from platemodel.arrays import Array, Indices, second_derivative
from platemodel.kinematics import Interpolator, Kinematics, Surface

_VERTICES = 22


def _neighbours(space: Space) -> Indices:
    """Return (elements, 3): the element across each side, or the element itself where the strains may jump."""
    mesh = space.mesh
    cut = np.zeros(len(mesh.edges), dtype=bool)
    for edges in (*map(mesh.find_edges, mesh.stiffeners), *(line.edges for line in space.supports.values())):
        cut[edges] = True
    cut[strake_borders(space.problem, mesh)] = True
    itself = np.arange(len(mesh.triangles))[:, None]
    return np.where(cut[mesh.element_edges], itself, (mesh.edge_slots // 3)[mesh.element_edges].sum(axis=2) - itself)


def _patch(space: Space, neighbours: Indices, element: int) -> Indices:
    elements = np.array([element])
    while True:
        grown = np.union1d(elements, neighbours[elements])
        if len(np.unique(space.mesh.triangles[grown])) >= _VERTICES or len(grown) == len(elements):
            return grown
        elements = grown


def _fit(offsets: Array) -> Array:
    """Return (3, samples) weights that give the value and gradient at the origin of a least-squares cubic.

    The degree is lowered where the samples cannot fix a cubic, as in a narrow strip.
    """
    extent = np.abs(offsets).max(axis=0)
    for degree in (3, 2, 1):
        basis = Polynomials(degree)
        values = basis(offsets / extent + 1 / 3, 1)[:, 0]
        if len(values) >= values.shape[1] and np.linalg.cond(values) < 1e4:
            break
    return basis(np.full(2, 1 / 3), 3) @ np.linalg.pinv(values) / np.append(1, extent)[:, None]


def _fits(points: Array, point: Indices, samples: Array, patches: list[Indices]) -> list[csr_array]:
    """Return three (points, samples) matrices for the value and gradient, as the mean over each point's patches."""
    weights = np.hstack([_fit(samples[patch] - points[k]) for patch, k in zip(patches, point, strict=True)])
    rows = np.repeat(point, [len(patch) for patch in patches])
    places, shape = (rows, np.concatenate(patches)), (len(points), len(samples))
    return [csr_array((row / np.bincount(point)[rows], places), shape) for row in weights]


def recovered(
    space: Space, plain: Interpolator, points: Array, point: Indices, element: Indices, imperfection: Surface | None
) -> Interpolator:
    """Wrap the interpolator `plain` so that its curvatures and membrane strains come from patch recovery.

    `point` and `element` pair the index of each of `points` with each element that holds it.
    """
    mesh, neighbours = space.mesh, _neighbours(space)
    patches = [_patch(space, neighbours, start) for start in element]
    _, by_x, by_y = _fits(points, point, mesh.points, [np.unique(mesh.triangles[patch]) for patch in patches])

    elements, reference = np.unique(np.concatenate(patches)), triangle_rule(space.element.quadrature_degree)[0]
    samples = space.positions(elements, reference).reshape(-1, 2)
    numbers = np.arange(len(samples)).reshape(len(elements), -1)
    smooth = _fits(points, point, samples, [numbers[np.searchsorted(elements, patch)].ravel() for patch in patches])[0]
    at_samples = ElementInterpolator(space, elements, reference)
    initial = [0.0 if imperfection is None else imperfection(places).slopes for places in (points, samples)]

    def quadratic(slopes: Array, initial_slopes: Array | float) -> Array | float:
        return second_derivative(slopes / 2 + initial_slopes, slopes) if space.problem.geometric else 0.0

    def interpolate(displacement: Array) -> Kinematics:
        values, sampled = plain(displacement), flattened(at_samples(displacement))
        nodal_slopes = (space.expansion @ displacement)[: 3 * len(mesh.points)].reshape(-1, 3)[:, 1:]
        x, y = (by_x @ nodal_slopes).T, (by_y @ nodal_slopes).T
        membrane = smooth @ (sampled.strains + quadratic(sampled.slopes, initial[1]))
        return replace(
            values,
            hessian=np.column_stack([x[0], y[1], (y[0] + x[1]) / 2]),
            strains=membrane - quadratic(values.slopes, initial[0]),
        )

    return interpolate
