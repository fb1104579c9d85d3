"""Redraws the curves of the two papers and the README's shell mode, into docs/figures or the folder given."""

import io
import sys
import tempfile
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image, ImageOps

import stiffplate
from platemodel.arrays import Array
from platemodel.problem.plate import Problem
from platemodel.structure.residual import Thermal
from ritz.axis import Axis, Subdivision
from ritz.one_term import OneTerm
from stiffplate.validation import massonnet, skaloud
from stiffplate.validation.massonnet import CLAMPED, FLANGES, RITZ, numbers_in, truncation
from stiffplate.validation.tables import paper_numbers

PRINTED = paper_numbers("massonnet-1960.csv")
ALPHA = r"$\alpha = a/b$"
LOAD = r"$\sigma / \sigma_{cr}^*$"


def sheet(rows: int, columns: int, cut: str, marks: bool) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(4 * columns, 3.5 * rows + 0.3), layout="constrained")
    keys = [Line2D([], [], color="k", label="converged"), Line2D([], [], color="k", ls="--", label=cut)]
    keys += [Line2D([], [], color="k", marker="o", mfc="none", ls="", label="printed")] * marks
    figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False)
    return figure, list(figure.subplots(rows, columns).ravel())


def finish(axes: Axes, title: str, x: str, y: str, **limits: object) -> None:
    axes.set(xlabel=x, ylabel=y, **limits)
    axes.set_title(title, fontsize=10)
    axes.grid(color="0.9")
    axes.legend(fontsize=8)


def curve(
    axes: Axes,
    label: str,
    value: Callable[..., float],
    places: Iterable[float],
    terms: tuple[int, int] | None = None,
    printed: tuple[str, ...] = (),
) -> None:
    """One quantity converged, at the authors' truncation, and as printed in a table's columns."""
    places = [float(place) for place in places]
    (line,) = axes.plot(places, [value(place, settings=RITZ) for place in places], label=label)
    if terms:
        axes.plot(places, [value(place, settings=truncation(*terms)) for place in places], "--", color=line.get_color())
    cells = [c for c in PRINTED if printed and c.table == printed[0] and c.column in printed[1:] and c.row != "least"]
    axes.plot(
        [float(Fraction(c.row)) for c in cells], [c.value for c in cells], "o", mfc="none", color=line.get_color()
    )


def unstiffened() -> Figure:
    figure, (first, second, third) = sheet(1, 3, "4 x 4 terms", True)
    lengths = np.geomspace(0.3, 3, 40)
    curve(first, "A: simple", partial(massonnet.bending, s=0, edges={}), lengths)
    curve(first, "B: clamped flanges", partial(massonnet.bending, s=0, edges=FLANGES), lengths)
    for column, kind in (("k1", "symmetric"), ("k2", "antisymmetric")):
        curve(
            first, f"C: clamped, {kind}", partial(massonnet.compression, column=column), lengths, (4, 4), ("I", column)
        )
    finish(first, "8.1  Compression", ALPHA, "k", ylim=(0, 30))
    for column in ("s=2/3", "s=1", "s=4/3", "s=2"):
        value = partial(massonnet.bending, s=numbers_in(column)[0], edges=CLAMPED)
        curve(second, column, value, np.geomspace(0.3, 2, 30), (4, 4), ("II", column))
    finish(second, "8.2  Bending, all edges clamped", ALPHA, "k", ylim=(0, 125))
    for column in dict.fromkeys(cell.column for cell in PRINTED if cell.table == "III"):
        value = partial(massonnet.shear, column=column)
        curve(third, column.replace(" ", " ends, "), value, np.geomspace(0.3, 1, 14), (4, 4), ("III", column))
    finish(third, "8.3  Shear, clamped flanges", ALPHA, "k", ylim=(0, 125))
    return figure


def stiffened() -> Figure:
    figure, panels = sheet(2, 3, "6 terms", True)
    for axes, title, columns, start in (
        (panels[0], "9.1  One half-wave, s up to 2", ("s=0", "s=0.5", "s=1", "s=2"), 0.22),
        (panels[1], "9.2  One half-wave, s above 2", ("s=17/7", "s=3", "s=4"), 0.1),
    ):
        for column in columns:
            value = partial(massonnet.half_wave, s=numbers_in(column)[0])
            curve(axes, column, value, np.geomspace(start, 1, 20), (1, 6), ("IV", column))
        finish(axes, title, ALPHA, "k", yscale="log")
    for column, label in (("k1 long", "compressed panel"), ("k2 long", "other panel")):
        value = partial(massonnet.sub_panel, column=column)
        curve(panels[2], label, value, np.linspace(0.14, 0.34, 11), (1, 6), ("V", column))
    finish(panels[2], "9.3  A long web with a rigid stiffener", "d/b", "k", xlim=(0.13, 0.35), ylim=(0, 450))
    for column in dict.fromkeys(cell.column for cell in PRINTED if cell.table == "VI"):
        depth, delta, ratio = numbers_in(column)
        axes = panels[3 if depth == 0.25 else 4 if depth == 0.21 else 5]
        value = partial(massonnet.rigidity, depth=depth, delta=delta, ratio=ratio)
        label = rf"$\delta$ = {delta:g}, $\theta/\gamma$ = {ratio:g}"
        curve(axes, label, value, np.linspace(0.4, 1.5, 12), (1, 6), ("VI", column))
    for axes, title in zip(panels[3:], ("9.4  d/b = 0.25", "9.5  d/b = 0.21", "9.5  d/b = 1/3"), strict=True):
        finish(axes, title, ALPHA, r"$\gamma^*$ for one half-wave", ylim=(0, None))
    return figure


