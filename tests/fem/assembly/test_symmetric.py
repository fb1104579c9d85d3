"""A symmetric part, against the whole structure at the same displacement."""

import numpy as np
import pytest
from plates import ANGLE, FLAT, STRAIGHT, TUBE, plate
from scipy.linalg import null_space
from scipy.sparse import csr_array

from fem.assembly.compiled import structure as compiled
from fem.dofs import constraints
from platemodel.arrays import unpacked
from platemodel.kernels.cores import using_cores
from platemodel.system import Partition
from stiffplate.driver.discretise import discretise
from stiffplate.driver.imperfection import initial_deflection
from stiffplate.linalg.serial import SerialBackend

TEE = {"shape": "tee", "h": 80, "t": 6, "flange_width": 50, "flange_thickness": 8}
BOTH, ALONG, HALF_TURN = [(-1, 1, 1), (1, -1, 1), (-1, -1, 1)], [(-1, 1, 1)], [(-1, -1, 1)]
SPRUNG = {side: {"support": "simple", "rotational_spring": 3e4} for side in ("top", "bottom")}
GRID = [{"y": 500, "section": TEE}, {"x": 400, "section": FLAT}, {"x": 800, "section": FLAT}]
BEAMS = [{"y": 500, "section": TUBE}, {"x": 600, "gamma": 3, "theta": 1, "delta": 0.05}]
STRUCTURES = {
    "grid": (BOTH, (1, 1), {"stiffeners": GRID, "residual_stress": {"kind": "parabolic", "sigma0": 40}}),
    "sprung": (BOTH, (3, 1), {"stiffeners": BEAMS, "edges": STRAIGHT | SPRUNG}),
    "angle": (ALONG, (1, 2), {"stiffeners": [{"y": 300, "section": ANGLE}], "edges": {"top": "clamped"}}),
    "half turn": (HALF_TURN, (2, 2), {"stiffeners": GRID[1:], "edges": STRAIGHT}),
    "two waves": ([(-1, 1, -1), (1, -1, 1), (-1, -1, -1)], (2, 1), {}),
}


def alone(values):
    return values[None]


def built(waves, tables, model="beam", method="argyris"):
    analysis = {"type": "GMNIA", "model": model, "method": method, "mesh_size": 600}
    imperfection = {"shape": "sine", "waves": waves, "amplitude": 4}
    case = plate(1200, material={"fy": 300}, imperfection=imperfection, analysis=analysis, **tables)
    problem, discretisation = discretise(case, Partition())
    system = discretisation.system(0)
    return system, system.structure(initial_deflection(problem, None)[0])


@pytest.mark.parametrize(("model", "method"), [("beam", "argyris"), ("beam", "dkt"), ("shell", "argyris")])
@pytest.mark.parametrize("name", STRUCTURES)
def test_it_responds_as_the_whole_and_its_two_tangents_have_the_inertia_of_the_whole(name, model, method, monkeypatch):
    monkeypatch.setattr(compiled, "_POINTS_PER_CORE", 1)
    mirrors, waves, tables = STRUCTURES[name]
    with using_cores(2):
        system, whole = built(waves, tables, model, method)
        part = system.symmetric_part(whole, mirrors)
        basis, unit = part.basis, part.stiffness().diagonal() ** -0.5
        assert basis.size == pytest.approx(system.size / (1 + len(mirrors)), rel=0.35)
        path = np.cumsum(400 * unit * np.random.default_rng(5).standard_normal((2, basis.size)), axis=0)
        histories = {}, {}
        for displacement in path:
            ours, theirs = (
                part.respond(displacement, histories[0]),
                whole.respond(basis.expanded(displacement), histories[1]),
            )
            histories, force = (ours.history, theirs.history), np.abs(theirs.force).max()
            assert ours.force == pytest.approx(basis.reduced(theirs.force), abs=1e-8 * force)
            assert np.abs(basis.asymmetric_force(theirs.force)).max() < 1e-8 * force
            assert ours.plastic_strain(alone) == pytest.approx(theirs.plastic_strain(alone), rel=1e-7)
        statics = [system.statics(basis.expanded(path[-1]), each.edge_forces, 1.0)[0] for each in (ours, theirs)]
        assert numbers(statics[0].model_dump()) == pytest.approx(
            numbers(statics[1].model_dump()), rel=1e-6, abs=1e-6 * force
        )
        assert ours.plastic_strain(alone) > 0
        assert part.missing_work(path) == pytest.approx(whole.missing_work([*map(basis.expanded, path)]), rel=1e-6)
        tangent = ours.packed_tangent()
        pencils = (tangent, part.stiffness()), (tangent.asymmetric(), part.asymmetric_stiffness())
        assert sum(map(counted, pencils)).tolist() == counted((theirs.tangent(), whole.stiffness())).tolist()


def numbers(tree):
    if isinstance(tree, dict | list | tuple):
        return [each for branch in (tree.values() if isinstance(tree, dict) else tree) for each in numbers(branch)]
    return [tree] if isinstance(tree, float) else []


def counted(pencil):
    """Its eigenvalues below some values that lie among them."""
    (tangent, stiffness), backend = map(unpacked, pencil), SerialBackend(compiled=True)
    counts = np.array([backend.factorise(tangent - shift * stiffness).negative_inertia for shift in (0.3, 0.7, 1.1)])
    assert counts[0] < counts[-1]
    return counts


@pytest.mark.parametrize("model", ["beam", "shell"])
@pytest.mark.parametrize(
    "tables",
    [
        {"edges": {"left": "clamped"}},
        {"edges": {"left": {"support": "simple", "in_plane": "straight"}}},
        {"stiffeners": [{"x": 400, "section": FLAT}]},
    ],
)
def test_supports_or_stiffeners_that_differ_leave_no_part(tables, model):
    system, whole = built((1, 1), tables, model)
    assert system.symmetric_part(whole, ALONG) is None


@pytest.mark.parametrize("seed", range(8))
def test_the_sparse_null_space_is_the_dense_one(seed):
    random = np.random.default_rng(seed)
    equations = random.choice([-1.0, 0.5, 1.0], (30, 50)) * (
        random.random((30, 50)) < random.choice([0.03, 0.3], (30, 1))
    )
    equations = np.vstack([equations, equations[:5] - equations[5:10]])
    basis, kept = constraints.null_space(csr_array(equations))
    assert len(kept) == null_space(equations).shape[1]
    assert np.abs(equations @ basis).max() < 1e-6
    assert basis.toarray()[kept] == pytest.approx(np.eye(len(kept)))
