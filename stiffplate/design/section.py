"""The smallest section of given proportions that gives a buckling factor."""

import math
from collections.abc import Sequence

from scipy.optimize import brentq

from platemodel.case.structure_tables import Section, Stiffener
from platemodel.errors import Unbuildable, Unsupported
from stiffplate.design.trials import Trials

# The default proportions of each shape, stocky enough for their walls to stay flat in ordinary steels.
PROPORTIONS = {
    "flat": Section(shape="flat", h=10, t=1),
    "tee": Section(shape="tee", h=20, t=1, flange_width=14, flange_thickness=1.5),
    "angle": Section(shape="angle", h=15, t=1, flange_width=9),
    "trapezoid": Section(shape="trapezoid", h=25, t=1, flange_width=15, base_width=30),
    "tube": Section(shape="tube", h=20, t=1),
}


def scaled(section: Section, height: float, *, rounded: bool = False) -> Section:
    """Scale a section to another height. If `rounded`, each dimension is rounded up to three digits."""
    sizes = section.model_dump(exclude={"shape"}, exclude_none=True)
    sizes = {name: size * height / section.h for name, size in sizes.items()}
    return Section(shape=section.shape, **{name: _round_up(size) if rounded else size for name, size in sizes.items()})


def _round_up(size: float) -> float:
    digits = 2 - math.floor(math.log10(size))
    return round(math.ceil(size * 10.0**digits - 1e-9) / 10.0**digits, digits)


def smallest_sections(
    trials: Trials, positions: Sequence[float], pattern: Stiffener, target: float, near: float | None = None
) -> list[Stiffener] | None:
    """Return the smallest stiffeners with the pattern's side and proportions that reach the target factor.

    Return None if no height up to half the plate's width will do. The search starts a little below the height `near`,
    if that is known to be close.
    """
    proportions = pattern.section
    assert proportions is not None

    def sized(height: float, rounded: bool = False) -> list[Stiffener]:
        section = scaled(proportions, height, rounded=rounded)
        return [Stiffener(y=y, section=section, side=pattern.side, fy=pattern.fy) for y in positions]

    def excess(height: float) -> float:
        try:
            return min(trials.factor(sized(height)) / target, 10.0) - 1
        except (Unbuildable, Unsupported):  # Sections this large do not fit beside each other.
            return -1.0

    # Upwards from a stub, since a section that trips can make the factor fall again as it grows.
    largest = trials.problem.b / 2
    low = high = min(2 * trials.problem.t, largest)
    growth = 1.5
    if near is not None:
        high, growth = near, 1.15
        while excess(high) >= 0 and high > low:
            high /= growth
        low = high
    while excess(high) < 0:
        if high == largest:
            return None
        low, high = high, min(growth * high, largest)
    height = (
        high if low == high else float(brentq(excess, low, high, rtol=2e-4 if near is None else 2e-3, xtol=1e-9 * high))
    )
    while height < high and trials.factor(sized(height, rounded=True)) < target:
        height *= 1.002
    return sized(height, rounded=True) if trials.factor(sized(height, rounded=True)) >= target else sized(high)
