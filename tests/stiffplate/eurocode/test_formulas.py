"""The checks by formula of whole cases, against calculations that are written out here as on paper."""

from functools import partial
from math import cos, hypot, pi, radians, sin, sqrt

import numpy as np
import pytest

import stiffplate
from stiffplate import Case
from stiffplate.eurocode.formulas.checks import by_formula
from stiffplate.eurocode.records import BY_FORMULA, Check, LimitState

E, FY = 210000, 355
EPS = sqrt(235 / FY)
# The paper calculations use the standard's rounded constants, such as 28.4.
approx = partial(pytest.approx, rel=1.5e-3)


def girder(a=3000, hw=1500, tw=8, bf=400, tf=20, **tables):
    flanges = {side: {"width": bf, "t": tf} for side in ("top", "bottom")}
    return Case(**{"plate": {"a": a, "b": hw + tf, "t": tw}, "flanges": flanges, "material": {"fy": FY}} | tables)


def member(walls, length=3000, ends=None, **tables):
    walls = [{"name": name, "points": points, "t": t} for name, (points, t) in walls.items()]
    return Case(member={"length": length, "walls": walls, **(ends or {})}, material={"fy": FY}, **tables)


def panel(a, b, t, **tables):
    return Case(plate={"a": a, "b": b, "t": t}, material={"fy": FY}, **tables)


def flat(h, t, **place):
    return {"section": {"shape": "flat", "h": h, "t": t}, **place}


I_SECTION = {
    "web": ([[0, 0], [0, 1520]], 8),
    "top": ([[-200, 1520], [200, 1520]], 20),
    "bottom": ([[-200, 0], [200, 0]], 20),
}


def box(b, h, tf, tw, spread=0):
    corners = [[0, 0], [b, 0], [b + spread, h], [-spread, h], [0, 0]]
    names = {"bottom": tf, "right": tw, "top": tf, "left": tw}
    return {name: (corners[k : k + 2], t) for k, (name, t) in enumerate(names.items())}


def checks(case):
    """By the clause's number. One that was made hides one that was not."""
    found = sorted(by_formula(case)[0], key=lambda check: check.passed is not None)
    return {check.clause.removeprefix("EN 1993-1-5 "): check for check in found}


def winter(b, t, k=4, psi=1):
    slenderness = b / t / (28.4 * EPS * sqrt(k))
    return min(1, (slenderness - 0.055 * (3 + psi)) / slenderness**2) if slenderness > 0.673 else 1


def chi(slenderness, alpha):
    phi = (1 + alpha * (slenderness - 0.2) + slenderness**2) / 2
    return 1 / (phi + sqrt(phi**2 - slenderness**2))


def rectangles(*parts):
    """The area, centroid and second moment of (width, from, to) rectangles. A negative width is a hole."""
    area, first, second = (sum(w * (z2**n - z1**n) / n for w, z1, z2 in parts) for n in (1, 2, 3))
    return area, first / area, second - first**2 / area


def test_a_girder_in_bending_loses_its_flange_tips_and_then_part_of_its_web():
    slenderness = (250 - 4) / 12 / (28.4 * EPS * sqrt(0.43))
    top = 8 + 2 * 246 * (slenderness - 0.188) / slenderness**2
    gross_web = [(top, 1506, 1518), (8, 6, 1506), (500, -6, 6)]
    axis = rectangles(*gross_web)[1]
    psi, compressed = (6 - axis) / (1506 - axis), 1506 - axis
    rho = winter(1500, 8, 7.81 - 6.29 * psi + 9.78 * psi**2, psi)
    hole = (-8, axis + 0.6 * rho * compressed, 1506 - 0.4 * rho * compressed)
    area, centroid, inertia = rectangles(*gross_web, hole)

    (check,), (section,) = by_formula(girder(bf=500, tf=12, load={"moment": 2e9}))
    assert check.inputs["W_eff"] == approx(inertia / (1512 - centroid))
    assert check.utilisation == approx(2e9 * (1512 - centroid) / inertia / FY)
    assert (check.inputs["class"], section.section_class, section.area) == ("4", 4, approx(24000))
    assert (section.effective_area, section.effective_centroid[1]) == approx((area, centroid))
    (lost,) = (strip for strip in section.strips if not strip.effective and strip.t == 8)
    assert (lost.start[1], lost.end[1]) == approx(hole[1:])
    assert sum(s.share * s.t * hypot(*np.subtract(s.end, s.start)) for s in section.strips) == approx(area)
    assert checks(girder(bf=500, tf=12, load={"moment": -2e9}))["4.6"].utilisation == pytest.approx(check.utilisation)


