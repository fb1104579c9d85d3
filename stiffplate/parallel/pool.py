"""Independent jobs on all usable cores."""

import logging
import multiprocessing
import os
import pickle
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, TypeVar

import cloudpickle
import loky

from stiffplate.parallel.ranks import is_one_of_several, world
from stiffplate.parallel.task_farm import run_on_ranks
from stiffplate.parallel.worker import ONE_THREAD, attempt, initialise, run_item

Item = TypeVar("Item")
Value = TypeVar("Value")

_LOGGERS = ("stiffplate", "fem", "ritz")


class WorkerDied(RuntimeError):
    """The process that held an item ended without an answer."""


def run_all(
    function: Callable[[Item], Value],
    items: Iterable[Item],
    jobs: int | None = None,
    prepare_ranks: Callable[[], None] | None = None,
) -> Generator[tuple[int, Value | Exception], None, None]:
    """Yield each item's index and outcome as it finishes: the function's value, or the exception that ended it.

    Workers are processes with one BLAS thread each, which never run the caller's script. What they log for an item
    reaches this process's loggers with its outcome. A single job runs in this process, and so do all if it may have
    no children. Closing the generator ends the workers. Under several MPI ranks, those are the workers, and all call
    `prepare_ranks` before the first item.
    """
    items = list(items)
    if world() is not None:
        yield from run_on_ranks(function, items, jobs, prepare_ranks)
        return
    # The other cores of a job with several ranks are theirs.
    count = min(jobs or (1 if is_one_of_several() else loky.cpu_count()), len(items))
    # Python lets no daemonic process, such as a worker of `multiprocessing.Pool`, start processes of its own.
    if count <= 1 or multiprocessing.current_process().daemon:
        for index, item in enumerate(items):
            yield index, attempt(function, item)
        return
    yield from _run_on_workers(cloudpickle.dumps((function, items)), len(items), count)


def _run_on_workers(work: bytes, item_count: int, count: int) -> Generator[tuple[int, Any], None, None]:
    """Run the items on `count` workers. Each gets all the pickled `work` once, and then only its items' indices."""
    waiting = deque(range(item_count))
    workers: list[_Worker] = []
    try:
        while waiting or any(worker.pending for worker in workers):
            if missing := min(count - len(workers), len(waiting)):
                # Asked once for all: the first executor's threads only pass bytes, under locks that no sibling uses.
                fork = _may_fork()
                workers.extend(_Worker(work, fork) for _ in range(missing))
            # A second item in hand hides the round trip; the last few go to whichever worker is free.
            for depth in (1, 2) if len(waiting) > 2 * count else (1,):
                for worker in workers:
                    if waiting and len(worker.pending) < depth:
                        worker.submit(waiting.popleft())
            oldest = {worker.pending[0][1]: worker for worker in workers if worker.pending}
            for future in wait(oldest, return_when=FIRST_COMPLETED).done:
                worker = oldest[future]
                index, _ = worker.pending.popleft()
                if future.exception() is None:
                    yield index, _unpack(*future.result())
                    continue
                waiting.extendleft(unstarted for unstarted, _ in worker.pending)
                workers.remove(worker)
                worker.close(kill=True)
                yield index, WorkerDied("the worker process was killed, perhaps for lack of memory")
    except BaseException:
        for worker in workers:
            worker.close(kill=True)
        raise
    for worker in workers:
        worker.close(kill=False)


def _unpack(outcome: bytes, records: bytes) -> Any:
    for record in pickle.loads(records):
        logging.getLogger(record.name).handle(record)
    return attempt(pickle.loads, outcome)


def _may_fork() -> bool:
    """Return whether a worker can be a fork of this process, which saves it most of a second of imports.

    Another thread might hold a lock that the copy would wait on for ever. MPI and macOS's libraries do not survive.
    """
    has_mpi = "mpi4py.MPI" in sys.modules or "petsc4py.PETSc" in sys.modules
    return sys.platform == "linux" and threading.active_count() == 1 and not has_mpi


class _Worker:
    """An executor of one process, since an executor that loses a process fails all its items and kills the others.

    It answers its items in turn. So if it dies, the first one unanswered is the one to blame.
    """

    def __init__(self, work: bytes, fork: bool) -> None:
        self.pending: deque[tuple[int, Future[tuple[bytes, bytes]]]] = deque()
        log_levels = {name: logging.getLogger(name).getEffectiveLevel() for name in _LOGGERS}
        self._executor = loky.ProcessPoolExecutor(
            max_workers=1,
            context=multiprocessing.get_context("fork") if fork else None,
            initializer=initialise,
            initargs=(os.getpid(), work, log_levels),
            env=ONE_THREAD,
        )
        with warnings.catch_warnings():
            # From 3.12, Python warns of any thread at a fork, and so of the other workers' executors.
            warnings.filterwarnings("ignore", ".*multi-threaded.*fork", DeprecationWarning)
            self._executor.submit(os.getpid)  # The first task starts the process.

    def submit(self, index: int) -> None:
        try:
            future = self._executor.submit(run_item, index)
        except loky.BrokenProcessPool as error:
            future = Future()
            future.set_exception(error)
        self.pending.append((index, future))

    def close(self, kill: bool) -> None:
        with warnings.catch_warnings():
            # Without psutil or pgrep, loky cannot look for the worker's children. It has none, and is still killed.
            warnings.filterwarnings("ignore", "Failed to kill subprocesses")
            self._executor.shutdown(kill_workers=kill)
