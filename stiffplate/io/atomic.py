"""Writing that leaves either the old file or the whole new one, whatever stops it."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from platemodel.errors import CaseError

FilePath = str | os.PathLike[str]

_SCRATCH = ".stiffplate-partial-"


def ensure_writable(folder: FilePath) -> None:
    """Raise `CaseError` now, before any long work, if files could not be written to the folder. Leaves nothing."""
    folder = Path(folder)
    try:
        nearest = next(place for place in (folder, *folder.absolute().parents) if os.path.lexists(place))
        if not nearest.is_dir():
            raise CaseError(str(folder), f"cannot write here: {nearest} is not a folder")
        with tempfile.TemporaryFile(dir=nearest, buffering=0) as trial:
            trial.write(b"\0")
    except OSError as error:
        raise CaseError(str(folder), f"cannot write here: {error.strerror}") from None


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """Yield a hidden scratch folder inside `folder`, from which files move into place by a rename."""
    folder.mkdir(parents=True, exist_ok=True)
    for abandoned in folder.glob(f"{_SCRATCH}*"):
        # Left by a process that was killed. A younger one may still be in use.
        with suppress(OSError):
            if time.time() - abandoned.stat().st_mtime > 86400:
                shutil.rmtree(abandoned)
    # Not `mkdtemp`: on Windows, files inherit its rule that only their owner may read them, and keep that when moved.
    scratch = folder / f"{_SCRATCH}{os.urandom(8).hex()}"
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def flush(path: Path) -> None:
    """Force a file onto the disk, where a lack of space may only now show."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Yield a scratch path with the same file name, which replaces `path` if the block ends without an error."""
    target = Path(os.path.realpath(path))
    try:
        with staging(target.parent) as scratch:
            yield scratch / target.name
            flush(scratch / target.name)
            os.replace(scratch / target.name, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


def write_bytes(path: FilePath, data: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def write_text(path: FilePath, text: str) -> None:
    """Write UTF-8, with line ends as they are."""
    write_bytes(path, text.encode(errors="backslashreplace"))
