"""The positions at which rigid longitudinal stiffeners give the highest buckling factor."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from platemodel.arrays import Array
from platemodel.case.key_types import pair
from platemodel.errors import CaseError
from platemodel.problem.plate import Problem
from stiffplate.design.rigidity import TrialStiffener, stiffeners
from stiffplate.design.trials import Trials

_NARROWEST = 0.005
"""The least width of a sub-panel, over b."""
_SCAN = np.arange(1, 12) / 12


def first_guess(problem: Problem, count: int) -> Array:
    """Return positions that equalise each sub-panel's width times the root of its stress, as suits long plates."""
    y = np.linspace(0, problem.b, 201)
    load = problem.loads[0]
    # 4 and 5.34 are the buckling coefficients of a long, simply supported plate.
    severity = np.maximum(np.interp(y, [0, problem.b], pair(load.compression_x)), 0) / 4
    severity += abs(load.shear) / 5.34 + max(*pair(load.compression_y), 0)
    running = np.cumsum(np.sqrt(severity + 1e-3 * (severity.max() or 1)))
    return np.interp(np.arange(1, count + 1) / (count + 1), (running - running[0]) / np.ptp(running), y)


def _log_widths(positions: Sequence[float], b: float) -> Array:
    return np.log(np.maximum(np.diff([0, *positions, b]) / b, _NARROWEST))


def optimum_positions(trials: Trials, lines: Sequence[TrialStiffener]) -> list[TrialStiffener]:
    """Return the stiffeners moved to the positions where, if rigid, they give the highest buckling factor.

    The search is over the logarithms of the sub-panels' widths, which keeps the stiffeners in order and on the plate.

    The factor has a ridge wherever two sub-panels buckle together, on which a general search stalls. So the sub-panel
    that buckles is first narrowed, by ever smaller steps. That ends at the optimum if the stiffeners clamp the plate
    (Massonnet, 9.2). Otherwise the sub-panels interact and the top is round, and a simplex search finishes the climb.
    """
    count, b = len(lines), trials.problem.b

    def placed(log_widths: Array) -> list[TrialStiffener]:
        widths = np.exp(log_widths - log_widths.max())
        widths = np.maximum(widths / widths.sum(), _NARROWEST)
        positions = np.round(np.cumsum(widths)[:-1] / widths.sum(), 5) * b
        return [replace(line, y=float(f"{y:.10g}")) for line, y in zip(lines, positions, strict=True)]

    def loss(log_widths: Array) -> float:
        try:
            return -min(trials.factor(stiffeners(placed(log_widths), trials.rigid)) / reference, 1e6)
        except CaseError:  # Such as a stiffener that grazes a hole.
            return 0.0

    best = _log_widths(list(first_guess(trials.problem, count)), b)
    reference = trials.factor(stiffeners(placed(best), trials.rigid)) or 1.0
    if math.isinf(reference):
        return placed(best)
    if trials.problem.solved_prestress:
        # Holes and patch loads give the factor several summits, so each stiffener is first tried all over the width.
        for moved in range(count):
            others = [line.y for line in placed(best)]
            candidates = [sorted([*others[:moved], y, *others[moved + 1 :]]) for y in b * _SCAN]
            best = min([best, *(_log_widths(positions, b) for positions in candidates)], key=loss)
    for step in 0.16 / 2.0 ** np.arange(10):
        point, misses = best.copy(), 0
        while misses <= count and loss(point):
            trial = placed(point)
            _, peak = trials.result(stiffeners(trial, trials.rigid)).modes[0].peak
            point[sum(line.y < peak for line in trial)] -= step
            best, misses = (point.copy(), 0) if loss(point) < loss(best) * (1 + 1e-6) else (best, misses + 1)
    for size in (0.04, 0.01):
        simplex = best[:-1] + size * np.vstack([np.zeros(count), np.eye(count)])
        options = {"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-4, "maxfev": 40 * count}
        found = minimize(lambda free: loss(np.append(free, best[-1])), best[:-1], method="Nelder-Mead", options=options)
        gain, best[:-1] = loss(best) - found.fun, found.x
        if gain < 1e-4:
            break
    return placed(best)
