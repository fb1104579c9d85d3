"""The modes of a series for folded plates: their peaks, their names and their sampled shapes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from platemodel.arrays import Array, Indices, Mask, left_of
from platemodel.case.key_types import pair
from platemodel.notices import Notice
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.recovery.critical import critical_stresses
from platemodel.recovery.modes import MOVES, half_waves
from platemodel.recovery.peaks import peak_sample
from platemodel.results.fields import FLANGE_INDEX, MEMBER_WALL, Fields
from platemodel.results.records import Critical, Mode, ModeName
from platemodel.system import Prestress
from ritz.folded.harmonics import Harmonics
from ritz.folded.section import NO_RIB, Prismatic
from ritz.folded.strips import Strips

_ACROSS = np.linspace(0, 1, 9)
# The samples along x: so many to each half-wave of the shortest harmonic with this share of a mode, and at most.
_TO_A_HALF_WAVE, _SHARE, _MOST_ALONG = 6, 0.1, 1200


@dataclass(frozen=True, eq=False)
class _Shape:
    """A mode on the grid (x, strips, points across), scaled so that its peak is +1."""

    x: Array
    displacement: Array
    """(x, strips, points, 3), along x, y and z."""
    normal: Array
    peak: tuple[int, int, int]


class FoldedRecovery:
    """The part of a `Recovery` that linear buckling uses."""

    def __init__(
        self, problem: Prismatic, strips: Strips, harmonics: Harmonics, coefficients: Callable[[Array], Array]
    ) -> None:
        self._problem, self._strips, self._harmonics, self._coefficients = problem, strips, harmonics, coefficients
        self._section, self._points = strips.section, strips.section.points(_ACROSS)

    def critical(self, factor: float) -> Critical | None:
        return critical_stresses(self._problem, factor) if isinstance(self._problem, Problem) else None

    def buckling_notices(self, scaled: Prestress, constant: Prestress, factor: float) -> list[Notice]:
        return []

    @cached_property
    def _own_y(self) -> Array:
        """(strips, points): each sample's y in the axes of its wall, or of the wall that its stiffener stands on."""
        flats = [self._problem.flats[number] for number in self._section.flat]
        pairs = zip(flats, self._points, strict=True)
        return np.array([flat.offset + (points - flat.origin[1:]) @ flat.axes[1, 1:] for flat, points in pairs])

    def _shapes(self, vectors: Array) -> list[_Shape]:
        strips, harmonics, tangents = self._strips, self._harmonics, self._section.tangents[:, None]
        shapes, terms = strips.shapes_at(_ACROSS), np.array([self._coefficients(vector) for vector in vectors.T])
        u, v, w = (
            strips.values(each, terms.reshape(-1, len(harmonics), strips.size))
            for each in (shapes.u, shapes.v, shapes.w)
        )
        sizes = np.hypot(v, w).max(axis=(2, 3))
        shortest = 1 + np.nonzero(sizes[:, : harmonics.count] >= _SHARE * sizes.max(axis=1)[:, None])[1].max(initial=0)
        x = np.linspace(0, harmonics.length, 1 + np.clip(_TO_A_HALF_WAVE * shortest, 24, _MOST_ALONG))
        places = np.stack(np.broadcast_arrays(x[:, None, None], self._points[..., 0] + self._points[..., 1] / 3), -1)
        found = []
        for mode in zip(u, v, w, strict=True):
            along, across, normal = (
                np.tensordot(harmonics.at(x, order).T, each, 1) for each, order in zip(mode, (1, 0, 0), strict=True)
            )
            # A flat plate that buckles in its own plane has no movement normal to it.
            measure = normal if np.abs(normal).max() > 1e-3 * np.abs(across).max() else across
            row, strip, point = np.unravel_index(peak_sample(places.reshape(-1, 2), measure.ravel()), normal.shape)
            height = np.copysign(np.abs(measure).max(), measure[row, strip, point])
            in_section = across[..., None] * tangents + normal[..., None] * left_of(tangents)
            displacement = np.concatenate([along[..., None], in_section], axis=-1) / height
            found.append(_Shape(x, displacement, measure / height, (int(row), int(strip), int(point))))
        return found

    def modes(self, vectors: Array) -> list[Mode]:
        return [self._described(shape) for shape in self._shapes(vectors)]

    def _described(self, shape: _Shape) -> Mode:
        problem, section, (row, strip, point) = self._problem, self._section, shape.peak
        walls = np.array([problem.flats[number].wall for number in section.flat])
        across = shape.normal[row, (walls == walls[strip]) & (section.rib == NO_RIB)].ravel()
        mode = Mode(
            half_waves=(
                half_waves(shape.normal[:, strip, point]),
                half_waves(across) if section.rib[strip] == NO_RIB else 1,
            ),
            peak=(shape.x[row], self._own_y[strip, point]),
        )
        name, share = self._wall_name(shape), self._lift(shape, flanges=False)
        changes: dict[str, object] = {"name": name}
        if isinstance(problem, MemberProblem):
            changes = {"name": self._member_name(shape, name), "wall": problem.member.walls[walls[strip]].name}
            changes["half_waves"] = mode.half_waves if changes["name"] == "local" else (mode.half_waves[0], 1)
        if problem.case.stiffeners:
            share = 1.0 if name in ("tripping", "stiffener wall") else min(share, 1.0)
            changes |= {"stiffener_share": share, "kind": "stiffener" if share > MOVES else "local"}
        return mode.model_copy(update=changes)

    def _lift(self, shape: _Shape, flanges: bool) -> float:
        """Return how far the welds of the stiffeners, or of a girder's flanges, move normal to their plate."""
        section, lift = self._section, 0.0
        for number, flat in enumerate(self._problem.flats):
            on_flat = section.flat == number
            ribs = [k for k, rib in enumerate(flat.problem.ribs) if (rib.beam is None) == flanges]
            plate = on_flat & (section.rib == NO_RIB)
            welded = plate[:, None] & np.isin(section.ends, section.ends[on_flat & np.isin(section.rib, ribs)])
            movement = shape.displacement[:, :, [0, -1]][:, welded] @ flat.axes[2]
            lift = max(lift, float(np.abs(movement).max(initial=0)))
        return lift

    def _wall_name(self, shape: _Shape) -> ModeName:
        """Return the name that the mode has as one of a stiffened plate."""
        section, (row, strip, _) = self._section, shape.peak
        flat = self._problem.flats[section.flat[strip]]
        if self._lift(shape, flanges=True) > MOVES:
            return "lateral-torsional"
        if self._lift(shape, flanges=False) > MOVES:
            return "overall"
        if section.rib[strip] == NO_RIB:
            return "overall" if np.abs(shape.displacement[row, strip] @ flat.axes[1]).max() > 2 * MOVES else "plate"
        kind = flat.problem.ribs[section.rib[strip]].shape
        if kind in ("flange", "trapezoid"):
            return "flange" if kind == "flange" else "stiffener wall"
        own = np.flatnonzero((section.flat == section.flat[strip]) & (section.rib == section.rib[strip]))
        sway = shape.displacement[row, own] @ flat.axes[1]
        if kind == "flat":  # The slope at its weld tells how much of its movement is a turn as a whole.
            turn = (sway[0, 1] - sway[0, 0]) / (_ACROSS[1] * section.widths[own[0]])
            sway = turn * flat.problem.ribs[section.rib[strip]].height
        else:
            sway = sway[np.abs(section.tangents[own] @ flat.axes[1, 1:]) > 0.5]
        return "tripping" if np.abs(sway).max() > 0.5 else "stiffener wall"

    def _member_name(self, shape: _Shape, on_wall: ModeName) -> ModeName:
        """Name the mode by the section through its peak: whether it moves as a whole, or its folds move."""
        assert isinstance(self._problem, MemberProblem)
        problem, movement = self._problem, shape.displacement[shape.peak[0], ..., 1:]
        arms = left_of(self._points - problem.section.shear_centre).reshape(-1, 1)
        rigid = np.hstack([np.tile(np.eye(2), (len(arms) // 2, 1)), arms / np.abs(arms).max()])
        amounts = np.linalg.lstsq(rigid, movement.ravel(), rcond=None)[0]
        if np.abs(rigid @ amounts - movement.ravel()).max() < MOVES:
            bends, twists = np.hypot(*amounts[:2]) > 0.1, abs(amounts[2]) > 0.1
            bent = any(any((*pair(load.moment_y), *pair(load.moment_z), load.line_loads)) for load in problem.loads)
            if bends and bent and (twists or not any(load.axial_force for load in problem.loads)):
                return "lateral-torsional"
            return "flexural-torsional" if bends and twists else "torsional" if twists else "flexural"
        # A fold cannot move without moving one of its walls in that wall's plane.
        in_plane = np.sum(movement * self._section.tangents[:, None], axis=-1)[self._section.rib == NO_RIB]
        return "distortional" if np.abs(in_plane).max() > MOVES else "local" if on_wall == "plate" else on_wall

    def mode_fields(self, vectors: Array) -> Fields:
        problem, section, shapes = self._problem, self._section, self._shapes(vectors)
        x = shapes[0].x if shapes else np.array([0, problem.a])
        grid = len(x), *self._points.shape[:2]
        points = np.concatenate([_spread(x[:, None, None, None], grid), _spread(self._points, grid)], axis=-1)
        modes = np.reshape([shape.displacement for shape in shapes], (-1, *grid, 3))
        member = isinstance(problem, MemberProblem)
        plate = (section.rib == NO_RIB) & (not member)
        lines = [] if member else problem.flats[0].problem.beams
        along = [np.column_stack([x, np.full_like(x, beam.position)]) for beam in lines]

        def on(strips: Mask, values: Any) -> Any:
            return _spread(values, grid)[:, strips].reshape(-1, values.shape[-1])

        def modes_on(strips: Mask) -> Array:
            return modes[:, :, strips].reshape(len(modes), len(x) * strips.sum() * len(_ACROSS), 3)

        arrays: dict[str, Any] = {"modes": modes_on(plate)[..., 2], "modes_in_plane": modes_on(plate)[..., :2]}
        if not plate.all():
            arrays |= {
                "wall_points": on(~plate, points),
                "wall_triangles": _triangles(len(x), int(np.sum(~plate))),
                "wall_index": on(~plate, self._wall_index()[:, None, None])[:, 0],
                "wall_modes": modes_on(~plate),
            }
        if member:
            walls = np.array([problem.flats[number].wall for number in section.flat])
            arrays |= {
                "wall_number": on(~plate, walls[:, None, None])[:, 0],
                "wall_places": np.hstack([on(~plate, points[..., :1]), on(~plate, self._own_y[..., None])]),
                "wall_normals": on(~plate, np.pad(left_of(section.tangents), ((0, 0), (1, 0)))[:, None]),
            }
        return Fields(
            on(plate, points[..., :2]),
            _triangles(len(x), int(plate.sum())),
            np.vstack([np.empty((0, 2)), *along]),
            np.concatenate([np.empty(0, np.intp), *(b.numbers_at(p) for b, p in zip(lines, along, strict=True))]),
            **arrays,
        )

    def _wall_index(self) -> Indices:
        """Return `Fields.wall_index` for each strip."""
        index = np.full(len(self._section.rib), MEMBER_WALL)
        for strip in np.flatnonzero(self._section.rib != NO_RIB):
            plate = self._problem.flats[self._section.flat[strip]].problem
            rib = plate.ribs[self._section.rib[strip]]
            flange = rib.key.removeprefix("flanges.")
            index[strip] = FLANGE_INDEX[flange] if rib.beam is None else plate.beams[rib.beam].numbers[0]
        return index


def _spread(values: Array, grid: tuple[int, ...]) -> Array:
    """Return values with their components last, repeated over the axes of a grid that they lack."""
    return np.broadcast_to(values, (*grid, values.shape[-1]))


def _triangles(rows: int, strips: int) -> Indices:
    """Return the triangles of a grid (rows along x, strips, points across), anticlockwise about each strip's normal."""
    numbers = np.arange(rows * strips * len(_ACROSS)).reshape(rows, strips, len(_ACROSS))
    corners = [numbers[:-1, :, :-1], numbers[1:, :, :-1], numbers[1:, :, 1:], numbers[:-1, :, 1:]]
    return np.stack(corners, axis=-1)[..., [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
