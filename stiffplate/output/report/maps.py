"""Contour maps over the plate: modes, deflection and stress."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from platemodel.arrays import Array, von_mises
from platemodel.problem.plate import Problem
from platemodel.results.fields import Fields
from platemodel.results.records import ResultData
from stiffplate.drawing.plan import stiffener_lines, weld_lines
from stiffplate.output.report import canvas, colours
from stiffplate.output.report.canvas import Plot
from stiffplate.output.report.states import State, states

_YIELDED = "#7b1fa2"


@dataclass(frozen=True, eq=False)
class _Map:
    title: str
    values: Array
    signed: bool
    scaled: bool = True
    """Whether it needs a colour bar. A mode has no size."""
    key: str | None = None
    """That of the limit which bounds it."""


def field_maps(result: ResultData, problem: Problem, fields: Fields) -> Iterator[Plot]:
    values = result.load_factors or result.frequencies
    if fields.modes is not None and values:
        name = "load factor" if result.load_factors else "frequency"
        shown = list(zip(values, fields.modes, strict=False))[: canvas.MOST_MODES]
        maps = [_Map(f"Mode {n}: {name} {value:.5g}", w, True, False) for n, (value, w) in enumerate(shown, 1)]
        count = f"The first {len(maps)} of {len(values)} modes" if len(values) > len(maps) else "Mode shapes"
        where = "" if fields.wall_modes is None else ", on the plate alone"
        yield _sheet("modes", f"{count}{where}: red is towards +z, blue towards -z.", maps, problem, fields)

    for number, state in enumerate(states(result, fields)):
        if maps := _state_maps(problem, state, with_imperfection=number == 0):
            caption = state.caption("" if fields.wall_points is None else " of the plate alone")
            yield _sheet(state.name, caption, maps, problem, fields, state)


def _state_maps(problem: Problem, state: State, with_imperfection: bool) -> list[_Map]:
    maps, fields = [], state.fields
    # A deflection that is only rounding would be drawn as a pattern of noise.
    bends = fields.w is not None and np.abs(fields.w).max() > 1e-9 * problem.t
    if with_imperfection and fields.imperfection is not None and fields.imperfection.any():
        maps.append(_Map("Imperfection", fields.imperfection, True))
    if fields.w is not None and bends:
        maps.append(_Map("Deflection w", fields.w, True, key="deflection_limit"))
    if fields.membrane is not None and fields.membrane.any():
        maps.append(_Map("Membrane stress, von Mises", von_mises(fields.membrane), False))
    if fields.plastic_strain is not None and (fields.plastic_strain.any() or state.yielding):
        maps.append(_Map("Plastic strain", fields.plastic_strain, False, key="strain_limit"))
    elif fields.membrane is not None and fields.bending is not None and bends:
        for face, sign in (("+z", 1), ("-z", -1)):
            maps.append(_Map(f"{face} face, von Mises", von_mises(fields.membrane + sign * fields.bending), False))
    return maps


def _sheet(
    name: str, caption: str, maps: Sequence[_Map], problem: Problem, fields: Fields, state: State | None = None
) -> Plot:
    figure, scales = _figure(maps, problem, fields, state)
    caption += colours.legend(scales)
    if state is not None and state.yielding:
        caption += " The lengths of stiffeners and flanges that have yielded are purple."
    if state is not None and state.limit is not None:
        caption += " A cross marks where the limit was reached."
    return canvas.rendered(name, caption + canvas.scale_note(problem), figure)


def _figure(
    maps: Sequence[_Map], problem: Problem, fields: Fields, state: State | None
) -> tuple[Figure, list[colours.Scale]]:
    ratio = canvas.drawn_ratio(problem)
    widest = 0.9 if maps[0].scaled else 0.6
    columns = min(len(maps), 1 if ratio < 0.3 else 2 if ratio < widest or len(maps) == 4 else 3)
    rows = ceil(len(maps) / columns)
    margin = 1.3 if maps[0].scaled else 0.6
    two_lines = maps[0].scaled and columns == 3
    height = min((canvas.WIDTH / columns - margin) * ratio + 0.65 + 0.25 * two_lines, 2.8, 8.4 / rows)
    figure = Figure((canvas.WIDTH, rows * height), layout=ConstrainedLayoutEngine(compress=True, h_pad=0.07))
    mesh = Triangulation(fields.points[:, 0], fields.points[:, 1], fields.triangles)
    scales = []
    for number, one in enumerate(maps, 1):
        axes, ticks = figure.add_subplot(rows, columns, number), 5 if height > 1.5 else 3
        peak = int(np.abs(one.values).argmax())
        if one.signed:
            # A mode's peak may be on a wall, and the plate all but still.
            top = 1.0 if not one.scaled and fields.wall_modes is not None else abs(one.values[peak])
            # An odd count of bands puts zero in the middle of one, and the margin keeps the peak inside the last.
            filled = axes.tricontourf(mesh, one.values, np.linspace(-top, top, 22) * (1 + 1e-6), cmap="RdBu_r")
            if one.scaled:
                figure.colorbar(filled, ax=axes, ticks=MaxNLocator(ticks), aspect=min(20, 10 * height))
        elif not one.values.any():
            axes.tricontourf(mesh, one.values, [-1, 1], colors=colours.ELASTIC)
        else:
            points = np.pad(fields.points, ((0, 0), (0, 1)))
            scales.append(scale := colours.Scale.of(one.values, points, fields.triangles, one.key == "strain_limit"))
            if scale.plastic:
                axes.tricontourf(mesh, one.values, [-scale.top, 2 * scale.top], colors=colours.ELASTIC)
            filled = axes.tricontourf(mesh, one.values, scale.levels(20), cmap=scale.colours, norm=scale.norm)
            bar = figure.colorbar(filled, ax=axes, aspect=min(20, 10 * height))
            places, labels = scale.ticks(ticks)
            bar.set_ticks(places.tolist(), labels=labels)
            colours.mark_peak(axes, *fields.points[peak])
        for line in _stiffener_lines(problem, fields):
            axes.plot(*line.T, color=canvas.INK if one.signed or one.key else "white", linewidth=1.1)
        if state is not None:
            _mark_failure(axes, one, state)
        joint = "\n" if two_lines else ", "
        height_of_peak = f"peak {one.values[peak]:.4g}" if one.values.any() else "none in the plate"
        axes.set_title(f"{one.title}{joint}{height_of_peak}" if one.scaled else one.title)
        axes.locator_params(nbins=4)
        canvas.keep_shape(axes, problem)
    return figure, scales


def _mark_failure(axes: Axes, one: _Map, state: State) -> None:
    if one.key == "strain_limit" and state.yielding:
        zones = [zone for member in state.yielding for zone in member.zones]
        axes.add_collection(
            LineCollection(zones, color=_YIELDED, linewidth=3, zorder=2.5, clip_on=False), autolim=False
        )
    if state.limit is not None and one.key == state.limit.key:
        cross = {"marker": "X", "color": "black", "markeredgecolor": "white", "markersize": 9, "zorder": 3}
        axes.plot(*state.limit.place[:2], clip_on=False, scalex=False, scaley=False, **cross)  # type: ignore[arg-type]


def _stiffener_lines(problem: Problem, fields: Fields) -> list[Array]:
    """Where the model joins the stiffeners to the plate."""
    lines = stiffener_lines(problem, fields)
    if fields.wall_points is None:
        return lines
    welds = map(weld_lines, problem.case.stiffeners, lines)
    # One of a trapezoid's two welds may lie beyond a line of symmetry.
    return [line for each in welds for line in each if len(each) == 1 or problem.bounds.holds(tuple(line.mean(axis=0)))]
