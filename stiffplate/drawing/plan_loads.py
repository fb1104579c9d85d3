"""The load and the dead load together, in the plan of a plate. A line of symmetry is no edge, and gets no arrows."""

import numpy as np

from platemodel.arrays import Array
from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.case.units import FORCE, MOMENT, STRESS
from platemodel.problem.plate import Problem
from platemodel.structure.bounds import OUTWARD, SIDES, ends_of
from stiffplate.drawing.svg import MOST_LABELS, Svg, rectangle
from stiffplate.drawing.symbols import ARROW, load_block
from stiffplate.io.shown_units import Units
from stiffplate.standards.loads import is_loaded, total_load


def draw_loads(svg: Svg, problem: Problem, scale: Array, units: Units) -> list[str]:
    """Draw the loads, and return sentences for those that have no arrows."""
    load, mirrors = total_load(problem.case), problem.bounds.mirrors
    _inner_loads(svg, problem, load, scale, units)
    stresses = _edge_stresses(problem, load)
    largest = np.abs(list(stresses.values())).max()
    for side in (side for side in SIDES if side not in mirrors):
        _edge_loads(
            svg, problem, side, stresses[side] * (np.abs(stresses[side]) > 1e-9 * largest), largest, scale, units
        )
    notes = []
    for axis, side in enumerate(("left", "bottom")):
        if problem.bounds.periodic(axis) and stresses[side].any():
            notes.append(f"Compression along {'xy'[axis]}: {units.span(stresses[side], STRESS)}.")
    pushes = [each for each in load.edge_patches if each.edge in mirrors]
    notes += [f"F = {units.figure(each.force, FORCE)} on the {each.edge} edge." for each in pushes[:MOST_LABELS]]
    forces = [f"N = {units.figure(load.axial_force, FORCE)}"] * bool(load.axial_force)
    forces += [f"M = {units.span(pair(load.moment), MOMENT)}"] * any(pair(load.moment))
    if forces:
        notes.append(f"The stresses include those of {' and '.join(forces)}.")
    if np.ptp(pair(load.moment)):
        notes.append("V is the shear force from M's gradient.")
    if any(pair(load.pressure)):
        notes.append(f"Pressure along +z: {units.span(pair(load.pressure), STRESS)}.")
    return notes + ["The dead load is included."] * is_loaded(problem.case.dead_load)


def _inner_loads(svg: Svg, problem: Problem, load: Load, scale: Array, units: Units) -> None:
    """Draw the shear just inside the edges, and the patches."""
    size = scale * (problem.a, problem.b)
    centre, (left, right) = problem.origin * scale + size / 2, pair(load.moment)
    # A moment that grows to the right is balanced by a negative shear stress.
    force = (left - right) / problem.a
    shears = [(load.shear, f"\N{GREEK SMALL LETTER TAU} = {units.figure(load.shear, STRESS)}")] * bool(load.shear)
    shears += [(force, f"V = {units.figure(force, FORCE)}")] * bool(force)
    for row, (value, text) in enumerate(shears):
        for outward in (np.array(OUTWARD[side]) for side in SIDES if side not in problem.bounds.mirrors):
            middle = centre + (size / 2 - 8 - 7 * row) * outward
            half = np.sign(value) * outward[::-1] * np.minimum(0.2 * size, 26)
            svg.arrow(middle - half, middle + half)
        levels = np.arange(size[1] / 2 - 18 - 14 * row, -size[1] / 2, -4) if size[1] > 64 else [8.0 - 14 * row]
        svg.label([(centre + np.array([0, level]), np.array([0, -1])) for level in levels], text, "load")
    for patch in load.patches:
        middle, half = patch.centre * scale, patch.size * scale / 2
        svg.area(rectangle(middle - half, middle + half), "stress")
        if len(load.patches) <= MOST_LABELS:
            svg.text(middle + half * (0, 1), f"F = {units.figure(patch.force, FORCE)}", "load", (0, 1))


def _edge_stresses(problem: Problem, load: Load) -> dict[str, Array]:
    """Return the compression at the two ends of each side, with that of the axial force and the moment."""
    if load.axial_force or any(pair(load.moment)):
        load = problem.girder.as_stresses(load)
    stresses = {}
    for side in SIDES:
        stresses[side] = np.array(pair(load.compression_x if side in ends_of(0) else load.compression_y))
        if side in ends_of(0) and any(pair(load.moment)):
            ends = np.array(problem.bounds.side_ends(side))
            stresses[side] = stresses[side] - problem.girder.gradient_stress(load, ends)
    return stresses


def _edge_loads(
    svg: Svg, problem: Problem, side: str, stresses: Array, largest: float, scale: Array, units: Units
) -> None:
    outward, turned = np.array(OUTWARD[side]), side in ends_of(0)
    ends, along = np.array(problem.bounds.side_ends(side)) * scale + 4 * outward, np.abs(outward[::-1])
    reach = 0.0
    if stresses.any():
        lengths = ARROW * stresses / largest
        load_block(svg, ends, outward, lengths)
        labels = [(ends.mean(axis=0), stresses[0], 0 * along)]
        if stresses[0] != stresses[1]:
            inwards = along * (np.ptp(ends, axis=0).max() > 130)
            labels = list(zip(ends, stresses, (inwards, -inwards), strict=True))
        for point, value, inward in labels:
            text = units.figure(value, STRESS, 4)
            svg.text(point + np.abs(lengths).max() * outward, text, "load", outward + inward, turned)
        reach = np.abs(lengths).max() + 16
    for patch in (each for each in total_load(problem.case).edge_patches if each.edge == side):
        span = ends[0] + np.outer(patch.centre + np.array([-0.5, 0.5]) * patch.length, along * scale) + reach * outward
        load_block(svg, span, outward, np.full(2, ARROW * np.sign(patch.force)))
        text = f"F = {units.figure(patch.force, FORCE)}"
        svg.text(span.mean(axis=0) + ARROW * outward, text, "load", outward, turned)
