"""The standard imperfections of a `[member]`, and its verdict."""

from math import pi, sqrt

import numpy as np
import pytest

import stiffplate
from stiffplate import Case, CaseError, check
from stiffplate.driver.choice import with_model
from stiffplate.driver.standard.shapes import FirstMesh, critical_bows, standard_shapes
from stiffplate.eurocode.judge import NotMade
from stiffplate.eurocode.panels import plain_rectangle
from stiffplate.eurocode.plastic import with_design_strength

E, FY = 210000, 355
BOX = [{"name": "box", "points": [[0, 0], [300, 0], [300, 300], [0, 300], [0, 0]], "t": 12}]
BOX_AREA, BOX_INERTIA = 4 * 300 * 12, 2 / 3 * 300**3 * 12
I_SECTION = [
    {"name": "web", "points": [[0, 0], [0, 500]], "t": 10},
    {"name": "top", "points": [[-150, 500], [150, 500]], "t": 16},
    {"name": "bottom", "points": [[-150, 0], [150, 0]], "t": 16},
]
LIPPED = [{"name": "c", "points": [[60, 15], [60, 0], [0, 0], [0, 150], [60, 150], [60, 135]], "t": 1.5}]


def member(walls, length, load, ends=None, **tables):
    return Case(member={"length": length, "walls": walls, **(ends or {})}, material={"fy": FY}, load=load, **tables)


def first_mesh(case, **imperfection):
    changes = {"analysis": {"type": "GMNIA", "mesh_size": case.member.length / 6}}
    return FirstMesh(
        with_model(case.replace(changes | {"imperfection": {"shape": "standard", **imperfection}}), "shell")
    )


def sizes(case, **imperfection):
    return {each.name: each.amplitude for each in standard_shapes(first_mesh(case, **imperfection))}


def test_a_columns_critical_loads_are_eulers_although_its_walls_buckle_first():
    found = critical_bows(first_mesh(member(I_SECTION, 12000, {"axial_force": 1e6})))
    inertias = {"minor-axis bow": 2 * 16 * 300**3 / 12, "major-axis bow": 2 * 4800 * 250**2 + 10 * 500**3 / 12}
    for name, inertia in inertias.items():
        # Shear strain takes up to 3% off.
        assert found[name] * 1e6 == pytest.approx(pi**2 * E * inertia / 12000**2, rel=0.04)


@pytest.mark.parametrize(
    ("ends", "supports", "span"),
    [({}, [], 8000), ({}, [{"x": 4000, "hold": ["y", "z"]}], 4000), ({"left": "clamped", "right": "free"}, [], 16000)],
)
def test_a_bow_has_the_span_between_the_supports(ends, supports, span):
    found = sizes(member(BOX, 8000, {"axial_force": 1e6}, ends, supports=supports))
    assert found["minor-axis bow"] == pytest.approx(span / 250, rel=0.02)


def test_the_geometric_bow_is_a_thousandth_of_the_span():
    welded = member(BOX, 8000, {"axial_force": 1e6}, residual_stress={"kind": "weld"})
    assert sizes(welded, sizes="geometric")["minor-axis bow"] == pytest.approx(8, rel=0.02)


def test_a_lipped_channel_bows_over_its_length_and_distorts_in_shorter_waves():
    found = sizes(member(LIPPED, 1000, {"moment_y": 1e7}))
    assert found["lateral-torsional bow"] == pytest.approx(1000 / 150, rel=0.02)
    assert found["distortion"] == pytest.approx(60 / 50, rel=0.02)


def test_the_design_strength_reaches_each_wall():
    walls = [BOX[0] | {"fy": 440}]
    case = member(walls, 3000, {"axial_force": 1e6}, check={"gamma_M0": 1.1})
    assert with_design_strength(case).member.walls[0].fy == pytest.approx(400)


@pytest.mark.parametrize(
    ("load", "settings", "key"),
    [
        ({"moment_y": 300}, {}, "load.moment_y"),
        ({"line_loads": [{"at": [0, 0], "force": [0, -100]}]}, {}, "load.line_loads.0.force"),
        ({"axial_force": 1e6}, {"end_post": "rigid"}, "check.end_post"),
    ],
)
def test_what_has_no_meaning_is_refused(load, settings, key):
    with pytest.raises(CaseError) as refusal:
        check(member(BOX, 3000, load, check=settings))
    assert refusal.value.key == key


def test_no_formula_for_a_single_panel_judges_a_plate_over_supports():
    case = Case(plate={"a": 1500, "b": 1000, "t": 10}, supports=[{"x": 500}], load={"compression_x": 100})
    with pytest.raises(NotMade, match="over supports"):
        plain_rectangle(case)


@pytest.mark.slow
def test_a_column_is_verified_by_gmnia_with_its_curve_beside_it():
    length, force = 9000, 3.9e6
    slenderness = sqrt(BOX_AREA * FY * length**2 / (pi**2 * E * BOX_INERTIA))
    phi = (1 + 0.34 * (slenderness - 0.2) + slenderness**2) / 2
    by_hand = 1.1 * force * (phi + sqrt(phi**2 - slenderness**2)) / (BOX_AREA * FY)
    verification = check(member(BOX, length, {"axial_force": force}, check={"cycle": [0, 1], "max_deflection": 20}))
    states = {state.name: state for state in verification.limit_states}
    (curve,) = (each for each in verification.checks if each.clause == "EN 1993-1-1 6.3.1")
    assert (curve.utilisation, curve.governs) == (pytest.approx(by_hand, rel=0.02), False)
    assert 0.95 * by_hand < states["buckling"].utilisation < 1.25 * by_hand
    assert states["plastic limit"].utilisation == pytest.approx(force / (BOX_AREA * FY), rel=0.01)
    assert states["deflection"].passed
    assert (states["cyclic plasticity"].passed, verification.verdict) == (None, "failed")


