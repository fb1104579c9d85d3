"""A case with the defaults that depend on other keys written out."""

from typing import Any

from platemodel.case.schema import Case
from platemodel.case.steel import hardening_slope
from platemodel.problem.base import BaseProblem
from platemodel.structure.bounds import SIDES


def filled(case: Case) -> Case:
    """The same case, which no longer relies on any default."""
    analysis: dict[str, Any] = {"tolerance": BaseProblem(case).tolerance}
    if case.analysis.type in ("GNA", "GNIA") and case.analysis.history is None and case.analysis.until is None:
        analysis["until"] = 1.0
    changes: dict[str, Any] = {"analysis": case.analysis.model_copy(update=analysis)}
    if case.material.curve is None and case.material.fu is None and case.material.hardening is None:
        changes["material"] = case.material.model_copy(update={"hardening": hardening_slope(case.material)})
    if case.plate is not None:
        changes["edges"] = {name: case.edge(name) for name in (SIDES if case.plate.mesh is None else case.edges)}
    return case.model_copy(update=changes)
