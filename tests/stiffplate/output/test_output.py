"""The VTK files and pictures of results."""

import sys
from dataclasses import replace

import meshio
import numpy as np
import pytest
import pyvista
from matplotlib.image import imread
from shape_tools import RIB, grid, holed, meshed, saved

import stiffplate
from platemodel.errors import CaseError, MissingDependency
from stiffplate.cli import main
from stiffplate.output import view, vtu
from stiffplate.output.fields import plate_arrays

HOLE = {"centre": (500, 500), "diameter": 400}
FLAT = {"section": {"shape": "flat", "h": 60, "t": 8}}


def write_vtu(result, folder):
    return vtu.write_vtu(result, result.fields, folder)


@pytest.fixture(scope="module")
def buckled():
    return stiffplate.solve(holed([HOLE], stiffeners=[{"y": 380} | RIB, {"y": 850} | FLAT], analysis={"modes": 2}))


@pytest.fixture(scope="module")
def yielded():
    analysis = {"type": "GMNIA", "mesh_size": 700, "until": 1.1}
    return stiffplate.solve(holed([HOLE], material={"fy": 355}, imperfection={"amplitude": 5}, analysis=analysis))


def test_a_mode_is_written_smoothly_and_both_readers_agree(tmp_path):
    result = stiffplate.solve(holed([], analysis={"mesh_size": 500}))
    assert write_vtu(result, tmp_path) == [tmp_path / "plate.vtu"]
    by_vtk, by_meshio = pyvista.read(tmp_path / "plate.vtu"), meshio.read(tmp_path / "plate.vtu")
    assert np.array_equal(by_vtk["mode_1"], by_meshio.point_data["mode_1"]) and by_vtk.active_scalars_name == "mode_1"
    cells = by_meshio.cells_dict["triangle"]
    x, y, _ = by_meshio.points[cells].mean(axis=1).T * np.pi / 1000
    assert by_vtk["mode_1"][cells].mean(axis=1) == pytest.approx(np.sin(x) * np.sin(y), abs=0.015)


def test_stiffeners_follow_the_plate_and_stop_at_a_hole(buckled, tmp_path):
    write_vtu(buckled, tmp_path)
    plate, lines = pyvista.read(tmp_path / "plate.vtu"), pyvista.read(tmp_path / "stiffeners.vtu")
    assert plate.area == pytest.approx(1e6 - np.pi * 200**2, rel=1e-3)
    assert lines.compute_cell_sizes()["Length"].sum() == pytest.approx(2000 - 320, rel=1e-3)
    assert lines["mode_2"] == pytest.approx(pyvista.PolyData(lines.points).sample(plate)["mode_2"], abs=0.01)


def test_the_ribs_of_one_group_are_not_joined_up(tmp_path):
    points, quads = grid(3, 3, 900, 900)
    path = saved(tmp_path / "ribs.inp", points, quads, point_sets={"ribs": np.flatnonzero(points[:, 1] % 900 == 0)})
    write_vtu(stiffplate.solve(meshed(path, stiffeners=[{"line": "ribs"} | RIB])), tmp_path)
    lengths = pyvista.read(tmp_path / "stiffeners.vtu").compute_cell_sizes()["Length"]
    assert lengths.sum() == pytest.approx(1800, rel=1e-3)


def test_the_path_is_a_series(yielded, tmp_path):
    assert set(write_vtu(yielded, tmp_path)) == set(tmp_path.iterdir())
    reader = pyvista.get_reader(tmp_path / "path.pvd")
    assert reader.number_time_points == len(yielded.path)
    for step, point in enumerate(yielded.path):
        reader.set_active_time_point(step)
        state = reader.read()[0]
        assert state.field_data["load_factor"] == [point.load_factor]
        assert abs(state["w"]).max() == pytest.approx(point.w_max, rel=0.01, abs=1e-9)
    final = pyvista.read(tmp_path / "plate.vtu")
    assert (
        state["plastic_strain"].max() == pytest.approx(final["plastic_strain"].max()) and state["plastic_strain"].any()
    )
    assert {"imperfection", "membrane_x", "bending_xy", "von_mises"} <= set(final.point_data)


def test_a_picture_is_saved_without_a_screen(buckled, tmp_path, capfd, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    buckled.save(tmp_path / "result")
    assert main(["view", str(tmp_path / "result"), "--field", "mode_2", "--out", str(tmp_path / "mode.png")]) == 0
    assert capfd.readouterr() == ("", "")
    red, _, blue = imread(tmp_path / "mode.png")[:, :1200, :3].reshape(-1, 3).T
    assert np.mean(red > blue + 0.2) > 0.01 and np.mean(blue > red + 0.2) > 0.01
    assert main(["view", str(tmp_path / "result")]) == 2
    assert "--out" in capfd.readouterr().err


def test_the_scene_holds_the_scaled_plate_and_its_stiffeners(buckled, tmp_path):
    actors = buckled.plot(out=tmp_path / "mode.png", scale=40).actors
    assert actors["plate"].bounds[5] == pytest.approx(40)
    assert actors["stiffeners"].bounds[2:4] == pytest.approx((380, 850), abs=5)
    assert 60 <= actors["webs"].bounds[5] <= 100


def test_what_cannot_be_shown_is_named(buckled, tmp_path, monkeypatch):
    with pytest.raises(CaseError, match="it has mode_1, mode_2"):
        buckled.plot("plastic_strain", out=tmp_path / "mode.png")
    with pytest.raises(CaseError, match=r"\.png"):
        buckled.plot(out=tmp_path / "mode.toml")
    monkeypatch.setattr(view, "has_screen", lambda: False)
    monkeypatch.setattr(view, "_loads", lambda library: False)
    with pytest.raises(MissingDependency, match="apt install libegl1"):
        buckled.plot(out=tmp_path / "mode.png")
    monkeypatch.setitem(sys.modules, "pyvista", None)
    with pytest.raises(MissingDependency, match="pip install pyvista"):
        buckled.plot(out=tmp_path / "mode.png")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("model", ["beam", "shell"])
def test_after_yield_neither_face_is_beyond_the_yield_stress(model, tmp_path):
    case = stiffplate.Case(
        plate={"a": 600, "b": 600, "t": 8},
        material={"fy": 355, "hardening": 0},
        stiffeners=[{"y": 300, **FLAT}],
        load={"compression_x": 355},
        imperfection={"shape": "sine", "waves": (2, 2), "amplitude": 3},
        analysis={"type": "GMNIA", "model": model, "mesh_size": 200},
    )
    result = stiffplate.solve(case)
    write_vtu(result, tmp_path)
    for name in ["plate.vtu", "walls.vtu"][: 1 + (model == "shell")]:
        assert pyvista.read(tmp_path / name)["von_mises"].max() == pytest.approx(355)
    # A result that was stored without that array.
    older = plate_arrays(replace(result.fields, von_mises=None))["von_mises"]
    elastic = result.fields.plastic_strain == 0
    assert older.max() == pytest.approx(355) and older[elastic] == pytest.approx(result.fields.von_mises[elastic])
