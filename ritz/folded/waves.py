"""A forecast of the shortest buckles. Two series that both lack the critical wave would agree on a wrong answer."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import ArpackError, eigsh, splu

from platemodel.arrays import Array
from platemodel.system import Prestress
from ritz.folded.stress import principal_stresses
from ritz.folded.strips import Strips
from ritz.folded.system import FoldedSystem

# A long clamped wall buckles at 7 times Euler's stress, in half-waves of 0.66 of its width. The second has a margin.
_CLAMPED, _HALF_WAVE = 7.0, 0.55
# Wavenumbers are tried in steps of this ratio. The margin on the factor covers those between, and the coarse strips.
_STEP, _MARGIN = 1.25, 1.2
# So much of that margin is not needed for them.
_HOLDS = 1.1


def shortest_half_wave(strips: Strips, live: Array, dead: Array) -> float:
    """Return a half-wave below which no wall buckles first, from (x, 3, strips, points) membrane forces.

    The structure has buckled by the time that any wall would with clamped edges. At that load, a wall's waves are no
    shorter than those of its compressed width with clamped edges, nor than a strut of its thickness could have.
    """
    section = strips.section
    unit = np.pi**2 * strips.elasticity[0, 0] * section.thickness**2 / 12

    def compressed(factor: float) -> tuple[Array, Array]:
        """Return the (x, strips) largest compression, and the width over which it falls to zero."""
        compression = principal_stresses(strips, factor * live + dead)[0] + 1e-30 * unit[:, None]
        peak = compression.max(axis=2)
        return peak, section.widths * np.minimum(1, 2 * compression @ strips.weights / peak)

    if not (largest := principal_stresses(strips, live)[0].max()):
        return np.inf
    low, high = np.array([1e-8, 10.0]) * strips.elasticity[0, 0] / largest
    while high > 1.1 * low:
        peak, width = compressed(middle := np.sqrt(low * high))
        low, high = (low, middle) if (peak * width**2 > _CLAMPED * unit).any() else (middle, high)
    peak, width = compressed(high)
    return float(np.maximum(_HALF_WAVE * width, np.sqrt(unit / peak)).min())


def harmonics_at_risk(pilot: FoldedSystem, most: int) -> tuple[int, float]:
    """Return the number of harmonics, up to `most`, beyond which no wave buckles before the modes of a short series.

    The second figure is the load factor up to which that holds.

    That series bounds the factors from above. A shorter wave is safe if it would be stable at that bound even were the
    stress of any one section to act all along. So a slender beam needs no terms for the waves of its walls.
    """
    strips, modes = pilot.strips, pilot.problem.case.analysis.modes
    stiffness = pilot.stiffness() + pilot.geometric(Prestress(("dead_load",)))
    try:
        start = np.random.default_rng(0).standard_normal(pilot.size) / np.sqrt(pilot.stiffness().diagonal())
        work = -pilot.geometric(Prestress(("load",)))
        inverse = eigsh(work, modes, stiffness.tocsc(), which="LA", v0=start, tol=1e-2, maxiter=10)[0].min()
    except ArpackError:
        return most, 0.0
    if inverse <= 0:
        return most, 0.0
    forces = _MARGIN / inverse * pilot.sampled_forces("load") + pilot.sampled_forces("dead_load")
    worst = np.unique([0, len(forces) - 1, *principal_stresses(strips, forces)[0].max(axis=2).argmax(axis=0)])
    energies = [[*strips.stiffness, *strips.geometric(forces[[x]])] for x in worst]
    count = float(most)
    while count > pilot.harmonics.count:
        if not all(_is_definite(strips.in_a_wave(each, np.pi * count / pilot.problem.a)) for each in energies):
            break
        count /= _STEP
    return min(most, int(_STEP**2 * count)), _HOLDS / inverse


def _is_definite(matrix: csr_array) -> bool:
    factors = splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    return bool((factors.U.diagonal().real > 0).all())
