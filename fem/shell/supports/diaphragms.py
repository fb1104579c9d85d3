"""A section that keeps its shape, and how the supports that act on it share its movement."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import null_space, pinv
from scipy.sparse import csr_array

from fem.shell.cross_sections import CrossSection
from fem.shell.supports.holds import Hold
from fem.shell.supports.ties import Ties
from platemodel.arrays import Array, Indices, left_of

# Supports whose lever for some rigid movement is less than this fraction of their largest one do not steer it.
_LEVER = 0.02


@dataclass(frozen=True, eq=False)
class Diaphragm:
    """A section that moves in its plane only by a shift, a twist and some shapes of stretching."""

    section: CrossSection
    stretching: Array
    """(nodes, 2, shapes)"""

    @cached_property
    def _size(self) -> float:
        return float(np.abs(self.section.arms).max())

    @cached_property
    def _movements(self) -> Array:
        """(nodes, 2, 3 + shapes): the two shifts, the twist and the stretching."""
        shifts = np.broadcast_to(np.eye(2), (len(self.section.nodes), 2, 2))
        return np.dstack([shifts, left_of(self.section.arms) / self._size, self.stretching])

    @cached_property
    def _dofs(self) -> Indices:
        """The DOFs along y and z of the section's nodes."""
        return self.section.numbering.displacements_at(self.section.nodes)[:, 1:].ravel()

    def meeting(self, holds: Sequence[Hold]) -> "Diaphragm":
        """Return it with its stretching bent a little, so as to meet the lines of support that run through it.

        Lines at slightly different heights keep the walls beside it from following its stretching. The step between the
        two would take a force that grows without bound as the mesh is refined.
        """
        section, movements = self.section, self._movements.reshape(-1, self._movements.shape[2])
        lines = [hold.rows[:, self._dofs].indices for hold in holds if hold.runs_along and hold.springs is None]
        if not len(held := np.unique(np.concatenate([np.empty(0, np.intp), *lines]))):
            return self
        rigid, stretching = movements[held, :3], self.stretching.copy()
        misfit = movements[held, 3:] - rigid @ pinv(rigid, rtol=_LEVER) @ movements[held, 3:]
        misfit[:, np.abs(misfit).max(axis=0) > _LEVER] = 0
        for axis in np.unique(held % 2):
            squares = np.sum((section.arms[:, None] - section.arms[held[held % 2 == axis] // 2]) ** 2, axis=2)
            weights = 1 / (squares + (1e-9 * self._size) ** 2)
            stretching[:, axis] -= weights / weights.sum(axis=1, keepdims=True) @ misfit[held % 2 == axis]
        return replace(self, stretching=stretching)

    def tie(self, ties: Ties) -> None:
        section, numbering, shared = self.section, self.section.numbering, ties.shared(self._movements.shape[2])
        for axis, direction in enumerate(np.eye(3)[1:]):
            ties.move(section.nodes, direction, shared, self._movements[:, axis])
        for line, vertex in section.beams:
            slopes = numbering.slopes_at(np.array([vertex]), line.flat)
            ties.add(slopes, np.array([0, self._size / numbering.length]), shared[2:3], np.ones((1, 1)))

    def left_to_stretch(self, holds: Sequence[Hold]) -> list[Hold]:
        """Return the holds, changed so that together they hold this section's rigid movement and not its stretching.

        Two supports at slightly different heights would otherwise block Poisson's strain by a short lever, and so with
        huge forces. The section now stretches about the stated supports, and about its end's own hold as far as those
        leave it a choice. An end that is held in full also takes the reaction of a line that runs into it.
        """
        numbering, movements = self.section.numbering, self._movements.reshape(-1, self._movements.shape[2])
        acting, effects = {}, {True: [np.empty((0, movements.shape[1]))], False: [np.empty((0, movements.shape[1]))]}
        for number, hold in enumerate(holds):
            here = hold.rows[:, self._dofs]
            inside = np.flatnonzero(abs(here).sum(axis=1) > (1 - 1e-9) * abs(hold.rows).sum(axis=1))
            if hold.springs is None and len(inside):
                acting[number] = inside, here[inside] @ movements
                effects[hold.is_end].append(acting[number][1])
        stated, end = np.vstack(effects[False]), np.vstack(effects[True])
        if not len(stated):
            return list(holds)
        centres = pinv(stated[:, :3], rtol=_LEVER) @ stated[:, 3:]
        choice = null_space(stated[:, :3], rcond=_LEVER)
        centres += choice @ np.linalg.lstsq(end[:, :3] @ choice, end[:, 3:] - end[:, :3] @ centres, rcond=None)[0]
        amounts = np.zeros((self.stretching.shape[2], numbering.size))
        amounts[:, self._dofs] = pinv(movements)[3:]

        changed = list(holds)
        for number, (inside, effect) in acting.items():
            hold = holds[number]
            misfit = np.zeros((hold.rows.shape[0], len(amounts)))
            misfit[inside] = effect[:, 3:] - effect[:, :3] @ centres
            misfit[np.abs(misfit) < 1e-12] = 0
            rows = csr_array(hold.rows - csr_array(misfit) @ csr_array(amounts))
            kept = np.setdiff1d(np.arange(rows.shape[0]), inside if hold.runs_along and len(end) == 3 else ())
            changed[number] = replace(hold, rows=rows[kept])
        return changed
