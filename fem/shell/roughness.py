"""Where a plastic solution of a shell is rough.

A higher degree alone resolves a narrow fold so slowly that two levels may agree while both miss it. The highest orders
of the strain in each facet show such places.
"""

import numpy as np

from fem.geometry.triangle import determinant
from fem.shell.recovery.interpolation import HESSIAN, STRAINS, Nodal, ShellStrains
from fem.shell.system import ShellSystem
from platemodel.arrays import Array
from platemodel.discretisation import RefinementHint

# The part of the mechanism whose strain gives that of all of it, to first order.
_NUDGE = 1e-6


def roughness(system: ShellSystem, hint: RefinementHint) -> Array:
    """Return the (facets, 2) work of the rough part of the face strain along each direction, over all the work.

    It is the greater of that in the displacement and that in the mechanism.
    """
    strains = ShellStrains(system.interpolation, None)
    state = strains(hint.displacement)
    rough = _rough_work(system, state)
    if hint.mechanism is None:
        return rough
    moved = strains(hint.displacement + _NUDGE * hint.mechanism)
    return np.maximum(rough, _rough_work(system, {group: (moved[group] - state[group]) / _NUDGE for group in state}))


def _rough_work(system: ShellSystem, movement: Nodal) -> Array:
    """Return `roughness` for the strains in some tables.

    Work is quadratic in the strain below yield, and linear above. Only what has yielded counts as rough.
    """
    mesh, material = system.mesh, system.problem.case.material
    yield_strain, rough, whole = (material.fy or np.inf) / material.E, np.zeros((len(mesh.corners), 2)), 0.0
    for group, table in movement.items():
        element, thickness = group.element, mesh.thickness[group.facets]
        volumes = (thickness * determinant(element.jacobians(group.corners)))[:, None] * element.weights
        # The mean of a bending strain's size through the thickness is half that at the face.
        strains = np.dstack([table[..., STRAINS], thickness[:, None, None] / 4 * table[..., HESSIAN]])
        sizes = np.linalg.norm(element.values(element.points, 1)[:, 0] @ strains, axis=2)
        whole += np.sum(volumes * sizes * np.minimum(sizes, yield_strain))
        parts = np.linalg.norm(element.rough_parts()[:, None] @ strains, axis=3)
        rough[group.facets] = np.sum(volumes * parts * np.minimum(parts, yield_strain), axis=2).T
        rough[group.facets] *= sizes.max(axis=1, keepdims=True) > yield_strain / 2
    return rough / (whole or 1.0)
