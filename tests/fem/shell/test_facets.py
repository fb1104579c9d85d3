"""The shell's elements: rigid movement, tangents, and the order of convergence."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import stiffplate
from fem.assembly.kernel import BlockKernel, BlockState
from fem.elements.facet import lobatto_points
from fem.shell.discretisation import ShellDiscretisation
from fem.shell.system import ShellSystem
from platemodel.imperfections.shapes import PlateShape, ShapeSum, Twist, sine
from platemodel.system import Prestress
from stiffplate.linalg.eigen import lowest_eigenpairs
from stiffplate.linalg.serial import SerialBackend
from tests.support.shells import ANGLE, FLANGES, FLAT, TEE, TROUGH, TUBE, first_system, shell_case

CROSSING = [
    {"y": 300, "section": TROUGH},
    {"y": 700, "section": ANGLE, "side": "-z", "fy": 235},
    {"x": 600, "section": TEE, "side": "both"},
    {"x": 1100, "section": TUBE},
    {"y": 850, "gamma": 5, "theta": 1, "delta": 0.05},
]
WITH_HOLE = {
    "plate": {"holes": [{"centre": [750, 650], "diameter": 250}]},
    "stiffeners": [{"y": 250, "section": TROUGH}, {"start": [0, 950], "end": [1500, 850], "section": FLAT}],
}
STRUCTURES = [{"stiffeners": CROSSING, "flanges": FLANGES}, WITH_HOLE]


def rigid_movement(numbering, shift, turn, finite=False):
    """On the elements' DOFs."""
    mesh, values = numbering.mesh, np.zeros(numbering.size)
    positions = numbering.positions
    moved = Rotation.from_rotvec(turn).apply(positions) - positions if finite else np.cross(turn, positions)
    values[: numbering.first_rotation] = (shift + moved).ravel()
    sine_of = np.sinc(np.linalg.norm(turn) / np.pi) if finite else 1.0
    chords = np.diff(mesh.points[mesh.edges], axis=1)[:, 0]
    about = chords @ turn / np.linalg.norm(chords, axis=1) * sine_of
    values[numbering.rotations_along(mesh.edges)[0]] = numbering.length * about[:, None]
    values[numbering.slopes_at(numbering.beam_vertices)] = numbering.length * sine_of * np.array([-turn[1], turn[0]])
    return numbering.gather @ values


@pytest.mark.parametrize("tables", STRUCTURES)
def test_a_rigid_movement_gives_no_stress(tables):
    system = first_system(**tables)
    values = rigid_movement(system.numbering, np.array([1.0, -2.0, 3.0]), np.array([0.3, -0.2, 0.5]))
    for block in system.blocks():
        resultants = block.elastic_resultants(values)
        scale = np.diag(block.elasticity)[: resultants.shape[2]].clip(1e-9)
        assert np.abs(resultants[..., : len(scale)] / scale).max() < 1e-7


def test_a_finite_rotation_leaves_only_strains_of_the_third_order():
    system = first_system(**STRUCTURES[0])
    kernels = [BlockKernel(block, True, False, None) for block in system.blocks() if hasattr(block, "on_plate")]

    def membrane_force(angle):
        values = rigid_movement(system.numbering, np.zeros(3), angle * np.array([0.6, -0.48, 0.64]), finite=True)
        return max(np.abs(BlockState(kernel, values, None).forces[0]).max() for kernel in kernels)

    assert np.log2(membrane_force(0.02) / membrane_force(0.01)) == pytest.approx(3, abs=0.1)


@pytest.mark.parametrize("kind", ["GNIA", "GMNIA"])
@pytest.mark.parametrize("tables", STRUCTURES)
def test_the_tangent_is_the_derivative_of_the_force(tables, kind):
    imperfection = {"shape": "sine", "amplitude": 5}
    system = first_system(**tables, imperfection=imperfection, analysis={"type": kind, "mesh_size": 800})
    problem, rng = system.problem, np.random.default_rng(1)
    shape = ShapeSum(((5.0, PlateShape(problem, sine(problem, (2, 1)))), (0.02, Twist(problem, 1))))
    structure, solve = system.structure(shape), SerialBackend().factorise(system.stiffness()).solve
    bend = solve(system.mass() @ rng.normal(size=system.size))
    state = 3 * solve(system.in_plane_force("load")) + 6 * bend / system.deflection_norm(bend)
    direction = solve(system.mass() @ rng.normal(size=system.size))
    direction *= 1e-4 / system.deflection_norm(direction)
    response = structure.respond(state, {})
    assert bool(response.history) == (kind == "GMNIA")
    change = (structure.respond(state + direction, {}).force - structure.respond(state - direction, {}).force) / 2
    assert np.linalg.norm(response.tangent() @ direction - change) < 1e-3 * np.linalg.norm(change)


def folded_factor(size, degree):
    """An endless plate with one flat, whose mode is smooth since nothing holds the flat's ends."""
    stiffeners = [{"y": 400, "section": {"shape": "flat", "h": 397, "t": 6}}]
    case = shell_case(
        800,
        800,
        6,
        stiffeners=stiffeners,
        edges={"left": "symmetry", "right": "symmetry"},
        analysis={"mesh_size": size},
    )
    discretisation = ShellDiscretisation(case)
    system = ShellSystem(discretisation.problem, discretisation.system(0).mesh, degree)
    backend, stiffness = SerialBackend(), system.stiffness()
    state = backend.factorise(stiffness).solve(system.in_plane_force("load"))
    return lowest_eigenpairs(backend, stiffness, -system.geometric(Prestress(displacement=state)), 1).values[0]


@pytest.mark.parametrize(("degree", "sizes"), [(2, (100, 50, 25)), (3, (200, 100, 50))])
def test_across_a_fold_the_error_falls_with_twice_the_degree(degree, sizes):
    coarse, middle, fine = (folded_factor(size, degree) for size in sizes)
    assert np.log2((coarse - middle) / (middle - fine)) == pytest.approx(2 * degree, abs=0.35)


def test_triangles_and_curved_edges_agree_with_argyris():
    case = shell_case(plate={"holes": [{"centre": [600, 500], "diameter": 400}]}, load={"shear": 50})
    shell, plate = (stiffplate.solve(case.replace({"analysis.model": model})) for model in ("shell", "beam"))
    assert shell.load_factors[0] == pytest.approx(plate.load_factors[0], rel=2e-3)


@pytest.mark.filterwarnings("error")
def test_the_nodes_along_a_side_are_lobattos_and_come_without_a_warning():
    """From NumPy 2.5 the roots of a polynomial are complex numbers, even if they are real."""
    half = np.sqrt(3 / 7) / 2
    assert lobatto_points.__wrapped__(4) == pytest.approx([0, 0.5 - half, 0.5, 0.5 + half, 1], abs=1e-14)
