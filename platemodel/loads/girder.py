"""The whole cross-section across x, which turns an axial force and a moment into edge stresses.

Each stiffener or flange counts with its area on the line where it stands, since that is the stress that its end gets.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from platemodel.arrays import Array
from platemodel.case.tables import Load, pair
from platemodel.structure.strakes import Strakes


class Boom(NamedTuple):
    """An area on one line along x."""

    area: float
    y: float
    root: float
    """The y at which it is welded to the plate."""


@dataclass(frozen=True, eq=False)
class GirderSection:
    a: float
    b: float
    strakes: Strakes
    booms: Sequence[Boom]

    @cached_property
    def _bands(self) -> tuple[Array, Array, Array]:
        """The lower and upper y of each band of one thickness, and that thickness."""
        lines = np.concatenate([[0], self.strakes.jumps(1), [self.b]])
        middles = np.column_stack([np.zeros(len(lines) - 1), (lines[:-1] + lines[1:]) / 2])
        return lines[:-1], lines[1:], self.strakes.thickness(middles, along=0)

    def _moment(self, order: int, about: float) -> float:
        low, high, thickness = self._bands
        plate = thickness @ ((high - about) ** (order + 1) - (low - about) ** (order + 1)) / (order + 1)
        return float(plate + sum(boom.area * (boom.y - about) ** order for boom in self.booms))

    @cached_property
    def area(self) -> float:
        return self._moment(0, 0.0)

    @cached_property
    def centroid(self) -> float:
        return self._moment(1, 0.0) / self.area

    @cached_property
    def inertia(self) -> float:
        return self._moment(2, self.centroid)

    def as_stresses(self, load: Load) -> Load:
        """The same load with its axial force and its mean moment as `compression_x`. The moment's gradient stays."""
        left, right = pair(load.moment)
        if not (load.axial_force or left or right):
            return load
        levers = np.array([0.0, self.b]) - self.centroid
        stresses = (left + right) / 2 * levers / self.inertia + load.axial_force / self.area + pair(load.compression_x)
        half = (right - left) / 2
        changes = {"compression_x": tuple(stresses.tolist()), "axial_force": 0.0, "moment": (-half, half)}
        return load.model_copy(update=changes)

    def gradient_stress(self, load: Load, points: Array) -> Array:
        """The stress along x, positive in tension, of a moment that is zero at mid-length."""
        left, right = pair(load.moment)
        return -(right - left) * (points[..., 0] / self.a - 0.5) * (points[..., 1] - self.centroid) / self.inertia

    def shear_flow(self, load: Load, y: Array) -> Array:
        """V S / I, which balances the moment's gradient."""
        left, right = pair(load.moment)
        low, high, thickness = self._bands
        first_moment = (
            ((y[..., None].clip(low, high) - self.centroid) ** 2 - (low - self.centroid) ** 2) @ thickness / 2
        )
        for boom in self.booms:
            first_moment = first_moment + boom.area * (boom.y - self.centroid) * (y > boom.root)
        return (right - left) / self.a * first_moment / self.inertia
