"""Refinement until the estimated error is below the tolerance: one loop for every method and analysis."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import hypot, sqrt

import numpy as np

from platemodel.discretisation import Adapted, Adaptive, Discretisation, Evidence
from platemodel.errors import TooLarge
from platemodel.results.records import Refinement
from platemodel.settings import Settings
from platemodel.system import System
from stiffplate.analyses.estimates.accuracy import SHARE
from stiffplate.analyses.outcome import Outcome, relative_change
from stiffplate.parallel.memory import survives_shortage

_log = logging.getLogger(__name__)

_MOST_LEVELS, _MOST_FAILURES = 14, 2
# The largest ratio of one change to the one before that the estimate allows for.
_SLOWEST = 0.85
# Two levels are enough for an erratic sequence only if they agree this much more closely than the tolerance asks.
_BEYOND_CHANCE = 0.01


@dataclass(frozen=True, eq=False)
class Refined:
    outcome: Outcome
    error_estimate: float | None
    record: list[Refinement]
    spare: "Refined | None" = None
    """The level before, as the answer to give if there is no memory left to work out this one's findings."""


def _change(coarse: Outcome, fine: Outcome) -> float | None:
    if coarse.status != fine.status or coarse.quantities.shape != fine.quantities.shape:
        return None
    change = relative_change(coarse.quantities, fine.quantities, fine.scales)
    return change if np.isfinite(change) else None


def estimate(changes: list[float], contraction: float, erratic: bool, plastic: bool = False) -> float:
    """The sum of all further changes, if each is a fixed fraction of the one before (Richardson).

    That fraction is the slower of the rate to be expected and the rate observed. An erratic sequence is not trusted to
    have converged at more than twice the expected order. A plastic one is not trusted to have beaten the expected rate
    at all, since a hinge may lie equally badly among the points of two levels.
    """
    last = changes[-1]
    if len(changes) == 1 or not changes[-2]:
        return last * contraction / (1 - contraction)
    # After two levels that agreed by chance, the change before them says more about the rate.
    observed = last / changes[-2]
    if erratic and len(changes) > 2 and changes[-3]:
        observed = min(observed, np.sqrt(last / changes[-3]))
    ratio = max(contraction, min(observed, _SLOWEST))
    if erratic:
        last = max(last, contraction ** (1 if plastic else 2) * changes[-2])
    return float(last * ratio / (1 - ratio))


def _turning(outcome: Outcome) -> float:
    return 0.0 if outcome.rotation_errors is None else float(outcome.rotation_errors.sum())


def _evidence(outcome: Outcome, tolerance: float, unexplained: float) -> Evidence:
    return Evidence(
        truncation=outcome.local_errors,
        rotations=outcome.rotation_errors if _turning(outcome) > SHARE * tolerance else None,
        plastic=outcome.hint,
        halvings=0 if outcome.accuracy is None else outcome.accuracy.more_halvings(tolerance),
        unexplained=unexplained,
    )


def _left_to_the_mesh(outcome: Outcome, others: float, tolerance: float) -> float:
    """Return the error of the elements at which refinement may end, given the `others`."""
    if others < tolerance:
        return sqrt(tolerance**2 - others**2)
    improves = outcome.accuracy is not None and outcome.accuracy.can_improve(tolerance)
    return -np.inf if improves or _turning(outcome) > SHARE * tolerance else max(tolerance, outcome.floor)


