"""Strakes that are groups of a mesh file's cells."""

import tomllib

import meshio
import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import brentq

import stiffplate
from fem.mesh.outline import family
from platemodel.errors import CaseError

A, B, E, NU = 1200, 900, 210000, 0.3
BAND = [{"group": "thick", "t": 16}]


def grid(nx, ny):
    points = np.stack(np.meshgrid(np.linspace(0, A, nx + 1), np.linspace(0, B, ny + 1), indexing="ij"), -1)
    k = np.arange((nx + 1) * (ny + 1)).reshape(nx + 1, ny + 1)
    return points.reshape(-1, 2), np.stack([k[:-1, :-1], k[1:, :-1], k[1:, 1:], k[:-1, 1:]], -1).reshape(-1, 4)


def deck(folder, sets=None, cells=(4, 3), extra=""):
    """An Abaqus deck with an element set for each test of the cells' centres."""
    points, quads = grid(*cells)
    lines = ["*NODE", *(f"{k}, {x}, {y}, 0" for k, (x, y) in enumerate(points, 1)), "*ELEMENT, TYPE=S4, ELSET=every"]
    lines += [", ".join(map(str, [k, *quad + 1])) for k, quad in enumerate(quads, 1)]
    for name, holds in (sets or {"thick": lambda x, y: y < 300}).items():
        lines += [f"*ELSET, ELSET={name}", *map(str, 1 + np.flatnonzero(holds(*points[quads].mean(axis=1).T)))]
    (folder / "plate.inp").write_text("\n".join([*lines, extra]))
    return folder / "plate.inp"


def case(path, strakes=BAND, holes=(), **tables):
    plate = {"mesh": str(path), "t": 10, "strakes": strakes, "holes": holes}
    return stiffplate.Case(**{"plate": plate, "load": {"compression_x": 100}} | tables)


def areas(given, level=1):
    """The area of each thickness on a refined mesh."""
    meshes = family(given)
    mesh = meshes.mesh(level)
    corners = mesh.points[mesh.triangles]
    area = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 2
    thickness = meshes.problem.strakes.thickness(corners.mean(axis=1))
    return {t: pytest.approx(area[thickness == t].sum()) for t in np.unique(thickness).tolist()}


def levy():
    """The factor on 100 of the plate with a band of 16 below y = 300, by transfer matrices of [w, w', M, V]."""

    def determinant(factor, k):
        transfer = np.eye(4)
        for t, width in ((16, 300), (10, 600)):
            d = E * t**3 / (12 * (1 - NU**2))
            rates = [
                [0, 1, 0, 0],
                [NU * k**2, 0, 1 / d, 0],
                [0, 2 * (1 - NU) * d * k**2, 0, 1],
                [100 * factor * t * k**2 - (1 - NU**2) * d * k**4, 0, NU * k**2, 0],
            ]
            transfer = expm(np.array(rates) * width) @ transfer
        return np.linalg.det(transfer[np.ix_([0, 2], [1, 3])])

    factors, roots = np.linspace(0.5, 3, 26), []
    for k in np.pi / A * np.arange(1, 4):
        signs = np.sign([determinant(factor, k) for factor in factors])
        roots += [brentq(determinant, *factors[i : i + 2], args=(k,)) for i in np.flatnonzero(np.diff(signs))]
    return min(roots)


@pytest.mark.parametrize("cells", [(4, 3), (40, 30)], ids=["kept", "remeshed"])
@pytest.mark.parametrize("analysis", [{}, {"method": "dkt"}, {"model": "shell"}])
@pytest.mark.slow
def test_a_band_buckles_as_levys_solution(tmp_path, cells, analysis):
    result = stiffplate.solve(case(deck(tmp_path, cells=cells), analysis=analysis))
    assert result.load_factors[0] == pytest.approx(levy(), rel=6e-3 if "method" in analysis else 1e-3)
    assert not result.warnings


