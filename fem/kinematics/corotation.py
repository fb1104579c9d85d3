"""Taking the rigid rotation out of an element's DOFs, and putting it back into its force and its tangent.

An element has nodes, which move in space, and sides, which have angles about themselves. Its DOFs are in one order
here: w at each node, the angles of each side, then u and v at each node. An angle is the outward slope of a facet, and
so a rotation about the side from its end to its start. It counts from the place to which the smallest rotation from the
side's initial chord to its current one would take the wall. All elements on a side agree on that place. It is undefined
only for a chord that has been exactly reversed.

The local DOFs are those seen from a frame that turns with the element. The frame is the one in which three linear
`rests` on the local DOFs vanish, and the derivatives follow from that alone (Rankin and Nour-Omid's projector).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from platemodel.arrays import Array, Indices

_AXES, _NEXT, _LAST = np.eye(3), np.array([1, 2, 0]), np.array([2, 0, 1])


class Turned(Protocol):
    """Elements at one displacement. Their vectors and matrices have the bending DOFs first."""

    @property
    def local(self) -> Array:
        """(elements, DOFs): the values without the rigid rotation."""

    def forces(self, local: Array) -> Array:
        """Return the forces on the elements' DOFs, from those on the local ones."""

    def matrices(self, tangents: Array, forces: Array) -> Array:
        """Return the tangents on the elements' DOFs, from the tangents and the forces on the local ones."""


class Frames(Protocol):
    """The frames of a block's elements."""

    def turned(self, values: Array) -> Turned:
        """Follow the (elements, DOFs) values."""


def dot(first: Array, second: Array) -> Array:
    """Return the products of vectors along the last axis, which is kept."""
    return np.einsum("...k,...k->...", first, second)[..., None]


def cross(first: Array, second: Array) -> Array:
    """Return `np.cross`, in a fifth of its time on small arrays."""
    return first.take(_NEXT, -1) * second.take(_LAST, -1) - first.take(_LAST, -1) * second.take(_NEXT, -1)


def unit(vectors: Array) -> Array:
    return vectors / np.sqrt(dot(vectors, vectors))


def carried(normals: Array, start: Array, end: Array) -> Array:
    """Return vectors that were normal to the unit vector `start`, after the smallest rotation from that to `end`."""
    between = start + end
    return normals - 2 * dot(normals, between) / dot(between, between) * between


@dataclass(frozen=True, eq=False)
class Layout:
    """Elements of one kind in their unloaded state."""

    reference: Array
    """(elements, nodes, 3): the nodes in each element's own axes, with the imperfection."""
    ends: Indices
    """(sides, 2): the nodes at which each side starts and ends."""
    angles: int
    """The number of angles on each side."""

    @cached_property
    def side_dofs(self) -> Indices:
        """(sides, angles)"""
        return self.reference.shape[1] + np.arange(len(self.ends) * self.angles).reshape(-1, self.angles)

    @cached_property
    def node_dofs(self) -> Indices:
        """(nodes, 3)"""
        w = np.arange(self.reference.shape[1])
        u = len(w) + self.side_dofs.size + 2 * w
        return np.column_stack([u, u + 1, w])

    @property
    def size(self) -> int:
        return self.node_dofs.size + self.side_dofs.size

    def chords(self, positions: Array) -> Array:
        """Return the (elements, sides, 3) vectors from each side's start to its end."""
        return positions[:, self.ends[:, 1]] - positions[:, self.ends[:, 0]]

    @cached_property
    def tangents(self) -> Array:
        return unit(self.chords(self.reference))

    @cached_property
    def normals(self) -> Array:
        """A unit vector across each side's initial chord."""
        return unit(cross(_AXES[2], self.tangents))


