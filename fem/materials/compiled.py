"""The stress update of `SectionState` as compiled loops, for a range of points.

The update takes one fibre of about a hundred points at a time, so that its rows stay in the first cache. They lie in
one work array at fixed distances, which shows the compiler that they do not overlap, and so lets it vectorise long
formulas. A stiffener's fibre is treated as a plate's layer whose second and third components are zero.
"""

import numpy as np

from fem.materials.tolerances import CONSISTENCY, LEAST_TANGENT_SLOPE, YIELD_MARGIN
from platemodel.arrays import Array, Indices
from platemodel.kernels.compiling import compiled, compiled_in_place

STRAINS = 6
"""The largest number of generalised strains that a section has. The fibres' weights are padded to this number."""
_CHUNK = 128
# Rows that are a power of two apart would compete for the same places in the cache.
_ROW = _CHUNK + 8
# The offsets of the quantities in the work array. Those of this first group have a value for every point.
_GENERAL, _RELIEVED, _INITIAL, _ELASTIC, _RELIEF, _EXCESS, _LOSS, _ALONG = (
    _ROW * row for row in (0, 6, 12, 15, 18, 21, 22, 28)
)
# The quantities of this second group have a value for each point that yields.
_STRESS, _MEAN, _SHEAR, _START, _MULTIPLIER, _NEXT, _EQUIVALENT, _DECAY, _STRAIN, _LIMIT, _SLOPE, _LOW, _HIGH, _END = (
    _ROW * row for row in (34, *range(37, 50))
)
_SECOND, _THIRD = _ROW, 2 * _ROW


@compiled_in_place
def _harden(work: Array, count: int, curve: Array) -> None:
    """Write the yield stress and its slope at each point's plastic strain. `curve` has the rows of a `Hardening`."""
    for piece in range(curve.shape[1]):
        start, stress, rise = curve[0, piece], curve[1, piece], curve[2, piece]
        for p in range(count):
            if piece == 0 or work[_STRAIN + p] >= start:
                work[_LIMIT + p], work[_SLOPE + p] = stress + rise * (work[_STRAIN + p] - start), rise


@compiled_in_place
def _return_to_yield(work: Array, count: int, moduli: Array, curve: Array) -> None:
    """Solve for the multipliers as `return_plane_stress` does, from the squared mean and shears of the trial stress."""
    bulk, shear = moduli[0], moduli[1]
    for p in range(count):
        work[_STRAIN + p], work[_LOW + p], work[_HIGH + p] = work[_START + p], 0.0, np.inf
    _harden(work, count, curve)
    # Start by shrinking all components alike, at the first slope. That is exact for a fibre, and close for a layer.
    for p in range(count):
        square, limit = work[_MEAN + p] + work[_SHEAR + p], work[_LIMIT + p]
        stiffness, size = bulk * work[_MEAN + p] + shear * work[_SHEAR + p], np.sqrt(square)
        work[_NEXT + p] = (size - limit) * square / (stiffness * limit + work[_SLOPE + p] * size * square)
    for _ in range(100):
        for p in range(count):
            multiplier = work[_MULTIPLIER + p] = work[_NEXT + p]
            one, other = 1 + bulk * multiplier, 1 + shear * multiplier
            inverse = 1 / (one * other)
            one, other = other * inverse, one * inverse
            mean, shears = work[_MEAN + p] * one**2, work[_SHEAR + p] * other**2
            equivalent = work[_EQUIVALENT + p] = np.sqrt(mean + shears)
            work[_DECAY + p] = bulk * mean * one + shear * shears * other
            work[_STRAIN + p] = work[_START + p] + multiplier * equivalent
        _harden(work, count, curve)
        astray = 0
        for p in range(count):
            multiplier, equivalent = work[_MULTIPLIER + p], work[_EQUIVALENT + p]
            limit, slope = work[_LIMIT + p], work[_SLOPE + p]
            astray += abs(limit - equivalent) > CONSISTENCY * equivalent
            rate = slope * equivalent**3 + (limit - slope * multiplier * equivalent) * work[_DECAY + p]
            work[_NEXT + p] = multiplier - (limit - equivalent) * equivalent**2 / rate
        if not astray:
            return
        for p in range(count if curve.shape[1] > 1 else 0):  # kinks in a hardening curve can make Newton cycle
            misfit = work[_LIMIT + p] / work[_EQUIVALENT + p] - 1
            if misfit < 0:
                work[_LOW + p] = work[_MULTIPLIER + p]
            elif misfit > 0:
                work[_HIGH + p] = work[_MULTIPLIER + p]
            if abs(misfit) > CONSISTENCY and not work[_LOW + p] < work[_NEXT + p] < work[_HIGH + p]:
                work[_NEXT + p] = (work[_LOW + p] + work[_HIGH + p]) / 2