def test_an_axial_force_bends_a_section_whose_centroid_shifts():
    flanges = {"top": {"width": 300, "t": 20}, "bottom": {"width": 600, "t": 40}}
    gross = [(300, 1020, 1040), (8, 20, 1020), (600, -20, 20)]
    lost = 1000 * (1 - winter(1000, 8))
    area, centroid, _ = rectangles(*gross, (-8, 520 - lost / 2, 520 + lost / 2))
    axis = rectangles(*gross)[1]
    psi = (20 - axis) / (1020 - axis)
    kept = winter(1000, 8, 7.81 - 6.29 * psi + 9.78 * psi**2, psi) * (1020 - axis)
    _, bending_axis, inertia = rectangles(*gross, (-8, axis + 0.6 * kept, 1020 - 0.4 * kept))
    stress = 3e6 / area + (5e8 + 3e6 * (axis - centroid)) * (1030 - bending_axis) / inertia

    case = girder(hw=1010, flanges=flanges, load={"axial_force": 3e6, "moment": 5e8}, check={"gamma_M0": 1.05})
    check = checks(case)["4.6"]
    assert (check.inputs["A_eff"], check.inputs["e_N"]) == approx((area, axis - centroid))
    assert check.utilisation == approx(1.05 * stress / FY)


@pytest.mark.parametrize(("tw", "expected"), [(26, "1"), (23, "2"), (16, "3"), (14, "4")])
def test_the_class_of_a_girder_is_that_of_its_web(tw, expected):
    # The limits are 58.6, 67.5 and 100.9.
    assert checks(girder(tw=tw, tf=40, load={"moment": 1e9}))["4.6"].inputs["class"] == expected


def test_a_box_in_compression_and_in_tension():
    lost = 4 * 594 * 6 * (1 - winter(594, 6))
    for force, area in ((2e6, 14400 - lost), (-2e6, 14400)):
        case = member(box(600, 600, 6, 6), load={"axial_force": force})
        assert checks(case)["4.6"].utilisation == approx(2e6 / (area * FY))


def test_an_outstand_is_bent_by_its_own_buckling_unless_its_ends_cannot_turn():
    slenderness = 30 / (28.4 * EPS * sqrt(0.43))
    width = 300 * (slenderness - 0.188) / slenderness**2
    ends = {side: {"in_plane": "straight", "turns": False} for side in ("left", "right")}
    for edges, factor in (({}, 1 + 6 * (150 - width / 2) / width), (ends, 1)):
        for side in ("top", "bottom"):
            case = panel(2000, 300, 10, edges={side: "free", **edges}, load={"compression_x": 50})
            assert checks(case)["4.6"].utilisation == approx(factor * 50 * 300 / width / FY)


