"""SLEPc on 1, 2 and 3 ranks against SciPy, which shares no solver with it."""

import json
from functools import partial

import pytest

import stiffplate

PLATE = {"a": 1500, "b": 1000, "t": 10}
FLAT = {"y": 400, "section": {"shape": "flat", "h": 80, "t": 8}}
SPRING = {"all": "simple", "top": {"support": "simple", "rotational_spring": 50000}}
STRAIGHT = {"all": {"support": "simple", "in_plane": "straight"}}
SQUARE = {"plate": {"a": 1000, "b": 1000, "t": 12}, "material": {"fy": 355}, "edges": STRAIGHT}

CASES = {
    "bending and shear": {
        "plate": PLATE,
        "edges": SPRING,
        "stiffeners": [FLAT, {"x": 750, "gamma": 5, "theta": 1}],
        "load": {"compression_x": [100, -100], "shear": 30},
        "analysis": {"modes": 3, "mesh_size": 200},
    },
    "double root": {
        "plate": PLATE | {"a": 1000},
        "load": {"compression_x": 5000, "compression_y": 5000},
        "analysis": {"modes": 3, "mesh_size": 250},
    },
    "solved prestress": {
        "plate": PLATE,
        "load": {"edge_patches": [{"edge": "top", "centre": 750, "length": 300, "force": 1e5}]},
        "dead_load": {"compression_x": 10},
        "analysis": {"method": "dkt", "mesh_size": 150},
    },
    "frequency": {"plate": PLATE, "load": {"compression_x": 20}, "analysis": {"type": "frequency", "mesh_size": 250}},
    "pressure": {
        "plate": PLATE,
        "load": {"pressure": 0.001, "patches": [{"centre": [1200, 500], "size": [200, 200], "force": 500}]},
        "analysis": {"type": "LA", "mesh_size": 250},
    },
    "fewer elements than ranks": {"plate": PLATE, "load": {"compression_x": 50}, "analysis": {"mesh_size": 1500}},
    "ritz": {"plate": PLATE, "load": {"shear": 50}, "analysis": {"method": "ritz", "terms": [8, 6]}},
    "bifurcation": SQUARE | {"load": {"compression_x": 150}, "analysis": {"type": "GNA", "mesh_size": 500}},
    "collapse": SQUARE
    | {
        "load": {"compression_x": 355},
        "imperfection": {"shape": "mode", "amplitude": 5},
        "analysis": {"type": "GMNIA", "mesh_size": 340},
    },
    "snap": SQUARE
    | {
        "plate": {"a": 2000, "b": 1000, "t": 5},
        "load": {"compression_x": 150},
        "imperfection": {"shape": "sine", "amplitude": 5},
        "analysis": {"type": "GNIA", "mesh_size": 400},
    },
    # The limit makes the ranks seek the peak at every step.
    "welded, to a deflection limit": SQUARE
    | {
        "plate": {"a": 1000, "b": 1100, "t": 12},
        "load": {"compression_x": [355, 100]},
        "residual_stress": {"kind": "weld"},
        "imperfection": {"shape": "sine", "amplitude": 4},
        "analysis": {"type": "GMNIA", "mesh_size": 400, "deflection_limit": 3},
    },
    "path on fewer elements than ranks": SQUARE
    | {"load": {"pressure": 0.05}, "analysis": {"type": "GNA", "mesh_size": 1500}},
    "path by Ritz": SQUARE
    | {"load": {"pressure": 0.05}, "analysis": {"type": "GNA", "method": "ritz", "terms": [4, 4]}},
    "refined where it yields": SQUARE
    | {"load": {"pressure": 0.1}, "analysis": {"type": "MNA", "until": 1, "tolerance": 0.05}},
    "shell buckling": {
        "plate": PLATE,
        "edges": SPRING,
        "stiffeners": [FLAT, {"x": 750, "gamma": 5, "theta": 1}],
        "load": {"compression_x": [100, -100], "shear": 30},
        "analysis": {"model": "shell", "modes": 3, "mesh_size": 400},
    },
    "shell collapse": SQUARE
    | {
        "stiffeners": [FLAT],
        "load": {"compression_x": 355},
        "dead_load": {"pressure": 0.01},
        "imperfection": {"shape": "mode", "amplitude": 3},
        "probes": {"bay": [450, 700]},
        "analysis": {"model": "shell", "type": "GMNIA", "mesh_size": 500},
    },
    "member collapse": {
        "member": {
            "length": 900,
            "walls": [{"name": "tube", "points": [[0, 0], [300, 0], [300, 200], [0, 200], [0, 0]], "t": 4}],
        },
        "material": {"fy": 355},
        "supports": [{"x": 600, "at": [0, 0], "hold": ["z"], "spring": 5e4}],
        "load": {"axial_force": 1e6, "line_loads": [{"at": [0, 200], "force": [0, -2e4]}]},
        "imperfection": {"shape": "mode", "amplitude": 1.5},
        "analysis": {"type": "GMNIA", "mesh_size": 300},
    },
}


