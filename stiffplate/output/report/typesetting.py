"""The filters with which the report's templates print numbers, symbols and pictures."""

import base64
import re
from collections.abc import Callable
from typing import Any

from markupsafe import Markup, escape

from stiffplate.io.tables import shown
from stiffplate.output.report.canvas import Plot

_GREEK = (
    *("alpha", "beta", "chi", "epsilon", "eta", "gamma", "kappa", "lambda"),
    *("psi", "rho", "sigma", "tau", "xi"),
)
_SYMBOL = re.compile(rf"(?<![\w.&])(delta_)?({'|'.join(_GREEK)}|[A-Za-z])(?:_(\w+(?:,\w+)*))?\b")


def _embedded(plot: Plot) -> str:
    return "data:image/png;base64," + base64.b64encode(plot.png).decode()


def _error(value: float | None) -> str:
    if value is None:
        return "not estimated"
    return f"{100 * value:.2g}%" if 1e-6 <= abs(value) < 1 else "< 0.0001%" if abs(value) < 1 else f"{value:.0%}"


def _symbols(text: str) -> Markup:
    """Return the checks' plain names as the standard prints them: `gamma_M1` with a Greek letter and a subscript."""

    def typeset(found: re.Match[str]) -> str:
        delta, letter, below = found.groups()
        subscript = f"<sub>{below.replace('_', ',')}</sub>" if below else ""
        subscript = subscript.replace("sigma", "&sigma;").replace("tau", "&tau;")
        return "&Delta;" * bool(delta) + (f"&{letter};" if letter in _GREEK else letter) + subscript

    signs = text.replace("<=", "≤").replace(">=", "≥").replace("sqrt", "√").replace("^2", "²").replace("^3", "³")
    signs = signs.replace("^4", "⁴")
    return Markup(_SYMBOL.sub(typeset, str(escape(re.sub(r"\bfy\b", "f_y", signs)))))


def _css_string(text: str) -> Markup:
    """Return a user's text as a string of CSS, with every character escaped so that none can end it."""
    return Markup('"' + "".join(f"\\{ord(letter):x} " for letter in shown(text)) + '"')


def _sentence(text: str) -> str:
    """Return text with a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


FILTERS: dict[str, Callable[..., Any]] = {
    "n": shown,
    "symbols": _symbols,
    "error": _error,
    "embedded": _embedded,
    "css_string": _css_string,
    "sentence": _sentence,
}
