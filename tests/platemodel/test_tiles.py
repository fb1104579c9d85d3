"""The tiled product beside NumPy's, for every way in which a tile can be cut."""

import numpy as np
import pytest

from platemodel.kernels.tiles import ADDS, SETS, SPARE, WHOLE, product


@pytest.mark.parametrize("adds", [SETS, ADDS])
@pytest.mark.parametrize("rows", [1, 4, 7])
def test_it_is_the_product_and_touches_nothing_else(rows, adds):
    random, depth, stride = np.random.default_rng(rows), 5, 35 + SPARE
    for columns in range(1, 36):
        left, right, target = (random.normal(size=(length, stride)) for length in (depth, depth, rows + 1))
        if not adds:
            target[:rows, :columns] = np.nan
        expected = target.copy()
        expected[:rows, :columns] = np.nan_to_num(target[:rows, :columns]) - 2 * left[:, :rows].T @ right[:, :columns]
        operands = (left.ctypes.data, stride, 1), (right.ctypes.data, stride), (target.ctypes.data, stride)
        product(-2.0, *operands, (rows, columns, depth), adds, WHOLE)
        np.testing.assert_allclose(target, expected, atol=1e-13)
