"""A mode of a shell as a shape that any other mesh of the structure can take for its imperfection."""

from dataclasses import dataclass

import numpy as np

from fem.shell.recovery.interpolation import DEFLECTION, ShellInterpolation
from platemodel.arrays import Array
from platemodel.kinematics import Deflection


@dataclass(frozen=True, eq=False)
class ModeShape:
    """The `InitialShape` of a displacement vector."""

    shell: ShellInterpolation
    vector: Array

    def __call__(self, points: Array) -> Deflection:
        # Two meshes of a curved edge differ by slivers, in which a point of one is outside the other.
        table = np.nan_to_num(self.shell.places.on_flat(0, points)(self.shell.nodal(self.vector)))
        return Deflection.from_derivatives(table[:, DEFLECTION])

    def in_plane(self, points: Array) -> Array:
        return np.nan_to_num(self.shell.in_plane_at(points)(self.vector))

    def of_rib(self, number: int, points: Array) -> Array:
        located = self.shell.places.on_walls(points)
        return self.shell.in_space(located, located(self.shell.nodal(self.vector)))

    def twist_rate(self, beam: int, points: Array) -> Array:
        return np.zeros(len(points))
