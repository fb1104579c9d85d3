"""Local coordinate systems. Angles are in degrees."""

from dataclasses import dataclass, field

import numpy as np

from fem.mesh.readers.cells import last_digit
from fem.mesh.readers.text import SourceLine
from platemodel.arrays import Array


@dataclass(frozen=True, eq=False)
class Frame:
    origin: Array = field(default_factory=lambda: np.zeros(3))
    axes: Array = field(default_factory=lambda: np.eye(3))
    """The unit vectors, as rows."""
    kind: str = "R"
    """R for (x, y, z), C for (r, azimuth, z), or S for (r, angle from the z axis, azimuth)."""

    def to_global(self, local: Array) -> Array:
        first, second, third = local.T
        if self.kind == "C":
            azimuth = np.radians(second)
            local = np.column_stack([first * np.cos(azimuth), first * np.sin(azimuth), third])
        elif self.kind == "S":
            polar, azimuth = np.radians(second), np.radians(third)
            radius = first * np.sin(polar)
            local = np.column_stack([radius * np.cos(azimuth), radius * np.sin(azimuth), first * np.cos(polar)])
        return self.origin + local @ self.axes

    def rounding(self, local: Array) -> float:
        """Return how far rounding may have moved these points, or zero if their global coordinates will show that."""
        if self.kind == "R":
            is_global = not self.origin.any() and np.array_equal(self.axes, np.eye(3))
            return 0.0 if is_global else last_digit(local)
        lengths, angles = ([0, 2], [1]) if self.kind == "C" else ([0], [1, 2])
        radius = abs(local[:, 0]).max(initial=0)
        return float(last_digit(local[:, lengths]) + radius * np.radians(last_digit(local[:, angles])))


def unit(vector: Array, line: SourceLine) -> Array:
    length = np.linalg.norm(vector)
    if not length > 0:
        raise line.error("the points that should define an axis coincide, or lie on one line")
    return vector / length


def axes_from(z: Array, towards_x: Array, line: SourceLine) -> Array:
    """Return right-handed axes from the direction of z and a vector in the xz plane."""
    z = unit(z, line)
    y = unit(np.cross(z, towards_x), line)
    return np.array([np.cross(y, z), y, z])
