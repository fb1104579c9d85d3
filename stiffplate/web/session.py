"""One browser tab's case and its analyses, apart from how they are shown."""

import asyncio
import secrets
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from typing import Any

from platemodel.case.schema import Case
from platemodel.errors import CaseError
from stiffplate.driver.progress import Progress
from stiffplate.web.draft import Draft
from stiffplate.web.faults import faults
from stiffplate.web.history import History
from stiffplate.web.solving.answers import Failure, Kind, Listener, Outcome

Solver = Callable[[Kind, Case, Listener], Awaitable[Outcome]]

# The seconds without a keystroke after which buckling is solved.
_PAUSE = 0.15
# The least seconds between two drawings of a growing path, whose points can come faster than a browser draws.
_REDRAW = 0.25
# The keys on which an answer does not depend. A check's report repeats the whole case.
_IRRELEVANT: dict[Kind, dict[str, Any]] = {
    "buckling": {"title": True, "check": True, "imperfection": True, "analysis": {"type"}},
    "collapse": {"title": True, "check": True, "analysis": {"type", "modes"}},
    "check": {},
    "deck": {"check": True},
    "signature": {"title": True, "check": True, "imperfection": True, "analysis": {"type", "modes"}},
}
# These take only the load case that the form shows. The others take all.
_OF_ONE_LOAD = ("signature", "deck")


@dataclass(eq=False)
class Run:
    """One analysis of one case. Its task writes only here, so a late answer cannot land on a later case."""

    subject: str
    """All of the case that its answer depends on."""
    answer: Outcome | None = None
    error: CaseError | Failure | None = None
    cancelled: bool = False
    progress: Progress | str | None = None
    paths: list[list[tuple[float, float]]] = field(default_factory=list)
    """The largest deflections and the load factors so far. Each mesh and each imperfection has a path of its own."""
    token: str = field(default_factory=secrets.token_urlsafe)
    task: asyncio.Task[None] | None = None

    @property
    def running(self) -> bool:
        return self.answer is None and self.error is None and not self.cancelled

    @property
    def stage(self) -> str:
        """How far it has come, in words."""
        state = self.progress
        if not isinstance(state, Progress):
            return state or "Starting"
        if state.screened:
            return "Screened {} of {} standard imperfections".format(*state.screened)
        step = f", step {state.points - 1}" if state.points else ""
        return f"Mesh {state.level + 1}, {state.unknowns:,} unknowns{step}"

    def note(self, progress: Progress | str) -> None:
        if isinstance(progress, Progress) and progress.load_factor is not None and progress.w_max is not None:
            if not isinstance(self.progress, Progress) or not 0 < self.progress.points < progress.points:
                self.paths.append([])  # Not from the origin, since a dead load may have deflected the plate.
            self.paths[-1].append((progress.w_max, progress.load_factor))
        self.progress = progress


class Session:
    """It lives in the server, so a reload of the page keeps the draft, its history and any running analysis."""

    def __init__(self, history: History, solver: Solver) -> None:
        self.history, self.draft, self._solver = history, history.move(0), solver
        self.case: Case | None = None
        """The case that is solved, or None while the draft has `faults`."""
        self.one_load: Case | None = None
        """The same case, under only the load case that the form shows."""
        self.faults: list[CaseError] = []
        self.runs: dict[Kind, Run] = {}
        """The latest of each kind, which may be of an earlier case. Only `current` ones may be shown."""
        self._listener: Callable[[], None] | None = None
        self._redraw: asyncio.TimerHandle | None = None

    def attach(self, listener: Callable[[], None]) -> None:
        """Have `listener` called after every change, in place of any earlier one."""
        self._listener = listener
        self.edited()

    def detach(self, listener: Callable[[], None]) -> None:
        """Unless the tab has been reloaded since, keep only the draft and its history."""
        if listener == self._listener:
            self._listener = None
            self._forget()

    def open(self, draft: Draft) -> None:
        self._forget()
        self.draft = draft
        self.edited()

    def step(self, steps: int) -> None:
        """Undo a negative number of changes, or redo a positive one."""
        self.draft = self.history.move(steps)
        self.edited()

    def edited(self, burst: object = None) -> None:
        """Record a change to the draft as `History.record` does, and solve its buckling if that has changed."""
        self.history.record(self.draft, burst)
        self.case, self.one_load, self.faults = None, None, []
        try:
            case = self.draft.case()
            # The drawings and the answers then show the same units as the fields.
            self.case = case.model_copy(update={"units": "N-mm"}) if self.draft.has_units else case
            self.one_load = self.case.each_load().get(self.draft.get((*self.draft.load_key, "name")), self.case)
            if self.current("buckling") is None:
                self._launch("buckling", self.case)
        except CaseError as error:
            self.faults = faults(self.draft) or [error]
            if (run := self.runs.get("buckling")) is not None and run.running:
                self._stop("buckling")
                del self.runs["buckling"]
        finally:  # Even a defect must not leave the earlier answer standing.
            self._notify()

    def current(self, kind: Kind) -> Run | None:
        """Return the run that belongs to the case as it is typed now, if there is one."""
        run, case = self.runs.get(kind), self._case_for(kind)
        return run if run is not None and case is not None and run.subject == _subject(kind, case) else None

    def errors(self) -> list[CaseError]:
        """Return the draft's faults, or else what the analyses of this case have refused."""
        found = [*self.faults, *(run.error for kind in self.runs if (run := self.current(kind)))]
        return [error for error in found if isinstance(error, CaseError)]

    def start(self, kind: Kind) -> None:
        if (case := self._case_for(kind)) is not None:
            self._launch(kind, case)
            self._notify()

    def cancel(self, kind: Kind) -> None:
        self._stop(kind)
        self._notify()

    def _case_for(self, kind: Kind) -> Case | None:
        return self.one_load if kind in _OF_ONE_LOAD else self.case

    def _launch(self, kind: Kind, case: Case) -> None:
        self._stop(kind)
        run = self.runs[kind] = Run(_subject(kind, case))
        run.task = asyncio.create_task(self._solve(kind, case, run))

    async def _solve(self, kind: Kind, case: Case, run: Run) -> None:
        def note(progress: Progress | str) -> None:
            run.note(progress)
            if self._redraw is None:
                self._redraw = asyncio.get_running_loop().call_later(_REDRAW, self._notify)

        if kind == "buckling":
            await asyncio.sleep(_PAUSE)
        try:
            run.answer = await self._solver(kind, case, note)
        except (CaseError, Failure) as error:
            run.error = error
        self._notify()

    def _stop(self, kind: Kind) -> None:
        run = self.runs.get(kind)
        if run is not None and run.task is not None and run.running:
            run.cancelled = True
            run.task.cancel()

    def _forget(self) -> None:
        for kind in self.runs:
            self._stop(kind)
        self.runs.clear()

    def _notify(self) -> None:
        self._redraw = None
        if self._listener is not None:
            self._listener()


def _subject(kind: Kind, case: Case) -> str:
    return case.model_dump_json(exclude=_IRRELEVANT[kind])
