"""The yielding plate's stress at single points, for stress recovery."""

from dataclasses import dataclass

import numpy as np

from fem.materials.section_law import ACCUMULATED, PLASTIC_STRAIN, SectionLaw, SectionState
from platemodel.arrays import Array, von_mises
from platemodel.problem.plate import Problem
from platemodel.recovery.stress import PlasticState, PlateStress


@dataclass(frozen=True, eq=False)
class _LayerState:
    rows: Array
    earlier: Array | None
    """The `rows` of the previous state."""

    @property
    def strain(self) -> Array:
        return self.rows[PLASTIC_STRAIN]

    @property
    def accumulated(self) -> Array:
        return self.rows[ACCUMULATED]


class PlateLaw:
    """The `PlasticLaw` with the layers and the return that the elements use."""

    def __init__(self, problem: Problem, fy: float | None = None) -> None:
        self._law, self._thickness = SectionLaw.plate(problem, problem.t, fy), problem.t

    def __call__(
        self, strains: Array, curvatures: Array, initial: Array, before: PlasticState | None, carry: float
    ) -> PlateStress:
        rows = start = None
        if isinstance(before, _LayerState):
            rows, start = before.rows, self._law.carried(before.rows, before.earlier, carry)
        state = SectionState(self._law, np.hstack([strains, curvatures]).T, initial.T, start)
        membrane = state.resultants[:3].T / self._thickness
        plastic = None if state.plastic is None else _LayerState(state.plastic, rows)
        faces = state.face_stresses.swapaxes(1, 2)
        return PlateStress(membrane, faces[0] - membrane, plastic, von_mises(faces).max(axis=0))
