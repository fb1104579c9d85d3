"""Blocks of elements of one kind, evaluated at their integration points.

Every kind has one form. Its generalised strains are some stretches, then some curvatures, both linear in the DOFs, to
which the squares and the product of two slopes are added, and in a shell the square of the spin about its normal.
A kind states its physics by overriding the methods below.
"""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from fem.assembly.assembler import NodalForces
from fem.kinematics.corotation import Frames
from fem.kinematics.pressure import FollowerPressure
from fem.kinematics.strains import PLATE_QUADRATIC
from fem.materials.section_law import SectionLaw
from platemodel.arrays import Array, Indices
from platemodel.kinematics import InitialShape

# With this many elements to a shape it pays to tabulate each shape's products of slopes.
_ELEMENTS_PER_TABLE = 16
# In thicknesses. A hinge's strain is then spread over a width of about two.
_GAUGE_RADIUS = 2.0


def integrate(rows: Array, moduli: Array, weights: Array) -> Array:
    """(elements, DOFs, DOFs): the weighted sum of rows^T moduli rows over (elements, points)."""
    count, size = len(rows), rows.shape[-1]
    stressed = (moduli * weights[..., None, None]) @ rows
    flat = (count, rows.shape[1] * rows.shape[2], size)
    return rows.reshape(flat).transpose(0, 2, 1) @ stressed.reshape(flat)


