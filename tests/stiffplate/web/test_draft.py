"""The typed case, its drawings, and its surface in 3D."""

import base64
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stiffplate
from platemodel.problem.plate import Problem
from stiffplate.drawing.views import Views
from stiffplate.web import stiffeners
from stiffplate.web.draft import Draft, parsed, typed
from stiffplate.web.opening import open_file, open_upload
from stiffplate.web.solving.jobs import answer
from stiffplate.web.starts import STARTS, start

EXAMPLES = sorted((Path(__file__).parents[3] / "examples").glob("*.toml"))


def texts(markup):
    return [text.text for text in ElementTree.fromstring(markup).iterfind("{*}text")]


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_field_shows_a_number_without_loss(value):
    assert parsed(typed(value)) == value


@pytest.mark.parametrize("text", ["1,5", "1 000", "1_000", "12 mm", "nan", "0x10", "1e999"])
def test_what_is_not_plainly_a_number_is_refused(text):
    draft = start("Web")
    draft.set(("plate", "t"), parsed(text))
    with pytest.raises(stiffplate.CaseError, match=r"plate\.t: must be a"):
        draft.case()


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_is_kept_whole_and_drawn(path):
    case = open_file(path, path.parent).case()
    assert case == stiffplate.load(path)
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


@pytest.mark.parametrize("name", STARTS)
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
