"""The race of the sparse factorisations, on stiffplate's own matrices and in whole analyses.

python benchmarks/factorisations.py [matrices] [analyses] [--rounds N]

The peers are CHOLMOD from cvxopt, PARDISO from pypardiso, and MUMPS from python-mumps; one that is not installed is
left out. All run in one warm process on one thread, in turns, and a time is the least CPU time of the rounds. A
contender whose answer differs from the first one's stops the race.
"""

import os

from measure import ONE_THREAD, print_table

os.environ.update(ONE_THREAD)  # before NumPy loads its BLAS

import argparse
import gc
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from peers.solvers import Cholmod, Mumps, Pardiso

import stiffplate
from platemodel.arrays import Packed, unpacked
from stiffplate.driver import choice
from stiffplate.linalg import serial
from stiffplate.linalg.factorisation import factorise_superlu
from stiffplate.linalg.multifrontal.pattern import MultifrontalPattern

CASES = Path(__file__).with_name("cases")
# Each job's case and settings.
JOBS: dict[str, tuple[str, dict[str, object]]] = {
    "LBA, web with a hole": ("hole", {}),
    "Shell LBA, slender flat": ("slender-flat", {}),
    "Shell LBA, troughs in shear": ("troughs", {}),
    "LBA, square plate, fine mesh": ("compression", {"analysis.mesh_size": 1000 / 106}),
    "GMNIA, square plate": ("square", {}),
    "GMNIA, three flats": ("three-flats", {}),
    "Shell GMNIA, three flats": ("three-flats", {"analysis.model": "shell", "analysis.tolerance": 0.01}),
}


class SuperLU:
    """SciPy cannot keep an analysis from one matrix to the next."""

    def __init__(self, matrix: Any) -> None:
        pass

    def fits(self, matrix: Any) -> bool:
        return True

    def factorise(self, matrix: Any, definite: bool, rough: bool = False) -> Any:
        return factorise_superlu(unpacked(matrix), definite)


PEERS = {"CHOLMOD": ("cvxopt", Cholmod), "PARDISO": ("pypardiso", Pardiso), "MUMPS": ("mumps", Mumps)}
CONTENDERS: dict[str, Any] = {"multifrontal": MultifrontalPattern, "SuperLU": SuperLU}
CONTENDERS |= {name: peer for name, (package, peer) in PEERS.items() if find_spec(package)}


def analyse(job: str, contender: Any, seen: Callable[[Any], None] = lambda matrix: None) -> stiffplate.Result:
    """Run the job with this contender in charge of every matrix that is not treated as dense."""
    usual = serial.SerialBackend.factorise

    def factorise(backend: Any, matrix: Any, definite: bool = False, rough: bool = False) -> Any:
        if isinstance(matrix, np.ndarray) or matrix.shape[0] <= serial._DENSE_UP_TO:
            return usual(backend, matrix, definite)
        seen(matrix)
        if not (hasattr(backend, "raced") and backend.raced.fits(matrix)):
            backend.raced = contender(matrix)
        return backend.raced.factorise(matrix, definite, rough)

    name, changes = JOBS[job]
    choice._remembered.cache_clear()  # Or a repeated run would skip the trial of beams against shells.
    with patch.object(serial.SerialBackend, "factorise", factorise):
        return stiffplate.solve(stiffplate.load(CASES / f"{name}.toml").replace(changes))


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    gc.collect()
    start = time.process_time()
    value = call()
    return time.process_time() - start, value


def largest_matrix(job: str) -> Any:
    """The first matrix of the job's largest size."""
    largest: list[Any] = []

    def keep(matrix: Any) -> None:
        if not largest or matrix.shape[0] > largest[0].shape[0]:
            largest[:] = [unpacked(matrix) if isinstance(matrix, Packed) else matrix.copy()]

    analyse(job, MultifrontalPattern, keep)
    return largest[0]


def steps(contender: Any, matrix: Any, force: np.ndarray) -> tuple[list[float], tuple[int, float]]:
    """The times of a first factorisation with its analysis, of a later one and of a solve; the inertia and the work."""

    def first() -> Any:
        pattern = contender(matrix)
        pattern.factorise(matrix, False)
        return pattern

    whole, pattern = timed(first)
    later, factor = timed(lambda: pattern.factorise(matrix, False))
    solves, answers = timed(lambda: [factor.solve(force) for _ in range(5)])
    return [whole, later, solves / 5], (factor.negative_inertia, force @ answers[0])


def matrix_rows(rounds: int) -> Iterator[list[object]]:
    for job in JOBS:
        matrix = largest_matrix(job)
        force = np.random.default_rng(0).standard_normal(matrix.shape[0]) * np.sqrt(np.abs(matrix.diagonal()))
        runs = [[steps(each, matrix, force) for each in CONTENDERS.values()] for _ in range(rounds)]
        for name, (_, answer) in zip(CONTENDERS, runs[0], strict=True):
            np.testing.assert_allclose(answer, runs[0][0][1], rtol=1e-4, err_msg=f"{name} in {job}")
        least = 1000 * np.min([[seconds for seconds, _ in each] for each in runs], axis=0)
        cells = (" / ".join(f"{value:.{0 if value >= 10 else 1}f}" for value in times) for times in least)
        yield [job, f"{matrix.shape[0]:,}", *cells]


def analysis_rows(rounds: int) -> Iterator[list[object]]:
    ratios = []
    for job in JOBS:
        runs = [[timed(partial(analyse, job, each)) for each in CONTENDERS.values()] for _ in range(rounds)]
        answers = [found.ultimate.load_factor if found.ultimate else found.load_factors[0] for _, found in runs[0]]
        np.testing.assert_allclose(answers, answers[0], rtol=1e-4, err_msg=job)
        least = np.min([[seconds for seconds, _ in each] for each in runs], axis=0)
        ratios.append(least[1:] / least[0])
        yield [job, f"{least[0]:.2f} s", *(f"{ratio:.2f}" for ratio in ratios[-1])]
    yield ["geometric mean", "", *(f"**{ratio:.2f}**" for ratio in np.exp(np.log(ratios).mean(axis=0)))]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="*", default=["matrices", "analyses"])
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    if "matrices" in options.tables:
        title = "Milliseconds for the first factorisation, for a later one, and for a solve"
        print_table(title, ("largest matrix of", "unknowns", *CONTENDERS), matrix_rows(options.rounds))
    if "analyses" in options.tables:
        title = "Whole analyses, with the others' times as multiples of the first"
        print_table(title, ("analysis", *CONTENDERS), analysis_rows(options.rounds))
