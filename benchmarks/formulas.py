"""The resistance by the formulas of EN 1993-1-5 over that by GMNIA, for seeded random girders; see docs/formulas.md.

python benchmarks/formulas.py [--count 100] [--jobs N] [--journal FILE] [--plot FILE]

The girders take turns in bending, in shear and under a patch load. Each is one panel with both flanges held sideways.
All partial factors are 1. A plain girder's GMNIA has the first buckling mode as its only imperfection, with annex C's
size, and a tolerance of 1%. Every fifth girder has a flat along its web, and is given the standard imperfections and a
tolerance of 2%. The journal keeps each GMNIA with its case, so a run can be resumed.
"""

import argparse
import json
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from measure import print_table
from scipy.optimize import brentq

import stiffplate
from stiffplate.driver.batch import run_batch
from stiffplate.eurocode.formulas.checks import by_formula

KINDS = ("bending", "shear", "patch load")
STRAIGHT = {"in_plane": "straight", "turns": True}


def random_girder(seed: int) -> dict:
    """The tables of its case. The load is of the order of the resistance."""
    rng, kind = np.random.default_rng([31, seed]), KINDS[seed % len(KINDS)]
    hw, fy = rng.uniform(600, 2400), float(rng.choice([235, 355, 460]))
    stiffened = seed % 5 == 4
    tw, a = hw / np.exp(rng.uniform(np.log(130 if stiffened else 60), np.log(250))), hw * rng.uniform(1, 2.5)
    bf = hw * rng.uniform(0.2, 0.4)
    tf = max((2.5 if kind == "shear" else 1.2) * tw, bf / 2 / (rng.uniform(6, 14) * np.sqrt(235 / fy)))
    edges, check = {"all": "simple", "left": STRAIGHT, "right": STRAIGHT}, {"gamma_M1": 1.0}
    shear_force = fy * hw * tw / 3
    if kind == "bending":
        load = {"moment": fy * hw * (bf * tf + hw * tw / 6)}
    elif kind == "patch load":
        load = {"edge_patches": [{"edge": "top", "centre": a / 2, "length": hw * rng.uniform(0.1, 0.5)}]}
        load["edge_patches"][0]["force"] = 25 * fy * tw**2
    elif seed % 2:  # An end panel, whose free end is a non-rigid post.
        load, edges["left"] = {"moment": [0, shear_force * a]}, "simple"
    else:  # An inner panel, whose neighbours anchor its tension field.
        load, check["end_post"] = {"moment": [-shear_force * a / 2, shear_force * a / 2]}, "rigid"
    height = tw * rng.uniform(9, 14)
    flat = {"y": hw * (0.5 if kind == "shear" else 0.8), "section": {"shape": "flat", "h": height, "t": height / 9}}
    return {
        "plate": {"a": a, "b": hw + tf, "t": tw},
        "flanges": {side: {"width": bf, "t": tf} for side in ("top", "bottom")},
        "material": {"fy": fy},
        "edges": edges,
        "load": load,
        "stiffeners": [flat] * stiffened,
        "imperfection": {"shape": "standard"} if stiffened else {"shape": "mode", "amplitude": hw / 200},
        "analysis": {"type": "GMNIA", "tolerance": 0.02 if stiffened else 0.01, "refinement_limit": 20000},
        "check": check,
    }


def by_gmnia(seed: int) -> dict:
    start, tables = time.process_time(), random_girder(seed)
    result = stiffplate.solve(stiffplate.Case(**tables))
    return {
        "case": tables,
        "factor": result.ultimate and result.ultimate.load_factor,
        "status": result.status,
        "error": result.error_estimate,
        "seconds": time.process_time() - start,
    }


def formula_limit(case: stiffplate.Case) -> tuple[float, str]:
    """The load factor at which the first check reaches 1, and its clause."""

    def worst(factor: float) -> tuple[float, str]:
        return max((check.utilisation or 0.0, check.clause) for check in by_formula(case, [factor])[0])

    factor = brentq(lambda each: worst(each)[0] - 1, 0.05, 20, xtol=1e-4)
    return factor, worst(factor + 2e-4)[1].removeprefix("EN 1993-1-5 ")


