"""A free corner that the load on its own sides yields."""

import numpy as np
import pytest

import stiffplate
from platemodel.problem.crushing import crushing
from platemodel.problem.plate import Problem
from tests.support.shells import FLANGES, FLAT

FY = 355


def panel(t=16, **tables):
    tables = {"material": {"fy": FY}, "load": {"compression_x": (FY, -FY)}, "edges": {"all": "simple"}} | tables
    imperfection = {"shape": "sine", "amplitude": 1}
    return stiffplate.Case(
        plate={"a": 700, "b": 1000, "t": t}, imperfection=imperfection, analysis={"type": "GMNIA"}, **tables
    )


def test_the_factor_brings_both_loads_to_von_mises_criterion():
    case = panel(load={"compression_x": (200, 50), "shear": 60}, dead_load={"compression_x": 40})
    factor = crushing(Problem.rectangle(case)).at_failure[1]
    assert np.hypot(200 * factor + 40, 3**0.5 * 60 * factor) == pytest.approx(FY)


@pytest.mark.parametrize(
    "tables",
    [
        {"edges": {"all": {"support": "simple", "in_plane": "straight"}}},
        {"stiffeners": [{"y": y, "section": FLAT} for y in (0, 1000)]},
        {"flanges": FLANGES},
    ],
)
def test_no_corner_is_crushed_where_something_can_relieve_it(tables):
    assert crushing(Problem.rectangle(panel(**tables))) is None


@pytest.mark.slow
def test_a_graded_mesh_by_itself_comes_to_the_same_load(monkeypatch):
    case = panel(material={"fy": FY, "hardening": 0}, load={"compression_x": (FY, -FY), "shear": 80})
    exact = FY / np.hypot(FY, 3**0.5 * 80)
    assert stiffplate.solve(case.replace({"material.hardening": None})).ultimate.load_factor == pytest.approx(exact)
    monkeypatch.setattr("platemodel.problem.scales.crushing", lambda problem: None)
    assert stiffplate.solve(case).ultimate.load_factor == pytest.approx(exact, rel=3e-3)


def test_a_corner_governs_that_the_first_meshes_hide_behind_the_collapse_of_the_panel():
    """The facets' own path goes above the corner's load, and is not refined to it."""
    flats = [{"y": y, "section": {"shape": "flat", "h": 70, "t": 8}} for y in (333, 667)]
    case = panel(t=8, stiffeners=flats).replace({"plate.a": 970, "imperfection": {"shape": "mode", "amplitude": 0.5}})
    result = stiffplate.solve(case)
    assert result.status == "completed" and result.ultimate.load_factor == pytest.approx(1)
    assert max(point.load_factor for point in result.path) > 1.005 and "corner" in result.message


def strip(analysis=None, material=None, **tables):
    """Its corners yield at a load factor of 3."""
    tables = {"load": {"compression_x": (100, -100)}, "material": {"fy": 300} | (material or {})} | tables
    analysis = {"type": "MNA", "tolerance": 0.01, "model": "shell"} | (analysis or {})
    return stiffplate.solve(stiffplate.Case(plate={"a": 400, "b": 300, "t": 10}, analysis=analysis, **tables))


@pytest.mark.parametrize(("analysis", "load"), [({"until": 3.2}, 3), ({"history": [1, -3.2, 0]}, -3)])
def test_a_path_to_a_target_beyond_the_corner_collapses(analysis, load):
    result = strip(analysis)
    assert result.status == "collapsed" and result.ultimate.load_factor == pytest.approx(load)


def test_the_dead_load_alone_can_crush_a_corner():
    assert strip(dead_load={"compression_x": (325, -325)}, load={"pressure": 0.1}).status == "unstable_preload"


def test_with_hardening_the_corner_reaches_the_strain_limit():
    ultimate = strip(material={"hardening": 100}).ultimate
    assert ultimate.criterion == "deformation" and ultimate.load_factor == pytest.approx((300 + 0.05 * 100) / 100)


def test_stiffeners_without_area_relieve_no_corner():
    assert strip(stiffeners=[{"x": x, "gamma": 5} for x in (0, 400)]).ultimate.load_factor == pytest.approx(3)
