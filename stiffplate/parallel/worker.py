"""What runs inside a worker process of the pool."""

import gc
import logging
import os
import pickle
import signal
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from logging.handlers import QueueHandler
from queue import SimpleQueue
from typing import Any, TypeVar

import cloudpickle
from threadpoolctl import threadpool_limits

from stiffplate.parallel.worker_ranks import picklable_error

Item = TypeVar("Item")
Value = TypeVar("Value")

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

_function: Callable[[Any], Any]
_items: list[Any]
_records: SimpleQueue[logging.LogRecord] = SimpleQueue()


def attempt(function: Callable[[Item], Value], item: Item) -> Value | Exception:
    """Return the function's value, or the exception that it raised."""
    try:
        return function(item)
    except Exception as error:
        return error


def initialise(parent: int, work: bytes, log_levels: Mapping[str, int]) -> None:
    """Take in the pickled function and items. The worker leaves Ctrl-C to its parent, and ends if that is killed."""
    global _function, _items
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    os.environ.update(ONE_THREAD)
    # Unless this is set, loky turns on faulthandler, which fails if the caller has redirected sys.stderr.
    os.environ.setdefault("PYTHONFAULTHANDLER", "")
    threadpool_limits(1)  # for the libraries that a forked worker has already loaded
    gc.freeze()  # A collection would copy every page that a forked worker shares with its parent.
    if os.name == "posix":
        threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()
    for name, level in log_levels.items():
        logger = logging.getLogger(name)
        logger.setLevel(level)
        logger.handlers, logger.propagate = [QueueHandler(_records)], False
    _function, _items = pickle.loads(work)


def run_item(index: int) -> tuple[bytes, bytes]:
    """Run an item; return its outcome and its log records, pickled here so that a failure breaks no executor."""
    outcome = attempt(_function, _items[index])
    records = cloudpickle.dumps([_records.get() for _ in range(_records.qsize())])
    if isinstance(outcome, Exception):
        outcome.add_note("In a worker:\n" + "".join(traceback.format_tb(outcome.__traceback__)).rstrip())
        outcome = picklable_error(outcome)
    try:
        return cloudpickle.dumps(outcome), records
    except Exception as error:
        return pickle.dumps(picklable_error(error)), records


def _exit_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)
