"""Which of many uncoupled harmonics hold the lowest modes. A banded factorisation rules each out at little cost."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg.lapack import dpbtrf
from scipy.sparse.csgraph import reverse_cuthill_mckee

from platemodel.arrays import Array, Indices
from ritz.folded.strips import Product, Strips, in_waves

# The search for a factor starts with steps of this ratio, takes at most so many, and ends within this ratio.
_FIRST_STEP, _MOST_STEPS, _CLOSE = 4.0, 60, 1.0001


def lowest_harmonics(
    strips: Strips, stiffness: Sequence[Product], geometric: Sequence[Product], wavenumbers: Array, count: int
) -> Indices:
    """Return harmonics among which are those of the `count` lowest buckling factors.

    It bisects for a factor at which only so many harmonics are unstable. All others have been shown to be stable there.
    """
    order = reverse_cuthill_mckee(strips.matrix(np.ones(len(strips.rows))), symmetric_mode=True)
    rows, columns = np.argsort(order)[[strips.rows, strips.columns],]
    lower, width = rows >= columns, 1 + np.max(rows - columns)
    places = (columns * width + rows - columns)[lower]
    elastic, work = (in_waves(each, wavenumbers).real[:, lower] for each in (stiffness, geometric))

    def is_stable(harmonic: int, factor: float) -> bool:
        band = np.zeros(strips.size * width)
        band[places] = elastic[harmonic] + factor * work[harmonic]
        return not dpbtrf(band.reshape(-1, width).T, lower=True, overwrite_ab=True)[1]

    suspects, low, high, factor = np.arange(len(wavenumbers)), 0.0, np.inf, 1.0
    for _ in range(_MOST_STEPS):
        if len(suspects) <= count or high < _CLOSE * low:
            break
        unstable = suspects[[not is_stable(harmonic, factor) for harmonic in suspects.tolist()]]
        suspects, low, high = (unstable, low, factor) if len(unstable) >= count else (suspects, factor, high)
        factor = low * _FIRST_STEP if np.isinf(high) else np.sqrt(low * high) if low else high / _FIRST_STEP
    return suspects
