"""Undoing what starting gmsh changes in the whole process, which is the caller's."""

import ctypes
import locale
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def settings_kept() -> Iterator[None]:
    """Restore on exit what gmsh changes: two search paths, the locale, and signal handlers such as SIGTERM's."""
    with ExitStack() as restore:
        restore.callback(locale.setlocale, locale.LC_ALL, locale.setlocale(locale.LC_ALL))
        for name in ("PATH", "PYTHONPATH"):
            restore.callback(_export, name)
        if os.name == "posix":
            sigaction = ctypes.CDLL(None).sigaction  # Only C can put a handler back from any thread.
            for number in range(1, 32):
                action = ctypes.create_string_buffer(512)
                sigaction(number, None, action)
                restore.callback(sigaction, number, action, None)
        yield


def _export(name: str) -> None:
    """Reset an environment variable to its value in `os.environ`.

    `os.environ` does not see what C code sets, though child processes do. So it still has the caller's value.
    """
    if name in os.environ:
        os.putenv(name, os.environ[name])
    else:
        os.unsetenv(name)


@contextmanager
def stack_limit_kept() -> Iterator[None]:
    """Restore the stack limit on exit. gmsh lifts it for its recursions, so this must enclose the whole meshing."""
    with ExitStack() as restore:
        if sys.platform != "win32":
            import resource

            if (limits := resource.getrlimit(resource.RLIMIT_STACK))[0] != limits[1]:
                restore.callback(resource.setrlimit, resource.RLIMIT_STACK, limits)
        yield
