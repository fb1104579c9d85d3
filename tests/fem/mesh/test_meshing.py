"""The meshes themselves: they cover the plate exactly, follow its lines, and stay valid as they are refined."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import gmsh
import numpy as np
import pytest
from shape_tools import RIB, area, holed, length

from fem.mesh.outline import family
from fem.mesh.rectangle import grid_cells
from fem.mesh.triangulation import Mesh
from platemodel.errors import CaseError, MissingDependency

ROUND = {"centre": (500, 500), "diameter": 400}


@pytest.mark.parametrize(
    ("hole", "removed"),
    [
        (ROUND, np.pi * 200**2),
        ({"centre": (201, 500), "diameter": 400}, np.pi * 200**2),
        ({"centre": (300, 600), "diameter": 2}, np.pi),
        ({"centre": (500, 500), "size": (400, 300)}, 400 * 300),
        ({"centre": (500, 500), "size": (400, 300), "corner_radius": 50}, 400 * 300 - (4 - np.pi) * 50**2),
        ({"centre": (500, 500), "size": (400, 200), "corner_radius": 100}, 200 * 200 + np.pi * 100**2),
        ({"centre": (500, 500), "size": (200, 200), "corner_radius": 100}, np.pi * 100**2),
    ],
)
def test_every_level_covers_the_plate_exactly(hole, removed):
    meshes = family(holed([hole]))
    for level in range(3):
        mesh = meshes.mesh(level)
        assert area(mesh) == pytest.approx(1e6 - removed, rel=1e-12)
        assert meshes.elements(level) == pytest.approx(len(mesh.triangles), rel=0.1)
        assert {name: length(mesh, pairs) for name, pairs in mesh.lines.items()} == pytest.approx(
            dict.fromkeys(("left", "right", "bottom", "top"), 1000)
        )


def test_stiffeners_cross_touch_and_are_cut_by_a_hole():
    places = [{"y": 700}, {"y": 380}, {"start": (1000, 1000), "end": (0, 0)}, {"start": (100, 50), "end": (100, 900)}]
    mesh = family(holed([ROUND], stiffeners=[place | RIB for place in places])).mesh(1)
    expected = [1000, 1000 - 320, 1000 * np.sqrt(2) - 400, 850]
    assert [length(mesh, pairs) for pairs in mesh.stiffeners] == pytest.approx(expected)
    for pairs, direction in zip(mesh.stiffeners, [(1, 0), (1, 0), (-1, -1), (0, 1)], strict=True):
        mesh.find_edges(pairs)
        assert np.all(np.diff((mesh.points[pairs] @ direction).ravel()) >= 0)


def test_a_stiffener_may_frame_an_opening_or_lie_on_an_edge():
    hole = {"centre": (500, 500), "size": (400, 300), "corner_radius": 50}
    mesh = family(holed([hole], stiffeners=[{"y": 650} | RIB, {"x": 300} | RIB, {"y": 0} | RIB])).mesh(1)
    assert [length(mesh, pairs) for pairs in mesh.stiffeners] == pytest.approx([1000] * 3)


def test_patches_get_vertices():
    load = {
        "patches": [{"centre": (150, 200), "size": (100, 60), "force": 1}],
        "edge_patches": [{"edge": "right", "centre": 420, "length": 100, "force": 1}],
    }
    points = family(holed([ROUND], load=load)).mesh(0).points
    for point in [(100, 170), (200, 230), (1000, 370), (1000, 470)]:
        assert np.linalg.norm(points - point, axis=1).min() < 1e-9


def random_case(rng):
    """Coordinates on a coarse grid, so that lines often touch, overlap and meet at one point."""
    step = rng.choice([50, 50, 1])
    holes = []
    for x in rng.choice([250, 750], rng.integers(0, 3), replace=False):
        size = 2 * step * rng.integers(1, 200 // step + 1, 2)
        shape = [
            {"diameter": float(size[0])},
            {"size": size.tolist(), "corner_radius": rng.choice([0, 0.5]) * size.min()},
        ]
        holes.append({"centre": (float(x), float(step * rng.integers(250 // step, 750 // step))), **rng.choice(shape)})
    stiffeners = []
    for _ in range(rng.integers(1, 6)):
        start, end = (step * rng.integers(0, 1000 // step + 1, (2, 2))).tolist()
        places = [{"x": start[0]}, {"y": start[1]}, {"start": start, "end": end}]
        stiffeners.append(places[rng.integers(2 + (start != end))] | RIB)
    return holes, stiffeners


@pytest.mark.parametrize("seed", [*range(12), *(pytest.param(k, marks=pytest.mark.slow) for k in range(12, 400))])
def test_random_layouts_give_valid_meshes(seed):
    holes, stiffeners = random_case(np.random.default_rng(seed))
    try:
        meshes = family(holed(holes, stiffeners=stiffeners))
    except CaseError as error:
        assert error.key.startswith("stiffeners.") and "hole" in error.cause
        return
    sizes = [hole.get("size", [hole.get("diameter")] * 2) for hole in holes]
    radii = [hole.get("corner_radius", size[0] / 2) for hole, size in zip(holes, sizes, strict=True)]
    removed = sum(a * b - (4 - np.pi) * radius**2 for (a, b), radius in zip(sizes, radii, strict=True))
    for level in range(2):
        assert area(meshes.mesh(level)) == pytest.approx(1e6 - removed, rel=1e-6)
        assert not meshes._meshes[level].tight_angles(fraction=1).any()


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"holes": [ROUND], "stiffeners": [{"start": (450, 500), "end": (550, 520)} | RIB]}, "stiffeners.0"),
        ({"holes": [{"centre": (500, 500), "diameter": 0.01}]}, "plate.holes.0"),
        ({"holes": [{"centre": (200.001, 500), "diameter": 400}]}, "plate.holes.0"),
    ],
)
def test_what_cannot_be_meshed_is_refused_by_name(changes, key):
    with pytest.raises(CaseError) as caught:
        family(holed(**changes))
    assert caught.value.key.startswith(key)


def test_a_tiny_mesh_size_is_counted_without_meshing():
    assert family(holed([ROUND], analysis={"mesh_size": 0.01})).elements(0) > 1e10


def test_gmsh_is_quiet_repeatable_and_safe_in_threads(capfd):
    handler, case = signal.getsignal(signal.SIGINT), holed([ROUND])
    first = family(case).mesh(0)
    with ThreadPoolExecutor(4) as pool:
        for mesh in pool.map(lambda _: family(case).mesh(0), range(8)):
            assert np.array_equal(mesh.points, first.points) and np.array_equal(mesh.triangles, first.triangles)
    assert signal.getsignal(signal.SIGINT) is handler
    assert capfd.readouterr() == ("", "")
    assert not gmsh.isInitialized()


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
def test_signal_handlers_survive_the_first_start_of_gmsh():
    script = f"""
