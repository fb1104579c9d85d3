import numpy as np
import pytest
from plates import FLAT, NU, SIGMA_E, STRAIGHT, D, E, plate, solved

import stiffplate
from platemodel.problem.plate import Problem
from stiffplate.linalg.serial import SerialBackend
from stiffplate.nonlinear.newton import Newton

STEEL = {"fy": 355}
STRIP = {"bottom": "symmetry", "top": "symmetry"}
SINE = {"shape": "sine", "amplitude": 5}
CRITICAL = {"compression_x": 4 * SIGMA_E}


def factors(result):
    return np.array([point.load_factor for point in result.path])


@pytest.mark.parametrize("method", ["argyris", "ritz"])
def test_a_perfect_plate_buckles_by_itself(method):
    """Just past buckling one term is exact: load = 1 + 3 (1 - nu^2) / 8 (w / t)^2 (Skaloud and Donea II.31b)."""
    result = solved(load=CRITICAL, edges=STRAIGHT, analysis={"type": "GNA", "until": 1.02, "method": method})
    (bifurcation,) = result.bifurcations
    assert (bifurcation.load_factor, bifurcation.stable) == (pytest.approx(1, rel=1e-4), True)
    assert result.ultimate is None
    assert result.path[-1].load_factor == 1.02
    assert all(point.stable for point in result.path)
    assert result.w_max == pytest.approx(10 * np.sqrt(0.02 / (3 * (1 - NU**2) / 8)), rel=3e-3)


def test_a_tiny_imperfection_gives_the_perfect_plates_path_on_its_own_side():
    tables = {"load": CRITICAL, "edges": STRAIGHT, "probes": {"centre": (500, 500)}}
    analysis = {"until": 2.0, "mesh_size": 334}
    perfect = solved(analysis={"type": "GNA", **analysis}, **tables)
    flawed = solved(imperfection={"amplitude": -1e-5}, analysis={"type": "GNIA", **analysis}, **tables)
    assert flawed.probes["centre"].w == pytest.approx(-perfect.w_max, rel=1e-4)


@pytest.mark.parametrize(
    "analysis",
    [
        {"method": "ritz", "terms": (5, 5)},
        {"method": "dkt", "mesh_size": 250, "step_scale": 3},
        {"method": "argyris", "mesh_size": 500},
    ],
    ids=lambda analysis: analysis["method"],
)
@pytest.mark.parametrize("flaw", [0, 1e-6])
@pytest.mark.parametrize("stiffeners", [[], [{"y": 500, "section": {"shape": "flat", "h": 30, "t": 5}}]])
def test_an_elastic_plate_turns_flat_when_unloaded_and_buckles_alike_again(analysis, flaw, stiffeners):
    tables = {"load": CRITICAL, "edges": STRAIGHT, "stiffeners": stiffeners}
    tables |= {"imperfection": {"shape": "sine", "amplitude": flaw}} if flaw else {}
    result = solved(analysis=analysis | {"type": "GNIA" if flaw else "GNA", "history": [1.8, 0.5, 1.8, 0]}, **tables)
    first, unloaded, again, last = (point.w_max for point in result.path if point.event == "target")
    assert result.status == "completed"
    assert factors(result).max() == 1.8
    assert first > 5
    assert again == pytest.approx(first, rel=1e-3)
    assert max(unloaded, last) < 1e-4
    # The stiffener on one face makes the bifurcation asymmetric, and so an ultimate load.
    assert result.ultimate is None or (stiffeners and result.ultimate.criterion == "bifurcation")


def test_a_double_root_leads_to_a_stable_state():
    result = solved(1000 * np.sqrt(2), edges=STRAIGHT, analysis={"type": "GNA", "until": 6.0, "mesh_size": 360})
    assert result.status == "completed"
    assert result.bifurcations[0].load_factor == pytest.approx(4.5, rel=1e-3)
    assert result.path[-1].stable
    assert result.w_max > 5


