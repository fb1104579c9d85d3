"""The lines of input decks, and the files that they include."""

import codecs
import re
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from fem.mesh.readers.cells import KEY
from platemodel.errors import CaseError
from platemodel.text import plain, recognise

MEGABYTES = 200
_INTEGER = re.compile(r"\+?\d{1,10}", re.ASCII)
# Fortran's forms, whose exponent may have a D, or only its sign as in 1.5-3.
_REAL = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[ED]([+-]?\d+)|([+-]\d+))?", re.ASCII | re.IGNORECASE)


class SourceLine(NamedTuple):
    file: Path
    number: int
    text: str

    def error(self, cause: str) -> CaseError:
        return CaseError(KEY, f"{self.file.name}, line {self.number}: {cause}")

    def integer(self, field: str) -> int:
        if not _INTEGER.fullmatch(field):
            raise self.error(f"expected a whole number, and found {field[:40]!r}")
        return int(field)

    def real(self, field: str) -> float:
        """Parse a real number of this line. A blank field is zero."""
        value = real_or_none(field or "0")
        if value is None:
            raise self.error(f"expected a number, and found {field[:40]!r}")
        return value


def real_or_none(field: str) -> float | None:
    match = _REAL.fullmatch(field)
    return float(f"{match[1]}e{match[2] or match[3] or 0}") if match else None


def read_bytes(path: Path) -> bytes:
    """Return a file's content, with UTF-16 or UTF-32 text turned into UTF-8, and any byte-order mark dropped."""
    try:
        if path.stat().st_size > MEGABYTES * 2**20:
            raise CaseError(KEY, f"the file is above the limit of {MEGABYTES} MB; a coarse mesh gives the same answer")
        data = path.read_bytes()
    except OSError as error:
        raise CaseError(KEY, f"{path.name!r} cannot be opened: {error.strerror}") from None
    # The file may be binary, or partly so, unless it has a mark.
    match = recognise(data, mesh=True)
    return (str(match).encode() if match is not None and match.bom else data).removeprefix(codecs.BOM_UTF8)


def decoded(data: bytes) -> str:
    """Decode the text of a deck, or the names in a binary file."""
    match = recognise(data, mesh=True)
    assert match is not None  # Any bytes are Latin-1.
    return plain(match)


def read_lines(path: Path) -> list[SourceLine]:
    return [SourceLine(path, number, line) for number, line in enumerate(decoded(read_bytes(path)).split("\n"), 1)]


def _in_any_case(folder: Path, parts: tuple[str, ...]) -> Path:
    """Return the path below `folder` as Windows would find it, ignoring letter case."""
    for part in parts:
        if folder.is_dir() and not (folder / part).exists():
            part = next((entry.name for entry in folder.iterdir() if entry.name.casefold() == part.casefold()), part)
        folder = folder / part
    return folder


def included_file(line: SourceLine, name: str, parents: tuple[Path, ...]) -> Path:
    """Find the file that `line` includes. `parents` are the files being read, from the main one to the line's own."""
    written = PureWindowsPath(name)
    if written.anchor:
        candidates = [Path(written.as_posix())]
    else:
        # Solvers start from the job's folder, and some preprocessors from that of the including file.
        candidates = [_in_any_case(parent.parent, written.parts) for parent in (parents[0], parents[-1])]
    found = list(dict.fromkeys(path.resolve() for path in candidates if path.is_file()))
    if not found:
        raise line.error(f"the included file '{name}' is missing; give its path from the folder of {parents[0].name}")
    if len(found) > 1:
        raise line.error(f"the included file '{name}' is ambiguous: it could be {found[0]} or {found[1]}")
    if found[0] in (parent.resolve() for parent in parents):
        raise line.error(f"the included file '{name}' includes itself")
    return found[0]