@compiled_in_place
def _trial_stress(work: Array, size: int, weights: Array, moduli: Array) -> int:
    """Compute one fibre's trial stress, and return the number of its points that yield.

    The trial stress is the elastic stress less the relief, which is the modulus times the plastic strain.
    """
    for c in range(3):
        w0, w1, w2, w3, w4, w5 = weights[c]
        modulus, stress, initial = moduli[c], work[_ELASTIC + c * _ROW :], work[_INITIAL + c * _ROW :]
        for p in range(size):
            first = w0 * work[p] + w1 * work[_ROW + p] + w2 * work[2 * _ROW + p]
            second = w3 * work[3 * _ROW + p] + w4 * work[4 * _ROW + p] + w5 * work[5 * _ROW + p]
            stress[p] = initial[p] + modulus * (first + second)
    count = 0
    for p in range(size):
        t0, t1 = work[_ELASTIC + p] - work[_RELIEF + p], work[_ELASTIC + _SECOND + p] - work[_RELIEF + _SECOND + p]
        t2 = work[_ELASTIC + _THIRD + p] - work[_RELIEF + _THIRD + p]
        excess = work[_EXCESS + p] = work[_EXCESS + p] + t0**2 + t1**2 + t2**2
        count += excess > 0
    return count


@compiled_in_place
def _flow(work: Array, size: int, points: Indices, accumulated: Array, moduli: Array, curve: Array) -> None:
    """List the yielding points in `points`, return their stress to the yield surface, and update their relief."""
    count = 0
    for p in range(size):
        points[np.uint32(count)] = p
        count += work[_EXCESS + p] > 0
    for p in range(count):
        at = np.uint32(points[p])
        for c in range(3):
            work[_STRESS + c * _ROW + p] = work[_ELASTIC + c * _ROW + at] - work[_RELIEF + c * _ROW + at]
        work[_START + p] = accumulated[at] if len(accumulated) else 0.0
    for p in range(count):
        work[_MEAN + p] = work[_STRESS + p] ** 2
        work[_SHEAR + p] = work[_STRESS + _SECOND + p] ** 2 + work[_STRESS + _THIRD + p] ** 2
    _return_to_yield(work, count, moduli, curve)
    bulk, shear = moduli[0], moduli[1]
    for p in range(count):
        one, other = 1 / (1 + bulk * work[_MULTIPLIER + p]), 1 / (1 + shear * work[_MULTIPLIER + p])
        work[_STRESS + p] *= one
        work[_STRESS + _SECOND + p] *= other
        work[_STRESS + _THIRD + p] *= other
    for p in range(count):
        at = np.uint32(points[p])
        for c in range(3):
            work[_RELIEF + c * _ROW + at] = work[_ELASTIC + c * _ROW + at] - work[_STRESS + c * _ROW + p]


@compiled_in_place
def _soften(
    softening: Array, first: int, size: int, area: float, weights: Array, moduli: Array, work: Array, points: Indices
) -> None:
    """Subtract the stiffness that one fibre's yielding `points` lose from the upper triangle of `softening`."""
    bulk, shear = moduli[0], moduli[1]
    for p in range(len(points)):  # These rows are free again after the return mapping.
        multiplier, slope = work[_MULTIPLIER + p], max(work[_SLOPE + p], LEAST_TANGENT_SLOPE * shear)
        one, other = bulk / (1 + bulk * multiplier), shear / (1 + shear * multiplier)
        s0, s1, s2 = work[_STRESS + p], work[_STRESS + _SECOND + p], work[_STRESS + _THIRD + p]
        resistance = slope / (1 - slope * multiplier) * work[_EQUIVALENT + p] ** 2
        work[_NEXT + p] = np.sqrt(area / (resistance + one * s0**2 + other * (s1**2 + s2**2)))
        work[_LOW + p], work[_HIGH + p] = one, other
    for k in range(5 * _ROW):
        work[_LOSS + k] = 0.0
    for p in range(len(points)):
        at, scale, one, other = np.uint32(points[p]), work[_NEXT + p], work[_LOW + p], work[_HIGH + p]
        work[_LOSS + at], work[_LOSS + _ROW + at] = bulk - one, shear - other
        work[_LOSS + 2 * _ROW + at] = scale * one * work[_STRESS + p]
        work[_LOSS + 3 * _ROW + at] = scale * other * work[_STRESS + _SECOND + p]
        work[_LOSS + 4 * _ROW + at] = scale * other * work[_STRESS + _THIRD + p]
    for i in range(len(softening)):
        w0, w1, w2, along = weights[0, i], weights[1, i], weights[2, i], work[_ALONG + i * _ROW :]
        for p in range(size):
            along[p] = (
                w0 * work[_LOSS + 2 * _ROW + p] + w1 * work[_LOSS + 3 * _ROW + p] + w2 * work[_LOSS + 4 * _ROW + p]
            )
        for j in range(i + 1):
            mean, shears = area * w0 * weights[0, j], area * (w1 * weights[1, j] + w2 * weights[2, j])
            entry, other_along = softening[j, i, first:], work[_ALONG + j * _ROW :]
            for p in range(size):
                entry[p] -= mean * work[_LOSS + p] + shears * work[_LOSS + _ROW + p] + along[p] * other_along[p]


