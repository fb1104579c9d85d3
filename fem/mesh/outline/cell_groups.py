"""The named groups of a mesh file's cells, and the zones of one thickness that a case's strakes make of them."""

from collections import Counter, defaultdict
from itertools import groupby

import numpy as np

from fem.mesh.outline.surface import Surface, triangles_of
from fem.mesh.readers.cells import Cells
from platemodel.arrays import Indices, Mask
from platemodel.case.structure_tables import Plate
from platemodel.errors import CaseError


def section_groups(cells: Cells) -> list[str]:
    """Return a group name for each section. One that covers only part of its name's cells gets `name=thickness`."""
    uses, names = Counter(section.name for section in cells.sections), []
    for section in cells.sections:
        size = sum(map(len, cells.regions.get(section.name, ())))
        whole = uses[section.name] == 1 and size == sum(map(len, section.corners))
        names.append(section.name if whole or section.thickness is None else f"{section.name}={section.thickness:g}")
    return names


def cell_groups(cells: Cells) -> dict[str, list[Indices]]:
    """Return each named group's blocks of cells, as the labels of their corners."""
    by_thickness: dict[str, list[Indices]] = defaultdict(list)
    for name, section in zip(section_groups(cells), cells.sections, strict=True):
        by_thickness[name] += section.corners
    return by_thickness | cells.regions


def _spelling(cells: Cells, known: list[str], name: str, key: str) -> str:
    matches = [name] if name in known else [other for other in known if other.casefold() == name.casefold()]
    if len(matches) == 1:
        return matches[0]
    is_other = name.casefold() in (other.casefold() for other in (*cells.lines, *cells.node_sets))
    cause = f"{name!r} is a group of lines or nodes" if is_other else f"the mesh has no group of cells named {name!r}"
    raise CaseError(key, f"{cause}; its groups of cells are: {', '.join(map(repr, known[:60])) or 'none'}")


def _members(surface: Surface, blocks: list[Indices]) -> Indices:
    """Return the surface's triangles that make up these cells."""
    mesh = surface.mesh
    own = triangles_of([surface.vertex[surface.cells.rows(labels)] for labels in blocks], surface.points)
    # Each triangle is found as the element on the left of its first side.
    edges = mesh.find_edges(own[:, :2])
    return mesh.edge_slots[edges, (mesh.directed(edges)[:, 0] != own[:, 0]).astype(np.intp)] // 3


def strake_zones(surface: Surface, plate: Plate) -> tuple[dict[int, Mask], list[str]]:
    """Mark each strake's triangles, keyed as `GroupPlaces.strakes` is, and return any warnings about the groups."""
    cells, zones, warnings = surface.cells, dict[int, Mask](), []
    groups = cell_groups(cells)
    for by_group, run in groupby(enumerate(plate.strakes), key=lambda each: each[1].group is not None):
        if not by_group:
            continue
        thickness, first = np.zeros(len(surface.mesh.triangles)), dict[float, int]()
        for number, strake in run:
            name = _spelling(cells, list(groups), strake.group or "", f"plate.strakes.{number}.group")
            thickness[_members(surface, groups[name])] = strake.t
            first.setdefault(strake.t, number)
            if warning := cells.group_warnings.get(name.casefold()):
                warnings.append(warning)
        if 0 in first.values():  # nothing lies beneath, so the plate's own thickness needs no zone
            first.pop(plate.t, None)
        zones |= {number: thickness == t for t, number in first.items() if t in thickness}
    return zones, warnings


def edges_round(surface: Surface, zone: Mask) -> Indices:
    """Return the edges round a zone of triangles, both within the plate and on its boundary."""
    mesh = surface.mesh
    return np.flatnonzero(np.bincount(mesh.element_edges[zone].ravel(), minlength=len(mesh.edges)) == 1)
