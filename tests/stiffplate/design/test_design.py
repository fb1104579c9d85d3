"""Design against closed forms and Massonnet, Mazy and Tanghe (1960), section 9."""

import math

import numpy as np
import pytest

import stiffplate
from stiffplate import CaseError, design_stiffeners, least_rigidity

CLAMPED = {"edges.bottom": "clamped", "edges.top": "clamped"}


def bending(square, sign=1):
    stress = sign * square.load.compression_x
    return square.replace({"load.compression_x": [stress, -stress]})


def central_rigidity(alpha, k, delta):
    """The gamma at which a central stiffener gives k in one half-wave, from the exact sine series.

    The stiffener adds a term of rank one, so the determinant of the symmetric harmonics reduces to a sum.
    """
    n = np.arange(1, 20001, 2.0)
    return k * alpha**2 * delta - 0.5 / np.sum(1 / ((1 + (n * alpha) ** 2) ** 2 - k * alpha**2))


@pytest.mark.parametrize("delta", [0, 0.1])
def test_a_central_stiffener_has_a_finite_gamma_star(square, delta):
    design = design_stiffeners(square, delta=delta)
    assert design.positions == pytest.approx([500], abs=1)
    assert design.k == pytest.approx(16, rel=1e-3)
    assert design.gamma_error_estimate < 1e-3
    exact = central_rigidity(1, 16, delta)
    assert design.gamma_star == design.gamma == pytest.approx(exact, rel=2 * design.gamma_error_estimate)


def test_the_least_rigidity_for_a_target(square):
    case = square.replace({"stiffeners.0": {"y": 500, "gamma": 1, "delta": 0.05}})
    assert least_rigidity(case, 10) == pytest.approx(central_rigidity(1, 10, 0.05), rel=1e-3)
    assert least_rigidity(case, 3) == 0
    assert least_rigidity(case, 16.1) == math.inf


def test_a_cell_of_table_vi_at_its_own_truncation(square):
    series = {"method": "ritz", "basis": "column", "terms": [1, 6]}
    case = bending(square).replace(CLAMPED | {"stiffeners.0": {"y": 250, "gamma": 1}, "analysis": series})
    assert least_rigidity(case, 150) == pytest.approx(9.45, abs=0.02)


@pytest.mark.slow
def test_a_long_clamped_web_with_a_torsion_stiff_stiffener(cli, square):
    run = cli("design", bending(square).replace(CLAMPED | {"plate.a": 3000}), "--theta-ratio", 0.8, "--json")
    design = run.json()
    assert run.status == 0
    assert design["d_over_b"] == pytest.approx([0.209], abs=1e-3)
    assert design["k"] == pytest.approx(201, abs=1)
    # A finite torsional rigidity never clamps the plate fully.
    assert design["gamma_star"] is None
    assert "no finite rigidity" in design["message"]
    assert design["load_factor"] == pytest.approx(0.99 * design["rigid_load_factor"], rel=1e-4)


def test_a_long_simply_supported_web_compressed_at_the_top(square):
    design = design_stiffeners(bending(square, -1).replace({"plate.a": 3000}))
    assert design.d_over_b == pytest.approx([0.2], abs=5e-3)
    assert design.positions == pytest.approx([800], abs=5)
    assert design.k == pytest.approx(129, abs=1)


@pytest.mark.slow
def test_several_stiffeners_divide_a_compressed_plate_evenly(square):
    design = design_stiffeners(square, count=3)
    assert design.positions == pytest.approx([250, 500, 750], abs=3)
    assert design.k == pytest.approx(64, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("ratio", [0, 0.8])
def test_no_neighbour_of_the_optimum_is_better(square, ratio):
    case = bending(square).replace({"load.shear": 3})
    design = design_stiffeners(case, count=2, theta_ratio=ratio)
    for angle in np.linspace(0, 2 * np.pi, 16, endpoint=False):
        moved = np.add(design.positions, [4 * np.cos(angle), 4 * np.sin(angle)])
        rigid = [{"y": y, "gamma": 1e7, "theta": 1e7 * ratio} for y in moved]
        factor = stiffplate.solve(case.replace({"stiffeners": rigid, "analysis.method": "ritz"})).load_factors[0]
        assert factor < design.rigid_load_factor * 1.002


@pytest.mark.slow
def test_a_stiffener_goes_beside_a_hole_and_not_through_it(square):
    pytest.importorskip("gmsh")
    hole = {"centre": [500, 500], "diameter": 300}
    case = square.replace({"plate.holes": [hole], "load": {"shear": 20}, "analysis.tolerance": 0.01})
    assert abs(design_stiffeners(case, target=10).positions[0] - 500) > 140


def test_an_unreachable_target_is_said_so(cli, square):
    run = cli("design", square, "--target", 20)
    assert run.status == 1
    assert "no finite rigidity reaches the target" in run.out


@pytest.mark.parametrize("shape", ["flat", "tube"])
@pytest.mark.slow
def test_the_smallest_section_holds_by_finite_elements_and_a_smaller_one_does_not(cli, square, shape):
    case = square.replace({"stiffeners": [{"y": 500, "gamma": 1}, {"y": 0, "gamma": 3}]})
    assert cli("design", case, "--target", 12, "--shape", shape, "--keep-positions", "--out", "out").status == 0
    designed = stiffplate.load("out/design.toml")
    section = designed.stiffeners[0].section
    assert (section.shape, designed.stiffeners[1]) == (shape, case.stiffeners[1])
    smaller = designed.replace({"stiffeners.0.section.h": 0.97 * section.h})
    assert stiffplate.solve(smaller).load_factors[0] < 12 < 1.001 * stiffplate.solve(designed).load_factors[0]


@pytest.mark.parametrize(
    ("changes", "options", "key"),
    [
        ({"load.compression_x": -10}, {}, "load"),
        ({}, {"target": math.nan}, "target"),
        ({}, {"delta": -1}, "delta"),
        ({}, {"count": 0}, "count"),
        ({}, {"shape": "bulb"}, "shape"),
        ({}, {"keep_positions": True}, "stiffeners"),
    ],
)
def test_what_cannot_be_designed_is_refused(square, changes, options, key):
    with pytest.raises(CaseError) as caught:
        design_stiffeners(square.replace(changes), **options)
    assert caught.value.key == key


def test_the_series_for_folded_plates_sizes_a_section_as_the_facets_do():
    case = stiffplate.Case(plate={"a": 1500, "b": 1000, "t": 8}, load={"compression_x": 100})
    series = case.replace({"analysis": {"method": "ritz", "model": "shell"}})
    design = stiffplate.design_stiffeners(series, shape="flat", target=1.5)
    assert (design.status, design.method, design.model) == ("completed", "ritz", "shell")
    by_facets = stiffplate.solve(design.case.replace({"analysis.method": None}))
    assert by_facets.load_factors[0] == pytest.approx(1.5, rel=0.01)
    with pytest.raises(stiffplate.CaseError, match="needs a section"):
        stiffplate.design_stiffeners(series)
