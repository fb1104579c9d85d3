"""What holds the two ends of a member, once its loads are known."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.case.structure_tables import Member


@dataclass(frozen=True)
class EndConditions:
    """The movements of one end's section that are tied to each other, or held."""

    key: str
    keeps_shape: bool
    warping: Literal["free", "straight", "rigid"]
    built_in: bool
    """Whether the walls turn with the plane of the section, and are not hinged to it."""
    holds_axially: bool
    holds_across: bool
    """Whether it is held along y and z."""
    holds_twist: bool
    held_turns: str
    """Those of the axes y and z about which it cannot turn."""


def end_conditions(member: Member, loads: Sequence[Load]) -> tuple[EndConditions, EndConditions]:
    """Return the conditions of the left and the right end.

    A section force that is given must reach the member, and not go straight into a support. So of two ends that
    cannot move along x, one slides; a torque frees the right end to twist; and a clamp turns about the axis of a given
    moment, unless it is the root of a cantilever.
    """
    supports = member.left.support, member.right.support
    bent = [axis for axis in "yz" if any(any(pair(getattr(load, f"moment_{axis}"))) for load in loads)]
    anchor = next((supports.index(kind) for kind in ("symmetry", "clamped") if kind in supports), None)
    conditions = []
    for number, end in enumerate((member.left, member.right)):
        built_in, forked = end.support in ("clamped", "symmetry"), end.support in ("simple", "clamped")
        twisted = number == 1 and any(load.torque for load in loads)
        takes_moment = number == anchor and (end.support == "symmetry" or "free" in supports)
        conditions.append(
            EndConditions(
                key=f"member.{('left', 'right')[number]}",
                keeps_shape=forked or twisted,
                warping="rigid" if built_in else end.in_plane,
                built_in=built_in,
                holds_axially=number == anchor,
                holds_across=forked,
                holds_twist=forked and not twisted,
                held_turns="".join(axis for axis in "yz" if built_in and (takes_moment or axis not in bent)),
            )
        )
    return conditions[0], conditions[1]
