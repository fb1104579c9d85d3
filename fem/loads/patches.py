"""Nodal forces of patches that press on the plate's face."""

from collections.abc import Iterator

import numpy as np

from fem.assembly.assembler import NodalForces
from fem.dofs.space import Space
from fem.geometry.quadrature import line_rule
from fem.geometry.triangle import NEXT
from platemodel.arrays import Array
from platemodel.case.load_tables import Patch
from platemodel.errors import CaseError
from platemodel.settings import LoadName

_BATCH = 512


def patch_forces(space: Space, name: LoadName) -> Iterator[NodalForces]:
    """Yield the nodal forces of each patch that a load presses on the plate's face."""
    for number, patch in enumerate(space.problem.load(name).patches):
        yield _patch_force(space, patch, f"{name}.patches.{number}")


def clipped_rule(corners: Array, half: Array, count: int = 3) -> tuple[Array, Array]:
    """Return points and weights over triangles that are clipped to the rectangle |x|, |y| <= `half`.

    The rule is exact to degree 2 `count` - 1. Each triangle is sliced at every x where its cut outline has a corner,
    which leaves trapezia.
    """
    start, chord = corners, corners[:, NEXT] - corners
    with np.errstate(divide="ignore", invalid="ignore"):
        reach = [np.nan_to_num((level - start[..., 1]) / chord[..., 1]).clip(0, 1) for level in (-half[1], half[1])]
        cuts = np.hstack([start[..., 0], *(start[..., 0] + fraction * chord[..., 0] for fraction in reach)])
        cuts = np.sort(cuts.clip(-half[0], half[0]), axis=1)
        places, weights = line_rule(count + 1)
        widths = np.diff(cuts, axis=1)[..., None]
        x = (cuts[:, :-1, None] + widths * places).reshape(len(corners), -1, 1)
        fraction = (x - start[:, None, :, 0]) / chord[:, None, :, 0]
        y = start[:, None, :, 1] + fraction * chord[:, None, :, 1]
    crosses = (fraction >= 0) & (fraction <= 1)
    low = np.where(crosses, y, np.inf).min(axis=2, keepdims=True).clip(-half[1], half[1])
    height = (np.where(crosses, y, -np.inf).max(axis=2, keepdims=True).clip(-half[1], half[1]) - low).clip(0)
    across, across_weights = line_rule(count)
    points = np.stack(np.broadcast_arrays(x, low + height * across), axis=-1)
    areas = (widths * weights).reshape(x.shape) * height * across_weights
    return points.reshape(len(corners), -1, 2), areas.reshape(len(corners), -1)


def _patch_force(space: Space, patch: Patch, key: str) -> NodalForces:
    corners, half = space.corners - patch.centre, np.array(patch.size) / 2
    touched = np.flatnonzero(np.all((corners.min(axis=1) < half) & (corners.max(axis=1) > -half), axis=1))
    forces, area = np.empty(space.bending_dofs[touched].shape), 0.0
    for first in range(0, len(touched), _BATCH):
        elements = touched[first : first + _BATCH]
        points, areas = clipped_rule(corners[elements], half)
        basis = space.bending_basis(elements, space.reference(elements, points + patch.centre))[:, :, 0]
        forces[first : first + _BATCH] = np.einsum("eq,eqd->ed", areas, basis)
        area += areas.sum()
    if area < 0.99 * np.prod(patch.size):
        raise CaseError(key, "part of the patch is over a hole or outside the plate")
    return NodalForces(space.bending_dofs[touched], patch.force / area * forces)
