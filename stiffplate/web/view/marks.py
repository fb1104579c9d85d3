"""Where the form shows each error: the boxes that turn red, and the line of text below them."""

from dataclasses import dataclass, field

from nicegui import ui

from platemodel.errors import CaseError


@dataclass
class Place:
    """Where the errors of one key stand."""

    message: ui.label
    group: ui.expansion | None
    """The folding part of the form that must be open for the error to be seen."""
    label: str = ""
    """What the form calls the key."""
    boxes: list[ui.element] = field(default_factory=list)


class Marks:
    """The places of one form, by dotted key."""

    def __init__(self) -> None:
        self.places: dict[str, Place] = {}
        self._marked: list[tuple[Place, str]] = []

    def show(self, errors: list[CaseError]) -> None:
        """Put each error under the field with the longest part of its key, and take the earlier errors away."""
        marked = [found for error in errors if (found := self._find(error))]
        if marked == self._marked:
            return
        for place, _ in self._marked:
            place.message.text = ""
            for box in place.boxes:
                box.classes(remove="faulty")
        for place, text in marked:
            place.message.text = f"{place.message.text}\n{text}".lstrip()
            for box in place.boxes:
                box.classes("faulty")
            if place.group is not None:
                place.group.open()
        self._marked = marked

    def _find(self, error: CaseError) -> tuple[Place, str] | None:
        parts = error.key.split(".")
        for length in range(len(parts), 0, -1):
            if (place := self.places.get(".".join(parts[:length]))) is not None:
                return place, f"{place.label}: {error.cause}" if place.label and length == len(parts) else str(error)
        return None
