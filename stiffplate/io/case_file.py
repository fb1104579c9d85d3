"""Reading a case from a file."""

import json
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from platemodel.case.overrides import overridden
from platemodel.case.schema import Case
from platemodel.errors import CaseError, MissingUnit
from stiffplate.io.atomic import FilePath
from stiffplate.io.text import read_text

_MEGABYTES = 4

# Slips that TOML's own messages do not explain, each with its cure. The first that a faulty line shows is given.
_SLIPS = (
    (r"=\s*[+-]?\d+,\d", "a comma is ambiguous; write a decimal point (10.5), no thousands mark, or a list ([10, 5])"),
    (r"[\u201c\u201d\u201e\u2018\u2019\u00ab\u00bb]", 'use straight quotes (")'),
    (r"[\u2212\u2013]\d", "use a plain hyphen (-) as the minus sign"),
    (r"[\u00a0\u202f\u200b]", "the line holds a non-breaking or invisible space"),
    (r'"[^"]*\\', "a backslash starts an escape; write a path with / or in single quotes"),
    (r"(?<![\w.])\.\d|\d\.(?![\d])", "a decimal point needs a digit on each side, as in 0.5 and 5.0"),
    (r"=\s*[+-]?[\d.]+[ ']\d", "write the number without a thousands mark"),
    (r"=\s*[+-]?[\d.]+\s*[A-Za-z]", 'a number with its unit needs quotes, as in "12 mm"'),
    (r"=\s*[+-]?[\d.]+\s*[-+*/^]", "write the value itself, since TOML has no arithmetic"),
    (r"=\s*[+-]?[A-Za-z]", 'text needs quotes, as in "clamped"'),
    (r"^\s*(;|//|%)", "a comment starts with #"),
    (r"^\s*\w+\s*:", "a key is followed by =, not by a colon"),
)
# Strings and comments are matched too, so that a true or false inside one is passed over.
_TRUTH = re.compile(
    r"""(?P<text>"{3}[\s\S]*?"{3}|'{3}[\s\S]*?'{3}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*)|=[ \t]*(true|false)\b""",
    re.IGNORECASE,
)


def load(path: FilePath, overrides: Mapping[str, Any] | None = None, *, loads: FilePath | None = None) -> Case:
    """Read a case. Bad input raises `CaseError`.

    Args:
        path: A file of TOML, of JSON (a case, or a result that holds one), or EBPlate's .ebp. The names of other files
            in it are relative to this one.
        overrides: Values by dotted key, such as `{"stiffeners.0.y": 500}`. None restores a default.
        loads: A CSV or xlsx table of load cases, which takes the place of the file's `load` and `load_cases`.
    """
    path, overrides = Path(path), overrides or {}
    if loads is None:
        return _with_full_paths(Case(**_read(path, overrides)), path)
    from stiffplate.io.load_table import read_load_table

    table = read_load_table(Path(loads))
    data = _read(path, {key: value for key, value in overrides.items() if not key.lower().startswith("load_cases")})
    for key in overrides:
        if re.match(r"(?i)load\b", key) and overrides[key] is not None:
            raise CaseError(key, "the load table takes the place of [load]; give it a column, or set dead_load")
    table.require_all_of(data)
    changes = {key: value for key, value in overrides.items() if key.lower().startswith("load_cases")}
    try:
        case = Case(**overridden(overridden(data, {"load": None, "load_cases": table.load_cases}), changes))
    except MissingUnit:
        table.require_units()  # It names the column, which is where to mend it.
        raise
    if case.units:
        table.require_units()
    return _with_full_paths(case, path)


def _read(path: Path, overrides: Mapping[str, Any]) -> dict[str, Any]:
    if path.suffix.lower() == ".ebp":
        from stiffplate.io.ebplate import read_ebplate

        data = read_ebplate(path, overrides)
    elif path.suffix.lower() == ".json":
        data = read_json(path)
        data = data["case"] if isinstance(data.get("case"), dict) else data
        data.pop("$schema", None)
        data = overridden(data, overrides)
    else:
        data = overridden(read_toml(path), overrides)
    return data


def case_text(case: Case) -> str:
    """Return TOML that loads as the same case, with only the keys that were given."""
    import tomli_w

    return tomli_w.dumps(case.model_dump(mode="json", exclude_unset=True, exclude_none=True))


def read_json(path: Path) -> dict[str, Any]:
    """Read the JSON document of a case or a result, and refuse a key that is given twice."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        table = dict(pairs)
        if len(table) < len(pairs):
            keys = [key for key, _ in pairs]
            raise CaseError(str(path), f"the key {next(key for key in table if keys.count(key) > 1)} is given twice")
        return table

    text = read_text(path, 1024)
    try:
        data = json.loads(text, object_pairs_hook=unique)
    except CaseError:
        raise
    except (ValueError, RecursionError) as error:
        raise CaseError(str(path), f"not valid JSON: {error}") from None
    if not isinstance(data, dict):
        raise CaseError(str(path), "expected a JSON object")
    return data


def read_toml(path: Path) -> dict[str, Any]:
    text = _TRUTH.sub(lambda found: found["text"] or found[0].lower(), read_text(path, _MEGABYTES))
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(path, text, str(error)) from None
    except (ValueError, RecursionError):
        raise CaseError(str(path), "a value is too long, or nested too deeply, to be read") from None


def _syntax_error(path: Path, text: str, message: str) -> CaseError:
    lines = text.rstrip("\n").split("\n")
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", message)
    number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    line, cause = lines[number - 1].strip()[:120], message[: place.start()] if place else message
    if cause.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
        cause = "this is given twice; a table that repeats, such as [[stiffeners]], takes double brackets"
    else:
        code = line.partition("#")[0]
        cause = next((cure for slip, cure in _SLIPS if re.search(slip, code)), f"not valid TOML: {cause}")
    return CaseError(f"{path}, line {number}", f"{line}: {cause}")


def named_files(case: Case) -> dict[str, str]:
    """Return the other files that a case relies on, by dotted key."""
    files = {"plate.mesh": case.plate.mesh if case.plate else None}
    files |= {f"imperfection.{index}.file": part.file for index, part in enumerate(case.imperfection)}
    files |= {f"check.known_cases.{index}.case": known.case for index, known in enumerate(case.check.known_cases)}
    return {key: name for key, name in files.items() if name is not None}


def input_files(case: Case, *others: FilePath) -> list[FilePath]:
    """Return the files that no output may replace: the `others`, and those of the case and its known cases."""
    files: list[FilePath] = [*others, *named_files(case).values()]
    for known in case.check.known_cases:
        with suppress(CaseError):  # It is for the check to report.
            files += named_files(load(known.case)).values() if known.case else ()
    return files


def _with_full_paths(case: Case, file: Path) -> Case:
    found = {key: locate(key, name, file.absolute().parent) for key, name in named_files(case).items()}
    return case.replace(found) if found else case


def locate(key: str, name: str, folder: Path) -> str:
    """Return the full path of a file that a case names, which may have been written on Windows."""
    for spelling in (name, name.replace("\\", "/")):
        try:
            path = folder / Path(spelling).expanduser()
            if not path.exists() and path.parent.is_dir():
                alike = [other for other in path.parent.iterdir() if other.name.lower() == path.name.lower()]
                path = alike[0] if len(alike) == 1 else path
            if path.is_file():
                return str(path.resolve())
        except (OSError, ValueError, RuntimeError):
            continue
    raise CaseError(key, f"there is no file {folder / name}")