def paths(
    panels: list[Axes], titles: tuple[str, str], kind: str, webs: dict[str, tuple[float, float]], end: float
) -> None:
    """Deflection on the first two panels and edge stress on the next two, for each web's slenderness and sigma0."""
    edge = np.array([skaloud.SIDE / 2, 0])
    cases: tuple[skaloud.Edges, ...] = ("A", "B")
    for edges, deflection, stress in zip(cases, panels[:2], panels[2:4], strict=True):
        for label, (slenderness, sigma0) in webs.items():
            case = skaloud.web(slenderness, edges, kind, sigma0, type="GNA", method="ritz", until=end, tolerance=0.02)
            path = stiffplate.solve(case.replace({"probes": {"edge": edge.tolist()}})).path
            web = OneTerm(skaloud.SIDE, case.plate.t, edges, Problem.rectangle(case).residual, skaloud.YOUNG)
            unit, residual = web.reference_stress, web.residual(edge)[0] if web.residual else 0.0
            factors, loads = [point.load_factor for point in path], np.linspace(0, end, 300)
            (line,) = deflection.plot([point.w_max / web.t for point in path], factors, label=label)
            colour = line.get_color()
            deflection.plot([web.deflection(unit * load) / web.t for load in loads], loads, "--", color=colour)
            stress.plot([(residual - point.probes["edge"].membrane[0]) / unit for point in path], factors, label=label)
            stress.plot(
                [-web.membrane_stress(unit * load, edge)[0] / unit for load in loads], loads, "--", color=colour
            )
        part = edges.lower()
        finish(deflection, f"{titles[0]}{part}  Case {edges}", "largest deflection / thickness", LOAD)
        finish(stress, f"{titles[1]}{part}  Case {edges}", r"added compression at mid-edge / $\sigma_{cr}^*$", LOAD)


def parabolic() -> Figure:
    figure, panels = sheet(2, 2, "one term, with the constant 0.3242", False)
    unit = skaloud.reference_stress(100)
    webs = {rf"$\sigma_0/\sigma_{{cr}}^*$ = {ratio}": (100.0, -ratio * unit) for ratio in (-1, 0, 1)}
    paths(panels, ("II.2", "II.3"), "parabolic", webs, 2.5)
    return figure


def exact_thermal_stress(points: Array) -> Array:
    """(II.41) on a unit square with no stress on its edges, which is the problem of a clamped plate."""
    axis = Axis(Subdivision(("clamped", "clamped"), (0.0, 1.0), (24,)))
    value, slope, curvature = (axis.integral((False, order), (False, order)) for order in range(3))
    rule = axis.rule
    load = [(rule.weights * shape) @ rule.table((False, 0)) for shape in (1, -(np.pi**2) * np.sin(np.pi * rule.points))]
    biharmonic = np.kron(curvature, value) + 2 * np.kron(slope, slope) + np.kron(value, curvature)
    airy = np.linalg.solve(biharmonic, np.kron(*load)).reshape(len(value), -1)
    x, y = axis.values(False, points[:, 0]), axis.values(False, points[:, 1])
    return np.column_stack(
        [sign * ((x[i] @ airy) * y[j]).sum(axis=1) for sign, i, j in ((1, 0, 2), (1, 2, 0), (-1, 1, 1))]
    )


def thermal() -> Figure:
    figure, panels = sheet(2, 4, "one term, with the constant 0.1126", False)
    s = np.linspace(0, 1, 80)
    for component, (axes, name) in enumerate(zip(panels, (r"$\sigma_x$", r"$\sigma_y$", r"$\tau$"), strict=False)):
        runs = "x" if component == 1 else "y"
        for place in (0.1, 0.25, 0.5):
            points = np.column_stack([s, np.full_like(s, place)])[:, :: 1 if runs == "x" else -1]
            (line,) = axes.plot(s, exact_thermal_stress(points)[:, component], label=f"{'xy'[runs == 'x']}/a = {place}")
            axes.plot(s, Thermal(1, 1, 1)(points)[:, component], "--", color=line.get_color())
        finish(axes, f"II.7{'abc'[component]}  Residual stress", f"{runs}/a", rf"{name} / $\alpha E T_1$")
    panels[3].set_axis_off()
    webs = {f"a/e = {slenderness}": (float(slenderness), skaloud.THERMAL_STRESS) for slenderness in (100, 150, 200)}
    paths(panels[4:], ("II.8", "II.9"), "thermal", webs, 8.0)
    return figure


FIGURES = {
    "massonnet-8": unstiffened,
    "massonnet-9": stiffened,
    "skaloud-parabolic": parabolic,
    "skaloud-thermal": thermal,
}


def shell_mode(folder: Path) -> None:
    """Needs the extra `view`."""
    result = stiffplate.solve(stiffplate.load(Path(__file__).parent.parent / "examples" / "trough-deck.toml"))
    with tempfile.TemporaryDirectory() as scratch:
        result.plot(out=Path(scratch, "mode.png")).close()
        # Without the caption, the colour bar and the axes.
        picture = Image.open(Path(scratch, "mode.png")).convert("RGB").crop((200, 60, 1240, 900))
    picture = picture.crop(ImageOps.invert(picture).getbbox())
    picture.thumbnail((700, 700), Image.Resampling.LANCZOS)
    ImageOps.expand(picture, 10, "white").quantize(256).save(folder / "shell-mode.png", optimize=True)


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, draw in FIGURES.items():
        picture = io.BytesIO()
        draw().savefig(picture, format="png", dpi=90)
        # A palette makes the files a third of the size.
        Image.open(picture).convert("RGB").quantize(96, Image.Quantize.FASTOCTREE).save(
            folder / f"{name}.png", optimize=True
        )
    shell_mode(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent / "docs" / "figures")
