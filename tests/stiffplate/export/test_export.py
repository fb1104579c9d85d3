"""Decks are run by CalculiX, and held to closed forms or to the shell model."""

import re
import shutil
import subprocess

import numpy as np
import pytest

import stiffplate
from stiffplate import Case, Unsupported
from stiffplate.export.deck import shell_case
from stiffplate.export.shells import meshed

PLATE = {"a": 1000, "b": 1000, "t": 5}
EULER = np.pi**2 * 210000 / (12 * 0.91) * (5 / 1000) ** 2
STRIP = {"length": 1000, "walls": [{"name": "strip", "points": [[0, 0], [80, 60]], "t": 5}]}


@pytest.fixture
def ccx(tmp_path):
    if shutil.which("ccx") is None:
        pytest.skip("CalculiX is not installed")

    def run(case, refinement=-2):
        """The deck, and the rows of numbers that CalculiX prints, without their first column."""
        deck = stiffplate.export_deck(case, tmp_path / "case.inp", refinement=refinement)
        done = subprocess.run(["ccx", "case"], cwd=tmp_path, capture_output=True, text=True, check=True)
        assert "*ERROR" not in done.stdout
        rows = re.findall(r"^ +\d+((?: +\S+E[+-]\d+)+)", (tmp_path / "case.dat").read_text(), re.MULTILINE)
        return deck, [[float(number) for number in row.split()] for row in rows]

    return run


@pytest.mark.parametrize(
    ("tables", "factor", "scale"),
    [
        ({"load": {"compression_x": 40 * EULER}}, 0.1, 0.01),
        ({"load": {"shear_force": 5000 * EULER}}, 9.33, 1),
        ({"load": {"compression_x": EULER}, "dead_load": {"compression_y": EULER}}, 3, 1),
    ],
)
def test_buckling_of_a_square_plate(ccx, tables, factor, scale):
    deck, rows = ccx(Case(plate=PLATE, **tables))
    assert deck.load_scale == pytest.approx(scale) and ("scaled by 0.01" in deck.text[:200]) == (scale != 1)
    assert rows[0][0] * scale == pytest.approx(factor, rel=0.02)


@pytest.mark.slow
def test_a_lowest_factor_is_found_behind_others_that_are_nearer_to_one(ccx):
    _, rows = ccx(Case(plate=PLATE | {"a": 4000}, load={"compression_x": 4 * EULER / 0.84}))
    assert len(rows) > 3 and rows[0][0] == pytest.approx(0.84, rel=0.015)


def test_a_sloping_strip_is_clamped_and_bent_through_its_thickness(ccx):
    moments = {"moment_y": 0.8e4, "moment_z": -0.6e4}
    member = STRIP | {"left": "clamped", "right": "free"}
    _, rows = ccx(Case(member=member, material={"nu": 0}, load=moments, analysis={"type": "LA"}))
    assert np.linalg.norm(rows, axis=1).max() == pytest.approx(1e4 * 1000**2 / (2 * 210000 * 100 * 5**3 / 12), rel=0.01)


SPRUNG = {"edges": {"top": {"rotational_spring": 2e4}}, "supports": [{"x": 400, "spring": 0.2}]}
PRESSED = {"load": {"pressure": 0.004}, "imperfection": {"shape": "sine", "amplitude": 4}, "analysis": {"type": "GNIA"}}
WELDED = {"material": {"fy": 100}, "residual_stress": {"kind": "weld"}, "edges": {"all": {"in_plane": "straight"}}}


@pytest.mark.slow
@pytest.mark.parametrize("tables", [SPRUNG, PRESSED, WELDED | {"analysis": {"type": "frequency"}}])
def test_springs_pressure_and_residual_stress_agree_with_the_shell_model(ccx, tables):
    case = Case(**{"plate": PLATE, "load": {"compression_x": EULER}} | tables)
    result, (_, rows) = stiffplate.solve(case), ccx(case)
    found = {"LBA": rows[0][0], "frequency": rows[0][-2:][0], "GNIA": max(row[-1] for row in rows)}[result.analysis]
    assert found == pytest.approx((result.load_factors or result.frequencies or [result.w_max])[0], rel=0.02)


@pytest.mark.slow
def test_a_stocky_stiffened_plate_carries_its_squash_load(ccx):
    case = Case(
        plate={"a": 300, "b": 300, "t": 30},
        material={"fy": 355},
        edges={"all": {"in_plane": "straight"}},
        stiffeners=[{"y": 150, "section": {"shape": "flat", "h": 60, "t": 20}}],
        load={"compression_x": 355},
        imperfection={"shape": "sine", "amplitude": 0.01},
        analysis={"type": "GMNIA", "mesh_size": 150, "strain_limit": 0.005},
    )
    deck, rows = ccx(case, 0)
    assert max(row[0] for row in rows) / deck.jack_force == pytest.approx(1, rel=0.015)


