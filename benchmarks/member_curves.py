"""Welded columns and beams by GMNIA with the standard imperfections, against the curves of EN 1993-1-1.

python benchmarks/member_curves.py [--journal FILE] [--plot FILE]

Each slenderness is that of beam theory's critical load, and each reduction factor is over the plastic resistance of the
centre lines. A beam's curve is that of 6.3.2.3 for welded sections, the highest that the code allows. The journal keeps
each GMNIA, so a run can be resumed.
"""

import argparse
import json
from math import pi, sqrt
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from measure import print_table
from scipy.optimize import brentq

import stiffplate

E, G, FY = 210000.0, 210000 / 2.6, 355.0
SLENDERNESSES = (0.4, 0.8, 1.3, 2.0)
ALPHA = {"b": 0.34, "c": 0.49, "d": 0.76}


class Family(NamedTuple):
    """A section by its centre lines, how it is loaded, and its curve. Without `web` it is a square box."""

    depth: float
    width: float
    flange: float
    web: float
    action: str
    curve: str


FAMILIES = {
    "I, minor axis": Family(280, 260, 18, 12, "minor", "c"),
    "I, major axis": Family(280, 260, 18, 12, "major", "b"),
    "box": Family(300, 300, 14, 0, "major", "b"),
    "beam, h / b = 1.5": Family(330, 230, 16, 9, "bending", "c"),
    "beam, h / b = 2.6": Family(500, 200, 14, 9, "bending", "d"),
}


def reduction(family: Family, slenderness: float) -> float:
    """Return chi by (6.49), or for a beam by (6.57)."""
    plateau, beta = (0.4, 0.75) if family.action == "bending" else (0.2, 1.0)
    phi = (1 + ALPHA[family.curve] * (slenderness - plateau) + beta * slenderness**2) / 2
    return min(1.0, 1 / slenderness**2, 1 / (phi + sqrt(phi**2 - beta * slenderness**2)))


def case_of(family: Family, slenderness: float) -> stiffplate.Case:
    """Return the member of this slenderness, loaded by its plastic resistance."""
    h, b, tf, tw, action, _ = family
    walls: list[dict[str, Any]] = [{"name": "box", "points": [[0, 0], [b, 0], [b, h], [0, h], [0, 0]], "t": tf}]
    area, major, minor = 4 * b * tf, 2 / 3 * b**3 * tf, 2 * tf * b**3 / 12 + h * tw**3 / 12
    if tw:
        walls = [{"name": f"flange {z}", "points": [[-b / 2, z], [b / 2, z]], "t": tf} for z in (0, h)]
        walls.append({"name": "web", "points": [[0, 0], [0, h]], "t": tw})
        area, major = 2 * b * tf + h * tw, b * tf * h**2 / 2 + tw * h**3 / 12
    if action == "bending":
        moment, torsion = FY * (b * tf * h + tw * h**2 / 4), (2 * b * tf**3 + h * tw**3) / 3

        def critical(length: float) -> float:
            euler = pi**2 * E * minor / length**2
            return sqrt(euler * (G * torsion + euler * h**2 / 4))

        load, length = {"moment_y": moment}, brentq(lambda each: critical(each) - moment / slenderness**2, 100, 1e6)
    else:
        load = {"axial_force": FY * area}
        length = slenderness * pi * sqrt(E * (major if action == "major" else minor) / (FY * area))
    braces = [{"at": [0, z], "hold": ["y"]} for z in (0, h)] if tw and action == "major" else []
    ends = {end: {"in_plane": "straight"} for end in ("left", "right")}
    return stiffplate.Case(
        member={"length": round(length), "walls": walls, **ends},
        supports=braces,
        material={"fy": FY},
        load=load,
        imperfection={"shape": "standard"},
        analysis={"type": "GMNIA", "tolerance": 0.01},
    )


def plot(entries: list[dict[str, Any]], file: Path) -> None:
    """Draw each family's points on its curve."""
    from matplotlib.figure import Figure

    figure, along = Figure(figsize=(9, 3.6), layout="constrained"), np.linspace(0.2, 2.1, 96)
    columns, beams = figure.subplots(1, 2, sharey=True)
    for number, (name, family) in enumerate(FAMILIES.items()):
        axes, colour = beams if family.action == "bending" else columns, f"C{number}"
        axes.plot(along, [reduction(family, each) for each in along], color=colour, linewidth=1)
        points = np.array([(each["slenderness"], each["chi"]) for each in entries if each["family"] == name])
        axes.plot(*points.T, "os^Dv"[number], color=colour, label=f"{name}; curve {family.curve}")
    for axes, title in ((columns, "Columns"), (beams, "Lateral-torsional buckling")):
        axes.set(title=title, xlabel="slenderness", ylim=(0, 1.05))
        axes.legend(frameon=False)
    columns.set_ylabel("reduction factor")
    figure.savefig(file, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--journal", type=Path, default=Path("member_curves.jsonl"))
    parser.add_argument("--plot", type=Path)
    given = parser.parse_args()
    entries = list(map(json.loads, given.journal.read_text().splitlines())) if given.journal.exists() else []
    for slenderness in SLENDERNESSES:
        for name, family in FAMILIES.items():
            if not any((each["family"], each["slenderness"]) == (name, slenderness) for each in entries):
                result = stiffplate.solve(case_of(family, slenderness))
                chi = result.ultimate and result.ultimate.load_factor
                entries.append({"family": name, "slenderness": slenderness, "chi": chi, "status": result.status})
                with given.journal.open("a") as journal:
                    print(json.dumps(entries[-1]), file=journal)
                print(entries[-1], f"curve {reduction(family, slenderness):.3f}", flush=True)
    found = {(each["family"], each["slenderness"]): each["chi"] for each in entries}
    rows = (
        [name, family.curve, *(f"{found[name, each] / reduction(family, each):.2f}" for each in SLENDERNESSES)]
        for name, family in FAMILIES.items()
    )
    print_table("GMNIA over the curve", ["member", "curve", *map(str, SLENDERNESSES)], rows)
    if given.plot:
        plot(entries, given.plot)


if __name__ == "__main__":
    main()
