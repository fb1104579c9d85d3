"""Nastran bulk data.

meshio 5.3 takes a shell's material angle for a node, needs BEGIN BULK, and never returns if nothing follows it.
pyNastran 1.4 needs NumPy 1.
"""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from fem.mesh.readers.cells import KEY, NO_NODE, SOLID, BeamGroup, Cells, ShellSection
from fem.mesh.readers.nastran_nodes import NODE_CARDS, grid_points
from fem.mesh.readers.nastran_syntax import Card, bulk_lines, is_end, read_cards
from fem.mesh.readers.text import SourceLine, read_bytes, real_or_none
from platemodel.errors import CaseError

# The number of corners, and the fields with the corner nodes and then the mid-side nodes.
_FACES = {
    **dict.fromkeys(("CTRIA3", "CTRIAR", "CPLSTS3", "CPLSTN3"), (3, (2, 3, 4))),
    **dict.fromkeys(("CTRIA6", "CTRAX6", "CPLSTS6", "CPLSTN6"), (3, (2, 3, 4, 5, 6, 7))),
    "CTRIAX6": (3, (2, 4, 6, 3, 5, 7)),
    **dict.fromkeys(("CQUAD4", "CQUADR", "CSHEAR", "CPLSTS4", "CPLSTN4"), (4, (2, 3, 4, 5))),
    **dict.fromkeys(("CQUAD8", "CQUAD9", "CQUAD", "CPLSTS8", "CPLSTN8"), (4, (2, 3, 4, 5, 6, 7, 8, 9))),
}
# Shells that may have a thickness at each corner, with the field that says whether those are relative.
_RELATIVE_FLAG = {"CTRIA3": 9, "CTRIAR": 9, "CQUAD4": 9, "CQUADR": 9, "CTRIA6": 13, "CQUAD8": 16}
_FIRST_CORNER_THICKNESS = 10
_LINES = ("CBAR", "CBEAM", "CBEAM3", "CBEND", "CROD", "CTUBE", "CONROD")
_DEFAULTS = {"CBAR": "BAROR", "CBEAM": "BEAMOR"}
_PLAIN_SHELLS, _LAMINATES = ("PSHELL", "PSHEAR", "PPLANE"), ("PCOMP", "PCOMPG")
_LINE_PROPERTIES = (
    "PBAR",
    "PBARL",
    "PBEAM",
    "PBEAML",
    "PBEAM3",
    "PBCOMP",
    "PBMSECT",
    "PBRSECT",
    "PBEND",
    "PROD",
    "PTUBE",
)
_WANTED = {*NODE_CARDS, *_FACES, *_LINES, *_DEFAULTS.values(), *_PLAIN_SHELLS, *_LAMINATES, *_LINE_PROPERTIES}

_SOLIDS = re.compile(r"C(TETRA|PENTA|I?HEX|PYRA|WEDGE).*")
# Elements' names start with C. These are springs, masses, connectors, and cards that are no elements at all.
_NO_CELLS = re.compile(
    r"C(ORD|ELAS|DAMP|MASS|ONM|BUSH|GAP|VISC|WELD|FAST|SEAM|AERO|HBDY|ONV|ONTACT|ONTPRM|BARAO|SET|SSCHD|LOAD|AMPBLL"
    r"|YAX|YJOIN|YSUP|YSYM|MSMETH|REEP).*"
)
_MAY_BE_MESH = re.compile(r"C.*|.*(QUAD|TRIA).*|EGRID|GRID[BGU]|[^A-Z].*")
# These meshers write every marked line as a bar.
_MESHERS = re.compile(rb"\$ (Created by Gmsh|Nastran file written by meshio)")


def _refuse_unknown_elements(cards: list[Card]) -> None:
    """Raise `CaseError` for a card that may be an unknown element, since to skip it would leave a hole in the plate."""
    for card in cards:
        if _SOLIDS.fullmatch(card.name):
            raise CaseError(KEY, SOLID)
        if card.name not in _WANTED and _MAY_BE_MESH.fullmatch(card.name) and not _NO_CELLS.fullmatch(card.name):
            cause = f"the card {card.name!r} is not supported, and may be part of the mesh; remove it if it is not"
            raise card.line.error(cause)


