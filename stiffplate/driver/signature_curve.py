"""The signature curve of a section: its buckling factor against the length of the half-wave."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np
from scipy.optimize import minimize_scalar

from platemodel.case.schema import Case
from platemodel.errors import CaseError
from platemodel.problem.plate import Problem
from platemodel.results.records import Record
from platemodel.review.impossible import require_buildable, require_possible
from platemodel.review.member import require_solvable
from ritz.folded.discretisation import EndlessPrism, prism_of
from stiffplate.io.atomic import FilePath, write_text
from stiffplate.io.case_file import input_files
from stiffplate.io.file_set import replacing_files
from stiffplate.io.sheet import Sheet, Summarised, percent
from stiffplate.io.tables import shown
from stiffplate.linalg.eigen import NotDefinite, Unproven, lowest_eigenpairs
from stiffplate.linalg.serial import SerialBackend
from stiffplate.linalg.threads import one_thread

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FILES = "signature.json", "signature.csv", "signature.png"
_TO_A_DECADE, _MOST_LENGTHS, _LEVELS = 16, 2000, 6
# The default curve goes on to so many times the section's depth, and no curve beyond these multiples of it.
_LONG, _SHORTEST, _LONGEST = 20, 1e-4, 1e3
_BAR = 40


class SignaturePoint(Record):
    half_wave: float
    load_factor: float | None
    """None if the load cannot buckle this wave, and zero if the dead load alone does."""
    error_estimate: float | None = None


class Signature(Summarised, Record):
    """The least buckling factor of an endless prism in waves of each length."""

    format: Literal[1] = 1
    case: Case
    status: Literal["completed", "tolerance_not_met"]
    points: list[SignaturePoint]
    minima: list[SignaturePoint]
    """Each trough of the curve, found between its points. The shortest comes first."""

    def plot(self) -> "Figure":
        """Return a matplotlib figure of the curve, with its minima marked."""
        from matplotlib.figure import Figure

        figure = Figure(figsize=(8, 5), layout="constrained")
        axes = figure.subplots()
        factors = np.array([point.load_factor for point in self.points], dtype=float)
        axes.semilogx([point.half_wave for point in self.points], factors)
        for point in self.minima:
            place = point.half_wave, point.load_factor or 0.0
            axes.plot(*place, "ko")
            axes.annotate(f"{place[1]:.4g} at {place[0]:.4g}", place, (0, -14), textcoords="offset points", ha="center")
        axes.set(xlabel="Half-wave", ylabel="Buckling factor", ylim=(0, self._top))
        axes.set_title(shown(self.case.title) if self.case.title else "Signature curve", parse_math=False)
        axes.grid(alpha=0.3, which="both")
        return figure

    def save(self, folder: FilePath) -> None:
        """Write signature.json, the points as signature.csv, and the chart as signature.png.

        Args:
            folder: Where to write. It is made if it is missing.
        """
        rows = (f"{each.half_wave},{'' if each.load_factor is None else each.load_factor}\n" for each in self.points)
        with replacing_files(Path(folder), input_files(self.case)) as new:
            write_text(new / FILES[0], self.model_dump_json(indent=2) + "\n")
            write_text(new / FILES[1], "half_wave,load_factor\n" + "".join(rows))
            self.plot().savefig(new / FILES[2], dpi=130)

    @property
    def _top(self) -> float:
        """The largest factor worth showing, since the curve rises without bound towards short waves."""
        factors = [point.load_factor or 0.0 for point in self.points]
        return min(1.05 * max(factors), 3 * max([np.median(factors), *(p.load_factor or 0 for p in self.minima)])) or 1

    def _sheet(self) -> Sheet:
        facts = [
            ("Minimum", f"load factor {p.load_factor:.5g} at a half-wave of {p.half_wave:.4g}") for p in self.minima
        ]
        error = max(point.error_estimate or 0.0 for point in self.points)
        facts = [*(facts or [("Minimum", "none within these lengths")]), ("Error estimate", percent(error))]
        top = self._top
        rows = [
            [p.half_wave, p.load_factor, "#" * round(_BAR * min((p.load_factor or 0) / top, 1))] for p in self.points
        ]
        facts += [("Status", self.status)] * (self.status != "completed")
        return Sheet(self.case.title, facts, [(["half-wave", "load factor", ""], rows)])


def signature(case: Case, half_waves: Sequence[float] | None = None) -> Signature:
    """Compute the buckling factor of a case's section against the length of the half-wave, and its minima.

    The section is taken as endless, so its ends, diaphragms and supports at stations play no part.

    Args:
        case: A member or a plate, under stress that is the same all along. Its `analysis.tolerance` holds.
        half_waves: The lengths to solve. By default they run from below the walls' own waves to the case's length, or
            to 20 times the section's depth if that is more.
    """
    analysis = case.analysis.model_copy(update={"type": "LBA", "model": "shell", "method": "ritz"})
    problem = prism_of(case.without_shear_force().model_copy(update={"analysis": analysis}))
    require_possible(problem.case)
    if isinstance(problem, Problem):
        require_buildable(problem)
    else:
        require_solvable(problem)
    prism = EndlessPrism(problem)
    if math.isinf(prism.shortest_half_wave):
        raise CaseError("load", "it causes no compression anywhere, so it cannot buckle the section")
    with one_thread():
        points: list[SignaturePoint] = []
        for length in _lengths(prism, half_waves):
            points.append(_refined(prism, length, points[-1].load_factor if points else None))
        factors = np.array([point.load_factor for point in points], dtype=float)
        troughs = np.flatnonzero((factors[1:-1] < factors[:-2]) & (factors[1:-1] <= factors[2:]) & (factors[1:-1] > 0))
        minima = [_minimum(prism, *points[first : first + 3]) for first in troughs]
    met = all((point.error_estimate or 0.0) <= problem.tolerance for point in (*points, *minima))
    return Signature(case=case, status="completed" if met else "tolerance_not_met", points=points, minima=minima)


def _lengths(prism: EndlessPrism, given: Sequence[float] | None) -> list[float]:
    depth = prism.section.depth
    if given is None:
        low, high = prism.shortest_half_wave / 2, min(max(prism.problem.a, _LONG * depth), _LONGEST * depth)
        low = min(low, depth)
        return np.geomspace(low, high, 1 + math.ceil(_TO_A_DECADE * math.log10(high / low))).tolist()
    low, high = _SHORTEST * depth, _LONGEST * depth
    if not 0 < len(given) <= _MOST_LENGTHS or not all(low <= length <= high for length in given):
        raise CaseError("half_waves", f"give 1 to {_MOST_LENGTHS} lengths, each from {low:.3g} to {high:.3g}")
    return sorted(set(map(float, given)))


def _factor(prism: EndlessPrism, half_wave: float, level: int, guess: float | None) -> float | None:
    try:
        values = lowest_eigenpairs(SerialBackend(), *prism.matrices(half_wave, level), 1, guess or None).values
    except NotDefinite:
        if prism.preloaded:
            return 0.0
        raise CaseError(
            "half_waves", f"at {half_wave:.4g} the stiffness is singular to rounding; go less far"
        ) from None
    except Unproven:
        raise CaseError("half_waves", f"at {half_wave:.4g} it could not be proven that no mode was skipped") from None
    return float(values[0]) if len(values) else None


def _refined(prism: EndlessPrism, half_wave: float, guess: float | None) -> SignaturePoint:
    """Raise the strips' degree until the factor changes by less than the tolerance."""
    factor, change = _factor(prism, half_wave, 0, guess), None
    for level in range(1, _LEVELS):
        before, factor = factor, _factor(prism, half_wave, level, factor)
        change = abs(before / factor - 1) if before and factor else float(before != factor)
        if change <= prism.problem.tolerance:
            break
    return SignaturePoint(half_wave=half_wave, load_factor=factor, error_estimate=change if factor else None)


def _minimum(prism: EndlessPrism, left: SignaturePoint, least: SignaturePoint, right: SignaturePoint) -> SignaturePoint:
    found = minimize_scalar(
        lambda length: _factor(prism, length, 1, least.load_factor) or math.inf,
        bounds=(left.half_wave, right.half_wave),
        options={"xatol": 1e-3 * least.half_wave},
    )
    return min(least, _refined(prism, float(found.x), least.load_factor), key=lambda each: each.load_factor or math.inf)
