"""The machine code of compiled functions on disk, where it can save time but never change or prevent an answer.

numba's own cache notices a change only in a function's own file, trusts whatever it reads, and has an index that two
processes can overwrite for each other. Here each function and signature has one file and there is no index. The file
is put in place whole, and starts with a checksum of its contents and of all that they were compiled from. A file that
is stale or damaged fails that one check, and the function is then compiled again.
"""

import ast
import hashlib
import logging
import pickle
import sys
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec, resolve_name
from numbers import Number
from pathlib import Path
from types import CodeType
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite.binding import get_host_cpu_features
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.misc.appdirs import user_cache_dir

_log = logging.getLogger("stiffplate.compiling")

_PACKAGES = ("platemodel", "fem", "ritz", "stiffplate")
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """The cache of one function, with the two methods that numba's dispatcher calls around a compilation."""

    def __init__(self, function: Any) -> None:
        self._function = function
        # They are read now, just after their import, because an upgrade may replace them while this process runs.
        self._sources = sources_of(function.__module__)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the compiled function from disk, or None if no sound file holds it."""
        for path in self._paths(signature, context):
            with suppress(Exception):  # Whatever is wrong with a file, compiling gives the answer.
                stored = path.read_bytes()
                code = stored[_CHECKSUM_BYTES:]
                if stored[:_CHECKSUM_BYTES] == self._checksum(path, code):
                    # The code needs numba's memory management, but not its compiler, which is slow to load.
                    rtsys.initialize(context)
                    return CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        """Write the compiled function to the first folder that takes the file."""
        if result.library.has_dynamic_globals:  # It holds addresses that mean nothing to another process.
            return
        for path in self._paths(signature, result.target_context):
            with suppress(Exception):
                code = dumps(result._reduce())
                _write_whole(path, self._checksum(path, code) + code)
                return
        _say_that_nothing_is_kept()

    def _paths(self, signature: Any, context: Any) -> list[Path]:
        """Return the files that may hold the machine code, named apart for each installation and processor."""
        if self._function.__module__ not in self._sources:
            return []
        source = Path(self._function.__code__.co_filename)
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        processor = context.codegen().magic_tuple(), get_host_cpu_features().flatten()
        variant = hashlib.sha256(repr((source, signature, versions, processor)).encode()).hexdigest()[:24]
        folders = [source.with_name("__pycache__"), Path(user_cache_dir("numba", False), "stiffplate")]
        if numba.config.CACHE_DIR:
            folders = [Path(numba.config.CACHE_DIR, "stiffplate")]
        return [folder / f"{source.stem}.{self._function.__name__}.{variant}.kernel" for folder in folders]

    def _checksum(self, path: Path, code: bytes) -> bytes:
        origin = path.name, sorted(self._sources.items()), list(_constants(self._function, self._function.__code__))
        return hashlib.sha256(repr(origin).encode() + code).digest()


def sources_of(module: str) -> dict[str, bytes]:
    """Return the digests of a module and of all the project's modules that it imports, directly or through others."""
    packages, digests, waiting = {*_PACKAGES, module.partition(".")[0]}, {}, [module]
    while waiting:
        name = waiting.pop()
        if name not in digests and name.partition(".")[0] in packages and (found := _read(name)):
            digests[name] = found[0]
            waiting += found[1]
    return digests


@cache
def _read(module: str) -> tuple[bytes, list[str]] | None:
    """Return a module's digest and the imported names that may be modules, or None if it has no source to read."""
    top, *parts = module.split(".")
    if (spec := find_spec(top)) is None or spec.origin is None:
        return None
    stem = Path(spec.origin).parent.joinpath(*parts)
    for path, package in ((stem / "__init__.py", module), (Path(f"{stem}.py"), module.rpartition(".")[0])):
        with suppress(OSError, SyntaxError):
            source, names = path.read_bytes(), []
            for node in _statements(ast.parse(source)):
                if isinstance(node, ast.Import):
                    names += [alias.name for alias in node.names]
                elif isinstance(node, ast.ImportFrom):
                    parent = resolve_name("." * node.level + (node.module or ""), package)
                    names += [parent, *(f"{parent}.{alias.name}" for alias in node.names)]
            return hashlib.sha256(source).digest(), names
    return None


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Yield the statements at any depth. `ast.walk` would also visit the expressions, which is slower than parsing."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)


def _constants(function: Any, code: CodeType) -> Iterator[tuple[str, Any]]:
    """Yield the global numbers that numba freezes into a function and into the compiled functions that it calls.

    They may come from a module that was imported long ago, and whose source is no longer the one on disk.
    """
    for name in code.co_names:
        value = function.__globals__.get(name)
        if isinstance(value, Number):
            yield name, value
        elif (called := getattr(value, "py_func", function)) is not function:
            yield from _constants(called, called.__code__)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _constants(function, inner)


def _write_whole(path: Path, contents: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{uuid.uuid4().hex}.tmp")
    try:
        draft.write_bytes(contents)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@cache
def _say_that_nothing_is_kept() -> None:
    _log.warning(
        "the compiled kernels cannot be saved, so the next run compiles them too;"
        " set NUMBA_CACHE_DIR to a writable folder with free space"
    )
