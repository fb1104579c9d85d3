"""A block's arrays in the form that the compiled loops take, and its state at one displacement."""

from functools import cached_property, partial

import numpy as np

from fem.assembly.compiled import elements
from fem.assembly.compiled.matrices import Local, Sizes, add_matrices
from fem.assembly.compiled.scatter import Adder, Scatter
from fem.assembly.kernel import BlockKernel
from fem.materials.compiled import STRAINS, integrate
from fem.materials.plasticity import TO_COMPONENTS
from fem.materials.section_law import SectionLaw
from platemodel.arrays import Array, Integers
from platemodel.kernels.tiles import SPARE, padded

# What the loops take for an array that is not wanted or does not exist.
_NONE_2D, _NONE_3D = np.empty((0, 0)), np.empty((0, 0, 0))


def _by_dof(rows: Array) -> Array:
    """From (shapes, points, rows, DOFs)."""
    shapes, points, count, dofs = rows.shape
    return np.ascontiguousarray(rows.transpose(0, 3, 2, 1), float).reshape(shapes, dofs, count * points)


class CompiledBlock:
    """A block whose elements keep their axes. The loops find their values at `dofs`, by default the block's own."""

    def __init__(self, kernel: BlockKernel, dofs: Integers | None = None) -> None:
        self.kernel, block, spins = kernel, kernel.block, kernel.spins
        self.count, self.points = kernel.weights.shape
        self.dofs = np.hstack([block.in_plane_dofs, block.bending_dofs]).astype(np.uint32)
        self.value_rows, slopes = spins + kernel.linear + 2, spins + kernel.linear
        rotation_rows = slopes, slopes + 1, 0
        products = [(strain, rotation_rows[a], rotation_rows[b]) for strain, a, b in kernel.products]
        initial = np.zeros((self.value_rows, kernel.weights.size))
        initial[:spins], initial[slopes:] = kernel.initial_spin, kernel.initial_slopes
        stretching, bending = self._rows = kernel.rows()
        shape, weights = np.ascontiguousarray(block.shape, np.uint32), np.array(block.weights, float, order="C")
        self.initial, self.products = initial, np.array(products, np.uint32).reshape(-1, 3)
        self.kinematics = (
            _by_dof(stretching),
            _by_dof(bending),
            shape,
            self.dofs if dofs is None else dofs,
            weights,
            spins,
            self.products,
            initial,
        )
        self._shapes, counts = (shape, weights), (stretching.shape[3], bending.shape[3])
        self.sizes = Sizes(self.points, spins, stretching.shape[2], self.value_rows, *counts, *map(padded, counts))
        self._materials: dict[SectionLaw | None, tuple[Array, ...]] = {}

    @cached_property
    def _by_row(self) -> Array:
        shapes = len(self._shapes[1])
        lengths = [rows.shape[2] * self.points * padded(rows.shape[3]) for rows in self._rows]
        by_row = np.zeros(shapes * sum(lengths) + SPARE)
        for rows, part in zip(self._rows, np.hsplit(by_row[:-SPARE].reshape(shapes, -1), lengths[:1]), strict=True):
            dofs = rows.shape[3]
            part.reshape(shapes, rows.shape[2], self.points, padded(dofs))[..., :dofs] = rows.swapaxes(1, 2)
        return by_row

    @property
    def elasticity(self) -> Array:
        return self.material(self.kernel.law)[1]

    @cached_property
    def no_softening(self) -> Array:
        """It is never written, so it takes no memory."""
        return np.zeros((*self.elasticity.shape, self.count * self.points))

    def local(self, values: Array, resultants: Array, softening: Array | None) -> Local:
        """Return what the loops need for the tangent at a state."""
        softening = self.no_softening if softening is None else softening
        arrays = self.elasticity, bool(self.kernel.block.layered_thickness), self._by_row, *self._shapes, self.products
        return Local(values, self.initial, resultants, softening, 0.0, *arrays)

    def add_linear_matrices(self, chosen: Integers, triangle: Array, scatter: Scatter) -> None:
        """As the change from a section that has no stiffness, and no products of rotations."""
        moduli = np.repeat(self.elasticity[..., None], self.count * self.points, axis=2)
        twist, local = float(self.kernel.block.twist_stiffness), self.local(self.initial, _NONE_2D, moduli)
        local = local._replace(twist_stiffness=twist, is_facet=False, products=self.products[:0])
        add_matrices(local, self.sizes, chosen, triangle, scatter)

    def material(self, law: SectionLaw | None) -> tuple[Array, ...]:
        """The last arguments of `integrate`. An elastic section has no fibres."""
        if law not in self._materials:
            self._materials[law] = _material(self.kernel, law)
        return self._materials[law]

    def state(self, before: Array | None) -> "CompiledState":
        return CompiledState(self, before)

    def strains(self, dof_values: Array) -> Array:
        state = self.state(None)
        state.strain(0, self.count, dof_values)
        return state.strains

    def advance(self, law: SectionLaw, strains: Array, before: Array | None) -> tuple[Array, Array | None]:
        size, resultants = strains.shape[1], np.empty_like(strains)
        plastic = law.virgin_state(size) if before is None else before
        yielding = integrate(0, size, strains, plastic, resultants, _NONE_3D, plastic, *self.material(law))
        return resultants, plastic if yielding else before


