"""Seeded random structures, each exported and solved by CalculiX until its mesh settles. It needs ccx.

python benchmarks/second_opinion.py [--buckling 60] [--collapse 60] [--patience 120] [--journal FILE]

The journal keeps CalculiX's answers, which take three hours, so a stopped run goes on where it was. stiffplate's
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
REFINEMENTS = range(-2, 3), range(-3, 2)
# Two meshes that are coarser than this may agree by chance.
FEWEST_NODES = 900


def by_calculix(entry: dict[str, Any], patience: float) -> dict[str, Any]:
    """Return a journal's entry with finer meshes added, until they settle or one takes over `patience` seconds."""
    collapse, meshes = entry["collapse"], list(entry["meshes"])
    case = structure(entry["seed"], collapse)
    for refinement in REFINEMENTS[collapse]:
        if meshes and (has_settled(meshes, collapse) or meshes[-1].get("seconds", 0) > patience):
            break
        if meshes and calculix.nodes(case, refinement) <= meshes[-1]["nodes"]:
            continue
        answer = calculix.solve(case, refinement=refinement)
        found = {"value": answer.load_factor, "nodes": answer.nodes, "past_peak": answer.past_peak}
        meshes.append(found | {"seconds": round(answer.process.cpu_seconds, 1)})
        print(entry["seed"], meshes[-1], flush=True)
    return entry | {"kind": case.title, "meshes": meshes, "settled": has_settled(meshes, collapse)}


def has_settled(meshes: list[dict[str, Any]], collapse: bool) -> bool:
    """Return whether the last mesh lowered the answer only a little. The shells are too stiff until they converge."""
    change = meshes[-2]["value"] / meshes[-1]["value"] - 1 if len(meshes) > 1 else 1.0
    return meshes[-1]["nodes"] >= FEWEST_NODES and -SETTLED[collapse] / 3 <= change <= SETTLED[collapse]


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
    parser.add_argument("--collapse", type=int, default=60, help="how many of them to trace to collapse")
    parser.add_argument("--patience", type=float, default=120, help="the seconds after which no finer mesh is tried")
    parser.add_argument("--journal", type=Path, default=Path("second_opinion.jsonl"))
    given = parser.parse_args()
    lines = given.journal.read_text().splitlines() if given.journal.exists() else []
    entries = {(each["seed"], each["collapse"]): each for each in map(json.loads, lines)}
    for collapse, count in ((False, given.buckling), (True, given.collapse)):
        for seed in range(count):
            before = entries.get((seed, collapse), {"seed": seed, "collapse": collapse, "meshes": []})
            entries[seed, collapse] = by_calculix(before, given.patience)
            if entries[seed, collapse] != before:
                with given.journal.open("a") as journal:
                    print(json.dumps(entries[seed, collapse]), file=journal)
        report([compared(entries[seed, collapse]) for seed in range(count)], collapse)


if __name__ == "__main__":
    main()
