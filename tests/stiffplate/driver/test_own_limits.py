"""The limits that the program sets on its own trials are never reported as the case's."""

import pytest

import stiffplate
from stiffplate.driver import choice

TROUGH = {"shape": "trapezoid", "h": 250, "t": 6, "flange_width": 150, "base_width": 300}


def deck(count, section, **analysis):
    stiffeners = [{"y": 300 + 600 * k, "section": section} for k in range(count)]
    plate = {"a": 4000, "b": 600 * count, "t": 14}
    return stiffplate.Case(plate=plate, stiffeners=stiffeners, load={"compression_x": 100}, analysis=analysis)


@pytest.fixture
def small_trials(monkeypatch):
    monkeypatch.setattr(choice, "_MOST_UNKNOWNS", 10)


@pytest.mark.parametrize("count", [2, pytest.param(500, marks=pytest.mark.slow)])
def test_troughs_are_shells_however_many_and_only_the_cases_limit_refuses_them(request, count):
    if count < 500:
        request.getfixturevalue("small_trials")
    case = deck(count, TROUGH, max_unknowns=1234)
    chosen = choice.choose(case)
    assert (chosen.model, chosen.notices) == ("shell", ())
    with pytest.raises(stiffplate.TooLarge, match=r"analysis\.max_unknowns: the shell model .* the limit is 1,234;"):
        stiffplate.solve(case)


def test_a_trial_that_is_too_large_says_so(small_trials):
    chosen = choice.choose(deck(2, {"shape": "flat", "h": 100, "t": 12}))
    (warning,) = map(str, chosen.notices)
    assert "too large for a trial" in chosen.reason and "too large for a trial" in warning
    assert "max_unknowns" not in warning
