"""Plates by the series for folded plates, against closed forms, Cheung's finite strips and the facets."""

from math import pi

import numpy as np
import pytest
from finite_strips import strip_factor

import stiffplate
from stiffplate import Case, Unsupported

SERIES = {"method": "ritz", "model": "shell"}
EULER = pi**2 * 210000 / (12 * 0.91) * (10 / 1000) ** 2
TROUGH = {"shape": "trapezoid", "h": 120, "t": 6, "flange_width": 100, "base_width": 250}
FLANGES = {"top": {"width": 300, "t": 20}, "bottom": {"width": 200, "t": 16}}


def plate(a=1000, **tables):
    return Case(
        **{"plate": {"a": a, "b": 1000, "t": 10}, "load": {"compression_x": EULER}, "analysis": SERIES} | tables
    )


@pytest.mark.parametrize(
    ("tables", "k"),
    [  # Timoshenko and Gere (1961), chapter 9; shear from Stein and Neff's (1947) series, carried further.
        ({}, 4),
        ({"a": 100}, (10 + 0.1) ** 2),
        ({"a": 20000, "edges": {"top": "clamped", "bottom": "clamped"}}, 6.97),
        ({"a": 2000, "load": {"compression_x": [-EULER, EULER]}}, 23.88),
        ({"load": {"shear": EULER}}, 9.325),
        ({"a": 2000, "load": {"shear": -EULER}}, 6.546),
        ({"a": 1500, "supports": [{"x": 500}, {"x": 1000}]}, 6.25),
        ({"supports": [{"y": 500}]}, 16),
        ({"dead_load": {"compression_x": 1.5 * EULER}}, 2.5),
    ],
)
def test_buckling_coefficients(tables, k):
    result = stiffplate.solve(plate(**tables))
    assert (result.status, result.model, result.method) == ("completed", "shell", "ritz")
    assert result.load_factors[0] == pytest.approx(k, rel=1e-3)


def test_several_modes_come_in_order_with_their_waves():
    result = stiffplate.solve(plate(3000, analysis=SERIES | {"modes": 4}))
    waves = [3, 4, 2, 5]
    assert result.load_factors == pytest.approx([(m / 3 + 3 / m) ** 2 for m in waves], rel=1e-5)
    assert [mode.half_waves for mode in result.modes] == [(m, 1) for m in waves]
    x, y = result.fields.points.T
    assert result.fields.modes[0] == pytest.approx(np.sin(pi * x / 1000) * np.sin(pi * y / 1000), abs=1e-3)
    assert result.critical.k_x == pytest.approx(4, rel=1e-5)


@pytest.mark.slow
def test_a_tee_agrees_with_cheungs_strips():
    tee = {"shape": "tee", "h": 100, "t": 6, "flange_width": 60, "flange_thickness": 10}
    result = stiffplate.solve(plate(4000, stiffeners=[{"y": 400, "section": tee}], edges={"top": "free"}))
    lines = [((0, 0), (400, 0), 10), ((400, 0), (1000, 0), 10), ((400, 0), (400, 100), 6)]
    lines += [((400, 100), (tip, 100), 10) for tip in (370, 430)]
    expected = strip_factor(lines, 4000, range(1, 5), [(0, 0)], lambda wall, y: EULER, strips=10)
    assert result.load_factors[0] == pytest.approx(expected, rel=1e-3)


def test_unequal_bays_agree_with_stiff_beams_across():
    frames = stiffplate.solve(plate(2000, supports=[{"x": 500}, {"x": 1150}]))
    beams = [{"x": x, "gamma": 1e7} for x in (500, 1150)]
    expected = stiffplate.solve(plate(2000, stiffeners=beams, analysis={"method": "ritz"})).load_factors
    assert frames.load_factors == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    "tables",
    [
        {"flanges": FLANGES, "load": {"moment": [-2e8, 9e8]}, "edges": {"top": "simple"}},
        {"stiffeners": [{"y": 350, "section": TROUGH}], "load": {"shear": 100}},
    ],
)
@pytest.mark.slow
def test_the_facets_are_cross_checked_under_shear_and_a_gradient(tables):
    result = stiffplate.cross_check(stiffplate.solve(plate(1500, analysis={"tolerance": 5e-3}, **tables)))
    assert (result.method, result.cross_check.method, result.status) == ("facets", "ritz", "completed")
    assert abs(result.cross_check.difference) < 0.01


