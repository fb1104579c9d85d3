"""The mesh formats that have no reader of their own, read through meshio."""

import contextlib
import io
import re
import threading
from pathlib import Path
from typing import Any

import numpy as np

from fem.mesh.readers.cells import KEY, SOLID, Cells, ShellSection
from platemodel.errors import CaseError, MissingDependency

_CORNERS = {"triangle": 3, "triangle6": 3, "triangle7": 3, "quad": 4, "quad8": 4, "quad9": 4}
# What meshio prints before it goes on without some cells.
_SKIPPED_CELLS = re.compile(r"cannot handle \(type \d+\)|could not parse line|doesn't know \w+ type|H5M element type")
_THICKNESS = re.compile(r"t|.*thick.*", re.IGNORECASE)
# With more values than this, the thickness is taken to vary from cell to cell.
_MOST_THICKNESSES = 50
# With more values than this, an integer array numbers the faces and not groups of them.
_MOST_REGIONS = 500
# meshio prints its complaints, and two threads redirecting at once could leave the streams redirected.
_LOCK = threading.Lock()


def _load(path: Path, kind: str | None) -> Any:
    import meshio

    known = any(path.name.lower().endswith(suffix) for suffix in meshio.extension_to_filetypes)
    if kind is None and (not known or path.suffix.lower() in (".node", ".ele", ".svg")):
        raise CaseError(
            KEY, f"neither the content nor the suffix of {path.name!r} is that of a known mesh; use .msh, .inp or .bdf"
        )
    printed = io.StringIO()
    with _LOCK, contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        try:
            mesh = meshio.read(path, kind)
        except KeyError as error:
            if kind == "xdmf" and isinstance(error.args[0], np.integer):
                cause = "meshio cannot read second-order cells from a Mixed topology; save one cell type, or use .vtu"
                raise CaseError(KEY, cause) from error
            raise
        except ModuleNotFoundError as error:
            raise MissingDependency(KEY, f"{path.suffix} files need a package: pip install {error.name}") from error
    if skipped := _SKIPPED_CELLS.search(" ".join(printed.getvalue().split())):
        raise CaseError(KEY, f"some of its cells cannot be read ({skipped[0]}); use triangles or quadrilaterals")
    return mesh


def _check_count(mesh: Any, data: bytes) -> None:
    """Raise `CaseError` if a .vtu file has cells that were not read. meshio keeps only its last piece."""
    counts = [int(count) for count in re.findall(rb"<Piece\s[^>]*NumberOfCells\s*=\s*[\"']\s*(\d+)", data)]
    found = sum(len(block.data) for block in mesh.cells)
    if len(counts) > 1:
        raise CaseError(KEY, f"it is saved in {len(counts)} pieces; merge them, and their coincident nodes")
    if counts and found != counts[0]:
        raise CaseError(KEY, f"it is damaged: it announces {counts[0]} cells, and holds {found}")


def _sections(mesh: Any) -> list[ShellSection]:
    """Return one section for each value of a cell array that is named as a thickness."""
    sections = []
    for name in filter(_THICKNESS.fullmatch, mesh.cell_data):
        faces = [
            (block.data[:, : _CORNERS[block.type]].astype(np.intp), np.ravel(values))
            for block, values in zip(mesh.cells, mesh.cell_data[name], strict=True)
            if block.type in _CORNERS and np.size(values) == len(block.data)
        ]
        distinct = np.unique(np.concatenate([[], *(values for _, values in faces)]))
        if 0 in distinct and all(values.dtype.kind in "iu" for _, values in faces):
            continue  # meshio's numbering of cell sets, one of which has such a name
        if len(distinct) > _MOST_THICKNESSES:
            sections.append(ShellSection(name, None, [nodes for nodes, _ in faces]))
        else:
            sections += [ShellSection(name, t, [nodes[at == t] for nodes, at in faces]) for t in distinct.tolist()]
    return sections


def _tag_names(mesh: Any, array: str, tag: int, dimension: int) -> list[str]:
    """Return the names of the groups that one value of an integer array on lines or on faces stands for."""
    if "-" in array:  # meshio stores sets as one array that is named after all of them
        return array.split("-")[tag : tag + 1] if tag >= 0 else []
    named = [name for name, value in mesh.field_data.items() if np.array_equal(value, [tag, dimension])]
    if dimension == 2 and tag == 0 and array != "gmsh:physical":
        # meshio stores a lone set as 0 among -1.
        return ["0", array] if np.unique(np.concatenate(mesh.cell_data[array])).tolist() == [-1, 0] else ["0"]
    return named or ([str(tag)] if tag > 0 else [])


def _add_groups(cells: Cells, mesh: Any, index: int, corners: int) -> None:
    nodes = mesh.cells[index].data[:, :corners].astype(np.intp)
    groups, dimension = (cells.lines, 1) if corners == 2 else (cells.regions, 2)
    for name, members in mesh.cell_sets.items():
        if not name.startswith("gmsh:") and members[index] is not None and len(members[index]):
            groups[name].append(nodes[members[index]])
    arrays = {name: np.ravel(blocks[index]) for name, blocks in mesh.cell_data.items() if name != "gmsh:geometrical"}
    arrays = {name: tags for name, tags in arrays.items() if tags.dtype.kind in "iu" and len(tags) == len(nodes)}
    if dimension == 2:
        arrays = {name: tags for name, tags in arrays.items() if len(np.unique(tags)) <= _MOST_REGIONS}
    # The same number in two arrays would name two different groups.
    numbering = "gmsh:physical" if "gmsh:physical" in arrays else next((a for a in arrays if "-" not in a), None)
    for array, tags in arrays.items():
        for tag in np.unique(tags).tolist() if array == numbering or "-" in array else []:
            for name in _tag_names(mesh, array, tag, dimension):
                groups[name].append(nodes[tags == tag])


def read(path: Path, data: bytes, kind: str | None) -> Cells:
    """Read a mesh through meshio.

    `data` is the file's content, and `kind` meshio's name for its format, or None to go by the suffix.
    """
    mesh = _load(path, kind)
    if kind == "vtu":
        _check_count(mesh, data)
    points = np.zeros((len(mesh.points), 3))
    if len(points):
        points[:, : mesh.points.shape[1]] = mesh.points
    cells = Cells(np.arange(len(points)), points, sections=_sections(mesh))
    for index, block in enumerate(mesh.cells):
        if block.type in _CORNERS:
            cells.faces.append((_CORNERS[block.type], block.data.astype(np.intp)))
            _add_groups(cells, mesh, index, _CORNERS[block.type])
        elif block.type == "polygon" and block.data.shape[1] in (3, 4):
            cells.faces.append((block.data.shape[1], block.data.astype(np.intp)))
            _add_groups(cells, mesh, index, block.data.shape[1])
        elif block.dim == 1:
            _add_groups(cells, mesh, index, 2)
        elif block.dim > 1:
            other = f"it has {block.type} cells; use triangles or quadrilaterals of the first or second order"
            raise CaseError(KEY, SOLID if block.dim == 3 else other)
    cells.node_sets = {name: np.asarray(nodes, dtype=np.intp) for name, nodes in mesh.point_sets.items()}
    return cells
