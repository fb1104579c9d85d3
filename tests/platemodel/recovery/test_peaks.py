import numpy as np
import pytest

from fem.recovery.interpolation import triangle_lattice
from platemodel.kinematics import Kinematics
from platemodel.recovery.interpolation import Sampling
from platemodel.recovery.peaks import PeakSearch, peak_sample


@pytest.mark.parametrize(
    ("w", "peak"),
    [
        ([1 + 1e-13, -0.5, 1], 2),  # Twins, apart from rounding.
        ([1.001, -0.5, 1], 0),
        ([1.001, 0, -1], 2),  # The sign is that of the nearer one.
    ],
)
def test_of_equal_peaks_that_nearest_the_origin_is_taken(w, peak):
    assert peak_sample(np.array([[3.0, 1], [2, 1], [1, 1]]), np.array(w)) == peak


@pytest.mark.parametrize("inside", [True, False])
@pytest.mark.parametrize("seed", range(10))
def test_the_peak_between_samples_is_found_inside_and_on_an_edge_of_any_direction(seed, inside):
    """The plate is a triangle, in whose own coordinates w is a quadratic. It is 1 at the peak."""
    random = np.random.default_rng(seed)
    angle, peak = random.uniform(0, 2 * np.pi), np.array([random.uniform(0.2, 0.6), 0.3 * inside])
    sides = np.array([[1, 0], random.uniform(0.1, 1, 2)]) @ [
        [np.cos(angle), np.sin(angle)],
        [-np.sin(angle), np.cos(angle)],
    ]
    to_own, slope = np.linalg.inv(sides), np.array([0, 0 if inside else -0.5])

    def at(points):
        own = points @ to_own
        w = 1 - np.sum((own - peak) ** 2, axis=1) + own @ slope
        w[(own.min(axis=1) < -1e-9) | (own.sum(axis=1) > 1 + 1e-9)] = np.nan
        hessian = np.tile((-2 * to_own @ to_own.T)[[0, 1, 0], [0, 1, 1]], (len(w), 1))
        return lambda _: Kinematics(w, (slope - 2 * (own - peak)) @ to_own.T, hessian, 0 * hessian)

    own, triangles = triangle_lattice(8)
    search = PeakSearch(at, Sampling(own @ sides, triangles, at(own @ sides)))
    assert search([np.zeros(1)]) == pytest.approx([1], abs=1e-12)
