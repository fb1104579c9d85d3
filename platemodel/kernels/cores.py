"""The cores that one analysis may use. Its threads run compiled loops and array operations, which release the GIL."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_threads: ContextVar[tuple[int, ThreadPoolExecutor | None]] = ContextVar("threads", default=(1, None))


@contextmanager
def using_cores(count: int) -> Iterator[None]:
    """Let the enclosed code use `count` cores. Threads start when first needed, and none is left afterwards."""
    with ThreadPoolExecutor(count - 1, "stiffplate") if count > 1 else nullcontext() as pool:
        token = _threads.set((count, pool))
        try:
            yield
        finally:
            _threads.reset(token)


def cores_for(work: float, least: float) -> int:
    """Return the number of cores to share `work` between, if each is to get at least `least` of it."""
    return max(1, min(_threads.get()[0], int(work / least)))


def concurrently(calls: Sequence[Callable[[], T]]) -> list[T]:
    """Run the calls in parallel threads, the first in this one, and return their results in order."""
    count, pool = _threads.get()
    if pool is None or min(count, len(calls)) < 2:
        return [call() for call in calls]
    others = [pool.submit(call) for call in calls[1:]]
    try:
        return [calls[0](), *(other.result() for other in others)]
    finally:
        wait(others)


def overlapped(calls: Iterable[Callable[[], T]]) -> list[T]:
    """Run calls in other threads as the iterable yields them, and return their results in order.

    It suits calls that take time to prepare and hold much memory, since only a few wait at any time.
    """
    count, pool = _threads.get()
    if pool is None or count < 2:
        return [call() for call in calls]
    futures: list[Future[T]] = []
    try:
        for call in calls:
            if sum(not future.done() for future in futures[-4 * count :]) < count:
                futures.append(pool.submit(call))
            else:
                futures.append(Future())
                futures[-1].set_result(call())
        return [future.result() for future in futures]
    finally:
        wait([future for future in futures if not future.cancel()])
