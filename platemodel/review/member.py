"""What is refused in a member before it is solved, and what gets a notice."""

from collections.abc import Iterator

import numpy as np

from platemodel.arrays import Array, left_of
from platemodel.case.key_types import pair
from platemodel.errors import CaseError, Unbuildable, Unsupported
from platemodel.notices import Notice, Remarks, notice, notices
from platemodel.problem.member import MemberProblem
from platemodel.review.impossible import require_buildable
from platemodel.review.notices import unused_keys
from platemodel.review.units import MIXED, steel_remarks

# A section that is fewer thicknesses deep than this is a solid bar, and no folded plate.
_THINNEST_SECTION = 5
# The moments of the walls' own residual stress may bend the section by this fraction of its peak.
_UNBALANCED = 0.02
# The mean of a wall's residual stress may be this fraction of its peak, which allows for rounded figures.
_IMBALANCE = 0.01


def require_solvable(problem: MemberProblem) -> None:
    """Raise `CaseError` for a member that cannot be built, or whose model would not be the structure that is meant."""
    for flat in problem.flats:
        require_buildable(flat.problem)
    _require_clear_stiffeners(problem)
    _require_balanced_stress(problem)
    if problem.plastic and (rocking := _rocking(problem)):
        cure = "hold the twist there, or give transverse stiffeners in place of the diaphragm"
        raise Unsupported("supports", f"{rocking}, which would yield too soon; {cure}")
    for number, given in enumerate(problem.case.stiffeners):
        if problem.plastic and given.section is not None and given.section.shape == "tube":
            cause = (
                "a tube is a beam, which can neither yield in shear nor buckle; on a member, give it as a closed wall"
            )
            raise Unsupported(f"stiffeners.{number}.section", cause)
    for name, load in zip(("load", "dead_load"), problem.loads, strict=True):
        for key in (key for key in ("moment_y", "moment_z") if len(set(pair(getattr(load, key)))) > 1):
            if any(end.support == "symmetry" for end in problem.ends):
                cause = "a moment that varies up to a plane of symmetry means a force there; give that as line_loads"
                raise CaseError(f"{name}.{key}", cause)


def _crosses(first: Array, second: Array, slack: float) -> bool:
    """Return whether two lines, each given by its (2, 2) ends, pass through each other by more than `slack`."""
    for one, other in ((first, second), (second, first)):
        offsets = (other - one[0]) @ left_of(one[1] - one[0]) / np.linalg.norm(one[1] - one[0])
        if offsets.min() > -slack or offsets.max() < slack:
            return False
    return True


def _require_clear_stiffeners(problem: MemberProblem) -> None:
    for flat in problem.flats:
        for rib in (rib for rib in flat.problem.ribs if rib.axis == 0):
            for strip in rib.strips:
                ends = flat.in_section(np.array([strip.start, strip.end]) * (rib.across[1], 1) + (rib.start[1], 0))
                for other in problem.lines.segments:
                    along = np.array([other.nearest(end)[1] for end in ends]).max() < other.thickness / 2
                    if along or _crosses(ends, np.array([other.start, other.end]), 0.02 * other.thickness):
                        raise Unbuildable(rib.key, f"its section runs through {problem.lines.name(other.wall)}")


def _require_balanced_stress(problem: MemberProblem) -> None:
    """Each wall's pattern has no force, with its strakes too. The moments need only cancel over the whole section."""
    walls, moments = problem.member.walls, np.zeros(2)
    warping = np.zeros(problem.section.strips.shape[:2])
    peaks = [max((abs(stress) for _, stress in wall.residual_stress), default=0.0) for wall in walls]
    fractions = (np.arange(2000) + 0.5) / 2000
    for number in np.flatnonzero(peaks).tolist():
        key, name = f"member.walls.{number}.residual_stress", problem.lines.name(number)
        if peaks[number] > (fy := walls[number].fy or problem.case.material.fy or np.inf):
            raise CaseError(key, f"it reaches {peaks[number]:.4g} in {name}, which yields at {fy:.4g}")
        flats = [flat for flat in problem.flats if flat.wall == number]
        ends = np.unique([0, problem.a, *(x for strake in walls[number].strakes for x in strake.x or ())])
        x, force, area = (ends[:-1] + ends[1:]) / 2, np.zeros(len(ends) - 1), np.zeros(len(ends) - 1)
        for flat in flats:
            assert flat.residual is not None
            points = np.dstack(np.meshgrid(x, fractions * flat.problem.b, indexing="ij"))
            areas = flat.problem.strakes.thickness(points) * flat.problem.b / len(fractions)
            forces = flat.residual(points[0])[:, 0] * areas
            force, area = force + forces.sum(axis=1), area + areas.sum(axis=1)
            places = flat.in_space(points[0])[:, 1:]
            moments += forces[0] @ (places - problem.section.centroid)
            warping += problem.section.warping_stress(places, forces[0])
        if abs(mean := max(force / area, key=abs)) > _IMBALANCE * peaks[number]:
            raise CaseError(key, f"it is out of balance in {name}: its mean over the area is {mean:.4g}, and must be 0")
    bending = problem.section.stress(problem.section.strips, 0.0, moments[1], moments[0])
    for name, stress in (("moment", np.abs(bending).max()), ("bimoment", np.abs(warping).max())):
        if stress > _UNBALANCED * max(peaks):
            cause = f"the walls' patterns are out of balance: their {name} would stress the section by {stress:.4g}"
            raise CaseError(f"member.walls.{np.argmax(peaks)}.residual_stress", cause)