@pytest.mark.parametrize("model", ["beam", "shell"])
def test_a_band_is_the_strake_of_the_same_coordinates_with_a_hole_and_a_stiffener_on_its_border(tmp_path, model):
    tables = {
        "holes": [{"centre": (300, 300), "size": (200, 200)}],
        "stiffeners": [{"start": (600, 300), "end": (A, 300), "section": {"shape": "flat", "h": 60, "t": 8}}],
        "load": {"compression_x": (100, 20), "shear": 20},
        "analysis": {"model": model, "mesh_size": 200},
    }
    by_group, by_range = (
        stiffplate.solve(case(deck(tmp_path), strakes, **tables)) for strakes in (BAND, [{"y": (0, 300), "t": 16}])
    )
    assert by_group.load_factors == pytest.approx(by_range.load_factors, rel=1e-3)
    assert by_group.warnings == by_range.warnings


def test_a_stiffener_on_a_line_stands_on_the_face_of_its_strake(tmp_path):
    path = deck(tmp_path, {"thick": lambda x, y: y < 600}, extra="*NSET, NSET=rib, GENERATE\n2, 18, 4")
    given = case(path, stiffeners=[{"line": "rib", "section": {"shape": "flat", "h": 60, "t": 8}}])
    assert family(given).problem.beams[0].section.heights.min() == 8


@pytest.mark.parametrize("analysis", [{}, {"method": "dkt", "mesh_size": 60}, {"model": "shell"}])
def test_stresses_on_both_sides_of_a_step(tmp_path, analysis):
    """With nu = 0 the plate is a beam, in which force and moment are the same on both sides."""
    given = case(
        deck(tmp_path, {"thick": lambda x, y: x < 600}),
        material={"nu": 0.0},
        edges={"bottom": "free", "top": "free"},
        load={"compression_x": 100, "pressure": 0.01},
        probes={"thick": (599, 400), "thin": (601, 400), "border": (600, 400)},
        analysis={"type": "LA"} | analysis,
    )
    result = stiffplate.solve(given)
    for name, t in (("thick", 16), ("thin", 10), ("border", 10)):
        assert result.probes[name].membrane[0] == pytest.approx(-100 * 10 / t, rel=1e-3)
        assert abs(result.probes[name].bending[0]) == pytest.approx(6 * 0.01 * A**2 / 8 / t**2, rel=1e-2)
    assert any("same force per length" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("sets", "force", "warns"),
    [
        ({"a": lambda x, y: (y < 300) & (x < 600), "b": lambda x, y: (y < 300) & (x > 600)}, 16 * 300 + 6000, False),
        ({"a": lambda x, y: y < np.where(x < 600, 300, 600)}, 16 * 300 + 6000, True),
        ({"a": lambda x, y: (abs(x - 600) < 300) & (y < 300)}, 9000, True),
    ],
    ids=["band in two groups", "band that widens", "insert"],
)
def test_the_edge_stress_acts_on_a_group_that_holds_both_ends(tmp_path, sets, force, warns):
    strakes = [{"group": name, "t": 16} for name in sets]
    given = case(deck(tmp_path, sets, (40, 30)), strakes, analysis={"type": "LA", "tolerance": 0.05})
    result = stiffplate.solve(given)
    for section in result.statics.sections:
        assert (section.given.force, section.carried.force) == pytest.approx((100 * force,) * 2, rel=1e-9)
    assert any("same force per length" in warning for warning in result.warnings) == warns


def test_the_later_strake_counts(tmp_path):
    path = deck(tmp_path, {"thick": lambda x, y: y < 300, "end": lambda x, y: x < 300})
    strakes = [*BAND, {"x": (0, 500), "t": 12}, {"group": "END", "t": 10}]
    assert areas(case(path, strakes)) == {16: 700 * 300, 12: 200 * B, 10: 300 * B + 700 * 600}


@pytest.fixture
def gmsh():
    module = pytest.importorskip("gmsh")
    module.initialize(interruptible=False)
    module.option.setNumber("General.Terminal", 0)
    yield module
    module.finalize()


