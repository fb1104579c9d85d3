"""Internal force and tangent of one element block, with the strains of `fem.kinematics`.

Values at the integration points have their component first and the points last, which keeps NumPy's loops long. They
are any spin, the stretches, the curvatures and the two slopes. If the block has frames, they are those seen from there.
"""

from collections.abc import Sequence
from copy import copy
from functools import cached_property

import numpy as np

from fem.assembly.block import ElementBlock, InitialStress
from fem.kinematics.corotation import Turned
from fem.kinematics.strains import add_products, products
from fem.materials.section_law import SectionLaw, SectionState
from platemodel.arrays import Array, Indices
from platemodel.kinematics import InitialShape
from platemodel.response import History

# Elements whose matrices are worked out together, so that the products in between stay in the processor's cache.
_CHUNK = 32


class BlockKernel:
    """What stays the same for a block along the whole path."""

    def __init__(self, block: ElementBlock, geometric: bool, plastic: bool, imperfection: InitialShape | None) -> None:
        self.block, self.weights = block, block.weights[block.shape]
        self.spins = int(geometric and block.spins is not None)
        self.linear = block.stretches.shape[2] + block.curvatures.shape[2]
        self.geometric = geometric and self.linear > 0
        # The strain that takes each product of two slopes.
        self.quadratic = np.array(block.quadratic)[[[0, 2], [2, 1]]]
        self.products = products(block.quadratic, block.spin_strains * self.spins) if self.geometric else []
        initial = np.zeros((2 + self.spins, self.weights.size))
        if imperfection is not None and self.geometric:
            initial[:] = block.initial_slopes(imperfection).T
        self.initial_slopes, self.initial_spin = initial[:2], initial[2:]
        self.residual = block.residual_stress()
        self.law = block.section_law() if plastic else None
        self._follow_block()

    def _follow_block(self) -> None:
        block = self.block
        self.dofs = np.hstack([block.bending_dofs, block.in_plane_dofs])
        self.frames = block.frames() if self.geometric else None
        self.pressure = block.follower_pressure() if self.geometric else None

    def with_finer_layers(self) -> "BlockKernel":
        finer = copy(self)
        finer.law = None if self.law is None else self.law.finer()
        return finer

    def part(self, elements: Indices, counts: Indices) -> "BlockKernel":
        """As `ElementBlock.part`. For the compiled loops only, since it keeps any rows that NumPy's have gathered."""
        part, points = copy(self), np.arange(self.weights.size).reshape(self.weights.shape)[elements].ravel()
        part.block, part.weights = self.block.part(elements, counts), self.weights[elements] * counts[:, None]
        part.initial_slopes, part.initial_spin = self.initial_slopes[:, points], self.initial_spin[:, points]
        part.residual = self.residual and InitialStress(*(each[:, points] for each in self.residual))
        part._follow_block()
        return part

    def rows(self) -> tuple[Array, Array]:
        """(shapes, points, rows, DOFs): the values at the points from the in-plane and from the bending DOFs."""
        block = self.block
        spins = [block.spins] if self.spins and block.spins is not None else []
        return np.concatenate([*spins, block.stretches], 2), np.concatenate([block.curvatures, block.slopes], 2)

    @cached_property
    def stretching(self) -> Array:
        """(elements, rows, points, DOFs)"""
        return np.ascontiguousarray(self.rows()[0].swapaxes(1, 2)[self.block.shape])

    @cached_property
    def bending(self) -> Array:
        return np.ascontiguousarray(self.rows()[1].swapaxes(1, 2)[self.block.shape])

    def strains(self, dof_values: Array) -> Array:
        return self.strains_from(self.at_points(self.local(dof_values)[0]))

    def local(self, dof_values: Array) -> tuple[Array, Turned | None]:
        """Return the (elements, DOFs) values that strain the elements, and their frames if they have any."""
        turned = None if self.frames is None else self.frames.turned(dof_values[self.dofs])
        return dof_values[self.dofs] if turned is None else turned.local, turned

    def strains_from(self, values: Array) -> Array:
        """(strains, points), from the values at the points."""
        strains = np.zeros((len(self.block.elasticity), values.shape[1]))
        strains[: self.linear] = values[self.spins : -2]
        rotations = np.vstack([values[-2:], values[: self.spins]])
        add_products(strains, rotations, np.vstack([self.initial_slopes, self.initial_spin]), self.products)
        return strains

    def advance(self, law: SectionLaw, strains: Array, before: Array | None) -> tuple[Array, Array | None]:
        section = SectionState(law, strains, None if self.residual is None else self.residual.stress, before)
        return section.resultants, section.plastic

    def at_points(self, local: Array) -> Array:
        bending, in_plane = np.hsplit(local[..., None], [self.bending.shape[3]])
        values = np.hstack([_stacked(self.stretching) @ in_plane, _stacked(self.bending) @ bending])
        rows = self.spins + self.linear + 2
        return values.reshape(len(values), rows, -1).swapaxes(0, 1).reshape(rows, -1)

    def nodal_forces(self, forces: Array) -> Array:
        """Return the (elements, DOFs) forces, from forces that are conjugate to the values at the points."""
        count, points = self.weights.shape
        weighted = (forces.reshape(-1, count, points) * self.weights).swapaxes(0, 1).reshape(count, 1, -1)
        split = self.stretching.shape[1] * points
        parts = weighted[..., split:] @ _stacked(self.bending), weighted[..., :split] @ _stacked(self.stretching)
        return np.dstack(parts)[:, 0]

    def write_matrices(self, moduli: Array, matrices: Sequence[Array]) -> None:
        """The in-plane, mixed and bending parts of the element matrices, from moduli on the values at the points."""
        (count, points), split, size = self.weights.shape, self.stretching.shape[1], len(moduli)
        by_element = moduli.reshape(size, size, count, points).transpose(2, 3, 0, 1)
        membrane = np.empty_like(self.stretching[:_CHUNK])
        mixed = np.empty((len(membrane), size, *self.bending.shape[2:]))
        for first in range(0, count, _CHUNK):
            chunk = slice(first, first + _CHUNK)
            stretching, bending = self.stretching[chunk], self.bending[chunk]
            membrane, mixed = membrane[: len(bending)], mixed[: len(bending)]
            weighted = np.multiply(by_element[chunk], self.weights[chunk, :, None, None], order="C")
            np.matmul(weighted[..., :split, :split], stretching.swapaxes(1, 2), out=membrane.swapaxes(1, 2))
            np.matmul(weighted[..., split:], bending.swapaxes(1, 2), out=mixed.swapaxes(1, 2))
            pairs = (stretching, membrane), (stretching, mixed[:, :split]), (bending, mixed[:, split:])
            for (rows, forces), target in zip(pairs, matrices, strict=True):
                np.matmul(_stacked(rows).swapaxes(1, 2), _stacked(forces), out=target[chunk])


