"""Where a plate will buckle first and with what wavelengths, roughly, so that the first mesh can hold those waves.

Refinement cannot find a mode that no mesh so far could represent. So each sub-panel, and ever narrower strips along
its sides, get a Rayleigh quotient for a wave under a sine envelope, at the stress in their centre.
"""

from dataclasses import dataclass

import numpy as np

from platemodel.arrays import Array, von_mises
from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.problem.overall_mode import column_waves
from platemodel.problem.plate import Problem, has_moment_gradient

_WAVENUMBERS = np.concatenate([[0], 2 ** np.arange(-2, 6, 0.5)])
_STRIPS = 0.5 ** np.arange(1, 10)


@dataclass(frozen=True, eq=False)
class Zones:
    """Rectangles that may buckle, as (zones, 2) corners from the plate's origin, with their half-waves."""

    low: Array
    high: Array
    half_waves: Array
    least_factor: float = np.inf
    """The lowest rough buckling factor of any zone."""


def panel_lines(problem: Problem, axis: int, strakes: bool = True) -> Array:
    """Return the coordinates along an axis, from the origin, of the edges and the stiffeners that cross the plate.

    The borders of strakes count too, unless `strakes` is false.
    """
    extent, origin = (problem.a, problem.b)[axis], problem.origin[axis]
    # A shell's grid has a line through every stiffener, however short.
    beams = [beam for beam in problem.beams if beam.axis == 1 - axis or (problem.shell and beam.axis is None)]
    roots = [(start[axis], end[axis]) for beam in beams for start, end in beam.root_lines()]
    places = [start for start, end in roots if abs(start - end) <= problem.bounds.slack]
    places += [place for each in problem.case.supports if (place := (each.x, each.y)[axis]) is not None]
    places += list(problem.strakes.jumps(axis)) if strakes else []
    lines = np.unique(np.clip([0, extent, *np.subtract(places, origin)], 0, extent))
    return lines[np.append(True, np.diff(lines) > 1e-9 * extent)]


def _candidates(problem: Problem, load: Load) -> tuple[Array, Array]:
    # A buckle may span several strakes, or keep to a thin one.
    grids = [[panel_lines(problem, axis, strakes) for axis in (0, 1)] for strakes in {False, bool(problem.strakes)}]
    low, high = (
        np.vstack([np.stack(np.meshgrid(x[part], y[part]), axis=-1).reshape(-1, 2) for x, y in grids])
        for part in (np.s_[:-1], np.s_[1:])
    )
    lows, highs = [low], [high]
    gradients = [(1, pair(load.compression_x)), (0, pair(load.compression_y))]
    if has_moment_gradient(load):
        # The worst zone lies at an end, and at its top or its bottom.
        square = np.minimum(high - low, (high - low)[:, 1:])
        low, high = np.vstack([low, high - square]), np.vstack([low + square, high])
        gradients += [(1, (0, 1)), (1, (1, 0))]
    for axis, (first, last) in gradients:
        if first != last:
            for fraction in _STRIPS:
                cut = (1 - fraction) * (high - low) * np.eye(2)[axis]
                lows.append(low if first > last else low + cut)
                highs.append(high - cut if first > last else high)
    return np.vstack(lows), np.vstack(highs)


def _quotients(problem: Problem, load: Load, low: Array, high: Array) -> tuple[Array, Array]:
    """Return each zone's least buckling factor, infinite if it has none, and the half-waves that give it."""
    rigidity = problem.rigidities
    envelope = np.pi / (high - low)
    centres = (low + high) / 2 + problem.origin
    rigid = problem.t * (problem.strakes.thickness(centres) / problem.t) ** 3
    stress = -(problem.membrane_forces(load, centres) / rigid[:, None])[:, :, None, None]
    scale = envelope.max(axis=1)[:, None, None]
    kx, ky = scale * _WAVENUMBERS[:, None], scale * _WAVENUMBERS
    ex, ey = envelope.T[:, :, None, None]
    xx, yy = kx**2 + ex**2, ky**2 + ey**2
    energy = rigidity[0, 0] * xx**2 + 2 * (rigidity[0, 1] + 2 * rigidity[2, 2]) * xx * yy + rigidity[1, 1] * yy**2
    energy = energy + 4 * (kx * ky > 0) * (rigidity[0, 0] * (kx * ex) ** 2 + rigidity[1, 1] * (ky * ey) ** 2)
    work = stress[:, 0] * xx + stress[:, 1] * yy + 2 * np.abs(stress[:, 2]) * kx * ky
    inverse = (work / energy).reshape(len(low), -1)
    best, zone = inverse.argmax(axis=1), np.arange(len(low))
    along_x, along_y = np.divmod(best, len(_WAVENUMBERS))
    squares = np.column_stack([xx[zone, along_x, 0], yy[zone, 0, along_y]])
    with np.errstate(divide="ignore"):
        return 1 / inverse[zone, best].clip(0), np.pi / np.sqrt(squares)


def buckling_zones(problem: Problem) -> Zones:
    """Return the zones whose rough buckling factor is so near the least that they might hold a wanted mode."""
    analysis = problem.case.analysis
    found, least = [(np.empty((0, 2)),) * 3], np.inf
    for load in problem.loads if analysis.type not in ("LA", "MNA") else ():
        low, high = _candidates(problem, load)
        parts = [_quotients(problem, load, low[k : k + 2000], high[k : k + 2000]) for k in range(0, len(low), 2000)]
        factors, half_waves = (np.concatenate(part) for part in zip(*parts, strict=True))
        near = np.isfinite(factors) & (factors <= 2.5 * factors.min())
        least = min(least, factors.min() / problem.t) if load is problem.loads[0] else least
        # The standard imperfections are the modes of the first mesh, which must therefore rank them rightly.
        shaped_here = any(each.shape == "standard" for each in problem.case.imperfection)
        if problem.plastic and problem.case.material.fy and not problem.shell and not shaped_here:
            # A zone that yields long before it could buckle needs no fine first mesh. Its hinges are refined later.
            stress = von_mises(problem.stress(load, (low + high) / 2 + problem.origin))
            half_waves[near] *= np.sqrt(factors[near] * stress[near] / problem.case.material.fy).clip(1, 2)[:, None]
        found.append((low[near], high[near], half_waves[near]))
    for y, wave in column_waves(problem):
        found.append((np.array([[0, y]]), np.array([[problem.a, y]]), np.full((1, 2), wave)))
    low, high, half_waves = (np.vstack(part) for part in zip(*found, strict=True))
    return Zones(low, high, half_waves, least)


def overall_half_waves(problem: Problem) -> Array:
    """Return the half-waves along x and y that the mesh must resolve everywhere, whatever the in-plane load."""
    case, extents = problem.case, np.array([problem.a, problem.b])
    stretch = (problem.rigidities[0, 0] / problem.rigidities[1, 1]) ** 0.25
    waves = np.minimum(extents, 1.5 * np.array([problem.b * stretch, problem.a / stretch]))
    if case.analysis.type in ("LBA", "frequency"):
        waves = np.minimum(waves, 1.2 * np.sqrt(extents.prod() / case.analysis.modes))
    for imperfection in case.imperfection if problem.imperfect else ():
        if imperfection.shape == "sine":
            wholes = np.array([problem.bounds.whole(axis)[1] for axis in (0, 1)])
            waves = np.minimum(waves, wholes / np.maximum(imperfection.waves, 1))
    return waves


def shortest_half_wave(problem: Problem) -> float:
    return float(np.vstack([buckling_zones(problem).half_waves, overall_half_waves(problem)]).min())
