"""One analysis as a job: which solver it gets, and how the ranks start and end it together."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from functools import partial

from platemodel.case.schema import Case
from platemodel.errors import CaseError
from platemodel.kernels.cores import using_cores
from platemodel.notices import Notice, notice
from stiffplate.linalg.backend import Backend
from stiffplate.linalg.serial import SerialBackend
from stiffplate.linalg.threads import allowed_cores
from stiffplate.parallel.agreement import all_alike
from stiffplate.parallel.collective import collective_errors, deferred_signals, only_thread_with_partners
from stiffplate.parallel.ranks import has_partners, is_one_of_several, serial_section, world
from stiffplate.parallel.worker_ranks import has_worker_ranks, start_on_worker_ranks


@contextmanager
def job(case: Case, again: Callable[[], object]) -> Iterator[tuple[Backend, list[Notice]]]:
    """Yield the case's backend, and warnings about it. Ranks that serve this one join in by calling `again`."""
    with nullcontext() if case.analysis.solver == "scipy" else only_thread_with_partners(), _job(case, again) as ready:
        yield ready


@contextmanager
def _job(case: Case, again: Callable[[], object]) -> Iterator[tuple[Backend, list[Notice]]]:
    solver = case.analysis.solver
    comm = None if solver == "scipy" else world()
    if comm is None and solver != "slepc":
        others = "the others stood idle" if has_worker_ranks() else "each that asked for it did all the work"
        lonely = notice("run", "analysis.solver", f'"scipy" uses one rank, and {others}; "auto" shares the work')
        warnings = [lonely] if solver == "scipy" and has_partners() else []
        cores = 1 if is_one_of_several() else allowed_cores()
        with serial_section(), using_cores(cores):  # The other ranks may never make this call.
            yield SerialBackend(compiled=case.analysis.type not in ("LBA", "LA", "frequency")), warnings
        return
    from stiffplate.linalg.petsc.backend import PetscBackend
    from stiffplate.linalg.petsc.library import plain_errors

    start_on_worker_ranks(partial(_assist, again))
    with ExitStack() as stack:
        stopping = bool if comm is None else stack.enter_context(deferred_signals(comm))
        # Freeing PETSc's objects is collective, and safe only once `collective_errors` has let all go.
        cleanup = stack.enter_context(ExitStack())
        if comm is not None:
            stack.enter_context(collective_errors(comm))
            if not all_alike(comm, case):
                cause = (
                    "the ranks were given different cases, or read different files under one name;"
                    " use stiffplate.sweep, or solve with comm=MPI.COMM_SELF"
                )
                raise CaseError("analysis.solver", cause)
        all_report = comm is None or not comm.bcast(has_worker_ranks())
        backend = PetscBackend(comm, stopping, all_report)
        cleanup.callback(backend.close)
        stack.enter_context(plain_errors())
        warnings = []
        if not backend.has_mumps:
            text = "this PETSc was built without MUMPS, so one rank holds and factorises each whole matrix"
            warnings.append(notice("run", "", text))
        if comm is not None and case.analysis.method == "ritz":
            text = "a Ritz series is assembled on one rank, so more ranks gain little"
            warnings.append(notice("run", "analysis.method", text))
        yield backend, warnings


def _assist(solve: Callable[[], object]) -> None:
    # An error gets here only if all ranks have met one, and then the first reports it.
    with suppress(Exception, KeyboardInterrupt):
        solve()
