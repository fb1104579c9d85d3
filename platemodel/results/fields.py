"""The sampled fields that are stored beside a result's JSON document."""

from dataclasses import dataclass

from platemodel.arrays import Array, Indices

FLANGE_INDEX = {"top": -1, "bottom": -2}
"""What `Fields.wall_index` has for a girder's flanges."""
MEMBER_WALL = -3
"""What it has for a member's own walls."""


@dataclass(frozen=True, eq=False)
class Fields:
    """Fields sampled on n points of a fine triangulation, and on m points along the stiffeners.

    A member has no plate, so n and m are zero, and all of it is in the arrays of the walls.
    """

    points: Array
    """(n, 2)"""
    triangles: Indices
    stiffener_points: Array
    """(m, 2): each stiffener's points in order along it."""
    stiffener_index: Indices
    """(m,): the stiffener that each of these points is on."""
    modes: Array | None = None
    """(modes, n), each with +1 as its largest ordinate."""
    w: Array | None = None
    """(n,), in the final state, like the four below."""
    membrane: Array | None = None
    """(n, 3)"""
    bending: Array | None = None
    """(n, 3)"""
    plastic_strain: Array | None = None
    """(n,): the largest equivalent plastic strain through the thickness."""
    stiffener_stress: Array | None = None
    """(m, corners): axial stress at the corners of each section, repeated to one length. Elastic analyses only."""
    imperfection: Array | None = None
    """(n,)"""
    path_w: Array | None = None
    """(path points, n)"""
    path_plastic_strain: Array | None = None
    """(path points, n)"""
    plastic_strain_range: Array | None = None
    """(n,): the largest von Mises change of plastic strain between two consecutive entries of `history`."""
    ultimate_membrane: Array | None = None
    """(n, 3), at the ultimate load. The rest of that state is in the path's arrays, at `Ultimate.point`."""
    ultimate_bending: Array | None = None
    """(n, 3)"""

    # The shell model's walls are sampled on k points. Their displacements are along x, y and z.
    wall_points: Array | None = None
    """(k, 3)"""
    wall_triangles: Indices | None = None
    wall_index: Indices | None = None
    """(k,): the stiffener that each point is on, or `FLANGE_INDEX`, or `MEMBER_WALL`."""
    wall_modes: Array | None = None
    """(modes, k, 3). With walls, a mode is scaled by its largest displacement normal to the plate or to any wall."""
    wall_displacement: Array | None = None
    """(k, 3), in the final state, like the three below."""
    wall_membrane: Array | None = None
    """(k, 3): the stress along the member, that across the wall, and the shear."""
    wall_bending: Array | None = None
    """(k, 3): what one face has more than that. Until the wall yields, the other has as much less."""
    wall_plastic_strain: Array | None = None
    """(k,)"""
    wall_imperfection: Array | None = None
    """(k, 3)"""
    path_wall_displacement: Array | None = None
    """(path points, k, 3)"""
    path_wall_plastic_strain: Array | None = None
    """(path points, k)"""
    ultimate_wall_membrane: Array | None = None
    """(k, 3)"""
    ultimate_wall_bending: Array | None = None
    """(k, 3)"""
    in_plane: Array | None = None
    """(n, 2): the plate's displacement along x and y from its supports, where finite elements solve for it."""
    modes_in_plane: Array | None = None
    """(modes, n, 2)"""
    path_in_plane: Array | None = None
    """(path points, n, 2)"""
    von_mises: Array | None = None
    """(n,): the larger of the two faces', in the final state of a plastic analysis."""
    wall_von_mises: Array | None = None
    """(k,)"""
    wall_number: Indices | None = None
    """(k,): of a member, the wall that each point is on, or that its stiffener stands on."""
    wall_places: Array | None = None
    """(k, 2): of a member, each point's x and y in the axes of that wall."""
    wall_normals: Array | None = None
    """(k, 3): of a member, the direction +z at each point, on whose face the bending stress counts."""
