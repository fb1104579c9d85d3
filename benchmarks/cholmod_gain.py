"""What CHOLMOD would gain on the examples, if stiffplate depended on cvxopt. It needs the extra `bench`.

python benchmarks/cholmod_gain.py [--rounds N]

CHOLMOD takes the linear analyses up to 3 million entries, from where loading the compiled factorisation pays against
it. Each run is a new process on one thread, which solves its case twice. The first time includes the imports, and the
second is that of a warm process. A time is the least CPU time of the rounds.
"""

import argparse
import json
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from measure import print_table, run_process

EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*.toml"))


def use_cholmod() -> None:
    from peers.solvers import Cholmod

    from stiffplate.linalg import serial

    latest: list[Cholmod] = []

    def factorise(matrix: Any, definite: bool) -> Any:
        if not (latest and latest[0].fits(matrix)):
            latest[:] = [Cholmod(matrix)]
        return latest[0].factorise(matrix, definite)

    serial.factorise_superlu, serial._COMPILED_FROM = factorise, 3_000_000


def cold_and_warm(path: str) -> tuple[float, float]:
    import stiffplate
    from stiffplate.driver import choice

    stiffplate.solve(stiffplate.load(path))
    cold = time.process_time()
    choice._remembered.cache_clear()  # Or the second run would skip the trial of beams against shells.
    stiffplate.solve(stiffplate.load(path))
    return cold, time.process_time() - cold


def rows(rounds: int) -> Iterator[list[object]]:
    ratios = []
    for path in EXAMPLES:
        commands = [[sys.executable, __file__, "--solve", path, *flags] for flags in ((), ("--cholmod",))]
        runs = [[json.loads(run_process(command).output) for command in commands] for _ in range(rounds)]
        ours, theirs = np.min(runs, axis=0)
        ratios.append(ratio := ours / theirs)
        yield [path.stem, f"{ours[0]:.2f} s", f"{ratio[0]:.2f}", f"{ours[1]:.2f} s", f"{ratio[1]:.2f}"]
    cold, warm = np.exp(np.log(ratios).mean(axis=0))
    yield ["geometric mean", "", f"**{cold:.2f}**", "", f"**{warm:.2f}**"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rounds", type=int, default=4)
    parser.add_argument("--solve", help=argparse.SUPPRESS)
    parser.add_argument("--cholmod", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.cholmod:
        use_cholmod()
    if options.solve:
        print(json.dumps(cold_and_warm(options.solve)))
    else:
        header = ("example", "new process", "over CHOLMOD's", "warm process", "over CHOLMOD's")
        print_table("The times without CHOLMOD", header, rows(options.rounds))
