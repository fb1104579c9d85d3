"""The standard's coefficients against this solver's own LBA, and its curves against their defining equations."""

from math import sqrt

import numpy as np
import pytest
from eurocode_cases import euler, plate

import stiffplate
from platemodel.case.structure_tables import Material
from stiffplate.standards import curves


def computed_k(aspect, load, **tables):
    case = plate(1000 * aspect, 1000, 10, load=load, analysis={"method": "ritz"}, **tables)
    return stiffplate.solve(case).load_factors[0] / euler(10, 1000)


@pytest.mark.parametrize("psi", [1, 0.5, 0, -0.5, -1, -2, -3])
def test_table_4_1(psi):
    assert curves.k_sigma_internal(psi) == pytest.approx(computed_k(6, {"compression_x": (1, psi)}), rel=0.012)


@pytest.mark.parametrize(
    ("psi", "at_tip"),
    [(1, True), (0, True), (-1, True), (1, False), (0.5, False), (0, False), (-1, False)],
)
def test_table_4_2(psi, at_tip):
    stresses = (psi, 1) if at_tip else (1, psi)
    computed = computed_k(12 if psi == -1 and not at_tip else 40, {"compression_x": stresses}, edges={"top": "free"})
    tabulated = curves.k_sigma_outstand(psi, at_tip)
    assert tabulated == pytest.approx(computed, rel=0.02)


@pytest.mark.parametrize(("stresses", "psi", "at_tip"), [((-2, 1), -2, True), ((1, -0.5), -0.5, False)])
def test_table_4_2_is_well_on_the_safe_side_away_from_its_fitted_points(stresses, psi, at_tip):
    computed = computed_k(20, {"compression_x": stresses}, edges={"top": "free"})
    assert 0.6 < curves.k_sigma_outstand(psi, at_tip) / computed < 0.8


@pytest.mark.parametrize("aspect", [0.5, 1, 1.5, 2, 3, 5])
def test_k_tau(aspect):
    # A parabola through the square and the infinite plate, which misses the festoons between them.
    assert curves.k_tau(aspect) == pytest.approx(computed_k(aspect, {"shear": 1}), rel=0.035)


def test_k_tau_of_a_square_is_close_enough_to_show_a_wrong_digit():
    assert curves.k_tau(1) == pytest.approx(computed_k(1, {"shear": 1}), rel=0.002)


@pytest.mark.parametrize("alpha", [curves.CURVE_A, curves.CURVE_B, curves.CURVE_C])
def test_column_curve_solves_the_ayrton_perry_equation(alpha):
    for slenderness in np.linspace(0.2, 4, 20):
        chi = curves.chi_column(slenderness, alpha)
        assert (1 - chi) * (1 - chi * slenderness**2) == pytest.approx(alpha * (slenderness - 0.2) * chi, abs=1e-12)
        assert 0 < chi <= 1


@pytest.mark.parametrize(
    "curve",
    [
        curves.rho_internal,
        lambda slenderness: curves.rho_internal(slenderness, -1),
        lambda slenderness: curves.rho_internal(slenderness, -7),
        curves.rho_outstand,
        lambda slenderness: curves.chi_shear(slenderness, True),
        lambda slenderness: curves.chi_shear(slenderness, False),
        curves.shear_lag,
    ],
)
def test_reduction_factors_fall_from_one_without_jumps(curve):
    values = np.array([curve(x) for x in np.linspace(0, 4, 8001)])
    assert values[0] == 1
    assert -0.003 < np.diff(values).min() < 0
    assert np.diff(values).max() < 0.0015


def test_slenderness_is_the_standards_28_4_epsilon_rule():
    expected = (300 / 8) / (28.4 * sqrt(235 / 355) * sqrt(4))
    assert curves.plate_slenderness(Material(fy=355), 300, 8, 4) == pytest.approx(expected, rel=1e-3)
