"""The worst standard imperfection: some are screened on a coarse mesh, and those that may govern are refined."""

import logging
import multiprocessing
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from functools import lru_cache, partial
from math import inf

from loky import cpu_count

from platemodel.arrays import Array
from platemodel.case.schema import Case
from platemodel.errors import TooLarge
from platemodel.notices import Notice
from platemodel.results.records import ANSWERED, TriedImperfection
from stiffplate.driver.batch import run_batch
from stiffplate.driver.progress import Progress, ignore
from stiffplate.driver.run import Run, resistance
from stiffplate.driver.standard.combinations import Combination, surface_of
from stiffplate.driver.standard.ranking import Ranking, Traced
from stiffplate.driver.standard.shapes import FirstMesh, lateral_torsional_factor, standard_shapes
from stiffplate.linalg.serial import SerialBackend
from stiffplate.parallel.memory import survives_shortage
from stiffplate.parallel.ranks import world
from stiffplate.result import Result

_log = logging.getLogger(__name__)

# The seconds that the remaining screenings must promise to take, for other processes to pay.
_WORTH_WORKERS = 4.0
# The first mesh may rank two combinations wrongly by its own error, and is taken to do so by at least this.
_LEAST_ERROR = 0.015
# If it proves this far off, as when it steps over a shallow peak, all are screened again with one refinement.
_MISLEADING = 0.08
# Combinations that differ only in signs are not both refined if their screened answers agree this closely.
_SIBLINGS = 5e-3
_MOST_REFINED = 4


def _seeks_collapse(run: Run) -> bool:
    analysis = run.problem.case.analysis
    return run.problem.plastic and analysis.until is None and not analysis.history


def _strength(run: Run, answer: float | None) -> float:
    """Least for the worst. One that gave no answer comes first, since it might have been the worst."""
    return 0.0 if answer is None else abs(answer) if _seeks_collapse(run) else 1 / (answer or 1e-300)


def _traced(run: Run, mesh: FirstMesh, finer: bool, imperfection: tuple[Array, float]) -> Traced:
    """Trace a combination, given as its vector and its beams' twist, on the first mesh or on the one after it."""
    outcome = run.roughly(surface_of(mesh, *imperfection), finer)
    if outcome.status == "interrupted":
        raise KeyboardInterrupt
    if outcome.status not in ANSWERED:
        points = outcome.findings().path if _seeks_collapse(run) else []
        return Traced(None, 0.0, carried=max((abs(each.load_factor) for each in points if each.stable), default=0.0))
    if not _seeks_collapse(run):
        w_max = outcome.findings().w_max
        return Traced(w_max, _strength(run, w_max))
    answer, hint, mechanism = outcome.headline, outcome.hint, None
    if not finer and hint is not None and hint.mechanism is not None:
        mechanism = hint.mechanism / abs(mesh.model.force("load") @ hint.displacement)
    # A crushed edge is the same for all shapes, so they are ranked by what their paths reached.
    return Traced(answer, _strength(run, answer) / (1 - outcome.reserve), mechanism)


@lru_cache(maxsize=1)
def _prepared(document: str) -> tuple[Run, FirstMesh]:
    """A worker builds the meshes for itself, once."""
    case = Case.model_validate_json(document)
    return Run(case, SerialBackend(compiled=True), ignore), FirstMesh(case)


def _traced_by_worker(document: str, critical: float | None, finer: bool, imperfection: tuple[Array, float]) -> Traced:
    run, mesh = _prepared(document)
    return _traced(run.ending_at(critical), mesh, finer, imperfection)


