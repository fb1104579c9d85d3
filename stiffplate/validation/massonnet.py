"""The tables of Massonnet, Mazy and Tanghe (1960), at the authors' truncation and converged."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise
from math import inf, nan
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.spatial import KDTree

from platemodel.case.schema import Case
from platemodel.problem.plate import Problem
from platemodel.results.records import met_tolerance
from ritz.columns import roots
from stiffplate.design.rigidity import least_rigidity
from stiffplate.driver.solve import solve
from stiffplate.result import Result
from stiffplate.validation.tables import Printed, paper_numbers
from stiffplate.validation.verdicts import Entry, Job

Settings = dict[str, Any]
"""The keys of `[analysis]` for one way of solving."""

B = 1000.0
RITZ: Settings = {"method": "ritz", "tolerance": 2e-5}
ARGYRIS: Settings = {"method": "argyris", "tolerance": 3e-4}
FLANGES = {"bottom": "clamped", "top": "clamped"}
CLAMPED = {"all": "clamped"}
SIGMA_E = Problem.rectangle(Case(plate={"a": B, "b": B, "t": 10}, load={"shear": 1})).sigma_e

PARITIES = {"k1": (1, 1), "k2": (-1, 1), "k3": (-1, -1), "k4": (1, -1)}
"""Whether the modes of each column of table I are even (1) or odd (-1) about the middle, along x and along y."""

MIRRORS = (True, False), (False, True)

TARGETS = {0.21: 200.0, 0.25: 150.0, 1 / 3: 95.0}
"""k* for each d/b, from section 9.3."""

_LEAST_IN_TABLE_IV = {"0.2": 112.0, "1/3": 500.0}


def truncation(m: int, n: int) -> Settings:
    return {"method": "ritz", "basis": "column", "terms": (m, n)}


def _plate(a: float, b: float, edges: dict[str, str], load: dict[str, Any], settings: Settings, **more: Any) -> Case:
    """Return a case whose lengths are in units of B and stresses in units of its sigma_e, so a load factor is a k."""
    stresses = {key: (SIGMA_E * np.array(value)).tolist() for key, value in load.items()}
    return Case(plate={"a": a * B, "b": b * B, "t": 10}, edges=edges, load=stresses, analysis=settings, **more)


def _bending(s: float) -> dict[str, Any]:
    """Return a stress that falls by s times the compression, with the larger edge stress as unit (section 8.2)."""
    return {"compression_x": np.array([1, 1 - s]) / max(1, s - 1)}


def _lowest(case: Case, wanted: Callable[[Result, int], bool] = lambda result, mode: True) -> float:
    """Return the lowest buckling factor whose mode is `wanted`, or NaN if none is found to its tolerance."""
    for modes in (1, 4, 16, 64):
        result = solve(case.replace({"analysis.modes": modes}))
        for mode, factor in enumerate(result.load_factors):
            if wanted(result, mode):
                # A part stands for one symmetry class here, which need not be the lowest.
                return factor if met_tolerance(result) else nan
    return nan


def _parity(result: Result, mode: int, flipped: tuple[bool, bool]) -> int:
    """Return 1 if a mode stays the same when the `flipped` axes are reversed, and -1 if it changes sign."""
    fields = result.fields
    assert fields is not None and fields.modes is not None
    images = np.where(flipped, fields.points.max(axis=0) - fields.points, fields.points)
    return int(np.sign(fields.modes[mode] @ fields.modes[mode][KDTree(fields.points).query(images)[1]]))


def _one_half_wave(result: Result, mode: int) -> bool:
    return result.modes[mode].half_waves[0] == 1


def compression(alpha: float, column: str, settings: Settings) -> float:
    """Return k of table I: a clamped plate in compression, in one symmetry class."""
    along, across = PARITIES[column]
    if "terms" in settings:
        return _lowest(
            _plate(alpha, 1, CLAMPED, _bending(0), settings),
            lambda result, mode: [_parity(result, mode, flipped) for flipped in MIRRORS] == [along, across],
        )
    cuts = {"right": "symmetry" if along > 0 else "simple", "top": "symmetry" if across > 0 else "simple"}
    return _lowest(_plate(alpha / 2, 0.5, CLAMPED | cuts, _bending(0), settings))


def bending(alpha: float, s: float, settings: Settings, edges: dict[str, str] = CLAMPED) -> float:
    """Return k of table II: a clamped plate under compression and bending."""
    return _lowest(_plate(alpha, 1, edges, _bending(s), settings))


def shear(alpha: float, column: str, settings: Settings) -> float:
    """Return k of table III: the lowest mode in shear that is symmetric, or antisymmetric, about the centre."""
    ends, kind = column.split()
    case = _plate(alpha, 1, CLAMPED if ends == "clamped" else FLANGES, {"shear": 1}, settings)
    return _lowest(case, lambda result, mode: _parity(result, mode, (True, True)) == (1 if kind == "symmetric" else -1))


def half_wave(alpha: float, s: float, settings: Settings, **more: Any) -> float:
    """Return k of table IV: one half-wave between clamped flanges, though shorter ones may buckle the panel sooner."""
    if settings["method"] == "ritz":
        return _lowest(_plate(alpha, 1, FLANGES, _bending(s), settings, **more), _one_half_wave)
    # Refinement would chase the shorter waves. Half the length has none of the even ones.
    mesh = {"method": settings["method"], "mesh_size": B * min(alpha / 6, 1 / 16)}
    return _lowest(_plate(alpha / 2, 1, FLANGES | {"right": "symmetry"}, _bending(s), mesh, **more), _one_half_wave)


@cache
def _worst_length(s: float, truncated: bool) -> float:
    settings = truncation(1, 6) if truncated else RITZ
    bounds = 0.5 / max(s, 1), 1.2 / max(s, 1.3)
    return float(minimize_scalar(half_wave, args=(s, settings), bounds=bounds, options={"xatol": 1e-3}).x)


def long_panel(s: float, settings: Settings) -> float:
    """Return the last row of table IV: the least k over all lengths."""
    return half_wave(_worst_length(s, "terms" in settings), s, settings)


def sub_panel(depth: float, column: str, settings: Settings) -> float:
    """Return k of table V: the clamped panel on a stiffener's compressed side (k1) or its other side (k2).

    The web is in pure bending.
    """
    panel, length = column.split()
    width, s = (depth, 2 * depth) if panel == "k1" else (1 - depth, 1 + 1 / (1 - 2 * depth))
    if length == "long":
        return long_panel(s, settings) / width**2
    return bending(0.25 / width, s, truncation(6, 6) if "terms" in settings else settings, FLANGES) / width**2


def rigidity(alpha: float, depth: float, delta: float, ratio: float, settings: Settings) -> float:
    """Return gamma of table VI, which with theta = ratio * gamma raises k for one half-wave in pure bending to k*."""
    if "terms" in settings:
        case = _plate(alpha, 1, FLANGES, _bending(2), settings, stiffeners=[{"y": depth * B, "gamma": 1}])
        return least_rigidity(case, TARGETS[depth], delta=delta, theta_ratio=ratio)

    start = _series_rigidity(alpha, depth, delta, ratio)
    if settings["method"] == "ritz" or not np.isfinite(start):
        return start
    # A short chord beside the series' root is as good as a search, and far cheaper.
    here, beside = (_excess(gamma, alpha, depth, delta, ratio, settings) for gamma in (start, start + 0.02))
    return max(start - 0.02 * here / (beside - here), 0.0)


def _excess(gamma: float, alpha: float, depth: float, delta: float, ratio: float, settings: Settings) -> float:
    stiffener = {"y": depth * B, "gamma": max(gamma, 1e-9), "theta": ratio * gamma, "delta": delta}
    return half_wave(alpha, 2, settings, stiffeners=[stiffener]) - TARGETS[depth]


@cache
def _series_rigidity(*panel: float) -> float:
    """Find table VI's gamma by the converged series.

    `least_rigidity` will not do, since it would also hold back the shorter waves, which the table leaves out.
    """
    excess = cache(lambda gamma: _excess(gamma, panel[0], panel[1], panel[2], panel[3], RITZ))
    for low, high in pairwise((0.0, 4.0, 12.0, 36.0, 1000.0)):
        if not excess(low) < 0:
            return low if excess(low) >= 0 else nan
        if excess(high) > 0:
            return float(brentq(excess, low, high, xtol=1e-4))
    return inf


def numbers_in(column: str) -> list[float]:
    """Return the values in a heading such as "d/b=1/3 delta=0"."""
    return [float(Fraction(word.partition("=")[2])) for word in column.split()]


def _entries(printed: Printed) -> list[Entry]:
    table, column = printed.table, printed.column
    name = {"roots": "n", "V": "d/b"}.get(table, "alpha")
    label = f"{'least' if printed.row == 'least' else f'{name}={printed.row}'} {column}"
    entry = partial(Entry, table, label, printed.value, printed.rounding)
    if table == "roots":
        return [entry(float(roots(int(printed.row) // 2)[-1]))]
    value: Callable[[Settings], float]
    if printed.row == "least":
        value = partial(long_panel, numbers_in(column)[0])
    else:
        functions: dict[str, Callable[..., float]] = {
            "I": compression,
            "II": bending,
            "III": shear,
            "IV": half_wave,
            "V": sub_panel,
            "VI": rigidity,
        }
        row = float(Fraction(printed.row))
        value = partial(functions[table], row, *(numbers_in(column) if "=" in column else [column]))
    authors = truncation(4, 4) if table in ("I", "II", "III") else truncation(1, 6)
    reconstructed = None
    if table == "VI" and column.startswith("d/b=0.25") and column.endswith("0.8"):
        depth, delta, ratio = numbers_in(column)
        reconstructed = rigidity(row - 0.25, depth, delta, ratio, authors)
    if table == "V" and column == "k2 long" and printed.row in _LEAST_IN_TABLE_IV:
        reconstructed = _LEAST_IN_TABLE_IV[printed.row] / (1 - row) ** 2
    # A gamma near zero is the small difference of two stiffnesses, so it is measured against 1.
    return [entry(value(RITZ), value(ARGYRIS), value(authors), reconstructed, scale=1.0)]


def jobs() -> list[Job]:
    return [Job("massonnet", cell.table, partial(_entries, cell)) for cell in paper_numbers("massonnet-1960.csv")]
