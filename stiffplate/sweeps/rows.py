"""The rows of a sweep, and their columns."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

Row = dict[str, Any]

_LAST = ("status", "error_estimate", "model", "method", "unknowns", "message", "warnings")


def columns_of(keys: Sequence[str], rows: Iterable[Row]) -> list[str]:
    """Return the varied keys, then every quantity that some row has, then how each point was solved."""
    return [*dict.fromkeys([*keys, *(name for row in rows for name in row if name not in _LAST)]), *_LAST]


def cell(value: Any) -> Any:
    """Return a list or a table as text, and anything else as it is."""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
