"""Contour maps over the plate or over a member's unfolded walls: modes, deflection and stress."""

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
from platemodel.case.units import LENGTH, STRESS
from platemodel.results.fields import Fields
from platemodel.results.records import ResultData
from stiffplate.io.shown_units import Units
from stiffplate.output.member import thinnest
from stiffplate.output.report import canvas, colours
from stiffplate.output.report.canvas import Plot
from stiffplate.output.report.layout import Layout
from stiffplate.output.report.states import State, mode_title

_YIELDED = "#7b1fa2"


@dataclass(frozen=True, eq=False)
class _Map:
    title: str
    values: Array
    signed: bool
    unit: str = ""
    top: float | None = None
    """The end of the colour scale of a mode, which has no size and so gets no colour bar."""
    key: str | None = None
    """That of the limit which bounds it."""

    @property
    def scaled(self) -> bool:
        return self.top is None


def field_maps(result: ResultData, layout: Layout, fields: Fields, states: Sequence[State]) -> Iterator[Plot]:
    """Yield a sheet of the modes, and one for each of the `states`."""
    values, modes = result.load_factors or result.frequencies, layout.flattened(fields).modes
    units, has_walls = Units.of(result.case), fields.wall_points is not None
    where = " on the unfolded walls" if result.case.member else " on the plate alone" * has_walls
    if modes is not None and values:
        # A mode's peak may be on a wall, and the plate all but still.
        maps = [
            _Map(mode_title(result, number, named=False), w, True, top=1.0 if has_walls else np.abs(w).max())
            for number, w in enumerate(modes[: min(len(values), canvas.MOST_MODES)], 1)
        ]
        count = f"The first {len(maps)} of {len(values)} modes" if len(values) > len(maps) else "Mode shapes"
        yield _sheet("modes", f"{count}{where}: red is towards +z, blue towards -z.", maps, layout, units)
    for number, state in enumerate(states):
        if maps := _state_maps(result, layout.flattened(state.fields), bool(state.yielding), number == 0):
            # The places of a member's zones and limit are in space, and not on its walls.
            yield _sheet(state.name, state.caption(where), maps, layout, units, None if result.case.member else state)


def _state_maps(result: ResultData, fields: Fields, yielded: bool, with_imperfection: bool) -> list[_Map]:
    maps, units = [], Units.of(result.case)
    length, stress = units.name(LENGTH), units.name(STRESS)
    # A deflection that is only rounding would be drawn as a pattern of noise.
    bends = fields.w is not None and np.abs(fields.w).max() > 1e-9 * thinnest(result.case)
    if with_imperfection and fields.imperfection is not None and fields.imperfection.any():
        maps.append(_Map("Imperfection", fields.imperfection, True, length))
    if fields.w is not None and bends:
        maps.append(_Map("Deflection w", fields.w, True, length, key="deflection_limit"))
    if fields.membrane is not None and fields.membrane.any():
        maps.append(_Map("Membrane von Mises", von_mises(fields.membrane), False, stress))
    if fields.plastic_strain is not None and (fields.plastic_strain.any() or yielded):
        maps.append(_Map("Plastic strain", fields.plastic_strain, False, key="strain_limit"))
    elif fields.membrane is not None and fields.bending is not None and bends:
        for face, sign in (("+z", 1), ("-z", -1)):
            values = von_mises(fields.membrane + sign * fields.bending)
            maps.append(_Map(f"{face} face, von Mises", values, False, stress))
    return maps


def _sheet(
    name: str, caption: str, maps: Sequence[_Map], layout: Layout, units: Units, state: State | None = None
) -> Plot:
    figure, scales = _figure(maps, layout, state)
    caption += colours.legend(scales)
    if state is not None and state.yielding:
        caption += " The lengths of stiffeners and flanges that have yielded are purple."
    if state is not None and state.limit is not None:
        caption += " A cross marks where the limit was reached."
    caption += " Coordinates are in mm." * units.known
    return canvas.rendered(
        name, caption + " The short side is drawn stretched." * (layout.ratio != layout.true_ratio), figure
    )


def _figure(maps: Sequence[_Map], layout: Layout, state: State | None) -> tuple[Figure, list[colours.Scale]]:
    ratio = layout.ratio
    widest = 0.9 if maps[0].scaled else 0.6
    columns = min(len(maps), 1 if ratio < 0.3 else 2 if ratio < widest or len(maps) == 4 else 3)
    rows = ceil(len(maps) / columns)
    margin = 1.3 if maps[0].scaled else 0.6
    two_lines = maps[0].scaled and columns == 3
    height = min((canvas.WIDTH / columns - margin) * ratio + 0.65 + 0.25 * two_lines, 2.8, 8.4 / rows)
    figure = Figure((canvas.WIDTH, rows * height), layout=ConstrainedLayoutEngine(compress=True, h_pad=0.07))
    mesh = Triangulation(layout.points[:, 0], layout.points[:, 1], layout.triangles)
    scales = []
    for number, one in enumerate(maps, 1):
        axes, ticks = figure.add_subplot(rows, columns, number), 5 if height > 1.5 else 3
        peak = int(np.abs(one.values).argmax())
        if one.signed:
            top = one.top or abs(one.values[peak])
            # An odd count of bands puts zero in the middle of one, and the margin keeps the peak inside the last.
            filled = axes.tricontourf(mesh, one.values, np.linspace(-top, top, 22) * (1 + 1e-6), cmap="RdBu_r")
            if one.scaled:
                figure.colorbar(filled, ax=axes, ticks=MaxNLocator(ticks), aspect=min(20, 10 * height))
        elif not one.values.any():
            axes.tricontourf(mesh, one.values, [-1, 1], colors=colours.ELASTIC)
        else:
            points = np.pad(layout.points, ((0, 0), (0, 1)))
            scales.append(scale := colours.Scale.of(one.values, points, layout.triangles, one.key == "strain_limit"))
            if scale.plastic:
                axes.tricontourf(mesh, one.values, [-scale.top, 2 * scale.top], colors=colours.ELASTIC)
            filled = axes.tricontourf(mesh, one.values, scale.levels(20), cmap=scale.colours, norm=scale.norm)
            bar = figure.colorbar(filled, ax=axes, aspect=min(20, 10 * height))
            places, labels = scale.ticks(ticks)
            bar.set_ticks(places.tolist(), labels=labels)
            colours.mark_peak(axes, *layout.points[peak])
        for line in layout.lines:
            axes.plot(*line.T, color=canvas.INK if one.signed or one.key else "white", linewidth=0.8)
        if state is not None:
            _mark_failure(axes, one, state)
        joint = "\n" if two_lines else ", "
        height_of_peak = f"peak {one.values[peak]:.4g} {one.unit}" if one.values.any() else "none in the plate"
        axes.set_title(f"{one.title}{joint}{height_of_peak}" if one.scaled else one.title)
        axes.locator_params(nbins=4)
        if layout.samples is not None:
            axes.set_yticks(list(layout.names), list(layout.names.values()))
        axes.set_aspect(ratio / layout.true_ratio)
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
