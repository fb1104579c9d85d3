"""`run`, `compare` and `new`, and the cross-check."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import stiffplate
from stiffplate.driver import comparison

PATH = {"analysis.type": "GNIA", "imperfection": {"shape": "sine", "amplitude": 2}, "analysis.until": 6}


def test_the_summary_gives_the_factor_and_its_accuracy(cli, square):
    run = cli("run", square, "--set", "plate.a=2000")
    facts = dict(line.split("  ", 1) for line in run.out.splitlines())
    assert (run.status, run.err) == (0, "")
    assert float(facts["Load factor"]) == pytest.approx(4, rel=1e-3)
    assert "(k = 4)" in facts["sigma_x,cr"]
    assert "2 x 1 half-waves" in facts["Mode"]
    assert "ritz gives 4" in facts["Cross-check"]
    assert "%" in facts["Error estimate"]


@pytest.mark.parametrize(("method", "other"), [("argyris", "ritz"), ("dkt", "ritz"), ("ritz", "argyris")])
def test_json_is_alone_on_standard_output(cli, square, method, other):
    run = cli("run", square, "--json", "--set", f"analysis.method={method}", "--set", "load.pressure=0.01")
    assert run.json()["cross_check"]["method"] == other
    assert run.json()["cross_check"]["value"] == pytest.approx(4, rel=1e-3)
    assert run.err.startswith("warning: load.pressure")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "plate.t=-1"], "error: plate.t: must be greater than 0"),
        (["--set", "plate.t"], "plate.t=14"),
        (["--set", "analysis.mesh_size=0.01"], "analysis.max_unknowns"),
        (["--out", "case.toml/results"], "is not a folder"),
        (["--no-such-flag"], "--no-such-flag"),
    ],
)
def test_bad_input_exits_2(cli, square, arguments, words):
    run = cli("run", square, "--json", *arguments)
    assert (run.status, run.out) == (2, "")
    assert words in run.err


def test_an_analysis_that_does_not_complete_exits_1(cli, square):
    run = cli("run", square, "--json", "--set", "dead_load.compression_x=100")
    assert (run.status, run.json()["status"], run.json()["load_factors"]) == (1, "unstable_preload", [])


@pytest.mark.slow
def test_ctrl_c_keeps_the_converged_path(cli, square, monkeypatch):
    def interrupt(progress):
        if progress.points == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr(
        "stiffplate.cli.run.solve_with_progress", lambda case, *_: stiffplate.solve(case, progress=interrupt)
    )
    run = cli("run", square.replace(PATH), "--out", "out")
    stored = stiffplate.load_result("out")
    assert (run.status, stored.status, stored.ultimate) == (1, "interrupted", None)
    assert len(stored.path) >= 2
    assert len(Path("out/path.csv").read_text().splitlines()) == len(stored.path) + 1


def test_a_title_cannot_drive_the_terminal_or_a_notebook(cli, square):
    case = square.replace({"title": "\x1b[2J<script>[red]"})
    assert cli("run", case).out.startswith("\\x1b[2J<script>[red]")
    assert "<script>" not in stiffplate.solve(case)._repr_html_()


def test_the_cross_check_warns_of_a_wrong_answer(square):
    result = stiffplate.solve(square)
    assert stiffplate.cross_check(result).warnings == ()
    checked = stiffplate.cross_check(result.model_copy(update={"load_factors": [4.04]}))
    assert checked.cross_check.difference == pytest.approx(4 / 4.04 - 1, rel=1e-2)
    assert "disagree on load_factors.0" in checked.warnings[0]
    assert "only ritz finds one" in stiffplate.cross_check(result.model_copy(update={"load_factors": []})).warnings[0]


def test_a_failing_cross_check_does_not_cost_the_answer(cli, square, monkeypatch):
    monkeypatch.setattr(comparison, "solve_as", lambda *_: 1 / 0)
    run = cli("run", square, "--json")
    assert (run.status, run.json()["cross_check"]) == (0, None)
    assert "cross-check failed" in run.err


def test_ctrl_c_in_the_cross_check_keeps_the_answer(cli, square, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(comparison, "solve_as", interrupted)
    assert cli("run", square, "--json").json()["load_factors"] == pytest.approx([4], rel=1e-3)


@pytest.mark.slow
def test_an_elastic_path_is_cross_checked_for_a_report(cli, square):
    case = square.replace(PATH | {"analysis.until": 3, "analysis.tolerance": 0.02})
    assert cli("run", case, "--json").json()["cross_check"] is None
    checked = cli("run", case, "--json", "--out", "out").json()["cross_check"]
    assert checked["quantity"] == "w_max"
    assert abs(checked["difference"]) < 0.02


def test_compare(cli, square):
    document = cli("compare", square, "--json").json()
    factors = {method: result["load_factors"][0] for method, result in document["results"].items()}
    assert factors == pytest.approx({"argyris": 4, "dkt": 4, "ritz": 4}, rel=1e-2)
    assert document["differences"]["dkt"]["load_factors.0"] == pytest.approx(factors["dkt"] / factors["argyris"] - 1)
    assert document["warnings"] == []


def test_compare_says_why_a_method_does_not_apply(cli, square):
    run = cli("compare", square.replace({"stiffeners.0": {"start": [0, 500], "end": [500, 500], "gamma": 1}}))
    assert "No ritz" in run.out
    assert "dkt" in run.out


def test_new_prints_a_case(cli):
    Path("web.toml").write_text(cli("new").out)
    assert stiffplate.load("web.toml").plate.a == 3000
    assert "collapse" in cli("new", "--list").out
    assert cli("new", "../pyproject").status == 2


def test_help_imports_nothing_heavy():
    code = "import sys, json, stiffplate.cli as c; c.main(['--help']); print(json.dumps(list(sys.modules)))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not {"numpy", "pydantic", "rich", "matplotlib"} & set(json.loads(done.stdout.splitlines()[-1]))


def test_every_public_name_is_there_for_programs_and_for_type_checkers():
    source = Path(stiffplate.__file__).with_suffix(".pyi").read_text()
    for name in stiffplate.__all__:
        assert callable(getattr(stiffplate, name))
        assert f" as {name}\n" in source
