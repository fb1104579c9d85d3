"""Collective errors and signals: work that fails or is stopped on one rank ends on all."""

import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

from platemodel.errors import CaseError
from stiffplate.parallel.ranks import callers_communicator, duplicate, world

# A rank with an error waits _GRACE seconds for the others to meet the same one. Bad input and interrupts nearly always
# come to all, and a caller may mean to go on after them, so they are given _PATIENCE times as long.
_GRACE, _PATIENCE = 3.0, 7
_POLL = 1e-3
_SHARING = threading.RLock()
_unheeded: list[int] = []


def wait(done: Callable[[], object], seconds: float = float("inf")) -> bool:
    """Poll `done`, and return whether it came true in time. This sleeps, where MPI's waiting would keep a core busy."""
    deadline = time.monotonic() + seconds
    while not done():
        if time.monotonic() > deadline:
            return False
        time.sleep(_POLL)
    return True


def abort(comm: Any, error: BaseException) -> NoReturn:
    """End the whole job with this rank's message, and the exit status that the command line has for it."""
    if isinstance(error, CaseError | OSError):
        status, message = 2, str(error)
    elif isinstance(error, MemoryError):
        status, message = 1, "out of memory; use more ranks, or raise analysis.tolerance or analysis.mesh_size"
    elif isinstance(error, KeyboardInterrupt):
        status, message = 1, "interrupted"
    else:
        status, message = 1, "".join(traceback.format_exception(error)).rstrip()
    with suppress(OSError):
        print(f"error on rank {comm.rank}: {message}", file=sys.stderr, flush=True)
    comm.Abort(status)
    raise SystemExit(status)


@contextmanager
def only_thread_with_partners() -> Iterator[None]:
    """End the job if another thread of this process is already working with other ranks.

    PETSc waits for them with the interpreter's lock held, so two such threads would wait for each other. Taking turns
    or raising would not do, since another rank may have let the other thread go first.
    """
    if (comm := callers_communicator()) is None:
        yield
        return
    if not _SHARING.acquire(blocking=False):
        cause = "two threads cannot share work with other ranks at once; let one finish, or use comm=MPI.COMM_SELF"
        abort(comm, CaseError("comm", cause))
    try:
        yield
    finally:
        _SHARING.release()


@contextmanager
def collective_errors(comm: Any) -> Iterator[None]:
    """Make all ranks leave the block in the same way: all without an error, or all with one.

    A rank that fails while the others go on would leave them waiting in a collective call, so it ends the job.
    """
    # On this duplicate communicator, a rank that has failed cannot meet the collective calls of those that have not.
    errors = duplicate(comm)
    try:
        yield
    except BaseException as error:
        grace = _GRACE * (_PATIENCE if isinstance(error, CaseError | KeyboardInterrupt) else 1)
        # The lowest rank that has failed gives up first, so that its message is not repeated by all.
        if not wait(errors.Ibarrier().Test, grace + 0.5 * comm.rank.bit_length()):
            abort(comm, error)
        if not all(errors.allgather(True)):
            abort(comm, error)
        raise
    wait(errors.Ibarrier().Test)
    if any(errors.allgather(False)):
        wait(bool)  # for the rank that failed to end the job


def require_on_all_ranks(error: BaseException) -> None:
    """Return only if every rank has met this error at the same line, so that all may go on. Otherwise end the job.

    Ranks that failed elsewhere, or not at all, have made other collective calls, which could never be matched again.
    """
    if (comm := world()) is None:
        return
    errors = duplicate(comm)  # A rank that is leaving `collective_errors` makes the same two calls on it.
    place = [(frame.f_code.co_name, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    if not wait(errors.Ibarrier().Test, _GRACE * _PATIENCE + 0.5 * comm.rank.bit_length()):
        abort(comm, error)
    if any(other != place for other in errors.allgather(place)):
        abort(comm, error)


@contextmanager
def deferred_signals(comm: Any) -> Iterator[Callable[[], bool]]:
    """Yield a function that says whether SIGINT or SIGTERM has come since it was last asked.

    A signal reaches each rank at another line, so they must agree on where to stop. One that comes too late to
    stop this block is kept for the next.
    """
    caught, taken = _unheeded.copy(), False
    _unheeded.clear()

    def take() -> bool:
        nonlocal taken
        count = len(caught)
        del caught[:count]
        taken |= count > 0
        return count > 0

    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, lambda number, _: caught.append(number)) for number in numbers}
    try:
        yield take
        stopped = any(comm.allgather(taken))
    finally:
        for number, handler in before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
    if not stopped:  # Otherwise it is this rank's copy of the signal that they have stopped for.
        _unheeded.extend(caught)