def with_insert(gmsh, path, plate, insert, size, options=()):
    """A mesh of two surfaces, of which the insert is the physical surface 7, "thick"."""
    gmsh.model.occ.fragment([(2, plate)], [(2, insert)])
    gmsh.model.occ.synchronize()
    inner, outer = sorted((tag for _, tag in gmsh.model.getEntities(2)), key=lambda tag: gmsh.model.occ.getMass(2, tag))
    gmsh.model.addPhysicalGroup(2, [inner], 7, "thick")
    gmsh.model.addPhysicalGroup(2, [outer], 8, "thin")
    gmsh.model.addPhysicalGroup(1, [1], 7, "a curve")
    for name, value in {"Mesh.MeshSizeMax": size, **dict(options)}.items():
        gmsh.option.setNumber(name, value)
    gmsh.model.mesh.generate(2)
    gmsh.write(str(path))
    return path


@pytest.mark.parametrize(
    ("suffix", "options", "name"),
    [
        ("msh", {"Mesh.RecombineAll": 1}, "thick"),
        ("msh", {"Mesh.Binary": 1}, "thick"),
        ("msh", {"Mesh.MshFileVersion": 2.2}, "thick"),
        ("msh", {"Mesh.MshFileVersion": 4.0}, "thick"),
        ("med", {}, "thick"),
        ("inp", {}, "thick"),
        ("bdf", {"Mesh.SaveElementTagType": 2}, "7"),
        ("vtk", {}, "7"),
    ],
)
def test_each_format_names_its_cells(gmsh, tmp_path, suffix, options, name):
    shapes = gmsh.model.occ.addRectangle(0, 0, 0, A, B), gmsh.model.occ.addRectangle(200, 100, 0, 500, 300)
    path = with_insert(gmsh, tmp_path / f"plate.{suffix}", *shapes, 150, options)
    assert areas(case(path, [{"group": name, "t": 16}])) == {16: 500 * 300, 10: A * B - 500 * 300}


@pytest.mark.parametrize("names", [["thick"], ["thick", "other"]])
def test_meshios_cell_sets(tmp_path, names):
    points, quads = grid(4, 3)
    sets = {name: [np.arange(row, 12, 3)] for row, name in enumerate(names)}
    meshio.Mesh(np.pad(points, ((0, 0), (0, 1))), [("quad", quads)], cell_sets=sets).write(tmp_path / "plate.vtu")
    assert areas(case(tmp_path / "plate.vtu")) == {16: A * 300, 10: A * 600}
    assert not family(case(tmp_path / "plate.vtu")).warnings


@pytest.mark.parametrize("method", ["argyris", "dkt"])
def test_a_round_insert_in_a_clamped_disc(gmsh, tmp_path, method):
    """The slope is q r^3 / 16 D + c r + c' / r in each ring, with slope and moment continuous at the step."""
    q, step, radius = 0.01, 200, 500
    shapes = (gmsh.model.occ.addDisk(0, 0, 0, r, r) for r in (radius, step))
    path = with_insert(gmsh, tmp_path / "disc.msh", *shapes, 40)
    thick, thin = (E * t**3 / (12 * (1 - NU**2)) for t in (16, 10))
    rows = [[0, radius, 1 / radius], [step, -step, -1 / step], [thick * 1.3, -thin * 1.3, thin * 0.7 / step**2]]
    inner, outer, ring = np.linalg.solve(
        rows, [-q * radius**3 / 16 / thin, q * step**3 / 16 * (1 / thin - 1 / thick), 0]
    )
    w = q * step**4 / 64 / thick + inner * step**2 / 2 + q * (radius**4 - step**4) / 64 / thin
    w += outer * (radius**2 - step**2) / 2 + ring * np.log(radius / step)
    moments = {"in": thick * 1.3 * inner, "out": thin * (1.3 * outer - 0.7 * ring / 205**2)}
    tables = {"edges": {"all": "clamped"}, "load": {"pressure": q}, "probes": {"in": (195, 0), "out": (205, 0)}}
    size = {"argyris": 22, "dkt": 20}[method]
    result = stiffplate.solve(case(path, analysis={"type": "LA", "method": method, "mesh_size": size}, **tables))
    assert result.w_max == pytest.approx(-w, rel=5e-3)
    for name, t, r in (("in", 16, 195), ("out", 10, 205)):
        moment = moments[name] + q * r**2 * 3.3 / 16
        assert abs(result.probes[name].bending[0]) == pytest.approx(6 * abs(moment) / t**2, rel=3e-2)