def test_a_panel_with_three_flats_lies_between_a_plate_and_a_column():
    a, b, t = 6000, 2400, 12
    outer, inner = 594 * winter(594, t), 588 * winter(588, t)
    # The outer stiffeners have the more plate, and so are the weaker columns.
    area, centroid, inertia = rectangles((603, -6, 6), (12, 6, 126))
    kept = 1440 + t * (12 + outer / 2 + inner / 2)
    column = pi**2 * E * inertia / (area * a**2)
    chi_c = chi(sqrt(kept / area * FY / column), 0.49 + 0.09 * (66 - centroid) / sqrt(inertia / area))
    gamma, delta = rectangles((b, -6, 6), (36, 6, 126))[2] * 10.92 / (b * t**3), 3 * 1440 / (b * t)
    k = 2 * ((1 + (a / b) ** 2) ** 2 + gamma - 1) / ((a / b) ** 2 * 2 * (1 + delta))
    plate = k * pi**2 * E / 10.92 * (t / b) ** 2
    local = 3 * 1440 + t * (36 + outer + 2 * inner)
    slenderness, xi = sqrt(local / (3 * 1440 + t * 1806) * FY / plate), plate / column - 1
    rho_c = chi_c + ((slenderness - 0.22) / slenderness**2 - chi_c) * xi * (2 - xi)
    assert 0.1 < xi < 0.9

    case = panel(a, b, t, stiffeners=[flat(120, 12, y=y) for y in (600, 1200, 1800)], load={"compression_x": 100})
    inputs = checks(case)["4.6"].inputs
    assert [inputs[f"plate: {name}"] for name in ("sigma_cr,c", "sigma_cr,p", "rho_c")] == approx(
        [column, plate, rho_c]
    )
    assert inputs["A_eff"] == approx(rho_c * local + outer * t)


@pytest.mark.parametrize(("places", "annex"), [((400, 1200, 2000), "A.1"), ((400, 800, 1800), "none: a column")])
def test_unevenly_stiffened_panels_count_as_columns(places, annex):
    case = panel(6000, 2400, 12, stiffeners=[flat(120, 12, y=y) for y in places], load={"compression_x": 100})
    inputs = checks(case)["4.6"].inputs
    assert (inputs["plate: annex"], inputs["plate: rho_c"] > inputs["plate: chi_c"]) == (annex, annex == "A.1")


def test_a_web_with_one_stiffener_in_bending():
    hw, t, a = 2000, 8, 5000
    # Depths are from the web's top. The flat, 100 x 10, is at 400, and moves the neutral axis up.
    axis = rectangles((400, -30, 0), (t, 0, hw), (400, hw, hw + 30), (100, 395, 405))[1]
    psi_1, psi_2, below = 1 - 395 / axis, (axis - hw) / (axis - 405), axis - 405
    rho_1, rho_2 = winter(395, t, 8.2 / (1.05 + psi_1), psi_1), winter(1595, t, 5.98 * (1 - psi_2) ** 2, psi_2)
    above = 395 * (3 - psi_1) / (5 - psi_1)
    area, centroid, inertia = rectangles((above + 10 + 0.4 * below, -4, 4), (10, 4, 104))
    beta, to_edge = (1000 + t * (rho_1 * above + 10 + 0.4 * rho_2 * below)) / area, axis / (axis - 400)
    column = pi**2 * E * inertia / (area * a**2) * to_edge
    assert a > 4.33 * (inertia * 400**2 * 1600**2 / (t**3 * hw)) ** 0.25
    plate = 1.05 * E * sqrt(inertia * t**3 * hw) / (area * 400 * 1600) * to_edge
    chi_c = chi(sqrt(beta * FY / column), 0.49 + 0.09 * (54 - centroid) / sqrt(inertia / area))
    slenderness, xi = sqrt(beta * FY / plate), min(1, plate / column - 1)
    rho_c = chi_c + ((slenderness - 0.055 * (4 - hw / axis)) / slenderness**2 - chi_c) * xi * (2 - xi)
    web = [
        (t, 0, rho_1 * (395 - above)),
        (rho_c * t, 395 - rho_1 * above, 405 + 0.4 * rho_2 * below),
        (rho_c * 100, 395, 405),
        (t, axis - 0.6 * rho_2 * below, hw),
    ]
    _, centroid, inertia = rectangles((400, -30, 0), *web, (400, hw, hw + 30))

    inputs = checks(girder(a, hw, t, tf=30, stiffeners=[flat(100, 10, y=1615)], load={"moment": 5e9}))["4.6"].inputs
    assert [inputs[f"web: {name}"] for name in ("sigma_cr,c", "sigma_cr,p", "rho_c")] == approx([column, plate, rho_c])
    assert inputs["W_eff"] == approx(inertia / (centroid + 15))


