"""A long rectangle as a column that buckles in its own plane, which only the shell model can show."""

from dataclasses import dataclass
from math import inf, pi

import numpy as np

from platemodel.case.key_types import pair
from platemodel.notices import Notice, notice
from platemodel.problem.plate import Problem
from platemodel.sections.beam import AXIAL, BENDING
from platemodel.structure.bounds import ends_of

IN_ITS_PLANE = "as a column it can buckle in its own plane"

# A column may fail in its plane first if its second moment there is below this many times the other.
_COMPARABLE = 1.5
# Without a yield stress, Euler's counts as within reach below this fraction of E.
_STRAIN = 2e-3


@dataclass(frozen=True)
class Column:
    axis: int
    area: float
    inertia: float
    """In the plate's plane, with each stiffener and flange as an area on its line."""
    euler_stress: float
    load_factor: float
    """At which the axial force reaches Euler's."""
    stands_alone: bool
    """Whether no side has a support that could be a neighbour's. A girder's flanges are its own."""


def free_end(problem: Problem, axis: int) -> str | None:
    """Return the tip of a cantilever along an axis: an end that is free while the opposite one is supported."""
    supports = {problem.edge(side).support: side for side in ends_of(axis)}
    return supports.get("free") if "simple" in supports or "clamped" in supports else None


def in_plane_column(problem: Problem) -> Column | None:
    """Along the longer side. None if it has no axial compression, or its sides cannot bend."""
    axis = int(problem.b > problem.a)
    if problem.case.panel.mesh is not None or problem.bounds.mirrors.intersection(ends_of(1 - axis)):
        return None
    stresses = [pair(load.compression_y if axis else load.compression_x) for load in problem.loads]
    if max(map(max, stresses)) <= 0:
        return None
    sides, ends = ([problem.in_plane[side] for side in ends_of(each)] for each in (1 - axis, axis))
    if any(side.kind != "free" and side.bends_along is None for side in sides):
        return None
    length, width = problem.bounds.whole(axis)[1], problem.bounds.extents[1 - axis]
    area, inertia, centroid = width * problem.t, problem.t * width**3 / 12, 0.5
    if axis == 0:
        area, inertia, centroid = problem.girder.area, problem.girder.inertia, problem.girder.centroid / width
    live, dead = (float(np.interp(centroid, (0, 1), stress)) for stress in stresses)
    if max(live, dead) <= 1e-9 * np.abs([pair(load.compression_x) for load in problem.loads]).max():
        return None
    # An end that cannot turn shortens the buckling length. A line of symmetry is no end.
    real = [end for side, end in zip(ends_of(axis), ends, strict=True) if side not in problem.bounds.mirrors] or ends
    turning = np.mean([end.kind == "free" or end.rotation is not None for end in real])
    buckling_length = length * np.interp(turning, (0, 0.5, 1), (0.5, 0.7, 1.0))
    if free_end(problem, axis) is not None:
        buckling_length = length * (2.0 if turning else 1.0)
    stress = float(pi**2 * problem.case.material.E * inertia / (area * buckling_length**2))
    alone = bool(problem.case.flanges) or all(problem.edge(side).support == "free" for side in ends_of(1 - axis))
    return Column(axis, area, inertia, stress, (stress - dead) / live if live > 0 else inf, alone)


def may_fail_in_plane(problem: Problem) -> bool:
    """Whether it is a column that stands alone, and is not far stiffer in its plane than out of it."""
    column = in_plane_column(problem)
    if column is None or not column.stands_alone:
        return False
    sections = [beam.section.products for beam in problem.beams if beam.axis == column.axis]
    first, second = (sum(each[row, BENDING] for each in sections) for row in (AXIAL, BENDING))
    plate = problem.bounds.extents[1 - column.axis] * problem.t**3 / 12
    return bool(column.inertia < _COMPARABLE * (plate + second - first**2 / column.area))


def column_notices(problem: Problem, answer: float) -> list[Notice]:
    """Say whether buckling in the plane could come before `answer`, a buckling factor or an ultimate load factor."""
    column, material = in_plane_column(problem), problem.case.material
    if column is None:
        return []
    euler = f"at a load factor of about {column.load_factor:.3g}"
    if problem.shell:
        walled = sum(rib.beam is not None for rib in problem.ribs)
        if len(problem.beams) > walled and column.load_factor < 1.1 * answer:
            text = "tubes and those given by numbers have no bending stiffness in the plate's plane, and without it"
            return [notice("in_plane_column", "stiffeners", f"{text} the plate buckles that way {euler}")]
        return []
    if column.stands_alone and (column.load_factor < answer or (problem.geometric and may_fail_in_plane(problem))):
        text = f"{IN_ITS_PLANE}, {euler} without its stiffeners' own stiffness. The beam model leaves that out"
        return [notice("in_plane_column", "plate", text)]
    if column.load_factor < answer and column.euler_stress < (material.fy or _STRAIN * material.E):
        text = (
            f"it is so long that it buckles in its own plane {euler}, unless its neighbours hold it there."
            ' The beam model takes it as held; if it stands alone, use analysis.model = "shell"'
        )
        # Only a straight side stands for a neighbour.
        alone = all(problem.in_plane[side].kind == "free" for side in ends_of(1 - column.axis))
        return [notice("in_plane_column" if alone else "meaning", "plate", text)]
    return []
