"""A checkpoint on disk: a NumPy archive of plain arrays, one of which is a JSON document that refers to the others.

It grows by appending. The new arrays, a new document and a new ZIP directory go after the old directory, which stays
as it is. So whatever stops a write, the file up to its last whole directory is a checkpoint.
"""

import errno
import hashlib
import io
import json
import mmap
import os
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from platemodel.case.overrides import flattened
from platemodel.case.schema import Case
from platemodel.errors import CaseError
from platemodel.problem.defaults import filled
from platemodel.version import __version__
from stiffplate.io.atomic import replacing
from stiffplate.io.case_file import named_files
from stiffplate.io.ownership import is_placeholder

_NO_CHECKPOINT = "this is a damaged checkpoint, or none at all, and will not be replaced; move it to start again"
_DOCUMENT = "document"
# These have no bearing on any path.
_FREE_KEYS = ("title", "units", "check", "report", "analysis.solver")
_VERSION = "the version of stiffplate"
# The earlier versions whose checkpoints are resumed, with the defaults of the keys that they did not have.
_SINCE_0_2: dict[str, Any] = {
    **{f"{load}.{key}": 0.0 for load in ("load", "dead_load") for key in ("moment_y", "moment_z", "torque")},
    "analysis.slope_limit": 0.3,
}
_EARLIER: dict[str, dict[str, Any]] = {
    "0.1.0": {
        **{f"{load}.{key}": 0.0 for load in ("load", "dead_load") for key in ("axial_force", "moment")},
        "analysis.model": "auto",
        "analysis.compression_x_on": "all",
        **_SINCE_0_2,
    },
    "0.2.0": _SINCE_0_2,
}
# The record that ends a ZIP directory, when there is no comment.
_END_MARK, _END_LENGTH = b"PK\x05\x06", 22
# A file is written afresh once it is this many times the size of the arrays in it that are still needed.
_MOST_SLACK = 3
_DAMAGE = (ValueError, KeyError, TypeError, EOFError, NotImplementedError, zipfile.BadZipFile, zlib.error)


def signature(case: Case) -> dict[str, Any]:
    """Return every value that a path depends on, by dotted key. A file counts by its content, so it may move."""
    given = flattened(filled(case).model_dump(mode="json"))
    values = {_VERSION: __version__} | {k: v for k, v in given.items() if not {k, k.split(".")[0]} & set(_FREE_KEYS)}
    for key, name in named_files(case).items():
        if key in values and Path(name).is_file():
            values[key] = hashlib.sha256(Path(name).read_bytes()).hexdigest()
    return values


class Writer:
    """Writes a file afresh the first time, and then appends to it."""

    def __init__(self, file: Path, signed: dict[str, Any]) -> None:
        self._file, self._signed = file, signed
        self._members: dict[str, zipfile.ZipInfo] = {}
        self._length = 0

    def held(self, names: Collection[str]) -> set[str]:
        """Return the names of those arrays that the file already has, which `write` need not be given.

        There are none, and it starts afresh, if the file has been touched or if most of it is no longer needed.
        """
        members = {name: member for name, member in self._members.items() if name in names}
        self._members = {}
        with suppress(OSError):
            if self._file.stat().st_size == self._length <= _MOST_SLACK * sum(m.file_size for m in members.values()):
                self._members = members
        return set(self._members)

    def write(self, paths: str, arrays: Iterable[tuple[str, np.ndarray]]) -> None:
        """Store the JSON `paths`, in which {"array": name} is an array that is `held` or among the `arrays`."""
        document = f'{{"case": {json.dumps(self._signed)}, "paths": {paths}}}'.encode()
        with self._appending() if self._members else self._replacing() as stream:
            with zipfile.ZipFile(stream, "w") as archive:
                archive.filelist += self._members.values()
                for name, array in chain(arrays, [(_DOCUMENT, np.frombuffer(document, np.uint8))]):
                    with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                        np.lib.format.write_array(member, array, allow_pickle=False)
                _flush(stream)  # A directory must not reach the disk before what it lists.
            _flush(stream)
            length = stream.tell()
        self._members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
        self._length = length

    @contextmanager
    def _replacing(self) -> Iterator[BinaryIO]:
        if _is_foreign(self._file):
            raise FileExistsError(errno.EEXIST, "another file has taken its place")
        with replacing(self._file) as scratch, scratch.open("wb") as stream:
            yield stream

    @contextmanager
    def _appending(self) -> Iterator[BinaryIO]:
        try:
            with self._file.open("r+b") as stream:
                stream.seek(self._length)
                yield stream
        except BaseException:
            os.truncate(self._file, self._length)
            raise


