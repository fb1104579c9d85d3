"""Checks a solution's section forces against the statics of the load, to catch supports that the user did not mean.

A cross-section carries what acts on the plate to one side of it. That is the given load, whose resultants are worked
out here from its own definition, plus the reactions, which the solution gives. Where the two differ, supports carry
what the plate was meant to.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from platemodel.arrays import Array, Indices, Mask, left_of
from platemodel.case.key_types import pair
from platemodel.case.load_tables import EdgePatch
from platemodel.notices import Notice, Remarks, notices
from platemodel.problem.plate import Problem
from platemodel.results.records import CrossSection, Reaction, Resultants, Statics
from platemodel.settings import LoadName
from platemodel.structure.bounds import OUTWARD, ends_of
from platemodel.structure.edges import InPlane, Side, is_patched

_CUTS = (0.25, 0.5, 0.75)
# A section force that is off by more than this fraction of the largest given one, both as stresses, gets a notice.
_MISFIT = 0.05
# The looser limit for shear between straight edges. When they anchor a tension field, they pass about half this much
# shear from one cut to the next, as flanges do.
_FRAME_MISFIT = 0.12
# An end whose smaller stress is at least _NEARLY_UNIFORM of its larger might have been meant not to turn. That matters
# if it turns by _EXTRA_TURN more than the stresses ask, as a fraction of the shortening at each side.
_NEARLY_UNIFORM, _EXTRA_TURN = 0.5, 0.25
# Supports may take this fraction of the largest section force, and the plate still counts as tested by its load.
_MOST_TAKEN = 0.15
# A side is named if its part in the misfit is at least this fraction of the largest.
_CULPRIT = 0.2
_FORCE, _SHEAR, _MOMENT = range(3)
_NAMES = ("force", "shear force", "moment")
_GAUSS = np.array([0.5 - 0.5 / np.sqrt(3), 0.5 + 0.5 / np.sqrt(3)])


@dataclass(frozen=True, eq=False)
class LineLoads:
    """Forces that vary linearly along straight pieces. A piece of no length is a point force."""

    ends: Array
    """(pieces, 2 ends, 2): the coordinates of each piece's ends."""
    forces: Array
    """(pieces, 2 ends, 2): at each end, the force per length times the piece's length."""

    @classmethod
    def at_points(cls, points: Array, forces: Array) -> "LineLoads":
        return cls(np.stack([points, points], axis=1), np.stack([forces, forces], axis=1))

    def __rmul__(self, factor: float) -> "LineLoads":
        return LineLoads(self.ends, factor * self.forces)

    def __getitem__(self, pieces: Mask) -> "LineLoads":
        return LineLoads(self.ends[pieces], self.forces[pieces])

    def before(self, axis: int, position: float) -> tuple[Array, Array]:
        """Return points and forces that are statically equal to the loads before `position` along an axis."""
        start, end = self.ends[..., axis].T
        across = start != end
        cut = np.divide(position - start, end - start, out=np.zeros_like(start), where=across).clip(0, 1)
        low = np.where(across & (start > end), cut, 0.0)
        high = np.where(across, np.where(start < end, cut, 1.0), 1.0)
        # What lies on the cut itself is shared between its two sides.
        weight = np.where(across, high - low, np.heaviside(position - start, 0.5)) / len(_GAUSS)
        s = (low[:, None] + (high - low)[:, None] * _GAUSS)[..., None]
        points, forces = ((1 - s) * values[:, :1] + s * values[:, 1:] for values in (self.ends, self.forces))
        return points.reshape(-1, 2), (weight[:, None, None] * forces).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class PatchReactions:
    """The forces along the sides that balance one load's edge patches."""

    carried: LineLoads
    """The forces that the supported edges carry. The model applies these as loads."""
    resting: LineLoads
    """The forces on the edges that cannot move, as if the plate were rigid. The solution finds the true ones."""
    side: Indices
    """The side that each piece is on."""


def patch_load(problem: Problem, patch: EdgePatch) -> LineLoads:
    """Return an edge patch as one piece."""
    ends = np.array(problem.bounds.side_ends(patch.edge))
    ends[:, int(patch.edge in ends_of(0))] = patch.centre - patch.length / 2, patch.centre + patch.length / 2
    return LineLoads(ends[None], -patch.force * np.broadcast_to(OUTWARD[patch.edge], (1, 2, 2)))


