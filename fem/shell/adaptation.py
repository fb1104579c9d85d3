"""Refinement of a plan where a plastic solution is rough.

A higher degree alone resolves a narrow fold so slowly that two levels may agree while both miss it. The highest orders
of the strain in each facet show such places. A grid is refined by whole rows and columns, so across a fold only.
"""

from dataclasses import replace

import numpy as np

from fem.adaptation.indicator import edges_of
from fem.geometry.triangle import determinant
from fem.mesh.subdivision import subdivided
from fem.shell.mesh.folded import FoldedMesh, Plan
from fem.shell.mesh.plans import grid_plan, triangle_plan
from fem.shell.recovery.interpolation import HESSIAN, SLOPES, STRAINS, Nodal
from fem.shell.system import ShellSystem
from platemodel.arrays import Array, Mask, second_derivative
from platemodel.problem.plate import Problem
from platemodel.system import RefinementHint

# The rough part of the strain that is left alone does this many times the tolerance of all the work.
_SPARED = 5.0
# No more than this fraction of the rows and columns, or of the triangles, is split at once.
_MOST = 0.3
# Plate theory says nothing about lengths below the thickness. No cell narrower than this many is split.
_FINEST = 3.0


def roughness(system: ShellSystem, hint: RefinementHint) -> Array:
    """(facets, 2): the work of the rough part of the face strain along each direction, as a fraction of all the work.

    It is the greater of that in the displacement and that in the mechanism.
    """
    state = system.interpolation.nodal(hint.displacement)
    rough = _rough_work(system, state, state, 0.5)
    if hint.mechanism is None:
        return rough
    return np.maximum(rough, _rough_work(system, system.interpolation.nodal(hint.mechanism), state, 1.0))


def _rough_work(system: ShellSystem, movement: Nodal, state: Nodal, turned: float) -> Array:
    """Of a movement that meets the fraction `turned` of a state's slopes.

    Work is quadratic in the strain below yield, and linear above. Only what has yielded counts as rough.
    """
    mesh, material = system.mesh, system.problem.case.material
    yield_strain, rough, whole = (material.fy or np.inf) / material.E, np.zeros((len(mesh.corners), 2)), 0.0
    for group, table in movement.items():
        element, thickness = group.element, mesh.thickness[group.facets]
        volumes = (thickness * determinant(element.jacobians(group.corners)))[:, None] * element.weights
        slopes = system.problem.geometric * turned * state[group][..., SLOPES]
        membrane = table[..., STRAINS] + second_derivative(slopes, table[..., SLOPES])
        # The mean of a bending strain's size through the thickness is half that at the face.
        strains = np.dstack([membrane, thickness[:, None, None] / 4 * table[..., HESSIAN]])
        sizes = np.linalg.norm(element.values(element.points, 1)[:, 0] @ strains, axis=2)
        whole += np.sum(volumes * sizes * np.minimum(sizes, yield_strain))
        parts = np.linalg.norm(element.rough_parts()[:, None] @ strains, axis=3)
        rough[group.facets] = np.sum(volumes * parts * np.minimum(parts, yield_strain), axis=2).T
        rough[group.facets] *= sizes.max(axis=1, keepdims=True) > yield_strain / 2
    return rough / (whole or 1.0)


def _leading(rough: Array, spared: float) -> Mask:
    """The roughest, down to where the rest add up to no more than `spared`."""
    ranked = np.sort(rough)[::-1]
    count = min(int(np.count_nonzero(np.cumsum(ranked[::-1]) > spared)), int(np.ceil(_MOST * len(rough))))
    # The margin keeps mirror images together, and so the mesh symmetric.
    return rough >= ranked[count - 1] * (1 - 1e-2) if count else np.zeros(len(rough), dtype=bool)


def adapted(problem: Problem, mesh: FoldedMesh, rough: Array) -> Plan | None:
    """The finer plan, or None if nothing is rough enough."""
    plan, spared, on_wall = mesh.plan, _SPARED * problem.tolerance, mesh.rib_of >= 0
    # The walls' facets are divided across all at once.
    across = rough[on_wall, 1].sum()
    divisions = plan.wall_divisions + int(across > max(spared / 2, rough.sum() / 4))
    if plan.grid is None:
        heights = determinant(np.diff(plan.mesh.points[plan.mesh.triangles], axis=1))
        heights /= plan.mesh.lengths[plan.mesh.element_edges].max(axis=1)
        chosen = _leading(rough[: len(plan.cells), 0] * (heights > _FINEST * problem.t), spared)
        finer = triangle_plan(subdivided(plan.mesh, edges_of(plan.mesh, chosen)), plan.wall_cell, divisions)
        return finer if chosen.any() or divisions > plan.wall_divisions else None

    centres, sums = mesh.points[mesh.corners[:, [0, 2]]].mean(axis=1), []
    for axis, lines in enumerate(plan.grid):
        interval = (np.searchsorted(lines, centres[:, axis]) - 1).clip(0, len(lines) - 2)
        along = np.where(on_wall, rough[:, 0] * (np.abs(mesh.axes[:, 0, axis]) > 0.5), rough[:, axis])
        sums.append(np.bincount(interval, along, len(lines) - 1) * (np.diff(lines) > _FINEST * problem.t))
    chosen = _leading(np.concatenate(sums), spared)
    if not chosen.any():
        return replace(plan, wall_divisions=divisions) if divisions > plan.wall_divisions else None
    x, y = (
        np.sort(np.concatenate([lines, (lines[:-1] + lines[1:])[split] / 2]))
        for lines, split in zip(plan.grid, np.split(chosen, [len(sums[0])]), strict=True)
    )
    return grid_plan(problem, x, y, plan.wall_cell, divisions)
