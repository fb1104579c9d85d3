"""The strains of moderate rotations: von Karman's, with Sanders's spin about the normal.

A flat plate has them as they stand (Skaloud and Donea, I.4 and I.16 to I.18). A shell element has them inside a frame
that turns with it. The kernels in NumPy, the compiled ones and the stress recovery all read the table of `products`.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from platemodel.arrays import Array

Products: TypeAlias = list[tuple[int, int, int]]
"""Each entry is (strain, a, b): that strain takes half the product of the rotations a and b.

The rotations are the two slopes, and then any spin.
"""
SPIN = 2
PLATE_QUADRATIC, FACET_SPIN_STRAINS = (0, 1, 2), (0, 1)


def products(quadratic: Sequence[int], spin_strains: Sequence[int] = ()) -> Products:
    """Return the table for an element.

    Args:
        quadratic: The strains that take half the first slope squared, half the second squared, and their product.
        spin_strains: The strains that take half the spin squared.
    """
    first, second, mixed = quadratic
    return [(first, 0, 0), (mixed, 0, 1), (mixed, 1, 0), (second, 1, 1), *((each, SPIN, SPIN) for each in spin_strains)]


def add_products(strains: Array, rotations: Array, initial: Array, table: Products) -> None:
    """Add what the rotations contribute, on top of the `initial` ones. Each array has its components first."""
    for strain, a, b in table:
        strains[strain] += (rotations[a] / 2 + initial[a]) * rotations[b]


def membrane_strains(linear: Array, rotations: Array, initial: Array | None = None) -> Array:
    """Return a facet's (..., 3) membrane strains, from their linear part and from its two slopes and its spin."""
    strains, initial = linear.copy(), np.zeros_like(rotations) if initial is None else initial
    arrays = (np.moveaxis(each, -1, 0) for each in (strains, rotations, initial))
    add_products(next(arrays), next(arrays), next(arrays), products(PLATE_QUADRATIC, FACET_SPIN_STRAINS))
    return strains
