"""A result in 3D, by pyvista."""

import ctypes
import os
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from platemodel.arrays import Array, Indices
from platemodel.case.units import LENGTH, STRESS
from platemodel.errors import CaseError, MissingDependency
from platemodel.results.fields import Fields
from platemodel.results.records import ResultData
from stiffplate.io.atomic import FilePath
from stiffplate.io.file_set import replacing_file
from stiffplate.io.shown_units import Units
from stiffplate.output.fields import interpolator, plate_arrays, stiffener_cells
from stiffplate.output.folded import Folded
from stiffplate.output.member import mode_name

_STEEL, _UNCOLOURED = "#4a4f57", "#9aa1ab"


def has_screen() -> bool:
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY"))


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def can_draw_off_screen() -> bool:
    """Whether the system has the libraries with which VTK draws when there is no screen."""
    if sys.platform != "linux":
        return True
    has_egl = _loads("libEGL.so.1") and (_loads("libEGL_mesa.so.0") or _loads("libEGL_nvidia.so.0"))
    return has_egl or any(_loads(f"libOSMesa.so{version}") for version in (".8", ".6", ""))


def _pyvista() -> Any:
    try:
        import pyvista
    except ImportError as error:
        cure = "pip install pyvista (stiffplate's extra `view`)"
        raise MissingDependency("view", f"3D views need pyvista: {cure}; {error}") from error
    # With no way to draw, VTK ends the process instead of raising.
    if not has_screen() and not can_draw_off_screen():
        cure = "apt install libegl1 libegl-mesa0 libgl1-mesa-dri"
        raise MissingDependency("view", f"drawing without a screen needs EGL or OSMesa; on Debian: {cure}")
    return pyvista


def _chosen(result: ResultData, arrays: dict[str, Array], field: str | None) -> tuple[str, Array, str]:
    """Return the field to colour by, the deflection to draw it on, and a caption."""
    name = (field or next(iter(arrays), "w")).lower()
    if name not in arrays:
        raise CaseError("field", f"the result has no field {name!r}; it has {', '.join(arrays) or 'none'}")
    if name.startswith("mode_"):
        number = int(name.removeprefix("mode_"))
        what, values = ("frequency", result.frequencies) if result.frequencies else ("load factor", result.load_factors)
        unit = " Hz" if result.frequencies and result.case.units else ""
        caption = f"mode {number}" + "".join(f", {what} {v:.5g}{unit}" for v in values[number - 1 : number])
        if result.model == "shell":
            caption += "".join(f", {mode_name(mode)}" for mode in result.modes[number - 1 : number])
        return name, arrays[name], caption
    level, units = np.zeros(len(arrays[name])), Units.of(result.case)
    initial = arrays.get("imperfection", level)
    if name == "imperfection":
        return name, initial, units.heading(name, LENGTH)
    at = "" if result.load_factor is None else f" at load factor {result.load_factor:.5g}"
    return (
        name,
        initial + arrays.get("w", level),
        units.heading(name, LENGTH if name == "w" else None if "strain" in name else STRESS) + at,
    )


def _add_stiffeners(plotter: Any, result: ResultData, fields: Fields, cells: Indices, moved: Array) -> None:
    """Draw each beam as a line on the `moved` plate, and one with a section also as a web of its true height."""
    pyvista, size = _pyvista(), np.hypot(*np.ptp(fields.points, axis=0))
    foot = np.pad(fields.stiffener_points, ((0, 0), (0, 1))) + interpolator(fields, fields.stiffener_points)(moved)
    lines = pyvista.PolyData(foot, lines=np.pad(cells, ((0, 0), (1, 0)), constant_values=2).ravel())
    plotter.add_mesh(lines.tube(radius=size / 400), color=_STEEL, name="stiffeners")
    given = result.case.stiffeners
    depth = np.array([stiffener.section.h if stiffener.section else 0.0 for stiffener in given])
    up, down = (depth * [stiffener.side != side for stiffener in given] for side in ("-z", "+z"))
    if len(webs := cells[depth[fields.stiffener_index[cells[:, 0]]] > 0]):
        edges = [foot + np.outer(reach[fields.stiffener_index], [0, 0, 1]) for reach in (-down, up)]
        quads = np.hstack([webs, webs[:, ::-1] + len(foot)])
        plotter.add_mesh(
            pyvista.PolyData.from_regular_faces(np.vstack(edges), quads), color=_UNCOLOURED, ambient=0.45, name="webs"
        )


def _colours(name: str, values: Array) -> dict[str, Any]:
    """Return pyvista's options that colour a surface, on a scale that holds all these values."""
    largest = float(np.nanmax(abs(values))) or 1.0
    unsigned = name == "von_mises" or name.startswith("plastic_strain")
    colours = (
        {"cmap": "viridis", "clim": (0, largest)} if unsigned else {"cmap": "coolwarm", "clim": (-largest, largest)}
    )
    bar = {"title": f"{name}\n", "vertical": True, "position_x": 0.9, "position_y": 0.25, "height": 0.5, "width": 0.05}
    bar |= {"fmt": "%.3g", "color": "black", "title_font_size": 18, "label_font_size": 16}
    return colours | {"scalars": name, "smooth_shading": True, "ambient": 0.3, "diffuse": 0.75, "scalar_bar_args": bar}


