"""The displacements of a symmetric mesh, in classes by whether each mirror keeps them or reverses them.

About a state that all the mirrors keep, the tangent couples no two classes (Healey, Comput. Methods Appl. Mech. Eng.
67, 1988).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_diag, csr_array, diags_array, vstack

from fem.dofs.constraints import allowed_movements, null_space, pins_against
from fem.geometry.mirror import Mirror
from platemodel.arrays import Array, Indices


class Reflection(NamedTuple):
    """A mirror's action on the DOFs: each value, times its sign, goes to its image. A sign of zero leaves a DOF out."""

    images: Indices
    signs: Array

    def add(self, dofs: Indices, images: Indices, signs: Array | Indices | int) -> None:
        self.images[dofs], self.signs[dofs] = images, signs

    def matrix(self) -> csr_array:
        size = len(self.images)
        return csr_array((self.signs, self.images, np.arange(size + 1)), (size, size))


@dataclass(frozen=True, eq=False)
class MirroredDofs:
    """A structure's DOFs as the search for symmetry needs them.

    Pins against rigid movement are not symmetric, so here they count as free.
    """

    vertices: Array
    """The (n, 2) vertices of the plate's mesh."""
    reflection: Callable[[Mirror], Reflection | None]
    gather: csr_array
    """The map from the structure's DOFs to the elements' DOFs."""
    expansion: csr_array
    """The map from the free DOFs and the pins to the structure's DOFs."""
    pins: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    rigid: Array = field(default_factory=lambda: np.empty((0, 0)))
    """(free DOFs and pins, pins): the rigid movements, each of which moves one pin by one."""

    @cached_property
    def _free(self) -> Indices:
        return np.delete(np.arange(self.expansion.shape[1]), self.pins)

    @cached_property
    def units(self) -> Array:
        """The factor that turns each of the structure's DOFs into a length."""
        sizes = abs(self.expansion) @ np.ones(self.expansion.shape[1])
        return np.divide(1, sizes, out=np.zeros_like(sizes), where=sizes > 0)

    def pinned(self, displacement: Array) -> Array:
        """Remove the rigid movement from a displacement that moves the pins, and return its free DOFs."""
        return (displacement - self.rigid @ displacement[self.pins])[self._free] if len(self.pins) else displacement

    def unpinned(self, vector: Array) -> Array:
        """Return a vector on the free DOFs with zeros inserted for the pins."""
        whole = np.zeros(self.expansion.shape[1])
        whole[self._free] = vector
        return whole

    def with_reactions(self, force: Array) -> Array:
        """Return a force on the free DOFs with the pins' reactions inserted. This is the transpose of `pinned`."""
        whole = self.unpinned(force)
        if len(self.pins):
            whole[self.pins] = -whole @ self.rigid
        return whole

    def asymmetry(self, reflection: Reflection, displacement: Array) -> float:
        """Return the relative change that a mirror makes to a displacement of the free DOFs, rigid movement apart."""
        values, units = self.expansion @ self.unpinned(displacement), self.units * np.abs(reflection.signs)
        change = units * (reflection.signs * values[reflection.images] - values)
        if len(self.pins):
            movements = units[:, None] * (self.expansion @ self.rigid)
            change -= movements @ np.linalg.solve(movements.T @ movements, change @ movements)
        return float(np.abs(change).max() / (np.abs(units * values).max() or 1.0))


@dataclass(frozen=True, eq=False)
class SymmetryClasses:
    """A `SymmetricBasis`. `bases` holds the symmetric class first, then the others; all of them may move the pins."""

    dofs: MirroredDofs
    bases: Sequence[csr_array]

    @classmethod
    def of(cls, dofs: MirroredDofs, reflections: Sequence[Reflection]) -> "SymmetryClasses | None":
        """Split the DOFs into classes by one mirror or two.

        Return None if the supports are not symmetric, since the classes then do not span every DOF.
        """
        size, sides = dofs.expansion.shape[1], []
        for each in reflections:
            rows = np.flatnonzero((each.signs != 0) & (np.arange(len(each.images)) <= each.images))
            scale = diags_array(np.maximum(dofs.units[rows], dofs.units[each.images[rows]]))
            sides.append((scale @ each.matrix()[rows] @ dofs.expansion, scale @ dofs.expansion[rows]))
        equations = [
            vstack([images - sign * values for (images, values), sign in zip(sides, signs, strict=True)], format="csr")
            for signs in product((1, -1), repeat=len(reflections))
        ]
        basis, kept = null_space(csr_array(block_diag(equations, format="csr")))
        if len(kept) != size:
            return None
        bases = []
        for number, of_class in enumerate(equations):
            columns = np.flatnonzero(kept // size == number)
            if len(dofs.pins):
                movements = allowed_movements(of_class @ dofs.rigid, dofs.rigid[kept[columns] % size])
                columns = np.delete(columns, pins_against(movements))
            bases.append(basis[number * size : (number + 1) * size][:, columns])
        return cls(dofs, bases)

    @cached_property
    def expansions(self) -> list[csr_array]:
        """For each class, the map from its DOFs to the elements' DOFs."""
        to_elements = self.dofs.gather @ self.dofs.expansion
        return [csr_array(to_elements @ basis) for basis in self.bases]

    @property
    def size(self) -> int:
        return self.bases[0].shape[1]

    def expanded(self, displacement: Array) -> Array:
        return self.dofs.pinned(self.bases[0] @ displacement)

    def reduced(self, force: Array) -> Array:
        return self.dofs.with_reactions(force) @ self.bases[0]

    def asymmetric_force(self, force: Array) -> Array:
        force = self.dofs.with_reactions(force)
        return np.concatenate([force @ basis for basis in self.bases[1:]])