def member_notices(problem: MemberProblem) -> list[Notice]:
    """Return the notices that follow from a member's case alone."""
    return [
        *notices(
            "units",
            (*steel_remarks(problem.case, problem.t, problem.section.area / problem.t, problem.a), *_sizes(problem)),
        ),
        *notices("unused", unused_keys(problem)),
        *_left_out_by_theory(problem),
        *notices("meaning", _meaning(problem)),
    ]


def _sizes(problem: MemberProblem) -> Remarks:
    if not 0.05 < problem.a / problem.depth < 1000:
        yield "member.length", f"{problem.a:g} is out of proportion to a section {problem.depth:.4g} deep; {MIXED}"
    if problem.depth > 3000 * problem.t:
        yield "member.walls", f"the section is {problem.depth / problem.t:.0f} thicknesses deep; {MIXED}"
    for number, wall in enumerate(problem.member.walls):
        if wall.fy is not None and not 20 < problem.case.material.E / wall.fy < 10000:
            yield f"member.walls.{number}.fy", f"{wall.fy:g} is no metal's yield stress beside material.E; {MIXED}"


def _left_out_by_theory(problem: MemberProblem) -> Iterator[Notice]:
    kind = problem.case.analysis.type
    if min(problem.depth, problem.a) < _THINNEST_SECTION * problem.t:
        text = f"at {min(problem.depth, problem.a) / problem.t:.3g} thicknesses across, the member is too thick"
        yield notice("thick_plate", "member.walls", f"{text} for thin-plate theory, which overstates its stiffness")
    if kind in ("LA", "MNA"):
        yield notice("linear_theory", "analysis.type", f"in {kind} neither the member nor any of its walls can buckle")


def _meaning(problem: MemberProblem) -> Remarks:
    for end, held in zip(problem.ends, problem.end_conditions, strict=True):
        if held.built_in and (turns := [axis for axis in "yz" if axis not in held.held_turns]):
            moments = " and ".join(f"moment_{axis}" for axis in turns)
            yield held.key, f"it turns about {' and '.join(turns)}, since it would otherwise take the given {moments}"
        if held.built_in and end.in_plane == "straight":
            yield f"{held.key}.in_plane", f"it has no effect, since a {end.support} end stays plane"
    for number, given in enumerate(problem.case.stiffeners):
        if problem.plastic and given.section is None and (given.inertia or given.gamma):
            text = "given by numbers, it yields under axial force only and stays elastic in bending"
            yield f"stiffeners.{number}", f"{text}; give it a section for the ultimate load of a real one"
    if rocking := _rocking(problem):
        yield "supports", f"{rocking} and may lower their buckling load; hold the twist if the real bearings do"


def _rocking(problem: MemberProblem) -> str | None:
    """Say where a diaphragm that is free to twist stands on a bearing that the load across the member can reach."""
    pressed = any(load.wall_pressures or load.patches for load in problem.loads)
    forces = [line.force for load in problem.loads for line in load.line_loads]
    loaded = {axis for k, axis in enumerate("yz") if pressed or any(force[k] for force in forces)}
    seats = {problem.seat(support) for support in problem.case.supports if loaded & set(support.hold)}
    if not (places := ", ".join(f"{x:g}" for x in sorted(x for x in seats if x is not None and problem.can_rock(x)))):
        return None
    return f"a diaphragm is free to twist at x = {places}, so the reaction there also presses on the walls beside it"
