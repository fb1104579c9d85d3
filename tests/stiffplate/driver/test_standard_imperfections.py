"""The shapes and sizes of EN 1993-1-5 table C.2, their combinations, and the search for the worst."""

import numpy as np
import pytest
from eurocode_cases import FY, STRAIGHT, plate

from stiffplate import Case, solve
from stiffplate.driver.run import Run
from stiffplate.driver.standard import search
from stiffplate.driver.standard.combinations import combinations
from stiffplate.linalg.serial import SerialBackend

FLAT = {"shape": "flat", "h": 100, "t": 10}


def standard(*size, model="beam", analysis=None, **tables):
    tables = {"edges": STRAIGHT, "load": {"compression_x": 100}} | tables
    analysis = {"type": "GMNIA", "model": model, "tolerance": 0.02, **(analysis or {})}
    return plate(*size, imperfection={"shape": "standard"}, analysis=analysis, **tables)


def shapes(case):
    run = Run(case, SerialBackend(), lambda _: None)
    return {each.name: each.shape for each in combinations(run.problem, run.other)[0]}


def leading(case, part):
    """That part alone, at its full size."""
    return next(shape for name, shape in shapes(case).items() if name.startswith(f"+1 {part}")).terms[0][1]


def w(shape, *points):
    return shape(np.array(points, dtype=float)).w


def test_a_plain_plate_takes_its_mode_at_its_shorter_side_over_200():
    crests = w(leading(standard(3000, 1000), "local"), (500, 500), (1500, 500), (2500, 500))
    assert crests * np.sign(crests[0]) == pytest.approx([5, -5, 5], rel=5e-3)


def test_each_subpanel_has_its_own_size_and_neighbours_turn_the_stiffener_together():
    shape = leading(standard(1200, 1000, 8, stiffeners=[{"y": 400, "section": FLAT}]), "local")
    assert np.abs(w(shape, (200, 200), (300, 700))) == pytest.approx([400 / 200, 600 / 200], rel=0.01)
    assert w(shape, (300, 400)) == pytest.approx(0, abs=1e-6)
    equal = leading(standard(1500, 1000, 8, stiffeners=[{"y": 500, "section": FLAT}]), "local")
    assert w(equal, (250, 250)) == pytest.approx(-w(equal, (250, 750)))


@pytest.mark.parametrize(("a", "b", "bow"), [(1200, 2000, 1200 / 400), (3000, 2000, 2000 / 400)])
def test_a_stiffener_bows_by_the_lesser_of_its_span_and_the_width_over_400(a, b, bow):
    stiffeners = [{"y": y, "section": FLAT} for y in (500, 1000, 1500)]
    shape = leading(standard(a, b, stiffeners=stiffeners), "bow")
    assert w(shape, *((a / 2, y) for y in (0, 500, 1000, 1500, b))) == pytest.approx([0, bow, bow, bow, 0], abs=1e-9)


def test_a_strong_transverse_stiffener_halves_the_span():
    frame = {"x": 1000, "section": {"shape": "flat", "h": 250, "t": 22}}
    shape = leading(standard(2000, 1500, stiffeners=[{"y": 750, "section": FLAT}, frame]), "bow")
    frame_bow = 1500 / 400 * np.sin(np.pi / 4)
    assert w(shape, (500, 750), (1500, 750)) - frame_bow == pytest.approx([1000 / 400, -1000 / 400])


def test_an_open_stiffener_twists_by_one_in_fifty():
    shape = leading(standard(1200, 1000, 10, model="shell", stiffeners=[{"y": 500, "section": FLAT}]), "twist")
    assert np.abs(shape.of_member(0, np.array([[600, 500, 105.0]]))[0]) == pytest.approx([0, 105 / 50, 0])