def _stacked(rows: Array) -> Array:
    return rows.reshape(len(rows), rows.shape[1] * rows.shape[2], rows.shape[3])


def carried(kernels: Sequence[BlockKernel], history: History, earlier: History, carry: float) -> History:
    """`Plastic.carried`, for histories whose keys are the numbers of these kernels."""
    laws = {str(number): kernel.law for number, kernel in enumerate(kernels) if kernel.law is not None}
    return {key: laws[key].carried(plastic, earlier.get(key), carry) for key, plastic in history.items()}


class BlockState:
    """A block at one displacement, reached in one step from the state `plastic`."""

    def __init__(self, kernel: BlockKernel, dof_values: Array, plastic: Array | None) -> None:
        self.kernel, linear, elasticity = kernel, kernel.linear, kernel.block.elasticity
        local, self._turned = kernel.local(dof_values)
        values = kernel.at_points(local)
        strains, spin, values = kernel.strains_from(values), values[: kernel.spins], values[kernel.spins :]
        slopes = values[linear:]
        self._spin, self._slopes = spin + kernel.initial_spin, slopes + kernel.initial_slopes
        initial = None if kernel.residual is None else kernel.residual.stress
        self.section = None if kernel.law is None else SectionState(kernel.law, strains, initial, plastic)
        resultants = elasticity @ strains if self.section is None else self.section.resultants
        if self.section is None and kernel.residual is not None:
            resultants[:3] += kernel.residual.forces

        forces = np.zeros_like(values)
        forces[:linear], forces[-1] = resultants[:linear], kernel.block.twist_stiffness * slopes[1]
        if kernel.geometric:
            self._stress_stiffness = resultants[kernel.quadratic]
            forces[linear:] += np.einsum("ijp,jp->ip", self._stress_stiffness, self._slopes)
        if kernel.spins:
            self._spin_force = forces[list(kernel.block.spin_strains)].sum(axis=0)
            forces = np.vstack([self._spin_force * self._spin, forces])
        self._local_forces = kernel.nodal_forces(forces)
        self.forces = self._local_forces if self._turned is None else self._turned.forces(self._local_forces)

    def write_matrices(self, matrices: Sequence[Array], pressure: Array | None) -> None:
        """Write the in-plane, mixed and bending parts of the elements' tangents, with that of any pressure."""
        self.kernel.write_matrices(self.moduli(), matrices)
        if self._turned is not None:
            in_plane, mixed, bending = matrices
            whole, split = np.block([[bending, mixed.swapaxes(1, 2)], [mixed, in_plane]]), bending.shape[1]
            whole = self._turned.matrices(whole, self._local_forces) + (0.0 if pressure is None else pressure)
            in_plane[:], mixed[:] = whole[:, split:, split:], whole[:, split:, :split]
            bending[:] = whole[:, :split, :split]

    def moduli(self) -> Array:
        """The derivative of the forces by the values at the points."""
        kernel, linear = self.kernel, self.kernel.linear
        section = kernel.block.elasticity[..., None] if self.section is None else self.section.tangent()
        size = kernel.spins + linear + 2
        whole = np.zeros((size, size, kernel.weights.size))
        moduli = whole[kernel.spins :, kernel.spins :]
        moduli[:linear, :linear] = section[:linear, :linear]
        if kernel.geometric:
            mixed = np.einsum("ijsp,jp->sip", section[kernel.quadratic], self._slopes)
            moduli[:linear, linear:], moduli[linear:, :linear] = mixed[:linear], mixed[:linear].swapaxes(0, 1)
            turning = np.einsum("ijkp,jp->ikp", mixed[kernel.quadratic], self._slopes)
            moduli[linear:, linear:] = turning + self._stress_stiffness
        moduli[-1, -1] += kernel.block.twist_stiffness
        if kernel.spins:
            spin_strains = list(kernel.block.spin_strains)
            whole[0, 1:] = whole[1:, 0] = row = self._spin * moduli[spin_strains].sum(axis=0)
            whole[0, 0] = self._spin[0] * row[spin_strains].sum(axis=0) + self._spin_force
        return whole
