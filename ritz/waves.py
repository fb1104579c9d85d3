"""A forecast of the shortest waves in the answer, so that the first truncation already holds them.

Two truncations that both lack the critical wave agree with each other on a wrong mode, and no estimate sees it.
"""

from dataclasses import dataclass, replace
from itertools import pairwise, product
from math import pi, sqrt

import numpy as np

from platemodel.arrays import Array
from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.problem.overall_mode import column_waves
from platemodel.problem.plate import Problem, has_in_plane

Interval = tuple[float, float]

RIVAL = 2.2
"""A window may hold the first mode if its factor is within this ratio of the least: clamped edges add that much."""

_STEPS = np.concatenate([[0.0], 2.0 ** np.arange(-2, 3, 1 / 3), 2.0 ** np.arange(3, 7)]) ** 2


@dataclass(frozen=True)
class Wave:
    """Wave numbers along x and y, within a window of the plate."""

    window: tuple[Interval, Interval]
    numbers: tuple[float, float]
    decays: tuple[float, float] = (0.0, 0.0)
    """sqrt(N / D) under tension: the inverse width of the layer in which a clamped edge bends."""


def panels(problem: Problem, axis: int) -> list[Interval]:
    """Return the intervals between stiffeners along an axis."""
    length = (problem.a, problem.b)[axis]
    places = {0.0, length, *(beam.position for beam in problem.beams if beam.axis != axis)}
    return [(low, high) for low, high in pairwise(sorted(places)) if high - low > 1e-7 * length]


def forecast(problem: Problem) -> list[Wave]:
    """Return the waves that the answer may hold: buckles, higher modes, imperfections and the panels' own bending."""
    case, analysis = problem.case, problem.case.analysis
    whole = (0.0, problem.a), (0.0, problem.b)
    spans = [panels(problem, axis) for axis in (0, 1)]
    widest = [max(high - low for low, high in intervals) for intervals in spans]
    live, dead = problem.loads
    shapes = case.imperfection if problem.imperfect else ()
    modes = max((shape.mode for shape in shapes if shape.shape == "mode"), default=0)

    waves = [Wave(whole, (pi / problem.a, pi / problem.b))]
    if analysis.type != "LBA":
        waves.append(Wave(whole, (pi / widest[0], pi / widest[1])))
    if analysis.type in ("LBA", "frequency"):
        modes = analysis.modes
    if analysis.type == "LBA" or (modes and problem.imperfect):
        waves += _buckles(problem, spans, [(live, 1.0)], dead)
    if analysis.type != "LA":
        # A stress far below its critical value shapes nothing.
        reached = [1.0] if analysis.type == "frequency" else []
        if problem.nonlinear:
            reached = list(analysis.history or [1.0 if analysis.until is None else analysis.until])
        for factor in {0.0, min(reached, default=0.0), max(reached, default=0.0)}:
            waves += _buckles(problem, spans, [(dead, 1.0), (live, factor)], None, below=4.0)
    waves = [_with_higher_modes(problem, wave, modes) for wave in waves]
    for y, half_wave in column_waves(problem):
        beside = max(y - half_wave, 0.0), min(y + half_wave, problem.b)
        waves.append(Wave((whole[0], beside), (pi / half_wave, pi / half_wave)))
    for shape in shapes:
        if shape.shape != "mode":
            m, n = shape.waves if shape.shape == "sine" else (4, 4)
            waves.append(Wave(whole, (m * pi / problem.a, n * pi / problem.b)))
    return waves


def _with_higher_modes(problem: Problem, wave: Wave, modes: int) -> Wave:
    """Shorten a wave so that it also covers the higher modes.

    Further modes add half-waves along a strip, and fill a quarter circle of wave numbers in a plate.
    """
    more = max(modes - 1, 0) + 2 * (problem.residual is not None)
    if not more:
        return wave
    x, y = (high - low for low, high in wave.window)
    radius = 0.8 * sqrt(more / (x * y))
    stretch = float(problem.rigidities[1, 1] / problem.rigidities[0, 0]) ** 0.125
    added = min(0.6 * more / x, radius * stretch), min(0.6 * more / y, radius / stretch)
    return replace(wave, numbers=(wave.numbers[0] + pi * added[0], wave.numbers[1] + pi * added[1]))


def _windows(spans: list[Interval], gradient: float) -> list[Interval]:
    """Return each panel, and under a stress gradient ever smaller parts at its more compressed end."""
    if not gradient:
        return spans
    parts = [(low, high, (high - low) / 2**halving) for low, high in spans for halving in range(12)]
    return [(high - width, high) if gradient > 0 else (low, low + width) for low, high, width in parts]


