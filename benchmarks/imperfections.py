"""Whether the search for the worst standard imperfection finds what brute force finds, on seeded random structures.

python benchmarks/imperfections.py [--count 100] [--first 0] [--journal FILE]

Brute force traces each shape alone, each pair of different groups, and each shape leading the lowest of all other
groups, in all signs. Mirror images count once. Where that is more than 100 further paths, it takes each shape alone and
a seeded sample of the rest. Both searches run on the first mesh. A meshed plate is also solved to 1% as a rectangle.
The journal keeps each structure, so a run can be resumed. It takes about 25 minutes on one core.
"""

import argparse
import json
import tempfile
from collections.abc import Iterator
from itertools import permutations, product
from pathlib import Path
from typing import Any

import numpy as np
from measure import print_table
from scipy.stats import spearmanr

import stiffplate
from stiffplate.driver.choice import choose, with_model
from stiffplate.driver.progress import ignore
from stiffplate.driver.run import Run
from stiffplate.driver.standard.combinations import Combination, MirrorImages
from stiffplate.driver.standard.ranking import Ranking, predicted, sensitivities
from stiffplate.driver.standard.search import Screening
from stiffplate.driver.standard.shapes import FirstMesh, Shape, standard_shapes
from stiffplate.linalg.threads import one_thread

KINDS = ("long", "stiffened", "meshed", "continuous", "long", "member", "meshed", "stiffened", "long", "girder")
MOST_PATHS = 100
STRAIGHT = {"in_plane": "straight"}


def _plain(random: np.random.Generator, longest: float) -> dict[str, Any]:
    b = 1000.0
    loads = [
        {"compression_x": 200},
        {"compression_x": (200 * random.uniform(-1, 1), 200)},
        {"compression_x": 100, "shear": 100},
        {"compression_x": 200, "compression_y": 50},
        {"compression_x": 200, "pressure": 0.03},
    ]
    top = str(random.choice(["simple", "simple", "clamped", "free"]))
    load = loads[random.integers(2 if top == "free" else len(loads))]
    plate = {
        "a": round(b * random.uniform(0.7, longest)),
        "b": b,
        "t": round(random.uniform(9, 22) * (1 + 2 * (top == "free"))),
    }
    return {"plate": plate, "load": load, "edges": {"left": STRAIGHT, "right": STRAIGHT, "top": top}}


def _stiffened(random: np.random.Generator, bays: int) -> dict[str, Any]:
    b, t, h = 1000.0, round(random.uniform(7, 12)), round(random.uniform(60, 130))
    sections = [{"shape": "flat", "h": h, "t": h / 10}, {"shape": "tee", "h": h, "t": 7, "flange_width": 0.6 * h}]
    places = [[500.0], [round(random.uniform(350, 450))], [333.0, 667.0]][random.integers(3 if bays == 1 else 2)]
    section, a = sections[random.integers(2)], bays * round(random.uniform(800, 2600 / bays))
    return {
        "plate": {"a": a, "b": b, "t": t},
        "stiffeners": [{"y": y, "section": section} for y in places],
        "supports": [{"x": round(a * random.uniform(0.42, 0.58))}] * (bays - 1),
        "load": {"compression_x": 200, "pressure": float(random.choice([0, 0, 0.02, -0.02]))},
        "edges": {"left": STRAIGHT, "right": STRAIGHT},
    }


def _girder(random: np.random.Generator) -> dict[str, Any]:
    flange = {"width": round(random.uniform(200, 340)), "t": round(random.uniform(11, 18))}
    end = STRAIGHT | {"turns": True}
    return {
        "plate": {"a": round(random.uniform(900, 1800)), "b": 800, "t": round(random.uniform(5, 8))},
        "flanges": {"top": flange, "bottom": flange},
        "edges": {"top": "simple", "bottom": "simple", "left": end, "right": end},
        "load": {"compression_x": (-200, 200), "shear": float(random.choice([0, 60]))},
    }


def _member(random: np.random.Generator) -> dict[str, Any]:
    h, w, t = 300.0, round(random.uniform(180, 300)), round(random.uniform(5, 9))
    sections = [
        [{"name": "box", "points": [[0, 0], [w, 0], [w, h], [0, h], [0, 0]], "t": t}],
        [{"name": "channel", "points": [[w / 2, 0], [0, 0], [0, h], [w / 2, h]], "t": t}],
        [{"name": "web", "points": [[0, 0], [0, h]], "t": t}]
        + [{"name": f"flange {z}", "points": [[-w / 2, z], [w / 2, z]], "t": 1.5 * t} for z in (0, h)],
    ]
    member = {"length": round(random.uniform(1200, 2600)), "walls": sections[random.integers(3)]}
    load = {"axial_force": 1e6, "moment_y": float(random.choice([0, 1e8]))}
    return {"member": member | {"left": STRAIGHT, "right": STRAIGHT}, "load": load}


def structure(seed: int) -> stiffplate.Case:
    """Return the GMNIA of one seed. A meshed one is returned as its rectangle."""
    random, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    tables = {
        "long": lambda: _plain(random, 6),
        "meshed": lambda: _plain(random, 2.5),
        "stiffened": lambda: _stiffened(random, 1),
        "continuous": lambda: _stiffened(random, 2),
        "girder": lambda: _girder(random),
        "member": lambda: _member(random),
    }[kind]()
    analysis = {"type": "GMNIA", "tolerance": 0.01}
    return stiffplate.Case(**tables, material={"fy": 355}, imperfection={"shape": "standard"}, analysis=analysis)


