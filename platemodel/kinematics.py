"""Records of displacements and their derivatives at points, and the types of functions that return them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, TypeAlias, runtime_checkable

import numpy as np

from platemodel.arrays import Array

ORDERS = ((0, 0), (1, 0), (0, 1), (2, 0), (0, 2), (1, 1))
"""How often x and y are differentiated, in the order that every table of derivatives has: value, x, y, xx, yy, xy."""

CURVATURE_SIGNS = np.array([-1.0, -1.0, -2.0])
"""The factors that turn the Hessian of w into the curvatures conjugate to the bending moments."""

STEEPEST = 0.2
"""The slope up to which von Karman's strains hold. They drop terms of the order of its square: 4% here."""


@dataclass(frozen=True, eq=False)
class Deflection:
    """The deflection w at some points."""

    w: Array
    slopes: Array
    """(..., 2): w_x and w_y."""
    hessian: Array
    """(..., 3): w_xx, w_yy and w_xy."""

    @classmethod
    def from_derivatives(cls, table: Array) -> "Deflection":
        """Build a deflection from a (..., 6) table of derivatives in the order of `ORDERS`."""
        return cls(table[..., 0], table[..., 1:3], table[..., 3:])


@dataclass(frozen=True, eq=False)
class Kinematics(Deflection):
    """The deflection, and the linear part of the membrane strain."""

    strains: Array
    """(..., 3): u_x, v_y and u_y + v_x."""

    @classmethod
    def of(cls, derivatives: Array, strains: Array) -> "Kinematics":
        """Build the kinematics from (..., 6) derivatives of w in the order of `ORDERS`, and (..., 3) strains."""
        deflection = Deflection.from_derivatives(derivatives)
        return cls(deflection.w, deflection.slopes, deflection.hessian, strains)

    def map(self, change: Callable[[Array], Array]) -> "Kinematics":
        """Return a copy with `change` applied to every field, for example to select some of the points."""
        return Kinematics(change(self.w), change(self.slopes), change(self.hessian), change(self.strains))


Surface: TypeAlias = Callable[[Array], Deflection]
"""An initial deflection, as a function of (n, 2) points."""

Interpolator: TypeAlias = Callable[[Array], Kinematics]
"""Evaluates a displacement vector at points that were fixed beforehand. It gives NaN outside the plate."""


@runtime_checkable
class InitialShape(Protocol):
    """A `Surface` that also gives the initial shape of the stiffeners and flanges. Otherwise they follow the plate."""

    def __call__(self, points: Array) -> Deflection:
        """Return the plate's initial deflection at (n, 2) points."""

    def in_plane(self, points: Array) -> Array:
        """Return the plate's (n, 2) initial displacement along x and y, which only the shell model uses."""

    def of_rib(self, number: int, points: Array) -> Array:
        """Return the (n, 3) displacement at (n, 3) points on the walls of one of a plate's ribs.

        A member's shape has only this method. It is asked with the number -1, at points on any of its walls.
        """

    def twist_rate(self, beam: int, points: Array) -> Array:
        """Return a beam's initial rate of twist beyond the plate's, at (n, 2) points along it."""
