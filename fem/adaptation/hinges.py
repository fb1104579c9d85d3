"""Plastic hinges along supports, stiffeners and the borders of strakes, and the error of spreading them.

A smooth element cannot kink, so it spreads a hinge over part of its depth. Along these lines the moment has a corner.
The plate is then too strong by an amount in proportion to that depth, which refinement along the line does not show.
"""

from dataclasses import replace

import numpy as np

from fem.adaptation.indicator import least_height
from fem.dofs.space import Space
from fem.geometry.triangle import NEXT, VERTICES, determinant, jacobians
from fem.mesh.grid import MERGED
from fem.mesh.lines import hinge_lines, supported_lines
from fem.mesh.rows import edges_along, straightened, with_row
from fem.mesh.triangulation import Mesh
from fem.recovery.interpolation import ElementInterpolator
from platemodel.arrays import Mask, dot, left_of, second_derivative
from platemodel.discretisation import RefinementHint
from platemodel.problem.plate import Problem, has_in_plane

# The middles of an element's sides, and then its centre.
_PLACES = np.vstack([(VERTICES + VERTICES[NEXT]) / 2, VERTICES.mean(axis=0)])
# The least bending strain of a hinge, in yield strains.
_PLASTIC = 3.0
# The error calls for a row of thin elements above _TOO_MUCH of the tolerance, and the row is sized to leave _LEFT of
# it.
_TOO_MUCH, _LEFT = 0.75, 0.55
# A second row holds the yielding beside the first. It is _OUTER_ROW thicknesses deep, and at least _LEAST_OUTER_ROW
# times as deep as the first.
_OUTER_ROW, _LEAST_OUTER_ROW = 2.0, 3.0
# How far a chord may lie from its curve, in depths of the first row. That gap then causes less error than the hinge's
# offset within the row.
_CHORD_OFFSET = 0.25


class Hinges:
    """The plastic hinges of a solution, and the relative error that spreading each of them causes."""

    def __init__(self, space: Space, hint: RefinementHint) -> None:
        mesh, material = space.mesh, space.problem.case.material
        self._problem, self._mesh = space.problem, mesh
        elements, sides = np.nonzero(hinge_lines(space.problem, mesh, space.supports)[mesh.element_edges])
        edges = mesh.element_edges[elements, sides]
        areas = determinant(jacobians(space.corners)) / 2
        self._edges, self._depths, self._errors = edges, 2 * areas[elements] / mesh.lengths[edges], np.zeros(len(edges))
        if not len(edges):
            return
        interpolate = ElementInterpolator(space, np.arange(len(areas)), _PLACES)
        state = interpolate(hint.displacement)
        movement = state if hint.mechanism is None else interpolate(hint.mechanism)
        normals = left_of(np.diff(mesh.points[mesh.edges[edges]], axis=1)[:, 0]) / mesh.lengths[edges, None]
        across = second_derivative(normals, normals)
        strains = space.thickness[elements] / 2 * np.abs(dot(state.hessian[elements, sides], across))
        at_line, within = (np.abs(dot(movement.hessian[elements, place], across)) for place in (sides, -1))
        hinged = strains > _PLASTIC * (material.fy or np.inf) / material.E
        hinged &= at_line > space.element.hinge_peak * within
        # Under in-plane load hinges matter less, so they wait until no other refinement is left.
        if has_in_plane(space.problem.case.load):
            hinged &= self._depths < 2 * least_height(space)

        # The offset shortens the span, and the load that a span carries goes with its inverse square.
        turns = np.abs(dot(movement.slopes[elements, -1] - movement.slopes[elements, sides], normals))
        slopes = areas @ np.linalg.norm(movement.slopes[:, :-1], axis=2).mean(axis=1)
        lost = space.element.hinge_offset * self._depths * mesh.lengths[edges] * turns * hinged
        self._errors = 2 * hint.sensitivity * lost / (slopes or 1.0)

    def held_by(self, finer: Mesh) -> tuple[Mesh, float]:
        """Add the rows of thin elements that the hinges need to the next level's mesh; return it and the error left."""
        problem, mesh = self._problem, self._mesh
        errors = self._errors * _can_have_rows(problem, mesh)[self._edges]
        in_rows = np.isin(self._edges, mesh.find_edges(mesh.hinges))
        if errors.sum() > _TOO_MUCH * problem.tolerance:
            depth = _LEFT * problem.tolerance / (errors / self._depths).sum()
            depth = max(depth, MERGED * max(problem.a, problem.b))
        elif in_rows.any() and not len(finer.hinges):  # The finer mesh was made afresh, without rows.
            depth = float(np.median(self._depths[in_rows]))
        else:
            return finer, float(self._errors.sum())
        hinged = np.unique(self._edges[(errors > 0) | in_rows])
        found = edges_along(finer, np.flatnonzero(_can_have_rows(problem, finer)), mesh, hinged)
        finer = straightened(replace(finer, hinges=finer.edges[found]), _CHORD_OFFSET * depth)
        finer = with_row(with_row(finer, max(_OUTER_ROW * problem.t, _LEAST_OUTER_ROW * depth)), depth)
        return finer, float(self._errors.sum() - errors @ (1 - depth / self._depths).clip(0))


def _can_have_rows(problem: Problem, mesh: Mesh) -> Mask:
    """Mark the hinge lines that are straight, or may be made so. A polygon's corners would stiffen other curves."""
    supports = supported_lines(problem, mesh)
    straight = np.count_nonzero(mesh.midside_offsets, axis=1) == 0
    for edge, line in supports.items():
        straight[line.edges] |= edge.support == "clamped" and edge.in_plane in ("free", "fixed")
    return hinge_lines(problem, mesh, supports) & straight
