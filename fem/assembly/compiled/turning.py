"""Compiled blocks whose elements turn in frames of their own.

The loops of a `CompiledBlock` then work on an (elements, DOFs) array of local values. Facets are turned by compiled
loops too. Beams are few and small, so they keep the frames in NumPy.
"""

from functools import cached_property, partial

import numpy as np

from fem.assembly.compiled.block import CompiledBlock, CompiledState
from fem.assembly.compiled.frames import PER_SIDE, SIDES, FrameArrays, add_turned_forces, turn
from fem.assembly.compiled.matrices import scatter_matrices
from fem.assembly.compiled.scatter import Adder, Scatter
from fem.assembly.compiled.turned_matrices import add_turned_matrices
from fem.assembly.kernel import BlockKernel
from fem.kinematics.facets import FacetFrames
from platemodel.arrays import Array, Integers

_NO_PRESSURE = np.empty((0, 0, 0, 0))


def compiled_block(kernel: BlockKernel) -> CompiledBlock:
    if kernel.frames is None:
        return CompiledBlock(kernel)
    return TurningFacets(kernel, kernel.frames) if isinstance(kernel.frames, FacetFrames) else TurningBlock(kernel)


class TurningBlock(CompiledBlock):
    def __init__(self, kernel: BlockKernel) -> None:
        places = np.arange(kernel.dofs.size, dtype=np.uint32).reshape(kernel.dofs.shape)
        super().__init__(kernel, np.roll(places, kernel.block.in_plane_dofs.shape[1], axis=1))

    def state(self, before: Array | None) -> CompiledState:
        return _TurnedState(self, before)

    def matrices(self, adder: Adder, chosen: Integers) -> Array:
        """Return the (chosen elements, DOFs, DOFs) matrices that an adder would add."""
        size = self.kernel.dofs.shape[1]
        triangles, scatter = np.zeros((len(chosen), size * (size + 1) // 2)), Scatter.apart(self.count, chosen, size)
        adder(chosen, triangles.ravel(), scatter)
        upper = np.zeros((len(chosen), size, size))
        upper[:, *np.triu_indices(size)] = triangles
        return upper + upper.swapaxes(1, 2)

    @cached_property
    def linear(self) -> Array:
        """(shapes, DOFs, DOFs): the linear stiffness."""
        return self.matrices(self.add_linear_matrices, np.unique(self.kernel.block.shape, return_index=True)[1])


class _TurnedState(CompiledState):
    block: TurningBlock

    def share(self, core: int, cores: int) -> tuple[int, int]:
        return 0, 0 if core else self.block.count

    def strain(self, low: int, high: int, dof_values: Array) -> None:
        local, turned = self.block.kernel.local(dof_values)
        assert turned is not None
        self._turned, self._forces = turned, np.zeros(local.shape)
        super().strain(low, high, local.ravel())

    def add_forces(self, low: int, high: int, internal: Array) -> int:
        yielding = super().add_forces(low, high, self._forces.ravel())
        np.add.at(internal, self.block.kernel.dofs, self._turned.forces(self._forces))
        return yielding

    def adder(self, softening: Array | None, pressure: Array | None) -> Adder:
        block = self.block
        local = block.matrices(super().adder(softening, None), np.arange(block.count))
        matrices = self._turned.matrices(local + block.linear[block.kernel.block.shape], self._forces)
        return partial(scatter_matrices, np.ascontiguousarray(matrices))


class TurningFacets(TurningBlock):
    def __init__(self, kernel: BlockKernel, frames: FacetFrames) -> None:
        super().__init__(kernel)
        layout = frames.layout
        arrays = layout.reference, frames.gradients, frames.axes, layout.tangents, layout.normals
        self.frames = FrameArrays(*map(np.ascontiguousarray, arrays))
        self.own_dofs = kernel.dofs.astype(np.uint32)
        self.state_rows = SIDES + PER_SIDE * len(layout.ends) + layout.reference.shape[1]

    def state(self, before: Array | None) -> CompiledState:
        return _TurnedFacets(self, before)


class _TurnedFacets(CompiledState):
    block: TurningFacets

    def __init__(self, block: TurningFacets, before: Array | None) -> None:
        super().__init__(block, before)
        self._states = np.empty((block.count, block.state_rows, 3))
        self._local, self._forces = np.empty(block.dofs.shape), np.zeros(block.dofs.shape)

    def strain(self, low: int, high: int, dof_values: Array) -> None:
        turn(low, high, dof_values, self.block.own_dofs, self.block.frames, self._states, self._local)
        super().strain(low, high, self._local.ravel())

    def add_forces(self, low: int, high: int, internal: Array) -> int:
        yielding = super().add_forces(low, high, self._forces.ravel())
        add_turned_forces(low, high, self._forces, self.block.own_dofs, self.block.frames, self._states, internal)
        return yielding

    def adder(self, softening: Array | None, pressure: Array | None) -> Adder:
        block, axes = self.block, _NO_PRESSURE if pressure is None else np.ascontiguousarray(pressure)
        local = block.local(self._values, self._resultants, softening)
        arrays = block.linear, block.frames, self._states, self._forces, axes
        return partial(add_turned_matrices, local, block.sizes, *arrays)
