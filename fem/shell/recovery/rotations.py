"""How far a shell turns within its facets, which is all that its strains approximate."""

import numpy as np

from fem.geometry.triangle import determinant
from fem.shell.recovery.interpolation import HESSIAN, ROTATIONS, ShellStrains
from platemodel.arrays import Array

# The relative error of a load, over the squared rotation. It is the largest found by halving the facets of beams that
# bend and twist at once. Plain bending leaves far less.
ERROR_PER_SQUARE = 0.15


def squared_rotations(strains: ShellStrains, displacement: Array) -> Array:
    """Return (facets, 2) parts of the mean square of each facet's largest rotation from its own frame.

    The mean is weighted with the work of bending, so that it looks at the walls that deflect. A quadrilateral's part
    is shared between its two directions as its rotation varies along them.
    """
    mesh = strains.shell.mesh
    squares, works = np.zeros((len(mesh.corners), 2)), np.zeros(len(mesh.corners))
    for group, table in strains(displacement).items():
        element, rotations = group.element, table[..., ROTATIONS]
        values = element.values(element.points, 3).swapaxes(0, 1)
        volumes = mesh.thickness[group.facets] ** 3 * determinant(element.jacobians(group.corners))
        works[group.facets] = volumes * (np.sum((values[0] @ table[..., HESSIAN]) ** 2, axis=2) @ element.weights)
        rates = np.sum((values[1:, None] @ rotations) ** 2, axis=3) @ element.weights + np.finfo(float).tiny
        shares = (rates / rates.sum(axis=0)).T if element.sides == 4 else np.array([1.0, 0.0])
        squares[group.facets] = np.sum(rotations**2, axis=2).max(axis=1, keepdims=True) * shares
    return squares * works[:, None] / (works.sum() or 1.0)
