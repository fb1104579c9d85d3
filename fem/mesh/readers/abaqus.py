"""Abaqus and CalculiX input decks.

meshio 5.3 knows neither S6 nor S8, keeps only the last *NODE block, and can attach an ELSET to the wrong elements.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fem.mesh.readers.abaqus_assembly import Instance, instances, node_positions
from fem.mesh.readers.abaqus_sets import LABEL_RANGE, Sets
from fem.mesh.readers.abaqus_syntax import Block, fields, read_blocks
from fem.mesh.readers.cells import KEY, SOLID, BeamGroup, Cells, ShellSection
from fem.mesh.readers.text import real_or_none
from platemodel.arrays import Indices
from platemodel.errors import CaseError

# CAX4P is what meshio writes for any quadrilateral.
_FACE = re.compile(r"(?:S|DS|CPS|CPEG?|CAX|DC2D|M3D|R3D|SFM3D)([34689])[A-Z]*5?|STRI(3|6)5?")
_TRUSS = re.compile(r"T[23]D([23])[A-Z]?")
_BEAM = re.compile(r"(?:B|PIPE)[23]([123])[A-Z]*")
_SOLID = re.compile(r"[A-Z]*C3D.*|SC[68]R.*|CSS8")
# Masses, springs and connectors, which are no part of a plate.
_DISCRETE = re.compile(r"MASS|ROTARYI|SPRING.|DASHPOT.|DCOUP[23]D|CONN[23]D2|GAP[A-Z]+|JOINTC|HEATCAP")
_GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT", "SYMMETRICMODELGENERATION")
_SECTIONS = (
    *("SHELLSECTION", "SHELLGENERALSECTION", "MEMBRANESECTION", "SOLIDSECTION"),
    *("BEAMSECTION", "BEAMGENERALSECTION"),
)


@dataclass(frozen=True, eq=False)
class _Elements:
    """One *ELEMENT block."""

    block: Block
    instance: Instance
    corners: int
    """2 for beams and trusses, and 0 for discrete elements."""
    labels: Indices
    nodes: Indices

    @property
    def ends(self) -> Indices:
        return self.nodes[:, [0, -1]]


def _shape(block: Block) -> tuple[int, int]:
    """Return the numbers of corners and of nodes that are read for a block's element type."""
    kind = block.required("TYPE").upper()
    if face := _FACE.fullmatch(kind):
        nodes = int(face[1] or face[2])
        return (3, nodes) if nodes in (3, 6) else (4, min(nodes, 8))
    if truss := _TRUSS.fullmatch(kind):
        return 2, int(truss[1])
    if beam := _BEAM.fullmatch(kind):
        return 2, 3 if beam[1] == "2" else 2
    if _DISCRETE.fullmatch(kind):
        return 0, 0
    if _SOLID.fullmatch(kind):
        raise CaseError(KEY, SOLID)
    raise block.line.error(f"the element type {kind!r} is not a shell, beam or truss")


def _elements(block: Block, instance: Instance, sets: Sets) -> _Elements:
    corners, count = _shape(block)
    # One more node may orient a beam's section, or stand at a cell's centre.
    has_centre = "9" in block.required("TYPE")
    most = count + 1 if corners == 2 or has_centre else count
    rows: list[list[int]] = []
    entries: list[str] = []
    for line in block.data:
        entries += fields(line)
        if corners and len(entries) - 1 > most:
            raise line.error(f"an element of type {block.required('TYPE')} has too many or too few nodes")
        awaits_centre = has_centre and len(entries) - 1 == count and line.text.endswith(",")
        if len(entries) - 1 >= count and not (awaits_centre and line is not block.data[-1]):
            rows.append([sets.label(entry, instance, line) for entry in entries[: count + 1]])
            entries = []
    if entries:
        raise block.data[-1].error(f"an element of type {block.required('TYPE')} has too few nodes")
    table = np.array(rows, dtype=np.intp).reshape(-1, count + 1)
    return _Elements(block, instance, corners, table[:, 0], table[:, 1:])