TUBE = [{"name": "box", "points": [[0, 0], [120, 0], [120, 60], [0, 60], [0, 0]], "t": 6}]


def test_a_strut_that_first_only_sways_is_bowed_too():
    supports = [{"x": 2000, "hold": ["y"]}, {"x": 2000, "hold": ["z"], "spring": 335}]
    case = member(TUBE, 2000, {"axial_force": 520e3}, {"right": "free", "diaphragms": [2000]}, supports=supports)
    bows = [each for each in standard_shapes(first_mesh(case)) if each.name.startswith("minor-axis") and each.lowest]
    inertia = 2 * 120 * 6 * 30**2 + 2 * 6 * 60**3 / 12
    expected = [335 * 2000, pi**2 * E * inertia / 2000**2]
    assert [each.buckling_factor * 520e3 for each in bows[:2]] == pytest.approx(expected, rel=0.02)
    assert bows[1].amplitude == pytest.approx(2000 / 250, rel=0.02)


def test_a_plain_column_has_one_bow_about_each_axis():
    assert [name for name in sizes(member(TUBE, 4000, {"axial_force": 1e5})) if "axis" in name] == [
        "minor-axis bow",
        "major-axis bow",
    ]


@pytest.mark.parametrize("tension", [5, 200])
def test_a_token_residual_stress_does_not_earn_the_geometric_sizes(tension):
    welds = {"kind": "weld", "sigma0": tension}
    with pytest.raises(CaseError, match="a weld's tension above"):
        first_mesh(member(BOX, 8000, {"axial_force": 1e6}, residual_stress=welds), sizes="geometric")


def test_a_flat_wall_and_its_stiffeners_bow_as_the_member_that_they_make():
    flat = {"shape": "flat", "h": 96, "t": 14}
    flanges = [{"wall": "web", "y": y, "side": "both", "section": flat} for y in (0, 200)]
    web = [{"name": "web", "points": [[0, 0], [200, 0]], "t": 8}]
    column, beam = (member(web, 4000, load, stiffeners=flanges) for load in ({"axial_force": 1e6}, {"moment_z": 1e8}))
    assert sizes(column)["minor-axis bow"] == pytest.approx(4000 / 200, rel=0.02)
    assert sizes(beam)["lateral-torsional bow"] == pytest.approx(4000 / 150, rel=0.02)


@pytest.mark.slow
def test_the_curve_limits_a_column_with_geometric_sizes_unless_its_analysis_is_calibrated():
    """At a slenderness of 1, curve c leaves 0.54 of the squash load of 2,556 kN, and the GMNIA a tenth more."""
    case = member(stiffplate.i_walls(200, 200, 8, 14), 3890, {"axial_force": 1.33e6}, residual_stress={"kind": "weld"})
    analysis = {"type": "GMNIA", "tolerance": 0.02}
    case = case.replace({"analysis": analysis, "imperfection": {"shape": "standard", "sizes": "geometric"}})
    (state,) = (each for each in stiffplate.check(case).limit_states if each.name == "buckling")
    assert state.clause == "EN 1993-1-1 6.3.1" and state.utilisation == pytest.approx(
        1.1 * 1330 / 0.54 / 2556, rel=0.02
    )
    assert stiffplate.check(case.replace({"check.calibration": 1.0})).passed


@pytest.mark.slow
@pytest.mark.parametrize("dead", [0.0, 0.5])
def test_a_very_slender_beam_has_no_resistance_above_its_critical_moment(dead):
    """Rolled over, it would carry the plastic moment of its weak axis, which is half as much again."""
    euler = np.pi**2 * 210000 * (2 * 10 * 80**3 + 160 * 6**3) / 12 / 12000**2
    critical = np.sqrt(euler * (210000 / 2.6 * (2 * 80 * 10**3 + 160 * 6**3) / 3 + euler * 80**2))
    case = member(
        stiffplate.i_walls(80, 160, 6, 10), 12000, {"moment_y": critical}, dead_load={"moment_y": dead * critical}
    )
    analysis = {"type": "GMNIA", "mesh_size": 1000}
    ultimate = stiffplate.solve(case.replace({"analysis": analysis, "imperfection": {"shape": "standard"}})).ultimate
    assert ultimate.criterion == "bifurcation" and ultimate.load_factor == pytest.approx(1 - dead, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["member", "plate"])
def test_a_given_imperfection_passes_no_beam_above_its_critical_moment(kind):
    euler = np.pi**2 * 210000 * (2 * 10 * 80**3 + 160 * 6**3) / 12 / 12000**2
    moment = 1.1 * np.sqrt(euler * (210000 / 2.6 * (2 * 80 * 10**3 + 160 * 6**3) / 3 + euler * 80**2))
    flanges = {side: {"width": 80, "t": 10} for side in ("top", "bottom")}
    case = Case(plate={"a": 12000, "b": 160, "t": 6}, flanges=flanges, material={"fy": FY}, load={"moment": moment})
    if kind == "member":
        case = member(stiffplate.i_walls(80, 160, 6, 10), 12000, {"moment_y": moment})
    given = {"imperfection": {"shape": "mode", "amplitude": 12}, "check.imperfections": "given"}
    verification = check(case.replace(given | {"analysis": {"type": "GMNIA", "mesh_size": 1000}}))
    buckling = next(each for each in verification.limit_states if each.name == "buckling")
    assert buckling.passed is False and buckling.utilisation == pytest.approx(1.1 * case.check.gamma_M1, rel=0.02)
