"""The loads in the plan of the plate. A line of symmetry is no edge, and gets none."""

import numpy as np
from matplotlib.patches import Rectangle

from platemodel.arrays import Array
from platemodel.case.tables import Load, pair
from platemodel.structure.bounds import SIDES, ends_of
from stiffplate.output.report.canvas import RED
from stiffplate.output.report.sheet import Sheet


def draw_loads(sheet: Sheet, load: Load) -> None:
    edges = [side for side in SIDES if side not in sheet.problem.bounds.mirrors]
    largest = max(map(abs, (*pair(load.compression_x), *pair(load.compression_y))))
    for axis, stresses in enumerate((pair(load.compression_x), pair(load.compression_y))):
        loaded = [side for side in ends_of(axis) if side in edges and any(stresses)]
        for side in loaded:
            _edge_stress(sheet, side, stresses, largest, labelled=side == loaded[0])
        if any(stresses) and not loaded:
            _key(sheet, "s", f"compression_{'xy'[axis]} {_range(stresses)}")
    if load.shear:
        _shear(sheet, load.shear, edges)
    for push in load.edge_patches:
        if push.edge not in edges:
            _key(sheet, "s", f"F = {push.force:g} on the {push.edge} edge")
            continue
        reach = sheet.size[int(push.edge in SIDES[:2])]
        fractions = (push.centre + push.length * np.linspace(-0.5, 0.5, 3)) / reach
        tips = sheet.along(push.edge, fractions, 0.3), sheet.along(push.edge, fractions, 1.5)
        _arrows(sheet, *tips, backwards=push.force > 0)
        _label(sheet, push.edge, fractions[1], 1.9, f"F = {push.force:g}")
    ends = [side for side in ends_of(0) if side in edges]
    for side in ends:
        _section_forces(sheet, side, load)
    if not ends and (load.axial_force or any(pair(load.moment))):
        _key(sheet, "s", f"N = {load.axial_force:g}, M = {_range(pair(load.moment))}")
    _across_the_plane(sheet, load)


def _across_the_plane(sheet: Sheet, load: Load) -> None:
    for patch in load.patches:
        corner = tuple(np.subtract(patch.centre, np.divide(patch.size, 2)))
        sheet.axes.add_patch(Rectangle(corner, *patch.size, fill=False, hatch="////", color=RED, linewidth=0.8))
        x, y = np.add(patch.centre, (0, patch.size[1] / 2 + 0.25 * sheet.unit[1]))
        sheet.axes.text(x, y, f"F = {patch.force:g}", color=RED, ha="center", va="center")
    bottom, top = pair(load.pressure)
    if bottom or top:
        size = f"{bottom:g}" if bottom == top else f"\n{bottom:g} at the bottom, {top:g} at the top"
        _key(sheet, "o", f"pressure along +z {size}")


def _edge_stress(sheet: Sheet, side: str, stresses: tuple[float, float], largest: float, labelled: bool) -> None:
    fractions = np.linspace(0, 1, 9)
    values = np.interp(fractions, (0, 1), stresses) / largest
    near, far = sheet.along(side, fractions, 0.35), sheet.along(side, fractions, 0.35 + np.abs(values))
    pushes, shown = (values > 0)[:, None], np.abs(values) > 0.15
    _arrows(sheet, np.where(pushes, far, near)[shown], np.where(pushes, near, far)[shown])
    fine = np.linspace(0, 1, 201)
    reach = np.abs(np.interp(fine, (0, 1), stresses)) / largest
    sheet.axes.plot(*sheet.along(side, fine, 0.35 + reach).T, color=RED, linewidth=0.7)
    sheet.leave_room(side, 0.7 + reach.max())
    if labelled:
        marks = [(0.5, stresses[0])] if stresses[0] == stresses[1] else zip((0.0, 1.0), stresses, strict=True)
        for fraction, value in marks:
            _label(sheet, side, fraction, 0.7 + abs(value) / largest, f"{value:g}")


def _shear(sheet: Sheet, shear: float, sides: list[str]) -> None:
    for side in sides:
        # Positive shear runs up the right edge and along the top towards +x.
        forwards = (shear > 0) == (side in ("right", "top"))
        starts = np.array([0.1, 0.4, 0.7])
        tips = sheet.along(side, starts, 0.22), sheet.along(side, starts + 0.2, 0.22)
        _arrows(sheet, *tips, backwards=not forwards)
    _key(sheet, ">", f"shear {shear:g}")


def _section_forces(sheet: Sheet, side: str, load: Load) -> None:
    """The shear force, the moment and the axial force on one end, each outside what is drawn there already."""
    left, right = pair(load.moment)
    away = sheet.margins[side] if sheet.margins[side] > 1 else 0.45
    if shear := (right - left) / sheet.problem.a:
        low, high = sheet.along(side, np.array([0.25, 0.75]), away)[:, None]
        _arrows(sheet, low, high, backwards=(shear > 0) == (side == "right"), bold=True)
        _label(sheet, side, 0.5, away + 0.45, f"V = {abs(shear):.4g}")
        away += 0.95
    if moment := left if side == "left" else right:
        # The arc ends by pushing on the flange that it compresses.
        turn = np.linspace(-1.2, 1.2, 25) * np.sign(moment)
        arc = sheet.along(side, 0.5 + 0.4 * np.sin(turn), away + 0.9 * (np.cos(turn) - np.cos(1.2)))
        sheet.axes.plot(*arc[:-1].T, color=RED, linewidth=1.4)
        _arrows(sheet, arc[[-4]], arc[[-1]], bold=True)
        _label(sheet, side, 0.5, away + 1.05, f"M = {abs(moment):.4g}")
        away += 1.5
    if load.axial_force:
        level = sheet.problem.girder.centroid / sheet.problem.b
        far, near = sheet.along(side, np.array([level, level]), away + np.array([1.0, 0.0]))[:, None]
        _arrows(sheet, far, near, backwards=load.axial_force < 0, bold=True)
        _label(sheet, side, level, away + 1.4, f"N = {abs(load.axial_force):.4g}")


def _range(ends: tuple[float, float]) -> str:
    return " to ".join(f"{value:g}" for value in dict.fromkeys(ends))


def _key(sheet: Sheet, marker: str, text: str) -> None:
    sheet.axes.plot([], [], marker, color=RED, markersize=4, label=text)


def _arrows(sheet: Sheet, tails: Array, heads: Array, *, backwards: bool = False, bold: bool = False) -> None:
    style = {"arrowstyle": "-|>", "color": RED, "shrinkA": 0, "shrinkB": 0}
    style |= {"linewidth": 1.4, "mutation_scale": 10} if bold else {"linewidth": 0.8, "mutation_scale": 7}
    for tail, head in zip(tails, heads, strict=True):
        sheet.axes.annotate("", *((tail, head) if backwards else (head, tail)), arrowprops=style)


def _label(sheet: Sheet, side: str, fraction: float, away: float, text: str) -> None:
    x, y = sheet.along(side, np.array([fraction]), away)[0]
    sheet.axes.text(x, y, text, color=RED, ha="center", va="center", rotation=90 if side in SIDES[:2] else 0)
    sheet.leave_room(side, away + 0.45)