def test_a_shallow_arch_snaps_through(tmp_path):
    """A sine arch of rise t between pins. With x = w / t, one term gives a load of x + 3 x (1 - x) (2 - x)."""
    rows = [f"{x},{y},{10 * np.sin(np.pi * x / 1000)}" for x in range(0, 1001, 50) for y in (0, 100, 200)]
    (tmp_path / "arch.csv").write_text("\n".join(["x,y,w", *rows]))
    edges = {side: {"in_plane": "held"} for side in ("left", "right")}
    edges |= {side: {"support": "symmetry", "in_plane": "held"} for side in ("bottom", "top")}
    result = solved(
        b=200,
        edges=edges,
        load={"pressure": -((np.pi / 1000) ** 4) * D * 10 * np.pi / 4},
        imperfection={"shape": "grid", "file": str(tmp_path / "arch.csv")},
        analysis={"type": "GNIA", "until": 3.0, "mesh_size": 200},
    )
    x = np.linspace(0, 1, 2001)
    assert result.ultimate.criterion == "limit_load"
    assert result.ultimate.load_factor == pytest.approx((x + 3 * x * (1 - x) * (2 - x)).max(), rel=0.01)
    unstable = [point for point in result.path if not point.stable]
    assert len(unstable) >= 3
    assert np.all(np.diff([point.load_factor for point in unstable]) < 0)
    assert (result.status, result.path[-1].stable, result.load_factor) == ("completed", True, 3.0)
    assert result.w_max > 20


def half_waves(result, frame):
    middle = np.abs(result.fields.points[:, 1] - 500) < 1
    w = result.fields.path_w[frame, middle][np.argsort(result.fields.points[middle, 0])]
    signs = np.sign(w[np.abs(w) > 0.2 * np.abs(w).max()])
    return 1 + np.count_nonzero(np.diff(signs))


def test_a_long_plate_changes_its_mode():
    tables = {"edges": STRAIGHT, "load": CRITICAL}
    result = solved(3400, analysis={"type": "GNA", "until": 4.0, "mesh_size": 500, "model": "beam"}, **tables)
    assert result.status == "completed"
    assert half_waves(result, int(np.argmax(factors(result) > 1.1))) == 3
    assert half_waves(result, -1) > 3
    assert result.path[-1].stable
    assert len(result.bifurcations) >= 2


def collapse(**analysis):
    tables = {"material": STEEL, "edges": STRAIGHT, "load": {"compression_x": 355}, "imperfection": SINE}
    return plate(t=12, analysis={"type": "GMNIA", "mesh_size": 334, **analysis}, **tables)


def test_the_collapse_load_does_not_depend_on_the_steps():
    usual, halved = (stiffplate.solve(collapse(step_scale=scale)) for scale in (1.0, 0.5))
    assert len(halved.path) > 1.3 * len(usual.path)
    assert usual.ultimate.load_factor == pytest.approx(halved.ultimate.load_factor, rel=3e-3)
    assert usual.ultimate.load_factor == factors(usual).max() > usual.path[-1].load_factor
    assert not usual.path[-1].stable


def test_newton_converges_quadratically_on_a_yielding_plate(monkeypatch):
    runs, correct = [], Newton.correct

    def spy(*arguments):
        runs.append(correct(*arguments))
        return runs[-1]

    monkeypatch.setattr(Newton, "correct", spy)
    monkeypatch.setattr(Newton, "_modified_newton", lambda _, here, *rest: here)
    stiffplate.solve(collapse(tolerance=1e-7))
    tails = np.log(
        [state.residuals[-3:] for state in runs if state and state.plastic_strain and len(state.residuals) > 2]
    )
    assert np.median((tails[:, 2] - tails[:, 1]) / (tails[:, 1] - tails[:, 0])) > 1.6


def test_kept_tangents_give_the_path_of_newtons_method_with_half_the_factorisations(monkeypatch):
    calls, factorise = [], SerialBackend.factorise

    def counted(*arguments, **keywords):
        calls[-1] += 1
        return factorise(*arguments, **keywords)

    def traced():
        calls.append(0)
        path = stiffplate.solve(collapse()).path
        return np.array([(point.load_factor, point.w_max, point.stable) for point in path])

    monkeypatch.setattr(SerialBackend, "factorise", counted)
    kept = traced()
    monkeypatch.setattr(Newton, "_modified_newton", lambda _, here, *rest: here)
    np.testing.assert_allclose(kept, traced(), rtol=3e-3)
    assert calls[0] < calls[1] / 2


def test_a_target_above_the_collapse_load_is_not_reached():
    result = stiffplate.solve(collapse(until=1.0))
    assert (result.status, result.ultimate.criterion) == ("collapsed", "limit_load")


def test_a_deflection_limit_is_landed_on():
    result = stiffplate.solve(collapse(deflection_limit=4))
    assert result.ultimate.criterion == "deformation"
    assert result.w_max == pytest.approx(4, rel=1e-3)


