"""Some cases at default settings beside another version of stiffplate, on one thread. It shows what a change costs.

    git worktree add ../other COMMIT
    python benchmarks/versions.py ../other solve|check CASE...

Each version takes each case in a process of its own, which a small case has warmed up. A time is CPU time, and the
least of as many runs as fit into three seconds. Memory is that process's peak.
"""

import json
import sys
from pathlib import Path

import numpy as np
from measure import print_table, run_process

_RUN = """
import json, sys, time, stiffplate
from stiffplate.driver import choice
flat = {"y": 500, "section": {"shape": "flat", "h": 80, "t": 8}}
small = stiffplate.Case(plate={"a": 900, "b": 1000, "t": 9}, stiffeners=[flat], load={"compression_x": 100})
stiffplate.solve(small.replace({"analysis.model": "shell", "analysis.mesh_size": 60}))
case, times = stiffplate.load(sys.argv[2]), []
if sys.argv[1] == "check" or case.analysis.type != "LBA":
    collapse = {"analysis.type": "GMNIA", "material.fy": 355, "imperfection.amplitude": 3, "analysis.mesh_size": 500}
    for model in ("shell", "beam"):
        stiffplate.solve(small.replace(collapse | {"analysis.model": model}))
while sum(times) < 3:
    choice._remembered.cache_clear()
    start = time.process_time()
    found = getattr(stiffplate, sys.argv[1])(case)
    times.append(time.process_time() - start)
print(json.dumps([min(times), getattr(found, "status", None) or found.verdict]))
"""


def measured(checkout: Path, command: str, case: Path) -> tuple[float, float, object]:
    """Return the seconds, the megabytes and the status or the verdict."""
    # On one core, a search starts no workers whose time would be missed.
    process = run_process(
        ["env", "LOKY_MAX_CPU_COUNT=1", sys.executable, "-c", _RUN, command, case.resolve()], checkout
    )
    seconds, outcome = json.loads(process.output.splitlines()[-1])
    return seconds, process.megabytes, outcome


def main(other: str, command: str, *cases: str) -> None:
    ratios = []

    def rows():
        for case in map(Path, cases):
            theirs, ours = (measured(each, command, case) for each in (Path(other), Path(__file__).parents[1]))
            ratios.append(theirs[0] / ours[0])
            both = (f"{seconds:.2f} s, {megabytes:.0f} MB, {outcome}" for seconds, megabytes, outcome in (theirs, ours))
            yield case.stem, *both, f"{ratios[-1]:.2f}"

    print_table(command, ("case", "the other", "this one", "times faster"), rows())
    print(f"\nGeometric mean: {np.exp(np.log(ratios).mean()):.2f}; from {min(ratios):.2f} to {max(ratios):.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
