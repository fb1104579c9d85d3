"""A symmetric structure in its symmetric displacements, for which one element stands for all its images."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import block_diag, csr_array, diags_array

from fem.assembly.assembler import Assembler
from fem.assembly.block import ElementBlock
from fem.assembly.compiled.structure import CompiledResponse, CompiledStructure
from fem.assembly.compiled.summation import Summation
from fem.assembly.gauge import MirroredGauge
from fem.dofs.classes import MirroredDofs, Reflection, SymmetryClasses
from fem.geometry.mirror import Mirror
from platemodel.arrays import Array, Indices, Packed
from platemodel.response import History, SymmetricTangent


@dataclass(frozen=True, eq=False)
class _Orbits:
    """Of one block's elements. An orbit is an element and its images, and the one that is furthest back leads it."""

    leaders: Indices
    sizes: Indices
    """Of the leaders' orbits."""
    places: Array
    """(elements, points, 3): where the points of each element lie in its leader, drawn in so that no two coincide."""

    @classmethod
    def of(cls, block: ElementBlock, mirrors: Sequence[Mirror]) -> "_Orbits":
        positions = block.positions()
        centres = positions.mean(axis=1, keepdims=True)
        places = (positions + centres) / 2
        furthest, moved, fixed = centres[:, 0], places.copy(), np.ones(len(places), np.intp)
        for mirror in mirrors:
            images = mirror(centres[:, 0])
            fixed += np.abs(images - centres[:, 0]).max(axis=1) < mirror.resolution
            x, y = (images - furthest)[:, :2].T
            behind = np.where(np.abs(x) < mirror.resolution, y, x) < -mirror.resolution
            furthest, moved[behind] = np.where(behind[:, None], images, furthest), mirror(places[behind])
        leaders = np.flatnonzero((furthest == centres[:, 0]).all(axis=1))
        return cls(leaders, (1 + len(mirrors)) // fixed[leaders], moved)


class SymmetricStructure(CompiledStructure):
    """A `SymmetricPart`. `reflections` are those of all the mirrors, and `sources` those of its `MirroredGauge`."""

    def __init__(
        self,
        whole: CompiledStructure,
        basis: SymmetryClasses,
        reflections: Sequence[Reflection],
        orbits: Sequence[_Orbits],
        sources: Indices,
    ) -> None:
        self.basis, gather = basis, basis.dofs.gather
        pairs = zip(whole.blocks, orbits, strict=True)
        kernels = [block.kernel.part(each.leaders, each.sizes) for block, each in pairs if len(each.leaders)]
        # The force on a DOF is the mean of those on its images, shared among the elements that have a copy of it.
        copies = (gather * gather).sum(axis=0).clip(np.finfo(float).tiny) * (1 + len(reflections))
        rows = gather[whole.edge_dofs.ravel()] @ diags_array(1 / copies)
        rows = csr_array(sum((rows @ each.matrix() for each in reflections), rows) @ gather.T)
        self._edge_shape, edge_dofs = whole.edge_dofs.shape, np.unique(rows.indices)
        self._to_edges = rows[:, edge_dofs]
        super().__init__(Assembler(basis.expansions[0]), kernels, edge_dofs)
        self.gauge = MirroredGauge([kernel.block for kernel in kernels], whole.gauge, sources)

    @cached_property
    def others(self) -> Summation:
        """For all the classes but the symmetric one, along the diagonal of one matrix."""
        expansions = self.basis.expansions[1:]
        return Summation(csr_array(block_diag(expansions, format="csr")), self.blocks, self.cores, len(expansions))

    def respond(self, displacement: Array, history: History) -> "_Response":
        return _Response(self, displacement, history)

    def asymmetric_stiffness(self) -> Packed:
        return self.others.packed_stiffness()

    def whole_edge_forces(self, forces: Array) -> Array:
        return (self._to_edges @ forces).reshape(self._edge_shape)


class _Response(CompiledResponse):
    _structure: SymmetricStructure

    def _take(self, internal: Array) -> None:
        super()._take(internal)
        self.edge_forces = self._structure.whole_edge_forces(self.edge_forces)

    def packed_tangent(self) -> Packed:
        structure, adders = self._structure, self._tangent_adders()
        tangent = structure.summation.tangent(adders)
        return SymmetricTangent(**vars(tangent), asymmetric=lambda: structure.others.tangent(adders))


def symmetric_structure(
    whole: CompiledStructure, dofs: MirroredDofs, mirrors: dict[Mirror, Reflection]
) -> SymmetricStructure | None:
    """For one mirror, or two and their product. None if the elements or the supports are not each other's images."""
    blocks, reflections = [each.kernel.block for each in whole.blocks], list(mirrors.values())
    orbits = [_Orbits.of(block, list(mirrors)) for block in blocks]
    gauged = [each for each, block in zip(orbits, blocks, strict=True) if block.gauge_radius]
    every = np.vstack([each.places.reshape(-1, 3) for each in gauged])
    leading = np.vstack([each.places[each.leaders].reshape(-1, 3) for each in gauged])
    sizes = np.concatenate([np.repeat(each.sizes, each.places.shape[1]) for each in gauged])
    sources = next(iter(mirrors)).found(every, leading)
    if sources is None or not np.array_equal(np.bincount(sources), sizes):
        return None
    classes = SymmetryClasses.of(dofs, reflections[:2])
    return None if classes is None else SymmetricStructure(whole, classes, reflections, orbits, sources)
