"""Pressure that stays normal to a facet as it moves.

The loads of a system hold the pressure on the flat, unloaded wall. This is what the imperfection and the displacement
add to that. Its derivative is symmetric where the wall's edges are held or the pressure ends on no free edge. The
solvers are symmetric, so they get the symmetric part. That leaves every state of equilibrium exact.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fem.kinematics.corotation import Layout, cross
from platemodel.arrays import Array
from platemodel.settings import LoadName


@dataclass(frozen=True, eq=False)
class FollowerPressure:
    layout: Layout
    functions: Array
    """(facets, points, nodes): the nodes' functions at the integration points."""
    gradients: Array
    """(facets, 2, points, nodes)"""
    forces: Mapping[LoadName, Array]
    """(facets, points): each load's pressure times the point's area."""

    def at(self, values: Array) -> "PressedFacets":
        """Follow the (facets, DOFs) values, which have the bending DOFs first."""
        positions = self.layout.reference + values[:, self.layout.node_dofs]
        return PressedFacets(self, self.gradients @ positions[:, None])


@dataclass(frozen=True, eq=False)
class PressedFacets:
    pressure: FollowerPressure
    tangents: Array
    """(facets, 2, points, 3): the derivatives of the position by the facet's two coordinates."""

    def load_change(self, name: LoadName) -> Array:
        """Return the (facets, nodes, 3) forces of one load, less those on the flat wall."""
        tilted = cross(self.tangents[:, 0], self.tangents[:, 1]) - [0, 0, 1]
        return self.pressure.functions.swapaxes(1, 2) @ (self.pressure.forces[name][..., None] * tilted)

    def stiffness_axes(self, factors: Mapping[LoadName, float]) -> Array:
        """Return the tangent that the loads add, as (facets, 3, nodes, nodes) vectors.

        The force on node i from a movement of node j is the cross product of their vector with that movement.
        """
        pressure = self.pressure
        forces = np.sum([factors.get(name, 0.0) * each for name, each in pressure.forces.items()], axis=0)
        weighted = (
            self.tangents.transpose(1, 0, 3, 2)[:, :, :, None]
            * (pressure.functions.swapaxes(1, 2) * forces[:, None])[:, None]
        )
        axes = weighted[1] @ pressure.gradients[:, :1] - weighted[0] @ pressure.gradients[:, 1:]
        return (axes - axes.swapaxes(2, 3)) / 2

    def stiffness(self, factors: Mapping[LoadName, float]) -> Array:
        """Return the same as (facets, DOFs, DOFs) matrices."""
        axes, layout = self.stiffness_axes(factors), self.pressure.layout
        matrices, dofs = np.zeros((len(axes), layout.size, layout.size)), layout.node_dofs.T
        for axis in range(3):
            after, before = dofs[(axis + 1) % 3], dofs[axis - 1]
            matrices[:, before[:, None], after] += axes[:, axis]
            matrices[:, after[:, None], before] -= axes[:, axis]
        return matrices
