"""A member in the summary, the report, the VTK files and the pictures."""

import html

import meshio
import numpy as np
import pytest

import stiffplate
from platemodel.problem.member import MemberProblem
from stiffplate.output.folded import Folded
from stiffplate.output.folder import _possible_names
from stiffplate.output.member import MemberActions, support_table
from stiffplate.output.report.layout import Layout
from stiffplate.output.summary import summary
from stiffplate.output.vtu import write_vtu

NAME = "<b>$deck"
# A box of 400 by 200 whose lower three sides are one wall. It runs anticlockwise, so +z is inside.
BOX = stiffplate.Case(
    member={
        "length": "1.2 m",
        "walls": [
            {"name": "tub", "points": [(0, 200), (0, 0), (400, 0), (400, 200)], "t": 8},
            {"name": NAME, "points": [(400, 200), (0, 200)], "t": 4},
        ],
    },
    load={"axial_force": "100 kN"},
    analysis={"mesh_size": 400},
)


@pytest.fixture(scope="module")
def pressed():
    """The deck has 0.01 MPa on 400 by 1200 mm, which is 4.8 kN downwards."""
    load = {"wall_pressures": [{"wall": NAME, "pressure": 0.01}]}
    return stiffplate.solve(BOX.replace({"load": load, "analysis.type": "LA"}))


def test_a_run_writes_its_folder_and_names_the_mode_by_its_wall(tmp_path):
    result = stiffplate.solve(BOX)
    written = {path.name for path in result.save(tmp_path).glob("[!.]*")}
    assert {"walls.vtu", "modes.png", "modes_3d.png", "section.svg"} <= written <= set(_possible_names(BOX, tmp_path))
    page = (tmp_path / "report.html").read_text("utf-8")
    assert f"<td>local</td><td>{html.escape(NAME)}</td>" in page and "<b>" not in page
    assert f'local, of wall "{NAME}"' in str(result) and "by shell elements" in str(result)
    # A = 8 * 800 + 4 * 400, and z = (8 * 400 * 100 + 4 * 400 * 200) / A.
    for text in (page, str(result)):
        assert "area 8000 mm²" in text and "centroid at (200, 80) mm" in text


def test_each_end_has_half_the_load_in_kilonewtons_and_no_noise(pressed):
    header, rows = support_table(pressed)
    assert header[3] == "Fz [kN]" and (header, rows) in summary(pressed).tables
    assert [row[0] for row in rows] == ["member.left", "member.right"]
    assert [row[1:5] for row in rows] == [[0, 0, pytest.approx(2.4, rel=1e-6), 0]] * 2


def test_the_vtk_file_has_each_walls_number_and_its_movement_along_its_own_normal(pressed, tmp_path):
    (path,) = write_vtu(pressed, pressed.fields, tmp_path)
    grid = meshio.read(path)
    deck, w, moved = grid.point_data["wall"] == 1, grid.point_data["w"], grid.point_data["displacement"]
    assert grid.points[deck, 2] == pytest.approx(200) and w[deck] == pytest.approx(-moved[deck, 2])
    assert w.max() == pytest.approx(pressed.w_max, rel=0.02)


def test_the_unfolded_walls_keep_their_area_and_the_peak_lies_on_the_deck(pressed):
    layout = Layout.of(MemberProblem(pressed.case), pressed.fields)
    first, second, third = (layout.points @ [1, 1j])[layout.triangles.T]
    assert np.abs((np.conj(second - first) * (third - first)).imag).sum() / 2 == pytest.approx(1200 * 1200)
    x, y = layout.points[layout.flattened(pressed.fields).w.argmax()]
    (middle,) = [place for place, name in layout.names.items() if name == NAME]
    assert (x, y) == pytest.approx((600, middle), abs=60)


@pytest.mark.parametrize("side", [1, -1])
def test_the_camera_faces_the_wall_that_moves(pressed, side):
    fields = pressed.fields
    flip = (1, 1, side)
    turned = {name: getattr(fields, name) * flip for name in ("wall_points", "wall_displacement", "wall_normals")}
    eye, _ = Folded.of(pressed, type(fields)(**vars(fields) | turned)).camera
    assert np.sign(eye[2]) == side


@pytest.mark.slow
def test_a_picture_of_a_member(pressed, tmp_path):
    plotter = pressed.plot("von_mises", out=tmp_path / "box.png", scale=0)
    assert plotter.actors["walls"].bounds == pytest.approx((0, 1200, 0, 400, 0, 200), abs=1e-3)
    plotter.close()


def test_the_forces_at_a_load_factor_hold_the_dead_load_once(pressed):
    loads = {"load": {"axial_force": 1e5, "moment_y": [0, 2e6]}, "dead_load": {"axial_force": 2e4, "torque": 1e6}}
    actions = MemberActions(pressed.model_copy(update={"case": BOX.replace(loads)}))
    assert list(actions.stresses(3)) == ["N / A = 40 MPa"]
    expected = ["N = 320 kN on the ends", "My = 0 to 6 kNm on the ends", "torque = 1 kNm on the right end"]
    assert list(actions.forces(3)) == expected
