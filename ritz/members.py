"""The plate and each family of parallel stiffeners, as strains on a grid of integration points.

A stiffener is a grid with one point across, so the same sums serve both.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from platemodel.arrays import Array, Indices
from platemodel.problem.plate import Problem
from platemodel.structure.beams import Beam
from ritz.axis import Axis, Factor, Rule
from ritz.kronecker import Block, Term, U, V, W


class Derivative(NamedTuple):
    """A signed derivative of one field."""

    field: int
    x: int
    y: int
    sign: float = 1.0

    def factor(self, axis: int) -> Factor:
        return self.field != W, self.y if axis else self.x


def along(axis: int, derivative: int, twist: bool = False, sign: float = 1.0) -> Derivative:
    """Return a derivative along an axis, of w or, if `twist`, of its slope towards the left of that direction."""
    return (
        Derivative(W, int(twist), derivative, -sign if twist else sign)
        if axis
        else Derivative(W, derivative, int(twist), sign)
    )


@dataclass(frozen=True, eq=False)
class Region:
    """The whole plate, or a set of lines along one axis."""

    axes: tuple[Axis, Axis]
    lengths: tuple[float, float]
    across: int | None = None
    """The axis that the lines cross, or None for the whole plate."""
    lines: Rule | None = None
    _products: dict[tuple[int, Factor, Factor], tuple[tuple[Indices, ...], Array]] = field(default_factory=dict)

    def rule(self, axis: int) -> Rule:
        return self.lines if self.lines is not None and axis == self.across else self.axes[axis].rule

    @cached_property
    def points(self) -> Array:
        """The coordinates of the integration points, as (along x, along y, 2)."""
        x, y = (self.rule(axis).points * self.lengths[axis] for axis in (0, 1))
        return np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1)

    @property
    def _measure(self) -> float:
        return self.lengths[0] * self.lengths[1] if self.across is None else self.lengths[1 - self.across]

    @cached_property
    def _weights(self) -> Array:
        return self._measure * np.outer(self.rule(0).weights, self.rule(1).weights)

    def _scale(self, derivative: Derivative) -> float:
        return derivative.sign / (self.lengths[0] ** derivative.x * self.lengths[1] ** derivative.y)

    def _tables(self, derivative: Derivative) -> tuple[Array, Array]:
        return self.rule(0).table(derivative.factor(0)), self.rule(1).table(derivative.factor(1))

    def values(self, derivatives: Sequence[Derivative], series: Sequence[Array]) -> Array:
        """Evaluate derivatives from each field's coefficients, as (along x, along y, derivatives)."""
        values = np.zeros((*self._weights.shape, len(derivatives)))
        for index, derivative in enumerate(derivatives):
            if derivative.field < len(series):
                x, y = self._tables(derivative)
                values[..., index] = self._scale(derivative) * x @ series[derivative.field] @ y.T
        return values

    def add_work(self, derivatives: Sequence[Derivative], forces: Array, series: Sequence[Array]) -> None:
        """Add to `series` the work that forces, one for each derivative, do on each function."""
        for index, derivative in enumerate(derivatives):
            if derivative.field < len(series):
                x, y = self._tables(derivative)
                series[derivative.field][...] += (
                    x.T @ (self._scale(derivative) * self._weights * forces[..., index]) @ y
                )

    def term(self, left: Derivative, right: Derivative, coefficient: Array | float, tilt: int | None = None) -> Term:
        """Return the term that integrates a coefficient times two derivatives.

        The coefficient is constant, or constant on each line. It is multiplied by 1 - 2x along the axis `tilt`, if that
        is given.
        """
        scale = self._measure * self._scale(left) * self._scale(right) * (0.5 if left == right else 1)
        matrices = [
            self.rule(axis).sum(left.factor(axis), right.factor(axis), scale * coefficient)
            if axis == self.across
            else self.axes[axis].integral(left.factor(axis), right.factor(axis), axis == tilt)
            for axis in (0, 1)
        ]
        if self.across is None:
            matrices[0] = scale * coefficient * matrices[0]
        return Term((left.field, right.field), *matrices)

    def terms(self, derivatives: Sequence[Derivative], matrix: Array) -> Iterator[Term]:
        """Yield the terms of a symmetric matrix on the derivatives, or of one such matrix for each line."""
        used = matrix if matrix.ndim == 2 else matrix.any(axis=0)
        for row, column in zip(*np.nonzero(used), strict=True):
            if row <= column:
                yield self.term(derivatives[row], derivatives[column], matrix[..., row, column])

    def block(self, pairs: Sequence[tuple[Derivative, Derivative, Array]]) -> Block:
        """Integrate pairs of derivatives times coefficients that vary from point to point, all between two fields."""
        x_tables, y_tables = [], []
        for left, right, coefficient in pairs:
            (x_pairs, x), (y_pairs, y) = self._pairs(0, left, right), self._pairs(1, left, right)
            scale = self._scale(left) * self._scale(right) * (0.5 if left == right else 1)
            weighted = scale * self._weights * coefficient
            # The last product, which costs most, runs over the direction with fewer points.
            x_first = len(x) > len(y)
            x_tables.append(weighted.T @ x if x_first else x)
            y_tables.append(y if x_first else weighted @ y)
        return Block((left.field, right.field), x_pairs, y_pairs, np.vstack(x_tables).T @ np.vstack(y_tables))

    def _pairs(self, axis: int, left: Derivative, right: Derivative) -> tuple[tuple[Indices, ...], Array]:
        """Return the pairs of functions that overlap, and their (points, pairs) products."""
        first, second = left.factor(axis), right.factor(axis)
        key = axis, first, second
        if key not in self._products:
            rule = self.rule(axis)
            present = [(rule.table((space, 0)) != 0) | (rule.table((space, 1)) != 0) for space, _ in (first, second)]
            pairs = np.nonzero(present[0].T.astype(float) @ present[1])
            self._products[key] = pairs, rule.table(first)[:, pairs[0]] * rule.table(second)[:, pairs[1]]
        return self._products[key]


