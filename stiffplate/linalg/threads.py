"""The threads of an analysis. It shares out its own work and keeps BLAS to one thread, as idle ones would spin."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# Beyond this the serial parts of an iteration take most of its time.
_MOST_CORES = 8


def allowed_cores() -> int:
    """Return the number of cores for the analysis's threads. A user's limit for BLAS or OpenMP holds for them too."""
    limits = [int(value) for name in _LIMITS if (value := os.environ.get(name, "")).isdecimal() and int(value)]
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(usable, *limits or [_MOST_CORES])


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401  It brings a BLAS of its own, which must be loaded to be found.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


_LOCK = threading.Lock()
_running: list[Any] = []
"""For each solve under way, the limiter that knows the caller's numbers of threads."""


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit BLAS to one thread within the block, unless the user has chosen a number of threads.

    Most libraries have one limit for the whole process. A solve that starts during another finds that at one, and so
    would leave it there, unless it puts back what the first of them found.
    """
    if any(name in os.environ for name in _LIMITS):
        yield
        return
    with _LOCK:
        limiter = _controller().limit(limits=1, user_api="blas").__enter__()
        _running.append(first := _running[0] if _running else limiter)
    try:
        yield
    finally:
        with _LOCK:
            _running.pop()
            limiter.__exit__(None, None, None)
            if first is not limiter and not _running:
                first.restore_original_limits()
                # From 3.8, threadpoolctl heeds only the thread that last set a limit, until that leaves such a block.
                with _controller().limit(limits=None):
                    pass
