"""Load cases in the typed case, and the page's answers for them."""

import pytest

from stiffplate import CaseError
from stiffplate.web import load_cases
from stiffplate.web.draft import Draft
from stiffplate.web.faults import faults
from stiffplate.web.solving.jobs import answer
from stiffplate.web.starts import start


def test_a_load_becomes_load_cases_and_the_last_of_them_a_load_again():
    draft = start("Web")
    for shear in (50.0, 60.0):
        load_cases.add(draft)
        draft.set((*draft.load_key, "shear"), shear)
    assert [(each.name, each.shear) for each in draft.case().load_cases] == [("1", 40), ("2", 50), ("3", 60)]
    for _ in range(2):
        load_cases.remove(draft)
    assert draft == start("Web")


def test_a_mistake_in_each_of_two_load_cases_is_found():
    draft = start("Web")
    load_cases.read_table(draft, b"name;shear;moment [kNm]\nA;10;1,5\nB;20;\nC;30;")
    assert draft.case().load_cases[0].moment == 1.5e6
    for number in (1, 2):
        draft.set(("load_cases", number, "shear"), None)
    assert [fault.key for fault in faults(draft)] == ["load_cases.1", "load_cases.2"]


@pytest.mark.parametrize(
    ("changes", "table", "cause"),
    [
        ({}, "name,moment\nA,4000", "column moment: has no unit"),
        ({}, "name,shear\nA,much", "row 2, column shear"),
        ({}, "", "header|empty"),
        ({"material.E": 29000}, "name,moment [kNm]\nA,4000", "not in N and mm"),
        ({"load.patches.0": {"centre": [50, 50], "size": [9, 9], "force": 1}}, "name,shear\nA,5", "load.patches"),
    ],
)
def test_a_table_that_would_be_misread_changes_nothing(square, changes, table, cause):
    draft = Draft.of(square.replace(changes), "")
    before = draft.copy()
    with pytest.raises(CaseError, match=cause):
        load_cases.read_table(draft, table.encode())
    assert draft == before


def test_the_buckling_factor_is_that_of_the_worst_load_case(square, tmp_path):
    stress = square.load.compression_x
    loads = [{"name": name, "compression_x": times * stress} for name, times in (("A", 1), ("B", 2), ("C", -3))]
    said = []
    found = answer("buckling", square.replace({"load": None, "load_cases": loads}), tmp_path, said.append)
    assert found.result.load_factors[0] == pytest.approx(4 / 2, rel=1e-3)
    assert found.worst == "B" and found.surface and said[-1] == "3 of 3 load cases"