@compiled_in_place
def _relieve(work: Array, size: int, area: float, weights: Array) -> None:
    """Add one fibre's relief to the relief of the stress resultants."""
    for i in range(STRAINS):
        w0, w1, w2 = area * weights[0, i], area * weights[1, i], area * weights[2, i]
        total = work[_RELIEVED + i * _ROW :]
        for p in range(size):
            total[p] += w0 * work[_RELIEF + p] + w1 * work[_RELIEF + _SECOND + p] + w2 * work[_RELIEF + _THIRD + p]


@compiled_in_place
def _set(target: Array, factor: float, source: Array, size: int) -> None:
    for p in range(size):
        target[p] = factor * source[p]


@compiled_in_place
def _fill(target: Array, value: float, size: int) -> None:
    for p in range(size):
        target[p] = value


@compiled_in_place
def _fibres(
    first: int,
    size: int,
    work: Array,
    points: Indices,
    before: Array,
    softening: Array,
    after: Array,
    weights: Array,
    areas: Array,
    moduli: Array,
    curve: Array,
) -> int:
    """Update all fibres of the chunk of points whose strains and initial stress are in `work`; count the yielding."""
    components, total = max(len(before), len(after)) - 2, 0
    for fibre in range(len(areas)):
        for c in range(3):
            if before.size and c < components:
                _set(work[_RELIEF + c * _ROW :], moduli[c], before[c, fibre, first:], size)
            else:
                _fill(work[_RELIEF + c * _ROW :], 0.0, size)
        accumulated = work[:0]
        if before.size:
            _set(work[_EXCESS:], -1.0, before[components, fibre, first:], size)
            accumulated = before[components + 1, fibre, first:]
        else:
            _fill(work[_EXCESS:], -YIELD_MARGIN * curve[1, 0] ** 2, size)
        count = _trial_stress(work, size, weights[fibre], moduli)
        if count:
            total += count
            _flow(work, size, points, accumulated, moduli, curve)
            for p in range(count if after.size else 0):
                point = np.uint64(first + points[p])
                for c in range(components):
                    after[c, fibre, point] += work[_MULTIPLIER + p] * work[_STRESS + c * _ROW + p]
                after[components, fibre, point] = YIELD_MARGIN * work[_LIMIT + p] ** 2
                after[components + 1, fibre, point] = work[_STRAIN + p]
            if softening.size:
                _soften(softening, first, size, areas[fibre], weights[fibre], moduli, work, points[:count])
        if count or before.size:
            _relieve(work, size, areas[fibre], weights[fibre])
    return total


@compiled
def integrate(
    low: int,
    high: int,
    strains: Array,
    before: Array,
    resultants: Array,
    softening: Array,
    after: Array,
    initial: Array,
    elasticity: Array,
    weights: Array,
    areas: Array,
    moduli: Array,
    curve: Array,
) -> int:
    """Integrate the sections at the points from `low` to `high`, and return the number of fibres that yield.

    It writes the `resultants`, the `softening`, which is the tangent less the `elasticity`, and the changes to the
    plastic state `after`; an empty output array is skipped. `before` is empty if nothing has yielded. `initial` is the
    initial stress in the stress components, and is empty if there is none. `weights` is (fibres, 3, `STRAINS`). The
    last two `moduli` are equal.
    """
    work, points, total = np.zeros(_END), np.empty(_CHUNK + 1, np.int64), 0
    for first in range(low, high, _CHUNK):
        size = min(_CHUNK, high - first)
        for i in range(len(strains)):
            _set(work[_GENERAL + i * _ROW :], 1.0, strains[i, first:], size)
            _fill(work[_RELIEVED + i * _ROW :], 0.0, size)
            for j in range(i, len(softening)):
                _fill(softening[i, j, first:], 0.0, size)
        for c in range(len(initial)):
            _set(work[_INITIAL + c * _ROW :], 1.0, initial[c, first:], size)
        total += _fibres(first, size, work, points, before, softening, after, weights, areas, moduli, curve)
        for i in range(len(resultants)):
            resultant = resultants[i, first:]
            _set(resultant, -1.0, work[_RELIEVED + i * _ROW :], size)
            for j in range(len(strains)):
                modulus, strain = elasticity[i, j], work[_GENERAL + j * _ROW :]
                for p in range(size if modulus != 0 else 0):
                    resultant[p] += modulus * strain[p]
    return total
