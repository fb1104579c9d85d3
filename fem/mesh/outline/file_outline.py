"""The outline of a mesh file, with the groups that a case names for its edges, stiffeners and strakes."""

from dataclasses import replace

from fem.mesh.outline.case_geometry import with_sides
from fem.mesh.outline.cell_groups import edges_round, strake_zones
from fem.mesh.outline.faceting import with_straight_borders
from fem.mesh.outline.groups import find_group, group_names
from fem.mesh.outline.outline import Outline
from fem.mesh.outline.surface import Surface
from fem.mesh.outline.tracing import trace_outline
from platemodel.case.schema import Case
from platemodel.errors import CaseError
from platemodel.structure.bounds import SIDES


def _known_spelling(name: str, known: list[str]) -> str | None:
    return name if name in known else next((other for other in known if other.casefold() == name.casefold()), None)


def file_outline(surface: Surface, case: Case) -> Outline:
    """Trace a mesh file's outline with the groups that the case names. Others would only add needless mesh lines."""
    wanted = {f"edges.{name}": name for name in case.edges if name != "all"}
    wanted |= {f"stiffeners.{k}.line": given.line for k, given in enumerate(case.stiffeners) if given.line is not None}
    patches = {"load": case.load.edge_patches, "dead_load": case.dead_load.edge_patches}
    wanted |= {f"{key}.edge_patches.{k}.edge": p.edge for key in patches for k, p in enumerate(patches[key])}

    groups = group_names(surface)
    spellings = [_known_spelling(name, groups) for name in (*wanted.values(), *SIDES)]
    used = {name: find_group(surface, name) for name in spellings if name}
    zones, doubts = strake_zones(surface, case.panel)
    borders = {number: edges_round(surface, zone) for number, zone in zones.items()}
    outline = trace_outline(surface, {name: group.edges for name, group in used.items()}, borders)
    if case.analysis.model == "shell":
        outline = with_straight_borders(outline)
    outline = with_sides(outline, {group.casefold() for group in groups})
    present = sorted({*groups, *(name for segment in outline.segments for name in segment.names)})
    for key, name in wanted.items():
        if _known_spelling(name, present) is None:
            listed = ", ".join(map(repr, present[:60])) or "none"
            raise CaseError(key, f"the mesh has no line or side named {name!r}; those present are: {listed}")

    lines = {
        k: _known_spelling(given.line, present) for k, given in enumerate(case.stiffeners) if given.line is not None
    }
    segments = (
        replace(segment, beams=frozenset(k for k, name in lines.items() if name in segment.names))
        for segment in outline.segments
    )
    doubts += [warning for group in used.values() for warning in group.warnings]
    unusable = {name.casefold() for name in surface.cells.node_sets} - {group.casefold() for group in groups}
    doubts += [
        f"the node set {name!r} has no line of edges, so that name is taken as the side of the bounding box"
        for name in dict.fromkeys(wanted.values())
        if name.casefold() in unusable
    ]
    return replace(outline, segments=tuple(segments), warnings=(*surface.cells.warnings, *doubts, *outline.warnings))
