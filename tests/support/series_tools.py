"""Plain dense solutions of a Ritz system, and seeded random plates."""

import numpy as np
from scipy.linalg import eigh

from platemodel.case.schema import Case
from platemodel.problem.plate import Problem
from platemodel.structure.bounds import SIDES
from platemodel.system import Prestress
from ritz.discretisation import discretise


def problem_of(a=1000.0, b=1000.0, t=10.0, rigidities=None, **tables):
    analysis = {"method": "ritz", **tables.pop("analysis", {})}
    return Problem.rectangle(
        Case(plate={"a": a, "b": b, "t": t, "rigidities": rigidities}, analysis=analysis, **tables)
    )


def dense(matrix):
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def prestress_of(problem, system, name, residual=False):
    if not problem.solved_prestress:
        return Prestress((name,), residual=residual)
    displacement = np.linalg.solve(dense(system.stiffness()), system.in_plane_force(name))
    return Prestress(displacement=displacement, residual=residual)


def factors(problem, level=0, count=1):
    system = discretise(problem).system(level)
    held = system.stiffness() + system.geometric(prestress_of(problem, system, "dead_load", True))
    work = -system.geometric(prestress_of(problem, system, "load"))
    inverses = []
    for members in system.symmetry_classes() or [np.arange(system.size)]:
        inverses.extend(eigh(*(dense(matrix[members][:, members]) for matrix in (work, held)), eigvals_only=True))
    return 1 / np.sort(inverses)[::-1][:count]


def random_stiffener(rng, axis, length, t, named):
    place = {"xy"[1 - axis]: float(rng.choice([rng.uniform(0.1, 0.9), 0.0, 1.0], p=[0.84, 0.08, 0.08]) * length)}
    if not named:
        gamma = float(10 ** rng.uniform(0, 2))
        return place | {
            "gamma": gamma,
            "theta": gamma * float(rng.choice([0, 0.05, 0.8])),
            "delta": rng.uniform(0, 0.15),
        }
    h = t * rng.uniform(5, 12)
    shapes = [
        {"shape": "flat", "h": h, "t": h / rng.uniform(6, 16)},
        {"shape": "tee", "h": h, "t": h / 14, "flange_width": 0.7 * h, "flange_thickness": h / 10},
        {"shape": "angle", "h": h, "t": h / 12, "flange_width": 0.6 * h},
        {"shape": "trapezoid", "h": h, "t": h / 18, "flange_width": 0.5 * h, "base_width": 0.9 * h},
        {"shape": "tube", "h": 0.7 * h, "t": h / 20},
    ]
    section = shapes[rng.integers(5)]
    if "base_width" in section:  # Both its welds must lie on the plate.
        place = {name: float(np.clip(value, h / 2, length - h / 2)) for name, value in place.items()}
    return place | {"section": section, "side": str(rng.choice(["+z", "-z", "both"]))}


def random_tables(seed, kind):
    """The tables of a stiffened plate that stands on at least two edges, for an analysis of the given type."""
    rng = np.random.default_rng(seed)
    b = 1000.0
    a, t = b * float(2 ** rng.uniform(-1, 1.6)), rng.uniform(7, 14)
    supports = [*rng.choice(["simple", "clamped"], 2), *rng.choice(["simple", "clamped", "free", "symmetry"], 2)]
    edges = {}
    for side, support in zip(SIDES, rng.permutation(supports).tolist(), strict=True):
        edges[side] = {"support": support}
        if support == "simple" and rng.random() < 0.2:
            edges[side]["rotational_spring"] = float(10 ** rng.uniform(4, 6))
        edges[side]["in_plane"] = str(rng.choice(["free", "straight", "held", "fixed"], p=[0.7, 0.15, 0.1, 0.05]))
    edges["right"].pop("in_plane", None)
    stiffeners = [
        random_stiffener(rng, axis, (b, a)[axis], t, rng.random() < 0.6)
        for axis, count in enumerate((rng.integers(1, 3), rng.integers(0, 2)))
        for _ in range(count)
    ]
    load = {"compression_x": [100.0, float(rng.choice([100, 100, 30, -100]))]}
    if rng.random() < 0.5:
        load["shear"] = rng.uniform(-60, 60)
    if rng.random() < 0.3:
        load["compression_y"] = rng.uniform(-20, 30, 2).tolist()
    tables = {"plate": {"a": a, "b": b, "t": t}, "edges": edges, "stiffeners": stiffeners, "analysis": {"type": kind}}
    if kind == "LBA":
        return tables | {"load": load, "analysis": {"type": kind, "modes": int(rng.integers(1, 4))}}
    if kind == "frequency":
        small = {key: (np.array(value) / 100).tolist() for key, value in load.items()}
        return tables | {"load": small, "analysis": {"type": kind, "modes": 3}}
    patch = {"centre": (rng.uniform(0.3, 0.7, 2) * (a, b)).tolist(), "size": [0.2 * a, 0.3 * b], "force": 5000.0}
    load |= {"pressure": 0.01, "patches": [patch] * int(rng.integers(2))}
    return tables | {"load": load, "probes": {"inside": (rng.uniform(0.3, 0.7, 2) * (a, b)).tolist()}}
