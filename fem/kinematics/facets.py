"""The frame of a shell facet: the rotation in the polar decomposition of its mean deformation gradient.

That frame does not depend on the order of the nodes, so a mirror image of a facet has the mirror image of its frame.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.elements.facet import Facet
from fem.kinematics.corotation import Corotation, Layout, cross, unit
from platemodel.arrays import Array


@dataclass(frozen=True, eq=False)
class FacetFrames:
    layout: Layout
    gradients: Array
    """(facets, 2, nodes): the mean gradient over each facet of the nodes' functions."""

    @classmethod
    def of(cls, element: Facet, corners: Array, offsets: Array | None = None) -> "FacetFrames":
        """Make the frames of facets with these (facets, sides, 2) corners.

        `offsets` is the (facets, nodes, 3) imperfection in each facet's own axes.
        """
        flat = (element.nodes - element.vertices.mean(axis=0)) @ element.jacobians(corners).swapaxes(1, 2)
        reference = np.pad(flat, ((0, 0), (0, 0), (0, 1)))
        if offsets is not None:
            reference += offsets - offsets.mean(axis=1, keepdims=True)
        mean = np.tensordot(element.weights, element.values(element.points, 3)[:, 1:], 1) / element.weights.sum()
        gradients = np.linalg.solve(element.jacobians(corners).swapaxes(1, 2), mean[None]).astype(float)
        starts = np.arange(element.sides)
        return cls(Layout(reference, np.column_stack([starts, np.roll(starts, -1)]), element.degree), gradients)

    def _axes(self, positions: Array) -> Array:
        first, second = (self.gradients @ positions).swapaxes(0, 1)
        normal = unit(cross(first, second))
        along = unit(first + cross(second, normal))
        return np.stack([along, cross(normal, along), normal], axis=1)

    @cached_property
    def axes(self) -> Array:
        """(facets, 3, 3): the axes of the unloaded frames, as rows."""
        return self._axes(self.layout.reference)

    @cached_property
    def _rests(self) -> Array:
        """The two mean slopes and the mean spin."""
        (x, y), (along, across, normal) = self.gradients.swapaxes(0, 1)[..., None], self.axes.swapaxes(0, 1)[:, :, None]
        rests = np.zeros((len(x), 3, self.layout.size))
        rests[..., self.layout.node_dofs] = np.stack([y * normal, -x * normal, x * across - y * along], axis=1)
        return rests

    def turned(self, values: Array) -> Corotation:
        values, nodes = values.copy(), self.layout.node_dofs
        # A translation strains nothing, and a large one would cost digits.
        values[:, nodes] -= values[:, nodes].mean(axis=1, keepdims=True)
        rotations = self._axes(self.layout.reference + values[:, nodes]).swapaxes(1, 2) @ self.axes
        return Corotation(self.layout, values, rotations, self._rests)
