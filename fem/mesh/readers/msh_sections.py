"""The sections of a gmsh file, and the numbers in them, as text or binary."""

import re
from collections.abc import Iterator

import numpy as np

from fem.mesh.readers.cells import KEY
from platemodel.errors import CaseError

_START = re.compile(rb"\$(\w+)[ \t]*\r?\n")
_FORMAT = re.compile(rb"\s*(\d(?:\.\d)?)0*\s+([01])\s+([48])[ \t]*\r?\n(.{4})?", re.DOTALL)


class Section:
    """A section of a gmsh file, whose numbers are read in turn. Their `kind` is "int", "size" or "real"."""

    def __init__(self, name: str, body: bytes, header: re.Match[bytes]) -> None:
        self.name, self.body = name, body
        self.version, self.binary = float(header[1]), header[2] == b"1"
        # A binary file writes the number 1 after its header, to show its byte order.
        order = ">" if header[4] == b"\0\0\0\1" else "<"
        self._types = {"int": f"{order}i4", "size": f"{order}i{int(header[3])}", "real": f"{order}f8"}
        self._position = 0
        self._words: np.ndarray | None = None

    def error(self, cause: str) -> CaseError:
        return CaseError(KEY, f"its ${self.name} section is damaged: {cause}")

    def _all_words(self) -> np.ndarray:
        if self._words is None:
            try:
                self._words = np.array(self.body.split(), dtype=float)
            except ValueError:
                raise self.error("it has a word that is no number") from None
        return self._words

    def _advance(self, length: int, available: int) -> int:
        start = self._position
        if not 0 <= length <= available - start:
            raise self.error("it is shorter than its counts say")
        self._position += length
        return start

    def records(self, count: int, *layout: tuple[str, int]) -> list[np.ndarray]:
        """Read `count` rows of (kind, width) parts, and return one (count, width) array for each part."""
        count, widths = int(count), [int(width) for _, width in layout]
        if min(count, *widths) < 0 or max(widths) > len(self.body):
            raise self.error("it has an impossible count")
        if self.binary:
            row = np.dtype([("", self._types[kind], (int(width),)) for kind, width in layout])
            table = np.frombuffer(self.body, row, count, self._advance(count * row.itemsize, len(self.body)))
            parts = [table[name] for name in row.names or ()]
        else:
            start = self._advance(count * sum(widths), len(self._all_words()))
            table = self._all_words()[start : self._position].reshape(count, sum(widths))
            parts = np.split(table, np.cumsum(widths)[:-1], axis=1)
        arrays = [
            part.astype(float if kind == "real" else np.intp) for part, (kind, _) in zip(parts, layout, strict=True)
        ]
        if any(array.dtype != float and (array != part).any() for array, part in zip(arrays, parts, strict=True)):
            raise self.error("a count or a tag is not a whole number")
        return arrays

    def take(self, kind: str, count: int) -> np.ndarray:
        return self.records(count, (kind, 1))[0][:, 0]

    def one(self, kind: str) -> int:
        return int(self.take(kind, 1)[0])

    def leading_count(self) -> int:
        """Read the count that starts a section of version 2, which is text even in a binary file."""
        if not self.binary:
            return self.one("size")
        match = re.match(rb"\s*(\d+)\r?\n", self.body)
        if match is None:
            raise self.error("it does not start with a count")
        self._position = match.end()
        return int(match[1])

    def rest(self) -> np.ndarray:
        """Read all the numbers that are left, as "int"."""
        left = (len(self.body) - self._position) // 4 if self.binary else len(self._all_words()) - self._position
        return self.take("int", left)

    def check_end(self) -> None:
        if self.body[self._position :].strip() if self.binary else self._position < len(self._all_words()):
            raise self.error("it is longer than its counts say")


def sections(data: bytes) -> Iterator[Section]:
    """Yield a gmsh file's sections in their order. Any of them may come more than once."""
    header, position = None, 0
    while start := _START.search(data, position):
        name = start[1].decode()
        if name.startswith("End"):
            raise CaseError(KEY, f"it is damaged: ${name} ends a section that was not begun")
        end = data.find(b"$End" + start[1], start.end())
        if end < 0:
            raise CaseError(KEY, f"it is damaged or cut short: its ${name} section has no end")
        body, position = data[start.end() : end], end + len("$End")
        if name == "MeshFormat":
            header = _FORMAT.match(body)
            if header is None or not (2 <= float(header[1]) < 3 or float(header[1]) in (4.0, 4.1)):
                raise CaseError(KEY, "its $MeshFormat is damaged, or is none of the versions 2, 4.0 and 4.1")
        elif header is not None:
            yield Section(name, body, header)
