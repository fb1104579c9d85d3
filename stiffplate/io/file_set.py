"""Writing files into a folder, beside files that belong to someone else and are never replaced or deleted.

A result's files are a set, which is replaced as one. The new set is written to a scratch folder, whose renaming to
`.incoming` is the moment of the change. The files then move into place. If a kill stops that, readers still find the
new set whole, and the next writer finishes the move.

Each function takes the `inputs` of the case, which stay even if stiffplate wrote them.
"""

import os
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from platemodel.errors import CaseError
from stiffplate.io.atomic import FilePath, ensure_writable, flush, staging
from stiffplate.io.ownership import FOREIGN, LISTING, Ledger, is_among, is_placeholder, listed

_INCOMING = ".incoming"


def ensure_replaceable(folder: Path, names: Iterable[str], inputs: Collection[FilePath] = ()) -> None:
    """Raise `CaseError` now, before any long work, if files of these names could not or may not be written."""
    ensure_writable(folder)
    with _in_turn(folder):
        Ledger(folder, inputs).require([*names, *_waiting(folder)])


@contextmanager
def replacing_set(folder: Path, inputs: Collection[FilePath] = ()) -> Iterator[Path]:
    """Yield an empty folder. If the block succeeds, what it wrote there replaces the set last written to `folder`."""
    with _scratch(folder) as new:
        yield new
        names = _flushed(new)
        (new / LISTING).write_text("\n".join(names), "utf-8")
        flush(new / LISTING)
        with _in_turn(folder):
            _finish_move(folder, inputs)
            (ledger := Ledger(folder, inputs)).require(names)
            new.rename(folder / _INCOMING)
            _move_in(folder, ledger)


@contextmanager
def replacing_files(folder: Path, inputs: Collection[FilePath] = ()) -> Iterator[Path]:
    """Yield an empty folder. If the block succeeds, what it wrote there moves into `folder`, and nothing is deleted."""
    with _scratch(folder) as new:
        yield new
        names = _flushed(new)
        with _in_turn(folder):
            _finish_move(folder, inputs)
            (ledger := Ledger(folder, inputs)).require(names)
            _move(new, folder, names, ledger)


@contextmanager
def replacing_file(path: FilePath, inputs: Collection[FilePath] = ()) -> Iterator[Path]:
    """Do as `replacing_files` for one file that the user has named, which may be a link or be empty."""
    target = Path(os.path.realpath(path) if os.path.islink(path) else path)
    if is_placeholder(target):
        target.unlink()
    ensure_replaceable(target.parent, [target.name], inputs)
    with replacing_files(target.parent, inputs) as new:
        yield new / target.name


def current(folder: Path, name: str) -> Path:
    """Return the path of the newest set's file of this name."""
    waiting = folder / _INCOMING / name
    return waiting if waiting.exists() else folder / name


def remove_set(folder: Path, inputs: Collection[FilePath] = ()) -> None:
    """Remove the set unless it holds an input, and the folder too if nothing else is in it."""
    with _in_turn(folder):
        names = listed(folder)
        if not names or any(is_among(folder / name, inputs) for name in names):
            return
        _remove(folder, names, ledger := Ledger(folder))
        (folder / LISTING).unlink(missing_ok=True)
        ledger.enter(folder, ())
        with suppress(OSError):
            folder.rmdir()


@contextmanager
def _scratch(folder: Path) -> Iterator[Path]:
    try:
        with staging(folder) as scratch:
            (scratch / "new").mkdir()
            yield scratch / "new"
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(folder)) from error


def _flushed(new: Path) -> list[str]:
    """Flush the files of a scratch folder to the disk, and return their names."""
    names = sorted(path.name for path in new.iterdir())
    for name in names:
        flush(new / name)
    return names


@contextmanager
def _in_turn(folder: Path) -> Iterator[None]:
    """Wait for any other thread or process that is changing the set, where the file system can lock a folder."""
    with ExitStack() as held:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                held.callback(os.close, descriptor := os.open(folder, os.O_RDONLY | os.O_DIRECTORY))
                fcntl.flock(descriptor, fcntl.LOCK_EX)
                held.callback(fcntl.flock, descriptor, fcntl.LOCK_UN)  # A forked child may keep the folder open.
        yield


def _waiting(folder: Path) -> list[str]:
    """Return the files of a set whose move into place is not finished."""
    incoming = folder / _INCOMING
    if not os.path.lexists(incoming):
        return []
    if incoming.is_dir() and not incoming.is_symlink():
        names = {path.name for path in incoming.iterdir()} - {LISTING}
        if names <= set(listed(incoming)):
            return sorted(names)
    raise CaseError(str(incoming), FOREIGN)


def _finish_move(folder: Path, inputs: Collection[FilePath]) -> None:
    if os.path.lexists(folder / _INCOMING):
        (ledger := Ledger(folder, inputs)).require(_waiting(folder))
        _move_in(folder, ledger)


def _move_in(folder: Path, ledger: Ledger) -> None:
    incoming = folder / _INCOMING
    if (incoming / LISTING).exists():
        _remove(folder, set(listed(folder)) - set(listed(incoming)), ledger)
        _move(incoming, folder, _waiting(folder), ledger)
        os.replace(incoming / LISTING, folder / LISTING)
    incoming.rmdir()


def _move(source: Path, folder: Path, names: list[str], ledger: Ledger) -> None:
    ledger.enter(source, names)
    for name in names:
        os.replace(source / name, folder / name)


def _remove(folder: Path, names: Iterable[str], ledger: Ledger) -> None:
    """Delete those that are ours. All are judged before any goes, since one can be the evidence for another."""
    for name in [name for name in names if ledger.objection(name) is None]:
        (folder / name).unlink(missing_ok=True)
