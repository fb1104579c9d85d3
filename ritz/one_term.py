"""Skaloud and Donea (1963), chapter II: a square web with residual stress, deflected in one half sine each way.

The web is simply supported, its edges stay straight, and it is compressed along x. As everywhere in this package,
x and y run from a corner, `compression` is positive in compression, and stresses are positive in tension.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from platemodel.arrays import Array
from platemodel.structure.residual import Parabolic, ResidualField, Thermal, thermal_root
from ritz.axis import gauss


def residual_resistance(field: ResidualField, a: float) -> float:
    """Return what a residual field adds to p_x + p_y at buckling: its Galerkin term in (II.22) or (II.63)."""
    (x, x_weights), (y, y_weights) = (
        gauss(cuts, [24] * (len(cuts) - 1)) for cuts in (np.array([0, *field.jumps(axis), a]) for axis in (0, 1))
    )
    stress = field(np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1))
    x, y = np.pi / a * x, np.pi / a * y
    slope_x, slope_y = np.outer(np.cos(x), np.sin(y)), np.outer(np.sin(x), np.cos(y))
    work = stress[..., 0] * slope_x**2 + stress[..., 1] * slope_y**2 + 2 * stress[..., 2] * slope_x * slope_y
    return float(x_weights @ work @ y_weights / (x_weights @ slope_x**2 @ y_weights))


@dataclass(frozen=True)
class OneTerm:
    """The one-term solution for a square web of side `a` and thickness `t`."""

    a: float
    t: float
    case: Literal["A", "B"] = "B"
    """A: the unloaded edges keep their distance (II.26). B: they draw in freely (II.27)."""
    residual: ResidualField | None = None
    E: float = 210000.0
    nu: float = 0.3

    @property
    def reference_stress(self) -> float:
        """The size of sigma_cr*, (II.30)."""
        return np.pi**2 * self.E / (3 * (1 - self.nu**2)) * (self.t / self.a) ** 2

    @property
    def critical_stress(self) -> float:
        """The critical compression, (II.29) and (II.66); negative if the residual stress alone buckles this shape."""
        added = 0.0 if self.residual is None else residual_resistance(self.residual, self.a)
        return (self.reference_stress + added) / (1 + self.nu if self.case == "A" else 1)

    @property
    def stiffening(self) -> float:
        """The compression beyond the critical one, over the deflection squared: (II.31) and (II.67)."""
        return self._stretching * (2 / (1 + self.nu) if self.case == "A" else 1)

    @property
    def _stretching(self) -> float:
        return np.pi**2 * self.E / (8 * self.a**2)

    def deflection(self, compression: float) -> float:
        """Return the deflection f at the centre."""
        return float(np.sqrt(max(compression - self.critical_stress, 0) / self.stiffening))

    def cross_compression(self, compression: float) -> float:
        """Return the compression p_y across the load, (II.26) and (II.27)."""
        return self.nu * compression - self._stretching * self.deflection(compression) ** 2 if self.case == "A" else 0.0

    def membrane_stress(self, compression: float, points: Array) -> Array:
        """Return the (..., 3) membrane stress (II.19) at (..., 2) points, without the residual stress."""
        waves = -self._stretching * self.deflection(compression) ** 2 * np.cos(2 * np.pi / self.a * points[..., ::-1])
        direct = waves - [compression, self.cross_compression(compression)]
        return np.concatenate([direct, np.zeros_like(direct[..., :1])], axis=-1)

    def bending_stress(self, compression: float, points: Array) -> Array:
        """Return the bending stress (II.37) on the +z face, with the twisting stress as the third component."""
        size = self.E * self.t / 2 * (np.pi / self.a) ** 2 * self.deflection(compression)
        direct = size / (1 - self.nu) * np.sin(np.pi / self.a * points).prod(axis=-1)
        return np.stack(
            [direct, direct, -size / (1 + self.nu) * np.cos(np.pi / self.a * points).prod(axis=-1)], axis=-1
        )

    def edge_movement(self, compression: float) -> tuple[float, float]:
        """Return the change in the distance between opposite edges, along x and along y: (II.20)."""
        bowing, across = self._stretching * self.deflection(compression) ** 2, self.cross_compression(compression)
        scale = -self.a / self.E
        return scale * (bowing + compression - self.nu * across), scale * (bowing + across - self.nu * compression)


def thermal_constants() -> dict[str, float]:
    """Return the constants of the separable thermal field on a unit square, (II.42) to (II.62), in real form."""
    y, weights = gauss(np.array([-0.5, 0.5]), [24])
    g = (0.25 - y**2) / np.pi - np.cos(np.pi * y) / np.pi**2
    slope, curvature = (np.sin(np.pi * y) - 2 * y) / np.pi, np.cos(np.pi * y) - 2 / np.pi
    k = thermal_root()
    # With c = C1 - i C2, f = 1 + Re(c cosh kx), and f and f' vanish at x = 1/2: (II.48).
    ends = np.array([np.cosh(k / 2), k * np.sinh(k / 2)])
    c1, c2 = np.linalg.solve(np.column_stack([ends.real, ends.imag]), [-1, 0])
    first, second = (c1 - 1j * c2) * k, (c1 - 1j * c2) * k**2
    constants = {
        "A1": weights @ curvature**2,
        "A2": weights @ g**2,
        "2 A4": 2 * weights @ slope**2,
        "A6": weights @ (np.cos(np.pi * y) * curvature),
        "k1": k.real,
        "k2": k.imag,
        "C1": c1,
        "C2": c2,
        "f' sinh cos": first.real,
        "f' cosh sin": -first.imag,
        "f'' cosh cos": second.real,
        "f'' sinh sin": -second.imag,
    }
    return {name: float(value) for name, value in constants.items()}


def constants(nu: float = 0.3) -> dict[str, float]:
    """Return the numbers in the paper's formulas: stresses over sigma_cr*, and residual terms for a unit sigma0."""
    found = {}
    cases: tuple[Literal["A", "B"], ...] = ("A", "B")
    for case in cases:
        web = OneTerm(1.0, 1.0, case, nu=nu)
        found[f"critical {case}"] = web.critical_stress / web.reference_stress
        found[f"stiffening {case}"] = web.stiffening / web.reference_stress
        found[f"parabolic {case}"] = -found[f"critical {case}"] * residual_resistance(Parabolic(1, 1, 1), 1)
        found[f"thermal {case}"] = found[f"critical {case}"] * residual_resistance(Thermal(1, 1, 1), 1)
    found["parabolic B / 4"] = found["parabolic B"] / 4
    unit_deflection = web.critical_stress + web.stiffening
    edge, centre = np.array([0.5, 0.0]), np.array([0.5, 0.5])
    found["membrane"] = float(-web.membrane_stress(unit_deflection, edge)[0] - unit_deflection) / web.reference_stress
    found["bending"] = float(web.bending_stress(unit_deflection, centre)[0]) / web.reference_stress
    return found | thermal_constants()