@dataclass(frozen=True, eq=False)
class Member:
    """The plate's membrane, or a family of parallel stiffeners.

    Its strains are `linear` in the `derivatives` and `quadratic` in the two `slopes`, and `stiffness` acts on them.
    """

    region: Region
    derivatives: tuple[Derivative, ...]
    linear: Array
    """(strains, derivatives): the linear part of each strain."""
    slopes: tuple[Derivative, Derivative]
    quadratic: Array
    """(strains, 2, 2): each strain gains half of this quadratic form of the slopes."""
    stiffness: Array
    """(strains, strains), or one such matrix for each line."""
    beams: tuple[Beam, ...] = ()

    def on_grid(self, per_line: Array) -> Array:
        """Reshape values that are given for each line so that they broadcast over the points."""
        return per_line[:, None] if self.region.across == 0 else per_line

    def strains(self, series: Sequence[Array]) -> Array:
        return self.region.values(self.derivatives, series) @ self.linear.T

    def forces(self, strains: Array) -> Array:
        if self.region.across is None:
            return strains @ self.stiffness
        return (self.on_grid(self.stiffness) @ strains[..., None])[..., 0]

    def geometric(self, forces: Array) -> Array:
        """Return the (..., 2, 2) geometric stiffness that forces give to the slopes."""
        return (forces @ self.quadratic.reshape(-1, 4)).reshape(*forces.shape[:-1], 2, 2)

    def slope_pairs(self, matrix: Array) -> list[tuple[Derivative, Derivative, Array]]:
        return [(self.slopes[i], self.slopes[j], matrix[..., i, j]) for i, j in ((0, 0), (0, 1), (1, 1))]


_MEMBRANE_DERIVATIVES = Derivative(U, 1, 0), Derivative(U, 0, 1), Derivative(V, 1, 0), Derivative(V, 0, 1)
_MEMBRANE_LINEAR = np.array([[1.0, 0, 0, 0], [0, 0, 0, 1], [0, 1, 1, 0]])
_MEMBRANE_QUADRATIC = np.array([[[1.0, 0], [0, 0]], [[0, 0], [0, 1]], [[0, 1], [1, 0]]])
_BEAM_QUADRATIC = np.zeros((5, 2, 2))
_BEAM_QUADRATIC[[0, 3, 4]] = _MEMBRANE_QUADRATIC


def membrane(problem: Problem, axes: tuple[Axis, Axis]) -> Member:
    """Return the plate's membrane, with von Karman's strains of the mid-plane: Skaloud and Donea (I.4)."""
    region = Region(axes, (problem.a, problem.b))
    slopes = Derivative(W, 1, 0), Derivative(W, 0, 1)
    stiffness = problem.t * problem.elasticity
    return Member(region, _MEMBRANE_DERIVATIVES, _MEMBRANE_LINEAR, slopes, _MEMBRANE_QUADRATIC, stiffness)


def stiffener_region(
    problem: Problem, axes: tuple[Axis, Axis], beams: Sequence[Beam], relative: bool = False
) -> Region:
    """Return the lines of all stiffeners of one direction. If `relative`, twist is measured from the plate's slope."""
    lengths, across = (problem.a, problem.b), int(beams[0].axis == 0)
    places = np.clip(np.array([beam.position for beam in beams]) / lengths[across], 0, 1)
    flanged = np.flatnonzero([beam.section.web_spring for beam in beams])
    return Region(axes, lengths, across, axes[across].stiffener_lines(places, flanged, relative))


def stiffeners(problem: Problem, axes: tuple[Axis, Axis]) -> Iterator[Member]:
    """Yield the stiffeners along x and those along y, with the five strains of `platemodel.sections.beam`."""
    for axis in (0, 1):
        beams = tuple(beam for beam in problem.beams if beam.axis == axis)
        if beams:
            yield Member(
                stiffener_region(problem, axes, beams),
                (
                    Derivative(V, 0, 1) if axis else Derivative(U, 1, 0),
                    along(axis, 2, sign=-1),
                    along(axis, 2, twist=True),
                ),
                np.eye(5, 3),
                (along(axis, 1), along(axis, 1, twist=True)),
                _BEAM_QUADRATIC,
                problem.case.material.E * np.array([beam.section.products for beam in beams]),
                beams,
            )
