"""The standard imperfections that were tried, as a table."""

import re
from collections.abc import Mapping

from platemodel.results.records import ResultData

# A combination's name starts with the signed factor of its leading shape.
_COMBINATION = re.compile(r"[+-]\d")


def _seeks_collapse(result: ResultData) -> bool:
    """Whether they are ranked by their ultimate load, and not by their deflection."""
    analysis = result.case.analysis
    return result.analysis == "GMNIA" and analysis.until is None and not analysis.history


def imperfection_table(result: ResultData) -> tuple[list[str], list[list[object]]]:
    """The header and the rows, from the worst on. One that gave no answer might have been the worst."""
    quantity, sign = ("ultimate load factor", 1) if _seeks_collapse(result) else ("w_max", -1)
    ranked = sorted(
        result.imperfections,
        key=lambda each: (not each.governs, each.screened is not None, sign * abs(each.screened or 0.0)),
    )
    rows: list[list[object]] = [
        [each.name, "no answer" if each.screened is None else each.screened, each.refined, "governs" * each.governs]
        for each in ranked
    ]
    return ["standard imperfection", f"{quantity}, screened", "refined", ""], rows


def tried_by_check(inputs: Mapping[str, float | str]) -> dict[str, float | str]:
    """Those of a check's inputs that are the ultimate load factors of combinations, from the worst on."""
    tried = [(name, value) for name, value in inputs.items() if _COMBINATION.match(name)]
    return dict(
        sorted(tried, key=lambda row: (row[0] != inputs.get("imperfection"), 0 if isinstance(row[1], str) else row[1]))
    )