def solve_on(mpi, folder, ranks, names, *flags, solver="auto"):
    cases = {name: CASES[name] | {"analysis": CASES[name]["analysis"] | {"solver": solver}} for name in names}
    (folder / "cases.json").write_text(json.dumps(cases))
    return mpi.json(ranks, "solve_cases.py", folder / "cases.json", *flags)


@pytest.fixture(scope="module")
def results(mpi, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cases")
    return {n: solve_on(mpi, folder, n, CASES, solver="slepc" if n == 1 else "auto") for n in (1, 2, 3)}


def assert_agrees(found, serial):
    assert (found["solver"], serial.solver) == ("slepc", "scipy")
    assert found["status"] == serial.status == "completed"
    assert found["same"], "the ranks came to different results"
    assert found["load_factors"] == pytest.approx(serial.load_factors, rel=1e-8)
    assert found["frequencies"] == pytest.approx(serial.frequencies, rel=1e-8)
    if serial.ultimate:
        assert found["ultimate"]["load_factor"] == pytest.approx(serial.ultimate.load_factor, rel=1e-5)
    elif serial.w_max is not None:
        assert found["w_max"] == pytest.approx(serial.w_max, rel=1e-5 if serial.path else 1e-8)
    assert len(found["path"]) == len(serial.path)
    if serial.path:
        close = partial(pytest.approx, rel=1e-5, abs=1e-5 * max(point.w_max for point in serial.path))
        assert [point["w_max"] for point in found["path"]] == close([point.w_max for point in serial.path])
        if serial.fields.w is not None:
            assert found["last_w"] == close(serial.fields.w.tolist())
        for theirs, ours in zip((found["statics"] or {}).get("supports", ()), serial.reactions, strict=True):
            assert theirs["force"] == pytest.approx(ours.force, rel=1e-4, abs=1)
        assert (found["path"][-1]["shortening"] or []) == close(list(serial.path[-1].shortening or ()))
        assert [each["part"] for each in found["yielding"] or ()] == [each.part for each in serial.yielding or ()]
        for name, probe in serial.probes.items():
            assert found["probes"][name]["membrane"] == pytest.approx(probe.membrane, rel=1e-5)
    assert serial.load_factors or serial.frequencies or serial.w_max


@pytest.mark.parametrize("name", CASES)
def test_any_number_of_ranks_gives_the_serial_answer(results, name):
    serial = stiffplate.solve(stiffplate.Case(**CASES[name]))
    for ranks, found in results.items():
        assert found[name]["ranks"] == ranks
        assert_agrees(found[name], serial)


@pytest.mark.parametrize(
    ("name", "what"), [("bending and shear", "terms"), ("bending and shear", "entries"), ("collapse", "plastic")]
)
def test_each_rank_holds_only_its_share(results, name, what):
    (whole,) = (held[what] for held in results[1][name]["held"])
    for ranks in (2, 3):
        shares = [held[what] for held in results[ranks][name]["held"]]
        assert len(shares) == ranks and 0 < max(shares) < 1.25 * whole / ranks


@pytest.mark.parametrize("name", ["collapse", "shell collapse"])
def test_along_a_path_each_rank_holds_its_own_entries_and_their_ghosts(results, name):
    sizes = [held["displacement"] for held in results[2][name]["held"]]
    assert max(sizes) < 0.65 * results[2][name]["unknowns"] < sum(sizes)


def test_ritz_says_that_it_is_not_spread(results):
    assert ["one rank" in " ".join(results[ranks]["ritz"]["warnings"]) for ranks in (1, 2)] == [False, True]


def test_without_mumps_the_answer_is_the_same_with_a_warning(mpi, tmp_path):
    found = solve_on(mpi, tmp_path, 2, ["bending and shear", "bifurcation"], "--without-mumps")
    for name, result in found.items():
        assert_agrees(result, stiffplate.solve(stiffplate.Case(**CASES[name])))
        assert any("without MUMPS" in warning for warning in result["warnings"])


@pytest.mark.parametrize("ranks", [1, 3])
def test_inertia_and_singular_matrices(mpi, ranks):
    done = mpi.run(ranks, "factorise.py", PETSC_OPTIONS="-mat_mumps_icntl_14 0")
    assert done.returncode == 0, done.stderr
