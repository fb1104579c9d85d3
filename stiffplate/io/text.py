"""Reading text files as editors and spreadsheets really save them."""

from itertools import islice
from pathlib import Path

from platemodel.errors import CaseError
from platemodel.text import plain, recognise


def read_text(path: Path, megabytes: int) -> str:
    """Return the text of a UTF-8, UTF-16, UTF-32 or Windows-1252 file of at most this size, with plain line ends."""
    try:
        with path.open("rb") as file:
            data = b"".join(islice(iter(lambda: file.read(2**20), b""), megabytes + 1))
    except (OSError, ValueError) as error:
        raise CaseError(str(path), f"cannot read the file: {getattr(error, 'strerror', error)}") from None
    if len(data) > megabytes * 2**20:
        raise CaseError(str(path), f"the file is larger than the limit of {megabytes} MB")
    if (match := recognise(data)) is None or "\0" in (text := plain(match)):
        raise CaseError(str(path), "this is not a text file in a known encoding; save it as plain text in UTF-8")
    return text