@dataclass(frozen=True, eq=False)
class Boundary:
    """The edges of one discretisation, at the points where it gives its nodal forces."""

    sides: Sequence[Side]
    conditions: Sequence[InPlane]
    points: Array
    holder: Indices
    """(points, 2): the side whose support takes each component of force there, or -1."""
    segments: Array
    """(k, 2, 2): the outer boundary, anticlockwise."""
    applied: Mapping[LoadName, Array]
    """(points, 2): each load's nodal forces."""
    stiffener_forces: Mapping[LoadName, LineLoads]
    """The part of each load that acts on the ends of stiffeners."""
    patch_reactions: Mapping[LoadName, PatchReactions] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class _Forces:
    """All the forces that act on the plate in one state."""

    stresses: list[LineLoads]
    """The edge stresses, which are in balance by themselves."""
    patches: list[LineLoads]
    balance: list[PatchReactions]
    reactions: Array
    """(points, 2): what the constraints put on the boundary."""


def check_statics(
    problem: Problem, boundary: Boundary, internal: Array, movement: Array, load_factor: float
) -> tuple[Statics, list[Notice]]:
    """Return the statics of a state, from its (points, 2) internal forces and displacements, and notices about it."""
    factors: dict[LoadName, float] = {"load": load_factor, "dead_load": 1.0}
    forces = _Forces(
        [factor * each for name, factor in factors.items() for each in _edge_stresses(problem, boundary, name)],
        [
            factor * patch_load(problem, patch)
            for name, factor in factors.items()
            for patch in problem.load(name).edge_patches
        ],
        [
            PatchReactions(factors[name] * each.carried, factors[name] * each.resting, each.side)
            for name, each in boundary.patch_reactions.items()
            if problem.load(name).edge_patches
        ],
        internal - sum(factor * boundary.applied[name] for name, factor in factors.items()),
    )
    cuts = [
        _Cut(problem, boundary, axis, problem.origin[axis] + fraction * problem.bounds.extents[axis], forces)
        for axis in _loaded_axes(problem, boundary)
        for fraction in _CUTS
    ]
    comparable = [cut for cut in cuts if not cut.crosses_support]
    statics = Statics(
        load_factor=load_factor,
        reactions=list(_reactions(boundary, forces)),
        sections=[cut.record() for cut in comparable],
    )
    remarks = (*_misfit_remarks(comparable), *_turning_remarks(problem, boundary, movement, load_factor))
    return statics, [*notices("supports", remarks), *notices("load_lost", _lost_load(problem, boundary, cuts))]


def _edge_stresses(problem: Problem, boundary: Boundary, name: LoadName) -> Iterator[LineLoads]:
    load, segments = problem.load(name), boundary.segments
    chords = segments[:, 1:] - segments[:, :1]
    # The straight line through the values at the Gauss points has the resultants of a parabola, and meets no jump.
    tractions = problem.tractions(load, segments[:, :1] + _GAUSS[:, None] * chords, -left_of(chords))
    yield LineLoads(segments, np.linalg.inv(np.column_stack([1 - _GAUSS, _GAUSS])) @ tractions)
    yield boundary.stiffener_forces[name]


def _loaded_axes(problem: Problem, boundary: Boundary) -> Iterator[int]:
    """Yield the axes along which the load is meant to pass. Across them, supports may freely take Poisson's stress."""
    if any(side.is_mirror and side.facing is None for side in boundary.sides):
        return  # the statics of a sector say nothing about cuts along x and y
    for axis in (0, 1):
        for load in problem.loads:
            direct = pair(load.compression_y if axis else load.compression_x)
            if any((*direct, load.shear, *pair(load.moment), *(patch.force for patch in load.edge_patches))):
                yield axis
                break


