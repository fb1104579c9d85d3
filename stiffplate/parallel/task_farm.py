"""Independent jobs over the ranks, each job on one rank."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import Any, TypeVar

from stiffplate.parallel.collective import wait
from stiffplate.parallel.ranks import serial_section, world
from stiffplate.parallel.worker import attempt
from stiffplate.parallel.worker_ranks import has_worker_ranks, on_root_rank, picklable_error, start_on_worker_ranks

Item = TypeVar("Item")
Value = TypeVar("Value")

_ITEM, _OUTCOME = 2, 3
# With more ranks, the others would lose more by waiting for the first to hand out items than it could add.
_FIRST_WORKS_UP_TO = 4


def run_on_ranks(
    function: Callable[[Item], Value], items: Sequence[Item], jobs: int | None, prepare: Callable[[], None] | None
) -> Generator[tuple[int, Value | Exception], None, None]:
    """Do the work of `pool.run_all` on at most `jobs` ranks, giving each more items as it finishes."""
    if not has_worker_ranks():
        yield from on_root_rank(lambda items: list(run_on_ranks(function, items, jobs, prepare)))(items)
        return
    comm = world()
    count = min(jobs or comm.size, comm.size)
    first_works = count <= _FIRST_WORKS_UP_TO
    pending = dict.fromkeys(range(1, min(count + (not first_works), comm.size)), 0)
    waiting = deque(range(len(items)))

    def receive() -> tuple[int, Any]:
        wait(lambda: comm.iprobe(tag=_OUTCOME))
        rank, index, outcome = comm.recv(tag=_OUTCOME)
        pending[rank] -= 1
        return index, outcome

    start_on_worker_ranks(partial(_work, function, items, prepare))
    if prepare is not None:
        prepare()
    try:
        while waiting or any(pending.values()):
            # Items in hand keep a rank busy while the first is at work; the last few go to whichever is free.
            for depth in range(min(1 + len(waiting) // (2 * count), 3) if first_works else 1):
                for rank in pending:
                    if waiting and pending[rank] <= depth:
                        comm.send(waiting.popleft(), rank, _ITEM)
                        pending[rank] += 1
            # MPI may notice a message only on being asked a second time.
            if first_works and waiting and not (comm.iprobe(tag=_OUTCOME) or comm.iprobe(tag=_OUTCOME)):
                index = waiting.popleft()
                yield index, _attempt_serially(function, items[index])
                continue
            index, outcome = receive()
            if isinstance(outcome, KeyboardInterrupt):
                raise outcome
            yield index, outcome
    finally:
        for rank in range(1, comm.size):
            comm.send(None, rank, _ITEM)
        while any(pending.values()):
            receive()


def _attempt_serially(function: Callable[[Item], Value], item: Item) -> Value | Exception:
    with serial_section():
        return attempt(function, item)


def _work(function: Callable[[Item], Value], items: Sequence[Item], prepare: Callable[[], None] | None) -> None:
    if prepare is not None:
        prepare()
    comm = world()
    sending: list[Any] = []
    while wait(lambda: comm.iprobe(0, _ITEM)) and (index := comm.recv(source=0, tag=_ITEM)) is not None:
        outcome: object
        try:
            outcome = _attempt_serially(function, items[index])
        except KeyboardInterrupt as interrupt:
            outcome = interrupt
        message = comm.rank, index, picklable_error(outcome) if isinstance(outcome, BaseException) else outcome
        sending = [request for request in sending if not request.Test()] + [comm.isend(message, 0, _OUTCOME)]
    for request in sending:
        request.Wait()
