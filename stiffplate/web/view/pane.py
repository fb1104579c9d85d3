"""What the analyses' panes share. Each shows a number only while it belongs to the case as it is typed."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar, cast

from nicegui import ui

from stiffplate.web.session import Run, Session
from stiffplate.web.solving.answers import Kind
from stiffplate.web.view import facts

Shown = TypeVar("Shown")
CANCELLED = "Cancelled, so there is no answer."


class Pane(ABC, Generic[Shown]):
    """The pane of one kind of analysis, whose answer has the type `Shown`."""

    kind: Kind
    title: str

    def __init__(self, session: Session) -> None:
        self._session = session
        self._state: object = None
        with ui.element().classes("pane") as self.element:
            self._add_controls()
            self._words = ui.element().classes("words")
            self._add_pictures()
        self.element.props["data-pane"] = self.kind

    def refresh(self) -> None:
        session = self._session
        run = session.current(self.kind)
        state = (run, run and run.running, [str(fault) for fault in session.faults], self.kind in session.runs)
        if state == self._state:
            return
        self._state = state
        answer = cast(Shown | None, run.answer if run else None)
        self._words.clear()
        with self._words:
            if answer is not None:
                self._describe(answer)
            elif session.faults:
                ui.label("There is no answer until the form is mended.")
                for fault in session.faults:
                    facts.notice(str(fault), "bad")
            elif run is not None and run.error is not None:
                facts.notice(str(run.error), "bad")
                self._offer_another_try()
            else:
                self._wait(run)
        self._picture(answer)

    def _offer_another_try(self) -> None:
        ui.button("Try again", on_click=lambda: self._session.start(self.kind)).props("flat dense no-caps")

    def _add_cancel(self) -> ui.button:
        return ui.button("Cancel", on_click=lambda: self._session.cancel(self.kind)).props("outline dense no-caps")

    @abstractmethod
    def _add_controls(self) -> None: ...

    def _add_pictures(self) -> None:
        """Add the elements that `_picture` fills, if the pane has any."""

    @abstractmethod
    def _describe(self, answer: Shown) -> None: ...

    @abstractmethod
    def _wait(self, run: Run | None) -> None:
        """Add what stands in place of the answer."""

    def _picture(self, answer: Shown | None) -> None:
        """Fill the pictures, or empty them if there is no answer."""


class StartedPane(Pane[Shown]):
    """An analysis that takes a while, and so waits for its button. An edit does not stop it."""

    _START: str
    _ABOUT: str

    def _add_controls(self) -> None:
        with ui.element().classes("controls"):
            self._start = ui.button(self._START, on_click=lambda: self._session.start(self.kind))
            self._cancel = self._add_cancel()
            self._start.props("unelevated dense no-caps")
            self._progress = ui.label().classes("soft progress")

    def refresh(self) -> None:
        super().refresh()
        latest, run = self._session.runs.get(self.kind), self._session.current(self.kind)
        self._start.set_enabled(self._session.case is not None and not (run and run.running))
        self._cancel.set_visibility(bool(latest and latest.running))
        text = ""
        if run is not None and run.running:
            text = run.stage
        elif latest is not None and latest.running:
            text = "Still running for the earlier case"
        self._progress.text = text

    def _wait(self, run: Run | None) -> None:
        if run is not None and run.cancelled:
            facts.notice(CANCELLED)
        elif run is None and self.kind in self._session.runs:
            facts.notice("The case has changed since the last run. Run it again, or undo the change.", "warning")
        else:
            ui.label(self._ABOUT).classes("soft")