def _add_plate(plotter: Any, fields: Fields, moved: Array, values: Array, colours: dict[str, Any]) -> None:
    plate = _pyvista().PolyData.from_regular_faces(np.pad(fields.points, ((0, 0), (0, 1))) + moved, fields.triangles)
    plate.point_data[colours["scalars"]] = values
    # Each element has its own samples, which must be merged for the shading to be smooth across its sides.
    plate = plate.clean(tolerance=1e-7 * np.hypot(*np.ptp(fields.points, axis=0)))
    plotter.add_mesh(plate, name="plate", **colours)


def _add_flat(
    plotter: Any, result: ResultData, fields: Fields, name: str, deflection: Array, scale: float | None
) -> float:
    """Draw the plate with its stiffeners as beams, and return the scale of its deflection."""
    values, extent = plate_arrays(fields)[name], np.ptp(fields.points, axis=0)
    size, peak = float(np.hypot(*extent)), float(abs(deflection).max())
    if scale is None:
        scale = min(0.05 * size, 0.12 * extent.min()) / peak if peak > 1e-12 * size else 0.0
    moved = np.outer(deflection, [0, 0, scale])
    _add_plate(plotter, fields, moved, values, _colours(name, values))
    if len(fields.stiffener_points):
        _add_stiffeners(plotter, result, fields, stiffener_cells(fields), moved)
    plotter.view_vector((-0.35, -1.0, 0.95), viewup=(0, 0, 1))
    plotter.camera.zoom(1.2)
    return scale


def _add_folded(plotter: Any, folded: Folded, name: str, scale: float | None) -> float:
    """Draw the walls with any plate, and return the scale of their movement."""
    fields, values, movement = folded.fields, folded.arrays[name], folded.movement(name)
    if scale is None:
        scale = folded.visible_scale(movement)
    moved, count, colours = scale * movement, len(fields.points), _colours(name, values)
    if count:
        _add_plate(plotter, fields, moved[:count], values[:count], colours)
    # These samples stay apart, since both the colour and the shading jump at a fold.
    walls = _pyvista().PolyData.from_regular_faces((folded.points + moved)[count:], fields.wall_triangles)
    walls.point_data[name] = values[count:]
    plotter.add_mesh(walls, name="walls", nan_color=_UNCOLOURED, **colours)
    folds = walls.clean(tolerance=1e-7 * walls.length).extract_feature_edges(45, manifold_edges=False)
    plotter.add_mesh(folds, color=_STEEL, line_width=1.5, name="folds")
    if len(folded.beam_cells):
        _add_stiffeners(plotter, folded.result, fields, folded.beam_cells, moved[:count])
    plotter.view_vector(*folded.camera)
    plotter.camera.zoom(1.1)
    return scale


def _scene(result: ResultData, fields: Fields | None, field: str | None, scale: float | None, off_screen: bool) -> Any:
    if fields is None:
        raise CaseError("result", "it holds no fields to show; store one with `stiffplate run CASE --out DIR`")
    if scale is not None and not np.isfinite(scale):
        raise CaseError("scale", "it must be a finite number")
    folded = Folded.of(result, fields)
    name, deflection, caption = _chosen(result, folded.arrays if folded else plate_arrays(fields), field)
    plotter = _pyvista().Plotter(off_screen=off_screen or None, window_size=(1400, 900))
    if folded is None:
        scale = _add_flat(plotter, result, fields, name, deflection, scale)
    else:
        scale = _add_folded(plotter, folded, name, scale)
    if scale and not name.startswith("mode_"):
        caption += f", deflection x {scale:.3g}"
    plotter.set_background("white")
    plotter.add_text(f"{result.analysis}: {caption}", font_size=12, color="black")
    plotter.add_axes(color="black")
    return plotter


def plot(
    result: ResultData,
    fields: Fields | None,
    field: str | None = None,
    *,
    out: FilePath | None = None,
    scale: float | None = None,
) -> Any:
    """Show one field on the deflected plate, or save the picture as the PNG file `out`. Returns pyvista's `Plotter`.

    `field` is a name such as "mode_2", "w" or "von_mises": the first mode or the deflection by default. `scale`
    multiplies the deflection, which is otherwise scaled to be seen.
    """
    if out is not None and Path(out).suffix.lower() != ".png":
        raise CaseError(str(out), "a picture's name must end in .png")
    with _pyvista().vtk_verbosity("off"):
        plotter = _scene(result, fields, field, scale, off_screen=out is not None or not has_screen())
        if out is not None:
            with replacing_file(out) as scratch:
                plotter.screenshot(scratch)
        elif has_screen() or plotter.notebook:
            plotter.show()
        else:
            warnings.warn("there is no screen to show the result on; save it with out='picture.png'", stacklevel=3)
    return plotter
