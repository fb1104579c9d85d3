"""Short labels that tell the values of a varied key apart, whatever they are."""

import json
import textwrap
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from platemodel.case.overrides import flattened
from platemodel.case.unit_rules import dimension_of
from platemodel.case.units import UnitError, quantity
from stiffplate.io.tables import shown

_LONGEST = 44


def as_number(key: str, value: Any) -> float | None:
    """Return a number, or a quantity with its unit, in the case's units. Anything else gives None."""
    if type(value) in (int, float):
        return value
    if isinstance(value, str) and (dimension := dimension_of(key)):
        with suppress(UnitError):
            return float(quantity(value, dimension))
    return None


def labels(values: Sequence[Any]) -> list[str]:
    """Return a label for each value. Of tables it has only the entries in which they differ."""
    distinct = {json.dumps(value): value for value in values}
    tables = [flattened(value) for value in distinct.values()]
    shared = {key for key, entry in tables[0].items() if all(key in each and each[key] == entry for each in tables)}
    texts = [_words(value, shared if len(tables) > 1 else set()) for value in distinct.values()]
    texts = [text if len(text) <= _LONGEST else f"{text[: _LONGEST - 3].rstrip()}..." for text in texts]
    if len(set(texts)) < len(texts):
        texts = [f"{number}: {text}" for number, text in enumerate(texts, 1)]
    by_value = dict(zip(distinct, texts, strict=True))
    return [by_value[json.dumps(value)] for value in values]


def _words(value: Any, shared: set[str]) -> str:
    entries = flattened(value)
    if value is None or not entries:
        return "default" if value is None else "none"
    if all(not key or key.isdecimal() for key in entries):
        return ", ".join(map(shown, entries.values()))
    words = []
    for key in [key for key in entries if key not in shared] or entries:
        name = next((part for part in reversed(key.split(".")) if not part.isdecimal()), "")
        words.append(shown(entries[key]) if name in ("", "shape") else f"{name}={shown(entries[key])}")
    return ", ".join(words)


def for_chart(text: str, width: int) -> str:
    """Return text in lines of this width, with its dollar signs hidden from Matplotlib's mathematics."""
    return textwrap.fill(text, width, max_lines=4, placeholder="...").replace("$", r"\$")
