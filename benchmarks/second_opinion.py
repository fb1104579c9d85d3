"""Seeded random structures, each exported and solved by CalculiX until its mesh settles. It needs ccx.

python benchmarks/second_opinion.py [--buckling 60] [--collapse 21] [--journal FILE]

The journal keeps CalculiX's answers, which take most of an hour, so a stopped run goes on where it was. stiffplate's
own are always computed anew, at default settings.
"""

import argparse
import json
from pathlib import Path
from typing import Any

from measure import print_table
from peers import calculix
from structures import structure

import stiffplate

# For buckling and for collapse: the agreement asked for, and the change at which CalculiX's mesh has settled.
AGREES, SETTLED = (0.03, 0.04), (0.01, 0.015)
REFINEMENTS = range(-2, 3), range(-4, 2)
# No finer mesh is tried after one that took so many seconds.
PATIENCE = 20, 50


def by_calculix(seed: int, collapse: bool) -> dict[str, Any]:
    """Return the journal's entry for one structure."""
    case, meshes, settled = structure(seed, collapse), list[dict[str, Any]](), False
    for refinement in REFINEMENTS[collapse]:
        answer = calculix.solve(case, refinement=refinement)
        if meshes and answer.nodes == meshes[-1]["nodes"]:
            continue
        seconds = round(answer.process.cpu_seconds, 1)
        meshes.append(
            {"value": answer.load_factor, "nodes": answer.nodes, "past_peak": answer.past_peak, "seconds": seconds}
        )
        print(seed, meshes[-1], flush=True)
        settled = len(meshes) > 1 and abs(meshes[-2]["value"] / answer.load_factor - 1) <= SETTLED[collapse]
        if settled or seconds > PATIENCE[collapse]:
            break
    return {"seed": seed, "collapse": collapse, "kind": case.title, "meshes": meshes, "settled": settled}


def compared(entry: dict[str, Any]) -> dict[str, Any]:
    result = stiffplate.solve(structure(entry["seed"], entry["collapse"]))
    ours = result.ultimate.load_factor if result.ultimate else result.load_factors[0]
    mode = result.ultimate.criterion if result.ultimate else result.modes[0].name
    difference = ours / entry["meshes"][-1]["value"] - 1
    return entry | {"model": result.model, "status": result.status, "mode": mode, "difference": difference}


def report(rows: list[dict[str, Any]], collapse: bool) -> None:
    summary = []
    for kind in dict.fromkeys(row["kind"] for row in rows):
        found = [row["difference"] for row in rows if row["kind"] == kind]
        agreeing = sum(abs(each) <= AGREES[collapse] for each in found)
        summary.append((kind, len(found), agreeing, f"{min(found):+.1%}", f"{max(found):+.1%}"))
    print_table("Collapse" if collapse else "Buckling", ("kind", "structures", "agree", "lowest", "highest"), summary)
    for row in rows:
        if abs(row["difference"]) > AGREES[collapse] or not row["settled"] or row["status"] != "completed":
            print(f"\n{json.dumps(row)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--buckling", type=int, default=60, help="how many structures to buckle")
    parser.add_argument("--collapse", type=int, default=21, help="how many of them to trace to collapse")
    parser.add_argument("--journal", type=Path, default=Path("second_opinion.jsonl"))
    given = parser.parse_args()
    lines = given.journal.read_text().splitlines() if given.journal.exists() else []
    entries = {(each["seed"], each["collapse"]): each for each in map(json.loads, lines)}
    for collapse, count in ((False, given.buckling), (True, given.collapse)):
        for seed in (seed for seed in range(count) if (seed, collapse) not in entries):
            entries[seed, collapse] = by_calculix(seed, collapse)
            with given.journal.open("a") as journal:
                print(json.dumps(entries[seed, collapse]), file=journal)
        report([compared(entries[seed, collapse]) for seed in range(count)], collapse)


if __name__ == "__main__":
    main()
