"""What the report shows of walls, strakes and a girder's loads."""

import html
import io

import numpy as np
import pytest
from matplotlib.image import imread

import stiffplate
from platemodel.problem.plate import Problem
from stiffplate.output.folded import Folded
from stiffplate.output.report.inputs import input_rows
from stiffplate.output.report.layout import Layout
from stiffplate.output.report.maps import field_maps
from stiffplate.output.report.views import views_in_space

TROUGH = {"shape": "trapezoid", "h": 100, "t": 5, "flange_width": 100, "base_width": 200}
GIRDER = stiffplate.Case(
    plate={"a": 2000, "b": 1000, "t": 10, "strakes": [{"y": (0, 250), "t": 14}]},
    flanges={"top": {"width": 300, "t": 20, "fy": 460}, "bottom": {"width": 250, "t": 15}},
    material={"fy": 355},
    stiffeners=[{"y": 600, "section": TROUGH, "side": "-z", "fy": 235}],
    load={"axial_force": 5e5, "moment": (-1e8, 3e8)},
    imperfection={"shape": "twist", "waves": (2, 1)},
    analysis={"type": "GMNIA"},
)
SLENDER_FLAT = stiffplate.Case(
    plate={"a": 1000, "b": 800, "t": 25},
    stiffeners=[{"y": 400, "section": {"shape": "flat", "h": 200, "t": 5}, "side": "-z"}],
    load={"compression_x": 100},
    analysis={"model": "shell", "mesh_size": 400},
)
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def buckled():
    return stiffplate.solve(SLENDER_FLAT)


def coloured(plot):
    """The share of a picture that is clearly red or blue."""
    red, _, blue = imread(io.BytesIO(plot.png))[..., :3].reshape(-1, 3).T
    return np.mean(abs(red - blue) > 0.25)


def test_the_inputs_of_a_girder():
    rows = dict(input_rows(GIRDER, False))
    assert (rows["plate"], rows["plate.strakes.0"]) == ("a 2000, b 1000, t 10", "y [0, 250], t 14")
    assert (rows["flanges.top"], rows["flanges.bottom"]) == ("width 300, t 20, fy 460", "width 250, t 15")
    assert rows["stiffeners.0"].endswith("fy 235, on side -z; welded at y = 500 and 700")
    assert rows["load"].startswith("axial_force 500000, moment [") and rows["load"].endswith("shear force of 200000")
    assert rows["imperfection.0"] == "twist with 2 half-waves in each span, amplitude h/50"


def test_an_imperfection_of_any_shape_needs_no_amplitude():
    case = GIRDER.model_copy(update={"imperfection": (stiffplate.Imperfection.model_construct(shape="standard"),)})
    assert dict(input_rows(case, False))["imperfection.0"] == "standard"


def test_a_mode_of_a_wall_shows_in_space_and_not_on_the_plate(buckled):
    (in_space,) = views_in_space(Folded.of(buckled, buckled.fields), [])
    (in_plan,) = field_maps(buckled, Layout.of(Problem.rectangle(buckled.case), buckled.fields), buckled.fields, [])
    assert coloured(in_space) > 0.01 and coloured(in_plan) < 0.001
    assert "the -z face" in in_space.caption


def test_the_page_names_the_model_and_the_mode(buckled, tmp_path):
    reason = "<b>so</b> & so"
    page, *plots = stiffplate.write_report(buckled.model_copy(update={"model_reason": reason}), tmp_path)
    text = page.read_text("utf-8")
    assert f"shell: {html.escape(reason)}" in text and "<td>stiffener wall</td>" in text and "shell elements" in text
    assert {"section.svg", "modes_3d.png"} <= {path.name for path in plots} and text.count("<img") == len(plots) - 2


@pytest.mark.parametrize("analysis", [{"type": "LA"}, {"type": "MNA", "until": 1}])
def test_the_final_state_is_shown_with_its_walls(analysis, tmp_path):
    changes = {
        "load": {"pressure": 1.2},
        "material.fy": 355,
        "analysis": analysis | {"model": "shell", "mesh_size": 500},
    }
    page, *plots = stiffplate.write_report(stiffplate.solve(SLENDER_FLAT.replace(changes)), tmp_path)
    assert tmp_path / "fields_3d.png" in plots and "The final state with the walls" in page.read_text("utf-8")
