"""A stiffener's cross-section as the beam model sees it.

The section is rigid and turns with the plate about the line where it meets the mid-plane. With s along that line, n to
its left, y the offset along n and phi = dw/dn, the axial strain of a fibre is the dot product of

    weights = [1,                 z,     omega,   y^2 + z^2,  y      ]
    strains = [u' + w'^2 / 2,  -w'',     phi'',   phi'^2 / 2, w' phi']

where omega is the warping function about that line (Vlasov, with the warping through each wall's thickness). St-Venant
torsion adds GJ phi'^2 / 2 to the energy. Bending of the stiffener in the plate's plane is left out.

A flange resists sway far more than its web can pass on to the plate. So a tee or an angle has an angle of twist of its
own, which takes the place of phi above. It is tied to the plate's slope by the spring 3 D / h of the web in bending.
Where such a stiffener ends on a supported edge, its twist is held; on a clamped or symmetry edge, the twist's rate.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from platemodel.arrays import Array
from platemodel.case.structure_tables import Section

STRAINS = 5
AXIAL, BENDING, WARPING, WAGNER, SLOPE_AND_TWIST = range(STRAINS)
"""The indices of the generalised strains, and of a fibre's weights on them."""


@dataclass(frozen=True)
class Wall:
    """A flat wall of a section, which can buckle on its own."""

    name: str
    width: float
    thickness: float
    outstand: bool


@dataclass(frozen=True, eq=False)
class BeamSection:
    """A stiffener's cross-section, as fibres and the stiffnesses that the fibres do not give."""

    weights: Array
    """(fibres, 5): each fibre's weights on the five generalised strains."""
    areas: Array
    """(fibres,): each fibre's area."""
    torsion_constant: float
    corners: Array
    """(corners, 5): the weights of the outermost points, where stress is largest."""
    inertia: float = 0.0
    """The second moment of a stiffener that is given by numbers. No fibre accounts for it, so it stays elastic."""
    walls: tuple[Wall, ...] = ()
    web_spring: float = 0.0
    """The rotational spring per length between the plate and a flanged section, over E / (1 - nu^2). Otherwise zero."""
    fy: float | None = None
    """The stiffener's own yield stress, if it has one."""

    @cached_property
    def moments(self) -> Array:
        """(5,): the weights integrated over the area. A uniform stress times this is conjugate to the strains."""
        return self.areas @ self.weights

    @cached_property
    def products(self) -> Array:
        """(5, 5): E times this is the elastic stiffness on the generalised strains."""
        matrix = self.weights.T @ (self.areas[:, None] * self.weights)
        matrix[BENDING, BENDING] += self.inertia
        return matrix

    @property
    def area(self) -> float:
        return float(self.moments[AXIAL])

    @property
    def heights(self) -> Array:
        """The z of the corners."""
        return self.corners[:, BENDING]

    @property
    def warps(self) -> bool:
        return bool(self.products[WARPING, WARPING])

    @cached_property
    def eccentric(self) -> bool:
        """Whether stretching is coupled to bending or twisting."""
        coupled = [BENDING, WARPING]
        scale = np.sqrt(self.products[AXIAL, AXIAL] * np.diag(self.products)[coupled])
        return bool(np.any(np.abs(self.products[AXIAL, coupled]) > 1e-10 * scale))

    def equals(self, other: "BeamSection") -> bool:
        """Return whether the two sections have the same stiffnesses, walls and yield stress."""
        scale = np.sqrt(np.outer(np.diag(self.products), np.diag(self.products)))
        constants = [(each.torsion_constant, each.web_spring, each.walls, each.fy) for each in (self, other)]
        return constants[0] == constants[1] and bool(np.all(np.abs(self.products - other.products) <= 1e-12 * scale))

    def halved(self) -> "BeamSection":
        """Return the half on one side of a line of symmetry through the web, where the section cannot twist."""
        return replace(self, areas=self.areas / 2, torsion_constant=self.torsion_constant / 2, web_spring=0.0)

    def reversed(self) -> "BeamSection":
        """Return the section as seen in the opposite direction, which changes the sign of y and of the warping."""
        signs = np.array([1.0, 1.0, -1.0, 1.0, -1.0])
        return replace(self, weights=self.weights * signs, corners=self.corners * signs)


def line_section(area: float, inertia: float, torsion_constant: float) -> BeamSection:
    """Return Massonnet's stiffener, which has all of its area on the mid-plane and no polar or warping term."""
    centre = np.array([[1.0, 0.0, 0.0, 0.0, 0.0]])
    return BeamSection(centre, np.array([area]), torsion_constant, centre, inertia)


def named_section(section: Section, side: str, plate_thickness: float) -> BeamSection:
    """Return the section of a named shape that stands on the plate's "+z" or "-z" face, or on "both"."""
    build = {"trapezoid": _trapezoid, "tube": _tube}.get(section.shape, _open)
    one = build(section, plate_thickness)
    # Mirroring in the mid-plane changes the sign of z and of the warping function.
    mirror = np.array([1.0, -1.0, -1.0, 1.0, 1.0])
    faces = {"+z": [np.ones(5)], "-z": [mirror], "both": [np.ones(5), mirror]}[side]
    return BeamSection(
        np.vstack([one.weights * face for face in faces]),
        np.tile(one.areas, len(faces)),
        one.torsion_constant * len(faces),
        np.vstack([one.corners * face for face in faces]),
        walls=one.walls,
        web_spring=one.web_spring * len(faces),
    )


