"""The shapes and sizes of EN 1993-1-5 table C.2, their combinations, and the search for the worst."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from eurocode_cases import FY, STRAIGHT, plate

from platemodel.recovery.modes import half_waves
from stiffplate import CaseError, load, solve
from stiffplate.driver.standard import search
from stiffplate.driver.standard.combinations import Combination, MirrorImages, surface_of
from stiffplate.driver.standard.shapes import FirstMesh, standard_shapes

CASES = Path(__file__).parent / "cases"
FLAT = {"shape": "flat", "h": 100, "t": 10}


def standard(*size, model="beam", analysis=None, sizes=None, **tables):
    tables = {"edges": STRAIGHT, "load": {"compression_x": 100}} | tables
    analysis = {"type": "GMNIA", "model": model, "tolerance": 0.02, **(analysis or {})}
    return plate(*size, imperfection={"shape": "standard", "sizes": sizes}, analysis=analysis, **tables)


def shapes(case):
    mesh = FirstMesh(case)
    return mesh, {each.name: each for each in standard_shapes(mesh)}


def deflection(case, name):
    mesh, found = shapes(case)
    surface = surface_of(mesh, found[name].vector, 0)
    return lambda *points: surface(np.array(points, dtype=float)).w


def line(a, y):
    return [(x, y) for x in np.linspace(0, a, 201)]


def test_a_plain_plate_takes_its_mode_at_its_shorter_side_over_200():
    crests = deflection(standard(3000, 1000), "subpanel")((500, 500), (1500, 500), (2500, 500))
    assert crests * np.sign(crests[0]) == pytest.approx([5, -5, 5], rel=0.02)  # the mode of the first mesh
    assert np.abs(crests).max() == pytest.approx(5, rel=5e-3)


@pytest.mark.parametrize(
    ("size", "tables", "name", "amplitude"),
    [
        ((3000, 300), {"edges": {"top": "free"}}, "outstand", 300 / 50),
        ((500, 300), {"edges": {"top": "free"}}, "outstand", 500 / 200),
        ((700, 150), {"edges": {"top": "free", "bottom": "free"}}, "subpanel", 700 / 200),
        ((1500, 400), {"edges": {"top": "symmetry"}}, "subpanel", 800 / 200),
        ((1000, 1000), {"load": {"pressure": 0.1}}, "subpanel", 1000 / 200),
    ],
)
def test_the_size_comes_from_the_span_between_supports(size, tables, name, amplitude):
    assert shapes(standard(*size, **tables))[1][name].amplitude == pytest.approx(amplitude, rel=0.01)


def test_a_mesh_has_the_span_of_its_supports_and_not_of_its_bounding_box():
    strut = load(CASES / "strut-as-a-mesh.toml")
    assert shapes(strut)[1]["subpanel"].amplitude == pytest.approx(700 / 200, rel=0.01)


def test_each_subpanel_has_its_own_size_and_neighbours_turn_the_stiffener_together():
    w = deflection(standard(1200, 1000, 8, stiffeners=[{"y": 400, "section": FLAT}]), "subpanel")
    peaks = [np.abs(w(*(each for y in ys for each in line(1200, y)))).max() for ys in ((180, 200, 220), (700, 720))]
    assert peaks == pytest.approx([400 / 200, 600 / 200], rel=0.03)
    assert w(*line(1200, 400)) == pytest.approx(0, abs=0.02)
    equal = deflection(standard(1500, 1000, 8, stiffeners=[{"y": 500, "section": FLAT}]), "subpanel")
    assert equal((250, 250)) == pytest.approx(-equal((250, 750)), rel=1e-4)


@pytest.mark.parametrize(("a", "b", "bow"), [(1200, 2000, 1200 / 400), (3000, 2000, 2000 / 400)])
def test_a_stiffener_bows_by_the_lesser_of_its_span_and_the_width_over_400(a, b, bow):
    stiffeners = [{"y": y, "section": FLAT} for y in (500, 1000, 1500)]
    w = deflection(standard(a, b, stiffeners=stiffeners), "stiffener bow")
    assert np.abs(w((a / 2, 1000))) == pytest.approx(bow, rel=0.01)


def test_a_strong_transverse_stiffener_halves_the_span():
    frame = {"x": 1000, "section": {"shape": "flat", "h": 250, "t": 22}}
    w = deflection(standard(2000, 1500, stiffeners=[{"y": 750, "section": FLAT}, frame]), "stiffener bow")
    assert np.sort(w((500, 750), (1500, 750))) == pytest.approx([-1000 / 400, 1000 / 400], rel=0.03)


@pytest.mark.parametrize("model", ["beam", "shell"])
def test_a_light_stiffener_bows_in_its_own_mode_above_the_local_ones(model):
    """On its elastic bed it has half-waves of about 3,000, by EN 1993-1-5 annex A.2."""
    flat = {"y": 600, "section": {"shape": "flat", "h": 90, "t": 9}}
    w = deflection(standard(6000, 1200, 8, model=model, stiffeners=[flat]), "stiffener bow")(*line(6000, 600))
    assert (half_waves(w), np.abs(w).max()) == (2, pytest.approx(1200 / 400, rel=0.01))


@pytest.mark.parametrize(
    ("section", "name", "height"),
    [(FLAT, "outstand", 105), ({"shape": "tee", "h": 160, "t": 8, "flange_width": 60}, "stiffener twist", 161)],
)
def test_an_open_stiffener_twists_by_one_in_fifty(section, name, height):
    mesh, found = shapes(standard(1200, 1000, 10, model="shell", stiffeners=[{"y": 500, "section": section}]))
    assert abs(mesh.system.recovery().mode_surface(found[name].vector)[1]) == pytest.approx(height / 50, rel=0.05)
    assert found[name].amplitude == pytest.approx(height / 50, rel=0.01)


@pytest.mark.parametrize(("a", "count"), [(1000, 1), (1400, 2)])
def test_a_mode_close_to_the_first_is_tried_too(a, count):
    # One and two half-waves have the same factor at a / b = sqrt(2).
    assert len(shapes(standard(a, 1000, 10))[1]) == count


@pytest.mark.parametrize(("a", "pressure", "count"), [(1000, 0.0, 1), (1000, 0.01, 2), (2000, 0.01, 1)])
def test_the_two_signs_are_one_only_if_they_are_mirror_images(a, pressure, count):
    mesh, found = shapes(standard(a, 1000, 10, load={"compression_x": 100, "pressure": pressure}))
    both = [Combination(((found["subpanel"], sign),), "subpanel") for sign in (1, -1)]
    assert len(MirrorImages(mesh).distinct(both)) == count


def test_the_geometric_sizes_need_residual_stress():
    with pytest.raises(CaseError, match=r"imperfection\.sizes.*residual"):
        standard(sizes="geometric")
    welded = standard(3000, 1000, sizes="geometric", residual_stress={"kind": "weld"})
    assert shapes(welded)[1]["subpanel"].amplitude == pytest.approx(0.8 * 5, rel=0.01)


def test_the_reference_plate_needs_no_amplitude():
    """An independent von Karman solution with a sine of b/200 collapses at 0.587701 fy."""
    result = solve(standard(analysis={"tolerance": 0.005}))
    assert 100 * result.ultimate.load_factor == pytest.approx(0.587701 * FY, rel=5e-3)
    (worst,) = (each for each in result.imperfections if each.governs)
    assert worst.refined == result.ultimate.load_factor
    assert [(each.name, each.amplitude) for each in worst.shapes] == [("subpanel", pytest.approx(5, rel=1e-3))]


@pytest.mark.slow
def test_the_sign_that_goes_with_a_pressure_governs():
    load = {"compression_x": 100, "pressure": -0.05}
    result = solve(standard(1000, 1000, 16, load=load))
    assert result.fields.imperfection.min() == pytest.approx(-5, rel=0.01)
    mirrored = solve(standard(1000, 1000, 16, load=load | {"pressure": 0.05}))
    assert mirrored.ultimate.load_factor == pytest.approx(result.ultimate.load_factor, rel=1e-3)


@pytest.mark.slow
def test_a_misleading_screening_is_made_again(monkeypatch):
    """The first mesh is made to rank them backwards, and far too high."""
    case = standard(
        1000, 800, 10, stiffeners=[{"y": 400, "section": FLAT}], analysis={"mesh_size": 400, "tolerance": None}
    )
    monkeypatch.setattr(search, "_WORTH_WORKERS", np.inf)
    honest = search._traced

    def backwards(run, mesh, finer, imperfection):
        traced = honest(run, mesh, finer, imperfection)
        return traced if finer or traced.answer is None else replace(traced, answer=10 - traced.answer)

    monkeypatch.setattr(search, "_traced", backwards)
    result = solve(case)
    assert result.ultimate.load_factor == pytest.approx(min(each.screened for each in result.imperfections))
    for each in result.imperfections:
        assert [abs(shape.factor) for shape in each.shapes] == [1, *[0.7] * (len(each.shapes) - 1)]


@pytest.mark.slow
def test_workers_screen_as_one_process_does(monkeypatch):
    case = standard(1000, 800, 10, stiffeners=[{"y": 400, "section": FLAT}])
    screened = []
    for seconds in (np.inf, -1.0):
        monkeypatch.setattr(search, "_WORTH_WORKERS", seconds)
        screened.append([each.screened for each in solve(case).imperfections])
    assert screened[1] == pytest.approx(screened[0], rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "expected", "within"),
    [
        ("second-mode-is-worse", 0.575, 0.03),
        ("strut-as-a-mesh", 0.477, 0.02),
        ("overall-mode-in-two-waves", 0.392, 0.05),
    ],
)
def test_the_shape_that_governs_is_found(name, expected, within):
    """Each file says where its figure comes from."""
    assert solve(load(CASES / f"{name}.toml")).ultimate.load_factor == pytest.approx(expected, rel=within)


def test_a_stocky_plate_gets_the_mode_with_one_more_half_wave():
    """At a / b = 3, four half-waves have k = 4.34."""
    found = shapes(standard(1500, 500, 12))[1]
    assert found["subpanel 2"].buckling_factor / found["subpanel"].buckling_factor == pytest.approx(4.34 / 4, rel=0.01)


@pytest.mark.parametrize("model", ["beam", "shell"])
def test_a_stiffened_strut_with_free_sides_has_a_columns_bow_and_no_other(model):
    tables = {"edges": {"top": "free", "bottom": "free"}, "stiffeners": [{"y": 100, "section": FLAT}]}
    found = shapes(standard(2000, 200, 12, model=model, **tables))[1]
    assert found["minor-axis bow"].amplitude == pytest.approx(2000 / 200, rel=0.02) and "stiffener bow" not in found


@pytest.mark.slow
def test_a_close_mode_is_tried_with_the_bow_that_is_otherwise_the_milder():
    """Only one pair of signs trips this flat, and a third shape would hide that. Brute force has 17% below the rest."""
    flat = [{"y": 401, "section": {"shape": "flat", "h": 69, "t": 6.9}}]
    tables = {"stiffeners": flat, "load": {"compression_x": 200, "pressure": -0.02}}
    tables["edges"] = {"left": {"in_plane": "straight"}, "right": {"in_plane": "straight"}}
    tried = solve(standard(1876, 1000, 9, model="shell", **tables)).imperfections
    (worst,) = (each for each in tried if each.governs)
    assert [each.name for each in worst.shapes] == ["subpanel 2", "stiffener bow"]
    assert worst.refined < 0.87 * min(each.screened for each in tried if len(each.shapes) == 3)


@pytest.mark.slow
def test_a_path_that_stalls_far_above_the_weakest_does_not_end_the_search():
    """With only its flat twisted, the panel is nearly perfect, and Newton's method may fail at the squash load."""
    result = solve(standard(1000, 800, 10, stiffeners=[{"y": 400, "section": FLAT}], analysis={"mesh_size": 400}))
    assert result.status == "completed" and result.ultimate.load_factor < 0.9 * FY / 100
