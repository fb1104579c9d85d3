"""Masses worked by hand, the labels of charts, and an interaction curve."""

from math import pi
from pathlib import Path

import pytest

import stiffplate
from stiffplate import Case, Sweep
from stiffplate.sweeps.labels import labels
from stiffplate.sweeps.mass import mass

FLAT = {"shape": "flat", "h": 100, "t": 10}


def volume(case, result=None):
    return mass(case, result) / 7.85e-9


def test_a_girder_with_strakes_a_hole_and_stiffeners(square):
    strakes = [{"x": [0, 400], "t": 20}, {"x": [200, 600], "y": [0, 500], "t": 15}]
    holes = [{"centre": [800, 700], "size": [200, 100], "corner_radius": 20}]
    stiffeners = [{"y": 300, "section": FLAT, "side": "both"}, {"start": [0, 0], "end": [300, 400], "area": 700}]
    case = square.replace({"plate.strakes": strakes, "plate.holes": holes, "stiffeners": stiffeners})
    sheet = 20 * (4e5 - 1e5) + 15 * 2e5 + 10 * 5e5 - 10 * (2e4 - (4 - pi) * 400)
    assert volume(case.replace({"flanges.top": {"width": 300, "t": 25}})) == pytest.approx(sheet + 2e6 + 35e4 + 75e5)


def test_a_box_with_a_ring_of_stiffeners():
    walls = [{"name": "box", "points": [[0, 0], [600, 0], [600, 400], [0, 400], [0, 0]], "t": 8}]
    stiffeners = [{"wall": "box", "y": 300, "section": FLAT}, {"wall": "box", "x": 1000, "section": FLAT}]
    case = Case(member={"length": 3000, "walls": walls}, stiffeners=stiffeners, load={"axial_force": 1})
    assert volume(case) == pytest.approx(2000 * 8 * 3000 + 1000 * 3000 + 1000 * 2000)


def test_a_mesh(tmp_path):
    pytest.importorskip("gmsh")
    nodes = "".join(f"{k}, {x}, {y}, 0\n" for k, (x, y) in enumerate([(0, 0), (1000, 0), (1000, 600), (0, 1000)], 1))
    elements = "*ELEMENT, TYPE=S3\n1, 1, 2, 3\n2, 1, 3, 4\n*ELEMENT, TYPE=B31, ELSET=rib\n3, 1, 3\n"
    Path(tmp_path, "plate.inp").write_text(f"*NODE\n{nodes}{elements}")
    tables = {"stiffeners": [{"line": "rib", "area": 500}], "load": {"pressure": 1e-3}}
    case = Case(
        plate={"mesh": str(tmp_path / "plate.inp"), "t": 10}, analysis={"type": "LA", "mesh_size": 400}, **tables
    )
    assert volume(case, stiffplate.solve(case)) == pytest.approx(8e6 + 500 * 1.36e6**0.5, rel=1e-4)


def test_labels_keep_what_differs():
    assert labels([FLAT, FLAT | {"h": 120}, FLAT]) == ["h=100", "h=120", "h=100"]
    assert labels([FLAT, FLAT | {"shape": "bulb", "t": 8}]) == ["flat, t=10", "bulb, t=8"]
    assert labels([[100, -100], [100, 0], 1 / 3, None, []]) == ["100, -100", "100, 0", "0.33333", "default", "none"]
    assert labels(["x" * 200 + end for end in "ab"]) == [f"{number}: {'x' * 41}..." for number in (1, 2)]


@pytest.mark.parametrize("count", [3, 8, 200])
def test_the_labels_of_long_values_leave_room_for_the_chart(count):
    values = [[{"y": 10 * k + n, "section": FLAT | {"h": k + n}} for n in range(4)] for k in range(count)]
    rows = [
        {"stiffeners": value, "title": title * 90, "load_factors.0": k, "status": "completed"}
        for k, value in enumerate(values)
        for title in "$_"
    ]
    figure = Sweep(title="A long title " * 30, keys=["stiffeners", "title"], rows=rows).plot()
    figure.draw_without_rendering()
    (axes,) = figure.axes
    assert min(axes.get_position().size) > 0.35
    for text in (*axes.get_xticklabels(), *axes.get_legend().get_texts(), axes.title):
        assert all(figure.bbox.padded(1).contains(*corner) for corner in text.get_window_extent().corners())


def test_values_with_units_lie_on_a_numeric_axis():
    rows = [{"load.moment": text, "w_max": 1.0, "status": "completed"} for text in ("2 MNm", "300 kNm", 5e8)]
    axes = Sweep(title="", keys=["load.moment"], rows=rows, units="N-mm").plot().axes[0]
    assert (list(axes.lines[0].get_xdata()), axes.get_xlabel()) == ([300, 500, 2000], "load.moment [kNm]")


def test_the_interaction_of_two_compressions_on_a_square_is_a_straight_line(square):
    sigma_e = square.load.compression_x
    curve = stiffplate.sweep(square, {"dead_load.compression_y": [k * sigma_e for k in (0, 1, 3)]}, jobs=1)
    assert curve.column("load_factors.0") == pytest.approx([4, 3, 1], rel=1e-3)