class _Cut:
    """The force, shear and moment on one cross-section, as given and as each side's support changes them."""

    def __init__(self, problem: Problem, boundary: Boundary, axis: int, position: float, forces: _Forces) -> None:
        self.axis, self.position = axis, position
        depth = problem.bounds.extents[1 - axis]
        self._centre = problem.origin[1 - axis] + depth / 2
        self.as_stress = 1 / (problem.t * depth) * np.array([1, 1, 4 / depth])
        mirrors = {side.facing for side in boundary.sides if side.is_mirror}
        first, last = (side in mirrors for side in ends_of(axis))
        # A line of symmetry is no support, so the sums start from the other end.
        self._from_far_end = first and not last
        # Beside a line of symmetry the mirror image cancels the shear and the moment.
        only_force = (first and last) or bool(mirrors.intersection(ends_of(1 - axis)))
        self._kept = np.array([1.0, 0.0, 0.0]) if only_force else np.ones(3)
        self.of_stresses = self._total(forces.stresses)
        resting = self._total([each.resting for each in forces.balance])
        self.given = self.of_stresses + self._total([*forces.patches, *(each.carried for each in forces.balance)])
        self.given += resting
        self.change = self._resultants(LineLoads.at_points(boundary.points, forces.reactions)) - resting
        self._boundary, self._reactions = boundary, forces.reactions
        largest = max((np.abs(patch.forces).max() for patch in forces.patches), default=0.0)
        bearing = (each.side[np.abs(each.resting.forces).max(axis=(1, 2)) > 1e-9 * largest] for each in forces.balance)
        sides = [boundary.sides[number] for numbers in bearing for number in np.unique(numbers)]
        self.crosses_support = any(side.facing not in ends_of(axis) and not side.is_mirror for side in sides)
        """Whether the cut divides an edge on which patches rest. Statics cannot tell how much lies on either side."""

    def _total(self, loads: Sequence[LineLoads]) -> Array:
        return sum((self._resultants(each) for each in loads), np.zeros(3))

    def culprits(self, kind: int) -> list[tuple[Side, InPlane]]:
        """Return the sides whose reactions, on either side of the cut, do much to change the section force `kind`."""
        boundary, sizes = self._boundary, []
        for number, condition in enumerate(boundary.conditions):
            loads = LineLoads.at_points(boundary.points, self._reactions * (boundary.holder == number))
            near, whole = (self._sums(*loads.before(self.axis, end))[kind] for end in (self.position, np.inf))
            supports = condition.kind != "free" and not boundary.sides[number].is_mirror
            sizes.append(abs(near) + abs(whole - near) if supports else 0.0)
        held = zip(boundary.sides, boundary.conditions, sizes, strict=True)
        return [(side, condition) for side, condition, size in held if size > _CULPRIT * max(sizes)]

    def _resultants(self, loads: LineLoads) -> Array:
        near = self._sums(*loads.before(self.axis, self.position))
        return self._kept * (near - self._sums(*loads.before(self.axis, np.inf)) if self._from_far_end else near)

    def _sums(self, points: Array, forces: Array) -> Array:
        along, across = self.axis, 1 - self.axis
        moment = forces[:, along] @ (points[:, across] - self._centre)
        moment += forces[:, across] @ (self.position - points[:, along])
        return np.array([forces[:, along].sum(), -forces[:, across].sum(), moment])

    def record(self) -> CrossSection:
        given, carried = (
            Resultants(force=force, shear=shear, moment=moment)
            for force, shear, moment in (self.given, self.given + self.change)
        )
        return CrossSection(axis="y" if self.axis else "x", position=self.position, given=given, carried=carried)


def _reactions(boundary: Boundary, forces: _Forces) -> Iterator[Reaction]:
    for number, (side, condition) in enumerate(zip(boundary.sides, boundary.conditions, strict=True)):
        carried = [each.carried[each.side == number].before(0, np.inf) for each in forces.balance]
        if condition.kind == "free" and not any(each.any() for _, each in carried):
            continue
        held = boundary.points, forces.reactions * (boundary.holder == number)
        points, values = (np.vstack(column) for column in zip(held, *carried, strict=True))
        moment = np.sum(left_of(points - np.mean(side.ends, axis=0)) * values)
        yield Reaction(edge=side.name, force=values.sum(axis=0).tolist(), moment=float(moment))


def _lost_load(problem: Problem, boundary: Boundary, cuts: list[_Cut]) -> Remarks:
    """Yield a remark if the edges that cannot move take a load that was put on the edges to test the plate."""
    conditions = zip(boundary.sides, boundary.conditions, strict=True)
    held = [side for side, condition in conditions if condition.kind in ("held", "fixed")]
    keys = ", ".join(dict.fromkeys(f"edges.{side.name}" for side in held))
    largest = max((np.abs(cut.given * cut.as_stress).max() for cut in cuts), default=0.0)
    taken = [np.minimum(np.abs(c.of_stresses), -c.change * np.sign(c.of_stresses)) * c.as_stress for c in cuts]
    if patched := [side for side in held if is_patched(side, problem.loads)]:
        yield f"edges.{patched[0].name}", "it cannot move in the plane, so its patch goes straight into the support"
    elif held and largest and (lost := np.max(taken) / largest) > _MOST_TAKEN:
        yield keys, f"the edges that cannot move in the plane take {lost:.0%} of the load from the plate"