def _blocks_of(instance: Instance, *keywords: str) -> list[Block]:
    return [block for block in instance.blocks if block.keyword in keywords]


def _read_nodes(instance: Instance, sets: Sets) -> Indices:
    """Add an instance's nodes to their sets, and return their labels in the order of their lines."""
    labels = [np.empty(0, dtype=np.intp)]
    for block in _blocks_of(instance, "NODE"):
        labels.append(np.array([sets.label(fields(line)[0], instance, line) for line in block.data], dtype=np.intp))
        if name := block.parameters.get("NSET"):
            sets.add("NSET", name, instance, labels[-1])
    return np.concatenate(labels)


def _read_elements(instance: Instance, sets: Sets) -> list[_Elements]:
    # Some programs repeat the keyword for every element.
    merged: dict[tuple[str, str], Block] = {}
    for block in _blocks_of(instance, "ELEMENT"):
        key = (block.required("TYPE"), block.parameters.get("ELSET", ""))
        merged.setdefault(key, replace(block, data=[])).data.extend(block.data)
    tables = [_elements(block, instance, sets) for block in merged.values()]
    for table in tables:
        if name := table.block.parameters.get("ELSET"):
            sets.add("ELSET", name, instance, table.labels)
    return tables


def _in_set(tables: list[_Elements], members: Indices) -> list[tuple[_Elements, Indices]]:
    """Return the tables that have elements with these labels, each with the rows of those elements."""
    return [(table, rows) for table in tables if len(rows := np.flatnonzero(np.isin(table.labels, members)))]


def _read_sets(instance: Instance, sets: Sets, tables: list[_Elements]) -> None:
    for block in _blocks_of(instance, "ELSET"):
        sets.add("ELSET", block.required("ELSET"), instance, sets.listed("ELSET", block, instance))
    for block in _blocks_of(instance, "NSET"):
        if "ELSET" not in block.parameters:
            sets.add("NSET", block.required("NSET"), instance, sets.listed("NSET", block, instance))
            continue
        # The nodes of the element sets that the parameter and any data lines name.
        parameter = block.line._replace(text=f'"{block.parameters["ELSET"]}"')
        members = sets.listed("ELSET", replace(block, data=[parameter, *block.data]), instance)
        for table in tables:
            sets.add("NSET", block.required("NSET"), instance, table.nodes[np.isin(table.labels, members)].ravel())


def _add_groups(cells: Cells, sets: Sets, tables: list[_Elements]) -> None:
    cells.node_sets = {name: members[np.isin(members, cells.labels)] for name, members in sets.by_name("NSET").items()}
    for name, members in sets.by_name("ELSET").items():
        chosen = _in_set(tables, members)
        if ends := [table.ends[rows] for table, rows in chosen if table.corners == 2]:
            cells.lines[name].append(np.vstack(ends))
        if faces := [table.nodes[rows, : table.corners] for table, rows in chosen if table.corners > 2]:
            cells.regions[name] = faces
        if name in cells.node_sets:
            cells.cells_beside[name] = faces
    element_labels = np.concatenate([np.empty(0, dtype=np.intp), *(table.labels for table in tables)])
    cells.group_warnings = sets.undefined("ELSET", element_labels) | sets.undefined("NSET", cells.labels)
    cells.group_warnings |= sets.clashes()


def _thickness(block: Block) -> float | None:
    varies = {"COMPOSITE", "NODALTHICKNESS", "SHELLTHICKNESS", "MEMBRANETHICKNESS"} & block.parameters.keys()
    by_stiffness = block.keyword == "SHELLGENERALSECTION" and "MATERIAL" not in block.parameters
    return None if varies or by_stiffness or not block.data else real_or_none(fields(block.data[0])[0])


