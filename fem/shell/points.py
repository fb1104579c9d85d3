"""Points in the facets of a folded mesh: given ones, and lattices that cover them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from fem.mesh.rectangle import grid_cells
from fem.recovery.interpolation import triangle_lattice
from fem.shell.numbering import FacetGroup, Numbering
from platemodel.arrays import Array, Indices, Mask

_MOST_DIVISIONS = 8
# A point this near a facet, as a fraction of the plate's size, is on it.
_ON_FACET = 1e-6
# The search for a point's facet starts with so many of the nearest, and widens by that factor.
_CANDIDATES = 6


@dataclass(frozen=True, eq=False)
class FacetPoints:
    """Fixed points of a shell, with the weights that interpolate values at the facets' nodes there."""

    positions: Array
    """(n, 3)"""
    facets: Indices
    """(n,): one that holds each point, or -1."""
    weights: Mapping[FacetGroup, csr_array]
    """(n, facets x nodes of the group)"""

    @classmethod
    def at(cls, numbering: Numbering, positions: Array, point: Indices, facets: Indices) -> "FacetPoints":
        """Return points, each of which is the mean over the facets that the pairs of `point` and `facets` give it."""
        holders, weights = np.bincount(point, minlength=len(positions)), {}
        for group in numbering.groups:
            chosen = np.flatnonzero(numbering.mesh.sides[facets] == group.element.sides)
            reference = _reference(numbering, facets[chosen], positions[point[chosen]])
            values = group.element.values(reference, 1)[:, 0] / holders[point[chosen], None]
            columns = np.searchsorted(group.facets, facets[chosen])[:, None] * values.shape[1] + np.arange(
                values.shape[1]
            )
            places = np.repeat(point[chosen], values.shape[1]), columns.ravel()
            weights[group] = csr_array((values.ravel(), places), shape=(len(positions), group.nodes.size))
        holder = np.full(len(positions), -1)
        holder[point] = facets
        return cls(positions, holder, weights)

    def __call__(self, nodal: Mapping[FacetGroup, Array]) -> Array:
        """Return (n, columns) from a (facets, nodes, columns) table for each group; NaN where no facet is."""
        table = sum(rows @ nodal[group].reshape(rows.shape[1], -1) for group, rows in self.weights.items())
        return np.where(self.facets[:, None] < 0, np.nan, table)


def _spans(numbering: Numbering, facets: Indices) -> tuple[Array, Array]:
    """Return each facet's first corner, and its (..., 2, 3) sides from there."""
    mesh = numbering.mesh
    origin = mesh.points[mesh.corners[facets, 0]]
    far = np.stack([mesh.corners[facets, 1], mesh.corners[facets, mesh.sides[facets] - 1]], axis=-1)
    return origin, mesh.points[far] - origin[..., None, :]


def _reference(numbering: Numbering, facets: Indices, positions: Array) -> Array:
    """Return the reference coordinates of each point's foot on the plane of its facet."""
    origin, spans = _spans(numbering, facets)
    return np.linalg.solve(spans @ spans.swapaxes(-1, -2), spans @ (positions - origin)[..., None])[..., 0].astype(
        float
    )


def nearest_in_facets(numbering: Numbering, facets: Indices, positions: Array) -> Array:
    """Return a point of each facet that is near a given (..., 3) place, and is that place if the facet holds it."""
    inside = _reference(numbering, facets, positions).clip(0, 1)
    inside /= np.where(numbering.mesh.sides[facets] == 3, inside.sum(axis=-1).clip(1), 1)[..., None]
    origin, spans = _spans(numbering, facets)
    return origin + (inside[..., None, :] @ spans)[..., 0, :]


