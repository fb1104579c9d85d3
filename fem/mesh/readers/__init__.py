"""Mesh files. A format is told by the content where that has a signature, and otherwise by the suffix."""

import re
from pathlib import Path

import numpy as np

from fem.mesh.readers import abaqus, med, meshio_formats, msh, nastran
from fem.mesh.readers.cells import KEY, Cells
from fem.mesh.readers.text import read_bytes
from platemodel.errors import CaseError

# The first signature that matches decides the format. The names are meshio's.
_SIGNATURES = {
    "med": rb"(?s)\A\x89HDF.*ENS_MAA",
    "vtk": rb"\A\s*# vtk DataFile",
    "vtu": rb"(?s)\A\s*<.{0,1000}?VTKFile[^>]*UnstructuredGrid",
    "xdmf": rb"(?s)\A\s*<.{0,1000}?Xdmf",
    "gmsh": rb"(?m)^\s?\$MeshFormat\s",
    "gmsh 1": rb"\A\$NOD\s+\d",
    "LS-DYNA": rb"(?im)^\*(KEYWORD|ELEMENT_SHELL)\b",
    "ANSYS": rb"(?im)^(NBLOCK,|/PREP7)",
    "abaqus": rb"(?im)^[ \t]*\*[ \t]*(NODE|ELEMENT|INCLUDE)[ \t]*(,|\r|$)",
    "nastran": rb"(?im)^[ \t]*(BEGIN[ \t]+BULK|GRID\*?[ \t,]+\d|INCLUDE[ \t]+')",
    "medit": rb"\A\s*MeshVersionFormatted",
}
_SUFFIXES = {".inp": "abaqus", ".med": "med"} | dict.fromkeys((".bdf", ".nas", ".fem", ".blk"), "nastran")
_UNSUPPORTED = ("gmsh 1", "LS-DYNA", "ANSYS")


def _format(path: Path, data: bytes) -> str | None:
    by_content = (name for name, signature in _SIGNATURES.items() if re.search(signature, data))
    return next(by_content, _SUFFIXES.get(path.suffix.lower()))


def _read(path: Path, data: bytes, kind: str | None) -> Cells:
    if kind in _UNSUPPORTED:
        raise CaseError(KEY, f"the {kind} format is not supported; export gmsh 4.1, Abaqus, Nastran, MED or VTU")
    if kind == "abaqus":
        return abaqus.read(path)
    if kind == "nastran":
        return nastran.read(path)
    if kind == "gmsh":
        return msh.read(data)
    if kind == "med":
        return med.read(path)
    return meshio_formats.read(path, data, kind)


def read_cells(path: Path) -> Cells:
    """Read the cells and groups of the mesh file at `path`. Whatever is wrong with it becomes a `CaseError`."""
    if not path.is_file():
        raise CaseError(KEY, f"there is no file {str(path)!r}")
    data = read_bytes(path)
    if not data.strip():
        raise CaseError(KEY, f"{path.name!r} is empty")
    kind = _format(path, data)
    try:
        with np.errstate(all="ignore"):
            return _read(path, data, kind)
    except CaseError:
        raise
    except (Exception, SystemExit) as error:  # A library can fail on a damaged file in any way at all.
        cause = f"{path.name!r} is damaged, or is not a mesh in the {kind or path.suffix} format; export it again"
        raise CaseError(KEY, cause) from error
