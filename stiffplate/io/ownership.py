"""Which files of a folder may be replaced or deleted: those that stiffplate wrote, unchanged, and not an input.

A hidden ledger in the folder holds the digest of each file that was written there.
"""

import hashlib
import json
import os
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from platemodel.errors import CaseError
from stiffplate.io.atomic import FilePath, write_text
from stiffplate.io.signatures import bears_signature

LISTING = ".stiffplate-files"
"""Names the files that make up the result in a folder."""
_LEDGER = ".stiffplate-digests"

FOREIGN = "stiffplate did not write this, and will not replace it; move it, or write somewhere else"
_CHANGED = "this is no longer as stiffplate wrote it, and will not be replaced; move it, or write somewhere else"
_INPUT = "this is an input of the case, and will not be replaced; write somewhere else"


def listed(folder: Path) -> list[str]:
    """Return the names of the files that make up the result in a folder."""
    listing = folder / LISTING
    names = listing.read_text("utf-8", "replace").splitlines() if listing.is_file() else []
    # The folder may have come from someone else, and must not be able to name files outside itself.
    return [name for name in names if "\0" not in name and folder.resolve() in (folder / name).resolve().parents]


def is_among(path: Path, files: Iterable[FilePath]) -> bool:
    """Return whether the path leads to one of the files, by whatever spelling or link."""
    for file in files:
        with suppress(OSError, ValueError):
            if path.samefile(file):
                return True
    return False


def refuse_input(path: Path, inputs: Iterable[FilePath]) -> None:
    """Raise `CaseError` if the path leads to one of the inputs."""
    if is_among(path, inputs):
        raise CaseError(str(path), _INPUT)


def is_placeholder(path: Path) -> bool:
    """Return whether it is an empty file, such as `tempfile` makes for a caller to name."""
    return path.is_file() and not path.stat().st_size


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Ledger:
    """What is known of a folder's files at one moment. The caller keeps other writers out meanwhile."""

    def __init__(self, folder: Path, inputs: Collection[FilePath] = ()) -> None:
        self._folder, self._inputs, self._listed = folder, inputs, set(listed(folder))
        self._found: dict[str, str] = {}
        try:
            self._digests = {name: list(known) for name, known in json.loads((folder / _LEDGER).read_bytes()).items()}
        except (OSError, ValueError, TypeError, AttributeError):
            self._digests = {}

    def objection(self, name: str) -> str | None:
        """Return why the file of this name must stay as it is, or None if it may be replaced."""
        path = self._folder / name
        if not os.path.lexists(path):
            return None
        if is_among(path, self._inputs):
            return _INPUT
        if path.is_symlink() or not path.is_file():
            return FOREIGN
        if name not in self._digests and not bears_signature(path, name in self._listed):
            return FOREIGN
        digest = _digest(path)
        if digest not in self._digests.get(name, [digest]):
            return _CHANGED
        self._found[name] = digest
        return None

    def require(self, names: Iterable[str]) -> None:
        """Raise `CaseError` for the first of these that may not be written."""
        for name in names:
            if cause := self.objection(name):
                raise CaseError(str(self._folder / name), cause)

    def enter(self, source: Path, names: Iterable[str]) -> None:
        """Record the files that are about to move in from `source`, and forget those that have gone.

        The files that they replace stay on record, since a kill may come before the move.
        """
        self._digests = {name: known for name, known in self._digests.items() if os.path.lexists(self._folder / name)}
        for name in names:
            self._digests[name] = [_digest(source / name), *([self._found[name]] if name in self._found else [])]
        if self._digests:
            write_text(self._folder / _LEDGER, json.dumps(self._digests, indent=0))
        else:
            (self._folder / _LEDGER).unlink(missing_ok=True)
