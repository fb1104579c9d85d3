"""Seeded random GMNIA cases with default settings: how many reach a stated end?

    python benchmarks/robustness.py [CASES [FIRST_SEED]] [--finer]

With --finer each is solved again to a quarter of the tolerance, to show whether its error estimate is honest.
"""

import argparse
import sys
import time
from collections import Counter

import numpy as np

import stiffplate
from platemodel.problem.plate import Problem
from stiffplate.driver.batch import run_batch

FY, E, WIDTH = 355.0, 210000.0, 1000.0
# A finer run may have this many unknowns, or twice those of the default run.
FINER_LIMIT = 40_000


def random_case(seed: int) -> stiffplate.Case:
    """Slenderness 0.5 to 4 is sqrt(fy / sigma_cr) of the bare plate in compression; the aspect ratio is 0.5 to 4."""
    random = np.random.default_rng(seed)
    count = int(random.integers(4))
    slenderness, aspect = np.exp(random.uniform(np.log(0.5), np.log(4), 2))
    panel = WIDTH / (count + 1)
    t = float(WIDTH / slenderness * np.sqrt(FY * 12 * 0.91 / (4 * np.pi**2 * E)))
    kind = str(random.choice(["compression", "bending", "shear", "pressure", "mixed"]))
    pressure = 24 * FY * t**2 / 4 / min(panel, aspect * WIDTH) ** 2
    load = {
        "compression": {"compression_x": FY},
        "bending": {"compression_x": (FY, -FY)},
        "shear": {"shear": FY / 3**0.5},
        "pressure": {"pressure": pressure},
        "mixed": {
            "compression_x": (FY, FY * random.uniform(-1, 1)),
            "shear": FY * random.uniform(0, 0.4),
            "pressure": pressure * random.uniform(0, 0.05),
        },
    }[kind]
    height = t * random.uniform(6, 14)
    section = {"shape": "flat", "h": height, "t": height / 9}
    if random.random() < 0.4:
        section = {"shape": "tee", "h": height, "t": height / 14, "flange_width": 0.6 * height}
    imperfection = {"shape": "sine" if kind == "pressure" or random.random() < 0.3 else "mode"}
    imperfection["amplitude"] = float(random.choice([-1, 1]) * min(panel, aspect * WIDTH) / 200)
    return stiffplate.Case(
        title=f"{kind}, slenderness {slenderness:.2f}, aspect {aspect:.2f}, {count} stiffeners",
        plate={"a": aspect * WIDTH, "b": WIDTH, "t": t},
        material={"fy": FY},
        edges={"all": {"support": "simple", "in_plane": str(random.choice(["free", "straight"]))}},
        stiffeners=[{"y": panel * (k + 1), "section": section} for k in range(count)],
        load=load,
        imperfection=imperfection,
        analysis={"type": "GMNIA"},
    )


def run(seed: int) -> tuple[str, str, float, float | None, str]:
    case, start = random_case(seed), time.process_time()
    result = stiffplate.solve(case)
    seconds = time.process_time() - start
    criterion = result.ultimate.criterion if result.ultimate else "none"
    levels = " ".join(f"{level.unknowns}:{level.value or np.nan:.4f}" for level in result.convergence)
    note = "" if result.status == "completed" else result.message
    return result.status, criterion, seconds, result.error_estimate, f"{case.title}; {levels} {note}"


def true_over_estimated(seed: int) -> tuple[float, float, float]:
    """The difference from the finer run, the default run's estimate, and the finer run's."""
    case = random_case(seed)
    result = stiffplate.solve(case)
    tolerance, limit = Problem.rectangle(case).tolerance / 4, max(FINER_LIMIT, 2 * result.unknowns)
    finer = stiffplate.solve(case.replace({"analysis.tolerance": tolerance, "analysis.refinement_limit": limit}))
    if not (result.ultimate and finer.ultimate):
        return np.nan, np.nan, np.nan
    error = abs(result.ultimate.load_factor / finer.ultimate.load_factor - 1)
    return error, result.error_estimate or np.nan, finer.error_estimate or np.nan


def honesty(seeds: range) -> None:
    rows = []
    for index, row in run_batch(true_over_estimated, seeds):
        rows.append((np.nan,) * 3 if isinstance(row, Exception) else row)
        print("{:4} error {:.3%}, estimate {:.3%}, finer {:.3%}".format(seeds[index], *rows[-1]), file=sys.stderr)
    errors, estimates, finer = np.array(rows).T
    ratios = errors / estimates
    print("| cases | true error within the estimate | within twice it | worst ratio | largest true error |")
    print("| --- " * 5 + "|")
    print(
        f"| {len(rows)} | {np.sum(ratios <= 1)} | {np.sum(ratios <= 2)} | {np.nanmax(ratios):.1f}"
        f" | {np.nanmax(errors):.2%} |"
    )
    print(f"\nThe finer runs' own estimates: median {np.nanmedian(finer):.3%}, largest {np.nanmax(finer):.2%}")


def endings(seeds: range) -> None:
    rows = []
    for index, row in run_batch(run, seeds):
        rows.append(("error", "none", np.nan, None, repr(row)) if isinstance(row, Exception) else row)
        status, criterion, seconds, _, note = rows[-1]
        print(f"{seeds[index]:4} {status:18} {criterion:12} {seconds:6.1f} s  {note}", file=sys.stderr, flush=True)
    print("| status | criterion | cases |\n| --- | --- | --- |")
    for (status, criterion), count in Counter(row[:2] for row in rows).most_common():
        print(f"| {status} | {criterion} | {count} |")
    times = np.nanpercentile([row[2] for row in rows], [50, 90, 100])
    print("\nCPU time: median {:.1f} s, nine in ten under {:.0f} s, longest {:.0f} s".format(*times))
    print(f"Over ten times the median: {sum(row[2] > 10 * times[0] for row in rows)}")
    if missed := [row[3] for row in rows if row[0] == "tolerance_not_met" and row[3]]:
        print(f"Estimates above the tolerance: median {np.median(missed):.1%}, largest {max(missed):.1%}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="?", type=int, default=200)
    parser.add_argument("first", nargs="?", type=int, default=0)
    parser.add_argument("--finer", action="store_true")
    options = parser.parse_args()
    (honesty if options.finer else endings)(range(options.first, options.first + options.cases))
