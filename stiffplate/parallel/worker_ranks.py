"""A root rank and worker ranks, so that code which reads, prints and writes need not know about MPI."""

import inspect
import pickle
from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from platemodel.errors import CaseError
from stiffplate.parallel.collective import abort, only_thread_with_partners, wait
from stiffplate.parallel.ranks import world

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

_TASK_TAG = 1
_is_root = ContextVar("is_root", default=False)


def on_root_rank(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Wrap a function that all ranks call so that only the first runs it. All get its value or its error.

    Meanwhile the worker ranks carry out what it asks of them through `start_on_worker_ranks`. The arguments say what is
    asked, and must be alike on all ranks. Keyword-only arguments say how, and only the first rank's values of them are
    used.
    """

    @wraps(function)
    @only_thread_with_partners()
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Value:
        if (comm := world()) is None or _is_root.get():
            return function(*arguments, **keywords)
        from stiffplate.parallel.agreement import all_alike  # `--help` imports this module, and needs no case.

        if not all_alike(comm, inspect.signature(function).bind(*arguments, **keywords).args):
            cause = "the ranks were given different cases or values; if each has work of its own, set STIFFPLATE_MPI=0"
            raise CaseError("mpiexec", cause)
        if comm.rank:
            return _worker_loop(comm)
        token = _is_root.set(True)
        try:
            value = function(*arguments, **keywords)
            _send_to_workers(comm, None, value)
        except BaseException as error:
            _send_to_workers(comm, None, picklable_error(error))
            raise
        finally:
            _is_root.reset(token)
        return value

    return call


def has_worker_ranks() -> bool:
    """Return whether this is the root rank inside `on_root_rank`, with other ranks waiting for its tasks."""
    return _is_root.get() and world() is not None


def start_on_worker_ranks(task: Callable[[], object]) -> None:
    """Have the worker ranks, if there are any, start on their part of what the caller is about to do."""
    if has_worker_ranks():
        _send_to_workers(world(), task, None)


def picklable_error(error: BaseException) -> BaseException:
    """Return the error, or a `RuntimeError` that describes it if it would not survive being sent to another rank."""
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(repr(error))


def _send_to_workers(comm: Any, task: Callable[[], object] | None, outcome: object) -> None:
    import cloudpickle

    message = cloudpickle.dumps((task, outcome))
    for rank in range(1, comm.size):
        comm.send(message, rank, _TASK_TAG)


def _worker_loop(comm: Any) -> Any:
    try:
        while True:
            wait(lambda: comm.iprobe(0, _TASK_TAG))
            task, outcome = pickle.loads(comm.recv(source=0, tag=_TASK_TAG))
            if task is None:
                break
            task()
    except BaseException as error:
        abort(comm, error)
    if isinstance(outcome, BaseException):
        raise outcome
    return outcome
