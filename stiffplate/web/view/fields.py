"""Input fields that are each tied to one key of the draft."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from nicegui import events, ui

from platemodel.case.unit_rules import dimension_of
from platemodel.case.units import Dimension
from stiffplate.web import walls
from stiffplate.web.draft import Draft, Key, dotted
from stiffplate.web.entry import EMPTY, parsed, typed
from stiffplate.web.view.marks import Marks, Place

_LOOK = "dense outlined stack-label hide-bottom-space"
# The second click of a double click would hit the button that has moved into the place of the first.
_SINGLE_CLICK = "(event) => event.detail > 1 || emit()"


def words(*options: str) -> dict[str, str]:
    """Return the options of a choice that shows the case's own words."""
    return {word: word for word in options}


def hint(text: str) -> None:
    ui.label(text).classes("hint")


class Fields:
    """Builds fields in NiceGUI's current container.

    A number's `default` is shown in grey while its field is empty. A field without one is required.

    Args:
        draft: What the fields show and change.
        on_edit: Called after a value has changed, with the burst of keystrokes that the change belongs to, or None.
        on_restructure: Called after a change that needs other fields.
    """

    def __init__(self, draft: Draft, on_edit: Callable[[object], None], on_restructure: Callable[[], None]) -> None:
        self.draft, self._on_edit, self._on_restructure = draft, on_edit, on_restructure
        self.shown: set[Key] = set()
        self.marks = Marks()
        self._group: ui.expansion | None = None
        self._controls: Counter[str] = Counter()
        self._wall_choices: list[ui.select] = []

    @contextmanager
    def group(self, title: str, opened: dict[str, bool], *keys: Key) -> Iterator[None]:
        """Start a folding part of the form, which takes these tables' errors. `opened` remembers it by its title."""
        self._group = ui.expansion(title, value=opened.get(title, False)).props("dense duration=0").classes("group")
        self._group.on_value_change(lambda change: opened.update({title: bool(change.value)}))
        with self._group:
            with self.row(*keys):
                pass
            yield
        self._group = None

    @contextmanager
    def row(self, *keys: Key) -> Iterator[None]:
        """Put fields side by side, above the line for their errors and for those of these tables."""
        with ui.element().classes("field-row"):
            boxes = ui.element().classes("boxes")
            self._message = ui.label().classes("field-error").props("role=alert")
        for key in keys:
            self.marks.places[dotted(key)] = Place(self._message, self._group)
        with boxes:
            yield

    def entry(self) -> ui.element:
        """Return a container for the rows of one entry of a list, such as a stiffener."""
        return ui.element().classes("entry")

    def entries(self, key: Key) -> list[Key]:
        """Return the key of each entry of a list."""
        return [(*key, index) for index in range(len(self.draft.get(key, [])))]

    def unit_of(self, key: Key) -> Dimension | None:
        return dimension_of(dotted(key)) if self.draft.has_units else None

    def number(self, key: Key, label: str, default: str | None = None, unit: Dimension | None = None) -> None:
        """Add a field for one number. `unit` is for the few keys whose dimension depends on other keys."""
        unit = unit if unit and self.draft.has_units else self.unit_of(key)

        def apply(text: str) -> None:
            value = parsed(text, unit)
            self.draft.set(key, EMPTY if value is None and default is None else value)

        self._input(key, label, typed(self.draft.get(key), unit), apply, default, unit)

    def formula(self, key: Key, label: str) -> None:
        """Add a field for a number, or for text that starts with a letter, such as b/200."""
        unit = self.unit_of(key)

        def apply(text: str) -> None:
            value = text if text.strip(" +-")[:1].isalpha() else parsed(text, unit)
            self.draft.set(key, EMPTY if value is None else value)

        self._input(key, label, typed(self.draft.get(key), unit), apply, None, unit)

    def pair(self, key: Key, labels: tuple[str, str], defaults: tuple[str, str] = ("0", "same")) -> None:
        """Add two fields for a list of two numbers.

        If both are empty the key is left out. An empty one takes its default if that is a number. If the second's
        default is "same", leaving it empty gives one number in place of the list: a uniform load.
        """
        given, unit = self.draft.get(key), self.unit_of(key)
        values = [None if value == EMPTY else value for value in (given if isinstance(given, list) else [given, None])]
        blanks = [float(default) if default.isdecimal() else EMPTY for default in defaults]

        def apply(index: int, text: str) -> None:
            values[index] = parsed(text, unit)
            if values[1] is None and (values[0] is None or defaults[1] == "same"):
                self.draft.set(key, values[0])
            else:
                self.draft.set(key, [blanks[k] if values[k] is None else values[k] for k in (0, 1)])

        whole = self.marks.places[dotted(key)] = Place(self._message, self._group, labels[0])
        for index in (0, 1):
            text, default = typed(values[index], unit), defaults[index]
            whole.boxes.append(self._input((*key, index), labels[index], text, partial(apply, index), default, unit))
            whole.boxes[-1].props["data-key"] = dotted(key)
        self.shown.add(key)

    def text(self, key: Key, label: str, on_change: Callable[[str], object] = str) -> None:
        def apply(text: str) -> None:
            self.draft.set(key, text or None)
            on_change(text)

        self._input(key, label, self.draft.get(key, ""), apply)

    def wall_name(self, index: int) -> None:
        def apply(text: str) -> None:
            walls.rename(self.draft, index, text)
            for choice in self._wall_choices:
                choice.set_options(dict(choice.options) | dict(enumerate(walls.names(self.draft))))

        key = (*walls.WALLS, index, "name")
        self._input(key, "Name", typed(self.draft.get(key)), apply)

    def wall_choice(self, key: Key, apply: Callable[[str], None]) -> None:
        """Add a choice among a member's walls, which follows their names as they are typed."""
        names, name = walls.names(self.draft), self.draft.get(key)

        def chosen(number: int) -> None:
            apply([*walls.names(self.draft), name][number])

        options = dict(enumerate(names if name in names else [*names, name]))
        self._wall_choices.append(self.switch(key, "Wall", options, [*names, name].index(name), chosen))

    def choice(self, key: Key, label: str, options: Mapping[Any, str], default: Any) -> None:
        def apply(value: Any) -> None:
            self.draft.set(key, value)
            self._on_edit(None)

        self._select(key, label, options, self.draft.get(key, default), apply)

    def switch(
        self, key: Key, label: str, options: Mapping[Any, str], value: Any, apply: Callable[[Any], None]
    ) -> ui.select:
        """Add a choice that `apply` writes into the draft, and that may change which fields there are."""
        return self._select(key, label, options, value, lambda chosen: self.restructure(lambda: apply(chosen)))

    def button(self, label: str, action: Callable[[], None]) -> None:
        """Add a button whose `action` changes which fields there are."""
        self._name(ui.button(label, on_click=lambda: self.restructure(action)).props("flat dense no-caps"), label)

    def remover(self, key: Key, name: str, label: str = "", action: Callable[[], None] | None = None) -> None:
        """Add the button that removes a key or an entry, or does `action`. Without a `label` it is a cross."""
        button = ui.button(label, icon=None if label else "close").props("flat dense no-caps")
        button.on(
            "click", lambda: self.restructure(action or partial(self.draft.remove, key)), js_handler=_SINGLE_CLICK
        )
        if not label:
            button.props("round size=sm color=grey-7").classes("remover")
        button.props["aria-label"] = button.props["title"] = f"Remove {name}"
        self._name(button, f"Remove {name}")

    def restructure(self, action: Callable[[], None]) -> None:
        action()
        self._on_restructure()

    def _select(
        self, key: Key, label: str, options: Mapping[Any, str], value: Any, apply: Callable[[Any], None]
    ) -> ui.select:
        options = options if value in options else {**options, value: str(value)}
        values = list(options)  # They are chosen by position, since NiceGUI takes None for no choice.
        with self._box(key, label):
            box = ui.select(dict(enumerate(options.values())), label=label, value=values.index(value))
        box.props(f"{_LOOK} options-dense transition-duration=0")
        return box.on_value_change(lambda change: apply(values[change.value]))

    def _input(
        self,
        key: Key,
        label: str,
        text: str,
        apply: Callable[[str], None],
        default: str | None = None,
        unit: Dimension | None = None,
    ) -> ui.element:
        with self._box(key, label) as box:
            field = ui.input(label, value=text, placeholder=default, suffix=unit.unit if unit else None)
        field.props(f"{_LOOK} autocomplete=off spellcheck=false")
        burst, deleting = object(), False

        def changed(change: events.ValueChangeEventArguments[str]) -> None:
            # Deleting a number and typing the next is one step to undo. Deleting again starts another.
            nonlocal burst, deleting
            old, new = change.previous_value or "", change.value or ""
            if not (new.startswith(old) or (deleting and old.startswith(new))):
                burst = object()
            deleting = old.startswith(new)
            apply(new)
            self._on_edit(burst)

        field.on_value_change(changed)
        return box

    def _box(self, key: Key, label: str) -> ui.element:
        box = ui.element().classes("box")
        box.props["data-key"] = dotted(key)
        self._name(box, dotted(key))
        self.shown.add(key)
        self.marks.places[dotted(key)] = Place(self._message, self._group, label, [box])
        return box

    def _name(self, control: ui.element, name: str) -> None:
        """Name a control, so that `steady.js` can give the focus back to it when the form has been built anew."""
        self._controls[name] += 1
        control.props["data-control"] = f"{name} {self._controls[name]}"
