"""Keys whose plain reading is easy to miss: symmetry, clamps, varying pressure, welds, sines and units."""

import numpy as np
import pytest
from plates import FLAT, SIGMA_E, D, E, plate, solved

import stiffplate
from platemodel.review.notices import case_notices

WELD = {"material": {"fy": 355}, "residual_stress": {"kind": "weld"}}


def said(result, key):
    return " ".join(warning for warning in result.warnings if warning.startswith(key))


@pytest.mark.parametrize("method", ["argyris", "dkt", "ritz"])
def test_a_hydrostatic_pressure_against_naviers_series(method):
    m, n = np.arange(1, 100, 2)[:, None], np.arange(1, 100)
    bottom, top, point = 0.03, -0.01, (400, 500)
    terms = (
        8
        / (np.pi**2 * m * n)
        * (bottom - top * (-1.0) ** n)
        / (D * np.pi**4 * ((m / 1000) ** 2 + (n / 1500) ** 2) ** 2)
    )
    expected = np.sum(terms * np.sin(m * np.pi * point[0] / 1000) * np.sin(n * np.pi * point[1] / 1500))
    analysis = {"type": "LA", "method": method}
    result = solved(b=1500, load={"pressure": [bottom, top]}, probes={"p": point}, analysis=analysis)
    assert result.probes["p"].w == pytest.approx(expected, rel=5e-3 if method == "dkt" else 1e-3)


@pytest.mark.parametrize("method", ["argyris", "dkt", "ritz"])
@pytest.mark.parametrize("load", [{}, {"compression_y": 0.5}])
def test_a_clamp_holds_an_eccentric_stiffener_as_beam_theory_has_it(method, load):
    """A cantilever so narrow that shear lag is slight: q L^4 / 8 E I."""
    centroid = 800 * 45 / 1800
    inertia = 100 * 10**3 / 12 + 1000 * centroid**2 + 10 * 80**3 / 12 + 800 * (45 - centroid) ** 2
    result = solved(
        3000,
        100,
        edges={"all": "free", "left": "clamped"},
        stiffeners=[{"y": 50, "section": FLAT}],
        load={"pressure": 1e-4} | load,
        analysis={"type": "LA", "model": "beam", "method": method},
    )
    assert result.w_max == pytest.approx(1e-2 * 3000**4 / (8 * E * inertia), rel=6e-3)


def test_a_half_model_says_when_the_first_mode_is_not_symmetric():
    """The whole plate is twice as long as wide, and buckles in two half-waves at k = 4."""
    half = solved(edges={"right": "symmetry"})
    assert half.load_factors[0] == pytest.approx((3 / 2 + 2 / 3) ** 2, rel=1e-3)
    assert "about 4, and this part can show only the symmetric 4.69" in said(half, "edges.right")
    assert solved(500, edges={"right": "symmetry"}).warnings == ()


def test_a_stiffener_given_by_numbers_stays_whole_on_a_line_of_symmetry():
    half = solved(b=500, edges={"top": "symmetry"}, stiffeners=[{"y": 500, "inertia": 1e5, "area": 200}])
    whole = solved(stiffeners=[{"y": 500, "inertia": 2e5, "area": 400}])
    assert half.load_factors == pytest.approx(whole.load_factors, rel=1e-3)
    assert "half the whole" in said(half, "stiffeners.0")


@pytest.mark.parametrize("load", [{"shear": 10}, {"compression_x": [10, 30]}])
def test_a_load_that_is_not_symmetric_is_pointed_out(load):
    assert "symmetry" in said(solved(edges={"top": "symmetry"}, load=load), "load")


@pytest.mark.parametrize("method", ["argyris", "ritz"])
@pytest.mark.parametrize("kind", ["LA", "GNA"])
def test_weld_stress_dies_out_at_a_free_end_and_stands_at_a_straight_one(method, kind):
    probes = {"end": (0, 200), "middle": (1500, 200)}
    tables = {
        "load": {"compression_x": 1e-3},
        "probes": probes,
        "analysis": {"type": kind, "method": method, "tolerance": 0.05},
    }
    compression = -355 * 60 / 340
    free = solved(3000, 400, **tables, **WELD).probes
    assert [free["end"].membrane[0], free["middle"].membrane[0]] == pytest.approx([0, compression], abs=3)
    straight = solved(3000, 400, edges={"all": {"in_plane": "straight"}}, **tables, **WELD).probes
    assert straight["end"].membrane[0] == pytest.approx(compression, abs=0.01)


def test_a_prescribed_weld_stress_at_free_ends_is_on_the_safe_side_and_says_so():
    prescribed, relaxed = (solved(analysis={"prestress": each}, **WELD) for each in ("auto", "solved"))
    assert prescribed.load_factors[0] < relaxed.load_factors[0] < 4
    assert "longer member" in said(prescribed, "residual_stress")
    assert not said(relaxed, "residual_stress")


def test_a_uniform_sine_is_a_columns_bow():
    """It grows by P / (P_cr - P). With nu = 0 a wide strip is exactly a column."""
    result = solved(
        2000,
        200,
        material={"nu": 0.0},
        edges={"bottom": "free", "top": "free"},
        load={"compression_x": 0.5 * np.pi**2 * E * 100 / 12 / 2000**2},
        imperfection={"shape": "sine", "waves": (1, 0), "amplitude": 4},
        analysis={"type": "GNIA"},
    )
    assert result.w_max == pytest.approx(4, rel=2e-3)
    assert result.warnings == ()


@pytest.mark.parametrize(("fraction", "status"), [(0.999, "stable"), (1.01, "unstable_preload")])
def test_dkt_refines_before_it_finds_the_preload_unstable(fraction, status):
    analysis = {"method": "dkt", "refinement_limit": 30_000}
    result = solved(dead_load={"compression_x": 4 * fraction * SIGMA_E}, analysis=analysis)
    assert ("stable" if result.load_factors else result.status) == status


@pytest.mark.parametrize(
    ("sizes", "material", "key"),
    [
        ((1000, 10), {"density": 7.85e-6}, "material.density"),
        ((1000, 10), {"density": 7850}, "material.density"),
        ((48, 0.5), {"E": 29e6, "density": 0.284}, "material.density"),
        ((1, 0.01), {"E": 2.1e11}, "material.density"),
        ((48, 0.5), {}, "material.E"),
        ((240, 1.5), {"fy": 50}, "material.E"),
        ((1000, 10), {}, None),
        ((1000, 10), {"E": 70000, "density": 2.7e-9}, None),
        ((48, 0.5), {"E": 29e6, "density": 7.35e-4}, None),
        ((1, 0.01), {"E": 2.1e11, "density": 7850}, None),
        ((100, 1), {"E": 210000}, None),
    ],
)
def test_units_that_do_not_go_together(sizes, material, key):
    case = plate(sizes[0], *sizes, material=material, load={}, analysis={"type": "frequency"})
    keys = [notice.key for notice in case_notices(case)]
    assert key in keys if key else not keys


def test_design_states_the_area_of_the_section_that_it_found():
    case = plate(2000, stiffeners=[{"y": 500, "section": FLAT | {"h": 200, "t": 25}}])
    design = stiffplate.design_stiffeners(case, target=12, keep_positions=True)
    section = design.stiffeners[0].section
    assert design.delta == pytest.approx([section.h * section.t / (1000 * 10)])
    assert design.gamma == pytest.approx(stiffplate.least_rigidity(case, 12, delta=design.delta[0]), rel=1e-3)
