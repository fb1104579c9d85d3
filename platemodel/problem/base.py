"""What a problem is asked, whatever its structure: the switches of its analysis, its tolerance and its steel."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import Self

import numpy as np

from platemodel.arrays import Array
from platemodel.case.schema import Case
from platemodel.case.tables import PLASTIC

_LINEAR_TOLERANCE, _NONLINEAR_TOLERANCE = 1e-3, 3e-3
# A method of low order would need very fine meshes for those.
_LOOSER_BY = {"dkt": 5}


@dataclass(frozen=True, eq=False)
class BaseProblem:
    """The part of a problem that does not depend on the geometry."""

    case: Case
    layer_halvings: int = field(default=0, kw_only=True)
    """How often refinement has halved the layers through the thickness."""

    def __post_init__(self) -> None:
        self.case.require_one_load()

    def with_layers(self, halvings: int) -> Self:
        """Return the same problem with its layers halved so many times more."""
        return replace(self, layer_halvings=self.layer_halvings + halvings) if halvings else self

    @property
    def geometric(self) -> bool:
        return self.case.analysis.type in ("GNA", "GNIA", "GMNA", "GMNIA")

    @property
    def plastic(self) -> bool:
        return self.case.analysis.type in PLASTIC

    @property
    def imperfect(self) -> bool:
        return self.case.analysis.type in ("GNIA", "GMNIA")

    @property
    def nonlinear(self) -> bool:
        return self.geometric or self.plastic

    @property
    def folded_series(self) -> bool:
        """Whether the series for folded plates solves it. That finds its own stress."""
        analysis = self.case.analysis
        return analysis.method == "ritz" and (analysis.model == "shell" or self.case.member is not None)

    @property
    def tolerance(self) -> float:
        analysis = self.case.analysis
        default = _NONLINEAR_TOLERANCE if self.nonlinear else _LINEAR_TOLERANCE
        return analysis.tolerance or default * _LOOSER_BY.get(analysis.method, 1)

    @property
    def targets(self) -> tuple[float, ...]:
        """The load factors that a path is to reach in turn. An infinite one stands for collapse."""
        analysis = self.case.analysis
        if analysis.history is not None:
            return analysis.history
        if analysis.until is not None:
            return (analysis.until,)
        return (inf if self.plastic else 1.0,)

    @cached_property
    def elasticity(self) -> Array:
        """Plane stress from the strains [x, y, engineering shear]."""
        young, nu = self.case.material.E, self.case.material.nu
        return young / (1 - nu**2) * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])

    @property
    def shear_modulus(self) -> float:
        return float(self.elasticity[2, 2])

    @property
    def has_residual_stress(self) -> bool:
        walls = self.case.member.walls if self.case.member else ()
        return self.case.residual_stress is not None or any(wall.residual_stress for wall in walls)
