"""The frame of a beam on a shell's edge: it follows the chord, and the mean angle of twist about that.

A beam's DOFs are w at each node, the twist at each Gauss point, the slope at both ends, the twist at both ends, the
movement along it at each node, and that across it. The slope and the twist of an end are the two components of a
rotation that tilts the plate's normal there. That normal turns as a node at a unit distance would, so the beam is
co-rotated as an element with two more nodes.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.elements.facet import lobatto_points
from fem.kinematics.corotation import Corotation, Layout, carried, cross, dot, unit
from platemodel.arrays import Array, Indices

# The derivatives of sinc are taken at no less than this tilt. Below it rounding spoils them, and they hardly count.
_LEAST_TILT = 1e-3


@dataclass(frozen=True, eq=False)
class LineFrames:
    layout: Layout

    @classmethod
    def of(cls, degree: int, lengths: Array, offsets: Array | None = None) -> "LineFrames":
        """Make the frames of beams. `offsets` is the (beams, nodes, 3) imperfection in each one's own axes."""
        reference = np.zeros((len(lengths), degree + 3, 3))
        reference[:, :-2, 0], reference[:, -2:, 2] = np.outer(lengths, lobatto_points(degree) - 0.5), 1.0
        if offsets is not None:
            reference[:, :-2] += offsets - offsets.mean(axis=1, keepdims=True)
        # A twist is a rotation about the beam's direction, so its side runs backwards.
        return cls(Layout(reference, np.array([[degree, 0]]), degree))

    @cached_property
    def dofs(self) -> tuple[Indices, Indices, Indices]:
        """A beam's own DOFs: the (nodes, 3) movements, the twists, and the (2 ends, 2) tilts."""
        degree = self.layout.angles
        w, twists, tilts, along, across = np.split(
            np.arange(4 * degree + 7), np.cumsum([degree + 1, degree, 4, degree + 1])
        )
        return np.column_stack([along, across, w]), twists, tilts.reshape(2, 2).T

    @cached_property
    def selection(self) -> Array:
        """(DOFs of the layout, a beam's DOFs): how the two correspond while the tilts are small."""
        layout, (nodes, twists, tilts) = self.layout, self.dofs
        selection = np.zeros((layout.size, layout.size - 2))
        selection[layout.node_dofs[:-2], nodes] = selection[layout.side_dofs[0], twists] = 1
        selection[layout.node_dofs[-2:, :2], tilts] = -1
        return selection

    @cached_property
    def _axes(self) -> Array:
        tangents, normals = self.layout.tangents, self.layout.normals
        return np.hstack([tangents, normals, cross(tangents, normals)])

    @cached_property
    def _rests(self) -> Array:
        """The chord's two slopes and the mean twist."""
        layout, rests = self.layout, np.zeros((len(self._axes), 3, self.layout.size))
        start, end = layout.node_dofs[layout.ends[0]]
        rests[:, :2, start], rests[:, :2, end], rests[:, 2, layout.side_dofs] = -self._axes[:, 1:], self._axes[:, 1:], 1
        return rests

    def corotation(self, values: Array) -> Corotation:
        """Follow the values of the layout's DOFs."""
        layout = self.layout
        tangents = unit(layout.chords(layout.reference + values[:, layout.node_dofs]))
        normals, angles = carried(layout.normals, layout.tangents, tangents), values[:, layout.side_dofs]
        mean = angles.mean(axis=2, keepdims=True)
        normals = np.cos(mean) * normals - np.sin(mean) * cross(tangents, normals)
        axes = np.hstack([tangents, normals, cross(tangents, normals)])
        return Corotation(layout, values, axes.swapaxes(1, 2) @ self._axes, self._rests)

    def turned(self, values: Array) -> "TurnedLines":
        return TurnedLines(self, values)


class TurnedLines:
    """Beams at one displacement. This is a `Turned`."""

    def __init__(self, frames: LineFrames, values: Array) -> None:
        self._frames, nodes = frames, frames.layout.node_dofs
        tilts = self._tilts = values[:, frames.dofs[2]]
        size = np.sqrt(dot(tilts, tilts))
        least = self._size = np.maximum(size, _LEAST_TILT)
        # An end's normal is (-sinc * tilt, cos), and the derivative of sinc by the tilt is -rate * tilt.
        self._sinc, self._rate = np.sinc(size / np.pi), (np.sin(least) / least - np.cos(least)) / least**2
        extended = values @ frames.selection.T
        extended[:, nodes[:-2]] -= extended[:, nodes[:-2]].mean(axis=1, keepdims=True)
        extended[:, nodes[-2:]] = np.dstack([-self._sinc * tilts, np.cos(size) - 1])
        self._corotation = frames.corotation(extended)
        self.local: Array = self._corotation.local @ frames.selection
        # The local tilts are angles, as a facet's are, and not their sines.
        ends, self._secants = frames.dofs[2].ravel(), np.ones(values.shape)
        self.local[:, ends] = np.arcsin(self.local[:, ends])
        self._secants[:, ends] = 1 / np.cos(self.local[:, ends])

    @cached_property
    def _jacobians(self) -> Array:
        """(beams, DOFs of the layout, a beam's DOFs)"""
        frames, tilts = self._frames, self._tilts
        sideways = (self._rate * tilts)[..., None] * tilts[:, :, None] - self._sinc[..., None] * np.eye(2)
        jacobians = np.tile(frames.selection, (len(tilts), 1, 1))
        places = frames.layout.node_dofs[-2:, :, None], frames.dofs[2][:, None]
        jacobians[:, places[0], places[1]] = np.concatenate([sideways, -(self._sinc * tilts)[:, :, None]], axis=2)
        return jacobians

    def forces(self, local: Array) -> Array:
        extended = self._corotation.forces(local * self._secants @ self._frames.selection.T)
        return (extended[:, None] @ self._jacobians)[:, 0]

    def matrices(self, tangents: Array, forces: Array) -> Array:
        frames, tilts, secants, angles = self._frames, self._tilts, self._secants, self._frames.dofs[2].ravel()
        tangents = secants[..., None] * tangents * secants[:, None]
        tangents[:, angles, angles] += (forces * np.sin(self.local) * secants**3)[:, angles]
        forces = forces * secants @ frames.selection.T
        extended = self._corotation.matrices(frames.selection @ tangents @ frames.selection.T, forces)
        matrices = self._jacobians.swapaxes(1, 2) @ extended @ self._jacobians
        # The forces on the normals work on their second derivatives by the tilts.
        sideways, upright = np.split(self._corotation.forces(forces)[:, frames.layout.node_dofs[-2:]], [2], axis=2)
        along, rate = np.sum(sideways * tilts, axis=2, keepdims=True), self._rate
        radial = upright * rate - along * (3 * rate - np.sin(self._size) / self._size) / self._size**2
        mixed = (rate * sideways + radial * tilts / 2)[..., None] * tilts[:, :, None]
        ends = mixed + mixed.swapaxes(2, 3) + (rate * along - upright * self._sinc)[..., None] * np.eye(2)
        matrices[:, frames.dofs[2][:, :, None], frames.dofs[2][:, None]] += ends
        return matrices
