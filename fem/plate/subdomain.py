"""One rank's elements of a plate, and the deflections that it can find from its own DOFs."""

from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property

import numpy as np

from fem.assembly.local import LocalNumbering
from fem.dofs.space import Space
from fem.mesh.locate import Locator, PartLocator
from fem.plate.interpolation import PlateInterpolation
from fem.recovery.interpolation import sample
from platemodel.arrays import Array, Indices
from platemodel.recovery.interpolation import Sampling
from platemodel.recovery.peaks import PeakSearch


class _LocalInterpolation(PlateInterpolation):
    """Interpolates only the deflection, and only in one rank's elements."""

    def __init__(self, space: Space, elements: Indices, local: LocalNumbering) -> None:
        space = copy(space)
        space.expansion, space.bending_dofs = local.assembler.expansion, local.numbers(space.bending_dofs)
        space.in_plane_dofs = space.in_plane_dofs[:, :0]
        super().__init__(space)
        self._elements = elements

    @cached_property
    def _locate(self) -> Locator:
        chosen = np.isin(np.arange(len(self._space.corners)), self._elements)
        return PartLocator(self._space.mesh, self._space.problem.strakes, chosen)

    def sampling(self) -> Sampling:
        return sample(self._space, self._elements)


class PlateSubdomain:
    """The `Subdomain` of a flat plate."""

    def __init__(self, space: Space, elements: Indices, local: LocalNumbering) -> None:
        self.dofs, self._bending_size = local.free, int(np.searchsorted(local.free, space.bending_size))
        self._interpolation = _LocalInterpolation(space, elements, local)
        self._empty = not len(elements)

    @cached_property
    def _peaks(self) -> PeakSearch:
        return (
            PeakSearch.of_nothing()
            if self._empty
            else PeakSearch(self._interpolation.at, self._interpolation.sampling())
        )

    def deflection_norm(self, displacement: Array) -> float:
        return float(np.abs(displacement[: self._bending_size]).max(initial=0))

    def largest_deflections(self, displacements: Sequence[Array], allgather: Callable[[Array], Array]) -> Array:
        return np.abs(self._peaks(displacements, allgather))
