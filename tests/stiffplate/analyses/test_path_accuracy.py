"""The errors of the steps and of the layers, against the same mesh solved again with finer ones."""

import numpy as np
import pytest

import stiffplate
from fem.materials import section_law
from platemodel.problem.scales import scales_of, settings_of
from platemodel.system import Partition
from stiffplate.analyses.model import Model
from stiffplate.analyses.nonlinear import nonlinear_analysis
from stiffplate.driver.choice import with_model
from stiffplate.driver.discretise import discretise
from stiffplate.driver.imperfection import initial_deflection
from stiffplate.linalg.serial import SerialBackend


def plate(t, load, **tables):
    return stiffplate.Case(
        plate={"a": 700, "b": 1000, "t": t},
        material={"fy": 355},
        edges={"all": {"support": "simple", "in_plane": "straight"}},
        load=load,
        imperfection={"shape": "sine", "amplitude": 3},
        analysis={"type": "GMNIA"},
        **tables,
    )


def first_level(case):
    problem, discretisation = discretise(with_model(case, "beam"), Partition())
    model = Model(discretisation.system(1), settings_of(problem), scales_of(problem), SerialBackend(compiled=True))
    return nonlinear_analysis(model, initial_deflection(problem, None)[0], 0, None, None, None)


@pytest.mark.parametrize("load", [{"pressure": 1.0}, {"compression_x": 355}, {"shear": 200}])
def test_the_error_of_the_steps_is_measured_within_a_factor_of_two(load):
    case = plate(7, load)
    usual, short = first_level(case), first_level(case.replace({"analysis.step_scale": 0.125}))
    error = abs(usual.quantities[0] / short.quantities[0] - 1)
    assert error / 2 < usual.accuracy.steps < max(2 * error, 1e-3)


def test_the_error_of_the_layers_is_measured_within_a_factor_of_two(monkeypatch):
    case = plate(40, {"pressure": 10.0}).replace({"analysis.strain_limit": 0.02})
    usual = first_level(case)
    monkeypatch.setattr(section_law, "layer_cells", lambda problem: 5)
    error = abs(usual.quantities[0] / first_level(case).quantities[0] - 1)
    assert error / 2 < usual.accuracy.layers < 2 * error


@pytest.mark.slow
def test_a_strain_limit_in_a_corner_meets_its_tolerance():
    result = stiffplate.solve(plate(14, {"pressure": 2.0}).replace({"analysis.tolerance": 0.01}))
    assert (result.status, result.ultimate.limit.key) == ("completed", "strain_limit")
    x, y, _ = result.ultimate.limit.place
    assert min(x, 700 - x) < 60 and min(y, 1000 - y) < 60


def test_the_estimate_covers_a_permanent_set():
    """If it keeps its volume, a plate in cylindrical bending is a beam with 4 E / 3 and 2 fy / sqrt(3).

    Past first yield, the curvature of that is the one at yield over sqrt(3 - 2 M / M_y).
    """
    span, t, fy, young, ratio = 1000, 20, 2 * 355 / 3**0.5, 4 * 210000 / 3, 1.3
    pressure = ratio * 8 * fy * t**2 / 6 / span**2
    case = stiffplate.Case(
        plate={"a": span, "b": 100, "t": t},
        edges={"top": "symmetry", "bottom": "symmetry"},
        material={"fy": 355, "nu": 0.4999, "hardening": 0},
        load={"pressure": pressure},
        analysis={"type": "MNA", "history": [1, 0]},
    )
    x = np.linspace(0, span / 2, 100_001)
    moment = ratio * 4 * x * (span - x) / span**2
    plastic = np.where(moment > 1, (3 - 2 * moment) ** -0.5 - moment, 0) * 2 * fy / (young * t)
    result = stiffplate.solve(case)
    assert abs(result.w_max / np.mean(plastic * x) / (span / 2) - 1) < 2 * result.error_estimate < 0.01


def test_failure_before_the_target_is_said():
    case = plate(20, {"compression_x": 100}).replace(
        {"material.hardening": 2000, "imperfection": [], "analysis": {"type": "MNA", "until": 6}}
    )
    assert any("fails at load factor 4.5" in warning for warning in stiffplate.solve(case).warnings)


@pytest.mark.parametrize("fy", [235, 355])
def test_a_weaker_wall_that_yields_where_its_load_enters_is_named(fy):
    case = stiffplate.Case(
        plate={"a": 600, "b": 400, "t": 12},
        material={"fy": 355},
        stiffeners=[{"y": 200, "fy": fy, "side": "both", "section": {"shape": "flat", "h": 60, "t": 10}}],
        load={"compression_x": 100},
        analysis={"type": "MNA", "model": "shell", "mesh_size": 200},
    )
    assert any("end plate" in warning for warning in stiffplate.solve(case).warnings) == (fy < 355)
