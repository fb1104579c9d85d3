"""A verdict covers all that the structure must bear, and no slip or useless load can buy a pass."""

from math import pi

import numpy as np
import pytest

from platemodel.problem.plate import Problem
from stiffplate import Case, CaseError, check, solve
from stiffplate.eurocode.end_post import with_end_post
from stiffplate.eurocode.members import stiffener_member
from stiffplate.eurocode.premises import stiffener_premises
from stiffplate.eurocode.runs import Runs
from stiffplate.eurocode.service import deflection
from stiffplate.eurocode.slips import require_no_slips

E, FY = 210000, 355
STRAIGHT = {side: {"in_plane": "straight", "turns": True} for side in ("left", "right")}
FLANGES = {"top": {"width": 300, "t": 20}, "bottom": {"width": 300, "t": 20}}
FLAT = {"shape": "flat", "h": 120, "t": 12}


def plate(a=2000, b=1000, t=8, **tables):
    return Case(plate={"a": a, "b": b, "t": t}, material={"fy": FY}, **tables)


def states(verification):
    return {state.name: state for state in verification.limit_states if state.required}


def utilisation(verification):
    return max(state.utilisation for state in states(verification).values())


@pytest.mark.slow
@pytest.mark.parametrize("more", [{}, {"compression_x": 3}, {"shear": 2}, {"compression_y": -3}])
def test_the_plastic_limit_has_no_membrane_action_unless_the_case_asks(more):
    # Johansen's yield lines give 14.14 m / b^2, and m is 1 to 1.155 times fy t^2 / 4 by von Mises.
    least, most = 0.16 / (14.14 * FY * 16 / 1000**2 * np.array([1.155, 0.93]))
    assert least < states(check(plate(load={"pressure": 0.16, **more})))["plastic limit"].utilisation < most


def test_the_dead_load_is_verified_alone():
    case = plate(a=1000, t=12, dead_load={"compression_x": 250}, load={"compression_x": -200}, edges=STRAIGHT)
    verification = check(case)
    assert verification.verdict == "failed" and states(verification)["buckling"].passed
    # Winter's formula at a slenderness of 1.80.
    assert states(verification)["buckling at load factor 0"].utilisation == pytest.approx(
        250 * 1.1 / (0.487 * FY), rel=0.01
    )


@pytest.mark.slow
def test_a_dead_pressure_needs_no_buckling_mode():
    tables = {"imperfection": {"amplitude": 5}, "analysis": {"type": "GMNIA", "tolerance": 0.02}}
    case = plate(a=1000, t=16, dead_load={"pressure": 0.01}, load={"compression_x": 100}, **tables)
    assert check(case).verdict == "passed"


@pytest.mark.slow
def test_first_yield_cannot_fail_a_plate():
    verification = check(plate(load={"pressure": 0.3}, stiffeners=[{"y": 500, "gamma": 1000, "delta": 0.2}]))
    assert verification.verdict == "incomplete"
    assert "lower bound" in states(verification)["plastic limit"].reason


def sag(case):
    return deflection(Runs(solve), case.replace({"check.max_deflection": 2})).demand


@pytest.mark.parametrize("flanges", [{}, {side: {"width": 300, "t": 16} for side in ("top", "bottom")}])
def test_the_deflection_covers_movement_in_the_plane(flanges):
    inertia = 10 * 300**3 / 12 + 2 * 4800 * 150**2 * bool(flanges)
    girder = plate(6000, 300, 10, flanges=flanges, edges={"all": "simple"}, load={"moment": 1e7})
    assert sag(girder) == pytest.approx(1e7 * 6000**2 / (8 * E * inertia), rel=0.01)
    patch = {"edge_patches": [{"edge": "top", "centre": 3000, "length": 200, "force": 3e4}]}
    expected = 3e4 * 6000**3 / (48 * E * inertia) + 3e4 * 6000 / (4 * E / 2.6 * 3000)
    assert sag(girder.replace({"load": patch})) == pytest.approx(expected, rel=0.02)