class InitialStress(NamedTuple):
    stress: Array
    """(3, points of all elements), the same through the thickness."""
    forces: Array
    """That times the thickness."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ElementBlock:
    """Congruent elements have one `shape`, and use the same row of the arrays whose first axis is (shapes,)."""

    quadratic: ClassVar[tuple[int, int, int]] = PLATE_QUADRATIC
    """The strains that take half the first slope squared, half the second squared, and their product."""
    spin_strains: ClassVar[tuple[int, ...]] = ()
    """The strains that take half the spin squared."""
    by_shape: ClassVar[tuple[str, ...]] = "weights", "motion", "slopes", "curvatures", "stretches", "spins"
    by_element: ClassVar[tuple[str, ...]] = "points", "bending_dofs", "in_plane_dofs", "corners", "hinged_sides"
    """The arrays, by their first axis."""

    shape: Indices
    points: Array
    """(elements, points, 2)"""
    weights: Array
    """(shapes, points)"""
    motion: Array
    """(shapes, points, movements, bending DOFs): what the mass acts on."""
    slopes: Array
    """(shapes, points, 2, bending DOFs)"""
    curvatures: Array
    stretches: Array
    bending_dofs: Indices
    in_plane_dofs: Indices
    elasticity: Array
    """Stress resultants from all the generalised strains."""
    twist_stiffness: float = 0.0
    """On the second slope."""
    spins: Array | None = None
    """(shapes, points, 1, in-plane DOFs): the spin about the normal, if there are `spin_strains`."""
    corners: Array | None = None
    """(elements, 3, 2), of the triangles of a flat plate."""
    hinged_sides: Indices | None = None
    """(elements, 3): for each of their sides that lies where a hinge may form, how many triangles it has."""

    @property
    def couples_bending(self) -> bool:
        """Whether the linear stiffness ties stretching to bending."""
        return False

    @property
    def join_key(self) -> Hashable | None:
        """Equal for blocks that can become one. Their elements must each have a shape to themselves."""
        return None

    def inertia(self) -> Array | None:
        """The mass that acts on `motion`, per unit of the weights."""
        return None

    def stress_resultants(self, stress: Array, residual: bool) -> Array:
        """(..., 3): the forces on the `quadratic` strains, from a plane stress and if asked the residual stress."""
        raise NotImplementedError

    def extreme_stresses(self, forces: Array) -> Array:
        """The least and greatest principal stress under such forces, or none."""
        return np.empty(0)

    def initial_slopes(self, imperfection: InitialShape) -> Array:
        """(points of all elements, 2): the two slopes of an initial shape there. Any spin is a third column."""
        raise NotImplementedError

    def frames(self) -> Frames | None:
        """Return the frames that turn with the elements. Without them, rotations must stay moderate."""
        return None

    def follower_pressure(self) -> FollowerPressure | None:
        """Return any pressure that turns with the elements."""
        return None

    def residual_stress(self) -> InitialStress | None:
        return None

    def section_law(self) -> SectionLaw | None:
        """None if it stays elastic."""
        return None

    @property
    def layered_thickness(self) -> float:
        """That of a plate or a wall, and zero for what is none."""
        return 0.0

    @property
    def has_points_in_rows(self) -> bool:
        return False

    def positions(self) -> Array:
        """(elements, points, 3)"""
        return np.pad(self.points, ((0, 0), (0, 0), (0, 1)))

    @property
    def gauge_radius(self) -> float:
        """The distance over which its plastic strain is averaged, and zero for what cannot yield."""
        return _GAUGE_RADIUS * self.layered_thickness

    def gauge_positions(self) -> Array:
        """As `positions`, but far from those of any part that is not to be averaged with it."""
        return self.positions()

    def stiffness_matrices(self) -> Iterator[tuple[Indices, Array]]:
        """Batches of DOFs and linear stiffness matrices."""
        stretches, size = self.stretches.shape[2:]
        linear = stretches + self.curvatures.shape[2]
        moduli = np.zeros((linear + 2, linear + 2))
        moduli[:linear, :linear], moduli[-1, -1] = self.elasticity[:linear, :linear], self.twist_stiffness
        bending = np.concatenate([self.curvatures, self.slopes], axis=2)
        if self.couples_bending:
            rows = np.zeros((*bending.shape[:2], linear + 2, size + bending.shape[3]))
            rows[:, :, :stretches, :size], rows[:, :, stretches:, size:] = self.stretches, bending
            dofs = np.hstack([self.in_plane_dofs, self.bending_dofs])
            yield dofs, integrate(rows, moduli, self.weights)[self.shape]
            return
        yield self.bending_dofs, integrate(bending, moduli[stretches:, stretches:], self.weights)[self.shape]
        yield self.in_plane_dofs, integrate(self.stretches, moduli[:stretches, :stretches], self.weights)[self.shape]

    def elastic_resultants(self, values: Array) -> Array:
        """(elements, points, strains): the linear elastic stress resultants, from the values of all DOFs."""
        pairs = (self.stretches, self.in_plane_dofs), (self.curvatures, self.bending_dofs)
        strains = np.dstack([np.einsum("eqkd,ed->eqk", rows[self.shape], values[dofs]) for rows, dofs in pairs])
        return strains @ self.elasticity[: strains.shape[2]]

    def in_plane_forces(self, resultants: Array) -> NodalForces:
        """The internal force on the in-plane DOFs, from (elements, points, strains) stress resultants."""
        weighted = resultants[..., : self.stretches.shape[2]] * self.weights[self.shape, :, None]
        return NodalForces(self.in_plane_dofs, np.einsum("eqk,eqkd->ed", weighted, self.stretches[self.shape]))

    def bending_forces(self, resultants: Array) -> NodalForces:
        """As `in_plane_forces`, from the moments. A wall's bending acts in the plate's plane."""
        first, count = self.stretches.shape[2], self.curvatures.shape[2]
        weighted = resultants[..., first : first + count] * self.weights[self.shape, :, None]
        return NodalForces(self.bending_dofs, np.einsum("eqk,eqkd->ed", weighted, self.curvatures[self.shape]))

    def elastic_forces(self, values: Array) -> Iterator[NodalForces]:
        """Yield the linear elastic internal forces, from the values of all DOFs."""
        if self.elasticity.size:
            resultants = self.elastic_resultants(values)
            yield from (self.in_plane_forces(resultants), self.bending_forces(resultants))
        if self.twist_stiffness:
            rows = self.slopes[self.shape, :, 1]
            torques = self.twist_stiffness * self.weights[self.shape] * (rows @ values[self.bending_dofs, None])[..., 0]
            yield NodalForces(self.bending_dofs, np.einsum("eq,eqd->ed", torques, rows))

    def mass_matrices(self) -> Iterator[tuple[Indices, Array]]:
        if (inertia := self.inertia()) is not None:
            yield self.bending_dofs, integrate(self.motion, inertia, self.weights)[self.shape]

    def stress_matrices(self, forces: Array) -> Iterator[tuple[Indices, Array]]:
        """Batches of DOFs and geometric stiffness matrices, from the forces that `geometric_matrices` takes."""
        yield self.bending_dofs, self.geometric_matrices(forces)
        if self.spins is not None:
            force = forces[..., [self.quadratic.index(strain) for strain in self.spin_strains]].sum(axis=-1)
            yield (
                self.in_plane_dofs,
                integrate(self.spins[self.shape], force[..., None, None], self.weights[self.shape]),
            )

    def geometric_matrices(self, forces: Array) -> Array:
        """From (elements, points, 3) forces on the `quadratic` strains."""
        shapes, size = len(self.slopes), self.slopes.shape[-1]
        if _ELEMENTS_PER_TABLE * shapes > len(self.shape):
            return integrate(self.slopes[self.shape], forces[..., [[0, 2], [2, 1]]], self.weights[self.shape])
        first, second = self.slopes[:, :, [0, 1, 0]], self.slopes[:, :, [0, 1, 1]]
        table = first[..., :, None] * second[..., None, :] * self.weights[:, :, None, None, None]
        table[:, :, 2] += table[:, :, 2].swapaxes(-1, -2).copy()
        matrices = np.empty((len(self.shape), size * size))
        for shape in range(shapes):
            alike = self.shape == shape
            matrices[alike] = forces[alike].reshape(np.count_nonzero(alike), -1) @ table[shape].reshape(-1, size * size)
        return matrices.reshape(-1, size, size)

    def _arrays(self, names: Iterable[str]) -> dict[str, Any]:
        return {name: array for name in names if (array := getattr(self, name)) is not None}

    def joined_with(self, others: list[Self]) -> Self:
        if not others:
            return self
        arrays = self._arrays(self.by_shape + self.by_element)
        arrays = {name: np.concatenate([getattr(block, name) for block in (self, *others)]) for name in arrays}
        return replace(self, shape=np.arange(len(arrays["points"])), **arrays)

    def part(self, elements: Indices, counts: Indices) -> Self:
        """These elements, each of which counts so many times."""
        _, first, shape = np.unique(counts * len(self.weights) + self.shape[elements], True, True)
        arrays = {name: array[self.shape[elements[first]]] for name, array in self._arrays(self.by_shape).items()}
        arrays |= {name: array[elements] for name, array in self._arrays(self.by_element).items()}
        arrays["weights"] = arrays["weights"] * counts[first, None]
        return replace(self, shape=shape, **arrays)


def joined(blocks: Iterable[ElementBlock]) -> list[ElementBlock]:
    """As few blocks as their keys allow, since a small one costs mostly its overhead."""
    groups: dict[Hashable, list[ElementBlock]] = {}
    for number, block in enumerate(blocks):
        groups.setdefault(block.join_key or number, []).append(block)
    return [first.joined_with(others) for first, *others in groups.values()]
