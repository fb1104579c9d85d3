"""What the report shows of walls, strakes and a girder's loads."""

import html
import io

import numpy as np
import pytest
from matplotlib.image import imread

import stiffplate
from platemodel.problem.plate import Problem
from platemodel.results.records import InPlaneEdge
from stiffplate.output.folded import Folded
from stiffplate.output.report.cross_section import section_figure
from stiffplate.output.report.drawing import plan_figure
from stiffplate.output.report.inputs import input_rows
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


@pytest.fixture(scope="module")
def buckled():
    return stiffplate.solve(SLENDER_FLAT)


def plan(case, edges=()):
    return plan_figure(Problem.rectangle(case), None, edges)


def words(figure):
    texts = [*(text for axes in figure.axes for text in axes.texts), *(t for key in figure.legends for t in key.texts)]
    return {text.get_text() for text in texts}


def arrows(figure):
    """(arrows, 2, 2): the tail and the head of each."""
    return np.array([(text.xyann, text.xy) for text in figure.axes[0].texts if not text.get_text()]).reshape(-1, 2, 2)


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


def test_the_plan_of_a_girder():
    figure = plan(GIRDER)
    parts = {"top flange 300 x 20, fy 460", "bottom flange 250 x 15", "strake, t = 14", "0, fy 235"}
    assert parts | {"twist, not to scale", "N = 5e+05", "V = 2e+05", "M = 1e+08", "M = 3e+08"} <= words(figure)
    welds = [line.get_ydata() for line in figure.axes[0].lines if line.get_label() == "weld of a trapezoid"]
    assert np.array(welds).tolist() == [[500, 500], [700, 700]]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_section_forces_point_the_right_way(sign):
    def drawn(**load):
        return arrows(plan(stiffplate.Case(plate={"a": 2000, "b": 1000, "t": 10}, load=load)))

    assert np.sign(np.diff(drawn(axial_force=sign)[..., 0]).ravel()).tolist() == [sign, -sign]
    # A moment pushes on the edge that it compresses.
    ends = drawn(moment=sign)
    assert np.sign(np.diff(ends[..., 0]).ravel()).tolist() == [1, -1] and np.all(sign * (ends[:, 1, 1] - 500) > 0)
    # The shear forces balance the moment on the right, which is anticlockwise if it is positive.
    left, right, _ = drawn(moment=(0, sign))
    assert np.sign([np.diff(left[:, 1])[0], np.diff(right[:, 1])[0]]).tolist() == [sign, -sign]


def test_a_line_of_symmetry_is_not_held_and_not_loaded():
    case = stiffplate.Case(
        plate={"a": 2000, "b": 1000, "t": 10},
        edges={"left": "symmetry"},
        load={"compression_x": 123, "axial_force": 1e5, "moment": 1e7},
    )
    figure = plan(case, [InPlaneEdge(name="left", in_plane="held")])
    assert {"symmetry edge", "123"} <= words(figure) and not any("held" in text for text in words(figure))
    assert arrows(figure)[..., 0].min() > 2000
    assert dict(input_rows(case, False))["edges.left"] == "symmetry"


def test_a_load_between_two_lines_of_symmetry_is_in_the_legend():
    edges = {"left": "symmetry", "right": "symmetry"}
    figure = plan(stiffplate.Case(plate={"a": 2000, "b": 1000, "t": 10}, edges=edges, load={"compression_x": 123}))
    assert "compression_x 123" in words(figure) and not len(arrows(figure))


def test_the_cross_section_is_to_scale():
    figure = section_figure(Problem.rectangle(GIRDER))
    (axes,) = figure.axes
    flanges = {"top flange\n300 x 20\nfy 460", "bottom flange\n250 x 15"}
    assert flanges | {"t = 14", "t = 10", "0\nfy 235", "250", "350", "400"} == words(figure)
    plate, trough = (np.vstack([path.vertices for path in each.get_paths()]) for each in axes.collections[:2])
    assert (plate.min(axis=0).tolist(), plate.max(axis=0).tolist()) == ([0, -7], [1000, 7])
    assert [*trough.min(axis=0), *trough.max(axis=0)] == pytest.approx([500, -105, 700, 0], abs=2.5)
    assert section_figure(Problem.rectangle(SLENDER_FLAT.replace({"stiffeners": None}))) is None


def test_a_mode_of_a_wall_shows_in_space_and_not_on_the_plate(buckled):
    (in_space,) = views_in_space(Folded.of(buckled, buckled.fields))
    (in_plan,) = field_maps(buckled, Problem.rectangle(buckled.case), buckled.fields)
    assert coloured(in_space) > 0.01 and coloured(in_plan) < 0.001
    assert "the -z face" in in_space.caption


def test_the_page_names_the_model_and_the_mode(buckled, tmp_path):
    reason = "<b>so</b> & so"
    page, *plots = stiffplate.write_report(buckled.model_copy(update={"model_reason": reason}), tmp_path)
    text = page.read_text("utf-8")
    assert f"shell: {html.escape(reason)}" in text and "<td>stiffener wall</td>" in text and "shell elements" in text
    assert {"section.png", "modes_3d.png"} <= {path.name for path in plots} and text.count("<img") == len(plots)


@pytest.mark.parametrize("analysis", [{"type": "LA"}, {"type": "MNA", "until": 1}])
def test_the_final_state_is_shown_with_its_walls(analysis, tmp_path):
    changes = {
        "load": {"pressure": 1.2},
        "material.fy": 355,
        "analysis": analysis | {"model": "shell", "mesh_size": 500},
    }
    page, *plots = stiffplate.write_report(stiffplate.solve(SLENDER_FLAT.replace(changes)), tmp_path)
    assert tmp_path / "fields_3d.png" in plots and "The final state with the walls" in page.read_text("utf-8")