def _material(kernel: BlockKernel, law: SectionLaw | None) -> tuple[Array, ...]:
    elasticity = np.array(kernel.block.elasticity if law is None else law.elasticity, float, order="C")
    if law is None:
        return _NONE_2D, elasticity, _NONE_3D, np.empty(0), np.empty(0), _NONE_2D
    weights = np.zeros((law.fibres, 3, STRAINS))
    weights[:, : law.components, : len(elasticity)] = law.to_fibres.reshape(law.components, law.fibres, -1).swapaxes(
        0, 1
    )
    return (
        _NONE_2D if kernel.residual is None else np.ascontiguousarray(TO_COMPONENTS @ kernel.residual.stress),
        elasticity,
        weights,
        np.array(law.areas, float),
        np.resize(law.moduli.astype(float), 3),
        np.array([law.hardening.strains, law.hardening.stresses, law.hardening.slopes], float),
    )


class CompiledState:
    """Reached in one step from the plastic state `before`. Its methods work on the elements from `low` to `high`."""

    def __init__(self, block: CompiledBlock, before: Array | None) -> None:
        self.block, self.before = block, before
        strains, size = len(block.kernel.block.elasticity), block.count * block.points
        self._values, self.strains = np.empty((block.value_rows, size)), np.empty((strains, size))
        self._resultants = np.empty((strains, size))
        self._material = block.material(block.kernel.law)
        self._twist_stiffness = float(block.kernel.block.twist_stiffness)

    def share(self, core: int, cores: int) -> tuple[int, int]:
        """Return the range of the elements that one of the cores takes."""
        return self.block.count * core // cores, self.block.count * (core + 1) // cores

    def _integrate(
        self, low: int, high: int, resultants: Array = _NONE_2D, softening: Array = _NONE_3D, after: Array = _NONE_3D
    ) -> int:
        before, points = _NONE_3D if self.before is None else self.before, self.block.points
        arrays = self.strains, before, resultants, softening, after
        return integrate(low * points, high * points, *arrays, *self._material)

    def strain(self, low: int, high: int, dof_values: Array) -> None:
        elements.strains_at_points(low, high, dof_values, self._values, self.strains, *self.block.kinematics)

    def add_forces(self, low: int, high: int, internal: Array) -> int:
        """After `strain`. It gives the number of fibres that yield."""
        block, yielding = self.block, self._integrate(low, high, resultants=self._resultants)
        if (residual := block.kernel.residual) is not None:
            span = slice(low * block.points, high * block.points)
            self._resultants[:3, span] += residual.forces[:, span]
        stresses = self._values, self._resultants, self._twist_stiffness
        elements.add_forces(low, high, *stresses, internal, *block.kinematics)
        return yielding

    def room_for_softening(self) -> Array:
        return np.empty((len(self.strains), *self.strains.shape))

    def adder(self, softening: Array | None, pressure: Array | None) -> Adder:
        """Return what adds the elements' tangents. `pressure` holds the `stiffness_axes` of any pressure on them."""
        return partial(add_matrices, self.block.local(self._values, self._resultants, softening), self.block.sizes)

    def room_for_plastic(self) -> Array:
        law = self.block.kernel.law
        assert law is not None
        return law.virgin_state(self.strains.shape[1]) if self.before is None else self.before.copy()

    def yield_into(self, low: int, high: int, softening: Array | None, after: Array | None) -> None:
        """Writes whichever of the two is given."""
        self._integrate(low, high, _NONE_2D, *(_NONE_3D if each is None else each for each in (softening, after)))