def _buckles(
    problem: Problem,
    spans: list[list[Interval]],
    loads: list[tuple[Load, float]],
    dead: Load | None,
    below: float = np.inf,
) -> list[Wave]:
    """Return the waves in which the sum of the factored loads may first buckle a panel, or trip a stiffener."""
    loads = [(load, factor) for load, factor in loads if factor and has_in_plane(load)]
    if not loads:
        return []
    gradients = [0.0, 0.0]
    for load, factor in loads:
        for axis, (first, last) in enumerate((pair(load.compression_y), pair(load.compression_x))):
            gradients[axis] += factor * (last - first)

    def stress(points: Array) -> Array:
        return sum((factor * problem.stress(load, points) for load, factor in loads), np.zeros(3))

    windows = np.array(list(product(*map(_windows, spans, gradients))))
    centres, envelopes = windows.sum(axis=2) / 2, (pi / (windows[..., 1] - windows[..., 0])) ** 2
    carrying = problem.t * problem.plate_share
    live = carrying * stress(centres)
    held = carrying * problem.stress(dead, centres) if dead is not None and has_in_plane(dead) else None
    if len(windows) > 8:
        # Windows whose plain compression is far from the most critical are not worth the search.
        principal = np.hypot((live[:, 0] - live[:, 1]) / 2, live[:, 2]) - (live[:, 0] + live[:, 1]) / 2
        promise = principal / envelopes.sum(axis=1)
        chosen = np.flatnonzero(promise >= promise.max() / 300) if promise.max() > 0 else np.arange(1)
        windows, envelopes, live = windows[chosen], envelopes[chosen], live[chosen]
        held = None if held is None else held[chosen]
    inverses, numbers = _rayleigh(problem.rigidities, envelopes, live, held)
    critical = max(inverses)
    threshold = max(critical / RIVAL, 1 / below)
    waves = []
    for index, (inverse, (kx, ky)) in enumerate(zip(inverses, numbers, strict=True)):
        if inverse > threshold:
            (left, right), (bottom, top) = windows[index].tolist()
            # A rival need only be seen, not be accurate: its factor rises little if its waves are somewhat too long.
            longer = sqrt(inverse / critical)
            force = live[index] / inverse if held is None else live[index] / inverse + held[index]
            decay_x, decay_y = (sqrt(max(force[axis], 0) / problem.rigidities[axis, axis]) for axis in (0, 1))
            waves.append(Wave(((left, right), (bottom, top)), (kx * longer, ky * longer), (decay_x, decay_y)))
    for beam in problem.beams:
        section, axis = beam.section, int(beam.axis == 1)
        if section.products[2, 2] > 0:
            # An open section trips against the plate's restraint, as a bar on an elastic bed.
            widths = [high - low for low, high in spans[1 - axis]]
            bed = 8 * problem.rigidities[1 - axis, 1 - axis] / (sum(widths) / len(widths))
            if section.web_spring:
                bed = 1 / (1 / bed + 1 / problem.web_spring(beam))
            warping = problem.case.material.E * section.products[2, 2]
            resistance = problem.shear_modulus * section.torsion_constant + 2 * sqrt(warping * bed)
            if -stress(np.array(beam.start))[axis] * section.moments[3] > threshold * resistance:
                number = float(bed / warping) ** 0.25
                waves.append(Wave(((0.0, problem.a), (0.0, problem.b)), (0.0, number) if axis else (number, 0.0)))
    return waves


def _rayleigh(
    rigidities: Array, envelopes: Array, live: Array, held: Array | None
) -> tuple[list[float], list[tuple[float, float]]]:
    """Return each window's inverse least Rayleigh quotient for a skew wave under a half sine, and its wave numbers."""
    (dx, d1, _), (_, dy, _), (_, _, dxy) = rigidities.tolist()
    ex, ey = envelopes[:, 0, None, None], envelopes[:, 1, None, None]
    ratio = sqrt(dy / dx)
    base = np.maximum(ex, ey * ratio)
    kx, ky = base * _STEPS[:, None], base / ratio * _STEPS
    x, y, skew = kx + ex, ky + ey, 2 * np.sqrt(kx) * np.sqrt(ky)
    bending = dx * (x**2 + 4 * kx * ex) + dy * (y**2 + 4 * ky * ey) + 2 * (d1 + 2 * dxy) * x * y

    def work(force: Array) -> Array:
        nx, ny, shear = force.T[..., None, None]
        return np.where(live[:, 2, None, None] < 0, -shear, shear) * skew - nx * x - ny * y

    if held is not None:
        bending = np.maximum(bending - work(held), bending / 4)
    inverses = (work(live) / bending).reshape(len(live), -1)
    best = [(window, *divmod(step, len(_STEPS))) for window, step in enumerate(inverses.argmax(axis=1).tolist())]
    return inverses.max(axis=1).tolist(), [(sqrt(x[window, i, 0]), sqrt(y[window, 0, j])) for window, i, j in best]
