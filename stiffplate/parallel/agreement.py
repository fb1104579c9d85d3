"""Whether ranks that are about to share one piece of work have all brought the same."""

import dataclasses
import hashlib
from collections.abc import Mapping, Sequence, Set
from typing import Any

from pydantic import BaseModel

from platemodel.case.schema import Case


def all_alike(comm: Any, value: object) -> bool:
    """Return whether every rank has the same data. Collective.

    A case counts with the content of its files. What is not data, such as a function or an iterator, is left out.
    """
    return len(set(comm.allgather(hashlib.sha256(repr(_data(value)).encode()).digest()))) == 1


def _data(value: Any) -> object:
    if isinstance(value, Case):
        files = value.plate.mesh if value.plate else None, *(part.file for part in value.imperfection)
        return value.model_dump_json(), [_content(name) for name in files if name is not None]
    if isinstance(value, BaseModel):
        return value.model_dump_json()
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str | bytes | int | float | range):
        return value
    if dataclasses.is_dataclass(value):
        return [_data(getattr(value, field.name)) for field in dataclasses.fields(value)]
    if isinstance(value, Mapping):
        return _data(list(value.items()))
    if isinstance(value, Set):  # Its order differs between processes.
        return sorted(repr(_data(item)) for item in value)
    return [_data(item) for item in value] if isinstance(value, Sequence) else None


def _content(name: str) -> bytes | None:
    """Return a file's digest, or None if it cannot be read, which is for its reader to report."""
    try:
        with open(name, "rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except (OSError, ValueError):
        return None
