"""Rows of thin triangles along hinges."""

from dataclasses import replace

import numpy as np
import pytest
from plates import disc, plate
from scipy.spatial import Delaunay
from shape_tools import area, length

from fem.geometry.triangle import determinant, jacobians
from fem.mesh.rectangle import RectangleFamily
from fem.mesh.rows import edges_along, straightened, with_row
from fem.mesh.subdivision import subdivided
from fem.mesh.triangulation import Mesh
from platemodel.problem.plate import Problem


def depths(mesh):
    edges = mesh.find_edges(mesh.hinges)
    return determinant(jacobians(mesh.points[mesh.triangles]))[mesh.edge_slots[edges] // 3] / mesh.lengths[edges, None]


@pytest.mark.parametrize("seed", range(10))
def test_a_row_along_any_edges_is_thin_and_leaves_the_plate_whole(seed):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 1000, (40, 2))
    mesh = Mesh(points, Delaunay(points).simplices)
    mesh = replace(mesh, hinges=mesh.edges[random.random(len(mesh.edges)) < 0.3])
    finer = with_row(with_row(mesh, 20), 2)
    assert area(finer) == pytest.approx(area(mesh))
    assert finer.lengths[finer.boundary].sum() == pytest.approx(mesh.lengths[mesh.boundary].sum())
    assert length(finer, finer.hinges) == pytest.approx(length(mesh, mesh.hinges))
    assert np.median(depths(finer)) == pytest.approx(2, rel=0.3)


def test_a_row_keeps_a_mesh_symmetric():
    mesh = RectangleFamily(Problem.rectangle(plate(1400, analysis={"mesh_size": 300}))).mesh(0)
    finer = with_row(replace(mesh, hinges=mesh.edges[mesh.boundary]), 5)
    centres = finer.points[finer.triangles].mean(axis=1) - [700, 500]
    images = [{*map(tuple, np.round(centres * signs, 5) + 0.0)} for signs in ([1, 1], [-1, 1], [1, -1])]
    assert images[0] == images[1] == images[2]
    assert np.median(depths(finer)) == pytest.approx(5)


def test_a_curved_hinge_becomes_a_polygon_within_the_sag():
    mesh = disc(500)
    finer = straightened(replace(mesh, hinges=mesh.curved), 0.5)
    radii = np.linalg.norm(finer.points[finer.hinges].mean(axis=1), axis=1)
    assert not finer.midside_offsets.any() and np.all((radii > 499.5) & (radii < 499.9))


def test_a_hinge_is_found_again_on_a_finer_mesh_but_not_on_the_line_beside_it():
    mesh = RectangleFamily(Problem.rectangle(plate(1000, 100, analysis={"mesh_size": 250}))).mesh(0)
    finer = subdivided(mesh, np.ones(len(mesh.edges), dtype=bool))
    first = np.flatnonzero((mesh.points[mesh.edges].mean(axis=1) == [125, 0]).all(axis=1))
    x, y = finer.points[finer.edges[edges_along(finer, finer.boundary, mesh, first)]].reshape(-1, 2).T
    assert not y.any() and x.min() == 0 and 250 < x.max() <= 500
