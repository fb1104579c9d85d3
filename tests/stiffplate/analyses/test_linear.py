import numpy as np
import pytest
from plates import NU, SIGMA_E, D, plate, solved
from scipy.sparse.linalg import eigsh

import stiffplate
from stiffplate.analyses.refinement import estimate

METHODS = ["argyris", "dkt", "ritz"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("a", "load", "support", "k"),
    [  # Timoshenko and Gere, Theory of Elastic Stability, chapter 9; the last two from converged series.
        (1000, {"compression_x": SIGMA_E}, "simple", 4.0),
        (2000 / 3, {"compression_x": (SIGMA_E, -SIGMA_E)}, "simple", 23.9),
        (1000, {"shear": SIGMA_E}, "simple", 9.33),
        (1000, {"compression_x": SIGMA_E}, "clamped", 10.07),
    ],
)
def test_classical_coefficients(method, a, load, support, k):
    result = solved(a, load=load, edges={"all": support}, analysis={"method": method})
    assert result.load_factors[0] == pytest.approx(k, rel=1e-3 + (method == "dkt") * 5e-3)
    assert max(result.critical.k_x, result.critical.k_shear) == pytest.approx(result.load_factors[0])


def navier_roots(a, b, x, y, count):
    m, n = np.meshgrid(np.arange(1, 300) / a, np.arange(1, 300) / b)
    work = x * m**2 + y * n**2
    return np.sort(np.pi**2 * D / 10 * (m**2 + n**2)[work > 0] ** 2 / work[work > 0])[:count]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(10))
def test_the_estimate_is_honest_on_closed_forms(method, seed):
    """Long plates, cross tension that shortens the waves, and several modes."""
    random = np.random.default_rng(seed)
    a, x, y = 1000 * np.exp(random.uniform(-1.5, 2.3)), 50.0, 50 * random.choice([0, 1, -1, -8])
    count = int(random.integers(1, 5))
    a = min(a, 1500) if method == "dkt" else a  # it needs 16 cells for each of the many waves
    result = solved(
        a, load={"compression_x": x, "compression_y": float(y)}, analysis={"method": method, "modes": count}
    )
    error = np.abs(result.load_factors / navier_roots(a, 1000, x, y, count) - 1).max()
    assert result.status == "completed"
    assert error <= 2 * result.error_estimate + 1e-9


def test_a_narrow_compressed_zone_is_resolved():
    """Only the zone and its near tension matter, so k on the compressed edge is 23.88 / 4 (1 - psi)^2."""
    result = solved(2000 / 3, load={"compression_x": (SIGMA_E, -19 * SIGMA_E)})
    assert result.load_factors[0] == pytest.approx(5.97 * 20**2, rel=3e-3)


def test_a_narrow_sub_panel_that_alone_is_compressed_is_resolved():
    """A rigid line at a twentieth of the width, with tension beyond it; a plate that narrow bounds it from below."""
    load = {"compression_x": (100, -1900)}
    result = solved(400, load=load, stiffeners=[{"y": 50, "gamma": 1e4}])
    hinged = solved(400, 50, load={"compression_x": (100, 0)}, analysis={"method": "ritz"})
    clamped = solved(400, 50, load={"compression_x": (100, 0)}, edges={"top": "clamped"}, analysis={"method": "ritz"})
    assert hinged.load_factors[0] < result.load_factors[0] < clamped.load_factors[0]
    assert result.modes[0].kind == "local"


def test_modes_are_described():
    assert solved(3000).modes[0].half_waves == (3, 1)
    assert solved(stiffeners=[{"y": 500, "gamma": 1}]).modes[0].kind == "stiffener"
    rigid = solved(stiffeners=[{"y": 500, "gamma": 50}])
    assert (rigid.modes[0].kind, rigid.modes[0].half_waves) == ("local", (2, 2))
    assert rigid.load_factors[0] == pytest.approx(16, rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_symmetry_edges_give_a_quarter_of_the_plate(method):
    result = solved(500, 500, edges={"right": "symmetry", "top": "symmetry"}, analysis={"method": method})
    assert result.load_factors[0] == pytest.approx(4, rel=2 * result.error_estimate + 1e-9)


@pytest.mark.parametrize("prestress", ["auto", "solved"])
def test_tension_cannot_buckle(prestress):
    result = solved(load={"compression_x": -50}, analysis={"prestress": prestress})
    assert (result.status, result.load_factors) == ("completed", [])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "tables",
    [{"dead_load": {"compression_x": 4.2 * SIGMA_E}}, {"residual_stress": {"kind": "parabolic", "sigma0": 400}}],
)
def test_a_preload_that_buckles_the_plate_gives_no_factor(method, tables):
    result = solved(load={"compression_x": -10, "shear": 30}, analysis={"method": method}, **tables)
    assert (result.status, result.load_factors) == ("unstable_preload", [])