@pytest.mark.slow
def test_shells_agree_with_the_plate_elements_on_a_round_insert(gmsh, tmp_path):
    shapes = gmsh.model.occ.addRectangle(0, 0, 0, A, B), gmsh.model.occ.addDisk(500, 400, 0, 250, 250)
    path = with_insert(gmsh, tmp_path / "plate.msh", *shapes, 50)
    shell, dkt = (stiffplate.solve(case(path, analysis=each)) for each in ({"model": "shell"}, {"method": "dkt"}))
    assert shell.load_factors == pytest.approx(dkt.load_factors, rel=1e-3)


def with_thicknesses(folder, suffix):
    """Files whose bottom row of cells is 16 thick, the top row 8, and the middle one 10."""
    points, quads = grid(4, 3)
    thickness, path = np.tile([16.0, 10.0, 8.0], 4), folder / f"plate.{suffix}"
    if suffix == "inp":
        sets = {"low": lambda x, y: y < 600, "middle": lambda x, y: abs(y - 450) < 150, "high": lambda x, y: y > 600}
        sections = (f"*SHELL SECTION, ELSET={name}\n{t}" for name, t in zip(sets, (16, 10, 8), strict=True))
        return deck(folder, sets, extra="\n".join(sections))
    if suffix == "vtu":
        meshio.Mesh(np.pad(points, ((0, 0), (0, 1))), [("quad", quads)], cell_data={"t": [thickness]}).write(path)
        return path
    cards = [f"GRID,{k},,{x},{y},0." for k, (x, y) in enumerate(points, 1)]
    cards += [f"CQUAD4,{k + 1},{k % 3 + 1},{','.join(map(str, quad + 1))}" for k, quad in enumerate(quads)]
    path.write_text("\n".join([*cards, *(f"PSHELL,{k + 1},1,{thickness[k]}" for k in range(3))]))
    return path


@pytest.mark.parametrize("suffix", ["inp", "bdf", "vtu"])
def test_the_warning_prints_the_lines_that_silence_it(tmp_path, suffix):
    path = with_thicknesses(tmp_path, suffix)
    (warning,) = family(case(path, [])).warnings
    strakes = tomllib.loads(warning.partition(":\n")[2])["strakes"]
    assert areas(case(path, strakes)) == dict.fromkeys((8, 10, 16), A * 300)
    assert not family(case(path, strakes)).warnings
    assert not family(case(path, [{"y": (0, 300), "t": 16}, {"y": (600, B), "t": 8}])).warnings
    for wrong in (strakes[:-1], [strakes[0] | {"t": 15}, *strakes[1:]]):
        (warning,) = family(case(path, wrong)).warnings
        assert "in place of plate.strakes" in warning


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"plate.strakes.0.group": "thicc"}, r"strakes\.0\.group.*no group of cells named 'thicc'.*'every', 'thick'"),
        ({"plate.strakes.0.group": "rib"}, r"strakes\.0\.group.*lines or nodes"),
        ({"plate.strakes.0.y": (0, 300)}, r"strakes\.0.*both y and group"),
        ({"plate.mesh": None, "plate.a": A, "plate.b": B}, r"strakes\.0\.group.*no plate\.mesh"),
    ],
)
def test_bad_input_is_named(tmp_path, changes, message):
    with pytest.raises(CaseError, match=message):
        stiffplate.solve(case(deck(tmp_path, extra="*NSET, NSET=rib, GENERATE\n2, 18, 4")).replace(changes))
