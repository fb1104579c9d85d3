"""The nodes on the plate's edges, at which reactions are found."""

from functools import cached_property
from typing import get_args

import numpy as np

from fem.assembly.assembler import Assembler
from fem.dofs.in_plane import InPlaneDofs
from fem.dofs.sides import holding_scores
from fem.dofs.space import Space
from fem.loads.edges import balance_of, in_plane_forces
from fem.loads.stiffener_ends import StiffenerEnds
from platemodel.arrays import Indices
from platemodel.recovery.statics import Boundary, LineLoads
from platemodel.settings import LoadName


class EdgeNodes:
    """The in-plane nodes on the plate's sides, and the `Boundary` that the check of statics needs."""

    def __init__(self, space: Space, in_plane: InPlaneDofs, assembler: Assembler, ends: StiffenerEnds) -> None:
        self._space, self._in_plane, self._assembler, self._ends = space, in_plane, assembler, ends
        self._nodes = np.unique(np.concatenate([side.nodes.ravel() for side in in_plane.sides]))
        self.dofs: Indices = space.first_in_plane_dof + 2 * self._nodes[:, None] + np.arange(2)
        """(nodes, 2): the DOFs u and v of each node."""

    def _holders(self) -> Indices:
        scores = np.zeros((len(self._in_plane.sides), *self.dofs.shape))
        for score, side, condition in zip(scores, self._in_plane.sides, self._in_plane.conditions, strict=True):
            score[np.searchsorted(self._nodes, side.nodes)] = holding_scores(side, condition, self._in_plane.level)
        return np.where(scores.max(axis=0) > 1e-9, scores.argmax(axis=0), -1)

    @cached_property
    def boundary(self) -> Boundary:
        space, mesh, ends, names = self._space, self._space.mesh, self._ends, get_args(LoadName)
        return Boundary(
            sides=[each.side for each in self._in_plane.sides],
            conditions=self._in_plane.conditions,
            points=self._in_plane.positions[self._nodes],
            holder=self._holders(),
            segments=mesh.points[mesh.directed(mesh.outer_boundary)],
            applied={name: self._assembler.unreduced(in_plane_forces(space, ends, name))[self.dofs] for name in names},
            stiffener_forces={
                name: LineLoads.at_points(ends.points, ends.forces(space.problem.load(name))) for name in names
            },
            patch_reactions={name: balance_of(space).reactions(name) for name in names},
        )
