"""The bare formulas of EN 1993-1-5, against open implementations and against this solver's buckling factors.

"metku" values were computed with metku 0.1.35, `eurocodes/en1993`, whose gamma_M1 is 1. It rounds the Euler stress to
190000 (t / b)^2, which accounts for up to 0.1%.
"""

from math import pi, sqrt

import pytest

import stiffplate
from platemodel.case.structure_tables import Material
from stiffplate.standards import curves
from stiffplate.standards.direct_stress import column_on_plate, effective_width, k_sigma_orthotropic, part_class
from stiffplate.standards.stiffeners import column_over_plate, inertia_in_compression, inertia_in_shear
from stiffplate.standards.webs import (
    FlangePlate,
    Web,
    flange_shear,
    k_f_stiffened,
    k_tau_stiffened,
    patch_resistance,
    shear_slenderness,
)

STEEL = Material()


@pytest.mark.parametrize(
    ("psi", "be1", "be2"),
    [(1, 130.18, 130.18), (0.5, 133.03, 166.28), (0, 145.07, 217.61), (-0.5, 125.89, 188.84), (-1, 125.45, 188.17)],
)
def test_an_internal_part_keeps_metkus_widths_whichever_edge_is_first(psi, be1, be2):
    compressed = 1000 / (1 - min(psi, 0))
    expected = (be1, compressed - be2)
    assert effective_width(STEEL, 355, 1000, 6, (1, psi), False).lost == pytest.approx(expected, rel=1e-3)
    mirrored = effective_width(STEEL, 355, 1000, 6, (psi, 1), False).lost
    assert (1000 - mirrored[1], 1000 - mirrored[0]) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("stresses", "lost"),
    [
        ((1, 1), (85.73, 300)),
        ((0.5, 1), (90.49, 300)),
        ((-1, 1), (150 + 58.79, 300)),
        ((1, 0.5), (106.72, 300)),
        ((1, -0.1), (168.11, 300 / 1.1)),
    ],
)
def test_an_outstand_keeps_metkus_width_beside_its_root(stresses, lost):
    assert effective_width(STEEL, 355, 300, 6, stresses, True).lost == pytest.approx(lost, rel=1e-3)


def test_a_short_plate_is_a_column():
    # lambda_c = 250 / 10 / (28.42 x 0.8136) = 1.081, so Phi = 1.177 and chi = 0.609 on curve a.
    assert effective_width(STEEL, 355, 1000, 10, (1, 1), False, a=250).rho == pytest.approx(0.609, abs=1e-3)


@pytest.mark.parametrize(
    ("stresses", "alpha", "outstand", "limits"),
    [
        ((1, 1), 1, False, (33, 38, 42)),
        ((1, -1), 0.5, False, (72, 83, 124)),
        ((1, 1), 1, True, (9, 10, 14)),
        # metku changes class between 48 and 49, 56 and 57, 78 and 79; and 89 and 91, 103 and 104, 189 and 190.
        ((1, -0.4), 0.7, False, (48.9, 56.3, 78.1)),
        ((1, -1.5), 0.4, False, (90, 103.75, 189.8)),
        # By hand: 9 / alpha, 10 / alpha and 21 sqrt(0.57 + 0.042 + 0.0028); then alpha^1.5 and 21 sqrt(3.384).
        ((-0.2, 1), 0.8, True, (11.25, 12.5, 16.47)),
        ((1, -0.2), 0.8, True, (12.58, 13.98, 38.63)),
    ],
)
def test_the_class_changes_at_each_limit(stresses, alpha, outstand, limits):
    for number, limit in enumerate(limits, 1):
        assert [part_class(limit * f, stresses, alpha, outstand) for f in (0.998, 1.002)] == [number, number + 1]


def test_shear_lag_in_hogging():
    # 1 / (1 + 6 (0.2 - 0.002) + 0.064), and 1 / 8.6.
    assert [curves.shear_lag(kappa, True) for kappa in (0.02, 0.2, 1)] == pytest.approx([1, 0.44405, 0.11628], rel=1e-4)


@pytest.mark.parametrize(
    ("a", "hw", "t", "non_rigid", "rigid"),
    [(2000, 1480, 10, 1421032, 1681298), (900, 1480, 10, 2223720, 2268164), (2000, 600, 14, 2065990, 2065990)],
)
def test_the_webs_shear_resistance_is_metkus(a, hw, t, non_rigid, rigid):
    web = Web(STEEL, 355, a, hw, t)
    slenderness = shear_slenderness(web, curves.k_tau(a / hw))["lambda_w"]
    found = [curves.chi_shear(slenderness, post, web.eta) * web.plastic_shear for post in (False, True)]
    assert found == pytest.approx([non_rigid, rigid], rel=1e-3)


def test_the_flanges_shear_resistance_is_metkus():
    web, flange = Web(STEEL, 355, 2000, 1480, 10), FlangePlate(400, 20, 355)
    assert flange_shear(web, flange, 0.5, 1.0)["V_bf,Rd"] == pytest.approx(81394.8)
    assert flange_shear(web, flange, 1.2, 1.0)["V_bf,Rd"] == 0
    assert [Web(STEEL, fy, 1, 1, 1).eta for fy in (460, 500)] == [1.2, 1.0]


