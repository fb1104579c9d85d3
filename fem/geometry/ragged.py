"""Index arithmetic for lists of unequal lengths that are held in one array."""

import numpy as np

from platemodel.arrays import Indices


def runs(counts: Indices) -> tuple[Indices, Indices]:
    """For runs of these lengths laid end to end, return the run of each item and its index within that run."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]
