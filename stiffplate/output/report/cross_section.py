"""The cross-sections of the plate, with the walls of its stiffeners and flanges."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from platemodel.arrays import Array, left_of
from platemodel.problem.plate import Problem
from platemodel.structure.ribs import Rib
from stiffplate.output.report import canvas
from stiffplate.output.report.canvas import AMBER, BLUE, INK, Plot
from stiffplate.output.report.dimensions import dimension

_DRAWN_TWIST = 0.15
_MOST_LABELS = 12
# As a fraction of the plate: the least spacing that has room for its figure.
_NARROWEST = 0.06


def cross_sections(problem: Problem) -> Plot | None:
    """None unless there are walls or strakes to show."""
    if (figure := section_figure(problem)) is None:
        return None
    caption = "The cross-section to scale, with all the stiffeners that run across it."
    if canvas.twists(problem):
        caption += " The twist is dashed, and not to scale."
    if any(rib.axis is None for rib in problem.ribs):
        caption += " Sloping stiffeners are left out."
    return canvas.rendered("section", caption, figure)


def section_figure(problem: Problem) -> Figure | None:
    cuts = [
        axis
        for axis in (0, 1)
        if any(beam.axis == axis and beam.given.section for beam in problem.beams)
        or any(rib.axis == axis for rib in problem.ribs)
        or len(problem.strakes.jumps(1 - axis))
    ]
    if not cuts:
        return None
    figure = Figure(layout="constrained")
    panels = figure.subplots(len(cuts), squeeze=False)[:, 0]
    heights = []
    for axes, axis in zip(panels, cuts, strict=True):
        _draw(axes, problem, axis)
        heights.append(float(np.clip(6.2 * np.ptp(axes.get_ylim()) / np.ptp(axes.get_xlim()), 0.4, 2.2)))
    panels[0].get_gridspec().set_height_ratios(heights)
    figure.set_size_inches(canvas.WIDTH, sum(heights) + 0.6 * len(cuts))
    return figure


def _draw(axes: Axes, problem: Problem, axis: int) -> None:
    """The cut through the ribs that run along an axis."""
    middle = problem.origin[axis] + problem.bounds.extents[axis] / 2
    _plate(axes, problem, axis, middle)
    ribs = {number: rib for number, rib in enumerate(problem.ribs) if rib.axis == axis}
    twisted = {number for twist in canvas.twists(problem) for number in twist.ribs}
    labelled: set[float] = set()
    for number, rib in ribs.items():
        strips = np.array([(strip.start, strip.end) for strip in rib.strips])
        walls = _placed(rib, strips, axis)
        add_walls(axes, walls, np.array([strip.thickness for strip in rib.strips]), BLUE)
        if number in twisted:
            turned = strips + _DRAWN_TWIST * left_of(strips)
            axes.add_collection(LineCollection(list(_placed(rib, turned, axis)), color=AMBER, ls="--", lw=0.9))
        # Ribs in line are drawn on top of each other, where one label is all that can be read.
        if (place := rib.start[1 - axis]) not in labelled and len(ribs) <= _MOST_LABELS:
            labelled.add(place)
            _label(axes, problem, rib, place, walls[..., 1])
    _tubes(axes, problem, axis)
    axes.margins(x=0.1 if problem.case.flanges else 0.04)
    low, high = axes.dataLim.intervaly
    room = 0.05 * problem.bounds.extents[1 - axis]
    # Below the labels of ribs that point down.
    level = low - room * (1.2 if low < -problem.t and not problem.case.flanges else 0.9)
    _spacings(axes, problem, axis, level)
    axes.set(ylim=(level - 0.8 * room, high + room * (1.6 if problem.case.flanges else 1)), aspect="equal", ylabel="z")
    axes.set_xlabel("xy"[1 - axis] + (f", with the plate at {'xy'[axis]} = {middle:g}" if problem.strakes else ""))
    axes.locator_params(axis="y", nbins=3)
    axes.spines[["top", "right"]].set_visible(False)


def _places(problem: Problem, axis: int) -> list[float]:
    return [beam.position for beam in problem.beams if beam.axis == axis]


def _spacings(axes: Axes, problem: Problem, axis: int, level: float) -> None:
    """From edge to edge by way of the stiffeners' lines and the strakes' borders, if their figures have room."""
    start, depth = problem.origin[1 - axis], problem.bounds.extents[1 - axis]
    places = _places(problem, axis)
    for inner in ([*places, *problem.strakes.jumps(1 - axis)], places):
        stations = np.unique(np.round([start, *inner, start + depth], 6)).tolist()
        if np.diff(stations).min() >= _NARROWEST * depth:
            axes.set_xticks(stations, [f"{place:.6g}" for place in stations])
            break
    else:
        stations = [start, start + depth]
    dimension(axes, 0, stations, level, -1)


def _placed(rib: Rib, strips: Array, axis: int) -> Array:
    """A section's (n, z) as places on the cut."""
    return strips * [rib.across[1 - axis], 1] + [rib.start[1 - axis], 0]


