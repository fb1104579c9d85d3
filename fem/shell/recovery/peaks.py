"""The largest movement normal to the walls of a shell, and where it is."""

from dataclasses import dataclass

import numpy as np

from fem.shell.points import FacetPoints, nearest_in_curved_facets
from fem.shell.recovery.interpolation import DEFLECTION, IN_PLANE, ShellInterpolation
from platemodel.arrays import Array
from platemodel.recovery.peaks import newton_steps, peak_sample

# Samples this near the largest may lie beside the true peak, and no more than so many are followed.
_CANDIDATE, _MOST_CANDIDATES = 0.97, 50
# A plate without walls that moves this many times as far in its plane as out of it is measured by that movement.
_IN_PLANE_ONLY = 10.0


@dataclass(frozen=True)
class Peak:
    """The largest ordinate of a mode."""

    height: float
    """With the sign of the movement along the normal of its wall."""
    position: Array
    facet: int


def _candidates(w: Array) -> np.ndarray:
    near = np.flatnonzero(np.abs(w) >= _CANDIDATE * np.abs(w).max())
    return near[np.argsort(-np.abs(w[near]), kind="stable")[:_MOST_CANDIDATES]]


def largest_deflection(
    shell: ShellInterpolation, samples: FacetPoints, displacement: Array
) -> tuple[float, Array, int]:
    """Return the largest size of the deflection in the facets of some samples, with its place and its facet.

    One Newton step is taken from each of the best samples, within its facet: freely, and along each side.
    """
    nodal = shell.nodal(displacement)
    table = samples(nodal)[:, DEFLECTION]
    near = _candidates(table[:, 0])
    mesh, own = shell.mesh, samples.facets[near]
    corners = mesh.points[mesh.corners[own, :3]]
    sides = np.einsum("pti,pki->tpk", np.roll(corners, -1, axis=1) - corners, mesh.axes[own, :2])
    steps = newton_steps(table[near] * np.sign(table[near, :1]), sides)
    facets = np.tile(own, len(steps))
    trials = samples.positions[near] + np.einsum("tpk,pki->tpi", steps, mesh.axes[own, :2])
    trials = nearest_in_curved_facets(shell.numbering, facets, trials.reshape(-1, 3))
    sizes = np.abs(FacetPoints.at(shell.numbering, trials, np.arange(len(facets)), facets)(nodal)[:, 0])
    return float(sizes.max()), trials[sizes.argmax()], int(facets[sizes.argmax()])


def mode_peak(shell: ShellInterpolation, vector: Array) -> Peak:
    """Return the peak of a mode over all walls. Of twin peaks it takes the sign of the one nearest the origin."""
    sets, nodal = (shell.plate_samples[0], shell.wall_samples[0]), shell.nodal(vector)
    positions, facets = np.vstack([each.positions for each in sets]), np.concatenate([each.facets for each in sets])
    tables = [each(nodal) for each in sets]
    w, places = np.vstack(tables)[:, 0], shell.ordering_places(positions)
    in_plane = np.linalg.norm((tables[0] if len(tables[0]) else tables[1])[:, IN_PLANE], axis=1)
    if in_plane.max() > _IN_PLANE_ONLY * np.abs(w).max():
        best = peak_sample(places[: len(in_plane)], in_plane)
        return Peak(float(in_plane[best]), positions[best], int(facets[best]))
    best, near = peak_sample(places, w), _candidates(w)
    # Points between a sample and the others of its facet stay within that facet.
    point, other = np.nonzero(facets[near, None] == facets)
    towards = positions[other] - positions[near[point]]
    trials = positions[near[point]] + np.array([0.02, 0.06, 0.15])[:, None, None] * towards
    held = np.tile(facets[other], len(trials))
    closer = FacetPoints.at(shell.numbering, trials.reshape(-1, 3), np.arange(len(held)), held)(nodal)[:, 0]
    return Peak(float(np.copysign(np.abs(closer).max(), w[best])) or 1.0, positions[best], int(facets[best]))
