"""The edge stress on the ends of stiffeners.

A line of stiffeners is loaded if it runs straight from boundary to boundary, whole or in pieces. Each piece then gets
the edge stress over both its end sections, so that unequal pieces are in balance too. Across a gap, as at a hole, the
plate carries the force that the two sides have in common. With one end loaded the plate would be out of balance, so any
other stiffener takes its stress from the plate.
"""

from collections.abc import Iterator

import numpy as np

from fem.assembly.assembler import NodalForces
from fem.blocks.beams import axial_stress
from fem.blocks.line_rows import line_rows
from fem.dofs.space import Space
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices, left_of
from platemodel.case.load_tables import Load
from platemodel.notices import Remarks
from platemodel.problem.plate import Problem, has_moment_gradient
from platemodel.sections.beam import AXIAL, BENDING, WARPING

# Ends are in line if each lies off the other's line by less than this fraction of the plate's size.
_IN_LINE = 1e-3


class StiffenerEnds:
    """The ends of the stiffeners, and the share of the edge stress that each gets.

    For each end, `beam` is its beam, `edge` its edge among that beam's, and `end` which end of that edge it is.
    """

    def __init__(self, problem: Problem, mesh: Mesh) -> None:
        self._problem = problem
        found = [np.argwhere(np.bincount(pairs.ravel())[pairs] == 1) for pairs in mesh.stiffeners]
        self.beam = np.repeat(np.arange(len(found)), [len(each) for each in found])
        self.edge, self.end = np.concatenate([np.empty((0, 2), np.intp), *found]).T
        pairs = np.array([mesh.stiffeners[beam][edge] for beam, edge in zip(self.beam, self.edge, strict=True)], int)
        pairs, rows = pairs.reshape(-1, 2), np.arange(len(self.end))
        self.vertices = pairs[rows, self.end]
        self.points: Array = mesh.points[self.vertices]
        chords = self.points - mesh.points[pairs[rows, 1 - self.end]]
        self._outward = chords / np.linalg.norm(chords, axis=1, keepdims=True)
        self._areas = np.array([beam.section.area for beam in problem.beams])[self.beam]
        self._on_boundary = np.isin(self.vertices, mesh.edges[mesh.outer_boundary])
        self._loaded = np.zeros(len(rows))
        """The fraction of the edge stress that acts on each end."""
        self._middles = self.points.copy()
        """The point at which each end's edge stress is evaluated, which is the same for a whole line."""
        for line in self._lines():
            self._load_line(line)

    def _lines(self) -> Iterator[Indices]:
        """Yield the ends on each straight line, keeping the beams that have as many ends pointing each way along it."""
        waiting = np.ones(len(self.points), dtype=bool)
        reach = _IN_LINE * max(self._problem.bounds.extents)
        while waiting.any():
            first = waiting.argmax()
            across = left_of(self._outward[first])
            near = np.abs((self.points - self.points[first]) @ across) < reach
            line = np.flatnonzero(waiting & near & (np.abs(self._outward @ across) < 10 * _IN_LINE))
            waiting[line] = False
            balance = np.bincount(self.beam[line], np.sign(self._outward[line] @ self._outward[first]))
            if len(line := line[balance[self.beam[line]] == 0]):
                yield line

    def _load_line(self, line: Indices) -> None:
        along = self._outward[line[0]]
        stations, starts = self.points[line] @ along, self._outward[line] @ along < 0
        first, last = line[stations.argmin()], line[stations.argmax()]
        if not (self._on_boundary[first] and self._on_boundary[last]):
            return
        self._loaded[line], self._middles[line] = 1.0, (self.points[first] + self.points[last]) / 2
        places, place = np.unique(stations, return_inverse=True)
        pieces_beyond = np.cumsum(np.bincount(place, np.where(starts, 1, -1)))
        for gap in np.flatnonzero(pieces_beyond[: len(places) - 1] == 0):
            sides = line[place == gap], line[place == gap + 1]
            areas = [self._areas[side].sum() for side in sides]
            if not self._on_boundary[np.concatenate(sides)].all():
                for side, area in zip(sides, areas, strict=True):
                    self._loaded[side] = 1 - min(areas) / area if area else 0.0

    def _stresses(self, load: Load) -> Array:
        problem = self._problem
        stress = axial_stress(problem.stress(load, self._middles), self._outward)
        if has_moment_gradient(load):  # only the girder's cross-section carries that
            booms = np.array([beam.axis == 0 for beam in problem.beams], dtype=bool)[self.beam]
            stress += booms * problem.girder.gradient_stress(load, self.points)
        return stress

    def tensions(self, load: Load) -> Array:
        """Return the tensile stress that a load puts on each end."""
        return self._loaded * self._stresses(load)

    def forces(self, load: Load) -> Array:
        """Return the (ends, 2) in-plane force that a load puts on each end."""
        return (self.tensions(load) * self._areas)[:, None] * self._outward

    def remarks(self) -> Remarks:
        """Yield a remark on each stiffener that ends on a loaded edge and gets none of its stress."""
        problem = self._problem
        stressed = sum(np.abs(self._stresses(load)) for load in problem.loads) * self._areas > 0
        for number in np.unique(self.beam[stressed & self._on_boundary & (self._loaded == 0)]):
            text = "it ends on a loaded edge but does not run straight to another, so its end gets no load"
            yield problem.beams[number].key, f"{text} and it takes its stress from the plate"


def end_forces(space: Space, ends: StiffenerEnds, load: Load) -> Iterator[NodalForces]:
    """Yield the nodal forces and moments of the edge stress on the stiffeners' end sections."""
    tensions = ends.tensions(load) * (2 * ends.end - 1)
    for number in np.unique(ends.beam[tensions != 0]):
        chosen = ends.beam == number
        edge, end, tension = ends.edge[chosen], ends.end[chosen], tensions[chosen, None]
        rows = line_rows(space, space.mesh.stiffeners[number], np.array([0.0, 1.0]), int(number))
        area, moment, warping = space.problem.beams[number].section.moments[[AXIAL, BENDING, WARPING]]
        bending = tension * (warping * rows.twist_rate - moment * rows.slope)[edge, end]
        yield NodalForces(rows.bending_dofs[edge], bending)
        yield NodalForces(space.in_plane_dofs[rows.elements[edge]], tension * area * rows.shift[edge, end])
