"""The edges of a series as points, so that its reactions can be summed like nodal forces."""

from collections.abc import Mapping, Sequence

import numpy as np

from platemodel.arrays import Array
from platemodel.problem.plate import Problem
from platemodel.recovery.statics import Boundary, LineLoads
from platemodel.settings import LoadName
from platemodel.structure.bounds import SIDES
from ritz.axis import Axis
from ritz.kronecker import U, V


class EdgePoints:
    """The integration points along each side in turn, which stand in for the nodes of a mesh's boundary."""

    def __init__(self, problem: Problem, axes: tuple[Axis, Axis]) -> None:
        self._problem, self._axes = problem, axes

    def _edge(self, tables: Sequence[Array], side: int) -> Array:
        """Return the (functions, 2) entries for u and v of the functions that are not zero on a side."""
        normal, far = divmod(side, 2)
        node = far * (len(self._axes[normal].breaks) - 1)
        return np.column_stack([tables[field].take(node, axis=normal) for field in (U, V)])

    def _end_value(self, side: int) -> float:
        normal, far = divmod(side, 2)
        axis = self._axes[normal]
        return float(axis.values(True, np.array([float(far)]))[0, 0, far * (len(axis.breaks) - 1)])

    def movements(self, series: Sequence[Array]) -> Array:
        """Return the (points, 2) in-plane movement of the points, from the coefficients of each field."""
        tables = (self._axes[1 - side // 2].rule.table((True, 0)) for side in range(len(SIDES)))
        return np.vstack(
            [table @ self._edge(series, side) * self._end_value(side) for side, table in enumerate(tables)]
        )

    def forces(self, work: Sequence[Array]) -> Array:
        """Return the (points, 2) forces that do this work on the functions of the edges."""
        forces = []
        for side, name in enumerate(SIDES):
            along = 1 - side // 2
            rule, edge = self._axes[along].rule, self._edge(work, side) / self._end_value(side)
            # Two sides meet at a corner. A force there goes to the one across it, unless that is free.
            for far, corner in enumerate((0, len(self._axes[along].breaks) - 1)):
                if self._problem.in_plane[SIDES[2 * along + far]].kind != "free":
                    edge[corner, along] = 0
                if self._problem.in_plane[name].kind == "free":
                    edge[corner, 1 - along] = 0
            tractions = rule.table((True, 0)) @ np.linalg.solve(rule.sum((True, 0), (True, 0)), edge)
            forces.append(rule.weights[:, None] * tractions)
        return np.vstack(forces)

    def boundary(self, work: Mapping[LoadName, Sequence[Array]]) -> Boundary:
        """Return the `Boundary` for the check of statics. `work` holds each load's work on the functions."""
        problem = self._problem
        ends = np.array([problem.bounds.side_ends(side) for side in SIDES])
        fractions = [self._axes[1 - side // 2].rule.points[:, None] for side in range(len(SIDES))]
        points = np.vstack([start + each * (end - start) for (start, end), each in zip(ends, fractions, strict=True)])
        sides = np.repeat(np.arange(len(SIDES)), [len(each) for each in fractions])
        return Boundary(
            sides=problem.sides,
            conditions=list(problem.in_plane.values()),
            points=points,
            holder=np.column_stack([sides, sides]),
            segments=np.array([ends[0, ::-1], ends[1], ends[2], ends[3, ::-1]]),
            applied={name: self.forces(tables) for name, tables in work.items()},
            stiffener_forces={name: self._stiffener_forces(name) for name in work},
        )

    def _stiffener_forces(self, name: LoadName) -> LineLoads:
        problem = self._problem
        points = np.array([(beam.start, beam.end) for beam in problem.beams]).reshape(-1, 2, 2)
        forces = np.zeros_like(points)
        for beam, ends, force in zip(problem.beams, points, forces, strict=True):
            force[:, beam.axis] = problem.stress(problem.load(name), ends)[:, beam.axis] * beam.section.area * [-1, 1]
        return LineLoads.at_points(points.reshape(-1, 2), forces.reshape(-1, 2))
