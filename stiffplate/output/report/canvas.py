"""What all plots share. They are drawn without pyplot, so they need no screen and leave no global state."""

import io
import warnings
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from platemodel.arrays import Array, left_of
from platemodel.case.tables import Stiffener
from platemodel.imperfections.shapes import Twist
from platemodel.problem.plate import Problem
from platemodel.results.fields import Fields
from platemodel.results.records import ResultData
from platemodel.structure.beams import placed

WIDTH = 7.0
"""Inches: the text width of a printed page."""
INK, BLUE, RED, GREEN, GREY, AMBER = "#1c2430", "#1f5fa8", "#b3261e", "#1b7046", "#8a929c", "#b86e00"
STYLE = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titlepad": 7,
    "axes.edgecolor": GREY,
    "legend.frameon": False,
    # Names of probes are the user's text, in which a dollar sign is no formula.
    "text.parse_math": False,
    "axes.formatter.use_mathtext": False,
}
MOST_MODES = 6
"""Those that get a picture."""
# A plate more slender than this is drawn stretched.
_MOST_SLENDER = 6.0


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    png: bytes


def rendered(name: str, caption: str, figure: Figure) -> Plot:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        # The page's tables hold any name that the plot's font cannot draw.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(buffer, format="png", dpi=150, metadata={"Software": None})
    return Plot(name, caption, buffer.getvalue())


def problem_of(result: ResultData, fields: Fields | None) -> Problem | None:
    """With a mesh's bounding box taken from the sampled fields; None if there are none."""
    if result.case.panel.mesh is None:
        return Problem.rectangle(result.case)
    if fields is None:
        return None
    (left, bottom), (a, b) = fields.points.min(axis=0).tolist(), np.ptp(fields.points, axis=0).tolist()
    return Problem(result.case, a, b, (left, bottom))


def drawn_ratio(problem: Problem) -> float:
    """The plate's height over its width, on paper."""
    return float(np.clip(problem.b / problem.a, 1 / _MOST_SLENDER, _MOST_SLENDER))


def keep_shape(axes: Axes, problem: Problem) -> None:
    axes.set_aspect(drawn_ratio(problem) * problem.a / problem.b)


def scale_note(problem: Problem) -> str:
    return "" if drawn_ratio(problem) == problem.b / problem.a else " The short side is drawn stretched."


def stiffener_lines(problem: Problem, fields: Fields | None) -> list[Array]:
    lines = []
    for index, given in enumerate(problem.case.stiffeners):
        if given.line is None:
            lines.append(np.array(placed(problem.bounds, given)))
        elif fields is not None:
            lines.append(fields.stiffener_points[fields.stiffener_index == index])
    return lines


def weld_lines(given: Stiffener, line: Array) -> list[Array]:
    """A stiffener's line, or the two beside it on which a trapezoid stands."""
    base = None if given.section is None else given.section.base_width
    if not base or given.line is not None:
        return [line]
    run = line[1] - line[0]
    return [line + side * base / 2 * left_of(run) / np.linalg.norm(run) for side in (-1, 1)]


def on_plate(problem: Problem, lines: list[Array]) -> list[Array]:
    """Without the weld that lies beyond a line of symmetry."""
    return [line for line in lines if len(lines) == 1 or problem.bounds.holds(tuple(line.mean(axis=0)))]


def twists(problem: Problem) -> list[Twist]:
    """The shapes of the twist imperfections that the analysis uses."""
    parts = problem.case.imperfection if problem.imperfect else ()
    return [Twist(problem, waves) for waves in dict.fromkeys(part.waves[0] for part in parts if part.shape == "twist")]


def own_steel(fy: float | None) -> str:
    return "" if fy is None else f", fy {fy:g}"


def short(name: str) -> str:
    """A user's name, cut to what a plot has room for."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return name if len(name) <= 20 else name[:19] + "…"
