"""The shell model's walls in the form that files and pictures need, and the vectors that keep them on the plate."""

import numpy as np

from platemodel.arrays import Array, Indices
from platemodel.results.fields import Fields
from stiffplate.output.fields import worse_face


def point_normals(points: Array, triangles: Indices) -> Array:
    """Return the (n, 3) unit normals. They jump at a fold, since each element has samples of its own."""
    first, second, third = points[triangles.T]
    normals = np.zeros(points.shape)
    np.add.at(normals, triangles, np.cross(second - first, third - first)[:, None])
    return normals / np.linalg.norm(normals, axis=1, keepdims=True).clip(np.finfo(float).tiny)


def _wall_normals(points: Array, triangles: Indices) -> Array:
    """Return the normals, each turned to the positive side of the axis that it is nearest to."""
    normals = point_normals(points, triangles)
    # The weights settle a tie, which rounding would settle differently from point to point of a wall at 45 degrees.
    nearest = (np.abs(normals) * [1, 1.001, 1.002]).argmax(axis=1)
    return normals * np.sign(np.take_along_axis(normals, nearest[:, None], axis=1))


def vector_name(scalar: str) -> str:
    """Return the name of the movement in space that has `w`, `imperfection` or a mode as its normal part."""
    return "displacement" if scalar == "w" else f"{scalar}_vector"


def plate_movements(fields: Fields) -> dict[str, Array]:
    """Return the plate's (n, 3) movements, by the names of their parts along z. A plate without walls has none."""
    movements: dict[str, Array] = {}
    if fields.modes is not None and fields.modes_in_plane is not None:
        movements |= {f"mode_{k}": mode for k, mode in enumerate(np.dstack([fields.modes_in_plane, fields.modes]), 1)}
    if fields.w is not None and fields.in_plane is not None:
        movements["w"] = np.column_stack([fields.in_plane, fields.w])
    if fields.imperfection is not None and fields.wall_imperfection is not None:
        movements["imperfection"] = np.outer(fields.imperfection, [0, 0, 1])
    return movements


def wall_movements(fields: Fields) -> dict[str, Array]:
    """Return the walls' (k, 3) movements, by the same names as the plate's."""
    modes = {f"mode_{k}": mode for k, mode in enumerate(() if fields.wall_modes is None else fields.wall_modes, 1)}
    found = {"w": fields.wall_displacement, "imperfection": fields.wall_imperfection}
    return modes | {name: values for name, values in found.items() if values is not None}


def normal_parts(fields: Fields, movements: Array) -> Array:
    """Return how far (..., k, 3) movements take each point of the walls out of its own plane."""
    assert fields.wall_points is not None and fields.wall_triangles is not None
    given = fields.wall_normals
    normals = _wall_normals(fields.wall_points, fields.wall_triangles) if given is None else given
    return np.einsum("...ki,ki->...k", movements, normals)


def wall_arrays(fields: Fields) -> dict[str, Array]:
    """Return every scalar field on the walls. One that means the same on the plate has the same name."""
    movements = wall_movements(fields)
    arrays = (
        dict(zip(movements, normal_parts(fields, np.array([*movements.values()])), strict=True)) if movements else {}
    )
    membrane, bending = fields.wall_membrane, fields.wall_bending
    if membrane is not None and bending is not None:
        for name, stress in (("membrane", membrane), ("bending", bending)):
            arrays |= {f"{name}_{part}": stress[:, k] for k, part in enumerate(("along", "across", "shear"))}
        arrays["von_mises"] = worse_face(membrane, bending, fields.wall_plastic_strain, fields.wall_von_mises)
    if fields.wall_plastic_strain is not None:
        arrays["plastic_strain"] = fields.wall_plastic_strain
    return arrays
