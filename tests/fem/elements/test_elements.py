from dataclasses import replace

import numpy as np
import pytest
import skfem
from plates import ANGLE, FLAT, NU, SIGMA_E, STRAIGHT, D, disc, first_factor, orders, plate, solved, system_of
from scipy.linalg import eigvalsh
from scipy.optimize import brentq
from scipy.special import jn_zeros, jv
from skfem.helpers import dd, ddot, trace

from fem.blocks.triangles import plate_block
from fem.elements.registry import ELEMENTS
from fem.mesh.subdivision import subdivided
from fem.mesh.triangulation import Mesh
from fem.plate.system import PlateSystem
from platemodel.kinematics import ORDERS
from platemodel.problem.plate import Problem
from platemodel.system import Partition, Prestress


def refined(mesh, times):
    for _ in range(times):
        mesh = subdivided(mesh, np.ones(len(mesh.edges), dtype=bool))
    return mesh


def test_argyris_matrices_match_scikit_fem_near_the_origin():
    points = np.array([[0.1, 0.0], [1.2, 0.3], [0.4, 0.9]])
    problem = Problem(plate(1, 1, 0.01, edges={"all": "clamped"}), 1.0, 1.0)
    block = plate_block(PlateSystem(problem, Mesh(points, np.array([[0, 1, 2]]))).space, np.array([0]))
    ours = np.einsum("q,qia,ij,qjb->ab", block.weights[0], block.curvatures[0], problem.rigidities, block.curvatures[0])
    ours_geometric = np.einsum("q,qa,qb->ab", block.weights[0], block.slopes[0, :, 0], block.slopes[0, :, 0])

    basis = skfem.Basis(skfem.MeshTri(points.T, np.array([[0], [1], [2]])), skfem.ElementTriArgyris(), intorder=10)
    bending = skfem.BilinearForm(lambda u, v, _: (1 - NU) * ddot(dd(u), dd(v)) + NU * trace(dd(u)) * trace(dd(v)))
    theirs = problem.rigidity * bending.assemble(basis).toarray()
    theirs_geometric = skfem.BilinearForm(lambda u, v, _: u.grad[0] * v.grad[0]).assemble(basis).toarray()
    # scikit-fem orders second derivatives xx, xy, yy, and the sides 01, 12, 02; its normals may point either way.
    order = [6 * vertex + k for vertex in range(3) for k in (0, 1, 2, 3, 5, 4)] + [*basis.element_dofs[18:, 0]]
    theirs, theirs_geometric = theirs[np.ix_(order, order)], theirs_geometric[np.ix_(order, order)]
    signs = np.append(np.ones(18), np.sign(ours[0, 18:] * theirs[0, 18:]))
    for own, other in ((ours, theirs), (ours_geometric, theirs_geometric)):
        np.testing.assert_allclose(own * np.outer(signs, signs), other, atol=1e-9 * np.abs(other).max())


@pytest.mark.parametrize(("method", "degree"), [("argyris", 5), ("dkt", 2)])
@pytest.mark.parametrize("seed", range(4))
def test_an_element_reproduces_polynomials(method, degree, seed):
    random = np.random.default_rng(seed)
    corners = np.array([[0, 0], [1, 0], [0.4, 0.8]]) + 0.15 * random.standard_normal((3, 2))
    coefficients = random.standard_normal((6, 6)) * (np.add.outer(range(6), range(6)) <= degree)
    polynomial = np.polynomial.polynomial

    def exact(points):
        tables = [polynomial.polyder(polynomial.polyder(coefficients, i, axis=0), j, axis=1) for i, j in ORDERS]
        return np.column_stack([polynomial.polyval2d(*points.T, table) for table in tables])

    sides = np.roll(corners, -1, axis=0) - corners
    normals = sides[:, ::-1] * [-1, 1] / np.linalg.norm(sides, axis=1)[:, None]
    unknowns = exact(corners)[:, :3].ravel()
    if method == "argyris":
        unknowns = np.append(exact(corners), np.sum(exact(corners + sides / 2)[:, 1:3] * normals, axis=1))
    reference = random.dirichlet(np.ones(3), 5)
    values = ELEMENTS[method].basis(corners[None], np.ones((1, 3)), reference[:, 1:])[0] @ unknowns
    np.testing.assert_allclose(values, exact(reference @ corners), atol=1e-9)
    for points in (reference[:, 1:], reference[None, :, 1:]):
        values = ELEMENTS[method].interpolation(corners[None], np.ones((1, 3)), points)(unknowns[None])[0]
        np.testing.assert_allclose(values, exact(reference @ corners), atol=1e-9)


