"""A bulb flat as the equivalent angle of the IACS Common Structural Rules for ships."""

from platemodel.errors import CaseError

# The rolled range, in millimetres.
_LOWEST, _HIGHEST = 60, 430


def equivalent_flange(h: float, t: float) -> tuple[float, float]:
    """Return the width and the thickness of the flange that stands for the bulb. All sizes are in millimetres."""
    if not _LOWEST <= h <= _HIGHEST:
        raise CaseError("h", f"a bulb flat's formula is in millimetres, for h from {_LOWEST} to {_HIGHEST}, not {h:g}")
    if not h / 40 <= t <= h / 8:
        raise CaseError("t", f"a bulb flat of this height is from {h / 40:g} to {h / 8:g} thick, and not {t:g}")
    widening = 1.1 + (120 - h) ** 2 / 3000 if h <= 120 else 1.0
    return widening * (t + h / 6.7 - 2), h / 9.2 - 2
