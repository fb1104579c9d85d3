"""The tables and constants of Skaloud and Donea (1963), with one term and converged. Units are kg and mm."""

from functools import partial
from math import nan
from typing import Any, Literal

from platemodel.case.schema import Case
from ritz.one_term import OneTerm, constants
from stiffplate.driver.solve import solve
from stiffplate.validation.tables import Printed, paper_numbers
from stiffplate.validation.verdicts import Entry, Job

SIDE = 1000.0
YOUNG = 21000.0
THERMAL_STRESS = 11e-6 * 0.75 * YOUNG * 600
"""alpha E T1, with alpha and E from section II.2.1. T1 is given only in a figure; 600 degrees reproduces table 3."""

Edges = Literal["A", "B"]


def web(slenderness: float, edges: Edges, kind: str, sigma0: float, **analysis: Any) -> Case:
    """Return the paper's web, loaded by sigma_cr*, so that a load factor is sigma / sigma_cr*."""
    t = SIDE / slenderness
    flange = {"in_plane": "held" if edges == "A" else "straight"}
    return Case(
        plate={"a": SIDE, "b": SIDE, "t": t},
        material={"E": YOUNG},
        edges={"all": {"in_plane": "straight"}, "bottom": flange, "top": flange},
        load={"compression_x": reference_stress(slenderness)},
        residual_stress={"kind": kind, "sigma0": sigma0} if sigma0 else None,
        analysis=analysis,
    )


def reference_stress(slenderness: float) -> float:
    return OneTerm(SIDE, SIDE / slenderness, E=YOUNG).reference_stress


def critical_ratio(case: Case) -> float:
    """Return sigma_cr / sigma_cr*, which is negative if the residual stress alone buckles the web.

    Its size is then the tension that flattens the web.
    """
    assert isinstance(case.load.compression_x, float)
    for tension in (0, 4, 16):
        result = solve(case.replace({"dead_load.compression_x": -tension * case.load.compression_x}))
        if result.status != "unstable_preload":
            return result.load_factors[0] - tension if result.status == "completed" else nan
    return nan


def _entries(printed: Printed) -> list[Entry]:
    table, column = printed.table, printed.column
    as_printed = {cell.column: cell.value for cell in paper_numbers("skaloud-1963.csv") if cell.table == "constants"}
    prefix = {"constants": "", "3": "a/e="}.get(table, "sigma0/sigma_cr*=")
    entry = partial(Entry, table, f"{prefix}{printed.row} {column}", printed.value, printed.rounding)
    if table == "constants":
        # The constants of case A, and that of (II.28), are multiples of those of case B.
        exact, parent = constants(), f"{column.split()[0]} B"
        derived = column != parent and column.startswith(("parabolic", "thermal"))
        return [
            entry(exact[column], reconstructed=as_printed[parent] * exact[column] / exact[parent] if derived else None)
        ]

    row = float(printed.row)
    slenderness = row if table == "3" else 100.0
    reference = reference_stress(slenderness)
    edges: Edges = "A" if column == "A" else "B"
    # The paper's sigma_cr* is negative, so its positive ratio is a negative sigma0.
    kind, sigma0 = ("thermal", THERMAL_STRESS) if table == "3" else ("parabolic", -row * reference)
    if column == "sigma_cr*":
        sigma0 = 0.0
    case = web(slenderness, edges, kind, sigma0, tolerance=1e-4)
    unit = reference if column == "sigma_cr*" else 1.0
    ritz, argyris = (unit * critical_ratio(case.replace({"analysis.method": method})) for method in ("ritz", "argyris"))
    gain = as_printed[f"{kind} {edges}"] * sigma0 / reference * (1 if kind == "thermal" else -1)
    reconstructed = unit * ((as_printed["critical A"] if edges == "A" else 1) + gain)
    # The general series cut to one sine equals the closed form, and also shows a fault that both methods share.
    sine = case.replace({"analysis": {"method": "ritz", "basis": "column", "terms": (1, 1)}})
    return [entry(ritz, argyris, unit * critical_ratio(sine), reconstructed)]


def jobs() -> list[Job]:
    return [Job("skaloud", cell.table, partial(_entries, cell)) for cell in paper_numbers("skaloud-1963.csv")]
