import csv
import json
from collections import Counter
from functools import cached_property

import pytest

import stiffplate
from platemodel.problem.plate import Problem
from ritz.system import RitzSystem
from stiffplate.cli import main
from stiffplate.validation import annexes, massonnet, skaloud
from stiffplate.validation.tables import annex_coefficients, paper_numbers
from stiffplate.validation.verdicts import TOLERANCES, Entry, errata, judge


def test_every_table_ships_and_has_a_tolerance():
    assert len(annex_coefficients()) == 1282
    papers = Counter(cell.table for name in ("massonnet-1960.csv", "skaloud-1963.csv") for cell in paper_numbers(name))
    assert [papers[table] for table in ("roots", "I", "II", "III", "1", "2", "3")] == [16, 27, 24, 16, 11, 11, 15]
    assert {job.table for source in (massonnet, skaloud, annexes) for job in source.jobs()} == set(TOLERANCES)


@pytest.mark.parametrize(
    "table, label, values, verdict, passed",
    [
        ("I", "any", {"computed": 10.01, "argyris": 10.01}, "agrees", True),
        ("I", "any", {"computed": 9.8, "argyris": 9.8, "truncated": 10.0}, "explained by truncation", True),
        ("I", "any", {"computed": 9.8, "argyris": 9.8, "truncated": 9.9}, "unexplained", False),
        ("I", "any", {"computed": 10.0, "argyris": 10.05}, "agrees", False),
        ("I", "any", {"computed": float("nan"), "argyris": 10.0}, "unexplained", False),
        ("I", "any", {"computed": 10.0, "argyris": float("nan")}, "agrees", False),
        ("I", "alpha=0.6 k2", {"computed": 9.0, "argyris": 9.0}, "unexplained", True),
        ("I", "alpha=0.6 k2", {"computed": 9.0, "argyris": 9.1}, "unexplained", False),
        ("3", "a/e=100 A", {"computed": 9.0, "reconstructed": 10.0}, "follows from a misprinted constant", True),
        ("3", "a/e=100 A", {"computed": 9.0, "reconstructed": 9.5}, "unexplained", False),
    ],
)
def test_the_rule(table, label, values, verdict, passed):
    cell = judge("massonnet", Entry(table, label, 10.0, 0.005, **values))
    assert (cell.verdict, cell.passed) == (verdict, passed)
    assert cell.note or verdict in ("agrees", "explained by truncation")
    json.loads(cell.model_dump_json())


@pytest.mark.slow
def test_table_one_at_the_authors_truncation_and_converged():
    validation = stiffplate.validate("I", jobs=1)
    square = next(cell for cell in validation.cells if cell.cell == "alpha=1 k1")
    assert validation.passed
    assert square.truncated == pytest.approx(square.printed, rel=0.004)
    # The classical value for the clamped square.
    assert (square.computed, square.argyris) == pytest.approx((10.074, 10.074), rel=3e-4)


def test_the_command_writes_json_csv_and_html(tmp_path, capsys):
    assert main(["validate", "constants", "--json", "--jobs", "1", "--out", str(tmp_path)]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document == json.loads((tmp_path / "validation.json").read_text())
    first = document["cells"][0]
    assert (first["source"], first["printed"], first["verdict"]) == ("skaloud", 0.932, "misprint")
    assert first["computed"] == pytest.approx(0.324228, abs=1e-6)
    with open(tmp_path / "validation.csv", newline="") as file:
        assert [float(row["computed"]) for row in csv.DictReader(file)] == [
            cell["computed"] for cell in document["cells"]
        ]
    page = (tmp_path / "validation.html").read_text()
    assert "0.32423" in page
    assert "f&#39;&#39; cosh cos" in page


def test_an_unknown_name_is_bad_input(capsys):
    assert main(["validate", "timoshenko"]) == 2
    assert "massonnet, skaloud or ec3" in capsys.readouterr().err


@pytest.mark.parametrize("table", ["B.1", "2"])
def test_two_per_cent_in_the_stiffness_of_both_methods_fails(table, monkeypatch, capsys):
    assert main(["validate", table, "--jobs", "1"]) == 0
    exact = Problem.rigidities.func
    wrong = cached_property(lambda problem: 1.02 * exact(problem))
    wrong.__set_name__(Problem, "rigidities")
    monkeypatch.setattr(Problem, "rigidities", wrong)
    assert main(["validate", table, "--jobs", "1"]) == 3
    assert "FAILED" in capsys.readouterr().out


def test_two_per_cent_in_the_stiffness_of_one_method_fails_even_listed_cells(monkeypatch):
    exact = RitzSystem.stiffness
    monkeypatch.setattr(RitzSystem, "stiffness", lambda system: 1.02 * exact(system))
    assert not any(cell.passed for cell in stiffplate.validate("B.3", jobs=1).cells)


@pytest.mark.slow
def test_everything_passes_and_the_errata_list_nothing_else():
    validation = stiffplate.validate()
    assert [cell for cell in validation.cells if not cell.passed] == []
    # One cell of a shifted column agrees by chance, and one lies on its table's tolerance.
    spare = {("VI", "alpha=1.5 d/b=0.25 delta=0.15 theta/gamma=0.8"), ("C.4", "b/a=1.5 P=200 mx2")}
    assert {(cell.table, cell.cell) for cell in validation.cells if cell.note} | spare == set(errata())
    computed = [cell.computed for cell in validation.cells if cell.source == "ec3"]
    for coefficient, value in zip(annex_coefficients(), computed, strict=True):
        assert coefficient.corrected in (None, pytest.approx(value, rel=2e-3))