def test_a_cross_check_doubts_only_the_higher_factor():
    result = stiffplate.solve(plate(analysis={"model": "shell"}))
    near, high, low = (stiffplate.cross_check(result.model_copy(update={"load_factors": [k]})) for k in (4.1, 4.2, 3.8))
    assert (near.status, near.warnings) == ("completed", ())
    assert high.status == "tolerance_not_met" and "facets and ritz disagree" in high.warnings[0]
    assert low.status == "completed" and "facets and ritz disagree" in low.warnings[0]
    assert stiffplate.cross_check(stiffplate.solve(plate())).cross_check.method == "facets"


FLAT = {"shape": "flat", "h": 100, "t": 10}


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"plate.holes": [{"centre": [500, 500], "diameter": 100}]}, "plate.holes"),
        ({"plate.strakes": [{"x": [0, 300], "t": 12}]}, "plate.strakes"),
        ({"stiffeners": [{"x": 500, "section": FLAT}]}, "stiffeners.0"),
        ({"stiffeners": [{"start": [0, 500], "end": [700, 500], "section": FLAT}]}, "stiffeners.0"),
        ({"stiffeners": [{"y": 500, "gamma": 5}]}, "stiffeners.0"),
        ({"edges.left": "clamped"}, "edges.left"),
        ({"edges.right.in_plane": "straight"}, "edges.right.in_plane"),
        ({"edges.right.rotational_spring": 1e4}, "edges.right.rotational_spring"),
        ({"edges.top": "symmetry"}, "edges.top"),
        ({"edges.top.in_plane": "held"}, "edges.top.in_plane"),
        ({"dead_load.compression_y": 1}, "dead_load.compression_y"),
        ({"load.edge_patches": [{"edge": "top", "centre": 500, "length": 99, "force": 1}]}, "load.edge_patches"),
        ({"residual_stress": {"kind": "parabolic", "sigma0": 5}}, "residual_stress"),
        ({"supports": [{"x": 300, "spring": 5}]}, "supports.0"),
        ({"analysis.type": "GNA"}, "analysis.type"),
        ({"analysis.terms": [4, 4]}, "analysis.terms"),
    ],
)
def test_what_it_cannot_represent_is_refused_by_name(changes, key):
    with pytest.raises(Unsupported, match="series for folded plates") as refusal:
        stiffplate.solve(plate().replace(changes))
    assert refusal.value.key == key


def test_the_signature_of_a_plate_has_the_minima_of_an_endless_one():
    curve = stiffplate.signature(plate(), [400, 800, 1100, 3000])
    assert [p.load_factor for p in curve.points] == pytest.approx([(r + 1 / r) ** 2 for r in (0.4, 0.8, 1.1, 3)], 1e-5)
    assert (curve.minima[0].half_wave, curve.minima[0].load_factor) == pytest.approx((1000, 4), rel=1e-3)
    # Southwell and Skan (1924).
    (least,) = stiffplate.signature(plate(load={"shear": EULER}), [900, 1200, 1600]).minima
    assert (least.half_wave, least.load_factor) == pytest.approx((1250, 5.336), rel=5e-3)


def test_the_signature_command(cli, tmp_path):
    (path := tmp_path / "plate.toml").write_text("[plate]\na = 900\nb = 1000\nt = 10\n[load]\ncompression_x = 18.98\n")
    run = cli("signature", path, "--json", "--out", tmp_path / "curve")
    assert run.status == 0 and run.json()["minima"][0]["load_factor"] == pytest.approx(4, rel=1e-3)
    assert all((tmp_path / "curve" / f"signature.{kind}").stat().st_size for kind in ("json", "csv", "png"))
    for bad, key in (("--half-wave=-1", "half_waves"), ("--set=load.moment=[0,1e6]", "load.moment")):
        run = cli("signature", path, bad)
        assert run.status == 2 and key in run.err
    assert "no compression" in cli("signature", path, "--set=load.compression_x=-1").err
