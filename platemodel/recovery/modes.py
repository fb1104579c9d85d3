"""Describing buckling and vibration modes."""

from collections.abc import Iterator
from math import sqrt
from typing import Literal, NamedTuple

import numpy as np

from platemodel.arrays import Array
from platemodel.problem.plate import Problem
from platemodel.recovery.interpolation import Interpolation, Sampling
from platemodel.recovery.peaks import peak_sample
from platemodel.recovery.stiffeners import StiffenerPoints
from platemodel.results.records import Mode

# A stiffener that moves by more than this fraction of the peak takes part in the mode.
MOVES = 0.25
# A lobe lower than this fraction of the highest does not count as a half-wave.
_LOBE = 0.05
# The number of modes that share one interpolator, since making one costs more than using it.
_BATCH = 5


class Profile(NamedTuple):
    """A mode's peak among the sampling points, and its deflection on the lines along x and y through that peak."""

    peak: Array
    height: float
    along_x: Array
    along_y: Array


def sampled_modes(sampling: Sampling, vectors: Array) -> tuple[Array, list[int], Array]:
    """Return each column's deflection at the sampling points, the index of its peak, and its value there."""
    shapes = np.array([sampling.interpolate(vector).w for vector in vectors.T]).reshape(-1, len(sampling.points))
    peaks = [peak_sample(sampling.points, w) for w in shapes]
    return shapes, peaks, np.array([w[peak] or 1.0 for w, peak in zip(shapes, peaks, strict=True)])


def line_steps(unknowns: int) -> int:
    """Return the number of equal steps into which a profile's lines are cut. Each step is sampled at its middle."""
    return min(max(int(3 * sqrt(unknowns)), 32), 600)


def profiles(problem: Problem, interpolation: Interpolation, sampling: Sampling, vectors: Array) -> Iterator[Profile]:
    """Yield the profile of the mode in each column of `vectors`."""
    _, peaks, heights = sampled_modes(sampling, vectors)
    steps = line_steps(interpolation.size)
    lines = np.tile(sampling.points[peaks][:, None, None], (1, 2, steps, 1))
    for axis, extent in enumerate((problem.a, problem.b)):
        lines[:, axis, :, axis] = problem.origin[axis] + extent * (np.arange(steps) + 0.5) / steps
    for number, vector in enumerate(vectors.T):
        if not number % _BATCH:
            interpolate = interpolation.at(lines[number : number + _BATCH].reshape(-1, 2))
        along_x, along_y = np.nan_to_num(interpolate(vector).w).reshape(-1, 2, steps)[number % _BATCH]
        yield Profile(sampling.points[peaks[number]], heights[number], along_x, along_y)


def describe(problem: Problem, stiffeners: StiffenerPoints | None, vector: Array, profile: Profile) -> Mode:
    """Return a mode's half-waves, peak and kind. `stiffeners` is None if the plate has none."""
    lift, sway, movement = 0.0, 0.0, None
    if stiffeners is not None:
        lift, sway = _stiffener_movement(problem, stiffeners, vector) / abs(profile.height)
        movement = min(1.0, float(max(lift, sway)))
    return Mode(
        half_waves=(half_waves(profile.along_x), half_waves(profile.along_y)),
        peak=profile.peak.tolist(),
        stiffener_share=movement,
        kind=_kind(movement),
        name="overall" if lift > MOVES else "tripping" if sway > MOVES else "plate",
    )


def _kind(movement: float | None) -> Literal["plate", "local", "stiffener"]:
    if movement is None:
        return "plate"
    return "stiffener" if movement > MOVES else "local"


def half_waves(w: Array) -> int:
    """Count the half-waves of a deflection that is sampled along a line."""
    sizes = np.abs(w)
    upward = w[sizes > _LOBE * sizes.max()] > 0
    return 1 + int(np.count_nonzero(upward[1:] != upward[:-1]))


def _stiffener_movement(problem: Problem, stiffeners: StiffenerPoints, vector: Array) -> Array:
    """Return the largest deflection of a stiffener, and a quarter of the largest sway of a stiffener's flange."""
    movements = [0.0]
    for number, twist in stiffeners.section_twists(vector).items():
        height = np.abs(problem.beams[number].section.heights).max()
        movements.append(np.abs(twist.angle).max(initial=0) * height / 4)
    return np.array([np.nanmax(np.abs(stiffeners.interpolate(vector).w), initial=0), max(movements)])
