"""Members in buckling and vibration: closed forms, invariance, and agreement with a girder given as a plate."""

import numpy as np
import pytest

import stiffplate
from tests.support.members import BOX, I_AREA, I_BEAM, I_WEAK, NU, E, G, factor, member_case, solved
from tests.support.shells import FLAT

I_TORSION, I_WARPING = (500 * 10**3 + 2 * 200 * 16**3) / 3, 16 * 200**3 / 12 * 500**2 / 2


def critical_moment(length):
    return np.pi / length * np.sqrt(E * I_WEAK * (G * I_TORSION + np.pi**2 * E * I_WARPING / length**2))


@pytest.mark.parametrize(
    ("ends", "effective"),
    [
        ({}, 1.0),
        ({"left": "clamped", "right": "clamped"}, 0.5),
        ({"left": "clamped"}, 0.6992),
        ({"left": "free", "right": "clamped", "diaphragms": [0]}, 2.0),
    ],
)
def test_a_column_buckles_at_eulers_load(ends, effective):
    length = 9000 / effective
    result = solved(I_BEAM, length, {"axial_force": 1e5}, ends, analysis={"tolerance": 0.01})
    assert 1e5 * result.load_factors[0] == pytest.approx(np.pi**2 * E * I_WEAK / 9000**2, rel=5e-3)
    assert result.modes[0].name == "flexural"


@pytest.mark.parametrize(("ends", "effective"), [({}, 1.0), ({"left": "clamped", "right": "clamped"}, 0.5)])
def test_a_beam_buckles_sideways_at_the_classical_moment(ends, effective):
    result = solved(I_BEAM, 8000 / effective, {"moment_y": 1e8}, ends, analysis={"tolerance": 0.01})
    assert 1e8 * result.load_factors[0] == pytest.approx(critical_moment(8000), rel=0.015)
    assert result.modes[0].name == "lateral-torsional"


def test_a_cruciform_column_twists():
    walls = [
        {"name": "y", "points": [[-100, 0], [100, 0]], "t": 4},
        {"name": "z", "points": [[0, -100], [0, 100]], "t": 4},
    ]
    result = solved(walls, 1000, {"axial_force": 1600}, analysis={"tolerance": 0.01})
    assert result.load_factors[0] == pytest.approx((G + np.pi**2 * E / 12 / (1 - NU**2) * 0.1**2) * 0.04**2, rel=5e-3)
    assert result.modes[0].name == "torsional"


def test_a_square_tube_buckles_locally_as_four_hinged_plates():
    result = solved(stiffplate.box_walls(400, 400, 4), 1200, {"axial_force": 6400})
    assert result.load_factors[0] == pytest.approx(4 * np.pi**2 * E / 12 / (1 - NU**2) / 100**2, rel=2e-3)
    assert (result.modes[0].name, result.modes[0].half_waves) == ("local", (3, 1))


def test_a_spring_braces_a_column_in_part():
    """Timoshenko and Gere, 2.6: with u = L / 2 sqrt(P / EI), the spring is 4 P / L / (1 - tan(u) / u)."""
    length, euler = 12_000, np.pi**2 * E * I_WEAK / 12_000**2
    u = np.pi / 2 * np.sqrt(2.5)
    spring = {"x": length / 2, "hold": ["y"], "spring": 4 * 2.5 * euler / length / (1 - np.tan(u) / u)}
    assert factor(I_BEAM, length, {"axial_force": euler}, supports=[spring], tolerance=0.01) == pytest.approx(
        2.5, rel=5e-3
    )


def test_a_beam_vibrates_at_its_classical_frequency():
    result = solved(I_BEAM, 10_000, {}, analysis={"type": "frequency", "tolerance": 0.01})
    assert result.frequencies[0] == pytest.approx(
        np.pi / 2 / 10_000**2 * np.sqrt(E * I_WEAK / (7.85e-9 * I_AREA)), rel=3e-3
    )


@pytest.mark.parametrize(
    ("stiffeners", "moment", "within"),
    [
        ([], 8e8, 3e-3),
        ([{"x": 1200, "section": FLAT | {"h": 90}}], 8e8, 3e-3),
        # The shear force enters the plate as its own flow, and the member through a diaphragm.
        ([], [2e8, 8e8], 0.02),
        pytest.param([{"y": 750, "section": FLAT | {"h": 60}, "side": "both"}], 8e8, 5e-3, marks=pytest.mark.slow),
    ],
)
@pytest.mark.slow
def test_a_girder_is_the_same_as_a_member_and_as_a_plate_with_flanges(stiffeners, moment, within):
    flange, analysis = {"width": 300, "t": 18}, {"tolerance": 3e-3}
    plate = stiffplate.Case(
        plate={"a": 3000, "b": 1000, "t": 7},
        flanges={"top": flange, "bottom": flange},
        stiffeners=stiffeners,
        load={"moment": moment, "axial_force": 2e5},
        analysis=analysis,
    )
    on_web = [each | {"wall": "web"} for each in stiffeners]
    found = factor(
        stiffplate.i_walls(300, 1000, 7, 18), 3000, {"moment_y": moment, "axial_force": 2e5}, stiffeners=on_web
    )
    assert found == pytest.approx(stiffplate.solve(plate).load_factors[0], rel=within)


