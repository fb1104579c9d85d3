"""Answers and the case that they belong to, with a solver that answers when the test says so; and the real workers."""

import asyncio
import multiprocessing
from contextlib import suppress
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stiffplate
from stiffplate import CaseError
from stiffplate.driver.progress import Progress
from stiffplate.web import session as session_module
from stiffplate.web.draft import Draft
from stiffplate.web.history import History
from stiffplate.web.session import Run, Session
from stiffplate.web.solving.workers import Workers
from stiffplate.web.starts import start

THICKNESS = ("plate", "t")


class StubbornSolver:
    """It answers with the thickness, even after it has been cancelled."""

    def __init__(self):
        self.gates = []

    async def __call__(self, kind, case, progress):
        self.gates.append(gate := asyncio.Event())
        while not gate.is_set():
            with suppress(asyncio.CancelledError):
                await gate.wait()
        return case.plate.t


async def settle():
    for _ in range(5):
        await asyncio.sleep(0)


async def edit(session, key, value):
    session.draft.set(key, value)
    session.edited()
    await settle()


@pytest.fixture
def play(monkeypatch):
    monkeypatch.setattr(session_module, "_PAUSE", 0)

    async def run(script):
        solver = StubbornSolver()
        session = Session(History([start("Web")]), solver)
        session.edited()
        await settle()
        try:
            await script(session, solver.gates)
        finally:
            for gate in solver.gates:
                gate.set()

    return lambda script: asyncio.run(run(script))


def test_a_late_answer_does_not_overwrite_a_newer_one(play):
    async def script(session, gates):
        await edit(session, THICKNESS, 20.0)
        for gate in reversed(gates):
            gate.set()
            await settle()
            assert session.current("buckling").answer == 20

    play(script)


@pytest.mark.parametrize(
    ("key", "value", "kept"),
    [
        (THICKNESS, 20.0, set()),
        (THICKNESS, "thick", set()),
        (("edges", "top", "support"), "clamped", set()),
        (("analysis", "model"), "shell", set()),
        (("title",), "Another", {"buckling", "collapse"}),
        (("check", "gamma_M1"), 1.2, {"buckling", "collapse"}),
        (("imperfection", "amplitude"), 5.0, {"buckling"}),
        (("analysis", "modes"), 3.0, {"collapse"}),
    ],
)
def test_an_edit_takes_away_the_answers_that_depend_on_it(play, key, value, kept):
    async def script(session, gates):
        session.start("collapse")
        session.start("check")
        await settle()
        for gate in gates:
            gate.set()
        await settle()
        await edit(session, key, value)
        assert {kind for kind in session.runs if (run := session.current(kind)) and run.answer} == kept

    play(script)


def test_an_answer_that_arrives_after_an_edit_is_not_current(play):
    async def script(session, gates):
        session.start("collapse")
        await edit(session, THICKNESS, 20.0)
        gates[1].set()
        await settle()
        assert session.runs["collapse"].answer == 16 and session.current("collapse") is None

    play(script)


def test_closing_the_tab_stops_its_analyses_and_reloading_does_not(play):
    async def script(session, gates):
        old, new = (lambda: None), (lambda: None)
        session.attach(old)
        session.start("collapse")
        run = session.runs["collapse"]
        session.attach(new)
        session.detach(old)
        assert run.running
        session.detach(new)
        assert run.cancelled

    play(script)


def test_a_cancelled_buckling_analysis_starts_again_only_for_another_case(play):
    async def script(session, gates):
        session.cancel("buckling")
        await edit(session, ("title",), "Another")
        assert session.current("buckling").cancelled
        await edit(session, THICKNESS, 20.0)
        await edit(session, THICKNESS, "thick")
        await edit(session, THICKNESS, 20.0)
        assert session.current("buckling").running

    play(script)