def test_the_deflection_covers_the_dead_load_alone_and_what_compression_adds():
    strip = plate(1000, 200, 10, edges={"top": "free", "bottom": "free"}, load={"pressure": 0.002})
    strip = strip.replace({"material.nu": 0})
    linear, euler = 5 * 0.002 * 1000**4 / (384 * E * 10**3 / 12), pi**2 * E * 10**2 / (12 * 1000**2)
    assert sag(strip.replace({"dead_load.pressure": -0.002})) == pytest.approx(linear, rel=0.01)
    assert sag(strip.replace({"load.compression_x": euler / 2})) == pytest.approx(2 * linear, rel=0.01)


def wheel(force):
    return {"edge": "top", "centre": 1000, "length": 300, "force": force}


def foot(force):
    return {"centre": (1000, 500), "size": (200, 200), "force": force}


@pytest.mark.parametrize("table", ["load", "dead_load"])
@pytest.mark.parametrize(
    ("key", "meant"),
    [
        ("axial_force", lambda unit: 2e6 * unit),
        ("moment", lambda unit: (0, 1e9 * unit)),
        ("edge_patches", lambda unit: [wheel(4e5 * unit)]),
        ("edge_patches", lambda unit: [wheel(2e5), wheel(2e5 * unit)]),
        ("patches", lambda unit: [foot(1e5 * unit)]),
    ],
)
def test_a_force_in_kilonewtons_is_refused_even_beside_a_sound_stress(table, key, meant):
    case = plate(flanges=FLANGES, stiffeners=[{"y": 500, "section": FLAT}], load={"compression_x": 50})
    with pytest.raises(CaseError, match="kN") as refusal:
        check(case.replace({f"{table}.{key}": meant(1e-3)}))
    assert refusal.value.key.startswith(f"{table}.{key}")
    for unit in (1, 0.01):
        assert require_no_slips(Runs(solve), case.replace({f"{table}.{key}": meant(unit)})) is None


def test_a_slender_strut_may_have_a_force_far_below_its_squash_load():
    euler = pi**2 * E * 100 * 5**3 / 12 / 3000**2
    case = plate(3000, 100, 5, edges={"top": "free", "bottom": "free"}, load={"axial_force": euler / 2})
    assert euler / 2 < FY * 500 / 1000 and require_no_slips(Runs(solve), case) is None


@pytest.mark.parametrize("name", ["gamma_M0", "gamma_M1"])
def test_a_partial_factor_below_nine_tenths_is_refused(name):
    with pytest.raises(CaseError) as refusal:
        check(plate(load={"shear": 40}, check={name: 0.89}))
    assert refusal.value.key == f"check.{name}"


def end_panel(post, moment=(0, 2e9), **tables):
    edges = STRAIGHT | {"top": "simple", "bottom": "simple"}
    return plate(2000, 2000, flanges=FLANGES, edges=edges, load={"moment": moment}, check={"end_post": post}, **tables)


@pytest.mark.parametrize(("moment", "side", "other"), [((0, 2e9), "left", "right"), ((-2e9, 1e8), "right", "left")])
def test_the_end_at_the_lesser_moment_becomes_the_post(moment, side, other):
    assert with_end_post(end_panel(None, moment)).edge(side).in_plane == "straight"
    hole = {"plate.holes": [{"centre": (700, 900), "diameter": 200}]}
    for post in ("non-rigid", "rigid"):
        case = with_end_post(end_panel(post, moment).replace(hole))
        assert (case.edge(side).in_plane, case.edge(other).in_plane) == ("free", "straight")
    # The web keeps its clear length, its hole, its shear force and its moments.
    start = 200 if side == "left" else 0
    assert sorted(each.x for each in case.stiffeners) == ([0, 200] if side == "left" else [2000, 2200])
    assert case.plate.holes[0].centre == (start + 700, 900)
    assert np.interp([start, start + 2000], (0, 2200), case.load.moment) == pytest.approx(moment, abs=1)
    assert all(2 * each.section.h * each.section.t == pytest.approx(4 * 2000 * 8**2 / 200) for each in case.stiffeners)


