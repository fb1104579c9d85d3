"""What a plate-bending element provides, and what it needs from the mesh, the numbering and the stress recovery."""

from collections.abc import Callable
from typing import Protocol

from platemodel.arrays import Array, Indices


class Element(Protocol):
    """A triangle for plate bending.

    Its DOFs are w, the two slopes and any Hessian of each vertex in turn, then any slopes of the sides.
    """

    vertex_hessians: bool
    """Whether w_xx, w_yy and w_xy are DOFs at the vertices. If not, stiffeners interpolate their twist themselves."""
    side_slopes: bool
    """Whether the slope across each side, at its middle, is a DOF."""
    conforming: bool
    """Whether w is C1, so that eigenvalues converge from above."""
    needs_patch_recovery: bool
    """Whether its strains at a point are so rough that probes need a fit over the elements round them."""
    needs_even_divisions: bool
    """Whether a structured mesh must have a line through the middle of each sub-panel."""
    in_plane_degree: int
    """The degree of the Lagrange triangle for u and v that goes with this element."""
    quadrature_degree: int
    line_points: int
    """The number of Gauss points along an edge."""
    cells_per_half_wave: float
    """The number of cells that a first mesh has along each half-wave of a buckle."""
    hinge_peak: float
    """The least ratio of the curvature at a side to that at the centre that shows a plastic hinge on that side."""
    hinge_offset: float
    """How far from its side a spread hinge appears to lie, as a fraction of the element's depth.

    The rotation between the side and the centre acts as if it were concentrated there.

    The figure is measured on the collapse of clamped strips and squares, and serves only to estimate errors.
    """
    sampling_divisions: int
    """The most parts into which a side need be cut to draw the element smoothly."""
    dofs_per_triangle: tuple[float, float]
    """The numbers of bending DOFs and of in-plane DOFs per triangle, on a large mesh."""

    def basis(self, corners: Array, signs: Array, points: Array) -> Array:
        """Return (elements, points, 6, DOFs): w and its derivatives, in the order of `platemodel.kinematics.ORDERS`.

        `corners` is (elements, 3, 2). `signs` is +1 where a side's DOF is the slope to its left, else -1. The reference
        `points` are (points, 2), or (elements, points, 2).
        """

    def interpolation(
        self, corners: Array, signs: Array, points: Array, rows: Indices | slice = slice(None)
    ) -> Callable[[Array], Array]:
        """Return a function from (elements, DOFs) values to (rows, points, 6) derivatives of w.

        It gives what `basis` would, but need not form the basis. `rows` names the element that each row of `points`
        lies in, so that one element may serve many rows.
        """
