import logging
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time

import pytest

from stiffplate.parallel import pool as parallel
from stiffplate.parallel.pool import WorkerDied, run_all

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its workers")


@pytest.fixture(params=[pytest.param("forked", marks=linux_only), "fresh"])
def either_start(request, monkeypatch):
    monkeypatch.setattr(parallel, "_may_fork", lambda: request.param == "forked")


def script(folder, text, **environment):
    (folder / "study.py").write_text("from stiffplate.parallel.pool import run_all\n" + text)
    command = [sys.executable, folder / "study.py"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, env=os.environ | environment)
    assert done.stderr == ""
    return done.stdout


def test_a_failed_or_killed_worker_costs_only_its_item(either_start, tmp_path):
    def work(number):
        (tmp_path / str(number)).touch(exist_ok=False)
        if number in (3, 4, 19):
            os._exit(1)
        return 60 // (number - 5), os.environ["VECLIB_MAXIMUM_THREADS"]

    found = list(run_all(work, range(20), jobs=2))
    assert sorted(index for index, _ in found) == list(range(20))
    outcomes = dict(found)
    assert [type(outcomes.pop(number)) for number in (3, 4, 19, 5)] == [WorkerDied] * 3 + [ZeroDivisionError]
    assert outcomes == {number: (60 // (number - 5), "1") for number in outcomes}


def test_an_outcome_that_cannot_be_sent_costs_only_its_item(either_start):
    class Picky(Exception):
        def __init__(self, first, second):
            super().__init__(f"{first} and {second}")

    def work(number):
        if number == 1:
            raise Picky("this", "that")
        return threading.Lock() if number == 2 else number

    outcomes = dict(run_all(work, range(4), jobs=2))
    assert "this and that" in str(outcomes.pop(1))
    assert isinstance(outcomes.pop(2), TypeError)
    assert outcomes == {0: 0, 3: 3}


def test_items_and_outcomes_may_be_larger_than_a_pipe(either_start):
    items = [bytes([number]) * 1_000_000 for number in range(8)]
    assert dict(run_all(bytes, items, jobs=2)) == dict(enumerate(items))


def test_an_outcome_does_not_wait_for_the_next_and_closing_ends_busy_workers(either_start):
    outcomes = run_all(lambda seconds: time.sleep(seconds) or os.getpid(), [0, *[3600] * 9], jobs=2)
    index, worker = next(outcomes)
    assert index == 0
    outcomes.close()
    if os.name == "posix":
        with pytest.raises(ProcessLookupError):
            os.kill(worker, 0)


def test_a_worker_leaves_ctrl_c_to_its_parent(either_start):
    assert dict(run_all(signal.raise_signal, [signal.SIGINT] * 2, jobs=2)) == {0: None, 1: None}


@linux_only
@pytest.mark.parametrize(
    ("before", "inherited"),
    [
        ("", True),
        ("threading.Thread(target=threading.Event().wait, daemon=True).start()", False),
        ("sys.modules['petsc4py.PETSc'] = sys", False),
    ],
)
def test_workers_are_forked_only_where_that_is_safe(tmp_path, before, inherited):
    ask = "print(*dict(run_all(lambda _: 'colorsys' in sys.modules, [0, 1], 2)).values())"
    assert script(tmp_path, f"import colorsys, sys, threading\n{before}\n{ask}") == f"{inherited} {inherited}\n"


@linux_only
def test_workers_have_one_thread_and_the_caller_keeps_its_own(tmp_path):
    text = """
import numpy, threadpoolctl
threadpoolctl.threadpool_limits(2)
def threads(_):
    return max(library["num_threads"] for library in threadpoolctl.threadpool_info())
print(*{(found, threads(None)) for _, found in run_all(threads, "ab", 2)}, threads(None))
"""
    assert script(tmp_path, text, OPENBLAS_NUM_THREADS="2") == "(1, 2) 2\n"


@pytest.mark.parametrize("before", ["", "from stiffplate.parallel import pool; pool._may_fork = bool"])
def test_a_script_needs_no_main_guard(tmp_path, before):
    text = f"{before}\nprint('once')\nprint(sorted(run_all(lambda n: n * n, [2, 3], 2)))"
    assert script(tmp_path, text) == "once\n[(0, 4), (1, 9)]\n"


def test_what_workers_log_reaches_the_caller_once_and_item_by_item(either_start, caplog):
    def work(number):
        for stage in ("start", "end"):
            logging.getLogger("fem.trial").info("%s %d", stage, number)
        logging.getLogger("fem.trial").debug("too fine")

    with caplog.at_level(logging.INFO, "fem"):
        order = [index for index, _ in run_all(work, range(4), jobs=2)]
    assert caplog.messages == [f"{stage} {number}" for number in order for stage in ("start", "end")]


@linux_only
@pytest.mark.parametrize("fork", [True, False])
def test_workers_end_when_their_parent_is_killed(fork):
    code = f"""
import os, time
from stiffplate.parallel import pool
pool._may_fork = lambda: {fork}
list(pool.run_all(lambda _: os.write(1, b"busy\\n") and time.sleep(100), [0, 1], 2))
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        assert [parent.stdout.readline() for _ in range(2)] == [b"busy\n"] * 2
        parent.kill()
        # The pipe closes only when the workers, which hold it too, have gone.
        assert parent.communicate(timeout=30)[0] == b""


def test_a_daemonic_process_does_its_items_itself(tmp_path):
    text = """
import multiprocessing, os
def work(_):
    return [outcome == os.getpid() for _, outcome in run_all(lambda _: os.getpid(), "abc", 2)]
if __name__ == "__main__":
    with multiprocessing.Pool(1) as pool:
        print(*pool.map(work, [0]))
"""
    assert script(tmp_path, text) == "[True, True, True]\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    "start", sorted({"fork", "forkserver", "spawn"} & set(multiprocessing.get_all_start_methods()))
)
def test_sweep_and_validate_work_inside_a_pool(tmp_path, start):
    text = f"""
import multiprocessing, stiffplate
def work(_):
    case = stiffplate.Case(plate=dict(a=1000, b=1000, t=10), load=dict(compression_x=1))
    return stiffplate.sweep(case, {{"plate.a": [500, 1000]}}, jobs=2), stiffplate.validate("IV", jobs=2)
if __name__ == "__main__":
    with multiprocessing.get_context("{start}").Pool(1) as pool:
        sweep, validation = pool.apply(work, [0])
    print([round(k, 2) for k in sweep.column("critical.k_x")], validation.passed)
"""
    assert script(tmp_path, text) == "[6.25, 4.0] True\n"
