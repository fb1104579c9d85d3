"""stiffplate beside CalculiX shell models, as the Markdown tables of docs/calculix.md. It needs ccx.

python benchmarks/shells.py [collapse] [sections]

`collapse` takes about eight minutes, and `sections` one.
"""

import sys
from collections.abc import Iterator, Sequence

from contenders import CASES
from measure import print_table
from peers import calculix

import stiffplate
from stiffplate.driver.choice import choose

# Coarse and fine models of an unstiffened plate, and of a stiffened one.
PLAIN = {"size": 100, "layers": 2}, {"size": 63, "layers": 3}
STIFFENED = {"size": 167, "wall_cells": 2}, {"size": 125, "wall_cells": 3}

# The case, and the sign of its first imperfection.
COLLAPSES = (
    ("square", 1),
    ("stocky", 1),
    ("slender", 1),
    ("three-flats", 1),
    ("three-flats", -1),
    ("tee", 1),
    ("tee", -1),
)

# The plate's thickness, and the section on its centre line.
SECTIONS = (
    (12, None),
    (12, {"shape": "flat", "h": 100, "t": 10}),
    (12, {"shape": "flat", "h": 160, "t": 10}),
    (12, {"shape": "flat", "h": 200, "t": 8}),
    (20, {"shape": "flat", "h": 250, "t": 10}),
    (12, {"shape": "tee", "h": 100, "t": 8, "flange_width": 60, "flange_thickness": 10}),
    (12, {"shape": "tee", "h": 200, "t": 8, "flange_width": 100, "flange_thickness": 12}),
    (20, {"shape": "tee", "h": 300, "t": 8, "flange_width": 80, "flange_thickness": 12}),
    (12, {"shape": "angle", "h": 70, "t": 7, "flange_width": 50}),
    (12, {"shape": "angle", "h": 150, "t": 8, "flange_width": 75, "flange_thickness": 10}),
    (12, {"shape": "trapezoid", "h": 50, "t": 5, "flange_width": 80, "base_width": 160}),
    (12, {"shape": "trapezoid", "h": 150, "t": 4, "flange_width": 60, "base_width": 100}),
    (12, {"shape": "trapezoid", "h": 150, "t": 6, "flange_width": 150, "base_width": 300}),
)


def _compared(case: stiffplate.Case, answers: list[calculix.Answer]) -> list[str]:
    """Each model beside CalculiX's finer one, with the default's in bold. A star marks a path that was still rising."""
    cells = [f"{answer.load_factor:.4f}{'' if answer.past_peak else '*'}" for answer in answers]
    default = choose(case.replace({"analysis.model": "auto"})).model
    for model in ("beam", "shell"):
        result = stiffplate.solve(case.replace({"analysis.model": model}))
        value = result.ultimate.load_factor if result.ultimate else result.load_factors[0]
        cell = f"{value:.4f} ({value / answers[-1].load_factor - 1:+.1%})"
        cell += "" if result.status == "completed" else f" {result.status}"
        cells.append(f"**{cell}**" if model == default else cell)
    return cells


def collapse_row(name: str, sign: int) -> list[str]:
    case = stiffplate.load(CASES / f"{name}.toml")
    amplitude = sign * case.imperfection[0].amplitude
    case = case.replace({"imperfection.0.amplitude": amplitude})
    answers = [calculix.solve(case, even_edges=False, **model) for model in (STIFFENED if case.stiffeners else PLAIN)]
    return [name, f"{amplitude:+g}", *_compared(case, answers)]


def section_rows() -> Iterator[Sequence[object]]:
    for t, section in SECTIONS:
        stiffeners = [{"y": 600, "section": section}] if section else []
        case = stiffplate.Case(plate={"a": 2400, "b": 1200, "t": t}, stiffeners=stiffeners, load={"compression_x": 100})
        answers = [calculix.solve(case, size, wall_cells=cells) for size, cells in ((150, 2), (100, 3))]
        shape, *sizes = (section or {"shape": "none"}).values()
        label = f"{shape} {', '.join(map(str, sizes))}".strip()
        yield label, t, *_compared(case, answers)


if __name__ == "__main__":
    jobs = sys.argv[1:] or ["collapse", "sections"]
    if set(jobs) - {"collapse", "sections"}:
        sys.exit(__doc__)
    columns = ("CalculiX, coarse", "CalculiX, fine", "beam model", "shell model")
    if "collapse" in jobs:
        print_table("Collapse", ("case", "bow", *columns), (collapse_row(*row) for row in COLLAPSES))
    if "sections" in jobs:
        print_table("Buckling", ("section", "t", *columns), section_rows())
