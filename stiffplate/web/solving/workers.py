"""Warm worker processes, so that an analysis starts at once, and can be killed or crash without harm to the page."""

import asyncio
import multiprocessing
import threading
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from platemodel.case.schema import Case
from stiffplate.driver.progress import Progress
from stiffplate.web.solving.answers import Failure, Kind, Listener, Outcome
from stiffplate.web.solving.process import work

# One to solve, and one to take the next keystroke's case while the first is stopped and replaced.
_LEAST = 2
# The seconds for which an analysis that is no longer wanted may go on. A quick one then costs no new process.
_GRACE = 0.7
_DIED = "The solver's process ended without an answer, perhaps for lack of memory. The case is unchanged."


class _Worker:
    def __init__(self, folder: Path, scratch: str) -> None:
        context = multiprocessing.get_context("spawn")  # A fork would copy the server's threads and sockets.
        self._pipe, far_end = context.Pipe()
        self.process = context.Process(target=work, args=(far_end, folder, scratch), daemon=True)
        self.process.start()
        far_end.close()
        self.ready = False
        self._messages: asyncio.Queue[Any] = asyncio.Queue()
        threading.Thread(target=self._read, args=(asyncio.get_running_loop(),), daemon=True).start()

    def _read(self, loop: asyncio.AbstractEventLoop) -> None:
        with suppress(RuntimeError):  # The loop has closed.
            try:
                self._pipe.recv()
                self.ready = True
                while True:
                    loop.call_soon_threadsafe(self._messages.put_nowait, self._pipe.recv())
            except (EOFError, OSError):
                loop.call_soon_threadsafe(self._messages.put_nowait, Failure(_DIED))

    def send(self, kind: Kind, case: Case) -> None:
        with suppress(OSError):  # If it has died, `outcome` says so.
            self._pipe.send((kind, case))

    async def outcome(self, progress: Listener) -> Outcome | Exception:
        while isinstance(message := await self._messages.get(), Progress | str):
            progress(message)
        return message

    def kill(self) -> None:
        self.process.kill()
        self.process.join()


class Workers:
    """They live within a `with` block, inside a running event loop."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._all: list[_Worker] = []
        self._idle: list[_Worker] = []
        self._wanted = 0
        self._released = asyncio.Event()
        self._retiring: set[asyncio.Task[None]] = set()
        self._open = False

    def __enter__(self) -> Self:
        self._scratch, self._open = TemporaryDirectory(prefix="stiffplate-", ignore_cleanup_errors=True), True
        self._replenish()
        return self

    def __exit__(self, *_: object) -> None:
        self._open = False
        for worker in self._all:
            worker.kill()
        self._scratch.cleanup()

    async def run(self, kind: Kind, case: Case, progress: Listener) -> Outcome:
        """Analyse a case, or raise `CaseError` or `Failure`. Cancelling the call stops the analysis.

        Args:
            kind: Which analysis.
            case: Its names of files are relative to the workers' folder.
            progress: Called at each level of refinement, and at each point of a path or each load case.
        """
        self._wanted += 1
        try:
            worker = await self._acquire()
            try:
                worker.send(kind, case)
                outcome = await worker.outcome(progress)
            except BaseException:
                self._retiring.add(task := asyncio.create_task(self._retire(worker)))
                task.add_done_callback(self._retiring.discard)
                raise
        finally:
            self._wanted -= 1
        self._release(worker, sound=not isinstance(outcome, Failure))
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    async def _acquire(self) -> _Worker:
        for worker in [worker for worker in self._idle if not worker.process.is_alive()]:
            self._idle.remove(worker)
            self._all.remove(worker)
        self._replenish()
        while not self._idle:
            self._released.clear()
            await self._released.wait()
        worker = max(self._idle, key=lambda worker: worker.ready)
        self._idle.remove(worker)
        return worker

    async def _retire(self, worker: _Worker) -> None:
        """A worker is used again only once it has sent all that belongs to its last case."""
        try:
            sound = not isinstance(await asyncio.wait_for(worker.outcome(lambda _: None), _GRACE), Failure)
        except TimeoutError:
            sound = False
        self._release(worker, sound)

    def _release(self, worker: _Worker, sound: bool) -> None:
        if sound and len(self._all) <= max(_LEAST, self._wanted + 1):
            self._idle.append(worker)
        else:
            worker.kill()
            self._all.remove(worker)
        self._replenish()

    def _replenish(self) -> None:
        while self._open and len(self._all) < max(_LEAST, self._wanted):
            self._all.append(_Worker(self._folder, self._scratch.name))
            self._idle.append(self._all[-1])
        self._released.set()
