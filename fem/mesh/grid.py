"""The lines of a rectangle's grid: on its stiffeners and loads, and graded to where the answer varies fastest."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from fem.mesh.grading import RATIO, Feature, Grading, merged_lines
from fem.mesh.waves import buckling_zones, overall_half_waves, panel_lines
from platemodel.arrays import Array
from platemodel.problem.plate import Problem, has_transverse
from platemodel.structure.bounds import SIDES
from platemodel.structure.edges import resists_turning

# Lines closer than this fraction of the side become one: rounding in a thinner element would cost more than the shift.
MERGED = 2e-4
# Where a hinge decides the ultimate load, it gets its own row of cells, _HINGE_ROW as wide as the hinge strip. The grid
# also resolves _HINGE_WAVES half-waves along it.
_HINGE_ROW, _HINGE_WAVES = 0.25, 3


@dataclass(frozen=True)
class Resolution:
    """What an element needs of its grid."""

    cells_per_half_wave: float
    even: bool
    """Whether a line must run through the middle of each span."""
    hinge_strip: float
    """The width of the cells along a clamped side that yields, in thicknesses."""


class Grid:
    """The graded grid lines of a rectangle, for every level of refinement.

    `lines` and `features`, each given for x and for y, add to those of the plate itself. `hinged` means that the hinges
    on the sides that resist turning decide the ultimate load. No buckle along x is expected below the half-wave
    `shortest`.
    """

    ratio = RATIO

    def __init__(
        self,
        problem: Problem,
        resolution: Resolution,
        lines: Sequence[Sequence[float]] = ((), ()),
        features: Sequence[Sequence[Feature]] = ((), ()),
        hinged: bool = False,
        shortest: float = 0.0,
    ) -> None:
        self.problem, self._resolution, self._extra_features = problem, resolution, features
        self._hinged, self._shortest = hinged, shortest
        self._extents = (problem.a, problem.b)
        self._fixed = problem.case.analysis.mesh_size
        self.panels = [self._merge(np.empty(0), panel_lines(problem, axis), axis, MERGED) for axis in (0, 1)]
        needed = [self._merge(self.panels[axis], np.array(lines[axis]), axis, MERGED) for axis in (0, 1)]
        gaps = [1e-3 if self._hinge_rows(axis) else 2e-3 for axis in (0, 1)]
        self._lines = [self._merge(needed[axis], self._load_lines(axis), axis, gaps[axis]) for axis in (0, 1)]

    def _merge(self, kept: Array, added: Array, axis: int, gap: float) -> Array:
        return merged_lines([0.0, self._extents[axis], *kept], added, gap * self._extents[axis])

    def _load_lines(self, axis: int) -> Array:
        """Return the coordinates along an axis where a load or the residual stress jumps, or a hinge ends."""
        lines = list(self.problem.residual.jumps(axis)) if self.problem.residual else []
        for low, high, _ in self._patch_spans(axis):
            lines += [low, high]
        if self.problem.plastic and self._bends and not self._fixed:
            # A strip of thin cells holds the hinge that forms along a clamped or sprung side.
            lines += self._beside_held_sides(axis, self._strip(axis)) + self._hinge_rows(axis)
        return np.array(lines)

    def _strip(self, axis: int) -> float:
        return min(self.problem.t, self._extents[axis] / 80) * self._resolution.hinge_strip

    def _beside_held_sides(self, axis: int, distance: float) -> list[float]:
        sides = zip(SIDES[2 * axis : 2 * axis + 2], (distance, self._extents[axis] - distance), strict=True)
        return [place for side, place in sides if resists_turning(self.problem.edge(side))]

    def _hinge_rows(self, axis: int) -> list[float]:
        return self._beside_held_sides(axis, _HINGE_ROW * self._strip(axis)) if self._hinged else []

    def _patch_spans(self, axis: int) -> list[tuple[float, float, float]]:
        """Return the ends along an axis of each patch that the analysis uses, with the patch's least size."""
        spans = []
        for load in self.problem.loads:
            for patch in load.patches if self._bends else ():
                centre, half = patch.centre[axis], patch.size[axis] / 2
                spans.append((centre - half, centre + half, min(2 * half, 2 * patch.size[1 - axis])))
            for strip in load.edge_patches:
                if (strip.edge in ("left", "right")) == bool(axis):
                    spans.append((strip.centre - strip.length / 2, strip.centre + strip.length / 2, strip.length))
                else:
                    place = 0.0 if strip.edge in ("left", "bottom") else self._extents[axis]
                    spans.append((place, place, strip.length))
        return spans

    @cached_property
    def _bends(self) -> bool:
        """Whether out-of-plane load enters the analysis."""
        static = self.problem.case.analysis.type not in ("LBA", "frequency")
        return static and any(has_transverse(load) for load in self.problem.loads)

    @cached_property
    def _features(self) -> list[list[Feature]]:
        problem, zones, overall = self.problem, buckling_zones(self.problem), overall_half_waves(self.problem)
        panel = min(np.diff(lines).max() for lines in self.panels)
        features = []
        for axis, extent in enumerate(self._extents):
            rows = set(zip(zones.low[:, axis], zones.high[:, axis], zones.half_waves[:, axis], strict=True))
            least = self._shortest if axis == 0 else 0.0
            spans = (0, extent, overall[axis]), *rows
            along_axis = [Feature(low, high, max(wave, least)) for low, high, wave in spans]
            along_axis += [Feature(low, high, 1.5 * size) for low, high, size in self._patch_spans(axis)]
            if self._bends or problem.case.analysis.type == "frequency" or problem.residual:
                along_axis += [
                    Feature(low, high, min(max(high - low, panel / 2), 2 * panel))
                    for low, high in pairwise(self.panels[axis])
                ]
            for place, side in zip((0.0, extent), SIDES[2 * axis : 2 * axis + 2], strict=True):
                if self._singular(side):
                    along_axis.append(Feature(place, place, panel / 3, singular=True))
                elif problem.geometric and self._bends and problem.edge(side).support == "clamped":
                    # Membrane action confines bending to a layer here.
                    along_axis.append(Feature(place, place, panel / 2))
            if self._hinge_rows(1 - axis):
                along_axis.append(Feature(0, extent, extent / _HINGE_WAVES))
            features.append([*along_axis, *self._extra_features[axis]])
        return features

    def _singular(self, side: str) -> bool:
        """Return whether a side has a point of unbounded stress."""
        problem, edge = self.problem, self.problem.edge(side)
        for other in SIDES[2:] if side in SIDES[:2] else SIDES[:2]:
            if {edge.support, problem.edge(other).support} == {"clamped", "free"}:
                return True
            if problem.solved_prestress and {problem.in_plane[each].kind for each in (side, other)} == {
                "fixed",
                "free",
            }:
                return True
        return False

    @cached_property
    def axes(self) -> list[Grading]:
        """The grading along x, and that along y."""
        cells, even = self._resolution.cells_per_half_wave, self._resolution.even
        features = [[], []] if self._fixed else self._features
        return [Grading(self._lines[axis], features[axis], cells, even, self._fixed) for axis in (0, 1)]

    def counts(self, axis: int, level: int) -> Array:
        """Return the number of cells between each two neighbouring lines that the plate needs."""
        return self.axes[axis].counts(level)

    def coordinates(self, axis: int, level: int) -> Array:
        return self.axes[axis].coordinates(level)
