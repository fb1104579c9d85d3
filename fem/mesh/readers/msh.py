"""gmsh's formats 2, 4.0 and 4.1, text or binary.

meshio 5.3 fails on files saved with Mesh.SaveAll or with parametric nodes, keeps one of repeated sections, and leaves a
curve out of a physical group that holds it reversed.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fem.mesh.readers.cells import KEY, SOLID, Cells
from fem.mesh.readers.msh_sections import Section, sections
from fem.mesh.readers.text import decoded
from platemodel.arrays import Array, Indices
from platemodel.errors import CaseError

# The numbers of corners and of nodes of each of gmsh's element types.
_TYPES = {15: (1, 1), 1: (2, 2), 8: (2, 3), 2: (3, 3), 9: (3, 6), 3: (4, 4), 16: (4, 8), 10: (4, 9)}
_SOLID_TYPES = (4, 5, 6, 7, 11, 12, 13, 14, 17, 18, 19)


class _Block(NamedTuple):
    corners: int
    nodes: Indices
    tag: int
    """The physical group in version 2, and the entity in version 4."""


def _shape(kind: int) -> tuple[int, int]:
    if kind in _SOLID_TYPES:
        raise CaseError(KEY, SOLID)
    if kind not in _TYPES:
        raise CaseError(KEY, f"it has cells of gmsh's type {kind}; use those of the first or second order")
    return _TYPES[kind]


def _nodes_2(section: Section) -> Iterator[tuple[Indices, Array]]:
    count = section.leading_count()
    if section.name == "Nodes":
        labels, points = section.records(count, ("int", 1), ("real", 3))
        yield labels[:, 0], points
        return
    for _ in range(count):
        labels, points, entity = section.records(1, ("int", 1), ("real", 3), ("int", 2))
        section.take("real", entity[0, 0] if entity[0, 0] < 3 else 0)
        yield labels[:, 0], points


def _elements_2(section: Section) -> Iterator[_Block]:
    """Yield the elements of a version 2 file.

    A row of text is: number, type, count of tags, tags, nodes. Binary rows come in runs with a common header.
    """
    count, numbers = section.leading_count(), section.rest().tolist()
    rows = defaultdict(list)
    position = in_run = found = 0
    while position + 3 <= len(numbers):
        if not section.binary:
            kind, tags = numbers[position + 1 : position + 3]
        elif in_run == 0:
            kind, in_run, tags = numbers[position : position + 3]
            position += 3
        first_tag = position + (1 if section.binary else 3)
        position = first_tag + tags + _shape(kind)[1]
        if tags < 0 or position > len(numbers):
            break
        rows[kind, abs(numbers[first_tag]) if tags else 0].append(numbers[first_tag + tags : position])
        in_run, found = in_run - 1, found + 1
    if found != count or position != len(numbers):
        raise section.error(f"it does not hold the {count} elements that it announces")
    for (kind, physical), nodes in rows.items():
        yield _Block(_shape(kind)[0], np.array(nodes, dtype=np.intp), physical)


def _block_headers(section: Section) -> Iterator[tuple[int, int, int, int]]:
    """Yield for each block of version 4 the entity's dimension and tag, a third number, and the count of rows.

    The third number is the parametric flag for nodes, and the type for elements.
    """
    blocks, total = section.take("size", 4 if section.version > 4 else 2)[:2]
    for _ in range(blocks):
        (dimension, entity, third), count = section.take("int", 3).tolist(), section.one("size")
        total -= count
        yield (dimension, entity, third, count) if section.version > 4 else (entity, dimension, third, count)
    if total:
        raise section.error("its blocks do not add up to its total")


def _nodes_4(section: Section) -> Iterator[tuple[Indices, Array]]:
    for dimension, _, parametric, count in _block_headers(section):
        columns = 3 + dimension if parametric else 3
        if section.version > 4:
            labels, points = section.take("size", count), section.records(count, ("real", columns))[0]
        else:
            labels, points = section.records(count, ("int", 1), ("real", columns))
        yield labels.ravel(), points[:, :3]


def _elements_4(section: Section) -> Iterator[_Block]:
    for _, entity, kind, count in _block_headers(section):
        corners, nodes = _shape(kind)
        (table,) = section.records(count, ("size" if section.version > 4 else "int", 1 + nodes))
        yield _Block(corners, table[:, 1:], entity)


def _entity_groups(section: Section) -> dict[tuple[int, int], list[int]]:
    """Return the physical groups of each point, curve and surface, keyed by its dimension and tag."""
    groups = {}
    for dimension, count in enumerate(section.take("size", 4)):
        for _ in range(count):
            tag = section.one("int")
            section.take("real", 3 if dimension == 0 and section.version > 4 else 6)
            physical = abs(section.take("int", section.one("size"))).tolist()
            if dimension > 0:
                section.take("int", section.one("size"))
            groups[dimension, tag] = physical
        if dimension == 2:
            break
    return groups


def read(data: bytes) -> Cells:
    """Read the mesh from the content of a gmsh file."""
    nodes: list[tuple[Indices, Array]] = []
    faces: list[tuple[int, Indices]] = []
    members: list[tuple[int, int, Indices]] = []
    names: dict[tuple[int, int], str] = {}
    entities: dict[tuple[int, int], list[int]] = {}
    for section in sections(data):
        old = section.version < 3
        if section.name == "PartitionedEntities":
            raise CaseError(KEY, "it is partitioned; save it whole")
        if section.name == "PhysicalNames":
            found = re.findall(r'(?m)^\s*([12])[ \t]+(\d+)\s+"(.*)"', decoded(section.body))
            names |= {(int(dimension), int(tag)): name for dimension, tag, name in found}
        elif section.name == "Entities":
            entities |= _entity_groups(section)
        elif section.name in ("Nodes", "ParametricNodes"):
            nodes += _nodes_2(section) if old else _nodes_4(section)
            section.check_end()
        elif section.name == "Elements":
            for block in _elements_2(section) if old else _elements_4(section):
                if block.corners > 2:
                    faces.append((block.corners, block.nodes))
                if dimension := min(block.corners - 1, 2):
                    groups = [block.tag] if old else entities.get((dimension, block.tag), [])
                    members += [(dimension, group, block.nodes[:, : block.corners]) for group in groups if group]
            section.check_end()
    if not nodes:
        raise CaseError(KEY, "it has no nodes: its $Nodes section is missing or empty")
    cells = Cells(np.concatenate([labels for labels, _ in nodes]), np.vstack([points for _, points in nodes]), faces)
    for dimension, group, corners in members:
        (cells.lines if dimension == 1 else cells.regions)[names.get((dimension, group), str(group))].append(corners)
    return cells
