"""The page: the form on the left, the drawings in the middle, and the answers on the right."""

from collections.abc import Callable
from functools import partial
from importlib.resources import files
from pathlib import Path

from nicegui import events, ui

from platemodel.case.schema import Case
from platemodel.errors import CaseError
from stiffplate.drawing.views import Views
from stiffplate.io.case_file import case_text
from stiffplate.web.draft import Draft
from stiffplate.web.opening import SUFFIXES, UPLOAD_BYTES, UPLOAD_MEGABYTES, open_upload
from stiffplate.web.session import Session
from stiffplate.web.starts import STARTS, start
from stiffplate.web.view.fields import Fields
from stiffplate.web.view.form import build_form, first_opened
from stiffplate.web.view.panes import BucklingPane, CheckPane, CollapsePane


def add_style() -> None:
    ui.add_css((files(__package__) / "page.css").read_text("utf-8"))
    ui.colors(primary="#1f5fa8")


class Page:
    """Builds itself in NiceGUI's current client.

    Args:
        session: The case and the analyses to show. The caller has it call `refresh` when they change.
        folder: The only folder whose files an opened case may name.
    """

    def __init__(self, session: Session, folder: Path) -> None:
        self._session, self._folder = session, folder
        self._opened = first_opened(session.draft)
        self._drawn: Case | None = None
        self._replaced: Draft | None = None
        self._toolbar()
        self._complaint = ui.label().classes("notice bad complaint").props("role=alert")
        with ui.element().classes("columns"):
            self._form = ui.element().classes("form")
            self._drawings = ui.element().classes("drawings")
            with ui.element().classes("answers"):
                tabs = ui.tabs().props("dense no-caps align=left active-color=primary")
                self._panes = [pane(session) for pane in (BucklingPane, CollapsePane, CheckPane)]
        with tabs:
            for pane in self._panes:
                ui.tab(pane.kind, pane.title)
        tabs.on_value_change(
            lambda change: [pane.element.set_visibility(pane.kind == change.value) for pane in self._panes]
        )
        tabs.set_value(next((kind for kind, run in session.runs.items() if run.running), "buckling"))
        self._build_form()

    def refresh(self) -> None:
        self._fields.show(self._session.errors())
        self._save.set_enabled(self._session.case is not None)
        for pane in self._panes:
            pane.refresh()
        self._draw(self._session.case)

    def _toolbar(self) -> None:
        def button(label: str, action: Callable[[], object] | None = None) -> ui.button:
            return ui.button(label, on_click=action).props("flat dense no-caps color=white")

        with ui.element("header"):
            ui.label("stiffplate").classes("brand")
            ui.label("Start from").classes("lead")
            for name in STARTS:
                button(name, partial(lambda name: self._open(start(name)), name))
            self._back = button("Back to the previous case", self._go_back)
            self._back.set_visibility(False)
            ui.space()
            ui.label(f"TOML or EBPlate, up to {UPLOAD_MEGABYTES} MB").classes("lead")
            too_large = f"Not opened: the page takes {', '.join(SUFFIXES)} files of up to {UPLOAD_MEGABYTES} MB."
            self._upload = ui.upload(auto_upload=True, max_file_size=UPLOAD_BYTES, on_upload=self._uploaded)
            self._upload.on_rejected(lambda: self._complaint.set_text(too_large))
            self._upload.props(f"accept={','.join(SUFFIXES)}").classes("unseen")
            # A browser opens its file dialogue only from the click itself, and not on the server's word.
            pick = f"() => getHtmlElement({self._upload.id}).querySelector('input').click()"
            button("Open").props("outline").on("click", js_handler=pick)
            self._save = button("Save", self._download).props("outline")

    async def _uploaded(self, upload: events.UploadEventArguments) -> None:
        content = await upload.file.read()
        self._upload.reset()
        try:
            draft = open_upload(upload.file.name, content, self._folder)
        except CaseError as error:
            self._complaint.text = f"{upload.file.name} was not opened, and the case below is unchanged. {error}"
        else:
            self._open(draft)

    def _download(self) -> None:
        if (case := self._session.case) is not None:
            ui.download.content(case_text(case), f"{self._session.draft.name}.toml", "application/toml")

    def _open(self, draft: Draft) -> None:
        """A look at several starting points does not lose the case that was typed before them."""
        current = self._session.draft
        if self._replaced is None or draft is self._replaced or not any(current == start(name) for name in STARTS):
            self._replaced = current
        self._complaint.text = ""
        self._back.set_visibility(True)
        self._session.open(draft)
        self._opened = first_opened(draft)
        self._build_form()
        self.refresh()

    def _go_back(self) -> None:
        if self._replaced is not None:
            self._open(self._replaced)

    def _build_form(self) -> None:
        self._form.clear()
        self._fields = Fields(self._session.draft, self._edited, self._restructured)
        with self._form:
            build_form(self._fields, self._opened)

    def _edited(self) -> None:
        self._complaint.text = ""
        self._session.edited()

    def _restructured(self) -> None:
        self._build_form()
        self._edited()

    def _draw(self, case: Case | None) -> None:
        """While the case has a fault, the last drawing stays, faded."""
        self._drawings.classes(**{"add" if case is None else "remove": "faded"})
        if case is None or case is self._drawn:
            return
        self._drawn = case
        self._drawings.clear()
        with self._drawings:
            ui.label(case.title).classes("case-title")
            try:
                _figures(case)
            except CaseError as error:
                ui.label(f"It cannot be drawn. {error}").classes("hint")


def _figures(case: Case) -> None:
    views = Views(case)
    if plan := views.plan():
        ui.html(plan.svg).classes("figure plan")
    caption = plan.caption if plan else f"The outline is that of {case.panel.mesh}, and the mode shows it."
    ui.label(caption).classes("hint caption")
    with ui.element().classes("sections upright" if case.flanges else "sections"):
        if section := views.section():
            ui.html(section.svg).classes("figure")
        with ui.element().classes("details"):
            for detail in views.stiffeners():
                ui.html(detail.svg).classes("figure")