def nearest_in_curved_facets(numbering: Numbering, facets: Indices, positions: Array) -> Array:
    """Return the same as `nearest_in_facets` for (n, 3) places, but with a hole's side on its curve."""
    mesh, found = numbering.mesh, nearest_in_facets(numbering, facets, positions)
    offsets = mesh.midside_offsets(facets, 3) @ mesh.axes[facets, :2]
    curved = offsets.any(axis=(1, 2))
    facets, offsets = facets[curved], offsets[curved]

    def bulge(straight: Array) -> Array:
        reference = _reference(numbering, facets, straight)
        shares = np.column_stack([1 - reference.sum(axis=1), reference])
        return np.einsum("ps,psi->pi", 4 * shares * np.roll(shares, -1, axis=1), offsets)

    straight = nearest_in_facets(numbering, facets, positions[curved] - bulge(found[curved]))
    found[curved] = straight + bulge(straight)
    return found


class WallLocator:
    """Finds the nearest facet among all but those of a `[plate]` itself."""

    def __init__(self, numbering: Numbering) -> None:
        from scipy.spatial import KDTree

        self._numbering, self._facets = numbering, np.flatnonzero(~numbering.mesh.on_plate)
        origin, spans = _spans(numbering, self._facets)
        self._tree = KDTree(origin + spans.sum(axis=1) / np.where(numbering.mesh.sides[self._facets, None] == 3, 3, 2))
        self._reach = np.linalg.norm(spans, axis=2).sum(axis=1).max(initial=0)

    def __call__(self, points: Array) -> Indices:
        """Return the facet of a wall that is nearest to each of (n, 3) points."""
        numbering, count = self._numbering, _CANDIDATES
        found, waiting = np.zeros(len(points), dtype=np.intp), np.arange(len(points))
        while len(waiting):
            count = min(count, len(self._facets))
            apart, near = (each.reshape(len(waiting), count) for each in self._tree.query(points[waiting], count))
            facets, places = self._facets[near], points[waiting, None]
            gaps = np.linalg.norm(nearest_in_facets(numbering, facets, places) - places, axis=2)
            found[waiting] = facets[np.arange(len(waiting)), gaps.argmin(axis=1)]
            # No facet whose centre lies beyond its own size can be nearer.
            unsure = (gaps.min(axis=1) > _ON_FACET * numbering.length) & (apart[:, -1] < self._reach + gaps.min(axis=1))
            waiting, count = waiting[unsure & (count < len(self._facets))], count * _CANDIDATES
        return found


def lattice(numbering: Numbering, chosen: Mask, cells: int) -> tuple[FacetPoints, Indices]:
    """Return points that cut the chosen facets into about so many triangles, and those. Each facet has its own."""
    wanted = np.sqrt(cells / max(int(np.sum(numbering.mesh.sides[chosen] - 2)), 1))
    divisions = int(np.clip(wanted, numbering.degree - 1, _MOST_DIVISIONS))
    divisions += divisions % 2
    positions, facets, triangles = [np.empty((0, 3))], [np.empty(0, np.intp)], [np.empty((0, 3), np.intp)]
    parts: dict[FacetGroup, tuple[int, Array, Indices]] = {}
    for group in numbering.groups:
        rows = np.flatnonzero(chosen[group.facets])
        if group.element.sides == 3:
            points, small = triangle_lattice(divisions)
        else:
            points, squares = grid_cells(*[np.linspace(0, 1, divisions + 1)] * 2)
            small = squares[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3)
        reference = group.element.region(group.corners[rows], group.midside_offsets[rows], points)[0]
        first, nodes = sum(map(len, facets)), group.nodes.shape[1]
        triangles.append((small + first + len(points) * np.arange(len(rows))[:, None, None]).reshape(-1, 3))
        positions.append(numbering.positions_in(group, reference, rows).reshape(-1, 3))
        facets.append(np.repeat(group.facets[rows], len(points)))
        columns = nodes * rows[:, None, None] + np.arange(nodes)
        values, columns = np.broadcast_arrays(group.element.values(reference, 1)[..., 0, :], columns)
        parts[group] = first, values, columns
    every, weights = np.concatenate(facets), {}
    for group, (first, values, columns) in parts.items():
        starts = ((np.arange(len(every) + 1) - first) * values.shape[2]).clip(0, values.size)
        weights[group] = csr_array((values.flatten(), columns.flatten(), starts), (len(every), group.nodes.size))
    return FacetPoints(np.vstack(positions), every, weights), np.vstack(triangles)
