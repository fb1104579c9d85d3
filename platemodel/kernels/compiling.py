"""Compiling inner loops with numba. Only the modules that hold such loops import it, and only when they are needed."""

import logging
import os
from collections.abc import Callable
from functools import cache
from typing import Any

_log = logging.getLogger("stiffplate.compiling")

# Sums may be reordered, so that they can be vectorised. NaN and infinity keep their meaning: they show divergence.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz", "arcp"}}


def can_compile() -> bool:
    """Return whether numba is available and enabled. If not, NumPy and SciPy do the same work more slowly."""
    return os.environ.get("STIFFPLATE_COMPILE") != "0" and _numba() is not None


@cache
def _numba() -> Any:
    try:
        import numba
        from numba.core import event
    except ImportError:  # also when NumPy is newer than numba allows
        return None

    class Announcer(event.Listener):
        def on_start(self, compilation: Any) -> None:
            if compilation.data["dispatcher"].py_func.__module__.startswith(("platemodel.", "fem.", "stiffplate.")):
                _announce()

        def on_end(self, compilation: Any) -> None:
            pass

    event.register("numba:compile", Announcer())
    return None if numba.config.DISABLE_JIT else numba


@cache
def _announce() -> None:
    _log.warning("compiling the numerical kernels, which takes about half a minute; later runs load them from disk")


def compiled(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile a function at its first call, and keep the machine code on disk until a source that it needs changes."""
    from platemodel.kernels.kernel_cache import KernelCache

    dispatcher = _numba().njit(**_OPTIONS, **options)(function)
    dispatcher._cache = KernelCache(function)  # numba has no public way to choose a cache
    return dispatcher


def compiled_in_place(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that allocates no array, without reference counts, which cost as much as a short loop."""
    return compiled(function, _nrt=False)
