"""The values of a finite-element solution at points."""

from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np

from fem.dofs.space import Space
from fem.elements.lagrange import strain_interpolation
from platemodel.arrays import Array, Indices
from platemodel.kinematics import ORDERS, Kinematics
from platemodel.recovery.interpolation import Sampling

_BATCH = 2048
_KEPT_ELEMENTS = 12_000
# A picture has about _SAMPLED_CELLS small triangles. From _FINE_MESH elements on, their vertices alone will do.
_SAMPLED_CELLS, _FINE_MESH = 8000, 20_000


class _Batch:
    def __init__(self, space: Space, elements: Indices, reference: Array) -> None:
        distinct, rows = np.unique(elements, return_inverse=True)
        self.bending_dofs, self.in_plane_dofs = space.bending_dofs[distinct], space.in_plane_dofs[elements]
        self.deflection = space.element.interpolation(space.corners[distinct], space.signs[distinct], reference, rows)
        self.strains = None
        if self.in_plane_dofs.size:
            self.strains = strain_interpolation(space.element.in_plane_degree, space.corners[elements], reference)


class ElementInterpolator:
    """Evaluates a displacement at reference points of some elements, as (elements, points) values.

    The tables that this takes are kept between calls if they are small.
    """

    def __init__(self, space: Space, elements: Indices, reference: Array) -> None:
        self._space, self._elements, self._reference = space, elements, reference

    def _batches(self) -> Iterator[tuple[slice, _Batch]]:
        for first in range(0, len(self._elements), _BATCH):
            span = slice(first, first + _BATCH)
            reference = self._reference if self._reference.ndim == 2 else self._reference[span]
            yield span, _Batch(self._space, self._elements[span], reference)

    @cached_property
    def _kept(self) -> list[tuple[slice, _Batch]]:
        return list(self._batches())

    def __call__(self, displacement: Array) -> Kinematics:
        values, shape = self._space.expansion @ displacement, (len(self._elements), self._reference.shape[-2])
        derivatives, strains = np.empty((*shape, len(ORDERS))), np.zeros((*shape, 3))
        for span, batch in self._kept if len(self._elements) <= _KEPT_ELEMENTS else self._batches():
            derivatives[span] = batch.deflection(values[batch.bending_dofs])
            if batch.strains is not None:
                strains[span] = batch.strains(values[batch.in_plane_dofs])
        return Kinematics.of(derivatives, strains)


def flattened(values: Kinematics) -> Kinematics:
    """Reshape (elements, points) values into one list of points."""
    return values.map(lambda field: field.reshape(-1, *field.shape[2:]))


class PointInterpolator:
    """Evaluates a displacement at `count` points, as the mean over the elements that hold each.

    `point`, `element` and `reference` have one entry for each pair of a point and an element that holds it.
    """

    def __init__(self, space: Space, count: int, point: Indices, element: Indices, reference: Array) -> None:
        self._count, self._interpolate = count, ElementInterpolator(space, element, reference[:, None])
        self._found, self._starts, self._holders = np.unique(point, return_index=True, return_counts=True)

    def _mean(self, field: Array) -> Array:
        means = np.full((self._count, *field.shape[2:]), np.nan)
        if len(self._found):
            means[self._found] = (np.add.reduceat(field[:, 0], self._starts).T / self._holders).T
        return means

    def __call__(self, displacement: Array) -> Kinematics:
        return self._interpolate(displacement).map(self._mean)


@cache
def triangle_lattice(divisions: int) -> tuple[Array, Indices]:
    """Return the points and triangles that cut the reference triangle into divisions^2 small ones."""
    i, j = np.nonzero(np.add.outer(np.arange(divisions + 1), np.arange(divisions + 1)) <= divisions)
    number = np.full((divisions + 2, divisions + 2), -1)
    number[i, j] = np.arange(len(i))
    lower = np.column_stack([number[i, j], number[i + 1, j], number[i, j + 1]])
    upper = np.column_stack([number[i + 1, j], number[i + 1, j + 1], number[i, j + 1]])
    triangles = np.vstack([lower, upper])
    return np.column_stack([i, j]) / divisions, triangles[triangles.min(axis=1) >= 0]


def sample(space: Space, only: Indices | None = None) -> Sampling:
    """Sample each element, or `only` some, on a lattice. Points on the sides are not merged, so stress jumps show."""
    elements = np.arange(len(space.corners))
    fewest = 2 if len(elements) < _FINE_MESH else 1
    divisions = int(np.clip(np.sqrt(_SAMPLED_CELLS / len(elements)), fewest, space.element.sampling_divisions))
    points, triangles = triangle_lattice(divisions)
    elements = elements if only is None else only
    reference = space.curved_points(elements, points)[0]
    interpolate = ElementInterpolator(space, elements, reference)
    return Sampling(
        space.positions(elements, reference).reshape(-1, 2),
        (triangles + len(points) * np.arange(len(elements))[:, None, None]).reshape(-1, 3),
        lambda displacement: flattened(interpolate(displacement)),
        np.repeat(space.thickness[elements], len(points)),
    )
