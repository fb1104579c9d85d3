"""A message about a limit gives the true count."""

import pytest

from stiffplate import CaseError

POINT = (1, 1)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("probes", {f"p{k}": POINT for k in range(1001)}, "probes: has 1,001 entries, and takes at most 1,000"),
        ("analysis.history", range(1500), "analysis.history: has 1,500 entries, and takes at most 1,000"),
        ("stiffeners", [{"y": 500, "gamma": 1}] * 501, "stiffeners: has 501 entries, and takes at most 500"),
        ("probes.p", (1, 2, 3), "probes.p: has 3 entries, and takes at most 2"),
        ("probes", {"p": None}, "probes.p: must be a list in square brackets, not an empty value"),
    ],
)
def test_the_count_or_the_value_is_named(square, key, value, words):
    with pytest.raises(CaseError) as refusal:
        square.replace({key: value})
    assert str(refusal.value) == words


def test_a_generator_cannot_be_counted(square):
    with pytest.raises(CaseError, match="stiffeners: has too many entries, and takes at most 500"):
        type(square)(plate=square.plate, stiffeners=({"y": 500, "gamma": 1} for _ in range(501)))
