"""Refinement where a plastic solution is roughest.

Plastic strain gathers in hinge lines and corners that cannot be told in advance, and uniform refinement resolves them
at first order only. The exact strains have no jumps between elements, so the computed jumps show where the error is.
"""

import numpy as np

from fem.dofs.space import Space
from fem.geometry.quadrature import line_rule
from fem.geometry.triangle import NEXT, VERTICES, determinant, jacobians
from fem.mesh.lines import hinge_lines
from fem.mesh.locate import Locator
from fem.mesh.subdivision import subdivided, with_longest_edges
from fem.mesh.triangulation import Mesh
from fem.recovery.interpolation import ElementInterpolator
from platemodel.arrays import Array, Indices, Mask
from platemodel.discretisation import RefinementHint
from platemodel.kinematics import Kinematics

# Refine the elements that hold _BULK of the roughness, but between _FEWEST and _MOST of all the elements.
_BULK, _FEWEST, _MOST = 0.8, 0.06, 0.3
# Fewer are refined if the number of elements would grow by more than _MOST_GROWTH, as it can where they are long. From
# _MANY elements on, the limit is _MOST_LATE_GROWTH, since a level that is finer than it need be then costs seconds.
_MOST_GROWTH, _MOST_LATE_GROWTH, _MANY = 3.2, 2.0, 380
# The fraction of the roughness whose elements are halved twice, if they are few.
_CONCENTRATED = 0.6
# No element is split whose height is below _FINEST thicknesses for each degree of its in-plane field, or refinement
# would chase every hinge without end. Where the answer is decided, _FINEST_DECIDING applies instead, to the longest
# side.
_FINEST, _FINEST_DECIDING = 0.6, 0.25
# The error that _FINEST_DECIDING leaves in the load that crushes a corner: 0.03% to 0.18% against elements of a quarter
# of the size.
_LEFT_AT_FINEST = 1.5e-3
# The tolerance for which the least sizes and their error hold. Below it they shrink with its square root.
_USUAL_TOLERANCE = 3e-3
# The weight of a hinge in the roughness, about that of a jump of the same size on one side.
_HINGE = 1.0

_PLACES, _WEIGHTS = line_rule(3)
_ON_SIDES = (VERTICES[:, None] + _PLACES[:, None] * (VERTICES[NEXT] - VERTICES)[:, None]).reshape(-1, 2)


def _roughness(space: Space, values: Kinematics) -> Array:
    """Return each element's roughness: the work of its jumps in face strain, quadratic below yield and linear above."""
    problem, mesh, material = space.problem, space.mesh, space.problem.case.material
    first, second = mesh.edge_slots.T
    smooth = (first != second) & ~hinge_lines(problem, mesh, space.supports)  # there the strains do jump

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
    """Mark the roughest elements that hold `bulk` of the sum, but between the fractions `fewest` and `most` of all."""
    ranked = np.sort(roughness)[::-1]
    count = np.clip(np.searchsorted(np.cumsum(ranked), bulk * ranked.sum()), fewest * len(ranked), most * len(ranked))
    # The margin keeps mirror images together, and so the mesh symmetric.
    return roughness >= ranked[int(count)] * (1 - 1e-3)


def _concentrated(roughness: Array) -> np.ndarray:
    """Mark the elements that hold most of the roughness if they are few, and otherwise none."""
    leading = _leading(roughness, _CONCENTRATED, 0, _MOST)
    return leading & (np.count_nonzero(leading) <= _FEWEST * len(leading))


def edges_of(mesh: Mesh, chosen: np.ndarray) -> np.ndarray:
    """Mark the edges of the chosen elements, and the longest edges that must be split with them."""
    marked = np.zeros(len(mesh.edges), dtype=bool)
    marked[mesh.element_edges[chosen]] = True
    return with_longest_edges(mesh, marked)


def _strictness(space: Space) -> float:
    return min(space.problem.tolerance / _USUAL_TOLERANCE, 1.0) ** 0.5


