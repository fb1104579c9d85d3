"""Rotational springs along lines: at an edge, or between the plate and a flanged stiffener."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from fem.assembly.block import ElementBlock
from fem.blocks.line_rows import edge_points
from fem.dofs.space import Space
from fem.geometry.quadrature import line_rule
from platemodel.arrays import Array, Indices, dot, left_of


@dataclass(frozen=True, eq=False, kw_only=True)
class SpringBlock(ElementBlock):
    """Rotational springs along lines. They have no strains, and their second slope is the angle of the spring."""

    @property
    def join_key(self) -> Hashable:
        return self.twist_stiffness, self.slopes.shape[1:]


def spring_block(points: Array, weights: Array, angle: Array, dofs: Indices, stiffness: float) -> SpringBlock:
    no_rows = np.empty((*angle.shape[:2], 0, angle.shape[2]))
    return SpringBlock(
        shape=np.arange(len(points)),
        points=points,
        weights=weights,
        motion=no_rows,
        slopes=np.stack([np.zeros_like(angle), angle], axis=2),
        curvatures=no_rows,
        stretches=no_rows[..., :0],
        bending_dofs=dofs,
        in_plane_dofs=dofs[:, :0],
        elasticity=np.zeros((0, 0)),
        twist_stiffness=stiffness,
    )


def edge_springs(space: Space, edges: Indices, stiffness: float) -> SpringBlock:
    """Return the rotational springs along edges of the mesh, with this stiffness per length."""
    places, weights = line_rule(space.element.line_points)
    elements, points, velocity = edge_points(space.mesh, edges, places)
    speed = np.sqrt(dot(velocity, velocity))
    basis = space.bending_basis(elements, space.reference(elements, points))
    angle = np.einsum("eqk,eqkd->eqd", left_of(velocity) / speed[..., None], basis[:, :, 1:3])
    return spring_block(points, speed * weights, angle, space.bending_dofs[elements], stiffness)
