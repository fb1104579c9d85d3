"""The edge stresses of a plate at a buckling factor."""

from collections.abc import Sequence

import numpy as np

from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.problem.plate import Problem
from platemodel.results.records import Critical


def critical_stresses(problem: Problem, factor: float) -> Critical | None:
    """Return the edge stresses at a buckling factor, or None if the load has none."""
    load, dead = problem.loads
    if not any((*pair(load.compression_x), *pair(load.compression_y), load.shear, *pair(load.moment))):
        return None
    (live_x, shear), (dead_x, dead_shear) = (_edge_stresses(problem, each) for each in (load, dead))
    x = _greatest(factor, live_x, dead_x)
    y = _greatest(factor, pair(load.compression_y), pair(dead.compression_y))
    shear, euler = factor * shear + dead_shear, problem.sigma_e
    return Critical(
        sigma_e=euler,
        compression_x=x,
        compression_y=y,
        shear=shear,
        k_x=x / euler,
        k_y=y / euler,
        k_shear=abs(shear) / euler,
    )


def _edge_stresses(problem: Problem, load: Load) -> tuple[Sequence[float], float]:
    """Return a load's compression along x at the four corners, and its mean shear stress."""
    compression, (left, right) = pair(load.compression_x) * 2, pair(load.moment)
    if left != right:
        corners = np.array([*problem.bounds.side_ends("left"), *problem.bounds.side_ends("right")])
        compression = tuple(compression - problem.girder.gradient_stress(load, corners))
    return compression, load.shear - (right - left) / (problem.a * problem.b * problem.t)


def _greatest(factor: float, live: Sequence[float], dead: Sequence[float]) -> float:
    return float(max(factor * scaled + constant for scaled, constant in zip(live, dead, strict=True)))