@pytest.mark.parametrize(
    ("material", "stress"),
    [({"fy": 300, "hardening": 1000}, 350), ({"fy": 300, "curve": [(0, 300), (0.02, 300), (0.08, 420)]}, 360)],
)
def test_tension_ends_at_five_per_cent_plastic_strain(material, stress):
    tables = {"material": material, "load": {"compression_x": -100}, "stiffeners": [{"y": 500, "section": FLAT}]}
    result = solved(analysis={"type": "MNA", "mesh_size": 1000}, **tables)
    assert result.ultimate.criterion == "deformation"
    assert result.ultimate.load_factor == pytest.approx(stress / 100, rel=1e-3)


def test_a_stocky_perfect_plate_bifurcates_at_yield():
    result = solved(t=22.5, material=STEEL, load={"compression_x": 355}, analysis={"type": "GMNA", "mesh_size": 500})
    assert result.status == "completed"
    assert (result.ultimate.load_factor, result.ultimate.criterion) == (pytest.approx(1, rel=2e-3), "bifurcation")


def test_a_slender_perfect_plate_goes_on_past_its_elastic_bifurcation():
    result = stiffplate.solve(collapse(type="GMNA"))
    assert result.bifurcations[0].stable
    assert (
        result.ultimate.load_factor
        > stiffplate.solve(collapse()).ultimate.load_factor
        > 1.5 * result.bifurcations[0].load_factor
    )


def test_unloading_is_elastic_and_leaves_a_set():
    tables = {"material": {"fy": 235}, "edges": STRIP, "load": {"pressure": 0.1}, "probes": {"middle": (500, 100)}}
    result = solved(b=200, t=20, analysis={"type": "MNA", "history": [2.0, 0.0, -2.0], "mesh_size": 200}, **tables)
    loaded, unloaded, opposite = (point.probes["middle"] for point in result.path if point.event == "target")
    assert loaded.w - unloaded.w == pytest.approx(5 * 0.2 * 1000**4 / (384 * 8 * D), rel=1e-4)
    assert unloaded.w > 0.3
    assert loaded.bending[0] <= 2 / np.sqrt(3) * 235.1
    assert loaded.bending[0] - unloaded.bending[0] == pytest.approx(6 * 0.2 * 1000**2 / 8 / 400, rel=1e-3)
    assert opposite.w == pytest.approx(-loaded.w, rel=0.02)


def test_a_stiffener_yields_to_its_plastic_moment():
    """Flats on both faces of a narrow strip: the beam's hinge plus the strip's."""
    edges = {"bottom": "free", "top": "free"}
    stiffeners = [{"y": 10, "section": {"shape": "flat", "h": 50, "t": 10}, "side": "both"}]
    tables = {"material": {"fy": 300, "hardening": 0}, "load": {"pressure": 1.0}}
    result = solved(
        1000, 20, 2, edges=edges, stiffeners=stiffeners, analysis={"type": "MNA", "mesh_size": 50}, **tables
    )
    moment = 300 * (10 * (102**2 - 2**2) + 20 * 2**2) / 4
    assert result.ultimate.load_factor <= 1.01 * 8 * moment / (20 * 1000**2)
    assert result.ultimate.load_factor == pytest.approx(8 * moment / (20 * 1000**2), rel=0.01)


def test_dead_load_comes_first_and_stays():
    analysis = {"type": "GNA", "mesh_size": 334}
    split = solved(load={"pressure": 0.02}, dead_load={"pressure": 0.03, "compression_x": 30}, analysis=analysis)
    first = solved(load={"pressure": 0.03, "compression_x": 30}, analysis=analysis)
    both = solved(load={"pressure": 0.05, "compression_x": 30}, analysis=analysis)
    assert (split.path[0].load_factor, split.path[0].w_max) == (0, pytest.approx(first.w_max, rel=1e-4))
    assert split.w_max == pytest.approx(both.w_max, rel=1e-4)


def test_a_dead_load_that_collapses_the_plate_gives_no_ultimate_load():
    result = stiffplate.solve(collapse().replace({"dead_load.compression_x": 300}))
    assert (result.status, result.ultimate) == ("unstable_preload", None)


def test_residual_stress_that_buckles_the_plate_gives_a_buckled_start():
    residual = {"kind": "parabolic", "sigma0": 300}
    result = solved(residual_stress=residual, edges=STRAIGHT, analysis={"type": "GNA", "mesh_size": 334})
    assert result.path[0].w_max > 1
    assert "residual stress alone buckles" in result.warnings[0]


