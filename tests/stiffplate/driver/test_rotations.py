"""Answers at large rotations, and the way from a flat plate to shells."""

from math import cos, pi

import numpy as np
import pytest
from scipy.integrate import solve_bvp
from scipy.optimize import brentq
from scipy.special import ellipk

from stiffplate import Case, solve
from stiffplate.driver.methods import solve_preferring_ritz

EULER = pi**2 * 210000 * 10**2 / (12 * 2000**2)
I_BEAM = [
    {"name": "web", "points": [[0, 0], [0, 200]], "t": 8},
    {"name": "top", "points": [[-60, 200], [60, 200]], "t": 14},
    {"name": "bottom", "points": [[-60, 0], [60, 0]], "t": 14},
]
BRACED = [{"at": [0, z], "hold": ["y"]} for z in (0, 200)]


def strut(load, **tables):
    return Case(
        plate={"a": 2000, "b": 200, "t": 10},
        material={"nu": 0},
        edges={"top": "free", "bottom": "free"},
        load={"compression_x": load * EULER},
        imperfection={"shape": "sine", "waves": (1, 0), "amplitude": 0.02},
        **{"analysis": {"type": "GNIA"}} | tables,
    )


def elastica(load):
    """Return the deflection of Euler's elastica, and the curvature at its middle."""
    m = brentq(lambda m: (2 * ellipk(m) / pi) ** 2 - load, 0, 0.99)
    return 2000 * m**0.5 / ellipk(m), 4 * m**0.5 * ellipk(m) / 2000


def test_a_plain_strip_goes_to_shells_and_follows_the_elastica():
    result = solve(strut(1.2, probes={"middle": (1000, 100)}, analysis={"type": "GNIA", "mesh_size": 100}))
    deflection, curvature = elastica(1.2)
    assert (result.model, result.status) == ("shell", "completed") and "von Karman" in result.model_reason
    assert result.w_max == pytest.approx(deflection, rel=3e-3)
    assert result.probes["middle"].bending[0] == pytest.approx(210000 * 5 * curvature, rel=3e-3)
    assert result.probes["middle"].membrane[0] == pytest.approx(-1.2 * EULER, abs=1e-3 * 210000 * 5 * curvature)


@pytest.mark.slow
def test_refinement_halves_the_facets_of_a_strip_that_bends_and_twists_at_once():
    """The first mesh's facets are too long for that, and a higher degree cannot mend it."""
    case = Case(
        plate={"a": 3000, "b": 200, "t": 10},
        edges={"top": "free", "bottom": "free"},
        load={"moment": 4.8e6},
        imperfection={"shape": "sine", "waves": (1, 0), "amplitude": 6},
        analysis={"type": "GNIA"},
    )
    result, fine = solve(case), solve(case.replace({"analysis.mesh_size": 70}))
    assert (result.model, result.status) == ("shell", "completed")
    assert result.w_max == pytest.approx(fine.w_max, rel=3e-3)


@pytest.mark.slow
def test_a_beam_in_a_shell_turns_with_it():
    """The beam has the strip's own stiffness and area, so the two buckle as one."""
    beam = {"y": 100, "inertia": 200 * 10**3 / 12, "area": 2000, "torsion_constant": 1e4}
    result = solve(strut(1.5, stiffeners=[beam], analysis={"type": "GNIA", "mesh_size": 125}))
    assert result.status == "completed" and result.w_max == pytest.approx(elastica(1.5)[0], rel=1e-3)


@pytest.mark.slow
def test_facets_that_turn_too_much_within_themselves_give_no_completed_result():
    result = solve(strut(1.2, analysis={"type": "GNIA", "mesh_size": 1000}))
    assert (result.status, [each.key for each in result.notices]) == ("out_of_range", ["analysis.mesh_size"])


@pytest.mark.slow
def test_a_sweep_that_prefers_the_series_goes_to_shells_too():
    result = solve_preferring_ritz(strut(1.05))
    assert result.model == "shell" and result.w_max == pytest.approx(elastica(1.05)[0], rel=3e-3)


