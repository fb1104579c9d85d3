"""What holds each side in the plate's plane. Both methods build their constraints from these conditions.

A straight side does not pull in and out with the buckles. It is no beam, though: it must not carry the moment of a
cross-section, nor spread a patch. So wherever the plate bends in its plane as a girder does, its two straight sides
bend together and keep only their distance; and a side under a patch is left free.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil
from typing import Literal

import numpy as np

from platemodel.arrays import Array, Indices
from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.case.structure_tables import Edge
from platemodel.structure.bounds import OUTWARD, Bounds, Point, ends_of

# Direct stress below this fraction of the largest does not make the plate a girder in that direction.
_MINOR_STRESS = 0.01
# The shortest half-wave in which straight sides bend, as a fraction of the depth between them.
_BENDING_WAVE = 0.25
_MOST_BENDING_WAVES = 60
# A bending shape of unit height is independent only if it differs by this much from all the others somewhere.
_INDEPENDENT = 0.05


@dataclass(frozen=True)
class Side:
    """A run of the boundary, or an inner line, from corner to corner."""

    name: str
    """The name that the case has for it."""
    edge: Edge
    normal: Point | None
    """The outward unit normal, or None if the side is curved."""
    ends: tuple[Point, Point]
    has_eccentric_end: bool
    """Whether an eccentric stiffener ends on it."""

    @cached_property
    def facing(self) -> str | None:
        """The name of the rectangle's side that has the same outward normal, if any has."""
        for name, outward in OUTWARD.items():
            if self.normal is not None and _cosine(self.normal, outward) > 1 - 1e-6:
                return name
        return None

    @property
    def is_mirror(self) -> bool:
        return self.edge.support == "symmetry"

    @property
    def clamps_stiffener(self) -> bool:
        return self.has_eccentric_end and self.edge.support == "clamped"

    def parallel_to(self, other: "Side") -> float:
        """Return the cosine of the angle between the two sides' normals, or zero if either side is curved."""
        return 0.0 if self.normal is None or other.normal is None else _cosine(self.normal, other.normal)

    def touches(self, other: "Side") -> bool:
        return any(one == two for one in self.ends for two in other.ends)


@dataclass(frozen=True)
class InPlane:
    """How one side is held in the plate's plane."""

    kind: Literal["free", "straight", "held", "fixed"]
    rotation: str | None = None
    """The name of a straight side's in-plane rotation, which two sides may share. None if the side cannot turn."""
    bends_along: int | None = None
    """The axis along which a straight side bends as a girder's flange does, together with the opposite one."""
    uniformly: bool = False
    """Whether it bends only in the parabola of a uniform moment. Shorter waves would release clamped stiffeners."""
    by_default: bool = False
    """Whether the case left it open whether this side turns."""

    @property
    def turns_alone(self) -> bool:
        return self.rotation is not None and " and " not in self.rotation


def _cosine(first: Point, second: Point) -> float:
    """Return the cosine of the angle between two unit vectors."""
    return float(first[0] * second[0] + first[1] * second[1])


def is_patched(side: Side, loads: Sequence[Load]) -> bool:
    """Return whether any of the loads has an edge patch on this side."""
    return any(patch.force and patch.edge == side.facing for load in loads for patch in load.edge_patches)


def in_plane_conditions(sides: Sequence[Side], loads: Sequence[Load]) -> list[InPlane]:
    """Decide how each side is held in the plane under these loads."""
    conditions = [_condition(number, sides, loads) for number in range(len(sides))]
    if all(condition.kind != "straight" for condition in conditions):
        return conditions
    for axis in (0, 1):
        if _is_girder(axis, sides, conditions, loads):
            for number, side in enumerate(sides):
                if conditions[number].kind == "straight" and side.facing in ends_of(1 - axis):
                    conditions[number] = _bending(axis, side, conditions[number], sides, loads)
    return conditions


def resists_linear_field(side: Side, sides: Sequence[Side], loads: Sequence[Load]) -> bool:
    """Return whether a side of a rectangle keeps the stress from being the linear field of the loads."""
    if side.is_mirror:
        return side.edge.in_plane in ("held", "fixed") and _opposite_mirror(side, sides) is not None
    if side.edge.in_plane == "straight" and side.edge.turns is False:
        return _has_gradient(side.facing or "", loads) or any(load.shear for load in loads)
    return side.edge.in_plane in ("held", "fixed")


def independent_columns(given: Array, candidates: Array) -> Indices:
    """Return the indices of the columns of `candidates` that are independent of `given` and of those kept before.

    On a coarse mesh, too few points tell some bending shapes apart.
    """
    kept: list[int] = []
    for number, column in enumerate(candidates.T):
        basis = np.hstack([given, candidates[:, kept]])
        rest = column - basis @ np.linalg.lstsq(basis, column, rcond=None)[0]
        if np.abs(rest).max(initial=0) > _INDEPENDENT:
            kept.append(number)
    return np.array(kept, dtype=np.intp)