import signal, sys, threading
from fem.mesh.outline import family
from platemodel.case.schema import Case
caught = []
for number in (signal.SIGINT, signal.SIGTERM):
    signal.signal(number, lambda number, frame: caught.append(number))
case = Case.model_validate_json({holed([ROUND]).model_dump_json(exclude_unset=True)!r})
thread = threading.Thread(target=lambda: caught.append(family(case).mesh(0)))
thread.start()
thread.join()
for number in (signal.SIGINT, signal.SIGTERM, signal.SIGPIPE):
    signal.raise_signal(number)
sys.exit(len(caught) != 3)
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.skipif(sys.platform != "linux", reason="needs env, stack limits and the locale C.UTF-8")
@pytest.mark.parametrize("search_path", ["os.environ.pop('PYTHONPATH', None)", "os.environ['PYTHONPATH'] = 'mine'"])
@pytest.mark.parametrize("chosen", ["C.UTF-8", "C"])
@pytest.mark.slow
def test_meshing_leaves_the_environment_the_stack_limit_and_the_locale(search_path, chosen):
    script = f"""
import locale, os, resource, subprocess
from fem.mesh.outline import family
from platemodel.case.schema import Case
{search_path}
os.environ["LC_ALL"] = "C.UTF-8"
locale.setlocale(locale.LC_ALL, {chosen!r})
resource.setrlimit(resource.RLIMIT_STACK, (4 << 20, resource.getrlimit(resource.RLIMIT_STACK)[1]))
def state():
    variables = sorted(subprocess.check_output(["env"]).splitlines())
    return variables, resource.getrlimit(resource.RLIMIT_STACK), locale.setlocale(locale.LC_ALL)
before = state()
family(Case.model_validate_json({holed([ROUND]).model_dump_json(exclude_unset=True)!r})).mesh(0)
print([one == other for one, other in zip(before, state())])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[True, True, True]\n"


def test_edges_are_found_among_many_vertices_with_numbers_of_32_bits():
    """Those are the default of NumPy 1 on Windows, and the square of the count of vertices overflows them."""
    points, squares = grid_cells(np.arange(30_000.0), np.arange(2.0))
    mesh = Mesh(points, squares[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3).astype(np.int32))
    assert set(np.round(mesh.lengths**2, 9)) == {1, 2}
    np.testing.assert_array_equal(mesh.find_edges(mesh.edges.astype(np.int32)), np.arange(len(mesh.edges)))


def test_a_callers_gmsh_session_is_left_as_it_was(capfd):
    alone = family(holed([ROUND])).mesh(0)
    options = {"Mesh.RecombineAll": 1, "Mesh.ElementOrder": 2, "Mesh.MeshSizeFactor": 0.1, "General.Terminal": 1}
    gmsh.initialize(interruptible=False)
    try:
        gmsh.model.add("mine")
        gmsh.model.occ.addDisk(0, 0, 0, 1, 1)
        gmsh.model.occ.synchronize()
        gmsh.model.add("another")
        gmsh.model.setCurrent("mine")
        for name, value in options.items():
            gmsh.option.setNumber(name, value)
        models = gmsh.model.list()
        mesh = family(holed([ROUND])).mesh(0)
        assert (gmsh.model.getCurrent(), gmsh.model.list(), gmsh.model.getEntities(2)) == ("mine", models, [(2, 1)])
        assert {name: gmsh.option.getNumber(name) for name in options} == options
    finally:
        gmsh.finalize()
    assert np.array_equal(mesh.points, alone.points)
    assert capfd.readouterr().out == ""


def test_without_gmsh_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "gmsh", None)
    with pytest.raises(MissingDependency, match="pip install gmsh"):
        family(holed([ROUND])).mesh(0)


def test_a_stiffener_that_just_misses_an_edge_ends_on_it_and_a_sniped_one_does_not():
    ends = [{"start": (0.5, 100), "end": (999.7, 100)}, {"start": (5, 900), "end": (995, 900)}]
    mesh = family(holed([ROUND], stiffeners=[place | RIB for place in ends])).mesh(0)
    assert [length(mesh, pairs) for pairs in mesh.stiffeners] == pytest.approx([1000, 990])
    left = mesh.points[mesh.lines["left"], 1]
    assert np.ptp(left, axis=1)[np.argmin(abs(left.mean(axis=1) - 900))] <= 20
