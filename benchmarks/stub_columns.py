"""Tested H stub columns with holes in their webs, against the GMNIA of a `[member]`.

    python benchmarks/stub_columns.py TABLE.csv [--rows 40] [--seed 0]

The table is sheet 2 of "FEM and TEST data.xlsx" in
github.com/VietLinhTran/Ultimate-axial-capacity-of-cellular-steel-stub-columns,
saved with the columns L, h, bf, tf, tw, D, DI, holes, S, E, fy, fu and Pu, in mm, MPa and kN. The source does not say
what its columns mean, so the layout of the holes is inferred: D is their diameter, DI the clear gap between two, and S
the distance from an end to the first centre.

One rule makes every case, and it was fixed before any was solved. Both ends are clamped, as between flat platens. The
steel has the quad-linear curve of its fy and fu, and no residual stress. The imperfection is the first mode, at the
web's depth over 200. A test goes on to its peak load, so the limit on plastic strain is raised to 0.3.
"""

import argparse
import csv
import random
import statistics
from pathlib import Path

import stiffplate


def stub(row: dict[str, float]) -> stiffplate.Case:
    depth = row["h"] - row["tf"]
    web, *flanges = stiffplate.i_walls(row["bf"], depth, row["tw"], row["tf"])
    centres = [row["S"] + number * (row["D"] + row["DI"]) for number in range(int(row["holes"]))]
    holes = [{"centre": [x, depth / 2], "diameter": row["D"]} for x in centres if row["D"]]
    walls = [dict(web) | {"holes": holes}, *flanges]
    return stiffplate.Case(
        member={"length": row["L"], "walls": walls, "left": "clamped", "right": "clamped"},
        material={"E": row["E"], "fy": row["fy"], "fu": row["fu"]},
        load={"axial_force": 1e3 * row["Pu"]},
        imperfection={"shape": "mode", "amplitude": depth / 200},
        analysis={"type": "GMNIA", "tolerance": 0.02, "strain_limit": 0.3},
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", type=Path)
    parser.add_argument("--rows", type=int, default=40)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    lines = (line for line in options.table.read_text("utf-8").splitlines() if not line.startswith("#"))
    rows = [{key: float(value or 0) for key, value in row.items()} for row in csv.DictReader(lines)]
    fitting = [number for number, row in enumerate(rows) if row["S"] > row["D"] / 2]
    print(f"in {len(rows) - len(fitting)} of {len(rows)} rows the inferred holes would cut the ends; they are left out")
    ratios = []
    for number in random.Random(options.seed).sample(fitting, options.rows):
        try:
            result = stiffplate.solve(stub(rows[number]))
        except stiffplate.CaseError as error:
            print(f"row {number + 1}: refused, {error}", flush=True)
            continue
        if result.ultimate is None:
            print(f"row {number + 1}: {result.status}, {result.message}", flush=True)
            continue
        ratios.append(1 / result.ultimate.load_factor)
        print(f"row {number + 1}: {ratios[-1]:.3f}, {result.ultimate.criterion}, {result.status}", flush=True)
    mean, scatter = statistics.mean(ratios), statistics.stdev(ratios) / statistics.mean(ratios)
    print(f"test over computed, {len(ratios)} rows: mean {mean:.3f}, scatter {scatter:.1%}", end=", ")
    print(f"from {min(ratios):.3f} to {max(ratios):.3f}")


if __name__ == "__main__":
    main()
