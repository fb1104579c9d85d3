"""The reference triangle (0, 0), (1, 0), (0, 1), and the affine map from it to an element."""

import numpy as np

from platemodel.arrays import Array, second_derivative

VERTICES = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
# Local edge k of a triangle runs from its vertex k to the next.
NEXT = np.array([1, 2, 0])


def jacobians(corners: Array) -> Array:
    """Return the (elements, 2, 2) Jacobians dx/dxi of triangles with (elements, 3, 2) corners."""
    return (corners[:, 1:] - corners[:, :1]).transpose(0, 2, 1)


def determinant(matrix: Array) -> Array:
    return matrix[..., 0, 0] * matrix[..., 1, 1] - matrix[..., 0, 1] * matrix[..., 1, 0]


def inverse(matrix: Array) -> Array:
    adjugate = matrix[..., ::-1, ::-1].swapaxes(-1, -2) * np.array([[1, -1], [-1, 1]])
    return adjugate / determinant(matrix)[..., None, None]


def chain_rule(matrix: Array) -> Array:
    """Return (elements, 6, 6) maps from derivatives along the axes to derivatives along the columns of `matrix`."""
    first, second = matrix[:, :, 0], matrix[:, :, 1]
    rule = np.zeros((len(matrix), 6, 6))
    rule[:, 0, 0] = 1
    rule[:, 1, 1:3], rule[:, 2, 1:3] = first, second
    rule[:, 3:, 3:] = second_derivative(np.stack([first, second, first], 1), np.stack([first, second, second], 1))
    return rule


def curved_points(corners: Array, midside_offsets: Array, points: Array) -> tuple[Array, Array]:
    """Return reference points moved to fill triangles with curved sides, and the factor on their areas.

    `midside_offsets` is (elements, 3, 2): the vector from the middle of each chord to its curve. The polynomials stay
    those of the straight triangle, continued beyond it. Only the region changes.
    """
    if not midside_offsets.any():
        return points, np.ones((1, len(points)))
    midside_offsets = midside_offsets @ inverse(jacobians(corners)).transpose(0, 2, 1)
    barycentric = np.column_stack([1 - points.sum(axis=1), points])
    gradients = np.array([[-1.0, -1.0], [1.0, 0.0], [0.0, 1.0]])
    bubble_gradients = 4 * (barycentric[..., None] * gradients[NEXT] + barycentric[:, NEXT, None] * gradients)
    stretch = np.eye(2) + np.einsum("eki,qkj->eqij", midside_offsets, bubble_gradients)
    return points + 4 * barycentric * barycentric[:, NEXT] @ midside_offsets, np.linalg.det(stretch)
