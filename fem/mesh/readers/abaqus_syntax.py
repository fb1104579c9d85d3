"""The keyword blocks of an Abaqus or CalculiX input deck, with its included files."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from fem.mesh.readers.text import SourceLine, included_file, read_lines

# The keywords that define the mesh. Any other parameter on them might change what their data mean.
_PARAMETERS = {
    "NODE": ("NSET", "INPUT", "SYSTEM"),
    "ELEMENT": ("TYPE", "ELSET", "INPUT"),
    "NSET": ("NSET", "ELSET", "GENERATE", "INSTANCE", "INTERNAL", "UNSORTED"),
    "ELSET": ("ELSET", "GENERATE", "INSTANCE", "INTERNAL", "UNSORTED"),
    "INCLUDE": ("INPUT",),
}
_MORE_PARAMETERS = re.compile(r"[a-z][a-z ]*=|(gen|gener\w*|internal|unsorted|composite|nodal thickness) *(,|$)", re.I)


@dataclass(eq=False)
class Block:
    """A keyword line with its data lines. The keyword and the parameters' names are in capitals, without blanks."""

    keyword: str
    parameters: dict[str, str]
    line: SourceLine
    data: list[SourceLine] = field(default_factory=list)

    def required(self, name: str) -> str:
        if not self.parameters.get(name):
            raise self.line.error(f"*{self.keyword} needs the parameter {name}")
        return self.parameters[name]


def fields(line: SourceLine) -> list[str]:
    text = line.text.rstrip(", \t")
    entries = next(csv.reader([text], skipinitialspace=True)) if '"' in text else text.split(",")
    return [entry.strip() for entry in entries]


def _in_full(word: str, known: tuple[str, ...]) -> str:
    """Expand an abbreviated word, which may be cut short for as long as it stays distinct among the `known` ones."""
    matches = [name for name in known if name.startswith(word)]
    return matches[0] if len(matches) == 1 else word


def _keyword_block(line: SourceLine) -> Block:
    keyword, *entries = re.findall(r'(?:"[^"]*"|[^,])+', line.text)
    keyword = _in_full("".join(keyword[1:].upper().split()), tuple(_PARAMETERS))
    parameters = {}
    for entry in filter(str.strip, entries):
        name, _, value = entry.partition("=")
        name = _in_full("".join(name.upper().split()), _PARAMETERS.get(keyword, ()))
        if keyword in _PARAMETERS and name not in _PARAMETERS[keyword]:
            raise line.error(f"the parameter {name[:40]!r} of *{keyword} is not supported")
        parameters[name] = value.strip().strip('"')
    return Block(keyword, parameters, line)


def _joined_lines(path: Path) -> list[SourceLine]:
    """Return a file's lines without comments and empty lines, and with each keyword joined onto one line."""
    lines: list[SourceLine] = []
    for line in read_lines(path):
        text = line.text.strip()
        if not text or text.startswith("**"):
            continue
        last = lines[-1].text if lines else ""
        # People also leave a comma at the end of a keyword line that is complete.
        if last.startswith("*") and last.endswith(",") and _MORE_PARAMETERS.match(text):
            lines[-1] = lines[-1]._replace(text=last + text)
        else:
            lines.append(SourceLine(path, line.number, text))
    return lines


def _entries(files: tuple[Path, ...]) -> Iterator[Block | SourceLine]:
    """Yield the keywords and data lines of the last of these files. The files before it are those that include it."""
    for line in _joined_lines(files[-1]):
        if not line.text.startswith("*"):
            yield line
            continue
        block = _keyword_block(line)
        if block.keyword != "INCLUDE":
            yield block
        if block.keyword == "INCLUDE" or (block.keyword in ("NODE", "ELEMENT") and "INPUT" in block.parameters):
            yield from _entries((*files, included_file(line, block.required("INPUT"), files)))


def read_blocks(path: Path) -> list[Block]:
    blocks: list[Block] = []
    for entry in _entries((path,)):
        if isinstance(entry, Block):
            blocks.append(entry)
        elif blocks:
            blocks[-1].data.append(entry)
    return blocks
