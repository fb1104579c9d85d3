"""Charts of the load path and of the refinement."""

from functools import partial
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from platemodel.arrays import Array
from platemodel.case.units import FORCE, LENGTH, STRESS
from platemodel.results.records import ResultData
from stiffplate.io.shown_units import Units
from stiffplate.output.actions import Actions
from stiffplate.output.member import thinnest
from stiffplate.output.report import canvas
from stiffplate.output.report.canvas import BLUE, GREEN, GREY, INK, RED, Plot
from stiffplate.output.ultimate import actions_of, shortened_axes

_EVENTS = {
    "limit_load": ("limit load", "v", RED),
    "bifurcation": ("bifurcation", "D", GREEN),
    "deformation": ("deformation limit", "s", RED),
    "snap": ("after a snap", "*", INK),
    "target": ("load asked for", "o", INK),
}


def path_chart(result: ResultData) -> Plot:
    figure = path_figure(result)
    caption = "The load path. Each dot is a converged state."
    if figure.axes[0].get_xlabel().startswith("Shortening"):
        caption += " The shortening is the mean between the ends. Force and stress are positive in compression."
        if any(edge.support == "symmetry" for edge in result.case.edges.values()):
            caption += " Force and shortening are those of the part modelled."
    return canvas.rendered("path", caption, figure)


def path_figure(result: ResultData) -> Figure:
    """Plot the load against the shortening along each axis that has an axial force, and against the deflection."""
    units = Units.of(result.case)
    actions, factors = actions_of(result), np.array([point.load_factor for point in result.path])
    shortenings = np.array([point.shortening for point in result.path if point.shortening is not None])
    shortened = shortened_axes(actions) if len(shortenings) == len(factors) else []
    deflections = np.array([point.w_max for point in result.path])
    # A deflection that is only rounding would be drawn as noise.
    deflects = not shortened or bool(deflections.max() > 1e-9 * thinnest(result.case))
    count = len(shortened) + deflects
    columns = min(count, 2)
    figure = Figure((canvas.WIDTH, 0.6 + 2.6 * ceil(count / columns)), layout=ConstrainedLayoutEngine(wspace=0.07))
    panels = [figure.add_subplot(ceil(count / columns), columns, number + 1) for number in range(count)]
    for axes, axis in zip(panels, shortened, strict=False):
        axes.set(xlabel=units.heading(f"Shortening along {'xy'[axis]}", LENGTH), ylabel="Load factor")
        # Where the supports take a part, the force that is given is not the plate's.
        if (
            not isinstance(actions, Actions)
            or result.statics is None
            or actions.remark(axis, "force", result.statics.load_factor) != ""
        ):
            _curve(axes, result, shortenings[:, axis], factors)
            continue
        constant, full, area = np.array(
            [actions.force(axis, 0.0), actions.force(axis, 1.0), actions.area(axis)]
        ) / units.size(FORCE)
        _curve(axes, result, shortenings[:, axis], constant + factors * (full - constant))
        axes.set_ylabel(units.heading("Axial force", FORCE))
        stress = axes.secondary_yaxis("right", functions=(partial(np.multiply, 1 / area), partial(np.multiply, area)))
        stress.set_ylabel(units.heading("Mean stress", STRESS))
    if deflects:
        panels[-1].set(xlabel=units.heading("Largest deflection", LENGTH), ylabel="Load factor")
        _curve(panels[-1], result, deflections, factors)
    figure.legend(
        *panels[-1].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=4,
        columnspacing=1.2,
        handletextpad=0.4,
    )
    return figure


def _curve(axes: Axes, result: ResultData, movement: Array, load: Array) -> None:
    path, unstable = result.path, np.array([not point.stable for point in result.path])
    # A step is drawn as unstable if either of its ends is.
    dashed = unstable | np.append(unstable[1:], False) | np.append(False, unstable[:-1])
    axes.plot(movement, np.where(unstable, np.nan, load), ".-", color=BLUE, markersize=4, label="stable")
    if unstable.any():
        axes.plot(movement, np.where(dashed, load, np.nan), ".--", color=GREY, markersize=4, label="unstable", zorder=1)
    for k in [k for k, point in enumerate(path) if point.plastic_strain > 0][:1]:
        label = f"first point with yield, at {path[k].load_factor:.4g}"
        axes.plot(movement[k], load[k], "o", color=RED, fillstyle="none", markersize=8, label=label)
    for event, (label, marker, colour) in _EVENTS.items():
        if marked := [k for k, point in enumerate(path) if point.event == event]:
            value = f", at {path[marked[0]].load_factor:.4g}" if len(marked) == 1 else ""
            axes.plot(movement[marked], load[marked], marker, color=colour, label=label + value)
    # A dead load starts the path away from the origin, without which the drop after the peak would look larger.
    axes.update_datalim([(0, 0)])
    axes.autoscale_view()
    axes.grid(color="#e4e9ef")


def convergence_chart(result: ResultData) -> Plot | None:
    """Plot the error estimate of each level, or return None if there are not two to join."""
    levels = [(level.unknowns, level.error_estimate) for level in result.convergence if level.error_estimate]
    if len(levels) < 2:
        return None
    figure = Figure((canvas.WIDTH, 2.0), layout="constrained")
    axes = figure.add_subplot(xlabel="Unknowns", ylabel="Estimated error", xscale="log", yscale="log")
    axes.plot(*np.transpose(levels), "o-", color=BLUE, markersize=4, label="estimate")
    if result.case.analysis.tolerance:
        axes.axhline(result.case.analysis.tolerance, color=RED, linestyle="--", linewidth=1, label="tolerance")
    # The default labels of a logarithmic axis are formulas, which are switched off here.
    axes.set_xticks([unknowns for unknowns, _ in levels], [f"{unknowns:,}" for unknowns, _ in levels])
    low, high = np.log10(axes.get_ylim())
    axes.set_ylim(10 ** np.floor(low), 10 ** np.ceil(high))
    axes.yaxis.set_major_formatter(lambda error, _: f"{100 * error:.2g}%" if error < 1 else f"{error:.0%}")
    axes.minorticks_off()
    axes.grid(color="#e4e9ef")
    figure.legend(loc="outside right center")
    return canvas.rendered("convergence", "The estimated error as the discretisation is refined.", figure)