def test_two_stiffeners_buckle_as_one_and_a_trough_takes_the_plate_between_its_webs():
    trough = {"shape": "trapezoid", "h": 103, "t": 6, "flange_width": 200, "base_width": 200}
    stiffeners = [{"y": y, "section": trough} for y in (600, 1200)]
    inputs = checks(panel(12000, 1800, 20, stiffeners=stiffeners, load={"compression_x": 100}))["4.6"].inputs
    area, _, inertia = rectangles((497 / 2 + 206 + 394 / 2, -10, 10), (12, 10, 110), (200, 107, 113))
    assert (inputs["plate: A_sl,1"], inputs["plate: I_sl,1"]) == approx((area, inertia))
    assert inputs["plate: sigma_cr,p"] == approx(1.05 * E * sqrt(2 * inertia * 20**3 * 1800) / (2 * area * 900**2))


@pytest.mark.parametrize(
    ("load", "settings", "length", "beta"),
    [
        ({"line_loads": [{"at": [y, 500], "force": [0, -1e5]} for y in (0, 2000)]}, {}, 5000, 1 / (1 + 6.4 * 0.04)),
        ({"moment_y": [0, -1e8]}, {}, 10000, 1 / (1 + 6 * 0.096 + 0.016)),
        ({"moment_y": [5e7, 1e8]}, {}, 20000, 1 / (1 + 6 * 0.042 + 0.004)),
        ({"moment_y": [-1e8, 1e8]}, {}, 5000, 1 / (1 + 6 * 0.198 + 0.064)),
        ({"moment_y": -1e8}, {"effective_length": 10000}, 10000, 1 / (1 + 6 * 0.096 + 0.016)),
        ({"moment_y": 1e8}, {}, np.inf, 1),
    ],
)
def test_shear_lag_thins_both_flanges_of_a_stocky_box(load, settings, length, beta):
    inputs = checks(member(box(2000, 500, 80, 20), 5000, load=load, check=settings))["4.6"].inputs
    t = 80 * beta ** (1000 / length)
    inertia = 2 * 2000 * t * (250**2 + t**2 / 12) + 40 * 500**3 / 12
    assert inputs["I_y,eff"] == pytest.approx(inertia, rel=1e-4)


def web_shear(hw, t, k):
    return 0.83 / (hw / t / (37.4 * EPS * sqrt(k))) * FY * hw * t / sqrt(3) / 1.1


def test_shear_with_the_flanges_share():
    by_flanges = 400 * 400 * FY / (3000 * (0.25 + 1.6 * 400 * 400 / (8 * 1500**2))) / 1.1
    by_flanges *= 1 - (2.4e9 / (8000 * FY * 1520 * (1 - 1e6 / (16000 * FY)))) ** 2
    check = checks(girder(load={"moment": [0, 2.4e9], "axial_force": 1e6}, check={"effective_length": 30000}))["5.5"]
    assert (check.demand, check.inputs["V_bf,Rd"]) == approx((8e5, by_flanges))
    assert check.resistance == approx(web_shear(1500, 8, 6.34) + by_flanges)
    assert (check.dimensions["demand"], check.dimensions["tau_cr"]) == ("force", "stress")


