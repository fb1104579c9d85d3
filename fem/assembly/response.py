"""What the responses of the NumPy kernels and of the compiled ones share: their sums, and pressure that follows."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Self

import numpy as np

from fem.assembly.assembler import Assembler
from fem.assembly.kernel import BlockKernel
from platemodel.arrays import Array, Indices
from platemodel.settings import LoadName


class BlockResponse:
    """The forces of element blocks at one displacement. A subclass passes its internal force to `_take`."""

    def __init__(
        self, assembler: Assembler, kernels: Sequence[BlockKernel], edge_dofs: Indices, dof_values: Array
    ) -> None:
        self._assembler, self._edge_dofs = assembler, edge_dofs
        self._factors: Mapping[LoadName, float] = {}
        self._pressed = {
            number: kernel.pressure.at(dof_values[kernel.dofs])
            for number, kernel in enumerate(kernels)
            if kernel.pressure is not None
        }
        self._changes: dict[LoadName, Array] = {}
        for number, pressed in self._pressed.items():
            dofs = kernels[number].dofs[:, pressed.pressure.layout.node_dofs]
            for name in pressed.pressure.forces:
                # Each facet has its own copy of these DOFs.
                self._changes.setdefault(name, np.zeros(len(dof_values)))[dofs] = pressed.load_change(name)

    def _take(self, internal: Array) -> None:
        """Set the forces from the internal force on all the elements' DOFs."""
        self._internal = internal
        self.force, self.edge_forces = self._assembler.reduce(internal), internal[self._edge_dofs]

    def under(self, factors: Mapping[LoadName, float]) -> Self:
        if not self._changes:
            return self
        loaded = copy(self)
        loaded._factors = factors
        loaded._take(self._internal - sum(factors.get(name, 0.0) * each for name, each in self._changes.items()))
        return loaded

    def load_change(self, name: LoadName) -> Array:
        return self._assembler.reduce(self._changes[name]) if name in self._changes else np.zeros_like(self.force)
