"""Seeded random structures, each exported and solved by CalculiX until its mesh settles. It needs ccx.

python benchmarks/second_opinion.py RECORD.jsonl [SEED...]

Seeds 0 to 48 are buckling analyses and 49 to 59 collapses. Each answer is added to the record, so a stopped run goes on
where it was, and a run with nothing left to do prints the tables. Buckling takes about ten minutes, and collapse more.
"""

import json
import sys
from pathlib import Path
from typing import Any

from measure import print_table
from peers import calculix
from structures import structure

import stiffplate

SEEDS, FIRST_COLLAPSE = 60, 49
# For buckling and for collapse: the agreement asked for, and the change at which CalculiX's mesh has settled.
AGREES, SETTLED = (0.03, 0.04), (0.01, 0.015)
REFINEMENTS = range(-2, 3), range(-3, 2)
# No finer mesh is tried after one that took so many seconds.
PATIENCE = 20, 30


def compared(seed: int) -> dict[str, Any]:
    collapse = seed >= FIRST_COLLAPSE
    case = structure(seed, collapse)
    result = stiffplate.solve(case)
    ours = result.ultimate.load_factor if result.ultimate else result.load_factors[0]
    mode = result.ultimate.criterion if result.ultimate else result.modes[0].name
    theirs, settled = [], False
    for refinement in REFINEMENTS[collapse]:
        answer = calculix.solve(case, refinement=refinement)
        theirs.append({"value": answer.load_factor, "nodes": answer.nodes, "past_peak": answer.past_peak})
        theirs[-1]["seconds"] = round(answer.process.cpu_seconds, 1)
        settled = len(theirs) > 1 and abs(theirs[-2]["value"] / answer.load_factor - 1) <= SETTLED[collapse]
        if settled or answer.process.cpu_seconds > PATIENCE[collapse]:
            break
    row = {"seed": seed, "kind": case.title, "model": result.model, "status": result.status, "mode": mode}
    return row | {"ours": ours, "theirs": theirs, "settled": settled}


def difference(row: dict[str, Any]) -> float:
    return row["ours"] / row["theirs"][-1]["value"] - 1


def report(rows: list[dict[str, Any]], collapse: bool) -> None:
    summary = []
    for kind in dict.fromkeys(row["kind"] for row in rows):
        found = [difference(row) for row in rows if row["kind"] == kind]
        agreeing = sum(abs(each) <= AGREES[collapse] for each in found)
        summary.append((kind, len(found), agreeing, f"{min(found):+.1%}", f"{max(found):+.1%}"))
    print_table("Collapse" if collapse else "Buckling", ("kind", "structures", "agree", "lowest", "highest"), summary)
    for row in rows:
        if abs(difference(row)) > AGREES[collapse] or not row["settled"] or row["status"] != "completed":
            print(f"\n{difference(row):+.1%}: {json.dumps(row)}")


def main(record: Path, seeds: list[int]) -> None:
    rows = list(map(json.loads, record.read_text().splitlines())) if record.exists() else []
    for seed in (seed for seed in seeds if all(row["seed"] != seed for row in rows)):
        rows.append(compared(seed))
        with record.open("a") as file:
            print(json.dumps(rows[-1]), file=file)
        print(f"seed {seed}, {rows[-1]['kind']}: {difference(rows[-1]):+.1%}", file=sys.stderr, flush=True)
    for collapse in (False, True):
        report([row for row in rows if (row["seed"] >= FIRST_COLLAPSE) == collapse], collapse)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), list(map(int, sys.argv[2:])) or list(range(SEEDS)))
