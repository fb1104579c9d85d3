"""Several loads on a thick plate in tension, whose utilisation is its stress over fy, and on a square that buckles."""

import csv
from pathlib import Path

import pytest

import stiffplate
from stiffplate import Case, CaseError
from stiffplate.load_cases import run as running

SIGMA_E = 18.98


def ties(*forces, **changes):
    loads = [{"name": f"T{force}", "axial_force": f"-{force} kN"} for force in forces]
    case = Case(plate={"a": 1000, "b": 1000, "t": 10}, material={"fy": 200}, load_cases=loads)
    return case.replace({"analysis.type": "LA"} | changes)


def squares(*stresses):
    loads = [{"name": f"<C{stress}>", "compression_x": stress} for stress in stresses]
    return Case(plate={"a": 1000, "b": 1000, "t": 10}, analysis={"method": "ritz"}, load_cases=loads)


def test_run_shows_the_lowest_factor_in_full(cli):
    run = cli("run", squares(10, -5, 40, 20), "--json", "--jobs", 2)
    document = run.json()
    assert (run.status, document["worst_load_case"], document["case"]["load"]["compression_x"]) == (0, "<C40>", 40)
    factors = [row.get("load_factors.0") for row in document["load_cases"]]
    assert factors == [pytest.approx(4 * SIGMA_E / s, rel=1e-3) if s > 0 else None for s in (10, -5, 40, 20)]
    assert cli("run", squares(10, 20), "--load-case", "<C10>", "--json").json()["load_factors"][0] == factors[0]


@pytest.mark.slow
def test_check_gives_each_utilisation_and_one_report(cli):
    Path("loads.csv").write_text("name;axial force [kN]\n=A1<b>;-500\nB;-1500\nC;-1000\n")
    run = cli("check", ties(1), "--loads", "loads.csv", "--json", "--jobs", 1, "--out", "out")
    document = run.json()
    assert (run.status, document["verdict"], document["worst_load_case"]) == (0, "passed", "B")
    assert [row["utilisation"] for row in document["load_cases"]] == pytest.approx([0.25, 0.75, 0.5], rel=1e-3)
    with open("out/load_cases.csv", newline="") as file:
        rows = [(row["name"], float(row["axial_force [kN]"])) for row in csv.DictReader(file)]
    assert rows == [("'=A1<b>", -500), ("B", -1500), ("C", -1000)]
    report = Path("out/report.html").read_text("utf-8")
    assert all(text in report for text in ("=A1&lt;b&gt;", ">0.25<", ">0.5<", "shown in full</th><td>B<"))


@pytest.mark.slow
def test_one_failure_fails_all(cli):
    run = cli("check", ties(500, 2500, 1000), "--jobs", 1)
    assert (run.status, run.out.splitlines()[-1][:24]) == (3, "All 3 load cases: FAILED")


def test_a_load_case_with_no_result_is_never_a_pass(cli, monkeypatch):
    def answer(checked, largest, case, plain=running._answer):
        if case.load.axial_force == -1e6:
            raise MemoryError
        return plain(checked, largest, case)

    monkeypatch.setattr(running, "_answer", answer)
    run = cli("check", ties(500, 1000), "--json", "--jobs", 1)
    verdicts = [row["verdict"] for row in (run.json(), *run.json()["load_cases"])]
    assert (run.status, verdicts) == (1, ["incomplete", "passed", "incomplete"])
    run = cli("run", ties(500, 1000), "--json", "--jobs", 1)
    assert (run.status, run.json()["status"]) == (1, "failed")


