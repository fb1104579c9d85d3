"""The pane of each analysis."""

from nicegui import ui

from stiffplate.driver.signature_curve import Signature
from stiffplate.export.deck import Deck
from stiffplate.io.shown_units import Units
from stiffplate.io.tables import shown
from stiffplate.web.session import Run
from stiffplate.web.solving.answers import Answer
from stiffplate.web.view import facts
from stiffplate.web.view.charts import Chart, finished_path, growing_path, signature_curve
from stiffplate.web.view.pane import CANCELLED, Pane, StartedPane
from stiffplate.web.view.surface import Surface


class BucklingPane(Pane[Answer]):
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
        self._tables = ui.element().classes("words")

    def refresh(self) -> None:
        super().refresh()
        run = self._session.current(self.kind)
        self._solving.set_visibility(bool(run and run.running))
        self._progress.text = run.stage if run else ""

    def _describe(self, answer: Answer) -> None:
        result = answer.result
        if result.load_factors:
            facts.headline(self._NAME, result.load_factors[0], answer)
        elif result.status == "completed" and not answer.unfinished:
            facts.notice("This load cannot buckle the structure.")
        facts.assurance(answer)
        facts.other_facts(answer)

    def _wait(self, run: Run | None) -> None:
        if run is not None and run.cancelled:
            facts.notice(CANCELLED)
            self._offer_another_try()
            return
        with ui.element().classes("headline"):
            ui.label(self._NAME)
            ui.label("solving \N{HORIZONTAL ELLIPSIS}").classes("pending")

    def _picture(self, answer: Answer | None) -> None:
        surface = answer.surface if answer else None
        self._surface.show(surface)
        self._modes.clear()
        with self._tables.clear():
            if answer is not None:
                facts.load_case_table(answer)
        if answer and surface and len(surface["shapes"]) > 1:
            factors = answer.result.load_factors[: len(surface["shapes"])]
            with self._modes:
                ui.label("Mode").classes("soft")
                choice = ui.toggle({k: f"{k + 1}: {shown(factor)}" for k, factor in enumerate(factors)}, value=0)
                choice.props("dense no-caps unelevated")
                choice.on_value_change(lambda change: self._surface.show(surface, change.value))


class CollapsePane(StartedPane[Answer]):
    kind, title = "collapse", "Collapse"
    _START = "Run collapse"
    _ABOUT = (
        "A GMNIA follows the structure past its peak load, with large deflection, yielding and the form's imperfection."
        " Without one it tries the code's combinations, which can take minutes."
    )

    def _add_pictures(self) -> None:
        with ui.element().classes("pictures"):
            self._chart = Chart()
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
        if run is not None and isinstance(run.answer, Answer):
            options = finished_path(run.answer.result) if run.answer.result.path else {}
        elif run is not None and run.running and run.paths:
            options = growing_path(run, Units(self._session.draft.has_units))
        self._chart.show(options)

    def _describe(self, answer: Answer) -> None:
        result = answer.result
        if result.ultimate is None:
            facts.notice("No ultimate load was found.", "bad")
        else:
            facts.headline("Ultimate load factor", result.ultimate.load_factor, answer)
        facts.assurance(answer)
        facts.other_facts(answer)

    def _picture(self, answer: Answer | None) -> None:
        self._surface.show(answer.surface if answer else None)
        self._surface.set_visibility(bool(answer and answer.surface))
        self._tables.clear()
        if answer is not None:
            with self._tables:
                facts.load_case_table(answer)
                facts.other_tables(answer)


class CheckPane(StartedPane[Answer]):
    kind, title = "check", "Eurocode check"
    _START = "Run check"
    _ABOUT = "Verifies the structure to the Eurocode, with the loads as design actions."

    def _describe(self, answer: Answer) -> None:
        run = self._session.runs[self.kind]
        assert answer.checks is not None
        facts.notice(answer.checks.title, f"verdict {answer.verdict}")
        with ui.element().classes("controls"):
            ui.link("Open the report", f"/report/{run.token}", new_tab=True)
            name = f"{self._session.draft.name}-report.html"
            save = ui.button("Save the report", on_click=lambda: ui.download.content(answer.report, name, "text/html"))
            save.props("flat dense no-caps")
        facts.worst_load_case(answer)
        if answer.result.status != "completed":
            facts.notice(f"The case's own analysis did not complete: {answer.result.message}", "bad")
        states, others, analyses = answer.checks.tables
        facts.table(*states)
        facts.load_case_table(answer)
        facts.warnings(answer)
        for line in answer.omissions:
            ui.label(line).classes("soft")
        if others[1]:
            facts.table(*others)
        facts.table(*analyses)


class SignaturePane(StartedPane[Signature]):
    kind, title = "signature", "Signature"
    _START = "Draw the curve"
    _ABOUT = (
        "The signature curve gives the buckling factor against the length of the half-wave, for the load that the form"
        " shows. The section is taken as endless, so its ends, diaphragms and supports at stations play no part."
    )

    def _add_pictures(self) -> None:
        with ui.element().classes("pictures"):
            self._chart = Chart()

    def _describe(self, answer: Signature) -> None:
        if answer.status != "completed":
            facts.notice("Some points of the curve did not meet the tolerance.", "bad")
        facts.lines(answer._sheet().facts)
        ui.label("The section is taken as endless. The Buckling tab has the structure's own factor.").classes("hint")

    def _picture(self, answer: Signature | None) -> None:
        self._chart.show(signature_curve(answer) if answer else {})


class ExportPane(StartedPane[Deck]):
    kind, title = "deck", "Export"
    _START = "Make the deck"
    _ABOUT = (
        "Writes an input deck with which CalculiX or Abaqus repeats the case, for the type under Analysis and the load"
        " that the form shows."
    )

    def _describe(self, answer: Deck) -> None:
        name = f"{self._session.draft.name}.inp"
        ui.label("The deck is in N and mm." if self._session.draft.has_units else "The deck is in the case's units.")
        for note in answer.notes:
            facts.notice(note)
        save = ui.button("Save the deck", on_click=lambda: ui.download.content(answer.text, name, "text/plain"))
        save.props("flat dense no-caps")


PANES = (BucklingPane, SignaturePane, CollapsePane, CheckPane, ExportPane)