@pytest.mark.parametrize(("method", "cells", "order"), [("argyris", (4, 8), 8), ("dkt", (16, 32, 64), 2)])
def test_factors_converge_at_the_theoretical_order(method, cells, order):
    # The second mode, whose k is 6.25: Argyris has the first to rounding too soon.
    runs = [solved(analysis={"method": method, "mesh_size": 1000 / n, "modes": 2}) for n in cells]
    assert orders([run.load_factors[1] - 6.25 for run in runs]) == pytest.approx(order, rel=0.08)


def test_argyris_keeps_a_high_order_at_a_torsion_stiff_stiffener():
    tables = {"stiffeners": [{"y": 250, "gamma": 20, "theta": 16, "delta": 0.1}]}
    exact = solved(analysis={"method": "ritz", "tolerance": 1e-10}, **tables).load_factors[0]
    errors = [solved(analysis={"mesh_size": 1000 / n}, **tables).load_factors[0] - exact for n in (8, 16)]
    assert orders(errors)[0] > 7


def test_argyris_lets_the_twist_jump_at_crossings_and_clamped_ends():
    """Tying w_xy there would leave first order."""
    stiff = {"gamma": 3, "theta": 6}
    tables = {"stiffeners": [{"y": 250, **stiff}, {"x": 500, **stiff}], "edges": {"left": "clamped"}}
    factors = [solved(analysis={"mesh_size": 1000 / n}, **tables).load_factors[0] for n in (8, 16, 32)]
    assert orders(np.diff(factors))[0] > 1.8
    assert factors[0] == pytest.approx(factors[2], rel=2e-4)


@pytest.mark.parametrize("support", ["simple", "clamped"])
def test_a_curved_support_is_a_curve(support):
    """Bryan's solutions for a disc in uniform compression. A polygon of simple supports would tend to the clamped."""
    root = brentq(lambda x: x * jv(0, x) - (1 - NU) * jv(1, x), 1, 3) if support == "simple" else jn_zeros(1, 1)[0]
    case = plate(load={"compression_x": 1, "compression_y": 1}, edges={"all": support})
    errors = [
        first_factor(PlateSystem(Problem(case, 1000, 1000), refined(disc(500), n))) * 10 * 500**2 / (D * root**2) - 1
        for n in (2, 3)
    ]
    assert abs(errors[1]) < 1e-4
    assert orders(errors)[0] > 2.7


def moved(mesh, angle=0.0, shift=0.0, seed=None):
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    count = len(mesh.points)
    number = np.arange(count) if seed is None else np.random.default_rng(seed).permutation(count)
    points = np.empty_like(mesh.points)
    points[number] = mesh.points @ turn + shift
    triangles = number[mesh.triangles] if seed is None else np.roll(number[mesh.triangles][::-1], 1, axis=1)
    lines = {name: number[pairs] for name, pairs in mesh.lines.items()}
    return Mesh(points, triangles, lines, tuple(number[pairs] for pairs in mesh.stiffeners))


@pytest.mark.parametrize("method", ["argyris", "dkt"])
@pytest.mark.parametrize("change", [{"angle": 0.7}, {"shift": 5e6}, {"seed": 1}, {"angle": 2.0, "seed": 2}])
def test_the_answer_ignores_rotation_translation_and_numbering(method, change):
    case = plate(
        load={"compression_x": 10, "compression_y": 10},
        edges={"left": "clamped", "top": {"support": "free"}, "bottom": {"rotational_spring": 5e4}},
        stiffeners=[{"y": 400, "section": ANGLE}, {"x": 500, "section": FLAT, "side": "-z"}],
        analysis={"method": method, "mesh_size": 250},
    )
    system = system_of(case)
    other = PlateSystem(system.problem, moved(system.space.mesh, **change))
    assert first_factor(other) == pytest.approx(first_factor(system), rel=1e-8)


def test_the_answer_ignores_the_units():
    def result(length, stress):
        section = {key: value * length if key != "shape" else value for key, value in ANGLE.items()}
        return solved(
            1500 * length,
            1000 * length,
            10 * length,
            material={"E": 210000 * stress},
            load={"compression_x": (80 * stress, 20 * stress), "shear": 30 * stress},
            stiffeners=[{"y": 400 * length, "section": section}],
            analysis={"mesh_size": 260 * length},
        )

    assert result(1e-3, 1e6).load_factors == pytest.approx(result(1, 1).load_factors, rel=1e-8)


@pytest.mark.parametrize("gap", [0.0, 0.05, 0.3, 2.0])
def test_two_close_stiffeners_act_as_one(gap):
    half, whole = {"gamma": 2, "theta": 1, "delta": 0.05}, {"gamma": 4, "theta": 2, "delta": 0.1}
    pair = solved(stiffeners=[{"y": 400 - gap / 2, **half}, {"y": 400 + gap / 2, **half}])
    assert pair.status == "completed"
    assert pair.load_factors == pytest.approx(solved(stiffeners=[{"y": 400, **whole}]).load_factors, rel=1e-3)