def test_walls_are_named_sets_and_text_stays_text(cli, tmp_path):
    walls = [
        {"name": "a b", "points": [[0, 0], [50, 0]], "t": 2},
        {"name": "a\n*b", "points": [[0, 0], [0, 50]], "t": 2},
    ]
    case = Case(
        title="x\n*INCLUDE", member={"length": 99, "walls": walls}, load={"axial_force": 1}, analysis={"type": "LA"}
    )
    (path := tmp_path / "case.json").write_text(case.model_dump_json())
    assert cli("export", path, "--out", tmp_path / "case.inp", "--refinement=-4").status == 0
    text = (tmp_path / "case.inp").read_text()
    assert len(set(re.findall(r"^\*ELSET, ELSET=(WALL_A_B\w*)$", text, re.MULTILINE))) == 2
    assert "\n*INCLUDE" not in text and "\n*b" not in text
    assert cli("export", path, "--out", tmp_path / "case.txt").status == 2


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"stiffeners": [{"y": 500, "gamma": 5}]}, "stiffeners.0"),
        ({"plate.rigidities": {"Dx": 2e6, "Dy": 1e6, "D1": 3e5, "Dxy": 4e5}}, "plate.rigidities"),
        ({"residual_stress": {"kind": "weld", "sigma0": 100}}, "residual_stress"),
        ({"residual_stress": {"kind": "parabolic", "sigma0": 5}, "analysis.type": "LA"}, "residual_stress"),
    ],
)
def test_what_a_deck_cannot_hold_is_refused_by_name(changes, key):
    with pytest.raises(Unsupported, match="a deck cannot hold") as refusal:
        stiffplate.export_deck(Case(plate=PLATE, load={"compression_x": 1}).replace(changes))
    assert refusal.value.key == key


@pytest.mark.slow
def test_a_moment_on_an_end_that_turns_far_is_refused():
    member = {"length": 2000, "walls": [{"name": "tube", "points": [[0, 0], [50, 0], [25, 40], [0, 0]], "t": 5}]}
    with pytest.raises(Unsupported, match="end that turns") as refusal:
        stiffplate.export_deck(Case(member=member, load={"moment_y": 8e6}, analysis={"type": "GNA"}), refinement=-4)
    assert refusal.value.key == "load"


@pytest.mark.parametrize("kind", ["LBA", "frequency", pytest.param("GMNA", marks=pytest.mark.slow)])
def test_pressure_on_a_member_is_refused_where_a_deck_would_keep_its_direction(kind):
    member = {"length": 300, "walls": stiffplate.box_walls(200, 200, 5)}
    load = {"wall_pressures": [{"wall": member["walls"][0].name, "pressure": 0.5}]}
    with pytest.raises(Unsupported, match="turns with the wall") as refusal:
        stiffplate.export_deck(Case(member=member, material={"fy": 355}, load=load, analysis={"type": kind}))
    assert refusal.value.key == "load.wall_pressures"


@pytest.mark.parametrize("ends", ["free", "straight"])
def test_a_loaded_end_stays_elastic_up_to_the_yield_stress(ccx, ends):
    analysis = {"type": "MNA", "until": 0.98, "mesh_size": 25}
    case = Case(
        plate={"a": 100, "b": 100, "t": 10}, material={"fy": 355}, load={"compression_x": 355}, analysis=analysis
    )
    along = [row[0] for row in ccx(case.replace({f"edges.{end}.in_plane": ends for end in ("left", "right")}))[1]]
    assert max(along) - min(along) == pytest.approx(0.98 * 355 * 100 / 210000, rel=1e-4)


@pytest.mark.slow
def test_a_girder_whose_flange_yields_all_at_once_is_followed_past_that(ccx):
    """Its loaded ends defeat CalculiX at first yield, if the increments are long or the flanges' elements narrow."""
    flanges = {"top": {"width": 160, "t": 16}, "bottom": {"width": 120, "t": 16}}
    case = Case(
        plate={"a": 400, "b": 400, "t": 8},
        flanges=flanges,
        material={"fy": 355, "hardening": 2100},
        load={"moment": 3e8},
        imperfection={"shape": "sine", "amplitude": 1},
        analysis={"type": "GMNIA"},
    )
    deck, rows = ccx(case, refinement=-3)
    ultimate = stiffplate.solve(case).ultimate.load_factor
    assert max(row[0] for row in rows) / deck.jack_force == pytest.approx(ultimate, rel=0.04)


def test_a_deck_is_not_graded_far_below_the_thickness():
    edges = {"all": "free", "left": {"support": "clamped", "in_plane": "fixed"}}
    case = Case(plate={"a": 300, "b": 60, "t": 3}, edges=edges, load={"pressure": 0.01}, analysis={"type": "GNA"})
    lines = meshed(shell_case(case), 0).mesh.flats[0].lines
    assert min(np.diff(lines.x).min(), np.diff(lines.y).min()) > 0.5
