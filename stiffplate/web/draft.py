"""The case as it is being typed: the plain data of a case file, which may be incomplete or wrong."""

from collections.abc import Collection, Iterable, Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from platemodel.case.schema import Case
from platemodel.case.unit_rules import check_units
from platemodel.case.units import LENGTH
from platemodel.errors import CaseError
from stiffplate.web.entry import EMPTY, Unread

Key = tuple[str | int, ...]
"""A dotted key in parts, with a number for an entry of a list."""


def dotted(key: Key) -> str:
    return ".".join(map(str, key))


def widest_gap(span: Any, taken: Iterable[Any] = ()) -> float | Unread:
    """Return the middle of the widest gap between places on a span, or an empty field while the span is unknown."""
    if not isinstance(span, float):
        return EMPTY
    places = sorted([0.0, *(place for place in taken if isinstance(place, float)), span])
    return float(f"{sum(max(pairwise(places), key=lambda gap: gap[1] - gap[0])) / 2:.7g}")


def _in_newtons_and_millimetres(case: Case) -> bool:
    """Tell whether the case would take a quantity with a unit, by the rule that holds for `--set`."""
    try:
        check_units(case, {"title": LENGTH})
    except CaseError:
        return False
    return True


@dataclass
class Draft:
    """The form changes single keys of `data`, so the keys that it lacks stay as they were read. None is no value."""

    data: dict[str, Any]
    name: str = "case"
    """The name of the file to save, without its suffix."""
    has_units: bool = True
    """Whether `data` is in N and mm. If not, the fields show no unit and convert nothing."""
    load_case: int = field(default=0, compare=False)
    """The load case that the form and the drawings show. Choosing another is no change to undo."""

    @classmethod
    def of(cls, case: Case, name: str) -> "Draft":
        data = case.model_dump(mode="json", exclude_unset=True, exclude_none=True)
        if len(case.imperfection) == 1:  # Errors then name its keys without a number.
            data["imperfection"] = data["imperfection"][0]
        return cls(data, name or "case", _in_newtons_and_millimetres(case))

    @property
    def is_member(self) -> bool:
        return "member" in self.data

    @property
    def load_key(self) -> Key:
        """The key of the load that the form shows."""
        count = len(self.get(("load_cases",), []))
        return ("load_cases", min(self.load_case, count - 1)) if count else ("load",)

    def copy(self) -> "Draft":
        return deepcopy(self)

    def complete(self) -> dict[str, Any]:
        """Return the data, with the standard imperfections if its analysis needs some and it has none."""
        if self.get(("analysis", "type")) in ("GNIA", "GMNIA") and not self.get(("imperfection",)):
            return self.data | {"imperfection": {"shape": "standard"}}
        return self.data

    def case(self) -> Case:
        """Return the case as it is saved, or raise `CaseError` at its first fault."""
        return Case(**self.complete())

    def get(self, key: Key, default: Any = None) -> Any:
        node: Any = self.data
        for part in ("edges", "all", *key[2:]) if self._follows_all(key) else key:
            try:
                node = node[part]
            except (LookupError, TypeError):
                return default
        return default if node is None else node

    def set(self, key: Key, value: Any) -> None:
        if self._follows_all(key):  # An edge that is named takes nothing from `all`, so it starts as a copy.
            self.data["edges"][key[1]] = dict(self.data["edges"]["all"])
        node: Any = self.data
        for part in key[:-1]:
            if isinstance(node, dict) and node.get(part) is None:
                node[part] = {}
            node = node[part]
        node[key[-1]] = value

    def append(self, key: Key, entry: Any) -> None:
        self.set(key, [*self.get(key, []), entry])

    def remove(self, key: Key) -> None:
        del self.get(key[:-1])[key[-1]]

    def other_keys(self, shown: Collection[Key]) -> list[Key]:
        """Return the keys with a value that are not shown, each as the largest table that holds no shown key."""
        parents = {key[:length] for key in shown for length in range(len(key))}

        def search(key: Key, node: Any) -> Iterator[Key]:
            if key in shown or node is None or node in ({}, []):
                return
            if key not in parents:
                yield key
                return
            for part, child in node.items() if isinstance(node, dict) else enumerate(node):
                yield from search((*key, part), child)

        return [key for key in search((), self.data) if key not in (("format",), ("units",))]

    def _follows_all(self, key: Key) -> bool:
        edges = self.data.get("edges", {})
        return len(key) > 2 and key[0] == "edges" and key[1] not in edges and "all" in edges