def test_a_stiffened_web_in_shear_is_as_slender_as_the_whole_or_its_widest_subpanel():
    def resistance(h):
        case = panel(3000, 1500, 8, stiffeners=[flat(h, 10, y=1000)], load={"shear": 50})
        return checks(case)["5.5"].resistance

    ratio = rectangles((10 + 30 * EPS * 8, -4, 4), (10, 4, 64))[2] / (8**3 * 1500)
    assert resistance(60) == approx(web_shear(1500, 8, 4.1 + (6.3 + 0.18 * ratio) / 4 + 2.2 * ratio ** (1 / 3)))
    assert resistance(300) == approx(web_shear(995, 8, 5.34 + 4 * (995 / 3000) ** 2) * 1500 / 995)


def test_bending_with_shear():
    flanges, web = 8000 * FY * 1520, FY * 8 * 1500**2 / 4
    expected = 4.5e9 / (flanges + web) + web / (flanges + web) * (2 * 7e5 / web_shear(1500, 8, 6.34) - 1) ** 2
    assert checks(girder(load={"moment": [2.4e9, 4.5e9]}))["7.1"].utilisation == approx(expected)
    assert "not needed" in checks(girder(load={"moment": [2e9, 4.1e9]}))["7.1"].reason
    # The flanges yield under the axial force alone, so they leave the web nothing.
    found = checks(girder(tw=20, bf=200, tf=12, load={"axial_force": 2e6, "shear": 120}))
    assert found["7.1"].inputs["eta_1"] == found["4.6"].utilisation
    # With no flanges, the elastic utilisation takes the place of the plastic one.
    found = checks(panel(3000, 1500, 8, load={"compression_x": 50, "shear": 60}))
    assert found["7.1"].utilisation == approx(
        50 / FY / winter(1500, 8) + (2 * 7.2e5 / web_shear(1500, 8, 6.34) - 1) ** 2
    )


def test_the_webs_of_a_box_share_the_shear_force_and_carry_bredts_flow():
    slope = hypot(300, 1200)
    found = checks(member(box(1000, 1200, 30, 8, 300), load={"moment_y": [0, 3e9], "torque": -4e8}))["5.5"]
    assert found.demand == approx(1e6 / 2 * slope / 1200 + 4e8 / (2 * 1300 * 1200) * slope)


def wheel(centre, force=2e5, edge="top", length=300):
    return {"edge": edge, "centre": centre, "length": length, "force": force}


def crane(*patches, **tables):
    return girder(2400, 785, 6, 250, 15, load={"edge_patches": patches}, **tables)


def test_a_patch_load_with_the_moment_and_the_shear_that_it_brings():
    # The resistances are those of metku 0.1.35.
    found = checks(crane(wheel(800)))
    assert (found["6.6"].demand, found["6.6"].resistance) == approx((2e5, 327848.68 / 1.1))
    # The shear force changes sign 200 into the patch.
    assert (found["5.5"].demand, found["4.6"].inputs["M_Ed"]) == pytest.approx((4e5 / 3, 4e5 / 3 * 750))
    assert found["7.2"].demand == pytest.approx(found["6.6"].utilisation + 0.8 * found["4.6"].utilisation)
    assert checks(crane(wheel(800), wheel(800, edge="bottom")))["6.6"].resistance == approx(253459.15 / 1.1)
    cantilever = checks(crane(wheel(2300, length=100), edges={"left": "clamped", "right": "free"}))
    assert cantilever["6.6"].resistance == approx(125207.45 / 1.1)
    assert cantilever["4.6"].inputs["M_Ed"] == pytest.approx(-2e5 * 2300)
    assert "compression" in cantilever["7.2"].reason


def test_loads_close_together_also_count_as_one():
    alone = checks(crane(wheel(1200, 4e5)))["6.6"].utilisation
    assert checks(crane(wheel(1200), dead_load={"edge_patches": [wheel(1200)]}))["6.6"].utilisation == approx(alone)
    assert checks(crane(wheel(1050, length=50), wheel(1350, length=50)))["6.6"].utilisation == approx(alone)


