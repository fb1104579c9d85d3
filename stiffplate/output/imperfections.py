"""The standard imperfections that were tried, as tables."""

from collections.abc import Sequence
from math import copysign

from platemodel.case.units import LENGTH
from platemodel.results.records import ResultData, TriedImperfection
from stiffplate.io.sheet import Table
from stiffplate.io.shown_units import Units


def _seeks_collapse(result: ResultData) -> bool:
    """Return whether the imperfections are ranked by their ultimate load, and not by their deflection."""
    analysis = result.case.analysis
    return result.analysis == "GMNIA" and analysis.until is None and not analysis.history


def imperfection_table(result: ResultData) -> Table:
    """Return the combinations, from the worst on. One that gave no answer might have been the worst."""
    deflection = Units.of(result.case).heading("w_max", LENGTH)
    quantity, sign = ("ultimate load factor", 1) if _seeks_collapse(result) else (deflection, -1)
    ranked = sorted(
        result.imperfections,
        key=lambda each: (not each.governs, each.screened is not None, sign * abs(each.screened or 0.0)),
    )
    rows = [
        [each.name, "no answer" if each.screened is None else each.screened, each.refined, _remark(each)]
        for each in ranked
    ]
    return ["standard imperfection", f"{quantity}, coarse mesh", "refined", ""], rows


def _remark(tried: TriedImperfection) -> str:
    return "governs" if tried.governs else "coarse mesh only" * (tried.refined is None and tried.screened is not None)


def shape_table(result: ResultData) -> Table | None:
    """Return each shape with its full amplitude, and the signed one that it has in the combination that governs."""
    ranked = sorted(result.imperfections, key=lambda each: not each.governs)
    shapes = {shape.name: shape for each in ranked for shape in each.shapes}
    worst = {
        shape.name: copysign(shape.amplitude, shape.factor) for each in ranked if each.governs for shape in each.shapes
    }
    units = Units.of(result.case)
    header = [
        "shape",
        "size",
        units.heading("amplitude", LENGTH),
        "buckling factor",
        units.heading("in the worst", LENGTH),
    ]
    rows = [
        [name, shape.rule, abs(shape.amplitude / shape.factor), shape.buckling_factor, worst.get(name)]
        for name, shape in shapes.items()
    ]
    return (header, rows) if rows else None


def tried_by_check(tried: Sequence[TriedImperfection], title: str = "standard imperfection") -> Table:
    """Return the best ultimate load factor that a check has for each combination, from the worst on."""
    ranked = sorted(tried, key=lambda each: (not each.governs, each.refined or each.screened or 0.0))
    rows = [[each.name, each.refined or each.screened or "no answer", _remark(each)] for each in ranked]
    return [title, "ultimate load factor", ""], rows
