"""Curves and corners, as found from a mesh file's polygon."""

import runpy

import numpy as np
import pytest
from shape_tools import MESHES, area, drawn, meshed, polygon, saved

from fem.mesh.outline import family


def on_curves(mesh):
    return np.vstack([mesh.points[mesh.curved.ravel()], mesh.midpoints])


@pytest.mark.parametrize(("size", "options"), [(330, {}), (25, {}), (800, {"ElementOrder": 2, "MinCircleNodes": 4})])
def test_new_vertices_lie_on_the_circle(tmp_path, size, options):
    with drawn(tmp_path / "disc.msh", size, **options) as model:
        model.occ.addDisk(7e4, -3e4, 0, 500, 500)
    meshes = family(meshed(tmp_path / "disc.msh"))
    mesh = meshes.mesh(1)
    assert len(mesh.curved) == len(mesh.boundary)
    assert np.linalg.norm(on_curves(mesh) - (7e4, -3e4), axis=1) == pytest.approx(500, rel=1e-9)
    assert (*meshes.problem.origin, meshes.problem.a) == pytest.approx((69500, -30500, 1000))


def test_an_ellipse_is_followed_to_fourth_order(tmp_path):
    errors = []
    for size in (100, 50):
        with drawn(tmp_path / "ellipse.msh", size) as model:
            model.occ.addDisk(0, 0, 0, 750, 500)
        mesh = family(meshed(tmp_path / "ellipse.msh")).mesh(2)
        assert len(mesh.curved) == len(mesh.boundary)
        errors.append(abs(np.linalg.norm(on_curves(mesh) / (750, 500), axis=1) - 1).max())
    assert errors[1] < errors[0] / 12 and errors[1] < 1e-5


@pytest.mark.parametrize(("sides", "size"), [(3, 2000), (6, 2000), (8, 2000), (12, 100), (24, 70)])
def test_a_polygon_keeps_its_corners(tmp_path, sides, size):
    corners = 500 * np.exp(2j * np.pi * np.arange(sides) / sides)
    mesh = family(meshed(polygon(tmp_path / "polygon.msh", np.column_stack([corners.real, corners.imag]), size))).mesh(
        0
    )
    assert not len(mesh.curved)
    assert area(mesh) == pytest.approx(sides * 500**2 * np.sin(2 * np.pi / sides) / 2)


def test_a_chamfer_of_one_edge_is_no_curve(tmp_path):
    corners = [(0, 0), (1000, 0), (1000, 500), (950, 600), (600, 900), (0, 900)]
    assert not len(family(meshed(polygon(tmp_path / "chamfer.msh", corners, 150))).mesh(0).curved)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"ElementOrder": 2},
        {"MeshSizeMin": 0, "MeshSizeMax": 900, "MeshSizeFromCurvature": 20, "MeshSizeExtendFromBoundary": 0},
    ],
)
def test_arcs_meet_straight_sides_and_corners(tmp_path, options):
    with drawn(tmp_path / "plate.msh", 50, **options) as model:
        occ = model.occ
        occ.cut([(2, occ.addRectangle(0, 0, 0, 1200, 800, -1, 150))], [(2, occ.addDisk(600, 0, 0, 200, 200))])
    expected = 1200 * 800 - (4 - np.pi) * 150**2 - np.pi * 200**2 / 2
    assert area(family(meshed(tmp_path / "plate.msh")).mesh(0)) == pytest.approx(expected, rel=1e-9)


def fan(path, boundary):
    """The mesh family of a convex polygon whose vertices are these complex numbers, with one edge on each side."""
    points, around = np.append(boundary, boundary.mean()), np.arange(len(boundary))
    triangles = np.column_stack([around, np.roll(around, -1), np.full(len(around), len(around))])
    return family(meshed(saved(path, np.column_stack([points.real, points.imag, 0 * points.real]), triangles)))


@pytest.mark.parametrize("ratio", [1, 1.5, 2, 3, 6])
def test_a_coarse_ellipse_is_a_curve_or_its_corners_are_warned_of(tmp_path, ratio):
    t = np.linspace(0, 2 * np.pi, 5001)
    arc = np.append(0, np.cumsum(abs(np.diff(np.cos(t) + 1j * np.sin(t) / ratio))))
    for edges in (6, 8, 10, 14, 24, 40):
        for shift in (0, 0.25, 0.5):
            at = np.interp((np.arange(edges) + shift) / edges * arc[-1], arc, t)
            meshes = fan(tmp_path / "ellipse.vtu", 500 * (np.cos(at) + 1j * np.sin(at) / ratio))
            if "a corner was assumed" in " ".join(meshes.warnings):
                assert edges < 8 * ratio + 1
            else:
                mesh = meshes.mesh(0)
                assert len(mesh.curved) == len(mesh.boundary)
                assert area(mesh) == pytest.approx(np.pi * 500**2 / ratio, rel=0.01)


def test_a_curve_whose_chords_were_halved_is_warned_of(tmp_path):
    corners = 500 * np.exp(2j * np.pi * np.arange(16) / 16)
    boundary = np.column_stack([corners, (corners + np.roll(corners, -1)) / 2]).ravel()
    (warning,) = fan(tmp_path / "disc.vtu", boundary).warnings
    assert warning.startswith("a corner was assumed on weak evidence at (-500, 0), ")


@pytest.mark.parametrize(
    "corners",
    [
        [(0, 0), (1000, 0), (1600, 500), (600, 500)],
        [(0, 0), (2000, 0), (2000, 600), (1000, 900), (0, 900)],
        [(0, 0), (1000, 0), (1000, 600), (700, 900), (0, 900)],
    ],
)
def test_clear_corners_give_no_warning(tmp_path, corners):
    assert family(meshed(polygon(tmp_path / "plate.msh", corners, 150))).warnings == ()


def test_the_script_makes_the_example_meshes(tmp_path):
    runpy.run_path(str(MESHES / "make.py"))["main"](tmp_path)
    areas = {
        "deck.msh": 4000 * 1800,
        "disc.msh": np.pi * 500**2,
        "skew.msh": 1000 * 500,
        "web-opening.msh": 3000 * 1500 - 900 * 500 + (4 - np.pi) * 100**2,
    }
    for folder in (tmp_path, MESHES):
        assert {path.name: area(family(meshed(path)).mesh(0)) for path in folder.glob("*.msh")} == pytest.approx(areas)
