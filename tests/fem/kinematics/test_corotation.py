"""Finite rotations of shells: rigid turns, derivatives, and a strip that is rolled up."""

import numpy as np
import pytest
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import spsolve
from scipy.spatial.transform import Rotation
from shells import TEE, TROUGH, TUBE, first_system, shell_case

from fem.assembly.assembler import Assembler
from fem.assembly.choice import structure_of
from fem.assembly.kernel import BlockKernel
from fem.shell.blocks import with_initial_shape
from fem.shell.discretisation import ShellDiscretisation
from fem.shell.recovery.interpolation import HESSIAN, STRAINS, ShellInterpolation, ShellStrains
from platemodel.imperfections.shapes import shape_of
from platemodel.system import Partition
from stiffplate.driver.imperfection import initial_deflection
from stiffplate.linalg.serial import SerialBackend
from stiffplate.nonlinear.continuation import Continuation
from stiffplate.nonlinear.equilibrium import Equilibrium
from stiffplate.nonlinear.leg import Controls
from stiffplate.nonlinear.newton import Accuracy, Newton

RIBS = [{"y": 300, "section": TROUGH}, {"y": 800, "section": TUBE}, {"x": 700, "section": TEE, "side": "-z"}]
SLOPING = [{"start": (0, 200), "end": (1500, 700), "section": {"shape": "flat", "h": 80, "t": 8}}]
WAVES = {"shape": "sine", "waves": (2, 1), "amplitude": 12}


def imperfect(stiffeners, kind="GNIA", **tables):
    case = shell_case(stiffeners=stiffeners, imperfection=WAVES, analysis={"type": kind, "mesh_size": 800}, **tables)
    system = ShellDiscretisation(case).system(0)
    return system, initial_deflection(system.problem, None)[0]


def smallest_rotations(start, end):
    axes = np.cross(start, end)
    sines = np.linalg.norm(axes, axis=1, keepdims=True)
    return Rotation.from_rotvec(axes / sines * np.arctan2(sines, np.sum(start * end, axis=1, keepdims=True)))


def rigid_turn(numbering, initial, turn):
    """Return the structure's DOFs for a rotation of the imperfect shell, from their definition."""
    gather = numbering.gather
    copies = (gather * gather).sum(axis=0)[: numbering.first_rotation]
    places = numbering.positions + ((initial.dof_values @ gather)[: len(copies)] / copies).reshape(-1, 3)
    values = np.zeros(numbering.size)
    values[: numbering.first_rotation] = (turn.apply(places) - places + (300, -20, 70)).ravel()
    chords = np.diff(places[numbering.mesh.edges], axis=1)[:, 0]
    chords /= np.linalg.norm(chords, axis=1, keepdims=True)
    twists = (smallest_rotations(chords, turn.apply(chords)).inv() * turn).as_rotvec()
    dofs, signs = numbering.rotations_along(numbering.mesh.edges)
    values[dofs] = signs * numbering.length * np.sum(twists * chords, axis=1, keepdims=True)
    upright = np.array([[0.0, 0, 1]])
    tilt = smallest_rotations(upright, turn.apply(upright)).as_rotvec()[0]
    values[numbering.slopes_at(numbering.beam_vertices)] = numbering.length * np.array([-tilt[1], tilt[0]])
    return values


@pytest.mark.parametrize("compiled", ["0", "1"])
@pytest.mark.parametrize("stiffeners", [RIBS, SLOPING], ids=["quadrilaterals", "triangles"])
def test_a_rigid_turn_of_an_imperfect_shell_gives_no_force_and_no_stress(stiffeners, compiled, monkeypatch):
    if stiffeners is SLOPING:
        pytest.importorskip("gmsh")
    monkeypatch.setenv("STIFFPLATE_COMPILE", compiled)
    system, imperfection = imperfect(stiffeners)
    numbering, shape = system.numbering, shape_of(system.problem, imperfection)
    initial = system.interpolation.initial(shape)
    kernels = [BlockKernel(block, True, False, shape) for block in with_initial_shape(system.blocks(), initial)]
    unsupported = structure_of(Assembler(numbering.gather), kernels, np.empty(0, int))
    strains = ShellStrains(ShellInterpolation(system.problem, numbering, system.places, numbering.gather), initial)
    stretched = np.zeros(numbering.size)
    stretched[: numbering.first_rotation : 3] = 1e-3 * numbering.positions[:, 0]
    scale = np.abs(unsupported.respond(stretched, {}).force).max()

    axes = np.random.default_rng(1).standard_normal((5, 3))
    turns = [degrees * axis / np.linalg.norm(axis) for degrees, axis in zip((5, 60, 90, 150, 180), axes, strict=True)]
    for turn in (*turns, (179, 0.1, 0.1), (0.1, 179, 0.1), (0.1, 0.1, 179)):
        values = rigid_turn(numbering, initial, Rotation.from_rotvec(turn, degrees=True))
        assert np.abs(unsupported.respond(values, {}).force).max() < 1e-7 * scale
        for table in strains(values).values():
            assert np.abs(table[..., STRAINS]).max() < 1e-11 and np.abs(table[..., HESSIAN]).max() < 1e-11