@dataclass(frozen=True)
class Row:
    seed: int
    slenderness: float
    formula: float
    clause: str
    gmnia: dict

    @property
    def kind(self) -> str:
        return KINDS[self.seed % len(KINDS)]

    @property
    def stiffened(self) -> bool:
        return bool(self.gmnia["case"]["stiffeners"])

    @property
    def ratio(self) -> float | None:
        """Above 1, the formulas promise more than the GMNIA finds."""
        return self.gmnia["factor"] and self.formula / self.gmnia["factor"]


def collected(count: int, jobs: int | None, journal: Path | None) -> list[Row]:
    lines = journal.read_text().splitlines() if journal and journal.exists() else []
    done = {json.dumps(entry["case"]): entry for entry in map(json.loads, lines)}
    keys = [json.dumps(random_girder(seed)) for seed in range(count)]
    waiting = [seed for seed in range(count) if keys[seed] not in done]
    for index, entry in run_batch(by_gmnia, waiting, jobs):
        if isinstance(entry, Exception):
            raise entry
        done[keys[waiting[index]]] = entry
        if journal:
            with journal.open("a") as file:
                print(json.dumps(entry), file=file)
    rows = []
    for seed, key in enumerate(keys):
        case = stiffplate.Case(**random_girder(seed))
        slenderness = (case.plate.b - case.flanges.top.t) / case.plate.t * np.sqrt(case.material.fy / 235)
        rows.append(Row(seed, slenderness, *formula_limit(case), done[key]))
    return rows


def summary(rows: list[Row], kind: str, stiffened: bool) -> list[object]:
    chosen = [row for row in rows if (row.kind, row.stiffened) == (kind, stiffened)]
    ratios = np.array([row.ratio for row in chosen if row.ratio])
    figures = [
        f"{ratios.mean():.2f}",
        f"{ratios.std() / ratios.mean():.0%}",
        f"{ratios.min():.2f} to {ratios.max():.2f}",
    ]
    tallies = Counter(row.clause for row in chosen), Counter(row.gmnia["status"] for row in chosen)
    listed = [", ".join(f"{name}: {count}" for name, count in tally.most_common()) for tally in tallies]
    return [kind + ", stiffened" * stiffened, len(chosen), len(ratios), *figures, *listed]


def plot(rows: list[Row], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 3.2), layout="constrained")
    for axes, kind in zip(figure.subplots(1, len(KINDS), sharex=True, sharey=True), KINDS, strict=True):
        for stiffened, style in ((False, {"marker": "o", "color": "#246"}), (True, {"marker": "s", "color": "#c60"})):
            chosen = [row for row in rows if (row.kind, row.stiffened) == (kind, stiffened) and row.ratio]
            points = np.reshape([(row.slenderness, row.ratio) for row in chosen], (-1, 2))
            axes.plot(*points.T, ls="", ms=4, label="one longitudinal stiffener" if stiffened else "plain web", **style)
        axes.axhline(1, color="0.3", lw=0.8)
        axes.grid(alpha=0.3)
        axes.set(xlabel=r"$h_w / (t \, \varepsilon)$", title=kind.capitalize())
    figure.axes[0].set_ylabel("formula / GMNIA")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, fontsize="small")
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--journal", type=Path)
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    found = collected(options.count, options.jobs, options.journal)
    groups = sorted({(row.kind, row.stiffened) for row in found if row.ratio})
    header = ("load", "girders", "answered", "mean", "scatter", "range", "governing clause", "GMNIA's status")
    print_table("Formula over GMNIA", header, [summary(found, *group) for group in groups])
    print(f"The GMNIAs took {sum(row.gmnia['seconds'] for row in found) / 60:.1f} minutes of CPU time.")
    if options.plot:
        plot(found, options.plot)