@pytest.mark.parametrize(
    ("web", "flange", "ss", "kind", "c", "expected"),
    [
        ((355, 2400, 785, 6), (250, 15, 355), 300, "a", 0, 327848.68),
        ((355, 2400, 785, 6), (250, 15, 355), 300, "b", 0, 253459.15),
        ((355, 2400, 785, 6), (250, 15, 355), 100, "c", 50, 125207.45),
        ((235, 3000, 300, 14), (200, 20, 355), 50, "a", 0, 907446.06),
        ((235, 3000, 300, 14), (200, 20, 355), 20, "c", 0, 291737.25),
        ((355, 600, 400, 8), (200, 12, 460), 900, "a", 0, 842588.01),
    ],
)
def test_the_patch_resistance_is_metkus(web, flange, ss, kind, c, expected):
    assert patch_resistance(Web(STEEL, *web), FlangePlate(*flange), ss, kind, 1.0, c)["F_Rd"] == pytest.approx(expected)


def test_a_stiffener_raises_k_f_only_within_its_range():
    web = Web(STEEL, 355, 2000, 1000, 10)
    # gamma_s = 10.9 x 4 = 43.6, below its cap of 13 x 8 + 210 x 0.2 = 146; and 5.44 x 0.1 - 0.21 = 0.334.
    assert k_f_stiffened(web, 200, 4e6)["k_F,sl"] == pytest.approx(0.334 * sqrt(43.6))
    assert k_f_stiffened(web, 200, 4e8)["k_F,sl"] == pytest.approx(0.334 * sqrt(146))
    assert k_f_stiffened(web, 90, 4e6) == k_f_stiffened(web, 310, 4e6) == {}


def test_k_tau_with_stiffeners_by_hand():
    # I_sl / (t^3 h_w) = 8, whose cube root is 2 and whose power 3/4 is 4.7568.
    def k_tau(a, count):
        return k_tau_stiffened(Web(STEEL, 355, a, 1000, 10), 8e6, count)

    assert k_tau(2000, 1) == pytest.approx(4.1 + (6.3 + 1.44) / 4 + 4.4)
    assert k_tau(2000, 3) == pytest.approx(5.34 + 1 + 9 / 4 * 4.7568, rel=1e-5)
    assert k_tau(4000, 1) == pytest.approx(5.34 + 0.25 + 4.2)


def critical_stress(a, places, **stiffener):
    """Of a plate 1000 x 10 in uniform compression, by the series."""
    stiffeners = [{"y": y, **stiffener} for y in places]
    tables = {"load": {"compression_x": 1}, "analysis": {"method": "ritz"}, "stiffeners": stiffeners}
    return stiffplate.solve(stiffplate.Case(plate={"a": a, "b": 1000, "t": 10}, **tables)).load_factors[0]


@pytest.mark.parametrize("a", [1200, 2 * 1000 * 13**0.25])
def test_annex_a1_is_the_buckling_stress_of_an_evenly_stiffened_plate(a):
    # Five stiffeners act as six sixths of their spread stiffness and area: gamma = 1 + 6 x 2, and delta = 6 x 0.05.
    found = k_sigma_orthotropic(a / 1000, 13, 0.3, 1) * curves.euler_stress(STEEL, 1000, 10)
    assert found == pytest.approx(
        critical_stress(a, [1000 * k / 6 for k in range(1, 6)], gamma=2, delta=0.05), rel=5e-3
    )


@pytest.mark.parametrize("a", [1000, 3000, 9000])
def test_annex_a2_is_the_least_buckling_stress_of_a_bar_on_the_plates_springs(a):
    area, inertia, b1, b2, t = 5000, 4e6, 300, 700, 10
    # A strip across the plate is a simple beam, loaded at the stiffener.
    spring = 3 * (STEEL.E * t**3 / 10.92) * (b1 + b2) / (b1 * b2) ** 2
    lengths = [a * k / 2000 for k in range(1, 2001)]
    least = min(pi**2 * STEEL.E * inertia / wave**2 + spring * wave**2 / pi**2 for wave in lengths) / area
    assert column_on_plate(STEEL, area, inertia, a, b1, b2, t) == pytest.approx(least, rel=3e-3)


def test_the_rigid_stiffener_in_shear_is_that_of_the_itec_gpa_checker():
    assert [inertia_in_shear(a, 1800, 14) for a in (1000, 3000)] == pytest.approx([24004512, 3704400])


@pytest.mark.parametrize("reach", [40, 200])
def test_the_rigid_stiffener_in_compression_just_meets_its_stress_or_its_deflection(reach):
    young, strength, b, a, push = 210000, 320, 2000, 1500, 0.8
    inertia = inertia_in_compression(young, strength, b, a, push, reach)["I_st,min"]
    added = a / 300 / (young * inertia * (pi / b) ** 4 / push - 1)
    assert max(added / (b / 300), young * reach * added * (pi / b) ** 2 / strength) == pytest.approx(1)
    assert [column_over_plate(aspect) for aspect in (0.5, 2)] == pytest.approx([4 / 6.25, 1 / 16])
