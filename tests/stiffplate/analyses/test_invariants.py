"""Two descriptions of one structure give one answer, on plates drawn at random."""

import numpy as np
import pytest
from plates import ANGLE, FLAT, TEE, TRAPEZOID

import stiffplate
from platemodel.structure.bounds import SIDES

IN_PLANE = ["free", "straight", "held", "fixed"]
STEEL = {"fy": 355}


def draw(rng, options):
    return options[rng.integers(len(options))]


def solve(**tables):
    return stiffplate.solve(stiffplate.Case(material=STEEL, **tables))


def answer(result):
    return result.load_factors[0] if result.load_factors else result.w_max


def half_and_whole(seed, kind):
    """A plate that is symmetric about y = b / 2, written out by hand both ways."""
    rng = np.random.default_rng(seed)
    a, b, t = rng.uniform(900, 1500), 1000.0, 10.0
    side = {"support": draw(rng, ["simple", "clamped"]), "in_plane": draw(rng, IN_PLANE[:3])}
    left = {"support": draw(rng, ["simple", "clamped"]), "in_plane": draw(rng, IN_PLANE[:3])}
    right = {"in_plane": draw(rng, IN_PLANE[:2])}
    section, y = draw(rng, [FLAT, TEE, TRAPEZOID]), rng.uniform(200, 300)
    beside, middle, across = rng.random(3) < 0.6
    common = [{"y": y, "section": section}] * int(beside) + [{"y": b / 2, "section": FLAT}] * int(middle)
    common += [{"x": 0.4 * a, "section": FLAT}] * int(across)
    tables = {"analysis": {"type": kind, "modes": 1, "tolerance": 2e-3}}
    if rng.random() < 0.7:
        tables["residual_stress"] = {"kind": draw(rng, ["weld", "parabolic", "thermal"]), "sigma0": 80}
    load, patch = {"compression_x": 60.0}, {"centre": a / 2, "length": 200.0, "force": 4e4}
    patches = [patch | {"edge": "bottom"}] * int(rng.random() < 0.4)
    if kind == "GNIA":
        load["pressure"], tables["imperfection"] = 0.01, {"shape": "sine", "amplitude": 3.0}
    half = {
        "plate": {"a": a, "b": b / 2, "t": t},
        "edges": {"left": left, "right": right, "bottom": side, "top": "symmetry"},
        "stiffeners": common,
        "load": load | {"edge_patches": patches},
    }
    whole = {
        "plate": {"a": a, "b": b, "t": t},
        "edges": {"left": left, "right": right, "bottom": side, "top": side},
        "stiffeners": common + [{"y": b - y, "section": section}] * int(beside),
        "load": load | {"edge_patches": patches + [patch | {"edge": "top"}] * len(patches)},
    }
    return half | tables, whole | tables


@pytest.mark.parametrize("seed", range(6))
def test_half_equals_whole_in_large_deflection(seed):
    half, whole = half_and_whole(seed, "GNIA")
    for tables in (half, whole):
        tables["analysis"] = {"type": "GNIA", "mesh_size": 170}
    assert answer(solve(**half)) == pytest.approx(answer(solve(**whole)), rel=2e-3)


@pytest.mark.parametrize("seed", range(10, 18))
@pytest.mark.slow
def test_half_buckles_as_the_whole_or_says_that_it_misses_a_mode(seed):
    half, whole = (solve(**tables) for tables in half_and_whole(seed, "LBA"))
    if any("first mode is not symmetric" in warning for warning in half.warnings):
        assert answer(whole) < 0.995 * answer(half)
    else:
        assert answer(half) == pytest.approx(answer(whole), rel=0.012)


@pytest.mark.parametrize("seed", range(3))
def test_half_a_girder_equals_the_whole(seed):
    """Cut across the span, so that the straight sides must bend up to the line of symmetry."""
    rng = np.random.default_rng(seed)
    a, straight = rng.uniform(1200, 2000), {"in_plane": "straight"}
    tables = {
        "load": {"compression_x": [-rng.uniform(50, 150), 150]},
        "stiffeners": [{"y": 700, "section": draw(rng, [FLAT, ANGLE, TEE])}],
        "imperfection": {"shape": "sine", "amplitude": 6.0},
        "analysis": {"type": "GNIA", "mesh_size": 200},
    }
    half = solve(plate={"a": a / 2, "b": 1000, "t": 5}, edges={"all": straight, "right": "symmetry"}, **tables)
    whole = solve(plate={"a": a, "b": 1000, "t": 5}, edges={"all": straight}, **tables)
    assert answer(half) == pytest.approx(answer(whole), rel=3e-3)


def in_pieces(rng, a, y, section, nudge=0.0):
    """In any order and direction. `nudge` makes the sections differ, though by too little to matter."""
    joints = [0.0, *np.sort(rng.choice([0.3, 0.5, 0.75], 2, replace=False)) * a, a]
    pieces = []
    for number in rng.permutation(3):
        ends = [(joints[number], y), (joints[number + 1], y)][:: 1 if section is ANGLE else draw(rng, [1, -1])]
        pieces.append({"start": ends[0], "end": ends[1], "section": section | {"h": section["h"] + nudge * number}})
    return pieces


