"""A level of refinement that runs out of memory does not cost those before it."""

from dataclasses import replace
from pathlib import Path

import pytest

import stiffplate
from stiffplate.driver.run import Run

COLLAPSE = Path(__file__).parents[3] / "examples" / "collapse.toml"


@pytest.fixture
def fail_from(monkeypatch):
    """Makes every analysis raise the error from the given level on, counted from 0."""
    analyse = Run._analyse

    def plant(first, error):
        def failing(run, settings, imperfection, checkpoints, system, level, previous, **more):
            if level >= first:
                raise error
            return analyse(run, settings, imperfection, checkpoints, system, level, previous, **more)

        monkeypatch.setattr(Run, "_analyse", failing)

    return plant


@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        RuntimeError("SUPERLU_MALLOC fails for buf in intCalloc()"),
        RuntimeError("can't start new thread"),
    ],
)
@pytest.mark.parametrize("finished", [1, 2])
def test_the_last_finished_level_is_the_answer(square, fail_from, finished, error):
    fail_from(finished, error)
    result = stiffplate.solve(square.replace({"analysis.tolerance": 1e-9}))
    assert result.status == "tolerance_not_met" and f"out of memory on level {finished + 1}" in result.message
    assert len(result.convergence) == finished and result.unknowns == result.convergence[-1].unknowns
    assert (result.error_estimate is None) == (finished == 1)
    assert result.load_factors[0] == pytest.approx(4, rel=1e-3)


@pytest.mark.parametrize(("first", "error"), [(0, MemoryError()), (1, RuntimeError("a defect"))])
def test_no_answer_is_made_up_and_no_defect_is_hidden(square, fail_from, first, error):
    fail_from(first, error)
    with pytest.raises(type(error)):
        stiffplate.solve(square)


def test_a_path_that_runs_out_midway_leaves_the_whole_path_of_the_level_before():
    points = {}

    def exhaust(state):
        points[state.level] = state.points
        if (state.level, state.points) == (1, 3):
            raise MemoryError

    result = stiffplate.solve(stiffplate.load(COLLAPSE), progress=exhaust)
    assert (result.status, len(result.path), len(result.fields.path_w)) == ("tolerance_not_met", points[0], points[0])
    assert result.ultimate.load_factor == max(point.load_factor for point in result.path)


def test_a_level_whose_findings_do_not_fit_gives_way_to_the_one_before(square, monkeypatch):
    analyse = Run._analyse

    def exhausted():
        raise MemoryError

    def failing(run, settings, imperfection, checkpoints, system, level, previous, **more):
        outcome = analyse(run, settings, imperfection, checkpoints, system, level, previous, **more)
        return replace(outcome, findings=exhausted) if level else outcome

    monkeypatch.setattr(Run, "_analyse", failing)
    result = stiffplate.solve(square.replace({"analysis.tolerance": 0.05}))
    assert result.status == "tolerance_not_met" and "out of memory on level 2" in result.message
    assert [level.unknowns for level in result.convergence] == [result.unknowns]
    assert result.load_factors[0] == pytest.approx(4, rel=1e-3)


def test_the_command_prints_and_stores_that_level(cli, square, fail_from):
    fail_from(1, MemoryError())
    run = cli("run", square, "--out", "out")
    assert run.status == 1 and "out of memory" in run.err
    assert stiffplate.load_result("out").load_factors[0] == pytest.approx(4, rel=1e-3)