@pytest.mark.slow
def test_a_checkpoint_takes_up_the_paths_of_both_models(tmp_path):
    case, steps = strut(1.2, analysis={"type": "GNIA", "mesh_size": 200}), []

    def stop_near_the_end(progress):
        if (progress.load_factor or 0) > 0.95:
            raise KeyboardInterrupt

    stopped = solve(case, checkpoint=tmp_path / "paths", progress=stop_near_the_end)
    resumed = solve(case, checkpoint=tmp_path / "paths", resume=True, progress=steps.append)
    assert (stopped.status, stopped.model) == ("interrupted", "shell")
    assert all(each.load_factor > 0.95 for each in steps if each.points)
    assert resumed.w_max == pytest.approx(elastica(1.2)[0], rel=1e-3)


@pytest.mark.slow
def test_pressure_follows_a_cantilever_round():
    def rates(_, state):
        angle, moment, along, across, _ = state
        shear = np.cos(angle) * across - np.sin(angle) * along
        return np.array([moment, -shear, 9 * np.sin(angle), -9 * np.cos(angle), np.sin(angle)])

    line = solve_bvp(rates, lambda a, b: [a[0], a[4], *b[1:4]], np.linspace(0, 1, 50), np.zeros((5, 50)), tol=1e-8)
    pressure = 9 * 210000 * 10**3 / 12 / 1000**3
    case = Case(
        plate={"a": 1000, "b": 100, "t": 10},
        material={"nu": 0},
        edges={"all": "free", "left": {"support": "clamped", "in_plane": "fixed"}},
        load={"pressure": 0.7 * pressure},
        dead_load={"pressure": 0.3 * pressure},
        analysis={"type": "GNA", "mesh_size": 125},
    )
    assert solve(case).w_max == pytest.approx(1000 * line.y[4].max(), rel=1e-3)


@pytest.mark.slow
def test_end_moments_bend_a_member_into_an_arc():
    inertia = 8 * 200**3 / 12 + 2 * 120 * 14 * (100**2 + 14**2 / 12)
    case = Case(
        member={"length": 20000, "walls": I_BEAM},
        supports=BRACED,
        load={"moment_y": 210000 * inertia / 10000},
        analysis={"type": "GNA", "mesh_size": 1000},
    )
    assert solve(case).w_max == pytest.approx(10000 * (1 - cos(1)), rel=3e-3)


@pytest.mark.slow
def test_a_beam_whose_ends_turn_far_carries_no_more_than_its_plastic_moment():
    """Stresses that kept their direction on the ends would lose a part of their lever, and so show a higher factor."""
    plane = {"support": "simple", "in_plane": "rigid"}
    case = Case(
        member={"length": 8000, "walls": I_BEAM, "left": plane, "right": plane},
        supports=BRACED,
        material={"fy": 235},
        load={"moment_y": 235 * (8 * 200**2 / 4 + 120 * 14 * 200)},
        analysis={"type": "GMNA", "mesh_size": 1000, "deflection_limit": 1000},
    )
    factor = solve(case).ultimate.load_factor
    assert 0.98 < factor <= 1 and factor == pytest.approx(
        solve(case.replace({"analysis.type": "MNA"})).ultimate.load_factor, rel=3e-3
    )


@pytest.mark.slow
def test_a_slender_member_collapses_below_its_critical_moment():
    """CalculiX 2.20 in solids peaks at 41.7 kNm. The critical moment is 43.3 kNm in closed form."""
    flanges = [{"name": f"at {z}", "points": [[-75, z], [75, z]], "t": 10.7} for z in (0, 278.6)]
    case = Case(
        member={"length": 10000, "walls": [{"name": "web", "points": [[0, 0], [0, 278.6]], "t": 7.1}, *flanges]},
        material={"fy": 235},
        load={"moment_y": 1e6},
        imperfection={"shape": "mode", "amplitude": 25},
        analysis={"type": "GMNIA", "mesh_size": 600},
    )
    result = solve(case)
    assert (result.status, result.ultimate.criterion) == ("completed", "limit_load")
    assert result.ultimate.load_factor == pytest.approx(41.7, rel=0.06) and result.ultimate.load_factor < 43.3
