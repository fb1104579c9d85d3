"""What the ends and the diaphragms of a member do to its sections, and the search for a mechanism.

A diaphragm lets its section shift and twist, and lets its walls stretch evenly. On an end they may also follow the
Poisson strain of a given moment. A simple end is a diaphragm that is held along y and z and against twist. A clamped
end also stays plane and cannot turn, and its walls are built in. A plane of symmetry does only the latter.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array, vstack

from fem.shell.cross_sections import CrossSection
from fem.shell.numbering import Numbering
from fem.shell.places import Places
from fem.shell.supports.bearings import rigid_movements
from fem.shell.supports.diaphragms import Diaphragm
from fem.shell.supports.holds import Hold, Supports, stated_supports
from fem.shell.supports.stretching import stretching_shapes
from fem.shell.supports.ties import Ties
from platemodel.arrays import Array, left_of
from platemodel.case.key_types import pair
from platemodel.errors import CaseError
from platemodel.problem.member import MemberProblem
from platemodel.structure.ends import EndConditions

_X = np.eye(3)[0]


def member_supports(problem: MemberProblem, numbering: Numbering, places: Places) -> Supports:
    """Return the supports of a member. Raises `CaseError` if they leave it free to move."""
    ties, holds = Ties(numbering), list[Hold]()
    ties.weld_ribs_to_other_flats(places)
    ends = [CrossSection.at(numbering, x) for x in (0.0, problem.a)]
    stiff = {section.x for section, end in zip(ends, problem.end_conditions, strict=True) if end.keeps_shape}
    diaphragms, stated = [], list(stated_supports(problem, numbering, places))
    for x in sorted(stiff | {CrossSection.at(numbering, x).x for x in problem.member.diaphragms}):
        section, bent = CrossSection.at(numbering, x), x in (0.0, problem.a) and _has_moment(problem, int(x > 0))
        diaphragms.append(Diaphragm(section, stretching_shapes(section, problem.geometric, bent)).meeting(stated))
        diaphragms[-1].tie(ties)
    for section, end in zip(ends, problem.end_conditions, strict=True):
        if end.warping == "rigid":
            keep_plane(ties, section, end.built_in)
        elif end.warping == "straight":
            _straighten_walls(ties, section)
        if rows := list(_end_measures(problem, section, end)):
            holds.append(Hold(end.key, csr_array(np.array(rows)), np.append(section.x, problem.section.centroid)))
    ties.hold_idle_dofs()
    holds += stated
    for diaphragm in diaphragms:
        holds = diaphragm.left_to_stretch(holds)
    if not any((hold.rows @ numbering.rigid_movements(hold.about)[:, 0]).any() for hold in holds):
        # No load acts along the member but those on its ends, which are in balance. So this takes no force.
        mean = sum(section.mean_of(_X) for section in ends) / 2
        holds.append(Hold("", csr_array(np.array([mean])), np.zeros(3)))
    _require_no_mechanism(problem, numbering, holds)
    return Supports(numbering, ties.expansion(), holds)


def _has_moment(problem: MemberProblem, end: int) -> bool:
    return any(pair(moment)[end] for load in problem.loads for moment in (load.moment_y, load.moment_z))


def keep_plane(ties: Ties, section: CrossSection, built_in: bool) -> None:
    """Keep a section plane. If it is `built_in`, the walls turn with that plane; else they are hinged to it."""
    numbering, size = section.numbering, float(np.abs(section.arms).max())
    # A section that is one straight line turns about that line only by the rotations of its walls.
    _, extents, directions = np.linalg.svd(section.arms, full_matrices=False)
    directions = directions if built_in else directions[extents > 1e-9 * extents[0]]
    shared = ties.shared(1 + len(directions))
    amounts = np.column_stack([np.ones(len(section.nodes)), section.arms @ directions.T / size])
    ties.move(section.nodes, _X, shared, amounts)
    # A slope s of the plane along a direction of the section is a turn s about the direction to its right.
    axes = np.pad(-left_of(directions), ((0, 0), (1, 0))) * numbering.length / size
    if built_in:
        ties.turn(section.pairs, shared[1:], axes)
    for line, vertex in section.beams if built_in else ():
        across = numbering.mesh.flats[line.flat].flat.axes[1]
        ties.add(
            numbering.slopes_at(np.array([vertex]), line.flat), np.array([1.0, 0.0]), shared[1:], -(axes @ across)[None]
        )


def _straighten_walls(ties: Ties, section: CrossSection) -> None:
    mesh, positions = section.numbering.mesh, section.numbering.positions
    planes = [mesh.planes[number] for number in mesh.plane_of[section.facets]]
    walls = [(plane.flat, plane.rib, plane.strip and plane.strip.wall) for plane in planes]
    for wall in dict.fromkeys(walls):
        own = np.array([each == wall for each in walls])
        nodes = np.unique(section.edge_nodes[own])
        along = positions[nodes] @ mesh.axes[section.facets[own][0], 1]
        fractions = (along - along.min()) / np.ptp(along)
        ties.move(nodes, _X, ties.shared(2), np.column_stack([1 - fractions, fractions]))


def _end_measures(problem: MemberProblem, section: CrossSection, end: EndConditions) -> Iterator[Array]:
    """Yield a row for each movement of an end's section that its support holds."""
    numbering, arms, size = section.numbering, section.arms, float(np.abs(section.arms).max())
    if end.holds_axially:
        yield section.mean_of(_X)
    if end.holds_across:
        # An end that may twist does so about its shear centre, so that the twist bends nothing.
        *shifts, twist = rigid_movements(problem, section)
        yield from shifts
        if end.holds_twist:
            yield size * twist
    if end.held_turns:
        # The turn of a plane section is fitted to its movement along x, and to the rotations of its walls.
        dofs, signs = numbering.rotations_along(section.pairs)
        tangents = numbering.mesh.axes[section.facets, 1, 1:]
        own = section.widths * section.thicknesses**3 / 12 / (section.widths @ section.thicknesses)
        rows = np.array([section.mean_of(np.outer(lever, _X)) for lever in (arms[:, 1], -arms[:, 0])])
        rows[:, dofs] = (tangents.T * own)[..., None] * signs / (numbering.degree * numbering.length)
        levers = np.column_stack([arms[:, 1], -arms[:, 0]])
        turns = np.linalg.solve(levers.T * section.shares @ levers + tangents.T * own @ tangents, rows)
        yield from (size * turns["yz".index(axis)] for axis in end.held_turns)


