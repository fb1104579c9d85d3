"""The `[check]` table: the user's side of the Eurocode verifications."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from platemodel.case.base import Number, Positive, Table
from platemodel.case.quantities import Length, Measures, Strength
from platemodel.case.units import FREQUENCY
from platemodel.errors import CaseError


class KnownCase(Table):
    """A plate whose buckling resistance is known, from a test or otherwise, for ENV 1993-1-7 formula 5.10."""

    known: Positive
    """The known characteristic resistance, as a factor on that case's load."""
    case: str | None = None
    """The GMNIA case file that models it, relative to this case file."""
    computed: Positive | None = None
    """Instead of `case`: the resistance already computed for it, in the unit of `known`."""


class CheckSettings(Table):
    gamma_M0: Positive = 1.0
    """Partial factor for yield."""
    gamma_M1: Positive = 1.1
    """Partial factor for buckling."""
    calibration: Positive | None = None
    """k of ENV 1993-1-7 formula 5.9; 1 if neither it nor `known_cases` is given."""
    known_cases: tuple[KnownCase, ...] = ()
    """Cases from which k is computed, instead of `calibration`."""
    imperfections: Literal["standard", "given"] = "standard"
    """Whether a GMNIA tries the code's imperfections as well as the case's, or the case's alone."""
    end_post: Literal["non-rigid", "rigid"] | None = None
    """The post at the end with the lesser moment. It also chooses the shear curve of EN 1993-1-5 table 5.1."""
    effective_length: Length | None = None
    """L_e for shear lag, EN 1993-1-5 3.2.1. By default it is found from the case's own bending moment."""
    beam_resistance: Literal["elastic", "plastic"] = "elastic"
    """The section modulus of the equivalent beam: t^2/6 or t^2/4."""
    cycle: tuple[Number, Number] | None = None
    """The two extreme factors on [load] of a repeated load, such as [-1, 1]."""
    cycles: Annotated[float, Field(strict=True, ge=1)] | None = None
    """How many times the load is repeated."""
    fatigue_strength: Strength | None = None
    """The design stress range that the governing detail bears for that many cycles."""
    service_factor: Positive = 1.0
    """The factor on [load] at which deflection and frequency are checked."""
    max_deflection: Length | None = None
    """The largest deflection allowed in service."""
    min_frequency: Annotated[Positive, Measures(FREQUENCY)] | None = None
    """The lowest natural frequency allowed, in cycles per unit of time."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.calibration is not None and self.known_cases:
            raise CaseError("check.calibration", "give either it or known_cases, from which it is computed")
        for index, known in enumerate(self.known_cases):
            if (known.case is None) == (known.computed is None):
                raise CaseError(f"check.known_cases.{index}", "give either case or computed")
        if self.cycle is not None and self.cycle[0] == self.cycle[1]:
            raise CaseError("check.cycle", "the two extremes are equal, so there is no cycle")
        return self
