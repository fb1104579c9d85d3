"""Changing the plain data of a case by dotted keys."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from platemodel.errors import CaseError

_LISTS: tuple[str, ...] = (
    "stiffeners",
    "imperfection",
    "holes",
    "strakes",
    "patches",
    "edge_patches",
    "history",
    "curve",
)
_LISTS += ("walls", "diaphragms", "supports", "wall_pressures", "line_loads", "load_cases")
_EDGE_STRESSES = ("compression_x", "compression_y", "pressure", "moment", "moment_y", "moment_z")


def overridden(data: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Return a copy with each dotted key set, or removed where its value is None.

    A number picks an entry of a list, or adds one at its end, and `*` picks them all.
    """
    for key, value in overrides.items():
        parts = [part.strip() for part in key.replace("[", ".").replace("]", "").split(".")]
        if not all(parts) or len(parts) > 8:
            raise CaseError(key, "expected a dotted key, such as plate.t or stiffeners.0.y")
        data = _set(data, "", parts, value, key)
    return data


def flattened(data: Any, key: str = "") -> dict[str, Any]:
    """Return each single value in the plain data of a case, or of a part of one, by its dotted key."""
    if not isinstance(data, dict | list | tuple):
        return {key: data}
    parts = data.items() if isinstance(data, dict) else enumerate(data)
    return {k: v for name, part in parts for k, v in flattened(part, f"{key}.{name}" if key else str(name)).items()}


def _set(node: Any, name: str, parts: list[str], value: Any, key: str) -> Any:
    """Return the node called `name`, with `value` at the path `parts` below it. The original is left as it is."""
    if not parts:
        return deepcopy(value)
    if hasattr(node, "model_dump"):
        node = node.model_dump(exclude_unset=True)
    head, rest = parts[0], parts[1:]
    if name in _LISTS or name in _EDGE_STRESSES or isinstance(node, list | tuple):
        return _set_entry(_entries(node, name), name, parts, value, key)
    if not isinstance(node, dict | None):
        raise CaseError(key, f"{name} is a single value, with no {head} inside it")
    table = dict(node or {})
    head = head if head in table else _spelling(table, head)
    child = table.get(head)
    if name == "edges" and rest:
        # Changing one property of an edge keeps the others, which it may have had from `all`.
        child = table.get(_spelling(table, "all")) if child is None else child
        child = {"support": child} if isinstance(child, str) else child
    if name == "member" and head.lower() in ("left", "right") and rest and isinstance(child, str):
        child = {"support": child}
    if value is None and (not rest or child is None):
        # A name that is not there stays, so that a misspelling is reported.
        if not rest and head in table and name in ("edges", "probes"):
            del table[head]
        elif not rest:
            table[head] = None
        return table
    table[head] = _set(child, head.lower(), rest, value, key)
    return table


def _spelling(table: dict[str, Any], name: str) -> str:
    return next((known for known in table if known.lower() == name.lower()), name)


def _entries(node: Any, name: str) -> list[Any]:
    if isinstance(node, list | tuple):
        return list(node)
    if name in _EDGE_STRESSES:
        return [node or 0.0] * 2
    return [] if node is None else [node]


def _set_entry(entries: list[Any], name: str, parts: list[str], value: Any, key: str) -> list[Any]:
    if name == "imperfection" and len(entries) <= 1 and parts[0].isalpha():
        parts = ["0", *parts]
    head, rest = parts[0], parts[1:]
    if head == "*":
        if not entries:
            raise CaseError(key, f"the case has no {name}")
        return [_set(entry, head, rest, value, key) for entry in entries]
    if not head.isdecimal() or len(head) > 9:
        raise CaseError(key, f"{name} is a list: pick an entry by its number from 0, as in {name}.0, or all by *")
    index = int(head)
    if index > len(entries) - (value is None):
        raise CaseError(key, f"{name} has {len(entries)} entries, numbered from 0")
    changed = _set(entries[index] if index < len(entries) else None, head, rest, value, key)
    return [*entries[:index], *([] if changed is None else [changed]), *entries[index + 1 :]]