def _misfit_remarks(cuts: list[_Cut]) -> Remarks:
    """Yield a remark on the section force that is furthest off, preferring a given one to one that supports add."""
    least = _MISFIT * max((np.abs(cut.given * cut.as_stress).max() for cut in cuts), default=0.0)
    misfits = [
        (abs(cut.given[kind]) * cut.as_stress[kind] > least, abs(cut.change[kind]) * cut.as_stress[kind], kind, cut)
        for cut in cuts
        for kind in (_FORCE, _SHEAR, _MOMENT)
    ]
    for was_given, size, kind, cut in sorted(misfits, key=lambda misfit: misfit[:2], reverse=True):
        if not size > least > 0:
            continue
        framed = kind == _SHEAR and all(condition.kind == "straight" for _, condition in cut.culprits(kind))
        if (not framed or size > _FRAME_MISFIT / _MISFIT * least) and (remark := _misfit(cut, kind, was_given)):
            yield remark
            return


def _misfit(cut: _Cut, kind: int, was_given: bool) -> tuple[str, str] | None:
    culprits = cut.culprits(kind)
    stiff_ends = [
        condition
        for side, condition in culprits
        if condition.kind == "straight" and side.facing in ends_of(cut.axis) and not condition.turns_alone
    ]
    if not was_given and stiff_ends and not any(condition.by_default for condition in stiff_ends):
        return None  # ends that were told not to turn are there to add a moment
    crossed = [condition.kind == "straight" and side.facing not in ends_of(cut.axis) for side, condition in culprits]
    if not was_given and kind == _MOMENT and crossed and all(crossed):
        return None  # an edge that anchors a tension field is bent by it
    keys = ", ".join(dict.fromkeys(f"edges.{side.name}" for side, _ in culprits)) or "edges"
    kinds = " and ".join(dict.fromkeys(condition.kind for _, condition in culprits)) or "supported"
    place, given, change = f"{'xy'[cut.axis]} = {cut.position:g}", cut.given[kind], cut.change[kind]
    if was_given:
        effect = f"take {-change / given:.0%} of" if change * given < 0 else f"add {change / given:.0%} to"
        text = f"{effect} the {_NAMES[kind]}: at {place} the plate carries {given + change:.4g} for {given:.4g} given"
    else:
        text = f"add a {_NAMES[kind]} of {change:.4g} at {place}, where the load gives next to none"
    if any(condition.by_default for condition in stiff_ends):
        text += ". By default they do not turn freely, and here that matters; give turns = true or false"
    return keys, f"the {kinds} edges {text}"


def _turning_remarks(problem: Problem, boundary: Boundary, movement: Array, load_factor: float) -> Remarks:
    """Yield a remark on ends that turn only because their stress is not quite uniform, if they turn far too much."""
    load, dead = problem.loads
    for axis in (0, 1) if problem.nonlinear else ():
        ends = [k for k, side in enumerate(boundary.sides) if side.facing in ends_of(axis)]
        turning = [k for k in ends if boundary.conditions[k].by_default and boundary.conditions[k].turns_alone]
        live, constant = (pair(each.compression_y if axis else each.compression_x) for each in (load, dead))
        stresses = load_factor * np.array(live) + constant
        if (
            not turning
            or len(ends) != 2
            or stresses.prod() <= 0
            or min(abs(stresses)) < _NEARLY_UNIFORM * max(abs(stresses))
        ):
            continue
        first, last = (_end_movements(boundary, movement, number, axis) for number in ends)
        shortening = first - last
        if abs(np.diff(shortening)[0] / shortening.sum() - np.diff(stresses)[0] / stresses.sum()) > _EXTRA_TURN:
            keys = ", ".join(f"edges.{boundary.sides[k].name}" for k in turning)
            text = "by default a straight edge turns if its stress is not uniform, and here that matters"
            yield keys, f"{text}: one that cannot turn may carry far more. Give turns = true or false"


def _end_movements(boundary: Boundary, movement: Array, number: int, axis: int) -> Array:
    """Return the movement along an axis at the lower and the upper end of a side that lies across that axis."""
    ends = sorted(boundary.sides[number].ends, key=lambda end: end[1 - axis])
    return movement[[np.linalg.norm(boundary.points - end, axis=1).argmin() for end in ends], axis]
