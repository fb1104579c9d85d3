"""Plastic flow that turns: a plate under a fixed compression is sheared past yield, and its stress stays uniform."""

import numpy as np
import pytest

import stiffplate

FY, E, HARDENING, SIDE, COMPRESSION, SHEAR = 355, 210000, 5000, 400, 300, 250


def sheared(model, step_scale):
    case = stiffplate.Case(
        plate={"a": SIDE, "b": SIDE, "t": 20},
        material={"fy": FY, "hardening": HARDENING},
        dead_load={"compression_x": COMPRESSION},
        load={"shear": SHEAR},
        probes={"inside": [130, 250]},
        analysis={"type": "MNA", "until": 1, "model": model, "mesh_size": SIDE, "step_scale": step_scale},
    )
    return stiffplate.solve(case)


@pytest.mark.parametrize("model", ["beam", "shell"])
def test_the_flow_rule_is_integrated_to_second_order(model):
    """By Prandtl and Reuss, the plastic strain along x grows by (sigma_x / sigma_eq) d sigma_eq / H."""
    plastic = COMPRESSION / HARDENING * np.log(np.hypot(COMPRESSION, 3**0.5 * SHEAR) / FY)
    exact = SIDE * (COMPRESSION / E + plastic)
    long, short = (abs(sheared(model, scale).path[-1].shortening[0] / exact - 1) for scale in (0.5, 0.125))
    assert np.log(long / short) / np.log(4) == pytest.approx(2, abs=0.35)
    assert short < 1e-3


@pytest.mark.parametrize("model", ["beam", "shell"])
def test_the_stress_at_a_probe_is_the_applied_one_all_along_the_path(model):
    """A path keeps no plastic states, so this holds only if they are found again just as the steps found them."""
    path = sheared(model, 1).path
    assert sum(point.plastic_strain > 0 for point in path) > 4
    for point in path:
        expected = [-COMPRESSION, 0, SHEAR * point.load_factor]
        assert point.probes["inside"].membrane == pytest.approx(expected, abs=1e-3 * FY)