def _thickness(element: Card, shell: Card | None) -> float | None:
    """Return an element's thickness, from its corner thicknesses or else from its property card."""
    nominal = real_or_none(shell.text(2)) if shell is not None and shell.name in _PLAIN_SHELLS else None
    if element.name not in _RELATIVE_FLAG:
        return nominal
    given = element.fields[_FIRST_CORNER_THICKNESS:][: _FACES[element.name][0]]
    if not any(given):
        return nominal
    scale = nominal if element.text(_RELATIVE_FLAG[element.name]) == "1" else 1.0
    values = {element.line.real(field) * scale if field and scale else nominal for field in given}
    return values.pop() if len(values) == 1 else None


def _add_faces(cells: Cells, cards: list[Card]) -> None:
    shells = {card.integer(0): card for card in cards if card.name in (*_PLAIN_SHELLS, *_LAMINATES)}
    faces, regions = defaultdict(list), defaultdict(list)
    sections: dict[tuple[int, float | None], dict[int, list[list[int]]]] = defaultdict(lambda: defaultdict(list))
    for card in cards:
        if card.name not in _FACES:
            continue
        corners, places = _FACES[card.name]
        nodes = [card.integer(index) for index in places[:corners]]
        middles = [card.integer(index, 0) or NO_NODE for index in places[corners:]]
        faces[corners, len(places)].append(nodes + middles)
        number = card.integer(1, default=card.integer(0))
        regions[number, corners].append(nodes)
        thickness = _thickness(card, shells.get(number))
        if thickness is not None or number in shells:
            sections[number, thickness][corners].append(nodes)
    cells.faces = [(corners, np.array(rows, dtype=np.intp)) for (corners, _), rows in faces.items()]
    for (number, _), rows in regions.items():
        cells.regions[str(number)].append(np.array(rows, dtype=np.intp))
    for (number, thickness), blocks in sections.items():
        cells.sections.append(ShellSection(str(number), thickness, [np.array(rows) for rows in blocks.values()]))


def _add_lines(cells: Cells, cards: list[Card], from_mesher: bool) -> None:
    """Add the line elements, grouped by property number.

    A blank property number is that of BAROR or BEAMOR, or else the element's number. The group "0" holds all that are
    blank.
    """
    defaults = {card.name: card.integer(1, 0) for card in cards if card.name in _DEFAULTS.values()}
    with_section = {"CONROD"} | {str(card.integer(0)) for card in cards if card.name in _LINE_PROPERTIES}
    groups, blank = defaultdict(list), []
    for card in cards:
        if card.name == "CONROD":
            groups["CONROD"].append([card.integer(1), card.integer(2)])
        elif card.name in _LINES:
            default = defaults.get(_DEFAULTS.get(card.name, "")) or card.integer(0)
            ends = [card.integer(2), card.integer(3)]
            groups[str(card.integer(1, default))].append(ends)
            if not card.text(1):
                blank.append(ends)
    if blank:
        cells.lines["0"].append(np.array(blank, dtype=np.intp))
    for name, rows in groups.items():
        cells.lines[name].append(np.array(rows, dtype=np.intp))
        if name in with_section or not from_mesher:
            cells.beams.append(BeamGroup(name, cells.lines[name][-1], name in with_section))


def _ending_warnings(lines: list[SourceLine], end: int) -> list[str]:
    if end == len(lines) and lines and lines[0].text.split()[0].upper() == "BEGIN":
        return ["it has BEGIN BULK but no ENDDATA, so it may be cut short"]
    if any(line.text.lstrip().upper().startswith((*_FACES, *_LINES)) for line in lines[end:]):
        return [f"the elements after the ENDDATA of {lines[end].file.name} are ignored, as they are by Nastran"]
    return []


def read(path: Path) -> Cells:
    """Read the mesh of a Nastran bulk data file."""
    lines = bulk_lines(path)
    end = next((index for index, line in enumerate(lines) if is_end(line)), len(lines))
    cards = read_cards(lines[:end], _WANTED)
    if not any(card.name == "GRID" for card in cards):
        raise CaseError(KEY, "it has no GRID card, so it is no Nastran mesh")
    _refuse_unknown_elements(cards)
    cells = grid_points(cards)
    cells.warnings += _ending_warnings(lines, end)
    _add_faces(cells, cards)
    _add_lines(cells, cards, from_mesher=bool(_MESHERS.match(read_bytes(path))))
    return cells
