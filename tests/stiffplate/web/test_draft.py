"""The typed case, its drawings, and its surface in 3D."""

import base64
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stiffplate
from platemodel.case.units import FORCE, LENGTH, MOMENT
from platemodel.problem.plate import Problem
from stiffplate.drawing.views import Views
from stiffplate.web import stiffeners, walls
from stiffplate.web.draft import Draft
from stiffplate.web.entry import EMPTY, Unread, parsed, typed
from stiffplate.web.faults import faults
from stiffplate.web.opening import open_file, open_upload
from stiffplate.web.solving.jobs import answer
from stiffplate.web.starts import STARTS, start

EXAMPLES = sorted((Path(__file__).parents[3] / "examples").glob("*.toml"))


def texts(markup):
    return [text.text for text in ElementTree.fromstring(markup).iterfind("{*}text")]


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_field_shows_a_number_without_loss(value):
    assert parsed(typed(value)) == value


@settings(max_examples=50, derandomize=True)
@given(st.integers(-(10**9), 10**9), st.sampled_from([FORCE, MOMENT]))
def test_a_field_in_kilonewtons_shows_a_value_in_newtons_without_loss(value, dimension):
    assert parsed(typed(float(value), dimension), dimension) == value


@pytest.mark.parametrize(
    ("text", "dimension", "value"),
    [
        ("4000", MOMENT, 4e9),
        ("1.1", FORCE, 1100),
        ("2 MN", FORCE, 2e6),
        (" -150,5 ", None, -150.5),
        ("\N{MINUS SIGN}0.125", LENGTH, -0.125),
        ("12.1250", LENGTH, 12.125),
        ("1234,567", LENGTH, 1234.567),
        ("3,5m", LENGTH, 3500),
        ("2e3", LENGTH, 2000),
        ("", LENGTH, None),
    ],
)
def test_a_number_is_read_in_the_unit_of_its_field_or_in_its_own(text, dimension, value):
    assert parsed(text, dimension) == value


@pytest.mark.parametrize(
    "text", ["3.000", "3,000", "-12.125", "4.125 m", "1 000", "1.000,5", "1_000", "12 kN", "nan", "0x10", "1e999", "2e"]
)
def test_what_is_not_plainly_a_number_is_refused(text):
    draft = start("Web")
    draft.set(("plate", "t"), parsed(text, LENGTH))
    with pytest.raises(stiffplate.CaseError):
        draft.case()
    assert [fault.key for fault in faults(draft)] == ["plate.t"]


@pytest.mark.parametrize(
    ("changes", "has_units"),
    [
        ({}, True),
        ({"material.E": 70000}, True),
        ({"plate": {"a": 1, "b": 1, "t": 0.01}, "material.E": 2.1e11}, False),
        ({"plate": {"a": 1, "b": 1, "t": 0.01}}, False),  # MN and m
        ({"plate": {"a": 40, "b": 40, "t": 0.5}, "material.E": 29000}, False),
    ],
)
def test_only_a_case_in_newtons_and_millimetres_gets_units(square, changes, has_units):
    assert Draft.of(square.replace(changes), "").has_units == has_units


MISTAKES = {
    ("plate", "t"): -1.0,
    ("plate", "a"): EMPTY,
    ("material", "nu"): 0.7,
    ("load", "compression_x"): Unread("x", "is not a number"),
    ("stiffeners", 0, "y"): 5000.0,
    ("stiffeners", 1, "section", "h"): EMPTY,
    ("stiffeners", 2, "y"): -1.0,
    ("analysis", "modes"): 0.0,
}


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.sets(st.sampled_from(list(MISTAKES))))
def test_each_of_several_mistakes_is_found_and_nothing_else(keys):
    draft = start("Flange")
    stiffeners.add(draft)
    for key in keys:
        draft.set(key, MISTAKES[key])
    before = draft.copy()
    assert {fault.key for fault in faults(draft)} == {".".join(map(str, key)) for key in keys}
    assert draft == before


@pytest.fixture
def angle():
    sides = [{"name": name, "points": [[0, 0], end], "t": 10} for name, end in (("a", [300, 0]), ("b", [0, 400]))]
    load = {"wall_pressures": [{"wall": "a", "pressure": 0.1}]}
    return Draft.of(stiffplate.Case(member={"length": 2000, "walls": sides}, load=load), "")


def test_a_renamed_wall_keeps_what_is_its_own_even_past_the_name_of_another(angle):
    stiffeners.add(angle)
    stiffeners.add(angle)
    stiffeners.change_wall(angle, 1, "b")
    for text in ("", "b", "b2"):
        walls.rename(angle, 0, text)
        assert [fault.key for fault in faults(angle)] == ["member.walls.0.name"] * (text != "b2")
    case = angle.case()
    assert [(each.wall, each.y) for each in case.stiffeners] == [("b2", 150), ("b", 200)]
    assert case.load.wall_pressures[0].wall == "b2"


