"""The whole cross-section across x, which turns an axial force and a moment into edge stresses.

Each stiffener or flange counts with its area on the line where it stands, since its end is loaded with the plate's
stress on that line.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from platemodel.arrays import Array
from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.structure.strakes import Strakes


class Boom(NamedTuple):
    """A stiffener or a flange, as an area concentrated on one line along x."""

    area: float
    y: float
    root: float
    """The y at which it is welded to the plate."""


@dataclass(frozen=True, eq=False)
class GirderSection:
    """The cross-section of an a by b plate, with its strakes, stiffeners and flanges, for bending in its plane."""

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
        """Turn a load's axial force and mean moment into `compression_x`. The moment's gradient stays."""
        left, right = pair(load.moment)
        if not (load.axial_force or left or right):
            return load
        levers = np.array([0.0, self.b]) - self.centroid
        stresses = (left + right) / 2 * levers / self.inertia + load.axial_force / self.area + pair(load.compression_x)
        half = (right - left) / 2
        changes = {"compression_x": tuple(stresses.tolist()), "axial_force": 0.0, "moment": (-half, half)}
        return load.model_copy(update=changes)

    def gradient_stress(self, load: Load, points: Array) -> Array:
        """Return the stress along x, positive in tension, from the moment's departure from its value at mid-length."""
        left, right = pair(load.moment)
        return -(right - left) * (points[..., 0] / self.a - 0.5) * (points[..., 1] - self.centroid) / self.inertia

    def shear_flow(self, load: Load, y: Array) -> Array:
        """Return the shear flow V S / I at the levels `y`, which balances the moment's gradient."""
        left, right = pair(load.moment)
        low, high, thickness = self._bands
        first_moment = (
            ((y[..., None].clip(low, high) - self.centroid) ** 2 - (low - self.centroid) ** 2) @ thickness / 2
        )
        for boom in self.booms:
            first_moment = first_moment + boom.area * (boom.y - self.centroid) * (y > boom.root)
        return (right - left) / self.a * first_moment / self.inertia