def _flush(stream: BinaryIO) -> None:
    stream.flush()
    os.fsync(stream.fileno())


class _Head(io.FileIO):
    """A file that seems to end after `length` bytes."""

    def __init__(self, file: Path, length: int) -> None:
        super().__init__(file)
        self._length = length

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        return super().seek(self._length + offset) if whence == os.SEEK_END else super().seek(offset, whence)

    def read(self, size: int | None = -1, /) -> bytes:
        left = max(self._length - self.tell(), 0)
        return super().read(left if size is None or size < 0 else min(size, left))


class Reader:
    """The last whole checkpoint in a file, which must have been written for this signature."""

    def __init__(self, file: Path, signed: dict[str, Any]) -> None:
        self._file = file
        with self._reading():
            self._length, document = _last_document(file)
            theirs = dict(document["case"])
            self.paths: list[dict[str, Any]] = list(document["paths"])
            self.progress = hashlib.sha256(json.dumps(self.paths).encode()).digest()
            """The same for two files only if their paths have come equally far."""
            self.is_earlier = theirs.get(_VERSION) in _EARLIER
            """Whether an earlier version wrote it."""
        if self.is_earlier:
            theirs |= _EARLIER[theirs[_VERSION]] | {_VERSION: __version__}
        if changed := [key for key in signed | theirs if signed.get(key) != theirs.get(key)]:
            names = ", ".join(changed[:5]) + (" and more" if len(changed) > 5 else "")
            raise CaseError(str(file), f"the checkpoint is of another case: {names} changed; undo that, or start again")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE:
            raise CaseError(str(self._file), _NO_CHECKPOINT) from None

    def array(self, name: str) -> np.ndarray:
        """Read only now, so that a rank need not hold more than one."""
        with self._reading():
            return _load(self._file, self._length, name)


def _load(file: Path, length: int, name: str) -> np.ndarray:
    with _Head(file, length) as stream, zipfile.ZipFile(stream) as archive:
        return np.lib.format.read_array(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)


def _last_document(file: Path) -> tuple[int, Any]:
    with file.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as content:
        place = len(content)
        while (place := content.rfind(_END_MARK, 0, place)) >= 0:
            with suppress(*_DAMAGE, OSError):  # Then it was cut short, or is some number's bytes.
                return place + _END_LENGTH, json.loads(_load(file, place + _END_LENGTH, _DOCUMENT).tobytes())
    raise EOFError


def is_checkpoint(file: Path) -> bool:
    """Return whether some version of stiffplate wrote it as a checkpoint, of whichever case."""
    try:
        return file.is_file() and _VERSION in _last_document(file)[1]["case"]
    except (*_DAMAGE, OSError):
        return False


def _is_foreign(file: Path) -> bool:
    # Its existence is asked last, since another rank may have just set it aside.
    return not is_checkpoint(file) and not is_placeholder(file) and file.exists()


def _previous(file: Path) -> Path:
    return file.with_stem(f"{file.stem}.previous")


def ensure_fresh_start(file: Path) -> None:
    """Raise `CaseError` if a new checkpoint under this name would displace anything but checkpoints."""
    for place in (file, _previous(file)) if is_checkpoint(file) else (file,):
        if _is_foreign(place):
            raise CaseError(str(place), _NO_CHECKPOINT)


def set_aside(file: Path) -> Path | None:
    """Keep a checkpoint that is about to be overwritten, in place of the one kept before."""
    try:
        return file.replace(_previous(file)) if is_checkpoint(file) else None
    except FileNotFoundError:  # Another rank that solves by itself came first.
        return None
