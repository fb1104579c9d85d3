"""The `Recovery` of the beam model, which adds in-plane movement and plastic elements to `PlateRecovery`."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from fem.assembly.block import ElementBlock
from fem.blocks.beams import BeamBlock, beam_blocks
from fem.blocks.triangles import plate_block
from fem.dofs.in_plane import rest_as_row
from fem.dofs.rests import rests
from fem.dofs.space import Space
from fem.materials.plate_law import PlateLaw
from fem.mesh.locate import Locator
from fem.plate.interpolation import PlateInterpolation
from fem.recovery.yielding import beam_elements, replay
from platemodel.arrays import Array
from platemodel.imperfections.shapes import shape_of
from platemodel.kinematics import Surface
from platemodel.recovery.plate import PlateRecovery
from platemodel.recovery.shortening import Shortening, from_edges
from platemodel.recovery.yielding import PLATE, PlasticElements
from platemodel.structure.bounds import Bounds
from platemodel.system import Increment

_BLOCK_SIZE = 1024


class BeamModelRecovery(PlateRecovery):
    def __init__(self, space: Space, interpolation: PlateInterpolation, imperfection: Surface | None) -> None:
        self._space, problem = space, space.problem
        super().__init__(problem, interpolation, imperfection, PlateLaw(problem) if problem.plastic else None)

    def _shortening(self, bounds: Bounds) -> Shortening:
        return from_edges(bounds, self._in_plane_at)

    def _in_plane_at(self, points: Array) -> Callable[[Array], Array]:
        at = self._interpolator(points)
        return lambda displacement: at(self._space.expansion @ displacement)

    def _interpolator(self, points: Array) -> Callable[[Array], Array]:
        """Return a function from the values of all DOFs to the in-plane movement at (n, 2) points."""
        space = self._space
        point, elements, reference = Locator(space.mesh, space.problem.strakes)(points)
        basis = space.in_plane_basis(elements, reference[:, None])[:, :, 0]

        def movement(values: Array) -> Array:
            moved = np.full(points.shape, np.nan)
            moved[point] = (basis @ values[space.in_plane_dofs[elements]].reshape(len(elements), -1, 2))[:, 0]
            return moved

        return movement

    def _in_plane(self, displacement: Array) -> Array | None:
        """Return the (n, 2) in-plane movement of the sampling points, or None if it is not solved for.

        The pins against rigid movement lie anywhere, so the plate is first set back on its supported edges.
        """
        space, dofs = self._space, self._space.in_plane
        if dofs is None or not space.problem.solved_prestress:
            return None
        values, rigid = space.expansion @ displacement, (dofs.unpinned @ dofs.rigid)[: dofs.positions.size]
        as_row = partial(rest_as_row, space.mesh, dofs.sides[0].nodes.shape[1] - 1, len(rigid))
        rows = rests(space.problem, space.mesh, space.supports, rigid, as_row)
        nodal = values[space.first_in_plane_dof :][: len(rigid)]
        nodal -= rigid @ np.linalg.pinv(rows @ rigid) @ (rows @ nodal)
        return np.nan_to_num(self._interpolator(self._sampling.points)(values))

    def _plastic_elements(
        self, increments: Sequence[Increment], states: Sequence[int], with_plate: bool
    ) -> Iterator[tuple[int, PlasticElements]]:
        space, problem = self._space, self._problem
        shape = None if self._imperfection is None else shape_of(problem, self._imperfection)
        path = [Increment(space.expansion @ displacement, carry) for displacement, carry in increments]
        everywhere = np.ones(len(space.corners), dtype=bool)
        blocks: list[ElementBlock] = [next(beam_blocks(space, n, everywhere)) for n in range(len(problem.beams))]
        for thickness in np.unique(space.thickness) if with_plate else ():
            alike = np.flatnonzero(space.thickness == thickness)
            blocks += [plate_block(space, part) for part in np.array_split(alike, 1 + len(alike) // _BLOCK_SIZE)]
        for index, number, strains, gauge_strains in replay(problem, blocks, shape, path, states):
            if isinstance(block := blocks[number], BeamBlock):
                yield index, beam_elements(problem, block, strains, gauge_strains)
            else:
                yield index, PlasticElements(PLATE, block.positions(), strains.max(axis=0), gauge_strains)
