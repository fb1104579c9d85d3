"""Members by the series for folded plates, against beam theory, CUFSM and the facets."""

from math import pi, sqrt

import numpy as np
import pytest

import stiffplate
from stiffplate import Case, Unsupported

YOUNG, SHEAR = 210000, 210000 / 2.6
I_BEAM = [
    {"name": "web", "points": [[0, 0], [0, 300]], "t": 12},
    {"name": "top", "points": [[-60, 300], [60, 300]], "t": 12},
    {"name": "bottom", "points": [[-60, 0], [60, 0]], "t": 12},
]
WEAK, TORSION, WARPING = 2 * 120**3 + 300 * 12**2, 540 * 12**3 / 3, 2 * 120**3 * 150**2
LIPPED = [[60, 10], [60, 0], [0, 0], [0, 150], [60, 150], [60, 140]]
BOX = [[-300, 0], [300, 0], [300, 400], [-300, 400], [-300, 0]]


def member(length, walls, load, t=None, diaphragms=(), **tables):
    walls = walls if t is None else [{"name": "section", "points": walls, "t": t}]
    described = {"length": length, "walls": walls, "diaphragms": diaphragms}
    return Case(member=described, load=load, analysis={"method": "ritz"}, **tables)


def solved(*given, **tables):
    result = stiffplate.solve(member(*given, **tables))
    assert result.status == "completed", result.message
    return result


def critical_moment(length):
    return pi / length * sqrt(YOUNG * WEAK * (SHEAR * TORSION + YOUNG * WARPING * (pi / length) ** 2))


@pytest.mark.parametrize(
    ("length", "points", "t", "load", "factor", "name"),
    [  # CUFSM's finite strips.
        (2000, BOX, 8, {"axial_force": 2e6}, 1.331, "local"),
        (1000, LIPPED, 2, {"moment_y": 1e7}, 1.085, "distortional"),
        (2500, [[100, 0], [0, 0], [0, 150]], 8, {"axial_force": 1e5}, 2.921, "flexural-torsional"),
    ],
)
def test_sections_agree_with_cufsm(length, points, t, load, factor, name):
    result = solved(length, points, load, t)
    assert result.load_factors[0] == pytest.approx(factor, rel=3e-3)
    assert (result.modes[0].name, result.modes[0].wall) == (name, "section")
    normal = np.sum(result.fields.wall_modes[0] * result.fields.wall_normals, axis=1)
    assert np.abs(normal).max() == pytest.approx(1)


@pytest.mark.parametrize(
    ("load", "moment", "gain"),
    [  # Timoshenko and Gere (1961), chapter 6, for a beam whose warping counts for little.
        ({"moment_y": 1e8}, 1e8, 1.0),
        ({"moment_y": [0, 1e8]}, 1e8, 5.56 / pi),
        ({"line_loads": [{"at": [0, 150], "force": [0, -1e4]}]}, 1e4 * 20000 / 8, 28.3 / 8 / pi),
    ],
)
def test_lateral_torsional_buckling(load, moment, gain):
    result = solved(20000, I_BEAM, load)
    assert result.load_factors[0] * moment == pytest.approx(gain * critical_moment(20000), rel=0.01)
    assert result.modes[0].name == "lateral-torsional"


def test_braces_and_springs_of_a_column():
    euler, load = pi**2 * YOUNG * WEAK / 12000**2, {"axial_force": 1.0}
    brace = {"at": [0, 150], "hold": ["y"]}
    braced = solved(12000, I_BEAM, load, supports=[brace | {"x": 6000}])
    assert braced.load_factors[0] == pytest.approx(4 * euler, rel=3e-3)
    bedded = solved(12000, I_BEAM, load, supports=[brace | {"spring": euler * (pi / 12000) ** 2}])
    assert bedded.load_factors[0] == pytest.approx(2 * euler, rel=3e-3)
    # A spring at mid-length needs 2 P / (L / 2) / (1 - tan(u) / u), with u = k L / 2.
    u = pi / sqrt(2)
    sprung = solved(
        12000, I_BEAM, load, supports=[brace | {"x": 6000, "spring": 4 * euler / 6000 / (1 - np.tan(u) / u)}]
    )
    assert sprung.load_factors[0] == pytest.approx(2 * euler, rel=3e-3)


def test_turning_a_section_changes_nothing():
    cosine, sine = np.cos(0.7), np.sin(0.7)
    turned = (np.array(LIPPED) @ [[cosine, sine], [-sine, cosine]] + (500, -90)).tolist()
    first = solved(200, LIPPED, {"moment_y": [0, 1e7]}, 2)
    second = solved(200, turned, {"moment_y": [0, 1e7 * cosine], "moment_z": [0, -1e7 * sine]}, 2)
    assert second.load_factors == pytest.approx(first.load_factors, rel=1e-6)


@pytest.mark.parametrize(
    ("length", "points", "t", "load", "diaphragms"),
    [
        (800, BOX, 6, {"torque": 3e8, "moment_y": [0, 1e8]}, ()),
        # The shear force must enter the end as a shear flow. Spread evenly, it lowers this factor by 15%.
        (800, BOX, 6, {"moment_y": [0, 1e8]}, ()),
        (2000, BOX, 6, {"torque": 3e8, "line_loads": [{"at": [300, 400], "force": [0, -6e5]}]}, ()),
        (700, LIPPED, 3, {"moment_y": 1e7}, (300,)),
    ],
)
@pytest.mark.slow
def test_torque_and_diaphragms_agree_with_the_facets(length, points, t, load, diaphragms):
    case = member(length, points, load, t, diaphragms).replace({"analysis": {"tolerance": 3e-3}})
    result = stiffplate.cross_check(stiffplate.solve(case))
    assert result.cross_check.method == "ritz" and abs(result.cross_check.difference) < 0.01


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"member.left": "clamped"}, "member.left"),
        ({"member.right.in_plane": "rigid"}, "member.right.in_plane"),
        ({"load.torque": 1e5}, "load.torque"),
        ({"load.wall_pressures": [{"wall": "web", "pressure": 0.01}]}, "load.wall_pressures"),
        ({"supports": [{"x": 900, "at": [0, 0], "hold": ["z"]}]}, "supports.0"),
        ({"supports": [{"x": 900, "hold": ["y"]}]}, "supports.0"),
        ({"supports": [{"at": [60, 0], "hold": ["y"]}]}, "supports.0"),
        ({"supports": [{"at": [0, 0], "hold": ["x"]}]}, "supports.0.hold"),
    ],
)
def test_what_it_cannot_represent_is_refused_by_name(changes, key):
    with pytest.raises(Unsupported, match="series for folded plates") as refusal:
        stiffplate.solve(member(3000, I_BEAM, {"moment_y": 1e8}).replace(changes))
    assert refusal.value.key == key
