"""Refinement where a plastic solution is roughest.

Plastic strain gathers in hinge lines and corners that cannot be told in advance, and uniform refinement resolves them
at first order only. The exact strains have no jumps between elements, so the computed jumps show where the error is.
"""

import numpy as np

from fem.dofs.space import Space
from fem.evaluation.interpolation import ElementInterpolator
from fem.geometry.quadrature import line_rule
from fem.geometry.triangle import NEXT, VERTICES, determinant, jacobians
from fem.mesh.lines import strake_borders
from fem.mesh.subdivision import subdivided, with_longest_edges
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array
from platemodel.kinematics import Kinematics
from platemodel.system import Guide

# The fraction of the roughness to refine, and the least and greatest fraction of the elements that may take.
_BULK, _FEWEST, _MOST = 0.8, 0.06, 0.3
# The fraction of the roughness whose elements are halved twice, if they are few.
_CONCENTRATED = 0.6
# The weight of a hinge, about that of a jump of the same size on one side.
_HINGE = 1.0

_PLACES, _WEIGHTS = line_rule(3)
_ON_SIDES = (VERTICES[:, None] + _PLACES[:, None] * (VERTICES[NEXT] - VERTICES)[:, None]).reshape(-1, 2)


def _roughnesses(space: Space, guide: Guide) -> list[Array]:
    """Of the displacement, and of any mechanism."""
    interpolate = ElementInterpolator(space, np.arange(len(space.mesh.triangles)), _ON_SIDES)
    return [_roughness(space, interpolate(each)) for each in guide if each is not None]


def _roughness(space: Space, values: Kinematics) -> Array:
    """For each element, the work of its jumps in face strain: quadratic in them below yield, and linear above."""
    problem, mesh, material = space.problem, space.mesh, space.problem.case.material
    first, second = mesh.edge_slots.T
    smooth = first != second
    supports = (line.edges for line in space.supports.values())
    for edges in (*map(mesh.find_edges, mesh.stiffeners), *supports, strake_borders(problem, mesh)):
        smooth[edges] = False  # there the strains do jump

    def jump(field: Array) -> Array:
        by_side = field.reshape(-1, len(_PLACES), 3)
        return np.linalg.norm(by_side[first] - by_side[second, ::-1], axis=2) * smooth[:, None]

    strain = jump(values.strains) + problem.t / 2 * jump(values.hessian)
    yield_strain = (material.fy or np.inf) / material.E
    work = ((strain * np.minimum(strain, yield_strain)) @ _WEIGHTS)[mesh.element_edges].sum(axis=1)

    # A hinge along a mesh line is alike on both sides and leaves no jump. It shows as a curvature far from linear.
    linear = np.column_stack([np.ones(len(_ON_SIDES)), _ON_SIDES])
    curvatures = values.hessian
    peaks = problem.t / 2 * np.linalg.norm(curvatures - linear @ np.linalg.pinv(linear) @ curvatures, axis=2)
    work += _HINGE * yield_strain * (peaks - yield_strain).clip(0).mean(axis=1)
    return work * determinant(jacobians(space.corners))


def _leading(roughness: Array, bulk: float, fewest: float, most: float) -> np.ndarray:
    """The roughest elements that hold `bulk` of the sum, within these fractions of their number."""
    ranked = np.sort(roughness)[::-1]
    count = np.clip(np.searchsorted(np.cumsum(ranked), bulk * ranked.sum()), fewest * len(ranked), most * len(ranked))
    # The margin keeps mirror images together, and so the mesh symmetric.
    return roughness >= ranked[int(count)] * (1 - 1e-3)


def _concentrated(roughness: Array) -> np.ndarray:
    """The elements that hold most of the roughness, or none unless they are few."""
    leading = _leading(roughness, _CONCENTRATED, 0, _MOST)
    return leading & (np.count_nonzero(leading) <= _FEWEST * len(leading))


def edges_of(mesh: Mesh, chosen: np.ndarray) -> np.ndarray:
    marked = np.zeros(len(mesh.edges), dtype=bool)
    marked[mesh.element_edges[chosen]] = True
    return with_longest_edges(mesh, marked)


def adapted(space: Space, guide: Guide) -> tuple[Mesh, float]:
    """The refined mesh, and the fraction of the roughness that lay in the elements that were split."""
    mesh, problem = space.mesh, space.problem
    # Plate theory says nothing about lengths below the thickness.
    finest = min(problem.t, min(problem.a, problem.b) / 80) * space.element.in_plane_degree * 0.6
    heights = determinant(jacobians(space.corners)) / mesh.lengths[mesh.element_edges].max(axis=1)
    roughness, *in_mechanism = (rough * (heights > finest) for rough in _roughnesses(space, guide))
    few = np.any([_concentrated(rough) for rough in (roughness, *in_mechanism)], axis=0)
    chosen = _leading(roughness, _BULK, _FEWEST, _MOST) | few
    marked = edges_of(mesh, chosen)
    finer = subdivided(mesh, marked)

    # Where a few elements hold most of it, as in a corner, halving them twice saves a whole level.
    few &= heights > 2 * finest
    if few.any():
        within = np.zeros(len(finer.points), dtype=bool)
        within[mesh.triangles[few]] = True
        within[len(mesh.points) + np.cumsum(marked)[mesh.element_edges[few]] - 1] = True
        finer = subdivided(finer, edges_of(finer, within[finer.triangles].sum(axis=1) == 3))
    return finer, float(roughness[chosen].sum() / roughness.sum()) if roughness.any() else 1.0
