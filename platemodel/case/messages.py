"""Pydantic's findings in the words of a case file."""

import re
from collections.abc import Iterable, Sized
from difflib import get_close_matches
from typing import Any

from pydantic import BaseModel, ValidationError

from platemodel.errors import CaseError

_TABLE_KEYS = {
    "Case": "",
    "CaseTables": "",
    "CheckSettings": "check",
    "Edge": "edges",
    "EdgePatch": "load.edge_patches",
    "Hole": "plate.holes",
    "LoadCase": "load_cases",
    "Patch": "load.patches",
    "ResidualStress": "residual_stress",
    "Rigidities": "plate.rigidities",
    "Section": "stiffeners.section",
    "Stiffener": "stiffeners",
}

# What other programs and textbooks call the same thing, where the spelling is no guide.
_SYNONYMS = {
    "a": ("length",),
    "b": ("width", "height", "depth"),
    "t": ("thickness", "tw"),
    "h": ("height", "depth"),
    "E": ("young", "youngs_modulus", "modulus", "elastic_modulus"),
    "nu": ("poisson", "poissons_ratio"),
    "fy": ("yield", "yield_stress", "yield_strength"),
    "density": ("rho",),
    "compression_x": ("sigma_x", "sigma", "sx"),
    "compression_y": ("sigma_y", "sigma_z", "sy"),
    "shear": ("tau", "tau_xy"),
    "pressure": ("p", "q"),
    "edges": ("supports", "boundary"),
    "simple": ("pinned", "hinged", "simply supported", "ss"),
    "clamped": ("fixed", "built-in", "encastre"),
    "LBA": ("buckling",),
    "frequency": ("modal", "vibration"),
}

_CAUSES = {
    "missing": "is required",
    "finite_number": "must be a finite number, not {input}",
    "float_type": "must be a number, not {input}",
    "int_type": "must be a whole number, not {input}",
    "bool_type": "must be true or false, not {input}",
    "string_type": "must be text in quotes, not {input}",
    "tuple_type": "must be a list in square brackets, not {input}",
    "model_type": "must be a table of keys and values, not {input}",
    "dict_type": "must be a table of keys and values, not {input}",
    "greater_than": "must be greater than {gt:g}, not {input}",
    "greater_than_equal": "must be at least {ge:g}, not {input}",
    "less_than": "must be less than {lt:g}, not {input}",
    "less_than_equal": "is limited to {le:g}, and {input} is more",
    "string_too_short": "must not be empty",
    "too_short": "needs at least {min_length} entries",
}


def table_key(table: type) -> str:
    """Return the dotted key at which a table's class stands in a case file."""
    return _TABLE_KEYS.get(table.__name__, table.__name__.lower())


def nearest(word: str, known: Iterable[str]) -> str | None:
    """Return the known name that was most likely meant."""
    names = {name.lower(): name for name in known}
    names |= {other: name for name in names.values() for other in _SYNONYMS.get(name, ()) if other not in names}
    close = get_close_matches(word.lower()[:100], names, n=1)
    return names[close[0]] if close else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return the end of a message about a name that is not among the known ones."""
    names = list(known)
    meant = nearest(word, names)
    return f"did you mean {meant}?" if meant else f"choose from {', '.join(names)}"


def unknown_key(key: str, table: type[BaseModel], tables: Iterable[type[BaseModel]]) -> str:
    homes = [table_key(other) for other in tables if key in other.model_fields]
    homes.sort(key=lambda home: home not in ("", "material"))  # fy is in several tables, and first of all there
    if homes and not homes[0]:
        return "unknown key here; it belongs at the top level of the case"
    if homes and not get_close_matches(key, table.model_fields, cutoff=0.8):
        return f"unknown key here, though {homes[0]} has it; {suggestion(key, table.model_fields)}"
    return f"unknown key; {suggestion(key, table.model_fields)}"


def case_error(error: ValidationError, prefix: str = "") -> CaseError:
    """Return pydantic's first finding as a `CaseError` at its dotted key."""
    return _worded(error.errors(include_url=False)[0], prefix)


def case_errors(error: ValidationError) -> list[CaseError]:
    """Return all the findings about a whole case, each under its dotted key."""
    return [_worded(finding, "") for finding in error.errors(include_url=False)]


def _worded(finding: Any, prefix: str) -> CaseError:
    kind, given, context = finding["type"], finding["input"], finding.get("ctx", {})
    path = [prefix, *(str(part) for part in finding["loc"] if part != "[key]")]
    if isinstance(context.get("error"), CaseError):
        path.append(context["error"].key)
        cause = context["error"].cause
    elif kind == "literal_error":
        known = re.findall(r"'([^']*)'", context["expected"]) or [context["expected"]]
        meant = nearest(str(given), known)
        cause = f"{quoted(given)} is not one of {', '.join(known)}" + (f"; did you mean {meant}?" if meant else "")
    elif kind == "missing" and isinstance(finding["loc"][-1], int):
        path.pop()
        cause = f"needs two numbers, not {quoted(given)}"
    elif kind == "too_long":
        # Pydantic stops counting at the limit in anything but a list, and a generator cannot be counted at all.
        count = f"{len(given):,}" if isinstance(given, Sized) else "too many"
        cause = f"has {count} entries, and takes at most {context['max_length']:,}"
    elif kind == "tuple_type" and isinstance(given, dict):
        cause = f"is a list of tables, so each entry starts with double brackets: [[{'.'.join(filter(None, path))}]]"
    else:
        cause = _CAUSES[kind].format(input=quoted(given), **context) if kind in _CAUSES else finding["msg"].lower()
        if kind in ("float_type", "int_type") and isinstance(given, str):
            cause += "; this key has no unit. Write it with a decimal point, and without quotes"
    error = type(context["error"]) if isinstance(context.get("error"), CaseError) else CaseError
    return error(".".join(filter(None, path)), cause)


def quoted(value: Any) -> str:
    """Return a value roughly as a case file has it, cut short if it is long."""
    if isinstance(value, dict):
        return "a table"
    if value is None:
        return "an empty value"
    if isinstance(value, int) and abs(value) > 1e30:
        return "one so large"
    text = f'"{value}"' if isinstance(value, str) else str(value).lower() if isinstance(value, bool) else str(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