@pytest.mark.parametrize(("edge", "y"), [("top", 600), ("bottom", 200)])
def test_a_stiffener_near_the_loaded_flange_raises_k_f(edge, y):
    gamma = 10.9 * rectangles((8 + 30 * EPS * 6, -3, 3), (8, 3, 73))[2] / (785 * 6**3)
    expected = 6 + 2 * (785 / 2400) ** 2 + (5.44 * 188.5 / 2400 - 0.21) * sqrt(gamma)
    stiffeners = [flat(70, 8, y=y), flat(50, 8, y=400)]
    assert checks(crane(wheel(1200, edge=edge), stiffeners=stiffeners))["6.6"].inputs["k_F"] == approx(expected)


def test_a_transverse_stiffener_divides_the_web_only_if_it_is_rigid():
    def found(h, t):
        return checks(girder(stiffeners=[flat(h, t, x=1500)], load={"moment": [0, 3e9]}))

    rigid, soft = found(100, 10), found(40, 6)
    assert (rigid["5.5"].inputs["a"], soft["5.5"].inputs["a"]) == (1500, 3000)
    assert (rigid["9.3.3"].passed, soft["9.3.3"].passed) == (True, False)
    area, centroid, inertia = rectangles((10 + 30 * EPS * 8, -4, 4), (10, 4, 104))
    assert (rigid["9.3.3"].demand, rigid["9.3.3"].resistance) == approx((1.5 * 1500 * 8**3, inertia))
    assert rigid["9.2.1(8)"].utilisation == approx(5.3 * FY / E * (100**3 * 10 / 3 + 100 * 10**3 / 12) / (1e5 / 3))
    # The web's compressed half pushes on the stiffener from both sides.
    stress = 3e9 * 750 / rectangles((400, -770, -750), (8, -750, 750), (400, 750, 770))[2]
    push = stress * 750 * 8 / 2 / 4 / 1500 * 2 / 1500
    u = pi**2 * E * (104 - centroid) * 1.1 / (300 * 1500 * FY)
    assert rigid["9.2.1"].demand == approx(push / E * (1500 / pi) ** 4 * (1 + u))
    pull, slenderness = (
        1e6 - 9.34 * 189800 * 8**3 / 1500 / (0.76**2 * sqrt(3) * 1.1),
        1125 / sqrt(inertia / area) / (93.9 * EPS),
    )
    axial = (pull + push * 1500**2 / pi**2) / (chi(slenderness, 0.49) * area * FY / 1.1)
    bending = (1 + 0.6 * slenderness * axial) * pull * centroid * (104 - centroid) / inertia / (FY / 1.1)
    assert rigid["9.4"].utilisation == approx(axial + bending)


def test_a_load_on_a_stiffener_is_checked_there():
    found = checks(crane(wheel(1200), stiffeners=[flat(80, 10, x=1200, side="both")]))
    assert (found["6.6"].passed, found["9.4"].inputs["N_st"], found["9.4"].inputs["e"]) == (None, 2e5, approx(0))


@pytest.mark.parametrize("seed", range(3))
def test_a_member_is_the_girder_that_it_describes(seed):
    rng = np.random.default_rng(seed)
    force, left, right, patch = rng.uniform([-1e6, -4e9, -4e9, 1e5], [2e6, 4e9, 4e9, 6e5]).tolist()
    places = [{"y": float(rng.uniform(300, 1200))}, {"x": float(rng.uniform(1500, 2000))}]
    stiffeners = [flat(90, 10, side="both", **place) for place in places]
    plate = {"axial_force": force, "moment": [left, right], "edge_patches": [wheel(700, patch)]}
    walls = {"axial_force": force, "moment_y": [left, right]}
    walls["line_loads"] = [{"at": [0, 1520], "force": [0, -patch], "x": [550, 850]}]
    one = checks(girder(stiffeners=stiffeners, load=plate))
    other = checks(member(I_SECTION, stiffeners=[each | {"wall": "web"} for each in stiffeners], load=walls))
    assert {"4.6", "5.5", "6.6", "7.1", "7.2", "9.3.3"} <= one.keys()
    assert {k: c.utilisation for k, c in other.items()} == pytest.approx({k: c.utilisation for k, c in one.items()})