def test_a_stopped_run_resumes_and_takes_only_unchanged_rows(tmp_path, monkeypatch):
    def stop(done, total):
        if done == 2:
            raise KeyboardInterrupt

    def answer(checked, largest, case, plain=running._answer):
        solved.append(case.load.compression_x)
        return plain(checked, largest, case)

    solved = []
    monkeypatch.setattr(running, "_answer", answer)
    monkeypatch.setattr(stiffplate.LoadCases, "_saved", lambda self, folder, inputs: self)
    with pytest.raises(KeyboardInterrupt):
        stiffplate.solve_load_cases(squares(40, 10, 20), out=tmp_path, jobs=1, progress=stop)
    edited = squares(40, 10, 20).replace({"load_cases.1.compression_x": 15})
    table = stiffplate.solve_load_cases(edited, out=tmp_path, jobs=1)
    assert (solved, table.resumed, table.worst) == ([40, 10, 15, 20, 40], 1, "<C40>")
    assert table.result.load_factors[0] == pytest.approx(4 * SIGMA_E / 40, rel=1e-3)
    assert stiffplate.solve_load_cases(edited.replace({"plate.t": 20}), out=tmp_path, jobs=1).resumed == 0


@pytest.mark.parametrize("name", ["solve", "check", "compare", "matrices", "design_stiffeners"])
def test_nothing_takes_just_one_of_them(name):
    with pytest.raises(CaseError, match="load_cases: this takes one load"):
        getattr(stiffplate, name)(squares(10, 20).replace({"stiffeners": [{"y": 500, "gamma": 1}]}))


def test_each_load_case_obeys_the_rules_of_a_load():
    with pytest.raises(CaseError, match=r'load_cases\.1\.torque: in "T2": belongs to a \[member\]'):
        ties(1, 2, **{"load_cases.1.torque": 5})
    with pytest.raises(CaseError, match=r"load\.shear: cannot be given with load cases"):
        ties(1, **{"load.shear": 5})
    stored = Case.model_validate_json(ties(1, **{"load_cases.*.shear_force": "100 kN"}).model_dump_json())
    assert stored.replace({"plate.t": 20}).each_load()["T1"].replace({"plate.b": 500}).load.shear == 10


def test_sizing_names_the_lightest_that_passes_all_load_cases(cli):
    run = cli("sweep", ties(500, 1500), "--vary", "plate.t=2cm:1cm:2", "--check", "--json", "--jobs", 1)
    rows, lightest = run.json()["rows"], run.json()["lightest"]
    assert (run.status, lightest["plate.t"], lightest["load_case"]) == (0, "10 mm", "T1500")
    assert [row[key] for row in rows for key in ("mass", "utilisation")] == pytest.approx(
        [0.157, 0.375, 0.0785, 0.75], 1e-3
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("values", "status", "lightest"), [("6,8", 0, "plate.t = 8: mass 62.8 kg"), ("6,7", 3, "none")]
)
def test_a_point_that_fails_is_not_chosen(cli, values, status, lightest):
    run = cli("sweep", ties(1500), "--vary", f"plate.t={values}", "--check", "--jobs", 1, "--out", "sizes")
    assert run.status == status
    assert f"Lightest that passes  {lightest}" in run.out


STOCKY = {"plate": {"a": "1800 mm", "b": 900, "t": 40}, "material": {"fy": 355}}


def test_a_small_value_in_a_column_of_large_ones_is_no_slip():
    loads = [{"name": "A", "moment": "300 kNm"}, {"name": "B", "axial_force": "900 kN", "moment": "0.8 kNm"}]
    table = stiffplate.check_load_cases(stiffplate.Case(**STOCKY, load_cases=loads), jobs=1)
    assert [row["verdict"] for row in table.rows] == ["passed", "passed"]


def test_a_force_in_kilonewtons_without_its_unit_is_refused():
    with pytest.raises(stiffplate.CaseError, match=r"load_cases\.0\.moment: has no unit"):
        stiffplate.Case(**STOCKY, load_cases=[{"name": "A", "axial_force": "900 kN", "moment": 300}])
    with pytest.raises(stiffplate.CaseError, match=r"load\.shear_force: .* too small to matter"):
        stiffplate.check(stiffplate.Case(**STOCKY, load={"axial_force": "900 kN", "shear_force": 4000}))