@pytest.mark.parametrize(
    "residual",
    [{"kind": "weld", "along": "both"}, {"kind": "thermal", "sigma0": 300}, {"kind": "parabolic", "sigma0": 9}],
)
def test_residual_stress_is_in_balance_over_every_section(residual):
    case = plate(1700, material=STEEL, residual_stress=residual, stiffeners=[{"y": 300, "gamma": 1}])
    field, shares = Problem.rectangle(case).residual, (np.arange(17000) + 0.5) / 17000
    for axis, cut in (
        (0, np.column_stack([0 * shares + 600, 1000 * shares])),
        (1, np.column_stack([1700 * shares, 0 * shares + 450])),
    ):
        stress = field(cut)[:, axis]
        assert np.abs([stress.mean(), (stress * shares).mean()]).max() < 1e-6 * np.abs(stress).max()


def test_weld_stress_shows_in_the_probes_and_lowers_the_collapse_load():
    case = collapse(mesh_size=500).replace({"residual_stress": {"kind": "weld"}, "probes": {"weld": (500, 10)}})
    welded = stiffplate.solve(case.replace({"imperfection.0.amplitude": 0.5}))
    assert welded.path[0].probes["weld"].membrane[0] == pytest.approx(355, rel=0.01)
    plain = stiffplate.solve(collapse(mesh_size=500).replace({"imperfection.0.amplitude": 0.5}))
    assert welded.ultimate.load_factor < 0.97 * plain.ultimate.load_factor


def test_imperfections_add_up_and_a_mode_is_its_sine():
    analysis = {"type": "GNIA", "mesh_size": 334, "until": 3.0}
    mode = solved(imperfection={"shape": "mode", "amplitude": "b/250"}, analysis=analysis)
    parts = solved(
        imperfection=[{"shape": "sine", "amplitude": 5}, {"shape": "sine", "amplitude": -1}], analysis=analysis
    )
    assert mode.w_max == pytest.approx(parts.w_max, rel=1e-3)
    assert mode.fields.imperfection.max() == pytest.approx(4, rel=1e-3)


def test_a_small_imperfection_grows_as_southwell_says():
    result = solved(imperfection={"shape": "sine", "amplitude": 0.01}, analysis={"type": "GNIA", "until": 2.0})
    expected = 0.01 * factors(result) / (4 - factors(result))
    assert [point.w_max for point in result.path] == pytest.approx(expected, rel=1e-3)


def test_both_signs_reports_the_worse():
    case = collapse(mesh_size=500).replace({"stiffeners": [{"y": 500, "section": FLAT | {"h": 60}}]})
    loads = [
        stiffplate.solve(case.replace({"imperfection.0.amplitude": size})).ultimate.load_factor for size in (5, -5)
    ]
    result = stiffplate.solve(case.replace({"analysis.both_signs": True}))
    assert abs(loads[0] / loads[1] - 1) > 0.01
    assert (result.ultimate.load_factor, result.imperfection_sign) == (min(loads), 1 if loads[0] < loads[1] else -1)


def test_a_load_that_cannot_buckle_has_no_mode_to_offer():
    with pytest.raises(stiffplate.CaseError, match=r"imperfection\.shape.*sine"):
        solved(load={"pressure": 0.01}, imperfection={"amplitude": 1}, analysis={"type": "GNIA"})


def test_steep_slopes_of_the_beam_model_are_warned_of():
    result = solved(t=2, load={"pressure": 2e-5 * E}, analysis={"type": "GNA", "mesh_size": 500, "model": "beam"})
    assert any("von Karman" in warning for warning in result.warnings)


def test_an_interrupt_keeps_the_path_and_claims_nothing():
    def stop(progress):
        if progress.points == 6:
            raise KeyboardInterrupt

    result = stiffplate.solve(collapse(), progress=stop)
    assert (result.status, result.ultimate, len(result.path)) == ("interrupted", None, 6)


def test_non_convergence_keeps_the_path_and_claims_nothing(monkeypatch):
    correct = Newton.correct
    monkeypatch.setattr(
        Newton, "correct", lambda self, start, *rest: None if start[-1] > 0.4 else correct(self, start, *rest)
    )
    monkeypatch.setattr("stiffplate.nonlinear.branching.descend", lambda *_: None)
    result = stiffplate.solve(collapse())
    assert (result.status, result.ultimate) == ("not_converged", None)
    assert result.load_factor == pytest.approx(0.4, rel=0.02)
    assert "does not converge" in result.message
