"""Warnings about what a mesh file holds and the case does not use: beams and thicknesses."""

import json
from collections import defaultdict
from itertools import compress

import numpy as np

from fem.mesh.outline.cell_groups import section_groups
from fem.mesh.outline.curves import Points, StraightLine, coordinates, distance
from fem.mesh.outline.outline import Outline, Segment
from fem.mesh.outline.surface import Surface
from fem.mesh.readers.cells import ShellSection
from platemodel.arrays import Indices, Mask
from platemodel.case.schema import Case
from platemodel.case.structure_tables import Plate
from platemodel.problem.plate import Problem

MOST_LISTED = 30
# The largest number of strakes that a case may have.
MOST_STRAKES = 500


def _listed(entries: list[str]) -> str:
    more = f", and {len(entries) - MOST_LISTED} more" if len(entries) > MOST_LISTED else ""
    return ", ".join(entries[:MOST_LISTED]) + more


def _lie_on(surface: Surface, rows: Indices, segments: list[Segment], tolerance: float) -> bool:
    """Return whether line cells, given by the rows of their ends, all follow these segments."""
    ends = surface.nodes[rows]
    if not segments or not np.isfinite(ends).all():
        return False
    points = np.column_stack([ends, ends.mean(axis=1)])
    gaps = np.min([distance(segment.curve, points) for segment in segments], axis=0)
    # The middle of a chord lies beside its curve.
    allowed = 3 * tolerance + abs(np.diff(ends)) * [0, 0, 0.2]
    return bool(np.all(gaps <= allowed))


def _place(surface: Surface, name: str, rows: Indices, tolerance: float) -> str | None:
    """Return the TOML keys that put a stiffener where a group of beams lies, or None if no keys can."""
    try:
        surface.mesh.find_edges(surface.vertex[rows])
    except ValueError:
        ends = surface.nodes[rows]
        points = np.sort(ends.ravel())
        chord = StraightLine(points[0], points[-1])
        length = abs(chord.end - chord.start)
        unbroken = length > tolerance and abs(abs(np.diff(ends)).sum() - length) <= tolerance
        if not unbroken or distance(chord, points).max() > tolerance:
            return None
        start, end = np.round(coordinates(points[[0, -1]]), 9).tolist()
        return f"start = {start}\nend = {end}"
    return f"line = {json.dumps(name, ensure_ascii=False)}"


def _beam_warnings(surface: Surface, outline: Outline, case: Case) -> list[str]:
    stiffened = [segment for segment in outline.segments if segment.beams]
    supports = {name.casefold() for name in case.edges}
    supported = [s for s in outline.segments if supports & {name.casefold() for name in s.names}]
    unused = defaultdict(list)
    for group in surface.cells.beams:
        rows = surface.cells.rows(group.ends)
        # Beams without a section may be there only to name a supported edge.
        if not _lie_on(surface, rows, stiffened if group.has_section else stiffened + supported, outline.tolerance):
            unused[group.name].append(rows)
    if not unused:
        return []
    warning = f"it has beams that the case does not use, so they stiffen nothing: {_listed(list(map(repr, unused)))}"
    places = [_place(surface, name, np.vstack(unused[name]), outline.tolerance) for name in list(unused)[:MOST_LISTED]]
    section = 'section = { shape = "flat", h = ..., t = ... }'
    if tables := [f"[[stiffeners]]\n{place}\n{section}" for place in places if place]:
        warning += ". To use them, add these lines and fill in each section:\n" + "\n".join(tables)
    return [warning]


def _section_cells(surface: Surface) -> tuple[Points, Indices]:
    """Return the centre of each cell of each section, and the number of that section, in the sections' order."""
    blocks = [(number, block) for number, section in enumerate(surface.cells.sections) for block in section.corners]
    labels = np.vstack([np.pad(np.sort(block), ((0, 0), (0, 4 - block.shape[1])), "edge") for _, block in blocks])
    numbers = np.repeat([number for number, _ in blocks], [len(block) for _, block in blocks])
    distinct = np.diff(labels, prepend=labels[:, :1] - 1) != 0
    return np.average(surface.nodes[surface.cells.rows(labels)], axis=1, weights=distinct), numbers


def _strake_lines(sections: list[ShellSection], names: list[str], needed: Mask, plate: Plate) -> str:
    """Return the text that tells the user what to put into the case so that it has the file's thicknesses."""
    values = {section.thickness for section in sections}
    if len(values) == 1 and (only := values.pop()) and not plate.strakes:
        return f". To use it, give t = {only:g} under [plate]"
    strakes = dict.fromkeys(
        f"  {{ group = {json.dumps(name, ensure_ascii=False)}, t = {f'{t:g}' if t and t > 0 else '...'} }},"
        for name, t in compress(zip(names, (section.thickness for section in sections), strict=True), needed)
    )
    if plate.rigidities is not None or len(strakes) > MOST_STRAKES:
        return ""
    if not strakes:
        return ". To use them, leave out plate.strakes"
    place = "in place of plate.strakes" if plate.strakes else "under [plate]"
    return "\n".join([f". To use them, put these lines {place}:", "strakes = [", *strakes, "]"])


def _thickness_warnings(surface: Surface, problem: Problem) -> list[str]:
    sections, plate = surface.cells.sections, problem.case.panel
    if not sections:
        return []
    names, (centres, numbers) = section_groups(surface.cells), _section_cells(surface)
    stated = np.array([section.thickness for section in sections], dtype=float)
    used = problem.strakes.thickness(coordinates(centres))
    # Of two sections for one cell the later counts, as with strakes.
    _, from_end, cell = np.unique(centres[::-1], return_index=True, return_inverse=True)
    last = (len(centres) - 1 - from_end)[cell[::-1]]
    # Where the file has no single value, whatever a strake of that name gives is the user's answer.
    named = {(strake.group or "").casefold() for strake in plate.strakes}
    settled = np.isnan(stated) & [name.casefold() in named for name in names]
    if np.all(np.isclose(stated[numbers[last]], used, rtol=1e-4, atol=0) | settled[numbers[last]]):
        return []
    needed = ~np.isclose(stated, plate.t, rtol=1e-4, atol=0)
    needed[numbers[last[needed[numbers]]]] = True
    entries = [
        f"{section.name!r} has " + ("no single value" if section.thickness is None else f"{section.thickness:g}")
        for section in sections
    ]
    instead = f"the case's plate.t = {plate.t:g} was used throughout"
    if plate.strakes:
        instead = "the case's plate.t and plate.strakes, which were used, give some of them another"
    cure = _strake_lines(sections, names, needed, plate)
    return [f"it gives its cells a thickness ({_listed(entries)}), but {instead}{cure}"]


def unused_data_warnings(surface: Surface, outline: Outline, problem: Problem) -> list[str]:
    """Return warnings about the beams and thicknesses of a mesh file that the case does not use.

    `outline` must have all the case's stiffeners on it, so that a beam counts as used however its stiffener is placed.
    """
    return _beam_warnings(surface, outline, problem.case) + _thickness_warnings(surface, problem)
