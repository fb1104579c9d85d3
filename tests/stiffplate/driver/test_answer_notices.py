"""Warnings that only the answer can give: an end that yields before its member, or a bifurcation that was passed."""

import pytest

from stiffplate import Case, solve

FY = 355
STRAIGHT = {"left": {"in_plane": "straight"}, "right": {"in_plane": "straight"}}
FLANGE = {"width": 100, "t": 12}
INERTIA = 12 * 300**3 / 12 + 2 * 1200 * 150**2
FIRST_YIELD, PLASTIC = FY * INERTIA / 150, FY * (12 * 300**2 / 4 + 1200 * 300)


def says(result, words):
    return [warning.split(":")[0] for warning in result.warnings if words in warning]


def girder(load, **tables):
    return solve(
        Case(
            plate={"a": 900, "b": 300, "t": 12},
            flanges={"top": FLANGE, "bottom": FLANGE},
            material={"fy": FY},
            load=load,
            analysis={"type": "MNA", "mesh_size": 150},
            **tables,
        )
    )


def test_a_free_end_stops_a_girder_at_first_yield_and_says_so():
    result = girder({"moment": FIRST_YIELD})
    assert result.ultimate.load_factor == pytest.approx(1, abs=0.05)
    assert says(result, "plastic moment") == ["edges.left.in_plane"]


def test_straight_ends_give_the_plastic_moment():
    result = girder({"moment": PLASTIC}, edges=STRAIGHT)
    assert result.ultimate.load_factor == pytest.approx(1, abs=0.02)
    assert not says(result, "plastic moment")


def test_under_a_gradient_the_end_with_the_larger_moment_is_named():
    assert says(girder({"moment": (0.5 * FIRST_YIELD, FIRST_YIELD)}), "plastic moment") == ["edges.right.in_plane"]


@pytest.mark.parametrize(
    ("t", "load", "keys"),
    [
        (25, {"compression_x": (FY, -FY)}, ["edges.left.in_plane"]),
        (25, {"compression_y": (-FY, FY)}, ["edges.bottom.in_plane"]),
        (25, {"compression_x": FY}, []),
        (4, {"compression_x": (FY, -FY)}, []),
    ],
    ids=["stocky in bending", "the other way", "uniform", "buckles first"],
)
def test_a_plain_plate(t, load, keys):
    case = Case(
        plate={"a": 1000, "b": 1000, "t": t},
        material={"fy": FY},
        load=load,
        imperfection={"shape": "mode", "amplitude": 1},
        analysis={"type": "GMNIA", "mesh_size": 334},
    )
    assert says(solve(case), "plastic moment") == keys


@pytest.mark.parametrize(("fy", "keys"), [(235, ["stiffeners.0"]), (FY, [])])
def test_a_stiffener_of_weaker_steel_yields_at_its_end(fy, keys):
    case = Case(
        plate={"a": 900, "b": 400, "t": 16},
        stiffeners=[{"y": 200, "section": {"shape": "flat", "h": 120, "t": 14}, "fy": fy}],
        material={"fy": FY},
        load={"compression_x": FY},
        analysis={"type": "MNA", "model": "shell", "mesh_size": 200},
    )
    assert says(solve(case), "lower fy") == keys


def welded(*more):
    """Two half-waves, which yield alike until one of them takes over."""
    return solve(
        Case(
            plate={"a": 2376, "b": 1000, "t": 18},
            material={"fy": FY},
            edges={"all": {"in_plane": "straight"}},
            load={"compression_x": FY},
            imperfection=[{"shape": "sine", "waves": [2, 1], "amplitude": 5}, *more],
            residual_stress={"kind": "weld"},
            analysis={"type": "GMNIA", "mesh_size": 250},
        )
    )


@pytest.mark.slow
def test_a_plastic_bifurcation_is_the_ultimate_load_though_the_path_passes_it():
    even, uneven = welded(), welded({"shape": "sine", "waves": [3, 1], "amplitude": 0.2})
    assert even.ultimate.criterion == "bifurcation" and uneven.ultimate.criterion == "limit_load"
    assert even.ultimate.load_factor < 0.99 * max(point.load_factor for point in even.path)
    # A trace of the mode turns the bifurcation into a peak near the same load.
    assert even.ultimate.load_factor == pytest.approx(uneven.ultimate.load_factor, rel=0.02)
    assert even.ultimate.load_factor in [each.load_factor for each in even.bifurcations]
