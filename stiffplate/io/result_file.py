"""A result on disk: result.json, and its fields in fields.npz."""

import dataclasses
import hashlib
import json
import zipfile
import zlib
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError

from platemodel.case.messages import case_error, quoted
from platemodel.errors import CaseError
from platemodel.notices import notice
from platemodel.results.fields import Fields
from platemodel.results.records import ResultData
from platemodel.version import FORMAT
from stiffplate.io.atomic import FilePath
from stiffplate.io.case_file import read_json
from stiffplate.io.file_set import current

Stored = TypeVar("Stored", bound=ResultData)

_DOCUMENT, _FIELDS = "result.json", "fields.npz"
_FIELD_NAMES = [field.name for field in dataclasses.fields(Fields)]


def read_result(path: FilePath, kind: type[Stored]) -> tuple[Stored, Fields | None]:
    """Return a stored result as a `kind`, from its folder or its JSON file, and the fields saved beside it."""
    path = Path(path)
    folder = path if path.is_dir() else path.parent
    standard_name = path.is_dir() or path.name == _DOCUMENT
    data = read_json(current(folder, _DOCUMENT) if standard_name else path)
    number = data.get("format")
    if isinstance(number, int) and number > FORMAT:
        cause = f"the result has format {quoted(number)}, and this version reads format {FORMAT}; upgrade stiffplate"
        raise CaseError(str(path), cause)
    try:
        result = kind.model_validate(data)
    except ValidationError as error:
        raise CaseError(str(path), f"not a stiffplate result ({case_error(error)})") from None
    archive = current(folder, _FIELDS)
    if not archive.is_file():
        return result, None
    fields = _read_fields(archive, _stamp(data))
    if fields is None and standard_name:
        warning = f"{archive} belongs to another result, and was left out"
        return result.noting([notice("run", "", warning)]), None
    return result, fields


def holds_completed(folder: Path) -> bool:
    """Return whether the folder holds the result of an analysis that completed."""
    try:
        return read_json(current(folder, _DOCUMENT)).get("status") == "completed"
    except CaseError:
        return False


def _stamp(document: dict[str, Any]) -> str:
    """Return a digest that ties the fields to their document, however that is laid out."""
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


def write_result(result: ResultData, fields: Fields | None, folder: Path) -> None:
    """Write both files into a scratch folder; the caller moves them into place."""
    document = result.model_dump(mode="json")
    (folder / _DOCUMENT).write_text(json.dumps(document, indent=2, allow_nan=False) + "\n", "ascii")
    if fields is not None:
        arrays = {name: value for name in _FIELD_NAMES if (value := getattr(fields, name)) is not None}
        np.savez(folder / _FIELDS, stamp=_stamp(document), **arrays)


def _read_fields(path: Path, stamp: str) -> Fields | None:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            if str(archive["stamp"]) != stamp:
                return None
            return Fields(**{name: archive[name] for name in _FIELD_NAMES if name in archive})
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise CaseError(str(path), "the file is damaged; remove it to read the result without its fields") from None
