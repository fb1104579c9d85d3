"""The plate's solutions at any point: the `Interpolation` that stress recovery needs."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fem.blocks.line_rows import hermite_rows
from fem.dofs.space import Space
from fem.mesh.locate import Locator
from fem.recovery.interpolation import PointInterpolator, sample
from fem.recovery.patch_recovery import recovered
from platemodel.arrays import Array
from platemodel.kinematics import Interpolator, Surface
from platemodel.recovery.interpolation import Sampling, SectionTwist


class PlateInterpolation:
    def __init__(self, space: Space) -> None:
        self._space = space
        self.size: int = space.expansion.shape[1]

    @cached_property
    def _locate(self) -> Locator:
        return Locator(self._space.mesh, self._space.problem.strakes)

    def at(self, points: Array) -> Interpolator:
        return PointInterpolator(self._space, len(points), *self._locate(points))

    def at_probes(self, points: Array, imperfection: Surface | None) -> Interpolator:
        point, element, reference = self._locate(points)
        plain = PointInterpolator(self._space, len(points), point, element, reference)
        if self._space.element.needs_patch_recovery and len(point):
            return recovered(self._space, plain, points, point, element, imperfection)
        return plain

    def sampling(self) -> Sampling:
        return sample(self._space)

    def stiffener_segments(self) -> Sequence[Array]:
        return [self._space.mesh.points[pairs] for pairs in self._space.mesh.stiffeners]

    def section_twist(self, number: int, fractions: Array, displacement: Array) -> SectionTwist:
        mesh = self._space.mesh
        rows = hermite_rows(mesh.lengths[mesh.find_edges(mesh.stiffeners[number])], fractions)
        values = (self._space.expansion @ displacement)[self._space.section_twists[number]]
        return SectionTwist(*np.einsum("keqd,ed->keq", rows, values))
