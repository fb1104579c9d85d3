"""A result's sampled fields in the form that files and pictures need."""

from collections.abc import Callable

import numpy as np

from platemodel.arrays import Array, Indices, von_mises
from platemodel.results.fields import Fields


def plate_arrays(fields: Fields) -> dict[str, Array]:
    """Return every scalar field on the plate, by the name that it has in files and pictures."""
    arrays = {f"mode_{k}": mode for k, mode in enumerate(() if fields.modes is None else fields.modes, 1)}
    found = {"w": fields.w, "imperfection": fields.imperfection}
    for name, stress in (("membrane", fields.membrane), ("bending", fields.bending)):
        if stress is not None:
            found |= {f"{name}_{part}": stress[:, k] for k, part in enumerate(("x", "y", "xy"))}
    if fields.membrane is not None and fields.bending is not None:
        found["von_mises"] = worse_face(fields.membrane, fields.bending, fields.plastic_strain, fields.von_mises)
    found |= {"plastic_strain": fields.plastic_strain, "plastic_strain_range": fields.plastic_strain_range}
    return arrays | {name: values for name, values in found.items() if values is not None}


def worse_face(membrane: Array, bending: Array, plastic_strain: Array | None, known: Array | None) -> Array:
    """Return the larger von Mises stress of the two faces. Unless it is `known`, yielded points have the +z face's."""
    if known is not None:
        return known
    front, back = (von_mises(membrane + face * bending) for face in (1, -1))
    return np.maximum(front, back if plastic_strain is None else back * (plastic_strain == 0))


def stiffener_cells(fields: Fields) -> Indices:
    """Return (k, 2) pairs of consecutive points on the stiffeners, without jumps over a hole or to another rib.

    Each straight piece is sampled evenly, so a step is part of one if it repeats a neighbouring step.
    """
    steps = np.diff(fields.stiffener_points @ np.array([1, 1j]))
    repeats = abs(np.diff(steps)) < 0.05 * abs(steps[1:])
    first = np.flatnonzero(
        (np.append(repeats, False) | np.append(False, repeats)) & (np.diff(fields.stiffener_index) == 0)
    )
    return np.column_stack([first, first + 1])


def interpolator(fields: Fields, points: Array) -> Callable[[Array], Array]:
    """Return a function that interpolates values from the plate's samples to these points."""
    from scipy.spatial import KDTree

    corners = (fields.points @ np.array([1, 1j]))[fields.triangles]
    near = KDTree(fields.points[fields.triangles].mean(axis=1)).query(points, k=np.arange(min(24, len(corners))) + 1)[1]
    spokes = corners[near] - (points @ np.array([1, 1j]))[:, None, None]
    weights = (np.conj(np.roll(spokes, -1, axis=2)) * np.roll(spokes, -2, axis=2)).imag
    weights /= weights.sum(axis=2, keepdims=True)
    rows, best = np.arange(len(points)), weights.min(axis=2).argmax(axis=1)
    samples, shares = fields.triangles[near[rows, best]], weights[rows, best]
    return lambda values: np.einsum("pc,pc...->p...", shares, values[samples])