@pytest.mark.parametrize("seed", range(4))
def test_a_box_is_the_same_in_other_units_on_its_side_and_drawn_backwards(seed):
    rng = np.random.default_rng(seed)
    b, h, tf, tw, spread = rng.uniform([1200, 800, 8, 6, 0], [3000, 2000, 25, 14, 300]).tolist()
    force, left, right, torque = rng.uniform([-1e6, -8e9, -8e9, 0], [4e6, 8e9, 8e9, 1e9]).tolist()
    count = seed % 5

    def utilisations(mm=1.0, angle=0, backwards=False):
        turn = np.array([[cos(radians(angle)), sin(radians(angle))], [-sin(radians(angle)), cos(radians(angle))]])
        walls = [
            {"name": name, "points": (np.array(points) @ turn * mm)[:: -1 if backwards else 1].tolist(), "t": t * mm}
            for name, (points, t) in box(b, h, tf, tw, spread).items()
        ]
        tee = {"h": 120 * mm, "t": 6 * mm, "flange_width": 100 * mm, "shape": "tee"}
        places = [("bottom", b * mm * (k + 1) / (count + 1)) for k in range(count)]
        places += [(name, hypot(h, spread) * mm / 2) for name in ("left", "right")]
        stiffeners = [{"wall": w, "y": y, "section": tee, "side": "-z" if backwards else "+z"} for w, y in places]
        moments = {"moment_z": [-left * mm, -right * mm]} if angle else {"moment_y": [left * mm, right * mm]}
        case = Case(
            member={"length": 9000 * mm, "walls": walls, "diaphragms": [4000 * mm]},
            material={"E": E / mm**2, "fy": FY / mm**2},
            stiffeners=stiffeners,
            load={"axial_force": force, "torque": torque * mm, **moments},
        )
        return {clause: check.utilisation or 0 for clause, check in checks(case).items()}

    expected = utilisations()
    assert expected["4.6"] and expected["5.5"]
    for changes in ({"mm": 1e-3}, {"angle": 90}, {"backwards": True}):
        assert utilisations(**changes) == pytest.approx(expected, rel=1e-6)


BENT = {"moment_y": 1e8}
SIDEWAYS = {"line_loads": [{"at": [0, 1520], "force": [1e4, 0]}], **BENT}
LIPPED = {"c": ([[60, 20], [60, 0], [0, 0], [0, 200], [60, 200], [60, 180]], 2)}


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (lambda: girder(load={"moment": 1e9, "pressure": 0.01}), "pressure"),
        (lambda: girder(load={"moment": 1e9, "compression_y": 5}), "compression_y"),
        (lambda: girder(load={"moment": 1e9}, edges={"left": {"in_plane": "held"}}), "held"),
        (lambda: girder(load={"moment": 1e9}, edges={"left": "symmetry"}), "symmetry"),
        (lambda: girder(load={"axial_force": 1e5}, edges={"left": "clamped", "right": "free"}), "compressed ends"),
        (lambda: girder(load={"moment": 1e9}, stiffeners=[{"y": 1200, "gamma": 20}]), "section of flat walls"),
        (lambda: girder(load={"moment": 1e9}, stiffeners=[flat(90, 9, start=[0, 900], end=[2000, 900])]), "whole"),
        (lambda: girder(load={"moment": 1e9}, material={}), "material.fy"),
        (lambda: girder(load={"moment": 1e9}).replace({"plate.strakes": [{"y": [0, 500], "t": 10}]}), "thickness"),
        (lambda: member(LIPPED, load=BENT), "lip"),
        (lambda: member(I_SECTION | {"rib": ([[0, 1100], [80, 1100]], 8)}, load=BENT), "stiffener"),
        (lambda: member({"v": ([[0, 0], [0, 300], [30, 600]], 8)}, load=BENT), "30 degrees"),
        (lambda: member(I_SECTION, load=BENT, supports=[{"x": 1500, "hold": ["z"]}]), "statics"),
        (lambda: member(I_SECTION, load=BENT, ends={"left": "clamped"}), "statics"),
        (lambda: member(I_SECTION, load=SIDEWAYS), "shear centre"),
        (lambda: member(I_SECTION, load={"torque": 1e6, **BENT}), "one cell"),
        (lambda: member(I_SECTION, load={"line_loads": [{"at": [100, 1520], "force": [0, -1]}], **BENT}), "joint"),
    ],
)
def test_a_formula_outside_its_premises_is_not_made(case, words):
    found, sections = by_formula(case())
    assert (found[0].clause, found[0].utilisation, sections) == ("EN 1993-1-5 4.6", None, [])
    assert words in found[0].reason