@pytest.mark.parametrize("seed", range(2))
def test_turning_mirroring_and_reordering_the_walls_change_nothing(seed):
    random = np.random.default_rng(seed)
    lines = {
        "a": [[0, 0], [160, 20], [140, 180], [0, 150], [0, 0]],
        "b": [[140, 180], [240, 200], [250, 160]],
        "c": [[0, 60], [-90, 60]],
    }
    thickness = dict(zip(lines, random.uniform(2, 4, 3), strict=True))
    moments, force, angle = random.uniform(-5e6, 5e6, 2), random.uniform(-2e3, 2e3, 2), random.uniform(0, 2 * np.pi)

    def found(turn, shift, order, backwards):
        hand = round(np.linalg.det(turn))
        walls = [
            {"name": name, "points": (np.array(lines[name]) @ turn.T + shift)[::backwards], "t": thickness[name]}
            for name in order
        ]
        moment_z, moment_y = turn @ moments
        load = {"axial_force": 4e4, "moment_y": moment_y, "moment_z": moment_z, "torque": 1e6 * hand}
        load["line_loads"] = [{"at": turn @ [140, 180] + shift, "force": turn @ force}]
        load["wall_pressures"] = [{"wall": "b", "pressure": 0.002 * hand * backwards}]
        section = {"shape": "flat", "h": 25, "t": 3}
        stiffeners = [{"wall": "c", "y": 45, "section": section, "side": "+z" if hand * backwards > 0 else "-z"}]
        return solved(walls, 600, load, stiffeners=stiffeners, analysis={"mesh_size": 150}).load_factors[0]

    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    original = found(np.eye(2), 0, "abc", 1)
    assert found(turn, np.array([5000, -300]), "cab", -1) == pytest.approx(original, rel=1e-7)
    assert found(turn * [1, -1], 0, "bca", 1) == pytest.approx(original, rel=1e-7)


def test_a_half_model_says_that_the_whole_member_buckles_unsymmetrically():
    brace = {"x": 0, "hold": ["y"]}
    result = stiffplate.solve(
        member_case(
            I_BEAM, 5000, {"axial_force": 1e5}, {"left": "symmetry"}, supports=[brace], analysis={"tolerance": 0.01}
        )
    )
    assert result.status == "out_of_range"
    assert "model the whole member" in result.message


@pytest.mark.parametrize(
    ("load", "places"),
    [({"axial_force": 1e6}, (100, 1900)), ({"axial_force": 1e6}, (700, 1100)), ({"moment_y": 1e8}, (0,))],
)
def test_supports_that_take_a_section_force_from_any_part_are_named(load, places):
    supports = [{"x": x, "hold": ["x"]} for x in places]
    result = stiffplate.solve(member_case(BOX, 2000, load, supports=supports, analysis={"mesh_size": 400}))
    assert [each.key for each in result.notices if each.code == "load_lost"] == ["supports"]


def test_frames_under_a_plate_with_free_edges_make_it_a_continuous_column():
    case = stiffplate.Case(
        plate={"a": 3000, "b": 400, "t": 10},
        material={"nu": 0},
        edges={"top": "free", "bottom": "free"},
        supports=[{"x": 1000}, {"x": 2000}],
        load={"compression_x": 1},
    )
    assert stiffplate.solve(case).load_factors[0] == pytest.approx(np.pi**2 * E / 12 / 100**2, rel=1e-3)


def test_frames_under_a_pressed_strip_take_the_reactions_of_a_continuous_beam():
    case = stiffplate.Case(
        plate={"a": 2000, "b": 200, "t": 10},
        material={"nu": 0},
        edges={"all": "free"},
        supports=[{"x": x} for x in (0, 1000, 2000)],
        load={"pressure": 0.001},
        analysis={"type": "LA"},
    )
    assert [each.force[2] for each in stiffplate.solve(case).reactions] == pytest.approx([-75, -250, -75], rel=1e-4)


def test_a_ring_buckles_under_a_pressure_that_follows_it():
    """Levy's 3 E I / R^3. A pressure that kept its direction would give 4 E I / R^3."""
    radius, t, angles = 500.0, 5.0, np.linspace(0, 2 * np.pi, 33)[[*range(32), 0]]
    walls = [{"name": "ring", "points": (radius * np.column_stack([np.cos(angles), np.sin(angles)])).tolist(), "t": t}]
    result = solved(
        walls,
        50,
        {"wall_pressures": [{"wall": "ring", "pressure": E * t**3 / 12 / radius**3}]},
        {"left": "free", "right": "free"},
        supports=[{"at": walls[0]["points"][k], "hold": [axis]} for k, axis in ((0, "z"), (16, "z"), (8, "y"))],
        material={"nu": 0.0},
        analysis={"mesh_size": 100},
    )
    assert result.load_factors[0] == pytest.approx(3, rel=0.015)


def test_the_shear_strain_of_a_box_that_twists_counts_in_its_critical_moment():
    """CalculiX's S8R gives 3.244 and the series 3.2445. The spin of the walls alone would give 3.305."""
    found = factor(stiffplate.box_walls(20, 200, 6), 6000, {"moment_y": 1e7})
    assert found == pytest.approx(3.244, rel=2e-3)
