"""What the report shows of a collapse, and of checks that were not made."""

import html
from pathlib import Path

import numpy as np
import pytest
from plates import FLAT, STRAIGHT, E, plate

import stiffplate
from fem.mesh.rectangle import grid_cells
from stiffplate.cli.check import _summarise
from stiffplate.eurocode.records import Check, LimitState, Verification
from stiffplate.output.report.charts import path_figure
from stiffplate.output.report.colours import Scale
from stiffplate.output.report.states import states

SAMPLES = Path(__file__).parents[2] / "io" / "format1"


@pytest.fixture(scope="module")
def collapsed():
    case = plate(
        1500,
        analysis={"type": "GMNIA", "model": "beam", "mesh_size": 750},
        material={"fy": 355},
        edges=STRAIGHT,
        stiffeners=[{"y": 500, "section": FLAT}],
        load={"compression_x": 100},
        dead_load={"compression_x": 20},
        imperfection={"shape": "sine", "amplitude": -3},
    )
    return stiffplate.solve(case)


@pytest.mark.slow
def test_a_stored_collapse_shows_both_states_and_the_stiffener(collapsed, tmp_path):
    stored = stiffplate.load_result(collapsed.save(tmp_path, report=False))
    assert stored == collapsed and np.array_equal(stored.fields.ultimate_membrane, collapsed.fields.ultimate_membrane)
    page, *plots = stiffplate.write_report(stored, tmp_path)
    assert {"ultimate", "fields", "path", "section", "plan"} <= {path.stem for path in plots}
    text = page.read_text("utf-8")
    assert text.count("<img") == len(plots) - 2 and text.count("<tr><td>stiffeners.0</td><td>x = ") == 2
    peak, last = states(stored, stored.fields)
    assert np.abs(peak.fields.w).max() == pytest.approx(stored.path[stored.ultimate.point].w_max, rel=0.01)
    assert np.abs(last.fields.w).max() == pytest.approx(stored.w_max, rel=0.01)


def test_the_load_shortening_curve_starts_at_the_dead_load_with_the_stiffness_of_the_section(collapsed):
    area = 10000 + 800
    shortening, force = path_figure(collapsed).axes[0].lines[0].get_data()
    assert force[0] == pytest.approx(20 * area)
    # The bow of the imperfection takes a little from it.
    assert np.diff(force)[0] / np.diff(shortening)[0] == pytest.approx(E * area / 1500, rel=0.05)


def test_a_result_of_the_first_release_gives_a_report(tmp_path):
    result = stiffplate.load_result(SAMPLES / "path")
    page, *plots = stiffplate.write_report(result, tmp_path)
    assert {"fields", "path"} <= {path.stem for path in plots}
    assert "ultimate.png" in {path.name for path in plots} and "Ultimate stress" in page.read_text("utf-8")


@pytest.mark.parametrize("plastic", [False, True])
def test_a_scale_reaches_a_sharp_peak_and_still_parts_the_rest(plastic):
    points, squares = grid_cells(*[np.linspace(0, 1, 41)] * 2)
    values = np.where((points == 0.5).all(axis=1), 100.0, 4 * points[:, 0])
    scale = Scale.of(values, np.pad(points, ((0, 0), (0, 1))), squares[:, :3], plastic)
    assert scale.norm(np.array([1.0, 4.0, 100.0])).tolist() == pytest.approx([0.1, 0.2, 1], abs=1e-4)
    assert scale.levels(20)[-2] < 100 < scale.levels(20)[-1] and scale.ticks(5)[1][-1] == "100"


def test_what_was_not_asked_for_takes_one_line_and_what_is_missing_is_named(square, tmp_path, capsys):
    def lacking(name, key, required):
        reason, rule = f"check.{key} is not given", {"clause": f"on {name}", "name": "Rule", "formula": ""}
        state = LimitState(name=name, required=required, passed=None, clause=None, utilisation=None, reason=reason)
        return state, Check(**rule, limit_state=name, reason=reason)

    lacks = [lacking("fatigue", "fatigue_strength", True), lacking("deflection", "max_deflection", False)]
    limit_states, checks = zip(*lacks, lacking("vibration", "min_frequency", False), strict=True)
    numbers = {"demand": 1, "resistance": 2, "utilisation": 0.5, "passed": True}
    unmet = Check(clause="10", name="Reduced stress", formula="", needs=("<b>edges</b>", "ribs"), **numbers)
    result = stiffplate.Result.model_validate_json(stiffplate.solve(square).model_dump_json())
    verification = Verification(result, (*checks, unmet), limit_states, (), (), ())
    _summarise(verification)
    page = stiffplate.write_report(result, tmp_path, verification)[0].read_text("utf-8")
    assert "<b>" not in page
    for text in (capsys.readouterr().out, html.unescape(page)):
        assert "Not asked for: deflection (check.max_deflection), vibration (check.min_frequency)." in text
        assert "on fatigue" in text and "on deflection" not in text and "on vibration" not in text
        assert "cannot verify this plate. Its formula applies only with <b>edges</b> and ribs: 0.50" in text
