import pytest

from stiffplate import Result
from stiffplate.eurocode.judge import Route, Rule, decide

RULE = Rule("clause", "name", "formula")


def analysis(status, error):
    return [Result.model_construct(status=status, error_estimate=error)]


@pytest.mark.parametrize(
    ("demand", "error", "passed"),
    [(80, 0.05, True), (95, 0.05, None), (105, 0.05, None), (120, 0.05, False), (1, None, None), (1, 0.6, None)],
)
def test_a_missed_tolerance_decides_only_beyond_its_error(demand, error, passed):
    check = RULE.judge(demand, 100, analysis("tolerance_not_met", error))
    assert check.passed is passed
    assert "missed its tolerance" in (check.reason or check.notes[0])


def test_a_thin_margin_and_a_fixed_mesh_are_remarked():
    assert "within the estimated error" in RULE.judge(99.9, 100, analysis("completed", 0.003)).notes[0]
    assert "not known" in RULE.judge(50, 100, analysis("completed", None)).notes[0]
    assert RULE.judge(50, 100, analysis("completed", 0.003)).notes == ()


@pytest.mark.parametrize(
    ("plastic", "bounds", "passed", "utilisation"),
    [
        (0.8, [1.2], True, 0.8),
        (1.1, [0.9], False, 1.1),
        (None, [1.2, 0.9], True, 0.9),
        (None, [None, 1.2], False, 1.2),
        (None, [None], None, None),
    ],
)
def test_which_route_governs(plastic, bounds, passed, utilisation):
    def made(value):
        return [RULE.not_made("why") if value is None else RULE.judge(value, 1)]

    state, checks = decide("state", [Route(made(plastic), decisive=True), *(Route(made(value)) for value in bounds)])
    assert (state.passed, state.utilisation) == (passed, utilisation)
    assert [check.utilisation for check in checks if check.governs] == ([] if passed is None else [utilisation])


def test_a_route_with_a_check_not_made_does_not_pass():
    assert Route([RULE.judge(0.5, 1), RULE.not_made("why")]).passed is None
    assert Route([RULE.judge(1.5, 1), RULE.not_made("why")]).passed is False
