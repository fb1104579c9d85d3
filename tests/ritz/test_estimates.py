import numpy as np
import pytest
from series_tools import random_tables

from platemodel.results.records import met_tolerance
from stiffplate import Case, solve

TUBE = {"y": 250, "gamma": 20, "theta": 16, "delta": 0.1}
SQUARE = {"plate": {"a": 1000, "b": 1000, "t": 10}, "load": {"compression_x": 100}}


@pytest.mark.parametrize(
    "tables, basis",
    [
        *((random_tables(seed, "LBA"), "polynomial") for seed in (1, 8, 17, 18)),
        (SQUARE | {"edges": {"all": "free", "left": "clamped"}}, "polynomial"),
        (SQUARE | {"edges": {"all": "clamped"}}, "column"),
        (SQUARE | {"edges": {"top": {"rotational_spring": 2e5}}}, "column"),
        (SQUARE | {"stiffeners": [TUBE]}, "column"),
    ],
)
def test_the_true_error_is_within_twice_the_estimate(tables, basis):
    case = Case(**tables).replace({"analysis.method": "ritz"})
    result = solve(case.replace({"analysis.basis": basis, "analysis.tolerance": 2e-3}))
    reference = solve(case.replace({"analysis.tolerance": result.error_estimate / 10}))
    assert met_tolerance(result) and met_tolerance(reference)
    assert np.abs(np.array(result.load_factors) / reference.load_factors - 1).max() <= 2 * result.error_estimate
