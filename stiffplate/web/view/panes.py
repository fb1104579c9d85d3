"""The three analyses' panes. Each shows a number only while it belongs to the case as it is typed."""

from abc import ABC, abstractmethod

from nicegui import ui

from stiffplate.io.tables import shown
from stiffplate.web.session import Run, Session
from stiffplate.web.solving.answers import Answer, Kind
from stiffplate.web.view import facts
from stiffplate.web.view.path_chart import finished_path, growing_path
from stiffplate.web.view.surface import Surface

_CANCELLED = "Cancelled, so there is no answer."


class Pane(ABC):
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
        self._words.clear()
        with self._words:
            if run is not None and run.answer is not None:
                self._describe(run.answer)
            elif session.faults:
                ui.label("There is no answer until the form is mended.")
                for fault in session.faults:
                    facts.notice(str(fault), "bad")
            elif run is not None and run.error is not None:
                facts.notice(str(run.error), "bad")
                self._offer_another_try()
            else:
                self._wait(run)
        self._picture(run.answer if run else None)

    def _offer_another_try(self) -> None:
        ui.button("Try again", on_click=lambda: self._session.start(self.kind)).props("flat dense no-caps")

    def _add_cancel(self) -> ui.button:
        return ui.button("Cancel", on_click=lambda: self._session.cancel(self.kind)).props("outline dense no-caps")

    @abstractmethod
    def _add_controls(self) -> None: ...

    @abstractmethod
    def _add_pictures(self) -> None: ...

    @abstractmethod
    def _describe(self, answer: Answer) -> None: ...

    @abstractmethod
    def _wait(self, run: Run | None) -> None:
        """What stands in place of the answer."""

    @abstractmethod
    def _picture(self, answer: Answer | None) -> None: ...


class BucklingPane(Pane):
    kind, title = "buckling", "Buckling"
    _NAME = "Critical load factor"

    def _add_controls(self) -> None:
        """It runs by itself."""

    def _add_pictures(self) -> None:
        with ui.element().classes("controls") as self._solving:
            self._add_cancel()
            self._progress = ui.label().classes("soft progress")
        self._modes = ui.element().classes("modes")
        self._surface = Surface("Deflection in the mode. Drag to turn it.")

    def refresh(self) -> None:
        super().refresh()
        run = self._session.current(self.kind)
        self._solving.set_visibility(bool(run and run.running))
        self._progress.text = run.stage if run else ""

    def _describe(self, answer: Answer) -> None:
        result = answer.result
        if result.load_factors:
            facts.headline(
                self._NAME, shown(result.load_factors[0]), "" if result.status == "completed" else "doubtful"
            )
        elif result.status == "completed":
            facts.notice("This load cannot buckle the structure.")
        facts.assurance(answer)
        facts.other_facts(answer)

    def _wait(self, run: Run | None) -> None:
        if run is not None and run.cancelled:
            facts.notice(_CANCELLED)
            self._offer_another_try()
            return
        with ui.element().classes("headline"):
            ui.label(self._NAME)
            ui.label("solving \N{HORIZONTAL ELLIPSIS}").classes("pending")

    def _picture(self, answer: Answer | None) -> None:
        surface = answer.surface if answer else None
        self._surface.show(surface)
        self._modes.clear()
        if answer and surface and len(surface["shapes"]) > 1:
            factors = answer.result.load_factors[: len(surface["shapes"])]
            with self._modes:
                ui.label("Mode").classes("soft")
                choice = ui.toggle({k: f"{k + 1}: {shown(factor)}" for k, factor in enumerate(factors)}, value=0)
                choice.props("dense no-caps unelevated")
                choice.on_value_change(lambda change: self._surface.show(surface, change.value))


class _StartedPane(Pane):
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
            facts.notice(_CANCELLED)
        elif run is None and self.kind in self._session.runs:
            facts.notice("The case has changed since the last run. Run it again, or undo the change.", "warning")
        else:
            ui.label(self._ABOUT).classes("soft")


class CollapsePane(_StartedPane):
    kind, title = "collapse", "Collapse"
    _START = "Run collapse"
    _ABOUT = (
        "A GMNIA follows the structure past its peak load, with large deflection, yielding and the form's imperfection."
        " Without one it tries the code's combinations, which can take minutes."
    )

    def _add_pictures(self) -> None:
        with ui.element().classes("pictures"):
            self._chart = ui.echart({}, renderer="svg").classes("chart")
            self._surface = Surface("Last state")
        self._tables = ui.element().classes("words")
        self._drawn: object = None

    def refresh(self) -> None:
        super().refresh()
        run = self._session.current(self.kind)
        state = run and (run, run.progress, run.running)
        if state == self._drawn:
            return
        self._drawn, options = state, {}
        if run is not None and run.answer is not None:
            options = finished_path(run.answer.result) if run.answer.result.path else {}
        elif run is not None and run.running and run.paths:
            options = growing_path(run)
        self._chart.set_visibility(bool(options))
        self._chart.options.clear()
        self._chart.options.update(options)
        self._chart.update()

    def _describe(self, answer: Answer) -> None:
        result = answer.result
        if result.ultimate is None:
            facts.notice("No ultimate load was found.", "bad")
        else:
            tone = "" if result.status == "completed" else "doubtful"
            facts.headline("Ultimate load factor", shown(result.ultimate.load_factor), tone)
        facts.assurance(answer)
        facts.other_facts(answer)

    def _picture(self, answer: Answer | None) -> None:
        self._surface.show(answer.surface if answer else None)
        self._surface.set_visibility(bool(answer and answer.surface))
        self._tables.clear()
        if answer is not None:
            with self._tables:
                facts.other_tables(answer)


class CheckPane(_StartedPane):
    kind, title = "check", "Eurocode check"
    _START = "Run check"
    _ABOUT = "Verifies the structure to the Eurocode, with the loads as design actions."

    def _add_pictures(self) -> None:
        """They are in the report."""

    def _describe(self, answer: Answer) -> None:
        run = self._session.runs[self.kind]
        assert answer.checks is not None
        facts.notice(answer.checks.title, f"verdict {answer.verdict}")
        with ui.element().classes("controls"):
            ui.link("Open the report", f"/report/{run.token}", new_tab=True)
            name = f"{self._session.draft.name}-report.html"
            save = ui.button("Save the report", on_click=lambda: ui.download.content(answer.report, name, "text/html"))
            save.props("flat dense no-caps")
        if answer.result.status != "completed":
            facts.notice(f"The case's own analysis did not complete: {answer.result.message}", "bad")
        states, others, analyses = answer.checks.tables
        facts.table(*states)
        facts.warnings(answer)
        for line in answer.omissions:
            ui.label(line).classes("soft")
        if others[1]:
            facts.table(*others)
        facts.table(*analyses)

    def _picture(self, answer: Answer | None) -> None:
        """They are in the report."""