def _size_unit(space: Space) -> float:
    """Return the length in which the least element sizes are measured. In a thick plate the width sets it."""
    problem = space.problem
    return min(problem.t, min(problem.a, problem.b) / 80) * space.element.in_plane_degree * _strictness(space)


def least_height(space: Space) -> float:
    """Return the height below which an element is not split for its roughness alone."""
    return _FINEST * _size_unit(space)


def graded(space: Space, vertices: Indices) -> Mesh | None:
    """Halve the elements at these vertices down to the least size. Return None if they are already near it."""
    mesh, least = space.mesh, _FINEST_DECIDING * _size_unit(space)
    halvings = 0
    while (marked := np.isin(mesh.edges, vertices).any(axis=1) & (mesh.lengths > least)).any():
        mesh, halvings = subdivided(mesh, with_longest_edges(mesh, marked)), halvings + 1
    return mesh if halvings > 2 else None


def adapted(space: Space, hint: RefinementHint) -> tuple[Mesh, float, float]:
    """Refine a mesh where the hint's solution is roughest.

    Return the new mesh, the fraction of the roughness that lay in the elements that were split, and `Adapted.floor`.
    """
    mesh, unit = space.mesh, _size_unit(space)
    longest = mesh.lengths[mesh.element_edges].max(axis=1)
    heights = determinant(jacobians(space.corners)) / longest
    interpolate = ElementInterpolator(space, np.arange(len(longest)), _ON_SIDES)
    movements = (hint.displacement, hint.mechanism)
    every = [_roughness(space, interpolate(each)) for each in movements if each is not None]
    roughness, *in_mechanism = (rough * (heights > least_height(space)) for rough in every)
    few = np.any([_concentrated(rough) for rough in (roughness, *in_mechanism)], axis=0)
    divisible = longest > _FINEST_DECIDING * unit
    deciding = every[-1] * divisible
    strained = np.zeros(len(longest), dtype=bool)
    if hint.at_strain_limit is not None:
        strained[Locator(mesh)(hint.at_strain_limit())[1]] = True
    # The strain of a hinge is a mean along the thin elements that hold it, so their length matters, however smooth.
    in_row = np.isin(mesh.triangles, mesh.edges[space.hinge_lines > 0]).any(axis=1) & (heights < least_height(space))
    allowed = len(longest) * (_MOST_GROWTH if len(longest) < _MANY else _MOST_LATE_GROWTH)
    for most in _MOST / np.array([1, 1.5, 2.25, 3.4]):
        # The answer is decided where the mechanism is concentrated, and at the strain limit unless all is smooth there.
        decides = (_concentrated(deciding) | (strained & (in_row | _leading(deciding, 1, most, most)))) & divisible
        chosen = _leading(roughness, _BULK, _FEWEST, most) | few | decides
        twice = few & (heights > 2 * least_height(space)) & (most == _MOST or len(longest) < _MANY)
        if len((finer := _split(mesh, chosen, twice)).triangles) <= allowed:
            break
    floor = 0.0 if divisible[_leading(every[-1], _CONCENTRATED, 0, _MOST)].all() else _LEFT_AT_FINEST
    fraction = float(roughness[chosen].sum() / roughness.sum()) if roughness.any() else 1.0
    return finer, fraction, floor * _strictness(space)


def _split(mesh: Mesh, chosen: Mask, twice: Mask) -> Mesh:
    """Halve the `chosen` elements, and halve those in `twice` again.

    Where a few elements hold most of the roughness, halving them twice saves a whole level.
    """
    marked = edges_of(mesh, chosen)
    finer = subdivided(mesh, marked)
    if not twice.any():
        return finer
    within = np.zeros(len(finer.points), dtype=bool)
    within[mesh.triangles[twice]] = True
    within[len(mesh.points) + np.cumsum(marked)[mesh.element_edges[twice]] - 1] = True
    return subdivided(finer, edges_of(finer, within[finer.triangles].sum(axis=1) == 3))
