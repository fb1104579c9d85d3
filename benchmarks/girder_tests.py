"""Collapse loads of the shell model beside tests of girders under a patch load or in shear; see docs/girder-tests.md.

python benchmarks/girder_tests.py patch-load-tests.csv shear-girder-tests.csv --jobs 2

The files are not part of the project. Their columns tell which kind each is; units are mm, MPa and kN. Lines that start
with # are comments, and a row with a `flag` is left out.

The rules below were fixed before any test was computed. Do not adjust them to the outcome.

Both kinds
- GMNIA of one web panel between two equal flanges, each steel with its measured yield stress. No residual stress.
- All four edges are simply supported, so the flanges cannot move sideways at the web, but can twist between the ends.
- The imperfection is the first buckling mode, with its largest ordinate along +z. The other sign is not tried.
- The computed load is the ultimate load: the peak, or the load at 5% plastic strain if that comes first. There is no
  limit on deflection.
- The tolerance is 0.02, and the refinement limit is the default. A row that misses the tolerance counts with the load
  of its finest mesh. A row with no ultimate load is named in the summary.

Patch load: id, tw, a, hw, fyw, tf, bf, fyf, ss, b1, tst, bst, F_test
- hw is the clear depth, so b = hw + tf. The span is a, and shear on the two ends carries the load, with no end moment.
- The edges are free in the plane: there are no end posts.
- The load is uniform over ss, at mid-span, on the junction of web and top flange. It does not restrain the flange.
- E = 210,000, the hardening is E/100, and the imperfection is hw/200.
- If bst > 0, a flat bst x tst of the web's steel stands on the +z face, its centre b1 below the loaded flange's
  underside.

Shear: specimen, h, a, tw, bf, tf, Ew, fyw, fuw, eps_uw, fyf, w0, V_test
- h is the overall depth, so b = h - tf. That makes a/b 1.0 or 1.5 in the published series.
- The panel lies beside a support: the moment grows from 0 to V a. Both ends stay straight in the plane and may turn.
- E is the web's, the hardening is the web's secant (fuw - fyw) / eps_uw, and the imperfection is the measured w0.
"""

import argparse
import csv
import hashlib
import json
import random
import statistics
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import asdict, dataclass
from pathlib import Path

from matplotlib.figure import Figure
from measure import print_table
from threadpoolctl import threadpool_limits

import stiffplate

ROOT = Path(__file__).parents[1]
ANALYSIS = {"type": "GMNIA", "strain_limit": 0.05, "tolerance": 0.02}
PATCH_COLUMNS = ("tw", "a", "hw", "fyw", "tf", "bf", "fyf", "ss", "b1", "tst", "bst")
SHEAR_COLUMNS = ("h", "a", "tw", "bf", "tf", "Ew", "fyw", "fuw", "eps_uw", "fyf", "w0")
MARKERS = {"unstiffened": "o", "stiffened": "s", "shear": "^"}
# The cases carry this force in kN, and not the test's, so the solver never sees the answer.
REFERENCE_LOAD = 100.0
# Test over computed outside this range makes an outlier.
USUAL = (0.75, 1.33)