def _weights(y: Array, z: Array, omega: Array | float = 0.0) -> Array:
    return np.column_stack(np.broadcast_arrays(1.0, z, omega, y**2 + z**2, y))


def _strip(start: tuple[float, float], end: tuple[float, float], thickness: float) -> tuple[Array, Array, Array]:
    """Return y, z and area of a flat wall's fibres: four two-point Gauss cells along it, and two points across."""
    gauss = np.array([-0.5, 0.5]) / np.sqrt(3)
    along = ((np.arange(4)[:, None] + 0.5 + gauss) / 4).ravel()
    chord = np.subtract(end, start)
    length = float(np.hypot(*chord))
    normal = np.array([-chord[1], chord[0]]) / length
    points = (start + along[:, None, None] * chord + gauss[:, None] * thickness * normal).reshape(-1, 2)
    return points[:, 0], points[:, 1], np.full(len(points), length * thickness / len(points))


def _rectangle_torsion(width: float, thickness: float) -> float:
    """Return St-Venant's torsion constant of a solid rectangle, from the series solution."""
    long, short = max(width, thickness), min(width, thickness)
    odd = np.arange(1, 20, 2)
    ends = 192 / np.pi**5 * short / long * np.sum(np.tanh(odd * np.pi * long / (2 * short)) / odd**5)
    return float(long * short**3 / 3 * (1 - ends))


def _open(section: Section, plate_thickness: float) -> BeamSection:
    face, t = plate_thickness / 2, section.t
    top = face + section.h
    flange = 0.0 if section.shape == "flat" else section.flange_thickness or t
    y, z, areas = _strip((0, face), (0, top - flange), t)
    web = _weights(y, z, y * z)
    y, z = np.array([-t, t, -t, t]) / 2, np.array([face, face, top - flange, top - flange])
    corners = _weights(y, z, y * z)
    torsion = _rectangle_torsion(section.h - flange, t)
    if section.shape == "flat":
        return BeamSection(web, areas, torsion, corners, walls=(Wall("web", section.h, t, True),))

    assert section.flange_width is not None
    width, level = section.flange_width, top - flange / 2
    left = -width / 2 if section.shape == "tee" else -t / 2
    y, z, flange_areas = _strip((left, level), (left + width, level), flange)
    tips, faces = left + np.array([0, width, 0, width]), top - np.array([0, 0, flange, flange])
    return BeamSection(
        np.vstack([web, _weights(y, z, y * (2 * level - z))]),
        np.concatenate([areas, flange_areas]),
        torsion + _rectangle_torsion(width, flange),
        np.vstack([corners, _weights(tips, faces, tips * (2 * level - faces))]),
        walls=(Wall("web", section.h - flange, t, False), Wall("flange", left + width - t / 2, flange, True)),
        web_spring=t**3 / 4 / (level - face),
    )


def _trapezoid(section: Section, plate_thickness: float) -> BeamSection:
    assert section.flange_width is not None and section.base_width is not None
    face, t, flange = plate_thickness / 2, section.t, section.flange_thickness or section.t
    base, crown, level = section.base_width / 2, section.flange_width / 2, face + section.h - flange / 2
    strips = [
        _strip((-base, face), (-crown, level), t),
        _strip((-crown, level), (crown, level), flange),
        _strip((crown, level), (base, face), t),
    ]
    y, z, areas = (np.concatenate(part) for part in zip(*strips, strict=True))
    leg = float(np.hypot(base - crown, level - face))
    # Bredt's formula, with the plate as the fourth wall of the cell.
    circuit = 2 * leg / t + 2 * crown / flange + 2 * base / plate_thickness
    torsion = 4 * ((base + crown) * level) ** 2 / circuit
    corners = _weights(np.array([-base, base, -crown, crown]), face + np.array([0, 0, section.h, section.h]))
    walls = (Wall("web", leg, t, False), Wall("flange", 2 * crown, flange, False))
    return BeamSection(_weights(y, z), areas, torsion, corners, walls=walls)


def _tube(section: Section, plate_thickness: float) -> BeamSection:
    outer, inner = section.h / 2, section.h / 2 - section.t
    centre = plate_thickness / 2 + outer
    area = np.pi * (outer**2 - inner**2)
    # One ring of fibres at the polar radius of gyration has the annulus's exact area and second moments.
    radius = np.sqrt((outer**2 + inner**2) / 2)
    angles = 2 * np.pi * np.arange(24) / 24
    ring = _weights(radius * np.sin(angles), centre + radius * np.cos(angles))
    corners = _weights(outer * np.sin(angles[::6]), centre + outer * np.cos(angles[::6]))
    return BeamSection(ring, np.full(24, area / 24), float(area * radius**2), corners)