class Corotation:
    """Elements at one displacement, seen from their frames. This is a `Turned`.

    Args:
        layout: The unloaded elements.
        values: (elements, DOFs).
        rotations: (elements, 3, 3), which turn each frame from its place in the unloaded element.
        rests: (elements, 3, DOFs), the combinations of the local DOFs that these rotations make zero.
    """

    def __init__(self, layout: Layout, values: Array, rotations: Array, rests: Array) -> None:
        self._layout, self._rotations, self._local_rests = layout, rotations, rests
        self._positions = layout.reference + values[:, layout.node_dofs]
        chords, back = layout.chords(self._positions), rotations.swapaxes(1, 2)
        self._lengths = np.sqrt(dot(chords, chords))
        self._tangents, self._framed = chords / self._lengths, layout.tangents @ back
        # The angle about each chord from where the frame's angles count to where the structure's do.
        fixed = carried(layout.normals, layout.tangents, self._tangents)
        moving = carried(layout.normals @ back, self._framed, self._tangents)
        angles = values[:, layout.side_dofs]
        angles = angles - np.arctan2(dot(cross(moving, fixed), self._tangents), dot(moving, fixed))
        self.local: Array = np.empty_like(values)
        self.local[:, layout.node_dofs] = self._positions @ rotations - layout.reference
        self.local[:, layout.side_dofs] = angles - 2 * np.pi * np.rint(angles.mean(axis=2, keepdims=True) / (2 * np.pi))

    def _rotated(self, rows: Array) -> Array:
        """Return (elements, rows, DOFs) with each node's three entries turned from the frame's axes."""
        rotated, nodes = rows.copy(), self._layout.node_dofs
        rotated[..., nodes] = rows[..., nodes] @ self._rotations.swapaxes(1, 2)[:, None]
        return rotated

    def _on_chords(self, vectors: Array) -> Array:
        """Return the (elements, sides, DOFs) rows that give each vector times its chord's change, per length."""
        layout = self._layout
        rows, sides = np.zeros((*vectors.shape[:2], layout.size)), np.arange(len(layout.ends))[:, None]
        for end, sign in zip(layout.ends.T, (-1, 1), strict=True):
            rows[:, sides, layout.node_dofs[end]] = sign * vectors / self._lengths
        return rows

    def _drift(self, start: Array) -> tuple[Array, Array]:
        """Return A and B for the smallest rotation from `start` to each chord.

        If the chord changes by e times its length, that rotation twists about it by -A.e (1 - B.e).
        """
        tangents, squared = self._tangents, dot(start + self._tangents, start + self._tangents)
        return 2 * cross(start, tangents) / squared, tangents + (start - dot(start, tangents) * tangents) / squared

    @cached_property
    def _drifts(self) -> tuple[Array, Array, Array, Array]:
        return *self._drift(self._layout.tangents), *self._drift(self._framed)

    @cached_property
    def _twists(self) -> Array:
        """(elements, sides, DOFs): what a change of the DOFs adds to each side's local angles, in a frame at rest."""
        fixed, _, moving, _ = self._drifts
        return self._on_chords(fixed - moving)

    @cached_property
    def _levers(self) -> Array:
        """(elements, 3, DOFs): what a small turn of the frame about each axis adds to the local DOFs."""
        layout, levers = self._layout, np.empty(self._local_rests.shape)
        levers[..., layout.node_dofs] = cross(self._positions[:, None], _AXES[:, None])
        axes = self._tangents + cross(self._tangents, self._drifts[2])
        levers[..., layout.side_dofs] = axes.swapaxes(1, 2)[..., None]
        return levers

    @cached_property
    def _projector(self) -> Array:
        """(elements, 3, DOFs): the turn of the frame that restores the rests after a change of the local DOFs."""
        rests = self._rotated(self._local_rests)
        return -np.linalg.solve(rests @ self._levers.swapaxes(1, 2), rests).astype(float)

    def _by_side(self, rows: Array) -> Array:
        return rows[..., self._layout.side_dofs].sum(axis=-1)

    def _balanced(self, local: Array) -> Array:
        """Return (elements, 1, DOFs) forces, with the reactions of the rests that bring their moment to zero."""
        forces = self._rotated(local[:, None])
        return forces + forces @ self._levers.swapaxes(1, 2) @ self._projector

    def forces(self, local: Array) -> Array:
        balanced = self._balanced(local)
        return (balanced + self._by_side(balanced) @ self._twists)[:, 0]

    def matrices(self, tangents: Array, forces: Array) -> Array:
        spins = self._projector + self._by_side(self._projector) @ self._twists
        matrices = tangents
        for _ in range(2):
            matrices = self._rotated(matrices)
            matrices += matrices @ self._levers.swapaxes(1, 2) @ spins + self._by_side(matrices) @ self._twists
            matrices = matrices.swapaxes(1, 2)
        work = self._second_order_work(self._balanced(forces), spins)
        return matrices + work + work.swapaxes(1, 2)

    def _second_order_work(self, balanced: Array, spins: Array) -> Array:
        """Return the quadratic form of what the forces do on the second-order change of the local DOFs.

        `spins` is (elements, 3, DOFs), the turn of the frame for a change of the elements' DOFs.
        """
        layout, tangents, moments = self._layout, self._tangents, self._by_side(balanced).swapaxes(1, 2)
        fixed, fixed_rate, moving, moving_rate = self._drifts
        nodal = (balanced - moments.swapaxes(1, 2) @ self._on_chords(moving))[:, 0, layout.node_dofs]
        virial = nodal.swapaxes(1, 2) @ self._positions
        rows = (virial - np.einsum("eii->e", virial)[:, None, None] * _AXES) @ spins / 2
        rows[..., layout.node_dofs] += cross(_AXES[:, None], nodal[:, None])
        for axis, direction in enumerate(_AXES):
            across = direction - tangents[..., axis, None] * tangents
            rows[:, axis] += np.sum(moments * self._on_chords(across), axis=1) / 2
        left, right = (self._on_chords(each) - cross(tangents, each) @ spins for each in (moving, moving_rate))
        lefts = np.hstack([spins, self._on_chords(fixed), left])
        return lefts.swapaxes(1, 2) @ np.hstack([rows, -moments * self._on_chords(fixed_rate), moments * right])
