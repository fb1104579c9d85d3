"""The plate's bounding rectangle, and the whole plate that a part cut at lines of symmetry stands for."""

from dataclasses import dataclass
from typing import TypeAlias

Point: TypeAlias = tuple[float, float]

SIDES = ("left", "right", "bottom", "top")
OUTWARD: dict[str, Point] = {"left": (-1.0, 0.0), "right": (1.0, 0.0), "bottom": (0.0, -1.0), "top": (0.0, 1.0)}


def ends_of(axis: int) -> tuple[str, str]:
    """Return the names of the sides at the start and at the end of x (0) or y (1)."""
    return SIDES[2 * axis], SIDES[2 * axis + 1]


@dataclass(frozen=True)
class Bounds:
    """The plate's bounding rectangle."""

    origin: Point
    extents: Point
    mirrors: frozenset[str] = frozenset()
    """The sides that are lines of symmetry."""

    @property
    def slack(self) -> float:
        """The distance within which two points count as the same."""
        return 1e-9 * max(self.extents)

    def position(self, side: str) -> float:
        """Return the x of the left or right side, or the y of the bottom or top."""
        axis, far = divmod(SIDES.index(side), 2)
        return self.origin[axis] + far * self.extents[axis]

    def on_side(self, side: str, point: Point) -> bool:
        # The tolerance is the distance from which a mesher would move a stiffener's end onto the side.
        return abs(point[SIDES.index(side) // 2] - self.position(side)) <= 2e-4 * max(self.extents)

    def holds(self, point: Point) -> bool:
        """Return whether a point is inside the rectangle or on a side."""
        slack = 2e-4 * max(self.extents)
        return all(-slack <= point[axis] - self.origin[axis] <= self.extents[axis] + slack for axis in (0, 1))

    def side_ends(self, side: str) -> tuple[Point, Point]:
        place = self.position(side)
        if side in ends_of(0):
            return (place, self.position("bottom")), (place, self.position("top"))
        return (self.position("left"), place), (self.position("right"), place)

    def periodic(self, axis: int) -> bool:
        """Return whether both ends of an axis are lines of symmetry, so that the plate repeats for ever."""
        return self.mirrors.issuperset(ends_of(axis))

    def whole(self, axis: int) -> tuple[float, float]:
        """Return the start and the length along an axis of the whole plate, including its mirror image.

        A plate that repeats along the axis keeps its own length.
        """
        start, length = self.origin[axis], self.extents[axis]
        first, last = (side in self.mirrors for side in ends_of(axis))
        if first == last:
            return start, length
        return start - length if first else start, 2 * length
