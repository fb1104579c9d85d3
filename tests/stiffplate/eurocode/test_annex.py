from math import log

import pytest
from eurocode_cases import STRAIGHT, E, plate

from stiffplate import CaseError, annex_factors, check


def test_a_printed_row():
    assert annex_factors("B.2", 1.5) == {"w1": 0.02393, "bx1": 0.218, "by1": 0.121, "bx2": -0.454}


def test_interpolation():
    assert annex_factors("B.1", 2.25)["bx1"] == pytest.approx(0.75 * 0.609 + 0.25 * 0.712)
    assert annex_factors("B.7", 1, patch=(0.15, 0.15))["bx1"] == pytest.approx((1.72 + 1.32) / 2)
    assert annex_factors("B.7", 1, patch=(0.2, 0.35))["by1"] == pytest.approx((1.12 + 0.978) / 2)
    assert annex_factors("C.1", 1, 60)["w1"] == pytest.approx(0.0334 + (0.0214 - 0.0334) * log(1.5) / log(3))
    assert annex_factors("C.5", 1.25, 20, (0.1, 0.1))["w1"] == pytest.approx((0.0808 + 0.1018) / 2)


@pytest.mark.parametrize(
    ("arguments", "key"),
    [
        (("B.1", 3.01), "b_over_a"),
        (("B.1", float("nan")), "b_over_a"),
        (("B.3", 1), "b_over_a"),
        (("C.1", 1, 19), "load"),
        (("C.3", 2.5, 300), "load"),
        (("C.7", 2.2, 100, (0.1, 0.1)), "load"),
        (("C.1", 1), "load"),
        (("B.1", 1, 20), "load"),
        (("B.7", 1, None, (0.05, 0.05)), "patch"),
        (("B.7", 1, None, (0.3, 0.2)), "patch"),
        (("D.1", 1), "table"),
    ],
)
def test_never_extrapolates(arguments, key):
    with pytest.raises(CaseError) as error:
        annex_factors(*arguments)
    assert error.value.key == key


def test_a_misprint_is_replaced_with_a_warning():
    with pytest.warns(UserWarning, match="misprints bx1 as 0.1126"):
        assert annex_factors("C.8", 2.5, 10, (0.2, 0.4))["bx1"] == pytest.approx(1.11, rel=0.02)


PATCH = {"patches": [{"centre": (750, 500), "size": (400, 200), "force": -1e4}]}


@pytest.mark.parametrize(
    ("table", "size", "tables"),
    [
        ("B.1", (1500, 1000), {}),
        ("B.2", (1000, 2000), {"edges": {"all": "clamped"}}),
        ("B.3", (1500, 1000), {"edges": {"top": "clamped"}}),
        ("B.5", (1500, 1000), {"edges": {"left": "clamped", "right": "clamped"}}),
        ("B.5", (1000, 1000), {"edges": {"left": "clamped", "right": "clamped"}}),
        ("B.6", (1500, 1000), {"edges": {"top": "clamped", "bottom": "clamped"}}),
        ("B.7", (1500, 1000), {"load": PATCH}),
        pytest.param(
            "C.2",
            (1500, 1000),
            {"edges": STRAIGHT, "load": {"pressure": -40 * E * 1e-8}, "analysis": {"type": "GNA"}},
            marks=pytest.mark.slow,
        ),
    ],
)
def test_the_table_is_shown_beside_the_computed_plate(table, size, tables):
    rows = check(plate(*size, 10, **{"load": {"pressure": 0.01}} | tables)).comparisons
    assert {row.source for row in rows} == {f"ENV 1993-1-7 table {table}"}
    # The tables are good to a few per cent; a swapped axis or a wrong point is off by tens.
    assert [row.computed for row in rows] == pytest.approx([row.tabulated for row in rows], rel=0.07)


def test_no_table_is_shown_outside_its_range():
    assert check(plate(3500, 1000, load={"pressure": 0.001})).comparisons == ()


@pytest.mark.slow
def test_k_sigma_beside_the_computed_one():
    (row,) = check(plate(1000, 1500, load={"compression_y": 50})).comparisons
    assert (row.tabulated, row.computed) == pytest.approx((4, (2 / 1.5 + 1.5 / 2) ** 2), rel=1e-3)