def as_mesh(case: stiffplate.Case, file: Path) -> stiffplate.Case:
    """Return the same plate, read from a file of quadrilaterals."""
    plate = case.panel
    x, y = np.linspace(0, plate.a or 0, 5), np.linspace(0, plate.b or 0, 4)
    number = 1 + np.arange(len(x) * len(y)).reshape(len(x), len(y))
    cells = np.stack([number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:]], axis=-1).reshape(-1, 4)
    nodes = [f"{n},{along},{across},0" for n, (along, across) in enumerate(product(x, y), 1)]
    elements = [f"{n},{','.join(map(str, cell))}" for n, cell in enumerate(cells, 1)]
    file.write_text("\n".join(["*NODE", *nodes, "*ELEMENT,TYPE=S4,ELSET=PLATE", *elements, ""]))
    return case.replace({"plate": {"mesh": str(file), "t": plate.t}})


def every_combination(shapes: list[Shape]) -> Iterator[Combination]:
    """Yield those of brute force, with each shape alone first."""
    lowest = {shape.group: shape for shape in reversed(shapes)}
    sets = [[shape] for shape in shapes] + [
        list(pair) for pair in permutations(shapes, 2) if pair[0].group != pair[1].group
    ]
    if len(lowest) > 2:
        sets += [[shape, *(other for other in lowest.values() if other.group != shape.group)] for shape in shapes]
    for chosen in sets:
        for signs in product((1, -1), repeat=len(chosen)):
            yield Combination(tuple(zip(chosen, signs, strict=True)), chosen[0].group)


def measured(seed: int, folder: Path) -> dict[str, Any]:
    """Return the journal's entry for one structure."""
    case, entry = structure(seed), dict[str, Any](seed=seed, kind=KINDS[seed % len(KINDS)])
    if entry["kind"] == "meshed":
        rectangle, case = case, as_mesh(case, folder / f"{seed}.inp")
        loads = [(each := stiffplate.solve(one).ultimate) and each.load_factor for one in (case, rectangle)]
        entry["mesh_over_rectangle"] = loads[0] / loads[1] if loads[0] and loads[1] else None
    case = with_model(case, choose(case).model)
    mesh = FirstMesh(case)
    shapes, trace = standard_shapes(mesh), Screening(Run(case, mesh.backend, ignore), mesh)
    default = Ranking(mesh, shapes, trace).run()
    every = MirrorImages(mesh).distinct(list(every_combination(shapes)), list(default))
    alone = [each for each in every if len(each.signed) == 1]
    others = np.random.default_rng(seed).permutation(np.arange(len(alone), len(every)))[
        : max(MOST_PATHS - len(alone), 0)
    ]
    chosen = alone + [every[number] for number in others]
    brute = default | dict(zip(chosen, trace(chosen), strict=True))
    strengths = {each: traced.strength for each, traced in brute.items() if traced.strength}
    worst, (first, path) = min(strengths, key=strengths.__getitem__), next(iter(default.items()))
    if path.mechanism is not None and len(strengths) > 3:
        losses = sensitivities(mesh, path.mechanism, shapes)
        guesses = {each: predicted(path.strength, losses, first, each) for each in strengths}
        # No slope can see what lies across the other sign of the shape that leads.
        alike = [each for each in strengths if first.signed[0] in each.signed]
        for key, among in (("correlation", list(strengths)), ("correlation_in_sign", alike)):
            if len(among) > 3:
                entry[key] = float(spearmanr([guesses[each] for each in among], [strengths[each] for each in among])[0])
        entry["by_one_path"] = min(path.strength, strengths[min(guesses, key=guesses.__getitem__)]) / strengths[worst]
    ratio = min(strengths.get(each, np.inf) for each in default) / strengths[worst]
    counts = {"paths": len(default), "brute_paths": len(brute), "sampled": len(chosen) < len(every)}
    return entry | counts | {"ratio": ratio, "worst": worst.name}


def summary(entries: list[dict[str, Any]]) -> None:
    """Print the table of the manual."""
    rows = []
    for kind in (*dict.fromkeys(KINDS), "all"):
        if own := [each for each in entries if kind in (each["kind"], "all")]:
            paths = [f"{np.mean([each[key] for each in own]):.1f}" for key in ("paths", "brute_paths")]
            excess = [f"{max(each.get(key, 1) for each in own) - 1:.1%}" for key in ("ratio", "by_one_path")]
            found = ([each[key] for each in own if key in each] for key in ("correlation", "correlation_in_sign"))
            medians = [f"{np.median(each):.2f}" if each else "" for each in found]
            rows.append([kind, len(own), sum(each["sampled"] for each in own), *paths, *excess, *medians])
    header = ["structures", "count", "sampled", "paths", "by brute force", "most too high", "by one path"]
    header += ["rank correlation", "within one sign"]
    print_table("The default search against brute force", header, rows)
    if ratios := [each["mesh_over_rectangle"] for each in entries if each.get("mesh_over_rectangle")]:
        print(f"A mesh gives {min(ratios):.3f} to {max(ratios):.3f} of its rectangle's load, in {len(ratios)} plates.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--journal", type=Path, default=Path("imperfections.jsonl"))
    given = parser.parse_args()
    seeds = range(given.first, given.first + given.count)
    lines = given.journal.read_text().splitlines() if given.journal.exists() else []
    entries = {each["seed"]: each for each in map(json.loads, lines)}
    with tempfile.TemporaryDirectory() as folder, one_thread():
        for seed in (seed for seed in seeds if seed not in entries):
            entries[seed] = measured(seed, Path(folder))
            with given.journal.open("a") as journal:
                print(json.dumps(entries[seed]), file=journal)
            print(entries[seed], flush=True)
    summary([entries[seed] for seed in seeds])


if __name__ == "__main__":
    main()