def test_a_stiffener_that_trips_takes_the_effective_section_outside_its_premises():
    # A flat meets (9.3) up to h / t = 10.55.
    for h, sound in ((104, True), (107, False)):
        found = checks(panel(3000, 1000, 10, stiffeners=[flat(h, 10, y=500)], load={"compression_x": 100}))
        assert (found["9.2.1(8)"].passed, not found["4.6"].needs) == (sound, sound)


def test_a_further_load_factor_is_listed_only_where_it_is_worse():
    case = girder(load={"moment": -1e9}, dead_load={"moment": 1.5e9})
    found, sections = by_formula(case, [1.0, 0.0, 2.0])
    assert [check.inputs["M_Ed"] for check in found] == [5e8, 1.5e9]
    assert found[1].label.endswith("at load factor 0") and len(sections) == 2


@pytest.mark.slow
def test_the_formulas_stand_beside_the_verdict(tmp_path):
    # gamma_M1 = 1.1 fails this panel, while 4.6 has gamma_M0 = 1 and gives 0.97.
    stress = 0.97 * FY * winter(1000, 20)
    edges = {"all": {"in_plane": "straight"}}
    verification = stiffplate.check(panel(1000, 1000, 20, edges=edges, load={"compression_x": stress}))
    (check,) = (each for each in verification.checks if each.limit_state == BY_FORMULA)
    assert (verification.verdict, check.passed, check.governs) == ("failed", True, False)
    assert verification.conclusion.endswith("disagree: those that were made pass it, at 0.970 by EN 1993-1-5 4.6.")
    page = stiffplate.write_report(verification.result, tmp_path, verification)[0].read_text("utf-8")
    assert "The effective section under its stress" in page
    assert verification.to_dict()["effective_sections"][0]["parts"][0]["rho"] == approx(winter(1000, 20))


@pytest.mark.parametrize(
    ("buckling", "deflection", "formula", "said"),
    [
        (0.9, 0.5, 1.2, "they fail it, at 1.200 by EN 1993-1-5 5.5."),
        (0.9, 1.5, 1.2, "they fail it"),
        (1.1, 0.5, 0.8, "pass it, at 0.800"),
        (0.9, 0.5, 0.8, None),
        (0.9, 1.5, 0.8, None),
        (1.1, 0.5, 1.2, None),
    ],
)
def test_the_verdicts_line_tells_a_disagreement_about_strength(buckling, deflection, formula, said):
    states = tuple(
        LimitState(name=name, required=True, passed=value <= 1, clause="c", utilisation=value)
        for name, value in (("buckling", buckling), ("deflection", deflection))
    )
    check = Check(
        clause="EN 1993-1-5 5.5", name="", formula="", limit_state=BY_FORMULA, utilisation=formula, passed=formula <= 1
    )
    line = stiffplate.Verification(None, (check,), states, (), (), ()).conclusion
    assert said in line if said else "formulas" not in line
