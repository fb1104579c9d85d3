"""The buckling factor of one plate with trial stiffeners in place of its longitudinal ones."""

import math
from collections.abc import Callable, Sequence
from contextlib import nullcontext

from platemodel.case.schema import Case
from platemodel.case.structure_tables import Stiffener
from platemodel.errors import CaseError, Unsupported
from platemodel.problem.overall_mode import require_real_stress
from platemodel.problem.plate import Problem
from stiffplate.driver.choice import Choice, choose
from stiffplate.driver.methods import solve_preferring_ritz
from stiffplate.driver.solve import solve_as
from stiffplate.parallel.ranks import serial_section
from stiffplate.parallel.worker_ranks import has_worker_ranks
from stiffplate.result import Result

# A search compares factors that differ little, so it asks more of each than a single run does.
_TOLERANCES = {"ritz": 5e-5, "argyris": 3e-4}
_PATH_KEYS = ("until", "history", "deflection_limit", "strain_limit", "both_signs", "step_scale")


class Trials:
    """Solves and remembers the buckling of a case with trial stiffeners in place of its longitudinal ones.

    Every other stiffener, including one on an edge, stays as the case has it.
    """

    def __init__(self, case: Case, progress: Callable[[int], None] | None = None) -> None:
        """Choose one model for all trials: the shell model if the case asks for it or has flanges, and else beams."""
        require_real_stress(case, "design")
        if case.panel.mesh is not None:
            raise Unsupported("plate.mesh", "design needs a rectangle, given by a and b")
        changes = dict.fromkeys(("imperfection", "probes", "analysis.modes", *(f"analysis.{k}" for k in _PATH_KEYS)))
        self.case = case.replace(changes | {"analysis.type": "LBA"})
        self.given = self.case
        """The same as `case`, but without the method and the tolerance that the search settles on."""
        self.problem = Problem.rectangle(self.case)
        self.beams = [
            beam for beam in self.problem.beams if beam.axis == 0 and 1e-9 < beam.position / self.problem.b < 1 - 1e-9
        ]
        """The longitudinal stiffeners."""
        shell = case.analysis.model == "shell" or (bool(case.flanges) and choose(case).model == "shell")
        self.choice = Choice("shell" if shell else "beam", "for a trial")
        self._progress = progress
        self._solved: dict[tuple[Stiffener, ...], Result] = {}

    @property
    def rigid(self) -> float:
        """A gamma that leaves the factor within about 1e-5 of a rigid stiffener's, and the matrices well scaled."""
        return 1e7 * max(1.0, self.problem.a / self.problem.b) ** 2

    def with_stiffeners(self, case: Case, stiffeners: Sequence[Stiffener]) -> Case:
        replaced = {number for beam in self.beams for number in beam.numbers}
        kept = [given for number, given in enumerate(case.stiffeners) if number not in replaced]
        return case.replace({"stiffeners": [*stiffeners, *kept]})

    def result(self, stiffeners: Sequence[Stiffener]) -> Result:
        key = tuple(stiffeners)
        if key not in self._solved:
            if not self._solved:
                self._choose_method(key)
            # Without the fields, which would keep every trial's matrices alive.
            self._solved[key] = _trial(solve_as, self.with_stiffeners(self.case, key), self.choice)._with_fields(None)
            if self._progress is not None:
                self._progress(len(self._solved))
        return self._solved[key]

    def factor(self, stiffeners: Sequence[Stiffener]) -> float:
        """Return the buckling factor: zero if the dead load alone buckles the plate, infinite if the load cannot."""
        result = self.result(stiffeners)
        if result.load_factors:
            return result.load_factors[0]
        if result.status not in ("completed", "unstable_preload"):
            raise CaseError("analysis", f"a trial stiffener gave no buckling factor: {result.message}")
        return math.inf if result.status == "completed" else 0.0

    def _choose_method(self, stiffeners: Sequence[Stiffener]) -> None:
        method = _trial(
            solve_preferring_ritz, self.with_stiffeners(self.case, stiffeners), self.choice
        ).case.analysis.method
        analysis = self.case.analysis
        fixed = analysis.terms if method == "ritz" else analysis.mesh_size
        tolerance = analysis.tolerance or (None if fixed else _TOLERANCES.get(method))
        if self.choice.model == "shell":
            tolerance = analysis.tolerance
        self.case = self.case.replace({"analysis.method": method, "analysis.tolerance": tolerance})


def _trial(solver: Callable[[Case, Choice], Result], case: Case, choice: Choice) -> Result:
    # Trials are small, so a command's other ranks would only slow them down.
    with serial_section() if has_worker_ranks() and case.analysis.solver != "slepc" else nullcontext():
        result = solver(case, choice)
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return result
