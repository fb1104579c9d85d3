"""A model that is out of its range gives no completed result, and beams are not the default where they may be."""

from math import pi, sqrt

import pytest

from stiffplate import Case, check, solve
from stiffplate.driver.beam_shear import largest_shear
from stiffplate.driver.choice import choose

FY = 355
TEE = {"shape": "tee", "h": 200, "t": 7, "flange_width": 120, "flange_thickness": 18}
TUBE = {"shape": "tube", "h": 150, "t": 5}


def codes(result):
    return [notice.code for notice in result.notices if notice.out_of_range]


def strip(section, span=3000, place=400, force=3e5, **analysis):
    return Case(
        plate={"a": span, "b": 400, "t": 12},
        material={"fy": FY},
        stiffeners=[{"y": 200, "section": section, "side": "-z"}],
        edges={"top": "free", "bottom": "free"},
        load={"patches": [{"centre": (place, 200), "size": (200, 20), "force": -force}]},
        analysis=analysis,
    )


@pytest.mark.parametrize("model", ["beam", "shell"])
@pytest.mark.parametrize(("section", "area"), [(TEE, 200 * 7), (TUBE, 2 * 145 * 5)], ids=["tee", "tube"])
def test_the_shear_force_in_a_beam_is_that_of_statics(section, area, model):
    case = strip(section, type="LA", model=model, tolerance=0.01)
    found = largest_shear(case, model == "shell", solve(case).fields)
    if model == "shell" and section is TEE:
        assert found is None
    else:
        # Curvature at points is rough beside the load, most of all in the shell model, which errs on the safe side.
        assert 0.9 < found[0] * area * FY / sqrt(3) / (3e5 * 2600 / 3000) < 1.2


@pytest.mark.parametrize("kind", ["MNA", "GMNA"])
def test_a_plastic_analysis_of_walls_takes_shells(kind):
    assert choose(strip(TEE, type=kind)).model == "shell"


@pytest.mark.parametrize("section", [TEE, TUBE], ids=["tee", "tube"])
@pytest.mark.slow
def test_a_beam_that_would_yield_in_shear_gives_no_completed_result(section):
    result = solve(strip(section, place=200, type="MNA", model="beam", mesh_size=300))
    assert result.status == "out_of_range" and codes(result) == ["beam_shear"]
    assert solve(strip(section, 6000, 3000, type="MNA", model="beam", mesh_size=500)).status == "completed"


@pytest.mark.slow
def test_a_tube_gets_no_verdict_where_shear_decides():
    plastic_shear = 2 * 145 * 5 * FY / sqrt(3)
    verification = check(strip(TUBE, place=110, force=1.1 * plastic_shear))
    assert verification.verdict == "incomplete"
    assert "shear" in verification.limit_states[0].reason


@pytest.mark.slow
def test_a_tee_that_yields_in_shear_fails_whatever_model_is_asked_for():
    # First yield of the beam's fibres would pass it.
    case = strip(TEE, place=110, force=1.6 * 200 * 7 * FY / sqrt(3), model="beam")
    assert not check(case).limit_states[0].passed


@pytest.mark.parametrize(("t", "expected"), [(5, []), (2, ["beam_section"])])
def test_a_thin_tube_cannot_be_squashed(t, expected):
    case = strip(TUBE | {"t": t}, span=600, type="MNA", mesh_size=300).replace({"load": {"compression_x": FY}})
    assert codes(solve(case)) == expected


def elastica(load):
    euler = pi**2 * 210000 * 10**2 / (12 * 2000**2)
    return Case(
        plate={"a": 2000, "b": 200, "t": 10},
        material={"nu": 0},
        edges={"top": "free", "bottom": "free"},
        load={"compression_x": load * euler},
        imperfection={"shape": "sine", "waves": (1, 0), "amplitude": 2},
        analysis={"type": "GNIA", "mesh_size": 250, "model": "beam"},
    )


def test_slopes_beyond_the_theory_of_the_beam_model_give_no_completed_result():
    assert solve(elastica(0.9)).status == "completed"
    result = solve(elastica(0.995))
    (notice,) = result.notices
    assert (result.status, notice.code) == ("out_of_range", "slopes") and str(notice) in result.warnings
    # The bow of 2 grows by 1 / (1 - P / Pcr), and has the slope 0.2 at 0.2 L / pi.
    assert 0.9 < 0.995 * notice.holds_until <= 1 - 2 * pi / (0.2 * 2000)


@pytest.mark.slow
@pytest.mark.parametrize(("moment", "verdict"), [(25e6, "passed"), (50e6, "failed")])
def test_a_slender_beam_never_passes_above_its_critical_moment(moment, verdict):
    """The closed form gives 43.3 kNm."""
    flange = {"width": 150, "t": 10.7}
    case = Case(
        plate={"a": 10000, "b": 278.6, "t": 7.1},
        flanges={"top": flange, "bottom": flange},
        material={"fy": 235},
        load={"moment": moment},
        imperfection={"shape": "sine", "waves": (1, 0), "amplitude": "a/400"},
        check={"imperfections": "given"},
    )
    assert check(case).verdict == verdict


def test_a_thick_plate_gives_no_completed_result():
    assert codes(solve(Case(plate={"a": 400, "b": 400, "t": 50}, load={"compression_x": 100}))) == ["thick_plate"]


@pytest.mark.parametrize("material", [{}, {"E": 200000}])
def test_a_long_channel_is_in_consistent_units(material):
    flats = [{"y": y, "section": {"shape": "flat", "h": 98, "t": 2.25}} for y in (0, 187)]
    case = Case(
        plate={"a": 8000, "b": 187, "t": 2.25},
        material=material,
        edges={"top": "free", "bottom": "free"},
        stiffeners=flats,
        load={"axial_force": 1000},
        analysis={"model": "shell", "mesh_size": 1000},
    )
    assert not solve(case).warnings


@pytest.mark.parametrize("place", [30, 60, 120])
def test_a_load_beside_the_support_gives_the_beam_its_whole_reaction(place):
    patch = {"load.patches.0.centre": (place, 200), "load.patches.0.size": (40, 20)}
    case = strip(TUBE, span=1200, type="LA").replace(patch)
    ratio, _ = largest_shear(case, False, solve(case).fields)
    assert ratio * 2 * 145 * 5 * FY / sqrt(3) == pytest.approx(3e5 * (1 - place / 1200), rel=0.2)


def test_supported_sides_do_not_hold_a_bar_in_its_plane():
    # Euler's load is 259 kN.
    tables = {"material": {"fy": FY}, "edges": {"left": "clamped", "right": "free"}, "load": {"axial_force": 4e5}}
    assert codes(solve(Case(plate={"a": 4000, "b": 200, "t": 12}, **tables))) == ["in_plane_column"]
