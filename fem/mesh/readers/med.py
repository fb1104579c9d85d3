"""Salome's MED files.

meshio 5.3 fails on a family that is in no group, which gmsh writes for every part of a model without a physical group.
"""

import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from fem.mesh.readers.cells import KEY, SOLID, Cells
from fem.mesh.readers.text import decoded
from platemodel.arrays import Indices
from platemodel.errors import CaseError, MissingDependency

_CORNERS = {"PO1": 1, "SE2": 2, "SE3": 2, "TR3": 3, "TR6": 3, "TR7": 3, "QU4": 4, "QU8": 4, "QU9": 4}
_SOLIDS = ("TE4", "T10", "PY5", "P13", "PE6", "P15", "P18", "HE8", "H20", "H27", "POE")
_NAME_LENGTH = 80


def _only(parent: Any, what: str) -> str:
    if len(parent) != 1:
        raise CaseError(KEY, f"it has {len(parent)} {what} ({', '.join(parent)}); export one")
    return next(iter(parent))


def _table(dataset: Any) -> np.ndarray:
    """Return a dataset as a table, which MED stores column by column."""
    return dataset[()].reshape(dataset.attrs["NBR"], -1, order="F")


def _groups(entities: Any, families: Any) -> dict[str, Indices]:
    """Return the rows in each group. Every node or cell is in one family, and a family in any number of groups."""
    numbers = defaultdict(list)
    for family in families.values():
        if "GRO" in family:
            names = family["GRO/NOM"][()].tobytes()
            for start in range(0, len(names), _NAME_LENGTH):
                name = decoded(names[start : start + _NAME_LENGTH].partition(b"\0")[0]).strip()
                numbers[name].append(family.attrs["NUM"])
    if "FAM" not in entities:
        return {}
    tags = entities["FAM"][()]
    return {name: rows for name in numbers if len(rows := np.flatnonzero(np.isin(tags, numbers[name])))}


def _join_reversed(cells: Cells, groups: dict[str, list[Indices]], parts: str) -> None:
    """Merge the groups that gmsh splits off for reversed parts, or warn where that is not possible.

    gmsh puts the curves that physical group 7 holds reversed into G_1D_-7, whatever the name of the group. Surfaces go
    into G_2D_-7.
    """
    for name in [name for name in groups if re.fullmatch(r"G_[12]D_-\d+", name)]:
        if name.replace("-", "") in groups:
            groups[name.replace("-", "")] += groups.pop(name)
            continue
        for other in groups.keys() - {name}:
            cells.group_warnings[other.casefold()] = (
                f"the group {other!r} may be incomplete: gmsh has put the reversed {parts} of some group into {name!r}."
                f" List its {parts} without minus signs, or save the mesh as .msh"
            )


def read(path: Path) -> Cells:
    """Read the mesh of a MED file."""
    try:
        import h5py
    except ImportError as error:
        raise MissingDependency(KEY, "MED files need a package: pip install h5py") from error

    with h5py.File(path, "r") as file:
        name = _only(file["ENS_MAA"], "meshes")
        mesh = file["ENS_MAA"][name]
        if "NOE" not in mesh:
            mesh = mesh[_only(mesh, "time steps")]
        families = mesh["FAS"] if "FAS" in mesh else file.get(f"FAS/{name}", {})
        points = _table(mesh["NOE/COO"]).astype(float)
        cells = Cells(np.arange(1, len(points) + 1), np.pad(points, ((0, 0), (0, 3 - points.shape[1]))))
        cells.node_sets = {group: rows + 1 for group, rows in _groups(mesh["NOE"], families.get("NOEUD", {})).items()}
        for kind, block in mesh.get("MAI", {}).items():
            if kind not in _CORNERS:
                other = f"it has cells of MED's type {kind}; use triangles or quadrilaterals"
                raise CaseError(KEY, SOLID if kind in _SOLIDS else other)
            nodes = _table(block["NOD"]).astype(np.intp)
            if _CORNERS[kind] > 2:
                cells.faces.append((_CORNERS[kind], nodes))
            if _CORNERS[kind] > 1:
                groups = cells.lines if _CORNERS[kind] == 2 else cells.regions
                for group, rows in _groups(block, families.get("ELEME", {})).items():
                    groups[group].append(nodes[rows, : _CORNERS[kind]])
    _join_reversed(cells, cells.lines, "curves")
    _join_reversed(cells, cells.regions, "surfaces")
    return cells
