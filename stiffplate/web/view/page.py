"""The page: the form on the left, the drawings in the middle, and the answers on the right."""

from collections.abc import Callable
from functools import partial
from importlib.resources import files
from pathlib import Path, PureWindowsPath

from nicegui import events, ui

from platemodel.errors import CaseError
from stiffplate.io.case_file import case_text
from stiffplate.web.draft import Draft
from stiffplate.web.load_cases import TABLE_SUFFIXES, read_table
from stiffplate.web.opening import SUFFIXES, UPLOAD_BYTES, UPLOAD_MEGABYTES, open_upload
from stiffplate.web.session import Session
from stiffplate.web.starts import STARTS, start
from stiffplate.web.view.drawings import Drawings
from stiffplate.web.view.fields import Fields
from stiffplate.web.view.form.layout import build_form, first_opened
from stiffplate.web.view.panes import PANES

# Ctrl-Z undoes, and Ctrl-Y or Ctrl-Shift-Z redoes, in place of the browser's own undo within one field.
_UNDO_KEYS = """(pressed) => {
  const key = pressed.key.toLowerCase();
  if (pressed.action !== "keydown" || pressed.altKey || !(pressed.ctrlKey || pressed.metaKey)) return;
  if (key !== "z" && key !== "y") return;
  pressed.event.preventDefault();
  emit(key === "z" && !pressed.shiftKey ? -1 : 1);
}"""


class _Steady(ui.element, component="steady.js"):
    """A container that keeps its scroll position and its focus when its one child is replaced."""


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
        self._toolbar()
        self._complaint = ui.label().classes("notice bad complaint").props("role=alert")
        with ui.element().classes("columns"):
            self._form = _Steady().classes("form")
            with ui.element().classes("beside"):
                self._drawings = Drawings()
                with ui.element().classes("answers"):
                    tabs = ui.tabs().props("dense no-caps align=left active-color=primary")
                    self._panes = [pane(session) for pane in PANES]
        with tabs:
            for pane in self._panes:
                ui.tab(pane.kind, pane.title)
        tabs.on_value_change(
            lambda change: [pane.element.set_visibility(pane.kind == change.value) for pane in self._panes]
        )
        tabs.set_value(next((kind for kind, run in session.runs.items() if run.running), "buckling"))
        self._build_form()

    def refresh(self) -> None:
        session = self._session
        self._fields.marks.show(session.errors())
        self._save.set_enabled(session.case is not None)
        self._undo.set_enabled(session.history.can_undo)
        self._redo.set_enabled(session.history.can_redo)
        for pane in self._panes:
            pane.refresh()
        self._drawings.show(session.one_load)

    def _toolbar(self) -> None:
        def button(label: str, action: Callable[[], object] | None = None) -> ui.button:
            return ui.button(label, on_click=action).props("flat dense no-caps color=white")

        with ui.element("header"):
            ui.label("stiffplate").classes("brand")
            with ui.element().classes("starts"):
                ui.label("Start from").classes("lead")
                for name in STARTS:
                    button(name, partial(lambda name: self._open(start(name)), name))
            ui.space()
            self._undo = button("Undo", lambda: self._step(-1)).props('title="Ctrl-Z"')
            self._redo = button("Redo", lambda: self._step(1)).props('title="Ctrl-Y"')
            ui.keyboard(ignore=["textarea"]).on("key", lambda pressed: self._step(pressed.args), js_handler=_UNDO_KEYS)
            suffixes = (*SUFFIXES, *TABLE_SUFFIXES)
            too_large = f"Not opened: the page takes {', '.join(suffixes)} files of up to {UPLOAD_MEGABYTES} MB."
            self._upload = ui.upload(auto_upload=True, max_file_size=UPLOAD_BYTES, on_upload=self._uploaded)
            self._upload.on_rejected(lambda: self._complaint.set_text(too_large))
            self._upload.props(f"accept={','.join(suffixes)}").classes("unseen")
            # A browser opens its file dialogue only from the click itself, and not on the server's word.
            pick = f"() => getHtmlElement({self._upload.id}).querySelector('input').click()"
            opener = button("Open").on("click", js_handler=pick)
            opener.props["title"] = f"A case, an EBPlate file or a table of load cases, of up to {UPLOAD_MEGABYTES} MB"
            self._save = button("Save", self._download)

    async def _uploaded(self, upload: events.UploadEventArguments) -> None:
        content = await upload.file.read()
        self._upload.reset()
        try:
            if (suffix := PureWindowsPath(upload.file.name).suffix.lower()) in TABLE_SUFFIXES:
                read_table(draft := self._session.draft.copy(), content, suffix)
            else:
                draft = open_upload(upload.file.name, content, self._folder)
        except CaseError as error:
            self._complaint.text = f"{upload.file.name} was not opened, and the case below is unchanged. {error}"
        else:
            self._open(draft)

    def _download(self) -> None:
        draft = self._session.draft
        if self._session.case is not None:
            ui.download.content(case_text(draft.case()), f"{draft.name}.toml", "application/toml")

    def _open(self, draft: Draft) -> None:
        self._opened = first_opened(draft)
        self._session.open(draft)
        self._show_draft()

    def _step(self, steps: int) -> None:
        self._session.step(steps)
        self._opened |= {title: True for title, used in first_opened(self._session.draft).items() if used}
        self._show_draft()

    def _show_draft(self) -> None:
        self._complaint.text = ""
        self._build_form()
        self.refresh()

    def _build_form(self) -> None:
        self._form.clear()
        self._fields = Fields(self._session.draft, self._edited, self._restructured)
        with self._form, ui.element():
            build_form(self._fields, self._opened)

    def _edited(self, burst: object = None) -> None:
        self._complaint.text = ""
        self._session.edited(burst)

    def _restructured(self) -> None:
        self._build_form()
        self._edited()
