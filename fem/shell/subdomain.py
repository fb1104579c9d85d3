"""One rank's facets of a folded plate, and the deflections that it can find from its own DOFs."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from fem.assembly.local import LocalNumbering
from fem.mesh.locate import Locator, PartLocator
from fem.shell.numbering import FacetGroup, Numbering
from fem.shell.recovery.interpolation import PlateView, ShellInterpolation
from platemodel.arrays import Array, Mask
from platemodel.problem.plate import Problem
from platemodel.recovery.peaks import PeakSearch


def _local_group(group: FacetGroup, rows: Mask, local: LocalNumbering) -> FacetGroup:
    return replace(
        group,
        facets=group.facets[rows],
        nodes=group.nodes[rows],
        corners=group.corners[rows],
        midside_offsets=group.midside_offsets[rows],
        in_plane_dofs=local.numbers(group.in_plane_dofs[rows]),
        bending_dofs=local.numbers(group.bending_dofs[rows]),
    )


class _LocalInterpolation(ShellInterpolation):
    """In the `chosen` facets alone, of which there must be some."""

    def __init__(self, problem: Problem, numbering: Numbering, chosen: Mask, local: LocalNumbering) -> None:
        groups, numbering = numbering.groups, copy(numbering)
        numbering.groups = [
            _local_group(each, chosen[each.facets], local) for each in groups if chosen[each.facets].any()
        ]
        super().__init__(problem, numbering, local.assembler.expansion)
        self._chosen = chosen

    @cached_property
    def _locate(self) -> Locator:
        plan = self.mesh.plan
        return PartLocator(plan.mesh, self.problem.strakes, self._chosen[plan.cell_of_triangle])


class ShellSubdomain:
    def __init__(self, problem: Problem, numbering: Numbering, owned: Mask, local: LocalNumbering) -> None:
        self.dofs = local.free
        self._facets, self._plate = (
            _LocalInterpolation(problem, numbering, chosen, local) if chosen.any() else None
            for chosen in (owned, owned & (numbering.mesh.rib_of < 0))
        )

    @cached_property
    def _peaks(self) -> PeakSearch:
        if self._plate is None:
            return PeakSearch.of_nothing()
        plate = PlateView(self._plate)
        return PeakSearch(plate.at, plate.sampling())

    def deflection_norm(self, displacement: Array) -> float:
        return 0.0 if self._facets is None else float(np.abs(self._facets.normal_displacements(displacement)).max())

    def largest_deflections(self, displacements: Sequence[Array], allgather: Callable[[Array], Array]) -> Array:
        return np.abs(self._peaks(displacements, allgather))
