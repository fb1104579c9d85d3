"""Whether `check` passes a plate that collapses: its formulas beside the GMNIA with standard imperfections.

python benchmarks/verdicts.py [--count 260] [--jobs N] [--journal FILE] [--plot FILE]

Every load of a panel grows in proportion, so one GMNIA gives its utilisation at whichever load `check` just passes.
That is the formula's limit, less its margin, where it applies, and the GMNIA's own limit elsewhere. The journal keeps
each GMNIA, so a run can be resumed, or repeated for other premises. It takes about 35 minutes on one core.
"""

import argparse
import json
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from measure import print_table

import stiffplate
from stiffplate.driver.batch import run_batch
from stiffplate.eurocode.buckling import formula_checks
from stiffplate.eurocode.premises import MARGIN
from stiffplate.eurocode.runs import Runs

KINDS = ("plain", "plain", "plain", "plain", "flats", "flats", "tees", "troughs", "unequal", "outstand")
LOADS = ("compression", "compression", "bending", "shear", "mixed", "both ways", "pressure", "patch")
FY, GAMMA = 355.0, 1.1
# From this seed on, the panels are long, with light stiffeners and straight ends: there the formula is at its boldest.
FIRST_LIGHT = 200


def stiffeners(rng: np.random.Generator, kind: str, t: float) -> tuple[float, float, list[dict]]:
    """The length and the width, and the stiffeners."""
    count, spacing = int(rng.integers(1, 4)) + (kind == "unequal"), t * rng.uniform(28, 65)
    h = t * rng.uniform(7, 13)
    if kind == "troughs":
        count, spacing, wall = min(count, 2), 1.6 * spacing, t * rng.uniform(0.45, 0.7)
        sizes = {"t": wall, "base_width": 0.45 * spacing, "flange_width": 0.25 * spacing}
        section = {"shape": "trapezoid", "h": wall * rng.uniform(15, 32), **sizes}
    elif kind == "tees":
        sizes = {"flange_width": 0.6 * h, "flange_thickness": h / 10}
        section = {"shape": "tee", "h": h, "t": h / rng.uniform(10, 20), **sizes}
    else:
        section = {"shape": "flat", "h": h, "t": h / rng.uniform(8, 12)}
    lines = [{"y": spacing * (k + 1), "section": dict(section)} for k in range(count)]
    if kind == "unequal":
        lines[rng.integers(count)]["section"]["h"] *= rng.uniform(0.6, 0.85)
    return spacing * rng.uniform(2.5, 5.5), spacing * (count + 1), lines


def light_panel(rng: np.random.Generator) -> tuple[str, str, stiffplate.Case]:
    t, smaller = rng.uniform(8, 20), rng.uniform(0.6, 1.0)
    a, b, lines = stiffeners(rng, ("flats", "flats", "tees")[rng.integers(3)], t)
    for line in lines:
        line["section"] = {key: size if key == "shape" else smaller * size for key, size in line["section"].items()}
    loading = ("compression", "compression", "bending", "mixed")[rng.integers(4)]
    load = {"compression_x": 100 if loading == "compression" else [100, 100 * rng.uniform(-1, 0.6)]}
    load |= {"shear": rng.uniform(15, 60)} if loading == "mixed" else {}
    edges = {side: {"in_plane": "straight"} for side in ("left", "right", "bottom", "top")[: rng.choice([2, 2, 4])]}
    tables = {"material": {"fy": FY}, "edges": edges, "stiffeners": lines, "load": load}
    return "light", loading, stiffplate.Case(plate={"a": a * rng.uniform(1, 1.5), "b": b, "t": t}, **tables)


def random_panel(seed: int) -> tuple[str, str, stiffplate.Case]:
    rng = np.random.default_rng([16, seed])
    if seed >= FIRST_LIGHT:
        return light_panel(rng)
    kind, loading, t = KINDS[seed % len(KINDS)], LOADS[rng.integers(len(LOADS))], rng.uniform(8, 20)
    if kind == "plain":
        b, lines = t * np.exp(rng.uniform(np.log(30), np.log(170))), []
        a = b * np.exp(rng.uniform(np.log(0.5), np.log(3.5)))
    elif kind == "outstand":
        b, lines, loading = t * rng.uniform(7, 30), [], ("compression", "bending")[rng.integers(2)]
        a = b * rng.uniform(3, 8)
    else:
        a, b, lines = stiffeners(rng, kind, t)
    width = b / (len(lines) + 1)
    gradient = [100, 100 * rng.uniform(-1, 0.5)][:: rng.choice([1, -1])]
    load = {
        "compression": {"compression_x": 100},
        "bending": {"compression_x": gradient},
        "shear": {"shear": 60},
        "mixed": {"compression_x": gradient, "shear": rng.uniform(15, 70)},
        "both ways": {"compression_x": 100, "compression_y": rng.uniform(10, 100 if kind == "plain" else 35)},
        "pressure": {"compression_x": 100, "pressure": FY * (t / max(width, a / 3)) ** 2 * 10 ** rng.uniform(-3, -0.5)},
        "patch": {"edge_patches": [{"edge": "top", "centre": a / 2, "length": a / 5, "force": 20 * a * t}]},
    }[loading]
    # Free all round, straight ends as in a web or a flange, or straight all round as in a deck.
    straight = ((), ("left", "right"), ("left", "right"), ("left", "right", "bottom", "top"))[rng.integers(4)]
    if loading == "patch" or kind == "outstand":
        straight = straight[:2]
    edges = {side: {"in_plane": "straight"} for side in straight} | ({"top": "free"} if kind == "outstand" else {})
    tables = {"material": {"fy": FY}, "edges": edges, "stiffeners": lines, "load": load}
    return kind, loading, stiffplate.Case(plate={"a": a, "b": b, "t": t}, **tables)


