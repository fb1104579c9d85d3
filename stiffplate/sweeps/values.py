"""KEY=VALUES as `--vary` takes it."""

import math
import re
from collections.abc import Iterable
from typing import Any

from platemodel.case.unit_rules import dimension_of
from platemodel.case.units import UnitError, quantity
from platemodel.errors import CaseError
from stiffplate.io.settings import parse_value, split_setting

MOST_POINTS = 100_000


def check_size(key: str, points: float) -> None:
    if points > MOST_POINTS:
        raise CaseError(key, f"a sweep is limited to {MOST_POINTS:,} points, and this has {points:,.0f}; split it")


def parse_variations(options: Iterable[str]) -> dict[str, list[Any]]:
    """Return the values of each key, from KEY=FIRST:LAST:COUNT, with :log for equal ratios, or KEY=A,B,C."""
    vary: dict[str, list[Any]] = {}
    for option in options:
        key, text = split_setting(option, "plate.a=500:3000:26 or plate.t=10,12,15")
        if key.lower() in map(str.lower, vary):
            raise CaseError(key, "is varied twice")
        is_range = ":" in text and text[0] in "+-.0123456789"
        vary[key] = _range(key, text) if is_range else [parse_value(key, item) for item in _items(key, text)]
    return vary


def _range(key: str, text: str) -> list[Any]:
    """Return a range's values. If its ends have units, each value is text in the unit that the case shows."""
    *ends, rest = text.split(":", 2)
    dimension = dimension_of(key)
    if dimension is None or len(ends) < 2 or not any(re.search(r"[\d.]\s*[A-Za-z](?![+-]?\d)", end) for end in ends):
        return _numbers(key, text)
    try:
        first, last = (0.0 if end.strip() == "0" else quantity(end, dimension) / dimension.size for end in ends)
    except UnitError as error:
        raise CaseError(key, f"give both ends of the range a unit; one {error.cause}") from None
    return [f"{value:.12g} {dimension.unit}" for value in _numbers(key, f"{first}:{last}:{rest}")]


def _numbers(key: str, text: str) -> list[float]:
    parts = text.lower().removesuffix(":log").split(":")
    try:
        first, last, count = map(float, parts)
    except ValueError:
        raise CaseError(key, f"expected FIRST:LAST:COUNT, such as 500:3000:26, not {text}") from None
    if not (math.isfinite(first - last) and count.is_integer() and count >= (1 if first == last else 2)):
        raise CaseError(key, f"in FIRST:LAST:COUNT the ends are finite and the count is 2 or more, unlike {text}")
    check_size(key, count)
    fractions = [index / max(count - 1, 1) for index in range(int(count))]
    if not text.lower().endswith(":log"):
        # Rounded against the ends, so that a range through zero hits it exactly.
        digits = 12 - math.floor(math.log10(max(abs(first), abs(last)) or 1))
        return [round(first + fraction * (last - first), digits) + 0.0 for fraction in fractions]
    if min(first, last) <= 0:
        raise CaseError(key, "a logarithmic range needs two positive ends")
    return [float(f"{first ** (1 - fraction) * last**fraction:.12g}") for fraction in fractions]


def _items(key: str, text: str) -> list[str]:
    """Split at the commas outside brackets and quotes."""
    items, depth, quote = [""], 0, ""
    for letter in text:
        if letter in "\"'" and quote in ("", letter):
            quote = "" if quote else letter
        elif not quote:
            depth += (letter in "[{") - (letter in "]}")
        if letter == "," and not depth and not quote:
            items.append("")
        else:
            items[-1] += letter
    if not all(item.strip() for item in items):
        raise CaseError(key, "a value is missing from the list")
    return [item.strip() for item in items]
