"""Modes and the final state in 3D, with the walls. The triangles are painted from the back to the front."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from platemodel.arrays import Array, left_of, von_mises
from platemodel.case.units import LENGTH, STRESS
from stiffplate.io.shown_units import Units
from stiffplate.output.fields import interpolator
from stiffplate.output.folded import Folded
from stiffplate.output.member import thinnest
from stiffplate.output.report import canvas, colours
from stiffplate.output.report.canvas import Plot
from stiffplate.output.report.states import State, mode_title
from stiffplate.output.walls import point_normals

_AMBIENT = 0.64
_LINE, _LINE_INCHES = "#4a4f57", 0.002


@dataclass(frozen=True, eq=False)
class _View:
    title: str
    moved: Array
    values: Array
    signed: bool
    scaled: bool = True
    """Whether it needs a colour bar."""
    plastic: bool = False
    unit: str = ""


def views_in_space(folded: Folded, states: Sequence[State]) -> Iterator[Plot]:
    """Yield a sheet of the modes, and one for each of the `states`."""
    result, arrays = folded.result, folded.arrays
    modes = []
    for number in range(1, min(len(result.modes), canvas.MOST_MODES) + 1):
        if (name := f"mode_{number}") in arrays:
            moved = folded.visible_scale(movement := folded.movement(name)) * movement
            modes.append(_View(mode_title(result, number), moved, arrays[name], True, scaled=False))
    if modes:
        count = f"The first {len(modes)} of {len(result.modes)} modes" if result.modes[len(modes) :] else "Mode shapes"
        normal = "each wall" if result.case.member else "the plate and to each wall"
        yield _sheet("modes_3d", f"{count}, coloured by the movement normal to {normal}.", modes, folded)
    for number, state in enumerate(states if "w" in arrays else ()):
        yield _state(replace(folded, fields=state.fields), state, with_imperfection=number == 0)


def _state(folded: Folded, state: State, with_imperfection: bool) -> Plot:
    case, arrays, movement = folded.result.case, folded.arrays, folded.movement("w")
    scale = float(f"{folded.visible_scale(movement):.2g}")
    fields, moved, views = folded.fields, scale * movement, []
    length, stress = (Units.of(case).name(each) for each in (LENGTH, STRESS))
    shape = "displacement and the imperfection are" if "imperfection" in arrays else "displacement is"
    size = f" The {shape} drawn at {scale:g} times true size." if scale else ""
    if with_imperfection and "imperfection" in arrays and arrays["imperfection"].any():
        own_scale = float(f"{folded.visible_scale(initial := folded.movement('imperfection')):.2g}")
        views.append(_View("Imperfection", own_scale * initial, arrays["imperfection"], True, unit=length))
        size += f" The imperfection by itself is at {own_scale:g} times."
    # A deflection that is only rounding would be drawn as a pattern of noise.
    if np.abs(arrays["w"]).max() > 1e-9 * thinnest(case):
        views.append(_View("Normal displacement", moved, arrays["w"], True, unit=length))
    if "plastic_strain" in arrays and arrays["plastic_strain"].any():
        # After yield, membrane plus bending stress is no longer the stress on a face.
        if fields.wall_membrane is not None:
            membrane = np.vstack([each for each in (fields.membrane, fields.wall_membrane) if each is not None])
            views.append(_View("Membrane von Mises", moved, von_mises(membrane), False, unit=stress))
        views.append(_View("Plastic strain", moved, arrays["plastic_strain"], False, plastic=True))
    elif "von_mises" in arrays:
        views.append(_View("Worse face, von Mises", moved, arrays["von_mises"], False, unit=stress))
    views = views or [_View("Normal displacement", moved, 0 * arrays["w"], True, unit=length)]
    return _sheet(f"{state.name}_3d", state.caption("" if case.member else " with the walls") + size, views, folded)


def _paper_axes(folded: Folded) -> Array:
    """Return as (3, 3) columns the directions of the picture's right, of its top and of the eye."""
    eye, up = folded.camera
    right = np.cross(up, eye)
    axes = np.column_stack([right, np.cross(eye, right), eye])
    return axes / np.linalg.norm(axes, axis=0)


