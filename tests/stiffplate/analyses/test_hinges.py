"""Plastic hinges along clamps and the borders of strakes, against the collapse loads of rigid-plastic theory."""

import numpy as np
import pytest
from shape_tools import MESHES, grid, saved

import stiffplate

MOMENT = 355 * 10**2 / 4
# A clamped strip of 1000 in plane strain.
STRIP = 16 * MOMENT * 2 / np.sqrt(3) / 1000**2
ONE_WAY = {"left": "clamped", "right": "clamped", "bottom": "symmetry", "top": "symmetry"}


def collapse(plate, edges, pressure, **analysis):
    """Without hardening, and deflected until the load is level."""
    analysis = {"type": "MNA", "deflection_limit": 100, "strain_limit": 0.45, "tolerance": 0.01} | analysis
    material, load = {"fy": 355, "hardening": 0}, {"pressure": pressure}
    return stiffplate.solve(stiffplate.Case(plate=plate, edges=edges, material=material, load=load, analysis=analysis))


def assert_collapses_at_one(result):
    assert result.status == "completed"
    assert result.ultimate.load_factor == pytest.approx(1, abs=2 * result.error_estimate)
    assert result.ultimate.load_factor == pytest.approx(1, abs=result.case.analysis.tolerance)


@pytest.mark.parametrize(("method", "tolerance"), [("argyris", 0.01), ("dkt", 0.015)])
@pytest.mark.slow
def test_a_thin_strake_between_thick_ones_is_a_clamped_strip(method, tolerance):
    plate = {"a": 1200, "b": 300, "t": 20, "strakes": [{"x": (100, 1100), "t": 10}]}
    assert_collapses_at_one(collapse(plate, ONE_WAY, STRIP, method=method, tolerance=tolerance))


@pytest.mark.slow
def test_a_clamped_strip_from_a_mesh_file(tmp_path):
    plate = {"mesh": str(saved(tmp_path / "strip.vtu", *grid(4, 1, b=300))), "t": 10}
    assert_collapses_at_one(collapse(plate, ONE_WAY, STRIP, tolerance=0.003, deflection_limit=150))


@pytest.mark.parametrize("in_plane", ["free", "held"])
@pytest.mark.slow
def test_a_clamped_disc_is_right_or_says_how_far_off_it_may_be(in_plane):
    """Hopkins and Wang (1955) give 12.5 for von Mises. A polygon would fix a held rim, so that one gets no rows."""
    edges = {"rim": {"support": "clamped", "in_plane": in_plane}}
    result = collapse({"mesh": str(MESHES / "disc.msh"), "t": 10}, edges, 12.5 * MOMENT / 500**2, tolerance=0.02)
    assert result.status == ("completed" if in_plane == "free" else "tolerance_not_met")
    assert result.ultimate.load_factor == pytest.approx(1, abs=min(result.error_estimate, 0.02))


@pytest.mark.slow
def test_a_deflection_beyond_first_yield_is_the_shell_models_with_probes_too():
    """A facet of the shell model can kink at its sides. Probes make the refinement even."""
    plate, analysis = {"a": 1000, "b": 400, "t": 10}, {"type": "MNA", "until": 0.9, "tolerance": 0.006}
    tables = {"edges": ONE_WAY, "material": {"fy": 355}, "load": {"pressure": STRIP}, "probes": {"middle": (500, 200)}}
    beam, shell = (
        stiffplate.solve(stiffplate.Case(plate=plate, analysis=analysis | {"model": model}, **tables))
        for model in ("beam", "shell")
    )
    assert beam.w_max == pytest.approx(shell.w_max, rel=0.01)


@pytest.mark.slow
def test_a_dead_load_does_not_hide_a_hinges_error():
    """The load factor is a quarter of the strength, so it has four times the error."""
    case = stiffplate.Case(
        plate={"a": 1200, "b": 300, "t": 20, "strakes": [{"x": (100, 1100), "t": 10}]},
        edges=ONE_WAY,
        material={"fy": 355, "hardening": 0},
        load={"pressure": STRIP / 4},
        dead_load={"pressure": 3 * STRIP / 4},
        analysis={"type": "MNA", "deflection_limit": 100, "strain_limit": 0.45, "tolerance": 0.03},
    )
    assert_collapses_at_one(stiffplate.solve(case))


@pytest.mark.slow
def test_a_permanent_set_is_the_shell_models():
    """The hinge yields back as the load comes off."""
    plate, edges = {"a": 1000, "b": 200, "t": 10}, ONE_WAY | {"right": "simple"}
    analysis = {"type": "MNA", "history": (1.12, 0), "tolerance": 0.01}
    tables = {"plate": plate, "edges": edges, "material": {"fy": 355}, "load": {"pressure": 0.1}}
    beam, shell = (
        stiffplate.solve(stiffplate.Case(analysis=analysis | {"model": model}, **tables)) for model in ("beam", "shell")
    )
    assert beam.w_max == pytest.approx(shell.w_max, rel=0.01)
