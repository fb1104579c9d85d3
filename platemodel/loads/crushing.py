"""The load at which an edge that is free in the plane is crushed by the stress that acts on it.

A sliver along such an edge, or the tip of a corner between two of them, has only its own load and the cut that would
part it from the rest. Statics therefore fixes the stress on that cut, and nothing can relieve it. The piece slides off
in a zone that shrinks with the elements, so a mesh approaches this load slowly from above, and may hide it behind
another mechanism.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from platemodel.arrays import Array, Mask, left_of
from platemodel.case.schema import Case
from platemodel.case.steel import NOMINAL_HARDENING, hardening_curve, hardening_slope, strength_at

# The weakest of this many cuts across a corner is within 1e-7 of the weakest of all.
_CUTS = 4001
# In plane stress, a line yields under a normal stress of 2 fy / sqrt(3), or a shear of fy / sqrt(3) (Hill, 1952).
_WEIGHTS = np.array([3 / 4, 3.0])


class Cuts(NamedTuple):
    """Cuts that each part a small piece from a wall."""

    stresses: Array
    """(cuts, 2 loads, 2): the normal and the shear stress on each, from the load and from the dead load."""
    places: Array
    """(cuts, 3)"""
    fy: float | None = None
    """The wall's own yield stress, if it has one."""
    at_corner: bool = False


class Crushing(NamedTuple):
    """Where the load on a free edge or corner takes it to failure. Pairs are for a negative and a positive factor."""

    criterion: Literal["limit_load", "deformation"]
    at_failure: tuple[float, float]
    at_strain_limit: tuple[float, float]
    """These lie a little further out if the steel has only its nominal hardening, and are else the same."""
    of_dead_load: float
    """The factor on the dead load alone at the strain limit."""
    places: Array
    """(2, 3)"""
    at_corner: Mask
    """(2,): a corner is crushed as it first yields. An edge yields sooner, and may reach the strain limit sooner."""


def across_corner(legs: Array, tractions: Array, place: Array, fy: float | None = None) -> Cuts:
    """Return the cuts across a convex corner.

    Args:
        legs: (2 edges, 2): unit vectors from the corner along its edges.
        tractions: (2 edges, 2 loads, 2): the stress that acts on each edge there, in the same axes.
        place: The corner's place in space.
        fy: As in `Cuts`.
    """
    lengths = np.linspace((0, 1), (1, 0), _CUTS + 2)[1:-1]
    chords = lengths * (1, -1) @ legs
    forces = np.einsum("ce,eli->cli", lengths, tractions)
    axes = np.stack([left_of(chords), chords], axis=2) / np.sum(chords**2, axis=1)[:, None, None]
    return Cuts(forces @ axes, np.broadcast_to(place, (_CUTS, 3)), fy, at_corner=True)


def _factors(live: Array, dead: Array, strengths: Array) -> Array:
    """Return the least positive factor on the first of two stresses at which their sum yields each cut."""
    of_live, mixed, of_dead = live**2 @ _WEIGHTS, live * dead @ _WEIGHTS, dead**2 @ _WEIGHTS
    reach = np.sqrt(np.maximum(mixed**2 + of_live * (strengths**2 - of_dead), 0)) - mixed
    return np.divide(reach, of_live, out=np.full(len(live), np.inf), where=of_live > 0).clip(0)


def crushing(case: Case, found: Iterable[Cuts]) -> Crushing | None:
    """Return the load factors of the weakest cuts, if there are any."""
    material, cuts = case.material, [each for each in found if len(each.places)]
    if not cuts:
        return None
    live, dead = np.vstack([each.stresses for each in cuts]).swapaxes(0, 1)
    places = np.vstack([each.places for each in cuts])
    at_corners = np.repeat([each.at_corner for each in cuts], [len(each.places) for each in cuts])

    def strengths(strain: float) -> Array:
        return np.concatenate([np.full(len(each.places), strength_at(material, strain, each.fy)) for each in cuts])

    hardens = hardening_curve(material) or hardening_slope(material) > material.E / NOMINAL_HARDENING
    strongest = strengths(case.analysis.strain_limit)
    down, up = (_factors(sign * live, dead, strongest if hardens else strengths(0.0)) for sign in (-1, 1))
    low, high = (float(_factors(sign * live, dead, strongest).min()) for sign in (-1, 1))
    weakest = [down.argmin(), up.argmin()]
    return Crushing(
        criterion="deformation" if hardens else "limit_load",
        at_failure=(-float(down.min()), float(up.min())),
        at_strain_limit=(-low, high),
        of_dead_load=float(_factors(dead, 0 * dead, strongest).min()),
        places=places[weakest],
        at_corner=at_corners[weakest],
    )