def _require_no_mechanism(problem: MemberProblem, numbering: Numbering, holds: Sequence[Hold]) -> None:
    centre, scales = (
        np.append(problem.a / 2, problem.section.centroid),
        np.array([1, 1, 1, problem.depth, problem.a, problem.a]),
    )
    misfit = vstack([hold.rows for hold in holds]) @ (numbering.rigid_movements(centre) / scales)
    _, sizes, movements = np.linalg.svd(np.vstack([misfit, np.zeros((6, 6))]), full_matrices=False)
    if not len(free := movements[sizes < 1e-7]):
        return
    names = ["slide along x", "move along y", "move along z", "twist about x", "turn about y", "turn about z"]
    # Each free movement is named by the last of the six that it needs, so a turn comes before a shift.
    ranks = [np.linalg.matrix_rank(free[:, k:], tol=1e-6) for k in range(6)] + [0]
    found = [name for k, name in enumerate(names) if ranks[k] > ranks[k + 1]]
    twisted = any(load.torque for load in problem.loads) and names[3] in found
    why = " A torque frees the right end to twist." if twisted else ""
    raise CaseError(
        "supports",
        f"the member is a mechanism: as a rigid body it can {' and '.join(found)}.{why}"
        " Hold that by member.left, member.right or [[supports]]",
    )