def _sheet(name: str, caption: str, views: Sequence[_View], folded: Folded) -> Plot:
    paper = _paper_axes(folded)
    width, height, _ = np.ptp(folded.points @ paper, axis=0)
    columns = min(len(views), 2)
    rows = ceil(len(views) / columns)
    room = canvas.WIDTH / columns - (0.8 if views[0].scaled else 0.2)
    figure = Figure((canvas.WIDTH, rows * min(room * height / width + 0.45, 3.6, 8.4 / rows)), layout="constrained")
    scales = []
    for number, view in enumerate(views, 1):
        axes = figure.add_subplot(rows, columns, number, aspect="equal")
        peak = int(np.abs(view.values).argmax())
        top, scale = abs(view.values[peak]) or 1.0, None
        mapped = ScalarMappable(Normalize(-top, top), colormaps["coolwarm"])
        if not view.signed:
            scales.append(scale := colours.Scale.of(view.values, folded.points, folded.triangles, view.plastic))
            mapped = ScalarMappable(scale.norm, scale.colours)
        points, shaded = folded.points + view.moved, mapped.to_rgba(view.values)
        shaded[:, :3] *= _shade(folded, points, paper[:, 2])[:, None]
        _paint(axes, folded, points @ paper, shaded, _LINE_INCHES * width / room)
        axes.set_title(f"{view.title}, peak {view.values[peak]:.4g} {view.unit}" if view.scaled else view.title)
        if view.scaled:
            bar = figure.colorbar(mapped, ax=axes, ticks=MaxNLocator(5), shrink=0.8)
            if scale is not None:
                places, labels = scale.ticks(5)
                bar.set_ticks(places.tolist(), labels=labels)
                colours.mark_peak(axes, *(points[peak] @ paper)[:2])
    face = "+z" if paper[2, 2] > 0 else "-z"
    seen = f"of the {face} face"
    if folded.result.case.member is not None:
        level, side = "above" if paper[2, 2] > 0 else "below", "+y" if paper[1, 2] > 0 else "-y"
        seen = f"from the left end, from {level} and from {side}"
    hidden = " A peak may lie on a wall that is hidden." * bool(scales and folded.result.case.member)
    return canvas.rendered(name, f"{caption} The view is {seen}.{colours.legend(scales)}{hidden}", figure)


def _shade(folded: Folded, points: Array, eye: Array) -> Array:
    """Return each point's brightness, under a lamp that is placed to tell the walls of a fold apart."""
    normals, lamp = point_normals(points, folded.triangles), np.add(eye, (0, 0, 0.6 * np.sign(eye[2])))
    light = np.sign(normals @ eye) * (normals @ lamp) / np.linalg.norm(lamp)
    return _AMBIENT + (1 - _AMBIENT) * light.clip(0)


def _lines(folded: Folded, points: Array) -> tuple[Array, Array]:
    """Return the (lines, 2, 2) ends of the outlines and beams on the paper, and a depth just in front of each."""
    sides, owners = folded.outlines
    depths = points[folded.triangles, 2]
    ends, nearness = points[sides, :2], depths[owners].max(axis=1)
    if not len(folded.beam_cells):
        return ends, nearness
    beams = interpolator(folded.fields, folded.fields.stiffener_points)(points)[folded.beam_cells]
    lift = np.median(np.ptp(depths, axis=1))
    return np.vstack([ends, beams[..., :2]]), np.append(nearness, beams[..., 2].max(axis=1) + lift)


def _paint(axes: Axes, folded: Folded, points: Array, colours: Array, line_width: float) -> None:
    """Paint `points` that are given in the paper's axes. Each line is two thin triangles, so a wall can hide it."""
    ends, nearness = _lines(folded, points)
    runs = ends[:, 1] - ends[:, 0]
    half = (left_of(runs) * line_width / 2 / np.linalg.norm(runs, axis=1, keepdims=True).clip(1e-30))[:, None]
    corners = np.concatenate([ends + half, (ends - half)[:, ::-1]], axis=1).reshape(-1, 2)
    strokes = len(points) + np.arange(len(corners)).reshape(-1, 4)[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3)
    order = np.argsort(np.append(points[folded.triangles, 2].mean(axis=1), np.repeat(nearness, 2)), kind="stable")
    x, y = np.vstack([points[:, :2], corners]).T
    mesh = Triangulation(x, y, np.vstack([folded.triangles, strokes])[order])
    surface = axes.tripcolor(mesh, x, shading="gouraud")
    surface.set(array=None, facecolor=np.vstack([colours, np.tile(to_rgba(_LINE), (len(corners), 1))]))
    axes.margins(0.01)
    axes.set_axis_off()
