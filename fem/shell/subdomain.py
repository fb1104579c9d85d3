"""One rank's facets of a folded plate, and the deflections that it can find from its own DOFs."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from fem.assembly.local import LocalNumbering
from fem.shell.numbering import FacetGroup
from fem.shell.places import Places
from fem.shell.points import FacetPoints
from fem.shell.recovery.interpolation import ShellInterpolation
from fem.shell.recovery.peaks import largest_deflection
from platemodel.arrays import Array, Mask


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


class ShellSubdomain:
    """The facets that this MPI rank has `owned`, as a part of the `whole` shell with DOFs of its own."""

    def __init__(self, whole: ShellInterpolation, owned: Mask, local: LocalNumbering) -> None:
        self.dofs, self._owned, numbering = local.free, owned, copy(whole.numbering)
        groups = (each for each in numbering.groups if owned[each.facets].any())
        numbering.groups = [_local_group(each, owned[each.facets], local) for each in groups]
        self._shell = ShellInterpolation(whole.problem, numbering, Places(numbering), local.assembler.expansion)

    @cached_property
    def _samples(self) -> FacetPoints | None:
        chosen = self._owned & self._shell.measured_facets
        return self._shell.samples(chosen)[0] if chosen.any() else None

    def deflection_norm(self, displacement: Array) -> float:
        return float(np.abs(self._shell.normal_displacements(displacement)).max()) if self._owned.any() else 0.0

    def largest_deflections(self, displacements: Sequence[Array], allgather: Callable[[Array], Array]) -> Array:
        samples = self._samples
        own = [0.0 if samples is None else largest_deflection(self._shell, samples, each)[0] for each in displacements]
        return allgather(np.array(own)).max(axis=0)
