"""The worst standard imperfection: all are screened on a coarse mesh, and those that may govern are refined."""

import logging
import multiprocessing
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from functools import cache, partial
from math import inf

from loky import cpu_count

from platemodel.case.schema import Case
from platemodel.errors import TooLarge, Unsupported
from platemodel.notices import Notice
from platemodel.problem.plate import Problem
from platemodel.results.records import TriedImperfection, Ultimate
from stiffplate.driver.batch import run_batch
from stiffplate.driver.progress import Progress, ignore
from stiffplate.driver.run import Run, resistance
from stiffplate.driver.standard.combinations import Combination, combinations
from stiffplate.linalg.serial import SerialBackend
from stiffplate.parallel.memory import survives_shortage
from stiffplate.parallel.ranks import world
from stiffplate.result import Result

_log = logging.getLogger(__name__)

# The seconds that the remaining screenings must promise to take, for other processes to pay.
_WORTH_WORKERS = 4.0
# The first mesh may rank two combinations wrongly by its own error, and is taken to do so by at least this.
_LEAST_ERROR = 0.015
# If it proves this far off, as when it steps over a shallow peak, all are screened again on a finer level.
_MISLEADING = 0.08
_FINER_LEVEL = {"beam": 1, "shell": 2}
# Combinations whose screened answers agree this closely are mirror images.
_TWINS = 1e-4


def _screened(run: Run, combination: Combination, level: int) -> float | None:
    """The ultimate load factor, or in an elastic analysis w_max. None if the path gave neither."""
    _log.info("screening the imperfection %s", combination.name)
    outcome = run.on_level(combination.shape, level)
    if outcome.status == "interrupted":
        raise KeyboardInterrupt
    if outcome.status != "completed":
        return None
    findings = outcome.findings()
    return _answer(run, findings.ultimate, findings.w_max)


def _seeks_collapse(run: Run) -> bool:
    analysis = run.problem.case.analysis
    return run.problem.plastic and analysis.until is None and not analysis.history


def _answer(run: Run, ultimate: Ultimate | None, w_max: float | None) -> float | None:
    if not _seeks_collapse(run):
        return w_max
    return None if ultimate is None else ultimate.load_factor


def _plate(run: Run) -> Problem:
    if not isinstance(run.problem, Problem):
        raise Unsupported("imperfection.shape", 'a member takes "mode"')
    return run.problem


@cache
def _prepared(document: str) -> tuple[Run, list[Combination]]:
    """A worker builds the shapes for itself, once."""
    run = Run(Case.model_validate_json(document), SerialBackend(compiled=True), ignore)
    return run, combinations(_plate(run), run.other)[0]


def _screened_by_worker(document: str, level: int, number: int) -> float | None:
    run, found = _prepared(document)
    return _screened(run, found[number], level)


def _screen(run: Run, found: Sequence[Combination], level: int) -> list[float | None]:
    start = time.perf_counter()
    values = {0: _screened(run, found[0], level)}
    alone = world() is None and multiprocessing.parent_process() is None and run.backend.name == "scipy"
    if (
        alone
        and (time.perf_counter() - start) * (len(found) - 1) > _WORTH_WORKERS
        and len(found) > 2
        and cpu_count() > 1
    ):
        job = partial(_screened_by_worker, run.problem.case.model_dump_json(), level)
        with closing(run_batch(job, range(1, len(found)))) as outcomes:
            for index, outcome in outcomes:
                if not isinstance(outcome, Exception):  # Otherwise it is tried again below, where it can raise.
                    values[index + 1] = outcome
                run.listener(Progress(0, 0, screened=(len(values), len(found))))
    for number, each in enumerate(found):
        if number not in values:
            values[number] = _screened(run, each, level)
            run.listener(Progress(0, 0, screened=(len(values), len(found))))
    return [values[number] for number in range(len(found))]


def worst_combination(run: Run, warnings: list[Notice]) -> Result:
    """The result of the combination that governs, with the record of all of them."""
    found, remarks = combinations(_plate(run), run.other)
    screened, may_screen_again = _screen(run, found, 0), True
    results: dict[int, Result] = {}
    while (number := _next_to_refine(run, screened, results)) is not None:
        _log.info("refining the imperfection %s", found[number].name)
        results[number] = run.result(run.refined(found[number].shape), warnings + remarks)
        if results[number].status in ("interrupted", "not_converged", "unstable_preload"):
            break
        if may_screen_again and len(found) > 2 and _screening_error(run, screened, results) > _MISLEADING:
            may_screen_again = False
            try:
                with suppress(TooLarge):
                    screened = _screen(run, found, _FINER_LEVEL[results[number].model])
            except (MemoryError, RuntimeError) as shortage:
                if not survives_shortage(shortage):
                    raise
    worst = min(results, key=lambda number: resistance(results[number]))
    tried = [
        TriedImperfection(
            name=each.name,
            screened=screened[number],
            refined=_refined_answer(run, results[number]) if number in results else None,
            governs=number == worst,
        )
        for number, each in enumerate(found)
    ]
    return results[worst].model_copy(update={"imperfections": tried})


def _refined_answer(run: Run, result: Result) -> float | None:
    return _answer(run, result.ultimate, result.w_max)


def _screening_error(run: Run, screened: Sequence[float | None], results: dict[int, Result]) -> float:
    """The largest relative difference seen so far between a screened answer and its refined one."""
    pairs = ((_refined_answer(run, result), screened[number]) for number, result in results.items())
    return max([_LEAST_ERROR, *(max(fine / rough, rough / fine) - 1 for fine, rough in pairs if fine and rough)])


def _next_to_refine(run: Run, screened: Sequence[float | None], results: dict[int, Result]) -> int | None:
    """The weakest of the rest, if it may change the answer by more than the tolerance."""
    # Least for the worst. One that gave no answer comes first, since it might have been the worst.
    by_load = _seeks_collapse(run)
    strengths = [0.0 if value is None else abs(value) if by_load else 1 / (value or 1e-300) for value in screened]
    refined = [strengths[number] for number in results if strengths[number]]
    reach = min(refined, default=inf) * (1 + _screening_error(run, screened, results) - run.problem.tolerance)
    rest = [
        number
        for number, strength in enumerate(strengths)
        if number not in results and not any(abs(strength / other - 1) < _TWINS for other in refined)
    ]
    # The weakest on the screening is always refined, however close another lies.
    reach = max(reach, min(filter(None, strengths), default=0.0))
    return min((number for number in rest if strengths[number] <= reach), key=strengths.__getitem__, default=None)
