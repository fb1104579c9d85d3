"""Where the equations fall apart into independent classes: Massonnet, Mazy and Tanghe, section 7."""

from itertools import accumulate, pairwise

import numpy as np

from platemodel.arrays import Indices
from platemodel.case.key_types import pair
from platemodel.problem.plate import Problem
from ritz.axis import Axis
from ritz.scope import ends, static


def _splits(problem: Problem) -> bool:
    return not static(problem) and not problem.needs_in_plane


def _sheared(problem: Problem) -> bool:
    return any(load.shear for load in problem.loads)


def _uniform_along(problem: Problem, axis: int) -> bool:
    stresses = (pair(load.compression_x if axis else load.compression_y) for load in problem.loads)
    return all(first == last for first, last in stresses)


def harmonic(problem: Problem, axis: int) -> bool:
    """Return whether each mode is a single sine along this axis (7.2)."""
    return (
        _splits(problem)
        and all(edge.support == "simple" and not edge.rotational_spring for edge in ends(problem, axis))
        and all(beam.axis == axis for beam in problem.beams)
        and _uniform_along(problem, axis)
        and not _sheared(problem)
        and problem.residual is None
    )


def mirrored(problem: Problem, axis: int) -> bool:
    """Return whether everything but the shear stays the same when this axis is reversed."""
    first, last = ends(problem, axis)
    if not _splits(problem) or not _uniform_along(problem, axis):
        return False
    if (first.support, first.rotational_spring) != (last.support, last.rotational_spring):
        return False
    length = (problem.a, problem.b)[axis]
    beams = sorted((beam for beam in problem.beams if beam.axis != axis), key=lambda beam: beam.position)
    for beam, image in zip(beams, reversed(beams), strict=True):
        if beam.section.web_spring or abs(beam.position + image.position - length) > 1e-13 * length:
            return False
        one, other = beam.section, image.section.reversed()
        scale = np.sqrt(np.diag(one.products))
        if one.torsion_constant != other.torsion_constant:
            return False
        if (np.abs(one.products - other.products) > 1e-12 * np.outer(scale, scale)).any():
            return False
    return True


def classes(problem: Problem, axes: tuple[Axis, Axis], harmonics: tuple[bool, bool]) -> list[Indices]:
    """Return the sets of unknowns that do not couple, or none if the series does not split.

    They are split by harmonic (7.2) and by parity (the corollary of 7.3); under shear, by the parity of m + n alone
    (7.3).
    """
    if _sheared(problem):
        if axes[0].parity is None or axes[1].parity is None:
            return []
        odd = (axes[0].parity[:, None] != axes[1].parity).ravel()
        found = [(~odd).nonzero()[0], odd.nonzero()[0]]
    else:
        x, y = map(_labels, axes, harmonics)
        labels = np.add.outer(x * (y.max() + 1), y).ravel()
        order = labels.argsort(kind="stable")
        found = [order[start:end] for start, end in pairwise([0, *accumulate(np.bincount(labels).tolist())])]
    found = [members for members in found if len(members)]
    return found if len(found) > 1 else []


def _labels(axis: Axis, sines: bool) -> Indices:
    """Return the class of each function along one axis."""
    if sines:
        return np.arange(axis.plan.size)
    return np.zeros(axis.plan.size, np.intp) if axis.parity is None else axis.parity