@pytest.mark.parametrize("nudge", [0.0, 1e-3])
@pytest.mark.parametrize("seed", range(4))
def test_pieces_equal_the_whole(seed, nudge):
    rng = np.random.default_rng(seed)
    a, y, section = rng.uniform(1500, 2500), rng.uniform(300, 700), [FLAT, ANGLE, TEE, TRAPEZOID][seed]
    tables = {
        "plate": {"a": a, "b": 1000, "t": 12},
        "edges": {side: {"in_plane": draw(rng, IN_PLANE[:2])} for side in SIDES},
        "load": {"compression_x": [100, rng.uniform(0, 100)]},
        "residual_stress": {"kind": "weld", "sigma0": 100} if seed % 2 else None,
        "analysis": {"prestress": "solved", "tolerance": 3e-3},
    }
    whole = solve(stiffeners=[{"y": y, "section": section}], **tables)
    pieces = solve(stiffeners=in_pieces(rng, a, y, section, nudge), **tables)
    assert answer(pieces) == pytest.approx(answer(whole), rel=6e-3 if nudge else 1e-9)
    assert set(pieces.fields.stiffener_index) == {0, 1, 2}


@pytest.mark.parametrize("method", ["argyris", "dkt", "ritz"])
@pytest.mark.parametrize("seed", range(8))
def test_solved_stress_is_the_prescribed_one_where_statics_says_so(seed, method):
    rng = np.random.default_rng(seed)
    a, b = rng.uniform(800, 4000), 1000.0
    load = {"compression_x": rng.uniform(-20, 20, 2).tolist(), "shear": draw(rng, [0.0, 7.0])}
    load["compression_y"] = draw(rng, [0.0, 5.0, [8.0, -3.0]])
    point = rng.uniform(0.1, 0.9, 2) * (a, b)
    # A stiffener along x changes nothing unless stress across it would strain it by Poisson's ratio.
    stiffeners = [] if load["compression_y"] else [{"y": 400, "gamma": 5, "delta": 0.1}]
    result = solve(
        plate={"a": a, "b": b, "t": 20},
        edges={side: {"in_plane": draw(rng, IN_PLANE[:2])} for side in SIDES},
        load=load,
        stiffeners=stiffeners,
        probes={"p": point.tolist()},
        analysis={"type": "LA", "prestress": "solved", "method": method},
    )
    x = np.interp(point[1], (0, b), load["compression_x"])
    y = np.interp(point[0], (0, a), np.broadcast_to(load["compression_y"], 2))
    assert result.probes["p"].membrane == pytest.approx((-x, -y, load["shear"]), abs=1e-6)
    assert not [warning for warning in result.warnings if warning.startswith("edges")]


@pytest.mark.parametrize("seed", range(8))
def test_a_small_change_of_load_gives_a_small_change_of_answer_once_turns_is_given(seed):
    rng = np.random.default_rng(seed)
    edges = {side: {"in_plane": "straight", "turns": bool(rng.integers(2))} for side in SIDES}
    edges["top"] = draw(rng, [edges["top"], {"support": "free"}, {}])
    edges["bottom"] = draw(rng, [edges["bottom"], {}])
    tables = {
        "plate": {"a": rng.uniform(800, 1600), "b": 600, "t": 5},
        "edges": edges,
        "stiffeners": [{"y": 200, "section": FLAT | {"h": 30}}] * int(rng.integers(2)),
        "imperfection": {"shape": "sine", "amplitude": 3.0},
        "analysis": {"type": "GNIA", "mesh_size": 200},
    }
    stress = 20 if edges["top"].get("support") else 60
    first, second = (
        solve(load=load, **tables).w_max
        for load in ({"compression_x": stress}, {"compression_x": [stress, stress - 0.01], "compression_y": 0.002})
    )
    assert second == pytest.approx(first, rel=2e-3)


@pytest.mark.parametrize("seed", range(6))
def test_residual_stress_leaves_a_limit_load_alone(seed):
    """Under a uniform stress the whole section yields at once, at the factor one. Hardening adds E / 10000 times the
    strain limit."""
    rng = np.random.default_rng(seed)
    residual = {"kind": "weld", "along": draw(rng, ["x", "both"])} if seed < 4 else {"kind": "thermal", "sigma0": 300}
    result = stiffplate.solve(
        stiffplate.Case(
            plate={"a": rng.uniform(500, 1200), "b": 500, "t": 12},
            material={"fy": 355},
            edges={side: {"in_plane": draw(rng, IN_PLANE[:2])} for side in SIDES},
            stiffeners=[{"y": 250, "section": FLAT, "side": "both"}] * int(rng.integers(2)),
            load={"compression_x": 355},
            residual_stress=residual,
            analysis={"type": "MNA", "mesh_size": 250},
        )
    )
    assert result.ultimate.load_factor == pytest.approx(1 + 21 * 0.05 / 355, rel=1e-3)
