"""The array types, and the few operations on plane vectors and stresses that every layer uses."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Integers: TypeAlias = NDArray[np.integer]
"""Indices of any width, as compiled loops take them."""
Mask: TypeAlias = NDArray[np.bool_]
Matrix: TypeAlias = Any
"""Symmetric, and stored whole: a SciPy CSR array, or a NumPy array where that is small or full."""


@dataclass(frozen=True, eq=False)
class Packed:
    """A sparse `Matrix` that stores each pair of mirror entries once. That halves what a path writes and reads."""

    data: Array
    places: Integers
    """In `data`, for each entry of the whole matrix."""
    indices: Integers
    indptr: Integers

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.indptr) - 1, len(self.indptr) - 1


def unpacked(matrix: Matrix | Packed) -> Matrix:
    if not isinstance(matrix, Packed):
        return matrix
    from scipy.sparse import csr_array

    return csr_array((matrix.data[matrix.places], matrix.indices, matrix.indptr), shape=matrix.shape)


def left_of(vectors: Array) -> Array:
    """Vectors turned a quarter anticlockwise."""
    return vectors[..., ::-1] * np.array([-1.0, 1.0])


def dot(first: Array, second: Array) -> Array:
    return np.einsum("...i,...i->...", first, second)


def second_derivative(first: Array, second: Array) -> Array:
    """(..., 3): the weights on (xx, yy, xy) that give the second derivative along two directions."""
    mixed = first[..., :1] * second[..., 1:] + first[..., 1:] * second[..., :1]
    return np.concatenate([first * second, mixed], axis=-1)


def von_mises(stress: Array) -> Array:
    """ENV 1993-1-7 (3.1) to (3.3) and (5.4), of (..., 3) stresses [x, y, xy]."""
    x, y, xy = np.moveaxis(stress, -1, 0)
    return np.sqrt(x**2 + y**2 - x * y + 3 * xy**2)
