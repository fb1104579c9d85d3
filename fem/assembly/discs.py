"""Weighted means over discs of a field that is known at the integration points of plates, walls and beams.

The weight is (1 - r^2 / R^2)^2. Where the points are further apart than R, the mean is the value at a point.

The cells that hold a hinge are much longer than R, so the field is integrated as if it were uniform along them. The
weight at the distance n from the line is then (1 - n^2 / R^2)^(5/2). A rectangle's points lie in rows across the hinge,
which take that weight. A triangle's are scattered, and a disc would catch them by chance. So each side of a triangle on
a hinge line has a strip in place of the discs nearby, with a weight that also falls to zero one side's length away.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, vstack

from fem.assembly.block import ElementBlock
from fem.geometry.triangle import NEXT, determinant, jacobians
from platemodel.arrays import Array, Indices, Integers, Mask, dot
from platemodel.kernels.cores import concurrently, cores_for

# In units of R: the reach of a facet whose points count as one sample, to keep the discs few; the height below which
# a triangle can hold a hinge; the length from which its side needs a strip; and that spacing of a rectangle's points.
_SMALL, _NARROW, _LONG_SIDE, _FAR_APART = 0.2, 1.7, 0.7, 0.8
# In units of R^2: a disc with less weight than this, of pi / 3 in all, lies on an edge.
_CUT_AREA = 0.7
_DISCS_PER_CORE = 5000
# The integral of the hinge's weight from the line outwards, over R.
_HINGE_WIDTH = 5 * np.pi / 32

# The columns that describe a disc or a strip. `_ACROSS` marks one that has the weight of a hinge.
_CENTRE, _ALONG, _R, _ACROSS, _LEAST_AREA, COLUMNS = slice(0, 3), slice(3, 6), 6, 7, 8, 9


def _tree(points: Array) -> Any:
    from scipy.spatial import KDTree  # slow to import, and a linear analysis may not need it

    return KDTree(points, balanced_tree=False, compact_nodes=False)


def _strips(block: ElementBlock, radius: float) -> tuple[Array, Indices, Mask]:
    """The described strips and the element of each; and which elements are too thin for discs."""
    if block.corners is None or block.hinged_sides is None:
        return np.empty((0, COLUMNS)), np.empty(0, np.intp), np.zeros(len(block.points), dtype=bool)
    sides = block.corners[:, NEXT] - block.corners
    lengths = np.sqrt(dot(sides, sides))
    longest = lengths.max(axis=1)
    thin = (determinant(jacobians(block.corners)) < _NARROW * radius * longest) & (longest > _LONG_SIDE * radius)
    chosen = np.nonzero(block.hinged_sides * (thin[:, None] & (lengths > _LONG_SIDE * radius)))
    strips = np.zeros((len(chosen[0]), COLUMNS))
    strips[:, :2], strips[:, 3:5] = block.corners[chosen] + sides[chosen] / 2, sides[chosen]
    strips[:, _R], strips[:, _ACROSS] = radius, True
    strips[:, _LEAST_AREA] = block.hinged_sides[chosen] * lengths[chosen] * _HINGE_WIDTH * radius
    return strips, chosen[0], thin


class _Sampled(NamedTuple):
    """What one block gives, with its elements counted from some first number."""

    points: Array
    weights: Array
    leads: Mask
    """Whether each point is the first of a sample."""
    elements: Indices
    """By sample, as are the next two."""
    discs: Array
    """Described, but for their centres."""
    thin: Mask
    strips: Array
    strip_elements: Indices


def _sampled(block: ElementBlock, first: int) -> _Sampled:
    positions, radius = block.gauge_positions(), block.gauge_radius
    offsets = positions - positions.mean(axis=1, keepdims=True)
    reach, leads = np.sqrt(dot(offsets, offsets).max(axis=1)), np.ones(positions.shape[:2], dtype=bool)
    leads[(reach < _SMALL * radius) & bool(block.layered_thickness), 1:] = False
    in_rows = block.has_points_in_rows & (2 * reach > _FAR_APART * radius * (np.sqrt(positions.shape[1]) - 1))
    elements = np.nonzero(leads)[0]
    discs = np.zeros((len(elements), COLUMNS))
    discs[:, _R], discs[:, _ACROSS] = radius, in_rows[elements]
    strips, strip_elements, thin = _strips(block, radius)
    by_point = positions.reshape(-1, 3), block.weights[block.shape].ravel(), leads.ravel()
    return _Sampled(*by_point, first + elements, discs, thin[elements], strips, first + strip_elements)


class Discs:
    """A sample is an integration point, or a whole small element. Most have a disc about them."""

    def __init__(self, blocks: Sequence[ElementBlock]) -> None:
        firsts = np.cumsum([0, *(len(block.points) for block in blocks)])
        found = _Sampled(*map(np.concatenate, zip(*map(_sampled, blocks, firsts), strict=True)))
        rows, discs = np.flatnonzero(np.append(found.leads, True)), found.discs
        self._to_samples = csr_array((found.weights, np.arange(rows[-1]), rows))
        self._areas = self._to_samples @ np.ones(rows[-1])
        discs[:, _CENTRE] = self._samples = self._to_samples @ found.points / self._areas[:, None]
        self._tree = _tree(self._samples)

        in_strips = np.zeros(len(discs), dtype=bool)
        in_strips[self._weights_in(found.strips).col] = True
        kept = np.flatnonzero(~(in_strips & found.thin))
        described = np.vstack([discs[kept], found.strips])
        weights = self._weights_in(described)

        # The mean falls steeply with the distance from a hinge on an edge, so there a whole element's centre is too far
        # in, and each of its points has a disc.
        cut, counts = np.zeros(len(discs), dtype=bool), np.diff(rows)
        cut[kept] = (weights @ self._areas)[: len(kept)] < _CUT_AREA * discs[kept, _R] ** 2
        on_edges = np.repeat(cut & (counts > 1), counts)
        samples = np.repeat(np.arange(len(discs)), counts)[on_edges]
        more = discs[samples]
        more[:, _CENTRE] = found.points[on_edges]

        self.described = np.vstack([described, more])
        """A row for each disc and each strip."""
        self.elements: Indices = np.concatenate([found.elements[kept], found.strip_elements, found.elements[samples]])
        """The one that each of those belongs to, counted through the blocks."""
        self._weights = vstack([weights, self._weights_in(more)], format="coo") if len(more) else weights
        self._disc_areas = whole_areas(self.described, self._weights @ self._areas)

    def _weights_in(self, described: Array) -> coo_array:
        """(discs, samples)"""
        lengths = np.sqrt(dot(described[:, _ALONG], described[:, _ALONG]))
        reaches = np.hypot(described[:, _R], lengths)
        # Those of about the same reach are sought together.
        kinds = np.where(lengths > 0, -np.exp2(np.ceil(np.log2(reaches.clip(np.finfo(float).tiny)))), reaches)
        groups = (np.flatnonzero(kinds == kind) for kind in np.unique(kinds[reaches > 0]))
        parts = [part for discs in groups for part in np.array_split(discs, cores_for(len(discs), _DISCS_PER_CORE))]
        found = concurrently([partial(self._alike, described, part, lengths, reaches[part].max()) for part in parts])
        none = np.empty(0), np.empty(0, np.int32), np.empty(0, np.int32)
        weights, *places = map(np.concatenate, zip(none, *found, strict=True))
        return coo_array((weights, tuple(places)), (len(described), len(self._samples)))

    def _alike(
        self, described: Array, discs: Indices, lengths: Array, reach: float
    ) -> tuple[Array, Integers, Integers]:
        """The weights, discs and samples, for some discs of one radius or for some strips."""
        pairs = _tree(described[discs, _CENTRE]).sparse_distance_matrix(self._tree, reach, output_type="ndarray")
        disc, sample = discs.astype(np.int32)[pairs["i"]], pairs["j"].astype(np.int32)
        fading: Array | float = 1.0
        if not lengths[discs[0]]:
            remainders = 1 - (pairs["v"] / reach) ** 2
        else:
            along = dot(described[disc, _ALONG], self._samples[sample] - described[disc, _CENTRE]) / lengths[disc]
            remainders = 1 - (pairs["v"] ** 2 - along**2) / described[disc, _R] ** 2
            inside = (remainders > 0) & (np.abs(along) < lengths[disc])
            disc, sample, remainders = disc[inside], sample[inside], remainders[inside]
            fading = 1 - np.abs(along[inside]) / lengths[disc]
        if described[discs, _ACROSS].any():
            fading = fading * np.where(described[disc, _ACROSS], np.sqrt(np.abs(remainders)), 1.0)
        return fading * remainders**2, disc, sample

    def means(self, at_points: Array) -> Array:
        return self._weights @ (self._to_samples @ at_points) / self._disc_areas

    def sums(self, described: Array, at_points: Array) -> tuple[Array, Array]:
        """The weighted integrals of a field and of one, over discs that may be another rank's."""
        weights = self._weights_in(described)
        return weights @ (self._to_samples @ at_points), weights @ self._areas


def whole_areas(described: Array, sampled: Array) -> Array:
    """From those that the samples give, since the coarse elements beside a strip may have no point in it."""
    return np.maximum(sampled, described[:, _LEAST_AREA]).clip(np.finfo(float).tiny)
