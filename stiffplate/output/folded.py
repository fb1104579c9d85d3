"""The plate and its walls as one surface in space, and how a picture shows it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from platemodel.arrays import Array, Indices
from platemodel.results.fields import Fields
from platemodel.results.records import ResultData
from stiffplate.output.fields import plate_arrays, stiffener_cells
from stiffplate.output.walls import plate_movements, point_normals, wall_arrays, wall_movements

# Short buckles that are drawn with a greater slope than this run into each other.
_STEEPEST = 0.45


@dataclass(frozen=True, eq=False)
class Folded:
    """Its points are the plate's, and then the walls'. A member has only walls."""

    result: ResultData
    fields: Fields
    points: Array
    triangles: Indices
    wall_index: Indices

    @classmethod
    def of(cls, result: ResultData, fields: Fields) -> "Folded | None":
        """Return the surface of a result, or None if it has no walls."""
        if fields.wall_points is None or fields.wall_triangles is None or fields.wall_index is None:
            return None
        points = np.vstack([np.pad(fields.points, ((0, 0), (0, 1))), fields.wall_points])
        triangles = np.vstack([fields.triangles, fields.wall_triangles + len(fields.points)])
        return cls(result, fields, points, triangles, fields.wall_index)

    @cached_property
    def arrays(self) -> dict[str, Array]:
        """The plate's scalar fields, carried on over the walls. They are NaN on a wall that has no such field."""
        walls, blank = wall_arrays(self.fields), np.full(len(self.wall_index), np.nan)
        if self.result.case.member is not None:
            return walls
        if "membrane_along" in walls:
            for axis, name in enumerate(("membrane_x", "membrane_y")):
                walls[name] = np.where(self._runs_along(axis), walls["membrane_along"], np.nan)
        return {name: np.append(plate, walls.get(name, blank)) for name, plate in plate_arrays(self.fields).items()}

    def _runs_along(self, axis: int) -> Array:
        """Return for each point of the walls whether its stiffener or flange is parallel to x (0) or to y (1)."""
        parallel = [
            (each.y, each.x)[axis] is not None
            or (each.start is not None and each.end is not None and each.start[1 - axis] == each.end[1 - axis])
            for each in self.result.case.stiffeners
        ]
        # The flanges have the indices -2 and -1.
        return np.array([*parallel, axis == 0, axis == 0])[self.wall_index]

    def movement(self, name: str) -> Array:
        """Return the (points, 3) shape that a field is drawn on. That of a state includes the imperfection."""
        plate, walls = plate_movements(self.fields), wall_movements(self.fields)
        parts = [name] if name in walls and name != "w" else ["w", "imperfection"]
        none = np.empty((0, 3))
        return sum(
            (np.vstack([plate.get(part, none), walls[part]]) for part in parts if part in walls), 0 * self.points
        )

    @cached_property
    def extent(self) -> Array:
        """The plate's length and width, or a member's length and the larger size of its section."""
        if self.result.case.member is None:
            return np.ptp(self.fields.points, axis=0)
        length, *section = np.ptp(self.points, axis=0)
        return np.array([length, max(section)])

    def visible_scale(self, movement: Array) -> float:
        """Return the factor by which to multiply a movement so that it is seen well."""
        extent, peak = self.extent, np.linalg.norm(movement, axis=1).max()
        size = np.hypot(*extent)
        if peak <= 1e-12 * size:
            return 0.0
        ends = self.triangles, np.roll(self.triangles, 1, axis=1)
        rise, run = (np.linalg.norm(each[ends[0]] - each[ends[1]], axis=-1) for each in (movement, self.points))
        slope = (rise / run.clip(1e-9 * size)).max()
        # A slender member bows by more than the size of its section before it is seen to.
        bow = 0.0 if self.result.case.member is None else 0.03 * extent[0]
        return float(1 / max(peak / max(min(0.05 * size, 0.2 * extent.min()), bow), slope / _STEEPEST))

    @cached_property
    def beam_cells(self) -> Indices:
        """Those of `stiffener_cells` that have no walls: tubes, and stiffeners that are given by numbers."""
        if not len(self.fields.stiffener_points):
            return np.empty((0, 2), dtype=np.intp)
        cells = stiffener_cells(self.fields)
        return cells[~np.isin(self.fields.stiffener_index[cells[:, 0]], self.wall_index)]

    @cached_property
    def outlines(self) -> tuple[Indices, Indices]:
        """The (lines, 2) sides of triangles that border the plate or a flat wall, and the triangle of each."""
        sides = np.stack([self.triangles, np.roll(self.triangles, 1, axis=1)], axis=-1).reshape(-1, 2)
        middles = self.points[sides].mean(axis=1) / np.ptp(self.points, axis=0).max()
        slants = point_normals(self.points, self.triangles)[sides[:, 0]] ** 2
        # The odd offset keeps round coordinates away from the places where rounding jumps.
        keys = np.floor(np.hstack([1e6 * middles, 1e2 * slants]) + 0.3183).astype(np.int64)
        _, first, counts = np.unique(keys, axis=0, return_index=True, return_counts=True)
        return sides[first[counts == 1]], first[counts == 1] // 3

    @cached_property
    def camera(self) -> tuple[Array, Array]:
        """The direction of the eye, and what is up. It sees the face with the most walls, and a girder upright."""
        if self.result.case.member is not None:
            return self._member_eye(), np.array([0.0, 0.0, 1.0])
        corners = self.points[self.triangles[len(self.fields.triangles) :]]
        areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
        side = -1.0 if areas @ np.sign(corners[..., 2].sum(axis=1)) < -1e-6 * areas.sum() else 1.0
        if self.result.case.flanges:
            return np.array([-0.55, 0.42, side]), np.array([0.0, 1.0, 0.0])
        return np.array([-0.6, -side, 1.1 * side]), np.array([0.0, 0.0, side])

    def _member_eye(self) -> Array:
        """Look at the side of the section that moves most, and at a slender member more nearly from its end."""
        low, high = self.points.min(axis=0), self.points.max(axis=0)
        side = np.array([-1.0, 1.0])
        if (values := self.arrays.get("mode_1", self.arrays.get("w"))) is not None:
            off = (self.points[:, 1:] - (low + high)[1:] / 2) / self.extent[1]
            moving = values**2 @ off / (values @ values or 1.0)
            side = np.where(np.abs(moving) > 0.1, np.sign(moving), side)
        along = float(np.clip(0.3 * self.extent[0] / self.extent[1], 0.9, 1.6))
        return np.array([-along, side[0], 0.42 * side[1] * np.hypot(along, 1)])
