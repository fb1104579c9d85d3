"""The ranks of this job. MPI is started only if a launcher asks for several, or if the caller has started it."""

import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from functools import cache
from typing import Any

from platemodel.errors import CaseError, MissingDependency

INSTALL = "on Debian or Ubuntu run scripts/setup-debian-mpi.sh, and elsewhere see docs/cluster.md"
_INDEPENDENT = "If each task has work of its own, set STIFFPLATE_MPI=0"

# Open MPI, MVAPICH, MPICH and Intel MPI, and srun. Slurm comes last, since mpiexec uses srun to start its daemons.
# SLURM_NTASKS would not do: it is also set for a plain command in a batch script.
_LAUNCHERS = (
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
)

_ALL_RANKS = object()
_chosen: ContextVar[Any] = ContextVar("chosen", default=_ALL_RANKS)


def launched() -> tuple[int, int | None]:
    """Return this process's rank and the number of ranks, from the launcher. Some launchers give no number."""
    if _ignores_launcher():
        return 0, 1
    for size, rank in _LAUNCHERS:
        if os.environ.get(size, "").isdecimal() and os.environ.get(rank, "").isdecimal():
            return int(os.environ[rank]), int(os.environ[size])
    for rank in ("PMIX_RANK", "PALS_RANKID", "ALPS_APP_PE"):
        if os.environ.get(rank, "").isdecimal():
            return int(os.environ[rank]), None
    return 0, 1


def _ignores_launcher() -> bool:
    return os.environ.get("STIFFPLATE_MPI", "").strip() == "0"


def _started() -> Any:
    """Return mpi4py's MPI module if MPI is running, or else None."""
    mpi = sys.modules.get("mpi4py.MPI")
    return mpi if mpi and mpi.Is_initialized() and not mpi.Is_finalized() else None


def is_one_of_several() -> bool:
    """Return whether the job has other processes, even if this one now works by itself. This does not start MPI."""
    if _ignores_launcher():
        return False
    rank, ranks = launched()
    return rank > 0 or (ranks or 1) > 1 or bool((mpi := _started()) and mpi.COMM_WORLD.size > 1)


def has_partners() -> bool:
    """Return whether `world` would give several ranks, without waiting for them as `world` may."""
    return is_one_of_several() if _chosen.get() is _ALL_RANKS else _chosen.get() is not None


def world() -> Any:
    """Return the communicator of the ranks that work together, or None if this process works by itself.

    The first call is collective.
    """
    comm = callers_communicator()
    return None if comm is None else duplicate(comm)


def callers_communicator() -> Any:
    """Return the communicator of which `world` is a duplicate, or None. Nothing may be sent on it."""
    if _chosen.get() is not _ALL_RANKS:
        return _chosen.get()
    expected = launched()[1]
    if _ignores_launcher() or (expected == 1 and not _started()):
        return None
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:  # mpi4py 4 raises the second if it finds no MPI library
        cause = f"several ranks need mpi4py, PETSc and SLEPc ({error}); {INSTALL}. {_INDEPENDENT}"
        raise MissingDependency("mpiexec", cause) from None
    if MPI.COMM_WORLD.size > 1:
        return MPI.COMM_WORLD
    if expected not in (1, None):
        raise CaseError(
            "mpiexec",
            f"{expected} ranks were started, but MPI sees each one alone, so each would repeat the whole job; use the"
            f" launcher of the MPI library that mpi4py was built with, or `srun --mpi=pmix`. {_INDEPENDENT}",
        )
    return None


@cache
def _duplicate_key() -> int:
    from mpi4py import MPI

    return MPI.Comm.Create_keyval(delete_fn=lambda _comm, _key, copy: copy.Free())


def duplicate(comm: Any) -> Any:
    """Return a duplicate of `comm`, whose messages never meet those of `comm`. It is made once, and freed with it."""
    if (copy := comm.Get_attr(_duplicate_key())) is None:
        comm.Set_attr(_duplicate_key(), copy := comm.Dup())
    return copy


def is_first() -> bool:
    """Return whether this is the rank that prints and writes."""
    return (comm := callers_communicator()) is None or comm.rank == 0


@contextmanager
def _working_with(comm: Any) -> Iterator[None]:
    token = _chosen.set(comm)
    try:
        yield
    finally:
        _chosen.reset(token)


def on_communicator(comm: Any) -> AbstractContextManager[None]:
    """Return a context in which only the ranks of the caller's `comm` work together. None changes nothing."""
    if comm is None:
        return nullcontext()
    mpi = _started()
    if mpi is None or not isinstance(comm, mpi.Intracomm) or comm == mpi.COMM_NULL:
        raise CaseError("comm", "must be an intracommunicator of mpi4py that holds this rank, such as MPI.COMM_SELF")
    return _working_with(comm if comm.size > 1 else None)


def serial_section() -> AbstractContextManager[None]:
    """Return a context in which this rank works as a serial program would, and waits for no other."""
    return _working_with(None)