def add_walls(axes: Axes, ends: Array, thickness: Array, colour: str) -> None:
    """From their (walls, 2, 2) centre lines. An outline keeps a thin wall in sight."""
    runs = ends[:, 1] - ends[:, 0]
    half = (left_of(runs) * (thickness / 2 / np.linalg.norm(runs, axis=1))[:, None])[:, None]
    outlines = np.concatenate([ends + half, (ends - half)[:, ::-1]], axis=1)
    axes.add_collection(PolyCollection(list(outlines), color=colour, linewidth=0.4))


def _plate(axes: Axes, problem: Problem, axis: int, middle: float) -> None:
    start = problem.origin[1 - axis]
    lines = np.array([start, *problem.strakes.jumps(1 - axis), start + problem.bounds.extents[1 - axis]])
    thickness = problem.strakes.thickness(np.insert((lines[:-1] + lines[1:])[:, None] / 2, axis, middle, axis=1))
    steps = np.append(True, np.diff(thickness) != 0)
    lines, thickness = lines[np.append(steps, True)], thickness[steps]
    bands = np.column_stack([lines[:-1], lines[1:]])
    add_walls(axes, np.dstack([bands, np.zeros_like(bands)]), thickness, INK)
    reach = sum(strip.end[1] for rib in problem.ribs if rib.axis == axis for strip in rib.strips)
    side = -1 if reach > 0 else 1
    for band, t in zip(bands, thickness, strict=True) if len(bands) <= _MOST_LABELS else ():
        # In the widest gap between the stiffeners.
        stops = np.unique(np.clip([*band, *_places(problem, axis)], *band))
        widest = np.diff(stops).argmax()
        _write(axes, f"t = {t:g}", (stops[widest : widest + 2].mean(), side * t / 2), side, INK)


def _tubes(axes: Axes, problem: Problem, axis: int) -> None:
    for beam in problem.beams:
        section = beam.given.section
        if (
            section
            and section.shape == "tube"
            and beam.start
            and beam.end
            and beam.start[1 - axis] == beam.end[1 - axis]
        ):
            for side in {"+z": (1,), "-z": (-1,), "both": (1, -1)}[beam.given.side]:
                centre = beam.start[1 - axis], side * (problem.t + section.h) / 2
                axes.add_patch(Circle(centre, (section.h - section.t) / 2, fill=False, color=BLUE, linewidth=1.2))


def _label(axes: Axes, problem: Problem, rib: Rib, place: float, levels: Array) -> None:
    """Beyond the rib's tip."""
    name = rib.key.partition(".")[2]
    if rib.beam is None:
        flange = getattr(problem.case.flanges, name)
        name += f" flange\n{flange.width:g} x {flange.t:g}"
    side = 1 if levels.max() >= -levels.min() else -1
    _write(axes, name + canvas.own_steel(rib.fy).replace(", ", "\n"), (place, side * np.abs(levels).max()), side, BLUE)


def _write(axes: Axes, text: str, point: tuple[float, float], side: int, colour: str) -> None:
    """Just above a point (1), or below it (-1)."""
    align = "bottom" if side > 0 else "top"
    axes.annotate(text, point, (0, 3 * side), textcoords="offset points", color=colour, ha="center", va=align)
