"""A long plate is also a column in its own plane. Shells show that, and beams say that they do not."""

from math import pi

import numpy as np
import pytest

from stiffplate import Case, check, solve
from stiffplate.driver.standard.combinations import surface_of
from stiffplate.driver.standard.shapes import FirstMesh, standard_shapes

E, LENGTH = 210000, 6000
FLANGE = {"width": 120, "t": 12}
AREA, INERTIA = 2 * 1440 + 150 * 8, 2 * 1440 * 75**2 + 8 * 150**3 / 12
EULER = pi**2 * E * INERTIA / (AREA * LENGTH**2)
FREE_SIDES = {"bottom": "free", "top": "free"}


def i_column(stress, analysis, edges=None, **tables):
    """Held sideways, so that it can only buckle about its strong axis."""
    return Case(
        plate={"a": LENGTH, "b": 150, "t": 8},
        flanges={"top": FLANGE, "bottom": FLANGE},
        material={"fy": 355},
        load={"compression_x": stress},
        edges={"all": "simple"} | (edges or {}),
        analysis=analysis,
        **tables,
    )


def test_a_mode_in_the_plane_is_amplified_as_a_beams_bow():
    analysis, probes = {"type": "GNIA", "mesh_size": 1500}, {"top": (3000, 150), "bottom": (3000, 0)}
    result = solve(i_column(EULER / 2, analysis, imperfection={"amplitude": 15}, probes=probes))
    bending = abs(result.probes["top"].membrane[0] - result.probes["bottom"].membrane[0]) / 2
    # At half of Euler's load the bow doubles. Shear strain adds a little.
    assert bending == pytest.approx(EULER / 2 * AREA * 2 * 15 * 75 / INERTIA, rel=0.02)


@pytest.mark.parametrize(
    ("edges", "name", "divisor"), [({}, "major-axis bow", 250), (FREE_SIDES, "minor-axis bow", 200)]
)
def test_the_standard_imperfections_bow_a_girder_as_a_column(edges, name, divisor):
    analysis = {"type": "GMNIA", "model": "shell", "mesh_size": 1500}
    mesh = FirstMesh(i_column(100, analysis, imperfection={"shape": "standard"}, edges=edges))
    first = standard_shapes(mesh)[0]
    shape, middle = surface_of(mesh, first.vector, 0), np.array([[LENGTH / 2, 75]])
    assert first.name == name
    assert np.hypot(shape.in_plane(middle)[0, 1], shape(middle).w[0]) == pytest.approx(LENGTH / divisor, rel=0.01)


@pytest.mark.slow
def test_an_i_column_fails_near_its_column_curve():
    slenderness = (355 / EULER) ** 0.5
    phi = (1 + 0.34 * (slenderness - 0.2) + slenderness**2) / 2
    curve_b = 355 / (phi + (phi**2 - slenderness**2) ** 0.5)
    result = solve(i_column(curve_b, {"type": "GMNIA", "tolerance": 0.02}, imperfection={"shape": "standard"}))
    assert result.ultimate.load_factor == pytest.approx(1, abs=0.06)


def test_a_long_strip_buckles_in_its_plane_as_a_shell_and_warns_of_it_as_a_beam():
    strip = Case(plate={"a": LENGTH, "b": 200, "t": 8}, load={"compression_x": 300}, analysis={"mesh_size": 500})
    euler = pi**2 * E * 200**2 / 12 / LENGTH**2 / 300
    shell = solve(strip.replace({"analysis.model": "shell"}))
    assert (shell.load_factors[0], shell.modes[0].half_waves) == (pytest.approx(euler, rel=0.005), (1, 1))
    assert f"in its own plane at a load factor of about {euler:.3g}" in " ".join(solve(strip).warnings)
    assert not solve(strip.replace({"edges.all.in_plane": "straight"})).warnings


def column(b, y, section, edges, **analysis):
    return Case(
        plate={"a": 2000, "b": b, "t": 14},
        material={"fy": 355},
        edges=edges,
        stiffeners=[{"y": y, "section": section}],
        load={"compression_x": 20},
        analysis={"tolerance": 0.02} | analysis,
    )


@pytest.mark.slow
def test_beams_verify_no_column_that_is_weaker_in_its_plane():
    case = column(120, 60, {"shape": "tube", "h": 100, "t": 6}, FREE_SIDES, mesh_size=500)
    verification = check(case)
    assert verification.verdict == "incomplete"
    assert "in its own plane" in verification.limit_states[1].reason


@pytest.mark.slow
def test_half_of_a_tee_does_not_hide_that_the_whole_sways():
    case = column(80, 80, {"shape": "flat", "h": 200, "t": 16}, {"bottom": "free", "top": "symmetry"})
    assert "first mode is not symmetric" in " ".join(solve(case).warnings)
    assert check(case).verdict == "incomplete"