@settings(max_examples=50, derandomize=True)
@given(st.lists(st.tuples(st.integers(1, 4), st.sampled_from([None, "one", "other"])), max_size=12))
def test_undo_leads_back_to_the_first_draft_and_redo_to_the_last(changes):
    history = History([Draft({"t": 1})])
    for t, burst in changes:
        history.record(Draft({"t": t}), burst)
    seen = [history.move(0).data["t"]]
    while history.can_undo:
        seen.append(history.move(-1).data["t"])
    assert seen[-1] == 1 and seen[0] == history.move(99).data["t"] == (changes[-1][0] if changes else 1)
    assert all(before != after for before, after in pairwise(seen))


def test_a_burst_of_keystrokes_is_one_step_and_a_change_ends_the_redo():
    history = History([Draft({"t": 16})])
    for t, burst in [(2, "first"), (20, "first"), (3, "second"), (30, "second")]:
        history.record(Draft({"t": t}), burst)
    assert history.move(-1).data == {"t": 20}
    history.record(Draft({"t": 25}), "second")
    assert [state.data["t"] for state in history.states] == [16, 20, 25]


def test_each_mesh_has_a_path_of_its_own():
    run = Run("")
    for level in (0, 1):
        for progress in (Progress(level, 9), Progress(level, 9, 0.3, 2, w_max=4), Progress(level, 9, 0.5, 3, w_max=7)):
            run.note(progress)
    assert run.paths == [[(4, 0.3), (7, 0.5)]] * 2


@pytest.mark.parametrize("model", ["beam", "shell"])
def test_the_growing_path_is_the_finished_one(square, model):
    changes = {
        "material.fy": 355,
        "stiffeners": [{"y": 500, "section": {"shape": "flat", "h": 40, "t": 10}}],
        "imperfection": {"shape": "sine", "amplitude": -5},
        "dead_load.pressure": -0.01,
        "analysis": {"type": "GMNIA", "model": model, "mesh_size": 500},
    }
    run = Run("")
    result = stiffplate.solve(square.replace(changes), progress=run.note)
    (drawn,) = run.paths
    assert drawn == [pytest.approx((point.w_max, point.load_factor), rel=0.03) for point in result.path[1:]]


def test_the_stage_names_the_screening():
    run = Run("")
    run.note(Progress(1, 1200, 0.3, 3, w_max=4))
    assert run.stage == "Mesh 2, 1,200 unknowns, step 2"
    run.note(Progress(0, 0, screened=(2, 4)))
    assert run.stage == "Screened 2 of 4 standard imperfections"


@pytest.mark.slow
def test_a_cancelled_analysis_is_killed_and_never_answers_for_another(square, tmp_path):
    endless = square.replace({"material.fy": 355, "analysis": {"mesh_size": 100, "step_scale": 0.01}})

    async def cancelled(workers, kind, case):
        started = asyncio.Event()
        task = asyncio.create_task(workers.run(kind, case, lambda _: started.set()))
        await started.wait()
        task.cancel()

    async def script():
        with Workers(tmp_path) as workers:
            first = set(multiprocessing.active_children()) - others
            await cancelled(workers, "collapse", endless)
            while all(worker.is_alive() for worker in first):
                await asyncio.sleep(0.05)
            for t in (20, 30, 40):
                await cancelled(workers, "buckling", square)
                answer = await workers.run("buckling", square.replace({"plate.t": t}), lambda _: None)
                assert answer.result.load_factors[0] == pytest.approx(4 * (t / 10) ** 2, rel=1e-3)
            with pytest.raises(stiffplate.TooLarge):
                await workers.run("buckling", square.replace({"analysis.max_unknowns": 1}), lambda _: None)
            outside = square.replace({"imperfection": {"shape": "grid", "file": "../grid.csv"}})
            with pytest.raises(CaseError, match="outside the folder"):
                await workers.run("buckling", outside, lambda _: None)

    others = set(multiprocessing.active_children())
    asyncio.run(asyncio.wait_for(script(), 120))
    assert set(multiprocessing.active_children()) <= others
