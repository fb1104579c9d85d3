"""The coefficients of ENV 1993-1-7, annexes B and C: one analysis of each plate gives all its load levels."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from math import nan
from typing import Any

from platemodel.case.schema import Case
from platemodel.results.records import Probe
from stiffplate.driver.solve import solve
from stiffplate.validation.tables import ANNEX_PLATES, Coefficient, annex_coefficients
from stiffplate.validation.verdicts import METHOD_TOLERANCES, Entry, Job

A, T, YOUNG = 1000.0, 5.0, 210000.0
UNIT_STRESS = YOUNG * (T / A) ** 2
"""At P = 1, a stress is its coefficient times this, and a deflection is its coefficient times T."""


def _case(cells: Sequence[Coefficient], method: str) -> Case:
    """Return the case of a table's plate at P = 1. Where it is symmetric, a half or a quarter stands for it."""
    first = cells[0]
    plate, b = ANNEX_PLATES[first.table], A * first.b_over_a
    supports = zip(("left", "right", "bottom", "top"), plate.long_edges + plate.short_edges, strict=True)
    edges = {side: {"support": support, "in_plane": plate.in_plane} for side, support in supports}
    size = {"a": A, "b": b, "t": T}
    for side, key, (near, far) in (("right", "a", plate.long_edges), ("top", "b", plate.short_edges)):
        if near == far:
            edges[side] = {"support": "symmetry", "in_plane": "held" if first.load else "free"}
            size[key] /= 2
    pressure = YOUNG * (T / A) ** 4
    load: dict[str, Any] = {"pressure": pressure}
    if first.patch:
        u, v = (A * fraction / 2 for fraction in first.patch)
        load = {"patches": [{"centre": ((A - u) / 2, (b - v) / 2), "size": (u, v), "force": pressure * A**2 / 4}]}
    points = {"1": (A / 2, b / 2), "2": (0, b / 2), "3": (A / 2, 0), "4": (0, b / 2)}
    levels = sorted({cell.load for cell in cells if cell.load})
    # An elastic state does not depend on the steps that lead to it.
    kind: dict[str, Any] = {"type": "GNA", "history": levels, "step_scale": 4} if levels else {"type": "LA"}
    if levels and first.patch and method == "ritz":
        # The pieces around a patch make a third level of the series slow, so try to do with two.
        kind["refinement_limit"] = 1
    return Case(
        plate=size,
        material={"E": YOUNG},
        edges=edges,
        load=load,
        probes={cell.quantity[-1]: points[cell.quantity[-1]] for cell in cells},
        analysis={
            "model": "beam",
            "method": method,
            "tolerance": METHOD_TOLERANCES[first.table] / (1 if levels else 2),
            **kind,
        },
    )


def _coefficient(cell: Coefficient, probe: Probe) -> float:
    level = cell.load or 1.0
    if cell.quantity[0] == "w":
        return probe.w / (T * level)
    stress = probe.bending if cell.quantity[0] == "b" else probe.membrane
    return stress[cell.quantity[1] == "y" or cell.quantity == "bx3"] / (UNIT_STRESS * level)


def _values(cells: Sequence[Coefficient], method: str) -> list[float]:
    case = _case(cells, method)
    result = solve(case)
    if result.status == "tolerance_not_met" and case.analysis.refinement_limit:
        result = solve(case.replace({"analysis.refinement_limit": None}))
    if result.status != "completed":
        return [nan] * len(cells)
    reached = {point.load_factor: point.probes for point in result.path}
    return [
        _coefficient(cell, (reached[cell.load] if cell.load else result.probes)[cell.quantity[-1]]) for cell in cells
    ]


def _label(cell: Coefficient) -> str:
    patch = f" {cell.patch[0]:g}x{cell.patch[1]:g}" if cell.patch else ""
    return f"b/a={cell.b_over_a:g}{patch}{f' P={cell.load:g}' if cell.load else ''} {cell.quantity}"


def _entries(cells: Sequence[Coefficient]) -> list[Entry]:
    ritz, argyris = _values(cells, "ritz"), _values(cells, "argyris")
    # A stress is measured against the largest of its kind, bending or membrane, in its row.
    scales: dict[tuple[float | None, str], float] = defaultdict(float)
    for cell, value in zip(cells, ritz, strict=True):
        scales[cell.load, cell.quantity[0]] = max(scales[cell.load, cell.quantity[0]], abs(value))
    return [
        Entry(cell.table, _label(cell), cell.printed, 5e-5, series, elements, scale=scales[cell.load, cell.quantity[0]])
        for cell, series, elements in zip(cells, ritz, argyris, strict=True)
    ]


def jobs() -> list[Job]:
    plates = defaultdict(list)
    for cell in annex_coefficients():
        plates[cell.table, cell.b_over_a, cell.patch].append(cell)
    return [Job("ec3", table, partial(_entries, cells)) for (table, _, _), cells in plates.items()]
