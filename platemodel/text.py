"""The one place where the bytes of a user's file become text."""

from math import inf

from charset_normalizer import CharsetMatch, from_bytes

# The library takes the last two only after their byte-order mark.
_USUAL = ["ascii", "utf_8", "cp1252", "utf_16", "utf_32"]


def recognise(data: bytes, *, mesh: bool = False) -> CharsetMatch | None:
    """The data as UTF-8, UTF-16, UTF-32 or Windows-1252, or None if it is none of them.

    The library chooses among these few, since among all code pages it takes Western accents for Baltic or Czech ones.
    It may not reject one for looking unlike prose, as tables of numbers do. A `mesh` may have comments in any code
    page, which Latin-1 always reads. It is never in UTF-16 without a mark, so its text need not be sampled at all.
    """
    return from_bytes(
        data,
        cp_isolation=[*_USUAL, "latin_1"] if mesh else [*_USUAL, "utf_16_le", "utf_16_be"],
        steps=1,
        chunk_size=1 if mesh else 4096,
        threshold=inf,
        preemptive_behaviour=False,
    ).best()


def plain(match: CharsetMatch) -> str:
    """The text with plain line ends, without the marks of files that were joined or the Ctrl-Z of old DOS tools."""
    return str(match).replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
