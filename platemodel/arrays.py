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
"""A symmetric matrix with both triangles stored: a SciPy CSR array, or a NumPy array if it is small or dense."""


@dataclass(frozen=True, eq=False)
class Packed:
    """A symmetric sparse matrix that stores each off-diagonal pair once, which halves a load path's memory traffic."""

    data: Array
    places: Integers
    """The index into `data` of each entry of the whole CSR matrix."""
    indices: Integers
    indptr: Integers

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.indptr) - 1, len(self.indptr) - 1


def unpacked(matrix: Matrix | Packed) -> Matrix:
    """Return a packed matrix as a whole CSR array, and any other matrix as it is."""
    if not isinstance(matrix, Packed):
        return matrix
    from scipy.sparse import csr_array

    return csr_array((matrix.data[matrix.places], matrix.indices, matrix.indptr), shape=matrix.shape)


def left_of(vectors: Array) -> Array:
    """Return (..., 2) vectors turned anticlockwise by a right angle."""
    return vectors[..., ::-1] * np.array([-1.0, 1.0])


def dot(first: Array, second: Array) -> Array:
    return np.einsum("...i,...i->...", first, second)


def second_derivative(first: Array, second: Array) -> Array:
    """Return the (..., 3) weights on (xx, yy, xy) that give the second derivative along two directions."""
    mixed = first[..., :1] * second[..., 1:] + first[..., 1:] * second[..., :1]
    return np.concatenate([first * second, mixed], axis=-1)


def von_mises(stress: Array) -> Array:
    """Return the von Mises stress of (..., 3) stresses [x, y, xy], by ENV 1993-1-7 (3.1) to (3.3) and (5.4)."""
    x, y, xy = np.moveaxis(stress, -1, 0)
    return np.sqrt(x**2 + y**2 - x * y + 3 * xy**2)
