"""The longitudinal stress on the stiffeners alone, against a double sine series."""

import numpy as np
import pytest
from scipy.linalg import eigh

import stiffplate
from platemodel.errors import CaseError

B, T, RIGIDITY = 1500, 8, 210000 * 8**3 / (12 * (1 - 0.3**2))
METHODS = ["argyris", "dkt", "ritz"]


def case(a=3000, stiffeners=((750, 60, 0.12),), load=None, **analysis):
    return stiffplate.Case(
        plate={"a": a, "b": B, "t": T},
        stiffeners=[{"y": y, "gamma": gamma, "delta": delta} for y, gamma, delta in stiffeners],
        load=load or {"compression_x": 100},
        analysis={"compression_x_on": "stiffeners"} | analysis,
    )


def series(a, stiffeners, along=(100, 100), across=0):
    """The factors in ascending order. Each number of half-waves along x is a problem of its own."""
    ky, inverses = np.arange(1, 121) * np.pi / B, []
    for kx in np.arange(1, 61) * np.pi / a:
        stiffness, work = np.diag(RIGIDITY * B / 2 * (kx**2 + ky**2) ** 2), np.diag(across * T * B / 2 * ky**2)
        for y, gamma, delta in stiffeners:
            line = np.outer(np.sin(ky * y), np.sin(ky * y))
            stiffness = stiffness + gamma * B * RIGIDITY * kx**4 * line
            work = work + np.interp(y, (0, B), along) * delta * B * T * kx**2 * line
        inverses += list(eigh(work, stiffness, eigvals_only=True)[-4:])
    return 1 / np.sort(inverses)[::-1][:4]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("a", "stiffeners", "along", "across", "modes"),
    [
        (3000, [(750, 60, 0.12)], (100, 100), 0, 3),
        (9000, [(60, 0.02, 0.05)], (100, 100), 0, 1),
        (4000, [(400, 20, 0.1), (1200, 3, 0.05)], (-100, 100), 0, 1),
        (3000, [(500, 10, 0.1)], (100, 100), 3, 1),
    ],
)
@pytest.mark.slow
def test_against_the_series(method, a, stiffeners, along, across, modes):
    load = {"compression_x": along, "compression_y": across}
    result = stiffplate.solve(case(a, stiffeners, load, method=method, modes=modes))
    expected = series(a, stiffeners, along, across)[:modes]
    assert result.load_factors == pytest.approx(expected, rel=6e-3 if method == "dkt" else 1e-3)
    assert any("not the plate's buckling factor" in warning for warning in result.warnings)


@pytest.mark.parametrize("method", METHODS)
def test_a_stiffener_in_tension_cannot_buckle_however_the_plate_is_compressed(method):
    result = stiffplate.solve(case(stiffeners=[(300, 5, 0.1)], load={"compression_x": (-100, 100)}, method=method))
    assert not result.load_factors and "no compression" in result.message


def test_auto_keeps_beams_even_for_a_trapezoid():
    section = {"shape": "trapezoid", "h": 100, "t": 6, "base_width": 200, "flange_width": 100}
    result = stiffplate.solve(case().replace({"stiffeners": [{"y": 750, "section": section}]}))
    assert result.model == "beam" and "beams_only" in [notice.code for notice in result.notices]


def test_both_methods_find_a_flat_that_trips():
    flat = case(a=6000).replace({"stiffeners": [{"y": 750, "section": {"shape": "flat", "h": 200, "t": 8}}]})
    long_series = stiffplate.solve(flat.replace({"analysis.method": "ritz", "analysis.terms": (40, 24)}))
    for method in ("argyris", "ritz"):
        result = stiffplate.solve(flat.replace({"analysis.method": method}))
        assert result.load_factors == pytest.approx(long_series.load_factors, rel=2e-3)


def test_a_half_model_is_compared_with_a_whole_that_is_stressed_alike():
    half = case(stiffeners=[(750, 5, 0.1)]).replace({"plate.a": 1500, "edges.right": "symmetry"})
    assert not any("first mode is not symmetric" in warning for warning in stiffplate.solve(half).warnings)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"analysis.type": "GNA"}, "not for GNA"),
        ({"analysis.type": "frequency"}, "not for frequency"),
        ({"analysis.model": "shell"}, "shell model"),
        ({"flanges.top": {"width": 300, "t": 20}}, "no flanges"),
        ({"analysis.prestress": "solved"}, "solved"),
        ({"plate.holes": [{"centre": (500, 300), "diameter": 100}]}, "solved"),
        ({"plate.strakes": [{"y": (0, 300), "t": 10}]}, "solved"),
        ({"edges.all.in_plane": "held"}, "solved"),
        ({"residual_stress": {"kind": "parabolic", "sigma0": 20}}, "residual_stress"),
        ({"load": {"shear": 10}}, "no longitudinal stress"),
        ({"stiffeners.0.delta": None}, "area"),
        ({"stiffeners": [{"x": 700, "gamma": 5, "delta": 0.1}]}, "area"),
    ],
)
def test_it_is_refused_where_it_has_no_meaning(changes, cause):
    with pytest.raises(CaseError, match=cause) as refusal:
        stiffplate.solve(case().replace(changes))
    assert refusal.value.key == "analysis.compression_x_on"


def test_no_verdict_and_no_design_rests_on_it():
    from stiffplate.design.trials import Trials

    for use in (stiffplate.check, Trials):
        with pytest.raises(CaseError, match=r"analysis\.compression_x_on"):
            use(case().replace({"material.fy": 355}))


@pytest.mark.parametrize("method", ["argyris", "ritz"])
def test_the_first_level_already_holds_short_waves(method):
    stiffeners = [(40, 0.002, 0.05)]
    result = stiffplate.solve(case(4000, stiffeners, method=method))
    assert result.convergence[0].value == pytest.approx(series(4000, stiffeners)[0], rel=0.02)
