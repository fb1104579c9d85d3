"""From a case to its result."""

import logging
from functools import partial
from typing import Any

from platemodel.case.schema import Case
from platemodel.errors import CaseError
from platemodel.notices import notice
from platemodel.problem.defaults import filled
from platemodel.review.impossible import require_possible
from stiffplate.analyses.checkpoints.store import Checkpoints
from stiffplate.driver.beam_shear import beam_shear_notices
from stiffplate.driver.choice import Choice, choose, with_model
from stiffplate.driver.imperfection import initial_deflection
from stiffplate.driver.job import job
from stiffplate.driver.outgrown import BY_SHELLS, Outgrown, watcher
from stiffplate.driver.progress import Listener, ignore
from stiffplate.driver.run import Run, resistance
from stiffplate.driver.symmetry import unsymmetric_mode_notices
from stiffplate.io.atomic import FilePath
from stiffplate.io.checkpoint_file import signature
from stiffplate.linalg.backend import Backend
from stiffplate.linalg.heap import keep_freed_memory
from stiffplate.linalg.threads import one_thread
from stiffplate.parallel.ranks import on_communicator
from stiffplate.result import Result

_log = logging.getLogger(__name__)


def solve(
    case: Case,
    *,
    progress: Listener | None = None,
    checkpoint: FilePath | None = None,
    resume: bool = False,
    comm: Any = None,
) -> Result:
    """Run the analysis that the case asks for, refining until its tolerance is met.

    Bad input raises `CaseError`. An analysis that does not reach its end or its tolerance returns what it has, with a
    `status` other than "completed". Under several MPI ranks, all make this call with the same case.

    Args:
        case: The plate, its loads and the analysis.
        progress: Called at each level of refinement, and at each point of a path.
        checkpoint: The file in which a nonlinear analysis saves its paths as it goes.
        resume: Whether to take the paths up from that file.
        comm: The mpi4py communicator whose ranks solve this case together; by default all the ranks of the job.
    """
    if resume and checkpoint is None:
        raise CaseError("resume", "there is nothing to resume without a checkpoint file")
    with on_communicator(comm):
        result = solve_as(case, None, progress, checkpoint, resume)
    result._rank = None if comm is None else comm.rank
    return result


def solve_as(
    case: Case,
    choice: Choice | None,
    progress: Listener | None = None,
    checkpoint: FilePath | None = None,
    resume: bool = False,
) -> Result:
    """`solve`, for a caller that may have chosen the model already."""
    as_given, case = case, case.without_shear_force()
    require_possible(case)
    keep_freed_memory()
    again = partial(solve_as, as_given, choice, None, checkpoint, resume)
    # The job comes first, since PETSc brings a BLAS of its own.
    with job(case, again) as (backend, warnings), one_thread():
        choice, checkpoints = choice or _agreed_choice(case, backend), None
        if checkpoint is not None and case.analysis.type not in ("LBA", "LA", "frequency"):
            checkpoints = Checkpoints(checkpoint, resume, signature(case), backend)
        try:
            result, choice = _solve_as_chosen(case, choice, backend, progress or ignore, checkpoints)
        except BaseException as error:
            # Writing takes all ranks, and only an interrupt is sure to have come to them all.
            if checkpoints is not None and (backend.partition.ranks == 1 or isinstance(error, KeyboardInterrupt)):
                checkpoints.write()
            raise
        if checkpoints is not None and result.status == "interrupted":
            checkpoints.write()
    warnings += [notice("run", "", text) for text in (checkpoints.warnings if checkpoints else ())]
    changes = {"case": filled(as_given), "model_reason": choice.reason}
    return result.model_copy(update=changes).noting([*choice.notices, *warnings])


def _agreed_choice(case: Case, backend: Backend) -> Choice:
    """Each rank makes the small trials by itself, and rounding must not part them."""
    choice = choose(case)
    if backend.allreduce_max(float(choice.model == "shell")) and choice.model == "beam":
        return Choice("shell", "in a trial, the beam model was at the end of its range")
    _log.info("the %s model: %s", choice.model, choice.reason)
    return choice


def _solve_as_chosen(
    case: Case, choice: Choice, backend: Backend, listener: Listener, checkpoints: Checkpoints | None
) -> tuple[Result, Choice]:
    """Return the result and the model that gave it, which is shells if a provisional choice did not hold."""
    try:
        run = Run(
            with_model(case, choice.model), backend, listener, checkpoints, choice.confirmed, watcher(case, choice)
        )
        result = solve_run(run)
        return result.noting(beam_shear_notices(result, run.other)), choice
    except Outgrown:
        if case.analysis.method == "ritz":  # The caller only preferred the series, and goes on by elements.
            raise
    _log.info("the shell model: %s", BY_SHELLS.reason)
    return _solve_as_chosen(case, BY_SHELLS, backend, listener, checkpoints)


def solve_run(run: Run) -> Result:
    problem, case = run.problem, run.problem.case
    if not problem.geometric:
        refined = run.refined(None)
        stopped = refined.outcome.status == "interrupted"
        return run.result(refined, [] if stopped else unsymmetric_mode_notices(problem, refined.outcome, run.other))
    warnings = unsymmetric_mode_notices(problem, None, run.other)
    if not problem.imperfect:
        return run.result(run.refined(None), warnings)
    if case.imperfection[0].shape == "standard":
        from stiffplate.driver.standard.search import worst_combination

        return worst_combination(run, warnings)
    imperfection, remarks = initial_deflection(problem, run.other)
    warnings += remarks
    given = run.result(run.refined(imperfection), warnings)
    if not case.analysis.both_signs or given.status in ("interrupted", "not_converged"):
        return given
    _log.info("trying the opposite imperfection")
    try:
        opposite = run.result(run.refined(-imperfection), warnings)
    except KeyboardInterrupt:
        message = "stopped before the opposite imperfection was tried"
        return given.model_copy(update={"status": "interrupted", "message": message, "ultimate": None})
    worse = min(given, opposite, key=resistance)
    return worse.model_copy(update={"imperfection_sign": 1 if worse is given else -1})