@dataclass(frozen=True)
class Specimen:
    name: str
    kind: str
    sizes: dict[str, float]
    test_load: float

    @property
    def depth(self) -> float:
        return self.sizes["h" if self.kind == "shear" else "hw"]

    @property
    def slenderness(self) -> float:
        return self.depth / self.sizes["tw"]

    @property
    def tables(self) -> dict:
        """Those of its case."""
        return (shear_tables if self.kind == "shear" else patch_tables)(**self.sizes) | {"analysis": ANALYSIS}

    @property
    def key(self) -> str:
        """It changes with the case and the program's version, so that a journal gives no answer to another question."""
        text = json.dumps([self.name, self.tables, stiffplate.__version__], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Answer:
    status: str
    message: str
    seconds: float
    load: float | None = None
    criterion: str | None = None
    error_estimate: float | None = None
    levels: Sequence[tuple[int, float | None]] = ()
    """The unknowns and the load factor of each mesh."""
    warnings: Sequence[str] = ()


def _flanges(width: float, t: float, fy: float) -> dict:
    return {side: {"width": width, "t": t, "fy": fy} for side in ("bottom", "top")}


def patch_tables(tw, a, hw, fyw, tf, bf, fyf, ss, b1, tst, bst) -> dict:
    flat = {"y": tf / 2 + hw - b1, "section": {"shape": "flat", "h": bst, "t": tst}, "side": "+z"}
    return {
        "plate": {"a": a, "b": hw + tf, "t": tw},
        "material": {"E": 210000, "fy": fyw, "hardening": 2100},
        "flanges": _flanges(bf, tf, fyf),
        "edges": {"all": "simple"},
        "stiffeners": [flat] if bst else [],
        "load": {"edge_patches": [{"edge": "top", "centre": a / 2, "length": ss, "force": 1000 * REFERENCE_LOAD}]},
        "imperfection": {"shape": "mode", "amplitude": hw / 200},
    }


def shear_tables(h, a, tw, bf, tf, Ew, fyw, fuw, eps_uw, fyf, w0) -> dict:
    return {
        "plate": {"a": a, "b": h - tf, "t": tw},
        "material": {"E": Ew, "fy": fyw, "hardening": (fuw - fyw) / eps_uw},
        "flanges": _flanges(bf, tf, fyf),
        "edges": {"all": "simple"} | {side: {"in_plane": "straight", "turns": True} for side in ("left", "right")},
        "load": {"moment": [0, 1000 * REFERENCE_LOAD * a]},
        "imperfection": {"shape": "mode", "amplitude": w0},
    }


def read(path: Path) -> list[Specimen]:
    """The rows that have no flag."""
    lines = path.read_text("utf-8-sig").splitlines()
    rows = csv.DictReader((line for line in lines if line.strip() and not line.startswith("#")), restval="")
    shear = "V_test" in (rows.fieldnames or ())
    name, load, columns = ("specimen", "V_test", SHEAR_COLUMNS) if shear else ("id", "F_test", PATCH_COLUMNS)
    if missing := [column for column in (name, load, *columns) if column not in (rows.fieldnames or ())]:
        raise ValueError(f"{path}: no column {', '.join(missing)}")
    specimens = []
    for row in rows:
        if row.get("flag"):
            continue
        try:
            sizes, test_load = {column: float(row[column]) for column in columns}, float(row[load])
        except ValueError as error:
            raise ValueError(f"{path}, row {row[name]}: {error}") from None
        kind = "shear" if shear else "stiffened" if sizes["bst"] else "unstiffened"
        specimens.append(Specimen(row[name], kind, sizes, test_load))
    return specimens


def sample(specimens: Sequence[Specimen], count: int, seed: int) -> list[Specimen]:
    """Every shear test, and `count` patch tests. A larger count keeps the rows of a smaller one."""
    patches = [each for each in specimens if each.kind != "shear"]
    random.Random(seed).shuffle(patches)
    return [each for each in specimens if each.kind == "shear"] + patches[:count]


def compute(specimen: Specimen) -> Answer:
    start = time.perf_counter()
    try:
        with threadpool_limits(1):
            result = stiffplate.solve(stiffplate.Case(**specimen.tables))
    except Exception as error:  # One row must not end the run. The summary names it.
        return Answer("error", f"{type(error).__name__}: {error}", time.perf_counter() - start)
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return Answer(
        status=result.status,
        message=result.message,
        seconds=time.perf_counter() - start,
        load=result.ultimate and result.ultimate.load_factor * REFERENCE_LOAD,
        criterion=result.ultimate and result.ultimate.criterion,
        error_estimate=result.error_estimate,
        levels=[(level.unknowns, level.value) for level in result.convergence],
        warnings=result.warnings,
    )


def _computed(specimens: Sequence[Specimen], jobs: int) -> Iterator[tuple[Specimen, Answer]]:
    if jobs == 1:
        yield from ((each, compute(each)) for each in specimens)
        return
    pool = ProcessPoolExecutor(jobs)
    try:
        futures = {pool.submit(compute, each): each for each in specimens}
        yield from ((futures[future], future.result()) for future in as_completed(futures))
    finally:
        pool.shutdown(cancel_futures=True)


def answers(specimens: Sequence[Specimen], journal: Path, jobs: int) -> list[Answer]:
    """From the journal where it has them. The others are added to it, a line each, as they finish."""
    journal.parent.mkdir(parents=True, exist_ok=True)
    with journal.open("a+", encoding="utf-8") as file:
        file.seek(0)
        text, known = file.read(), {}
        for line in text.splitlines():
            try:
                entry = json.loads(line)
            except json.JSONDecodeError:  # cut short by a kill
                continue
            known[entry["key"]] = Answer(**entry["answer"])
        if text and not text.endswith("\n"):
            file.write("\n")
        left = [each for each in specimens if each.key not in known]
        for number, (specimen, answer) in enumerate(_computed(left, jobs), 1):
            known[specimen.key] = answer
            print(json.dumps({"key": specimen.key, "name": specimen.name, "answer": asdict(answer)}), file=file)
            file.flush()
            print(f"{number}/{len(left)} {specimen.name}: {answer.status}, {answer.seconds:.0f} s", file=sys.stderr)
    return [known[each.key] for each in specimens]


def causes(specimen: Specimen, answer: Answer, collection: Sequence[Specimen]) -> Iterator[str]:
    """What might explain an outlier. These are hints from the sizes and the run, not findings."""
    sizes, high = specimen.sizes, specimen.test_load > answer.load
    alike = [
        each.test_load
        for each in collection
        if each.kind == specimen.kind and all(abs(each.sizes[key] - size) <= 0.05 * size for key, size in sizes.items())
    ]
    if max(alike) > 1.25 * min(alike):
        yield f"tests of the same sizes differ by a factor of {max(alike) / min(alike):.1f}"
    if high and answer.criterion == "deformation":
        yield "the strain limit came before the peak"
    if high and sizes["tf"] > 5 * sizes["tw"]:
        yield "a heavy flange, whose twist the rig may have held"
    if high and specimen.slenderness < 100:
        yield "a stocky web, which may have been flatter than assumed"
    if not high and sizes["a"] > 2 * specimen.depth:
        yield "a long panel, which may have carried more bending, or swayed"
    if answer.status != "completed":
        yield "the slopes left the theory" if answer.status == "out_of_range" else "the tolerance was not met"


def _figures(label: str, rows: Sequence[tuple[Specimen, Answer]]) -> list[object]:
    ratios = [specimen.test_load / answer.load for specimen, answer in rows if answer.load]
    mean = statistics.fmean(ratios) if ratios else None
    return [
        label,
        len(rows),
        f"{mean:.2f}" if ratios else "",
        f"{statistics.stdev(ratios) / mean:.1%}" if len(ratios) > 1 else "",
        f"{statistics.median(ratios):.2f}" if ratios else "",
        f"{min(ratios):.2f} to {max(ratios):.2f}" if ratios else "",
        sum(answer.status == "tolerance_not_met" for _, answer in rows),
        sum(answer.status == "out_of_range" for _, answer in rows),
        len(rows) - len(ratios),
    ]


def summarise(rows: Sequence[tuple[Specimen, Answer]], collection: Sequence[Specimen]) -> None:
    patches = [row for row in rows if row[0].kind != "shear"]
    groups = {"all": rows, "patch load": patches} | {
        kind: [row for row in rows if row[0].kind == kind] for kind in MARKERS
    }
    groups["patch load, completed"] = [row for row in patches if row[1].status == "completed"]
    header = ("tests", "rows", "mean", "scatter", "median", "range", "tolerance not met", "out of range", "no load")
    print_table("Test over computed", header, (_figures(label, group) for label, group in groups.items() if group))

    solved = sorted(((each.test_load / answer.load, each.name, each, answer) for each, answer in rows if answer.load))
    outliers = [
        (name, f"{ratio:.2f}", "; ".join(causes(specimen, answer, collection)) or "none found")
        for ratio, name, specimen, answer in solved
        if not USUAL[0] <= ratio <= USUAL[1]
    ]
    print_table("Outliers", ("row", "test over computed", "possible cause"), outliers)
    if failed := [(each.name, answer.status, answer.message) for each, answer in rows if not answer.load]:
        print_table("No ultimate load", ("row", "status", "message"), failed)

    criteria = Counter(answer.criterion for _, answer in rows if answer.load)
    print("\nCriteria:", ", ".join(f"{name} {count}" for name, count in criteria.most_common()))
    seconds = [answer.seconds for _, answer in rows]
    print(f"Seconds: {sum(seconds):.0f} in all, median {statistics.median(seconds):.1f}, longest {max(seconds):.0f}")


def draw(rows: Sequence[tuple[Specimen, Answer]]) -> Figure:
    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes = figure.subplots()
    axes.axhline(1, color="black", linewidth=1)
    for limit in USUAL:
        axes.axhline(limit, color="grey", linestyle=":", linewidth=1)
    for kind, marker in MARKERS.items():
        points = [(each.slenderness, each.test_load / got.load) for each, got in rows if each.kind == kind and got.load]
        if points:
            axes.plot(*zip(*points, strict=True), marker, markersize=4, alpha=0.75, label=kind)
    axes.set(xlabel="web depth / thickness", ylabel="test load / computed load", xlim=(0, None), ylim=(0, None))
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path, help="CSV files of tests")
    parser.add_argument("--count", type=int, default=160, help="how many patch tests to draw (%(default)s)")
    parser.add_argument("--seed", type=int, default=1, help="of the draw (%(default)s)")
    parser.add_argument("--jobs", type=int, default=1, help="processes, each on one thread (%(default)s)")
    parser.add_argument("--journal", type=Path, default=ROOT / "results" / "girder-tests.jsonl", help="to resume from")
    parser.add_argument("--figure", type=Path, default=ROOT / "docs" / "figures" / "girder-tests.png", help="the plot")
    options = parser.parse_args(arguments)
    if options.jobs < 1 or options.count < 0:
        parser.error("--jobs must be at least 1, and --count at least 0")
    try:
        collection = [specimen for path in options.files for specimen in read(path)]
    except (OSError, ValueError) as error:
        parser.error(str(error))
    if not (specimens := sample(collection, options.count, options.seed)):
        parser.error("there are no rows to run")
    print(f"{len(specimens)} of {len(collection)} rows without a flag")
    rows = list(zip(specimens, answers(specimens, options.journal, options.jobs), strict=True))
    summarise(rows, collection)
    options.figure.parent.mkdir(parents=True, exist_ok=True)
    draw(rows).savefig(options.figure, dpi=130, metadata={"Software": None} if options.figure.suffix == ".png" else {})


if __name__ == "__main__":
    main()
