"""What a method provides so that stresses can be recovered from its solutions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from platemodel.arrays import Array, Indices
from platemodel.kinematics import Interpolator, Surface


@dataclass(frozen=True, eq=False)
class Sampling:
    """Points dense enough to draw any field smoothly and to find its peak."""

    points: Array
    """(n, 2): the coordinates. On a line where fields jump, a point is repeated for each side."""
    triangles: Indices
    interpolate: Interpolator
    thickness: Array | None = None
    """(n,): the plate's thickness at each point, or None if it is uniform."""


@dataclass(frozen=True, eq=False)
class SectionTwist:
    """The angle of twist of a tee or an angle, which need not be the plate's slope."""

    angle: Array
    rate: Array


class Interpolation(Protocol):
    """Evaluates the displacements of one discretisation at points of the plate."""

    @property
    def size(self) -> int:
        """The length of a displacement vector."""

    def at(self, points: Array) -> Interpolator:
        """Return an interpolator for (n, 2) points. On a line where fields jump, it gives the mean of both sides."""

    def at_probes(self, points: Array, imperfection: Surface | None) -> Interpolator:
        """Return an interpolator for a few points, which may use costly means to make their stresses more accurate."""

    def sampling(self) -> Sampling:
        """Return sampling points that cover the plate."""

    def stiffener_segments(self) -> Sequence[Array]:
        """Return for each stiffener the (segments, 2, 2) ends of straight pieces along which the fields are smooth."""

    def section_twist(self, number: int, fractions: Array, displacement: Array) -> SectionTwist:
        """Return the (segments, fractions) twist of a flanged stiffener, at these fractions of each of its segments."""