def test_a_rigid_stiffener_on_a_free_edge_is_a_support():
    result = solved(edges={"top": "free"}, stiffeners=[{"y": 1000, "gamma": 1e6}])
    assert result.load_factors[0] == pytest.approx(4, rel=1e-4)


@pytest.mark.parametrize("method", ["argyris", "dkt"])
@pytest.mark.parametrize("edges", [{}, STRAIGHT, {"left": {"in_plane": "straight"}}])
def test_a_solved_uniform_stress_is_the_prescribed_one(method, edges):
    load = {"compression_x": 30, "compression_y": -10, "shear": 20}
    analysis = {"type": "LA", "method": method, "prestress": "solved", "mesh_size": 400}
    result = solved(1300, load=load, edges=edges, probes={"p": (310, 820), "corner": (0, 0)}, analysis=analysis)
    for probe in result.probes.values():
        assert probe.membrane == pytest.approx((-30, 10, 20), abs=1e-7)


def test_held_edges_add_the_poisson_stress():
    """Skaloud and Donea's case A: sigma_y = nu sigma_x, so that k falls by 1 + nu."""
    held = {"in_plane": "held"}
    result = solved(edges={"bottom": held, "top": held})
    assert result.prestress == "solved"
    assert result.load_factors[0] == pytest.approx(4 / (1 + NU), rel=1e-4)


def test_an_eccentric_stiffener_under_its_edge_stress_stays_straight():
    analysis = {"type": "LA", "prestress": "solved", "mesh_size": 300}
    result = solved(stiffeners=[{"y": 300, "section": ANGLE}, {"y": 700, "section": FLAT}], analysis=analysis)
    assert result.w_max < 1e-8
    np.testing.assert_allclose(result.fields.stiffener_stress, -SIGMA_E, rtol=1e-6)


def test_the_partitions_of_several_ranks_add_up():
    edges = {"top": {"rotational_spring": 1e4}}
    whole = system_of(plate(stiffeners=[{"y": 400, "section": ANGLE}], edges=edges, analysis={"mesh_size": 300}))
    partitions = [PlateSystem(whole.problem, whole.space.mesh, Partition(rank, 3)) for rank in range(3)]
    prestress = Prestress(("load",))
    for matrix in (PlateSystem.stiffness, PlateSystem.mass, lambda system: system.geometric(prestress)):
        assert abs(sum(map(matrix, partitions)) - matrix(whole)).max() < 1e-12 * abs(matrix(whole)).max()


def test_a_patch_is_integrated_exactly_on_a_mesh_that_ignores_it():
    patch = {"centre": (437, 612), "size": (190, 333), "force": 7.0}
    case = plate(load={"patches": [patch]}, analysis={"type": "LA"})
    mesh = system_of(plate(analysis={"mesh_size": 250})).space.mesh
    system = PlateSystem(Problem.rectangle(case), mesh)
    shape = np.random.default_rng(0).standard_normal(system.size)
    nodes, weights = np.polynomial.legendre.leggauss(150)
    grid = np.stack(np.meshgrid(437 + 95 * nodes, 612 + 166.5 * nodes), axis=-1).reshape(-1, 2)
    mean = np.outer(weights, weights).ravel() @ system.interpolation.at(grid)(shape).w / 4
    assert system.transverse_force("load") @ shape == pytest.approx(7 * mean, rel=1e-5)


@pytest.mark.parametrize("method", ["argyris", "dkt"])
def test_the_stiffness_has_no_spurious_mode(method):
    analysis = {"method": method, "mesh_size": 500, "prestress": "solved"}
    stiffness = system_of(plate(edges=STRAIGHT, load={"shear": 1}, analysis=analysis)).stiffness().toarray()
    scale = np.diag(stiffness) ** -0.5
    assert eigvalsh(stiffness * np.outer(scale, scale))[0] > 1e-5


def test_several_ribs_in_one_group_are_each_loaded():
    ribs = [{"y": y, "section": FLAT} for y in (300, 650)]
    tables = {"load": {"compression_x": (30, 10)}, "analysis": {"mesh_size": 400, "prestress": "solved"}}
    apart = system_of(plate(stiffeners=ribs, **tables))
    mesh = replace(apart.space.mesh, stiffeners=(np.vstack(apart.space.mesh.stiffeners),))
    together = PlateSystem(Problem.rectangle(plate(stiffeners=ribs[:1], **tables)), mesh)
    np.testing.assert_allclose(together.in_plane_force("load"), apart.in_plane_force("load"), atol=1e-8)