@pytest.mark.parametrize("old", walls.SUPPORT_KINDS)
def test_any_kind_of_support_becomes_any_other(angle, old):
    angle.append(("supports",), {"x": 500.0, "hold": ["y"]})
    for new in walls.SUPPORT_KINDS:
        walls.change_support(angle, 0, old)
        angle.set(("supports", 0, "spring"), 5.0)
        walls.change_support(angle, 0, new)
        assert walls.support_kind(angle.data["supports"][0]) == new
        if (old == "line") == (new == "line"):
            assert angle.case().supports[0].spring == 5
        else:
            assert [each.key for each in faults(angle)] == ["supports.0.spring"]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_is_kept_whole_and_drawn(path):
    case = open_file(path, path.parent).case()
    assert case == stiffplate.load(path)
    if case.member is not None:
        assert f"length = {case.member.length:g}" in texts(Views(case).plan().svg)
        assert all(wall.name in Views(case).section().svg for wall in case.member.walls)
        return
    assert {f"a = {case.plate.a:g}", f"b = {case.plate.b:g}"} <= set(texts(Views(case).plan().svg))
    assert f"t = {case.plate.t:g}" in texts(Views(case).section().svg)


def test_a_stored_result_opens_as_its_case(square, tmp_path):
    result = stiffplate.solve(square)
    stored = (result.save(tmp_path, report=False) / "result.json").read_bytes()
    assert open_upload("result.json", stored, tmp_path).case().model_dump() == result.case.model_dump()


def test_an_edge_follows_all_until_it_is_changed(square):
    draft = Draft.of(square.replace({"edges.all": {"support": "clamped", "in_plane": "straight"}}), "")
    assert draft.get(("edges", "top", "in_plane")) == "straight"
    draft.set(("edges", "top", "support"), "simple")
    edges = Problem.rectangle(draft.case()).edge
    assert (edges("top").support, edges("top").in_plane, edges("left").support) == ("simple", "straight", "clamped")


def test_other_keys_are_those_without_a_field():
    data = {"format": 1, "plate": {"t": 1, "holes": [{}], "a": None}, "stiffeners": [{"y": 0, "stands_for": "x"}]}
    others = Draft(data).other_keys({("plate", "t"), ("stiffeners", 0, "y")})
    assert others == [("plate", "holes"), ("stiffeners", 0, "stands_for")]


def test_stiffeners_go_into_the_widest_subpanel_and_can_be_spaced_evenly():
    draft = start("Web")
    for _ in range(3):
        stiffeners.add(draft)
    assert [each.y for each in draft.case().stiffeners] == [1000, 500, 1500]
    stiffeners.change_axis(draft, 2, "x")
    stiffeners.space_evenly(draft)
    assert [(each.x, each.y) for each in draft.case().stiffeners] == [(None, 1333.333), (None, 666.6667), (1500, None)]


@pytest.mark.parametrize("old", stiffeners.KINDS)
def test_any_kind_of_stiffener_becomes_any_other(old):
    for new in stiffeners.KINDS:
        draft = start("Deck")
        for kind in (old, new):
            stiffeners.change_kind(draft, 0, kind)
        assert stiffeners.kind_of(Draft.of(draft.case(), "").data["stiffeners"][0]) == new
        named = new not in ("relative", "absolute")
        assert any(f"{new}: no. 0" in " ".join(texts(each.svg)) for each in Views(draft.case()).stiffeners()) == named


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * ("member" in case)) for name, case in STARTS.items()]
)
def test_a_starting_point_solves_without_a_warning(name, tmp_path):
    found = answer("buckling", start(name).case().replace({"analysis.tolerance": 0.02}), tmp_path, lambda _: None)
    assert (found.result.status, found.warnings) == ("completed", ())
    (shape,) = found.surface["shapes"]
    points, values = (np.frombuffer(base64.b64decode(shape[part]), "<f4") for part in ("points", "values"))
    assert len(points) == 3 * len(values) and np.abs(values).max() == 1


def test_the_surface_has_each_mode_and_the_walls(tmp_path):
    case = start("Girder").case().replace({"analysis": {"modes": 2, "mesh_size": 500}})
    fields, surface = stiffplate.solve(case).fields, answer("buckling", case, tmp_path, lambda _: None).surface
    for mode, shape in zip(fields.modes, surface["shapes"], strict=True):
        values = np.frombuffer(base64.b64decode(shape["values"]), "<f4")
        assert len(values) == len(mode) + len(fields.wall_points)
        assert values[: len(mode)] == pytest.approx(mode, abs=0.03)


@pytest.mark.slow
def test_a_members_collapse_has_its_last_state_to_draw(tmp_path):
    changes = {"member.length": 800, "analysis.mesh_size": 800, "imperfection": {"amplitude": 4}}
    (shape,) = answer("collapse", start("Box").case().replace(changes), tmp_path, lambda _: None).surface["shapes"]
    assert np.abs(np.frombuffer(base64.b64decode(shape["values"]), "<f4")).max() == 1
