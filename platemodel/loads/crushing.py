"""The load at which an edge that is free in the plane is crushed by the stress that acts on it.

A sliver along such an edge, or the tip of a corner between two of them, has only its own load and the cut that would
part it from the rest. Statics therefore fixes the stress on that cut, and nothing can relieve it. The piece slides off
in a zone that shrinks with the elements, so a mesh approaches this load slowly from above, and may hide it behind
another mechanism.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from platemodel.arrays import Array, Mask, left_of
from platemodel.case.schema import Case
from platemodel.case.steel import NOMINAL_HARDENING, Hardening, hardening_curve, hardening_slope

# The weakest of this many cuts across a corner is within 1e-7 of the weakest of all.
_CUTS = 4001
# In plane stress, a line yields under a normal stress of 2 fy / sqrt(3), or a shear of fy / sqrt(3) (Hill, 1952).
_WEIGHTS = np.array([3 / 4, 3.0])


class Cuts(NamedTuple):
    """Cuts that each part a small piece from a wall."""

    stresses: Array
    """(cuts, actions, 2): the normal and the shear stress on each, from a unit of each of `Crushing.actions`."""
    places: Array
    """(cuts, 3)"""
    fy: float | None = None
    """The wall's own yield stress, if it has one."""
    at_corner: bool = False


def across_corner(legs: Array, tractions: Array, place: Array, fy: float | None = None) -> Cuts:
    """Return the cuts across a convex corner.

    Args:
        legs: (2 edges, 2): unit vectors from the corner along its edges.
        tractions: (2 edges, actions, 2): the stress that acts on each edge there, in the same axes.
        place: The corner's place in space.
        fy: As in `Cuts`.
    """
    lengths = np.linspace((0, 1), (1, 0), _CUTS + 2)[1:-1]
    chords = lengths * (1, -1) @ legs
    forces = np.einsum("ce,eli->cli", lengths, tractions)
    axes = np.stack([left_of(chords), chords], axis=2) / np.sum(chords**2, axis=1)[:, None, None]
    return Cuts(forces @ axes, np.broadcast_to(place, (_CUTS, 3)), fy, at_corner=True)


@dataclass(frozen=True, eq=False)
class Crushing:
    """All the cuts of a structure. Each array has a row for each cut."""

    stresses: Array
    places: Array
    at_corner: Mask
    """A corner is crushed as it first yields. An edge yields sooner, and may reach the strain limit sooner."""
    at_failure: Array
    """The yield stress with which a cut fails by the `criterion`."""
    at_strain_limit: Array
    """A little more if the steel has only its nominal hardening, and else the same."""
    criterion: Literal["limit_load", "deformation"]
    bearings: Sequence[str]
    """The keys of the supports whose reactions act on the cuts."""

    @classmethod
    def of(cls, case: Case, found: Iterable[Cuts], bearings: Sequence[str] = ()) -> "Crushing | None":
        """Gather the cuts, if there are any."""
        material, cuts = case.material, [each for each in found if len(each.places)]
        if not cuts:
            return None
        counts, strains = [len(each.places) for each in cuts], np.array([0, case.analysis.strain_limit])
        first, strongest = np.repeat([Hardening.of(material, each.fy)(strains)[0] for each in cuts], counts, axis=0).T
        hardens = hardening_curve(material) or hardening_slope(material) > material.E / NOMINAL_HARDENING
        return cls(
            stresses=np.vstack([each.stresses for each in cuts]),
            places=np.vstack([each.places for each in cuts]),
            at_corner=np.repeat([each.at_corner for each in cuts], counts),
            at_failure=strongest if hardens else first,
            at_strain_limit=strongest,
            criterion="deformation" if hardens else "limit_load",
            bearings=bearings,
        )

    def actions(self, load_factor: float, reactions: Mapping[str, Sequence[float]]) -> Array:
        """Return the factors on the load and on the dead load, and then the force of each bearing along x, y and z."""
        return np.concatenate([[load_factor, 1.0], *(reactions[key] for key in self.bearings)])

    def utilisation(self, actions: Array, strengths: Array) -> float:
        """Return the greatest ratio of a cut's stress to the stress that yields it."""
        return float((np.sqrt((actions @ self.stresses) ** 2 @ _WEIGHTS) / strengths).max())

    def first_to_fail(self, before: Array, after: Array) -> tuple[int, float]:
        """Return the cut that fails first as the actions change in proportion, and the fraction of that change."""
        start, change = before @ self.stresses, (after - before) @ self.stresses
        of_change, mixed, of_start = change**2 @ _WEIGHTS, change * start @ _WEIGHTS, start**2 @ _WEIGHTS
        reach = np.sqrt(np.maximum(mixed**2 + of_change * (self.at_failure**2 - of_start), 0)) - mixed
        fractions = np.divide(reach, of_change, out=np.full(len(start), np.inf), where=of_change > 0)
        return int(fractions.argmin()), float(fractions.min())
