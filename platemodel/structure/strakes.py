"""The plate's thickness, zone by zone."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from platemodel.arrays import Array
from platemodel.case.structure_tables import Plate
from platemodel.structure.bounds import Bounds, Point
from platemodel.structure.regions import Region


@dataclass(frozen=True, eq=False)
class Strakes:
    """The zones of the plate that have a thickness of their own. Where two overlap, the later one counts."""

    base: float
    """The thickness outside the strakes."""
    spans: Array
    """(strakes, 2 axes, 2 ends): the extent of each strake. An end on the plate's bounds is infinite."""
    thicknesses: Array
    bounds: Bounds
    regions: tuple[Region | None, ...]
    """The region of each strake that is a group of cells, or else None. Such a strake's span is its bounding box."""

    @classmethod
    def of(cls, plate: Plate, bounds: Bounds, regions: Mapping[int, Region]) -> "Strakes":
        whole = (-np.inf, np.inf)
        given = {k: each for k, each in enumerate(plate.strakes) if each.group is None or k in regions}
        boxes = [regions[k].box if k in regions else (each.x or whole, each.y or whole) for k, each in given.items()]
        spans = np.array(boxes).reshape(-1, 2, 2)
        low, slack = np.array(bounds.origin), 2e-4 * np.array(bounds.extents)
        spans[..., 0][spans[..., 0] <= low + slack] = -np.inf
        spans[..., 1][spans[..., 1] >= low + bounds.extents - slack] = np.inf
        return cls(
            plate.t, spans, np.array([each.t for each in given.values()]), bounds, tuple(map(regions.get, given))
        )

    def __len__(self) -> int:
        return len(self.thicknesses)

    def thickness(self, points: Array, along: int | None = None) -> Array:
        """Return the thickness at (..., 2) points. With `along`, count only strakes that run the whole way on that
        axis.

        A region then counts on the lines along that axis that have both ends in it. So the result is the same all along
        a line, as equilibrium needs.
        """
        thickness = np.full(points.shape[:-1], self.base)
        for span, value, region in zip(self.spans, self.thicknesses, self.regions, strict=True):
            if region is not None:
                inside = region.holds(points) if along is None else region.holds_ends(along, points[..., 1 - along])
                thickness[inside] = value
            elif along is None or np.isinf(span[along]).all():
                thickness[np.all((points >= span[:, 0]) & (points < span[:, 1]), axis=-1)] = value
        return thickness

    def thinnest(self, y: float) -> float:
        """Return the least thickness on the line along x at some y."""
        start = self.bounds.origin[0]
        ends = np.unique([start, start + self.bounds.extents[0], *self.jumps(0)])
        return float(self.thickness(np.column_stack(np.broadcast_arrays((ends[:-1] + ends[1:]) / 2, y))).min())

    def changes_along(self, axis: int) -> bool:
        """Return whether some strake does not run the whole way along an axis."""
        return not all(
            np.isinf(span[axis]).all() if region is None else region.is_band(axis)
            for span, region in zip(self.spans, self.regions, strict=True)
        )

    def jumps(self, axis: int) -> Array:
        """Return the coordinates along an axis at which the thickness may change."""
        straight = (region.straight_borders(axis) for region in self.regions if region)
        ends = np.concatenate([self.spans[:, axis].ravel(), *straight])
        return np.unique(ends[np.isfinite(ends)])

    def borders(self) -> Iterator[tuple[Point, Point]]:
        """Yield the two ends of each side of a rectangular strake, except the sides on the plate's bounds."""
        low = np.array(self.bounds.origin)[:, None]
        spans = self.spans[np.array([region is None for region in self.regions], dtype=bool)]
        for span, (x, y) in zip(
            spans, spans.clip(low, low + np.array(self.bounds.extents)[:, None]).tolist(), strict=True
        ):
            yield from (((x[end], y[0]), (x[end], y[1])) for end in (0, 1) if np.isfinite(span[0, end]))
            yield from (((x[0], y[end]), (x[1], y[end])) for end in (0, 1) if np.isfinite(span[1, end]))
