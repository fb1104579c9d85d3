"""Quantities written with their unit, such as "3 m", and their values in N, mm and s."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, Self

from platemodel.case.messages import quoted
from platemodel.errors import CaseError


@dataclass(frozen=True)
class Dimension:
    """What a quantity measures, and the unit in which a case with units shows it."""

    name: str
    unit: str
    size: float = 1.0
    """One `unit` in N, mm and s. Divide a stored value by it to show that value."""


LENGTH = Dimension("a length", "mm")
AREA = Dimension("an area", "mm²")
SECTION_MODULUS = Dimension("a section modulus", "mm³")
INERTIA = Dimension("a second moment of area", "mm⁴")
STRESS = Dimension("a stress", "MPa")
FORCE = Dimension("a force", "kN", 1e3)
MOMENT = Dimension("a moment", "kNm", 1e6)
RIGIDITY = Dimension("a bending rigidity per width", "kNm", 1e6)
STIFFNESS = Dimension("a force per length", "kN/m")
LINE_STIFFNESS = Dimension("a stiffness per length", "N/mm²")
ROTATIONAL_STIFFNESS = Dimension("a moment per length and radian", "kNm/m/rad", 1e3)
MASS = Dimension("a mass", "kg", 1e-3)
DENSITY = Dimension("a density", "kg/m³", 1e-12)
FREQUENCY = Dimension("a frequency", "Hz")

_QUANTITY = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*([^\W\d].*)", re.ASCII)
_FACTOR = re.compile(r"\s*([*/.·⋅-]?)\s*([A-Za-z_]+)(?:\^|\*\*)?(-?\d)?")
_PLAIN_SIGNS = str.maketrans("¹²³⁴⁻\N{MINUS SIGN}\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}", "1234--  ")
# Engineers write these in any letter case. Left to itself, pint would take Nm for a count of yarn.
_SPELLINGS = {
    **{unit.lower(): unit for unit in ("mm", "cm", "m", "in", "ft", "N", "kN", "MN", "lbf", "kip", "kg", "t", "Hz")},
    **{unit.lower(): unit for unit in ("Pa", "kPa", "MPa", "GPa", "bar", "psi", "ksi", "rad")},
    **{f"{force}{arm}".lower(): f"{force}*{arm}" for force in ("N", "kN", "MN") for arm in ("mm", "cm", "m")},
    "psf": "lbf/ft**2",
    "ksf": "kip/ft**2",
}
# In these the letter case is all that tells milli from mega.
_MILLI_OR_MEGA = re.compile(r"mN(mm|cm|m)?|mPa|Mm")


class UnitError(CaseError):
    """A quantity whose unit is unknown, or of the wrong dimension."""


class Measured(float):
    """A value in N, mm and s that was written with a unit."""

    dimension: Dimension

    def of(self, dimension: Dimension) -> Self:
        """Record what the value measures, and return it."""
        self.dimension = dimension
        return self


def quantity(text: str, *dimensions: Dimension) -> Measured:
    """Read a number with its unit, such as "1200 kN", and return its value in N, mm and s.

    Raise `UnitError`, with an empty key, unless the text is a quantity of one of the dimensions.
    """
    found = _QUANTITY.fullmatch(text.translate(_PLAIN_SIGNS).strip()) if len(text) <= 100 else None
    if found is None:
        form = f'a number without quotes, or a number and its unit such as "2.5 {dimensions[0].unit}"'
        comma = "; write a decimal point, and no thousands mark" * bool(re.search(r"\d[,' ]\d", text))
        raise UnitError("", f"must be {form}, not {quoted(text)}{comma}")
    for dimension in dimensions:
        if (size := unit_size(found[2], dimension)) is not None:
            # Rounding keeps "0.42 m" exactly on a line at 420.
            return Measured(f"{float(found[1]) * size:.15g}").of(dimension)
    wanted = " or ".join(f"{dimension.name}, as in {dimension.unit}" for dimension in dimensions)
    raise UnitError("", f"must be {wanted}, and {quoted(text)} has another dimension")


@lru_cache(maxsize=256)
def unit_size(unit: str, dimension: Dimension) -> float | None:
    """Return one unit in N, mm and s, or None if it has another dimension. Raise `UnitError` if it is unknown."""
    given, shown = _parsed(unit), _parsed(dimension.unit)
    # To pint an angle is a bare number, so it would take 10 rad/s for 10 Hz.
    turning = "radian" in str(given.to_root_units().units) and dimension != ROTATIONAL_STIFFNESS
    if turning or given.dimensionality != shown.dimensionality:
        return None
    return float(f"{given.m_as(shown) * dimension.size:.14g}")


def _parsed(unit: str) -> Any:
    """Return a unit as a quantity of pint's. Only products of powers reach its parser, which evaluates any formula."""
    import pint

    text, factors = unit.translate(_PLAIN_SIGNS).strip(), []
    if not text or len(text) > 40 or _FACTOR.sub("", text) or not text[0].isalpha():
        raise UnitError("", f"{quoted(unit)} is not a unit; write one like mm, kN, kNm or N/mm2")
    for sign, word, power in _FACTOR.findall(text):
        if _MILLI_OR_MEGA.fullmatch(word):
            raise UnitError("", f"{quoted(word)} confuses milli and mega; write mm, MN, MNm or MPa")
        factors.append(f"{'/' if sign == '/' else '*'}({_SPELLINGS.get(word.lower(), word)})**{power or 1}")
    try:
        return _registry().Quantity(1.0, "".join(factors)[1:])
    except (pint.PintError, ValueError, TypeError):
        raise UnitError("", f"{quoted(unit)} is not a known unit") from None


@cache
def _registry() -> Any:
    """Load pint, which takes half a second and so waits for the first unit."""
    import pint

    return pint.UnitRegistry()
