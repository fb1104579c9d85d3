"""The compiled kernels, against NumPy's."""

import os
import subprocess
import sys

import numpy as np
import pytest
from plates import ANGLE, FLAT, STRAIGHT, TUBE, plate, system_of

import stiffplate
from fem.assembly.compiled import structure as compiled
from fem.assembly.structure import ElementStructure
from platemodel.kernels.cores import using_cores
from platemodel.system import Partition
from stiffplate.driver.discretise import discretise
from stiffplate.driver.imperfection import initial_deflection

CURVE = [(0, 300), (0.001, 300), (0.003, 380), (0.01, 400)]


def busy_case(model, method, kind, material):
    return plate(
        1200,
        material=material,
        edges=STRAIGHT | {"top": {"support": "simple", "rotational_spring": 3e4}, "left": "clamped"},
        stiffeners=[
            {"y": 300, "section": ANGLE},
            {"y": 700, "gamma": 3, "theta": 1, "delta": 0.05},
            {"x": 400, "section": FLAT, "side": "-z"},
            {"x": 800, "section": TUBE},
        ],
        imperfection={"shape": "sine", "waves": (2, 1), "amplitude": 4},
        residual_stress={"kind": "parabolic", "sigma0": 40},
        analysis={"type": kind, "model": model, "method": method, "mesh_size": 400},
    )


def alone(values):
    return values[None]


@pytest.mark.parametrize("cores", [1, 3])
@pytest.mark.parametrize(
    ("model", "method", "kind", "material"),
    [
        ("beam", "argyris", "GMNIA", {"fy": 300, "hardening": 500}),
        ("beam", "argyris", "GNIA", {}),
        ("beam", "dkt", "MNA", {"fy": 300, "hardening": 0}),
        ("beam", "dkt", "GMNIA", {"fy": 300, "curve": CURVE}),
        ("shell", "argyris", "GMNIA", {"fy": 300, "curve": CURVE}),
        ("shell", "argyris", "GNIA", {}),
        ("shell", "argyris", "MNA", {"fy": 300}),
    ],
)
def test_every_answer_is_that_of_numpy(model, method, kind, material, cores, monkeypatch):
    problem, discretisation = discretise(busy_case(model, method, kind, material), Partition())
    system, imperfection = discretisation.system(0), initial_deflection(problem, None)[0]
    unit = system.stiffness().diagonal() ** -0.5
    path = np.cumsum(100 * unit * np.random.default_rng(5).standard_normal((3, system.size)), axis=0)
    monkeypatch.setattr(compiled, "_POINTS_PER_CORE", 1)
    with using_cores(cores):
        fast = system.structure(imperfection)
        monkeypatch.setenv("STIFFPLATE_COMPILE", "0")
        plain = system.structure(imperfection)
        assert isinstance(plain, ElementStructure) and fast.cores == cores
        assert np.abs((fast.stiffness() - system.stiffness()).toarray() * np.outer(unit, unit)).max() < 1e-9
        history = {}
        for displacement in path:
            ours, theirs = (each.respond(displacement, history) for each in (fast, plain))
            assert np.abs(unit * (ours.force - theirs.force)).max() < 1e-9 * np.abs(unit * theirs.force).max()
            assert np.abs((ours.tangent() - theirs.tangent()).toarray() * np.outer(unit, unit)).max() < 1e-5
            assert ours.edge_forces == pytest.approx(theirs.edge_forces, abs=1e-9 * np.abs(theirs.edge_forces).max())
            assert ours.plastic_strain(alone) == pytest.approx(theirs.plastic_strain(alone), rel=1e-9)
            assert ours.history.keys() == theirs.history.keys()
            for key, plastic in theirs.history.items():
                np.testing.assert_allclose(ours.history[key], plastic, rtol=1e-8, atol=1e-12)
            history = theirs.history
        assert bool(history) == (kind != "GNIA")
        assert fast.missing_work(path) == pytest.approx(plain.missing_work(path), rel=1e-6)


@pytest.mark.parametrize("model", ["beam", "shell"])
def test_a_tangent_with_both_elastic_and_yielding_elements_is_that_of_numpy(model, monkeypatch):
    problem, discretisation = discretise(busy_case(model, "argyris", "GMNIA", {"fy": 300}), Partition())
    system, imperfection = discretisation.system(0), initial_deflection(problem, None)[0]
    unit, random = system.stiffness().diagonal() ** -0.5, np.random.default_rng(6)
    displacement = unit * random.standard_normal(system.size)
    displacement[random.choice(system.size, 10)] *= 1000
    fast = system.structure(imperfection).respond(displacement, {})
    monkeypatch.setenv("STIFFPLATE_COMPILE", "0")
    plain = system.structure(imperfection).respond(displacement, {})
    assert 0 < np.mean(plain.history["0"][-1].any(axis=0)) < 0.5
    assert np.abs((fast.tangent() - plain.tangent()).toarray() * np.outer(unit, unit)).max() < 1e-7


def test_cores_that_add_to_the_tangent_together_have_no_row_in_common(monkeypatch):
    system = system_of(busy_case("beam", "argyris", "MNA", {"fy": 300}).replace({"analysis.mesh_size": 100}))
    monkeypatch.setattr(compiled, "_POINTS_PER_CORE", 1)
    with using_cores(3):
        structure = system.structure(None)
    expansion = system.assembler.expansion
    rows = [
        {
            row
            for block, chosen in zip(structure.blocks, share, strict=True)
            for row in expansion[block.dofs[chosen].ravel()].indices
        }
        for share in structure.summation.shares[:-1]
    ]
    assert all(rows) and sum(map(len, rows)) == len(set.union(*rows))
    for block, *chosen in zip(structure.blocks, *structure.summation.shares, strict=True):
        assert sorted(np.concatenate(chosen)) == list(range(block.count))


def test_a_collapse_without_numba_has_the_same_ultimate_load(monkeypatch):
    case = plate(
        1000,
        material={"fy": 355},
        edges=STRAIGHT,
        imperfection={"shape": "sine", "amplitude": 5},
        analysis={"type": "GMNIA", "mesh_size": 250},
    )
    fast = stiffplate.solve(case).ultimate.load_factor
    monkeypatch.setenv("STIFFPLATE_COMPILE", "0")
    assert stiffplate.solve(case).ultimate.load_factor == pytest.approx(fast, rel=1e-6)


@pytest.mark.slow
def test_a_small_linear_analysis_does_not_load_numba():
    script = """
import sys, stiffplate
flat = {"y": 500, "section": {"shape": "flat", "h": 80, "t": 8}}
stiffplate.solve(stiffplate.Case(plate={"a": 1000, "b": 1000, "t": 10}, load={"shear": 1}, stiffeners=[flat]))
sys.exit("numba" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.slow
def test_only_the_first_run_says_that_it_is_compiling(tmp_path):
    script = """
import numpy as np
from stiffplate.linalg.multifrontal.schedule import _stacked
_stacked(0, 1, np.ones(1, int), np.ones(1, int), np.ones(1, int), 0)
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    runs = [
        subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=True)
        for _ in range(2)
    ]
    assert [run.stderr.count("compiling") for run in runs] == [1, 0]
