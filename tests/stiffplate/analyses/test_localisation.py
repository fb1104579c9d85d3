"""Ultimate loads that a corner or a hinge decides, against plastic theory, symmetry and the other model."""

import pytest

import stiffplate


def collapse(plate, load, in_plane="free", support="simple", **tables):
    return stiffplate.Case(
        plate=plate,
        material={"fy": 355},
        edges={"all": {"support": support, "in_plane": in_plane}},
        load=load,
        imperfection={"shape": "sine", "amplitude": 2},
        analysis={"type": "GMNIA"},
        **tables,
    )


def test_a_crushed_corner_fails_between_first_yield_and_the_greatest_traction():
    """No traction above 2 fy / sqrt(3) can act on a free edge, and nothing yields much below fy."""
    result = stiffplate.solve(collapse({"a": 1100, "b": 1000, "t": 22}, {"compression_x": (355, -355)}))
    assert result.status == "completed"
    assert 1 <= result.ultimate.load_factor < 2 / 3**0.5


@pytest.mark.slow
def test_beams_and_shells_agree_on_the_strain_in_a_clamped_edge():
    case = collapse({"a": 1500, "b": 1000, "t": 10}, {"pressure": 0.4}, "held", "clamped")
    beam, shell = (
        stiffplate.solve(case.replace({"analysis.model": model, "analysis.tolerance": 0.02}))
        for model in ("beam", "shell")
    )
    assert beam.ultimate.limit.key == shell.ultimate.limit.key == "strain_limit"
    assert beam.ultimate.load_factor == pytest.approx(shell.ultimate.load_factor, rel=0.02)


@pytest.mark.slow
def test_a_hinge_along_a_stiffener_is_that_of_a_clamped_edge():
    """By symmetry, if the stiffener is rigid."""
    rigid = {"y": 500, "gamma": 1e6, "theta": 0, "delta": 0}
    whole = collapse({"a": 800, "b": 1000, "t": 20}, {"pressure": 4.0}, stiffeners=[rigid])
    whole = whole.replace({"analysis.type": "MNA", "imperfection": (), "analysis.tolerance": 0.005})
    half = whole.replace({"plate.b": 500, "stiffeners": (), "edges.top": "clamped"})
    ours, theirs = (stiffplate.solve(case).ultimate.load_factor for case in (whole, half))
    assert ours == pytest.approx(theirs, rel=0.01)


def test_half_a_stiffened_strip_reaches_the_strain_limit_with_the_whole():
    def ultimate(a, right, centre, length):
        case = stiffplate.Case(
            plate={"a": a, "b": 200, "t": 12},
            material={"fy": 355, "hardening": 2000},
            edges={"bottom": "symmetry", "top": "symmetry", "right": right},
            stiffeners=[{"y": 100, "section": {"shape": "flat", "h": 100, "t": 12}}],
            load={"patches": [{"centre": (centre, 100), "size": (length, 200), "force": 200 * length}]},
            analysis={"type": "MNA", "model": "beam", "mesh_size": 50},
        )
        return stiffplate.solve(case).ultimate

    whole, half = ultimate(2000, "simple", 1000, 100), ultimate(1000, "symmetry", 975, 50)
    assert whole.limit.part == half.limit.part == "stiffeners.0"
    assert half.load_factor == pytest.approx(whole.load_factor, rel=3e-3)


@pytest.mark.slow
def test_a_stiff_spring_has_the_hinge_of_a_clamp():
    def ultimate(end):
        edges = {"bottom": "symmetry", "top": "symmetry", "left": end, "right": end}
        tables = {"plate": {"a": 1000, "b": 200, "t": 10}, "material": {"fy": 355}, "load": {"pressure": 0.1}}
        return stiffplate.solve(stiffplate.Case(edges=edges, analysis={"type": "MNA"}, **tables)).ultimate.load_factor

    assert ultimate({"support": "simple", "rotational_spring": 1e10}) == pytest.approx(ultimate("clamped"), rel=3e-3)


@pytest.mark.slow
def test_a_smooth_shell_reaches_its_strain_limit_at_the_load_of_a_central_hinge():
    """A simply supported strip in plane strain collapses at p = 8 m / a^2, with m = (2 / sqrt(3)) fy t^2 / 4."""
    case = stiffplate.Case(
        plate={"a": 1000, "b": 200, "t": 20},
        material={"fy": 355, "hardening": 0},
        edges={"bottom": "symmetry", "top": "symmetry"},
        load={"pressure": 8 * (2 / 3**0.5) * (355 * 20**2 / 4) / 1000**2},
        analysis={"type": "MNA", "model": "shell"},
    )
    result = stiffplate.solve(case)
    assert (result.status, result.ultimate.limit.key) == ("completed", "strain_limit")
    assert result.ultimate.limit.place[0] == pytest.approx(500, abs=20)
    assert result.ultimate.load_factor == pytest.approx(1, rel=1e-3)