def _add_sections(cells: Cells, scopes: list[Instance], sets: Sets, tables: list[_Elements]) -> None:
    """Add the cells' thicknesses and the beams. A truss without a section only marks a line, as gmsh writes them."""
    plain, with_section = sets.plain_names(), [np.empty(0, dtype=np.intp)]
    for instance in scopes:
        for block in _blocks_of(instance, *_SECTIONS):
            given = block.parameters.get("ELSET", "")
            members = sets.find("ELSET", given, instance)
            if members is None:
                cells.warnings.append(f"*{block.keyword} is for the set {given!r}, which the file does not define")
                continue
            name = plain.get(instance.qualified(given).casefold(), given)
            chosen = _in_set(tables, members)
            faces = [table.nodes[rows, : table.corners] for table, rows in chosen if table.corners > 2]
            # A plane solid need not state its thickness.
            if faces and (block.keyword != "SOLIDSECTION" or _thickness(block)):
                cells.sections.append(ShellSection(name, _thickness(block), faces))
            if ends := [table.ends[rows] for table, rows in chosen if table.corners == 2]:
                cells.beams.append(BeamGroup(name, np.vstack(ends), has_section=True))
            with_section.append(members)
    for table in tables:
        bare = ~np.isin(table.labels, np.concatenate(with_section))
        if _BEAM.fullmatch(table.block.required("TYPE").upper()) and bare.any():
            _add_bare_beams(cells, table.ends[bare], table.block.required("TYPE").upper())


def _add_bare_beams(cells: Cells, ends: Indices, kind: str) -> None:
    """Add beams without a section, named after a set that holds just them, or else after their element type."""
    name = next((name for name, blocks in cells.lines.items() if np.array_equal(blocks[0], ends)), None)
    if name is None:
        name = kind
        cells.lines[name].append(ends)
    cells.beams.append(BeamGroup(name, ends, has_section=False))


def _check_keywords(blocks: list[Block]) -> None:
    for block in blocks:
        if block.keyword in _GENERATORS:
            raise block.line.error(f"*{block.keyword} moves or generates part of the mesh; export the mesh in full")
        if block.keyword != "ELEMENT" and _FACE.fullmatch(block.parameters.get("TYPE", "").upper()):
            raise block.line.error(f"*{block.keyword} has an element type, but is not *ELEMENT")
        if block.data and not re.fullmatch(r"[A-Z][A-Z0-9_-]*", block.keyword):
            raise block.line.error("this is no keyword, and would hide the lines after it; a comment starts with **")
    if not any(block.keyword == "NODE" for block in blocks):
        raise CaseError(KEY, "it has no *NODE keyword, so it is no Abaqus or CalculiX mesh")


def _check_elements(tables: list[_Elements], node_labels: Indices) -> None:
    meshed = dict.fromkeys(table.instance.name or "the assembly" for table in tables if table.corners > 2)
    if len(meshed) > 1:
        raise CaseError(KEY, f"it has shells in several instances ({', '.join(meshed)}); merge them into one part")
    for table in tables:
        if len(missing := np.setdiff1d(table.nodes, node_labels)):
            raise table.block.line.error(f"an element uses node {missing[0] % LABEL_RANGE}, which is not defined")


def read(path: Path) -> Cells:
    """Read the mesh of an Abaqus or CalculiX input deck."""
    blocks = read_blocks(path)
    _check_keywords(blocks)
    scopes = instances(blocks)
    sets, labels, tables = Sets(scopes), [], []
    for instance in scopes:
        labels.append(_read_nodes(instance, sets))
        tables += _read_elements(instance, sets)
        _read_sets(instance, sets, tables)
    positions, roundings = zip(*map(node_positions, scopes), strict=True)
    cells = Cells(np.concatenate(labels), np.vstack(positions), local_rounding=max(roundings))
    _check_elements(tables, cells.labels)

    cells.faces = [(table.corners, table.nodes) for table in tables if table.corners > 2]
    _add_groups(cells, sets, tables)
    _add_sections(cells, scopes, sets, tables)
    if any(block.keyword == "MODELCHANGE" for block in blocks):
        cells.warnings.append("*MODEL CHANGE is ignored: every element of the file is part of the plate")
    return cells