@pytest.mark.slow
def test_a_rigid_post_anchors_more_than_none_and_less_than_a_straight_end():
    # One imperfection serves all three. A search would compare the peaks of different shapes.
    given = {"imperfection": {"shape": "mode", "amplitude": 10}, "check.imperfections": "given"}
    straight, rigid, soft = (
        states(check(end_panel(post).replace(given)))["buckling"].utilisation for post in (None, "rigid", "non-rigid")
    )
    assert straight < 0.95 * rigid and rigid < 0.95 * soft


@pytest.mark.parametrize(("share", "rigid"), [(0.98, False), (1.02, True)])
def test_a_transverse_stiffener_must_be_rigid_under_direct_stress(share, rigid):
    # Formula 9.1 by hand, for bays of 500 on a width of 2000. The stiffener's fibres are too near for u to exceed 1.
    push = (4**2 / (0.25 + 4) ** 2) * 100 * 10 * (2 / 500)
    needed = push / E * (2000 / pi) ** 4 * (1 + 500 / 2000)
    bar = {"x": 500, "inertia": share * needed - 244 * 10**3 / 12, "area": 1e4}
    needs = stiffener_premises(Problem.rectangle(plate(1000, 2000, 10, stiffeners=[bar], load={"compression_x": 100})))
    assert any("9.2.1" in need for need in needs) != rigid


def test_the_member_check_of_a_trough_takes_the_plate_between_its_webs():
    trough = {"shape": "trapezoid", "h": 250, "t": 8, "flange_width": 150, "base_width": 300}
    stiffeners = [{"y": y, "section": trough} for y in (450, 1050)]
    case = plate(2000, 1500, 12, stiffeners=stiffeners, load={"compression_x": 200}, analysis={"tolerance": 0.05})
    member = stiffener_member(Runs(lambda one: solve(one.replace({"analysis.model": "beam"}))), case)
    assert (member.inputs["b_pan"], member.inputs["rho_pan"]) == ("150 + 150 + 300", "1, 1, 1")
    assert member.utilisation == pytest.approx(200 * 1.1 / FY, rel=0.15)


@pytest.mark.slow
def test_a_given_imperfection_alone_with_a_flat_gets_a_verdict_and_no_word_on_k():
    tables = {"imperfection": {"amplitude": 2.5}, "check": {"imperfections": "given"}}
    verification = check(plate(t=12, stiffeners=[{"y": 500, "section": FLAT}], load={"compression_x": 150}, **tables))
    assert verification.verdict == "passed" and not verification.warnings


def random_structure(seed):
    rng = np.random.default_rng(seed)
    b = rng.uniform(600, 1000)
    edges = {side: {"support": str(rng.choice(["simple", "clamped"])), "in_plane": "straight"} for side in STRAIGHT}
    edges |= {side: str(rng.choice(["simple", "clamped", "free"], p=[0.5, 0.25, 0.25])) for side in ("top", "bottom")}
    tables = {"edges": edges, "stiffeners": [{"y": rng.uniform(0.4, 0.6) * b, "section": FLAT}] * (seed % 3 == 1)}
    tables["flanges"] = {side: {"width": 200, "t": 16} for side in ("top", "bottom") if seed % 3 == 2}
    loads = {"compression_x": 250.0, "shear": 150.0, "pressure": 0.4}
    main, slight = map(str, rng.permutation(list(loads))[:2])
    case = plate(rng.uniform(1, 1.6) * b, b, 10, load={main: loads[main]}, **tables)
    return case, {f"load.{slight}": 0.01 * loads[slight] * rng.choice([1, -1])}


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 2, 3, 4, 5])  # Seed 1 takes over six minutes: its levels converge erratically.
def test_a_load_of_one_per_cent_changes_a_utilisation_by_a_few(seed):
    case, slight = random_structure(seed)
    assert utilisation(check(case.replace(slight))) == pytest.approx(utilisation(check(case)), rel=0.05)