def refine(
    settings: Settings, discretisation: Discretisation, analyse: Callable[[System, int, Outcome | None], Outcome]
) -> Refined:
    """`analyse` gets a system, its level, and the outcome on the level before."""
    budget = settings.refinement_limit
    record: list[Refinement] = []
    changes: list[float] = []
    best: Refined | None = None
    spare: Refined | None = None
    previous: Outcome | None = None
    last: Outcome | None = None
    failures, obstacle = 0, f"refinement stops after {_MOST_LEVELS} levels"
    unexplained = np.inf
    for level in range(_MOST_LEVELS):
        try:
            if last is not None and isinstance(discretisation, Adaptive):
                adapted = discretisation.adapted(level, last.system, _evidence(last, settings.tolerance, unexplained))
            else:
                adapted = Adapted(discretisation.system(level))
            system, anew, floor, _ = adapted
            if len(record) > 1 and system.size > budget:
                obstacle = f"the next level has {system.size:,} unknowns; analysis.refinement_limit is {budget:,}"
                break
            _log.info("level %d: %d unknowns", level + 1, system.size)
            outcome = last = analyse(system, level, previous)
        except TooLarge as refusal:
            if best is None:
                raise
            obstacle = refusal.cause
            break
        except (MemoryError, RuntimeError) as shortage:
            if best is None or not survives_shortage(shortage):
                raise
            obstacle = _out_of_memory(level)
            break
        except KeyboardInterrupt:
            if best is None:
                raise
            return replace(
                best, outcome=replace(best.outcome, status="interrupted", message="stopped during refinement")
            )

        change = None
        if previous is not None and outcome.status != "not_converged" and not anew:
            change = _change(previous, outcome)
        changes = [] if change is None else [*changes, change]
        reducible = None
        if changes:
            contraction = adapted.contraction or discretisation.contraction(level)
            reducible = estimate(changes, contraction, outcome.erratic, settings.plastic)
        unexplained = np.inf if change is None else change
        if change is not None and previous and previous.local_errors and outcome.local_errors:
            # The change between two levels tests the estimate. What that of the coarser cannot explain is error too.
            unexplained -= float(previous.local_errors.parts.sum())
            reducible = max(float(outcome.local_errors.parts.sum()), unexplained)
        if reducible is not None and len(changes) > 1 and not outcome.may_sink:
            reducible = max(reducible - outcome.reserve, 0.0)
        turning = _turning(outcome)
        others = hypot(outcome.floor, floor, turning)
        error = None if reducible is None or not outcome.quantities.size else hypot(reducible, others)
        headline = outcome.headline
        record.append(Refinement(unknowns=system.size, value=headline, error_estimate=error))
        shown = ("none" if value is None else f"{value:.6g}" for value in (headline, error))
        _log.info("level %d: %s, value %s, error estimate %s", level + 1, outcome.status, *shown)
        current = Refined(outcome, error, record, spare)
        if settings.fixed_discretisation or outcome.final or outcome.status == "interrupted":
            return current
        if outcome.status == "not_converged":
            failures, obstacle = failures + 1, f"with {system.size:,} unknowns {outcome.message}"
            best = current if best is None or best.outcome.status == "not_converged" else best
            if failures == _MOST_FAILURES:
                break
            continue
        best, previous = current, outcome
        spare = _unmet(Refined(outcome, error, record.copy()), settings.tolerance, _out_of_memory(level + 1))
        spare = spare if outcome.status == "completed" else None
        wanted = _left_to_the_mesh(outcome, others, settings.tolerance)
        if outcome.erratic and len(changes) < 2 and outcome.local_errors is None:
            # Where the elements are as they were, two levels have the same error and so agree exactly.
            wanted = min(wanted, _BEYOND_CHANCE * settings.tolerance) if adapted.contraction is None else -np.inf
        if reducible is not None and reducible <= wanted:
            cause = "the steps along the path and the points through the thickness"
            obstacle = f"{'the smallest elements that it may use' if floor > outcome.floor else cause} allow no better"
            break

    assert best is not None
    if best.outcome.status != "completed":
        return best
    if best.error_estimate is not None and best.error_estimate <= settings.tolerance:
        return best
    return _unmet(best, settings.tolerance, obstacle)


def _out_of_memory(level: int) -> str:
    return f"the machine ran out of memory on level {level + 1}"


def _unmet(refined: Refined, tolerance: float, obstacle: str) -> Refined:
    reached = "no error estimate could be made"
    if refined.error_estimate is not None:
        reached = f"the estimated error is {100 * refined.error_estimate:.3g}%"
    message = f"the tolerance of {100 * tolerance:g}% was not met: {reached}, and {obstacle}"
    return replace(refined, outcome=replace(refined.outcome, status="tolerance_not_met", message=message))
