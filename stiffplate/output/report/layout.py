"""The flat surface on which the report's contour maps are drawn: a plate, or a member's walls side by side."""

from dataclasses import dataclass, field

import numpy as np

from platemodel.arrays import Array, Indices
from platemodel.case.structure_tables import Stiffener
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.results.fields import MEMBER_WALL, Fields
from platemodel.structure.beams import placed
from stiffplate.drawing.plan import stiffener_lines, weld_lines
from stiffplate.drawing.svg import MOST_LABELS, short
from stiffplate.output.walls import normal_parts

# A surface more slender than this is drawn stretched.
_MOST_SLENDER = 6.0
# Between two walls, as a fraction of the width of them all.
_GAP = 0.025


@dataclass(frozen=True, eq=False)
class Layout:
    points: Array
    """(n, 2)"""
    triangles: Indices
    lines: list[Array]
    """The welds, the folds and the supports under a plate."""
    names: dict[float, str] = field(default_factory=dict)
    """Of a member's walls, by the y of their middles."""
    samples: Indices | None = None
    """Of a member: which of the walls' samples these points are."""

    @classmethod
    def of(cls, problem: Problem | MemberProblem, fields: Fields) -> "Layout":
        if isinstance(problem, MemberProblem):
            return cls._unfolded(problem, fields)
        lines = stiffener_lines(problem, fields)
        if fields.wall_points is not None:
            welds = list(map(weld_lines, problem.case.stiffeners, lines))
            # One of a trapezoid's two welds may lie beyond a line of symmetry.
            inside = problem.bounds.holds
            lines = [line for each in welds for line in each if len(each) == 1 or inside(tuple(line.mean(axis=0)))]
        lines += [np.array(placed(problem.bounds, Stiffener(x=each.x, y=each.y))) for each in problem.case.supports]
        return cls(fields.points, fields.triangles, lines)

    @classmethod
    def _unfolded(cls, problem: MemberProblem, fields: Fields) -> "Layout":
        """Lay each wall flat in its own axes, with the first at the bottom."""
        assert fields.wall_places is not None and fields.wall_number is not None and fields.wall_triangles is not None
        walls = problem.member.walls
        widths = np.array([problem.lines.width(number) for number in range(len(walls))])
        starts = np.cumsum([0, *(widths + _GAP * widths.sum() * min(1, 8 / len(walls)))])[:-1]
        own = np.asarray(fields.wall_index == MEMBER_WALL)
        points = fields.wall_places[own] + np.outer(starts[fields.wall_number[own]], (0, 1))
        triangles = (np.cumsum(own) - 1)[fields.wall_triangles[own[fields.wall_triangles].all(axis=1)]]
        lines = []
        for flat in problem.flats:
            plate = flat.problem
            found = [np.array([[0, y], [plate.a, y]]) for y in {0, plate.b, *flat.welds}]
            for given in plate.case.stiffeners:
                found += weld_lines(given, np.array(placed(plate.bounds, given), dtype=float))
            lines += [np.add(line, (0, starts[flat.wall] + flat.offset)) for line in found]
        names = dict(zip((starts + widths / 2).tolist(), (short(wall.name, 11) for wall in walls), strict=True))
        return cls(points, triangles, lines, names if len(names) <= MOST_LABELS else {}, np.flatnonzero(own))

    def flattened(self, fields: Fields) -> Fields:
        """Return fields whose plate is this surface. On a wall, `w` and the modes are the movement along its +z."""
        if (chosen := self.samples) is None:
            return fields
        moved = {"modes": fields.wall_modes, "w": fields.wall_displacement, "imperfection": fields.wall_imperfection}
        arrays = {name: normal_parts(fields, each)[..., chosen] for name, each in moved.items() if each is not None}
        for name in ("membrane", "bending", "plastic_strain"):
            if (values := getattr(fields, f"wall_{name}")) is not None:
                arrays[name] = values[chosen]
        return Fields(self.points, self.triangles, fields.stiffener_points, fields.stiffener_index, **arrays)  # type: ignore[arg-type]

    @property
    def true_ratio(self) -> float:
        """Its height over its width."""
        width, height = np.ptp(self.points, axis=0)
        return float(height / width)

    @property
    def ratio(self) -> float:
        """The same on paper, where the walls of a member need room for their names."""
        limits = (1 / _MOST_SLENDER, _MOST_SLENDER) if self.samples is None else (0.4, 0.85)
        return float(np.clip(self.true_ratio, *limits))
