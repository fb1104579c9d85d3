"""From the text in a field to a number of the case, and back."""

import re
from dataclasses import dataclass
from typing import Any

from platemodel.case.messages import quoted
from platemodel.case.units import Dimension, quantity
from platemodel.errors import CaseError

_QUANTITY = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?)\s*([a-z].*)?", re.IGNORECASE | re.ASCII)
# Some countries mark thousands with a point and others with a comma, so this could be either of two numbers.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


@dataclass(frozen=True)
class Unread:
    """Stands in the draft for what a field holds and a case cannot take. So it outlasts a reload and can be undone."""

    text: str
    cause: str


EMPTY = Unread("", "is required")


def parsed(text: str, dimension: Dimension | None = None) -> float | Unread | None:
    """Return the value of a field in N and mm, or None if the field is empty.

    Args:
        text: A number with a decimal point or comma. It may be followed by a unit of its own.
        dimension: Gives the unit of a bare number. With None nothing is converted, and no unit is taken.
    """
    if not text.strip():
        return None
    found = _QUANTITY.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if found is None:
        marks = "; write it without a thousands mark" if re.search(r"\d[.,'\s]\d{3}", text) else ""
        return Unread(text, f"{quoted(text.strip())} is not a number{marks}")
    number, unit = found[1].replace(",", "."), found[2]
    if _AMBIGUOUS.fullmatch(number):
        either = f"{number.replace('.', '')} or {typed(float(number))}"
        return Unread(text, f"{found[1]} may have a thousands mark or a decimal one; write {either}")
    if unit is None:
        return _scaled(float(number), dimension.size if dimension else 1.0)
    if dimension is None:
        return Unread(text, f"{quoted(text.strip())} is not a number; this field takes no unit")
    try:
        return float(quantity(f"{number} {unit}", dimension))
    except CaseError as error:
        return Unread(text, error.cause)


def typed(value: Any, dimension: Dimension | None = None) -> str:
    """Return the text that `parsed` turns into this value."""
    if isinstance(value, Unread):
        return value.text
    if not isinstance(value, float):
        return "" if value is None else str(value)
    value = _scaled(value, 1 / dimension.size if dimension else 1.0)
    if abs(value) >= 1e6 and float(f"{value:.4e}") == value:
        return re.sub(r"\.?0*e\+0?", "e", f"{value:.4e}")
    text = repr(value).removesuffix(".0")
    return f"{text}0" if _AMBIGUOUS.fullmatch(text) else text


def _scaled(value: float, factor: float) -> float:
    """Multiply, and drop the digits that binary fractions add: 1.1 kN is 1100 N."""
    return value if factor == 1 else float(f"{value * factor:.15g}")