def bending_shapes(bounds: Bounds, axis: int, places: Array) -> Array:
    """Return the (places, shapes) curves in which straight sides bend, at coordinates along an axis.

    All are zero at the ends. The parabola is the curve of a uniform moment, and the sines follow a moment or a
    stiffness that varies.
    """
    (start, length), depth = bounds.whole(axis), bounds.whole(1 - axis)[1]
    waves = np.arange(2, min(ceil(length / depth / _BENDING_WAVE - 1e-9), _MOST_BENDING_WAVES) + 1)
    if bounds.mirrors.intersection(ends_of(axis)):
        waves = waves[waves % 2 == 1]
    fractions = (places - start) / length
    return np.column_stack([4 * fractions * (1 - fractions), np.sin(np.pi * np.outer(fractions, waves))])


def _condition(number: int, sides: Sequence[Side], loads: Sequence[Load]) -> InPlane:
    side = sides[number]
    # A rigid end turns as freely as a free one, and the shell model adds that its section stays plane.
    kind = "free" if side.edge.in_plane == "rigid" else side.edge.in_plane
    if side.is_mirror:
        # A line of symmetry stays where it is. Between two of them the plate may still shorten, unless both are held.
        opposite = _opposite_mirror(side, sides)
        if opposite is None or _is_first(side, opposite):
            return InPlane("held")
        held = all(each.edge.in_plane in ("held", "fixed") for each in (side, opposite))
        return InPlane("held" if held else "straight")
    # A clamp keeps the whole end section plane, or the stiffener would turn about the plate's edge.
    clamps = kind == "free" and side.clamps_stiffener and side.normal is not None
    if kind != "straight" and not clamps:
        return InPlane(kind)
    if is_patched(side, loads):
        return InPlane("free")
    if _meets_mirror(side, sides):
        return InPlane("straight")
    alone = f"side {number}" if side.facing is None else side.facing
    if side.edge.turns is not None:
        return InPlane("straight", alone if side.edge.turns else None)
    # Even a uniform stress turns a sloping side.
    if clamps or side.facing is None:
        return InPlane("straight", alone)
    # A patch bends the plate as a girder between the two sides that adjoin it.
    carries_patch = any(is_patched(other, loads) and abs(side.parallel_to(other)) < 1e-3 for other in sides)
    if carries_patch or _has_gradient(side.facing, loads):
        return InPlane("straight", alone, by_default=True)
    # Four sides held square would stop the plate from shearing at all.
    shears = any(load.shear or any(patch.force for patch in load.edge_patches) for load in loads)
    return InPlane("straight", _with_opposite(side.facing) if shears else None, by_default=True)


def _is_girder(axis: int, sides: Sequence[Side], conditions: Sequence[InPlane], loads: Sequence[Load]) -> bool:
    """Return whether statics fixes the moment along this axis, so that the sides along it must not carry any of it."""
    flanges = [(side, each) for side, each in zip(sides, conditions, strict=True) if side.facing in ends_of(1 - axis)]
    if any(each.kind in ("held", "fixed") or side.is_mirror for side, each in flanges):
        return False
    if any(is_patched(side, loads) for side, _ in flanges):
        return True
    ends = [each for side, each in zip(sides, conditions, strict=True) if side.facing in ends_of(axis)]
    if ends and not any(each.kind == "free" or each.turns_alone for each in ends):
        return False
    told_to_turn = any(each.turns_alone and not each.by_default for each in ends)
    for load in loads:
        if load.shear and told_to_turn:
            return True
        if axis == 0 and any(pair(load.moment)):
            return True
        direct = [max(map(abs, pair(stress))) for stress in (load.compression_x, load.compression_y)]
        if direct[axis] > _MINOR_STRESS * max(*direct, abs(load.shear)):
            return True
    return False


def _bending(axis: int, side: Side, condition: InPlane, sides: Sequence[Side], loads: Sequence[Load]) -> InPlane:
    if side.clamps_stiffener and not _has_gradient(ends_of(axis)[0], loads):
        return condition
    # The chord of a girder is free to turn, unless the case says otherwise.
    if condition.by_default and condition.rotation is None and not _meets_mirror(side, sides):
        condition = replace(condition, rotation=_with_opposite(side.facing or ""))
    return replace(condition, bends_along=axis, uniformly=side.clamps_stiffener)


def _has_gradient(name: str, loads: Sequence[Load]) -> bool:
    stresses = (pair(load.compression_x if name in ends_of(0) else load.compression_y) for load in loads)
    bent = name in ends_of(0) and any(any(pair(load.moment)) for load in loads)
    return bent or any(first != last for first, last in stresses)


def _with_opposite(name: str) -> str:
    return " and ".join(ends_of(0) if name in ends_of(0) else ends_of(1))


def _opposite_mirror(side: Side, sides: Sequence[Side]) -> Side | None:
    return next((other for other in sides if other.is_mirror and side.parallel_to(other) < -1 + 1e-6), None)


def _is_first(side: Side, opposite: Side) -> bool:
    """Return whether `side` is the left or the lower of two opposite sides."""
    assert side.normal is not None and opposite.normal is not None
    return side.normal < opposite.normal


def _meets_mirror(side: Side, sides: Sequence[Side]) -> bool:
    """Return whether a side meets a line of symmetry at a right angle, so that it cannot turn."""
    mirrors = (other for other in sides if other.is_mirror and other.normal is not None)
    return any(side.touches(other) and abs(side.parallel_to(other)) < 1e-3 for other in mirrors)


def resists_turning(edge: Edge) -> bool:
    """Return whether an edge resists rotation, so that a plastic hinge can form along it."""
    return edge.support == "clamped" or bool(edge.rotational_spring)