def by_gmnia(seed: int) -> dict:
    start = time.perf_counter()
    settings = {"analysis.type": "GMNIA", "analysis.tolerance": 0.01, "imperfection": {"shape": "standard"}}
    result = stiffplate.solve(random_panel(seed)[2].replace(settings))
    return {
        "seed": seed,
        "utilisation": result.ultimate and GAMMA / result.ultimate.load_factor,
        "criterion": result.ultimate and result.ultimate.criterion,
        "status": result.status,
        "error": result.error_estimate,
        "model": result.model,
        "seconds": time.perf_counter() - start,
    }


def by_formula(seed: int) -> tuple[float | None, float, tuple[str, ...]]:
    """The reduced stress method's utilisation, that at which it stops deciding, and the premises that it lacks."""
    case = random_panel(seed)[2]

    def checks(one: stiffplate.Case) -> list:
        return formula_checks(Runs(stiffplate.solve), one)

    found = [check for check in checks(case) if check.utilisation != 0]  # as in a subpanel that is all in tension
    if not found or any(check.utilisation is None for check in found):
        return None, 1.0, ("a formula",)
    utilisation = max(check.utilisation for check in found)
    trusted = utilisation * min(check.inputs.get("decides up to", 1.0) / check.utilisation for check in found)
    if case.load.pressure:
        scaled = {
            f"load.{key}": getattr(case.load, key) * trusted / utilisation for key in ("compression_x", "pressure")
        }
        found = checks(case.replace(scaled))
    needs = (need for check in found for need in check.needs if not need.startswith(MARGIN))
    return utilisation, trusted, tuple(dict.fromkeys(needs))


@dataclass(frozen=True)
class Row:
    seed: int
    kind: str
    loading: str
    formula: float | None
    trusted: float
    needs: tuple[str, ...]
    gmnia: dict

    @property
    def ratio(self) -> float | None:
        """The GMNIA's utilisation at the formula's limit."""
        return self.formula and self.gmnia["utilisation"] and self.gmnia["utilisation"] / self.formula

    @property
    def at_pass(self) -> float | None:
        """The GMNIA's utilisation at the highest load that the formula passes."""
        return self.ratio and self.ratio * self.trusted


def collected(count: int, jobs: int | None, journal: Path | None) -> list[Row]:
    lines = journal.read_text().splitlines() if journal and journal.exists() else []
    done = {entry["seed"]: entry for entry in map(json.loads, lines)}
    waiting = [seed for seed in range(count) if seed not in done]
    for index, entry in run_batch(by_gmnia, waiting, jobs):
        if isinstance(entry, Exception):
            entry = {"seed": waiting[index], "utilisation": None, "status": repr(entry), "seconds": 0.0}
        done[entry["seed"]] = entry
        if journal:
            with journal.open("a") as file:
                print(json.dumps(entry), file=file)
    formulas = dict(run_batch(by_formula, range(count), jobs))
    return [Row(seed, *random_panel(seed)[:2], *formulas[seed], done[seed]) for seed in range(count)]


def summary(rows: list[Row]) -> list[list[object]]:
    table = []
    groups = {
        "plain": ("plain",),
        "outstand": ("outstand",),
        "stiffened": ("flats", "tees", "troughs", "unequal"),
        "light stiffeners": ("light",),
    }
    for name, kinds in groups.items():
        chosen = [row for row in rows if row.kind in kinds]
        table.append([name, len(chosen)])
        for applies in (True, False):
            ratios = [
                row.at_pass if applies else row.ratio for row in chosen if row.ratio and applies != bool(row.needs)
            ]
            table[-1] += [len(ratios), f"{min(ratios):.2f} to {max(ratios):.2f}" if ratios else ""]
        table[-1].append(sum(bool(row.needs) and row.gmnia["status"] != "completed" for row in chosen))
    return table


def plot(rows: list[Row], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 3.6), layout="constrained")
    for axes, stiffened in zip(figure.subplots(1, 2, sharey=True), (False, True), strict=True):
        chosen = [row for row in rows if row.ratio and (row.kind not in ("plain", "outstand")) == stiffened]
        for applies, style in ((False, {"marker": "x", "color": "#b55"}), (True, {"marker": "o", "color": "#246"})):
            rows_here = [row for row in chosen if applies != bool(row.needs)]
            pairs = [((row.trusted if applies else 1) / row.formula, 1 / row.gmnia["utilisation"]) for row in rows_here]
            label = "within its premises, less its margin" if applies else "outside: the GMNIA decides"
            axes.plot(*np.reshape(pairs, (-1, 2)).T, ls="", ms=4, label=label, **style)
        axes.axline((0, 0), slope=1, color="0.3", lw=0.8)
        axes.axline((0, 0), slope=1 / 1.1, color="0.3", lw=0.8, ls="--")
        axes.set(xlabel="load factor by the reduced stress method", title="Stiffened" if stiffened else "Unstiffened")
    figure.axes[0].set_ylabel("load factor by GMNIA")
    figure.axes[0].legend(fontsize="small")
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--count", type=int, default=260)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--journal", type=Path)
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    found = collected(options.count, options.jobs, options.journal)
    header = ("panels", "count", "within the premises", "GMNIA's utilisation", "outside", "it would be", "open")
    print_table("At the limit of the reduced stress method", header, summary(found))
    unsafe = [row for row in found if not row.needs and (row.at_pass or np.inf) > 1.1]
    print_table(
        "Above 1.10", ("seed", "panel", "load", "utilisation"), ([r.seed, r.kind, r.loading, r.at_pass] for r in unsafe)
    )
    if options.plot:
        plot(found, options.plot)
