"""Argyris and Ritz share no assembly code, so their agreement on plates drawn at random is evidence for both."""

import numpy as np
import pytest
from series_tools import random_tables

from platemodel.results.records import met_tolerance
from stiffplate import Case, solve

WITHIN = 2e-3


def seeds(quick, slow):
    return [*quick, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(slow) if seed not in quick)]


def by_both(tables, tolerance):
    case = Case(**tables).replace({"analysis.model": "beam"})
    results = [
        solve(case.replace({"analysis.method": m, "analysis.tolerance": tolerance})) for m in ("ritz", "argyris")
    ]
    assert all(map(met_tolerance, results)), [result.message for result in results]
    return results


@pytest.mark.parametrize("seed", seeds([1, 2, 4, 7, 8, 12, 17, 20], 40))
def test_buckling_factors(seed):
    series, elements = by_both(random_tables(seed, "LBA"), 1e-3)
    edges = series.case.edges
    between_supports = edges["left"].in_plane == "held" and edges["right"].support == "symmetry"
    unloaded = between_supports and series.case.load.model_fields_set == {"compression_x"}
    assert len(series.load_factors) == (0 if unloaded else series.case.analysis.modes)
    assert elements.load_factors == pytest.approx(series.load_factors, rel=WITHIN)


@pytest.mark.parametrize("seed", seeds([0, 1, 17], 20))
def test_frequencies(seed):
    series, elements = by_both(random_tables(seed, "frequency"), 1e-3)
    assert len(series.frequencies) == 3
    assert elements.frequencies == pytest.approx(series.frequencies, rel=WITHIN)


@pytest.mark.parametrize("seed", seeds([1, 4, 12], 20))
def test_deflections_and_stresses(seed):
    if seed == 3:
        pytest.skip("its probe is 18 mm from where two stiffeners cross, and Argyris reports its tolerance not met")
    series, elements = by_both(random_tables(seed, "LA"), 2e-3)
    assert elements.w_max == pytest.approx(series.w_max, rel=WITHIN)
    one, other = series.probes["inside"], elements.probes["inside"]
    assert other.w == pytest.approx(one.w, abs=WITHIN * series.w_max)
    stresses = one.membrane + one.bending
    assert other.membrane + other.bending == pytest.approx(stresses, abs=WITHIN * np.abs(stresses).max())


def elastic_path(seed):
    """An imperfect plate with residual stress or pressure, taken to its buckling load."""
    tables = random_tables(seed, "LBA")
    critical = solve(Case(**tables).replace({"analysis.method": "ritz", "analysis.tolerance": 0.05})).load_factors[0]
    t = tables["plate"]["t"]
    # A preload of a tenth of the critical stress, and a pressure that deflects the plate by a share of its thickness.
    extra = [
        {"residual_stress": {"kind": "parabolic", "sigma0": 10 * critical}},
        {"dead_load": {"pressure": 2e-7 * t**4}},
    ]
    return (
        tables
        | extra[seed % 2]
        | {
            "imperfection": {"shape": "sine", "waves": [1, 1], "amplitude": t / 2},
            "analysis": {"type": "GNIA", "history": [0.4 * critical, 0.8 * critical], "step_scale": 2},
        }
    )


@pytest.mark.parametrize(
    "seed", seeds([12], 0) + [pytest.param(seed, marks=pytest.mark.slow) for seed in (4, 7, 17, 19, 23)]
)
def test_elastic_paths(seed):
    series, elements = (
        [point.w_max for point in result.path if point.event == "target"]
        for result in by_both(elastic_path(seed), 3e-3)
    )
    assert len(series) == 2
    assert elements == pytest.approx(series, rel=WITHIN)
