"""A cross-section of thin flat strips in the plane (y, z), open or closed, by the theory of beams."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from platemodel.arrays import Array, Indices, left_of
from platemodel.sections.beam import AXIAL, BENDING, BeamSection

# Ends of strips closer than this fraction of the section's size are one point.
_SAME = 1e-7


@dataclass(frozen=True, eq=False)
class ThinWalledSection:
    """Strips are joined only at their ends. A boom is an area at a point, such as a stiffener given by numbers."""

    strips: Array
    """(strips, 2 ends, 2)"""
    thicknesses: Array
    booms: Array = field(default_factory=lambda: np.empty((0, 2)))
    boom_areas: Array = field(default_factory=lambda: np.empty(0))
    boom_inertia: Array = field(default_factory=lambda: np.zeros((2, 2)))
    """The booms' second moments about their own centroids, summed and arranged as `inertia` is."""

    @classmethod
    def with_beams(
        cls, strips: Array, thicknesses: Array, beams: Sequence[tuple[Array, Array, BeamSection]]
    ) -> "ThinWalledSection":
        """Return a section with booms for some beams, each given by its root, its wall's normal and its section."""
        booms, areas, inertia = np.empty((len(beams), 2)), np.empty(len(beams)), np.zeros((2, 2))
        for number, (root, normal, section) in enumerate(beams):
            areas[number], moment = section.moments[[AXIAL, BENDING]]
            height = moment / areas[number] if areas[number] else 0.0
            booms[number] = root + height * normal
            inertia += (section.products[BENDING, BENDING] - height * moment) * np.outer(normal, normal)
        return cls(strips, thicknesses, booms, areas, inertia)

    @cached_property
    def _chords(self) -> Array:
        return self.strips[:, 1] - self.strips[:, 0]

    @cached_property
    def widths(self) -> Array:
        return np.linalg.norm(self._chords, axis=1)

    @cached_property
    def _lumps(self) -> tuple[Array, Array]:
        """The areas and the centres of the strips, and then of the booms."""
        areas = np.append(self.widths * self.thicknesses, self.boom_areas)
        return areas, np.vstack([self.strips.mean(axis=1), self.booms])

    @cached_property
    def area(self) -> float:
        return float(self._lumps[0].sum())

    @cached_property
    def centroid(self) -> Array:
        return self._lumps[0] @ self._lumps[1] / self.area

    @cached_property
    def _membrane_inertia(self) -> Array:
        areas, arms = self._lumps[0], self._lumps[1] - self.centroid
        return arms.T * areas @ arms + self._chords.T * areas[: len(self.strips)] @ self._chords / 12

    @cached_property
    def inertia(self) -> Array:
        """(2, 2): the integrals of y y, y z and z z about the centroid, with each strip's own through its thickness."""
        across = left_of(self._chords) * (self.thicknesses / self.widths)[:, None]
        return self._membrane_inertia + across.T * (self.widths * self.thicknesses) @ across / 12 + self.boom_inertia

    def stress_gradient(self, moment_y: float, moment_z: float) -> Array:
        """Return the change of the stress along y and z, with tension positive, under moments with a case's signs."""
        return -np.linalg.inv(self.inertia) @ (moment_z, moment_y)

    def stress(self, points: Array, axial_force: float, moment_y: float, moment_z: float) -> Array:
        """Return the stress along x at (..., 2) points, positive in tension."""
        return (points - self.centroid) @ self.stress_gradient(moment_y, moment_z) - axial_force / self.area

    @cached_property
    def _nodes(self) -> tuple[Indices, Indices]:
        """The node at each end of each strip, and the one nearest to each boom."""
        ends = self.strips.reshape(-1, 2)
        near = np.linalg.norm(ends[:, None] - ends, axis=2) <= _SAME * np.ptp(ends, axis=0).max()
        nodes = np.unique(near.argmax(axis=1), return_inverse=True)[1]
        return nodes.reshape(-1, 2), nodes[np.linalg.norm(self.booms[:, None] - ends, axis=2).argmin(axis=1)]

    @cached_property
    def _difference(self) -> Array:
        """(strips, nodes): gives the change along each strip of a value at the nodes."""
        ends = np.eye(self._nodes[0].max() + 1)[self._nodes[0]]
        return ends[:, 1] - ends[:, 0]

    def shear_flow(self, force: Array, fractions: Array) -> Array:
        """Return the (strips, fractions) flow along each strip that a force through the shear centre causes.

        It is the force's own spread over an end that faces +x. In closed cells the flow is the one that leaves no
        twist, so it is the slope of one warping function. The booms' own bending and the strips' take no share, and a
        force across a section that is one straight line gets no flow.
        """
        (nodes, boom_nodes), areas = self._nodes, self.widths * self.thicknesses
        rate = np.linalg.pinv(self._membrane_inertia, 1e-12) @ force
        first, last = ((self.strips - self.centroid) @ rate).T
        size, conductance = nodes.max() + 1, self.thicknesses / self.widths
        sources = np.bincount(nodes.T.ravel(), np.append(2 * first + last, first + 2 * last) * np.tile(areas, 2) / 6)
        sources += np.bincount(boom_nodes, (self.booms - self.centroid) @ rate * self.boom_areas, size)
        difference = self._difference
        warping = np.linalg.lstsq(difference.T * conductance @ difference, sources, rcond=None)[0]
        within = np.outer(first, 0.5 - fractions) + np.outer(last - first, 1 / 6 - fractions**2 / 2)
        return (conductance * (difference @ warping))[:, None] + areas[:, None] * within

    @cached_property
    def shear_centre(self) -> Array:
        arms = np.sum(left_of(self.strips[:, 0] - self.centroid) * self._chords, axis=1)
        gauss = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
        of_y, of_z = (arms @ self.shear_flow(force, gauss).mean(axis=1) for force in np.eye(2))
        return self.centroid + np.array([of_z, -of_y])

    def warping_stress(self, points: Array, forces: Array) -> Array:
        """Return the (strips, 2) stress that has the bimoment of forces along x at (n, 2) points of the strips."""
        nodes, roots = self._nodes[0], np.sqrt(self.thicknesses / self.widths)
        swept = np.sum(left_of(self.strips[:, 0] - self.shear_centre) * self._chords, axis=1)
        sectorial = np.linalg.lstsq(roots[:, None] * self._difference, roots * swept, rcond=None)[0][nodes]
        areas = self.widths * self.thicknesses
        sectorial -= np.average(sectorial.mean(axis=1), weights=areas)
        inertia = areas @ (sectorial.sum(axis=1) ** 2 - sectorial.prod(axis=1)) / 3
        if inertia < (_SAME * np.ptp(self.strips) ** 2) ** 2 * self.area:  # A tee or an angle does not warp.
            return np.zeros_like(sectorial)
        offsets = points[:, None] - self.strips[:, 0]
        along = (np.sum(offsets * self._chords, axis=2) / self.widths**2).clip(0, 1)
        strip = np.linalg.norm(offsets - along[..., None] * self._chords, axis=2).argmin(axis=1)
        at_points = sectorial[strip, 0] + along[np.arange(len(strip)), strip] * np.diff(sectorial)[strip, 0]
        return forces @ at_points * sectorial / inertia
