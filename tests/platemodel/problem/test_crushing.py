"""A free corner that the load on its own sides yields."""

import numpy as np
import pytest

import stiffplate
from platemodel.problem.crushing import crushing
from platemodel.problem.plate import Problem
from tests.support.shells import FLANGES

FY = 355


def panel(t=16, **tables):
    tables = {"material": {"fy": FY}, "load": {"compression_x": (FY, -FY)}, "edges": {"all": "simple"}} | tables
    imperfection = {"shape": "sine", "amplitude": 1}
    return stiffplate.Case(
        plate={"a": 700, "b": 1000, "t": t}, imperfection=imperfection, analysis={"type": "GMNIA"}, **tables
    )


def test_the_factor_brings_both_loads_to_von_mises_criterion():
    case = panel(load={"compression_x": (200, 50), "shear": 60}, dead_load={"compression_x": 40})
    factor = crushing(Problem.rectangle(case)).at_yield
    assert np.hypot(200 * factor + 40, 3**0.5 * 60 * factor) == pytest.approx(FY)


@pytest.mark.parametrize(
    "tables",
    [
        {"edges": {"all": {"support": "simple", "in_plane": "straight"}}},
        {"material": {"fy": FY, "hardening": 2100}},
        {"load": {"compression_x": 100, "compression_y": 100}},
        {"flanges": FLANGES},
    ],
)
def test_no_corner_is_crushed_where_something_can_relieve_it(tables):
    assert crushing(Problem.rectangle(panel(**tables))) is None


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
