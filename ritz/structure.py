"""The elastic von Karman plate with its stiffeners: Skaloud and Donea (I.18), in displacements."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from platemodel.arrays import Array, Matrix
from platemodel.kinematics import Surface
from platemodel.response import ElasticResponse, History, Response
from platemodel.structure.residual import ResidualField
from ritz.kronecker import Block, Numbering, Scatter
from ritz.members import Member


@dataclass(frozen=True, eq=False)
class _State:
    member: Member
    gradient: Array
    """(along x, along y, strains, 2): the strains' derivatives by the two slopes."""
    forces: Array

    def blocks(self) -> list[Block]:
        """Return the blocks of the tangent, less the linear stiffness."""
        member = self.member
        stiffened = member.on_grid(member.stiffness) @ self.gradient
        coupling = member.linear.T @ stiffened
        slopes = self.gradient.swapaxes(-1, -2) @ stiffened + member.geometric(self.forces)
        by_field = {member.slopes[0].field: member.slope_pairs(slopes)}
        for row, derivative in enumerate(member.derivatives):
            pairs = [(derivative, slope, coupling[..., row, column]) for column, slope in enumerate(member.slopes)]
            by_field.setdefault(derivative.field, []).extend(pairs)
        return [member.region.block(pairs) for pairs in by_field.values()]


class VonKarman:
    """The `Structure` of a series with large deflections.

    Strains hold the total slopes squared less the initial ones squared. Residual stress acts on the total slopes.

    `edge_forces` gets a displacement, and the work of the internal forces that are not linear in it.
    """

    def __init__(
        self,
        members: Sequence[Member],
        numbering: Numbering,
        stiffness: Matrix,
        imperfection: Surface | None,
        residual: ResidualField | None,
        thickness: float,
        edge_forces: Callable[[Array, Array], Array],
    ) -> None:
        self._edge_forces = edge_forces
        self._members = members
        self._numbering = numbering
        self._stiffness = stiffness
        self._initial = [_initial_slopes(member, imperfection) for member in members]
        self._residual = [
            0.0 if residual is None or member.beams else thickness * residual(member.region.points)
            for member in members
        ]
        self._scatter: Scatter | None = None

    def respond(self, displacement: Array, history: History) -> Response:
        series = self._numbering.expand(displacement)
        work = np.zeros(self._numbering.coefficients)
        tables = self._numbering.split(work)
        states = []
        for member, initial, residual in zip(self._members, self._initial, self._residual, strict=True):
            region = member.region
            added = region.values(member.slopes, series)
            gradient = np.tensordot(initial + added, member.quadratic, axes=(2, 2))
            # Written as a product, so that a small deflection on a large imperfection loses no digits.
            mean_gradient = np.tensordot(initial + added / 2, member.quadratic, axes=(2, 2))
            stretched = member.forces(np.einsum("xysi,xyi->xys", mean_gradient, added))
            forces = member.forces(member.strains(series)) + stretched + residual
            region.add_work(member.derivatives, (stretched + residual) @ member.linear, tables)
            region.add_work(member.slopes, np.einsum("xysi,xys->xyi", gradient, forces), tables)
            states.append(_State(member, gradient, forces))
        force = self._stiffness @ displacement + self._numbering.reduce(work)
        return ElasticResponse(force, lambda: self._tangent(states), lambda: self._edge_forces(displacement, work))

    def _tangent(self, states: Sequence[_State]) -> Matrix:
        blocks = [block for state in states for block in state.blocks()]
        if self._scatter is None:
            self._scatter = Scatter(self._numbering, self._stiffness, blocks)
        return self._scatter(blocks)


def _initial_slopes(member: Member, imperfection: Surface | None) -> Array:
    points = member.region.points
    if imperfection is None:
        return np.zeros_like(points)
    surface = imperfection(points.reshape(-1, 2))
    (w_x, w_y), (_, _, w_xy) = surface.slopes.T, surface.hessian.T
    by_order = {(1, 0): w_x, (0, 1): w_y, (1, 1): w_xy}
    slopes = [derivative.sign * by_order[derivative.x, derivative.y] for derivative in member.slopes]
    return np.stack(slopes, axis=-1).reshape(points.shape)
