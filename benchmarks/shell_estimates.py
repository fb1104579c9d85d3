"""Is the shell model's estimate honest? Seeded random structures, solved at the default tolerance and at a finer one.

python benchmarks/shell_estimates.py buckling [COUNT]    panels, girders and members in turn; at least ten times finer
python benchmarks/shell_estimates.py collapse [COUNT]    members alone; four times finer
"""

import sys
import time
from itertools import count, islice

import numpy as np
from measure import print_table
from models import random_plate
from structures import structure

import stiffplate

# None of these seeds had a part in choosing the estimate's constants.
FIRST_SEED = 100


def measured(seed: int, case: stiffplate.Case) -> tuple[str, float, float, float]:
    """Return the status, the error, its estimate, and the last level's unknowns over those of the level before."""
    start, collapse = time.process_time(), case.analysis.type != "LBA"
    result = stiffplate.solve(case := case.replace({"analysis.model": "shell"}))
    seconds, estimate = time.process_time() - start, result.error_estimate or np.inf
    tolerance = min(result.case.analysis.tolerance / (4 if collapse else 10), estimate / 2 if not collapse else 1)
    settings = {"analysis.tolerance": max(tolerance, 1e-7), "analysis.refinement_limit": 70_000}
    finer = stiffplate.solve(case.replace(settings))
    ours, true = (each.ultimate.load_factor if collapse else each.load_factors[0] for each in (result, finer))
    sizes = [each.unknowns for each in result.convergence]
    print(seed, case.title, result.status, sizes, f"{seconds:.1f} s", end=" ")
    print(
        f"{ours / true - 1:+.1e}, estimate {estimate:.1e}; finer {finer.unknowns}, {finer.error_estimate}", flush=True
    )
    # A reference that is no finer shows nothing.
    return (
        result.status,
        abs(ours / true - 1) if finer.unknowns != result.unknowns else np.nan,
        estimate,
        sizes[-1] / sizes[-2],
    )


def main(kind: str, most: str = "60") -> None:
    collapse = kind == "collapse"
    cases = ((n, structure(n, collapse) if collapse or n % 3 else random_plate(n)) for n in count(FIRST_SEED))
    chosen = islice((each for each in cases if each[1].member or not collapse), int(most))
    statuses, errors, estimates, growths = map(np.array, zip(*(measured(*each) for each in chosen), strict=True))
    counts = [
        np.sum(each) for each in (statuses == "completed", errors >= 0, errors <= estimates, errors <= 2 * estimates)
    ]
    header = (
        "cases",
        "completed",
        "refined",
        "within the estimate",
        "within twice it",
        "worst ratio",
        "largest error",
        "growth",
    )
    worst = f"{np.nanmax(errors / estimates):.2f}", f"{np.nanmax(errors):.2%}", f"{growths.max():.1f}"
    print_table(kind, header, [(len(errors), *counts, *worst)])


if __name__ == "__main__":
    main(*sys.argv[1:])
