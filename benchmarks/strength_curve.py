"""Collapse loads of square plates in compression beside Winter's curve: a table, and docs/figures/strength-curve.svg.

python benchmarks/strength_curve.py
"""

from pathlib import Path

import matplotlib
import numpy as np
from contenders import CASES
from matplotlib.figure import Figure
from measure import print_table

import stiffplate
from platemodel.arrays import Array
from platemodel.problem.plate import Problem

FIGURE = Path(__file__).parents[1] / "docs" / "figures" / "strength-curve.svg"
SLENDERNESS = np.array([0.5, 0.625, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0])
SIDES = {"sides straight": "square", "sides free to pull in": "stocky"}


def winter(slenderness: Array) -> Array:
    """EN 1993-1-5 (4.2) in uniform compression."""
    return np.where(slenderness > 0.673, (slenderness - 0.22) / slenderness**2, 1.0)


def strength(name: str, slenderness: float) -> float:
    """Collapse load over squash load, at the thickness that gives sqrt(fy / sigma_cr) = `slenderness`."""
    case = stiffplate.load(CASES / f"{name}.toml")
    own = np.sqrt(case.material.fy / (4 * Problem.rectangle(case).sigma_e))
    result = stiffplate.solve(case.replace({"plate.t": float(case.plate.t * own / slenderness)}))
    if result.status != "completed":
        raise SystemExit(f"{name} at a slenderness of {slenderness}: {result.message}")
    return result.ultimate.load_factor


def draw(curves: dict[str, list[float]]) -> Figure:
    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes, fine = figure.subplots(), np.linspace(0.4, 3.1, 109)
    axes.plot(fine, winter(fine), color="black", label="Winter")
    axes.plot(fine, np.minimum(1, fine**-2), ":", color="grey", label="yield, or elastic buckling")
    for (label, values), marker in zip(curves.items(), "os", strict=True):
        axes.plot(SLENDERNESS, values, marker=marker, markersize=4, linewidth=1, label=f"GMNIA, {label}")
    axes.set(xlabel="plate slenderness", ylabel="collapse load / squash load", xlim=(0.4, 3.1), ylim=(0, 1.05))
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


if __name__ == "__main__":
    curves = {label: [strength(name, value) for value in SLENDERNESS] for label, name in SIDES.items()}
    rows = np.column_stack([SLENDERNESS, winter(SLENDERNESS), *curves.values()])
    print_table("Strength", ("slenderness", "Winter", *curves), ([f"{value:.3f}" for value in row] for row in rows))
    FIGURE.parent.mkdir(exist_ok=True)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "stiffplate"}):
        draw(curves).savefig(FIGURE, metadata={"Date": None, "Creator": None})