def test_each_leads_in_turn_in_both_signs_with_the_others_at_70_per_cent():
    found = shapes(standard(1200, 1000, 10, stiffeners=[{"y": 500, "section": FLAT}]))
    for part in ("bow", "local", "twist"):
        for sign in (1, -1):
            (shape,) = (shape for name, shape in found.items() if name.startswith(f"{sign:+} {part}"))
            assert [size for size, _ in shape.terms] == [sign, 0.7 * sign, 0.7 * sign]


def test_the_reference_plate_needs_no_amplitude():
    """An independent von Karman solution with a sine of b/200 collapses at 0.587701 fy."""
    result = solve(standard(analysis={"tolerance": 0.005}))
    assert 100 * result.ultimate.load_factor == pytest.approx(0.587701 * FY, rel=5e-3)
    (worst,) = (each for each in result.imperfections if each.governs)
    assert worst.refined == result.ultimate.load_factor


def test_the_sign_that_goes_with_a_pressure_governs():
    load = {"compression_x": 100, "pressure": -0.05}
    result = solve(standard(1000, 1000, 16, load=load))
    assert result.fields.imperfection.min() == pytest.approx(-5, rel=0.01)
    mirrored = solve(standard(1000, 1000, 16, load=load | {"pressure": 0.05}))
    assert mirrored.ultimate.load_factor == pytest.approx(result.ultimate.load_factor, rel=1e-3)


def test_a_misleading_screening_is_made_again(monkeypatch):
    """The first mesh is made to rank them backwards, and far too high."""
    case = standard(
        1000, 800, 10, stiffeners=[{"y": 400, "section": FLAT}], analysis={"mesh_size": 400, "tolerance": None}
    )
    monkeypatch.setattr(search, "_WORTH_WORKERS", np.inf)
    honest = solve(case)

    def backwards(run, found, level):
        values = [each.screened for each in honest.imperfections]
        return [3 * max(values) - value for value in values] if level == 0 else values

    monkeypatch.setattr(search, "_screen", backwards)
    result = solve(case)
    assert result.ultimate.load_factor == pytest.approx(min(each.screened for each in honest.imperfections))
    assert sum(each.refined is not None for each in result.imperfections) < len(result.imperfections) / 2


@pytest.mark.slow
def test_workers_screen_as_one_process_does(monkeypatch):
    case = standard(1000, 800, 10, stiffeners=[{"y": 400, "section": FLAT}])
    screened = []
    for seconds in (np.inf, 0.0):
        monkeypatch.setattr(search, "_WORTH_WORKERS", seconds)
        screened.append([each.screened for each in solve(case).imperfections])
    assert screened[1] == pytest.approx(screened[0], rel=1e-6)


def combination_names(**tables):
    case = Case(**tables, material={"fy": 355}, imperfection={"shape": "standard"}, analysis={"type": "GMNIA"})
    run = Run(case, SerialBackend(), lambda progress: None)
    return {each.name.split(",")[0][3:]: each.shape for each in combinations(run.problem, run.other)[0]}


@pytest.mark.parametrize(("a", "count"), [(1000, 1), (1400, 2)])
def test_a_mode_close_to_the_first_is_tried_too(a, count):
    # One and two half-waves have the same factor at a / b = sqrt(2).
    assert len(combination_names(plate={"a": a, "b": 1000, "t": 10}, load={"compression_x": 100})) == count


@pytest.mark.parametrize("a", [2000, 6000])
def test_a_light_stiffener_also_bows_in_its_own_mode(a):
    """On its elastic bed it has half-waves of about 3,000, by EN 1993-1-5 annex A.2."""
    flat = {"y": 600, "section": {"shape": "flat", "h": 90, "t": 9}}
    shapes = combination_names(plate={"a": a, "b": 1200, "t": 8}, stiffeners=[flat], load={"compression_x": 100})
    assert ("stiffeners' mode" in shapes) == (a == 6000)
    if a == 6000:
        w = shapes["stiffeners' mode"](np.array([[1500.0, 600], [4500, 600]])).w
        assert np.sort(w) == pytest.approx([-1200 / 400, 1200 / 400], rel=0.03)
