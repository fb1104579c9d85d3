"""ENV 1993-1-7 5.4.2. An independent von Karman solution collapses this plate at 0.587701 fy."""

from functools import cache

import pytest
from eurocode_cases import FY, STRAIGHT, find, plate, state

import stiffplate
from stiffplate import CaseError, check
from stiffplate.eurocode.verify import verify

COLLAPSE = 0.587701 * FY


def imperfect(stress=150, analysis=None, **tables):
    return plate(
        edges=STRAIGHT,
        imperfection={"shape": "sine", "amplitude": 5},
        analysis={"type": "GMNIA", **(analysis or {})},
        **{"load": {"compression_x": stress}} | tables,
    )


@cache
def _solved(text):
    return stiffplate.solve(stiffplate.Case.model_validate_json(text))


def verified(case):
    """The analysis does not depend on [check], so tests that vary only that share one."""
    return verify(case, lambda one: _solved(one.model_dump_json(exclude={"check"})))


def test_the_reference_plate():
    verification = verified(imperfect())
    made = find(verification, "5.4.2")
    assert made.utilisation == pytest.approx(150 * 1.1 / COLLAPSE, rel=4e-3)
    assert (made.inputs["criterion"], made.inputs["k"], made.governs) == ("limit_load", 1, True)
    assert "k is taken as 1" in made.notes[0] and not verification.warnings
    assert verification.passed


def test_gmnia_governs_over_reduced_stress_both_ways():
    relieved = verified(imperfect(check={"gamma_M1": 1.37}))
    assert (find(relieved, "1-5 10").passed, relieved.verdict) == (False, "passed")
    calibrated = verified(imperfect(check={"calibration": 0.78}))
    assert (find(calibrated, "1-5 10").passed, calibrated.verdict) == (True, "failed")


def test_k_is_the_least_ratio_of_the_known_cases():
    known = [{"known": 190, "computed": 200}, {"known": 0.9, "computed": 1.0}]
    made = find(verified(imperfect(check={"known_cases": known})), "5.4.2")
    assert made.utilisation == pytest.approx(150 * 1.1 / (0.9 * COLLAPSE), rel=4e-3)


def test_k_from_a_case_file(tmp_path):
    """Calibrated on itself, the plate's resistance becomes the known one."""
    (tmp_path / "test.json").write_text(imperfect().model_dump_json())
    main = imperfect(check={"known_cases": [{"case": "test.json", "known": 1.2}]})
    (tmp_path / "main.json").write_text(main.model_dump_json())
    assert find(verified(stiffplate.load(tmp_path / "main.json")), "5.4.2").utilisation == pytest.approx(1.1 / 1.2)


def test_bad_known_cases_are_named(tmp_path):
    (tmp_path / "linear.json").write_text(plate(load={"shear": 1}).model_dump_json())
    for name in ("missing.toml", "linear.json"):
        with pytest.raises(CaseError, match=r"check\.known_cases\.0\.case"):
            check(imperfect(check={"known_cases": [{"case": str(tmp_path / name), "known": 1}]}))
    with pytest.raises(CaseError, match=r"check\.known_cases\.0"):
        imperfect(check={"known_cases": [{"known": 1}]})
    with pytest.raises(CaseError, match=r"check\.calibration"):
        imperfect(check={"calibration": 1, "known_cases": [{"known": 1, "computed": 1}]})


def test_an_analysis_that_stops_early_is_not_a_pass():
    def stopping(case):
        return _solved(imperfect().model_dump_json(exclude={"check"})).model_copy(update={"status": "not_converged"})

    verification = verify(imperfect(), stopping)
    assert "not_converged" in find(verification, "5.4.2").reason
    assert verification.verdict == "incomplete"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("size", "load"),
    [
        ((500, 1000, 10), {"compression_x": 100}),
        ((1000, 1000, 6), {"compression_x": (150, -150)}),
        ((1000, 1000, 8), {"shear": 100}),
        ((1000, 1000, 12), {"compression_x": 60, "compression_y": 60}),
    ],
)
def test_reduced_stress_is_near_or_on_the_safe_side_of_gmnia(size, load):
    analysis = {"type": "GMNIA", "tolerance": 0.02}
    verification = check(plate(*size, edges=STRAIGHT, load=load, imperfection={"amplitude": "ec3"}, analysis=analysis))
    ratio = find(verification, "1-5 10").utilisation / find(verification, "5.4.2").utilisation
    assert 0.95 < ratio < 1.5


@pytest.mark.slow
def test_the_partial_factor_acts_on_dead_load_too_and_until_is_ignored():
    case = imperfect(40, {"until": 1}, dead_load={"compression_x": 155})
    verification = check(case)
    assert find(verification, "5.4.2").utilisation == pytest.approx(195 * 1.1 / COLLAPSE, rel=4e-3)
    assert verification.verdict == "failed"


@pytest.mark.slow
def test_pressure_with_compression_on_a_square_plate_gets_a_gmnia():
    alone = find(check(plate(t=20, load={"compression_x": 100})), "1-5 10")
    verification = check(plate(t=20, load={"compression_x": 100, "pressure": 0.15}))
    assert state(verification, "buckling").clause.endswith("5.4.2")
    assert alone.utilisation < state(verification, "buckling").utilisation < 1
