"""The column of drawings. They are the report's own."""

from nicegui import ui

from platemodel.case.schema import Case
from platemodel.errors import CaseError
from stiffplate.drawing.views import Views


class Drawings:
    """Builds itself in NiceGUI's current container."""

    def __init__(self) -> None:
        self._element = ui.element().classes("drawings")
        self._drawn: Case | None = None

    def show(self, case: Case | None) -> None:
        """Draw a case. With None, for a draft that has a fault, the last drawing stays and is faded."""
        self._element.classes(**{"add" if case is None else "remove": "faded"})
        if case is None or case is self._drawn:
            return
        self._drawn = case
        self._element.clear()
        with self._element:
            ui.label(case.title).classes("case-title")
            try:
                _figures(case)
            except CaseError as error:
                ui.label(f"It cannot be drawn. {error}").classes("hint")


def _figures(case: Case) -> None:
    views = Views(case)
    if case.member is not None and (section := views.section()):  # It comes first, beside the table of walls.
        ui.html(section.svg).classes("figure member-section")
    if plan := views.plan():
        ui.html(plan.svg).classes("figure plan")
    caption = plan.caption if plan else f"The outline is that of {case.panel.mesh}, and the mode shows it."
    ui.label(caption).classes("hint caption")
    details = views.stiffeners()
    if case.member is not None and not details:
        return
    with ui.element().classes("sections upright" if case.flanges else "sections"):
        if case.member is None and (section := views.section()):
            ui.html(section.svg).classes("figure")
        with ui.element().classes("details"):
            for detail in details:
                ui.html(detail.svg).classes("figure")
