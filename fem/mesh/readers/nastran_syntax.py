"""The cards of Nastran bulk data: free, small and large fields, continuations, replication and INCLUDE."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from pathlib import Path

from fem.mesh.readers.text import SourceLine, included_file, read_lines, real_or_none

_BEGIN_BULK = re.compile(r"\s*BEGIN[\s,]+BULK(?!.*=\s*[1-9])", re.IGNORECASE)
_INCLUDE = re.compile(r"\s*INCLUDE\b[\s,]*(.*)", re.IGNORECASE)
_FREE_FIELD = re.compile(r"( {0,7}[^\s,]+)? *,")
_REPEAT = re.compile(r"=(\d+|\(\d+\))")
_MOST_REPLICATED = 2_000_000


@dataclass(eq=False)
class Card:
    name: str
    fields: list[str]
    """The fields from the second on, without the continuation markers."""
    line: SourceLine
    marker: str = ""
    """What the next continuation of this card starts with, after its + or *."""

    def text(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""

    def integer(self, index: int, default: int | None = None) -> int:
        if default is not None and not self.text(index):
            return default
        return self.line.integer(self.text(index))

    def real(self, index: int) -> float:
        return self.line.real(self.text(index))

    def extend(self, continuation: "Card") -> None:
        self.fields += continuation.fields
        self.marker = continuation.marker


def is_end(line: SourceLine) -> bool:
    return line.text.lstrip().upper().startswith("ENDDATA")


def _uncommented(path: Path) -> list[SourceLine]:
    """Return a file's lines without comments, including OptiStruct's, which start with # or //."""
    lines = (SourceLine(path, line.number, line.text.partition("$")[0].rstrip()) for line in read_lines(path))
    return [line for line in lines if line.text and not line.text.lstrip().startswith(("#", "//"))]


def _with_includes(lines: list[SourceLine], files: tuple[Path, ...]) -> Iterator[SourceLine]:
    remaining = iter(lines)
    for line in remaining:
        include = _INCLUDE.match(line.text)
        if include is None:
            yield line
            if is_end(line):
                return
            continue
        name = include[1]
        if name.startswith(("'", '"')):
            # A quoted name may run over several lines.
            while name.count(name[0]) < 2:
                following = next(remaining, None)
                if following is None:
                    raise line.error("the name after INCLUDE has no closing quote")
                name += following.text.strip()
            name = name.split(name[0])[1].strip()
        path = included_file(line, name, files)
        yield from _with_includes(_uncommented(path), (*files, path))


def _from_bulk_on(lines: list[SourceLine]) -> list[SourceLine]:
    return lines[next((k for k, line in enumerate(lines) if _BEGIN_BULK.match(line.text)), 0) :]


def bulk_lines(path: Path) -> list[SourceLine]:
    """Return the lines from any BEGIN BULK on, with their includes. Files included before it need not exist."""
    return _from_bulk_on(list(_with_includes(_from_bulk_on(_uncommented(path)), (path,))))


def _split(line: SourceLine, wanted: Container[str]) -> Card:
    """Split one line into a card. A continuation keeps its first field as its name."""
    text = line.text.upper().expandtabs(8)
    first_word = re.split(r"[\s,*]", text.lstrip(), maxsplit=1)[0]
    if first_word in wanted and "," in text:
        text = text.lstrip()
    if _FREE_FIELD.match(text) or _REPEAT.fullmatch(text):
        name, *fields = (field.strip() for field in text.rstrip(", ").split(","))
        count, marker = 4 if "*" in name else 8, ""
        # A long line runs on into the fields of its continuation, unless a marker ends it.
        if len(fields) == count + 1 and (fields[-1].startswith("+") or real_or_none(fields[-1]) is None):
            marker = fields.pop()
        fields += [""] * (-len(fields) % count if fields else count)
    else:
        name, marker = text[:8].strip(), text[72:80].strip()
        width = 16 if "*" in name else 8
        fields = [text[start : start + width].strip() for start in range(8, 72, width)]
    if first_word in wanted and name.rstrip("* ") != first_word:
        raise line.error(f"the fields of {first_word} are neither separated by commas nor in columns of 8 or 16")
    return Card(name, fields, line, marker.lstrip("+*"))


def _joined(rows: list[Card]) -> list[Card]:
    """Join continuations to their cards. Each follows its parent, or stands anywhere and repeats its marker."""
    markers = {row.marker for row in rows} - {""}
    cards: list[Card] = []
    detached: dict[str, Card] = {}
    last = None
    for row in rows:
        label = row.name[1:].strip()
        if row.name and row.name[0] not in "+*":
            row.name = row.name.rstrip("* ")
            cards.append(last := row)
        elif label in markers and (last is None or last.marker != label):
            last = detached[label] = row
        elif last is not None:
            last.extend(row)
    for card in cards:
        while card.marker in detached:
            card.extend(detached.pop(card.marker))
    return cards


def _replica(pattern: Card, previous: Card) -> Card:
    """Apply a replication pattern to the previous card: = copies a field, == all the rest, and *x or *(x) adds x."""
    fields: list[str] = []
    for index, field in enumerate(pattern.fields):
        if field == "==":
            fields += previous.fields[index:]
            break
        if field == "=":
            field = previous.text(index)
        elif field.startswith("*"):
            step = field[1:].strip("()")
            total = previous.real(index) + pattern.line.real(step)
            field = repr(total) if "." in step + previous.text(index) else str(round(total))
        fields.append(field)
    return Card(previous.name if pattern.name.startswith("=") else pattern.name, fields, pattern.line)


def _replicated(cards: list[Card], wanted: Container[str]) -> list[Card]:
    """Carry out the replication of the wanted cards. =n or =(n) applies the last pattern n more times."""
    result: list[Card] = []
    pattern = None
    for card in cards:
        if not card.name.startswith("=") and not any(field.startswith(("=", "*")) for field in card.fields):
            result.append(pattern := card)
            continue
        if pattern is None:
            raise card.line.error("replication needs a card before it")
        if (result[-1].name if card.name.startswith("=") else card.name) not in wanted:
            if not card.name.startswith("="):
                result.append(card)
            continue
        repeat = _REPEAT.fullmatch(card.name)
        is_continued = max(len(result[-1].fields), len(card.fields)) > 8
        if is_continued or not (repeat or card.name == "=" or card.name in wanted):
            raise card.line.error("this form of replication is not supported; write the cards in full")
        if any(card.fields) or not repeat:
            pattern = card
        count = int(repeat[1].strip("()")) if repeat else 1
        if len(result) + count > _MOST_REPLICATED:
            raise card.line.error(f"replication would make more than {_MOST_REPLICATED:,} cards")
        for _ in range(count):
            result.append(_replica(pattern, result[-1]))
    return result


def read_cards(lines: list[SourceLine], wanted: Container[str]) -> list[Card]:
    """Return all the cards on these lines. Only those with a `wanted` name are checked and replicated."""
    rows = []
    for line in lines:
        if _BEGIN_BULK.match(line.text):
            continue
        if re.match(r"\s*BEGIN\s", line.text, re.IGNORECASE):
            raise line.error(f"{line.text.strip()[:40]!r} starts a separate model; export the plate alone")
        rows.append(_split(line, wanted))
    return _replicated(_joined(rows), wanted)