@pytest.mark.parametrize("method", METHODS)
def test_frequencies_under_preload(method):
    result = solved(1500, load={"compression_x": 40}, analysis={"type": "frequency", "modes": 3, "method": method})
    m, n = np.meshgrid(np.pi * np.arange(1, 6) / 1500, np.pi * np.arange(1, 6) / 1000)
    exact = np.sort(np.sqrt((D * (m**2 + n**2) ** 2 - 400 * m**2) / 7.85e-8).ravel())[:3] / (2 * np.pi)
    assert result.frequencies == pytest.approx(exact, rel=2 * result.error_estimate + 1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_an_off_centre_patch_against_navier(method):
    patch, probe = {"centre": (400, 300), "size": (200, 300), "force": 5000}, (430, 350)
    analysis = {"type": "LA", "method": method}
    result = solved(1200, load={"patches": [patch], "compression_x": 7}, probes={"p": probe}, analysis=analysis)
    m, n = np.meshgrid(np.pi * np.arange(1, 700) / 1200, np.pi * np.arange(1, 700) / 1000)
    loads = 4 * 5000 / 1.2e6 * np.sin(400 * m) * np.sin(300 * n) * np.sinc(100 * m / np.pi) * np.sinc(150 * n / np.pi)
    terms = loads / (D * (m**2 + n**2) ** 2) * np.sin(430 * m) * np.sin(350 * n)
    stresses = [6 * D / 100 * np.sum(terms * (p**2 + NU * q**2)) for p, q in ((m, n), (n, m))]
    allowed = 2 * result.error_estimate
    assert result.probes["p"].w == pytest.approx(terms.sum(), rel=allowed)
    assert result.probes["p"].bending[:2] == pytest.approx(stresses, abs=allowed * max(stresses))
    assert result.probes["p"].membrane == pytest.approx((-7, 0, 0))


def test_the_largest_deflection_is_found_between_samples():
    """A propped cantilever strip peaks at 0.5785 of its span from the clamp."""
    edges = {"left": "clamped", "bottom": "symmetry", "top": "symmetry"}
    result = solved(b=300, edges=edges, load={"pressure": 0.1}, analysis={"type": "LA"})
    assert result.w_max == pytest.approx(0.1 * 1000**4 / D * (39 + 55 * np.sqrt(33)) / 65536, rel=1e-7)
    assert "exceeds the thickness" in result.warnings[0]


def test_a_tolerance_that_is_not_met_is_said():
    edges = {"left": "clamped", "top": "free"}
    result = solved(edges=edges, analysis={"tolerance": 1e-10, "refinement_limit": 1500})
    assert result.status == "tolerance_not_met"
    assert result.error_estimate > 1e-10
    assert "refinement_limit" in result.message


def test_a_fixed_mesh_claims_no_accuracy():
    assert solved(analysis={"mesh_size": 250}).error_estimate is None


def test_a_huge_mesh_is_refused_before_it_is_made():
    with pytest.raises(stiffplate.TooLarge, match=r"analysis\.mesh_size.*analysis\.max_unknowns"):
        solved(analysis={"mesh_size": 0.01})


@pytest.mark.parametrize("rate", [0.3, 0.5, 0.8])
def test_the_estimate_sums_a_slow_geometric_tail(rate):
    assert estimate([(1 - rate), (1 - rate) * rate], 0.25, False) == pytest.approx(rate**2)


@pytest.mark.parametrize("method", METHODS)
def test_the_public_matrices_hold_the_same_problem(method):
    matrices = stiffplate.matrices(plate(analysis={"method": method}))
    assert 1 / eigsh(-matrices.geometric, 1, matrices.stiffness, which="LA")[0][0] == pytest.approx(4, rel=5e-3)


@pytest.mark.parametrize("method", METHODS)
def test_a_load_that_the_supports_take_whole_cannot_buckle(method):
    edges = {"all": {"in_plane": "straight"}, "bottom": {"in_plane": "fixed"}}
    result = solved(1500, edges=edges, analysis={"method": method})
    assert (result.status, result.load_factors) == ("completed", [])
    assert "supports take all" in result.message


def test_two_plastic_levels_that_agree_do_not_hide_the_change_before_them():
    """At the expected rate of a half, the changes after one of 1% would add up to 0.5% from here on."""
    assert estimate([0.01, 0.0], 0.5, True, plastic=True) == pytest.approx(0.005)
