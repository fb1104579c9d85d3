"""The series for folded plates beside CUFSM's finite strips, and beside the shell model's facets.

python benchmarks/folded_series.py cufsm         needs cufsm-rs-py
python benchmarks/folded_series.py facets [N]    over the first N random structures
"""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import count

import numpy as np
from measure import print_table
from structures import structure
from threadpoolctl import threadpool_limits

import stiffplate
from ritz.folded.discretisation import prism_of
from ritz.folded.section import cross_section

ACCURACY = 1e-3
SERIES = {"analysis.method": "ritz", "analysis.model": "shell"}
TROUGH = {"shape": "trapezoid", "h": 250, "t": 6, "flange_width": 150, "base_width": 300}


def deck(troughs: int) -> dict[str, object]:
    """Return the tables of a deck in compression."""
    return {
        "plate": {"a": 4000, "b": 600 * troughs, "t": 12},
        "stiffeners": [{"y": 300 + 600 * k, "section": TROUGH} for k in range(troughs)],
        "load": {"compression_x": 200},
    }


def _sections() -> Iterator[tuple[str, stiffplate.Case]]:
    for troughs in (3, 6, 10):
        yield f"deck of {troughs} troughs", stiffplate.Case(**deck(troughs))
    tee = {"shape": "tee", "h": 200, "t": 8, "flange_width": 100, "flange_thickness": 12}
    stiffeners = [{"y": 600 * k, "section": tee} for k in (1, 2, 3)]
    plate = {"a": 3000, "b": 2400, "t": 12}
    yield "panel of 3 tees", stiffplate.Case(plate=plate, stiffeners=stiffeners, load={"compression_x": 200})
    corners = [[-800, 0], [800, 0], [1200, 1200], [-1200, 1200], [-800, 0]]
    top = 1600 + np.hypot(400, 1200)
    flats = [{"wall": "box", "y": top + 400 * k, "section": {"shape": "flat", "h": 120, "t": 12}} for k in range(1, 6)]
    member = {"length": 4000, "walls": [{"name": "box", "points": corners, "t": 14}]}
    yield "box with 5 flats", stiffplate.Case(member=member, stiffeners=flats, load={"moment_y": 1e10})


def _least_time(call: Callable[[], float]) -> tuple[float, float]:
    times: list[float] = []
    while len(times) < 5 and sum(times) < 1.5:
        start = time.process_time()
        value = call()
        times.append(time.process_time() - start)
    return value, min(times)


def _cufsm(case: stiffplate.Case, strips: int, half_waves: Sequence[int]) -> Callable[[], float]:
    """Return what gives CUFSM's least factor, with so many strips to the widest wall and fewer to the narrower."""
    import cufsm_rs

    problem = prism_of(case.replace(SERIES))
    section = cross_section(problem)
    section = section.divided(np.ceil(strips * np.sqrt(section.widths / section.widths.max())).astype(int))
    free = np.ones((len(section.nodes), 4))
    if case.member is None:
        stress = np.full(len(free), case.load.compression_x)
        free[[section.node_at((y, 0)) for y in (0, problem.b)], 1] = 0
    else:
        stress = -problem.section.stress(section.nodes, case.load.axial_force, case.load.moment_y, 0.0)
    young, nu = case.material.E, case.material.nu
    model = cufsm_rs.Model(
        prop=[[1, young, young, nu, nu, young / (2 + 2 * nu)]],
        node=np.column_stack([1 + np.arange(len(free)), section.nodes, free, stress]),
        elem=np.column_stack([1 + np.arange(len(section.ends)), 1 + section.ends, section.thickness]),
    )
    return lambda: float(
        np.nanmin(cufsm_rs.strip(model, sorted(problem.a / m for m in half_waves), neigs=1).load_factors)
    )


def cufsm_rows() -> Iterator[Sequence[object]]:
    """CUFSM gets the fewest strips that are accurate, and half-waves only up to 1.25 times the critical number."""
    for name, case in _sections():
        exact = stiffplate.solve(case.replace(SERIES | {"analysis.tolerance": 1e-6}))
        factor, waves = exact.load_factors[0], exact.modes[0].half_waves[0]
        series = case.replace(SERIES)
        ours, our_time = _least_time(lambda series=series: stiffplate.solve(series).load_factors[0])
        strips = next(n for n in count(2) if n > 24 or abs(_cufsm(case, n, [waves])() / factor - 1) <= ACCURACY)
        theirs, their_time = _least_time(_cufsm(case, strips, range(1, int(1.25 * waves) + 2)))
        walls = len(cross_section(prism_of(series)).ends)
        cells = (
            f"{1e3 * seconds:.0f} ms ({value / factor - 1:+.3%})"
            for value, seconds in ((ours, our_time), (theirs, their_time))
        )
        yield name, walls, *cells, f"{their_time / our_time:.1f}"


def facet_rows(seeds: int) -> Iterator[Sequence[object]]:
    for seed in range(seeds):
        case = structure(seed)
        try:
            series = stiffplate.solve(case.replace(SERIES))
        except stiffplate.Unsupported:
            continue
        facets = stiffplate.solve(case.replace({"analysis.model": "shell", "analysis.tolerance": 3e-3}))
        ours, theirs = series.load_factors[0], facets.load_factors[0]
        names = " / ".join(dict.fromkeys(each.modes[0].name or "" for each in (series, facets)))
        yield seed, case.title, names, f"{ours:.5g}", f"{theirs:.5g}", f"{ours / theirs - 1:+.2%}", series.status


if __name__ == "__main__":
    with threadpool_limits(1):
        match sys.argv[1:]:
            case ["cufsm"]:
                print_table("CPU time and error", ("section", "walls", "series", "CUFSM", "ratio"), cufsm_rows())
            case ["facets", *seeds]:
                header = "seed", "kind", "mode", "series", "facets", "difference", "status"
                print_table("Buckling factors", header, facet_rows(int(seeds[0]) if seeds else 100))
            case _:
                sys.exit(__doc__)
