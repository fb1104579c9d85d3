"""A result's fields as VTK XML files, for ParaView."""

from pathlib import Path

import numpy as np

from platemodel.arrays import Array
from platemodel.results.fields import Fields
from platemodel.results.records import ResultData
from stiffplate.output.fields import interpolator, plate_arrays, stiffener_cells
from stiffplate.output.vtk_xml import grid_geometry, write_collection, write_grid
from stiffplate.output.walls import normal_parts, plate_movements, vector_name, wall_arrays, wall_movements


def _vectors(movements: dict[str, Array]) -> dict[str, Array]:
    return {vector_name(name): values for name, values in movements.items()}


def _write_path(result: ResultData, path: Path, geometry: str, series: dict[str, Array | None]) -> list[Path]:
    """Write a series of files, in which the step's number stands for time, since the load factor may fall."""
    steps = [
        write_grid(
            path.with_name(f"{path.stem}_{k:04d}.vtu"),
            geometry,
            {name: values[k] for name, values in series.items() if values is not None},
            point.load_factor,
        )
        for k, point in enumerate(result.path)
    ]
    return [*steps, write_collection(path, steps)]


def _write_plate(result: ResultData, fields: Fields, folder: Path) -> list[Path]:
    if not len(fields.points):
        return []
    arrays = plate_arrays(fields) | _vectors(plate_movements(fields))
    geometry = grid_geometry(fields.points, fields.triangles)
    written = [write_grid(folder / "plate.vtu", geometry, arrays, result.load_factor)]
    if len(fields.stiffener_points) and len(cells := stiffener_cells(fields)):
        at_stiffeners = interpolator(fields, fields.stiffener_points)
        moving = [name for name in arrays if name == "w" or name.startswith(("displacement", "imperfection", "mode_"))]
        along = {name: at_stiffeners(arrays[name]) for name in moving}
        if fields.stiffener_stress is not None:
            along |= {
                "stress_min": fields.stiffener_stress.min(axis=1),
                "stress_max": fields.stiffener_stress.max(axis=1),
            }
        along["stiffener"] = fields.stiffener_index.astype(float)
        written.append(write_grid(folder / "stiffeners.vtu", grid_geometry(fields.stiffener_points, cells), along))
    if fields.path_w is not None and len(result.path) > 1:
        series = {"w": fields.path_w, "plastic_strain": fields.path_plastic_strain}
        if fields.path_in_plane is not None:
            series[vector_name("w")] = np.dstack([fields.path_in_plane, fields.path_w])
        written += _write_path(result, folder / "path.pvd", geometry, series)
    return written


def _write_walls(result: ResultData, fields: Fields, folder: Path) -> list[Path]:
    if fields.wall_points is None or fields.wall_triangles is None or fields.wall_index is None:
        return []
    index = {"stiffener": fields.wall_index.astype(float)}
    if fields.wall_number is not None:
        index["wall"] = fields.wall_number.astype(float)
    arrays = wall_arrays(fields) | _vectors(wall_movements(fields)) | index
    geometry = grid_geometry(fields.wall_points, fields.wall_triangles)
    written = [write_grid(folder / "walls.vtu", geometry, arrays, result.load_factor)]
    if (moved := fields.path_wall_displacement) is not None and len(result.path) > 1:
        series = {
            "w": normal_parts(fields, moved),
            "plastic_strain": fields.path_wall_plastic_strain,
            vector_name("w"): moved,
            **{name: np.broadcast_to(values, moved.shape[:2]) for name, values in index.items()},
        }
        written += _write_path(result, folder / "path_walls.pvd", geometry, series)
    return written


def write_vtu(result: ResultData, fields: Fields, folder: Path) -> list[Path]:
    """Write what there is of plate.vtu, stiffeners.vtu, walls.vtu and the series. Returns the files written."""
    return _write_plate(result, fields, folder) + _write_walls(result, fields, folder)
