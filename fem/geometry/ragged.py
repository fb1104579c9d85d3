"""Index arithmetic for lists of unequal lengths that are held in one array."""

import numpy as np

from platemodel.arrays import Indices


def runs(counts: Indices) -> tuple[Indices, Indices]:
    """Return each item's run and its index within that run, for runs of these lengths laid end to end."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]
