"""KEY=VALUE as typed on a command line."""

import re
import tomllib
from typing import Any

from platemodel.errors import CaseError

_TEXT_KEYS = re.compile(r"title|plate\.mesh|imperfection\.(.*\.)?file|stiffeners\..*\.line", re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_WORD, _QUANTITY = r"[+-]?[A-Za-z][\w/.-]*", r"[+-]?[\d.]+(?:[eE][+-]?\d+)?+ *[A-Za-z][\w/.*^· -]*"
_BARE_WORD = re.compile(rf"""("[^"]*"|'[^']*')|(?<=[=\[,])\s*({_WORD}|{_QUANTITY})\s*(?=[,\]}}])""")


def split_setting(setting: str, example: str = "plate.t=14") -> tuple[str, str]:
    key, equals, value = setting.partition("=")
    if not equals or not key.strip():
        raise CaseError(setting, f"expected a key, = and a value, such as {example}")
    return key.strip(), value.strip()


def parse_setting(setting: str) -> tuple[str, Any]:
    key, text = split_setting(setting)
    return key, parse_value(key, text)


def parse_value(key: str, text: str) -> Any:
    """Return a TOML value, in which text needs no quotes. Nothing at all, or `none`, removes the key."""
    if _TEXT_KEYS.fullmatch(key) and not text.startswith(('"', "'")):
        return text or None
    if text.lower() in ("", "none"):
        return None
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    # The shell takes the quotes out of { shape = "flat" }.
    for candidate in (text, _BARE_WORD.sub(lambda found: found[1] or f'"{found[2]}"', text)):
        try:
            parsed = tomllib.loads(f"value = {candidate}")
        except (ValueError, RecursionError):
            continue
        if len(parsed) == 1:
            return parsed["value"]
    return float(text) if _NUMBER.fullmatch(text) else text
