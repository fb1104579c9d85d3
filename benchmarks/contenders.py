"""One program on one case with one setting, timed in a process of its own so that its peak memory is its own too."""

import gc
import json
import resource
import sys
import tempfile
import time
import tomllib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import tomli_w
from measure import run_process

import stiffplate
from stiffplate.driver import choice

CASES = Path(__file__).parent / "cases"
Setting = dict[str, Any]
"""Keys of [analysis] for stiffplate, and the arguments of its module in peers/ for another program."""


@dataclass(frozen=True)
class Run:
    value: float
    seconds: float
    """The least CPU time of several runs."""
    megabytes: float
    """The process's peak by the end of its first run, so that it does not depend on how many runs there are."""
    unknowns: int | None = None
    solver_share: float | None = None
    """The part of the time that factorisations and solves take."""


def _repeated(once: Callable[[], Run], patience: float) -> Run:
    """The fastest of the runs that begin within `patience` seconds of CPU time."""
    runs = [once()]
    while sum(run.seconds for run in runs) < patience and len(runs) < 200:
        runs.append(once())
    return replace(min(runs, key=lambda run: run.seconds), megabytes=runs[0].megabytes)


@contextmanager
def case_file(name: str, setting: Setting) -> Iterator[Path]:
    """A copy of a case with other keys of [analysis]."""
    tables = tomllib.loads((CASES / f"{name}.toml").read_text())
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"{name}.toml"
        path.write_text(tomli_w.dumps(tables | {"analysis": tables.get("analysis", {}) | setting}))
        yield path


class _SolverClock:
    """Adds up the time in the backend's factorisations, their ordering included, and in the solves with them."""

    def __init__(self) -> None:
        self.seconds = 0.0

    def _timed(self, function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **keywords: Any) -> Any:
            start = time.process_time()
            value = function(*arguments, **keywords)
            self.seconds += time.process_time() - start
            return value

        return call

    def running(self) -> Any:
        from stiffplate.linalg.factorisation import Factorised
        from stiffplate.linalg.serial import SerialBackend

        plain = self._timed(SerialBackend.factorise)

        def factorise(*arguments: Any, **keywords: Any) -> Factorised | None:
            factor = plain(*arguments, **keywords)
            if factor is None:
                return None
            halves = factor.halves and tuple(map(self._timed, factor.halves))
            return replace(factor, solve=self._timed(factor.solve), halves=halves)

        return patch.object(SerialBackend, "factorise", factorise)


def _stiffplate(path: Path) -> tuple[float, int | None]:
    choice._remembered.cache_clear()  # Or a repeated run would skip the trial of beams against shells.
    result = stiffplate.solve(stiffplate.load(path))
    if result.status != "completed":
        raise RuntimeError(f"stiffplate: {result.status}: {result.message}")
    return result.ultimate.load_factor if result.ultimate else result.load_factors[0], result.unknowns


def _clocked(call: Callable[[], tuple[float, int | None]], clock: _SolverClock | None = None) -> Run:
    gc.collect()
    before, start = clock.seconds if clock else 0.0, time.process_time()
    value, unknowns = call()
    seconds = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    return Run(value, seconds, megabytes, unknowns, (clock.seconds - before) / seconds if clock else None)


def run_here(program: str, name: str, setting: Setting, patience: float) -> Run:
    """As `run`, but without a new process, so the peak memory of a Python program is not its own."""
    if program == "CalculiX":
        return _repeated(lambda: _calculix(name, setting), patience)
    if program in ("panels", "scikit-fem"):
        if program == "panels":
            from peers.bardell import buckling_factor
        else:
            from peers.plain_skfem import buckling_factor
        case = stiffplate.load(CASES / f"{name}.toml")
        return _repeated(lambda: _clocked(lambda: (buckling_factor(case, **setting), None)), patience)

    # A small solve first, so that no import is timed even if there is only one run.
    warm_up = {"terms": [4, 4]} if name == "shear" else {"type": "LBA", "mesh_size": 160}
    with case_file(name, warm_up) as path:
        _stiffplate(path)
    with case_file(name, setting) as path:
        if program == "stiffplate":
            return _repeated(lambda: _clocked(lambda: _stiffplate(path)), patience)
        clock = _SolverClock()
        with clock.running():
            return _repeated(lambda: _clocked(lambda: _stiffplate(path), clock), patience)


def _calculix(name: str, setting: Setting) -> Run:
    from peers import calculix

    answer = calculix.solve(stiffplate.load(CASES / f"{name}.toml"), even_edges=False, **setting)
    if not answer.past_peak:
        raise RuntimeError("CalculiX did not pass the peak")
    return Run(answer.load_factor, answer.process.cpu_seconds, answer.process.megabytes)


def run(program: str, name: str, setting: Setting, patience: float = 2.0) -> Run:
    """`program` is "stiffplate", "stiffplate with a solver clock", "panels", "scikit-fem" or "CalculiX".

    Raises RuntimeError if it gives no answer.
    """
    if program == "CalculiX":
        return run_here(program, name, setting, patience)
    process = run_process([sys.executable, __file__, json.dumps([program, name, setting, patience])])
    if process.status:
        raise RuntimeError(f"{program} failed on {name} with {setting}")
    return Run(**json.loads(process.output.splitlines()[-1]))


if __name__ == "__main__":
    print(json.dumps(vars(run_here(*json.loads(sys.argv[1])))))
