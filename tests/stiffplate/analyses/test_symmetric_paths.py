"""Paths that are traced on a symmetric part, against the same on the whole structure."""

import logging

import numpy as np
import pytest
from plates import FLAT, STRAIGHT, plate

import stiffplate
from fem.geometry.mirror import Mirror
from fem.mesh.subdivision import subdivided, with_longest_edges
from platemodel.system import Partition
from stiffplate.analyses import level
from stiffplate.driver.discretise import discretise
from stiffplate.nonlinear.continuation import Continuation

SINE = {"shape": "sine", "amplitude": 4}
PAIR = [{"y": 300, "section": FLAT}, {"y": 700, "section": FLAT}]


def collapse(a=1000, imperfection=SINE, analysis=(), **tables):
    analysis = {"type": "GMNIA", "model": "beam", "mesh_size": 350, **dict(analysis)}
    tables = {"material": {"fy": 355}, "load": {"compression_x": 355}} | tables
    return plate(a, imperfection=imperfection, analysis=analysis, **tables)


@pytest.fixture
def both_ways(monkeypatch, caplog):
    """Checks that a case has the whole structure's result, and gives that with the log."""

    def run(case):
        monkeypatch.setattr(level, "_SYMMETRIC_FROM", np.inf)
        whole = stiffplate.solve(case)
        monkeypatch.setattr(level, "_SYMMETRIC_FROM", 0)
        with caplog.at_level(logging.INFO, level.__name__):
            result = stiffplate.solve(case)
        assert (result.status, result.warnings) == (whole.status, whole.warnings)
        for name in ("load_factor", "w_max", "plastic_strain"):
            ours, theirs = ([getattr(point, name) for point in each.path] for each in (result, whole))
            assert ours == pytest.approx(theirs, rel=1e-4, abs=1e-9)
        assert [point.stable for point in result.path] == [point.stable for point in whole.path]
        return result, caplog.text

    return run


@pytest.mark.parametrize(
    "case",
    [
        collapse(edges=STRAIGHT, residual_stress={"kind": "parabolic", "sigma0": 40}),
        collapse(2000, SINE | {"waves": (2, 1)}, {"deflection_limit": 8}),
        collapse(imperfection=SINE | {"shape": "mode"}, load={"shear": 200}, edges=STRAIGHT),
        collapse(stiffeners=PAIR, dead_load={"pressure": 0.02}, analysis={"model": "shell", "mesh_size": 500}),
        collapse(imperfection=(), load={"pressure": 0.3}, analysis={"type": "MNA", "history": (0.9, -0.5, 0)}),
    ],
    ids=["residual stress", "two waves", "shear", "shell", "history"],
)
def test_a_part_gives_the_path_of_the_whole(case, both_ways):
    log = both_ways(case)[1]
    assert "by symmetry" in log and "again" not in log


def test_a_mode_that_is_not_symmetric_is_still_found(both_ways):
    """At a / b = 2 a plate buckles in two half-waves at k = 4, which a trace of one half-wave hardly delays."""
    case = collapse(2000, SINE | {"amplitude": 0.01}, {"type": "GNIA", "until": 0.3})
    result, log = both_ways(case)
    assert "another mode is unstable" in log
    assert result.bifurcations[0].load_factor * 355 == pytest.approx(4 * np.pi**2 * 210000 / 10.92 / 100**2, rel=2e-3)


@pytest.mark.parametrize(
    "tables",
    [
        {"stiffeners": [PAIR[0], PAIR[1] | {"fy": 300}]},
        {"load": {"compression_x": (355, 350)}},
        {"imperfection": [SINE, SINE | {"waves": (1, 2), "amplitude": 0.02}]},
    ],
    ids=["steel", "load", "imperfection"],
)
@pytest.mark.parametrize("trusting", [False, True])
def test_a_slight_asymmetry_is_noticed_beforehand_and_else_afterwards(tables, trusting, both_ways, monkeypatch):
    if trusting:
        monkeypatch.setattr(level, "mirrors_of", lambda *_: [(1, -1, 1)])
    log = both_ways(collapse(**tables))[1]
    assert "by symmetry" in log and ("not quite symmetric" in log) == trusting


def test_a_perfect_plate_takes_the_whole(both_ways):
    assert "by symmetry" not in both_ways(collapse(imperfection=(), analysis={"type": "GNA", "until": 0.3}))[1]


@pytest.mark.parametrize(("breaks", "compiles"), [(False, "1"), (False, "0"), (True, "1")])
def test_a_checkpoint_resumes_to_the_same_path_on_the_part_and_on_the_whole(breaks, compiles, tmp_path, monkeypatch):
    monkeypatch.setattr(level, "_SYMMETRIC_FROM", 0)
    case, points = collapse(2000, SINE | {"amplitude": 0.01}) if breaks else collapse(), []
    expected = stiffplate.solve(case, progress=points.append)

    def stop_near_the_end(progress):
        if progress.points == len(expected.path) - 2:
            raise KeyboardInterrupt

    file = tmp_path / "checkpoint.npz"
    assert stiffplate.solve(case, progress=stop_near_the_end, checkpoint=file).status == "interrupted"
    assert sum(each.points == 2 for each in points) == 1 + breaks
    points.clear()
    monkeypatch.setenv("STIFFPLATE_COMPILE", compiles)
    resumed = stiffplate.solve(case, progress=points.append, checkpoint=file, resume=True)
    assert len(points) <= 4
    paths = ([each.w_max for each in result.path] for result in (resumed, expected))
    assert next(paths) == pytest.approx(next(paths), rel=1e-9 if compiles == "1" else 1e-4)


def test_a_resumed_analysis_traces_no_finished_level_again(tmp_path, monkeypatch):
    monkeypatch.setattr(level, "_SYMMETRIC_FROM", 0)
    case, file, points = collapse(analysis={"mesh_size": None}), tmp_path / "checkpoint.npz", []

    def stop_on_the_third_level(progress):
        if (progress.level, progress.points) == (2, 4):
            raise KeyboardInterrupt

    assert stiffplate.solve(case, progress=stop_on_the_third_level, checkpoint=file).status == "interrupted"
    assert stiffplate.solve(case, progress=points.append, checkpoint=file, resume=True).status == "completed"
    assert min((each.level, each.points) for each in points if each.points) == (2, 5)


def test_a_step_that_only_a_descent_can_take_is_left_to_the_whole(monkeypatch, both_ways):
    propose = Continuation._propose

    def failing_once(self, controller):
        return None if 0.1 < self.position.state.load_factor < 0.1 + 1e-3 else propose(self, controller)

    monkeypatch.setattr(Continuation, "_propose", failing_once)
    case = collapse(analysis={"type": "GNIA", "history": (0.1001, 0.2)})
    assert "only a descent" in both_ways(case)[1]


@pytest.mark.parametrize("seed", range(5))
def test_refinement_keeps_a_mesh_symmetric(seed):
    random = np.random.default_rng(seed)
    mesh = discretise(collapse(random.uniform(700, 3000), stiffeners=PAIR), Partition())[1].system(0).space.mesh
    mirrors = [Mirror.of(signs, mesh.points) for signs in ((-1, 1, 1), (1, -1, 1))]
    for _ in range(4):
        marked, middles = random.random(len(mesh.edges)) < 0.03, mesh.points[mesh.edges].mean(axis=1)
        for mirror in mirrors:
            marked |= marked[mirror.images(middles)]
        mesh = subdivided(mesh, with_longest_edges(mesh, marked))
        assert all(mirror.images(mesh.points[mesh.triangles].mean(axis=1)) is not None for mirror in mirrors)
