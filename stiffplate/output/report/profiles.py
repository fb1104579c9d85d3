"""Each section that the stiffeners have, with the dimensions that the case gives."""

from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Annulus, Rectangle

from platemodel.case.schema import Case
from platemodel.case.tables import Section
from stiffplate.output.report import canvas
from stiffplate.output.report.canvas import BLUE, GREY, Plot
from stiffplate.output.report.cross_section import add_walls
from stiffplate.output.report.dimensions import COLOUR, dimension

_COLUMNS, _MOST_SECTIONS, _MOST_NUMBERS = 3, 9, 5


def profiles(case: Case) -> Plot | None:
    """None unless a stiffener has a section."""
    if (figure := profile_figure(case)) is None:
        return None
    count = len({each.section for each in case.stiffeners} - {None})
    first = f"first {_MOST_SECTIONS} of the {count} " * (count > _MOST_SECTIONS)
    caption = f"The {first}stiffeners' sections, each to its own scale. Heights are from the plate's face."
    if any(each.section and each.section.shape == "trapezoid" for each in case.stiffeners):
        caption += " A trapezoid's widths are between the centre lines of its walls."
    return canvas.rendered("profiles", caption, figure)


def profile_figure(case: Case) -> Figure | None:
    users: dict[Section, list[int]] = {}
    for number, given in enumerate(case.stiffeners):
        if given.section is not None:
            users.setdefault(given.section, []).append(number)
    if not (drawn := list(users.items())[:_MOST_SECTIONS]):
        return None
    rows = ceil(len(drawn) / _COLUMNS)
    figure = Figure((canvas.WIDTH, 1.9 * rows), layout="constrained")
    for place, (section, numbers) in enumerate(drawn, 1):
        axes = figure.add_subplot(rows, min(len(drawn), _COLUMNS), place, aspect="equal")
        listed = ", ".join(map(str, numbers[:_MOST_NUMBERS])) + ", …" * (len(numbers) > _MOST_NUMBERS)
        axes.set_title(f"Stiffener{'s' * (len(numbers) > 1)} {listed}: {section.shape}")
        _draw(axes, section, case.panel.t)
    return figure


def _draw(axes: Axes, section: Section, plate_thickness: float) -> None:
    """Standing on the face z = 0."""
    h, t, width, base = section.h, section.t, section.flange_width or 0.0, section.base_width or 0.0
    flange = section.flange_thickness or t
    level, left = h - flange / 2, -t / 2 if section.shape == "angle" else -width / 2
    reach = max(width + left, base / 2, h / 2 if section.shape == "tube" else t / 2)
    gap = 0.14 * max(h, 1.2 * reach)
    beside = (base + width) / 4 + t / 2
    if section.shape == "tube":
        axes.add_patch(Annulus((0, h / 2), h / 2, min(t, h / 2), color=BLUE, linewidth=0.4))
        beside = h / 2
    elif section.shape == "trapezoid":
        line = np.array([(-base / 2, 0), (left, level), (-left, level), (base / 2, 0)])
        add_walls(axes, np.stack([line[:-1], line[1:]], axis=1), np.array([t, flange, t]), BLUE)
        dimension(axes, 0, (-base / 2, base / 2), -plate_thickness - gap / 2, -1)
    else:
        walls = np.array([[(0, 0), (0, h)], [(left, level), (left + width, level)]])[: 1 + bool(width)]
        add_walls(axes, walls, np.array([t, flange])[: len(walls)], BLUE)
        beside = t / 2
    if width:
        dimension(axes, 0, (left, left + width), h + gap / 2)
        _thickness(axes, flange, (left + width, level))
    _thickness(axes, t, (beside, h / 2))
    axes.add_patch(Rectangle((-reach - gap, -plate_thickness), 2 * (reach + gap), plate_thickness, color=GREY, lw=0))
    dimension(axes, 1, (0, h), -reach - gap, -1)
    low = -plate_thickness - gap * (1.6 if base else 0.3)
    axes.set(xlim=(-reach - 2.5 * gap, reach + 3.5 * gap), ylim=(low, h + gap * (1.6 if width else 0.3)))
    axes.set_axis_off()


def _thickness(axes: Axes, t: float, point: tuple[float, float]) -> None:
    leader = {"arrowstyle": "-", "color": COLOUR, "linewidth": 0.6, "shrinkB": 0}
    axes.annotate(
        f"{t:g} thick", point, (12, 0), textcoords="offset points", color=COLOUR, va="center", arrowprops=leader
    )
