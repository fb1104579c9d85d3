"""Changes to a member's draft that touch several keys at once."""

from dataclasses import dataclass
from itertools import count, pairwise
from math import dist
from typing import Any

from stiffplate.web.draft import Draft, widest_gap
from stiffplate.web.entry import EMPTY, Unread

WALLS = ("member", "walls")
SUPPORT_KINDS = {"point": ("x", "at"), "section": ("x",), "line": ("at",)}
"""The kinds of a member's support, each with the keys that place it."""


@dataclass(frozen=True)
class _Unfit(Unread):
    """A wall's name that is empty or taken."""

    last: str
    """Its last valid name, by which the rest of the draft still refers to it."""


def names(draft: Draft) -> list[str]:
    """Return the names by which stiffeners, loads and probes refer to the walls."""
    return [wall["name"].last if isinstance(wall["name"], _Unfit) else wall["name"] for wall in draft.get(WALLS)]


def rename(draft: Draft, index: int, text: str) -> None:
    """Rename a wall, and keep on it all that stands on it."""
    others = names(draft)
    old = others.pop(index)
    if not text.strip() or text in others:
        draft.set((*WALLS, index, "name"), _Unfit(text, "another wall has it" if text.strip() else EMPTY.cause, old))
        return

    def follow(node: Any) -> None:
        if isinstance(node, dict) and node.get("wall") == old:
            node["wall"] = text
        for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
            follow(child)

    follow(draft.data)
    draft.set((*WALLS, index, "name"), text)


def add_wall(draft: Draft) -> None:
    """Add a wall that starts where the last one ends."""
    last, taken = draft.get((*WALLS, -1)), names(draft)
    name = next(name for number in count(len(taken)) if (name := f"wall {number}") not in taken)
    draft.append(WALLS, {"name": name, "t": last["t"], "points": [list(last["points"][-1]), [EMPTY, EMPTY]]})


def width(draft: Draft, name: str) -> float | None:
    """Return the length of a wall's line, or None while the wall or one of its points is missing."""
    known = names(draft)
    if name not in known:
        return None
    points = draft.get((*WALLS, known.index(name), "points"))
    if not all(isinstance(value, float) for point in points for value in point):
        return None
    return sum(dist(*ends) for ends in pairwise(points))


def top_point(draft: Draft) -> list[Any]:
    """Return the middle of the section's highest part, for a new load or support. A weight is worst there."""
    lines = [wall["points"] for wall in draft.get(WALLS)]
    parts = [
        ends for line in lines for ends in pairwise(line) if all(isinstance(v, float) for end in ends for v in end)
    ]
    if not parts:
        return [EMPTY, EMPTY]
    first, last = max(parts, key=lambda ends: (max(ends[0][1], ends[1][1]), min(ends[0][1], ends[1][1])))
    return (
        [(first[0] + last[0]) / 2, first[1]] if first[1] == last[1] else list(max(first, last, key=lambda end: end[1]))
    )


def support_kind(support: dict[str, Any]) -> str:
    placed = tuple(name for name in ("x", "at") if support.get(name) is not None)
    return next(kind for kind, keys in SUPPORT_KINDS.items() if keys == placed)


def change_support(draft: Draft, index: int, kind: str) -> None:
    """Place a support in another way. A spring whose unit changes must be given again, and never becomes rigid."""
    old = draft.data["supports"][index]
    place = {"x": widest_gap(draft.get(("member", "length"))), "at": top_point(draft)} | old
    new = draft.data["supports"][index] = {"hold": old["hold"]} | {name: place[name] for name in SUPPORT_KINDS[kind]}
    if old.get("spring") is not None:
        same_unit = (kind == "line") == (support_kind(old) == "line")
        new["spring"] = old["spring"] if same_unit else Unread("", "its unit has changed; give it again")
