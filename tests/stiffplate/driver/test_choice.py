"""Which model runs, and that no command reports an out-of-range beam answer in silence."""

import pytest

import stiffplate
from tests.support.shells import FLANGES, FLAT, TROUGH, shell_case

SLENDER = {"shape": "flat", "h": 250, "t": 6}


def auto(section, **tables):
    return shell_case(2400, 1000, stiffeners=[{"y": 500, "section": section}], **tables).replace(
        {"analysis.model": None}
    )


@pytest.mark.parametrize(
    ("section", "model", "reason"),
    [(FLAT, "beam", "within"), (SLENDER, "shell", "too high"), (TROUGH, "shell", "trapezoid")],
)
@pytest.mark.slow
def test_the_default_is_within_three_per_cent_of_the_shell(section, model, reason):
    result = stiffplate.solve(auto(section))
    assert (result.model, result.case.analysis.model, result.warnings) == (model, "auto", ())
    assert reason in result.model_reason
    shell = stiffplate.solve(auto(section).replace({"analysis.model": "shell"}))
    assert result.load_factors[0] == pytest.approx(shell.load_factors[0], rel=0.03)


@pytest.mark.parametrize(
    "changes", [{"analysis.model": "beam"}, {"analysis.method": "ritz"}, {"analysis.method": "dkt"}]
)
@pytest.mark.slow
def test_a_named_beam_model_runs_and_warns(changes):
    result = stiffplate.solve(auto(TROUGH).replace(changes))
    assert result.model == "beam"
    assert "out of its range" in result.warnings[0]
    assert not stiffplate.solve(auto(FLAT).replace(changes)).warnings


def test_a_wall_that_buckles_before_it_yields_needs_shells_in_a_collapse():
    tables = {"imperfection": {"shape": "sine", "amplitude": 4}, "analysis": {"type": "GMNIA", "mesh_size": 1200}}
    result = stiffplate.solve(auto({"shape": "flat", "h": 140, "t": 10}, **tables))
    assert (result.model, "before it yields" in result.model_reason) == ("shell", True)


def test_a_trapezoid_that_shells_cannot_take_gives_no_completed_result():
    trough = auto(TROUGH).stiffeners[0]
    case = auto(TROUGH).replace(
        {"stiffeners": [trough, {"y": trough.y, "section": {"shape": "flat", "h": 30, "t": 5}}]}
    )
    result = stiffplate.solve(case)
    assert (result.model, result.status) == ("beam", "out_of_range")
    assert "within the trapezoid" in result.message
    with pytest.raises(stiffplate.CaseError, match="within the trapezoid"):
        stiffplate.solve(case.replace({"analysis.model": "shell"}))


@pytest.mark.slow
def test_compare_shows_both_models():
    comparison = stiffplate.compare(auto(SLENDER))
    assert [each.model for each in comparison.results.values()] == ["beam", "beam", "beam", "shell", "shell"]
    assert comparison.differences["shell"]["load_factors.0"] < -0.1
    assert any("only the shell model holds" in warning for warning in comparison.warnings)
    assert list(stiffplate.compare(shell_case(flanges=FLANGES)).results) == ["shell", "series"]


def test_a_sweep_changes_its_model():
    rows = stiffplate.sweep(auto(FLAT), {"stiffeners.0.section.h": [100, 400]}, jobs=1).rows
    assert [(row["model"], row["method"]) for row in rows] == [("beam", "ritz"), ("shell", "facets")]


@pytest.mark.slow
def test_design_sizes_a_trapezoid_by_shells():
    design = stiffplate.design_stiffeners(auto(TROUGH), target=2.0, keep_positions=True)
    assert design.model == "shell"
    assert 2.0 <= stiffplate.solve(design.case).load_factors[0] < 2.05
