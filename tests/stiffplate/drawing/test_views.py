"""The drawings of plates, meshes, girders and members."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from plates import ANGLE, FLAT, TEE, TRAPEZOID, TUBE, plate

import stiffplate
from fem.mesh.rectangle import grid_cells
from platemodel.results.fields import Fields
from stiffplate.drawing.views import Views

TROUGH = {"shape": "trapezoid", "h": 100, "t": 5, "flange_width": 100, "base_width": 200}
GIRDER = stiffplate.Case(
    plate={"a": 2000, "b": 1000, "t": 10, "strakes": [{"y": (0, 250), "t": 14}]},
    flanges={"top": {"width": 300, "t": 20, "fy": 460}, "bottom": {"width": 250, "t": 15}},
    material={"fy": 355},
    stiffeners=[{"y": 600, "section": TROUGH, "side": "-z", "fy": 235}],
    load={"axial_force": 5e5, "moment": (-1e8, 3e8)},
)
NAME = '<b a="&">\0'
BOX = stiffplate.Case(
    units="N-mm",
    member={
        "length": 6000,
        "walls": [
            {"name": NAME, "points": [(0, 400), (0, 0), (600, 0), (600, 400)], "t": 8},
            {"name": "deck", "points": [(800, 400), (-200, 400)], "t": 12, "fy": 460},
        ],
        "diaphragms": [1500],
        "left": "clamped",
    },
    stiffeners=[{"wall": "deck", "y": 400, "section": FLAT}],
    supports=[{"x": 4000, "at": (0, 0), "hold": ["y", "z"]}],
    load={"moment_z": 2e6, "line_loads": [{"at": (600, 400), "force": (0, -3e4), "x": (1500, 4000)}]},
    dead_load={"moment_z": 1e6},
)


def texts(drawing):
    return [each.text for each in ElementTree.fromstring(drawing.svg) if each.text]


def shapes(drawing, style):
    """The points of each shape of one style, in pixels and with y upwards."""
    found = [each for each in ElementTree.fromstring(drawing.svg) if each.get("class") == style]
    numbers = [re.findall(r"-?[\d.]+", each.get("points") or each.get("d")) for each in found]
    return [np.array(each, dtype=float).reshape(-1, 2) * (1, -1) for each in numbers]


def arrows(drawing):
    """(arrows, 2, 2): the tail and the tip of each, which are drawn just before its head."""
    lines = shapes(drawing, "load")
    return np.array([lines[k - 1] for k, line in enumerate(lines) if len(line) == 3]).reshape(-1, 2, 2)


def test_the_plan_has_the_stresses_and_the_shear_force_of_a_moment(square):
    girder = square.replace({"load": {"moment": [1e8, 2e8]}, "dead_load": {"axial_force": 1e5}})
    # N / A = 10, and M / W = 60 and 120; each side from the bottom to the top.
    assert texts(Views(girder).plan())[:5] == ["V = -100000", "-50", "70", "-110", "130"]
    plan = Views(girder.replace({"units": "N-mm"})).plan()
    assert texts(plan)[:2] == ["V = -100 kN", "-50 MPa"] and "N = 100 kN and M = 100 to 200 kNm" in plan.caption


@pytest.mark.parametrize(
    ("edges", "words"),
    [
        ({}, "all free"),
        ({"all": {"in_plane": "straight"}}, "all straight"),
        ({"left": {"in_plane": "straight", "turns": False}}, "left straight, cannot turn; right, bottom, top free"),
        ({"top": "symmetry", "left": {"in_plane": "fixed"}}, "left fixed; right, bottom free; top held by symmetry"),
    ],
)
def test_the_plans_caption_has_the_hold_in_the_plane(square, edges, words):
    assert f"In the plane: {words}." in Views(square.replace({"edges": edges})).plan().caption


@pytest.mark.parametrize("size", [1e-9, 1e-3, 1e12])
@pytest.mark.parametrize("key", ["plate.a", "plate.b", "plate.t", "load.shear", "stiffeners.0.section.h"])
def test_half_typed_numbers_can_be_drawn(square, key, size):
    views = Views(square.replace({"stiffeners.0": {"y": 0, "section": {"shape": "flat", "h": 90, "t": 9}}, key: size}))
    assert not re.search("nan|inf", "".join(each.svg for each in (views.plan(), views.section(), *views.stiffeners())))


def test_a_line_of_symmetry_is_not_loaded():
    plan = Views(plate(edges={"left": "symmetry"}, load={"compression_x": 123})).plan()
    assert arrows(plan)[..., 0].min() > shapes(plan, "plate")[0][:, 0].max()
    plan = Views(plate(edges={"left": "symmetry", "right": "symmetry"}, load={"compression_x": 123})).plan()
    assert "Compression along x: 123." in plan.caption and not len(arrows(plan))


def test_a_support_under_a_plate_is_drawn_at_its_place():
    views = Views(plate(supports=[{"x": 250}, {"y": 600, "spring": 5}]))
    size = shapes(views.plan(), "plate")[0].max(axis=0)
    lines = np.array(shapes(views.plan(), "support-line")) / size
    assert lines == pytest.approx(np.array([[(0.25, 0), (0.25, 1)], [(0, 0.6), (1, 0.6)]]), abs=1e-3)
    assert {"S0 (z)", "S1 (z, spring)", "250", "750"} <= set(texts(views.plan()))
    assert len(shapes(views.section(), "spring")) == 1


def test_a_mesh_has_the_outline_of_its_fields():
    points, squares = grid_cells(*[np.array([100.0, 300, 500])] * 2)
    cells = squares[points[squares].mean(axis=1).min(axis=1) < 300]
    fields = Fields(points, np.vstack([cells[:, :3], cells[:, [0, 2, 3]]]), np.empty((0, 2)), np.empty(0, int))
    case = stiffplate.Case(plate={"mesh": "ell.msh", "t": 5}, load={"compression_x": 1})
    assert Views(case).plan() is None
    (sides,) = shapes(Views(case, fields=fields).plan(), "fold")
    assert len(sides) == 2 * 8 and texts(Views(case, fields=fields).plan()).count("400") == 2


def test_a_girder_stands_upright_and_to_scale():
    section = Views(GIRDER).section()
    times = "\N{MULTIPLICATION SIGN}"
    assert {f"300 {times} 20, fy 460", f"250 {times} 15", "t = 14", "t = 10", "600", "400"} <= set(texts(section))
    web, trough = np.vstack(shapes(section, "wall")), np.vstack(shapes(section, "rib")[:3])
    assert not web[:, 0].any()
    # Seen from the right end, -z is to the right.
    trough *= 1000 / web[:, 1].max()
    assert [*trough.min(axis=0), *trough.max(axis=0)] == pytest.approx([0, 500, 102.5, 700], abs=0.5)


def test_each_section_is_drawn_once_with_its_dimensions():
    sections = [FLAT, TEE, FLAT, ANGLE, TRAPEZOID, TUBE]
    case = plate(stiffeners=[{"y": 140 * k + 140, "section": each} for k, each in enumerate(sections)])
    assert [texts(each) for each in Views(case).stiffeners(9)] == [
        ["80", "wall 10", "flat: no. 0, 2"],
        ["90", "60", "wall 7, flange 9", "tee: no. 1"],
        ["80", "50", "wall 7", "angle: no. 3"],
        ["60", "40", "80", "wall 5", "trapezoid: no. 4"],
        ["50", "wall 4", "tube: no. 5"],
    ]


def test_a_members_section_names_its_walls_as_text():
    section = Views(BOX).section()
    assert {'<b a="&"> , t = 8', "deck, t = 12, fy 460", "S0 (y, z)", "F = 30 kN", "1000"} <= set(texts(section))
    # The deck runs towards -y, so its own y = 400 is the section's, and its +z is down.
    scale = np.vstack(shapes(section, "wall"))[:, 0].max() / 800
    assert shapes(section, "rib")[0] / scale == pytest.approx(np.array([(400, 400), (400, 400 - 6 - 80)]), abs=0.5)
    ((tail, tip),) = arrows(section) / scale
    assert tip == pytest.approx((600, 400), abs=10) and tail[1] > tip[1]


def test_a_members_elevation_has_its_ends_diaphragms_supports_and_both_loads():
    side = Views(BOX).plan()
    assert {"length = 6000", "1500", "2500", "2000", "Fz = -30 kN", "S0 (y, z)"} <= set(texts(side))
    assert "left clamped; right simple" in side.caption and "Mz = 3 kNm" in side.caption
    scale = shapes(side, "plate")[0][:, 0].max() / 6000
    assert shapes(side, "diaphragm")[0][:, 0] / scale == pytest.approx([1500, 1500], abs=2)
    pushes = arrows(side)
    assert pushes[[0, -1], 1, 0] / scale == pytest.approx([1500, 4000], abs=2) and (np.diff(pushes[..., 1]) < 0).all()


@pytest.mark.parametrize("sign", [1, -1])
def test_a_members_loads_point_the_right_way(sign):
    def views(**load):
        return Views(BOX.replace({"load": load, "dead_load": None}))

    assert np.sign(np.diff(arrows(views(axial_force=sign).plan())[..., 0]).ravel()).tolist() == [sign, -sign]
    # A moment ends by pushing on the side that it compresses.
    bows = [line for line in shapes(views(moment_y=sign).plan(), "load") if len(line) > 3]
    assert [np.sign(bow[-1] - bow[-2]).tolist() for bow in bows] == [[1, sign], [-1, sign]]
    pressed = arrows(views(wall_pressures=[{"wall": "deck", "pressure": sign}]).section())
    assert (np.sign(np.diff(pressed[..., 1])) == -sign).all()
