"""All that an analysis knows of its problem, apart from the `System`: what to compute, and typical sizes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

LoadName: TypeAlias = Literal["load", "dead_load"]
"""Names one of the two loads: `load` is multiplied by the load factor, and `dead_load` stays constant."""


@dataclass(frozen=True)
class Settings:
    """What an analysis is to compute, to what tolerance, and within which limits."""

    kind: Literal["buckling", "frequency", "linear", "nonlinear"]
    geometric: bool
    """Whether the strains are nonlinear."""
    plastic: bool
    tolerance: float
    refinement_limit: int
    """The number of unknowns at which refinement gives up."""
    fixed_discretisation: bool
    """Whether the user fixed the mesh or the truncation."""
    modes: int
    targets: tuple[float, ...]
    """The load factors that a path is to reach in turn. An infinite one asks for the collapse."""
    deflection_limit: float | None
    strain_limit: float
    slope_limit: float | None
    """The slope at which a search for the collapse load ends. Shells have none."""
    step_scale: float
    solved_prestress: bool
    """Whether the in-plane stress is solved for, rather than taken from the prescribed field."""
    in_plane_loads: frozenset[LoadName]
    """The loads that have a part in the plane."""
    has_residual_stress: bool
    has_probes: bool
    critical_factor: float | None = None
    """The load factor at which a beam buckles sideways, if its path is to end there."""


@dataclass(frozen=True)
class Scales:
    """Typical sizes, which set steps and tell rounding from zero. No answer depends on their exact values."""

    thickness: float
    length: float
    """The largest dimension."""
    volume: float
    young_modulus: float
    yield_strain: float | None
    """None in an elastic analysis."""
    in_plane_force: Mapping[LoadName, float]
