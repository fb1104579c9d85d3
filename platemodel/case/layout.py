"""Whether holes, stiffeners, loads and probes lie on a rectangle or a wall. A mesh is checked once it has been read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from math import hypot
from typing import NamedTuple

from platemodel.case.structure_tables import Hole, Stiffener, Strake
from platemodel.case.tables import CaseTables
from platemodel.errors import CaseError


class Outline(NamedTuple):
    """The points within `radius` of a rectangle: a point, a circle, or a rectangle with sharp or round corners."""

    centre: tuple[float, float]
    core: tuple[float, float] = (0.0, 0.0)
    radius: float = 0.0

    @classmethod
    def of(cls, hole: Hole) -> Outline:
        if hole.size is None:
            return cls(hole.centre, radius=(hole.diameter or 0.0) / 2)
        corner = hole.corner_radius
        return cls(hole.centre, (hole.size[0] - 2 * corner, hole.size[1] - 2 * corner), corner)

    def span(self, axis: int) -> tuple[float, float]:
        half = self.core[axis] / 2 + self.radius
        return self.centre[axis] - half, self.centre[axis] + half

    def gap(self, other: Outline) -> float:
        """Return the clear distance between two outlines, negative where they overlap."""
        x, y = (abs(self.centre[i] - other.centre[i]) - (self.core[i] + other.core[i]) / 2 for i in (0, 1))
        return hypot(max(x, 0), max(y, 0)) + min(max(x, y), 0) - self.radius - other.radius


@dataclass(frozen=True)
class Rectangle:
    """A plate or a wall in its own axes, on which things must lie."""

    extents: tuple[float, float]
    name: str = "the plate"
    holes: Mapping[str, Outline] = field(default_factory=dict)
    """By key."""

    @property
    def _slack(self) -> float:
        return 1e-9 * max(self.extents)

    def require_within(self, key: str, axis: int, low: float, high: float) -> None:
        """Raise `CaseError` unless an interval of one axis lies on the rectangle."""
        if low < -self._slack or high > self.extents[axis] + self._slack:
            place, name = f"{low:.10g}" if low == high else f"{low:.10g} to {high:.10g}", "xy"[axis]
            raise CaseError(
                key, f"{name} = {place} is outside {self.name}, where {name} is 0 to {self.extents[axis]:.10g}"
            )

    def _require_inside(self, key: str, outline: Outline) -> None:
        for axis in (0, 1):
            self.require_within(key, axis, *outline.span(axis))

    def require_material(self, key: str, centre: tuple[float, float], size: tuple[float, float] = (0.0, 0.0)) -> None:
        """Raise `CaseError` unless a point or a patch lies on the rectangle, and clear of its holes."""
        self._require_inside(key, outline := Outline(centre, size))
        for name, hole in self.holes.items():
            if hole.gap(outline) < -self._slack:
                raise CaseError(key, f"reaches into {name}, where there is no plate")

    def with_holes(self, table: str, given: Sequence[Hole]) -> Rectangle:
        """Return the rectangle with the holes of a table of the case, which must lie within it and apart."""
        holes, slack = {f"{table}.holes.{index}": Outline.of(hole) for index, hole in enumerate(given)}, self._slack
        for key, hole in holes.items():
            self._require_inside(key, hole)
            if any(hole.span(axis)[0] <= slack or hole.span(axis)[1] >= self.extents[axis] - slack for axis in (0, 1)):
                notched = "the plate's edge; give a notched outline as plate.mesh"
                raise CaseError(key, f"touches {notched if table == 'plate' else f'the edge of {self.name}'}")
        for first, second in combinations(holes, 2):
            if holes[first].gap(holes[second]) <= slack:
                raise CaseError(second, f"overlaps or touches {first}")
        return replace(self, holes=holes)

    def check_strakes(self, table: str, strakes: Sequence[Strake]) -> None:
        for index, strake in enumerate(strakes):
            for axis, span in enumerate((strake.x, strake.y)):
                if span is not None:
                    self.require_within(f"{table}.strakes.{index}.{'xy'[axis]}", axis, *span)

    def check_stiffener(self, key: str, stiffener: Stiffener) -> None:
        for axis, position in enumerate((stiffener.x, stiffener.y)):
            if position is not None:
                self.require_within(f"{key}.{'xy'[axis]}", axis, position, position)
        for name, point in (("start", stiffener.start), ("end", stiffener.end)):
            if point is not None:
                self._require_inside(f"{key}.{name}", Outline(point))


def check_layout(case: CaseTables) -> None:
    """Raise `CaseError` for the first thing that is off the plate."""
    if case.panel.a is None or case.panel.b is None:
        return
    plate = Rectangle((case.panel.a, case.panel.b)).with_holes("plate", case.panel.holes)
    plate.check_strakes("plate", case.panel.strakes)
    for index, stiffener in enumerate(case.stiffeners):
        plate.check_stiffener(f"stiffeners.{index}", stiffener)
    for name, load in (("load", case.load), ("dead_load", case.dead_load)):
        for index, patch in enumerate(load.patches):
            plate.require_material(f"{name}.patches.{index}", patch.centre, patch.size)
        for index, strip in enumerate(load.edge_patches):
            axis, half = int(strip.edge in ("left", "right")), strip.length / 2
            plate.require_within(f"{name}.edge_patches.{index}", axis, strip.centre - half, strip.centre + half)
    for name, point in case.plate_probes.items():
        plate.require_material(f"probes.{name}", point)
