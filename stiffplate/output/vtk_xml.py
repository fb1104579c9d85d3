"""VTK's XML formats: an unstructured grid (.vtu), and a collection of them (.pvd)."""

import base64
import zlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from platemodel.arrays import Array, Indices
from stiffplate.io.atomic import write_text

_CELL_TYPES = {2: 3, 3: 5}  # VTK_LINE and VTK_TRIANGLE, by their number of points


def _array(name: str, values: np.ndarray, kind: str, components: int = 1) -> str:
    """One zlib block behind the header of VTK's compressed format: blocks, their size, the last one's, packed size."""
    raw = np.ascontiguousarray(values, dtype=np.dtype(kind.lower()).newbyteorder("<")).tobytes()
    packed = zlib.compress(raw, 1)
    header = np.array([1, len(raw), len(raw), len(packed)], dtype="<u4").tobytes()
    text = (base64.b64encode(header) + base64.b64encode(packed)).decode()
    size = f' NumberOfComponents="{components}"' if components > 1 else ""
    return f'<DataArray type="{kind}" Name="{name}"{size} format="binary">{text}</DataArray>\n'


def grid_geometry(points: Array, cells: Indices) -> str:
    """Return the XML of a mesh in the plane or in space, which several files can reuse."""
    count, size = cells.shape
    return (
        f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="{count}">\n<Points>\n'
        + _array("Points", np.pad(points, ((0, 0), (0, 3 - points.shape[1]))), "Float64", 3)
        + "</Points>\n<Cells>\n"
        + _array("connectivity", cells, "Int32")
        + _array("offsets", size * np.arange(1, count + 1), "Int32")
        + _array("types", np.full(count, _CELL_TYPES[size]), "UInt8")
        + "</Cells>\n"
    )


def write_grid(path: Path, geometry: str, arrays: dict[str, Array], load_factor: float | None = None) -> Path:
    """Write a .vtu file. meshio cannot name the active scalars, and would pack the same mesh for every step."""
    kinds = {name: "Scalars" if values.ndim == 1 else "Vectors" for name, values in arrays.items()}
    first = {kind: name for name, kind in reversed(kinds.items())}
    active = "".join(f' {kind}="{name}"' for kind, name in sorted(first.items()))
    factor = (
        ""
        if load_factor is None
        else (
            '<FieldData><DataArray type="Float64" Name="load_factor" NumberOfTuples="1" format="ascii">'
            f"{load_factor!r}</DataArray></FieldData>\n"
        )
    )
    data = "".join(_array(name, values, "Float64", *values.shape[1:]) for name, values in arrays.items())
    write_text(
        path,
        '<?xml version="1.0"?>\n'
        '<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian" compressor="vtkZLibDataCompressor">\n'
        f"<UnstructuredGrid>\n{factor}{geometry}<PointData{active}>\n{data}</PointData>\n</Piece>\n"
        "</UnstructuredGrid>\n</VTKFile>\n",
    )
    return path


def write_collection(path: Path, steps: Sequence[Path]) -> Path:
    """List grids that lie beside `path` as a time series, with each one's number as its time."""
    listed = "".join(f'<DataSet timestep="{k}" file="{step.name}"/>\n' for k, step in enumerate(steps))
    text = f'<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n<Collection>\n{listed}'
    write_text(path, f"{text}</Collection>\n</VTKFile>\n")
    return path
