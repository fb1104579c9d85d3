"""A case with the defaults that depend on other keys written out."""

from typing import Any

from platemodel.case.schema import Case
from platemodel.problem.plate import Problem
from platemodel.structure.bounds import SIDES


def filled(case: Case) -> Case:
    """The same case, which no longer relies on any default."""
    # Nothing asked of the problem here depends on the plate's size, which a mesh has yet to tell.
    problem = Problem(case, a=1.0, b=1.0)
    analysis: dict[str, Any] = {"tolerance": problem.tolerance}
    if case.analysis.type in ("GNA", "GNIA") and case.analysis.history is None and case.analysis.until is None:
        analysis["until"] = 1.0
    changes: dict[str, Any] = {"analysis": case.analysis.model_copy(update=analysis)}
    if case.material.curve is None and case.material.hardening is None:
        changes["material"] = case.material.model_copy(update={"hardening": case.material.E / 10000})
    changes["edges"] = {name: case.edge(name) for name in (SIDES if case.plate.mesh is None else case.edges)}
    return case.model_copy(update=changes)