class Screening:
    """Traces combinations without refinement, on all cores once the paths have proved slow."""

    def __init__(self, run: Run, mesh: FirstMesh, finer: bool = False) -> None:
        self._run, self._mesh, self._finer = run, mesh, finer
        self._done, self._seconds = 0, 0.0

    def __call__(self, combinations: Sequence[Combination]) -> list[Traced]:
        run, found = self._run, dict[int, Traced]()
        given = [(each.vector, each.beam_twist) for each in combinations]

        def note(number: int, traced: Traced) -> None:
            _log.info("screened the imperfection %s: %s", combinations[number].name, traced.answer)
            found[number] = traced
            run.listener(Progress(0, 0, screened=(self._done + len(found), self._done + len(given))))

        shared = False
        for number, imperfection in enumerate(given):
            if not shared and (shared := self._pays_to_share(len(given) - number)):
                job = partial(_traced_by_worker, run.problem.case.model_dump_json(), run.critical_factor, self._finer)
                with closing(run_batch(job, given[number:])) as outcomes:
                    for index, outcome in outcomes:
                        if not isinstance(outcome, Exception):  # Otherwise it is tried again here, where it can raise.
                            note(number + index, outcome)
            if number not in found:
                start = time.perf_counter()
                note(number, _traced(run, self._mesh, self._finer, imperfection))
                self._seconds = time.perf_counter() - start
        self._done += len(given)
        return [found[number] for number in range(len(given))]

    def _pays_to_share(self, count: int) -> bool:
        alone = world() is None and multiprocessing.parent_process() is None and self._run.backend.name == "scipy"
        return alone and count > 1 and self._seconds * count > _WORTH_WORKERS and cpu_count() > 1


def worst_combination(run: Run, warnings: list[Notice]) -> Result:
    """Return the result of the combination that governs, with the record of all that were traced."""
    _log.info("finding the buckling modes that shape the standard imperfections")
    mesh = FirstMesh(run.problem.case)
    # Rounding must not give the ranks different mixtures of equal modes.
    shapes = run.backend.broadcast(standard_shapes(mesh))
    run = run.ending_at(run.backend.broadcast(lateral_torsional_factor(mesh, shapes)))
    traced = Ranking(mesh, shapes, Screening(run, mesh)).run()
    # One shape alone can leave a structure almost perfect, and its path may stall near the squash load.
    least = min((each.strength for each in traced.values() if each.strength), default=inf)
    traced = {combination: each for combination, each in traced.items() if each.carried < (1 + _MISLEADING) * least}
    found, screened, may_screen_again = list(traced), [each.answer for each in traced.values()], True
    results: dict[int, Result] = {}
    while (number := _next_to_refine(run, found, screened, results)) is not None:
        _log.info("refining the imperfection %s", found[number].name)
        surface = surface_of(mesh, found[number].vector, found[number].beam_twist)
        results[number] = run.result(run.refined(surface), warnings)
        if results[number].status in ("interrupted", "not_converged", "unstable_preload"):
            break
        if may_screen_again and len(found) > 2 and _screening_error(run, screened, results) > _MISLEADING:
            may_screen_again = False
            try:
                with suppress(TooLarge):
                    screened = [each.answer for each in Screening(run, mesh, finer=True)(found)]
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
            shapes=each.records(),
        )
        for number, each in enumerate(found)
    ]
    return results[worst].model_copy(update={"imperfections": tried})


def _refined_answer(run: Run, result: Result) -> float | None:
    if not _seeks_collapse(run):
        return result.w_max
    return None if result.ultimate is None else result.ultimate.load_factor


def _screening_error(run: Run, screened: Sequence[float | None], results: dict[int, Result]) -> float:
    """The largest relative difference seen so far between a screened answer and its refined one."""
    pairs = ((_refined_answer(run, result), screened[number]) for number, result in results.items())
    return max([_LEAST_ERROR, *(max(fine / rough, rough / fine) - 1 for fine, rough in pairs if fine and rough)])


def _next_to_refine(
    run: Run, found: Sequence[Combination], screened: Sequence[float | None], results: dict[int, Result]
) -> int | None:
    """The weakest of the rest, if it may change the answer by more than the tolerance."""
    strengths = [_strength(run, answer) for answer in screened]
    refined = [strengths[number] for number in results if strengths[number]]
    reach = min(refined, default=inf) * (1 + _screening_error(run, screened, results) - run.problem.tolerance)
    unsigned = [(each.leader, [shape for shape, _ in each.signed]) for each in found]

    def is_known(number: int) -> bool:
        alike = (strengths[other] for other in results if unsigned[other] == unsigned[number] and strengths[other])
        return number in results or any(abs(strengths[number] / each - 1) < _SIBLINGS for each in alike)

    rest = [number for number in range(len(found)) if not is_known(number)]
    reach = reach if len(refined) < _MOST_REFINED else 0.0
    # The weakest on the screening is always refined, however close another lies.
    reach = max(reach, min(filter(None, strengths), default=0.0))
    return min((number for number in rest if strengths[number] <= reach), key=strengths.__getitem__, default=None)