@pytest.mark.parametrize("compiled", ["0", "1"])
@pytest.mark.parametrize("kind", ["GNIA", "GMNIA"])
def test_the_tangent_is_the_derivative_of_the_force_at_large_rotations(kind, compiled, monkeypatch):
    monkeypatch.setenv("STIFFPLATE_COMPILE", compiled)
    system, imperfection = imperfect(RIBS, kind, material={"fy": 355, "hardening": 20000}, load={"pressure": (1, 2)})
    structure, stiffness, random = system.structure(imperfection), system.stiffness(), np.random.default_rng(2)
    bulge, unit = spsolve(stiffness.tocsc(), system.transverse_force("load")), stiffness.diagonal() ** -0.5
    state = 250 / system.deflection_norm(bulge) * bulge + 100 * unit * random.standard_normal(system.size)

    def derivative(direction, pressure):
        ahead, behind = (structure.respond(state + sign * direction, {}).under({"load": pressure}) for sign in (1, -1))
        return (ahead.force - behind.force) / 2

    first, second = 1e-3 * unit * random.standard_normal((2, system.size))
    response, difference = structure.respond(state, {}), derivative(first, 0)
    tangent = response.tangent()
    assert np.linalg.norm(unit * (difference - tangent @ first)) < 1e-6 * np.linalg.norm(unit * difference)
    # Of the pressure's derivative the tangent holds the symmetric part.
    pressed = response.under({"load": 300.0}).tangent() - tangent
    pairs = (first, second), (second, first)
    mean = np.mean([one @ (derivative(other, 300.0) - derivative(other, 0)) for one, other in pairs])
    assert first @ pressed @ second == pytest.approx(mean, rel=1e-4, abs=0)


def test_the_unloaded_tangent_is_the_linear_stiffness():
    system = first_system(stiffeners=RIBS, analysis={"type": "GNA", "mesh_size": 800})
    stiffness = system.stiffness()
    unit = stiffness.diagonal() ** -0.5
    difference = system.structure(None).respond(np.zeros(system.size), {}).tangent() - stiffness
    assert np.abs(difference.multiply(unit).multiply(unit[:, None])).max() < 1e-10


def test_an_end_moment_rolls_a_strip_into_a_circle():
    """It stops a thousandth short, since the closed ring could leave its plane."""
    length, width = 1000, 50
    system = first_system(length, width, 5, material={"nu": 0}, analysis={"type": "GNA", "mesh_size": 80})
    numbering, mesh = system.numbering, system.mesh
    x = mesh.points[mesh.edges, 0]
    clamped, loaded = (mesh.edges[(x == end).all(axis=1)] for end in (0, length))
    held = [numbering.displacements_at(numbering.nodes_along(clamped)), numbering.rotations_along(clamped)[0]]
    free = np.setdiff1d(np.arange(numbering.size), np.concatenate([each.ravel() for each in held]))
    expansion = csr_array(eye_array(numbering.size))[:, free]
    kernels = [BlockKernel(block, True, False, None) for block in system.blocks()]
    structure = structure_of(Assembler(csr_array(numbering.gather @ expansion)), kernels, np.empty(0, int))

    radius, load = length / (2 * np.pi * 0.999), np.zeros(numbering.size)
    dofs, signs = numbering.rotations_along(loaded)
    widths = np.diff(mesh.points[loaded, 1], axis=1) * np.polynomial.legendre.leggauss(numbering.degree)[1] / 2
    load[dofs] = -210000 * 5**3 / 12 / radius * signs * widths / numbering.length
    backend = SerialBackend(compiled=True)
    stiffness = structure.respond(np.zeros(len(free)), {}).tangent()
    equilibrium = Equilibrium(
        backend, structure, stiffness, backend.factorise(stiffness), np.zeros(len(free)), load[free], convex=False
    )
    newton = Newton(equilibrium, Accuracy(1e-6, lambda values: np.abs(values).max(), 1e-9))
    controls = Controls(scale=1, step_scale=1, thickness=5, deflection=np.max, deformation=lambda _: 0)
    *_, last = Continuation(newton, controls, newton.load_control(np.zeros(len(free) + 1), {}, 1), 1.0)
    displacement = last.state.displacement
    angles = numbering.positions[:, 0] / radius
    circle = np.column_stack([radius * np.sin(angles), numbering.positions[:, 1], radius * (1 - np.cos(angles))])
    moved = numbering.positions + (expansion @ displacement)[: numbering.first_rotation].reshape(-1, 3)
    assert np.abs(moved - circle).max() < 2e-3 * radius


@pytest.mark.slow
def test_the_ranks_forces_and_tangents_add_up_to_the_whole():
    system, imperfection = imperfect(RIBS, load={"pressure": (1, 2)})
    unit, random = system.stiffness().diagonal() ** -0.5, np.random.default_rng(3)
    state, direction = 3000 * unit * random.standard_normal((2, system.size))

    def answers(part, dofs):
        response = part.structure(imperfection).respond(state[dofs], {}).under({"load": 50.0})
        return np.array([response.force, response.load_change("load"), response.tangent() @ direction[dofs]])

    total = np.zeros((3, system.size))
    for rank in range(3):
        part = ShellDiscretisation(system.problem.case, Partition(rank, 3)).system(0)
        total[:, part.subdomain.dofs] += answers(part, part.subdomain.dofs)
    whole = answers(system, slice(None))
    assert np.all(np.abs(total - whole).max(axis=1) < 1e-10 * np.abs(whole).max(axis=1))
