"""What is refused in a member, and the properties of its section."""

import numpy as np
import pytest

import stiffplate
from platemodel.problem.member import MemberProblem
from platemodel.structure.residual import weld_pattern
from tests.support.members import BOX, I_BEAM, member_case
from tests.support.shells import FLAT

PUSH = {"axial_force": 1e5}
PATTERN = [[0, 90], [0.5, -90], [1, 90]]
WEB = {"name": "web", "points": [[0, 0], [0, 500]], "t": 10}


def wall(name, *points, t=10, **keys):
    return {"name": name, "points": points, "t": t, **keys}


@pytest.mark.parametrize(
    ("walls", "tables", "key", "words"),
    [
        ([WEB, wall("dot", [0, 0], [0, 0])], {}, "member.walls.1.points", '"dot" has no width'),
        ([WEB, wall("far", [100, 0], [100, 500])], {}, "member.walls.1", '"far" does not hang together'),
        (
            [WEB, wall("top", [-99, 508], [99, 508], t=16)],
            {},
            "member.walls.0.points",
            '"web" ends 8 from the centre line',
        ),
        ([WEB, wall("twin", [0, 100], [0, 600])], {}, "member.walls.1.points", '"twin" lies on the wall "web"'),
        ([WEB, WEB], {}, "member.walls.1.name", "also that of"),
        (
            [
                wall("long", *([k, 20 * (k % 2)] for k in range(150))),
                wall("more", *([-k, 20 * (k % 2)] for k in range(99))),
            ],
            {},
            "member.walls",
            "limit is 200",
        ),
        (I_BEAM, {"stiffeners": [{"y": 100, "section": FLAT}]}, "stiffeners.0.wall", "is required"),
        (I_BEAM, {"stiffeners": [{"wall": "wbe", "y": 100, "section": FLAT}]}, "stiffeners.0.wall", "web"),
        (
            I_BEAM,
            {"stiffeners": [{"wall": "web", "y": 600, "section": FLAT}]},
            "stiffeners.0.y",
            'outside the wall "web"',
        ),
        (
            I_BEAM,
            {"stiffeners": [{"wall": "top", "y": 100, "section": FLAT, "side": "-z"}]},
            "stiffeners.0",
            'through the wall "web"',
        ),
        (I_BEAM, {"load": {"line_loads": [{"at": [0, 508], "force": [0, 1]}]}}, "load.line_loads.0.at", "on no wall"),
        (
            I_BEAM,
            {"load": {"wall_pressures": [{"wall": "deck", "pressure": 1}]}},
            "load.wall_pressures.0.wall",
            'no wall "deck"',
        ),
        (I_BEAM, {"load": {"moment": 1}}, "load.moment", "moment_y"),
        (I_BEAM, {"probes": {"here": [1, 2]}}, "probes.here.wall", "at = [x, y]"),
        (I_BEAM, {"supports": [{"x": 100}]}, "supports.0.hold", "is required"),
        (I_BEAM, {"supports": [{"x": 9000, "hold": "y"}]}, "supports.0.x", "outside the member"),
        (I_BEAM, {"member": {"right": "free"}}, "supports", "turn about y and turn about z"),
        (
            I_BEAM,
            {"member": {"right": "free"}, "supports": [{"x": 3000, "hold": "z"}]},
            "supports",
            "it can turn about z.",
        ),
        (I_BEAM, {"member": {"left": "symmetry"}, "load": {"torque": 1}}, "supports", "twist about x"),
        ([WEB | {"residual_stress": [[0, 100], [1, 0]]}], {}, "member.walls.0.residual_stress", "out of balance"),
        ([WEB | {"residual_stress": [[0, 100], [1, -100]]}], {}, "member.walls.0.residual_stress", "their moment"),
        ([WEB | {"residual_stress": PATTERN, "fy": 80}], {}, "member.walls.0.residual_stress", "yields at 80"),
        (
            [WEB | {"residual_stress": PATTERN, "strakes": [{"x": [500, 900], "y": [0, 50], "t": 30}]}],
            {},
            "member.walls.0.residual_stress",
            "out of balance",
        ),
        (
            [WEB, wall("top", [-99, 500], [99, 500], holes=[{"centre": [900, 90], "diameter": 40}])],
            {},
            "member.walls.1.holes.0",
            "its weld",
        ),
    ],
)
def test_bad_input_is_refused_by_name(walls, tables, key, words):
    with pytest.raises(stiffplate.CaseError) as error:
        stiffplate.solve(member_case(walls, 3000, **{"load": PUSH} | tables))
    assert error.value.key == key
    assert words in error.value.cause


def test_a_plate_refuses_a_members_keys():
    with pytest.raises(stiffplate.CaseError, match=r"load\.moment_y: belongs to a \[member\]"):
        stiffplate.Case(plate={"a": 1, "b": 1, "t": 0.01}, load={"moment_y": 1})


def test_walls_with_rounded_sizes_still_meet():
    walls = [wall("slope", [0, 0], [300, 700]), wall("shelf", [128.6, 300], [400, 300])]
    assert MemberProblem(member_case(walls, 1000, PUSH)).flats[0].welds == pytest.approx(
        [np.hypot(128.6, 300)], abs=0.05
    )


def test_the_section_of_a_zed_has_its_closed_forms():
    section = MemberProblem(member_case(stiffplate.zed_walls(60, 150, 0.1), 1000, PUSH)).section
    assert (section.area, *section.centroid, *section.shear_centre) == pytest.approx((27, 0, 75, 0, 75), abs=1e-9)
    exact = [[2 * 60**3 / 3, 60**2 * 75], [60**2 * 75, 150**3 / 12 + 2 * 60 * 75**2]]
    assert section.inertia == pytest.approx(0.1 * np.array(exact), rel=1e-5)


@pytest.mark.parametrize("force", [(1.0, 0.0), (0.3, -2.0)])
def test_the_shear_flow_in_two_cells_adds_up_to_its_force(force):
    section = MemberProblem(member_case([*BOX, wall("inner", [60, 0], [-20, 300], t=5)], 1000, PUSH)).section
    flows = section.shear_flow(np.array(force), 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)).mean(axis=1)
    assert flows @ np.diff(section.strips, axis=1)[:, 0] == pytest.approx(force, abs=1e-9)


@pytest.mark.parametrize("welds", [[0], [100], [0, 200], [0, 70, 150]])
def test_a_walls_welding_stress_has_no_force_and_no_moment(welds):
    y = (np.arange(200_000) + 0.5) / 1000
    stress = weld_pattern(stiffplate.ResidualStress(kind="weld"), 200, welds, 8, 355)(np.column_stack([y, y]))[:, 0]
    assert (stress.mean(), (stress * y / 200).mean()) == pytest.approx((0, 0), abs=0.01)
    assert (stress.max(), stress[np.searchsorted(y, welds[0])]) == (355, 355)
    assert stress.min() >= -355
