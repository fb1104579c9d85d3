"""The products with a few columns beside NumPy's, for every way in which the last vector can be cut."""

import numpy as np
import pytest
from numba import njit

from platemodel.kernels.columns import add_columns, dot_columns
from platemodel.kernels.tiles import SPARE


@njit
def both(vector, matrix, first, stride, length, weights):
    sums = dot_columns(vector, matrix, first, stride, length, weights)
    add_columns(vector, matrix, first, stride, length, weights)
    return sums


@pytest.mark.parametrize(("precision", "weights"), [(np.float64, (2.0,)), (np.float32, (2.0, -1.0, 0.5, 3.0))])
def test_they_are_the_products_and_use_nothing_past_the_end(precision, weights):
    random, stride = np.random.default_rng(1), 25
    for length in range(20):
        matrix, vector = np.full((len(weights), stride), np.nan, precision), np.full(length + SPARE, np.inf)
        matrix[:, 3 : 3 + length], vector[:length] = (
            random.normal(size=(len(weights), length)),
            random.normal(size=length),
        )
        columns, before = matrix[:, 3 : 3 + length].astype(float), vector[:length].copy()
        assert both(vector, matrix, 3, stride, length, weights) == pytest.approx(weights + columns @ before, abs=1e-13)
        assert vector[:length] == pytest.approx(before + weights @ columns, abs=1e-13)
        assert np.isposinf(vector[length:]).all()
