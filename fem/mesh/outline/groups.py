"""The named groups of a mesh file as edges of its triangles."""

from typing import NamedTuple

import numpy as np

from fem.mesh.outline.corners import CORNER, Mask
from fem.mesh.outline.surface import Surface, point_list
from fem.mesh.readers.cells import KEY, NO_NODE
from platemodel.arrays import Indices
from platemodel.errors import CaseError


class Group(NamedTuple):
    edges: Indices
    warnings: list[str]


def _in_line(surface: Surface, edges: Indices) -> Mask:
    """Mark the edges that run on into another without a corner, each being the other's straightest continuation."""
    from scipy.sparse import csr_array

    ends = surface.mesh.edges[edges]
    here, outward = ends.ravel(), surface.points[ends[:, ::-1].ravel()] - surface.points[ends.ravel()]
    at_vertex = csr_array((np.ones(len(here)), (np.arange(len(here)), here)), shape=(len(here), len(surface.points)))
    first, second = (at_vertex @ at_vertex.T).nonzero()
    turn = abs(np.angle(-outward[second] / outward[first]))
    order = np.lexsort((turn, first))
    best = order[np.unique(first[order], return_index=True)[1]]
    partner = second[best]
    return ((partner[partner] == np.arange(len(here))) & (turn[best] < CORNER)).reshape(-1, 2).any(axis=1)


def _covers_area(surface: Surface, member: Mask) -> bool:
    """Return whether a node set holds many whole triangles, and all of those round some inner vertex."""
    mesh = surface.mesh
    full = member[mesh.triangles].all(axis=1)
    surrounded = member.copy()
    surrounded[mesh.triangles[~full]] = False
    surrounded[mesh.edges[mesh.boundary]] = False
    return bool(surrounded.any() and full.sum() > member.sum() / 2)


def _line_through_corners(surface: Surface, name: str, member: Mask, edges: Indices) -> Group:
    """Keep the edges between a set's vertices that belong to its lines, and drop those that merely link the lines."""
    mesh = surface.mesh
    rim = np.intersect1d(edges, mesh.boundary)
    if len(np.unique(mesh.edges[rim])) == member.sum():
        edges = rim
    in_line = edges[_in_line(surface, edges)]
    lone = np.setdiff1d(edges, in_line)

    # Where a line turns a corner, one triangle has all its sides among the edges. Its longest is a short cut.
    lengths = np.zeros(len(mesh.edges))
    lengths[lone] = mesh.lengths[lone]
    lengths[mesh.boundary] = 0
    closed = mesh.element_edges[np.isin(mesh.element_edges, edges).all(axis=1)]
    longest = closed[np.arange(len(closed)), lengths[closed].argmax(axis=1)]
    short_cuts = longest[lengths[longest] > 0]
    one_of_several = longest[np.count_nonzero(lengths[closed], axis=1) > 1]

    # The set would be the same without a lone edge whose ends both lie on other edges of it.
    lone, edges = np.setdiff1d(lone, short_cuts), np.setdiff1d(edges, short_cuts)
    links = lone[(np.bincount(mesh.edges[edges].ravel())[mesh.edges[lone]] > 1).all(axis=1)]
    between_lines = np.isin(mesh.edges[links], mesh.edges[in_line]).all(axis=1)
    across_strip = member[mesh.triangles[mesh.edge_slots[links, 0] // 3]].all(axis=1)
    left_out = between_lines & (across_strip | ~np.isin(links, mesh.boundary))
    doubts = {"left out": np.union1d(links[left_out], one_of_several), "taken as part of it": links[~left_out]}
    warnings = [
        f"the node set {name!r} is ambiguous: a single edge joins two of its lines at"
        f" {point_list(surface.points[mesh.edges[chosen]].mean(axis=1))}, and was {decision}. To be sure, give each"
        " line a separate set"
        for decision, chosen in doubts.items()
        if len(chosen)
    ]
    return Group(np.setdiff1d(edges, links[left_out]), warnings)


def _vertices(surface: Surface, rows: Indices) -> Mask:
    return np.isin(np.arange(len(surface.points)), surface.vertex[rows])


def _beside_cells(surface: Surface, blocks: list[Indices], edges: Indices) -> Indices:
    """Keep only the edges that are sides of these cells, provided that they still reach all the same vertices."""
    sides = [np.empty(0, dtype=np.intp)]
    for labels in blocks:
        corners = surface.vertex[surface.cells.rows(labels)]
        pairs = np.stack([corners, np.roll(corners, 1, axis=1)], axis=-1)
        sides.append(surface.mesh.find_edges(pairs[pairs[..., 0] != pairs[..., 1]]))
    beside = np.intersect1d(edges, np.concatenate(sides))
    return beside if np.isin(surface.mesh.edges[edges], surface.mesh.edges[beside]).all() else edges


def _node_set(surface: Surface, name: str) -> Group:
    """Return the edges that a set of nodes stands for, or none if it covers an area."""
    mesh, rows = surface.mesh, surface.cells.rows(surface.cells.node_sets[name])
    member = _vertices(surface, rows)
    edges = np.flatnonzero(member[mesh.edges].all(axis=1) & surface.is_cell_side)
    if not len(edges) or _covers_area(surface, member):
        return Group(edges[:0], [])
    edges = _beside_cells(surface, surface.cells.cells_beside.get(name, []), edges)
    middles = surface.middle_rows[edges]
    if np.isin(middles, rows).any():
        # A set that has mid-side nodes tells by them which edges it means.
        edges = edges[np.isin(middles, rows) | (middles == NO_NODE)]
    if np.isin(surface.middle_rows[edges], rows).all():
        group = Group(edges, [])
    else:
        group = _line_through_corners(surface, name, member, edges)
    member[mesh.edges[group.edges]] = False
    if member.any():
        places = point_list(surface.points[member])
        group.warnings.append(f"the node set {name!r} has nodes on none of its lines, which are ignored: {places}")
    return group


def _line_cells(surface: Surface, name: str) -> Group:
    cells = surface.cells
    pairs = surface.vertex[cells.rows(np.vstack(cells.lines[name]))]
    try:
        edges = np.unique(surface.mesh.find_edges(pairs))
    except ValueError:
        cure = "its lines must have the cells' own corners as their ends (in gmsh, embed its curves in the surface)"
        raise CaseError(KEY, f"the group {name!r} does not follow the edges of the cells; {cure}") from None
    for other, labels in cells.node_sets.items():
        if other.casefold() == name.casefold():
            member = _vertices(surface, cells.rows(labels))
            member[pairs] = False
            if member.any():
                return Group(edges, [f"{name!r} is taken as the line cells of that name, not as the larger node set"])
    return Group(edges, [])


def group_names(surface: Surface) -> list[str]:
    """Return the names of the groups that are lines. Line cells win over a node set of the same name."""
    lines = {name.casefold() for name in surface.cells.lines}
    sets = [name for name in surface.cells.node_sets if name.casefold() not in lines]
    return [*surface.cells.lines, *(name for name in sets if len(_node_set(surface, name).edges))]


def find_group(surface: Surface, name: str) -> Group:
    """Return the edges of one of `group_names`, with any warnings about them."""
    group = _line_cells(surface, name) if name in surface.cells.lines else _node_set(surface, name)
    if warning := surface.cells.group_warnings.get(name.casefold()):
        group.warnings.append(warning)
    return group
