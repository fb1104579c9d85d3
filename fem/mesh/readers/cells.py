"""What every reader of mesh files returns."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from platemodel.arrays import Array, Indices
from platemodel.errors import CaseError

KEY = "plate.mesh"
SOLID = "it has solid cells; give the plate's mid-surface, meshed with triangles or quadrilaterals"
# Stands in place of a mid-side node that a cell leaves out.
NO_NODE = -1


@dataclass(frozen=True, eq=False)
class ShellSection:
    """A group of cells to which the file gives a thickness."""

    name: str
    thickness: float | None
    """None if it is not one number, as for a laminate or thicknesses at the nodes."""
    corners: list[Indices]
    """Blocks of cells, (k, 3) or (k, 4): the labels of their corner nodes."""


@dataclass(frozen=True, eq=False)
class BeamGroup:
    """Line cells that are structural members, and not only marks on an edge."""

    name: str
    """The group's name, which is a key of `Cells.lines`."""
    ends: Indices
    has_section: bool


@dataclass(eq=False)
class Cells:
    """The nodes, cells and groups of a mesh file. Nodes are referred to by their labels."""

    labels: Indices
    points: Array
    """(nodes, 3): the coordinates of the nodes, in the order of `labels`."""
    faces: list[tuple[int, Indices]] = field(default_factory=list)
    """Blocks of cells, each with its number of corners. A row holds the corners, then any mid-side nodes."""
    lines: dict[str, list[Indices]] = field(default_factory=lambda: defaultdict(list))
    """Each group's blocks of line cells, as the (k, 2) labels of their ends."""
    regions: dict[str, list[Indices]] = field(default_factory=lambda: defaultdict(list))
    """Each group's blocks of faces, as the (k, 3) or (k, 4) labels of their corners."""
    node_sets: dict[str, Indices] = field(default_factory=dict)
    cells_beside: dict[str, list[Indices]] = field(default_factory=dict)
    """For each node set, the corners of the cells in a set of the same name, as Abaqus/CAE writes one for an edge."""
    sections: list[ShellSection] = field(default_factory=list)
    beams: list[BeamGroup] = field(default_factory=list)
    local_rounding: float = 0.0
    """How far rounding may have moved a node that is given in a local system, which `points` no longer show."""
    warnings: list[str] = field(default_factory=list)
    group_warnings: dict[str, str] = field(default_factory=dict)
    """Warnings that matter only to a case that uses a group, keyed by the group's casefolded name."""

    def rows(self, labels: ArrayLike) -> Indices:
        """Return the indices in `points` of the nodes with these labels."""
        labels, order = np.asarray(labels), np.argsort(self.labels, kind="stable")
        found = order[np.minimum(np.searchsorted(self.labels[order], labels), len(order) - 1)]
        if np.any(missing := self.labels[found] != labels):
            raise CaseError(KEY, f"a cell or group uses node {labels[missing][0]}, which the file does not define")
        return found


def last_digit(numbers: Array) -> float:
    """Return the step of the last digit if the numbers have few, as in Nastran's small fields or single precision.

    Otherwise return zero.
    """
    largest = float(abs(numbers).max(initial=0))
    if not 0 < largest < np.inf:
        return 0.0
    values = numbers[abs(numbers) > largest / 10]
    decade = 10.0 ** np.floor(np.log10(abs(values)))
    for digits in range(5, 10):
        scaled = values / decade * 10.0 ** (digits - 1)
        if abs(scaled - np.rint(scaled)).max() < 1e-4:
            return float(decade.max()) * 10.0 ** (1 - digits)
    return largest * 2.0**-23 if np.array_equal(values, values.astype(np.float32)) else 0.0
