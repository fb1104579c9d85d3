from math import pi, sqrt

import pytest
from eurocode_cases import FY, NU, E, euler, plate

from platemodel.errors import CaseError
from platemodel.problem.plate import Problem
from stiffplate.standards.imperfection import equivalent_amplitude


def amplitude(*size, load=None, **tables):
    return equivalent_amplitude(Problem.rectangle(plate(*size, load=load or {"compression_x": 100}, **tables)))


def test_formula_3_4_worked():
    slenderness = sqrt(FY / (4 * euler(24, 1000)))
    rho = (slenderness - 0.22) / slenderness**2
    zeta = 6 * 1000**2 * (1000**2 + 0.3 * 1200**2) / (24 * (1200**2 + 1000**2) ** 2)
    expected = (1 - rho * slenderness**2) * (1 - rho) / (rho * zeta)
    assert amplitude(1200, 1000, 24) == (pytest.approx(expected), None)
    assert amplitude(1000, 1200, 24, load={"compression_y": 3}) == (pytest.approx(expected), None)


def test_that_bow_first_yields_at_winters_load():
    """The formula's own meaning, by the amplified bending of a square plate."""
    t, critical = 22, 4 * euler(22, 1000)
    slenderness = sqrt(FY / critical)
    stress = FY * (slenderness - 0.22) / slenderness**2
    growth = amplitude(1000, 1000, t)[0] * stress / (critical - stress)
    assert stress + E * t / (2 * (1 - NU)) * (pi / 1000) ** 2 * growth == pytest.approx(FY)


@pytest.mark.parametrize(
    ("size", "tables", "why"),
    [
        ((1000, 1000, 17.6), {}, "turns negative"),
        ((1000, 1000, 32.3), {}, "no imperfection"),
        ((1420, 1000, 24), {}, "aspect ratio"),
        ((1000, 1200, 24), {}, "along the longer side"),
        ((1000, 1000, 24), {"load": {"shear": 50}}, "along the longer side"),
        ((1000, 1000, 24), {"edges": {"top": "free"}}, "simply supported"),
        ((1000, 1000, 24), {"stiffeners": [{"y": 500, "gamma": 5}]}, "unstiffened"),
        ((1500, 500, 24), {"edges": {"top": "symmetry"}}, "simply supported"),
    ],
)
def test_outside_its_range_b_over_250(size, tables, why):
    value, warning = amplitude(*size, **tables)
    assert value == 4
    assert why in warning


@pytest.mark.parametrize("size", [(1000, 1000, 17.8), (1000, 1000, 32), (1414, 1000, 24)])
def test_just_inside_its_range(size):
    value, warning = amplitude(*size)
    assert 0 < value < 4
    assert warning is None


def test_without_a_yield_stress():
    with pytest.raises(CaseError, match=r"material\.fy"):
        amplitude(1000, 1000, 24, fy=None)
