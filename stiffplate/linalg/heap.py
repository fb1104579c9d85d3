"""Keeping freed memory for the next iteration or solve, whose page faults would otherwise take a tenth of its time."""

from functools import cache

import numpy as np


@cache
def keep_freed_memory() -> None:
    """Free one large untouched block, since glibc keeps up to twice the largest block that it has seen freed."""
    np.empty(16_000_000, np.uint8)
