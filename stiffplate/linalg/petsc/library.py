"""Starting PETSc and SLEPc, and the user's options for them."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from platemodel.errors import CaseError, MissingDependency
from stiffplate.parallel.environment import nothing_exported
from stiffplate.parallel.ranks import INSTALL

LINEAR, EIGEN = "linear_", "eigen_"
"""The options prefixes of the two solvers."""

_OWNERS = {LINEAR: ("ksp_", "pc_", "mat_mumps_"), EIGEN: ("eps_", "bv_", "ds_")}
_USERS = (*_OWNERS, *_OWNERS[LINEAR], *_OWNERS[EIGEN])
_NO_MEMORY = 55  # PETSC_ERR_MEM
_added: set[str] = set()


def start(comm: Any) -> None:
    """Start PETSc, if need be, for the ranks of `comm` or else for this one. Collective over those alone.

    PETSc starts once in a process, and waits then for all the ranks that it is to log and to read options for. So
    unless those are the whole job, and new to it, each starts it by itself. Its objects can still span any ranks.
    """
    together = False
    if comm is not None:
        from mpi4py import MPI

        together = not any(comm.allgather("petsc4py.PETSc" in sys.modules)) and comm.size == MPI.COMM_WORLD.size
    _import(together)


@cache
def load() -> tuple[Any, Any, Any]:
    """Return the modules MPI, PETSc and SLEPc, starting them for this rank alone if need be."""
    return _import(together=False)


def _import(together: bool) -> tuple[Any, Any, Any]:
    try:
        import petsc4py
        import slepc4py  # noqa: F401  # before PETSc starts, which may need all ranks

        with nothing_exported():
            from mpi4py import MPI

        if "petsc4py.PETSc" not in sys.modules:
            # PETSc's own handler would turn SIGTERM into a crash report, and lose the last checkpoint.
            petsc4py.init(["stiffplate", "-no_signal_handler"], comm=MPI.COMM_WORLD if together else MPI.COMM_SELF)
        from petsc4py import PETSc
        from slepc4py import SLEPc
    except (ImportError, RuntimeError, ValueError) as error:  # the last is a build for another NumPy
        cause = f"the SLEPc solver needs mpi4py, petsc4py and slepc4py ({error}); {INSTALL}"
        raise MissingDependency("analysis.solver", cause) from None
    if np.dtype(PETSc.ScalarType) != np.float64:
        cause = (
            f"this PETSc computes in {np.dtype(PETSc.ScalarType)}; use a build with real scalars in double precision"
        )
        raise MissingDependency("analysis.solver", cause)
    return MPI, PETSc, SLEPc


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn the PETSc errors that the user can mend into `CaseError` or `MemoryError`."""
    try:
        yield
    except BaseException as raised:
        options = [name for name in load()[1].Options().getAll() if name.startswith(_USERS)]
        _count_as_used(options)  # The error is the reason that they went unread.
        # slepc4py 3.26 hands its errors on inside a SystemError.
        error: Any = raised.__cause__ if isinstance(raised, SystemError) else raised
        if not isinstance(error, load()[1].Error):
            raise
        if error.ierr == _NO_MEMORY:
            raise MemoryError from error
        given = [f"-{name}" for name in options if name not in _added]
        if not given:
            raise
        # The lines that name PETSc's functions come first, and those that give the cause last.
        cause = "; ".join(line.partition("] ")[2] for line in str(error).splitlines()[1:] if "() at " not in line)
        raise CaseError("PETSc", f"{cause or error} (the options were {' '.join(given)})") from error


def _count_as_used(names: Iterable[str]) -> None:
    """Read these options, since at exit newer versions of PETSc list each unread option on standard output."""
    for name in names:
        load()[1].Options().getString(name, "")


def has_mumps() -> bool:
    return bool(load()[1].Sys.hasExternalPackage("mumps"))


def set_defaults(defaults: dict[str, object]) -> None:
    """Set the solvers' options. A user's option with its solver's prefix wins, then one without, then the default."""
    options = load()[1].Options()
    given = options.getAll()
    bare = {
        prefix + name: options.getString(name, "") or None
        for name in given
        for prefix, starts in _OWNERS.items()
        if name.startswith(starts)
    }
    for name, value in (defaults | bare).items():
        if name not in given or name in _added:
            options.setValue(name, value)
            _added.add(name)
    _count_as_used(defaults)


@contextmanager
def overriding(name: str, value: object) -> Iterator[None]:
    """Set an option within the block only, since all solvers in the process read the same options."""
    options = load()[1].Options()
    before = options.getAll()
    options.setValue(name, value)
    try:
        yield
    finally:
        if name in before:
            options.setValue(name, before[name] or None)
            _count_as_used([name])
        else:
            options.delValue(name)
